package form

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
)

func (r Row) terms() []*expr { return slices.Concat([]*expr{r.Flux, r.Source}, r.Capacity, r.Mixed) }

// expressions returns all that the solver evaluates in a run.
func (f *Form) expressions() []*expr {
	all := slices.Concat(f.Ends[:]...)
	for _, v := range f.Variables {
		all = append(append(all, v.Conditions...), cmp.Or(v.Rate, v.Residual, v.Integrand))
	}
	for _, s := range f.Sources {
		all = append(all, s.Strengths...)
	}
	for _, r := range slices.Concat(f.Regions...) {
		all = append(all, r.terms()...)
	}
	return all
}

// checkTerms refuses an equation or a condition that has no value at the start. The solver
// would refuse it too, but could name no line.
func (b *builder) checkTerms() {
	for region, rows := range b.Regions {
		if b.startsEmpty(region) {
			continue
		}
		places := b.probes(region)
		for _, r := range rows {
			for _, term := range r.terms() {
				if b.checkRoots(r, term, places) {
					continue
				}
				for _, x := range places {
					checkFinite(r.Position, b.sample(term, x), fmt.Sprintf("a term of this equation, at the start and at %s = %.3g,", b.Space, x))
				}
			}
		}
	}
	for site := range b.Sites {
		for _, c := range b.conditions[site] {
			// The initial values need not suit a condition, so others are tried too.
			if !finite(b.sample(c.Residual, 0)) {
				checkFinite(c.Position, c.Residual.Replace(algebra.T, algebra.Number(b.T0)).Eval(ordinary), "this condition, at the start,")
			}
		}
	}
}

// ordinary gives a symbol a value that is positive, and special in no way.
func ordinary(symbol) float64 { return 0.4321 }

// checkRoots refuses a fractional power of what is negative, which the solver would take
// for 0. It reports whether any is negative by no more than rounding.
func (b *builder) checkRoots(r Row, term *expr, places []float64) (grazes bool) {
	const hair = 1e-9
	isPiece := func(p *expr) bool { return p.Op == algebra.OpCall && p.Name == "unless" }
	for _, part := range term.Find(func(p *expr) bool { return p.Op == algebra.OpPower && p.Value != math.Trunc(p.Value) || isPiece(p) }) {
		if isPiece(part) { // It need not hold everywhere.
			continue
		}
		var lowest, highest, where float64
		for _, x := range places {
			v := orZero(b.sample(part.Args[0], x))
			highest = max(highest, v)
			if v < lowest {
				lowest, where = v, x
			}
		}
		if lowest < -hair*max(highest, hair) {
			r.Fail("write abs(...) or max(..., 0) inside it, or change the initial values",
				"this takes a root or a fractional power of something that is negative at the start, near %s = %.3g", b.Space, where)
		}
		grazes = b.checkRoots(r, part.Args[0], places) || grazes || lowest < 0
	}
	return grazes
}

// checkCentre refuses u_t = u_xx in a sphere. It is not the heat equation there, and
// symmetry does not settle its solution.
func (b *builder) checkCentre() {
	if b.Geometry == 0 || !b.Sites[meaning.Left].Place.IsZero() {
		return
	}
	x := 1e-6 * b.probes(0)[0]
	for k, r := range b.Regions[0] {
		// The row is D (u_xx + (m/x) u_x) + ...
		diffusivity := r.Flux.Partial(field(k, 1))
		drift := algebra.Add(diffusivity.Dx(), r.Source.Partial(field(k, 1)))
		m := float64(b.Geometry) + x*b.sample(drift, x)/b.sample(diffusivity, x)
		if math.Abs(m) < 1e-3 {
			r.Fail("write lap(u) for u_xx, and div(f) for (f)_x", "this diffuses as in a slab, though %s is a radius", b.Space)
		}
		b.flatter = b.flatter || m < float64(b.Geometry)-1e-3
	}
}

// checkLevels refuses an unknown of which only derivatives by x occur, as a potential between
// closed walls does. Any constant could be added to it.
func (b *builder) checkLevels() {
	rows, pinned := slices.Concat(b.Regions...), map[int]bool{}
	for _, e := range b.expressions() {
		for _, s := range e.Symbols(algebra.Field | algebra.Point) {
			pinned[s.Index] = pinned[s.Index] || s.NX == 0
		}
	}
	for k, c := range b.Components {
		evolves := slices.ContainsFunc(rows, func(r Row) bool { return !r.Capacity[k].IsZero() })
		if !pinned[k] && !evolves && c.Of.Kind == 0 {
			b.Regions[0][k].Fail("give its value at an end; or subtract a new unknown m in this equation, and add the lines int("+c.Name+") = 0 and m(0) = 0",
				"a condition is missing, since any constant could be added to %s", c.Name)
		}
	}
}
