package meshplot

import (
	"errors"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
)

// framesOf returns the frames given as an option, or else all the solution's.
// It notes a run that ended badly, lest its picture pass for a good one.
func (f *figure) framesOf(sol *mmpde.Solution) ([]mmpde.Frame, error) {
	frames := f.frames
	switch {
	case f.has(framesGiven):
	case sol == nil:
		return nil, errors.New("the solution is nil: see the error from Solve")
	default:
		frames = sol.Frames
		if len(frames) == 0 {
			frames = sol.Snapshots
		}
		frames = afterPointMass(sol, frames)
	}
	if len(frames) == 0 {
		return nil, errors.New("there are no frames to draw")
	}
	f.noteEnding(run{sol: sol})
	return frames, nil
}

func (f *figure) noteEnding(r run) {
	if r.sol == nil {
		return
	}
	switch r.sol.Status {
	case mmpde.Failed:
		f.note(r.name() + " failed before its end")
	case mmpde.Cancelled:
		f.note(r.name() + " was cancelled")
	case mmpde.PeakLost:
		f.note(r.name() + " lost the peak")
	}
}

func (r run) name() string { return nameOr(r.label, "the run") }

// blowsUp reports whether the frames know their distance from a singularity.
func blowsUp(frames []mmpde.Frame) bool {
	return slices.ContainsFunc(frames, func(f mmpde.Frame) bool { return isTimeLeft(f.TimeLeft) })
}

func isTimeLeft(v float64) bool { return v > 0 && finite(v) }

// chooseFrames returns about n states of a run, the first and last among them. The
// others are at round times until the solution settles. In a blow-up, and where
// the run cannot be replayed, they are frames that spread picks.
func chooseFrames(sol *mmpde.Solution, frames []mmpde.Frame, n int) []mmpde.Frame {
	first, last := frames[0], frames[len(frames)-1]
	if blowsUp(frames) {
		return spread(frames, n)
	}
	times := axes.RoundValues(first.T, busyUntil(frames).T, n)
	if len(times) == 0 {
		return spread(frames, n)
	}
	picked := []mmpde.Frame{first}
	for _, t := range times {
		frame, ok := stateAt(sol, t)
		if !ok {
			return spread(frames, n)
		}
		picked = append(picked, frame)
	}
	return append(picked, last)
}

// spread picks at most n frames, the first and last among them. They are near
// evenly spaced times until the solution settles, or in a blow-up near evenly
// spaced values of log(t* − t).
func spread(frames []mmpde.Frame, n int) []mmpde.Frame {
	if len(frames) <= n {
		return frames
	}
	first, last := frames[0], frames[len(frames)-1]
	clock := func(f mmpde.Frame) float64 { return f.T }
	end := last
	if isTimeLeft(first.TimeLeft) && isTimeLeft(last.TimeLeft) {
		clock = func(f mmpde.Frame) float64 { return -math.Log(f.TimeLeft) }
	} else {
		end = busyUntil(frames)
	}
	picked, i := []mmpde.Frame{first}, 0
	for k := 1; k < n-1; k++ {
		target, previous := lerp(clock(first), clock(end), float64(k)/float64(n-1)), i
		for i+1 < len(frames) && math.Abs(clock(frames[i+1])-target) <= math.Abs(clock(frames[i])-target) {
			i++
		}
		if i > previous && i < len(frames)-1 {
			picked = append(picked, frames[i])
		}
	}
	return append(picked, last)
}

// busyUntil returns the frame from which on nothing changes visibly, if that is
// in the first half of the run, and otherwise the last.
func busyUntil(frames []mmpde.Frame) mmpde.Frame {
	first, last, sizes := frames[0], frames[len(frames)-1], sizesOf(frames)
	for j := len(frames) - 2; j >= 0; j-- {
		if !alike(frames[j], last, sizes) || !alike(last, frames[j], sizes) {
			if calm := frames[j+1]; calm.T < lerp(first.T, last.T, 0.5) {
				return calm
			}
			break
		}
	}
	return last
}

// A clock is a choice of time axis.
type clock Flag

func (f *figure) clock(blowup bool) (clock, error) {
	switch flag := f.choice(AgainstTime, AgainstLogTime, AgainstTimeLeft); {
	case flag == AgainstTimeLeft && !blowup:
		return "", errors.New("t* − t is not known, as the run did not end in a blow-up")
	case flag != "":
		return clock(flag), nil
	case blowup:
		return clock(AgainstTimeLeft), nil
	}
	return clock(AgainstTime), nil
}

func (c clock) axis() axis {
	if Flag(c) == AgainstTimeLeft {
		return axis{label: "t* − t", log: true, reversed: true, tight: true}
	}
	return axis{label: "t", log: Flag(c) == AgainstLogTime, tight: true}
}

func (c clock) read(t, timeLeft float64) float64 {
	if Flag(c) == AgainstTimeLeft {
		return timeLeft
	}
	return t
}

func (c clock) times(frames []mmpde.Frame) []float64 {
	times := make([]float64, len(frames))
	for i, frame := range frames {
		times[i] = c.read(frame.T, frame.TimeLeft)
	}
	return times
}
