package differences

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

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
