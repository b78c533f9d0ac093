package algebra

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// addSpecialFunctions adds those of mathematical physics. An order is the first
// argument, and is constant. The formulas are those of the DLMF (dlmf.nist.gov).
func addSpecialFunctions() {
	family := func(f func(order, x float64) float64, slope func(order, a *Expr) *Expr) *function {
		return &function{two: f, slopes: func(order, a *Expr) (*Expr, *Expr) { return Zero, slope(order, a) }}
	}
	// DLMF 10.6.1 and 10.29.1, which unlike the other recurrences hold at x = 0.
	bessel := func(name string, f func(order, x float64) float64, below, above float64) {
		functions[name] = family(f, func(n, a *Expr) *Expr {
			return Add(Scale(below/2, Call(name, Sub(n, One), a)), Scale(above/2, Call(name, Add(n, One), a)))
		})
	}
	bessel("besselj", func(n, x float64) float64 { return math.Jn(int(n), x) }, 1, -1)
	bessel("bessely", func(n, x float64) float64 { return math.Yn(int(n), x) }, 1, -1)
	bessel("besseli", besselI, 1, 1)
	bessel("besselk", besselK, -1, -1)
	functions["polygamma"] = family(polygamma, func(n, a *Expr) *Expr { return Call("polygamma", Add(n, One), a) })
	functions["dsinc"] = family(sincDerivative, func(n, a *Expr) *Expr { return Call("dsinc", Add(n, One), a) })
	functions["sinc"] = unary(func(x float64) float64 { return sincDerivative(0, x) }, func(a *Expr) *Expr { return Call("dsinc", One, a) })
	functions["gamma"] = unary(math.Gamma, func(a *Expr) *Expr { return Mul(Call("gamma", a), Call("polygamma", Zero, a)) })
	functions["erfcx"] = unary(erfcx, func(a *Expr) *Expr { return Sub(Scale(2, Mul(a, Call("erfcx", a))), Number(2/math.SqrtPi)) })
	functions["asinh"] = unary(math.Asinh, func(a *Expr) *Expr { return Pow(Add(Pow(a, 2), One), -0.5) })
	functions["acosh"] = unary(math.Acosh, func(a *Expr) *Expr { return Pow(Sub(Pow(a, 2), One), -0.5) })
	functions["atanh"] = unary(math.Atanh, func(a *Expr) *Expr { return Pow(Sub(One, Pow(a, 2)), -1) })
}

// besselI sums the power series, DLMF 10.25.2, whose terms do not cancel.
func besselI(order, x float64) float64 {
	const overflows = 1000
	isWhole := order == math.Trunc(order)
	switch {
	case order < 0 && isWhole:
		return besselI(-order, x)
	case order < 0: // DLMF 10.27.2
		return besselI(-order, x) - 2/math.Pi*math.Sin(order*math.Pi)*besselK(order, x)
	case x < 0 && isWhole:
		return besselI(order, -x) * math.Pow(-1, order)
	case x > overflows:
		return math.Inf(1)
	}
	term := math.Pow(x/2, order) / math.Gamma(order+1)
	sum := term
	for k := 1.0; term > 1e-17*sum; k++ {
		term *= x * x / (4 * k * (k + order))
		sum += term
	}
	return sum
}

// besselK integrates exp(−x cosh s) cosh(order s) over s > 0, DLMF 10.32.9, by the
// trapezoidal rule. That converges geometrically once the step resolves the peak.
func besselK(order, x float64) float64 {
	switch {
	case x == 0:
		return math.Inf(1)
	case !(x > 0):
		return math.NaN()
	case math.IsInf(x, 1):
		return 0
	}
	h, sum := 0.6/math.Sqrt(9+x+math.Abs(order)), 0.5
	for k, term := 1.0, 1.0; term > 1e-17*sum; k++ {
		half := math.Sinh(k * h / 2)
		decay := -2 * x * half * half
		term = (math.Exp(decay+order*k*h) + math.Exp(decay-order*k*h)) / 2
		sum += term
	}
	return h * sum * math.Exp(-x)
}

// erfcx is exp(x²) erfc(x), by the asymptotic series, DLMF 7.12.1, where those would overflow.
func erfcx(x float64) float64 {
	if !(x > 20) {
		square := float64(x * x)
		return math.Exp(square) * (1 + math.FMA(x, x, -square)) * math.Erfc(x)
	}
	sum := 1.0
	for k := 10.0; k > 0; k-- {
		sum = 1 - sum*(k-0.5)/(x*x)
	}
	return sum / (x * math.SqrtPi)
}

// polygamma is the nth derivative of the digamma function, DLMF 5.15.2 and 25.11.12.
func polygamma(n, x float64) float64 {
	switch {
	case !finite(x) || x <= 0 && x == math.Trunc(x) || x < -200: // Gamma underflows there.
		return math.NaN()
	case n == 0:
		return mathext.Digamma(x)
	}
	return math.Pow(-1, n+1) * math.Gamma(n+1) * mathext.Zeta(n+1, x)
}

// sincDerivative is the nth derivative of sin(x)/x. Near 0, where the quotient rule
// would cancel, it sums the Taylor series.
func sincDerivative(n, x float64) (value float64) {
	ofSine := func(order int, sin, cos float64) float64 { return [4]float64{sin, cos, -sin, -cos}[order%4] }
	if math.Abs(x) < 2 {
		for k, power := 0, 1.0; k < 25; k++ {
			value += power * ofSine(int(n)+k+1, 0, 1) / (n + float64(k+1))
			power *= x / float64(k+1)
		}
		return value
	}
	sin, cos := math.Sincos(x)
	for k := range int(n) + 1 {
		value = (ofSine(k, sin, cos) - float64(k)*value) / x
	}
	return value
}
