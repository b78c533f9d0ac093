package elements

import "math"

// A controller chooses the length of the steps, and remembers how it has gone since the
// last start: steps that keep shrinking are the first sign of a singularity.
type controller struct {
	// dt is the step to try next.
	dt float64
	// The last accepted step and its error, or 0 if they are no guide to the next.
	lastDt, lastError float64
	// refused is the error in t that the last try failed on, or 0.
	refused float64
	// slowed says that a step has been far shorter than the longest. From then on,
	// recent is the last step, but recovers only by degrees.
	longest, recent float64
	slowed          bool
}

func stepFactor(timeError float64) float64 { return 0.85 * math.Pow(timeError, -0.2) }

// retry sets the step after one that failed for another reason than its error in t.
func (p *controller) retry(dt float64) { p.dt, p.lastDt, p.refused = dt, 0, 0 }

// futile reports whether an error in t is small, and grew as the step was cut. It is then
// that of a wave which the elements made themselves. A long step damps it, and ever
// shorter ones would only resolve it.
func (p *controller) futile(timeError float64) bool {
	return p.refused > 0 && timeError > p.refused && timeError < 4
}

// accept sets the step after a good one, which would have been free long had it not
// had to stop somewhere. Reusable says that the Newton matrix could serve again.
func (p *controller) accept(dt, free, timeError float64, laboured, reusable bool) {
	if timeError > 1 { // Cutting it was futile.
		timeError = 0.3
	}
	timeError, p.refused = max(timeError, 1e-5), 0
	factor := stepFactor(timeError)
	if p.lastDt > 0 && timeError > 0.01 { // Gustafsson's rule foresees steps that keep shrinking.
		factor *= min(dt/p.lastDt*math.Pow(max(p.lastError, 0.01)/timeError, 0.2), 1)
	}
	if laboured {
		factor = min(factor, 1.2)
	}
	if reusable && factor > 0.9 && factor < 1.15 {
		factor = 1
	}
	if next := dt * max(factor, 0.2); dt < p.dt && factor > 1 { // It was cut short.
		p.dt, p.lastDt = min(max(next, p.dt), max(100*dt, p.longest)), 0
	} else {
		p.dt, p.lastDt, p.lastError = next, dt, timeError
	}
	p.longest = max(p.longest, dt)
	p.slowed = p.slowed || 10*free < p.longest
	if p.slowed {
		free = min(free, 1.3*p.recent)
	}
	p.recent = free
}

// narrow is the share of the interval below which errors are forgiven early in a run.
const narrow = 1e-3

// adjust fits the tolerance to a step dt.
//
// An error confined to a width h spreads out or is left behind, so it counts by its
// integral: in full only as a time draws near at which the result is judged, or once
// the steps shrink towards a singularity. Without this, a jump could never be passed.
func (s *Solver) adjust(dt float64) {
	t, p, share := s.scales, &s.controller, 1.0
	if left := s.clock.now.Until(s.clock.judged[0]) - dt; left < s.horizon {
		share = max(math.Sqrt(max(left, 0)/s.horizon), 10*s.options.Tolerance)
	}
	t.forgiven = max(narrow*share*s.mesh.length(), 1e-300)
	if s.stepper.linear.jumps {
		t.forgiven = meanShare * s.mesh.length()
	}
	t.forgivenRough = 100 * t.forgiven
	// The edge of a porous medium slows the steps too, but does not make u grow.
	if s.options.Singular && p.slowed && (!s.degenerate || s.growth() > 10) {
		t.forgiven = 1e-300
	}
	t.hurried, t.focus, t.tails = s.options.Singular && 100*p.recent < p.longest, 1, false
	switch {
	case !t.hurried:
	case s.growth() > 1.5: // The singularity holds most of u's variation, so that is a fit yardstick.
		t.tails = !s.dispersive // Waves only leave the peak, and are costly to follow.
	case !s.degenerate:
		t.focus = 100 * p.recent / p.longest
	}
}

// memory returns the least share of its variation that an unknown keeps after a step dt.
// An oscillation that passes through zero has not decayed, however short the steps there.
func (s *Solver) memory(dt float64) float64 {
	if s.options.Singular {
		return 0.1
	}
	return max(1-3*dt/s.controller.longest, 0.1)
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
	forgiven := s.controller.slowed && s.mesh.nodes[s.mesh.finest()].width < s.scales.forgiven
	for k := 0; forgiven && k < s.form.n; k++ {
		if y := &s.scales.sticks[k]; y.now > 1e3*y.first && y.first > 0 && s.evolves(k) {
			return true
		}
	}
	// A wave that breaks shortens the steps too, but its layer will end that.
	return s.stepper.linear.layer == 0 && s.controller.recent < 1e-6*s.controller.longest
}
