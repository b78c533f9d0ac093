package mmpde_test

import (
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

func mass(f mmpde.Frame) float64 { return integral(f, f.U[0], mmpde.Slab) }

func TestMeshTravelsRoundARing(t *testing.T) {
	t.Parallel()
	p := problems.FiveLaps()
	coarse, fine := solveCleanly(t, p, &mmpde.Settings{N: 100}), solveCleanly(t, p, &mmpde.Settings{N: 200})
	last := fine.Last()
	near(t, "the order", math.Log2(maxError(t, p, coarse.Last())/maxError(t, p, last)), 2, 0.2)
	atMost(t, "the error", maxError(t, p, last), 2e-4)
	atMost(t, "the distance between the runs", maxDistance(t, coarse.Last(), last), 5e-4)
	atMost(t, "the steps", float64(fine.Stats.Steps), 200)
	near(t, "the first node's journey", last.X[0]-fine.Frames[0].X[0], 5, 0.05)
	near(t, "the span of the nodes", last.X[200]-last.X[0], last.Period, 1e-12)
	nearRelative(t, "the mass", mass(last), mass(fine.Frames[0]), 1e-5)
	for _, x := range []float64{0.5, -3.5, 5.5} {
		near(t, "the peak", valueAt(t, last, 0, x), 1/math.Sqrt(3), 2e-4)
	}
	between, err := fine.At(t.Context(), 2.345)
	if err != nil {
		t.Fatal(err)
	}
	atMost(t, "the error between frames", maxError(t, p, between), 2e-4)
	atMost(t, "the error at order 6", maxError(t, p, solveCleanly(t, p, &mmpde.Settings{N: 200, Order: 6}).Last()), 2e-6)
}

// A function of x must see no x outside the interval, however far the nodes go.
func TestRingWithEveryMeshEquation(t *testing.T) {
	t.Parallel()
	const k = 2 * math.Pi
	exact := func(x, t float64) float64 { return 2 + math.Sin(k*(x-t)) }
	p := mmpde.Scalar{X0: 3, X1: 4, T1: 1.5, Periodic: true, Exact: exact}
	p.Source = func(x, t, _, _ float64) float64 {
		if x < 3 || x > 4 {
			return nan
		}
		return k*k*math.Sin(k*(x-t)) - k*math.Cos(k*(x-t))
	}
	each(t, map[string]*mmpde.Settings{
		"MMPDE4":       {Equation: mmpde.MMPDE4},
		"MMPDE5":       {Equation: mmpde.MMPDE5},
		"fixed":        {Equation: mmpde.FixedMesh},
		"no smoothing": {Smoothing: &mmpde.Smoothing{}, Monitor: mmpde.Power(2), Tau: mmpde.ConstantTau(1e-3)},
		"upwind":       {Order: 4, Upwind: true, UniformStart: true},
		"plain":        {PlainArithmetic: true},
	}, func(t *testing.T, s *mmpde.Settings) {
		errorOn := func(n int) float64 {
			s.N = n
			return maxError(t, p, solveCleanly(t, p, s).Last())
		}
		coarse, fine := errorOn(40), errorOn(80)
		atMost(t, "the error", fine, 0.03)
		atLeast(t, "the order", math.Log2(coarse/fine), 1.5)
	})
	solve(t, p, &mmpde.Settings{N: 3, RelTol: 1e-3}) // The ghosts go round more than once.
}

// Two materials on a ring, one join at the seam: the heat is shared by capacity.
func TestRingOfTwoMaterials(t *testing.T) {
	t.Parallel()
	side := func(x, left, right float64) float64 {
		if x < 0.3 {
			return left
		}
		return right
	}
	p := mmpde.Scalar{
		X1: 1, T1: 3, Periodic: true, Initial: func(x float64) float64 { return side(x, 1, 0) },
		Capacity: func(x, _, _, _ float64) float64 { return side(x, 5, 1) },
	}
	last := solveCleanly(t, p, &mmpde.Settings{N: 60}).Last()
	near(t, "the first node", last.X[0], 0, 0)
	near(t, "the final level", valueAt(t, last, 0, 0.9), 1.5/2.2, 1e-4)
}

// Where the seam lies must not matter.
func TestBlowupOnARing(t *testing.T) {
	t.Parallel()
	at := func(centre float64) *mmpde.Blowup {
		sol := solveCleanly(t, mmpde.Scalar{
			X1: 1, T1: inf, Periodic: true, Source: func(_, _, u, _ float64) float64 { return u * u },
			Initial: func(x float64) float64 { return 40 * (1 + math.Cos(2*math.Pi*(x-centre))) },
		}, &mmpde.Settings{N: 100, Stop: mmpde.MaxAbove(1e9)})
		near(t, "x*", math.Remainder(sol.Blowup.X-centre, 1), 0, 1e-3)
		return sol.Blowup
	}
	middle := at(0.5)
	nearRelative(t, "t* at the seam", at(0).T, middle.T, 1e-3)
	nearRelative(t, "t* near the seam", at(0.93).T, middle.T, 1e-3)
}

func TestSolitonsCollideOnARing(t *testing.T) {
	heavy(t)
	p := problems.TwoSolitons()
	sol := solveCleanly(t, p, &mmpde.Settings{Monitor: mmpde.Power(2), Background: 1, Order: 4})
	norms, err := mmpde.Errors(p, sol.Last())
	if err != nil {
		t.Fatal(err)
	}
	atMost(t, "the error", norms[0].Max, 1e-3)
	total, err := sol.Last().Integral(func(_ float64, u, _ []float64) float64 { return u[0] })
	if err != nil {
		t.Fatal(err)
	}
	nearRelative(t, "the mass", total, 6, 1e-4)
}

func TestGrowingDomain(t *testing.T) {
	t.Parallel()
	p := problems.GrowingDomain()
	each(t, map[string]*mmpde.Settings{
		"default":   {},
		"MMPDE4":    {Equation: mmpde.MMPDE4},
		"stretched": {Equation: mmpde.FixedMesh},
		"order 6":   {Order: 6},
		"slow mesh": {Tau: mmpde.ConstantTau(1)},
	}, func(t *testing.T, s *mmpde.Settings) {
		s.N, s.Times = 50, []float64{1}
		sol := solveCleanly(t, p, s)
		between, err := sol.At(t.Context(), 1.2345)
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range []mmpde.Frame{sol.Snapshots[0], between, sol.Last()} {
			nearRelative(t, "the right end", f.X[50], math.Exp(f.T/2), 1e-12)
			atMost(t, "the error", maxError(t, p, f), 2e-4)
			near(t, "the mass", mass(f), 1, 1e-4)
		}
	})
}

// Both ends move, and one turns back at once, through a solution that knows nothing of them.
func TestEndsThatMoveThroughTheSolution(t *testing.T) {
	t.Parallel()
	ends := func(t float64) (x0, x1 float64) { return 0.2 + math.Abs(t-0.1), 1 + 0.2*math.Sin(20*t) }
	exact := func(x, t float64) float64 { return math.Exp(-4*t) * math.Sin(2*x) / x }
	p := mmpde.Scalar{T1: 0.3, Geometry: mmpde.Sphere, Ends: ends, Exact: exact,
		Left: func(t, u float64) (p, q float64) {
			x, _ := ends(t)
			return u - exact(x, t), 0
		},
		Right: func(t, u float64) (p, q float64) {
			_, x := ends(t)
			return (exact(x, t) - 2*math.Exp(-4*t)*math.Cos(2*x)) / x, 1
		},
	}
	errorOn := func(n int) float64 {
		return maxError(t, p, solveCleanly(t, p, &mmpde.Settings{N: n, RelTol: 1e-8}).Last())
	}
	atMost(t, "the error", errorOn(80), 1e-4)
	near(t, "the order", math.Log2(errorOn(40)/errorOn(80)), 2, 0.3)

	p.Ends, p.Left, p.Right = func(t float64) (x0, x1 float64) { return 0.5, 0.8 - t }, nil, nil
	_, err := mmpde.Solve(t.Context(), p, &mmpde.Settings{N: 20})
	wantWords(t, err, "shrinks zero paper's")
}

// A plane wave of Schrödinger's equation turns through eight periods.
func TestUndampedWavesOnAFixedMeshGetRadau(t *testing.T) {
	t.Parallel()
	const k = 4 * math.Pi
	wave := func(u []float64, x, t float64) { u[1], u[0] = math.Sincos(k*x - k*k*t) }
	p := mmpde.System{
		Names: []string{"re", "im"}, X1: 1, T1: 1 / math.Pi, Periodic: true, Exact: wave,
		Flux: func(f []float64, _, _ float64, _, ux []float64) { f[0], f[1] = -ux[1], ux[0] },
	}
	sol := solveCleanly(t, p, &mmpde.Settings{N: 80, Order: 6, Equation: mmpde.FixedMesh, Times: []float64{0.1}})
	between, err := sol.At(t.Context(), 0.2)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range []mmpde.Frame{sol.Snapshots[0], between, sol.Last()} {
		atMost(t, "the error", maxError(t, p, f), 2e-5)
	}
	atMost(t, "the steps", float64(sol.Stats.Steps), 300)

	s := sol.Settings()
	near(t, "the steps with the reported settings", float64(solve(t, p, &s).Stats.Steps), float64(sol.Stats.Steps), 0)
	s.MaxTimeOrder, s.RelTol = 2, 1e-3
	for _, step := range solve(t, p, &s).History {
		atMost(t, "the order, once named", float64(step.Order), 2)
	}
}
