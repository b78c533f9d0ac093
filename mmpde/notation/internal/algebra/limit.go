package algebra

import "math"

// Rescue returns the value of an expression whose plain evaluation is not finite,
// if it has one: parts of it may overflow, as in exp(x)/(1 + exp(x)), or it may have a
// removable singularity, as sin(x)/x does. Otherwise it returns plain. It is slow.
func (e *Expr) Rescue(plain float64, value func(Symbol) float64) float64 {
	if v := e.evalWide(value).float(); finite(v) {
		return v
	}
	for _, s := range e.Symbols(^Kind(0)) {
		for _, side := range []float64{1, -1} {
			at := value(s)
			near := func(distance float64) float64 {
				return e.evalWide(func(other Symbol) float64 {
					if other == s {
						return at + side*distance*max(math.Abs(at), 1e-3)
					}
					return value(other)
				}).float()
			}
			if v, exists := limit(near); exists && finite(at) && !math.IsInf(plain, 0) || exists && s.Kind == Space {
				return v
			}
		}
	}
	return plain
}

// EvalRescued is Eval, and then Rescue if need be.
func (e *Expr) EvalRescued(value func(Symbol) float64) float64 {
	v := e.Eval(value)
	if finite(v) {
		return v
	}
	return e.Rescue(v, value)
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// limit returns that of f at 0, from above. It takes the value at which successive
// ones differ least, since nearer still, cancellation may spoil them.
func limit(f func(distance float64) float64) (value float64, exists bool) {
	least, size, before := math.Inf(1), 0.0, math.NaN()
	for distance := 1.0; distance > 1e-15; distance /= 4 {
		v := f(distance)
		if !finite(v) && distance < 1e-6 && distance > 1e-12 {
			return 0, false // It is undefined all about here.
		}
		if finite(v) && distance > 1e-3 {
			size = max(size, math.Abs(v))
		}
		change := math.Abs(v - before)
		if distance < 1e-3 && change > 10*least && least <= 1e-4*size {
			break
		}
		if distance < 1e-3 && change < least {
			least, value = change, v
		}
		before = v
	}
	return value, least <= 1e-4*size
}

// A wide is a number of any size, as its sign and the logarithm of its magnitude.
type wide struct{ sign, log float64 }

func widen(v float64) wide { return wide{math.Copysign(1, v), math.Log(math.Abs(v))} }

func (a wide) float() float64 { return a.sign * math.Exp(a.log) }

func (a wide) plus(b wide) wide {
	if a.log < b.log {
		a, b = b, a
	}
	if math.IsInf(b.log, -1) {
		return a
	}
	return wide{a.sign, a.log + math.Log1p(a.sign*b.sign*math.Exp(b.log-a.log))}
}

// evalWide is Eval without overflow or underflow. What plain arithmetic gets right, it leaves to that.
func (e *Expr) evalWide(value func(Symbol) float64) wide {
	if e.kinds == 0 || e.Op == OpSymbol {
		return widen(e.Eval(value))
	}
	if v := e.Eval(value); finite(v) && math.Abs(v) > 1e-290 {
		return widen(v)
	}
	a := e.Args[0].evalWide(value)
	switch e.Op {
	case OpSum:
		for _, term := range e.Args[1:] {
			a = a.plus(term.evalWide(value))
		}
		return a.plus(widen(e.Value))
	case OpProduct:
		for _, factor := range append(e.Args[1:len(e.Args):len(e.Args)], Number(e.Value)) {
			b := factor.evalWide(value)
			a = wide{a.sign * b.sign, a.log + b.log}
		}
		return a
	case OpPower:
		return wide{math.Pow(a.sign, e.Value), a.log * e.Value}
	}
	v, large := a.float(), a.log > math.Log(700)
	switch {
	case e.Name == "exp":
		return wide{1, v}
	case e.Name == "log" && a.sign > 0:
		return widen(a.log)
	case e.Name == "cosh" && large, e.Name == "sinh" && large:
		return wide{math.Copysign(1, e.function.one(v)), math.Abs(v) - math.Ln2}
	case e.Name == "sech" && large:
		return wide{1, math.Ln2 - math.Abs(v)}
	case e.Name == "erfc" && v > 25:
		return wide{1, -v*v - math.Log(v*math.SqrtPi) + math.Log1p((-0.5+(0.75-1.875/(v*v))/(v*v))/(v*v))}
	case e.function.one != nil:
		return widen(e.function.one(v))
	}
	b := e.Args[1].evalWide(value).float()
	if e.Name == "pow" && a.sign > 0 && b != 0 {
		return wide{1, a.log * b}
	}
	return widen(e.function.two(v, b))
}
