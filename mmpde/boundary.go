package mmpde

import "math"

// A Boundary is the condition p + q f = 0 at one end, where f is the flux.
// Any function of this shape will do, so p may be nonlinear in u and both may
// depend on t. Only the elements take one whose q jumps to or from zero.
type Boundary func(t, u float64) (p, q float64)

// Dirichlet returns the condition u = value.
func Dirichlet(value float64) Boundary { return Robin(1, 0, value) }

// Neumann returns the condition f = flux. With the default flux that is
// u_x = flux, at either end.
func Neumann(flux float64) Boundary { return Robin(0, 1, flux) }

// Robin returns the condition a u + b f = g.
func Robin(a, b, g float64) Boundary {
	return func(_, u float64) (p, q float64) { return a*u - g, b }
}

// A SystemBoundary fills p and q, which arrive zeroed, with the conditions
// p[k] + q[k] f[k] = 0 of every component at one end.
type SystemBoundary func(p, q []float64, t float64, u []float64)

// PerComponent joins uncoupled conditions, one for each component in order.
// A nil one means u = 0.
func PerComponent(conditions ...Boundary) SystemBoundary {
	return func(p, q []float64, t float64, u []float64) {
		if len(conditions) != len(p) {
			p[0] = math.NaN() // Solve refuses this and names the cause.
			return
		}
		for k, condition := range conditions {
			if condition == nil {
				p[k] = u[k]
				continue
			}
			p[k], q[k] = condition(t, u[k])
		}
	}
}
