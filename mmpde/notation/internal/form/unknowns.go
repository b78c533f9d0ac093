package form

import (
	"fmt"
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// gatherUnknowns gives each field its equation in each region. Fields that follow one
// another across an interface share a component. If it finds two that do not meet after all,
// it notes that and returns false, to be called again.
func (b *builder) gatherUnknowns(first syntax.Position) (done bool) {
	p := b.problem
	b.pdes = make([][]meaning.Equation, p.Interfaces+1)
	for _, e := range p.Equations {
		if !e.Residual.Has(algebra.Field) {
			b.scalars = append(b.scalars, e)
			continue
		}
		for region := e.First; region <= e.Last; region++ {
			b.pdes[region] = append(b.pdes[region], e)
		}
	}
	var members [][]int // the field that each component holds, in each region
	for region, equations := range b.pdes {
		if len(equations) == 0 {
			left, right := p.Bounds(region)
			first.Fail("write one, such as u_t = u_xx", "there is no equation in %s and t between %s and %s", b.Space, b.spell(left), b.spell(right))
		}
		fields := b.pairEquations(region)
		if region > 0 {
			fields = b.follow(region, members[region-1], fields)
		}
		members = append(members, fields)
	}
	for j, u := range p.Fields {
		k := -1
		for _, fields := range members {
			k = max(k, slices.Index(fields, j))
		}
		if k < 0 {
			u.Fail("give it one, or check its spelling; an unknown of t alone is written v, not v(x, t)", "%s has no equation", u.Name)
		}
		b.Unknowns = append(b.Unknowns, Unknown{u.Name, field(k, 0)})
	}
	b.addLayers(members)
	for j, u := range p.Variables {
		b.addVariable(Variable{Position: u.Position, Name: u.Name, Integrand: u.Integrand, equals: u.Equals})
		if !u.Unnamed {
			b.Unknowns = append(b.Unknowns, Unknown{u.Name, variable(j)})
		}
	}
	b.members = members
	return p.Interfaces == 0 || b.joinRegions()
}

// pairEquations returns the fields of a region, and puts its equations in their order.
func (b *builder) pairEquations(region int) (fields []int) {
	equations, all := b.pdes[region], b.problem.Fields
	if len(equations) > len(all) {
		equations = equations[:len(all)+1] // One too many is enough to refuse.
	}
	weights := make([]map[int]int, len(equations))
	for i, e := range equations {
		weights[i] = map[int]int{}
		for _, s := range e.Residual.Symbols(algebra.Field) {
			weights[i][s.Index] = max(weights[i][s.Index], 10+2*s.NX+1000*s.NT+points(1, e.Left.Holds(algebra.Of(s))))
			if !slices.Contains(fields, s.Index) {
				fields = append(fields, s.Index)
			}
		}
	}
	slices.Sort(fields)
	paired := match(len(fields), len(equations), func(k, i int) int { return weights[i][fields[k]] })
	sorted := make([]meaning.Equation, len(fields))
	for k, i := range paired {
		if u := all[fields[k]]; i < 0 {
			u.Fail("give it one, or check its spelling; write a product with a space, as in u u_x", "%s has no equation of its own", u.Name)
		}
		sorted[k] = equations[i]
	}
	for i, e := range equations {
		if !slices.Contains(paired, i) {
			b.checkNotCondition(e)
			e.Fail("remove one; if this is a condition, say where it holds, as in u_x(0, t) = 0; if it is complex, declare its unknown so",
				"there are more equations than unknowns")
		}
	}
	b.pdes[region] = sorted
	return fields
}

// checkNotCondition refuses a spare equation that reads an unknown both at a point and everywhere.
func (b *builder) checkNotCondition(e meaning.Equation) {
	if points := e.Residual.Symbols(algebra.Point); len(points) > 0 {
		name := typed(b.problem.Fields[e.Residual.Symbols(algebra.Field)[0].Index].Name)
		e.Fail(fmt.Sprintf("give each unknown in it, and each formula of one, its place, as in %s(%s, t)", name, b.spell(points[0].Site)),
			"this seems to be a condition, but does not say where %s is read", name)
	}
}

// joinRegions puts components for fields, and takes out the conditions which say
// that a component is continuous. It reports whether all that share one do meet.
func (b *builder) joinRegions() (met bool) {
	for j, v := range b.Variables {
		if v.Integrand != nil {
			b.Variables[j].Integrand = b.byRegion(func(region int) *expr {
				if slices.ContainsFunc(v.Integrand.Symbols(algebra.Field), func(s symbol) bool { return !slices.Contains(b.members[region], s.Index) }) {
					return algebra.Zero
				}
				return v.Integrand
			})
		}
	}
	joined := map[symbol]bool{}
	var kept []meaning.Equation
	for _, e := range b.scalars {
		residual := b.rename(e.Residual, e.Position)
		isCopy := slices.ContainsFunc(kept, func(other meaning.Equation) bool {
			same := b.rename(other.Residual, other.Position)
			return !other.Residual.Equal(e.Residual) && (same.Equal(residual) || same.Equal(algebra.Neg(residual)))
		})
		if !residual.IsZero() && !isCopy {
			b.checkContinuous(e)
			e.Left = b.rename(e.Left, e.Position)
			kept = append(kept, e)
			continue
		}
		for _, s := range always(e).Symbols(algebra.Point) {
			joined[b.rename(algebra.Of(s), e.Position).Symbol] = true
		}
	}
	met = true
	for region, fields := range b.members[1:] {
		site := meaning.FirstInterface + region
		for k, j := range fields {
			if before := b.members[region][k]; before != j && before != absent && j != absent && !joined[symbol{Kind: algebra.Point, Index: k, Site: site}] {
				b.partings[parting{region + 1, j}], met = true, false
			}
		}
	}
	b.scalars = kept
	b.rewrite(b.rename)
	return met
}

// rename puts components for fields, and gives each slope at an interface its side.
func (b *builder) rename(e *expr, at syntax.Position) *expr {
	return e.Substitute(func(s symbol) *expr {
		if s.Kind != algebra.Field && s.Kind != algebra.Point {
			return nil
		}
		if s.Kind == algebra.Point && !b.isProbe(s.Site) {
			var sides []int
			for _, side := range b.sides(s.Site) {
				if slices.Contains(b.members[b.region(s.Site, side)], s.Index) && s.Side*side >= 0 {
					sides = append(sides, side)
				}
			}
			switch name := b.problem.Fields[s.Index].Name; {
			case len(sides) == 0:
				at.Fail("check the name and the place", "%s does not reach %s", name, b.spell(s.Site))
			case s.NX == 0:
				s.Side = 0
			case len(sides) == 2:
				at.Fail("write ("+b.spell(s.Site)+"-, t) for the left, and ("+b.spell(s.Site)+"+, t) for the right", "the slope of %s differs on the two sides of an interface", name)
			default:
				s.Side = sides[0]
			}
		}
		s.Index = b.Unknowns[s.Index].Symbol.Index
		return algebra.Of(s)
	})
}

// isProbe reports whether the solution is only read at a site.
func (b *builder) isProbe(site int) bool { return site >= meaning.FirstInterface+b.problem.Interfaces }

// sides returns the sides that a site has. An end's one side is 0.
func (b *builder) sides(site int) []int {
	if site < meaning.FirstInterface {
		return []int{0}
	}
	return []int{-1, 1}
}

// region returns the region on one side of a site that is not a probe.
func (b *builder) region(site, side int) int {
	if site < meaning.FirstInterface {
		return site * b.problem.Interfaces
	}
	return site - meaning.FirstInterface + points(1, side > 0)
}

func (b *builder) byRegion(piece func(region int) *expr) *expr {
	whole := piece(b.problem.Interfaces)
	for region := b.problem.Interfaces - 1; region >= 0; region-- {
		whole = algebra.Piecewise(b.Sites[meaning.FirstInterface+region].Place, piece(region), whole)
	}
	return whole
}

func (b *builder) spell(site int) string { return syntax.Shorten(b.Sites[site].Spelt.String()) }

// reduceOrderInTime adds an unknown for each derivative by t below the highest, and
// gives every unknown its initial value.
func (b *builder) reduceOrderInTime() {
	order := map[symbol]int{}
	b.rewrite(func(e *expr, _ syntax.Position) *expr {
		for _, s := range e.Symbols(algebra.Field | algebra.Variable) {
			key := symbol{Kind: s.Kind, Index: s.Index}
			order[key] = max(order[key], s.NT)
		}
		return e
	})
	chains := map[symbol][]int{}
	for k, c := range slices.Clone(b.Components) {
		chain := []int{k}
		b.Components[k].start = b.fieldStart(k, 0, order[field(k, 0)])
		for n := 1; n < order[field(k, 0)]; n++ {
			of := symbol{Kind: algebra.Field, Index: k, NT: n}
			chain = append(chain, b.addComponent(Component{Position: c.Position, Name: c.Name + "_" + strings.Repeat("t", n), Of: of, start: b.fieldStart(k, n, order[field(k, 0)])}))
		}
		chains[field(k, 0)] = chain
	}
	for j, u := range b.problem.Variables {
		chain, q := []int{j}, order[variable(j)]
		if q > 0 && u.Integrand != nil {
			u.Fail("write what the PDE gives for it", "the rate of an integral cannot be used")
		}
		b.Variables[j].start = b.start(u, 0, q, u.Name+"(%s)")
		for n := 1; n < q; n++ {
			name := u.Name + strings.Repeat("'", n)
			chain = append(chain, b.addVariable(Variable{Position: u.Position, Name: name, start: b.start(u, n, q, name+"(%s)")}).Symbol.Index)
			b.Variables[chain[n-1]].Rate = algebra.Of(variable(chain[n]))
		}
		chains[variable(j)] = chain
	}
	reduce := func(e *expr, _ syntax.Position) *expr {
		return e.Substitute(func(s symbol) *expr {
			if s.NT == 0 {
				return nil
			}
			chain := chains[field(s.Index, 0)]
			if s.Kind == algebra.Variable {
				chain = chains[variable(s.Index)]
			}
			n := min(s.NT, len(chain)-1)
			s.Index, s.NT = chain[n], s.NT-n
			return algebra.Of(s)
		})
	}
	b.rewrite(reduce)
	for i, e := range b.scalars {
		b.scalars[i].Left = reduce(e.Left, e.Position)
	}
	// The user's equation moves to the highest derivative, and each row before it says u_t = v.
	for region, equations := range b.pdes {
		b.pdes[region] = make([]meaning.Equation, len(b.Components))
		for k, e := range equations {
			chain := chains[field(k, 0)]
			for n, l := range chain[1:] {
				rate := algebra.Of(field(chain[n], 0)).Dt()
				b.pdes[region][chain[n]] = meaning.Equation{Position: e.Position, Residual: algebra.Sub(algebra.Of(field(l, 0)), rate)}
			}
			b.pdes[region][chain[len(chain)-1]] = e
		}
	}
}
