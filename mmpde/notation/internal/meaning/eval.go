package meaning

import (
	"math"
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// real returns the meaning of an expression that must not be complex.
func (r *reader) real(n *syntax.Node) *algebra.Expr {
	v := r.eval(n)
	if !v.im.IsZero() {
		n.Fail("take re(...), im(...) or abs(...)", "this must be real")
	}
	return v.re
}

// eval returns the meaning of an expression.
func (r *reader) eval(n *syntax.Node) value {
	v := r.operate(n)
	r.work += 1 + (v.re.Size()+v.im.Size())/8
	if r.work > maxWork {
		failTooLarge(n.Position)
	}
	for _, part := range []*algebra.Expr{v.re, v.im} {
		if c, fixed := part.Constant(); fixed && (math.IsNaN(c) || math.IsInf(c, 0)) {
			n.Fail("check the numbers and the parameters in it", "this is not a finite number: it divides by zero, overflows, or is outside a function's domain")
		}
	}
	return v
}

func (r *reader) operate(n *syntax.Node) value {
	switch n.Kind {
	case syntax.Number:
		return realValue(algebra.Number(n.Value))
	case syntax.Name:
		return r.name(n)
	case syntax.Sum:
		var re, im []*algebra.Expr
		for _, term := range n.Args {
			v := r.eval(term)
			re, im = append(re, v.re), append(im, v.im)
		}
		return value{algebra.Add(re...), algebra.Add(im...)}
	case syntax.Product:
		reals, rest := []*algebra.Expr(nil), realValue(algebra.One)
		for _, factor := range n.Args {
			if v := r.eval(factor); v.im.IsZero() {
				reals = append(reals, v.re)
			} else {
				rest = rest.mul(v)
			}
		}
		return realValue(algebra.Mul(reals...)).mul(rest)
	case syntax.Negative:
		return r.eval(n.Args[0]).each(algebra.Neg)
	case syntax.Reciprocal:
		return r.eval(n.Args[0]).reciprocal()
	case syntax.Power:
		return r.eval(n.Args[0]).pow(r.eval(n.Args[1]))
	case syntax.Group:
		return r.eval(n.Args[0])
	case syntax.Call:
		if n.Args[0].BuiltIn {
			return r.later(n)
		}
		return r.call(n)
	case syntax.Subscript:
		return r.differentiate(n, r.eval(n.Args[0]), n.Text)
	case syntax.Prime:
		v := r.eval(n.Args[0])
		if v.has(algebra.Space | algebra.Field) {
			n.Fail("write _t or _"+r.Space, "a prime is a derivative by t, of something that depends on t alone")
		}
		r.checkVaries(n.Args[0], n.Args[0].Text)
		return r.differentiate(n, v, "t")
	case syntax.Quoted:
		n.Fail(`write table("data.csv", x)`, "text in quotes can only name a table")
	}
	n.Fail("remove the sign, or supply what follows it", "a sign before a comma can only give a side, as in u_x(s-, t)")
	return value{}
}

func (r *reader) name(n *syntax.Node) value {
	if v, ok := r.bound[n.Text]; ok {
		return v
	}
	base, letters := r.split(n.Text)
	v, ok := r.bound[base]
	if !ok {
		v = r.plainName(n, base)
	}
	if letters != "" && !ok {
		r.checkVaries(n, base)
	}
	return r.differentiate(n, v, letters)
}

func (r *reader) plainName(n *syntax.Node, name string) value {
	if v, ok := r.unknowns[name]; ok {
		return v
	}
	d := r.definitions[name]
	_, builtIn := syntax.Functions[name]
	switch {
	case d != nil && r.isFormula(d):
		return r.formula(d, n.Position)
	case d != nil, builtIn:
		n.Fail("write "+name+"(...)", "the function %s needs its arguments", name)
	case name == r.Space:
		return realValue(algebra.X)
	case name == "t":
		return realValue(algebra.T)
	case name == "pi":
		return realValue(algebra.Parameter("pi", math.Pi))
	case name == "e":
		return realValue(euler)
	case name == "i" && r.hasComplex:
		return value{algebra.Zero, algebra.One}
	}
	r.failUndefined(n, name, false)
	return value{}
}

// checkVaries refuses the derivative of a name that is given as a number, which is
// nearly always a condition that lacks its place.
func (r *reader) checkVaries(n *syntax.Node, name string) {
	if d := r.definitions[name]; d != nil && d.arguments == nil && d.body.Kind == syntax.Number {
		d.Fail(r.mendCondition(name), "%s is defined here as a number, but line %d takes its derivative", name, n.Line)
	}
}

// isFormula reports whether a definition has no arguments but x and t.
func (r *reader) isFormula(d *definition) bool {
	return !slices.ContainsFunc(d.arguments, func(a string) bool { return a != r.Space && a != "t" })
}

// formula returns what a definition stands for, with x and t as they are.
func (r *reader) formula(d *definition, use syntax.Position) value {
	if d.value != nil {
		return *d.value
	}
	atStart := r.atStart
	r.atStart = false
	v := r.expand(d, use, nil)
	r.atStart = atStart
	if number, fixed := v.re.Constant(); fixed && v.im.IsZero() && d.arguments == nil {
		if changed, ok := r.Values[d.name]; ok {
			number = changed
		}
		v.re = algebra.Parameter(d.name, number)
	}
	d.value = &v
	return v
}

// expand reads the body of a definition.
func (r *reader) expand(d *definition, use syntax.Position, arguments map[string]value) value {
	if d.busy {
		use.Fail("write an equation for an unknown as 0 = ..., and give it a first guess", "%s is defined by way of itself", d.name)
	}
	r.depth++
	if r.depth > syntax.MaxDepth {
		use.Fail("write some of them out", "definitions are nested more than %d deep", syntax.MaxDepth)
	}
	outer := r.bound
	d.busy, r.bound = true, arguments
	v := r.eval(d.body)
	d.busy, r.bound = false, outer
	r.depth--
	return v
}

func (r *reader) differentiate(n *syntax.Node, v value, letters string) value {
	for _, letter := range strings.Split(letters, "") {
		coordinate, ok := map[string]*algebra.Expr{r.Space: algebra.X, "t": algebra.T}[letter]
		if !ok {
			n.Fail("use only "+r.Space+" and t", "there is no derivative by %s", letter)
		}
		if bound, ok := r.bound[letter]; ok && bound.re != coordinate {
			n.Fail("take the derivative outside the function", "%s is an argument here, so nothing can be differentiated by it", letter)
		}
		if letter == "t" {
			r.checkStill(n, v)
			v = v.each((*algebra.Expr).Dt)
		} else {
			v = v.each(func(e *algebra.Expr) *algebra.Expr { return algebra.Defer(e.WorkedOut()) })
		}
		r.checkDerivative(n, v)
	}
	return v
}

func (r *reader) checkDerivative(n *syntax.Node, v value) {
	r.work += v.re.Size()
	if r.work > maxWork {
		failTooLarge(n.Position)
	}
	if v.has(algebra.Impulse) {
		n.Fail("smooth the jump with tanh, or give what jumps an equation of its own", "this differentiates a jump")
	}
	for _, s := range v.re.Symbols(anyUnknown) {
		if s.NX > maxOrder || s.NT > maxOrder {
			n.Fail("write it as a system", "derivatives beyond order %d cannot be solved", maxOrder)
		}
	}
}

// checkStill refuses the rate of a value at a point that moves.
func (r *reader) checkStill(n *syntax.Node, v value) {
	for _, s := range v.re.Symbols(algebra.Point) {
		if _, still := r.Sites[s.Site].Place.Constant(); !still {
			n.Fail("give the value a name and an equation of its own", "the rate of a value at a moving point cannot be taken")
		}
	}
}
