package meshplot

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde"
)

// piecesPerElement is how many straight pieces draw an element's polynomial.
const piecesPerElement = 16

func hasElements(f mmpde.Frame) bool { return len(f.Elements) > 1 }

// resample returns a frame's solution on so many cells, of which each element
// gets an equal share. The frame's own nodes may be too few to show it.
func resample(f mmpde.Frame, cells int) (fine mmpde.Frame, ok bool) {
	const resolution = 1e-11 // below it x cannot tell the points of an element apart
	for i := 1; i < len(f.Elements); i++ {
		if !(f.Elements[i]-f.Elements[i-1] > resolution*math.Abs(f.Elements[i])) {
			return f, false
		}
	}
	fine = f
	fine.X, fine.Offset, fine.U = subdivide(f.Elements, cells), nil, nil
	for k := range f.U {
		u := make([]float64, len(fine.X))
		for i, x := range fine.X {
			var err error
			if u[i], _, err = f.Eval(k, x); err != nil {
				return f, false
			}
		}
		fine.U = append(fine.U, u)
	}
	return fine, true
}

// subdivide interpolates values at evenly spaced fractions of their index.
func subdivide(values []float64, cells int) []float64 {
	fine, n := make([]float64, cells+1), len(values)-1
	for i := range fine {
		j := i * n / cells
		if fine[i] = values[j]; j < n {
			fine[i] += (values[j+1] - values[j]) * float64(i*n-j*cells) / float64(cells)
		}
	}
	return fine
}

// addPaths draws the path of each end of an element, and reports whether the
// solution has them in the view's coordinates.
func (f *figure) addPaths(sol *mmpde.Solution, v *view, line draw.LineStyle, markEnds bool) bool {
	const (
		mostMarks  = 400   // more would hide the paths
		resolution = 1e-13 // of t, below which it no longer gives t* − t
	)
	if sol == nil || len(sol.Paths) == 0 || v.against != "" || f.has(framesGiven) {
		return false
	}
	first, last := v.frames[0], v.frames[len(v.frames)-1]
	if Flag(v.clock) == AgainstTimeLeft && last.TimeLeft < resolution*math.Abs(last.T) {
		return false
	}
	born := &curve{label: "born", marker: draw.GlyphStyle{Color: green, Radius: 1.8, Shape: draw.CircleGlyph{}}}
	joined := &curve{label: "joined", marker: draw.GlyphStyle{Color: vermilion, Radius: 1.8, Shape: seriesShapes[1]}}
	for _, path := range sol.Paths {
		end := len(path.T) - 1
		if end < 0 || len(path.X) != len(path.T) {
			continue
		}
		c := &curve{x: slices.Clone(path.X), line: line, period: v.period, gappy: true}
		for _, t := range path.T {
			c.y = append(c.y, v.clock.read(t, last.TimeLeft+(last.T-t)))
		}
		f.curves = append(f.curves, c)
		if path.T[0] > first.T {
			born.x, born.y = append(born.x, c.x[0]), append(born.y, c.y[0])
		}
		if path.T[end] < last.T {
			joined.x, joined.y = append(joined.x, c.x[end]), append(joined.y, c.y[end])
		}
	}
	for _, marks := range []*curve{born, joined} {
		if markEnds && len(marks.x) > 0 && len(born.x)+len(joined.x) <= mostMarks {
			marks.period, marks.gappy = v.period, true
			f.curves = append(f.curves, marks)
		}
	}
	return true
}
