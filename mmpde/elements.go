package mmpde

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/differences"
	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/elements/runs"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// ampleWork, in the elements' measure, ends a hopeless call after some tens of seconds.
const ampleWork = 2e7

// seeksSingularity reports whether the run is expected to end on one.
func (j *job) seeksSingularity() bool { return j.model.Endless() || j.settings.Stop.set }

// continuesSingularity reports whether the run starts from a peak too narrow to be sampled by x.
func (j *job) continuesSingularity() bool {
	f := j.settings.From
	return f != nil && f.TimeLeft < math.MaxFloat64 && tooFineForX(*f)
}

// elementsJob returns what the settings ask of the elements. A higher MaxSteps than
// the default raises the limit of work in proportion.
func (j *job) elementsJob(work float64) runs.Job {
	s := j.settings
	var watched *spreader
	plan := planOf(j, func(field *piecewise.Field) Frame {
		if watched == nil {
			watched = j.newSpreader(field)
		}
		return watched.frame(field)
	})
	options := elements.Options{
		Singular: j.seeksSingularity(), MaxStep: s.MaxStep, MaxSteps: s.MaxSteps, MaxWork: work * max(float64(s.MaxSteps)/defaultMaxSteps, 1),
	}
	if e := s.Elements; e != nil {
		options.Degree, options.Tolerance, options.FixedMesh = e.Degree, e.Tolerance, e.Still
		options.Singular, options.Unmeasured = options.Singular || e.Singular, e.Unguarded
	}
	if s.From != nil {
		options.Knots = s.From.Elements
	}
	return runs.Job{Model: j.model, Features: j.features, Plan: plan, Options: options}
}

// solveByElements makes the one run that Settings.Elements names.
func (j *job) solveByElements(ctx context.Context) (*Solution, error) {
	task := j.elementsJob(ampleWork)
	task.Options.Tolerance = cmp.Or(task.Options.Tolerance, 1e-6)
	r := task.Solve(ctx)
	return j.fromOutcome(runs.Outcome{Best: r, Verdict: ladder.Verdict{Error: ladder.Unknown}, Work: r.Stats}, j.given.N)
}

// fromVerdict is fromOutcome for runs that the ladder has judged.
func (j *job) fromVerdict(o runs.Outcome, cells int, accuracyNamed bool) (*Solution, error) {
	sol, err := j.fromOutcome(o, cells)
	if sol == nil {
		return nil, err
	}
	return sol, sol.pronounce(o.Verdict, err, accuracyNamed)
}

// fromOutcome makes a solution of the best run, with frames of so many cells, or of
// enough to show the elements if that is 0.
func (j *job) fromOutcome(o runs.Outcome, cells int) (*Solution, error) {
	best := o.Best
	j = j.with(func(s *Settings) {
		options := best.Options
		s.Elements = &Elements{Degree: options.Degree, Tolerance: options.Tolerance, Still: options.FixedMesh}
		s.N, s.RelTol = cmp.Or(cells, min(max(options.Degree*best.Stats.Elements, 100), 2000)), options.Tolerance
	})
	j.choices = nil
	if len(best.Frames) == 0 && best.Status == run.Cancelled {
		return j.emptySolution(Cancelled), &Error{T: j.model.T0, Err: best.Err}
	} else if len(best.Frames) == 0 {
		return nil, atStart(j.model.T0, best.Err)
	}
	s := j.newSpreader(best.Frames[0].Item)
	sol, err := j.solution(run.Result[Frame]{
		Status: best.Status, Err: best.Err, History: best.History, TimeLeft: best.TimeLeft,
		Frames: s.entries(best.Frames), Snapshots: s.entries(best.Snapshots), Crossings: s.entries(best.Crossings),
	})
	sol.Warnings, sol.Paths, sol.Stats = append(warningsOf(best.Warnings...), sol.Warnings...), pathsOf(best.Frames), statsOf(best.Stats)
	sol.Stats.Elapsed, sol.Estimate.Error, sol.Estimate.Work = best.Elapsed, o.Error.Final, statsOf(o.Work)
	sol.ErrorBars, sol.Estimate.Amplification = best.Each(o.Error), best.Amplification.Final
	sol.barsAt, sol.accuracy, sol.misplaced = best.EachAtTimes(o.Error), j.checkedAccuracy(), o.Error.Relative*j.model.Length()
	if best.InTheMean() {
		sol.Estimate.MeanError, sol.Estimate.JumpError, sol.Estimate.Error = o.Error.Final, sol.misplaced, best.LargestBeside(o.Error)
	}
	first, options := best.Frames[0].Item, best.Options
	sol.resume = func(ctx context.Context, from Frame, times []float64) ([]Frame, error) {
		return j.newSpreader(first).resume(ctx, options, from, times)
	}
	sol.Singularity = singularityOf(o, j.model.Names)
	if sol.Singularity != nil {
		sol.Blowup = &Blowup{T: sol.Singularity.T, X: best.Singularity.X}
		if errors.Is(err, ErrBlowup) {
			err = &Error{T: sol.Last().T, Err: fmt.Errorf("%w before T1 = %g: %s", ErrBlowup, j.model.T1, sol.Singularity.headline())}
		}
	}
	return sol, err
}

// doubtNearJumps returns what the error bar of component k lacks at each place, or nil if it holds at all of them.
func (s *Solution) doubtNearJumps(f Frame, k int, places []float64) []float64 {
	const layer = 20 // accuracies, as in Estimate.MeanError
	m := s.job.model
	if f.field == nil || k >= f.field.Components || f.T == m.T0 || !(s.misplaced < math.Inf(1)) {
		return nil
	}
	return f.field.Doubt(k, places, f.field.Jumps(m.Unjudged), layer*s.accuracy*m.Length(), s.misplaced)
}

func statsOf(s elements.Stats) Stats {
	return Stats{Steps: s.Steps, Rejected: s.Rejected, Residuals: s.Residuals, Jacobians: s.Jacobians}
}

// pathsOf follows each end of an element through the frames.
func pathsOf(frames []run.Entry[*piecewise.Field]) (paths []Path) {
	fields := make([]*piecewise.Field, len(frames))
	for i, entry := range frames {
		fields[i] = entry.Item
	}
	for _, track := range piecewise.Tracks(fields) {
		paths = append(paths, Path(track))
	}
	return paths
}

// JumpPaths follows each of [Frame.Jumps] through the frames. Where two jumps merge, one
// path ends on the other, and where one splits, a new path starts on the old.
func (s *Solution) JumpPaths() (paths []Path) {
	if s == nil || s.job == nil {
		return nil
	}
	var fields []*piecewise.Field
	for _, f := range s.Frames {
		if f.field != nil {
			fields = append(fields, f.field)
		}
	}
	for _, track := range piecewise.JumpTracks(fields, s.job.model.Unjudged) {
		paths = append(paths, Path(track))
	}
	return paths
}

// A spreader shows the elements of a job's runs as frames.
type spreader struct {
	job   *job
	meter func(*differences.Frame)
}

func (j *job) newSpreader(first *piecewise.Field) *spreader {
	sizes := make([]float64, first.Components)
	for k := range sizes {
		sizes[k] = cmp.Or(first.Scales[k], 1)
	}
	return &spreader{j, differences.Meter(j.model, j.settings.config(), sizes)}
}

func (s *spreader) entries(fields []run.Entry[*piecewise.Field]) []run.Entry[Frame] {
	frames := make([]run.Entry[Frame], len(fields))
	for i, e := range fields {
		frames[i] = run.Entry[Frame]{T: e.T, Max: e.Max, Tau: e.Tau, TimeLeft: e.TimeLeft, Event: e.Event}
		if e.Item != nil {
			frames[i].Item = s.frame(e.Item)
		}
	}
	return frames
}

// frame shows a field on N cells that are spread as its elements are.
func (s *spreader) frame(field *piecewise.Field) Frame {
	nodes := s.job.settings.N + 1
	storage := make([]float64, (3+field.Components)*nodes+len(field.Nodes))
	take := func(length int) (part []float64) {
		part, storage = storage[:length:length], storage[length:]
		return part
	}
	f := Frame{
		T: field.T, TimeLeft: math.Inf(1), Tau: math.Inf(1), Origin: field.Origin, Values: slices.Clone(field.Values),
		X: take(nodes), Offset: take(nodes), Monitor: take(nodes), Elements: take(len(field.Nodes)), U: make([][]float64, field.Components),
		job: s.job, field: field,
	}
	if len(f.Values) == 0 {
		f.Values = nil
	}
	for k := range f.U {
		f.U[k] = take(nodes)
	}
	f.Max = field.Spread(f.Offset, f.U)
	low, high := field.X0, field.X1
	if field.Ring {
		low, f.Period = field.Origin+f.Offset[0], high-low
		high = low + f.Period
	}
	place := func(x []float64, offset func(i int) float64) {
		for i := range x {
			x[i] = min(max(field.Origin+offset(i), low), high)
		}
		x[0], x[len(x)-1] = low, high
	}
	place(f.X, func(i int) float64 { return f.Offset[i] })
	place(f.Elements, func(i int) float64 { return field.Nodes[i].Offset })
	for _, node := range field.Nodes {
		f.speed = max(f.speed, math.Abs(node.Speed))
	}
	nodal := f.nodal()
	s.meter(&nodal)
	return f
}

// edited reports whether a frame's values are no longer those of its elements.
func (f Frame) edited() bool {
	if f.field == nil || len(f.U) != f.field.Components {
		return true
	}
	offset, u := make([]float64, len(f.Offset)), make([][]float64, len(f.U))
	for k := range u {
		u[k] = make([]float64, len(offset))
	}
	f.field.Spread(offset, u)
	return !slices.Equal(offset, f.Offset) || !slices.EqualFunc(u, f.U, slices.Equal)
}

// resume integrates from a frame through some later times.
func (s *spreader) resume(ctx context.Context, options elements.Options, from Frame, times []float64) (states []Frame, err error) {
	defer refusePanic(&err)
	if from.field == nil {
		return nil, errBrokenFrame
	}
	last := len(times) - 1
	r := runs.Job{Model: s.job.model, Features: s.job.features, Options: options}.Resume(ctx, from.field, times[last], times[:last]...)
	if len(r.Frames) == 0 || r.Last().T != times[last] {
		return nil, &Error{T: from.T, Err: cmp.Or(r.Err, ErrBlowup)}
	}
	for _, snapshot := range r.Snapshots {
		states = append(states, s.frame(snapshot.Item))
	}
	return append(states, s.frame(r.Last())), nil
}
