package mmpde

import (
	"context"
	"math"
	"slices"
	"time"
)

// An Estimate is the error of an answer, and how that answer was reached.
type Estimate struct {
	// Error is absolute. If the run ends on a singularity, or on an interval that
	// vanishes, it is that of the time at which that happens. Otherwise it is the
	// largest error of any unknown at the final time. It is +Inf if it is not known.
	Error float64
	// MeanError is set, and is what an accuracy bounds, once a jump has formed. It is the
	// largest of the unknowns' mean errors over the interval at the final time. Error then
	// holds only away from [Frame.Jumps]: further than 20 times the accuracy, as a share of the interval.
	MeanError float64
	// JumpError is set with it, and bounds the error in the place of each jump.
	JumpError float64
	// N, Order and RelTol are the settings of the run that is returned. For the
	// elements, N is the number of cells in a frame, and the others are the paper's
	// settings that come nearest.
	N, Order int
	RelTol   float64
	// Degree is that of the elements, and 0 for the paper's method.
	Degree int
	// Amplification is the most by which the equation magnified an earlier error by the
	// final time, relative to the growth of the solution's range. It is near 1 for
	// diffusion, and huge for an ill-conditioned problem. It is 0 if no elements measured it.
	Amplification float64
	// Work is that of all the runs together, initial meshes included.
	Work Stats
}

// SolveToAccuracy solves a problem to a relative accuracy, and estimates the error.
//
// If T1 is +Inf the answer is the time of the singularity, Solution.Blowup.T, and
// the accuracy is relative to t* − T0. Otherwise, or if the solution settles, it is the last frame. That frame,
// and the snapshots at Settings.Times, hold each component to the accuracy times its
// own variation. At the end, no error exceeds the accuracy times the frame's Max. A snapshot at
// T0 only fits the initial data: [Solution.Sample] gives them exactly. Once a shock or a contact
// has formed, the accuracy is that of the mean error, and of each jump's place relative to the interval.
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
	sol, err = j.solveToAccuracy(ctx, p, accuracy)
	if sol == nil {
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
	if j.model.Timeless {
		return j.solveTimeless(ctx, accuracy)
	}
	if j.given.namesPaper() || j.model.Given || j.continuesSingularity() {
		return j.refineToAccuracy(ctx, p, accuracy)
	}
	task := j.elementsJob(ampleWork)
	task.AgainstMax = true
	sol, err := j.fromVerdict(task.Climb(ctx, accuracy), 0, true)
	if sol == nil {
		return nil, err
	}
	sol.accuracy = accuracy
	if sol.Status == BlewUp && !j.model.Endless() {
		sol.Estimate.Error = math.Inf(1) // There is no answer at T1.
	}
	return sol, err
}
