package mmpde

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/elements/runs"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// Solve integrates a problem and its mesh together.
//
// If the settings name a part of the paper's method, or the [Elements], it uses
// exactly that method, and knows its error only under Settings.Check. If they name
// none, it uses the paper's method and checks it against the elements. Where that is
// 0.5% off or more, fails or drags on, it returns the elements' answer instead,
// as it does at once for a typed problem. Solution.Method says which it holds, and
// Solution.Estimate gives its error.
//
// Bad input gives a nil Solution and an [*InputError]. A run that fails or is
// cancelled returns what it has computed, and an [*Error].
func Solve(ctx context.Context, p Problem, s *Settings) (sol *Solution, err error) {
	defer refusePanic(&err)
	began := time.Now()
	j, err := newJob(ctx, p, s)
	switch {
	case err != nil:
		return nil, err
	case j.model.Timeless:
		return j.solveTimeless(ctx, 0)
	case j.given.Elements != nil && j.continuesSingularity():
		return nil, refuse("Settings.From", "is so deep in a singularity that x cannot resolve it, and the elements cannot start there")
	case j.given.Check && (j.model.Given || j.continuesSingularity()):
		return nil, refuse("Settings.Check", "needs the elements, which take neither a Given nor a start deep in a singularity")
	case j.given.Elements != nil:
		sol, err = j.solveNamed(ctx, (*job).solveByElements)
	case j.given.N != 0 || j.given.namesPaper() || j.model.Given || j.continuesSingularity():
		sol, err = j.solveNamed(ctx, (*job).solveByDifferences)
	case j.model.PrefersElements:
		sol, err = j.fromVerdict(j.reference(ctx, ampleWork), 0, false)
	default:
		sol, err = j.solveAndCheck(ctx)
	}
	j.finish(sol, err, began)
	return sol, err
}

// finish does what is left of any call, once the answer is chosen.
func (j *job) finish(sol *Solution, err error, began time.Time) {
	if sol != nil {
		sol.Estimate.Work.Elapsed = time.Since(began)
	}
	if err == nil && j.settings.Progress != nil {
		j.settings.Progress(1)
	}
}

// checkedAccuracy is that of an answer for which none was named: a state, or the time of a singularity.
func (j *job) checkedAccuracy() float64 {
	if j.seeksSingularity() {
		return 1e-4
	}
	return 1e-3
}

// reference returns the elements' answer to that accuracy.
func (j *job) reference(ctx context.Context, work float64) runs.Outcome {
	return j.elementsJob(work).Check(ctx, j.checkedAccuracy())
}

// solveNamed makes the one run that the settings name, and checks it if they ask for that.
func (j *job) solveNamed(ctx context.Context, solve func(*job, context.Context) (*Solution, error)) (*Solution, error) {
	if !j.given.Check {
		return solve(j, ctx)
	}
	sol, err := solve(j.reporting(0, 0.5), ctx)
	if sol == nil || sol.Status == Cancelled || sol.Status == Failed {
		return sol, err
	}
	sol.job = j.with(func(s *Settings) { s.Elements, s.N = sol.job.settings.Elements, sol.job.settings.N })
	task, accuracy := j.reporting(0.5, 1).elementsJob(ampleWork), j.checkedAccuracy()
	task.Options.Degree, task.Options.FixedMesh = 0, false
	reference := task.Climb(ctx, accuracy)
	// The reference's own error should be a small part of the error bar.
	for gap := sol.gapFrom(reference, accuracy); reference.Finding == ladder.Met && gap.Relative < 4*reference.Error.Relative && accuracy > 1e-10; {
		task.Plan.Progress, accuracy = nil, max(min(gap.Relative/10, accuracy/100), 1e-10)
		if finer := task.Climb(ctx, accuracy); finer.Finding == ladder.Met {
			reference, gap = finer, sol.gapFrom(finer, accuracy)
		}
	}
	return sol, cmp.Or(sol.checkAgainst(reference, accuracy, err), ctx.Err())
}

// solveAndCheck returns the paper's answer if the elements confirm it, and otherwise
// the better of the two.
func (j *job) solveAndCheck(ctx context.Context) (*Solution, error) {
	unfit, work, second := j.unfitForDifferences() != nil, ampleWork/10, j.reporting(0.4, 1)
	if unfit || j.seeksSingularity() {
		work = ampleWork
	}
	reference := j.reporting(0, 0.4).reference(ctx, work)
	instead := func(reason string, wasted Stats) (*Solution, error) {
		sol, err := j.fromVerdict(reference, j.settings.N, false)
		if sol != nil {
			sol.Choices = append(sol.Choices, Choice{Setting: "Method", Value: string(ByElements), Reason: reason})
			sol.Estimate.Work.add(wasted)
		}
		return sol, err
	}
	switch singularity := reference.Best.Singularity; {
	case unfit:
		return instead("the paper's method does not take this problem", Stats{})
	case reference.Finding == ladder.Cancelled:
		return instead("the run was cancelled before the paper's method began", Stats{})
	case reference.Sound() && reference.Best.InTheMean():
		return instead("the paper's method holds no jumps", Stats{})
	case reference.Sound() && singularity != nil && singularity.Quantity != piecewise.Value:
		return instead("the paper's method follows only a singularity in which u grows", Stats{})
	case reference.Sound():
		n := len(j.model.Names) // A step costs more like n².
		second.settings.MaxSteps = min(j.settings.MaxSteps, max(8000*9/max(n*n, 9), 5*reference.Work.Steps))
	}
	sol, err := second.solveByDifferences(ctx)
	if sol == nil && reference.Sound() && ctx.Err() == nil {
		return instead("the paper's method could not start", Stats{})
	}
	if sol == nil || sol.Status == Cancelled {
		return sol, err
	}
	sol.job = j
	// A component that stands for a derivative, as w = u_xx does in KdV, only helps to pose the
	// problem, as in a typed one. It is not judged, but the estimate covers it.
	auxiliary, judge := j.model.Auxiliaries(), reference
	judge.Best = reference.Best.Excusing(auxiliary)
	if reason := objection(sol, err, sol.gapFrom(judge, j.checkedAccuracy()), judge); reason != "" {
		return instead(reason, sol.Stats)
	}
	err = sol.checkAgainst(judge, j.checkedAccuracy(), err)
	for k, excused := range auxiliary {
		if excused && sol.ErrorBars != nil {
			sol.Estimate.Error = max(sol.Estimate.Error, sol.ErrorBars[k])
		}
	}
	return sol, err
}

// objection says why the elements' answer is better than the paper's, if it is.
func objection(paper *Solution, err error, gap ladder.Gap, reference runs.Outcome) string {
	bound := reference.Error.Relative
	switch failed := err != nil && paper.Status != BlewUp; {
	case reference.Failure != nil:
	case failed && errors.Is(err, integrator.ErrMaxSteps):
		return fmt.Sprintf("the paper's method had not ended after %d steps", paper.Stats.Steps)
	case failed || !math.IsInf(bound, 1) && paper.Status != Status(reference.Best.Status):
		return "the paper's method ended as " + string(paper.Status)
	case reference.Best.Timed() && gap.Relative > ladder.Tolerable/5 && gap.Relative > 2*bound:
		return fmt.Sprintf("the paper's method was %.2g%% off in the time of the singularity", 100*gap.Relative)
	case gap.Relative+bound > ladder.Tolerable && (gap.Relative > bound || reference.Sound()):
		return fmt.Sprintf("the paper's method was %.2g%% off", 100*min(gap.Relative, 1e3))
	}
	return ""
}

// checkAgainst gives a solution, whose run ended with err, the error bar that a reference shows.
func (s *Solution) checkAgainst(reference runs.Outcome, accuracy float64, err error) error {
	gap, own := s.gapFrom(reference, accuracy), reference.Error
	v := ladder.Verdict{Error: ladder.Gap{Final: gap.Final + own.Final, Relative: gap.Relative + own.Relative, Shifted: gap.Relative + own.Relative, T: gap.T}}
	if reference.Finding == ladder.IllConditioned {
		v.Finding = ladder.IllConditioned
	}
	s.Estimate.Error, s.Estimate.Amplification = v.Error.Final, reference.Best.Amplification.Final
	s.Estimate.Work.add(statsOf(reference.Work))
	if reference.Failure == nil {
		s.ErrorBars, s.barsAt = reference.Best.Each(v.Error), reference.Best.EachAtTimes(v.Error)
	}
	if v.Sound() {
		s.Singularity = singularityOf(reference, s.Names)
	}
	if err != nil {
		return err
	}
	return s.pronounce(v, nil, false)
}

// pronounce adds to the solution what the judge has to say, and returns the error of the call.
func (s *Solution) pronounce(v ladder.Verdict, err error, accuracyNamed bool) error {
	end := ladder.Ending{T: s.Last().T, Err: errors.Unwrap(err), Jump: math.NaN(), Amplification: s.Estimate.Amplification}
	for _, f := range append(slices.Clip(s.Snapshots), s.Last()) {
		if f.field != nil && len(f.field.Rough()) > 0 {
			end.Jump = f.field.X(f.field.Rough()[0])
		}
	}
	warning, cause := v.Pronounce(end, accuracyNamed)
	if warning != nil {
		s.Warnings = append(s.Warnings, warningsOf(*warning)...)
	}
	if cause == nil {
		return nil
	}
	return &Error{T: end.T, Err: cause}
}

// reporting returns a copy of the job whose progress covers a part of the whole.
func (j *job) reporting(from, to float64) *job {
	return j.with(func(s *Settings) {
		if report := s.Progress; report != nil {
			s.Progress = func(done float64) { report(from + (to-from)*done) }
		}
	})
}

// gapFrom returns how far a solution is from the best run of the elements.
func (s *Solution) gapFrom(reference runs.Outcome, accuracy float64) ladder.Gap {
	if reference.Best.Err != nil || len(s.Frames) == 0 {
		return ladder.Unknown
	}
	a := runs.Answer{Status: run.Status(s.Status), End: s.Last().T}
	if s.Status == RoundOff {
		a.Status = run.BlewUp
	}
	if s.Blowup != nil && s.Status != Finished {
		a.End = s.Blowup.T
	}
	a.State = func(field *piecewise.Field, last bool) *runs.State {
		f := s.Last()
		if !last {
			i, found := slices.BinarySearchFunc(s.Snapshots, field.T, func(f Frame, t float64) int { return cmp.Compare(f.T, t) })
			if !found {
				return nil
			}
			f = s.Snapshots[i]
		}
		shift, points := field.Origin-f.Origin, slices.Clone(f.Offset)
		floats.AddConst(-shift, points)
		return &runs.State{Points: points, Values: f.Values, Profile: func(k int) piecewise.Profile {
			return func(offset float64) float64 { return f.valueNear(k, offset+shift) }
		}}
	}
	return reference.Best.Compare(a, accuracy/4)
}
