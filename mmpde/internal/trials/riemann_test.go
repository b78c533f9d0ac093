package trials

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde"
)

// Exact solutions of Riemann problems, from Toro's "Riemann Solvers and Numerical Methods
// for Fluid Dynamics", chapter 4, and his "Shock-Capturing Methods for Free-Surface Shallow Flows", chapter 5.

// A riemann is a jump at x = 0 on [-1, 1], with its exact solution as a function of x/t.
type riemann struct {
	names []string
	flux  func(f, u []float64)
	at    func(speed float64) []float64
	// jumps are the speeds of the shocks and contacts.
	jumps []float64
}

func (r riemann) problem(t1 float64) mmpde.System {
	left, right := r.at(-1e9), r.at(1e9)
	return mmpde.System{
		Names: r.names, X0: -1, X1: 1, T1: t1, Open: true,
		Flux: func(f []float64, _, _ float64, u, _ []float64) {
			r.flux(f, u)
			for k := range f {
				f[k] = -f[k]
			}
		},
		Initial: func(u []float64, x float64) {
			copy(u, right)
			if x < 0 {
				copy(u, left)
			}
		},
	}
}

func burgersRiemann(left, right float64) riemann {
	r := riemann{names: []string{"u"}, flux: func(f, u []float64) { f[0] = u[0] * u[0] / 2 }}
	r.at = func(s float64) []float64 { return []float64{min(max(s, left), right)} }
	if left > right {
		r.jumps = []float64{(left + right) / 2}
		r.at = func(s float64) []float64 {
			if s < r.jumps[0] {
				return []float64{left}
			}
			return []float64{right}
		}
	}
	return r
}

// A gas is a density, a velocity and a pressure.
type gas struct{ rho, v, p float64 }

// middleOf finds where an increasing function of a positive number is zero, or returns 0 if that is a vacuum.
func middleOf(f func(float64) float64) float64 {
	low, high := 0.0, 1e9
	if f(0) >= 0 {
		return 0
	}
	for range 200 {
		if middle := (low + high) / 2; f(middle) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// A sideWave joins an outer state to the middle pressure, for the left side. The right one is its mirror image.
type sideWave struct {
	outer gas
	gamma float64
	// isentropic has shocks that keep p = K ρ^γ, as those of shallow water do.
	isentropic bool
}

func (w sideWave) sound() float64 { return math.Sqrt(w.gamma * w.outer.p / w.outer.rho) }

// density returns that behind the wave, and slowing by how much it lowers the velocity.
func (w sideWave) density(p float64) float64 {
	ratio, mu := p/w.outer.p, (w.gamma-1)/(w.gamma+1)
	if ratio > 1 && !w.isentropic {
		return w.outer.rho * (ratio + mu) / (mu*ratio + 1)
	}
	return w.outer.rho * math.Pow(ratio, 1/w.gamma)
}

func (w sideWave) slowing(p float64) float64 {
	if p > w.outer.p {
		return math.Sqrt((p - w.outer.p) * (1/w.outer.rho - 1/w.density(p)))
	}
	return 2 * w.sound() / (w.gamma - 1) * (math.Pow(p/w.outer.p, (w.gamma-1)/(2*w.gamma)) - 1)
}

func (w sideWave) shockSpeed(p float64) float64 {
	return w.outer.v - w.slowing(p)*w.density(p)/(w.density(p)-w.outer.rho)
}

func (w sideWave) at(s, p float64) gas {
	middle, c := gas{w.density(p), w.outer.v - w.slowing(p), p}, w.sound()
	if p > w.outer.p {
		if s < w.shockSpeed(p) {
			return w.outer
		}
		return middle
	}
	share := min((2+(w.gamma-1)*(w.outer.v-s)/c)/(w.gamma+1), 1)
	inFan := w.outer.p * math.Pow(max(share, 0), 2*w.gamma/(w.gamma-1))
	if inFan <= p {
		return middle
	}
	return gas{w.density(inFan), w.outer.v - w.slowing(inFan), inFan}
}

// gasRiemann returns the state at each x/t, and the jumps. The right state may be a vacuum.
func gasRiemann(left, right gas, gamma float64, isentropic bool) (at func(s float64) gas, jumps []float64) {
	l, r := sideWave{left, gamma, isentropic}, sideWave{gas{right.rho, -right.v, right.p}, gamma, isentropic}
	if right.rho == 0 {
		return func(s float64) gas { return l.at(s, 0) }, nil
	}
	p := middleOf(func(p float64) float64 { return l.slowing(p) + r.slowing(p) + right.v - left.v })
	contact := left.v - l.slowing(p)
	if p > left.p {
		jumps = append(jumps, l.shockSpeed(p))
	}
	if p > 0 && !isentropic {
		jumps = append(jumps, contact)
	}
	if p > right.p {
		jumps = append(jumps, -r.shockSpeed(p))
	}
	return func(s float64) gas {
		if s < contact {
			return l.at(s, p)
		}
		g := r.at(-s, p)
		return gas{g.rho, -g.v, g.p}
	}, jumps
}

func eulerRiemann(left, right gas) riemann {
	const gamma = 1.4
	at, jumps := gasRiemann(left, right, gamma, false)
	return riemann{
		names: []string{"rho", "m", "E"}, jumps: jumps,
		flux: func(f, u []float64) {
			v := u[1] / u[0]
			p := (gamma - 1) * (u[2] - u[1]*v/2)
			f[0], f[1], f[2] = u[1], u[1]*v+p, (u[2]+p)*v
		},
		at: func(s float64) []float64 {
			g := at(s)
			return []float64{g.rho, g.rho * g.v, g.p/(gamma-1) + g.rho*g.v*g.v/2}
		},
	}
}

// waterRiemann has g = 1. Shallow water is an isentropic gas with γ = 2.
func waterRiemann(hLeft, vLeft, hRight, vRight float64) riemann {
	at, jumps := gasRiemann(gas{hLeft, vLeft, hLeft * hLeft / 2}, gas{hRight, vRight, hRight * hRight / 2}, 2, true)
	return riemann{
		names: []string{"h", "q"}, jumps: jumps,
		flux: func(f, u []float64) { f[0], f[1] = u[1], u[1]*u[1]/u[0]+u[0]*u[0]/2 },
		at: func(s float64) []float64 {
			g := at(s)
			return []float64{g.rho, g.rho * g.v}
		},
	}
}
