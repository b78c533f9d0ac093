package form

import (
	"fmt"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// findVariableEquations gives the variables their equations, and files the other
// scalar equations under the site at which they hold.
func (b *builder) findVariableEquations() {
	b.nameRatesAtSites()
	for site, s := range b.Sites {
		if j := s.Place.Symbol.Index; s.Place.Symbol == variable(j) && b.Variables[j].Site == Nowhere {
			b.Variables[j].Site = site
		}
	}
	var open []int
	evolves := map[symbol]bool{}
	for j, v := range b.Variables {
		if v.Rate == nil && v.Integrand == nil && v.equals == nil {
			open = append(open, j)
		}
	}
	b.rewrite(func(e *expr, _ syntax.Position) *expr {
		for _, s := range e.Symbols(algebra.Variable) {
			evolves[variable(s.Index)] = evolves[variable(s.Index)] || s.NT > 0
		}
		return e
	})
	paired := match(len(open), len(b.scalars), func(n, i int) int { return b.claim(open[n], evolves[variable(open[n])], b.scalars[i]) })
	for i, e := range b.scalars {
		if !slices.Contains(paired, i) {
			b.fileCondition(e)
		}
	}
	for n, j := range open {
		switch v := b.Variables[j]; {
		case evolves[variable(j)] && paired[n] < 0:
			v.Fail("add a line "+v.Name+"' = ...", "the rate of %s is used, but has no equation", v.Name)
		case evolves[variable(j)]:
			b.solveForRate(j, paired[n])
		case paired[n] < 0:
			b.pending = append(b.pending, j)
		default:
			b.Variables[j].Residual = always(b.scalars[paired[n]])
		}
	}
	b.scalars = nil
}

// claim weighs how likely an equation is to be that of variable j.
func (b *builder) claim(j int, evolves bool, e meaning.Equation) int {
	own, isCondition := algebra.Of(variable(j)), e.Residual.Has(algebra.Point)
	if evolves {
		own = own.Dt()
	}
	switch holds := e.Residual.Holds(own); {
	case evolves && !holds, !evolves && isCondition && (!holds || b.Variables[j].Site != Nowhere):
		return 0
	default:
		return 1 + points(1000, evolves) + points(20, holds) + points(10, e.Left.Holds(own)) + points(5, !e.Left.Has(algebra.Point)) + points(40, !isCondition)
	}
}

func (b *builder) solveForRate(j, equation int) {
	e, rate := b.scalars[equation], algebra.Of(variable(j)).Dt()
	value, ok := always(e).Solve(rate.Symbol)
	if !ok {
		e.Fail("write it as "+b.Variables[j].Name+"' = ...", "this cannot be solved for the rate of %s", b.Variables[j].Name)
	}
	b.Variables[j].Rate, b.Variables[j].Position = value, e.Position
	b.rewrite(func(e *expr, _ syntax.Position) *expr { return e.Replace(rate, value) })
}

func (b *builder) fileCondition(e meaning.Equation) {
	at := append(e.Left.Symbols(algebra.Point), e.Residual.Symbols(algebra.Point)...)
	if len(at) == 0 {
		e.Fail("remove it, or give the unknown that it is for an initial value or a first guess, as in v(0) = 1", "there are more equations than unknowns")
	}
	site := at[0].Site
	if i := slices.IndexFunc(at, func(s symbol) bool { return !b.isProbe(s.Site) }); i >= 0 {
		site = at[i].Site
	}
	b.conditions[site] = append(b.conditions[site], e)
}

// nameRatesAtSites turns u_t(1, t) into the rate of a variable that equals u(1, t).
func (b *builder) nameRatesAtSites() {
	for i := 0; i < len(b.scalars); i++ {
		e := b.scalars[i]
		for _, s := range e.Residual.Symbols(algebra.Point) {
			if s.NT == 0 {
				continue
			}
			if _, still := b.Sites[s.Site].Place.Constant(); !still || s.NT > 1 {
				e.Fail("give the value there a name and an equation of its own: u(1, t) = v and v' = ...", "this derivative by t cannot be taken at a point")
			}
			rate := algebra.Of(s)
			s.NT = 0
			v := b.addVariable(Variable{Position: e.Position, Name: b.describe(s), start: &meaning.Start{Position: e.Position, Value: algebra.Of(s)}})
			b.rewrite(func(e *expr, _ syntax.Position) *expr { return e.Replace(rate, v.Dt()) })
			b.scalars[i].Left = b.scalars[i].Left.Replace(rate, v.Dt())
			b.scalars = append(b.scalars, meaning.Equation{Position: e.Position, Left: algebra.Of(s), Residual: algebra.Sub(v, algebra.Of(s))})
		}
	}
	b.rewrite(func(e *expr, at syntax.Position) *expr {
		if slices.ContainsFunc(e.Symbols(algebra.Point), func(s symbol) bool { return s.NT > 0 }) {
			at.Fail("write what the condition there gives for it", "a derivative by t at a point can be used only in a condition")
		}
		return e
	})
}

func (b *builder) describe(s symbol) string {
	name := b.Components[s.Index].Name
	for n := range s.NX {
		name += "_"[min(n, 1):] + b.Space
	}
	return fmt.Sprintf("%s(%s%s)", name, b.spell(s.Site), map[int]string{-1: "-", 1: "+"}[s.Side])
}

// hoist puts a variable for each value that e reads at a site other than its own,
// since only the equations of variables can read those.
func (b *builder) hoist(e *expr, own int, at syntax.Position) *expr {
	return e.Substitute(func(s symbol) *expr {
		if s.Kind != algebra.Point || s.Site == own {
			return nil
		}
		return b.variableFor(algebra.Of(s), b.describe(s), at)
	})
}

// variableFor returns a variable that equals a value.
func (b *builder) variableFor(value *expr, name string, at syntax.Position) *expr {
	if j := slices.IndexFunc(b.Variables, func(v Variable) bool { return v.equals != nil && v.equals.Equal(value) }); j >= 0 {
		return algebra.Of(variable(j))
	}
	return b.addVariable(Variable{Position: at, Name: name, equals: value})
}

// locate returns the variable that is the position of a site, adding one if need be.
func (b *builder) locate(site int) int {
	if j := slices.IndexFunc(b.Variables, func(v Variable) bool { return v.Site == site }); j >= 0 {
		return j
	}
	s := b.Sites[site]
	v := Variable{Position: s.Position, Name: b.Space + " = " + b.spell(site), start: &meaning.Start{Position: s.Position, Value: s.Place}}
	v.Rate = s.Place.Dt()
	if s.Place.Has(algebra.Variable) {
		v.Rate, v.equals = nil, s.Place
	}
	j := b.addVariable(v).Symbol.Index
	b.Variables[j].Site = site
	return j
}

// finishVariables locates the sites that need it, reads slopes from fluxes, and finds
// the initial values.
func (b *builder) finishVariables() {
	for site, s := range b.Sites[:meaning.FirstInterface] {
		if s.Place.Has(algebra.Variable) {
			b.locate(site)
		}
	}
	read := map[int]bool{}
	b.rewrite(func(e *expr, _ syntax.Position) *expr {
		for _, s := range e.Symbols(algebra.Point) {
			read[s.Site] = true
			b.checkWithinLayer(s)
		}
		return e
	})
	for site := meaning.FirstInterface; site < len(b.Sites); site++ {
		x, still := b.Sites[site].Place.Constant()
		if first := b.number(b.Sites[site].Place); b.isProbe(site) && !(first > b.X0 && first < b.X1) {
			b.failPlace(site, b.Sites[site].Position)
		}
		if read[site] || !still || slices.ContainsFunc(b.Variables, func(v Variable) bool { return v.Site == site }) {
			b.locate(site)
		} else {
			b.Interfaces = append(b.Interfaces, x)
		}
	}
	slices.Sort(b.Interfaces)
	for j, v := range b.Variables {
		first := b.number(algebra.Of(variable(j)))
		if v.start != nil {
			checkFinite(v.start.Position, first, "the initial value of "+v.Name)
		}
		v.Initial = orZero(first)
		if v.equals != nil {
			v.Residual = algebra.Sub(algebra.Of(variable(j)), v.equals)
		}
		for _, e := range []**expr{&v.Rate, &v.Residual} {
			if *e != nil {
				*e = b.slopesFromFluxes(*e)
			}
		}
		b.Variables[j] = v
	}
}

func (b *builder) failPlace(site int, at syntax.Position) {
	at.Fail(fmt.Sprintf("spell an end as the interval does: %s or %s", b.spell(meaning.Left), b.spell(meaning.Right)),
		"%s is not an end of the interval", b.spell(site))
}
