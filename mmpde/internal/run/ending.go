package run

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
)

// ErrStalled means that the steps became too short to get anywhere.
var ErrStalled = errors.New("the run stalled")

// A blow-up with no Stop ends when the time left, over the time elapsed, is
// negligible, or is small and the peak is fragile.
const (
	negligibleTimeLeft = 1e-12
	SmallTimeLeft      = 1e-6
)

// ending looks for the ends that no mark asked for: the method's own, a blow-up, a
// steady state and a stall. Sampled says that the time left has just been estimated.
func (l *loop[F]) ending(step Step, sampled bool) (Status, error) {
	switch {
	case step.End != "":
		return step.End, nil
	case sampled && l.blownUp():
		return BlewUp, nil
	case l.settled():
		return NoBlowup, nil
	case l.stall.count(step):
		l.watch.Inspect(l.method)
		return "", l.stall.judge(l.elapsed(), l.now.Max, l.watch.Verdict(), l.plan.endless())
	}
	return "", nil
}

func (l *loop[F]) settled() bool {
	awaited := len(l.marks.times) > 0 || l.elapsed() < l.plan.Busy
	return l.plan.endless() && !awaited && l.steady.settled(l.method.Values(), l.elapsed(), l.now.Max)
}

func (l *loop[F]) blownUp() bool {
	if l.plan.Stop > 0 || l.plan.ToRoundOff || len(l.marks.levels) > 0 {
		return false
	}
	verdict := l.watch.Verdict()
	left := verdict.TimeLeft / l.sinceJump()
	return left > 0 && (left < cmp.Or(l.plan.StopFraction, negligibleTimeLeft) || left < SmallTimeLeft && verdict.Fragile)
}

// sinceJump returns the time since the last jump, or since the start. Beside all the
// time before it, the quick response to a jump would pass for the end of a blow-up.
func (l *loop[F]) sinceJump() float64 {
	since := l.elapsed()
	passed, at := slices.BinarySearch(l.plan.Jumps, l.now.T)
	if at {
		return 0
	} else if passed > 0 {
		since = min(since, l.now.T-l.plan.Jumps[passed-1])
	}
	return since
}

// classify decides what a failure means.
func (l *loop[F]) classify(err error) (Status, error) {
	// The integrator's own time and step would mean nothing to the reader.
	if failure := (*integrator.Error)(nil); errors.As(err, &failure) {
		err = failure.Err
	}
	switch {
	case errors.Is(err, integrator.ErrMaxSteps):
	case l.plan.ToRoundOff && l.watch.TimeLeft() < SmallTimeLeft*l.elapsed():
		return RoundOff, nil
	case l.overflows():
		err = overflow{l.now.Max, err}
	case errors.Is(err, ErrStalled) && l.stall.rejection != nil:
		err = fmt.Errorf("%w: %w", err, l.stall.rejection)
	case errors.Is(err, ErrStalled):
		err = fmt.Errorf("%w (is the solution singular here, or does something jump at a time that the problem's Breaks should name?)", err)
	}
	return Failed, err
}

// overflows reports whether u has grown so large that products of it, or of its
// derivatives, leave the range of doubles. What fails then is only a symptom.
func (l *loop[F]) overflows() bool {
	const huge, nearLimit = 1e140, 1e290
	return l.now.Max > nearLimit || l.now.Max > huge && l.now.Max > 1e3*l.plan.InitialMax
}

// An overflow hides the text of its symptom, but not its identity.
type overflow struct {
	max     float64
	symptom error
}

func (o overflow) Error() string {
	return fmt.Sprintf("the solution overflows: at max |u| = %.3g, the equations pass the range of double precision", o.max)
}

func (o overflow) Unwrap() error { return o.symptom }

// trouble returns the sign, if any, that a run which ended so had lost its peak.
func (l *loop[F]) trouble(status Status) *fault.Warning {
	verdict, blowup := l.watch.Verdict(), !math.IsInf(l.watch.TimeLeft(), 1)
	switch {
	case status == Finished && !blowup:
		return nil
	case blowup || l.plan.endless():
		return cmp.Or(verdict.Trouble, verdict.Erratic)
	}
	return verdict.Trouble
}
