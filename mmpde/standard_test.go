package mmpde_test

// These are the problems that users of pdepe and BACOLI bring, with nil settings.

import (
	"math"
	"slices"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

func stepDown(at float64) func(x float64) float64 {
	return func(x float64) float64 {
		if x < at {
			return 1
		}
		return 0
	}
}

func meltingStep() mmpde.Scalar {
	return mmpde.Scalar{
		X0: -1, X1: 1, T1: 0.01, Left: mmpde.Dirichlet(1), Initial: stepDown(0.1),
		Exact: func(x, t float64) float64 { return math.Erfc((x-0.1)/(2*math.Sqrt(t))) / 2 },
	}
}

// suddenHeating starts from u = 0, against the condition u(0) = 1.
func suddenHeating() mmpde.Scalar {
	return mmpde.Scalar{
		X1: 1, T1: 0.01, Left: mmpde.Dirichlet(1), Initial: constant(0),
		Exact: func(x, t float64) float64 { return math.Erfc(x / (2 * math.Sqrt(t))) },
	}
}

// porousMedium is u_t = (u^m)_xx with Barenblatt's solution, which has edges.
func porousMedium(m float64) mmpde.Scalar {
	k := 1 / (m + 1)
	return mmpde.Scalar{
		X0: -10, X1: 10, T0: 1, T1: 10,
		Flux: func(_, _, u, ux float64) float64 { return m * math.Pow(u, m-1) * ux },
		Exact: func(x, t float64) float64 {
			return math.Pow(t, -k) * math.Pow(max(0, 1-k*(m-1)*x*x/(2*m*math.Pow(t, 2*k))), 1/(m-1))
		},
	}
}

// schrodinger is i ψ_t + ψ_xx + |ψ|² ψ = 0 with a soliton of speed 1.
func schrodinger() mmpde.System {
	return mmpde.System{
		Names: []string{"re", "im"}, X0: -20, X1: 25, T1: 2,
		Flux: func(f []float64, _, _ float64, _, ux []float64) { f[0], f[1] = -ux[1], ux[0] },
		Source: func(s []float64, _, _ float64, u, _ []float64) {
			density := u[0]*u[0] + u[1]*u[1]
			s[0], s[1] = -density*u[1], density*u[0]
		},
		Exact: func(u []float64, x, t float64) {
			sin, cos := math.Sincos(x/2 + 0.75*t)
			envelope := math.Sqrt2 / math.Cosh(x-t)
			u[0], u[1] = envelope*cos, envelope*sin
		},
	}
}

func TestStandardProblemsWithExactSolutions(t *testing.T) {
	t.Parallel()
	const besselZero = 2.404825557695773
	fisherWave := func(x, t float64) float64 { return math.Pow(1+math.Exp(x/math.Sqrt(6)-5*t/6), -2) }
	type run struct {
		problem mmpde.Problem
		within  float64
		steps   float64
	}
	each(t, map[string]run{
		"Bessel": {mmpde.Scalar{X1: 1, T1: 1, Geometry: mmpde.Cylinder, Exact: func(x, t float64) float64 {
			return math.J0(besselZero*x) * math.Exp(-besselZero*besselZero*t)
		}}, 1e-6, 200},
		"Fisher": {mmpde.Scalar{
			X0: -20, X1: 40, T1: 5, Exact: fisherWave, Left: tracking(fisherWave, -20), Right: tracking(fisherWave, 40),
			Source: func(_, _, u, _ float64) float64 { return u * (1 - u) },
		}, 2e-3, 500},
		"step":       {meltingStep(), 2e-4, 3000},
		"porous m=2": {porousMedium(2), 5e-3, 2000},
		"porous m=3": {porousMedium(3), 5e-2, 3000},
		"wave equation": {mmpde.System{
			Names: []string{"u", "v"}, X1: 1, T1: 2.2,
			Flux:   func(f []float64, _, _ float64, _, ux []float64) { f[1] = ux[0] },
			Source: func(s []float64, _, _ float64, u, _ []float64) { s[0] = u[1] },
			Exact: func(u []float64, x, t float64) {
				sin, cos := math.Sincos(math.Pi * t)
				u[0], u[1] = math.Sin(math.Pi*x)*cos, -math.Pi*math.Sin(math.Pi*x)*sin
			},
		}, 5e-3, 3000},
		"Schrodinger": {schrodinger(), 3e-3, 6000},
	}, func(t *testing.T, c run) {
		sol := solveCleanly(t, c.problem, &mmpde.Settings{N: 200})
		atMost(t, "the error", maxError(t, c.problem, sol.Last()), c.within)
		atMost(t, "steps", float64(sol.Stats.Steps), c.steps)
	})
}

func TestUpwindStartsFromAStep(t *testing.T) {
	t.Parallel()
	p := meltingStep()
	atMost(t, "the error", maxError(t, p, solveCleanly(t, p, &mmpde.Settings{N: 100, Upwind: true}).Last()), 2e-3)
}

// Upwinding is not conservative. The warning must come when that matters.
func TestUpwindDriftIsReported(t *testing.T) {
	t.Parallel()
	each(t, map[string]float64{"thin": 2e-4, "broad": 2e-2}, func(t *testing.T, eps float64) {
		wave := func(x, t float64) float64 { return (1 - math.Tanh((x-0.2-t/2)/(4*eps))) / 2 }
		p := mmpde.Scalar{
			X1: 1, T1: 1, Exact: wave, Left: tracking(wave, 0), Right: tracking(wave, 1),
			Flux: func(_, _, u, ux float64) float64 { return eps*ux - u*u/2 },
		}
		sol := solve(t, p, &mmpde.Settings{N: 60, Upwind: true})
		if e := maxError(t, p, sol.Last()); warned(sol, mmpde.Unresolved) != (e > 0.05) || (e > 0.05) != (eps < 1e-3) {
			t.Errorf("the error is %g, and the warnings are %v", e, sol.Warnings)
		}
	})
}

func TestMismatchIsSolvedAndReported(t *testing.T) {
	t.Parallel()
	p := suddenHeating()
	sol := solve(t, p, nil)
	if len(sol.Warnings) != 1 || !warned(sol, mmpde.InitialMismatch) {
		t.Errorf("the warnings are %v", sol.Warnings)
	}
	atMost(t, "the error", maxError(t, p, sol.Last()), 1e-4)
}

// A component with c = 0 starts from a guess, which is no mismatch.
func TestAlgebraicComponentIsCorrected(t *testing.T) {
	t.Parallel()
	p := coupledPair(0)
	p.Initial = func(u []float64, x float64) { u[0] = waveValue(x, 0) }
	sol := solveCleanly(t, p, nil)
	atMost(t, "the first error", maxError(t, p, sol.Frames[0]), 0.01)
	atMost(t, "the last error", maxError(t, p, sol.Last()), 0.01)
}

// coatedSphere is pdepe's second example: two materials that meet at x = ½.
func coatedSphere() mmpde.Scalar {
	core := stepDown(0.5)
	return mmpde.Scalar{
		X1: 1, T1: 1, Geometry: mmpde.Sphere, Right: mmpde.Dirichlet(1),
		Flux:    func(x, _, _, ux float64) float64 { return (1 + 4*core(x)) * ux },
		Source:  func(x, _, u, _ float64) float64 { return -(1 + 999*core(x)) * math.Exp(u) },
		Initial: func(x float64) float64 { return 1 - stepDown(1)(x) },
	}
}

func TestInterfacesAreFound(t *testing.T) {
	t.Parallel()
	declared := coatedSphere()
	declared.Interfaces = []float64{0.5}
	reference := solveCleanly(t, declared, &mmpde.Settings{N: 600, Equation: mmpde.FixedMesh}).Last()
	for _, p := range []mmpde.Scalar{declared, coatedSphere()} {
		atMost(t, "the error", maxDistance(t, solveCleanly(t, p, nil).Last(), reference), 5e-4)
	}
}

func TestOnlyStandingJumpsAreInterfaces(t *testing.T) {
	t.Parallel()
	type run struct {
		source func(x, t float64) float64
		pinned bool
	}
	const at = 0.3712
	each(t, map[string]run{
		"jump":        {func(x, _ float64) float64 { return stepDown(at)(x) }, true},
		"fading jump": {func(x, t float64) float64 { return x + math.Exp(-t)*stepDown(at)(x) }, true},
		"moving jump": {func(x, t float64) float64 { return stepDown(at + t - 0.0137)(x) }, false},
		"steep":       {func(x, _ float64) float64 { return math.Tanh(1e5 * (x - at)) }, false},
		"kink":        {func(x, _ float64) float64 { return math.Abs(x - at) }, false},
	}, func(t *testing.T, c run) {
		p := decayingSine()
		p.Source = func(x, t, _, _ float64) float64 { return c.source(x, t) }
		onJump := func(x float64) bool { return math.Abs(x-at) < 1e-4 }
		if got := slices.ContainsFunc(initialMesh(t, p, &mmpde.Settings{N: 40}).X, onJump); got != c.pinned {
			t.Errorf("a node is on the jump: %t", got)
		}
		p.Interfaces = []float64{}
		if slices.ContainsFunc(initialMesh(t, p, &mmpde.Settings{N: 40}).X, onJump) {
			t.Error("an empty list of interfaces is ignored")
		}
	})
}

var bothClosed = mmpde.PerComponent(closed, closed)

// transistor is pdepe's third example.
func transistor() mmpde.Scalar {
	return mmpde.Scalar{
		X1: 1, T1: 1, Flux: diffusivity(0.1),
		Source:  func(_, _, _, ux float64) float64 { return -ux },
		Initial: func(x float64) float64 { return 1 - math.Exp(-10*(1-x)) },
	}
}

// angiogenesis is pdepe's fifth example.
func angiogenesis() mmpde.System {
	return mmpde.System{
		Names: []string{"n", "c"}, X1: 1, T1: 200, Left: bothClosed, Right: bothClosed,
		Flux: func(f []float64, _, _ float64, u, ux []float64) { f[0], f[1] = 1e-3*ux[0]-3.8*u[0]*ux[1], ux[1] },
		Source: func(s []float64, _, _ float64, u, _ []float64) {
			s[0], s[1] = 3*0.88*u[0]*(1-u[0]), 3*(u[0]/(u[0]+1)-u[1])
		},
		Initial: func(u []float64, x float64) {
			patch := stepDown(0.6)(x) - stepDown(0.3)(x)
			u[0], u[1] = 1+0.05*patch, 0.5*(1+0.0005*patch)
		},
	}
}

// catalyticSurface is the reaction of two gases on a surface, as BACOLI is tested on.
func catalyticSurface() mmpde.System {
	const feed = 0.96
	return mmpde.System{
		Names: []string{"u1", "u2", "v1", "v2"}, X1: 1, T1: 3,
		Flux: func(f []float64, _, _ float64, _, ux []float64) {
			for k := range f {
				f[k] = ux[k] / 100
			}
		},
		Source: func(s []float64, _, _ float64, u, ux []float64) {
			free := 1 - u[2] - u[3]
			first, second, reaction := 30*u[0]*free-1.5*u[2], 30*u[1]*free-1.2*u[3], 1000*u[2]*u[3]*free*free
			s[0], s[1], s[2], s[3] = -ux[0]-first, -ux[1]-second, first-reaction, second-reaction
		},
		Left:    mmpde.PerComponent(mmpde.Robin(1, -1, 2-feed), mmpde.Robin(1, -1, feed), closed, closed),
		Right:   mmpde.PerComponent(closed, closed, closed, closed),
		Initial: func(u []float64, _ float64) { u[0], u[1] = 2-feed, feed },
	}
}

// cahnHilliard has the chemical potential as a component with c = 0.
func cahnHilliard() mmpde.System {
	return mmpde.System{
		Names: []string{"u", "mu"}, X1: 1, T1: 0.03, Left: bothClosed, Right: bothClosed,
		Capacity: func(c []float64, _, _ float64, _, _ []float64) { c[0] = 1 },
		Flux:     func(f []float64, _, _ float64, _, ux []float64) { f[0], f[1] = ux[1], 1e-3*ux[0] },
		Source:   func(s []float64, _, _ float64, u, _ []float64) { s[1] = u[1] + u[0] - u[0]*u[0]*u[0] },
		Initial:  func(u []float64, x float64) { u[0] = 0.1 + 0.3*math.Cos(4*math.Pi*x) },
	}
}

func kellerSegel() mmpde.System {
	return mmpde.System{
		Names: []string{"cells", "signal"}, X1: 1, T1: 1, Left: bothClosed, Right: bothClosed,
		Flux:    func(f []float64, _, _ float64, u, ux []float64) { f[0], f[1] = ux[0]-u[0]*ux[1], ux[1] },
		Source:  func(s []float64, _, _ float64, u, _ []float64) { s[1] = u[0] - u[1] },
		Initial: func(u []float64, x float64) { u[0] = 100 + 50*math.Cos(math.Pi*x) },
	}
}

// floodedRock is Buckley and Leverett's equation, with capillary diffusion.
func floodedRock() mmpde.Scalar {
	return mmpde.Scalar{
		X1: 1, T1: 0.3, Left: mmpde.Dirichlet(1), Initial: func(x float64) float64 { return max(0, 1-3*x) },
		Flux: func(_, _, u, ux float64) float64 { return 0.04*u*(1-u)*ux - u*u/(u*u+(1-u)*(1-u)) },
	}
}

func TestDegenerateDiffusionAgainstAFineFixedMesh(t *testing.T) {
	t.Parallel()
	box := porousMedium(2)
	box.Exact, box.Initial = nil, func(x float64) float64 { return stepDown(2.01)(x) - stepDown(-2.01)(x) }
	each(t, map[string]mmpde.Scalar{"box": box, "Buckley-Leverett": floodedRock()}, func(t *testing.T, p mmpde.Scalar) {
		reference := solve(t, p, &mmpde.Settings{N: 1000, Equation: mmpde.FixedMesh, RelTol: 1e-5}).Last()
		norms, err := mmpde.Distance(solveCleanly(t, p, nil).Last(), reference)
		if err != nil {
			t.Fatal(err)
		}
		atMost(t, "the root mean square error", norms[0].L2/math.Sqrt(p.X1-p.X0), 0.01)
	})
}

func TestStandardProblemsAgainstAFineFixedMesh(t *testing.T) {
	heavy(t)
	each(t, map[string]mmpde.Problem{
		"transistor": transistor(), "angiogenesis": angiogenesis(), "catalytic surface": catalyticSurface(),
		"Cahn-Hilliard": cahnHilliard(), "Keller-Segel": kellerSegel(),
	}, func(t *testing.T, p mmpde.Problem) {
		sol, reference := solve(t, p, nil), solve(t, p, &mmpde.Settings{N: 1000, Equation: mmpde.FixedMesh}).Last()
		atMost(t, "the error", maxDistance(t, sol.Last(), reference), 3e-3*reference.Max)
		if warned(sol, mmpde.Unresolved) || warned(sol, mmpde.Oscillating) {
			t.Errorf("false alarm: %v", sol.Warnings)
		}
	})
}

// Two drops merge on the way, which is hard on the mesh.
func TestCahnHilliardCoarsens(t *testing.T) {
	t.Parallel()
	p := cahnHilliard()
	p.T1, p.Initial = 0.1, func(u []float64, x float64) { u[0] = 0.1*math.Cos(2*math.Pi*x) + 0.05*math.Cos(5*math.Pi*x) }
	last := solveCleanly(t, p, &mmpde.Settings{N: 200}).Last()
	near(t, "the total", integral(last, last.U[0], mmpde.Slab), 0, 1e-4)
	near(t, "the purest phase", slices.Max(last.U[0]), 1, 0.1)
}

func cellsInADisc(mass float64) mmpde.System {
	p := kellerSegel()
	p.Geometry, p.T1 = mmpde.Cylinder, inf
	p.Initial = func(u []float64, x float64) { u[0] = mass * 20 / math.Pi * math.Exp(-20*x*x) }
	return p
}

// In a disc, a mass above 8π collapses, and exactly 8π of it does (Herrero and
// Velázquez).
func TestChemotacticCollapse(t *testing.T) {
	t.Parallel()
	sol := solveCleanly(t, cellsInADisc(30*math.Pi), nil)
	wantStatus(t, sol, mmpde.BlewUp)
	last := sol.Last()
	// The core is the steady state 8a/(1 + a x²)², which has the mass 8π.
	nearRelative(t, "the core's profile", valueAt(t, last, 0, math.Sqrt(8/last.Max)), last.Max/4, 0.05)
}

func TestSolutionLevelsOutAwayFromZero(t *testing.T) {
	t.Parallel()
	type run struct {
		problem mmpde.Scalar
		level   float64
	}
	each(t, map[string]run{
		"heat": {mmpde.Scalar{T1: 10, Initial: func(x float64) float64 { return 300 + math.Cos(math.Pi*x) }}, 300},
		"logistic": {mmpde.Scalar{
			T1: 30, Initial: func(x float64) float64 { return 0.02 + 0.01*math.Cos(math.Pi*x) },
			Source: func(_, _, u, _ float64) float64 { return u * (1 - u) },
		}, 1},
	}, func(t *testing.T, c run) {
		c.problem.X1, c.problem.Left, c.problem.Right = 1, closed, closed
		for _, n := range []int{200, 1000} {
			sol := solveCleanly(t, c.problem, &mmpde.Settings{N: n, MaxSteps: 600})
			nearRelative(t, "the level", sol.Last().Max, c.level, 1e-5)
		}
	})
}

func TestSubcriticalMassSpreadsEvenly(t *testing.T) {
	t.Parallel()
	sol := solveCleanly(t, cellsInADisc(6*math.Pi), &mmpde.Settings{MaxSteps: 3000})
	wantStatus(t, sol, mmpde.NoBlowup)
	nearRelative(t, "the density", sol.Last().Max, 6, 1e-3)
}

func TestBoundaryValueSwitchesOn(t *testing.T) {
	t.Parallel()
	const at = 0.09
	p := decayingSine()
	before := p.Exact
	p.Left = func(t, u float64) (p, q float64) { return u - 1 + stepDown(at)(t), 0 }
	p.Exact = func(x, t float64) float64 {
		if t <= at {
			return before(x, t)
		}
		return before(x, t) + math.Erfc(x/(2*math.Sqrt(t-at)))
	}
	each(t, map[string]mmpde.Equation{"moving": mmpde.MMPDE6, "fixed": mmpde.FixedMesh}, func(t *testing.T, e mmpde.Equation) {
		atMost(t, "the error", maxError(t, p, solveCleanly(t, p, &mmpde.Settings{Equation: e}).Last()), 1e-3)
	})
}
