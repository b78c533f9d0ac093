package differences

import (
	"math"

	"github.com/movingmesh/movingmesh/integrator"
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

	timeScale, tau float64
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

func newCoupled(g *grid, m *model.Model, s *Config, sc scales, pinned []int, a *sourceWeight) *coupled {
	c := &coupled{
		grid: g, model: m, config: s, scales: sc, auxiliary: m.Auxiliaries(),
		density: newDensity(g, m, s, sc, a), schedule: newSchedule(withThinLayers(m, s), m.T0, m.T1),
		timeScale: 1, slack: 1, tau: math.Inf(1),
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

// prepare loads a state, and finds its monitor, time scale and τ.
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
	c.timeScale = c.clock.timeScale(c.density.rawSum)
	if !c.moving() {
		return nil
	}
	state := TauState{T: c.grid.t, MaxMonitor: c.density.top}
	if c.rates != nil {
		c.rates.read(&state, s)
	}
	c.tau = c.config.Tau(state)
	if !num.Positive(c.tau) {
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
	factor := 1 + change/(2*ds*c.timeScale)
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
		c.meshRows[0] -= c.timeScale
	}
	c.join(r, c.pdeRows, c.meshRows)
	return nil
}

// pdeResidual evaluates the PDE on the moving mesh.
func (c *coupled) pdeResidual(r []float64) error {
	g := c.grid
	c.scheme.evaluate()
	t, xdot := c.terms, c.wideXdot.widen(g.xdot, g.components)
	if !num.Finite(kernel.MovingPDE(r, t.capacity, g.udot, t.slope, xdot, t.force, c.timeScale)) {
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
	c.config.Mesh.Residual(r, c.density.smooth, g.xdot, g.h, c.timeScale/c.tau)
	for _, i := range c.pinned {
		r[i] = g.xdot[i]
	}
}

// meshIsIdle reports whether nothing moves the mesh.
func (c *coupled) meshIsIdle() bool { return !c.moving() || c.density.top == 0 }

func (c *coupled) size() int { return c.grid.owned() * c.block }

// offsetSlot is the index in y of node i's offset. On a ring, that is before the
// ghosts are taken out.
func (c *coupled) offsetSlot(i int) int { return i*c.block + c.unknowns }

func (c *coupled) clockSlot() int { return c.offsetSlot(0) }

func (c *coupled) structure() integrator.Structure {
	var pattern integrator.Structure = integrator.BlockTridiagonal{Size: c.block}
	if reach := c.config.Reach(); reach > 1 {
		width := min((reach+1)*c.block, c.size()) - 1
		pattern = integrator.Band{Lower: width, Upper: width}
	}
	if c.grid.ring() {
		return integrator.Cyclic{Of: pattern}
	}
	return pattern
}

// owned returns the parts of u and nodes that y holds.
func (c *coupled) owned(u, nodes []float64) (ownU, ownNodes []float64) {
	g := c.grid
	end := g.lo + g.owned()
	return u[g.lo*g.components : end*g.components], nodes[g.lo:end]
}

// join interleaves values of the components and of the nodes into y.
func (c *coupled) join(y, u, nodes []float64) {
	u, nodes = c.owned(u, nodes)
	if c.unknowns == 1 {
		kernel.Join(u, nodes, y)
		return
	}
	for i, v := range nodes {
		y[c.offsetSlot(i)] = v
	}
	for k := range c.unknowns {
		for i, j := k, k; i < len(u); i, j = i+c.unknowns, j+c.block {
			y[j] = u[i]
		}
	}
}

// split is the inverse of join.
func (c *coupled) split(u, nodes, y []float64) {
	u, nodes = c.owned(u, nodes)
	if c.unknowns == 1 {
		kernel.Split(u, nodes, y)
		return
	}
	for i := range nodes {
		nodes[i] = y[c.offsetSlot(i)]
	}
	for k := range c.unknowns {
		for i, j := k, k; i < len(u); i, j = i+c.unknowns, j+c.block {
			u[i] = y[j]
		}
	}
}

// pack is join into a new vector, with zeros in the slots of an interval's ends.
func (c *coupled) pack(u, nodes []float64) []float64 {
	y := make([]float64, c.size())
	c.join(y, u, nodes)
	if !c.grid.ring() {
		y[c.clockSlot()], y[c.offsetSlot(c.grid.n)] = 0, 0
	}
	return y
}

// unpack is the inverse of pack. It leaves the values of an interval's end nodes
// alone, and those of a ring's nodes gain lap each time round.
func (c *coupled) unpack(u, nodes, y []float64, lap float64) {
	g := c.grid
	left, right := nodes[0], nodes[g.n]
	c.split(u, nodes, y)
	nodes[0], nodes[g.n] = left, right
	g.repeat(u, g.components, 0)
	g.repeat(nodes, 1, lap)
}
