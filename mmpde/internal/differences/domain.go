package differences

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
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

// A ring is an interval with ghost nodes beyond each end, which repeat those at
// the other. The schemes, the monitor and the smoothing then need know nothing
// of it, and only the equations of the ring's own nodes are kept.

func (g *grid) ring() bool { return g.lo > 0 }

// owns reports whether node i has unknowns of its own.
func (g *grid) owns(i int) bool { return i >= g.lo && i < g.lo+g.owned() }

// owned is the number of nodes with unknowns. On a ring, node hi repeats node lo.
func (g *grid) owned() int {
	if g.ring() {
		return g.cells()
	}
	return g.n + 1
}

// repeat fills the ghosts of v, which has stride values a node, and gains lap
// each time round the ring.
func (g *grid) repeat(v []float64, stride int, lap float64) {
	if !g.ring() {
		return
	}
	period := g.cells() * stride
	for j := g.hi * stride; j < len(v); j++ {
		v[j] = v[j-period] + lap
	}
	for j := g.lo*stride - 1; j >= 0; j-- {
		v[j] = v[j+period] - lap
	}
}

// unroll sets out to the values of v from the node opposite centre, round to
// that node again, and returns where centre now lies.
func (g *grid) unroll(out, v []float64, centre int) int {
	n := g.cells()
	for i := range out {
		out[i] = v[g.lo+(centre-g.lo-n/2+i+n)%n]
	}
	return n / 2
}

// wrapped returns a term that is given each x as its image on the ring.
func wrapped(f model.Batch, m *model.Model) model.Batch {
	if f == nil || !m.Periodic {
		return f
	}
	var images []float64
	return func(out, x []float64, t float64, u, ux []float64) {
		images = images[:0]
		for _, v := range x {
			images = append(images, m.Wrap(v))
		}
		f(out, images, t, u, ux)
	}
}

// A travel is the speed at which the mesh goes round a ring. MMPDE4 and MMPDE6
// leave it open: they hold for a mesh that turns as a whole, and their residuals
// sum to zero. So one node is given the speed of the solution's pattern instead,
// and the others keep the equation. Like τ, the speed is measured between steps
// and filtered.
type travel struct {
	speed          filter
	origin, memory float64 // as in rates
}

// at returns the speed at the integrator's time s.
func (t *travel) at(s float64) float64 { return t.speed.level((s - t.origin) / t.memory) }

// measure takes in a step of dt that led to the state which c holds.
func (t *travel) measure(c *coupled, dt float64) {
	speed, rate := c.patternSpeed()
	if t.memory == 0 {
		t.speed = filter{target: speed}
	} else {
		t.speed.aim(dt/t.memory, speed)
	}
	const leastSteps, mostSteps = 4, 100
	t.memory = dt * min(max(memoryShare/(rate*dt), leastSteps), mostSteps)
}

// patternSpeed returns the v that makes u_t + v u_x least in the mean square, and
// the rate at which the pattern changes at a fixed x.
func (c *coupled) patternSpeed() (speed, rate float64) {
	g := c.grid
	var product, slopes, rates float64
	for _, k := range c.config.Watch {
		unit := c.density.input.Span(k)
		for i := g.lo; i < g.hi; i++ {
			j, width := i*g.components+k, (g.h[i-1]+g.h[i])/2
			ux := kernel.CentredSlope(g.u[j-g.components], g.u[j+g.components], g.h[i-1], g.h[i]) / unit
			ut := c.timeDerivative(j) / unit
			product, slopes, rates = product+ut*ux*width, slopes+ux*ux*width, rates+ut*ut*width
		}
	}
	slopes += 0.01 / g.length() // A pattern that is mere noise has no speed.
	return -product / slopes, math.Sqrt(rates * slopes)
}
