// Package ladder is the one judge of error. A tolerance bounds only the errors of
// single steps, which an equation may damp or magnify. So the ladder has a method
// solve again, ever more finely, until two runs agree. It knows no method.
package ladder

import (
	"context"
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A Method makes runs of type R.
type Method[R any] interface {
	// Run makes a run at a level of refinement. Each request is finer than the last.
	Run(ctx context.Context, request Request) Rung[R]
	// Gap says how far apart two runs are, of which neither failed.
	Gap(fine, coarse R) Gap
}

// A Request is for one run.
type Request struct {
	Tolerance float64
	// Work is what is left of the budget, in the method's own measure.
	Work float64
	// Progress, unless nil, is to be told the fraction of the run that is done.
	Progress func(float64)
}

// A Rung is a run, and what its method knows of it alone.
type Rung[R any] struct {
	Run R
	// Tolerance is the one that it had, which the method may have adjusted.
	Tolerance, Work float64
	// Err says why it is no answer. Empty says that it has nothing to show either,
	// and Hopeless that no finer run would fare better.
	Err             error
	Empty, Hopeless bool
	// Floor is the error that it may share with any other run.
	Floor Gap
	// RoundOff is the relative error that no tolerance can lower.
	RoundOff float64
	// BestGain is the most by which it can be better than the run before. It is 0
	// if more than the refinement has changed, so that they show no rate of convergence.
	BestGain float64
}

// A Gap is the size of an error, or of a difference between two answers.
type Gap struct {
	// Final is absolute. It is that of the answer proper: the last state, or a time.
	Final float64
	// Relative is the worst over all that is judged, each against its own scale.
	Relative float64
	// Shifted is Relative, but lets a jump or an infinitely steep edge be slightly out of place.
	Shifted float64
	// T is the time of the state at which Relative is worst, or NaN if it is that of a time.
	T float64
}

// Unknown is the gap between answers that cannot be compared.
var Unknown = Gap{math.Inf(1), math.Inf(1), math.Inf(1), math.NaN()}

// Times returns a multiple of the gap.
func (g Gap) Times(factor float64) Gap {
	return Gap{factor * g.Final, factor * g.Relative, factor * g.Shifted, g.T}
}

// AtLeast returns the gap with each size raised to the floor's.
func (g Gap) AtLeast(floor Gap) Gap {
	return Gap{max(g.Final, floor.Final), max(g.Relative, floor.Relative), max(g.Shifted, floor.Shifted), g.T}
}

// A Goal is what the ladder is to reach, and with how much work in all.
type Goal struct {
	Accuracy, Work float64
	// Lenient makes do with an answer that is Sound, once a hundredth of the work is spent.
	Lenient  bool
	Progress func(float64)
}

const (
	// The first run's tolerance is firstShare of the accuracy, and each is tighter than
	// the last by at least a Step. The two were tuned on the made-up solutions, most of
	// which then need two runs. Halving either changes the time by about a tenth.
	firstShare, Step  = 0.7, 8.0
	loosest, tightest = 3e-4, 1e-14
	// An error is at most margin times the difference from the run before.
	margin = 2.0
	// patience is the number of runs in a row that may bring no better estimate, and of those that may fail.
	patience = 3
)

type ladder[R any] struct {
	method  Method[R]
	goal    Goal
	verdict Verdict
	// best has the least estimate. previous is the last that ended well, and gap
	// its difference from the one before.
	best, previous *Rung[R]
	gap            Gap
	failures       int
	work, progress float64
}

// Climb returns the best run, which may have failed, and a verdict on it.
func Climb[R any](ctx context.Context, method Method[R], goal Goal) (R, Verdict) {
	l := &ladder[R]{method: method, goal: goal, gap: Unknown, verdict: Verdict{Error: Unknown}}
	tolerance := max(min(firstShare*goal.Accuracy, loosest), tightest*Step)
	for idle := 0; idle <= patience; idle++ {
		r := method.Run(ctx, l.request(tolerance))
		l.work += r.Work
		if r.Err != nil && ctx.Err() != nil {
			return r.Run, Verdict{Finding: Cancelled, Error: Unknown}
		}
		before := l.verdict.Error.Shifted
		gain := l.takeIn(&r)
		tolerance = max(r.Tolerance/gain, tightest)
		// An error just past what is tolerable is worth another run, unless it is that of a jump.
		nearly := l.verdict.Error.Relative >= Tolerable && l.verdict.Error.Relative < 4*Tolerable
		enough := goal.Lenient && l.verdict.Sound() && !nearly && l.work > goal.Work/100
		if l.verdict.Finding != Short || enough || tolerance >= r.Tolerance/2 || l.work >= goal.Work {
			break
		}
		if l.verdict.Error.Shifted < 0.7*before {
			idle = 0
		}
	}
	l.verdict.Failure = l.best.Err
	return l.best.Run, l.verdict
}

func (l *ladder[R]) request(tolerance float64) Request {
	r := Request{Tolerance: tolerance, Work: max(l.goal.Work-l.work, 1)}
	if report := l.goal.Progress; report != nil {
		from, share := l.progress, 0.85*(1-l.progress)
		if l.progress == 0 {
			share = 0.3
		}
		r.Progress, l.progress = func(done float64) { report(from + share*done) }, from+share
	}
	return r
}

// takeIn weighs a run, and returns by how much the next is to be tighter: 1 if there is to be none.
func (l *ladder[R]) takeIn(r *Rung[R]) (gain float64) {
	v, accuracy := &l.verdict, l.goal.Accuracy
	if l.best == nil || math.IsInf(v.Error.Relative, 1) && (r.Err == nil || l.best.Err != nil && !r.Empty) {
		l.best = r
	}
	if r.Err != nil {
		// Newton's iteration may fail on a state that a coarse run's own errors have led to.
		l.failures++
		if r.Hopeless || l.failures == patience {
			return 1
		}
		return Step
	}
	estimate := l.estimate(r)
	if l.best != r && l.best != l.previous {
		// A finer run can show that the best estimate so far was a lucky one.
		v.Error = v.Error.AtLeast(l.method.Gap(r.Run, l.best.Run))
	}
	l.previous = r
	// At a jump the error falls slowly or not at all, so it is worth only a little work.
	atJump := estimate.Shifted <= accuracy && (estimate.Relative > Step*accuracy || l.work > l.goal.Work/100)
	if estimate.Relative <= v.Error.Relative || atJump {
		l.best, v.Error = r, estimate
	}
	switch {
	case v.Error.Relative <= accuracy:
		v.Finding = Met
	case atJump:
		v.Finding = MetButAtJumps
	case r.RoundOff > accuracy && l.gap.Shifted < Step*r.RoundOff:
		v.Finding = IllConditioned
	}
	if r.BestGain == 0 || !num.Finite(estimate.Shifted) {
		return Step
	}
	// The next difference is about this run's error, and the one after that must be small enough.
	return min(max(Step, margin*estimate.Shifted/accuracy/Step), 1e3)
}

// estimate bounds the error of a run by its difference from the one before.
func (l *ladder[R]) estimate(r *Rung[R]) Gap {
	if l.previous == nil {
		return Unknown
	}
	earlier := l.gap
	l.gap = l.method.Gap(r.Run, l.previous.Run)
	estimate := l.gap.Times(margin)
	if num.Finite(earlier.Relative) && r.BestGain > 0 && l.previous.BestGain > 0 {
		// Differences that fall slowly, by a factor g, have 1/(g − 1) of the last still to come.
		const slowest = 1.15
		if g := max(earlier.Shifted/l.gap.Shifted, slowest); g < 1.75 {
			estimate = l.gap.Times(1.5 / (g - 1))
		}
		// A difference that fell more than it can have is luck, and is not believed.
		estimate = estimate.AtLeast(earlier.Times(1 / r.BestGain))
	}
	return estimate.AtLeast(r.Floor)
}
