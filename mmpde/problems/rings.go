package problems

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde"
)

// FiveLaps is a narrow pulse that is carried five times round the ring
// 0 ≤ x < 1 by u_t + u_x = 1e-4 u_xx. It ends where it began, at x = ½, with its
// height down from 1 to 1/√3.
func FiveLaps() mmpde.Scalar {
	const eps, width = 1e-4, 1e-3
	return mmpde.Scalar{
		X1: 1, T1: 5, Periodic: true,
		Flux: func(_, _, u, ux float64) float64 { return eps*ux - u },
		Exact: func(x, t float64) (u float64) {
			z, nearest := width+4*eps*t, math.Remainder(x-0.5-t, 1)
			images := math.Ceil(6 * math.Sqrt(z))
			for n := -images; n <= images; n++ {
				u += math.Sqrt(width/z) * math.Exp(-(nearest-n)*(nearest-n)/z)
			}
			return u
		},
	}
}

// TwoSolitons is u_t + 6 u u_x + u_xxx = 0 on the ring −40 ≤ x < 40 for t ≤ 10.
// A soliton of height 2 overtakes one of height ½, and both come out unchanged
// but for a shift. As in [KdV], a second component w = u_xx has no time derivative.
//
// Exact is Hirota's solution on the whole line. It is that on the ring while
// the solitons keep clear of the ends: to 1e-10 until t = 10.
func TwoSolitons() mmpde.System {
	return mmpde.System{
		Names: []string{"u", "w"}, X0: -40, X1: 40, T1: 10, Periodic: true,
		Capacity: func(c []float64, _, _ float64, _, _ []float64) { c[0] = 1 },
		Flux:     func(f []float64, _, _ float64, u, ux []float64) { f[0], f[1] = -u[1]-3*u[0]*u[0], ux[0] },
		Source:   func(s []float64, _, _ float64, u, _ []float64) { s[1] = -u[1] },
		Exact:    func(u []float64, x, t float64) { u[0], u[1] = hirota(math.Remainder(x, 80), t) },
	}
}

// hirota returns u = 2 (ln τ)_xx and u_xx, where τ is a sum of four exponentials
// in x. The derivatives of ln τ are the cumulants of their exponents, weighted by
// their sizes, which can be summed without overflow or cancellation.
func hirota(x, t float64) (u, uxx float64) {
	const k1, k2, start1, start2 = 2.0, 1.0, -15.0, -5.0
	first, second := k1*(x-start1)-k1*k1*k1*t, k2*(x-start2)-k2*k2*k2*t
	exponents := [4]float64{0, k1, k2, k1 + k2}
	weights := [4]float64{0, first, second, first + second + 2*math.Log((k1-k2)/(k1+k2))}
	total := floats.LogSumExp(weights[:])
	for i := range weights {
		weights[i] = math.Exp(weights[i] - total)
	}
	mean := floats.Dot(weights[:], exponents[:])
	var variance, fourth float64
	for i, k := range exponents {
		square := (k - mean) * (k - mean)
		variance, fourth = variance+weights[i]*square, fourth+weights[i]*square*square
	}
	return 2 * variance, 2 * (fourth - 3*variance*variance)
}
