package elements

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A clock keeps the time, and knows what a step must not pass.
type clock struct {
	now    num.Sum // Near a singularity, steps fall far below the spacing of doubles at t.
	t0, t1 float64
	// What is still to come, in order: the times at which the result is judged, of
	// which T1 is the last, and those at which the problem jumps.
	judged, jumps []float64
	patches       []model.Patch
	// The user's functions see only times between these, and so only one side of a jump.
	earliest, latest float64
}

func newClock(m *model.Model, features model.Features, times []float64) *clock {
	c := &clock{t0: m.T0, t1: m.T1, patches: slices.Clone(features.Patches), earliest: math.Inf(-1)}
	c.now.Set(m.T0)
	outside := func(t float64) bool { return !(t > m.T0 && t < m.T1) }
	c.judged = append(slices.DeleteFunc(slices.Clone(times), outside), m.T1)
	c.jumps = slices.DeleteFunc(slices.Clone(features.Jumps), func(t float64) bool { return !(t >= m.T0 && t <= m.T1) })
	for i, t := range c.jumps {
		// A step of a few doubles would serve nothing, so the jump comes that much early or late.
		if j, _ := slices.BinarySearch(c.judged, t-hair(t)); c.judged[j] <= t+hair(t) {
			c.jumps[i] = c.judged[j]
		}
	}
	c.passJump()
	return c
}

func (c *clock) t() float64 { return c.now.Plus(0) }

func (c *clock) elapsed() float64 { return -c.now.Until(c.t0) }

// within returns the time to give the user's functions, dt from now.
func (c *clock) within(dt float64) float64 { return min(max(c.now.Plus(dt), c.earliest), c.latest) }

// passJump reports whether a jump has been reached, and moves on to its far side.
func (c *clock) passJump() (jumped bool) {
	for len(c.jumps) > 0 && c.now.Until(c.jumps[0]) <= hair(c.jumps[0]) {
		c.earliest, c.jumps, jumped = c.jumps[0]+2*hair(c.jumps[0]), c.jumps[1:], true
	}
	c.latest = c.t1
	if len(c.jumps) > 0 {
		c.latest = c.jumps[0] - 2*hair(c.jumps[0])
	}
	return jumped
}

// hair is the distance within which two times count as one.
func hair(t float64) float64 { return 2*num.Epsilon*math.Abs(t) + 1e-300 }

// nextStop returns the next time that a step must end on.
func (c *clock) nextStop() float64 {
	if len(c.jumps) > 0 {
		return min(c.jumps[0], c.judged[0])
	}
	return c.judged[0]
}

// limit shortens a step so that it samples every pulse, and says whether it ends on the next stop.
func (c *clock) limit(dt float64) (_ float64, lands bool) {
	for _, p := range c.patches {
		wait := c.now.Until(p.T0)
		if wait >= dt {
			break
		}
		if c.now.Until(p.T1) >= 0 {
			dt = min(dt, max(wait, 0)+p.Duration)
		}
	}
	switch left := c.now.Until(c.nextStop()); {
	case left <= dt:
		return left, true
	case left < 2*dt: // Two even steps are better than a long one and a sliver.
		return left / 2, false
	}
	return dt, false
}

// meeting appends to dst the patches with a width that a step dt meets.
func (c *clock) meeting(dst []model.Patch, dt float64) []model.Patch {
	for _, p := range c.patches {
		if c.now.Until(p.T0) > dt {
			break
		}
		if c.now.Until(p.T1) >= 0 && num.Finite(p.Width) {
			dst = append(dst, p)
		}
	}
	return dst
}

// advance moves on by a step.
func (c *clock) advance(dt float64, lands bool) {
	if stop := c.nextStop(); lands {
		c.now.Set(stop)
	} else {
		c.now.Add(dt)
	}
	for len(c.judged) > 1 && c.now.Until(c.judged[0]) <= 0 {
		c.judged = c.judged[1:]
	}
	begun := 0
	for begun < len(c.patches) && c.now.Until(c.patches[begun].T0) <= 0 {
		begun++
	}
	// Drop those that are over, keeping the order, at a cost that does not grow with those to come.
	first := begun
	for i := begun - 1; i >= 0; i-- {
		if c.now.Until(c.patches[i].T1) > 0 {
			first--
			c.patches[first] = c.patches[i]
		}
	}
	c.patches = c.patches[first:]
}
