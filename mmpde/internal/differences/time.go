package differences

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A clock relates the integrator's time s to the problem's time t.
//
// Near a blow-up, steps fall far below the spacing of doubles at t. So s goes
// back to zero after every step, and t is kept here as a compensated sum.
//
// A blow-up is also smoothest in a time that slows down as the monitor grows
// (Sundman's transformation). Then dt/ds is the time scale, and the t that has passed
// within a step is one of the unknowns.
type clock struct {
	high, low float64 // t where s is zero, as a sum of two parts
	rescaled  bool
	reference float64 // the monitor's initial sum over the nodes
	instant   float64 // a time in which the initial state changes only slightly
}

// read returns t after a further dt.
func (c *clock) read(dt float64) float64 { return c.high + (c.low + dt) }

// until returns the time that remains before t.
func (c *clock) until(t float64) float64 { return (t - c.high) - c.low }

// advance adds dt by Knuth's two-sum.
func (c *clock) advance(dt float64) {
	sum := c.high + dt
	part := sum - c.high
	c.low += (c.high - (sum - part)) + (dt - part)
	c.high = sum
}

// timeScale returns dt/ds, given the sum of the monitor over the nodes. Unlike the
// monitor's largest value, the sum is smooth.
func (c *clock) timeScale(monitorSum float64) float64 {
	if !c.rescaled {
		return 1
	}
	return c.reference / (restingShare*c.reference + (1-restingShare)*monitorSum)
}

// restingShare keeps the time scale bounded when the solution decays.
const restingShare = 0.5

// rescalesTime reports whether a run should use Sundman's transformation: its
// monitor must be one that grows like 1/(t* − t).
// Nothing may then hang on t itself, and an end must have a slot for the clock.
func (c *coupled) rescalesTime() bool {
	m, s := c.model, c.config
	timed := !c.schedule.lastLeg() || c.schedule.pulsed() || s.MaxStep > 0 || m.Ends != nil
	return m.Endless() && !m.Given && s.Monitor.Derivatives == 0 && !timed && !m.Periodic
}

// A schedule cuts a run into legs at its jumps in time, and keeps the steps short
// within its pulses.
type schedule struct {
	// The present leg runs from one time to another. The problem's functions are
	// called at no time past latest, so that they do not see the jump at its end.
	from, to, latest float64
	t1               float64
	jumps            []float64 // from the end of this leg on
	// The patches that have not begun, in order, and those that have not ended.
	waiting, active []model.Patch
	// jumped says that the leg starts at a jump.
	jumped bool
}

func newSchedule(f model.Features, t0, t1 float64) schedule {
	first, _ := slices.BinarySearch(f.Jumps, t0)
	s := schedule{to: t0, t1: t1, jumps: f.Jumps[first:]}
	for _, p := range f.Patches {
		if p.T1 > p.T0 && p.T1 > t0 && p.T0 < t1 {
			s.waiting = append(s.waiting, p)
		}
	}
	s.nextLeg()
	return s
}

// nextLeg starts a leg where the last one ended. None is so short that t could
// not tell its ends apart.
func (s *schedule) nextLeg() {
	const apart = 16 * num.Epsilon
	s.from, s.jumped = s.to, false
	for len(s.jumps) > 0 && s.jumps[0]-s.from <= apart*math.Abs(s.from) && s.jumps[0] < s.t1 {
		s.from, s.jumps, s.jumped = s.jumps[0], s.jumps[1:], true
	}
	s.to, s.latest = s.t1, s.t1
	if len(s.jumps) == 0 || s.jumps[0] > s.t1 {
		return
	}
	s.latest = math.Nextafter(s.jumps[0], math.Inf(-1))
	if s.t1-s.jumps[0] > apart*math.Abs(s.jumps[0]) {
		s.to = s.jumps[0]
	}
}

func (s *schedule) lastLeg() bool { return s.to == s.t1 }

// pulsed reports whether a patch may yet limit a step.
func (s *schedule) pulsed() bool {
	brief := func(p model.Patch) bool { return !math.IsInf(p.Duration, 1) }
	return slices.ContainsFunc(s.active, brief) || slices.ContainsFunc(s.waiting, brief)
}

// longestStep moves on to the time t, and returns the longest step that is sure
// to sample every pulse.
func (s *schedule) longestStep(t float64) float64 {
	for len(s.waiting) > 0 && s.waiting[0].T0 <= t {
		s.active, s.waiting = append(s.active, s.waiting[0]), s.waiting[1:]
	}
	s.active = slices.DeleteFunc(s.active, func(p model.Patch) bool { return p.T1 < t })
	longest := math.Inf(1)
	for _, p := range s.active {
		longest = min(longest, p.Duration)
	}
	for _, p := range s.waiting {
		if p.T0-t >= longest {
			break
		}
		longest = min(longest, p.T0-t+min(p.Duration, p.T1-p.T0))
	}
	return longest
}
