package differences

import (
	"cmp"
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// auxiliarySlack multiplies the tolerance of an auxiliary component.
const auxiliarySlack = 100

// maxNodeError is the largest error in a node that a step may make, in cells.
const maxNodeError = 0.01

// tolerances holds a state apart from the grid's, and then the errors allowed.
type tolerances struct{ u, nodes, h, x []float64 }

func newTolerances(g *grid) tolerances {
	return tolerances{make([]float64, len(g.u)), make([]float64, g.n+1), make([]float64, g.n), make([]float64, g.n)}
}

// tolerance fills in the error allowed to each unknown. A node is held to
// RelTol times the length that the domain would have if every cell were like
// its own, so the tolerance keeps its meaning as cells shrink.
func (c *coupled) tolerance(tol, y []float64) {
	g := c.grid
	s, t := c.config, c.tolerances
	t.nodes[0], t.nodes[g.n] = g.offset[0], g.offset[g.n]
	c.unpack(t.u, t.nodes, y, g.length())
	c.solutionTolerance(t.u)
	c.exemptPrescribedEnds(t.u)
	kernel.Cells(t.h, t.x, t.nodes, 0)
	inner := t.nodes[1:g.n]
	if s.PlainArithmetic {
		kernel.Tolerances(inner, inner, t.h, t.h, 0, cmp.Or(s.AbsTol, s.RelTol*g.length()), s.RelTol)
	} else {
		perCell := min(c.slack*s.RelTol*float64(g.cells()), maxNodeError)
		kernel.Tolerances(inner, inner, t.h, t.h[1:], perCell, 0, 4*num.Epsilon)
	}
	// The clock is an integral of the pace, and so is as accurate as u.
	t.nodes[0], t.nodes[g.n] = math.Inf(1), math.Inf(1)
	c.join(tol, t.u, t.nodes)
}

// solutionTolerance replaces each value of u by the error that it is allowed.
func (c *coupled) solutionTolerance(u []float64) {
	for k := range c.unknowns {
		absolute, relative := c.slack*c.scales.absTol[k], c.slack*c.config.RelTol
		if c.auxiliary[k] {
			absolute, relative = auxiliarySlack*absolute, auxiliarySlack*relative
		}
		if c.unknowns == 1 {
			kernel.Tolerances(u, u, u, u, 0, absolute, relative)
			return
		}
		for j := k; j < len(u); j += c.unknowns {
			u[j] = absolute + relative*math.Abs(u[j])
		}
	}
}

// exemptPrescribedEnds lifts the error test from values that a boundary
// condition sets outright. They have no error, and may jump in time.
func (c *coupled) exemptPrescribedEnds(tol []float64) {
	for k := 0; k < c.unknowns && c.config.Order == 2; k++ {
		for _, j := range [...]int{k, c.grid.n*c.unknowns + k} {
			if c.terms.capacity[j] == 0 {
				tol[j] = math.Inf(1)
			}
		}
	}
}

// floor is the |u| of component k below which its error is absolute.
func (c *coupled) floor(k int) float64 { return c.scales.absTol[k] / c.config.RelTol }
