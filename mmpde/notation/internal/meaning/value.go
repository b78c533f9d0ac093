package meaning

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
)

// A value is a complex expression. Most have a zero imaginary part.
type value struct{ re, im *algebra.Expr }

func realValue(e *algebra.Expr) value { return value{e, algebra.Zero} }

// each applies a real linear operation to both parts.
func (a value) each(f func(*algebra.Expr) *algebra.Expr) value {
	if a.im.IsZero() {
		return realValue(f(a.re))
	}
	return value{f(a.re), f(a.im)}
}

func (a value) has(kinds algebra.Kind) bool { return a.re.Has(kinds) || a.im.Has(kinds) }

func (a value) sub(b value) value { return value{algebra.Sub(a.re, b.re), algebra.Sub(a.im, b.im)} }

func (a value) mul(b value) value {
	return value{algebra.Sub(algebra.Mul(a.re, b.re), algebra.Mul(a.im, b.im)), algebra.Add(algebra.Mul(a.re, b.im), algebra.Mul(a.im, b.re))}
}

func (a value) conj() value { return value{a.re, algebra.Neg(a.im)} }

func (a value) norm() *algebra.Expr { return algebra.Add(algebra.Pow(a.re, 2), algebra.Pow(a.im, 2)) }

func (a value) reciprocal() value {
	if a.im.IsZero() {
		return realValue(algebra.Pow(a.re, -1))
	}
	return a.conj().each(func(e *algebra.Expr) *algebra.Expr { return algebra.Div(e, a.norm()) })
}

func (a value) log() value {
	return value{algebra.Scale(0.5, algebra.Call("log", a.norm())), algebra.Call("atan2", a.im, a.re)}
}

func (a value) exp() value {
	return value{algebra.Call("cos", a.im), algebra.Call("sin", a.im)}.mul(realValue(algebra.Call("exp", a.re)))
}

func (a value) pow(b value) value {
	p, fixed := b.re.Constant()
	switch {
	case a.re.Equal(euler) && a.im.IsZero():
		return b.exp()
	case a.im.IsZero() && b.im.IsZero():
		return realValue(algebra.Call("pow", a.re, b.re))
	case !fixed || !b.im.IsZero() || p != math.Trunc(p) || math.Abs(p) > 8:
		return a.log().mul(b).exp()
	case p < 0:
		a = a.reciprocal()
	}
	power := realValue(algebra.One)
	for range int(math.Abs(p)) {
		power = power.mul(a)
	}
	return power
}

var euler = algebra.Parameter("e", math.E)

// function applies a built-in function of one argument, if it has a meaning there.
func (a value) function(name string) (value, bool) {
	of := func(re, im string) *algebra.Expr { return algebra.Mul(algebra.Call(re, a.re), algebra.Call(im, a.im)) }
	ratio := func(above, below string) value {
		top, _ := a.function(above)
		bottom, _ := a.function(below)
		return top.mul(bottom.reciprocal())
	}
	switch name {
	case "re":
		return realValue(a.re), true
	case "im":
		return realValue(a.im), true
	case "conj":
		return a.conj(), true
	case "arg":
		return realValue(a.log().im), true
	case "sqrt":
		return a.pow(realValue(algebra.Number(0.5))), true
	case "ln":
		return a.function("log")
	case "log10":
		log, _ := a.function("log")
		return log.mul(realValue(algebra.Number(math.Log10E))), true
	}
	if a.im.IsZero() {
		return realValue(algebra.Call(name, a.re)), true
	}
	switch name {
	case "abs":
		return realValue(algebra.Pow(a.norm(), 0.5)), true
	case "exp":
		return a.exp(), true
	case "log":
		return a.log(), true
	case "sin":
		return value{of("sin", "cosh"), of("cos", "sinh")}, true
	case "cos":
		return value{of("cos", "cosh"), of("sin", "sinh")}.conj(), true
	case "sinh":
		return value{of("sinh", "cos"), of("cosh", "sin")}, true
	case "cosh":
		return value{of("cosh", "cos"), of("sinh", "sin")}, true
	case "tan":
		return ratio("sin", "cos"), true
	case "tanh":
		return ratio("sinh", "cosh"), true
	case "sech":
		cosh, _ := a.function("cosh")
		return cosh.reciprocal(), true
	}
	return value{}, false
}
