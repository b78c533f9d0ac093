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
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// Solve integrates a problem and its mesh together.
//
// If the settings name a part of the paper's method, or the [Elements], it uses
// exactly that method, and does not know its own error. If they name none, it uses
// the paper's method and checks it against the elements. Where that is about 1% off
// or more, fails or drags on, it returns the elements' answer instead.
// Solution.Method says which it holds, and Solution.Estimate gives its error.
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
	case j.given.Elements != nil && !j.continuesSingularity():
		sol, err = j.solveByElements(ctx)
	case j.given.Elements != nil:
		return nil, refuse("Settings.From", "is so deep in a singularity that x cannot resolve it, and the elements cannot start there")
	case j.given.N != 0 || j.given.namesPaper() || j.model.Given || j.continuesSingularity():
		sol, err = j.solveByDifferences(ctx)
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

const (
	// tolerable is the relative error that Solve lets pass with no warning. It is
	// under 1%, as a reader may measure against a smaller scale than we do.
	tolerable = 0.005
	// The check is made to these accuracies: of a state, and of the time of a singularity.
	checkedState, checkedTime = 1e-3, 1e-4
)

// solveAndCheck returns the paper's answer if the elements confirm it, and otherwise
// the better of the two.
func (j *job) solveAndCheck(ctx context.Context) (*Solution, error) {
	unfit, accuracy := j.unfitForDifferences() != nil, checkedState
	if j.seeksSingularity() {
		accuracy = checkedTime
	}
	budget, second := ampleWork/10, j.reporting(0.4, 1)
	if unfit || j.seeksSingularity() {
		budget = ampleWork
	}
	check := ladder.Check(ctx, j.reporting(0, 0.4).elementsJob(budget), accuracy)
	sound := check.Error.Shifted < tolerable
	switch {
	case unfit:
		return j.instead(check, "the paper's method does not take this problem", Stats{})
	case check.Best.Status == run.Cancelled:
		return j.instead(check, "the run was cancelled before the paper's method began", Stats{})
	case sound && check.Best.Singularity != nil && check.Best.Singularity.Quantity != piecewise.Value:
		return j.instead(check, "the paper's method follows only a singularity in which u grows", Stats{})
	case sound:
		n := len(j.model.Names) // A step costs more like n².
		second.settings.MaxSteps = min(j.settings.MaxSteps, max(8000*9/max(n*n, 9), 5*check.Work.Steps))
	}
	sol, err := second.solveByDifferences(ctx)
	if sol == nil || sol.Status == Cancelled {
		if sound && ctx.Err() == nil {
			return j.instead(check, "the paper's method could not start", Stats{})
		}
		return sol, err
	}
	sol.job = j
	gap, lenient := ladder.Unknown, ladder.Unknown
	if check.Best.Err == nil && len(sol.Frames) > 0 {
		answer := sol.answer()
		gap = check.Best.Compare(answer, accuracy/4)
		if lenient, answer.Leeway = gap, j.leeway(check.Best.Last()); answer.Leeway != nil {
			lenient = check.Best.Compare(answer, accuracy/4)
		}
	}
	if !sound && err == nil && gap.Relative < tolerable/2 {
		// The elements did not settle, but two unlike methods agree.
		check.Error, sound = gap, true
	}
	if reason := objection(sol, err, lenient, check); reason != "" {
		return j.instead(check, reason, sol.Stats)
	}
	sol.Estimate.Error = gap.Final + check.Error.Final
	if check.Best.Err == nil {
		sol.ErrorBars = check.Best.Each(ladder.Gap{Final: sol.Estimate.Error, Relative: gap.Relative + check.Error.Relative})
	}
	sol.Estimate.Work.add(statsOf(check.Work))
	if sound {
		sol.Singularity = singularityOf(check, j.model.Names)
	} else if err == nil {
		sol.Warnings = append(sol.Warnings, unconfirmed(sol, gap.Relative+check.Error.Relative, check.Best.Err))
	}
	return sol, err
}

// leeway returns the multiple of what is tolerable that each component may be off by,
// or nil if that is 1 for all. One that stands for a derivative, as w = u_xx does in
// KdV, magnifies the error of u. It may be 1.25% off, but not 0.9% of the largest.
func (j *job) leeway(last *piecewise.Field) []float64 {
	auxiliary := j.model.Auxiliaries()
	if !slices.Contains(auxiliary, true) {
		return nil
	}
	leeway, largest := slices.Repeat([]float64{1}, len(auxiliary)), slices.Max(last.Scales[:len(auxiliary)])
	for k, scale := range last.Scales[:len(auxiliary)] {
		if auxiliary[k] && scale > 0 {
			leeway[k] = min(0.0125, 0.009*largest/scale) / tolerable
		}
	}
	return leeway
}

// objection says why the elements' answer is better than the paper's, if it is.
func objection(paper *Solution, err error, gap ladder.Gap, check ladder.Outcome) string {
	doubt := check.Error.Relative
	switch failed := err != nil && paper.Status != BlewUp; {
	case check.Best.Err != nil:
	case failed && errors.Is(err, integrator.ErrMaxSteps):
		return fmt.Sprintf("the paper's method had not ended after %d steps", paper.Stats.Steps)
	case failed:
		return "the paper's method ended as " + string(paper.Status)
	case math.IsInf(doubt, 1):
	case paper.Status != Status(check.Best.Status):
		return "the paper's method ended as " + string(paper.Status)
	case check.Best.Timed() && gap.Relative > tolerable/5 && gap.Relative > 2*doubt:
		return fmt.Sprintf("the paper's method was %.2g%% off in the time of the singularity", 100*gap.Relative)
	case gap.Relative+doubt > tolerable && (gap.Relative > doubt || check.Error.Shifted < tolerable):
		return fmt.Sprintf("the paper's method was %.2g%% off", 100*min(gap.Relative, 1e3))
	}
	return ""
}

// instead returns the elements' answer, for a reason. Wasted is the work of the paper's method.
func (j *job) instead(check ladder.Outcome, reason string, wasted Stats) (*Solution, error) {
	sol, err := j.fromOutcome(check, j.settings.N)
	if sol == nil {
		return nil, err
	}
	sol.Choices = append(sol.Choices, Choice{Setting: "Method", Value: string(ByElements), Reason: reason})
	sol.Estimate.Work.add(wasted)
	if check.Error.Shifted < tolerable && check.Error.Relative >= tolerable {
		sol.Warnings = append(sol.Warnings, blurred(check))
	}
	if check.Best.Err == nil && !(check.Error.Shifted < tolerable) {
		sol.Warnings = append(sol.Warnings, unconfirmed(sol, check.Error.Relative, nil))
	}
	return sol, err
}

// blurred warns of an answer that is right but for the exact place of a jump.
func blurred(o ladder.Outcome) Warning {
	w := Warning{Kind: Unresolved}
	for _, f := range o.Best.Judged() {
		if rough := f.Rough(); len(rough) > 0 {
			w.T, w.Message = f.T, fmt.Sprintf("the solution has a jump or an infinitely steep edge near x = %.6g. The accuracy holds "+
				"for its place, but close to it the values may be %.2g%% off", f.X(rough[0]), 100*o.Error.Relative)
		}
	}
	return w
}

// unconfirmed warns of an answer that may be off by more than is tolerable.
func unconfirmed(sol *Solution, relative float64, failure error) Warning {
	message := fmt.Sprintf("the answer may be %.2g%% off, as finer runs did not settle on it", 100*relative)
	if failure != nil {
		message = "the answer could not be checked, as the elements failed: " + failure.Error()
	} else if math.IsInf(relative, 1) {
		message = "the answer could not be checked, as no second run came to the same end"
	}
	return Warning{Kind: Unresolved, T: sol.Last().T, Message: message}
}

// reporting returns a copy of the job whose progress covers a part of the whole.
func (j *job) reporting(from, to float64) *job {
	return j.with(func(s *Settings) {
		if report := s.Progress; report != nil {
			s.Progress = func(done float64) { report(from + (to-from)*done) }
		}
	})
}

// answer is what a solution by the paper's method is compared by.
func (s *Solution) answer() ladder.Answer {
	a := ladder.Answer{Status: run.Status(s.Status), End: s.Last().T}
	if s.Blowup != nil && s.Status != Finished {
		a.End = s.Blowup.T
	}
	a.State = func(field *piecewise.Field, last bool) *ladder.State {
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
		return &ladder.State{Points: points, Profile: func(k int) piecewise.Profile {
			return func(offset float64) float64 {
				u, _ := f.interpolate(k, min(max(f.onRing(offset+shift), f.Offset[0]), f.Offset[len(f.Offset)-1]))
				return u
			}
		}}
	}
	return a
}
