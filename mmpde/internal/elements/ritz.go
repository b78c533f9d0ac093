package elements

import (
	"math"
	"math/cmplx"

	"github.com/movingmesh/movingmesh/mmpde/internal/lanes"
)

// A long step of Radau's damps even a mode that grows. This file finds such a mode all
// the same, by Rayleigh and Ritz on the shifted inverse that the tangent's step applies.

// A gram holds the inner products of v, and of a + ib = σ (σ − Δt J)⁻¹ v.
type gram struct{ aa, ab, bb, av, bv, vv float64 }

func (g *gram) add(a, b, v, weight float64) {
	wa, wb := weight*a, weight*b
	*g = gram{g.aa + wa*a, g.ab + wa*b, g.bb + wb*b, g.av + wa*v, g.bv + wb*v, g.vv + weight*v*v}
}

// ritz returns λ Δt of the one real mode, or the pair, that v consists of. A real
// part that the misfit could explain is left out.
func (g gram) ritz(sigma complex128) complex128 {
	z, misfit := sigma*(1-complex(g.vv, 0)/complex(g.av, g.bv)), math.Sqrt(math.Abs(1-(g.av*g.av+g.bv*g.bv)/(g.vv*(g.aa+g.bb))))
	if misfit > 0.1 {
		determinant := g.aa*g.bb - g.ab*g.ab
		alpha, beta := (g.av*g.bb-g.bv*g.ab)/determinant, (g.bv*g.aa-g.av*g.ab)/determinant
		half, product := (real(sigma)*(2-alpha)-imag(sigma)*beta)/2, (1-alpha)*real(sigma*cmplx.Conj(sigma))
		z, misfit = complex(half, 0)+cmplx.Sqrt(complex(half*half-product, 0)), math.Sqrt(math.Abs(1-(alpha*g.av+beta*g.bv)/g.vv))
	}
	if cmplx.IsNaN(z) || cmplx.IsInf(z) {
		return 0
	}
	if misfit > 0.3 || math.Abs(real(z)) < misfit*cmplx.Abs(z) {
		return complex(0, cmplx.Abs(z))
	}
	return z
}

// project sets the gram of each unknown, from what resolve found for the first shift.
func (g *tangent) project() {
	w := g.form
	clear(g.grams)
	add := func(k, i int, width float64) {
		g.grams[k].add(g.out[i][0], g.out[i][1], g.in[i][0], g.weights[k]*g.weights[k]*width)
	}
	for e := range w.mesh.elements() {
		for k := range w.n {
			for _, j := range [...]int{0, w.n, 2 * w.n, w.block()} { // The hats, and the first bubbles.
				add(k, e*w.block()+j+k, w.mesh.nodes[e].width)
			}
		}
	}
	for j := range w.extras {
		add(w.n+j, w.size()+j, w.mesh.length())
	}
}

// A subset holds one unknown alone, or all but that one.
type subset struct {
	unknown int
	alone   bool
}

var everyUnknown = subset{unknown: -1}

func (s subset) holds(k int) bool { return (k == s.unknown) == s.alone }

func (g *tangent) sumOver(among subset) (sum gram) {
	for k, p := range g.grams {
		if among.holds(k) {
			sum = gram{sum.aa + p.aa, sum.ab + p.ab, sum.bb + p.bb, sum.av + p.av, sum.bv + p.bv, sum.vv + p.vv}
		}
	}
	return sum
}

// leapt finds a growing mode that the step was too long for: the unknowns that it is
// among, its share of v, and Re λ Δt. It tries subsets, as an idle unknown would hide it.
func (g *tangent) leapt(sigma complex128) (among subset, share, growth float64) {
	for i := -1; i < 2*len(g.grams); i++ {
		among = everyUnknown
		if i >= 0 {
			among = subset{i / 2, i%2 == 0}
		}
		sum := g.sumOver(among)
		if z := sum.ritz(sigma); cmplx.Abs(z) > resolved && real(z) > 0 {
			share = math.Sqrt(sum.vv / g.sumOver(everyUnknown).vv)
			if g.confirms(sigma, z, among) {
				return among, share, real(z)
			}
			break
		}
	}
	return among, 0, 0
}

// confirms reports whether a Ritz value stays put under inverse iteration. One that
// comes of a mixture of modes, which need not be orthogonal, does not.
func (g *tangent) confirms(sigma, z complex128, among subset) bool {
	for range 3 {
		scale := 1 / math.Sqrt(g.sumOver(among).aa)
		spread := lanes.Mixer{{scale, 0, scale, 0}}
		spread.Mix(g.in, nil, g.out)
		g.linear.matrix.weigh(g.out, g.in)
		g.linear.matrix.solve(g.out)
		g.project()
		if !(math.Abs(real(g.sumOver(among).ritz(sigma)-z)) < real(z)/2) {
			return false
		}
	}
	return true
}

// keepOnly clears the tangent in the other unknowns.
func (g *tangent) keepOnly(among subset) {
	n, size := g.form.n, g.form.size()
	for i := range g.v {
		if i < size && !among.holds(i%n) || i >= size && !among.holds(n+i-size) {
			g.v[i][0] = 0
		}
	}
}
