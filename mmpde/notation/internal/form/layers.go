package form

import (
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
)

// Two fields that follow one another share a component only if they meet. Otherwise each
// has its own, which exists in its own regions alone.

// absent stands for the field of a component in a region that it does not reach.
const absent = -1

// A parting is a field that does not meet the one before it, at the start of a region.
type parting struct{ region, field int }

// Layered reports whether some component does not reach across the interval.
func (f *Form) Layered() bool {
	return slices.ContainsFunc(f.Components, func(c Component) bool { return c.First > 0 || c.Last < f.lastRegion })
}

// exists reports whether component k reaches a region.
func (f *Form) exists(k, region int) bool {
	return region >= f.Components[k].First && region <= f.Components[k].Last
}

// follow orders the fields of a region as those before it are ordered. Any that follows none comes last.
func (b *builder) follow(region int, before, fields []int) []int {
	joined := func(a, c int) bool {
		return slices.ContainsFunc(b.scalars, func(e meaning.Equation) bool {
			s := e.Residual.Symbols(algebra.Point)
			return len(s) == 2 && (s[0].Index == a && s[1].Index == c || s[0].Index == c && s[1].Index == a)
		})
	}
	equations, ordered := b.pdes[region], slices.Repeat([]int{absent}, len(before))
	b.pdes[region] = slices.Repeat([]meaning.Equation{{Position: equations[0].Position, Residual: algebra.Zero}}, len(before))
	for i, k := range match(len(fields), len(before), func(i, k int) int {
		weight := 1 + points(1, k == i) + points(10, joined(before[k], fields[i])) + points(1000, before[k] == fields[i])
		return points(weight, before[k] != absent && !b.partings[parting{region, fields[i]}])
	}) {
		if k < 0 {
			ordered, b.pdes[region] = append(ordered, fields[i]), append(b.pdes[region], equations[i])
		} else {
			ordered[k], b.pdes[region][k] = fields[i], equations[i]
		}
	}
	return ordered
}

// addLayers adds the components, each with the regions that it reaches.
func (b *builder) addLayers(members [][]int) {
	n := len(members[len(members)-1])
	for region := range members {
		for len(members[region]) < n {
			members[region] = append(members[region], absent)
			b.pdes[region] = append(b.pdes[region], meaning.Equation{Position: b.pdes[region][0].Position, Residual: algebra.Zero})
		}
	}
	for k := range n {
		first := slices.IndexFunc(members, func(fields []int) bool { return fields[k] != absent })
		u := b.problem.Fields[members[first][k]]
		c := Component{Position: u.Position, Name: u.Name, First: first}
		for region, fields := range members {
			if j := fields[k]; j != absent && b.Unknowns[j].Symbol.Index != k {
				b.pdes[region][k].Fail("give each layer its own name for it", "%s cannot go on beyond a layer that it does not meet", b.problem.Fields[j].Name)
			} else if j != absent {
				c.Last = region
			}
		}
		b.addComponent(c)
	}
}

// checkContinuous refuses a condition that gives one name two values at an interface.
func (b *builder) checkContinuous(e meaning.Equation) {
	values := e.Residual.Symbols(algebra.Point)
	for _, s := range values {
		other := s
		other.Side = -s.Side
		if s.NX == 0 && s.Side != 0 && slices.Contains(values, other) {
			e.Fail("give the two layers two names, as in u_t = u_xx for 0 < x < a and v_t = v_xx for a < x < 1",
				"%s has one name on both sides, so it cannot jump at %s", b.problem.Fields[s.Index].Name, b.spell(s.Site))
		}
	}
}

// checkWithinLayer refuses a value that is read where its unknown does not exist at first.
func (b *builder) checkWithinLayer(s symbol) {
	if !b.isProbe(s.Site) {
		return
	}
	c := b.Components[s.Index]
	left, _ := b.problem.Bounds(c.First)
	_, right := b.problem.Bounds(c.Last)
	if x := b.whereabouts(s.Site); c.First > 0 && x < b.whereabouts(left) || c.Last < b.lastRegion && x > b.whereabouts(right) {
		b.Sites[s.Site].Fail("check the name and the place", "%s does not reach %s", typed(c.Name), b.spell(s.Site))
	}
}

// levelBeyondLayers gives a component the row 0 = u_xx where it does not exist, as the solver will.
func (b *builder) levelBeyondLayers() {
	for region, rows := range b.Regions {
		for k, r := range rows {
			if !b.exists(k, region) {
				rows[k] = b.row(balance{algebra.Of(field(k, 1)), algebra.Zero}, r.Position)
			}
		}
	}
}

// contactAt finds the conditions at an interface if a layer ends or begins there, and reports whether one does.
func (b *builder) contactAt(site int) bool {
	before, after := b.region(site, -1), b.region(site, 1)
	rows, sides := slices.Clone(b.Regions[before]), make([]int, len(b.Components))
	for k := range rows {
		sides[k] = points(1, b.exists(k, after)) - points(1, b.exists(k, before))
		if sides[k] > 0 {
			rows[k] = b.Regions[after][k]
		}
	}
	if !slices.ContainsFunc(sides, func(side int) bool { return side != 0 }) {
		return false
	}
	if b.Periodic {
		b.Sites[site].Fail("make the unknowns meet there, or remove periodic", "a jump at an interface cannot be solved on a ring")
	}
	s, residuals := structureOf(rows), make([]*expr, len(rows))
	for k, c := range b.assign(site, s) {
		switch {
		case sides[k] != 0 && s.order[k] == 1:
			rows[k].Fail("add diffusion, or make the unknowns meet", "an unknown can jump at an interface only if its equation has a second derivative by %s", b.Space)
		case c == nil && s.order[k] == 2 && (sides[k] != 0 || rows[k].Position != b.Regions[after][k].Position && b.exists(k, after)):
			b.failMissing(site, k)
		case c == nil:
			residuals[k] = algebra.Sub(fluxSymbol(k, site, 1), fluxSymbol(k, site, -1))
		case s.order[k] == 0:
			b.failSurplus(site, c)
		default:
			residuals[k] = b.slopesFromFluxes(c.Residual)
		}
	}
	b.conditions[site] = nil
	j := b.locate(site)
	b.Variables[j].Conditions, b.Variables[j].IsContact = residuals, true
	return true
}
