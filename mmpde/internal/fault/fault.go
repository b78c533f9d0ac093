// Package fault holds the ways in which the solver's packages say that
// something is wrong. Package mmpde turns them into the types that users name.
package fault

import (
	"errors"
	"fmt"

	"github.com/movingmesh/movingmesh/integrator"
)

// A Refusal is bad input. It becomes an mmpde.InputError.
type Refusal struct{ Field, Reason string }

func (r *Refusal) Error() string { return r.Field + " " + r.Reason }

// Refuse returns a Refusal of a field.
func Refuse(field, format string, args ...any) error {
	return &Refusal{Field: field, Reason: fmt.Sprintf(format, args...)}
}

// A rejection is a fault of one trial point, which a shorter step may avoid.
type rejection struct{ error }

func (r rejection) Unwrap() error { return r.error }

func (rejection) Is(target error) bool { return target == integrator.ErrReject }

// Reject returns an error that makes the integrator try a shorter step.
func Reject(format string, args ...any) error { return rejection{fmt.Errorf(format, args...)} }

// AtStart turns a rejection into a Refusal, as no shorter step can mend the
// initial state. It leaves any other error alone.
func AtStart(err error) error {
	var r rejection
	if errors.As(err, &r) {
		return Refuse("at the start,", "%v", r)
	}
	return err
}

// Recovered turns a panic, which comes from one of the user's functions or a
// slice that it misused, into an error.
func Recovered(value any) error {
	if err, ok := value.(error); ok {
		return fmt.Errorf("a function panicked: %w", err)
	}
	return fmt.Errorf("a function panicked: %v", value)
}

// A Warning is a reason to doubt a result. It becomes an mmpde.Warning.
type Warning struct {
	Kind    Kind
	T       float64
	Message string
}

// A Kind is the text of an mmpde.WarningKind.
type Kind string

// The kinds of Warning.
const (
	InitialMismatch Kind = "initial-mismatch"
	Unresolved      Kind = "unresolved"
	Oscillating     Kind = "oscillating"
	IllConditioned  Kind = "ill-conditioned"
)

// Warn returns a Warning that was first seen at t.
func Warn(kind Kind, t float64, format string, args ...any) *Warning {
	return &Warning{Kind: kind, T: t, Message: fmt.Sprintf(format, args...)}
}
