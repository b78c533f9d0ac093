package algebra

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
		return p.Result(*r, 0)
	}
}

// Quadrature integrates e, which holds no symbol but x, from a to b. It halves each
// of many panels until two Gauss rules agree on it.
func (e *Expr) Quadrature(a, b float64) float64 {
	const points, tolerance = 7, 1e-14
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
	edges := e.panels(a, b)
	first := make([]float64, len(edges)-1)
	for i := range first {
		first[i] = gauss(edges[i], edges[i+1]-edges[i])
		size += math.Abs(first[i])
	}
	for i, whole := range first {
		total += refine(edges[i], edges[i+1]-edges[i], whole)
	}
	return total
}

// panels returns the edges of even panels, and of ever smaller ones about the first landmarks.
func (e *Expr) panels(a, b float64) []float64 {
	const even, levels, mostMarks = 200, 12, 8
	edges := floats.Span(make([]float64, even+1), a, b)
	marks := e.Landmarks(X, a, b)
	for _, mark := range marks[:min(len(marks), mostMarks)] {
		for level := range levels {
			d := math.Ldexp((b-a)/even, -2*level)
			edges = append(edges, max(mark-d, a), mark, min(mark+d, b))
		}
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}
