package algebra

import "math"

// A function has one argument or two, and a derivative by each.
type function struct {
	one    func(float64) float64
	two    func(a, b float64) float64
	slopes func(a, b *Expr) (byA, byB *Expr)
	sudden []float64 // where a measured function changes abruptly
}

func unary(f func(float64) float64, slope func(a *Expr) *Expr) *function {
	return &function{one: f, slopes: func(a, _ *Expr) (*Expr, *Expr) { return slope(a), nil }}
}

func step(a float64) float64 {
	switch {
	case a >= 0:
		return 1
	case a < 0:
		return 0
	}
	return a
}

// mod has the sign of b, so that it is periodic through zero.
func mod(a, b float64) float64 {
	r := math.Mod(a, b)
	if r != 0 && (r < 0) != (b < 0) {
		r += b
	}
	return r
}

var functions map[string]*function

func init() {
	impulse := func(a *Expr) *Expr { return Call("impulse", a) }
	bell := func(a *Expr) *Expr { return Scale(2/math.SqrtPi, Call("exp", Neg(Pow(a, 2)))) }
	arc := func(a *Expr) *Expr { return Pow(Sub(One, Pow(a, 2)), -0.5) }
	larger := func(a, b *Expr) (*Expr, *Expr) {
		first := Call("step", Sub(a, b))
		return first, Sub(One, first)
	}
	functions = map[string]*function{
		"sin":  unary(math.Sin, func(a *Expr) *Expr { return Call("cos", a) }),
		"cos":  unary(math.Cos, func(a *Expr) *Expr { return Neg(Call("sin", a)) }),
		"tan":  unary(math.Tan, func(a *Expr) *Expr { return Pow(Call("cos", a), -2) }),
		"exp":  unary(math.Exp, func(a *Expr) *Expr { return Call("exp", a) }),
		"log":  unary(math.Log, func(a *Expr) *Expr { return Pow(a, -1) }),
		"abs":  unary(math.Abs, func(a *Expr) *Expr { return Call("sign", a) }),
		"sinh": unary(math.Sinh, func(a *Expr) *Expr { return Call("cosh", a) }),
		"cosh": unary(math.Cosh, func(a *Expr) *Expr { return Call("sinh", a) }),
		"tanh": unary(math.Tanh, func(a *Expr) *Expr { return Pow(Call("sech", a), 2) }),
		"sech": unary(func(a float64) float64 { return 1 / math.Cosh(a) },
			func(a *Expr) *Expr { return Neg(Mul(Call("sech", a), Call("tanh", a))) }),
		"erf":     unary(math.Erf, bell),
		"erfc":    unary(math.Erfc, func(a *Expr) *Expr { return Neg(bell(a)) }),
		"asin":    unary(math.Asin, arc),
		"acos":    unary(math.Acos, func(a *Expr) *Expr { return Neg(arc(a)) }),
		"atan":    unary(math.Atan, func(a *Expr) *Expr { return Pow(Add(One, Pow(a, 2)), -1) }),
		"step":    unary(step, impulse),
		"sign":    unary(func(a float64) float64 { return step(a) - step(-a) }, impulse),
		"floor":   unary(math.Floor, impulse),
		"impulse": unary(func(float64) float64 { return 0 }, impulse),
		"max":     {two: func(a, b float64) float64 { return max(a, b) }, slopes: larger},
		"min": {two: func(a, b float64) float64 { return min(a, b) },
			slopes: func(a, b *Expr) (*Expr, *Expr) { return larger(b, a) }},
		"mod": {two: mod, slopes: func(a, b *Expr) (*Expr, *Expr) {
			return Add(One, impulse(a)), Sub(impulse(b), Call("floor", Div(a, b)))
		}},
		"pow": {two: math.Pow, slopes: func(a, b *Expr) (*Expr, *Expr) {
			return Mul(b, Call("pow", a, Sub(b, One))), Mul(Call("pow", a, b), Call("log", a))
		}},
		"atan2": {two: math.Atan2, slopes: func(a, b *Expr) (*Expr, *Expr) {
			norm := Add(Pow(a, 2), Pow(b, 2))
			return Div(b, norm), Neg(Div(a, norm))
		}},
		// unless(a, b) is b where a is zero, and zero elsewhere even if b is not a number.
		"unless": {two: func(a, b float64) float64 {
			if a != 0 {
				return 0
			}
			return b
		}, slopes: func(a, _ *Expr) (*Expr, *Expr) { return Zero, Call("unless", a, One) }},
	}
	addSpecialFunctions()
}

// Call returns a built-in function of its arguments.
func Call(name string, args ...*Expr) *Expr {
	if p, fixed := args[len(args)-1].Constant(); name == "pow" && fixed {
		return Pow(args[0], p)
	}
	return call(name, functions[name], args)
}

func call(name string, f *function, args []*Expr) *Expr {
	e := &Expr{Op: OpCall, Name: name, Args: args, function: f}
	if name == "impulse" && args[0].kinds != 0 {
		e.kinds = Impulse
	}
	if name == "unless" && args[1].IsZero() {
		return args[1]
	}
	e = finish(e)
	if e.kinds == 0 && args[0].Op == OpNumber && e.constant == math.Trunc(e.constant) {
		return Number(e.constant)
	}
	return e
}

// Piecewise returns before where x < place, and after elsewhere.
func Piecewise(place, before, after *Expr) *Expr {
	if before.Equal(after) {
		return before
	}
	beyond := Call("step", Sub(X, place))
	return Add(Call("unless", beyond, before), Call("unless", Sub(One, beyond), after))
}

// Measured returns a function that is known by its values, of an argument. Equal
// names must mean equal functions. Its derivatives are differences over h. Sudden lists
// where it changes abruptly.
func Measured(name string, f func(float64) float64, h float64, sudden []float64, arg *Expr) *Expr {
	slope := func(a *Expr) *Expr {
		return Measured(name+"'", func(v float64) float64 { return (f(v+h) - f(v-h)) / (2 * h) }, 10*h, sudden, a)
	}
	measured := unary(f, slope)
	measured.sudden = sudden
	return call(name, measured, []*Expr{arg})
}

// Rough reports whether the derivative of e by x is of no use: e jumps, or is measured.
func (e *Expr) Rough() bool {
	return e.Dx().Has(Impulse) || len(e.Find(func(p *Expr) bool {
		return p.Op == OpCall && p.Has(Space|Field) && functions[p.Name] == nil
	})) > 0
}

// apply does the outermost operation of e, given the values of its arguments.
func (e *Expr) apply(value func(*Expr) float64) float64 {
	v := e.Value
	switch e.Op {
	case OpSum:
		for _, a := range e.Args {
			v += value(a)
		}
	case OpProduct:
		for _, a := range e.Args {
			v *= value(a)
		}
	case OpPower:
		return math.Pow(value(e.Args[0]), e.Value)
	case OpCall:
		if e.function.one != nil {
			return e.function.one(value(e.Args[0]))
		}
		return e.function.two(value(e.Args[0]), value(e.Args[1]))
	}
	return v
}

// Eval returns the value of e, slowly. It must hold nothing deferred.
func (e *Expr) Eval(value func(Symbol) float64) float64 {
	switch {
	case e.kinds == 0:
		return e.constant
	case e.Op == OpSymbol:
		return value(e.Symbol)
	}
	return e.apply(func(a *Expr) float64 { return a.Eval(value) })
}

// Agrees reports whether e and f seem to be two spellings of one thing: at a few trial
// values of their symbols, they differ only by rounding.
func (e *Expr) Agrees(f *Expr) bool {
	if (e.kinds == 0) != (f.kinds == 0) {
		return false
	}
	for _, trial := range []float64{0.04321, 0.789, 3.73} {
		value := func(s Symbol) float64 { return trial * math.Sqrt(float64(s.Kind)+float64(s.Index)/7) }
		if a, b := e.Eval(value), f.Eval(value); a != b && !(finite(a) && math.Abs(a-b) <= 1e-13*math.Abs(a)) && !e.Equal(f) {
			return false
		}
	}
	return true
}
