package problems

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde"
)

// KdVBlowup is the equation of [KdV], u_t + (u_xx + u^p)_x = 0, on the ring
// −30 ≤ x < 30. It starts from 1.01 times the solitary wave of speed 1, which is
// unstable for p ≥ 5. For p > 5 the wave grows like (t* − t)^(−2/(3(p−1))) as it
// travels, and narrows like (t* − t)^(1/3). It blows up at t* = 1.88541 and
// x* = 6.2 for p = 6, and at t* = 0.78410 and x* = 3.17 for p = 7.
//
// The wave sheds ripples in which u is negative, so p should be whole.
func KdVBlowup(p float64) mmpde.System {
	wave := KdV(p, 1)
	return mmpde.System{
		Names: wave.Names, X0: -30, X1: 30, T1: math.Inf(1), Periodic: true,
		Capacity: wave.Capacity, Flux: wave.Flux, Source: wave.Source,
		Initial: func(u []float64, x float64) {
			wave.Initial(u, x)
			u[0], u[1] = 1.01*u[0], 1.01*u[1]
		},
	}
}

// Quenching is Kawarada's problem u_t = u_xx + 1/(1 − u) on 0 < x < length, with
// u = 0 at the ends and at first. If the length is above 1.5303, u reaches 1 at an
// unbounded rate, with 1 − max u ≈ √(2(t* − t)). For a length of 2, t* = 0.77890051.
func Quenching(length float64) mmpde.Scalar {
	return mmpde.Scalar{
		X1: length, T1: math.Inf(1), Initial: sine(0),
		Source: func(_, _, u, _ float64) float64 { return 1 / (1 - u) },
	}
}

// NLSCollapse is the focusing Schrödinger equation iψ_t + Δψ + |ψ|²ψ = 0 in the ball
// r < 5, for the real and imaginary parts of ψ. At the wall ψ = 0, and at first
// ψ = amplitude·exp(−r²). If that is large enough, ψ collapses to the centre, with a
// height like (t* − t)^(−1/2). For Budd, Chen and Russell's amplitude of 6√2,
// t* = 0.0343014.
func NLSCollapse(amplitude float64) mmpde.System {
	return mmpde.System{
		Names: []string{"re", "im"}, Geometry: mmpde.Sphere, X1: 5, T1: math.Inf(1),
		Flux: func(f []float64, _, _ float64, _, ux []float64) { f[0], f[1] = -ux[1], ux[0] },
		Source: func(s []float64, _, _ float64, u, _ []float64) {
			intensity := u[0]*u[0] + u[1]*u[1]
			s[0], s[1] = -intensity*u[1], intensity*u[0]
		},
		Initial: func(u []float64, r float64) { u[0], u[1] = amplitude*math.Exp(-r*r), 0 },
	}
}

// KellerSegel is a density u of cells that climb the gradient of a chemical v, which
// they make: u_t = ∇·(∇u − u∇v) and 0 = Δv + u in the disc r < 1. No cell crosses
// the wall, and there v = 0. At first u is a multiple of exp(−100 r²) with the given
// mass. A mass above 8π collapses to the centre, faster than self-similarity would
// have it. For a mass of 10π, t* = 0.0071992.
func KellerSegel(mass float64) mmpde.System {
	return mmpde.System{
		Names: []string{"u", "v"}, Geometry: mmpde.Cylinder, X1: 1, T1: math.Inf(1),
		Capacity: func(c []float64, _, _ float64, _, _ []float64) { c[0] = 1 },
		Flux:     func(f []float64, _, _ float64, u, ux []float64) { f[0], f[1] = ux[0]-u[0]*ux[1], ux[1] },
		Source:   func(s []float64, _, _ float64, u, _ []float64) { s[1] = u[0] },
		Right:    mmpde.PerComponent(mmpde.Neumann(0), mmpde.Dirichlet(0)),
		Initial:  func(u []float64, r float64) { u[0] = 100 * mass / math.Pi * math.Exp(-100*r*r) },
	}
}

// BoundaryBlowup is u_t = u_xx on 0 < x < 1, heated through its right end by
// u_x = u^p. The left end is insulated, and u = (1 + x²)/2 at first. For p > 1 it
// blows up at x = 1 alone, like (t* − t)^(−1/(2(p−1))). For p = 2, t* = 0.31571034.
func BoundaryBlowup(p float64) mmpde.Scalar {
	power := powerSource(p)
	return mmpde.Scalar{
		X1: 1, T1: math.Inf(1), Left: mmpde.Neumann(0),
		Right:   func(t, u float64) (float64, float64) { return -power(1, t, u, 0), 1 },
		Initial: func(x float64) float64 { return (1 + x*x) / 2 },
	}
}
