package trials

import (
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

func TestEndsGrowingDomain(t *testing.T) {
	const r, d = 0.5, 0.1
	exact := func(x, t float64) float64 {
		shrink := math.Exp(-r * t)
		return shrink * (1 + math.Exp(-d*pi*pi*(1-sq(shrink))/(2*r))*math.Cos(pi*x*shrink))
	}
	a := solveTo(t, 1e-6, mmpde.Scalar{
		T1: 4, Exact: exact, Left: sealed,
		Ends:  func(t float64) (x0, x1 float64) { return 0, math.Exp(r * t) },
		Flux:  func(x, _, u, ux float64) float64 { return d*ux - r*x*u },
		Right: func(t, u float64) (p, q float64) { return r * math.Exp(r*t) * u, 1 },
	}, 1)
	a.matches(0, exact)
	within(t, "the mass", integrate(a.Last(), 1), 1, 1e-6)
}

// melt is Neumann's solution in the liquid, whose front is at 2λ√t.
func melt(lambda, x, t float64) float64 { return 1 - math.Erf(x/(2*math.Sqrt(t)))/math.Erf(lambda) }

func onePhase(stefan float64) mmpde.System {
	return mmpde.System{
		Names: []string{"u"}, T1: 1, Initial: func(vec, float64) {},
		Left: func(p, _ vec, _ float64, u vec) { p[0] = u[0] - 1 },
		Variables: []mmpde.Variable{{
			Name: "s", Locates: mmpde.RightEnd,
			Rate: func(s mmpde.State) float64 { return -stefan * s.Right.F[0] },
		}},
	}
}

func TestEndsOnePhaseStefan(t *testing.T) {
	for _, c := range []struct {
		name       string
		stefan, t0 float64
	}{{"from nothing", 1, 0}, {"from a sliver", 1, 1e-12}, {"slow", 0.05, 0}, {"quick", 10, 0}} {
		t.Run(c.name, func(t *testing.T) {
			lambda := bisect(func(l float64) float64 { return math.SqrtPi*l*math.Exp(l*l)*math.Erf(l) - c.stefan }, 0, 3)
			exact := func(x, t float64) float64 { return melt(lambda, x, t) }
			p := onePhase(c.stefan)
			if c.t0 > 0 {
				p.T0, p.X1, p.Initial, p.Exact = c.t0, 2*lambda*math.Sqrt(c.t0), nil, first(exact)
			}
			a := solveTo(t, 1e-6, p, 0.25)
			a.matches(0, exact)
			a.gives("the front", a.Last().Values[0], 2*lambda, 1e-12)
		})
	}
}

func TestEndsTwoPhaseStefan(t *testing.T) {
	const k, kappa, cold, lambda = 2, 4, 0.5, 0.493658531687
	exact := func(x, t float64) float64 {
		if x < 2*lambda*math.Sqrt(t) {
			return melt(lambda, x, t)
		}
		return -cold * (1 - math.Erfc(x/(2*math.Sqrt(kappa*t)))/math.Erfc(lambda/math.Sqrt(kappa)))
	}
	inSolid := func(x float64, u vec, value float64) float64 {
		if x > u[1] {
			return value
		}
		return 1
	}
	a := solveTo(t, 1e-6, mmpde.System{
		Names: []string{"u"}, X1: 4, T0: 0.01, T1: 1, Exact: first(exact),
		Capacity: func(c vec, x, _ float64, u, _ vec) { c[0] = inSolid(x, u, 1.0*k/kappa) },
		Flux:     func(f vec, x, _ float64, u, ux vec) { f[0] = inSolid(x, u, k) * ux[0] },
		Left:     mmpde.PerComponent(mmpde.Dirichlet(1)), Right: mmpde.PerComponent(heldAt(4, exact)),
		Variables: []mmpde.Variable{{
			Name: "s", Locates: mmpde.Interface, Initial: 0.2 * lambda,
			Condition: func(p, _ vec, _ float64, u vec) { p[0] = u[0] },
			Rate:      func(s mmpde.State) float64 { return s.After[0].F[0] - s.Before[0].F[0] },
		}},
	})
	a.matches(0, exact)
	a.gives("the front", a.Last().Values[0], 2*lambda, 2e-12)
}

// Crank and Gupta's problem. Dahmardah and Mayers give 0.197434 for the time of
// extinction; the references here come from a spectral method.
func TestEndsOxygen(t *testing.T) {
	a := solveTo(t, 1e-6, mmpde.System{
		Names: []string{"u"}, X1: 1, T1: 1, Left: mmpde.PerComponent(sealed), Right: mmpde.PerComponent(sealed),
		Source:  func(s vec, _, _ float64, _, _ vec) { s[0] = -1 },
		Initial: func(u vec, x float64) { u[0] = sq(1-x) / 2 },
		Variables: []mmpde.Variable{{
			Name: "s", Locates: mmpde.RightEnd,
			Residual: func(s mmpde.State) float64 { return s.Right.U[0] },
		}},
	}, 0.1, 0.18)
	if a.Status != mmpde.Vanished {
		t.Errorf("the status is %s", a.Status)
	}
	within(t, "the time of extinction", a.Last().T, 0.197434987, 2e-5)
	within(t, "s(0.1)", a.Snapshots[0].Values[0], 0.935017161, 1e-4)
	within(t, "s(0.18)", a.Snapshots[1].Values[0], 0.501330379, 5e-5)
}

// The exact solution is Barenblatt's.
func TestEndsPorousMedium(t *testing.T) {
	edge := func(t float64) float64 { return math.Sqrt(12) * math.Cbrt(t) }
	exact := func(x, t float64) float64 { return (1 - sq(x/edge(t))) / math.Cbrt(t) }
	a := solveTo(t, 1e-6, mmpde.System{
		Names: []string{"u"}, X1: edge(1), T0: 1, T1: 8, Left: mmpde.PerComponent(sealed), Exact: first(exact),
		Flux: func(f vec, _, _ float64, u, ux vec) { f[0] = 2 * u[0] * ux[0] },
		Variables: []mmpde.Variable{{
			Name: "s", Locates: mmpde.RightEnd,
			Rate: func(s mmpde.State) float64 { return -2 * s.Right.Ux[0] },
		}},
	})
	a.matches(0, exact)
	a.gives("the edge", a.Last().Values[0], edge(8), 1e-11)
}

// The references come from a boundary integral equation.
func TestEndsAmericanPut(t *testing.T) {
	const strike, r, variance = 100, 0.05, 0.04
	a := solveTo(t, 1e-6, mmpde.System{
		Names: []string{"V"}, X0: strike, X1: 5 * strike, T1: 1, Initial: func(vec, float64) {},
		Flux:   func(f vec, x, _ float64, _, ux vec) { f[0] = variance / 2 * x * x * ux[0] },
		Source: func(s vec, x, _ float64, u, ux vec) { s[0] = (r-variance)*x*ux[0] - r*u[0] },
		Left:   func(p, _ vec, _ float64, u vec) { p[0] = u[0] - (strike - u[1]) },
		Variables: []mmpde.Variable{{
			Name: "s", Locates: mmpde.LeftEnd,
			Residual: func(s mmpde.State) float64 { return s.Left.F[0] + variance/2*sq(s.Left.X) },
		}},
	})
	within(t, "the price", valueAt(a.Last(), 0, strike), 6.0903706, min(6e-4, a.estimate.Error+1e-7))
	within(t, "the exercise boundary", a.Last().Values[0], 80.87506, min(8e-3, a.estimate.Error+1e-5))
}
