package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/internal/bridge"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady"
)

// SteadySettings are those of [Steady].
type SteadySettings struct {
	// Set gives parameters other values than the family's.
	Set Values
	// Accuracy is relative to how much each unknown varies. To miss it is an error.
	// Zero aims at 1e-6, and warns of an error above 0.5%.
	Accuracy float64
	// Eigenvalues is how many of the rightmost to find, up to 100. Zero finds one, to
	// decide on stability, or none for a boundary value problem.
	Eigenvalues int
}

// A SteadyResult is a steady state and its stability.
type SteadyResult struct {
	// Solution has one frame, which is the state: or the last iterate, if its Status is not Finished.
	Solution *mmpde.Solution
	// Error is the largest absolute error of any unknown.
	Error float64
	// Eigenvalues are the rightmost of the linearisation, by falling real part. Of a pair, the one
	// with the positive imaginary part comes first. A conserved amount, or a pattern's freedom to
	// slide round a ring, gives one that is exactly 0.
	Eigenvalues []complex128
	// EigenvalueErrors are absolute. They aim at the Accuracy, or 1e-8 if that is more.
	EigenvalueErrors []float64
	// Stable says that there are eigenvalues, and that none lies to the right by more than its error.
	Stable   bool
	Warnings []string
}

const mostEigenvalues = 100

// Steady finds the steady state nearest to the initial values, stable or not, by Newton's method.
// If that fails it steps in time, and tries again on the way. What the equations conserve keeps
// its initial amount. If there is no such state, the error wraps [mmpde.ErrNoSteadyState].
func Steady(ctx context.Context, family Family, s SteadySettings) (r *SteadyResult, err error) {
	defer catch(&err)
	if s.Eigenvalues < 0 || s.Eigenvalues > mostEigenvalues {
		return nil, refuse("Eigenvalues", "must be from 0 to %d, not %d", mostEigenvalues, s.Eigenvalues)
	}
	found, err := solveSteady(ctx, family, s.Set, s.Accuracy)
	if found == nil {
		return nil, err
	}
	sol := found.Solution.(*mmpde.Solution)
	r = &SteadyResult{Solution: sol, Error: sol.Estimate.Error, Warnings: addWarnings(nil, sol)}
	if sol.Status != mmpde.Finished || s.Eigenvalues == 0 && found.Problem.Timeless() {
		return r, err
	}
	accuracy := cmp.Or(s.Accuracy, steady.DefaultAccuracy)
	spectrum, verdict := found.Problem.Eigenvalues(ctx, found.State, max(s.Eigenvalues, 1), accuracy)
	r.takeIn(spectrum, verdict, max(s.Eigenvalues, 1))
	return r, cmp.Or(ctx.Err(), err)
}

func solveSteady(ctx context.Context, family Family, set Values, accuracy float64) (*bridge.Steady, error) {
	if !(accuracy >= 0 && accuracy < 1) {
		return nil, refuse("Accuracy", "must be at least 0 and below 1, not %g", accuracy)
	}
	problem, err := family.Problem(set)
	if err != nil {
		return nil, err
	}
	return bridge.SolveSteady(ctx, problem, accuracy)
}

func (r *SteadyResult) takeIn(s *steady.Spectrum, verdict ladder.Verdict, count int) {
	count = min(count, len(s.Values))
	r.Eigenvalues, r.EigenvalueErrors, r.Stable = s.Values[:count], s.Errors[:count], count > 0
	doubt := 0.0
	for i, v := range s.Values {
		r.Stable = r.Stable && real(v) <= s.Errors[i]
		if i < count && s.Errors[i] > 0 {
			doubt = max(doubt, s.Errors[i]/max(cmplx.Abs(v), cmplx.Abs(s.Values[len(s.Values)-1])))
		}
	}
	switch {
	case verdict.Finding == ladder.Cancelled:
	case verdict.Failure != nil:
		r.Warnings = append(r.Warnings, fmt.Sprintf("no eigenvalues were found: %v", verdict.Failure))
	case count == 0 || doubt >= ladder.Tolerable:
		r.Warnings = append(r.Warnings, "the eigenvalues, and so the stability, are not confirmed: they change with the mesh, as they do if nothing diffuses")
	case !s.Sure:
		r.Warnings = append(r.Warnings, "an eigenvalue would not converge, and may lie to the right of those given")
	}
}

// String gives the state's size and its eigenvalues, each to the digits that hold.
func (r *SteadyResult) String() string {
	if r == nil || r.Solution == nil || r.Solution.Status != mmpde.Finished {
		return "no steady state"
	}
	text := "max |u| = " + plusMinus(r.Solution.Last().Max, r.Error)
	if len(r.Eigenvalues) == 0 {
		return text
	}
	var values []string
	for i, v := range r.Eigenvalues {
		value, bar, _ := strings.Cut(plusMinus(real(v), r.EigenvalueErrors[i]), " ")
		if imag(v) != 0 {
			size, _, _ := strings.Cut(plusMinus(math.Abs(imag(v)), r.EigenvalueErrors[i]), " ")
			value += map[bool]string{true: "+", false: "-"}[imag(v) > 0] + size + "i"
		}
		values = append(values, value+" "+bar)
	}
	return fmt.Sprintf("%s, %s; rightmost eigenvalues: %s", text, map[bool]string{true: "stable", false: "unstable"}[r.Stable], strings.Join(values, ", "))
}
