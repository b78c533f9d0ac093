package differences

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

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
