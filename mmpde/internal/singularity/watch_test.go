package singularity

import (
	"math"
	"testing"
)

type resolved struct{}

func (resolved) Inspect() Look { return Look{} }

// watch shows a growth to a Watch, at times that close in on 1, or else at even ones.
func watch(u, rate func(t float64) float64, next func(t float64) float64) (w Watch, t float64) {
	for range 100 {
		dt := next(t) - t
		t += dt
		w.Pass(dt)
		w.Observe(Reading{T: t, Elapsed: t, Dt: dt, Max: u(t), Rate: rate(t)}, resolved{})
	}
	return w, t
}

func TestTheTimeLeftOfAPowerLaw(t *testing.T) {
	for _, power := range []float64{0.25, 1, 3} {
		w, now := watch(func(t float64) float64 { return math.Pow(1-t, -power) },
			func(t float64) float64 { return power * math.Pow(1-t, -power-1) }, func(t float64) float64 { return t + (1-t)/8 })
		if got := w.TimeLeft(); math.Abs(got/(1-now)-1) > 1e-6 {
			t.Errorf("for the power %g the time left is %g, not %g", power, got, 1-now)
		}
	}
}

func TestFastGrowthIsNoBlowup(t *testing.T) {
	for _, power := range []float64{1, 2} {
		u := func(t float64) float64 { return math.Exp(math.Pow(t, power)) }
		w, _ := watch(u, func(t float64) float64 { return power * math.Pow(t, power-1) * u(t) }, func(t float64) float64 { return t + 0.2 })
		if got := w.TimeLeft(); !math.IsInf(got, 1) {
			t.Errorf("exp(t^%g) has a time left of %g", power, got)
		}
	}
}
