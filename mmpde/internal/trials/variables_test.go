package trials

import (
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

// The references sum Crank's series.
func TestVariablesStirredBath(t *testing.T) {
	a := solveTo(t, 1e-6, mmpde.System{
		Names: []string{"u"}, X1: 1, T1: 0.5, Initial: func(vec, float64) {}, Left: mmpde.PerComponent(sealed),
		Right:     func(p, _ vec, _ float64, u vec) { p[0] = u[0] - u[1] },
		Variables: []mmpde.Variable{{Name: "v", Initial: 1, Rate: func(s mmpde.State) float64 { return -s.Right.F[0] }}},
	}, 0.1)
	within(t, "v(0.1)", a.Snapshots[0].Values[0], 0.723579638286, 1e-6)
	a.gives("v(0.5)", a.Last().Values[0], 0.541766669669, 1e-12)
	for _, f := range []mmpde.Frame{a.Snapshots[0], a.Last()} {
		within(t, "the mass", f.Values[0]+integrate(f, 1), 1, 1e-6)
	}
}

// The example of NAG's d03ph. The PDE reads V', so that is a variable too.
func TestVariablesRateInThePDE(t *testing.T) {
	exact := func(x, t float64) float64 { return math.Expm1(t * (1 - x)) }
	a := solveTo(t, 1e-6, mmpde.System{
		Names: []string{"u"}, X1: 1, T0: 1e-4, T1: 3.2, Exact: first(exact),
		Capacity: func(c vec, _, _ float64, u, _ vec) { c[0] = sq(u[1]) },
		Source:   func(s vec, x, _ float64, u, ux vec) { s[0] = x * u[1] * u[2] * ux[0] },
		Left:     func(p, q vec, t float64, u vec) { p[0], q[0] = u[1]*math.Exp(t), 1 },
		Right:    func(p, q vec, _ float64, u vec) { p[0], q[0] = u[1]*u[2], 1 },
		Variables: []mmpde.Variable{
			{Name: "V", Initial: 1e-4, Rate: func(s mmpde.State) float64 { return s.Values[1] }},
			{Name: "rate", Initial: 1, Residual: func(s mmpde.State) float64 {
				return s.Values[0]*s.Right.U[0] + s.Right.F[0] + 1 + s.T - s.Values[1]
			}},
		},
	})
	a.matches(0, exact)
	a.gives("V", a.Last().Values[0], 3.2, 1e-11)
}

func integralOf(g func(u float64) float64) []mmpde.Variable {
	return []mmpde.Variable{{Name: "total", Integrand: func(_, _ float64, u, _ vec) float64 { return g(u[0]) }}}
}

func TestVariablesNonlocalLogistic(t *testing.T) {
	const d, g, b = 0.02, 3, 0.9
	total := func(t float64) float64 { return g / (1 + (g-1)*math.Exp(-g*t)) }
	exact := func(x, t float64) float64 { return total(t) * (1 + b*math.Exp(-d*pi*pi*t)*math.Cos(pi*x)) }
	a := solveTo(t, 1e-6, mmpde.System{
		Names: []string{"u"}, X1: 1, T1: 2, Exact: first(exact),
		Left: mmpde.PerComponent(sealed), Right: mmpde.PerComponent(sealed),
		Flux:      func(f vec, _, _ float64, _, ux vec) { f[0] = d * ux[0] },
		Source:    func(s vec, _, _ float64, u, _ vec) { s[0] = u[0] * (g - u[1]) },
		Variables: integralOf(func(u float64) float64 { return u }),
	}, 0.3)
	a.matches(0, exact)
	a.gives("the total", a.Last().Values[0], total(2), 1e-11)
}

func TestVariablesOhmicHeating(t *testing.T) {
	const lambda, b = 6, pi / 3 // λ = 8 sin²b
	solveTo(t, 1e-6, mmpde.System{
		Names: []string{"u"}, X0: -1, X1: 1, T1: 200, Initial: func(vec, float64) {},
		Source:    func(s vec, _, _ float64, u, _ vec) { s[0] = lambda * math.Exp(-u[0]) / sq(u[1]) },
		Variables: integralOf(func(u float64) float64 { return math.Exp(-u) }),
	}).matches(0, func(x, _ float64) float64 { return 2 * math.Log(math.Cos(b*x)/math.Cos(b)) })
}

func TestCapacityBBM(t *testing.T) {
	exact := func(x, t float64) float64 { return 3 * sq(sech((x-2*t)/math.Sqrt(8))) }
	solveTo(t, 1e-6, mmpde.Scalar{
		X0: -60, X1: 100, T1: 20, Exact: exact,
		Flux:  func(_, _, u, _ float64) float64 { return -u - u*u/2 },
		Mixed: func(_, _, _, _ float64) float64 { return 1 },
	}).matches(0, exact)
}

func TestCapacityNLS(t *testing.T) {
	const height, speed = 2, 3
	part := func(wave func(float64) float64) func(x, t float64) float64 {
		return func(x, t float64) float64 {
			return math.Sqrt2 * height * sech(height*(x-speed*t)) * wave(speed*x/2+(height*height-speed*speed/4.0)*t)
		}
	}
	re, im := part(math.Cos), part(math.Sin)
	a := solveTo(t, 1e-6, mmpde.System{
		Names: []string{"re", "im"}, X0: -20, X1: 30, T1: 3,
		CapacityMatrix: func(c []vec, _, _ float64, _, _ vec) { c[0][1], c[1][0] = -1, 1 },
		Flux:           func(f vec, _, _ float64, _, ux vec) { f[0], f[1] = -ux[0], -ux[1] },
		Source: func(s vec, _, _ float64, u, _ vec) {
			intensity := sq(u[0]) + sq(u[1])
			s[0], s[1] = -intensity*u[0], -intensity*u[1]
		},
		Initial: func(u vec, x float64) { u[0], u[1] = re(x, 0), im(x, 0) },
	})
	a.matches(0, re)
	a.matches(1, im)
}

// Each condition at the right end mixes both components. Together they seal it.
func TestCoupledEnd(t *testing.T) {
	mode := func(n float64) func(x, t float64) float64 {
		return func(x, t float64) float64 { return math.Exp(-sq(n*pi)*t) * math.Sin(n*pi*x) }
	}
	slow, quick := mode(0.5), mode(1.5)
	a := solveTo(t, 1e-6, mmpde.System{
		Names: []string{"u", "v"}, X1: 1, T1: 0.05,
		Initial:      func(u vec, x float64) { u[0], u[1] = slow(x, 0), quick(x, 0) },
		RightCoupled: func(r vec, _ float64, at mmpde.Side) { r[0], r[1] = at.F[0]+at.F[1], at.F[0]-2*at.F[1] },
	})
	a.matches(0, slow)
	a.matches(1, quick)
}
