package integrator

import (
	"errors"
	"fmt"
)

// ErrReject is for a residual or Jacobian to return, bare or wrapped, when it
// cannot be evaluated at a trial point. The step is tried again, shorter. Any
// other error ends the solve.
var ErrReject = errors.New("trial point rejected")

// The causes of an [Error], to be tested with [errors.Is]. ErrStepTooSmall and
// ErrInconsistent come with the reason why the last attempt failed: one of
// the other causes, or the residual's own error.
var (
	// ErrInvalid means that a problem, setting or argument makes no sense.
	ErrInvalid = errors.New("invalid input")
	// ErrInconsistent means that no initial values satisfying F = 0 were found.
	ErrInconsistent = errors.New("no consistent initial values found")
	// ErrMaxSteps means that Settings.MaxSteps steps did not reach T1.
	ErrMaxSteps = errors.New("too many steps")
	// ErrStepTooSmall means that a step was rejected and no shorter one is
	// left: the next would be lost in the rounding of the time since the
	// start, or the step has already been cut by some seventy decades in a row.
	ErrStepTooSmall = errors.New("step size too small")
	// ErrSingular means that dF/dy + cj dF/dy' could not be factored.
	ErrSingular = errors.New("the Jacobian is singular or not finite (is an unknown missing from the equations, or an equation redundant?)")
	// ErrNotFinite means that a residual or event function gave NaN or Inf.
	ErrNotFinite = errors.New("NaN or Inf")
)

// Further reasons for rejecting a step.
var (
	errAccuracy = errors.New("the error test keeps failing (the solution may be singular, or jump, or change faster than t can resolve, or the problem may be of index 2 or more)")
	errDiverged = errors.New("the Newton iteration does not converge (the Jacobian or Structure may be wrong, the solution singular, or the problem of index 2 or more)")
	errNegative = errors.New("the equations drive a NonNegative component below zero")
	errResidual = fmt.Errorf("the residual or the solution is %w", ErrNotFinite)
)

// errNoStepLeft ends the attempts at a step. Users see ErrStepTooSmall.
var errNoStepLeft = errors.New("no shorter step is left")

// Error is the type of every error that this package returns.
type Error struct {
	T   float64 // the time reached
	H   float64 // the step being tried, or zero before the first
	Err error   // the cause
}

// Error gives the place of the failure and its cause.
func (e *Error) Error() string {
	if e.H == 0 && errors.Is(e.Err, ErrInvalid) {
		return "integrator: " + e.Err.Error()
	}
	return fmt.Sprintf("integrator: at t = %g, h = %.3g: %v", e.T, e.H, e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInvalid, fmt.Sprintf(format, args...))
}

// recoverable reports whether a shorter step may cure err. The package's own
// reasons are compared by identity, since a residual may pass on the failure
// of a solve of its own.
func recoverable(err error) bool {
	switch err {
	case errAccuracy, errDiverged, errNegative, errResidual, ErrSingular:
		return true
	}
	return errors.Is(err, ErrReject)
}
