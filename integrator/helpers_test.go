package integrator_test

import (
	"cmp"
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/integrator"
)

type (
	problem  = integrator.Problem
	settings = integrator.Settings
)

// tight returns settings with both tolerances 1e-9.
func tight() *settings { return &settings{RelTol: 1e-9, AbsTol: 1e-9} }

// scalar poses y' = f(t, y) from y(0) = y0.
func scalar(t1, y0 float64, f func(t, y float64) float64) problem {
	return ode(t1, []float64{y0}, func(d []float64, t float64, y []float64) { d[0] = f(t, y[0]) })
}

func decay(t1 float64) problem { return scalar(t1, 1, func(_, y float64) float64 { return -y }) }

// oscillator has the solution (sin t, cos t).
func oscillator(t1 float64) problem {
	return ode(t1, []float64{0, 1}, func(d []float64, _ float64, y []float64) { d[0], d[1] = y[1], -y[0] })
}

// implicit poses F = 0 on [0, t1].
func implicit(t1 float64, y0 []float64, f func(r []float64, t float64, y, yp []float64)) problem {
	return problem{T1: t1, Y0: y0, Residual: func(r []float64, t float64, y, yp []float64) error {
		f(r, t, y, yp)
		return nil
	}}
}

// method is the one that the helpers use. TestRadauMeetsTheSameDemands changes it.
var method = integrator.BDF

func withMethod(s *settings) *settings {
	if method == integrator.BDF {
		return s
	}
	changed := *cmp.Or(s, new(settings))
	changed.Method = method
	return &changed
}

func try(ctx context.Context, p problem, s *settings) (*integrator.Result, error) {
	return integrator.Solve(ctx, p, withMethod(s))
}

func solve(t testing.TB, p problem, s *settings) *integrator.Result {
	t.Helper()
	res, err := try(context.Background(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	return res
}

func start(t testing.TB, p problem, s *settings) *integrator.Stepper {
	t.Helper()
	st, err := integrator.NewStepper(p, withMethod(s))
	if err != nil {
		t.Fatal(err)
	}
	return st
}

func finish(t testing.TB, st *integrator.Stepper) {
	t.Helper()
	for st.Step() {
	}
	if err := st.Err(); err != nil {
		t.Fatal(err)
	}
}

func near(t testing.TB, what string, got, want, tol float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tol) {
		t.Errorf("%s = %.17g, want %.17g to within %g", what, got, want, tol)
	}
}

// failsWith checks that err is an *Error with the given text and causes.
func failsWith(t testing.TB, err error, text string, causes ...error) {
	t.Helper()
	var typed *integrator.Error
	if !errors.As(err, &typed) || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v, want an *Error that mentions %q", err, text)
	}
	for _, cause := range causes {
		if !errors.Is(err, cause) {
			t.Errorf("error %q lacks the cause %q", err, cause)
		}
	}
}
