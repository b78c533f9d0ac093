package meshplot

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde"
)

// piecesPerElement is how many straight pieces draw an element's polynomial.
const piecesPerElement = 16

func hasElements(f mmpde.Frame) bool { return len(f.Elements) > 1 }

// resolved reports whether x can tell apart the points of each of a frame's elements.
func resolved(f mmpde.Frame) bool {
	const resolution = 1e-11
	for i := 1; i < len(f.Elements); i++ {
		if !(f.Elements[i]-f.Elements[i-1] > resolution*math.Abs(f.Elements[i])) {
			return false
		}
	}
	return true
}

// resample returns a frame's solution on so many cells, of which each element
// gets an equal share. The frame's own nodes may be too few to show it.
func resample(f mmpde.Frame, cells int) (fine mmpde.Frame, ok bool) {
	if !resolved(f) {
		return f, false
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
		// A boundary value of zero comes out as round-off, which a log axis would show.
		for _, end := range [2][2]int{{0, 1}, {cells, cells - 1}} {
			if math.Abs(u[end[0]]) < 1e-10*math.Abs(u[end[1]]) {
				u[end[0]] = 0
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
		fine[i] = values[j]
		if j < n {
			fine[i] += (values[j+1] - values[j]) * float64(i*n-j*cells) / float64(cells)
		}
	}
	return fine
}

// addMesh draws the paths of the nodes, or of the elements' ends.
func (f *figure) addMesh(sol *mmpde.Solution, v *view, line draw.LineStyle, markEnds bool) {
	switch {
	case sol != nil && len(sol.Paths) > 0 && !f.has(framesGiven) && v.showsPaths():
		f.addPaths(sol.Paths, v, line, markEnds)
	case hasElements(v.frames[0]):
		f.addEnds(v, line)
	default:
		f.addTrajectories(v, line)
	}
}

// showsPaths reports whether paths, which hold only t and x, can be put in the
// view's coordinates.
func (v *view) showsPaths() bool {
	const resolution = 1e-13 // of t, below which it no longer gives t* − t
	last := v.frames[len(v.frames)-1]
	if Flag(v.clock) == AgainstTimeLeft && last.TimeLeft < resolution*math.Abs(last.T) {
		return false
	}
	return v.against == "" || v.against != AgainstXi && last.Period == 0 && resolved(last)
}

func (f *figure) addPaths(paths []mmpde.Path, v *view, line draw.LineStyle, markEnds bool) {
	const mostMarks = 400 // more would hide the paths
	first, last := v.frames[0], v.frames[len(v.frames)-1]
	born := &curve{label: "born", marker: draw.GlyphStyle{Color: green, Radius: 1.8, Shape: draw.CircleGlyph{}}}
	joined := &curve{label: "joined", marker: draw.GlyphStyle{Color: vermilion, Radius: 1.8, Shape: seriesShapes[1]}}
	for _, path := range paths {
		if len(path.T) == 0 || len(path.X) != len(path.T) {
			continue
		}
		c := &curve{line: line, period: v.period, gappy: true}
		c.x, c.y = v.trace(path)
		f.curves = append(f.curves, c)
		if path.T[0] > first.T {
			born.x, born.y = append(born.x, c.x[0]), append(born.y, c.y[0])
		}
		if end := len(c.x) - 1; path.T[len(path.T)-1] < last.T {
			joined.x, joined.y = append(joined.x, c.x[end]), append(joined.y, c.y[end])
		}
	}
	for _, marks := range []*curve{born, joined} {
		if markEnds && len(marks.x) > 0 && len(born.x)+len(joined.x) <= mostMarks {
			marks.period, marks.gappy = v.period, true
			f.curves = append(f.curves, marks)
		}
	}
}

// trace returns a path in the view's coordinates, with a point for each frame in its life.
func (v *view) trace(path mmpde.Path) (across, upward []float64) {
	previous := len(v.frames)
	for i, t := range path.T {
		j := sort.Search(len(v.frames)-1, func(j int) bool { return v.frames[j].T >= t })
		for k := previous + 1; k < j; k++ {
			weight := (v.frames[k].T - path.T[i-1]) / (t - path.T[i-1])
			x := lerp(v.carry(path.X[i-1], previous, k), v.carry(path.X[i], j, k), weight)
			across, upward = append(across, v.charts[k](x)), append(upward, v.times[k])
		}
		across = append(across, v.charts[j](path.X[i]))
		upward = append(upward, v.clock.read(t, v.frames[j].TimeLeft+(v.frames[j].T-t)))
		previous = j
	}
	return across, upward
}

// carry takes a point of one frame to another, as if the domain stretched evenly
// between its ends and interfaces. A path then bends with them, and crosses none.
func (v *view) carry(x float64, from, to int) float64 {
	if len(v.places) == 0 || v.period > 0 {
		return x
	}
	anchors := func(j int) []float64 {
		nodes := v.frames[j].X
		all := []float64{nodes[0], nodes[len(nodes)-1]}
		for _, place := range v.places {
			all = append(all, place[j])
		}
		slices.Sort(all)
		return all
	}
	before, after := anchors(from), anchors(to)
	i := sort.SearchFloat64s(before[1:len(before)-1], x)
	if before[i] == before[i+1] {
		return after[i]
	}
	return lerp(after[i], after[i+1], (x-before[i])/(before[i+1]-before[i]))
}

// addEnds marks the elements' ends in some of the frames. A frame's nodes have
// no paths to draw, as they are spread anew at each split.
func (f *figure) addEnds(v *view, line draw.LineStyle) {
	const mostRows = 60
	dots := &curve{marker: draw.GlyphStyle{Color: line.Color, Radius: 0.8, Shape: draw.CircleGlyph{}}, period: v.period, gappy: true}
	for j := len(v.frames) - 1; j >= 0; j -= 1 + (len(v.frames)-1)/mostRows {
		frame := v.frames[j]
		if !hasElements(frame) {
			continue
		}
		ends := subdivide(v.x[j], len(frame.Elements)-1) // true to within a cell
		if v.against == "" || v.against != AgainstXi && resolved(frame) {
			for i, x := range frame.Elements {
				ends[i] = v.charts[j](x)
			}
		}
		dots.x, dots.y = append(dots.x, ends...), append(dots.y, slices.Repeat(v.times[j:j+1], len(ends))...)
	}
	f.curves = append(f.curves, dots)
}
