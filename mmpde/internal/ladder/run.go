package ladder

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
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
}

// A Run is one solve by the elements.
type Run struct {
	run.Result[*piecewise.Field]
	Options  elements.Options
	Stats    elements.Stats
	Elapsed  time.Duration
	Warnings []fault.Warning
	// Singularity is nil unless the options were Singular, and the run ended near one.
	Singularity *singularity.Report
}

// Solve makes one run with the job's options, and again as Singular if it seems to
// need that. If it cannot even start, the status is Failed and there are no frames.
func (j Job) Solve(ctx context.Context) *Run {
	first := j.attempt(ctx)
	if j.Options.Singular || first.Status != run.BlewUp && !errors.Is(first.Err, elements.ErrNarrows) {
		return first
	}
	plain := j.Options
	j.Options, j.Plan.Progress = j.singular(plain), nil
	second := j.attempt(ctx)
	second.Stats.Add(first.Stats)
	if second.Status != run.Failed || second.Singularity.Credible() || second.Stats.Work >= plain.MaxWork && plain.MaxWork > 0 {
		return second
	}
	// It was no singularity, but a rough place that only forgiven errors can get past.
	j.Options, j.Options.Undaunted = plain, true
	third := j.attempt(ctx)
	third.Stats.Add(second.Stats)
	return third
}

var errNoLaw = fmt.Errorf("%w: the solution narrows, but by no law that a singularity would follow", integrator.ErrStepTooSmall)

// singular returns options fit for a singularity. A collapse may hang on a fine balance,
// which large errors upset. A finer run costs little, unless it has waves or edges to follow.
func (j Job) singular(options elements.Options) elements.Options {
	const loosest = 1e-6
	if options.Singular = true; !j.Model.Dispersive() && !j.Model.Degenerate() {
		options.Tolerance = min(options.Tolerance, loosest)
	}
	return options
}

func (j Job) attempt(ctx context.Context) *Run {
	began, options, plan := time.Now(), j.Options, j.Plan
	if options.Degree == 0 {
		options.Degree = degreeFor(options.Tolerance)
	}
	if options.Depth == 0 && !j.Model.Endless() {
		// The first e-folds are harmless, as a front soon overruns what lies just ahead.
		const harmless = 8
		if folds := j.Model.TailGrowth() * (j.Model.T1 - j.Model.T0); folds > harmless {
			options.Depth = max(math.Exp(harmless-folds), 1e-60)
		}
	}
	options.Times, options.Within = plan.Times, len(plan.Events) > 0 || len(plan.Levels) > 0 || plan.Stop > 0
	r := &Run{Options: options, Result: run.Result[*piecewise.Field]{Status: run.Failed, TimeLeft: math.Inf(1)}}
	defer func() {
		if r.Elapsed = time.Since(began); r.Err != nil && errors.Is(r.Err, ctx.Err()) {
			r.Status = run.Cancelled
		}
	}()
	options.Interrupt = ctx.Err
	solver, err := elements.New(j.Model, j.Features, options)
	if r.Err = err; err != nil {
		return r
	}
	plan.Capture = func(f **piecewise.Field, t float64) error {
		if *f == nil {
			*f = new(piecewise.Field)
		}
		solver.Field(*f)
		(*f).T = t
		return nil
	}
	var tracker *singularity.Tracker
	if options.Singular {
		tracker = singularity.NewTracker(solver.State, solver.Evolving())
		plan.Watch, plan.Depth = tracker, negligible
		if solver.Inviscid() { // Its errors would steepen and break first.
			plan.Depth = max(100*options.Tolerance, negligible)
		}
	}
	r.Result = run.Drive(ctx, solver, plan)
	r.Stats, r.Warnings = solver.Stats(), solver.Warnings()
	if tracker != nil && len(r.Frames) > 0 {
		r.Singularity = tracker.Report(min(300*options.Tolerance, 1e-4) * (r.Last().T - plan.T0))
		if s := r.Singularity; s != nil && solver.Inviscid() { // The last of the steepening was partly its errors'.
			s.Doubt += 0.15 * s.TimeLeft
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

// Resume goes on from a state of an earlier run of the job, to the time t.
func (j Job) Resume(ctx context.Context, from *piecewise.Field, t float64) *Run {
	m := *j.Model
	m.T0, m.T1 = from.T, t
	j.Model, j.Options.From = &m, from
	j.Plan = run.Plan[*piecewise.Field]{T0: from.T, T1: t, MaxFrames: 2, ToRoundOff: true}
	return j.Solve(ctx)
}
