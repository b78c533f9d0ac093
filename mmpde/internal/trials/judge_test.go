package trials

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

// dip starts 0.1 above a level, sinks towards it by e^(−half²/2), and comes back.
func dip(half float64) mmpde.Scalar {
	return mmpde.Scalar{
		X1: 1, T1: 2 * half, Periodic: true, Initial: uniform(1.1),
		Source: func(_, t, u, _ float64) float64 { return (t - half) * (u - 1) },
	}
}

func TestTheAmplificationIsReported(t *testing.T) {
	got, want := solveTo(t, 1e-4, dip(5)).Estimate.Amplification, math.Exp(12.5)
	if got < want/3 || got > 3*want {
		t.Errorf("it is %.3g, not %.3g", got, want)
	}
}

func TestWhatDoublePrecisionCannotGiveIsFlagged(t *testing.T) {
	sol, err := mmpde.Solve(t.Context(), dip(10), nil)
	if err != nil || !slices.ContainsFunc(sol.Warnings, func(w mmpde.Warning) bool { return w.Kind == mmpde.IllConditioned }) {
		t.Errorf("got %v and %v", sol.Warnings, err)
	}
	if _, _, err := mmpde.SolveToAccuracy(t.Context(), dip(10), 1e-3, nil); !errors.Is(err, mmpde.ErrAccuracy) {
		t.Errorf("with an accuracy, got %v", err)
	}
}

func TestANamedMethodGetsItsTrueError(t *testing.T) {
	exact := func(x, t float64) float64 { return math.Exp(-pi*pi*t) * math.Sin(pi*x) }
	heat := mmpde.Scalar{X1: 1, T1: 0.1, Exact: exact}
	for _, s := range []mmpde.Settings{{N: 6}, {N: 40, Order: 4}, {Elements: &mmpde.Elements{Degree: 4, Tolerance: 1e-3}}} {
		s.Check = true
		sol, err := mmpde.Solve(t.Context(), heat, &s)
		if err != nil {
			t.Fatal(err)
		}
		miss, size := compare(sol.Last(), 0, exact)
		if bar := sol.Estimate.Error; bar < 0.8*miss || bar > 3*miss || (len(sol.Warnings) > 0) != (miss > 0.005*size) {
			t.Errorf("%+v is off by %.2g, with a bar of %.2g and the warnings %v", s, miss, bar, sol.Warnings)
		}
	}
}

func TestGrowthPastTheRangeOfDoublesFails(t *testing.T) {
	p := mmpde.Scalar{X1: 1, T1: 1000, Periodic: true, Initial: uniform(1), Source: func(_, _, u, _ float64) float64 { return u }}
	if sol, _, err := mmpde.SolveToAccuracy(t.Context(), p, 1e-3, nil); err == nil || sol.Status != mmpde.Failed {
		t.Errorf("e^1000 gives %s, %g and %v", sol.Status, sol.Last().Max, err)
	}
}

func TestTheL2ErrorOfElementsIsThatOfTheirPolynomials(t *testing.T) {
	heat := mmpde.Scalar{X1: 1, T1: 0.1, Exact: func(x, t float64) float64 { return math.Exp(-pi*pi*t) * math.Sin(pi*x) }}
	if norms, err := mmpde.Errors(heat, solveTo(t, 1e-9, heat).Last()); err != nil || !(norms[0].L2 > 0 && norms[0].L2 < 1e-9) {
		t.Errorf("got %v and %v", norms, err)
	}
}
