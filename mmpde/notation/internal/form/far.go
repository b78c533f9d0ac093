package form

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// The solver cuts an infinite end off where the solution is level. So a condition that is
// left out there is a zero slope, and one too many does no harm if it is true.

// isFar reports whether a site is at infinity.
func (b *builder) isFar(site int) bool {
	x, still := b.Sites[site].Place.Constant()
	return still && math.IsInf(x, 0)
}

// window returns a finite part of an interval, to take samples in.
func window(from, to float64) (_, _ float64) {
	const length = 10
	switch {
	case finite(from) && !finite(to):
		to = from + max(length, math.Abs(from))
	case !finite(from) && finite(to):
		from = to - max(length, math.Abs(to))
	case !finite(from):
		from, to = -length/2, length/2
	}
	return from, to
}

// whereabouts returns where a site starts, or somewhere very far off if that is infinite.
func (b *builder) whereabouts(site int) float64 {
	const veryFar = 1e24
	return min(max(b.number(b.Sites[site].Place), -veryFar), veryFar)
}

// zeroSlope returns that condition on component k.
func (b *builder) zeroSlope(site, k int) *meaning.Equation {
	return &meaning.Equation{Position: b.Sites[site].Position, Residual: algebra.Of(symbol{Kind: algebra.Point, Index: k, NX: 1, Site: site})}
}

// assignLeniently is assignEnd, but at infinity drops what is surplus and true at first.
func (b *builder) assignLeniently(site int) (e end) {
	const rounding = 1e-9
	for adding := b.isFar(site); ; {
		b.surplusFound = nil
		slip := syntax.Catch(func() { e = b.assignEnd(site) })
		if slip == nil && adding && b.addForDispersion(site, e) {
			continue
		} else if slip == nil {
			return e
		}
		c := b.surplusFound
		if c == nil || !b.isFar(site) || !(math.Abs(b.sample(c.Residual, 0)) <= rounding*b.sizeOf(c.Residual)) {
			panic(slip)
		}
		given := b.conditions[site]
		adding = adding && c.Position != b.Sites[site].Position // It was added in vain.
		i := slices.IndexFunc(given, func(d meaning.Equation) bool { return d.Residual == c.Residual })
		b.conditions[site] = slices.Delete(slices.Clone(given), i, i+1)
	}
}

// addForDispersion sets one more derivative to zero if short waves enter by an end, as they
// do for u_xxx, and it lacks their condition. Errors there would grow.
func (b *builder) addForDispersion(site int, e end) (added bool) {
	for k, l := range e.matched {
		if e.order[k] != 1 || b.Components[l].Of.NX == 0 || e.conditions[k] != nil && !e.lent[k] {
			continue
		}
		if inflow, _, _ := b.inflow(site, e.structure, k); !(inflow > 0) {
			continue
		}
		for _, s := range []symbol{{Kind: algebra.Point, Index: k, NX: 1, Site: site}, {Kind: algebra.Point, Index: l, Site: site}} {
			if !slices.ContainsFunc(b.conditions[site], func(c meaning.Equation) bool { return c.Residual.Holds(algebra.Of(s)) }) {
				b.conditions[site] = append(slices.Clip(b.conditions[site]), meaning.Equation{Position: b.Sites[site].Position, Residual: algebra.Of(s)})
				return true
			}
		}
	}
	return false
}
