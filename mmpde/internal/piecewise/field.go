package piecewise

import (
	"cmp"
	"math"
)

// A Field is a solution at one time, on elements that move.
type Field struct {
	T          float64
	Basis      *Basis
	Components int
	// X0 and X1 are the ends of the interval. On a Ring the elements cover one
	// period, and may begin anywhere.
	X0, X1 float64
	Ring   bool
	// Nodes are the ends of the elements. Their offsets are from Origin, which lies
	// where the elements are shortest, since x cannot tell points 1e-17 apart.
	Origin float64
	Nodes  []Node
	// Coefficient j of component k in element e is at (e P + j) Components + k, so
	// neighbours share a hat. Rates are their derivatives by t.
	Coefficients, Rates []float64
	// Values holds the unknowns that depend on t alone, and ValueRates their derivatives.
	Values, ValueRates []float64
	// Scales holds what an error is small against: for each component, and then
	// each value, about how much it varies.
	Scales []float64
	// Layer, unless 0, says that a jump has formed, and about how wide a shock is held.
	Layer float64
	// Whole is the field that this is cut from, if the elements go on past an open end or hold more components.
	Whole *Field
}

// Copy makes f a copy of another field, but for its T and its Scales. It reuses f's storage.
func (f *Field) Copy(from *Field) {
	whole := f.Whole
	*f = Field{
		Basis: from.Basis, Components: from.Components, X0: from.X0, X1: from.X1, Ring: from.Ring, Origin: from.Origin, Layer: from.Layer,
		Nodes: append(f.Nodes[:0], from.Nodes...), Scales: f.Scales[:0],
		Coefficients: append(f.Coefficients[:0], from.Coefficients...), Rates: append(f.Rates[:0], from.Rates...),
		Values: append(f.Values[:0], from.Values...), ValueRates: append(f.ValueRates[:0], from.ValueRates...),
	}
	if from.Whole != nil {
		f.Whole = cmp.Or(whole, new(Field))
		f.Whole.Copy(from.Whole)
	}
}

// A Node is where two elements meet.
type Node struct {
	Offset, Speed float64
	// Width is that of the element to the right. Offsets are too coarse to give it
	// at a second singular place.
	Width float64
	// Pinned says that an end or an interface is here, and Rough that the element
	// holds a jump or a kink which no polynomial can follow.
	Pinned, Rough bool
	// Birth tells a node from all others of its run.
	Birth Birth
}

// A Birth is when and where a node first was.
type Birth struct {
	Number int
	T, X   float64
}

// Elements returns the number of elements.
func (f *Field) Elements() int { return len(f.Nodes) - 1 }

// Locate returns the element that holds an offset, and the place ξ within it.
// Beyond an interval, that is the nearer end.
func (f *Field) Locate(offset float64) (element int, xi float64) {
	if first, period := f.Nodes[0].Offset, f.X1-f.X0; f.Ring {
		offset -= period * math.Floor((offset-first)/period)
	}
	low, high := 0, f.Elements()
	for high-low > 1 {
		if middle := (low + high) / 2; f.Nodes[middle].Offset <= offset {
			low = middle
		} else {
			high = middle
		}
	}
	left, right := f.Nodes[low].Offset, f.Nodes[high].Offset
	return low, min(max(2*(offset-left)/(right-left)-1, -1), 1)
}

// Offset returns the offset of the place xi in an element.
func (f *Field) Offset(element int, xi float64) float64 {
	left, right := f.Nodes[element].Offset, f.Nodes[element+1].Offset
	return left + (xi+1)/2*(right-left)
}

// Width returns the length of an element.
func (f *Field) Width(element int) float64 { return f.Nodes[element].Width }

// X returns the point of the interval that lies at an offset.
func (f *Field) X(offset float64) float64 {
	x := f.Origin + offset
	if period := f.X1 - f.X0; f.Ring {
		x -= period * math.Floor((x-f.X0)/period)
	}
	return min(max(x, f.X0), f.X1)
}

// Eval returns component k and its slope at an offset.
func (f *Field) Eval(k int, offset float64) (u, ux float64) {
	element, xi := f.Locate(offset)
	return f.Within(k, element, xi)
}

// Within returns component k and its slope at the place xi of an element.
func (f *Field) Within(k, element int, xi float64) (u, ux float64) {
	return f.sum(f.Coefficients, k, element, xi)
}

// Rate returns u_t, at a fixed x, of component k at the place xi of an element.
func (f *Field) Rate(k, element int, xi float64) float64 {
	along, _ := f.sum(f.Rates, k, element, xi)
	_, ux := f.Within(k, element, xi)
	return along - ux*((1-xi)*f.Nodes[element].Speed+(1+xi)*f.Nodes[element+1].Speed)/2
}

// SlopeRate returns u_xt, at a fixed x, of component k at the place xi of an element.
func (f *Field) SlopeRate(k, element int, xi float64) float64 {
	const reach = 1e-5 // The rate is a polynomial, which goes on past the ends.
	return (f.Rate(k, element, xi+reach) - f.Rate(k, element, xi-reach)) / (reach * f.Width(element))
}

func (f *Field) sum(coefficients []float64, k, element int, xi float64) (u, ux float64) {
	p, n := f.Basis.Degree, f.Components
	c := coefficients[element*p*n+k:]
	before, now := 1.0, xi
	for j := 1; j < p; j++ {
		next := recurrence[j][0]*xi*now - recurrence[j][1]*before
		u += c[j*n] * (next - before)
		ux += c[j*n] * float64(2*j+1) * now
		before, now = now, next
	}
	return u + (c[0]*(1-xi)+c[p*n]*(1+xi))/2, (2*ux + (c[p*n] - c[0])) / f.Width(element)
}
