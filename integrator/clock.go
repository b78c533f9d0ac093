package integrator

import "math"

// A clock relates the solver's time to the labels that the user sees.
//
// They are the same until a step fails for being shorter than the rounding of
// t, soon after a start. Time is then counted from that start, so that an
// initial layer is resolved as well from any T0 as from zero.
type clock struct {
	origin     float64 // the label of the solver's time zero
	start, end float64 // the labels of the latest start, and of T1
}

func (c *clock) label(t float64) float64 {
	switch {
	case c.origin == 0:
		return t
	case t == c.end-c.origin:
		return c.end
	}
	return c.origin + t
}

// countFromStart moves the origin to the latest start, if that makes time
// finer, and reports whether it did.
func (s *Stepper) countFromStart() bool {
	c := &s.sys.clock
	if c.origin != 0 || !(math.Abs(s.t-c.start) < math.Abs(c.start)/4) {
		return false
	}
	c.origin = c.start
	s.moveTimes(-c.origin)
	return true
}

// countInLabels undoes countFromStart.
func (s *Stepper) countInLabels() {
	if c := &s.sys.clock; c.origin != 0 {
		now := s.T()
		s.moveTimes(c.origin)
		s.t, s.end, c.origin = now, c.end, 0
	}
}

func (s *Stepper) moveTimes(dt float64) {
	s.t += dt
	s.end += dt
	s.previous += dt
	s.newest += dt
	s.sys.anchorTime += dt
}

// timeOf returns the solver's time for a label of the last step. Many times
// may share a label; T stands for the latest.
func (s *Stepper) timeOf(label float64) float64 {
	origin := s.sys.clock.origin
	switch {
	case origin == 0:
		return label
	case label == s.T():
		return s.t
	}
	return min(max(label-origin, min(s.previous, s.t)), max(s.previous, s.t))
}
