// Package ladder finds out how wrong a run of the elements is. A tolerance bounds
// only the errors of single steps, which an equation may damp or magnify. So the
// ladder solves again, with a tighter tolerance and another degree, until two runs agree.
package ladder

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// An Outcome is the best run, and what is known of its error.
type Outcome struct {
	// Best is never nil, but may have failed, and may have no frames.
	Best  *Run
	Error Gap
	// Met says that the error is within the accuracy. Shifted says that it is so only
	// as Gap.Shifted measures it.
	Met, Shifted bool
	// Work is that of all the runs.
	Work elements.Stats
}

const (
	// The first run's tolerance is this share of the accuracy, and the next is tighter by a rung.
	firstShare, rung = 0.3, 8.0
	// An error is at most margin times the difference from the run before, and at
	// least floor times the tolerance.
	margin, floor     = 2.0, 8.0
	loosest, tightest = 3e-4, 1e-14
	// deepest is the most by which Options.Depth is lowered.
	deepest = 1e-14
	// patience is the number of runs in a row that may bring no better estimate.
	patience = 3
)

type ladder struct {
	job      Job
	accuracy float64
	outcome  Outcome
	// previous is the last run that ended well, and gap its difference from the one before.
	previous *Run
	gap      Gap
	failures int
	deepened bool
	// progress is the share of the whole that earlier runs have reported.
	progress float64
}

// Climb solves to a relative accuracy. Options.MaxWork limits all the runs together.
func Climb(ctx context.Context, job Job, accuracy float64) Outcome {
	l := &ladder{job: job, accuracy: accuracy, gap: Unknown, outcome: Outcome{Error: Unknown}}
	options := job.Options
	options.Tolerance = max(min(firstShare*accuracy, loosest), tightest*rung)
	for idle := 0; idle <= patience; idle++ {
		if options.Singular {
			options = job.singular(options)
		}
		r := l.solve(ctx, options)
		before := l.outcome.Error.Relative
		var goOn bool
		if options, goOn = l.takeIn(r); !goOn || l.outcome.Met {
			break
		}
		if l.outcome.Error.Relative < 0.7*before {
			idle = 0
		}
	}
	return l.outcome
}

// Check is Climb for a job without AgainstMax. If the solution has decayed further than
// its errors were held, it tries for a while to follow that too.
func Check(ctx context.Context, job Job, accuracy float64) Outcome {
	first := Climb(ctx, job, accuracy)
	if !first.Met || first.Best.Status != run.Finished || first.Error.Final <= 3*accuracy*first.Best.size() || first.Shifted {
		return first
	}
	job.AgainstMax, job.Options.MaxWork, job.Plan.Progress = true, 20*first.Work.Work, nil
	second := Climb(ctx, job, accuracy)
	if !second.Met {
		first, second = second, first
	}
	second.Work.Add(first.Work)
	return second
}

func (l *ladder) solve(ctx context.Context, options elements.Options) *Run {
	job, work := l.job, &l.outcome.Work
	if job.Options = options; l.job.Options.Degree == 0 {
		// Errors that two degrees share are rare, and those of one degree often rest as its tolerance falls.
		job.Options.Degree = degreeFor(options.Tolerance)
		if p := l.previous; p != nil && job.Options.Degree <= p.Options.Degree {
			job.Options.Degree = p.Options.Degree + 1
			if job.Options.Degree > degreeFor(options.Tolerance)+1 {
				job.Options.Degree -= 2
			}
		}
	}
	job.Options.MaxWork = max(l.job.Options.MaxWork-work.Work, 1)
	if report := job.Plan.Progress; report != nil {
		from, share := l.progress, 0.85*(1-l.progress)
		if l.progress == 0 {
			share = 0.3
		}
		job.Plan.Progress, l.progress = func(done float64) { report(from + share*done) }, from+share
	}
	r := job.Solve(ctx)
	work.Add(r.Stats)
	return r
}

// takeIn weighs a run, and returns the options of the next, if there is to be one.
func (l *ladder) takeIn(r *Run) (next elements.Options, goOn bool) {
	next, o := r.Options, &l.outcome
	if o.Best == nil || math.IsInf(o.Error.Relative, 1) && (r.Err == nil || o.Best.Err != nil && len(r.Frames) > 0) {
		o.Best = r
	}
	var refusal *fault.Refusal
	switch {
	case r.Status == run.Cancelled:
		o.Best, o.Error = r, Unknown
		return next, false
	case errors.Is(r.Err, integrator.ErrMaxSteps) || o.Work.Work >= l.job.Options.MaxWork && r.Err != nil:
		return next, false
	case errors.As(r.Err, &refusal) && len(r.Frames) > 0:
		return next, false
	case !next.Singular && !next.Undaunted && r.Err != nil && len(r.Frames) > 0:
		next.Singular = true
		return next, true
	case r.Err != nil: // It may be this run's own bad luck.
		l.failures++
		next.Tolerance, next.Still = max(next.Tolerance/rung, tightest), l.job.Options.Still || l.failures == 2
		return next, l.failures < 3
	}
	estimate := l.estimate(r)
	if l.previous != nil && o.Best != r && o.Best != l.previous {
		// A finer run can show that the best estimate so far was a lucky one.
		o.Error = o.Error.atLeast(r.Compare(o.Best.answer(), l.accuracy/4))
	}
	if estimate.Relative <= o.Error.Relative {
		o.Best, o.Error, o.Met = r, estimate, estimate.Relative <= l.accuracy
	}
	// At a jump, the error falls slowly or not at all.
	if !o.Met && estimate.Shifted <= l.accuracy && (estimate.Relative > rung*l.accuracy || o.Work.Work > l.job.Options.MaxWork/100) {
		o.Best, o.Error, o.Met, o.Shifted = r, estimate, true, true
	}
	if p := l.previous; p != nil && (p.Options.Depth != r.Options.Depth || p.Options.Faint != r.Options.Faint) {
		// Their difference says nothing of how fast the error falls.
		l.previous, l.gap = r, Unknown
		next.Tolerance = max(next.Tolerance/rung, tightest)
	} else {
		l.previous, next = r, l.tighten(r, estimate)
	}
	return next, next.Tolerance < r.Options.Tolerance/2
}

// tighten returns the options of the run after one that ended well.
func (l *ladder) tighten(r *Run, estimate Gap) elements.Options {
	next, gain := r.Options, rung
	if num.Finite(estimate.Shifted) {
		// The next difference is about this run's error, and the one after that must be small enough.
		gain = min(max(rung, margin*estimate.Shifted/l.accuracy/rung), 1e3)
	}
	// What an equation magnifies most is an error where u is tiny, as ahead of a pulled front.
	if magnified := l.gap.Shifted / (rung * next.Tolerance); magnified > 30 && num.Finite(magnified) && l.mayDeepen() {
		deeper := max(1/(magnified*magnified), deepest)
		if l.gap.Shifted > 0.01 { // The difference has saturated.
			deeper = deepest
		}
		next.Depth, gain, l.deepened = deeper*cmp.Or(next.Depth, 1), rung, true
	}
	if last := r.Last(); l.job.AgainstMax && r.Status == run.Finished && r.size() > 0 {
		if left := r.size() / slices.Max(last.Scales[:last.Components]); left < 0.5 {
			next.Faint, gain = max(1e-3*left*cmp.Or(next.Faint, elements.DefaultFaint), 1e-200), rung
		}
	}
	next.Tolerance = max(next.Tolerance/gain, tightest)
	return next
}

// mayDeepen reports whether to try holding tails to relative accuracy. That would be
// in vain, and very slow, for waves, whose tails fill with the errors of the rest.
func (l *ladder) mayDeepen() bool {
	m := l.job.Model
	return !l.deepened && (len(m.Names) == 1 && m.Mixed == nil || m.TailGrowth()*(m.T1-m.T0) > 1)
}

// estimate bounds the error of a run by its difference from the one before.
func (l *ladder) estimate(r *Run) Gap {
	if l.previous == nil {
		return Unknown
	}
	earlier := l.gap
	l.gap = r.Compare(l.previous.answer(), l.accuracy/4)
	if s, earlier := r.Singularity, l.previous.Singularity; s != nil && earlier != nil && s.Quantity == earlier.Quantity {
		s.Height.Compare(earlier.Height)
		s.Width.Compare(earlier.Width)
	}
	estimate := l.gap.times(margin)
	if num.Finite(earlier.Relative) {
		// A difference that fell more than it can have is luck, and is not believed.
		estimate = estimate.atLeast(earlier.times(r.Options.Tolerance / l.previous.Options.Tolerance / rung))
	}
	estimate = estimate.atLeast(r.share(floor * r.Options.Tolerance))
	// What all runs share: round-off, and the extrapolation over the time left.
	const roundOff = 1e-13
	if size := r.size(); !r.Timed() {
		estimate.Final = max(estimate.Final, roundOff*size)
		if l.job.AgainstMax && r.Status == run.Finished {
			against := ratio(estimate.Final, size)
			estimate.Shifted = max(estimate.Shifted, against*ratio(estimate.Shifted, estimate.Relative))
			estimate.Relative = max(estimate.Relative, against)
		}
	} else {
		duration := r.End() - r.Frames[0].T
		estimate.Final += roundOff*duration + num.Epsilon*math.Abs(r.End())
		if r.Singularity != nil {
			estimate.Final += margin * r.Singularity.Doubt
		} else if !math.IsInf(r.TimeLeft, 1) {
			estimate.Final += r.TimeLeft
		}
		estimate = estimate.atLeast(Gap{Relative: estimate.Final / duration, Shifted: estimate.Final / duration})
	}
	return estimate
}
