package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/movingmesh/movingmesh/mmpde"
)

func bratuFamily(geometry mmpde.Geometry) Family {
	return Func(Values{"p": 0.5}, func(v Values) mmpde.Problem {
		p := v["p"]
		return mmpde.Scalar{
			X1: 1, T1: math.Inf(1), Geometry: geometry, Initial: constant(0),
			Source: func(_, _, u, _ float64) float64 { return p * math.Exp(u) },
		}
	})
}

const chafeeInfante = "u_t = u_xx + p (u - u^3); u(x, 0) = 0; p = 1" + held

func TestSpecialPointsAreExact(t *testing.T) {
	const brusselator = "u_t = 0.02 u_xx + 2 - (p + 1) u + u^2 v; v_t = 0.01 v_xx + p u - u^2 v; u(x, 0) = 2; v(x, 0) = p/2; p = 4; " +
		"0 < x < 1; t > 0; u(0, t) = u(1, t) = 2; v(0, t) = v(1, t) = p/2"
	for _, c := range []struct {
		name     string
		family   Family
		settings BranchSettings
		kind     PointKind
		values   []float64
		end      BranchEnd
		unstable int
	}{
		{"slab", bratuFamily(mmpde.Slab), BranchSettings{To: 5}, Fold, []float64{3.513830719125162}, Returned, 1},
		{"cylinder", bratuFamily(mmpde.Cylinder), BranchSettings{To: 1e6, Points: 1}, Fold, []float64{2}, EnoughPoints, 0},
		// By Emden's equation, model-computed.
		{"sphere", bratuFamily(mmpde.Sphere), BranchSettings{To: 5, Points: 3}, Fold, []float64{3.3219921183, 1.6641561898, 2.1085411021}, EnoughPoints, 2},
		{"goal just short of a fold", bratuFamily(mmpde.Cylinder), BranchSettings{To: 1.9999}, Fold, nil, Arrived, 0},
		{"pitchforks", typed(t, chafeeInfante), BranchSettings{To: 100}, BranchPoint, []float64{pi2, 4 * pi2, 9 * pi2}, Arrived, 3},
		{"a pitchfork from its prong", typed(t, "u_t = u_xx + p (u - u^3); u(x, 0) = 0.7 sin(pi x); p = 15"+held), BranchSettings{To: 1}, BranchPoint, []float64{pi2}, Returned, 0},
		{"hopf", typed(t, brusselator), BranchSettings{To: 7}, Hopf, []float64{5 + 0.03*pi2, 5 + 0.12*pi2}, Arrived, 4},
		{"length", typed(t, "u_t = u_xx + u (1 - u); u(x, 0) = 0; p = 1; 0 < x < p; t > 0; u(0, t) = u(p, t) = 0"), BranchSettings{To: 7}, BranchPoint, []float64{math.Pi, 2 * math.Pi}, Arrived, 2},
		{"double", typed(t, "u_t = u_xx + p u - u^3; u(x, 0) = 0; p = 0.5"+ring), BranchSettings{To: 5}, BranchPoint, []float64{1, 4}, Arrived, 5},
		{"mass", typed(t, "u_t = (u^3 - u - 0.05 u_xx)_xx; u(x, 0) = p; p = 0.7; u_xxx(0, t) = 0; u_xxx(1, t) = 0"+insulated),
			BranchSettings{To: 0.1}, BranchPoint, []float64{math.Sqrt((1 - 0.05*pi2) / 3)}, Arrived, 1},
		// One mode comes back as the other leaves.
		{"exchange", typed(t, "u_t = u_xx + (pi^2 + p - 0.5) u; v_t = v_xx + (pi^2 + 0.503 - p) v; u(x, 0) = 0; v(x, 0) = 0; v(0, t) = v(1, t) = 0; p = 0"+held),
			BranchSettings{To: 1}, BranchPoint, []float64{0.5, 0.503}, Arrived, 1},
		{"no rates", typed(t, "u_x = v; v_x = -p sin(u); 0 < x < 1; u(0) = 0; v(1) = 0; p = 1"), BranchSettings{To: 30}, BranchPoint, []float64{pi2 / 4, 9 * pi2 / 4}, Arrived, -1},
		{"resonance", typed(t, "u_t = u_xx + p u + 1; u(x, 0) = 0; p = 9"+held), BranchSettings{To: 20}, Fold, nil, Unbounded, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.settings.Vary, c.settings.Accuracy = "p", 1e-7
			r, err := Branch(t.Context(), c.family, c.settings)
			if err != nil || len(r.Warnings) > 0 || len(r.Points) != len(c.values) || r.End != c.end || r.States[len(r.States)-1].Unstable != c.unstable {
				t.Fatal(r, err, r.Warnings)
			}
			for i, p := range r.Points {
				if p.Kind != c.kind || math.Abs(p.Value-c.values[i]) > p.Error+1e-10 || p.Error > 1e-7*p.Value || r.States[p.Index].Value != p.Value {
					t.Errorf("point %d is %+v, not %.12g", i, p, c.values[i])
				}
				// The frequency is the root of the mode's determinant.
				k2 := float64((i+1)*(i+1)) * pi2
				if want := math.Sqrt(4*p.Value - (p.Value-1-0.02*k2)*(4+0.01*k2)); c.kind == Hopf && math.Abs(p.Frequency-want) > 1e-6 {
					t.Errorf("frequency %d is %g, not %g", i, p.Frequency, want)
				}
			}
		})
	}
}

func TestSwitchFollowsTheEllipticFunction(t *testing.T) {
	for k := 1; k <= 2; k++ {
		r, err := Branch(t.Context(), typed(t, chafeeInfante), BranchSettings{Vary: "p", To: 50, Switch: k})
		if err != nil || r.End != Arrived || len(r.Points) != k {
			t.Fatal(r, err)
		}
		for _, s := range r.States[r.Points[k-1].Index+1:] {
			m := s.Max * s.Max / (2 - s.Max*s.Max)
			if want := (1 + m) * math.Pow(2*float64(k)*mathext.CompleteK(m), 2); math.Abs(s.Value/want-1) > 1e-5 || s.Unstable != k-1 {
				t.Fatalf("on branch %d, max u = %g is at %g with %d unstable modes, not at %g", k, s.Max, s.Value, s.Unstable, want)
			}
		}
	}
}

func TestSwitchKeepsTheMassAndALoopCloses(t *testing.T) {
	r, err := Branch(t.Context(), typed(t, "u_t = (u_x - p u v_x)_x; v_t = v_xx + u - v; u(x, 0) = 1; v(x, 0) = 1; p = 9; v_x(0, t) = 0; v_x(1, t) = 0"+insulated),
		BranchSettings{Vary: "p", To: 11.5, Switch: 1})
	if err != nil {
		t.Fatal(r, err)
	}
	last := r.States[len(r.States)-1]
	if mass, _ := last.Frame.Integral(func(_ float64, u, _ []float64) float64 { return u[0] }); math.Abs(r.Points[0].Value-1-pi2) > 1e-6 || math.Abs(mass-1) > 1e-8 || last.Max < 1.5 {
		t.Errorf("the mass is %g on %v", mass, r)
	}
	r, err = Branch(t.Context(), typed(t, "u_t = u_xx + (pi^2 + 0.25 - p^2) u - u^3; u(x, 0) = 0; p = -1"+held), BranchSettings{Vary: "p", To: 1, Switch: 1, Accuracy: 1e-8})
	if err != nil || r.End != ClosedLoop || len(r.Points) != 2 || math.Abs(r.Points[1].Value-0.5) > 1e-8 {
		t.Error(r, err)
	}
}

func TestMeshFollowsALayerAlongABranch(t *testing.T) {
	const text = "u_t = p u_xx - u_x; 0 < x < 1; t > 0; u(x, 0) = x; u(0, t) = 0; u(1, t) = 1; p = 1e-4"
	r, err := Branch(t.Context(), typed(t, text), BranchSettings{Vary: "p", To: 1})
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range r.States {
		exact := func(x float64) float64 {
			return (math.Exp((x-1)/s.Value) - math.Exp(-1/s.Value)) / -math.Expm1(-1/s.Value)
		}
		if miss := errorOf(s.Frame, exact); miss > 1e-5 {
			t.Fatalf("at %g the error is %g", s.Value, miss)
		}
	}
	if first, last := r.States[0].Frame, r.States[len(r.States)-1].Frame; 2*len(last.Elements) > len(first.Elements) {
		t.Errorf("%d nodes became %d", len(first.Elements), len(last.Elements))
	}
}

func TestBranchKeepsWhatItFound(t *testing.T) {
	ends := Func(Values{"p": 0}, func(v Values) mmpde.Problem {
		source := math.Sqrt(1-v["p"]) + 1
		return mmpde.Scalar{X1: 1, Timeless: true, Source: func(_, _, u, _ float64) float64 { return 1 + 0*source }}
	})
	r, err := Branch(t.Context(), ends, BranchSettings{Vary: "p", To: 2})
	if !strings.Contains(fmt.Sprint(err), "stalls") || r.End != "" || math.Abs(r.States[len(r.States)-1].Value-1) > 1e-4 {
		t.Errorf("where the equation ends: %v, %v", r, err)
	}
	r, err = Branch(t.Context(), bratuFamily(mmpde.Slab), BranchSettings{Vary: "p", To: 5, Switch: 1})
	if !strings.Contains(fmt.Sprint(err), "is a fold") || len(r.Points) != 1 {
		t.Errorf("a switch at a fold: %v, %v", r, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	r, err = Branch(ctx, bratuFamily(mmpde.Slab), BranchSettings{Vary: "p", To: 5, Progress: func(done float64) {
		if done > 0.1 {
			cancel()
		}
	}})
	cancel()
	if !errors.Is(err, context.Canceled) || len(r.States) < 5 || slices.ContainsFunc(r.States, func(s BranchState) bool { return s.Unstable != 0 }) {
		t.Errorf("a cancelled branch: %v, %v", r, err)
	}
	for _, s := range []BranchSettings{{Vary: "q", To: 1}, {Vary: "p", To: 0.5}, {Vary: "p", To: math.NaN()}, {Vary: "p", To: 1, Points: -1}, {Vary: "p", To: 1, Points: 1, Switch: 1}} {
		if r, err := Branch(t.Context(), bratuFamily(mmpde.Slab), s); r != nil || !isBadInput(err) {
			t.Errorf("%+v gave %v", s, err)
		}
	}
}
