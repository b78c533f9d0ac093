package integrator

import (
	"fmt"
	"math"
)

const (
	// maxFailures limits the attempts at one step. Near t = 0 rounding alone
	// would allow hundreds.
	maxFailures = 40

	// tinyStep is the smallest step at t = 0. It leaves room for 1/h.
	tinyStep = 1e-300

	// maxDeficit is how far below zero a NonNegative component may end, in
	// tolerances, and be put back rather than have the step rejected.
	maxDeficit = 0.1
)

// A method makes the steps that a Stepper plans.
type method interface {
	// reset forgets the past.
	reset()

	// nextStep is the size of the step to try, or zero before the first.
	nextStep() float64

	// attempt steps from the state at t0 to one at t1. It returns errAccuracy
	// if that fails the error test.
	attempt(t0, t1 float64, from, to state) error

	// accept takes the last attempt into the history. It returns the order of
	// the step, and the degree of the history's polynomial.
	accept(to state, afterFailure bool) (order, degree int)

	// reject shortens a step that has now failed so many times.
	reject(failures int)
}

// advance takes one step, trying shorter ones until one is accepted.
func (s *Stepper) advance() error {
	if err := s.sys.tol.update(s.now.y); err != nil {
		return err
	}
	if s.sys.tol.rounding > 1 {
		return invalid("the tolerances are below the rounding error of y; raise them at least %.2g times", 10*s.sys.tol.rounding)
	}
	if math.Abs(s.end-s.t) < tinyStep { // too short for y to change
		s.h, s.previous, s.t = s.end-s.t, s.t, s.end
		return nil
	}
	if math.Abs(s.t) > math.Abs(s.sys.clock.origin)/2 {
		s.countInLabels() // they are as fine by now
	}
	err := s.tryUntilAccepted()
	if err == errNoStepLeft && s.countFromStart() {
		if s.order == 0 {
			s.method.reset()
		}
		err = s.tryUntilAccepted()
	}
	if err == errNoStepLeft {
		return fmt.Errorf("%w: %w", ErrStepTooSmall, s.rejection)
	}
	return err
}

func (s *Stepper) tryUntilAccepted() error {
	for failures := 0; ; {
		t := s.plan()
		if !finite(t) {
			return invalid("time overflowed before any event ended the solve")
		}
		err := s.method.attempt(s.t, t, s.now, s.trial)
		if err == nil && t == s.end && firstNotFinite(s.trial.y) >= 0 {
			err = errResidual // any earlier, the next step would notice
		}
		if err == nil {
			s.accept(t, failures > 0)
			return nil
		}
		failures++
		if err = s.reject(err, failures); err != nil {
			return err
		}
	}
}

// minStep is the shortest step that the rounding of t leaves meaningful.
func (s *Stepper) minStep() float64 { return max(4*eps*math.Abs(s.t), tinyStep) }

// firstStep is a step over which y moves by about its tolerance.
func (s *Stepper) firstStep() float64 {
	if s.settings.FirstStep > 0 {
		return s.settings.FirstStep
	}
	h := min(1e-3*math.Abs(s.end-s.t), 0.5/s.sys.tol.norm(s.now.yp))
	if !finite(h) {
		h = 1e-6 // nothing gives a scale of time; the error test will find one
	}
	return max(h, 100*s.minStep())
}

// plan fits the method's step to the limits, and returns the time at which it
// ends. Its size is taken from that as rounded, so that formula and clock agree.
func (s *Stepper) plan() float64 {
	h := math.Abs(s.method.nextStep())
	if h == 0 {
		h = s.firstStep()
	}
	if s.settings.MaxStep > 0 {
		h = min(h, s.settings.MaxStep)
	}
	h = max(h, s.minStep())
	if left := math.Abs(s.end - s.t); left > h+s.minStep()/2 {
		// Two equal steps to the end are better than a full one and a sliver.
		return s.t + s.direction*min(h, left/2)
	}
	return s.end
}

// accept moves to the trial point.
func (s *Stepper) accept(t float64, afterFailure bool) {
	s.order, s.degree = s.method.accept(s.trial, afterFailure)
	s.now, s.trial = s.trial, s.now
	s.h, s.previous, s.t, s.newest = t-s.t, s.t, t, t
	s.sys.stats.Steps++
}

// reject shortens a step that failed for the given reason, or returns the
// error that ends the solve.
func (s *Stepper) reject(reason error, failures int) error {
	if !recoverable(reason) {
		return reason
	}
	if reason == errAccuracy {
		s.sys.stats.ErrorTestFailures++
	} else {
		s.sys.stats.NewtonFailures++
	}
	s.rejection = reason
	s.method.reject(failures)
	if failures == maxFailures || math.Abs(s.method.nextStep()) < s.minStep() {
		return errNoStepLeft
	}
	return nil
}
