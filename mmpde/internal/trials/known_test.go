package trials

import (
	"context"
	"math"
	"math/cmplx"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

// A known is a problem whose first component is known.
type known struct {
	name    string
	problem mmpde.Problem
	exact   func(x, t float64) float64
	// finest is the accuracy to try it to. Rough solutions are not tried to 1e-6.
	finest float64
}

// scalar takes the solution from p.Exact, and holds to it each end that has no condition.
func scalar(name string, p mmpde.Scalar) known {
	if p.Left == nil && (p.Geometry == mmpde.Slab || p.X0 > 0) {
		p.Left = heldAt(p.X0, p.Exact)
	}
	if p.Right == nil {
		p.Right = heldAt(p.X1, p.Exact)
	}
	return known{name, p, p.Exact, 1e-6}
}

// system takes the solution from p.Exact, and holds both ends to it.
func system(name string, p mmpde.System) known {
	end := func(x float64) mmpde.SystemBoundary {
		return func(r, _ vec, t float64, u vec) {
			p.Exact(r, x, t)
			for k := range r {
				r[k] -= u[k]
			}
		}
	}
	p.Left, p.Right = end(p.X0), end(p.X1)
	return known{name, p, func(x, t float64) float64 {
		u := make(vec, len(p.Names))
		p.Exact(u, x, t)
		return u[0]
	}, 1e-6}
}

func (k known) rough() known {
	k.finest = 1e-3
	return k
}

func drift(eps float64) coefficient { return func(_, _, u, ux float64) float64 { return eps*ux - u } }

func burgersFront(name string, eps float64) known {
	return scalar(name, mmpde.Scalar{
		X1: 1, T1: 1, Flux: func(_, _, u, ux float64) float64 { return eps*ux - u*u/2 },
		Exact: func(x, t float64) float64 { return 0.6 - 0.4*math.Tanh((x-0.2-0.6*t)/(5*eps)) },
	})
}

func fisherWave(name string, rho float64) known {
	k := math.Sqrt(rho / 6)
	return scalar(name, mmpde.Scalar{
		X0: -0.2, X1: 0.8, T1: 0.1 / k, Source: func(_, _, u, _ float64) float64 { return rho * u * (1 - u) },
		Exact: func(x, t float64) float64 { return 1 / sq(1+math.Exp(k*x-5*k*k*t)) },
	})
}

// stokes drives a wall for some periods, each 1/50 long.
func stokes(name string, periods float64) known {
	k := math.Sqrt(50 * pi)
	return scalar(name, mmpde.Scalar{
		X1: 1, T1: periods / 50,
		Exact: func(x, t float64) float64 { return math.Exp(-k*x) * math.Cos(100*pi*t-k*x) },
	})
}

// timed are the problems that are timed against eBACOLI.
var timed = []known{
	scalar("heat-modes", mmpde.Scalar{
		X1: 1, T1: 0.1, Left: mmpde.Dirichlet(0), Right: mmpde.Dirichlet(0),
		Exact: func(x, t float64) float64 {
			return math.Exp(-pi*pi*t)*math.Sin(pi*x) + 0.5*math.Exp(-9*pi*pi*t)*math.Sin(3*pi*x)
		},
	}),
	scalar("layer-1e-3", mmpde.Scalar{
		X1: 1, T1: 1, Flux: drift(1e-3), Left: mmpde.Dirichlet(0), Right: mmpde.Dirichlet(0),
		Source: func(x, t, u, _ float64) float64 {
			sin, cos := math.Sincos(pi / 2 * x)
			return math.Exp(-t)*pi/2*(1e-3*pi/2*sin+cos) - u
		},
		Exact: func(x, t float64) float64 { return math.Exp(-t) * (math.Sin(pi/2*x) - math.Exp(1e3*(x-1))) },
	}),
	burgersFront("burgers-1e-3", 1e-3),
	burgersFront("burgers-1e-4", 1e-4),
	fisherWave("fisher-1e3", 1e3),
	scalar("nagumo-1e-2", mmpde.Scalar{
		X1: 1, T1: 1.5, Flux: fick(0.01),
		Source: func(_, _, u, _ float64) float64 { return 100 * u * (1 - u) * (u - 0.25) },
		Exact:  func(x, t float64) float64 { return 1 / (1 + math.Exp(100/math.Sqrt2*(x-0.2)-25*t)) },
	}),
	scalar("source-moving", mmpde.Scalar{
		X1: 1, T1: 1, Left: mmpde.Dirichlet(0), Right: mmpde.Dirichlet(0),
		Source: func(x, t, _, _ float64) float64 {
			z := 50 * (x - 0.2 - 0.6*t)
			return bell(z) * (60*z + 5000*(1-2*z*z))
		},
		Exact: func(x, t float64) float64 { return bell(50 * (x - 0.2 - 0.6*t)) },
	}),
	scalar("advect-1e-4", mmpde.Scalar{
		X1: 1, T1: 0.6, Flux: drift(1e-4),
		Exact: func(x, t float64) float64 {
			spread := math.Sqrt(1 + t/2)
			return bell((x-0.2-t)/(0.02*math.Sqrt2*spread)) / spread
		},
	}),
	stokes("stokes-layer", 50),
	scalar("ornstein-uhlenbeck", mmpde.Scalar{
		X0: -1, X1: 3, T1: 3, Left: sealed, Right: sealed,
		Flux: func(x, _, u, ux float64) float64 { return 0.01*ux + x*u },
		Exact: func(x, t float64) float64 {
			w := math.Sqrt(0.02 - 0.015*math.Exp(-2*t))
			return bell((x-2*math.Exp(-t))/w) / (math.SqrtPi * w)
		},
	}),
}

// flashes heats the lowest mode of a rod by brief Gaussian pulses, one each unit of time.
func flashes(name string, count int, w float64) known {
	const d, decay = 0.1, 0.1 * pi * pi
	return scalar(name, mmpde.Scalar{
		X1: 1, T1: float64(count), Flux: fick(d), Left: mmpde.Dirichlet(0), Right: mmpde.Dirichlet(0),
		Source: func(x, t, _, _ float64) float64 {
			return bell((t-math.Floor(t)-0.7)/w) / (math.SqrtPi * w) * math.Sin(pi*x)
		},
		Exact: func(x, t float64) (u float64) {
			for n := range count {
				age := t - float64(n) - 0.7
				u += math.Exp(sq(decay*w/2)-decay*age) * math.Erfc(decay*w/2-age/w) / 2
			}
			return u * math.Sin(pi*x)
		},
	})
}

// switched turns a wall on and off. The solution sums the responses to steps.
func switched() known {
	const half = 0.5
	return scalar("switched wall", mmpde.Scalar{
		X1: 1, T1: 10.2, Initial: uniform(0), Right: sealed,
		Left: func(t, u float64) (p, q float64) { return u - math.Mod(math.Floor(t/half), 2), 0 },
		Exact: func(x, t float64) (u float64) {
			for on, sign := half, 1.0; on < t; on, sign = on+half, -sign {
				u += sign
				for k := pi / 2; k*k*(t-on) < 40; k += pi {
					u -= sign * 2 / k * math.Sin(k*x) * math.Exp(-k*k*(t-on))
				}
			}
			return u
		},
	})
}

// buried has come to rest under a source that lies 5e-5 of the thickness deep.
func buried() known {
	const depth, thickness, d = 5e-9, 1e-4, 1e-13
	return scalar("buried source", mmpde.Scalar{
		X1: thickness, T1: 30 * thickness * thickness / d, Flux: fick(d), Initial: uniform(0),
		Source: func(x, _, _, _ float64) float64 { return 1e20 * d / sq(depth) * math.Exp(-x/depth) },
		Exact:  func(x, _ float64) float64 { return 1e20 * (-math.Expm1(-x/depth) - x/thickness) },
	})
}

// layered is the slowest mode of two slabs, of which the right conducts 25 times worse.
func layered() known {
	const joint = 0.37
	k := bisect(func(k float64) float64 { return 5/math.Tan(k*joint) + 1/math.Tan(5*k*(1-joint)) }, 0.1, 0.99)
	return scalar("two layers", mmpde.Scalar{
		X1: 1, T1: 1,
		Flux: func(x, _, _, ux float64) float64 {
			if x > joint {
				return ux / 25
			}
			return ux
		},
		Exact: func(x, t float64) float64 {
			if x > joint {
				return math.Exp(-k*k*t) * math.Sin(5*k*(1-x)) / math.Sin(5*k*(1-joint))
			}
			return math.Exp(-k*k*t) * math.Sin(k*x) / math.Sin(k*joint)
		},
	})
}

// warmed heats a metre of steel so gently that it rises by a part in 1e5.
func warmed() known {
	const k, c, q, start = 40, 3.3e6, 10, 300
	return scalar("warmed rod", mmpde.Scalar{
		X1: 1, T1: 10, Flux: fick(k), Left: mmpde.Neumann(-q), Right: sealed, Initial: uniform(start),
		Capacity: func(_, _, _, _ float64) float64 { return c },
		Exact: func(x, t float64) float64 {
			depth := 2 * math.Sqrt(k/c*t)
			return start + (depth*bell(x/depth)/math.SqrtPi-x*math.Erfc(x/depth))*q/k
		},
	})
}

// frozen has its latent heat in a spike of the capacity, a 500th of the range of u wide.
// The sharp limit is Neumann's solution.
func frozen() mmpde.Scalar {
	const latent, width = 0.7, 0.002
	return mmpde.Scalar{
		X1: 10, T1: 1, Initial: uniform(0.2), Left: mmpde.Dirichlet(-0.8), Right: sealed,
		Capacity: func(_, _, u, _ float64) float64 { return 1 + latent*bell(u/width)/(math.SqrtPi*width) },
	}
}

func TestLatentHeatIsNotSteppedOver(t *testing.T) {
	lambda := bisect(func(l float64) float64 {
		return bell(l)*(0.8/math.Erf(l)-0.2/math.Erfc(l)) - 0.7*l*math.SqrtPi
	}, 0.01, 3)
	miss, _ := compare(solveTo(t, 1e-3, frozen()).Last(), 0, func(x, _ float64) float64 {
		if x < 2*lambda {
			return 0.8 * (math.Erf(x/2)/math.Erf(lambda) - 1)
		}
		return 0.2 * (1 - math.Erfc(x/2)/math.Erfc(lambda))
	})
	within(t, "the distance from the sharp limit", miss, 0, 2e-3)
}

// The tail of a pulled front must be right to e^−t. The reference comes from explicit
// differences of order 4 on 4,000 fixed cells, which keep every digit of the tail.
func TestPulledFrontFromAStep(t *testing.T) {
	a := solveTo(t, 1e-4, mmpde.Scalar{
		X1: 200, T1: 60, Left: sealed, Source: func(_, _, u, _ float64) float64 { return u * (1 - u) },
		Initial: func(x float64) float64 { return (1 + math.Copysign(1, 5-x)) / 2 },
	}, 50)
	within(t, "the advance", integrate(a.Last(), 1)-integrate(a.Snapshots[0], 1), 19.73644, 1e-4)
}

var others = []known{
	fisherWave("fisher-1e4", 1e4), flashes("one flash", 1, 1e-4), switched().rough(), buried(), layered(), warmed(),
	scalar("top hat", mmpde.Scalar{
		X1: 1, T1: 1, Flux: fick(1e-5), Left: sealed, Right: sealed,
		Exact: func(x, t float64) float64 {
			w := 2*math.Sqrt(1e-5*t) + 1e-300
			return (math.Erf((x-0.27)/w) - math.Erf((x-0.63)/w)) / 2
		},
	}),
	scalar("cylinder", mmpde.Scalar{
		X1: 1, T1: 0.1, Geometry: mmpde.Cylinder,
		Exact: func(x, t float64) float64 { return math.Exp(-30*t) * math.J0(math.Sqrt(30)*x) },
	}),
	scalar("sphere", mmpde.Scalar{
		X1: 1, T0: 1e-5, T1: 1e-3, Geometry: mmpde.Sphere,
		Exact: func(x, t float64) float64 { return math.Exp(-x*x/(4*t)) / (t * math.Sqrt(t)) },
	}),
	scalar("porous medium", mmpde.Scalar{
		X0: -5, X1: 5, T0: 0.01, T1: 1, Flux: func(_, _, u, ux float64) float64 { return 2 * math.Abs(u) * ux },
		Exact: func(x, t float64) float64 { return max(0, 1-sq(x/math.Cbrt(t))/12) / math.Cbrt(t) },
	}).rough(),
	system("string", mmpde.System{
		Names: []string{"u", "ut"}, X1: 1, T1: 0.4,
		Flux:   func(f vec, _, _ float64, _, ux vec) { f[1] = ux[0] },
		Source: func(s vec, _, _ float64, u, _ vec) { s[0] = u[1] },
		Exact: func(u vec, x, t float64) {
			z := 20 * (x - 0.3 - t)
			u[0], u[1] = bell(z), 40*z*bell(z)
		},
	}),
	system("wave packet", mmpde.System{
		Names: []string{"re", "im"}, X0: -12, X1: 18, T1: 0.5,
		Flux: func(f vec, _, _ float64, _, ux vec) { f[0], f[1] = -ux[1], ux[0] },
		Exact: func(u vec, x, t float64) {
			spread := complex(1, 4*t)
			psi := cmplx.Exp(complex(-x*x, 3*x-9*t)/spread) / cmplx.Sqrt(spread)
			u[0], u[1] = real(psi), imag(psi)
		},
	}),
}

func TestKnownSolutions(t *testing.T) {
	for _, c := range append(others, timed...) {
		t.Run(c.name, func(t *testing.T) {
			heavy(t)
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			sol, err := mmpde.Solve(ctx, c.problem, nil)
			if err != nil {
				t.Fatal(err)
			}
			f := sol.Last()
			var values extent
			for _, x := range probes(f) {
				values.include(c.exact(x, f.T))
			}
			if miss, _ := compare(f, 0, c.exact); !(miss <= 1e-2*values.length()) {
				t.Errorf("with no settings it is off by %.2g, where u varies by %.2g", miss, values.length())
			}
			solveTo(t, 1e-3, c.problem).matches(0, c.exact)
			if c.finest < 1e-3 {
				solveTo(t, c.finest, c.problem).matches(0, c.exact)
			}
		})
	}
}
