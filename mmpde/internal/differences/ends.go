package differences

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// placeEnds moves the end nodes to where the problem's law has them.
func (c *coupled) placeEnds() error {
	g, law := c.grid, c.model.Ends
	x0, x1 := law(g.t)
	if !num.Positive(x1 - x0) {
		return fault.Reject("Ends meet or cross, at %g and %g", x0, x1)
	}
	// Round-off in this difference moves a node by 1e-13 of x in a step.
	dt := max(1e-3*c.lastStep, 1e4*num.Epsilon*math.Abs(g.t))
	early, late := max(g.t-dt, c.schedule.from), min(g.t+dt, c.schedule.latest)
	if late > early {
		early0, early1 := law(early)
		late0, late1 := law(late)
		g.xdot[0], g.xdot[g.n] = (late0-early0)/(late-early), (late1-early1)/(late-early)
	}
	g.x0, g.x1, g.offset[0], g.offset[g.n] = x0, x1, x0-g.origin, x1-g.origin
	return nil
}

// stretch subtracts from r the velocities of a mesh that only follows its ends:
// they are linear between the nodes that the problem itself places.
func (c *coupled) stretch(r []float64) {
	g, first := c.grid, 0
	for k := 0; k <= len(c.pinned); k++ {
		last, from, to := g.n, 0.0, g.xdot[g.n]
		if k < len(c.pinned) {
			last, to = c.pinned[k], 0
		}
		if k == 0 {
			from = g.xdot[0]
		}
		for i := first + 1; i < last; i++ {
			r[i] -= num.Between(from, to, i-first, last-first)
		}
		first = last
	}
}

// imposeEnds gives the end nodes the values that their conditions fix.
func (t *terms) imposeEnds() {
	g, m := t.grid, t.model
	if m.Given || m.Periodic {
		return
	}
	if !t.centre {
		t.end.Impose(m.Left, g.t, g.at(g.u, 0))
	}
	t.end.Impose(m.Right, g.t, g.at(g.u, g.n))
}
