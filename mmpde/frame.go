package mmpde

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
)

// A Frame is the mesh and the solution at one time.
type Frame struct {
	T float64
	// TimeLeft is t* − T, or +Inf if the solution does not blow up. It keeps
	// its relative accuracy long after T has stopped changing in double
	// precision.
	TimeLeft float64
	// Tau is the relaxation time. It is +Inf on a fixed mesh.
	Tau float64
	// Max is max |u| over the nodes and components.
	Max float64
	// X holds the N+1 nodes. Deep in a blow-up, neighbours round to the same
	// number: use Offset there.
	X []float64
	// Offset[i] is X[i] − Origin to full precision, and increases strictly.
	// In a blow-up the origin lies within the peak.
	Origin float64
	Offset []float64
	// U[k][i] is component k at node i.
	U [][]float64
	// Monitor holds the monitor at the nodes, before smoothing.
	Monitor []float64
	// Values holds the problem's variables, in the order of Solution.Variables.
	Values []float64
	// Elements holds the ends of the elements. It is nil for the paper's method.
	Elements []float64
	// Period is the length of a ring, and 0 on an interval. On a ring X spans one
	// period, starts from X0 at first, and then travels with the mesh.
	Period float64

	speed    float64   // max |ẋ|
	settings *Settings // those of the run, or nil in a frame made by hand
	pinned   []int     // the nodes on interfaces
}

// newFrame returns a frame with room for the state of g.
func newFrame(g *grid) Frame {
	nodes := g.n + 1
	storage := make([]float64, (3+g.components)*nodes)
	next := func() []float64 {
		part := storage[:nodes:nodes]
		storage = storage[nodes:]
		return part
	}
	f := Frame{X: next(), Offset: next(), Monitor: next(), U: make([][]float64, g.components)}
	for k := range f.U {
		f.U[k] = next()
	}
	return f
}

// capture copies the mesh, the solution and the monitor into f.
func (f *Frame) capture(d *density, s *Settings) {
	f.T, f.TimeLeft, f.Origin, f.settings = d.t, math.Inf(1), d.origin, s
	low, top, _ := kernel.Extremes(d.u)
	f.Max = max(-low, top)
	copy(f.X, d.x)
	copy(f.Offset, d.offset)
	copy(f.Monitor, d.raw)
	if d.components == 1 {
		copy(f.U[0], d.u)
		return
	}
	for k, u := range f.U {
		for i := range u {
			u[i] = d.u[i*d.components+k]
		}
	}
}

// restore is the inverse of capture.
func (f Frame) restore(g *grid) error {
	g.t, g.origin = f.T, f.Origin
	copy(g.offset, f.Offset)
	for k, u := range f.U {
		for i, v := range u {
			g.u[i*g.components+k] = v
		}
	}
	return g.measure()
}

// whole reports whether the frame's slices fit together, as they may not in
// one made by hand.
func (f Frame) whole() bool {
	nodes := len(f.X)
	return nodes >= 2 && len(f.Offset) == nodes && len(f.Monitor) == nodes && len(f.U) > 0 &&
		!slices.ContainsFunc(f.U, func(u []float64) bool { return len(u) != nodes })
}

var errBrokenFrame = refuse("the frame", "is empty, or its slices differ in length")
