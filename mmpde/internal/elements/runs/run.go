// Package runs makes runs of the elements, one at a time or as a series for the ladder
// to judge. It decides what only the elements know of: degrees, floors and singular mode.
package runs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/hyperbolic"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
	"github.com/movingmesh/movingmesh/mmpde/internal/singularity"
)

// A Job is a problem for the elements, and what to record of it.
type Job struct {
	Model    *model.Model
	Features model.Features
	// Plan needs no Capture.
	Plan run.Plan[*piecewise.Field]
	// Options holds what the user has fixed. A zero Degree is chosen from the tolerance.
	Options elements.Options
	// AgainstMax also judges the error at the end against the largest |u| then,
	// however far that has decayed.
	AgainstMax bool
	// Lenient is as in ladder.Goal.
	Lenient bool
	// provisional says that the run is only to be compared with a better one.
	provisional bool
	// interpolates says that steps need not end at the plan's times.
	interpolates bool
}

// A Run is one solve by the elements.
type Run struct {
	run.Result[*piecewise.Field]
	Options       elements.Options
	Stats         elements.Stats
	Elapsed       time.Duration
	Warnings      []fault.Warning
	Amplification elements.Amplification

	againstMax bool
	unjudged   []int
	waves      *hyperbolic.Waves
	// prescribed are the components that are not judged at T0, being data there.
	prescribed []int
	// revised, if set, are the options that a provisional run should have had.
	revised *elements.Options
	// misses holds the difference of each unknown, in the last state, from the answer last compared.
	misses []float64
	// beside holds the largest differences away from the jumps, for each time at which there are some.
	beside map[float64][]float64
	// Singularity is nil unless the options were Singular, and the run ended near one.
	Singularity *singularity.Report
}

// Solve makes one run with the job's options, and again with others for as long as a
// run shows that it needs them. If it cannot start, the status is Failed and there are no frames.
func (j Job) Solve(ctx context.Context) *Run {
	var spent elements.Stats
	for first := j.Options; ; {
		r := j.attempt(ctx)
		r.Stats.Add(spent)
		spent = r.Stats
		next, again := j.revise(r, first)
		if again && j.provisional && r.Status == run.Finished {
			r.revised, again = &next, false
		}
		if !again || ctx.Err() != nil || first.MaxWork > 0 && spent.Work >= first.MaxWork {
			return r
		}
		j.Options, j.Plan.Progress = next, nil
		if first.MaxWork > 0 {
			j.Options.MaxWork = first.MaxWork - spent.Work
		}
	}
}

// revise returns the options that a run should have had, if they are not its own.
func (j Job) revise(r *Run, first elements.Options) (next elements.Options, again bool) {
	// Errors that grow less than this stay large enough, in two runs, to differ.
	const harmless, lowestFloor = 300, 1e-280
	if errors.As(r.Err, new(elements.Escape)) {
		return j.widened(r)
	}
	next, floor := j.Options, cmp.Or(j.Options.TailFloor, 1)
	next.Reach = r.Options.Reach
	switch a := r.Amplification; {
	case errors.Is(r.Err, elements.ErrCorner):
		next.FirstOrder, next.IgnoreCorners = true, true
	case errors.Is(r.Err, errTorn):
		next.FirstOrder = false
	case a.Peak*floor > harmless && (!r.Timed() || !r.Singularity.Credible() || !j.Model.Endless()) && (floor > lowestFloor || a.Rate > 10*next.GrowthRate):
		power := 1.0
		if errors.Is(r.Err, elements.ErrAmplified) { // It may go on at this rate, though a guess too far ahead would be costly.
			power = min(1+(j.Model.T1-r.Last().T)/a.Duration, 25)
		}
		next.GrowthRate = max(next.GrowthRate, a.Rate)
		next.TailFloor, next.Singular, next.Tolerance = max(math.Pow(a.Peak, -power), lowestFloor), first.Singular, first.Tolerance
	case len(r.Frames) == 0 || next.IgnoreNarrowing || errors.Is(r.Err, integrator.ErrMaxSteps) || errors.As(r.Err, new(*fault.Refusal)):
		return next, false
	case !next.Singular && (r.Status == run.BlewUp || r.Status == run.Failed):
		next.Unmeasured = false
		next = j.singular(next)
	case !first.Singular && r.Status == run.Failed && !r.Singularity.Credible():
		// It was no singularity, but a rough place that only forgiven errors can get past.
		next.Singular, next.IgnoreNarrowing, next.Tolerance = false, true, first.Tolerance
	default:
		return next, false
	}
	return next, true
}

var errNoLaw = fmt.Errorf("%w: the solution narrows, but by no law that a singularity would follow", integrator.ErrStepTooSmall)

// singular returns options fit for a singularity. A collapse may hang on a fine balance,
// which large errors upset. A finer run costs little, unless it has waves or edges to follow.
func (j Job) singular(options elements.Options) elements.Options {
	const loosest = 1e-6
	options.Singular, options.FirstOrder = true, false
	if !j.Model.Dispersive() && !j.Model.Degenerate() {
		options.Tolerance = min(options.Tolerance, loosest)
	}
	return options
}

func (j Job) attempt(ctx context.Context) *Run {
	j = j.truncated(ctx)
	began, options, plan := time.Now(), j.Options, j.Plan
	if options.Degree == 0 {
		options.Degree = degreeFor(options.Tolerance)
	}
	options.Times, options.Within = plan.Times, len(plan.Events) > 0 || len(plan.Levels) > 0 || plan.Stop > 0
	if j.interpolates {
		options.Times, options.Within = nil, true
	}
	r := &Run{Options: options, againstMax: j.AgainstMax, unjudged: j.Model.Unjudged, Result: run.Result[*piecewise.Field]{Status: run.Failed, TimeLeft: math.Inf(1)}}
	defer func() {
		r.Elapsed = time.Since(began)
		if r.Err != nil && errors.Is(r.Err, ctx.Err()) {
			r.Status = run.Cancelled
		}
	}()
	if len(plan.Times) > 0 && plan.Times[0] == plan.T0 {
		r.prescribed = j.Model.Prescribed()
	}
	options.Interrupt = ctx.Err
	r.waves = hyperbolic.Of(j.Model)
	solver, record, err := j.begin(options, r.waves)
	r.Err = err
	if err != nil {
		return r
	}
	plan.Capture = func(f **piecewise.Field, t float64) error {
		if *f == nil {
			*f = new(piecewise.Field)
		}
		return record(*f, t)
	}
	var tracker *saturationWatch
	if options.Singular {
		tracker = &saturationWatch{singularity.NewTracker(solver.State, solver.Evolving()), j.Model, solver.State, math.NaN()}
		plan.Watch, plan.StopFraction = tracker, negligible
		if solver.Inviscid() { // Its errors would steepen and break first.
			plan.StopFraction = max(100*options.Tolerance, negligible)
		}
	}
	r.Result = run.Drive(ctx, solver, plan)
	r.Stats, r.Warnings, r.Amplification = solver.Stats(), solver.Warnings(), solver.Amplification()
	if tracker != nil && len(r.Frames) > 0 {
		r.Singularity = tracker.Report(min(300*options.Tolerance, 1e-4) * (r.Last().T - plan.T0))
		if r.Singularity != nil && r.Status != run.Stopped && tracker.saturates() {
			r.Singularity, r.TimeLeft = nil, math.Inf(1)
		}
		if s := r.Singularity; s != nil && solver.Inviscid() { // The last of the steepening was partly its errors'.
			s.TimeError += 0.15 * s.TimeLeft
		}
		// Precision may give out on the way. What is then left to extrapolate counts as error.
		const near = 1e-3
		if s := r.Singularity; s != nil && r.Status == run.Failed && plan.Stop == 0 && s.TimeLeft < near*(r.Last().T-plan.T0) &&
			!errors.Is(r.Err, integrator.ErrMaxSteps) {
			r.Status, r.Err = run.BlewUp, nil
		}
		if r.Status == run.BlewUp && r.Singularity != nil && !r.Singularity.Credible() {
			r.Status, r.Err, r.Singularity, r.TimeLeft = run.Failed, errNoLaw, nil, math.Inf(1)
		}
	}
	return r
}

// negligible is the time left, over the time elapsed, at which a singularity counts as reached.
const negligible = 1e-12

// degreeFor returns the degree that is about the quickest at a tolerance.
func degreeFor(tolerance float64) int {
	return min(max(int(math.Round(3.3-0.67*math.Log10(tolerance))), 5), 12)
}

// Last returns the final state. There must be one.
func (r *Run) Last() *piecewise.Field { return r.Frames[len(r.Frames)-1].Item }

// Resume goes on from a state of an earlier run of the job, to the time t. It takes snapshots
// at any earlier times without shortening its steps.
func (j Job) Resume(ctx context.Context, from *piecewise.Field, t float64, earlier ...float64) *Run {
	j = j.onWindow(ctx)
	m := *j.Model
	m.T0, m.T1 = from.T, t
	j.Model, j.Options.From, j.Options.Unmeasured = &m, from, j.Options.TailFloor == 0
	j.Plan = run.Plan[*piecewise.Field]{T0: from.T, T1: t, Times: earlier, MaxFrames: 2, ToRoundOff: true}
	j.interpolates = len(earlier) > 0
	return j.Solve(ctx)
}
