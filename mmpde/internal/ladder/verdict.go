package ladder

import (
	"errors"
	"fmt"
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
)

// ErrAccuracy means that an accuracy that was asked for was not reached.
var ErrAccuracy = errors.New("the accuracy was not reached")

// Tolerable is the relative error that passes with no warning if no accuracy was
// asked for. It is under 1%, as a reader may measure against a smaller scale than we do.
const Tolerable = 0.005

// A Finding says how a climb ended.
type Finding int

// The findings.
const (
	// Short means that the runs failed, did not settle, or used up the work.
	Short Finding = iota
	Met
	// MetButAtJumps means that the accuracy holds only as Gap.Shifted measures it.
	MetButAtJumps
	// IllConditioned means that the equation magnifies round-off beyond the accuracy.
	IllConditioned
	Cancelled
)

// A Verdict is what is known of a run's error.
type Verdict struct {
	Finding Finding
	Error   Gap
	// Failure is the run's own, if even the best failed.
	Failure error
}

// Sound reports whether the answer will do, if no accuracy was asked for.
func (v Verdict) Sound() bool { return v.Error.Shifted < Tolerable }

// An Ending is what a verdict needs to know of the run that it is passed on.
type Ending struct {
	T float64
	// Err says that the run ended early, as on a singularity, or failed.
	Err error
	// Jump is where the last state has one, or NaN.
	Jump float64
	// Amplification is the factor by which the equation magnified errors, if that was measured.
	Amplification float64
}

// Pronounce turns the verdict into what the user is told. If the accuracy was the
// user's own, to miss it is an error. Otherwise an answer that is not sound gets a warning.
func (v Verdict) Pronounce(end Ending, accuracyNamed bool) (*fault.Warning, error) {
	met := v.Finding == Met || v.Finding == MetButAtJumps || !accuracyNamed && v.Sound()
	switch {
	case v.Finding == Cancelled, v.Failure != nil && !accuracyNamed, v.Failure == nil && end.Err != nil && v.Sound():
		return nil, end.Err
	case met && v.Error.Relative > v.Error.Shifted && !math.IsNaN(end.Jump) && (v.Error.Relative >= Tolerable || v.Finding != Met && accuracyNamed):
		return fault.Warn(fault.Unresolved, end.T, "the solution has a jump or an infinitely steep edge near x = %.6g. The accuracy holds "+
			"for its place, but close to it the values may be %.2g%% off", end.Jump, 100*v.Error.Relative), nil
	case met:
		return nil, end.Err
	}
	kind, cause := fault.Unresolved, fmt.Errorf("the best estimate of the relative error is %.2g", v.Error.Relative)
	switch {
	case v.Failure != nil:
		cause = end.Err
	case end.Err != nil: // A singularity that the runs do not agree on may be their own doing.
		cause = fmt.Errorf("a run found that %v, but no second run confirmed it", end.Err)
	case v.Finding == IllConditioned:
		kind, cause = fault.IllConditioned, fmt.Errorf("%w, as the equation magnifies even the round-off of double precision %.1g times", cause, end.Amplification)
	case math.IsInf(v.Error.Relative, 1):
		cause = errors.New("no two runs came to the same end")
	case v.Error.T < end.T:
		cause = fmt.Errorf("%w, in the snapshot at t = %g", cause, v.Error.T)
	}
	if accuracyNamed {
		return nil, fmt.Errorf("%w: %w", ErrAccuracy, cause)
	}
	return fault.Warn(kind, end.T, "the answer is not confirmed: %v", cause), end.Err
}
