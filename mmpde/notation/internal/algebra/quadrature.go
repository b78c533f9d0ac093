package algebra

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// OfX returns e, which holds no symbol but x, as a function.
func (e *Expr) OfX() func(x float64) float64 {
	p := Compile([]Symbol{X.Symbol}, e)
	return func(x float64) float64 {
		r := p.Borrow()
		defer p.Return(r)
		(*r)[FirstInput] = x
		p.Run(*r)
		return (*r)[p.Outputs[0]]
	}
}

// Quadrature integrates e, which holds no symbol but x, from a to b. It halves each
// of many panels until two Gauss rules agree on it.
func (e *Expr) Quadrature(a, b float64) float64 {
	const panels, points, tolerance = 200, 7, 1e-14
	var nodes, weights [points]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	f, budget := e.OfX(), 20_000_000/(points*e.size+100)
	gauss := func(a, h float64) (sum float64) {
		budget--
		for i, node := range nodes {
			sum += h * weights[i] * f(a+h*node)
		}
		return sum
	}
	var size, total float64
	var refine func(a, h, whole float64) float64
	refine = func(a, h, whole float64) float64 {
		left, right := gauss(a, h/2), gauss(a+h/2, h/2)
		if !(math.Abs(left+right-whole) > tolerance*max(size, math.Abs(whole))) || budget < 0 {
			return left + right
		}
		return refine(a, h/2, left) + refine(a+h/2, h/2, right)
	}
	h, first := (b-a)/panels, [panels]float64{}
	for i := range first {
		first[i] = gauss(a+float64(i)*h, h)
		size += math.Abs(first[i])
	}
	for i, whole := range first {
		total += refine(a+float64(i)*h, h, whole)
	}
	return total
}
