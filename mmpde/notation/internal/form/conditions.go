package form

import (
	"fmt"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
)

// A structure says which component each row determines, and to what order in x. A row
// of order 2 needs a condition at both ends, and one of order 1 at one.
type structure struct {
	rows           []Row
	matched, order []int
}

func structureOf(rows []Row) structure {
	n := len(rows)
	s := structure{rows: rows, order: make([]int, n)}
	s.matched = match(n, n, func(k, l int) int {
		order := rows[k].order(l)
		return points(1000*n+4*n*order+points(2, order == 2)+points(1, k == l), order >= 0)
	})
	for k, l := range s.matched {
		if l < 0 {
			rows[k].Fail("check that each unknown is in an equation", "the equations do not determine the unknowns")
		}
		s.order[k] = rows[k].order(l)
	}
	return s
}

// suits weighs how well a condition would stand in row k. It is 0 if it cannot.
func (s structure) suits(condition *expr, k int) (weight int) {
	r := s.rows[k]
	for _, p := range condition.Symbols(algebra.Point) {
		l := p.Index
		switch {
		case p.NX > 0 && r.order(l) == 2 && s.order[k] == 2:
			weight = max(weight, 200+points(20, s.matched[k] == l))
		case p.NX > 0:
		case l == k && !r.Capacity[k].IsZero() && s.isDifferentiated(l):
			weight = max(weight, 90)
		case s.order[k] > 0 && (l == k || r.order(l) > 0 || s.isRateOf(k, l)):
			weight = max(weight, 50+10*s.order[k]+points(1, l == k))
		}
	}
	return weight
}

// isDifferentiated reports whether a component, or its rate, is differentiated by x.
func (s structure) isDifferentiated(l int) bool {
	for k, r := range s.rows {
		if r.order(l) > 0 || s.order[k] > 0 && (k == l || s.isRateOf(k, l)) {
			return true
		}
	}
	return false
}

// isRateOf reports whether component l obeys an equation of order 0 that holds k.
func (s structure) isRateOf(k, l int) bool { return s.order[l] == 0 && s.rows[l].order(k) == 0 }

func (b *builder) findConditions() {
	for site := range b.Sites {
		for i, c := range b.conditions[site] {
			b.conditions[site][i].Residual = b.hoist(c.Residual, site, c.Position)
		}
	}
	b.giveConditionsToVariables()
	for site := range b.Sites {
		switch given := b.conditions[site]; {
		case len(given) > 0 && b.isProbe(site):
			b.failPlace(site, given[0].Position)
		case len(given) > 0 && b.Periodic && site < meaning.FirstInterface:
			given[0].Fail("remove it, or remove periodic", "a ring has no ends, and takes no boundary condition")
		case site >= meaning.FirstInterface && !b.isProbe(site):
			for _, c := range given {
				always(c)
			}
			if !b.contactAt(site) {
				b.joinAt(site)
			}
		}
	}
	if b.Periodic {
		for _, s := range b.Sites[:meaning.FirstInterface] {
			if s.Place.Has(algebra.Variable) {
				s.Fail("remove periodic, or fix the ends", "a ring cannot have a free end")
			}
		}
		return
	}
	b.checkNotRing()
	b.findEndsByPeriod()
	for site := range b.Ends {
		if b.Open && len(b.conditions[site]) == 0 {
			b.Ends[site] = nil
		}
	}
}

// findEnds finds what must vanish at each end.
func (b *builder) findEnds() {
	var ends [2]end
	for site := range ends {
		ends[site] = b.assignLeniently(site)
	}
	b.checkFirstOrder(ends)
	for site, e := range ends {
		if !e.isCentre {
			b.Ends[site] = b.endResiduals(site, e.conditions, e.matched)
		}
	}
}

// giveConditionsToVariables hands a surplus condition to each variable that has no
// equation, such as a free end at which both u and u_x are given.
func (b *builder) giveConditionsToVariables() {
	for _, j := range b.pending {
		v, site := b.Variables[j], b.Variables[j].Site
		if site == Nowhere {
			site = meaning.Left
			for other := range b.Sites {
				if len(b.conditions[other]) > len(b.conditions[site])-points(1, other == meaning.Right) || b.isProbe(other) && len(b.conditions[other]) > 0 {
					site = other
				}
			}
		}
		given, needed := b.conditions[site], 0
		if !b.isProbe(site) {
			for k, order := range structureOf(b.Regions[b.region(site, 0)]).order {
				needed += points(order/2, b.exists(k, b.region(site, 0)) || site >= meaning.FirstInterface && b.exists(k, b.region(site, 1)))
			}
		}
		if len(given) <= needed {
			v.Fail("add a line "+v.Name+"' = ..., or one more condition", "nothing determines %s", v.Name)
		}
		i := b.surplus(given)
		b.Variables[j].Residual = always(given[i])
		b.conditions[site] = slices.Delete(given, i, i+1)
	}
}

// surplus chooses the condition that a variable is to keep. A slope is best left to the
// PDE, as a flux. But one that the initial values break, as those of an American
// option do, is what sets the variable moving.
func (b *builder) surplus(given []meaning.Equation) int {
	const rounding = 1e-8
	hasSlope := func(c meaning.Equation) bool { return len(slopesIn(c.Residual)) > 0 }
	if i := slices.IndexFunc(given, func(c meaning.Equation) bool {
		return hasSlope(c) && math.Abs(b.sample(c.Residual, 0)) > rounding*b.sizeOf(c.Residual)
	}); i >= 0 {
		return i
	}
	return max(slices.IndexFunc(given, func(c meaning.Equation) bool { return !hasSlope(c) }), 0)
}

// sizeOf returns how large the terms of a condition are at first, at its site or anywhere within.
func (b *builder) sizeOf(condition *expr) (size float64) {
	within := condition.Substitute(func(s symbol) *expr {
		return map[bool]*expr{true: algebra.Of(field(s.Index, s.NX))}[s.Kind == algebra.Point]
	})
	for _, term := range slices.Concat(condition.Terms(), within.Terms()) {
		for _, x := range b.probes(0) {
			size = max(size, math.Abs(orZero(b.sample(term, x))))
		}
	}
	return size
}

// checkNotRing recognises periodic conditions that are written out.
func (b *builder) checkNotRing() {
	for site := range meaning.FirstInterface {
		for _, c := range b.conditions[site] {
			own, other := c.Residual.Symbols(algebra.Point), c.Residual.Symbols(algebra.Variable)
			if len(own) != 1 || len(other) != 1 || len(b.conditions[1-site]) > 0 {
				continue
			}
			own[0].Site = 1 - site
			if equals := b.Variables[other[0].Index].equals; equals != nil && equals.Symbol == own[0] && len(b.conditions[site]) > 1 {
				c.Fail("if values and slopes are equal there, write periodic in their place; no other join can be solved", "these conditions join the two ends")
			}
		}
	}
}

// assign gives each condition at a site to a row.
func (b *builder) assign(site int, s structure) []*meaning.Equation {
	given, conditions := b.conditions[site], make([]*meaning.Equation, len(s.rows))
	given = given[:min(len(given), len(s.rows)+1)]
	// Of two that compete for a row, the later is called surplus.
	for i, k := range match(len(given), len(s.rows), func(i, k int) int {
		weight := s.suits(given[i].Residual, k)
		return points(1000*(2*len(given)-i)+weight, weight > 0)
	}) {
		if k < 0 {
			b.failSurplus(site, &given[i])
		}
		conditions[k] = &given[i]
	}
	for i, c := range given {
		if slices.ContainsFunc(given[:i], func(d meaning.Equation) bool {
			own, other := c.Residual.Symbols(algebra.Point), d.Residual.Symbols(algebra.Point)
			return len(own) == 1 && slices.Equal(own, other) || c.Residual.Equal(d.Residual)
		}) {
			b.failSurplus(site, &c)
		}
	}
	return conditions
}

func (b *builder) failSurplus(site int, c *meaning.Equation) {
	b.surplusFound = c
	if at := c.Residual.Symbols(algebra.Point); len(at) == 1 && b.Components[at[0].Index].Of.Kind == 0 &&
		!slices.ContainsFunc(slices.Concat(b.Regions...), func(r Row) bool { return r.order(at[0].Index) > 0 }) {
		c.Fail("remove it", "this condition at %s = %s is one too many, since no equation differentiates %s by %[1]s",
			b.Space, b.spell(site), typed(b.Components[at[0].Index].Name))
	}
	c.Fail("remove it, or move it to the other end; an unknown takes as many conditions in all as the order of its derivatives by "+b.Space,
		"this condition at %s = %s is one too many", b.Space, b.spell(site))
}

func (b *builder) failMissing(site, k int) {
	of := b.Components[k]
	for of.Of.Kind != 0 {
		k = of.Of.Index
		of = b.Components[k]
	}
	name := typed(b.problem.Fields[b.members[max(b.region(site, 0), of.First)][k]].Name)
	mend := fmt.Sprintf("add a line such as %s(%s, t) = 0 or %[1]s_%[3]s(%[2]s, t) = 0", name, b.spell(site), b.Space)
	if site >= meaning.FirstInterface {
		mend = "give its value there, or say how the slopes on the two sides are related; two names need a condition on their values too"
	} else if len(b.conditions[meaning.Left])+len(b.conditions[meaning.Right]) == 0 && finite(b.X1-b.X0) {
		mend += ", or write periodic"
	}
	if site < meaning.FirstInterface && structureOf(b.Regions[b.region(site, 0)]).order[k] < 2 {
		mend += "; to let waves pass out, write open"
	}
	b.Sites[site].Fail(mend, "a condition on %s is missing at %s = %s", name, b.Space, b.spell(site))
}

// joinAt finds the conditions at an interface, where u is continuous.
func (b *builder) joinAt(site int) {
	s := structureOf(b.Regions[b.region(site, -1)])
	residuals, plain := make([]*expr, len(s.rows)), true
	for k, c := range b.assign(site, s) {
		jump, before, after := fluxSymbol(k, site, 0), fluxSymbol(k, site, -1), fluxSymbol(k, site, 1)
		residuals[k] = jump
		if c == nil {
			if s.order[k] == 2 && s.rows[k].Position != b.Regions[b.region(site, 1)][k].Position {
				b.failMissing(site, k)
			}
			continue
		}
		r := b.slopesFromFluxes(c.Residual).Replace(after, algebra.Add(before, jump)).Expand(func(e *expr) bool { return e.Has(algebra.Flux) })
		if q, rest, linear := r.Linear(before); linear && q.IsZero() {
			r = rest
		}
		q, p, linear := r.Linear(jump)
		if !linear || p.Has(algebra.Flux) || q.Has(algebra.Flux) || len(slopesIn(r)) > 0 {
			// The jump is whatever makes the condition hold.
			p, q = algebra.Neg(b.addVariable(Variable{Position: c.Position, Name: "jump at " + b.spell(site), Residual: c.Residual})), algebra.One
		}
		residuals[k], plain = algebra.Add(p, algebra.Mul(q, jump)), plain && p.IsZero()
	}
	b.conditions[site] = nil
	if !plain {
		j := b.locate(site)
		b.Variables[j].Conditions = residuals
	}
}
