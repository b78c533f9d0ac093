package form

import (
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
)

func slopesIn(e *expr) []symbol {
	return slices.DeleteFunc(e.Symbols(algebra.Point), func(s symbol) bool { return s.NX == 0 })
}

func fluxSymbol(k, site, side int) *expr {
	return algebra.Of(symbol{Kind: algebra.Flux, Index: k, Site: site, Side: side})
}

// atSite returns part of a row at a site. A value, unlike a slope, has no side.
func (b *builder) atSite(e *expr, site, side int) *expr {
	place := b.Sites[site].Place
	if b.isFar(site) {
		place = algebra.X // wherever the solver cuts it off
	}
	return e.AtSite(site, side, place).Substitute(func(s symbol) *expr {
		if s.NX == 0 {
			s.Side = 0
		}
		return algebra.Of(s)
	})
}

// slopesFromFluxes reads the slopes in e from the fluxes, which the solver knows more
// accurately. It leaves any for which it would have to divide by what may vanish.
func (b *builder) slopesFromFluxes(e *expr) *expr {
	for range b.Components { // One slope may be read by way of another.
		before := e
		for _, s := range slopesIn(e) {
			if !b.isProbe(s.Site) {
				e = b.slopeFromFlux(e, s)
			}
		}
		if e == before {
			break
		}
	}
	return e
}

func (b *builder) slopeFromFlux(e *expr, s symbol) *expr {
	best, fewest := e, len(slopesIn(e))
	for k, r := range b.Regions[b.region(s.Site, s.Side)] {
		if r.order(s.Index) < 2 || !isZero(r.Mixed) {
			continue
		}
		if s.Side != 0 && r.Flux.Rough() {
			continue // Which of its two values the coefficient has there is a matter of rounding.
		}
		slope, ok := algebra.Sub(b.atSite(r.Flux, s.Site, s.Side), fluxSymbol(k, s.Site, s.Side)).Solve(s)
		if !ok {
			continue
		}
		tried := e.Replace(algebra.Of(s), slope)
		if len(slopesIn(slope)) > 0 {
			tried = tried.Expanded()
		}
		mayVanish := func(d *expr) bool { return !d.NeverZero() && !slices.ContainsFunc(e.Divisors(), d.Equal) }
		if left := len(slopesIn(tried)); left < fewest && !slices.ContainsFunc(tried.Divisors(), mayVanish) {
			best, fewest = tried, left
		}
	}
	return best
}

// knownSlopes holds the slopes that the conditions at an end give.
type knownSlopes map[symbol]*expr

func (known knownSlopes) in(e *expr) *expr {
	return e.Substitute(func(s symbol) *expr { return known[s] })
}

// learn solves a condition for a slope that the flux of row r holds.
func (known knownSlopes) learn(condition *expr, r Row, matched int) bool {
	condition = known.in(condition)
	var pivot symbol
	var value *expr
	best := 0
	for _, s := range slopesIn(condition) {
		solved, ok := condition.Solve(s)
		// A switch may take the slope out of the condition altogether.
		if !ok || r.order(s.Index) < 2 || condition.Partial(s).Dt().Has(algebra.Impulse) {
			continue
		}
		if merit := 1 + points(1, s.Index == matched) + points(2, condition.Partial(s).NeverZero()); merit > best {
			pivot, value, best = s, solved, merit
		}
	}
	if value == nil {
		return false
	}
	known[pivot] = value
	for s, e := range known {
		known[s] = e.Replace(algebra.Of(pivot), value)
	}
	return true
}

// rateAt returns the derivative by t of an expression of values at a still end, if
// each of them obeys an ordinary differential equation.
func (b *builder) rateAt(e *expr, site int) (*expr, bool) {
	_, ok := b.Sites[site].Place.Constant()
	rate := e.Dt().Rewrite(func(part *expr) *expr {
		switch s := part.Symbol; {
		case part.Name == "impulse":
			return algebra.Zero
		case s.NT == 0:
			return nil
		case s.Kind == algebra.Variable && b.Variables[s.Index].Rate != nil:
			return b.Variables[s.Index].Rate
		case s.Kind == algebra.Point:
			if law := b.pointwiseRate(s.Index, site); law != nil {
				for range s.NX {
					law = law.Dx()
				}
				return b.atSite(law, site, 0)
			}
		}
		ok = false
		return part
	})
	return rate, ok && !slices.ContainsFunc(rate.Symbols(algebra.Point), func(s symbol) bool { return s.Site != site })
}

// pointwiseRate returns u_t, if the equation of component k has no derivative by x.
func (b *builder) pointwiseRate(k, site int) *expr {
	r := b.Regions[b.region(site, 0)][k]
	others := slices.Delete(slices.Clone(r.Capacity), k, k+1)
	if !r.Flux.IsZero() || order(r.Source) > 0 || !isZero(r.Mixed) || !isZero(others) || !r.Capacity[k].NeverZero() {
		return nil
	}
	return algebra.Div(r.Source, r.Capacity[k])
}

// fluxGiven returns the whole flux of a row at an end, given some slopes.
func (b *builder) fluxGiven(r Row, site int, known knownSlopes) (flux *expr, ok bool) {
	flux = b.atSite(r.Flux, site, 0)
	for l, m := range r.Mixed {
		if m.IsZero() {
			continue
		}
		slope := known[symbol{Kind: algebra.Point, Index: l, NX: 1, Site: site}]
		if slope == nil {
			return nil, false
		}
		rate, ok := b.rateAt(slope, site)
		if !ok {
			return nil, false
		}
		flux = algebra.Add(flux, algebra.Mul(b.atSite(m, site, 0), rate))
	}
	flux = known.in(flux)
	if len(slopesIn(flux)) > 0 && len(slopesIn(flux.Expanded())) < len(slopesIn(flux)) {
		flux = flux.Expanded()
	}
	return flux, true
}

// endResiduals returns what must vanish at an end for each row, given the condition
// that each has. A row with none gets one that imposes nothing.
func (b *builder) endResiduals(site int, conditions []*meaning.Equation, matched []int) []*expr {
	rows, known := b.Regions[b.region(site, 0)], knownSlopes{}
	residuals, solved := make([]*expr, len(rows)), make([]bool, len(rows))
	for k, c := range conditions {
		if c != nil {
			residuals[k], solved[k] = c.Residual, known.learn(c.Residual, rows[k], matched[k])
		}
	}
	// Where u_t = v, the slope of u gives that of v.
	for k := range rows {
		slope := symbol{Kind: algebra.Point, Index: k, NX: 1, Site: site}
		if law := b.pointwiseRate(k, site); known[slope] != nil && law != nil && law.Symbol.Kind == algebra.Field {
			rate, ok := b.rateAt(known[slope], site)
			slope.Index = law.Symbol.Index
			if ok && known[slope] == nil {
				known[slope] = rate
			}
		}
	}
	for k, r := range rows {
		flux, ok := b.fluxGiven(r, site, known)
		switch {
		case ok && conditions[k] == nil && b.Open: // The line goes on level.
			for _, slope := range slopesIn(flux) {
				flux = flux.Replace(algebra.Of(slope), algebra.Zero)
			}
			fallthrough
		case ok && conditions[k] == nil:
			residuals[k] = algebra.Sub(fluxSymbol(k, site, 0), flux)
		case conditions[k] == nil:
			b.failMissing(site, k)
		case ok && solved[k] && len(slopesIn(flux)) == 0:
			residuals[k] = algebra.Sub(fluxSymbol(k, site, 0), flux)
		case ok && solved[k]:
			residuals[k] = algebra.Sub(fluxSymbol(k, site, 0), b.slopesFromFluxes(flux))
		default:
			residuals[k] = b.slopesFromFluxes(residuals[k])
		}
	}
	return residuals
}
