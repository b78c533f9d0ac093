package differences

import (
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A scheme discretises the PDE in x. On a moving mesh the equation of each
// node and component is
//
//	capacity (u̇ − slope ẋ) = force
//
// and a boundary condition without a time derivative has zero capacity.
type scheme interface {
	// evaluate fills the terms from the grid.
	evaluate()
}

// terms holds the parts of the PDE at the nodes, laid out like grid.u.
type terms struct {
	grid                               *grid
	model                              *model.Model
	capacityTerm, fluxTerm, sourceTerm model.Batch
	geometry                           geometry
	centre                             bool // the left end is the axis of a cylinder or the centre of a sphere
	upwind                             bool

	capacity, slope, force, source []float64
	wideH                          widener
	end                            model.Condition
	// leak is the rate at which upwinding adds to ∫ u dx, for each component.
	leak []float64
}

func newTerms(g *grid, m *model.Model, upwind bool) *terms {
	size := len(g.u)
	t := &terms{
		grid: g, model: m, upwind: upwind, end: model.NewCondition(g.components),
		capacityTerm: wrapped(m.Capacity.Batch(g.components), m),
		fluxTerm:     wrapped(m.Flux.Batch(g.components), m),
		sourceTerm:   wrapped(m.Source.Batch(g.components), m),
		geometry:     geometry(m.Geometry), centre: m.HasCentre(),
		capacity: make([]float64, size), slope: make([]float64, size),
		force: make([]float64, size), source: make([]float64, size), leak: make([]float64, g.components),
	}
	for j := range t.capacity {
		t.capacity[j] = 1
	}
	return t
}

// evaluateLocal sets the capacity and the source at the nodes from i to end−1,
// which are taken to lie at x and to have the slopes in t.slope.
func (t *terms) evaluateLocal(i, end int, x []float64) {
	g := t.grid
	a, b := i*g.components, end*g.components
	if t.capacityTerm != nil {
		t.capacityTerm(t.capacity[a:b], x, g.t, g.u[a:b], t.slope[a:b])
	}
	if t.sourceTerm != nil {
		t.sourceTerm(t.source[a:b], x, g.t, g.u[a:b], t.slope[a:b])
	}
}

// evaluateEnd sets t.end to the condition at node i, which is 0 or n.
func (t *terms) evaluateEnd(i int) {
	g := t.grid
	b := t.model.Right
	if i == 0 {
		b = t.model.Left
		if t.centre {
			b = model.ZeroFlux
		}
	}
	t.end.Evaluate(b, g.t, g.at(g.u, i))
}

// windowStart is the first of the width nodes around node i, shifted to stay
// within a mesh of n cells.
func windowStart(i, width, n int) int { return max(min(i-width/2, n+1-width), 0) }

// fault names the first term that is not finite.
func (t *terms) fault() error {
	g := t.grid
	for j, force := range t.force {
		what, i := "", j/g.components
		switch {
		case !num.Finite(t.capacity[j]):
			what = "Capacity"
		case !num.Finite(t.source[j]):
			what = "Source"
		case !num.Finite(force) && (i == 0 || i == g.n):
			what = "the boundary condition or Flux"
		case !num.Finite(force):
			what = "Flux"
		default:
			continue
		}
		return fault.Reject("%s is not finite for %s at x = %g, where u = %g",
			what, t.model.Names[j%g.components], g.x[i], g.at(g.u, i))
	}
	return fault.Reject("the PDE overflows")
}

// A geometry is the exponent m of the problem form.
type geometry int

const (
	slab geometry = iota
	cylinder
	sphere
)

// shell returns the area at radius r, and the mean area out to r+d, where d may
// be negative. It is written so that no small volume is a difference.
func (g geometry) shell(r, d float64) (area, mean float64) {
	switch g {
	case cylinder:
		return r, r + d/2
	case sphere:
		return r * r, r*r + r*d + d*d/3
	}
	return 1, 1
}

// halfCell returns the area of the face at distance d from a node at r, and
// the volume between them.
func (g geometry) halfCell(r, d float64) (area, volume float64) {
	area, _ = g.shell(r+d, 0)
	_, mean := g.shell(r, d)
	return area, mean * max(d, -d)
}
