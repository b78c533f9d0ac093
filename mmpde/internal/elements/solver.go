package elements

import (
	"errors"
	"fmt"
	"math"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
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
	// Depth, if below 1, holds a small u to relative accuracy down to that share of
	// its variation. It is for equations that magnify what happens in a tail.
	Depth float64
	// Faint is the share of its greatest variation down to which a solution that
	// decays is held to relative accuracy. Zero means DefaultFaint.
	Faint float64
	// Still keeps the elements from following the solution.
	Still bool
	// Singular resolves whatever narrows without end, however little of u it holds.
	Singular bool
	// Times, increasing, are where steps must end, because the result is wanted there.
	Times []float64
	// Within says that states within steps are wanted too.
	Within bool
	// Knots are places at which the initial data are known to change their formula.
	Knots []float64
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

// DefaultFaint is as far as a decay is followed unless more is asked.
const DefaultFaint = 1e-7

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
	view    view
	stats   Stats

	dispersive, degenerate bool
	// horizon is the duration of the run, or a guess at it.
	horizon float64
	// dt is the step to try next, and longest the longest since the last start.
	dt, longest float64
	// slowed says that a step has been far shorter than that. From then on, pace is
	// the last step, but recovers only by degrees.
	slowed bool
	pace   float64
	// The last accepted step, and its error.
	lastDt, lastError float64
	// taken says that the stepper still holds that step, which lands says ended on a stop.
	taken, lands bool
	extent       []float64 // the greatest length of each segment
	rejection    error
	warnings     []fault.Warning
}

const (
	// narrow is the share of the interval below which errors are forgiven early in a run.
	// maxStored limits the numbers in the Newton matrix: 1 GB.
	maxStored = 1 << 27
	maxTries  = 200
)

// Stats returns the work done so far.
func (s *Solver) Stats() Stats {
	s.stats.Residuals, s.stats.Jacobians = s.stepper.residuals, s.stepper.factorisations
	return s.stats
}

// Warnings returns the changes that were made to the initial data.
func (s *Solver) Warnings() []fault.Warning { return s.warnings }

// Step takes one step.
func (s *Solver) Step(leeway float64) (run.Step, error) {
	s.view.keep()
	if s.options.MaxSteps > 0 && s.stats.Steps >= s.options.MaxSteps {
		return run.Step{}, fmt.Errorf("%w: %d", integrator.ErrMaxSteps, s.options.MaxSteps)
	}
	if !s.options.Singular && s.narrows() {
		return run.Step{}, ErrNarrows
	}
	s.rejection = nil
	if err := s.moveOn(); err != nil {
		return run.Step{}, err
	}
	const loosest = 1e-7
	s.scales.relative = max(s.options.Tolerance, min(leeway*s.options.Tolerance, loosest))
	for try, most := 0, 1000+10*s.mesh.elements(); try < maxTries && (s.mesh.elements() < most || s.longest == 0); try++ {
		if err := s.spend(); err != nil {
			return run.Step{}, err
		}
		if s.try(try) {
			return s.accept()
		}
		s.stats.Rejected++
	}
	if s.longest == 0 && s.rejection != nil {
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
		s.findPatches(s.dt)
		s.remesh(true)
		if s.clock.passJump() {
			if err := s.restart(); err != nil {
				return err
			}
		}
	}
	for k := range s.steerer.weights {
		if s.steerer.weights[k] = 0; s.evolves(k) && s.scales.sticks[k].now > 0 {
			s.steerer.weights[k] = 1 / s.scales.sticks[k].scale()
		}
	}
	if s.steerer.steer(s.stepper.y, s.stepper.unit, !s.options.Still) {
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
			s.adapter.patches = append(s.adapter.patches, model.Patch{X0: x - reach, X1: x + reach, Width: KR * reach})
		}
	}
}

var KR = envf("KR", 6)

func (s *Solver) remesh(join bool) {
	if s.adapter.remesh(&s.stepper.y, s.clock.t(), join) {
		s.stepper.stale = true
	}
}

// try attempts a step, and reports whether it is good. If not, it prepares a better one.
func (s *Solver) try(failures int) bool {
	strain := s.mesh.strain()
	dt := min(s.dt, maxStrain/strain)
	if s.options.MaxStep > 0 {
		dt = min(dt, s.options.MaxStep)
	}
	dt, s.lands = s.clock.limit(dt)
	for s.findPatches(dt); s.adapter.markPatches(); {
		s.remesh(false)
	}
	s.forgive(dt)
	err := s.stepper.solve(dt, strain*dt)
	timeError := 0.0
	if err == nil {
		s.adapter.measureSources(s.duration(dt))
		leapt := s.meetSpikes()
		if timeError, err = s.stepper.timeError(s.options.Within && failures < 3, s.timeAllowance()); leapt {
			timeError = max(timeError, 16)
		}
	}
	if err == nil && traceEvery > 0 { //DEBUG
		s.adapter.measure(s.stepper.next) //DEBUG
	} //DEBUG
	s.trace(dt, timeError, err) //DEBUG
	switch {
	case err != nil:
		s.rejection, s.dt, s.lastDt, s.stepper.stale = err, dt/3, 0, true
		s.stepper.order = min(s.stepper.order, max(1-failures, 0))
	case timeError > 1:
		s.scales.reject(s.clock.elapsed() + dt)
		s.dt = dt * max(stepFactor(timeError), 0.1)
		if s.longest == 0 && s.adapter.measure(s.stepper.next) > timeError*repeatAbove {
			s.refine()
		}
	case s.adapter.measure(s.stepper.next) > repeatAbove:
		s.refine()
		s.dt, s.lastDt = KS*dt, 0
	default:
		s.choose(dt, timeError, failures)
		return true
	}
	s.mesh.unmark()
	return false
}

var KS = envf("KS", 0.8)

// meetSpikes adds to the elements' errors what the capacities' spikes ask, and reports
// whether the step was too long to sample one.
func (s *Solver) meetSpikes() (leapt bool) {
	if s.model.Capacity == nil {
		return false
	}
	s.form.sample(s.mesh.elements()/2, &s.stepper.at)
	s.form.load(s.mesh.elements()/2, 0, 0, &s.stepper.at)
	s.spikes.update(s.scales)
	return s.spikes.mark(s.scales)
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
		}
	}
	s.remesh(false)
}

// timeAllowance is the error allowed in t, in tolerances. The estimate is of order
// 5 and the step of order 8, so it is the more cautious the tighter the tolerance.
func (s *Solver) timeAllowance() float64 { return TA * math.Pow(s.scales.relative/1e-3, -TP) }

var TA, TP, maxStrain = envf("TA", 1), envf("TP", 0.25), envf("STRAIN", 0.45)

func stepFactor(timeError float64) float64 { return 0.85 * math.Pow(timeError, -0.2) }

// choose sets the next step after a good one.
func (s *Solver) choose(dt, timeError float64, failures int) {
	timeError = max(timeError, 1e-5)
	factor := stepFactor(timeError)
	if s.lastDt > 0 && timeError > 0.01 { // Gustafsson's rule foresees steps that keep shrinking.
		factor *= min(dt/s.lastDt*math.Pow(max(s.lastError, 0.01)/timeError, 0.2), 1)
	}
	if failures > 0 || s.stepper.iterations > maxIterations*2/3 {
		factor = min(factor, 1.2)
	}
	if s.stepper.rate <= keepRate && factor > 0.9 && factor < 1.15 {
		factor = 1 // so that the factors serve again
	}
	if next := dt * max(factor, 0.2); dt < s.dt && factor > 1 { // It was cut short for other reasons.
		s.dt, s.lastDt = min(max(next, s.dt), 100*dt), 0
	} else {
		s.dt, s.lastDt, s.lastError = next, dt, timeError
	}
	if s.longest = max(s.longest, dt); dt < s.pace || s.pace == 0 {
		s.pace = dt
	} else {
		s.pace = min(dt, 1.3*s.pace)
	}
	if s.slowed = s.slowed || 10*dt < s.longest; !s.slowed {
		s.pace = dt
	}
}

// duration returns the time for which an error made in a step dt can go on adding up.
func (s *Solver) duration(dt float64) float64 {
	if s.options.Singular {
		return 30 * dt
	}
	return min(s.horizon, 1e3*dt)
}

// forgive sets how far errors in narrow elements are forgiven in a step dt. An
// error confined to a width h spreads out or is left behind, so it counts by its
// integral: in full only as a time draws near at which the result is judged, or once
// the steps shrink towards a singularity. Without this, a jump could never be passed.
func (s *Solver) forgive(dt float64) {
	t, share := s.scales, 1.0
	if left := s.clock.now.Until(s.clock.judged[0]) - dt; left < s.horizon {
		share = max(math.Sqrt(max(left, 0)/s.horizon), 10*s.options.Tolerance)
	}
	t.forgiven = max(narrow*share*s.mesh.length(), 1e-300)
	if t.forgivenRough = 100 * t.forgiven; s.options.Singular && s.slowed {
		// The edge of a porous medium slows the steps too, but does not make u grow.
		if !s.degenerate || s.growth() > 10 {
			t.forgiven = 1e-300
		}
	}
	t.hurried, t.focus, t.tails = s.options.Singular && 100*s.pace < s.longest, 1, false
	switch {
	case !t.hurried:
	case s.growth() > 1.5: // The singularity holds most of u's variation, so that is a fit yardstick.
		t.tails = !s.dispersive // Waves only leave the peak, and are costly to follow.
	case !s.degenerate:
		t.focus = 100 * s.pace / s.longest
	}
	if depth := s.options.Depth; depth > 0 { // An error has ever less time to grow.
		t.depth = math.Pow(depth, min(1.2*s.clock.now.Until(s.model.T1)/s.horizon, 1))
	}
}

// growth returns the most by which a component has grown since the steps became short.
func (s *Solver) growth() (factor float64) {
	for k := range s.form.n {
		if y := &s.scales.sticks[k]; y.calm > 0 && s.evolves(k) {
			factor = max(factor, (y.high-y.low)/y.calm)
		}
	}
	return factor
}

// narrows reports whether the steps have become negligible, or errors are being forgiven
// in a solution that has grown enormously. Those would not spread out.
func (s *Solver) narrows() bool {
	forgiven := s.slowed && s.mesh.nodes[s.mesh.finest()].width < s.scales.forgiven
	for k := 0; forgiven && k < s.form.n; k++ {
		if y := &s.scales.sticks[k]; y.now > 1e3*y.first && y.first > 0 && s.evolves(k) {
			return true
		}
	}
	return s.pace < 1e-6*s.longest
}

// accept puts the step just tried in view.
func (s *Solver) accept() (run.Step, error) {
	dt := s.stepper.dt
	s.taken = true
	s.stats.Steps++
	s.scales.accept(s.clock.elapsed() + dt)
	s.view.show(s, 1)
	step := run.Step{To: 1, Dt: dt, Order: 2*len(s.stepper.Nodes) - 1, Rejection: s.rejection}
	if s.lands && s.clock.nextStop() == s.model.T1 {
		step.End = run.Finished
		return step, nil
	}
	vanished, err := s.vanished(s.view.field)
	if vanished {
		step.End = Vanished
	}
	return step, err
}

// vanished reports whether the interval, or a phase in it, has all but shrunk to
// nothing: it has a negligible time left, or too few digits.
func (s *Solver) vanished(f *piecewise.Field) (bool, error) {
	for a := range s.extent {
		left, right := &s.mesh.anchors[a], &s.mesh.anchors[a+1]
		from, to := f.Nodes[left.node], f.Nodes[right.node]
		length, closing := to.Offset-from.Offset, from.Speed-to.Speed
		s.extent[a] = max(s.extent[a], length)
		x := f.Origin + from.Offset
		brief := length < 0.01*s.options.Tolerance*closing*(s.clock.elapsed()+s.stepper.dt)
		if closing <= 0 || length > 0.01*s.extent[a] || !brief && length > 1e-11*math.Abs(x) {
			continue
		}
		if a > 0 && left.position < 0 || a+2 < len(s.mesh.anchors) && right.position < 0 || s.mesh.ring && min(left.position, right.position) < 0 {
			return false, fmt.Errorf("a moving boundary has reached the fixed interface or seam at x = %g, and cannot cross it", x)
		}
		return true, nil
	}
	return false, nil
}

var narrow, KE = envf("NARROW", 1e-3), envf("KE", 3)
