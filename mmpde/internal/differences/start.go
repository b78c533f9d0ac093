package differences

import (
	"cmp"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// start returns a stepper for the schedule's present leg, from the state that the
// grid holds, made consistent.
func (c *coupled) start() (*integrator.Stepper, error) {
	g, s := c.grid, c.config
	first, err := c.startClock()
	if err != nil {
		return nil, err
	}
	if err := c.ratesAtRest(); err != nil {
		return nil, err
	}
	y, yp := c.pack(g.u, g.offset), c.pack(g.udot, g.xdot)
	if c.clock.rescaled {
		yp[c.clockSlot()] = 1
	}
	c.lastStep = c.shortTime()
	c.clock.instant = c.lastStep
	if g.ring() && c.moving() && !s.Mesh.Anchored() && len(c.pinned) == 0 {
		c.travel = &travel{origin: first}
		c.travel.measure(c, c.lastStep)
	}
	if c.moving() && s.TauReadsRates {
		c.startRates(first, y, yp)
	}
	if err := c.prepare(first, y, yp); err != nil {
		return nil, err
	}
	if c.terms != nil {
		// The upwind side turns with ẋ, which would upset the search for ẋ.
		c.terms.upwind = false
		defer func() { c.terms.upwind = s.Upwind }()
	}
	return integrator.NewStepper(c.problem(first, y, yp), c.integratorSettings())
}

// startClock brings the grid and the clock to the start of the leg, and returns
// the integrator's time there.
func (c *coupled) startClock() (s float64, err error) {
	g := c.grid
	g.t = c.schedule.from
	if c.schedule.jumped && c.terms != nil {
		c.terms.imposeEnds()
	}
	if err := cmp.Or(c.remeasure(), c.density.update()); err != nil {
		return 0, err
	}
	if c.config.PlainArithmetic {
		return g.t, nil
	}
	c.timeScale, c.clock = 1, clock{high: g.t, reference: c.density.rawSum, rescaled: c.rescalesTime() && c.density.rawSum > 0}
	return 0, nil
}

func (c *coupled) integratorSettings() *integrator.Settings {
	m, s := c.model, c.config
	longest := cmp.Or(s.MaxStep, math.Inf(1))
	if !s.PlainArithmetic {
		// A quiet start must not lead to a step over all that follows.
		longest = min(longest, (m.T1-m.T0)/minSteps)
	}
	settings := &integrator.Settings{Tolerance: c.tolerance, MaxSteps: s.MaxSteps, MaxOrder: s.MaxTimeOrder}
	if s.Radau {
		settings.Method = integrator.Radau
	}
	if num.Finite(longest) {
		settings.MaxStep = longest
	}
	return settings
}

func (c *coupled) problem(s float64, y, yp []float64) integrator.Problem {
	return integrator.Problem{
		Residual: c.residual, Jacobian: newJacobian(c).fill, Structure: c.structure(),
		T0: s, T1: c.clock.until(c.schedule.to), Y0: y, YP0: yp,
	}
}

const minSteps = 20

// ratesAtRest sets udot to what the PDE gives on a mesh that stands still.
func (c *coupled) ratesAtRest() error {
	g := c.grid
	clear(g.xdot)
	clear(g.udot)
	if c.model.Given {
		return nil
	}
	c.scheme.evaluate()
	for j, capacity := range c.terms.capacity {
		switch {
		case !num.Finite(capacity) || !num.Finite(c.terms.force[j]):
			return c.terms.fault()
		case capacity < 0:
			return fault.Reject("Capacity is %g for %s at x = %g; it must be at least 0",
				capacity, c.model.Names[j%g.components], g.x[j/g.components])
		case capacity > 0:
			g.udot[j] = c.terms.force[j] / capacity
		}
	}
	g.repeat(g.udot, g.components, 0)
	return nil
}

// shortTime returns a time in which the initial state changes only slightly.
func (c *coupled) shortTime() float64 {
	g := c.grid
	fastest := 1 / (c.model.T1 - c.model.T0)
	for j, u := range g.u {
		fastest = max(fastest, math.Abs(g.udot[j])/(math.Abs(u)+c.floor(j%g.components)))
	}
	if fastest == 0 {
		fastest = 1
	}
	return 1e-6 / fastest
}

// startRates takes the first measurement from a short Euler step.
func (c *coupled) startRates(s float64, y, yp []float64) {
	c.rates = &rates{previous: slices.Clone(c.density.smooth), origin: s}
	initial, ahead := slices.Clone(c.density.smooth), slices.Clone(y)
	for i := range ahead {
		ahead[i] += c.lastStep * yp[i]
	}
	if c.load(s+c.lastStep, ahead, yp) != nil || c.density.update() != nil {
		copy(c.density.smooth, initial) // The first real step will meet the fault.
	}
	c.rates.measure(c, c.lastStep, c.lastStep)
	copy(c.rates.previous, initial)
}

// mismatches reports where the grid does not hold the initial data, in components
// that have a time derivative: features between nodes, and changes at the ends.
// The data have the given total variations.
func (c *coupled) mismatches(variation []float64) (warnings []fault.Warning) {
	g := c.grid
	if c.model.Given {
		return nil
	}
	c.scheme.evaluate()
	for k, seen := range variations(c.grid) {
		if seen < variation[k]/2-10*c.scales.noise[k] && g.at(c.terms.capacity, g.lo+1)[k] != 0 {
			warnings = append(warnings, *fault.Warn(fault.Unresolved, g.t,
				"the initial %s has features that fall between the nodes: try a larger N", c.model.Names[k]))
		}
	}
	if g.ring() {
		return warnings
	}
	given := make([]float64, g.components)
	for _, end := range [2][2]int{{0, 1}, {g.n, g.n - 1}} {
		i, inner := end[0], end[1]
		clear(given)
		c.model.Initial(given, g.x[i])
		c.terms.evaluateEnd(i)
		for k, u := range g.at(g.u, i) {
			allowed := 10 * (c.scales.absTol[k] + c.config.RelTol*math.Abs(u) + num.Epsilon*c.scales.size[k])
			if c.terms.end.Q[k] != 0 {
				allowed = c.scales.noise[k] // One-sided differences move u a little.
			}
			if math.Abs(u-given[k]) > allowed && g.at(c.terms.capacity, inner)[k] != 0 {
				warnings = append(warnings, *fault.Warn(fault.InitialMismatch, g.t,
					"the initial %s is %g at x = %g, but the boundary condition makes it %g", c.model.Names[k], given[k], g.x[i], u))
			}
		}
	}
	return warnings
}
