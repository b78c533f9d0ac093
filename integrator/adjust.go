package integrator

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Restart begins afresh from y and yp at the current time, as is needed after
// a jump in the solution or the equations, and to go on past a terminal event.
// A nil slice keeps the current values. They are made consistent as at T0.
// Restart does not revive a Stepper that has failed.
func (s *Stepper) Restart(y, yp []float64) error {
	if y == nil {
		y = s.now.y
	}
	s.fail(s.sys.validateState("y", y, "yp", yp))
	if s.err == nil {
		s.now.set(state{y, yp})
		s.begin()
	}
	return s.err
}

// SetEnd moves T1, which may already have been reached. It must not lie behind
// the current time.
func (s *Stepper) SetEnd(t1 float64) {
	if math.IsNaN(t1) || (t1-s.T())*s.direction < 0 {
		s.fail(invalid("SetEnd(%g) does not lie ahead of the current time, %g", t1, s.T()))
		return
	}
	c := &s.sys.clock
	if t1 == s.T() || s.t == s.end || (t1-c.origin-s.t)*s.direction <= 0 {
		s.countInLabels() // the two clocks must agree on whether any time is left
	}
	c.end, s.end = t1, t1-c.origin
	if s.end != s.t {
		s.direction = math.Copysign(1, s.end-s.t)
	}
}

// ShiftTime relabels the current time as T()+dt, and T1 likewise. The problem's
// functions see the new labels. Calling ShiftTime(-T()) after each step lets
// steps become as small as 1e-300, where they would be lost in the rounding of t.
func (s *Stepper) ShiftTime(dt float64) {
	if !finite(s.T() + dt) {
		s.fail(invalid("ShiftTime(%g) does not give a finite time", dt))
		return
	}
	c := &s.sys.clock
	if c.origin == 0 {
		s.moveTimes(dt)
	} else { // in one move, which keeps the digits of a short step
		now := s.T() + dt
		s.moveTimes(now - s.t)
		s.t, s.end, c.origin = now, c.end+dt, 0
	}
	c.start, c.end = c.start+dt, s.end
}

// ShiftState adds delta to y, now and throughout the past, without a restart.
// It serves to move an origin: the residual must change to match.
func (s *Stepper) ShiftState(delta []float64) {
	// The sum is a quick test that all are finite.
	if len(delta) != len(s.now.y) || !finite(floats.Sum(delta)) {
		s.fail(validateVector("delta", delta, len(s.now.y)))
		if s.err != nil {
			return
		}
	}
	floats.Add(s.past.row(0)[:len(delta)], delta)
	floats.Add(s.now.y, delta)
	if s.sys.sketched() {
		floats.Add(s.sys.anchorState.y, delta)
	}
}
