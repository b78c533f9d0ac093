package meaning

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

func (r *reader) isBuiltIn(callee *syntax.Node) bool {
	_, builtIn := syntax.Functions[callee.Text]
	return builtIn && callee.Kind == syntax.Name && r.unknowns[callee.Text].re == nil
}

func (r *reader) call(n *syntax.Node) value {
	callee, args := n.Args[0], n.Args[1:]
	if r.isBuiltIn(callee) {
		return r.builtIn(n, callee.Text, args)
	}
	var d *definition
	if callee.Kind == syntax.Name {
		base, letters := r.split(callee.Text)
		_, isBound := r.bound[base]
		d = r.definitions[base]
		if d == nil && !isBound && r.unknowns[base].re == nil {
			if n.Comma != nil && len(args) != 2 {
				n.Comma.FailComma()
			}
			r.failUndefined(callee, base, true)
		}
		if d != nil && !r.isFormula(d) && letters == "" {
			r.checkCount(n, len(d.arguments))
			bound := map[string]value{}
			for i, arg := range args {
				bound[d.arguments[i]] = r.eval(arg)
			}
			return r.expand(d, n.Position, bound)
		}
	}
	v := r.eval(callee)
	coordinates := []string{r.Space, "t"}
	switch {
	case d != nil && d.arguments != nil:
		coordinates = d.arguments
		r.checkCount(n, len(coordinates))
	case !v.has(^algebra.Kind(0)) && n.Comma != nil:
		n.Comma.FailComma()
	case len(args) == 1 && !v.has(algebra.Space|algebra.Field):
		coordinates = coordinates[1:]
	case len(args) != 2:
		r.failArguments(n)
	}
	var place, time *syntax.Node
	if i := slices.Index(coordinates, r.Space); i >= 0 {
		place = args[i]
	}
	if i := slices.Index(coordinates, "t"); i >= 0 {
		time = args[i]
	}
	return r.at(v, place, time)
}

func (r *reader) failArguments(n *syntax.Node) {
	if n.Comma != nil {
		n.Comma.FailComma()
	}
	n.Fail("write u(0, t) for a value at an end, u("+r.Space+", 0) for one at the start, and a product with *", "this needs both a place and a time")
}

func (r *reader) checkCount(n *syntax.Node, want int) {
	if got := len(n.Args) - 1; got != want {
		if n.Comma != nil {
			n.Comma.FailComma()
		}
		mend := map[string]string{
			"int": "write int(u), which is over the whole interval; for one up to x, add an unknown with v_x = u",
			"max": "it compares values, as in max(u, 0), and does not search the interval",
			"min": "it compares values, as in min(u, 1), and does not search the interval",
		}[n.Args[0].Text]
		n.Fail(cmp.Or(mend, "check the commas"), "%s takes %d in brackets, and has %d", n.Args[0].Text, want, got)
	}
}

// at returns v at a place and a time. Nil leaves a coordinate as it is.
func (r *reader) at(v value, place, time *syntax.Node) value {
	x, t, side := algebra.X, algebra.T, 0
	if place != nil && place.Kind == syntax.Limit {
		place, side = place.Args[0], map[string]int{"-": -1, "+": 1}[place.Text]
	}
	if place != nil {
		x = r.position(place)
	}
	if time != nil {
		t = r.real(time)
	}
	if !t.Equal(algebra.T) && v.has(anyUnknown) {
		r.checkStart(time)
	}
	if !x.Equal(algebra.X) && v.has(algebra.Field) {
		if x.Has(algebra.Space) {
			place.Fail("read it at "+r.Space+", or at one point", "an unknown cannot be read at a place that depends on %s", r.Space)
		}
		site := r.siteAt(place)
		v = v.each(func(e *algebra.Expr) *algebra.Expr { return e.AtSite(site, side, algebra.X) })
		x = r.Sites[site].Place
	}
	return v.each(func(e *algebra.Expr) *algebra.Expr {
		return e.Substitute(func(s algebra.Symbol) *algebra.Expr {
			return map[algebra.Kind]*algebra.Expr{algebra.Space: x, algebra.Time: t}[s.Kind]
		})
	})
}

func (r *reader) builtIn(n *syntax.Node, name string, args []*syntax.Node) value {
	switch count := syntax.Functions[name]; {
	case name == "table":
		return r.table(n, args)
	case count == 0 && (len(args) < 2 || n.Comma != nil):
		r.checkCount(n, 2)
	case count > 0:
		r.checkCount(n, count)
	}
	switch name {
	case "min", "max", "mod":
		result := r.real(args[0])
		for _, arg := range args[1:] {
			result = algebra.Call(name, result, r.real(arg))
		}
		return realValue(result)
	case "grad":
		return r.differentiate(n, r.eval(args[0]), r.Space)
	case "div":
		return r.divergence(n, r.eval(args[0]))
	case "lap":
		return r.divergence(n, r.differentiate(n, r.eval(args[0]), r.Space))
	case "int":
		return r.eval(args[0]).each(func(e *algebra.Expr) *algebra.Expr { return r.integral(n, e.WorkedOut()) })
	}
	v, ok := r.eval(args[0]).function(name)
	if !ok {
		args[0].Fail("take re(...), im(...) or abs(...)", "%s needs a real argument", name)
	}
	return v
}

func (r *reader) divergence(n *syntax.Node, f value) value {
	curvature := realValue(algebra.Div(algebra.Number(float64(-r.Geometry)), algebra.X))
	return r.differentiate(n, f, r.Space).sub(curvature.mul(f.each((*algebra.Expr).WorkedOut)))
}

// integral returns a number if it can, and otherwise a variable.
func (r *reader) integral(n *syntax.Node, integrand *algebra.Expr) *algebra.Expr {
	if r.Sites == nil {
		n.Fail("give the end a name, and an equation such as int(u) = 1", "the interval cannot be defined by an integral over itself")
	}
	a, leftStill := r.Sites[Left].Place.Constant()
	b, rightStill := r.Sites[Right].Place.Constant()
	if leftStill && rightStill && !integrand.Has(^algebra.Space) {
		r.work += maxWork / 50
		return algebra.Number(integrand.Integral(a, b))
	}
	if integrand.HasDelta() {
		n.Fail("write the value at the point, as in u(a, t)", "a delta cannot stand in this integral")
	}
	if i := slices.IndexFunc(r.Variables, func(v Unknown) bool { return v.Integrand != nil && v.Integrand.Equal(integrand) }); i >= 0 {
		return algebra.Of(algebra.Symbol{Kind: algebra.Variable, Index: i})
	}
	name := fmt.Sprintf("integral %d", len(r.Variables)+1)
	return r.addUnknown(algebra.Variable, Unknown{Position: n.Position, Name: name, Integrand: integrand, Unnamed: true})
}

func (r *reader) table(n *syntax.Node, args []*syntax.Node) value {
	if len(args) < 2 || len(args) > 3 || args[0].Kind != syntax.Quoted || len(args) == 3 && args[2].Kind != syntax.Quoted && args[2].Kind != syntax.Number {
		n.Fail(`write table("data.csv", x), or table("data.csv", x, "heading") to choose a column`, "table needs a file's name in quotes, and an argument")
	}
	column := ""
	if len(args) == 3 {
		column = args[2].Text
	}
	argument, name := r.real(args[1]), ""
	switch {
	case argument.Has(algebra.Space) && !argument.Has(^algebra.Space):
		name = r.Space
	case argument.Has(algebra.Time) && !argument.Has(^algebra.Time):
		name = "t"
	case args[1].Kind == syntax.Name:
		name = args[1].Text
	}
	curve := r.Table(args[0].Position, args[0].Text, name, column)
	for _, d := range curve.Doubts {
		r.warn(n.Position, d.Mend, "%s", d.Cause)
	}
	r.warnReach(args[0], curve, argument)
	return realValue(algebra.Measured(strings.TrimSpace("table "+args[0].Text+" "+column+" "+name), curve.F, 1e-5*curve.Gap, curve.Sudden, argument))
}
