package problems

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde"
)

// insulated is the condition that no component has a flux.
func insulated(_, q []float64, _ float64, _ []float64) {
	for k := range q {
		q[k] = 1
	}
}

// held is the condition that the one component equals value.
func held(value float64) mmpde.SystemBoundary {
	return func(p, _ []float64, _ float64, u []float64) { p[0] = u[0] - value }
}

// root returns the zero in (0, 10) of a function that rises through it.
func root(f func(float64) float64) float64 {
	lo, hi := 0.0, 10.0
	for middle := hi / 2; lo < middle && middle < hi; middle = (lo + hi) / 2 {
		if f(middle) < 0 {
			lo = middle
		} else {
			hi = middle
		}
	}
	return hi
}

// Stefan is ice at its melting point, warmed from x = 0 for t ≤ 1. The water
// fills 0 < x < s and obeys u_t = u_xx, with u(0) = 1 and u(s) = 0. Its edge
// starts from s = 0 and moves by s' = −st u_x(s), where st > 0 is the Stefan
// number. In Neumann's solution s = 2λ√t, and st = 1 gives λ = 0.620062633314.
func Stefan(st float64) mmpde.System {
	lambda := root(func(l float64) float64 { return math.SqrtPi*l*math.Exp(l*l)*math.Erf(l) - st })
	return mmpde.System{
		Names: []string{"u"}, T1: 1, Left: held(1), Right: held(0),
		Variables: []mmpde.Variable{{
			Name: "s", Locates: mmpde.RightEnd,
			Rate: func(at mmpde.State) float64 { return -st * at.Right.F[0] },
		}},
		Initial: func(u []float64, _ float64) { u[0] = 0 },
		Exact: func(u []float64, x, t float64) {
			u[0] = 1
			if x > 0 {
				u[0] -= math.Erf(x/(2*math.Sqrt(t))) / math.Erf(lambda)
			}
		},
	}
}

// TwoPhaseStefan is ice at u = −½ that melts, on 0 < x < 4 for 0.01 ≤ t ≤ 1.
// Left of the interface s is water, with u_t = u_xx and u(0) = 1. Right of it
// the ice has ½ u_t = 2 u_xx. At s, u = 0, and s' is the jump in the flux. In
// Neumann's solution s = 2λ√t, with λ = 0.493658531687.
func TwoPhaseStefan() mmpde.System {
	const start, conductivity, diffusivity, cold = 0.01, 2.0, 4.0, 0.5
	spread := math.Sqrt(diffusivity)
	lambda := root(func(l float64) float64 {
		return math.SqrtPi*l - math.Exp(-l*l)/math.Erf(l) + conductivity*cold*math.Exp(-l*l/diffusivity)/(spread*math.Erfc(l/spread))
	})
	exact := func(u []float64, x, t float64) {
		z := x / (2 * math.Sqrt(t))
		u[0] = 1 - math.Erf(z)/math.Erf(lambda)
		if z > lambda {
			u[0] = cold * (math.Erfc(z/spread)/math.Erfc(lambda/spread) - 1)
		}
	}
	return mmpde.System{
		Names: []string{"u"}, X1: 4, T0: start, T1: 1, Exact: exact,
		Capacity: func(c []float64, x, _ float64, u, _ []float64) {
			c[0] = 1
			if x > u[1] {
				c[0] = conductivity / diffusivity
			}
		},
		Flux: func(f []float64, x, _ float64, u, ux []float64) {
			f[0] = ux[0]
			if x > u[1] {
				f[0] *= conductivity
			}
		},
		Left: held(1),
		Right: func(p, _ []float64, t float64, u []float64) {
			exact(p, 4, t)
			p[0] = u[0] - p[0]
		},
		Variables: []mmpde.Variable{{
			Name: "s", Locates: mmpde.Interface, Initial: 2 * lambda * math.Sqrt(start), Condition: held(0),
			Rate: func(at mmpde.State) float64 { return at.After[0].F[0] - at.Before[0].F[0] },
		}},
	}
}

// Oxygen is Crank and Gupta's tissue, which uses up the oxygen in it:
// u_t = u_xx − 1 on 0 < x < s, with u_x(0) = 0 and u = (1 − x)²/2 at first. At
// the free end both u and u_x vanish, and no condition gives its speed. The run
// ends when s has shrunk from 1 to nothing, at t = 0.197435.
func Oxygen() mmpde.System {
	return mmpde.System{
		Names: []string{"u"}, X1: 1, T1: 0.2, Left: insulated, Right: insulated,
		Source:  func(s []float64, _, _ float64, _, _ []float64) { s[0] = -1 },
		Initial: func(u []float64, x float64) { u[0] = (1 - x) * (1 - x) / 2 },
		Variables: []mmpde.Variable{{
			Name: "s", Locates: mmpde.RightEnd,
			Residual: func(at mmpde.State) float64 { return at.Right.U[0] },
		}},
	}
}

// GrowingDomain is a chemical in a tissue that grows evenly, and so dilutes it:
// u_t + (x u / 2)_x = 0.1 u_xx on 0 < x < exp(t/2) for t ≤ 4, with u_x = 0 at the
// ends and u = 1 + cos πx at first. The integral of u stays 1.
func GrowingDomain() mmpde.Scalar {
	const rate, diffusivity = 0.5, 0.1
	return mmpde.Scalar{
		T1: 4, Left: mmpde.Neumann(0), Right: mmpde.Neumann(0),
		Ends:   func(t float64) (x0, x1 float64) { return 0, math.Exp(rate * t) },
		Flux:   func(_, _, _, ux float64) float64 { return diffusivity * ux },
		Source: func(x, _, u, ux float64) float64 { return -rate * (u + x*ux) },
		Exact: func(x, t float64) float64 {
			shrink := math.Exp(-rate * t)
			decay := math.Exp(-diffusivity * math.Pi * math.Pi * (1 - shrink*shrink) / (2 * rate))
			return shrink * (1 + decay*math.Cos(math.Pi*x*shrink))
		},
	}
}
