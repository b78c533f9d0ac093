package piecewise

import "github.com/movingmesh/movingmesh/mmpde/internal/lanes"

// Crop sets f to the part of a field that lies between x0 and x1, and makes that field its Whole.
func (f *Field) Crop(whole *Field, x0, x1 float64) {
	// An element that only grazes the interval is left out.
	const sliver = 1e-9
	first, from := whole.Locate(x0 - whole.Origin)
	last, to := whole.Locate(x1 - whole.Origin)
	if from > 1-sliver && first < last {
		first, from = first+1, -1
	}
	if to < sliver-1 && first < last {
		last, to = last-1, 1
	}
	block := whole.Basis.Degree * whole.Components
	low, high := first*block, (last+1)*block+whole.Components
	*f = Field{
		T: whole.T, Basis: whole.Basis, Components: whole.Components, X0: x0, X1: x1, Origin: whole.Origin, Layer: whole.Layer, Whole: whole,
		Nodes: append(f.Nodes[:0], whole.Nodes[first:last+2]...), Values: whole.Values, ValueRates: whole.ValueRates, Scales: whole.Scales,
		Coefficients: append(f.Coefficients[:0], whole.Coefficients[low:high]...), Rates: append(f.Rates[:0], whole.Rates[low:high]...),
	}
	if first == last {
		f.narrow(0, from, to)
	} else {
		f.narrow(0, from, 1)
		f.narrow(last-first, -1, to)
	}
	left, right, far := &f.Nodes[0], &f.Nodes[f.Elements()], whole.Nodes[whole.Elements()]
	left.Offset, left.Pinned, left.Birth = x0-f.Origin, true, whole.Nodes[0].Birth
	right.Offset, right.Pinned, right.Birth, right.Width, right.Rough = x1-f.Origin, true, far.Birth, 0, false
	left.Birth.X, right.Birth.X = x0, x1
}

// narrow restricts an element's polynomials to the part between two values of ξ.
func (f *Field) narrow(e int, from, to float64) {
	if from == -1 && to == 1 {
		return
	}
	p, n, fitter := f.Basis.Degree, f.Components, NewFitter(f.Basis)
	samples, fitted := make([]lanes.Quad, 2*len(f.Basis.Points)), make([]lanes.Quad, p+1)
	for k := range n {
		at := func(xi float64) lanes.Quad {
			xi = from + (xi+1)/2*(to-from)
			u, _ := f.sum(f.Coefficients, k, e, xi)
			rate, _ := f.sum(f.Rates, k, e, xi)
			return lanes.Quad{u, rate}
		}
		for i := range samples {
			samples[i] = at(fitter.Point(i))
		}
		fitter.Fit(fitted, samples, at(-1), at(1))
		for j, c := range fitted {
			f.Coefficients[(e*p+j)*n+k], f.Rates[(e*p+j)*n+k] = c[0], c[1]
		}
	}
	left, right := &f.Nodes[e], &f.Nodes[e+1]
	mean, spread := (left.Speed+right.Speed)/2, (right.Speed-left.Speed)/2
	left.Width, left.Speed, right.Speed = left.Width*(to-from)/2, mean+from*spread, mean+to*spread
}

// KeepFirst sets f to the first n components of a field that has no Values, and makes that field its Whole.
func (f *Field) KeepFirst(whole *Field, n int) {
	coefficients, rates := f.Coefficients[:0], f.Rates[:0]
	for i := 0; i < len(whole.Coefficients); i += whole.Components {
		coefficients, rates = append(coefficients, whole.Coefficients[i:i+n]...), append(rates, whole.Rates[i:i+n]...)
	}
	*f = *whole
	f.Components, f.Coefficients, f.Rates, f.Scales, f.Whole = n, coefficients, rates, whole.Scales[:n], whole
}
