package differences

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// A Solver integrates the coupled system. Its measure of time is the integrator's,
// and the state in view is the one that its grid holds.
type Solver struct {
	system  *coupled
	grid    *grid
	stepper *integrator.Stepper
	steps   int
	earlier integrator.Stats // of the legs before this one
	// The last step runs from s0 to s1 in the integrator's time, and takes dt.
	s0, s1, dt float64
	atJump     bool      // and it ends a leg
	leaked     []float64 // what upwinding has added to ∫ u dx
	overlooked *fault.Warning

	// Of the state in view:
	y, yp []float64 // set by Seek alone
	ago   float64
	peak  int     // the index in u of the largest |u|
	max   float64 // and that value
	stale bool    // the monitor is that of Newton's last iterate

	scratch, nodal []float64 // as long as y, and with a value a node
}

// newSolver starts from the state that the system's grid holds.
func newSolver(c *coupled) (*Solver, error) {
	stepper, err := c.start()
	if err != nil {
		return nil, err
	}
	s := &Solver{
		system: c, grid: c.grid, stepper: stepper, s0: stepper.T(), s1: stepper.T(), leaked: make([]float64, c.grid.components),
		y: make([]float64, c.size()), yp: make([]float64, c.size()), scratch: make([]float64, c.size()),
		nodal: make([]float64, c.grid.n+1),
	}
	return s, s.Seek(run.Latest)
}

// Stats returns the work done so far.
func (s *Solver) Stats() integrator.Stats {
	sum, leg := s.earlier, s.stepper.Stats()
	sum.Steps += leg.Steps
	sum.ErrorTestFailures += leg.ErrorTestFailures
	sum.NewtonFailures += leg.NewtonFailures
	sum.Residuals += leg.Residuals
	sum.Jacobians += leg.Jacobians
	return sum
}

// Step takes one time step.
func (s *Solver) Step(looseness float64) (run.Step, error) {
	c := s.system
	if s.atJump {
		if err := s.restart(); err != nil {
			return run.Step{}, err
		}
	} else if s.steps > 0 {
		s.moveOn()
	}
	c.slack, c.lastRejection = c.config.slack(looseness), nil
	s.s0, s.s1 = s.stepper.T(), s.stepper.T()
	if s.earlier.Steps > 0 && s.steps >= c.config.MaxSteps {
		return run.Step{}, fmt.Errorf("%w: MaxSteps is %d", integrator.ErrMaxSteps, c.config.MaxSteps)
	}
	last := s.aim()
	if !s.stepper.Step() {
		return run.Step{From: s.s0, To: s.s1, End: s.endLeg()}, s.stepper.Err()
	}
	s.steps++
	s.s1, c.lastStep = s.stepper.T(), s.stepper.StepSize()
	s.dt = c.passed(c.lastStep, s.stepper.Y())
	if err := s.viewAccepted(); err != nil {
		return run.Step{}, err
	}
	if c.terms != nil {
		floats.AddScaled(s.leaked, c.lastStep, c.terms.leak)
	}
	step := run.Step{From: s.s0, To: s.s1, Dt: s.dt, Order: s.stepper.Order(), Rejection: c.lastRejection}
	if s.s1 >= last {
		step.End = s.endLeg()
	}
	if s.overlooked == nil {
		s.overlooked = c.overlooked()
	}
	return step, nil
}

// aim keeps the next step within the leg, and short within a pulse. It returns
// the integrator's time at the end of the leg.
func (s *Solver) aim() (last float64) {
	c := s.system
	last = c.clock.until(c.schedule.to)
	longest := c.schedule.longestStep(s.grid.t)
	if !c.clock.rescaled {
		s.stepper.SetEnd(max(min(last, s.s0+longest), math.Nextafter(s.s0, math.Inf(1))))
	}
	return last
}

// endLeg notes that the leg is over, and returns the status that this calls for.
func (s *Solver) endLeg() run.Status {
	if s.system.schedule.lastLeg() {
		return run.Finished
	}
	s.atJump = s.stepper.Err() == nil
	return ""
}

// restart begins the next leg afresh from the state in view, as what the
// integrator and the rule for τ remember no longer holds.
func (s *Solver) restart() error {
	c, before := s.system, *s.system
	c.schedule.nextLeg()
	stepper, err := c.start()
	if err != nil {
		*c = before // so that the last state can still be had
		return err
	}
	s.earlier, s.stepper, s.atJump = s.Stats(), stepper, false
	return nil
}

// viewAccepted sets the grid to the end of the last step. The monitor and τ
// stay as Newton's last iterate left them, unless they are to be measured.
func (s *Solver) viewAccepted() error {
	load := s.system.prepare
	s.stale = s.system.rates == nil
	if s.stale {
		load = s.system.load
	}
	err := load(s.s1, s.stepper.Y(), s.stepper.YP())
	s.ago = 0
	s.peak, s.max = s.grid.largest()
	return err
}

// moveOn makes the end of the last step, which is in view, the start of the next.
func (s *Solver) moveOn() {
	c := s.system
	if c.rates != nil {
		c.rates.measure(c, c.lastStep, s.dt)
	}
	if c.travel != nil {
		c.travel.measure(c, s.dt)
	}
	if !c.config.PlainArithmetic {
		s.resetClock()
		s.recentre()
	}
	if c.rates != nil {
		c.rates.origin = s.stepper.T()
	}
	if c.travel != nil {
		c.travel.origin = s.stepper.T()
	}
}

// resetClock moves the time that has passed from the integrator into the clock.
func (s *Solver) resetClock() {
	c := s.system
	c.clock.advance(s.dt)
	s.stepper.ShiftTime(-s.s1)
	if c.clock.rescaled {
		clear(s.scratch)
		s.scratch[c.clockSlot()] = -s.dt
		s.stepper.ShiftState(s.scratch)
	}
}

// recentre moves the origin to the shortest cell once that has drifted so far
// that its nodes are losing digits.
func (s *Solver) recentre() {
	g := s.grid
	const (
		interval = 8   // steps between looks
		farthest = 1e4 // cells from the origin
	)
	if s.steps%interval != 0 {
		return
	}
	shortest := 0
	for i, h := range g.h {
		if h < g.h[shortest] {
			shortest = i
		}
	}
	shift := g.offset[shortest]
	if math.Abs(shift) < max(farthest, 4*float64(g.n))*g.h[shortest] {
		return
	}
	clear(s.scratch)
	for i := range g.offset {
		g.offset[i] -= shift
		if i > 0 && i < g.n && g.owns(i) {
			s.scratch[s.system.offsetSlot(i-g.lo)] = -shift
		}
	}
	g.origin += shift
	s.stepper.ShiftState(s.scratch)
}
