package differences

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A grid is the mesh and the solution at one instant, in the layout that the
// schemes read. The components of one node lie side by side in u.
type grid struct {
	n, components int
	// The nodes from lo to hi span the domain. Any others are a ring's ghosts.
	lo, hi int
	t      float64
	// Nodes are held as offsets from an origin that can follow a peak, since
	// x itself cannot tell nodes 1e-17 apart.
	origin float64
	offset []float64
	x, h   []float64 // set by measure
	u      []float64
	// xdot and udot are rates by the integrator's time: see clock.
	xdot, udot []float64
	x0, x1     float64
}

// newGrid returns a uniform mesh of n cells at the first time, with some ghost
// nodes beyond each end if it is to be a ring.
func newGrid(m *model.Model, cells, ghosts int) *grid {
	c, n := len(m.Names), cells+2*ghosts
	g := &grid{
		n: n, components: c, lo: ghosts, hi: ghosts + cells, t: m.T0, x0: m.X0, x1: m.X1,
		offset: make([]float64, n+1), x: make([]float64, n+1), h: make([]float64, n), xdot: make([]float64, n+1),
		u: make([]float64, (n+1)*c), udot: make([]float64, (n+1)*c),
	}
	for i := range cells {
		g.offset[g.lo+i] = num.Between(m.X0, m.X1, i, cells)
	}
	g.offset[g.hi] = m.X1
	g.repeat(g.offset, 1, g.length())
	return g
}

// measure sets x and h from the offsets, and rejects a tangled mesh.
func (g *grid) measure() error {
	ok := kernel.Cells(g.h, g.x, g.offset, g.origin)
	if !g.ring() {
		g.x[0], g.x[g.n] = g.x0, g.x1
	}
	if !ok {
		return fault.Reject("the mesh tangles at x = %g", g.x[slices.IndexFunc(g.h, func(h float64) bool { return !(h > 0) })])
	}
	return nil
}

// A widener repeats each value of a node or cell once for every component, so
// that a kernel can treat a system as one long scalar.
type widener []float64

func (w *widener) widen(v []float64, components int) []float64 {
	if components == 1 {
		return v
	}
	*w = slices.Grow((*w)[:0], len(v)*components)[:len(v)*components]
	for k := range components {
		for i, value := range v {
			(*w)[i*components+k] = value
		}
	}
	return *w
}

// at returns the components of node i in v.
func (g *grid) at(v []float64, i int) []float64 {
	a, b := i*g.components, (i+1)*g.components
	return v[a:b:b]
}

// tabulate sets u to f at the nodes.
func (g *grid) tabulate(f func(u []float64, x float64)) {
	clear(g.u)
	for i := g.lo; g.owns(i); i++ {
		f(g.at(g.u, i), g.x[i])
	}
	g.repeat(g.u, g.components, 0)
}

func (g *grid) cells() int { return g.hi - g.lo }

// domain returns the part of v, which has a value a node, that spans the domain.
func (g *grid) domain(v []float64) []float64 { return v[g.lo : g.hi+1] }

func (g *grid) length() float64 { return g.x1 - g.x0 }

// mean returns the mean over x of the nodal values v, by the trapezoidal rule.
func (g *grid) mean(v []float64) float64 {
	sum, v := 0.0, g.domain(v)
	for i, h := range g.h[g.lo:g.hi] {
		sum += (v[i] + v[i+1]) * h
	}
	return 0.5 * sum / g.length()
}

// largest returns the index in u of the largest |u|, and that value.
func (g *grid) largest() (index int, size float64) {
	low, top, _ := kernel.Extremes(g.u)
	if -low > top {
		top = low
	}
	first := g.lo * g.components
	return first + max(slices.Index(g.u[first:], top), 0), math.Abs(top)
}

// bounds returns the least and greatest value of component k.
func (g *grid) bounds(k int) (low, top float64) {
	if g.components == 1 {
		low, top, _ = kernel.Extremes(g.u)
		return low, top
	}
	low, top = g.u[k], g.u[k]
	for j := k; j < len(g.u); j += g.components {
		if v := g.u[j]; v < low {
			low = v
		} else if v > top {
			top = v
		}
	}
	return low, top
}

// eulerianRate returns u_t at a fixed x for entry j of u, by the integrator's time.
func (g *grid) eulerianRate(j int) float64 {
	c := g.components
	i := j / c
	if i == 0 || i == g.n {
		return g.udot[j]
	}
	return g.udot[j] - kernel.CentredSlope(g.u[j-c], g.u[j+c], g.h[i-1], g.h[i])*g.xdot[i]
}

// A stencil holds values at a node's left neighbour, itself and its right one.
type stencil = [3]float64
