package meshplot

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/movingmesh/movingmesh/mmpde"
)

// How many states make a smooth curve against time, and a picture with about one
// for each row of pixels.
const curveStates, pictureStates = 100, 300

// stateAt returns the state of a run at t, if that can be had.
func stateAt(sol *mmpde.Solution, t float64) (mmpde.Frame, bool) {
	frames := sol.Frames
	j := sort.Search(len(frames), func(j int) bool { return frames[j].T > t }) - 1
	switch {
	case j >= 0 && frames[j].T == t:
		return frames[j], true
	case j < 0 || j == len(frames)-1:
		return mmpde.Frame{}, false
	}
	if states := replay(sol, frames[j:j+2], []float64{t}); states != nil {
		return states[0], true
	}
	return mmpde.Frame{}, false
}

// replay returns the states at some times between two frames, or nil.
//
// That calls the problem's functions again. By now they may read other parameters,
// or the user may have edited the frames. So the states count only if they lead from
// the one frame to the other. A figure can do without them, and must not hang, so it
// gives up when a part of the run takes far longer than the whole did.
func replay(sol *mmpde.Solution, ends []mmpde.Frame, times []float64) []mmpde.Frame {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second+10*sol.Stats.Elapsed)
	defer cancel()
	// At the next frame's own time, AtTimes would just return that frame.
	states, err := sol.AtTimes(ctx, append(slices.Clip(times), lerp(ends[0].T, ends[1].T, 1-1e-6)))
	var jumps []float64
	if sol.Estimate.MeanError != 0 && len(ends[1].X) > 0 { // One may be just leaving.
		jumps = append(ends[1].Jumps(), ends[1].X[0], ends[1].X[len(ends[1].X)-1])
	}
	if err != nil || !alike(states[len(times)], ends[1], sizesOf(ends), jumps...) {
		return nil
	}
	return states[:len(times)]
}

// fill adds states between the frames of moving elements, whose steps are too
// long to draw as straight lines. About n of them are then spread along a time
// axis, or along the part of it that is shown if that is not nil.
func fill(sol *mmpde.Solution, frames []mmpde.Frame, c clock, shown *span, n int) []mmpde.Frame {
	if !slices.ContainsFunc(frames, hasElements) {
		return frames
	}
	a, times := c.axis(), c.times(frames)
	var whole span
	for _, t := range times {
		if a.shows(t) {
			whole.include(t)
		}
	}
	if shown != nil {
		whole.lo, whole.hi = max(whole.lo, shown.lo), min(whole.hi, shown.hi)
	}
	wanted := make([]float64, n)
	for i := range wanted {
		wanted[i] = a.between(whole, (float64(i)+0.5)/float64(n))
	}
	if a.reversed {
		slices.Reverse(wanted)
	}
	filled := frames[:1:1]
	for j := 1; j < len(frames); j++ {
		var inside []float64
		for ; len(wanted) > 0 && (wanted[0] < times[j]) != a.reversed; wanted = wanted[1:] {
			inside = append(inside, frames[j-1].T+math.Abs(wanted[0]-times[j-1]))
		}
		inside = slices.DeleteFunc(slices.Compact(inside), func(t float64) bool { return t <= frames[j-1].T || t >= frames[j].T })
		if len(inside) >= 2 { // Otherwise the step is short enough.
			filled = append(filled, replay(sol, frames[j-1:j+1], inside)...)
		}
		filled = append(filled, frames[j])
	}
	return filled
}

// sizesOf returns the range of x, and then of each component, over the frames.
func sizesOf(frames []mmpde.Frame) []span {
	sizes := make([]span, 1+len(frames[0].U))
	for _, f := range frames {
		for k, values := range append([][]float64{f.X}, f.U...) {
			for i := 0; i < len(values) && k < len(sizes); i++ {
				sizes[k].include(values[i])
			}
		}
	}
	return sizes
}

// alike reports whether two frames would look the same in a figure that has
// room for the given ranges. It passes over jumps, where the least shift changes a value wholly.
func alike(a, b mmpde.Frame, sizes []span, jumps ...float64) bool {
	const visible = 0.02 // of a range
	if len(a.X) < 2 || len(b.X) < 2 || len(a.U)+1 != len(sizes) || len(b.U) != len(a.U) {
		return false
	}
	near := func(v, w float64, s span) bool {
		return math.Abs(v-w) <= visible*(s.hi-s.lo)+1e-6*math.Abs(s.hi)
	}
	left, right := b.X[0], b.X[len(b.X)-1]
	if a.Period == 0 && (!near(a.X[0], left, sizes[0]) || !near(a.X[len(a.X)-1], right, sizes[0])) {
		return false
	}
	onJump := func(x float64) bool {
		return slices.ContainsFunc(jumps, func(jump float64) bool {
			return math.Abs(math.Remainder(x-jump, cmp.Or(b.Period, math.Inf(1)))) < visible/10*(right-left)
		})
	}
	for k, u := range a.U {
		if len(u) != len(a.X) || len(b.U[k]) != len(b.X) {
			return false
		}
		for i, x := range a.X {
			if a.Period == 0 {
				x = min(max(x, left), right)
			}
			other, _, err := b.Eval(k, x)
			if err != nil || !near(u[i], other, sizes[k+1]) && !onJump(x) {
				return false
			}
		}
	}
	return true
}
