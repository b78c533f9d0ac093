package differences

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
)

// A Frame is the part of an mmpde.Frame that this method makes and reads.
type Frame struct {
	T, Tau, Max, Origin float64
	X, Offset, Monitor  []float64
	U                   [][]float64
	Speed               float64 // max |ẋ|
}

// newFrame returns a frame with room for the state of g.
func newFrame(g *grid) Frame {
	nodes := g.cells() + 1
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

// capture copies the mesh, the solution and the monitor into f, which it gives
// room if it has none.
func (f *Frame) capture(d *density) {
	g := d.grid
	if f.X == nil {
		*f = newFrame(g)
	}
	low, top, _ := kernel.Extremes(g.u)
	f.T, f.Tau, f.Max, f.Origin = g.t, math.Inf(1), max(-low, top), g.origin
	copy(f.X, g.x[g.lo:])
	copy(f.Offset, g.offset[g.lo:])
	copy(f.Monitor, d.raw[g.lo:])
	if g.components == 1 {
		copy(f.U[0], g.u[g.lo:])
		return
	}
	for k, u := range f.U {
		for i := range u {
			u[i] = g.u[(g.lo+i)*g.components+k]
		}
	}
}

// restore is the inverse of capture.
func (f Frame) restore(g *grid) error {
	g.t, g.origin = f.T, f.Origin
	copy(g.offset[g.lo:], f.Offset)
	for k, u := range f.U {
		for i, v := range u {
			g.u[(g.lo+i)*g.components+k] = v
		}
	}
	if !g.ring() {
		g.x0, g.x1 = f.X[0], f.X[g.n]
	}
	g.repeat(g.offset, 1, g.length())
	g.repeat(g.u, g.components, 0)
	return g.measure()
}
