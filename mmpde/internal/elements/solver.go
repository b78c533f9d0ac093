package elements

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/hyperbolic"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// Options choose the method. Degree and Tolerance must be set.
type Options struct {
	Degree int
	// Tolerance bounds the error of an element and of a step, relative to how much
	// each unknown varies.
	Tolerance float64
	// TailFloor, if set, holds small deviations to relative accuracy, down to that share
	// of the variation. It is for equations that magnify them: see [Amplification].
	TailFloor float64
	// GrowthRate, if set, is one that the first steps must be short enough to follow.
	GrowthRate float64
	// Unmeasured does without the Amplification.
	Unmeasured bool
	// DecayFloor is the share of its greatest variation down to which a solution that
	// decays is held to relative accuracy. Zero means DefaultDecayFloor.
	DecayFloor float64
	// FixedMesh keeps the elements from following the solution.
	FixedMesh bool
	// Singular resolves whatever narrows without end, however little of u it holds.
	Singular bool
	// IgnoreNarrowing goes on where a run that is not Singular would end with ErrNarrows.
	IgnoreNarrowing bool
	// FirstOrder says that the model's strings are to be posed as first-order systems. Without it, a corner
	// in one ends the run with ErrCorner, unless IgnoreCorners is set.
	FirstOrder, IgnoreCorners bool
	// Times, increasing, are where steps must end, because the result is wanted there.
	Times []float64
	// Within says that states within steps are wanted too.
	Within bool
	// Knots are places at which the initial data are known to change their formula.
	Knots []float64
	// Reach is how far from its centre an unbounded interval has been cut off, on each side.
	Reach [2]float64
	// From, if set, replaces the initial data. It is a state at T0 of the same
	// problem, with the same degree.
	From *piecewise.Field
	// MaxStep limits the time step, MaxSteps the steps, and MaxWork Stats.Work. Zero is no limit.
	MaxStep  float64
	MaxSteps int
	MaxWork  float64
	// Interrupt, if set, is asked before each try, and ends the run with its error.
	Interrupt func() error
}

// DefaultDecayFloor is as far as a decay is followed unless more is asked.
const DefaultDecayFloor = 1e-7

// Stats counts the work done.
type Stats struct {
	Steps, Rejected, Residuals, Jacobians int
	// Elements is the most that there have been.
	Elements int
	// Work is about the time taken, in microseconds of a machine of 2025. It is
	// counted, not measured, so that a limit on it gives the same result everywhere.
	Work float64
}

// Add counts the work of another run too.
func (s *Stats) Add(other Stats) {
	s.Steps, s.Rejected, s.Work = s.Steps+other.Steps, s.Rejected+other.Rejected, s.Work+other.Work
	s.Residuals, s.Jacobians = s.Residuals+other.Residuals, s.Jacobians+other.Jacobians
}

// Vanished is the status of a run whose interval has shrunk to nothing.
const Vanished run.Status = "vanished"

// ErrTooHard means that a run passed its limit of work or of memory.
var ErrTooHard = errors.New("the elements reached their limit")

// ErrNarrows ends a run that is not Singular, when it should have been.
var ErrNarrows = errors.New("the steps shrink as if towards a singularity")

// A Solver is one run. It is a run.Method.
type Solver struct {
	model   *model.Model
	options Options
	mesh    mesh
	form    *weakForm
	clock   *clock
	scales  *tolerance
	stepper stepper
	adapter *adapter
	steerer steerer
	spikes  spikeFinder
	tangent tangent
	view    view
	stats   Stats

	controller controller

	// What the model's probing says. See adjust.
	dispersive, undamped, degenerate bool
	// strings are those to watch for a corner.
	strings []hyperbolic.String
	// horizon is the duration of the run, or a guess at it.
	horizon float64
	// taken says that the stepper still holds the last step, which lands says ended on a stop.
	taken, lands bool
	widths       []float64 // of the model's regularisation
	extent       []float64 // the greatest length of each segment
	rejection    error
	warnings     []fault.Warning
}

const (
	// maxStrain is the most by which an element may change its length in a step.
	maxStrain = 0.45
	// maxStored limits the numbers in the Newton matrix: 1 GB.
	maxStored = 1 << 27
	maxTries  = 200
	// respite is the number of steps for which a join that had to be undone is not tried again.
	respite = 12
	// mostAmplified is the growth of the errors at the TailFloor that ends a run. Beyond
	// it those of the loosest tolerance saturate, and would hide further growth.
	mostAmplified = 1e4
)

// Stats returns the work done so far.
func (s *Solver) Stats() Stats {
	s.stats.Residuals, s.stats.Jacobians = s.stepper.residuals, s.stepper.factorisations
	return s.stats
}

// Amplification returns what has been measured so far.
func (s *Solver) Amplification() Amplification {
	a := s.tangent.result()
	if s.undamped { // Such waves lose no deviation, and their tails fill with the errors of the rest.
		a.Peak = 1
	}
	return a
}

// Warnings returns the changes that were made to the initial data.
func (s *Solver) Warnings() []fault.Warning { return s.warnings }

// Step takes one step.
func (s *Solver) Step(looseness float64) (run.Step, error) {
	s.view.keep()
	if s.options.MaxSteps > 0 && s.stats.Steps >= s.options.MaxSteps {
		return run.Step{}, fmt.Errorf("%w: %d", integrator.ErrMaxSteps, s.options.MaxSteps)
	}
	if !s.options.Singular && !s.options.IgnoreNarrowing && s.mesh.convoy == nil && s.narrows() {
		return run.Step{}, ErrNarrows
	}
	if s.hasCorner() {
		return run.Step{}, ErrCorner
	}
	if !s.undamped && s.tangent.Peak*s.scales.tailFloor > mostAmplified {
		return run.Step{}, ErrAmplified
	}
	s.rejection = nil
	if err := s.moveOn(); err != nil {
		return run.Step{}, err
	}
	loosest := 1e-7
	if looseness > 1e9 { // t* is settled to round-off, and only the shape is left to follow.
		loosest = 3e-6
	}
	s.scales.relative = max(s.options.Tolerance, min(looseness*s.options.Tolerance, loosest))
	for k := range s.widths {
		// A ramp of a few tolerances is one that the elements resolve, and that errs by no more than they do.
		s.widths[k] = 4 * s.options.Tolerance * s.scales.sticks[k].scale()
	}
	// Elements that multiply within one step are following their own errors.
	for try, most := 0, 1000+10*s.mesh.elements(); try < maxTries && (s.mesh.elements() < most || s.controller.longest == 0); try++ {
		if err := s.spend(); err != nil {
			return run.Step{}, err
		}
		if s.try(try) {
			return s.accept()
		}
		s.stats.Rejected++
	}
	if s.controller.longest == 0 && s.rejection != nil {
		return run.Step{}, s.inconsistent(s.rejection)
	}
	return run.Step{}, fmt.Errorf("%w: %w", integrator.ErrStepTooSmall, s.cause())
}

func (s *Solver) cause() error {
	if s.rejection != nil {
		return s.rejection
	}
	return fmt.Errorf("the solution cannot be resolved near x = %g", s.mesh.wrap(s.mesh.nodes[s.mesh.finest()].x))
}

// spend counts the work of one try, and checks the limits.
func (s *Solver) spend() error {
	elements, rows := s.mesh.elements(), float64(s.form.block()+s.form.n)
	s.stats.Elements = max(s.stats.Elements, elements)
	s.stats.Work += float64(elements) * (rows/3 + rows*rows/100 + rows*rows*rows/4000) * (1 + float64(s.form.extras)/4)
	switch {
	case 6*float64(elements)*rows*(rows+float64(s.form.extras)) > maxStored:
		return fmt.Errorf("%w of memory, with %d elements: %w", ErrTooHard, elements, s.cause())
	case s.options.MaxWork > 0 && s.stats.Work > s.options.MaxWork:
		return fmt.Errorf("%w of work, after %d steps: %w", ErrTooHard, s.stats.Steps, s.cause())
	case s.options.Interrupt != nil:
		return s.options.Interrupt()
	}
	return nil
}

// moveOn makes the end of the last step the start of the next, on a mesh that suits it.
func (s *Solver) moveOn() error {
	if s.taken {
		s.taken = false
		s.stepper.visit(quad{1, 1, 1, 1}, 1)
		at := &s.stepper.at
		s.mesh.place(at.after, at.change[s.form.size():], at.rate[s.form.size():])
		s.mesh.advance()
		s.clock.advance(s.stepper.dt, s.lands)
		s.stepper.advance()
		s.findPatches(s.controller.dt)
		s.remesh(true)
		if s.clock.passJump() {
			if err := s.restart(); err != nil {
				return err
			}
		}
	}
	for k := range s.steerer.weights {
		s.steerer.weights[k] = 0
		if s.evolves(k) && s.scales.sticks[k].now > 0 {
			s.steerer.weights[k] = 1 / s.scales.sticks[k].scale()
		}
	}
	s.lendScales()
	s.steerer.jumps = s.stepper.linear.jumps
	if s.steerer.steer(s.stepper.y, s.stepper.unit, !s.options.FixedMesh) {
		s.stepper.stale = true
	}
	return nil
}

// findPatches lists where a step dt needs narrow elements, whatever their errors: at
// thin sources, and at an implicit anchor, which only the diffusion near it can place.
func (s *Solver) findPatches(dt float64) {
	s.adapter.patches = s.clock.meeting(s.adapter.patches[:0], dt)
	for _, a := range s.mesh.anchors {
		if x, reach := s.mesh.nodes[a.node].x, math.Sqrt(a.diffusivity*dt); a.implicit && reach > 1e-12*math.Abs(x) {
			s.adapter.patches = append(s.adapter.patches, model.Patch{X0: x - reach, X1: x + reach, Width: 6 * reach})
		}
	}
}

func (s *Solver) remesh(join bool) {
	if s.adapter.remesh(&s.stepper.y, s.clock.t(), s.stats.Steps, join) {
		s.stepper.stale = true
	}
}

// try attempts a step, and reports whether it is good. If not, it prepares a better one.
func (s *Solver) try(failures int) bool {
	strain, p := s.mesh.strain(), &s.controller
	free := min(p.dt, maxStrain/strain, cmp.Or(s.options.MaxStep, math.Inf(1)))
	if s.tangent.v != nil && !s.model.Endless() {
		free = min(free, s.tangent.longestStep(s.horizon, p.recent))
		s.stepper.stale = s.stepper.stale || free > s.horizon/20 // At rest, Newton's iteration would not notice.
	}
	var dt float64
	dt, s.lands = s.clock.limit(free)
	for s.findPatches(dt); s.adapter.markPatches(); {
		s.remesh(false)
	}
	s.adjust(dt)
	if s.scales.tailFloor < 1 && (failures > 0 || s.stats.Steps == 0) {
		s.stepper.order = 0 // Even the rounding of a coarser mesh's prediction would swamp a tail.
	}
	var second checkpoint
	if s.options.Within && failures < 3 {
		second = midway
	} else if s.lands && failures < 3 {
		second = late
	}
	timeError, err := s.solve(dt, strain*dt, second)
	switch {
	case err != nil:
		s.rejection, s.stepper.stale, s.stepper.order = err, true, min(s.stepper.order, max(1-failures, 0))
		p.retry(dt / 3)
	case timeError > 1 && !p.futile(timeError):
		s.scales.reject(s.clock.elapsed() + dt)
		p.dt, p.refused = dt*max(stepFactor(timeError), 0.1), timeError
		if p.longest == 0 && s.adapter.measure(s.stepper.next) > timeError*repeatAbove {
			s.refine()
		}
	case s.adapter.measure(s.stepper.next) > repeatAbove:
		s.refine()
		p.retry(0.8 * dt)
	default:
		p.accept(dt, free, timeError, failures > 0 || s.stepper.iterations > maxIterations*2/3, s.stepper.rate <= keepRate)
		return true
	}
	s.mesh.unmark()
	return false
}

// solve finds the stages of a step, starts the elements' errors, and returns the error in t.
func (s *Solver) solve(dt, strain float64, second checkpoint) (timeError float64, err error) {
	if err := s.stepper.solve(dt, strain); err != nil {
		return 0, err
	}
	// The time for which an error made in this step can go on adding up.
	duration := min(s.horizon, 1e3*dt)
	if s.options.Singular {
		duration = 30 * dt
	}
	s.adapter.measureSources(duration)
	if s.model.Capacity != nil {
		s.spikes.update(s.scales, &s.stepper.at)
	}
	leapt := s.spikes.mark(s.scales, s.stepper.y, s.stepper.next)
	// The estimate is of order 5 and the step of order 8, so it is the more cautious the
	// tighter the tolerance.
	allowed := math.Pow(s.scales.relative/1e-3, -0.25)
	timeError, err = s.stepper.timeError(second, allowed)
	if leapt {
		timeError = max(timeError, 16)
	}
	return timeError, err
}

// refine splits the worst elements. The others may only be polluted by them.
func (s *Solver) refine() {
	worst := 0.0
	for _, n := range s.mesh.nodes {
		worst = max(worst, n.error)
	}
	for i := range s.mesh.nodes {
		if n := &s.mesh.nodes[i]; n.error < min(worst/10, worst*worst/300) {
			n.split = false
		} else if n.split && n.joinedAt == s.stats.Steps {
			n.apartUntil = s.stats.Steps + respite
		}
	}
	s.remesh(false)
}

// accept puts the step just tried in view.
func (s *Solver) accept() (run.Step, error) {
	dt := s.stepper.dt
	s.taken = true
	s.stats.Steps++
	s.scales.accept(s.clock.elapsed()+dt, s.memory(dt))
	// Near a singularity all errors grow, and in the vast steps of a steady state round-off seems to.
	if s.stepper.linear.onlyCarries(dt) {
		clear(s.tangent.v)
	} else if s.tangent.v != nil && !s.scales.hurried && dt < 1e4*s.horizon {
		s.tangent.advance(&s.stepper, s.clock.elapsed()+dt)
	}
	s.view.show(s, 1)
	step := run.Step{To: 1, Dt: dt, Order: 2*len(s.stepper.Nodes) - 1, Rejection: s.rejection}
	if err := s.checkFar(); err != nil {
		return run.Step{}, err
	}
	if s.lands && s.clock.nextStop() == s.model.T1 {
		step.End = run.Finished
		return step, nil
	}
	vanished, err := s.vanished(cmp.Or(s.view.field.Whole, s.view.field))
	if vanished {
		step.End = Vanished
	}
	return step, err
}
