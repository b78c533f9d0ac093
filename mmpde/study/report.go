package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

// solveOnce makes one run of the elements, whose error the caller will measure.
func solveOnce(ctx context.Context, p mmpde.Problem, s mmpde.Settings) (*mmpde.Solution, error) {
	sol, err := mmpde.Solve(ctx, p, &s)
	if !errors.Is(err, errors.ErrUnsupported) {
		return sol, err
	}
	// A boundary value problem takes only an accuracy.
	sol, _, err = mmpde.SolveToAccuracy(ctx, p, s.Elements.Tolerance, nil)
	if errors.Is(err, mmpde.ErrAccuracy) && sol != nil && sol.Status == mmpde.Finished && sol.Estimate.Error < 1e-9*sol.Last().Max {
		err = nil // It has come down to round-off.
	}
	return sol, err
}

// catch, deferred, turns a panic in a user's function into an error.
func catch(err *error) {
	if value := recover(); value != nil {
		*err = fault.Recovered(value)
	}
}

func isBadInput(err error) bool {
	return errors.As(err, new(*mmpde.InputError)) || errors.As(err, new(*notation.Error))
}

// addWarnings appends those of a solution that are not yet listed.
func addWarnings(warnings []string, sol *mmpde.Solution) []string {
	for _, w := range sol.Warnings {
		if !slices.Contains(warnings, w.Message) {
			warnings = append(warnings, w.Message)
		}
	}
	return warnings
}

// plusMinus writes a value as far as the second digit of its error.
func plusMinus(value, bar float64) string {
	if !num.Positive(bar) || value == 0 {
		return fmt.Sprintf("%.6g ± %.2g", value, bar)
	}
	digits := 2 + math.Floor(math.Log10(math.Abs(value))) - math.Floor(math.Log10(bar))
	return fmt.Sprintf("%.*g ± %.2g", int(min(max(digits, 1), 17)), value, bar)
}
