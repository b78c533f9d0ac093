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
		b.Breaks = append(b.Breaks, e.Landmarks(algebra.T, math.Nextafter(b.T0, b.T1), math.Inf(1))...)
		// A feature that travels is marked where it starts.
		b.Places = slices.Concat(b.Places, e.Landmarks(algebra.X, b.X0, b.X1), e.Replace(algebra.T, first).Landmarks(algebra.X, b.X0, b.X1))
	}
	b.Breaks = algebra.FewOf(b.Breaks)
	// The solver looks closely at the ends in any case.
	b.Places = slices.DeleteFunc(algebra.FewOf(b.Places), func(x float64) bool { return x == b.X0 || x == b.X1 })
}
