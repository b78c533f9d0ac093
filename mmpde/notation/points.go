package notation

import (
	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/form"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
)

// pointsOf returns the point masses, and the point sources that no variable locates.
func pointsOf(f *form.Form) (points []mmpde.Point) {
	for _, m := range f.Masses {
		points = append(points, mmpde.Point{X: m.X, Mass: m.Weights})
	}
	for _, s := range f.Sources {
		if s.Located {
			continue
		}
		strengths := compiler{len(f.Components)}.compile(s.Strengths)
		p := mmpde.Point{Source: func(out []float64, t float64, u []float64) { strengths.eval(out, 0, t, u, nil) }}
		x, still := s.Place.Constant()
		p.X = x
		if !still {
			p.Path = s.Place.Replace(algebra.T, algebra.X).OfX()
		}
		points = append(points, p)
	}
	return points
}

// addContact gives a variable the conditions of an interface at which layers end or begin.
func (c compiler) addContact(out *mmpde.Variable, v form.Variable, components []form.Component) {
	before := v.Site - meaning.FirstInterface
	for _, component := range components {
		if component.Last == before {
			out.Ends = append(out.Ends, component.Name)
		} else if component.First == before+1 {
			out.Begins = append(out.Begins, component.Name)
		}
	}
	var residuals []func(mmpde.State) float64
	for _, e := range v.Conditions {
		residuals = append(residuals, c.ofState(e, []form.Variable{v}))
	}
	out.Contact = func(r []float64, t float64, before, after mmpde.Side) {
		state := mmpde.State{T: t, Values: before.U[c.components:], Before: []mmpde.Side{before}, After: []mmpde.Side{after}}
		for k, residual := range residuals {
			r[k] = residual(state)
		}
	}
}
