package integrator

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Problem is the initial value problem F(t, y, y') = 0, of index 0 or 1.
//
// The solver changes none of its slices. The slices passed to its functions
// belong to the solver: write only to the first, and keep none.
type Problem struct {
	// Residual sets every element of r to F(t, y, yp). It is never called
	// with t outside the interval from T0 to T1. It may return [ErrReject].
	// [ODE] and [MassODE] make a Residual from a right-hand side.
	Residual func(r []float64, t float64, y, yp []float64) error

	// T0 and T1 are the first and last times. T1 may lie before T0, and may
	// be infinite.
	T0, T1 float64

	// Y0 and YP0 are y and y' at T0. YP0 and the algebraic components of Y0
	// are guesses, unless Settings.KeepInitial is set. A nil YP0 means zero.
	Y0, YP0 []float64

	// Structure says where the Jacobian may be non-zero. Nil means anywhere.
	Structure Structure

	// Jacobian sets j, which arrives zeroed, to dF/dy + cj dF/dy'. An
	// approximation costs iterations, not accuracy. If it is nil, differences
	// of the residual are used. It is also called with cj = 0.
	Jacobian func(j *Matrix, t, cj float64, y, yp []float64) error

	// Events are functions whose changes of sign are to be located.
	Events []Event

	// NonNegative lists the components that must stay at or above zero. It is
	// for those that the exact solution keeps so, such as concentrations.
	// The problem's functions are never called with one of them negative.
	NonNegative []int
}

func (p *Problem) validate() error {
	n := len(p.Y0)
	switch {
	case p.Residual == nil:
		return invalid("Residual is nil")
	case n == 0:
		return invalid("Y0 is empty")
	case !finite(p.T0):
		return invalid("T0 is %g; it must be finite", p.T0)
	case math.IsNaN(p.T1):
		return invalid("T1 is NaN")
	}
	for i, e := range p.Events {
		if e.Func == nil {
			return invalid("Events[%d].Func is nil", i)
		}
		if e.Direction < Falling || e.Direction > Rising {
			return invalid("Events[%d].Direction is %d; it must be Either, Rising or Falling", i, e.Direction)
		}
	}
	for _, i := range p.NonNegative {
		if i < 0 || i >= n {
			return invalid("NonNegative lists component %d; they run from 0 to %d", i, n-1)
		}
	}
	return p.validateState("Y0", p.Y0, "YP0", p.YP0)
}

// validateState checks values to start from, of which yp may be nil.
func (p *Problem) validateState(yName string, y []float64, ypName string, yp []float64) error {
	if err := validateVector(yName, y, len(p.Y0)); err != nil {
		return err
	}
	for _, i := range p.NonNegative {
		if y[i] < 0 {
			return invalid("%s[%d] is %g, but is listed in NonNegative", yName, i, y[i])
		}
	}
	if yp == nil {
		return nil
	}
	return validateVector(ypName, yp, len(p.Y0))
}

func validateVector(name string, v []float64, n int) error {
	if len(v) != n {
		return invalid("%s has %d elements for %d unknowns", name, len(v), n)
	}
	if i := firstNotFinite(v); i >= 0 {
		return invalid("%s[%d] is %g; it must be finite", name, i, v[i])
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// firstNotFinite returns the index of the first NaN or Inf in v, or -1.
func firstNotFinite(v []float64) int {
	for i, x := range v {
		if !finite(x) {
			return i
		}
	}
	return -1
}

// ODE returns the [Problem.Residual] of y' = f(t, y). The function f sets every
// element of dst, and may return [ErrReject].
func ODE(f func(dst []float64, t float64, y []float64) error) func(r []float64, t float64, y, yp []float64) error {
	if f == nil {
		return nil
	}
	return func(r []float64, t float64, y, yp []float64) error {
		if err := f(r, t, y); err != nil {
			return err
		}
		for i, v := range yp {
			r[i] = v - r[i]
		}
		return nil
	}
}

// MassODE returns the [Problem.Residual] of M y' = f(t, y), for a constant mass
// matrix that may be singular. It copies the non-zero entries of m, which must
// lie within the problem's Structure. For a large problem, give m as one of
// gonum's band or diagonal types.
func MassODE(m mat.Matrix, f func(dst []float64, t float64, y []float64) error) func(r []float64, t float64, y, yp []float64) error {
	if f == nil {
		return nil
	}
	if m == nil {
		return func([]float64, float64, []float64, []float64) error { return invalid("the mass matrix is nil") }
	}
	rows, cols := m.Dims()
	entries := nonZeros(m)
	return func(r []float64, t float64, y, yp []float64) error {
		if rows != len(y) || cols != len(y) {
			return invalid("the mass matrix is %d by %d, for %d unknowns", rows, cols, len(y))
		}
		if err := f(r, t, y); err != nil {
			return err
		}
		for i := range r {
			r[i] = -r[i]
		}
		for _, e := range entries {
			r[e.row] += e.value * yp[e.col]
		}
		return nil
	}
}

type entry struct {
	row, col int
	value    float64
}

func nonZeros(m mat.Matrix) []entry {
	rows, cols := m.Dims()
	lower, upper := rows, cols
	if band, ok := m.(mat.Banded); ok {
		lower, upper = band.Bandwidth()
	}
	var entries []entry
	for i := range rows {
		for j := max(i-lower, 0); j < min(i+upper+1, cols); j++ {
			if v := m.At(i, j); v != 0 {
				entries = append(entries, entry{i, j, v})
			}
		}
	}
	return entries
}
