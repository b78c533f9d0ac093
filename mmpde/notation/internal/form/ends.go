package form

import (
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
)

// An end is the conditions at one end, by row.
type end struct {
	structure
	conditions []*meaning.Equation
	// lent marks the conditions that do duty for another row, as u = 0 does for the
	// row of u_t in the wave equation.
	lent     []bool
	isCentre bool
}

// assignEnd checks that each row of order 2 has a condition, and no row of order 0.
func (b *builder) assignEnd(site int) end {
	e := end{structure: structureOf(b.Regions[b.region(site, 0)])}
	e.lent = make([]bool, len(e.rows))
	e.isCentre = site == meaning.Left && b.Geometry > 0 && b.Sites[site].Place.IsZero()
	if e.isCentre {
		for _, c := range b.conditions[site] {
			if !c.Residual.Substitute(func(s symbol) *expr { return map[bool]*expr{true: algebra.Zero}[s.NX > 0] }).IsZero() {
				c.Fail("remove it", "the centre takes no condition: symmetry makes the slope zero there")
			}
		}
		e.conditions = make([]*meaning.Equation, len(e.rows))
		return e
	}
	e.conditions = b.assign(site, e.structure)
	given := slices.Clone(e.conditions)
	for k, r := range e.rows {
		if e.order[k] < 2 || given[k] != nil {
			continue
		}
		lender := -1
		for l, c := range given {
			if c != nil && e.order[l] < 2 && !e.lent[l] && (r.order(l) == 2 || e.rows[l].order(k) >= 0) {
				lender = l
			}
		}
		switch {
		case lender >= 0:
			e.lent[lender] = true
			if rate, ok := b.rateAt(given[lender].Residual, site); ok && e.suits(rate, k) > 0 {
				e.conditions[k] = &meaning.Equation{Position: given[lender].Position, Residual: rate}
			}
		case b.Open:
		case b.isFar(site) || !b.exists(k, b.region(site, 0)):
			e.conditions[k] = b.zeroSlope(site, e.matched[k])
		case len(slopesIn(b.atSite(r.Flux, site, 0))) > 0 || !isZero(r.Mixed): // Diffusion that vanishes at an end needs none.
			b.failMissing(site, e.matched[k])
		}
	}
	for l, c := range given {
		if c == nil || e.order[l] > 0 || e.lent[l] {
			continue
		}
		// It may stand beside its own derivative, as u = 0 beside u_t = 0.
		rate, ok := b.rateAt(c.Residual, site)
		if !ok || !slices.ContainsFunc(given, func(d *meaning.Equation) bool {
			return d != nil && d != c && agree(d.Residual, rate)
		}) {
			b.failSurplus(site, c)
		}
	}
	return e
}

// agree reports whether two conditions give one value the same.
func agree(a, b *expr) bool {
	values := a.Symbols(algebra.Point)
	if len(values) == 0 {
		return false
	}
	first, solvedFirst := a.Solve(values[0])
	second, solvedSecond := b.Solve(values[0])
	return solvedFirst && solvedSecond && first.Agrees(second)
}

// checkFirstOrder checks that each row of order 1 has its condition, at the end by
// which its waves enter.
func (b *builder) checkFirstOrder(ends [2]end) {
	wanted, lacking := 0, -1
	var given [][2]int // the end and the row of each condition whose end cannot be told
	for k := range b.Components {
		for site, e := range ends {
			if e.order[k] != 1 || e.isCentre || b.isFar(site) {
				continue
			}
			has := e.conditions[k] != nil && !e.lent[k]
			inflow, known, lasting := b.inflow(site, e.structure, k)
			switch {
			case known && inflow > 0 && !has && !b.Open:
				b.failMissing(site, e.matched[k])
			case known && inflow < 0 && has && lasting:
				b.failSurplus(site, b.last(site, e.conditions[k]))
			case !known && has:
				given = append(given, [2]int{site, k})
			case !known:
				lacking = k
			}
			wanted += points(1, !known)
		}
	}
	// An end at infinity takes its half, and an odd one too if that is wanted.
	spare := points(wanted%2, b.isFar(meaning.Left) || b.isFar(meaning.Right))
	switch wanted = (wanted + 1) / 2; {
	case ends[meaning.Left].isCentre, b.Open:
	case len(given) < wanted-spare:
		site := points(meaning.Right, b.isFar(meaning.Left))
		if len(given) > 0 && !b.isFar(1-given[0][0]) {
			site = 1 - given[0][0]
		}
		b.failMissing(site, lacking)
	case len(given) > wanted:
		site, k := given[wanted][0], given[wanted][1]
		b.failSurplus(site, ends[site].conditions[k])
	}
}

// last returns the last condition at an end that is on the same unknown as c.
func (b *builder) last(site int, c *meaning.Equation) *meaning.Equation {
	own := c.Residual.Symbols(algebra.Point)[0].Index
	for i, other := range b.conditions[site] {
		if slices.ContainsFunc(other.Residual.Symbols(algebra.Point), func(s symbol) bool { return s.Index == own }) {
			c = &b.conditions[site][i]
		}
	}
	return c
}

// inflow is positive if the short waves of a row of odd order enter by an end at first.
// It is not known in a system whose waves mix the components.
func (b *builder) inflow(site int, s structure, k int) (inflow float64, known, lasting bool) {
	r, l := s.rows[k], s.matched[k]
	sign := float64(2*site - 1)
	for of := l; of != k; of = b.Components[of].Of.Index {
		if b.Components[of].Of.NX == 0 {
			return 0, false, false
		}
		sign = -sign // Each ∂xx turns the waves round.
	}
	for other, m := range s.matched {
		if other != k && s.order[other] == 1 && r.order(m) > 0 {
			return 0, false, false
		}
	}
	if r.Capacity[k].IsZero() || !isZero(r.Mixed) {
		return 0, false, false
	}
	speed := algebra.Div(algebra.Add(r.Flux.Partial(field(l, 0)), r.Source.Partial(field(l, 1))), r.Capacity[k])
	place := b.Sites[site].Place
	if place.Has(algebra.Variable) && l == k {
		return 0, true, false
	}
	if l == k {
		speed = algebra.Add(speed, place.Dt())
	}
	x := b.number(place)
	at, within := b.sample(speed, x), b.sign(speed, b.region(site, 0))
	if at*at < 1e-24*within*within { // as sin(pi x) is at 1
		at = 0
	}
	return sign * at, true, !speed.Has(^algebra.Space)
}
