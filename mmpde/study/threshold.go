package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/meshplot"
)

// ThresholdSettings say where to look for a change of outcome. The outcome is whether
// the solution ends in a singularity, unless When or Holds names another.
type ThresholdSettings struct {
	// Vary names the parameter, and From and To are its bounds, in either order.
	Vary     string
	From, To float64
	// When is an inequality in a typed problem's notation, such as "u(0, t) > 0.5".
	// The outcome is whether it holds at the end.
	When string
	// Holds is an outcome in Go, for a family of either kind. Two goroutines may call it at once.
	Holds func(*mmpde.Solution) bool
	// Accuracy is relative to the value. The default is 1e-4.
	Accuracy float64
	// Progress is told, now and then, the fraction that is done.
	Progress func(fraction float64)
}

// A ThresholdResult is the value of a parameter at which an outcome changes.
type ThresholdResult struct {
	// Value is within Error of the threshold. They are NaN and +Inf if none was found.
	Value, Error float64
	// HoldsAbove says that the outcome is true above Value, and false below.
	HoldsAbove bool
	// Below and Above are the nearest runs on either side, or else those at the bounds.
	Below, Above *mmpde.Solution
	// Trials lists the runs that gave an outcome, in the order made.
	Trials   []Trial
	Warnings []string

	settings ThresholdSettings
}

// A Trial is one run in the search for a threshold.
type Trial struct {
	Value, Tolerance float64
	Holds            bool
}

// ErrSameOutcome means that the bounds of a threshold do not bracket a change.
var ErrSameOutcome = errors.New("the outcome is the same at both bounds")

// Threshold finds where an outcome changes between two bounds, or one such place if
// there are several.
//
// It bisects. A run near the threshold may fall on the wrong side through its own error,
// so both ends of the bracket are solved again, more tightly, and the bracket is moved
// until two tolerances agree. If they never do, Error is as wide as their
// disagreement, and the error wraps [mmpde.ErrAccuracy]. Only bad input gives a nil result.
func Threshold(ctx context.Context, f Family, s ThresholdSettings) (*ThresholdResult, error) {
	s.Accuracy, s.From, s.To = cmp.Or(s.Accuracy, 1e-4), min(s.From, s.To), max(s.From, s.To)
	if err := s.check(f); err != nil {
		return nil, err
	}
	b := &bisection{family: f, ThresholdSettings: s}
	best, verdict := b.climb(ctx)
	if b.refusal != nil {
		return nil, b.refusal
	}
	r := &ThresholdResult{Value: math.NaN(), Error: math.Inf(1), Trials: b.trials, settings: s}
	if verdict.Finding == ladder.Cancelled && b.last.straddles() {
		best = b.last
	}
	r.Below, r.Above, r.HoldsAbove = best.low.solution, best.high.solution, best.high.holds
	r.Warnings = s.warnings(best)
	if best.straddles() {
		r.Value, r.Error = best.middle(), verdict.Error.Final
	}
	switch {
	case verdict.Finding == ladder.Met:
		if math.Abs(r.Value) <= r.Error {
			r.Warnings = append(r.Warnings, "the threshold cannot be told from 0, so the accuracy is relative to the distance between the bounds")
		}
		return r, nil
	case verdict.Finding == ladder.Cancelled:
		return r, ctx.Err()
	case verdict.Failure != nil:
		return r, verdict.Failure
	}
	return r, errors.Join(fmt.Errorf("%w: runs near %s = %.10g cannot be decided, so it is known only to within %.2g",
		mmpde.ErrAccuracy, s.Vary, r.Value, r.Error), b.failure)
}

func (s ThresholdSettings) check(f Family) error {
	switch err := f.check(s.Vary); {
	case err != nil:
		return err
	case !num.Positive(s.To - s.From):
		return refuse("the bounds", "of %s must be finite and differ, not %g and %g", s.Vary, s.From, s.To)
	case s.When != "" && s.Holds != nil:
		return refuse("When", "and Holds are two outcomes: give one")
	case s.When != "" && f.model == nil:
		return refuse("When", "needs a typed problem: give Holds instead")
	case s.When != "":
		if _, err := f.model.Condition(s.When); err != nil {
			return fmt.Errorf("in the condition %q: %w", s.When, err)
		}
	}
	return checkShare("the accuracy", s.Accuracy)
}

func checkShare(name string, value float64) error {
	if !(value > 0 && value < 1) {
		return refuse(name, "must be above 0 and below 1, not %g", value)
	}
	return nil
}

// warnings passes on those of the runs at the ends of a bracket.
func (s ThresholdSettings) warnings(b bracket) (warnings []string) {
	for _, end := range []outcome{b.low, b.high} {
		if end.solution == nil {
			continue
		}
		warnings = addWarnings(warnings, end.solution)
		if overflowed(end.solution) {
			warnings = append(warnings, fmt.Sprintf("at %s = %.10g the solution grows without bound, though not in a finite time; it was followed until it overflowed",
				s.Vary, end.value))
		}
		if s.When != "" && singular(end.solution) {
			warnings = append(warnings, fmt.Sprintf("at %s = %.10g the solution ends in a singularity at t = %.6g, and the condition was read there",
				s.Vary, end.value, end.solution.Last().T))
		}
	}
	return warnings
}

// Outcome says in words what happens on one side of the threshold, or at one bound.
func (r *ThresholdResult) Outcome(above bool) string {
	return r.settings.describe(r.HoldsAbove == (above || math.IsNaN(r.Value)))
}

func (s ThresholdSettings) describe(holds bool) string {
	switch condition := cmp.Or(s.When, "the condition"); {
	case s.When == "" && s.Holds == nil && holds:
		return "a singularity"
	case s.When == "" && s.Holds == nil:
		return "no singularity"
	case holds:
		return condition + " holds"
	default:
		return condition + " does not hold"
	}
}

// String gives the threshold, with the outcome on either side.
func (r *ThresholdResult) String() string {
	if r == nil || math.IsNaN(r.Value) {
		return "no threshold was found"
	}
	return fmt.Sprintf("%s = %s: below it, %s; above it, %s", r.settings.Vary, plusMinus(r.Value, r.Error), r.Outcome(false), r.Outcome(true))
}

// Figure shows the search closing in, beside the two runs that part at the threshold.
func (r *ThresholdResult) Figure() *meshplot.Panels {
	if r == nil {
		return meshplot.Row()
	}
	name := r.settings.Vary
	search := meshplot.Options{meshplot.Labels("run", name)}
	for _, holds := range []bool{!r.HoldsAbove, r.HoldsAbove} {
		var numbers []int
		var values []float64
		for i, trial := range r.Trials {
			if trial.Holds == holds {
				numbers, values = append(numbers, i+1), append(values, trial.Value)
			}
		}
		if numbers != nil {
			search = append(search, meshplot.Points(r.settings.describe(holds), numbers, values))
		}
	}
	if !math.IsNaN(r.Value) {
		search = append(search, meshplot.HLine("", r.Value), meshplot.Title(name+" = "+plusMinus(r.Value, r.Error)))
	}
	if r.settings.From > 0 && r.settings.To > 30*r.settings.From {
		search = append(search, meshplot.LogY)
	}
	return meshplot.Row(meshplot.Plot(search), partingFigure(r.Below, r.Above))
}
