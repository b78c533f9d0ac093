package form

import (
	"cmp"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
)

// A balance is an expression written as x^-m (x^m flux)_x + source.
type balance struct{ flux, source *expr }

// with returns the balance with more flux, given what is left of the source beside that
// flux's plain derivative.
func (b balance) with(flux, source *expr, m int) balance {
	if m > 0 {
		source = cancelPoles(algebra.Sub(source, algebra.Div(algebra.Scale(float64(m), flux), algebra.X)))
	}
	return balance{algebra.Add(b.flux, flux), source}
}

// findFlux returns e as a balance, with as much in the flux as can be.
func findFlux(e *expr, m int) balance {
	b := balance{algebra.Zero, normalise(e)}
	b.takeBrackets(m)
	b.takeHighDerivatives(m)
	b.takeSlopes(m)
	return b
}

// order returns the highest derivative by x in e.
func order(e *expr) (n int) {
	for _, s := range e.Symbols(algebra.Field) {
		n = max(n, s.NX)
	}
	return n
}

func hasDerivative(e *expr) bool { return e.Has(algebra.Deferred) || order(e) > 0 }

func hasRate(e *expr) bool {
	return slices.ContainsFunc(e.Symbols(algebra.Field), func(s symbol) bool { return s.NT > 0 })
}

func isDeferred(e *expr) bool { return e.Op == algebra.OpDeferred }

// normalise divides an equation by the coefficient of its one diffusive term, if
// that coefficient cannot be taken under the derivative.
func normalise(e *expr) *expr {
	leading := e.Find(func(p *expr) bool { return isDeferred(p) || p.Symbol.Kind == algebra.Field && p.Symbol.NX >= 2 })
	leading = slices.DeleteFunc(leading, func(p *expr) bool { return isDeferred(p) && order(p) == 0 })
	if len(leading) != 1 {
		return e
	}
	c, rest, linear := e.Linear(leading[0])
	switch {
	case !linear || c.IsZero() || c.Has(algebra.Deferred) || hasRate(c):
		return e
	case order(c) == 0 && c.Rough(), order(c) > 0 && c.NeverZero() && !integrates(c, leading[0].Symbol):
		return algebra.Add(leading[0], algebra.Div(rest, c))
	}
	return e
}

// takeBrackets moves each term c (g)_x, as it was typed, to the flux c g.
func (b *balance) takeBrackets(m int) {
	for _, bracket := range b.source.Find(isDeferred) {
		g := bracket.Args[0]
		c, rest, linear := b.source.Linear(bracket)
		if !linear || hasDerivative(c) || hasRate(c) || c.Rough() {
			continue
		}
		// A coefficient that varies is worth a product rule only to lower the order.
		if slope := c.Dx(); slope.IsZero() || order(g) > 0 || g.Rough() {
			*b = b.with(algebra.Mul(c, g), algebra.Sub(rest, algebra.Mul(slope, g)), m)
		}
	}
	b.source = b.source.WorkedOut()
}

// integrates reports whether c × top is a derivative, but for terms of lower order.
func integrates(c *expr, top symbol) bool {
	_, ok := integrate(c, top)
	return ok
}

// integrate writes c × top as flux_x + source, where the source is of lower order than
// top, or for a slope holds only other slopes.
func integrate(c *expr, top symbol) (b balance, ok bool) {
	below := top
	below.NX--
	tooHigh := func(s symbol) bool { return s.NT > 0 || s != below && s.NX >= max(below.NX, 1) }
	if top.Kind != algebra.Field || slices.ContainsFunc(c.Symbols(algebra.Field), tooHigh) {
		return b, false
	}
	b.flux, ok = c.Antiderivative(below)
	if !ok {
		return b, false
	}
	b.source = algebra.Neg(b.flux.DxHolding(below))
	return b, !b.source.Has(algebra.Impulse) && !c.Rough()
}

// takeHighDerivatives moves second and higher derivatives to the flux, by the
// product rule. Any that it cannot move will become components.
func (b *balance) takeHighDerivatives(m int) {
	tried := map[symbol]bool{}
	for {
		b.source = b.source.Expand(hasDerivative)
		left := slices.DeleteFunc(b.source.Symbols(algebra.Field), func(s symbol) bool { return s.NX < 2 || tried[s] })
		if len(left) == 0 {
			return
		}
		top := slices.MaxFunc(left, func(p, q symbol) int { return cmp.Compare(p.NX, q.NX) })
		tried[top] = true
		if c, rest, linear := b.source.Linear(algebra.Of(top)); linear {
			if moved, ok := integrate(c, top); ok {
				*b = b.with(moved.flux, algebra.Add(rest, moved.source), m)
			}
		}
	}
}

// takeSlopes moves to the flux each term that is a derivative in disguise, as u u_x is,
// or that makes one with others, as u v_x does with v u_x. What is conserved then stays so.
func (b *balance) takeSlopes(m int) {
	const mostTerms = 200
	terms := b.source.Terms()
	for _, term := range terms[:min(len(terms), mostTerms)] {
		slopes := slices.DeleteFunc(term.Symbols(algebra.Field), func(s symbol) bool { return s.NX == 0 })
		if len(slopes) != 1 || slopes[0].NX != 1 || slopes[0].NT > 0 || !slices.ContainsFunc(b.source.Terms(), term.Equal) {
			continue
		}
		c, rest, linear := term.Linear(algebra.Of(slopes[0]))
		if !linear {
			continue
		}
		moved, ok := integrate(c, slopes[0])
		if !ok || m > 0 && hasPole(moved.flux) { // A flux must vanish at a centre.
			continue
		}
		tried := b.with(moved.flux, algebra.Add(b.source, algebra.Neg(term), rest, moved.source.Expand(hasDerivative)), m)
		if len(tried.source.Terms()) < len(b.source.Terms()) {
			*b = tried
		}
	}
}

// cancelPoles multiplies out the terms that divide by x. Those of a Laplacian then cancel.
func cancelPoles(e *expr) *expr {
	var regular, poles []*expr
	for _, term := range e.Expand(hasPole).Terms() {
		if hasPole(term) {
			poles = append(poles, term.Expanded())
		} else {
			regular = append(regular, term)
		}
	}
	return algebra.Add(append(regular, poles...)...)
}
