package differences

import "github.com/movingmesh/movingmesh/mmpde/internal/run"

// Seek sets the grid, the monitor and τ to a point of the last step.
func (s *Solver) Seek(point float64) error {
	c := s.system
	if point >= s.s1 {
		point = s.s1
		copy(s.y, s.stepper.Y())
		copy(s.yp, s.stepper.YP())
	} else if err := s.stepper.Interpolate(s.y, s.yp, point); err != nil {
		return err
	}
	err := c.prepare(point, s.y, s.yp)
	s.ago, s.stale = c.passed(s.s1, s.stepper.Y())-c.passed(point, s.y), false
	s.peak, s.max = s.grid.largest()
	return err
}

// When returns the point of the last step at the time t.
func (s *Solver) When(t float64) float64 {
	c := s.system
	if c.clock.rescaled {
		return run.Locate(s, s.s0, s.s1, func() float64 { return s.y[c.clockSlot()] - c.clock.until(t) })
	}
	return min(max(c.clock.until(t), s.s0), s.s1)
}

// Now returns the gist of the state in view.
func (s *Solver) Now() run.Instant {
	t := s.grid.t
	if s.atJump && s.ago == 0 {
		t = s.system.schedule.to
	}
	return run.Instant{T: t, Ago: s.ago, Max: s.max, Tau: s.system.tau}
}

// Values returns u at the nodes.
func (s *Solver) Values() run.Values {
	c := s.system
	return run.Values{U: s.grid.u, Peak: s.peak, AbsTol: c.scales.absTol, RelTol: c.config.RelTol, Moment: c.clock.instant}
}

// Capture copies the state in view into f, and labels it with the time t.
func (s *Solver) Capture(f *Frame, t float64) error {
	c := s.system
	if s.stale {
		if err := c.density.update(); err != nil {
			return err
		}
		s.stale = false
	}
	f.capture(c.density)
	f.T, f.Tau, f.Speed = t, c.tau, c.meshSpeed()
	return nil
}
