package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

const cubicText = "u_t = u_xx + u^3; 0 < x < 1; t > 0; u(x, 0) = A sin(pi x); u(0, t) = u(1, t) = 0; A = 3"

func TestThresholdsHoldTheTruth(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		s    ThresholdSettings
		want float64
	}{
		// By Chebyshev collocation.
		"blow-up": {cubicText, ThresholdSettings{Vary: "A", From: 10, To: 1, Accuracy: 1e-5}, 3.5603837256},
		// A uniform state blows up at t = 1/A.
		"in time": {"u_t = u_xx + u^2; 0 < x < 1; 0 < t < 0.3; periodic; u(x, 0) = A; A = 1", ThresholdSettings{Vary: "A", From: 1, To: 9}, 1 / 0.3},
		"tiny": {strings.Replace(heatText, "D u_xx", "1e9 D u_xx", 1),
			ThresholdSettings{Vary: "D", From: 1e-13, To: 1e-8, When: "max(u) > 0.5", Accuracy: 1e-7}, 1e-9 * math.Ln2 / (0.2 * math.Pi * math.Pi)},
		"exponential": {"u_t = u_xx + a u; 0 < x < 1; t > 0; u(x, 0) = sin(pi x); u(0, t) = u(1, t) = 0; a = 1",
			ThresholdSettings{Vary: "a", From: 1, To: 20, Accuracy: 1e-2}, math.Pi * math.Pi},
		// Characteristics cross at t = 1/(2 pi A). A run could go on through the shock.
		"shock": {"u_t + u u_x = 0; 0 < x < 1; periodic; 0 < t < 1; u(x, 0) = A sin(2 pi x); A = 1",
			ThresholdSettings{Vary: "A", From: 0.05, To: 1, Accuracy: 1e-2}, 1 / (2 * math.Pi)},
		"timeless": {"u_xx = k u; 0 < x < 1; u_x(0) = 0; u(1) = 1; k = 1",
			ThresholdSettings{Vary: "k", From: 1, To: 9, When: "u(0) < 0.5", Accuracy: 1e-7}, math.Pow(math.Acosh(2), 2)},
		"zero": {heatText, ThresholdSettings{Vary: "A", From: -1, To: 2, When: "u(0.5, t) > 0"}, 0},
	} {
		r, err := Threshold(t.Context(), typed(t, c.text), c.s)
		if err != nil {
			t.Fatal(name, err)
		}
		if !(math.Abs(r.Value-c.want) <= r.Error) || r.Error > max(r.settings.Accuracy*c.want, 1e-15) || r.HoldsAbove == (name == "tiny") {
			t.Errorf("%s: %v, want %v", name, r, c.want)
		}
	}
}

// biased has the threshold A = 1.5, which each run misses by some multiple of its tolerance.
func biased(bias func(tolerance float64) float64) ThresholdSettings {
	return ThresholdSettings{Vary: "A", From: 1, To: 2, Accuracy: 1e-3, Holds: func(sol *mmpde.Solution) bool {
		u, _, _ := sol.Frames[0].Eval(0, 0.5)
		return u > 1.5+bias(sol.Settings().Elements.Tolerance)
	}}
}

func TestThresholdMovesABracketThatTighterRunsContradict(t *testing.T) {
	for _, factor := range []float64{3000, -3000} {
		r, err := Threshold(t.Context(), heatFunc(), biased(func(tolerance float64) float64 { return factor * tolerance }))
		if err != nil || !(math.Abs(r.Value-1.5) <= r.Error) || r.Error > 1.5e-3 {
			t.Error(r, err)
		}
	}
}

func TestGuardedRunsHaveTheLastWord(t *testing.T) {
	s := biased(nil)
	s.Holds = func(sol *mmpde.Solution) bool {
		if guarded := sol.Estimate.Amplification > 0; guarded {
			return sol.Frames[0].Max > 1.5
		}
		return sol.Frames[0].Max > 1.2
	}
	if r, err := Threshold(t.Context(), heatFunc(), s); err != nil || !(math.Abs(r.Value-1.5) <= r.Error) {
		t.Error(r, err)
	}
}

func TestUndecidedRunsWidenTheEstimate(t *testing.T) {
	r, err := Threshold(t.Context(), heatFunc(), biased(func(tolerance float64) float64 {
		return 0.01 * math.Cos(math.Pi*math.Log(tolerance/1e-5)/math.Log(tightening))
	}))
	if !errors.Is(err, mmpde.ErrAccuracy) || !(math.Abs(r.Value-1.5) <= r.Error) || r.Error > 0.1 {
		t.Error(r, err)
	}
}

func TestFailedRunsWidenTheEstimate(t *testing.T) {
	f := Func(Values{"A": 1}, func(v Values) mmpde.Problem {
		if math.Abs(v["A"]-1.5) < 0.02 {
			panic("no problem here")
		}
		p, _ := heatFunc().Problem(v)
		return p
	})
	r, err := Threshold(t.Context(), f, biased(func(float64) float64 { return 0 }))
	if !errors.Is(err, mmpde.ErrAccuracy) || !strings.Contains(err.Error(), "no problem here") || r.Error < 0.04 || r.Error > 0.2 {
		t.Error(r, err)
	}
}

func TestConditionOnWhatHasDecayedGivesNoThreshold(t *testing.T) {
	f := typed(t, "u_t = u_xx + a u (1 - u); 0 < x < 1; t > 0; u(x, 0) = 0.1 sin(pi x); u(0, t) = u(1, t) = 0; a = 1")
	if r, err := Threshold(t.Context(), f, ThresholdSettings{Vary: "a", From: 1, To: 20, When: "u(0.5, t) > 0"}); !strings.Contains(fmt.Sprint(err), "within the solver's error") {
		t.Error(r, err)
	}
}

func TestSameOutcomeSaysWhich(t *testing.T) {
	for want, from := range map[string]float64{": no singularity": 1, ": a singularity": 5} {
		r, err := Threshold(t.Context(), typed(t, cubicText), ThresholdSettings{Vary: "A", From: from, To: from + 1})
		if !errors.Is(err, ErrSameOutcome) || !strings.HasSuffix(err.Error(), want) || !math.IsNaN(r.Value) || r.Outcome(false) != want[2:] || r.Outcome(true) != want[2:] || r.Below == nil || r.Above == nil {
			t.Error(r, err)
		}
	}
}

func TestCancelledThresholdKeepsItsBracket(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := biased(func(float64) float64 { return 0.01 })
	s.Progress = func(done float64) {
		if done > 0.15 {
			cancel()
		}
	}
	r, err := Threshold(ctx, heatFunc(), s)
	if !errors.Is(err, context.Canceled) || math.Abs(r.Value-1.51) > 0.05 || !math.IsInf(r.Error, 1) {
		t.Error(r, err)
	}
}

func TestThresholdRefusals(t *testing.T) {
	for want, s := range map[string]ThresholdSettings{
		"not a parameter": {Vary: "B", To: 1},
		"differ":          {Vary: "A", From: 1, To: 1},
		"depends on x":    {Vary: "A", To: 1, When: "u > 1"},
		"at D = -1":       {Vary: "D", From: -1, To: 1},
		"must lie in":     {Vary: "A", From: 1, To: 2, When: "u(3, t) > 1"},
	} {
		if r, err := Threshold(t.Context(), typed(t, heatText), s); r != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
