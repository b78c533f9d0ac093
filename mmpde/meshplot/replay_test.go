package meshplot

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

func solve(t *testing.T, problem mmpde.Problem, settings *mmpde.Settings) *mmpde.Solution {
	t.Helper()
	sol, err := mmpde.Solve(context.Background(), problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	return sol
}

// decay is u = exp(−rate t) sin x.
func decay(t0, t1 float64, rate *float64) mmpde.Scalar {
	return mmpde.Scalar{
		X1: math.Pi, T0: t0, T1: t1,
		Flux:  func(_, _, _, ux float64) float64 { return *rate * ux },
		Exact: func(x, t float64) float64 { return math.Exp(-*rate*t) * math.Sin(x) },
	}
}

func TestProfilesAreTrueStatesAtRoundTimes(t *testing.T) {
	rate := 1.0
	for _, want := range [][]float64{
		{0, 0.2, 0.4, 0.6, 0.8, 1},
		{0, 0.5, 1, 1.5, 2, 2.5, math.Pi},
		{0.01, 0.1, 0.2, 0.3, 0.35},
		{0, 1, 2, 3, 100}, // it settles early
	} {
		problem := decay(want[0], want[len(want)-1], &rate)
		sol := solve(t, problem, &mmpde.Settings{N: 40})
		frames := chooseFrames(sol, sol.Frames, 6)
		if got := clock(AgainstTime).times(frames); !slices.Equal(got, want) {
			t.Errorf("the times are %v, want %v", got, want)
		}
		for _, f := range frames {
			if u, _, _ := f.Eval(0, 1); math.Abs(u-problem.Exact(1, f.T)) > 2e-3 {
				t.Errorf("u(1, %g) is %g, want %g", f.T, u, problem.Exact(1, f.T))
			}
		}
	}
}

func TestChangedProblemIsNotReplayed(t *testing.T) {
	rate := 1.0
	sol := solve(t, decay(0, 1, &rate), &mmpde.Settings{N: 40, MaxFrames: 4})
	rate = 5
	for _, f := range chooseFrames(sol, sol.Frames, 6) {
		if math.Abs(f.Max-math.Exp(-f.T)) > 2e-3 {
			t.Errorf("max u is %g at t = %g, want %g", f.Max, f.T, math.Exp(-f.T))
		}
	}
}

func TestPictureCostsAFewRuns(t *testing.T) {
	calls, rate := 0, 1.0
	problem := decay(0, 1, &rate)
	problem.Source = func(_, _, _, _ float64) float64 {
		calls++
		return 0
	}
	sol := solve(t, problem, &mmpde.Settings{Elements: &mmpde.Elements{}})
	calls = 0
	if _, err := sol.At(t.Context(), 0.77); err != nil {
		t.Fatal(err)
	}
	forOne := calls
	frames := fill(sol, sol.Frames, clock(AgainstTime), nil, pictureStates)
	if len(frames) < pictureStates || calls > forOne*pictureStates/8 {
		t.Errorf("%d states take %d calls, and one takes %d", len(frames), calls, forOne)
	}
}
