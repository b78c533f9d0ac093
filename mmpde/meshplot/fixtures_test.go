package meshplot

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/typeset"
)

func frontCentre(t float64) float64 { return 0.25 + t/2 }

// front is a tanh front on a mesh that follows it, at unevenly spaced times.
func front(cells, frames int) *mmpde.Solution {
	const width = 0.02
	sol := &mmpde.Solution{Status: mmpde.Finished}
	for j := range frames {
		t := math.Pow(float64(j)/float64(frames-1), 1.5)
		f := mmpde.Frame{T: t, TimeLeft: math.Inf(1), Tau: 1e-5, Max: 1, U: make([][]float64, 1)}
		c := frontCentre(t)
		for i := range cells + 1 {
			s := math.Sinh(lerp(math.Asinh(-c/width), math.Asinh((1-c)/width), float64(i)/float64(cells)))
			f.X = append(f.X, c+width*s)
			f.U[0] = append(f.U[0], (1-math.Tanh(s))/2)
			f.Monitor = append(f.Monitor, 1/math.Hypot(1, s))
		}
		f.Offset = slices.Clone(f.X)
		if j > 0 {
			sol.History = append(sol.History, mmpde.Step{T: t, TimeLeft: f.TimeLeft, Size: t - sol.Last().T, Order: min(j, 5), Tau: f.Tau, Max: 1})
		}
		sol.Frames = append(sol.Frames, f)
	}
	return sol
}

// peak is u = 1/(s + (x − 0.3)²) with s = t* − t, on the mesh that
// equidistributes it. Its half-width is √s.
func peak(decades float64) *mmpde.Solution {
	const cells, frames, centre, tStar = 100, 31, 0.3, 0.08
	sol := &mmpde.Solution{Status: mmpde.Stopped, Blowup: &mmpde.Blowup{T: tStar, X: centre}}
	for j := range frames {
		s := tStar * math.Pow(10, -decades*float64(j)/(frames-1))
		f := mmpde.Frame{T: tStar - s, TimeLeft: s, Tau: min(0.1, 1e-8/s), Max: 1 / s, Origin: centre, U: make([][]float64, 1)}
		w := math.Sqrt(s)
		for i := range cells + 1 {
			offset := w * math.Tan(lerp(math.Atan(-centre/w), math.Atan((1-centre)/w), float64(i)/cells))
			if i == 0 || i == cells {
				offset = float64(i/cells) - centre
			}
			f.X, f.Offset = append(f.X, centre+offset), append(f.Offset, offset)
			f.U[0] = append(f.U[0], 1/(s+offset*offset))
		}
		f.Monitor = slices.Clone(f.U[0])
		sol.Frames = append(sol.Frames, f)
		sol.History = append(sol.History, mmpde.Step{T: f.T, TimeLeft: s, Size: s / 20, Order: 5, Tau: f.Tau, Max: f.Max})
	}
	return sol
}

// record draws p without rasterizing it.
func record(p *plot.Plot, w, h vg.Length) (*recorder.Canvas, draw.Canvas) {
	rec := new(recorder.Canvas)
	c := draw.NewCanvas(rec, w, h)
	p.Draw(c)
	return rec, c
}

// says reports whether p draws the text as a note or a notice.
func says(p *plot.Plot, text string) bool {
	line, _, _ := strings.Cut(wrap([]string{text}), "\n")
	return writes(p, line, noteSize)
}

// writes reports whether p draws a line of text. Text is drawn as outlines, so
// it is recognised by its shape.
func writes(p *plot.Plot, line string, size vg.Length) bool {
	rec, _ := record(p, 400, 300)
	want := new(recorder.Canvas)
	typeset.Handler{}.Draw(want, line, typeset.Style(size, ink), vg.Point{})
	shape := fills(want)[0]
	for _, path := range fills(rec) {
		for start := 0; start+len(shape) <= len(path); start++ {
			shift, same := path[start].Pos.Sub(shape[0].Pos), true
			for i := 0; same && i < len(shape); i++ {
				d := path[start+i].Pos.Sub(shape[i].Pos).Sub(shift)
				same = d.Dot(d) < 1e-12
			}
			if same {
				return true
			}
		}
	}
	return false
}

func fills(rec *recorder.Canvas) (paths []vg.Path) {
	for _, a := range rec.Actions {
		if fill, ok := a.(*recorder.Fill); ok {
			paths = append(paths, fill.Path)
		}
	}
	return paths
}

// strokesOf returns the lines of one width that were drawn.
func strokesOf(rec *recorder.Canvas, width vg.Length) (lines [][]vg.Point) {
	var current vg.Length
	for _, a := range rec.Actions {
		switch a := a.(type) {
		case *recorder.SetLineWidth:
			current = a.Width
		case *recorder.Stroke:
			if current == width {
				var line []vg.Point
				for _, c := range a.Path {
					line = append(line, c.Pos)
				}
				lines = append(lines, line)
			}
		}
	}
	return lines
}
