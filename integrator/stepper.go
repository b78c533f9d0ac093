package integrator

import (
	"fmt"
	"math"
	"slices"
)

// Stats counts the work of a solve.
type Stats struct {
	Steps             int // accepted steps
	Residuals         int // evaluations of F, apart from JacobianResiduals
	Jacobians         int // matrices formed; Radau may factor each several times
	JacobianResiduals int // evaluations of F for difference Jacobians
	ErrorTestFailures int // steps rejected as inaccurate
	NewtonFailures    int // steps rejected for any other reason
}

// A Stepper solves a problem one step at a time, without allocating as it
// goes. Like a [bufio.Scanner], it is advanced, then read, and keeps its error:
//
//	for s.Step() {
//		use(s.T(), s.Y())
//	}
//	err := s.Err()
//
// One Stepper serves one goroutine. Separate Steppers share nothing.
type Stepper struct {
	sys      *system
	settings Settings
	past     history
	method   method
	events   watcher

	now, trial state
	t, end     float64 // by sys.clock, as are all times here
	direction  float64 // +1 or -1, or 0 until end differs from t
	previous   float64 // the start of the last step
	newest     float64 // its end, which is t unless an event cut it short
	h          float64 // its size
	order      int     // its order, or 0 if there is none
	degree     int     // that of its polynomial

	changes   []Change
	rejection error // why a step was last rejected
	err       error
}

// NewStepper returns a Stepper at T0, with consistent initial values. It
// ignores the settings Times and Dense, which belong to [Solve].
func NewStepper(p Problem, s *Settings) (*Stepper, error) {
	st, err := newStepper(p, s)
	if err != nil {
		return nil, &Error{T: p.T0, Err: err}
	}
	st.begin()
	if st.err != nil {
		return nil, st.err
	}
	return st, nil
}

// newStepper checks the input and allocates, but evaluates nothing.
func newStepper(p Problem, s *Settings) (*Stepper, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	n := len(p.Y0)
	settings, err := s.resolved(n)
	if err != nil {
		return nil, err
	}
	p.Events, p.NonNegative = slices.Clone(p.Events), slices.Clone(p.NonNegative)
	sys, err := newSystem(p, &settings)
	if err != nil {
		return nil, err
	}
	st := &Stepper{
		sys: sys, settings: settings, past: newHistory(n),
		events: newWatcher(p.Events),
		now:    newState(n), trial: newState(n), t: p.T0,
	}
	if settings.Method == BDF {
		st.method = newBDF(sys, &st.past, settings.MaxOrder)
	} else if st.method, err = newCollocation(sys, &st.past); err != nil {
		return nil, err
	}
	st.now.set(state{p.Y0, p.YP0})
	st.SetEnd(p.T1)
	return st, nil
}

// begin forgets the past and prepares to step from the current state.
func (s *Stepper) begin() {
	s.countInLabels()
	s.sys.clock.start = s.t
	s.previous, s.newest, s.h, s.order = s.t, s.t, 0, 0
	s.method.reset()
	s.changes = nil
	s.events.reset()
	if s.settings.KeepInitial {
		return
	}
	s.trial.set(s.now)
	if err := makeConsistent(s.sys, s.t, s.end, s.trial); err != nil {
		s.fail(err)
		return
	}
	s.changes = listChanges(s.now, s.trial)
	s.now, s.trial = s.trial, s.now
}

// fail records the first error.
func (s *Stepper) fail(cause error) {
	if cause != nil && s.err == nil {
		s.err = &Error{T: s.T(), H: s.method.nextStep(), Err: cause}
	}
}

// Step takes one step and reports whether it did. It returns false once T1 or
// a terminal event has been reached, or after a failure, which leaves the last
// accepted state in place.
func (s *Stepper) Step() bool {
	s.events.found = s.events.found[:0]
	if s.err != nil || s.t == s.end || s.events.stopped {
		return false
	}
	if s.sys.stats.Steps >= s.settings.MaxSteps {
		s.fail(s.outOfSteps())
		return false
	}
	err := s.primeEvents()
	if err == nil {
		err = s.advance()
	}
	if err == nil {
		err = s.findEvents()
	}
	s.fail(err)
	return err == nil
}

// outOfSteps is ErrMaxSteps, with the reason if steps are often rejected.
func (s *Stepper) outOfSteps() error {
	err := fmt.Errorf("%w: MaxSteps is %d", ErrMaxSteps, s.settings.MaxSteps)
	if n := s.sys.stats; 4*(n.ErrorTestFailures+n.NewtonFailures) > n.Steps {
		err = fmt.Errorf("%w, and many were rejected: %w", err, s.rejection)
	}
	return err
}

// Err returns the [*Error] that stopped the Stepper, or nil.
func (s *Stepper) Err() error { return s.err }

// T returns the current time. In a thin layer at the start, steps may be too
// short to change it.
func (s *Stepper) T() float64 { return s.sys.clock.label(s.t) }

// Y returns y at T. The slice is read-only, and valid until the next Step.
func (s *Stepper) Y() []float64 { return exposed(s.now.y) }

// YP returns y' at T. The slice is read-only, and valid until the next Step.
func (s *Stepper) YP() []float64 { return exposed(s.now.yp) }

// StepSize returns the size of the last step: negative in backward time, and
// zero before the first.
func (s *Stepper) StepSize() float64 { return s.h }

// Order returns the order of the last step, or zero before the first.
func (s *Stepper) Order() int { return s.order }

// Stats returns the work done so far.
func (s *Stepper) Stats() Stats { return s.sys.stats }

// Changes returns what was altered to make the values consistent, at the start
// or the latest Restart.
func (s *Stepper) Changes() []Change { return s.changes }

// Interpolate sets y and yp to the solution and its slope at t, which must lie
// within the last step. Either slice may be nil.
func (s *Stepper) Interpolate(y, yp []float64, t float64) error {
	err := checkOutput(y, yp, len(s.now.y))
	from, to := s.sys.clock.label(s.previous), s.T()
	slack := 4 * eps * max(math.Abs(from), math.Abs(to))
	if !(t >= min(from, to)-slack && t <= max(from, to)+slack) {
		err = invalid("time %g lies outside the last step, from %g to %g", t, from, to)
	}
	if err != nil {
		return &Error{T: to, Err: err}
	}
	at := s.stateAt(s.timeOf(t))
	copy(y, at.y)
	copy(yp, at.yp)
	return nil
}

func checkOutput(y, yp []float64, n int) error {
	if y != nil && len(y) != n || yp != nil && len(yp) != n {
		return invalid("y and yp have %d and %d elements; each must be nil or have %d", len(y), len(yp), n)
	}
	return nil
}

// stateAt returns the state at a time within the last step, in work space.
func (s *Stepper) stateAt(t float64) state {
	if t == s.t || s.order == 0 {
		return s.now
	}
	s.past.evaluate(s.trial.y, s.trial.yp, s.degree, t-s.newest)
	clipNegatives(s.trial.y, s.sys.NonNegative)
	return s.trial
}

func clipNegatives(y []float64, components []int) {
	for _, i := range components {
		y[i] = max(y[i], 0)
	}
}
