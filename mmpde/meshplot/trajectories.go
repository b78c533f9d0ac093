package meshplot

import (
	"errors"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde"
)

// Trajectories draws the path of each node, with time running upward. Of a
// mesh of more than 50 cells it draws evenly numbered nodes, the same from
// either end. Of moving elements it draws the ends, and marks where one is born
// as an element splits, and where one goes as two are joined. An end or an
// interface that moves is black. A path that leaves a ring returns at the other side.
// The ends are dots where they cannot be followed: among given Frames, against ξ,
// about the peak of a ring, or in a blow-up too deep for t and x.
//
// It takes the flags for the time axis and the space axis, and [Frames].
func Trajectories(sol *mmpde.Solution, options ...Option) *plot.Plot {
	f := newFigure(options)
	v, err := f.spaceAndTime(sol, true, AgainstXi, AgainstDistance, Rescaled)
	if err != nil {
		return f.failure(err)
	}
	f.addMesh(sol, v, draw.LineStyle{Color: blue, Width: thin}, true)
	f.addPlaces(v)
	return f.plot()
}

// spaceAndTime sets up a figure with space across and time upward.
func (f *figure) spaceAndTime(sol *mmpde.Solution, meshOnly bool, spaces ...Flag) (*view, error) {
	frames, err := f.framesOf(sol)
	if err != nil {
		return nil, err
	}
	clock, err := f.clock(blowsUp(frames))
	if err != nil {
		return nil, err
	}
	for _, frame := range frames {
		if len(frame.X) != len(frames[0].X) {
			return nil, errors.New("the frames have different numbers of nodes")
		}
	}
	switch {
	case f.has(framesGiven):
	case !meshOnly:
		frames = fill(sol, frames, clock, f.yRange, pictureStates)
	case len(frames[0].X) > 1 && len(movingPlaces(frames)) > 0: // other paths are straight within a step
		frames = fill(sol, frames, clock, f.yRange, curveStates)
	}
	v, err := f.view(sol, frames, meshOnly, spaces...)
	if err != nil {
		return nil, err
	}
	f.x, f.y, v.clock, v.times = v.space, clock.axis(), clock, clock.times(frames)
	f.showDomain(v)
	return v, nil
}

func (f *figure) addTrajectories(v *view, line draw.LineStyle) {
	cells := len(v.frames[0].X) - 1
	for _, node := range drawnNodes(cells) {
		x := make([]float64, len(v.times))
		for j := range x {
			x[j] = v.x[j][node*(len(v.x[j])-1)/cells]
		}
		f.curves = append(f.curves, &curve{x: x, y: v.times, line: line, period: v.period, gappy: true})
	}
}

func (f *figure) addPlaces(v *view) {
	for _, place := range v.places {
		f.curves = append(f.curves, &curve{x: place, y: v.times, line: placeLine, gappy: true})
	}
}

// drawnNodes picks nodes of a mesh of n cells, symmetrically. Their numbers
// are evenly spaced, or a false pattern would show in the lines' density; what
// does not divide evenly goes to the two ends.
func drawnNodes(n int) []int {
	const mostCells, preferred = 50, 40
	stride := 1
	if n > mostCells {
		stride = int(math.Ceil(float64(n) / preferred))
		if n%2 == 1 && stride%2 == 0 {
			stride++ // an even stride cannot straddle a middle cell
		}
	}
	rest := n % stride
	if rest%2 == 1 {
		rest += stride
	}
	var nodes []int
	if rest > 0 {
		nodes = append(nodes, 0)
	}
	for i := rest / 2; i <= n-rest/2; i += stride {
		nodes = append(nodes, i)
	}
	if rest > 0 {
		nodes = append(nodes, n)
	}
	return nodes
}
