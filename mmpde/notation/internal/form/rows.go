package form

import (
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// findRows brings each PDE to flux form, with no derivative above a slope.
func (b *builder) findRows() {
	balances := make([][]balance, len(b.pdes))
	for region, equations := range b.pdes {
		for _, e := range equations {
			meaning.Guard(e.Position, func() {
				found := findFlux(b.hoist(e.Residual, Nowhere, e.Position), b.Geometry)
				found = balance{b.reduceOrder(found.flux, e.Position, true), b.reduceOrder(found.source, e.Position, true)}
				balances[region] = append(balances[region], found)
			})
		}
	}
	for j, v := range slices.Clone(b.Variables) {
		if v.Integrand != nil {
			integrand := b.reduceOrder(b.hoist(v.Integrand, Nowhere, v.Position), v.Position, true)
			b.Variables[j].Integrand = integrand
			if hasRate(integrand) {
				v.Fail("write what the PDE gives for it", "a derivative by t cannot be integrated")
			}
		}
	}
	for region, equations := range b.pdes {
		rows := make([]Row, len(b.Components))
		for k, c := range b.Components {
			if k < len(equations) {
				rows[k] = b.row(balances[region][k], equations[k].Position)
			} else { // 0 = lap(u) − w
				rows[k] = b.row(balance{algebra.Of(field(c.Of.Index, 1)), algebra.Neg(algebra.Of(field(k, 0)))}, c.Position)
			}
		}
		b.Regions = append(b.Regions, rows)
	}
	b.pdes = nil
	b.rewrite(func(e *expr, at syntax.Position) *expr { return b.reduceOrder(e, at, false) })
}

// reduceOrder writes each second or higher derivative by way of a component w = lap(u).
func (b *builder) reduceOrder(e *expr, at syntax.Position, mayAdd bool) *expr {
	if e.Has(algebra.Impulse) {
		at.Fail("smooth the jump with tanh, or keep it inside a flux: (k u_x)_x", "this differentiates a jump")
	}
	reduced := e.Substitute(func(s symbol) *expr {
		if s.NX < 2 {
			return nil
		}
		w := algebra.Of(symbol{Kind: algebra.Field, Index: b.laplacian(s.Index, at, mayAdd), NT: s.NT})
		slope := algebra.Of(symbol{Kind: algebra.Field, Index: s.Index, NX: 1, NT: s.NT})
		value := algebra.Sub(w, algebra.Div(algebra.Scale(float64(b.Geometry), slope), algebra.X))
		for range s.NX - 2 {
			value = value.Dx()
		}
		value = b.reduceOrder(value, at, mayAdd)
		if s.Kind == algebra.Point {
			return value.AtSite(s.Site, s.Side, b.Sites[s.Site].Place)
		}
		return value
	})
	if reduced != e && b.Geometry > 0 {
		return cancelPoles(reduced.Expand(hasDerivative))
	}
	return reduced
}

// laplacian returns the component that holds the Laplacian of component k.
func (b *builder) laplacian(k int, at syntax.Position, mayAdd bool) int {
	if l := slices.IndexFunc(b.Components, func(c Component) bool { return c.Of == field(k, 2) }); l >= 0 {
		return l
	}
	name := b.Components[k].Name
	if !mayAdd {
		at.Fail("write what the PDE gives for it, with u_t if need be", "a derivative of %s at a point must be of lower order than its equation", name)
	}
	switch {
	case b.Geometry > 0:
		name = "lap(" + name + ")"
	case b.Components[k].Of.Kind == 0:
		name += "_" + strings.Repeat(b.Space, 2)
	default:
		name += strings.Repeat(b.Space, 2)
	}
	value := algebra.Add(algebra.Of(field(k, 2)), algebra.Div(algebra.Scale(float64(b.Geometry), algebra.Of(field(k, 1))), algebra.X))
	return b.addComponent(Component{Position: at, Name: name, Of: field(k, 2), start: &meaning.Start{Position: at, Value: value}})
}

// row takes the derivatives by t out of a balance.
func (b *builder) row(found balance, at syntax.Position) Row {
	take := func(e *expr, nx int) (coefficients []*expr, rest *expr) {
		coefficients = slices.Repeat([]*expr{algebra.Zero}, len(b.Components))
		for _, s := range e.Symbols(algebra.Field) {
			if s.NT == 0 {
				continue
			}
			c, rest, linear := e.Linear(algebra.Of(s))
			switch name := b.Components[s.Index].Name; {
			case s.NX != nx:
				at.Fail("of mixed derivatives, u_xxt and (a u_xt)_x can be solved; for another, make u_x an unknown of its own",
					"this mixed derivative of %s cannot be solved", name)
			case !linear || hasRate(c):
				at.Fail("solve it for "+name+"_t", "the equation must be linear in its highest derivatives by t")
			}
			coefficients[s.Index], e = c, rest
		}
		return coefficients, e
	}
	r := Row{Position: at}
	r.Mixed, r.Flux = take(found.flux, 1)
	r.Capacity, r.Source = take(found.source, 0)
	for l, c := range r.Capacity {
		r.Capacity[l] = algebra.Neg(c)
	}
	return r
}

// orientRows changes the sign of each row that has a negative capacity, or no
// capacity and a negative diffusivity.
func (b *builder) orientRows() {
	for region, rows := range b.Regions {
		for k, r := range rows {
			leading := r.Capacity[k]
			if leading.IsZero() {
				leading = algebra.Add(r.Flux.Partial(field(k, 1)), r.Mixed[k])
			}
			if b.sign(leading, region) >= 0 {
				continue
			}
			rows[k].Flux, rows[k].Source = algebra.Neg(r.Flux), algebra.Neg(r.Source)
			for l := range r.Capacity {
				r.Capacity[l], r.Mixed[l] = algebra.Neg(r.Capacity[l]), algebra.Neg(r.Mixed[l])
			}
		}
	}
}

// sign returns a value of e that is not zero: at first, or else for positive unknowns.
func (b *builder) sign(e *expr, region int) float64 {
	for _, x := range b.probes(region) {
		if v := orZero(b.sample(e, x)); v != 0 {
			return v
		}
	}
	return orZero(e.Eval(ordinary))
}

// order returns the order of a row in component l, or −1 if it does not hold it.
func (r Row) order(l int) int {
	value, slope := algebra.Of(field(l, 0)), algebra.Of(field(l, 1))
	switch {
	case r.Flux.Holds(slope) || !r.Mixed[l].IsZero():
		return 2
	case r.Flux.Holds(value) || r.Source.Holds(slope):
		return 1
	case r.Source.Holds(value) || !r.Capacity[l].IsZero():
		return 0
	}
	return -1
}

func isZero(list []*expr) bool {
	return !slices.ContainsFunc(list, func(e *expr) bool { return !e.IsZero() })
}
