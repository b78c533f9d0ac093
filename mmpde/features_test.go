package mmpde_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

func box(v, from, width float64) float64 {
	if v >= from && v < from+width {
		return 1 / width
	}
	return 0
}

func bell(v, centre, width float64) float64 {
	z := (v - centre) / width
	return math.Exp(-z*z) / (width * math.Sqrt(math.Pi))
}

// sealed returns a rod at rest whose ends let nothing out.
func sealed(source func(x, t float64) float64) mmpde.Scalar {
	return mmpde.Scalar{
		X1: 1, T1: 1, Left: closed, Right: closed, Initial: constant(0),
		Source: func(x, t, _, _ float64) float64 { return source(x, t) },
	}
}

// Each source puts one unit into the rod, so a miss shows in the mass.
func TestNothingIsSteppedOver(t *testing.T) {
	t.Parallel()
	type shape = func(v, at, width float64) float64
	random := rand.New(rand.NewPCG(11, 3))
	for name, f := range map[string]shape{"box": box, "bell": bell} {
		for range 3 {
			at, width, size := 0.1+0.8*random.Float64(), math.Pow(10, -2-random.Float64()), math.Pow(10, 20*random.Float64()-10)
			for kind, source := range map[string]func(x, t float64) float64{
				"pulse":       func(x, t float64) float64 { return size * 2 * x * f(t, at, width) },
				"thin source": func(x, _ float64) float64 { return size * f(x, at, width) },
				"spark":       func(x, t float64) float64 { return size * f(x, at, 0.03) * f(t, 1-at, 0.03) },
			} {
				if kind == "spark" && name == "box" {
					continue // Its sides are no fixed interfaces.
				}
				sol := solveCleanly(t, sealed(source), &mmpde.Settings{N: 120, RelTol: 1e-5})
				nearRelative(t, "the mass from a "+name+" as a "+kind, mass(sol.Last()), size, 5e-3)
			}
		}
	}
}

func TestNamedFeaturesAreFound(t *testing.T) {
	t.Parallel()
	const at = 0.6180339
	pulse := sealed(func(_, t float64) float64 { return box(t, at, 1e-8) })
	pulse.Breaks = []float64{7, at}
	nearRelative(t, "the mass of the pulse", mass(solveCleanly(t, pulse, &mmpde.Settings{N: 20}).Last()), 1, 1e-4)
	thin := sealed(func(x, _ float64) float64 { return bell(x, at, 1e-6) })
	thin.Places = []float64{3, at, -1}
	nearRelative(t, "the mass of the source", mass(solveCleanly(t, thin, nil).Last()), 1, 0.01)

	for _, t1 := range []float64{1, inf} {
		p := mmpde.Scalar{X1: 1, T1: t1, Left: closed, Right: closed, Initial: constant(1), Source: func(_, _, u, _ float64) float64 { return u }}
		for _, step := range solve(t, p, &mmpde.Settings{N: 20, MaxStep: 0.003, Monitor: mmpde.Power(2), Stop: mmpde.MaxAbove(2)}).History {
			atMost(t, "a step", step.Size, 0.003*(1+1e-9))
		}
	}
}

func TestAMeshThatCannotMeetAThinSourceSaysSo(t *testing.T) {
	t.Parallel()
	p := sealed(func(x, _ float64) float64 { return bell(x, 0.4137, 3e-4) })
	if sol := solve(t, p, &mmpde.Settings{N: 50, Equation: mmpde.FixedMesh}); !warned(sol, mmpde.Unresolved) {
		t.Errorf("no warning, though the mass is %g for 1", mass(sol.Last()))
	}
}

// Only a moving mesh of order 2 keeps nodes on the sides of a layer that was not listed.
func TestAThinLayerBetweenTheNodesIsReported(t *testing.T) {
	t.Parallel()
	p := sealed(func(x, _ float64) float64 { return box(x, 0.4137, 1e-3) })
	each(t, map[string]*mmpde.Settings{"fixed": {N: 50, Equation: mmpde.FixedMesh}, "order 4": {N: 50, Order: 4}}, func(t *testing.T, s *mmpde.Settings) {
		if sol := solve(t, p, s); !warned(sol, mmpde.Unresolved) {
			t.Errorf("no warning, though the mass is %g for 1", mass(sol.Last()))
		}
	})
	nearRelative(t, "the mass", mass(solveCleanly(t, p, &mmpde.Settings{N: 50}).Last()), 1, 1e-4)
}

// The end is switched between 1 and 0, and the answer is a sum of step responses.
func TestBoundaryValueThatJumpsInTime(t *testing.T) {
	t.Parallel()
	const half = 0.05
	response := func(x, t float64) float64 {
		u := 1 - x
		for k := 1.0; k < 200; k++ {
			u -= 2 / (k * math.Pi) * math.Sin(k*math.Pi*x) * math.Exp(-k*k*math.Pi*math.Pi*t)
		}
		return u
	}
	p := mmpde.Scalar{X1: 1, T1: 5 * half, Initial: constant(0)}
	p.Left = func(t, u float64) (p, q float64) { return u - math.Mod(math.Floor(t/half), 2), 0 }
	p.Exact = func(x, t float64) (u float64) {
		for k := 1.0; k*half < t-1e-9; k++ {
			u += (2*math.Mod(k, 2) - 1) * response(x, t-k*half)
		}
		return u
	}
	each(t, map[string]*mmpde.Settings{
		"default": {}, "fixed": {Equation: mmpde.FixedMesh, Order: 4}, "plain": {PlainArithmetic: true, Equation: mmpde.FixedMesh},
	}, func(t *testing.T, s *mmpde.Settings) {
		s.N, s.RelTol, s.Times = 80, 1e-5, []float64{2 * half, 3.5 * half}
		sol := solveCleanly(t, p, s)
		between, err := sol.At(t.Context(), 2.7*half)
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range append(sol.Snapshots, between, sol.Last()) {
			atMost(t, "the error", maxError(t, p, f), 1e-3)
		}
		near(t, "the steps counted", float64(sol.Stats.Steps), float64(len(sol.History)), 0)
	})
}

// The nodes rush to the wall, and its rate of warming grows as if it blew up.
func TestFluxThatIsSwitchedOnIsNoBlowup(t *testing.T) {
	t.Parallel()
	for _, width := range []float64{1e-3, 0.1} {
		p := sealed(func(_, _ float64) float64 { return 0 })
		p.Right = func(t, _ float64) (p, q float64) { return -box(t, 0.5031, width), 1 }
		nearRelative(t, "the mass", mass(solveCleanly(t, p, &mmpde.Settings{N: 100}).Last()), 1, 1e-3)
	}
}

func TestNoSteadyStateBeforeASwitch(t *testing.T) {
	t.Parallel()
	p := sealed(func(_, t float64) float64 { return box(t, 1000, 50) })
	p.T1, p.Initial = inf, constant(1)
	sol := solveCleanly(t, p, &mmpde.Settings{N: 10})
	wantStatus(t, sol, mmpde.NoBlowup)
	near(t, "the final level", sol.Last().Max, 2, 1e-4)
}

func TestJumpInTheDataKeepsItsIntegral(t *testing.T) {
	t.Parallel()
	const edge = 0.3141
	each(t, map[string]*mmpde.Settings{"moving": {N: 40}, "fixed": {N: 40, Equation: mmpde.FixedMesh}}, func(t *testing.T, s *mmpde.Settings) {
		for _, m := range []mmpde.Geometry{mmpde.Slab, mmpde.Sphere} {
			p := mmpde.Scalar{X1: 1, T1: 2, Geometry: m, Right: closed, Left: closed, Initial: func(x float64) float64 { return edge * box(x, 0, edge) }}
			tolerance := 1e-4
			if m == mmpde.Sphere && s.Equation != mmpde.FixedMesh {
				tolerance = 0.02 // Moving nodes conserve exactly only in a slab.
			}
			nearRelative(t, "the final level", solveCleanly(t, p, s).Last().Max, math.Pow(edge, float64(m+1)), tolerance)
		}
	})
}

// A run that keeps its mesh goes on where x itself no longer tells the nodes apart.
func TestContinuingDeepInABlowup(t *testing.T) {
	t.Parallel()
	p := mmpde.Scalar{X1: 1, T1: inf, Initial: lopsided(20), Source: func(_, _, u, _ float64) float64 { return u * u }}
	s := mmpde.Settings{N: 60, Monitor: mmpde.Power(2), Tau: mmpde.ConstantTau(1e-3), Stop: mmpde.MaxAbove(1e24), Levels: []float64{1e20}}
	whole := solveCleanly(t, p, &s)
	s.From, s.Levels = &whole.Snapshots[0], nil
	rest := solveCleanly(t, p, &s)
	nearRelative(t, "the width", rest.Last().Peak().HalfWidth, whole.Last().Peak().HalfWidth, 1e-3)
	s.N++
	_, err := mmpde.Solve(t.Context(), p, &s)
	wantWords(t, err, "From cells")
}
