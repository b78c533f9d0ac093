package form

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
)

// findLandmarks lists the times and places at which the formulas may hide a thin feature.
func (b *builder) findLandmarks() {
	all := b.expressions()
	for k, c := range b.Components {
		if c.Of.NX == 0 {
			all = append(all, b.startOf(field(k, 0)))
		}
	}
	first := algebra.Number(b.T0)
	for _, e := range all {
		b.Breaks = append(b.Breaks, e.Landmarks(algebra.T, first.Value, b.T1)...)
		b.Breaks = append(b.Breaks, e.Landmarks(algebra.T, first.Value, math.Inf(1))...) // in case the run is made longer
		// A feature that travels is marked where it starts.
		b.Places = slices.Concat(b.Places, e.Landmarks(algebra.X, b.X0, b.X1), e.Replace(algebra.T, first).Landmarks(algebra.X, b.X0, b.X1))
	}
	b.Breaks = slices.DeleteFunc(algebra.FewOf(b.Breaks), func(t float64) bool { return t == b.T0 })
	// The solver looks closely at the ends in any case.
	b.Places = slices.DeleteFunc(algebra.FewOf(b.Places), func(x float64) bool { return x == b.X0 || x == b.X1 })
}

// Switched reports whether the solution switches a source, a condition or a rate.
func (f *Form) Switched() bool {
	return slices.ContainsFunc(f.expressions(), func(e *expr) bool {
		return len(e.Find(func(p *expr) bool {
			jumps := p.Op == algebra.OpCall && (p.Name == "step" || p.Name == "sign" || p.Name == "floor")
			return jumps && p.Has(algebra.Field|algebra.Point|algebra.Variable) && (p.Has(algebra.Field) || !p.Has(algebra.Space))
		})) > 0
	})
}
