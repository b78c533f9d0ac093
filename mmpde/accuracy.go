package mmpde

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
)

// An Estimate is the error of an answer, and how that answer was reached.
type Estimate struct {
	// Error is absolute. If the run ends on a singularity, or on an interval that
	// vanishes, it is that of the time at which that happens. Otherwise it is the
	// largest error of any unknown at the final time. It is +Inf if it is not known.
	Error float64
	// N, Order and RelTol are the settings of the run that is returned. For the
	// elements, N is the number of cells in a frame, and the others are the paper's
	// settings that come nearest.
	N, Order int
	RelTol   float64
	// Degree is that of the elements, and 0 for the paper's method.
	Degree int
	// Work is that of all the runs together, initial meshes included.
	Work Stats
}

// SolveToAccuracy solves a problem to a relative accuracy, and estimates the error.
//
// If T1 is +Inf the answer is the time of the singularity, Solution.Blowup.T, and
// the accuracy is relative to t* − T0. Otherwise it is the last frame. That frame,
// and the snapshots at Settings.Times, hold each component to the accuracy times its
// own variation. At the end, no error exceeds the accuracy times the frame's Max.
//
// It uses the [Elements], and solves again with a tighter tolerance and another
// degree until two runs agree. If s names a part of the paper's method, it uses that
// method on ever finer meshes instead. N and the tolerances must be left to it. The
// estimate is about the error of the last run but one, so it usually exceeds the
// true error several times over. It is not a proof.
//
// If the accuracy is out of reach, it returns its best solution and estimate with
// an error that wraps [ErrAccuracy].
func SolveToAccuracy(ctx context.Context, p Problem, accuracy float64, s *Settings) (sol *Solution, estimate Estimate, err error) {
	defer refusePanic(&err)
	began := time.Now()
	if err := checkAccuracy(accuracy, s); err != nil {
		return nil, Estimate{}, err
	}
	j, err := newJob(ctx, p, s)
	if err != nil {
		return nil, Estimate{}, err
	}
	if s := j.settings; s.Stop.set && !j.model.Endless() || slices.ContainsFunc(s.Events, func(e Event) bool { return e.Terminal }) {
		return nil, Estimate{}, refuse("Settings.Stop", "or a terminal event would end the run before the answer")
	}
	if sol, err = j.solveToAccuracy(ctx, p, accuracy); sol == nil {
		return nil, Estimate{}, err
	}
	j.finish(sol, err, began)
	return sol, sol.Estimate, err
}

func checkAccuracy(accuracy float64, s *Settings) error {
	switch {
	case !(accuracy > 0 && accuracy < 1):
		return refuse("the accuracy", "must be above 0 and below 1, not %g", accuracy)
	case s == nil:
	case s.N != 0 || s.RelTol != 0 || s.AbsTol != 0 || s.PlainArithmetic:
		return refuse("Settings.N", "RelTol, AbsTol and PlainArithmetic must be left to SolveToAccuracy")
	case s.Elements != nil && s.Elements.Tolerance != 0:
		return refuse("Settings.Elements", "must leave their Tolerance to SolveToAccuracy")
	}
	return nil
}

func (j *job) solveToAccuracy(ctx context.Context, p Problem, accuracy float64) (*Solution, error) {
	if j.given.namesPaper() || j.model.Given || j.continuesSingularity() {
		return j.refineToAccuracy(ctx, p, accuracy)
	}
	task := j.elementsJob(ampleWork)
	task.AgainstMax = true
	outcome := ladder.Climb(ctx, task, accuracy)
	sol, err := j.fromOutcome(outcome, 0)
	settled := outcome.Met || outcome.Error.Relative < tolerable || ctx.Err() != nil
	switch {
	case sol == nil || sol.Status == Cancelled:
	case err == nil && j.model.Endless() && sol.Status != Vanished && sol.Blowup == nil:
		sol.Estimate.Error, err = math.Inf(1), &Error{T: sol.Last().T, Err: fmt.Errorf("%w: %w", ErrAccuracy, errNoBlowup)}
	case !outcome.Met:
		err = shortfall(sol, outcome.Error, err)
	case errors.Is(err, ErrBlowup):
		sol.Estimate.Error = math.Inf(1) // There is no answer at T1.
	case outcome.Shifted:
		sol.Warnings = append(sol.Warnings, blurred(outcome))
	}
	if settled && (outcome.Met || accuracy < finestRefined) || j.given.Elements != nil || j.unfitForDifferences() != nil {
		return sol, err
	}
	// The differences have other weaknesses than the elements, so they may yet succeed.
	other, otherErr := j.refineToAccuracy(ctx, p, accuracy)
	if other != nil && sol != nil {
		other.Estimate.Work.add(sol.Estimate.Work)
		sol.Estimate.Work = other.Estimate.Work
	}
	if otherErr == nil && outcome.Best.Err == nil {
		if gap := outcome.Best.Compare(other.answer(), accuracy/4); gap.Relative > outcome.Error.Relative+tolerable {
			return sol, err // Both cannot be right, and the differences step over more.
		}
	}
	if sol == nil || otherErr == nil || len(sol.Frames) == 0 || other != nil && other.Estimate.Error < sol.Estimate.Error {
		return other, otherErr
	}
	return sol, err
}

// finestRefined is about the best accuracy that the paper's method can reach.
const finestRefined = 1e-11

// shortfall explains why an accuracy was missed. Failure is that of the best run, if any.
func shortfall(sol *Solution, gap ladder.Gap, failure error) error {
	relative := gap.Relative
	cause := fmt.Errorf("the best estimate of the relative error is %.2g", relative)
	if gap.T < sol.Last().T {
		cause = fmt.Errorf("%w, in the snapshot at t = %g", cause, gap.T)
	}
	var e *Error
	switch {
	case errors.As(failure, &e) && errors.Is(failure, ErrBlowup):
		// A singularity that the runs do not agree on may be their own doing.
		if sol.Estimate.Error = math.Inf(1); relative < tolerable {
			return failure
		}
		cause = fmt.Errorf("a run found that %v, but no second run confirmed it", e.Err)
	case errors.As(failure, &e):
		cause = e.Err
	case math.IsInf(relative, 1):
		cause = errors.New("no two runs came to the same end")
	}
	return &Error{T: sol.Last().T, Err: fmt.Errorf("%w: %w", ErrAccuracy, cause)}
}
