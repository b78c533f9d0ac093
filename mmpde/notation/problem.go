package notation

import (
	"slices"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/form"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
)

type expr = algebra.Expr

// problemOf uses the plainest fields that can say what a form does, since the paper's
// method takes only those.
func problemOf(f *form.Form) mmpde.Problem {
	left, leftPlain := plainCondition(f.Ends[meaning.Left])
	right, rightPlain := plainCondition(f.Ends[meaning.Right])
	if len(f.Components) == 1 && len(f.Variables) == 0 && leftPlain && rightPlain {
		r := f.Row(0)
		return mmpde.Scalar{
			Name: f.Components[0].Name, Coordinate: f.Space, Method: mmpde.ByElements, Switched: f.Switched(),
			X0: f.X0, X1: f.X1, T0: f.T0, T1: f.T1, Geometry: mmpde.Geometry(f.Geometry),
			Periodic: f.Periodic, Open: f.Open, Ends: endsOf(f), Initial: f.Components[0].Initial,
			Interfaces: f.Interfaces, Breaks: f.Breaks, Places: f.Places, Points: pointsOf(f),
			Capacity: scalarTerm(r.Capacity[0], algebra.One), Mixed: scalarTerm(r.Mixed[0], algebra.Zero),
			Flux: scalarTerm(r.Flux, slope(0)), Source: scalarTerm(r.Source, algebra.Zero),
			Left: scalarBoundary(left), Right: scalarBoundary(right),
		}
	}
	s, c := systemOf(f), compiler{len(f.Components)}
	s.Left = c.boundary(left)
	if !leftPlain {
		s.LeftCoupled = c.coupled(f.Ends[meaning.Left])
	}
	s.Right = c.boundary(right)
	if !rightPlain {
		s.RightCoupled = c.coupled(f.Ends[meaning.Right])
	}
	return s
}

func slope(k int) *expr { return algebra.Of(algebra.Symbol{Kind: algebra.Field, Index: k, NX: 1}) }

func systemOf(f *form.Form) mmpde.System {
	s := mmpde.System{
		Coordinate: f.Space, Method: mmpde.ByElements, Switched: f.Switched(),
		X0: f.X0, X1: f.X1, T0: f.T0, T1: f.T1, Geometry: mmpde.Geometry(f.Geometry),
		Periodic: f.Periodic, Open: f.Open, Ends: endsOf(f), Interfaces: f.Interfaces, Breaks: f.Breaks, Places: f.Places, Points: pointsOf(f),
		Initial: func(u []float64, x float64) {
			for k := range f.Components {
				u[k] = f.Components[k].Initial(x)
			}
		},
	}
	var capacity, mixed, diagonal, offDiagonal, flux, source []*expr
	for k, component := range f.Components {
		r := f.Row(k)
		s.Names = append(s.Names, component.Name)
		if component.Of.Kind != 0 {
			s.Auxiliary = append(s.Auxiliary, component.Name)
		}
		capacity, mixed = append(capacity, r.Capacity...), append(mixed, r.Mixed...)
		diagonal, offDiagonal = append(diagonal, r.Capacity[k]), slices.Concat(offDiagonal, r.Capacity[:k], r.Capacity[k+1:])
		flux, source = append(flux, r.Flux), append(source, r.Source)
	}
	c := compiler{len(f.Components)}
	s.Flux = c.term(flux)
	if !all(source, algebra.Zero) {
		s.Source = c.term(source)
	}
	if !all(mixed, algebra.Zero) {
		s.Mixed = c.matrix(mixed)
	}
	if !all(offDiagonal, algebra.Zero) {
		s.CapacityMatrix = c.matrix(capacity)
	} else if !all(diagonal, algebra.One) {
		s.Capacity = c.term(diagonal)
	}
	for _, v := range f.Variables {
		s.Variables = append(s.Variables, c.variable(v, f))
		if v.Site == form.Nowhere && !slices.ContainsFunc(f.Unknowns, func(u form.Unknown) bool { return u.Name == v.Name }) {
			s.Auxiliary = append(s.Auxiliary, v.Name)
		}
	}
	return s
}

func all(list []*expr, value *expr) bool {
	return !slices.ContainsFunc(list, func(e *expr) bool { return !e.Equal(value) })
}

// endsOf returns the law of the ends that no variable locates, or nil if they stand still.
func endsOf(f *form.Form) func(t float64) (x0, x1 float64) {
	laws := []*expr{algebra.Number(f.X0), algebra.Number(f.X1)}
	for site := range laws {
		if place := f.Sites[site].Place; !place.Has(algebra.Variable) {
			laws[site] = place.Replace(algebra.T, algebra.X)
		}
	}
	if !laws[0].Has(algebra.Space) && !laws[1].Has(algebra.Space) {
		return nil
	}
	left, right := laws[0].OfX(), laws[1].OfX()
	return func(t float64) (x0, x1 float64) { return left(t), right(t) }
}

// plainCondition writes an end's residuals as p + q f, if it can: every p, and then every q.
func plainCondition(residuals []*expr) (pq []*expr, ok bool) {
	var ps, qs []*expr
	for k, r := range residuals {
		if r.Has(algebra.Space) {
			return nil, false
		}
		p, q := r, algebra.Zero
		for _, s := range r.Symbols(algebra.Flux | algebra.Point) {
			if s.NX > 0 || s.Kind == algebra.Flux && s.Index != k {
				return nil, false
			}
			if s.Kind == algebra.Flux {
				q, p, ok = r.Linear(algebra.Of(s))
				if !ok {
					return nil, false
				}
			}
		}
		ps, qs = append(ps, p), append(qs, q)
	}
	return append(ps, qs...), true
}

func (c compiler) variable(v form.Variable, f *form.Form) mmpde.Variable {
	out, variables := mmpde.Variable{Name: v.Name, Initial: v.Initial}, f.Variables
	switch {
	case v.Rate != nil:
		out.Rate = c.ofState(v.Rate, variables)
	case v.Residual != nil:
		out.Residual = c.ofState(v.Residual, variables)
	default:
		out.Integrand = c.integrand(v.Integrand)
	}
	if v.Site != form.Nowhere {
		out.Locates = []mmpde.Place{mmpde.LeftEnd, mmpde.RightEnd, mmpde.Interface}[min(v.Site, meaning.FirstInterface)]
	}
	if v.IsContact {
		c.addContact(&out, v, f.Components)
		return out
	}
	pq, _ := plainCondition(v.Conditions)
	out.Condition = c.boundary(pq)
	return out
}
