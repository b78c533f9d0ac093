package trials

import (
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

func TestRingFiveLaps(t *testing.T) {
	const eps, w = 1e-4, 1e-3
	exact := func(x, t float64) float64 {
		z := w + 4*eps*t
		return math.Sqrt(w/z) * math.Exp(-sq(math.Remainder(x-0.5-t, 1))/z) // Other images are below 1e-36.
	}
	a := solveTo(t, 1e-6, mmpde.Scalar{
		X1: 1, T1: 5, Periodic: true, Exact: exact,
		Flux: func(_, _, u, ux float64) float64 { return eps*ux - u },
	}, 0.5, 2.25)
	a.matches(0, exact)
	a.gives("the peak", valueAt(a.Last(), 0, 0.5), 1/math.Sqrt(3), 1e-12)
	mass := math.Sqrt(pi * w)
	within(t, "the mass", integrate(a.Last(), 1), mass, 1e-6*mass)
}

// kdv poses u_t + a u u_x + b u_xxx = 0 on a ring, with w = u_xx.
func kdv(a, b, x0, x1, t1 float64, initial func(x float64) float64) mmpde.System {
	return mmpde.System{
		Names: []string{"u", "w"}, X0: x0, X1: x1, T1: t1, Periodic: true, Capacity: onlyFirst,
		Flux:    func(f vec, _, _ float64, u, ux vec) { f[0], f[1] = -a*sq(u[0])/2-b*u[1], ux[0] },
		Source:  func(s vec, _, _ float64, u, _ vec) { s[1] = -u[1] },
		Initial: func(u vec, x float64) { u[0] = initial(x) },
	}
}

// The exact solution is Hirota's.
func TestRingTwoSolitons(t *testing.T) {
	exact := func(x, t float64) float64 {
		x = math.Remainder(x, 80)
		e1, e2 := math.Exp(2*(x+15)-8*t), math.Exp(x+5-t)
		both := e1 * e2 / 9
		f, fx, fxx := 1+e1+e2+both, 2*e1+e2+3*both, 4*e1+e2+9*both
		return 2 * (fxx/f - sq(fx/f))
	}
	a := solveTo(t, 1e-6, kdv(6, 1, -40, 40, 10, func(x float64) float64 { return exact(x, 0) }))
	a.matches(0, exact)
	within(t, "the mass", integrate(a.Last(), 1), 6, 6e-6)
}

// The references of this test and the next come from a Fourier method.
func TestRingZabuskyKruskal(t *testing.T) {
	a := solveTo(t, 1e-6, kdv(1, sq(0.022), 0, 2, 3.6/pi, func(x float64) float64 { return math.Cos(pi * x) }))
	within(t, "the tallest soliton", valueAt(a.Last(), 0, 0.6428366), 2.2660150, min(2.3e-6, a.estimate.Error)+1e-7)
	within(t, "the mass", integrate(a.Last(), 1), 0, 1e-6)
	within(t, "the energy", integrate(a.Last(), 2), 1, 2e-6)
}

func TestRingKuramotoSivashinsky(t *testing.T) {
	a := solveTo(t, 1e-6, mmpde.System{
		Names: []string{"u", "w"}, X1: 32 * pi, T1: 30, Periodic: true, Capacity: onlyFirst,
		Flux:    func(f vec, _, _ float64, u, ux vec) { f[0], f[1] = -sq(u[0])/2-ux[0]-ux[1], ux[0] },
		Source:  func(s vec, _, _ float64, u, _ vec) { s[1] = -u[1] },
		Initial: func(u vec, x float64) { u[0] = math.Cos(x/16) * (1 + math.Sin(x/16)) },
	})
	a.gives("u(0)", valueAt(a.Last(), 0, 0), 0.31119860, 1e-8)
	within(t, "the mass", integrate(a.Last(), 1), 0, 1e-5)
	within(t, "the energy", integrate(a.Last(), 2), 24.94572658, 5e-5)
}
