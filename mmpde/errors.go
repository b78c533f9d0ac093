package mmpde

import (
	"errors"
	"fmt"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// An InputError is a refusal of a problem, a setting or an argument.
type InputError struct {
	Field  string // such as "Settings.N"
	Reason string

	unsupported bool
}

// Is matches [errors.ErrUnsupported] if only the method that the settings name cannot take the problem.
func (e *InputError) Is(target error) bool { return e.unsupported && target == errors.ErrUnsupported }

func (e *InputError) Error() string { return "mmpde: " + e.Field + " " + e.Reason }

func refuse(field, format string, args ...any) error {
	return &InputError{Field: field, Reason: fmt.Sprintf(format, args...)}
}

// An Error is a run that went wrong. The Solution that comes with it holds
// what was computed.
type Error struct {
	T   float64 // the time reached
	Err error   // wraps one of the causes below, the integrator's, or the context's
}

func (e *Error) Error() string { return fmt.Sprintf("mmpde: at t = %.10g: %v", e.T, e.Err) }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// Causes of an [Error], for [errors.Is].
var (
	// ErrPeakLost comes with the status PeakLost.
	ErrPeakLost = errors.New("the mesh lost the peak")
	// ErrBlowup means that the solution blows up before the final time.
	ErrBlowup = errors.New("the solution blows up")
	// ErrStalled means that the steps became too short to get anywhere.
	ErrStalled = run.ErrStalled
	// ErrAccuracy means that SolveToAccuracy fell short.
	ErrAccuracy = ladder.ErrAccuracy
)

// public turns an internal package's refusal into an InputError.
func public(err error) error {
	if r, ok := err.(*fault.Refusal); ok {
		return &InputError{Field: r.Field, Reason: r.Reason}
	}
	return err
}

// atStart reports a fault that was met before the first step, at the time t.
func atStart(t float64, err error) error {
	if _, ok := err.(*fault.Refusal); ok {
		return public(err)
	}
	return &Error{T: t, Err: err}
}

// refusePanic, deferred, reports a panic before the first step as bad input.
func refusePanic(err *error) {
	if value := recover(); value != nil {
		*err = refuse("at the start,", "%v", fault.Recovered(value))
	}
}
