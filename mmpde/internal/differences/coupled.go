package differences

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// coupled is the PDE and the mesh equation as one system F(s, y, y′) = 0.
//
// Each node has a block of unknowns: its components, then its offset. The ends of
// an interval are known, so the first node's offset slot holds the clock and the
// last one's is idle. A Given problem has offsets alone.
type coupled struct {
	grid      *grid
	model     *model.Model
	config    *Config
	unknowns  int // components that are solved for
	block     int
	pinned    []int // inner nodes that do not move
	scales    scales
	auxiliary []bool // see model.Auxiliaries

	terms    *terms
	scheme   scheme
	density  *density
	clock    clock
	schedule schedule
	rates    *rates  // nil if the rule for τ reads none
	travel   *travel // nil unless the mesh goes round a ring at a speed that is set

	pace, tau float64
	// slack multiplies the tolerances.
	slack float64
	// lastStep, in s, sizes the difference that gives dτ/dt.
	lastStep float64
	shifted  []float64
	// The residuals of the PDE and of the mesh, before they are interleaved.
	pdeRows, meshRows []float64
	wideXdot          widener
	tolerances        tolerances
	// lastRejection explains a run that stalls.
	lastRejection error
}

func newCoupled(g *grid, m *model.Model, s *Config, sc scales, pinned []int, a *attention) *coupled {
	c := &coupled{
		grid: g, model: m, config: s, scales: sc, auxiliary: m.Auxiliaries(),
		density: newDensity(g, m, s, sc, a), schedule: newSchedule(s.Features, m.T0, m.T1),
		pace: 1, slack: 1, tau: math.Inf(1),
	}
	if g.ring() && (len(pinned) > 0 || m.SeamJumps()) {
		c.pinned = append(c.pinned, g.lo) // A mesh cannot turn past an interface.
	}
	for _, i := range pinned {
		c.pinned = append(c.pinned, g.lo+i)
	}
	if !m.Given {
		c.unknowns, c.terms = g.components, newTerms(g, m, s.Upwind)
		if s.Order == 2 {
			c.scheme = newSecondOrder(c.terms, c.pinned)
		} else {
			c.scheme = newHighOrder(c.terms, s, sc.noise)
		}
	}
	c.block = c.unknowns + 1
	c.pdeRows, c.meshRows = make([]float64, len(g.u)), make([]float64, g.n+1)
	c.tolerances = newTolerances(g)
	if s.TauRateFactor {
		c.shifted = make([]float64, c.size())
	}
	return c
}

func (c *coupled) moving() bool { return c.config.Mesh != nil }

// passed returns the t that has passed, at s and y, since the clock's zero.
func (c *coupled) passed(s float64, y []float64) float64 {
	if c.clock.rescaled {
		return y[c.clockSlot()]
	}
	return s
}

// load sets the grid to the state y with the rates yp.
func (c *coupled) load(s float64, y, yp []float64) error {
	g := c.grid
	g.t = min(c.clock.read(c.passed(s, y)), c.schedule.latest)
	c.unpack(g.u, g.offset, y, g.length())
	c.unpack(g.udot, g.xdot, yp, 0)
	if c.model.Ends != nil {
		if err := c.placeEnds(); err != nil {
			return err
		}
	}
	return c.remeasure()
}

// remeasure brings the grid up to date with its offsets.
func (c *coupled) remeasure() error {
	g := c.grid
	if err := g.measure(); err != nil {
		return err
	}
	if c.model.Given {
		for i, x := range g.x {
			c.model.Exact(g.u[i:i+1], x, g.t)
		}
	}
	return nil
}

// prepare loads a state, and finds its monitor, pace and τ.
func (c *coupled) prepare(s float64, y, yp []float64) error {
	if c.config.TauRateFactor && c.moving() {
		return c.prepareWithRateFactor(s, y, yp)
	}
	return c.prepareWithRule(s, y, yp)
}

func (c *coupled) prepareWithRule(s float64, y, yp []float64) error {
	if err := c.load(s, y, yp); err != nil {
		return err
	}
	if err := c.density.update(); err != nil {
		return err
	}
	c.pace = c.clock.pace(c.density.rawSum)
	if !c.moving() {
		return nil
	}
	state := TauState{T: c.grid.t, MaxMonitor: c.density.top}
	if c.rates != nil {
		c.rates.read(&state, s)
	}
	if c.tau = c.config.Tau(state); !num.Positive(c.tau) {
		return fault.Reject("the rule for tau gives %g; it must be finite and above 0", c.tau)
	}
	return nil
}

// prepareWithRateFactor multiplies τ by the appendix's 1 + dτ/dt, which it
// takes from a central difference along the solution.
func (c *coupled) prepareWithRateFactor(s float64, y, yp []float64) error {
	ds, change := 1e-3*c.lastStep, 0.0
	for _, side := range [2]float64{-1, 1} {
		for i := range y {
			c.shifted[i] = y[i] + side*ds*yp[i]
		}
		if err := c.prepareWithRule(s+side*ds, c.shifted, yp); err != nil {
			return err
		}
		change += side * c.tau
	}
	if err := c.prepareWithRule(s, y, yp); err != nil {
		return err
	}
	factor := 1 + change/(2*ds*c.pace)
	if !num.Positive(factor) {
		return fault.Reject("the factor 1 + dtau/dt is %.3g, as tau falls too fast", factor)
	}
	c.tau *= factor
	return nil
}

// residual is F.
func (c *coupled) residual(r []float64, s float64, y, yp []float64) error {
	err := c.prepare(s, y, yp)
	if err == nil && !c.model.Given {
		err = c.pdeResidual(c.pdeRows)
	}
	if err != nil {
		c.lastRejection = err
		return err
	}
	c.meshResidual(c.meshRows)
	if g := c.grid; !g.ring() {
		c.meshRows[0], c.meshRows[g.n] = yp[c.clockSlot()], yp[c.offsetSlot(g.n)]
	} else if c.travel != nil && !c.meshIsIdle() {
		c.meshRows[g.lo] = g.xdot[g.lo] - c.travel.at(s)
	}
	if c.clock.rescaled {
		c.meshRows[0] -= c.pace
	}
	c.join(r, c.pdeRows, c.meshRows)
	return nil
}

// pdeResidual evaluates the PDE on the moving mesh.
func (c *coupled) pdeResidual(r []float64) error {
	g := c.grid
	c.scheme.evaluate()
	t, xdot := c.terms, c.wideXdot.widen(g.xdot, g.components)
	if !num.Finite(kernel.MovingPDE(r, t.capacity, g.udot, t.slope, xdot, t.force, c.pace)) {
		return t.fault()
	}
	return nil
}

// meshResidual evaluates the mesh equation at the inner nodes.
func (c *coupled) meshResidual(r []float64) {
	g := c.grid
	if c.meshIsIdle() {
		copy(r, g.xdot)
		if c.model.Ends != nil {
			c.stretch(r)
		}
		return
	}
	c.config.Mesh.Residual(r, c.density.smooth, g.xdot, g.h, c.pace/c.tau)
	for _, i := range c.pinned {
		r[i] = g.xdot[i]
	}
}

// meshIsIdle reports whether nothing moves the mesh.
func (c *coupled) meshIsIdle() bool { return !c.moving() || c.density.top == 0 }
