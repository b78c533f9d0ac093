package problems_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

func exactAt(p mmpde.System, k int, x, t float64) float64 {
	u := make([]float64, len(p.Names))
	p.Exact(u, x, t)
	return u[k]
}

func TestIceMeltsWhereNeumannSays(t *testing.T) {
	near(t, "u(2λ, 1), one phase", exactAt(problems.Stefan(1), 0, 2*0.620062633314, 1), 0, 1e-11)
	near(t, "u(2λ, 1), two phases", exactAt(problems.TwoPhaseStefan(), 0, 2*0.493658531687, 1), 0, 1e-11)
}

func TestHirotasSolutionSatisfiesKdV(t *testing.T) {
	p := problems.TwoSolitons()
	slope := func(f func(float64) float64, at float64) float64 {
		return fd.Derivative(f, at, &fd.Settings{Formula: fd.Central})
	}
	for _, time := range []float64{0, 3, 4, 10} {
		u := func(x float64) float64 { return exactAt(p, 0, x, time) }
		w := func(x float64) float64 { return exactAt(p, 1, x, time) }
		for x := -20.0; x < 30; x += 0.7 {
			ut := slope(func(t float64) float64 { return exactAt(p, 0, x, t) }, time)
			near(t, "the residual", ut+6*u(x)*slope(u, x)+slope(w, x), 0, 1e-6)
			near(t, "w", w(x), fd.Derivative(u, x, &fd.Settings{Formula: fd.Central2nd}), 1e-4)
		}
	}
	near(t, "the pulse's last height", problems.FiveLaps().Exact(0.5, 5), 1/math.Sqrt(3), 1e-12)
}
