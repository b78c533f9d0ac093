package piecewise

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A Peak is where a field is largest in size.
type Peak struct {
	Component, Element int
	Xi                 float64
	Height             float64 // with its sign
}

// Peak finds the largest |u| over all components.
func (f *Field) Peak() Peak {
	n, degree := f.Components, f.Basis.Degree
	block := n * degree
	best := Peak{Xi: -1}
	for i := 0; i < len(f.Coefficients); i += block {
		for k, u := range f.Coefficients[i:][:n] {
			if math.Abs(u) > math.Abs(best.Height) {
				best = Peak{k, i / block, -1, u}
			}
		}
	}
	if best.Element == f.Elements() {
		best.Element, best.Xi = best.Element-1, 1
	}
	for e := range f.Elements() {
		for k := range n {
			c, bubbles := f.Coefficients[e*block+k:], 0.0
			for j := 1; j < degree; j++ {
				bubbles += math.Abs(c[j*n])
			}
			// No bubble is higher than 3/2.
			if max(math.Abs(c[0]), math.Abs(c[block]))+1.5*bubbles > math.Abs(best.Height)*(1+1e-14) {
				if p := f.climb(k, e); math.Abs(p.Height) > math.Abs(best.Height) {
					best = p
				}
			}
		}
	}
	return best
}

// climb finds the largest |u| of component k in an element, unless that is at an end.
func (f *Field) climb(k, element int) Peak {
	n, points := f.Components, f.Basis.Points
	c, top, height := f.Coefficients[element*n*f.Basis.Degree+k:], 0, 0.0
	for q := range points {
		u := 0.0
		for j, phi := range f.Basis.Values.Row(q) {
			u += phi * c[j*n]
		}
		if math.Abs(u) > math.Abs(height) {
			top, height = q, u
		}
	}
	left, right, sign := -1.0, 1.0, math.Copysign(1, height)
	if top > 0 {
		left = points[top-1]
	}
	if top+1 < len(points) {
		right = points[top+1]
	}
	fall := func(xi float64) float64 {
		_, ux := f.Within(k, element, xi)
		return -sign * ux
	}
	if !(fall(left) < 0 && fall(right) > 0) {
		return Peak{k, element, points[top], height}
	}
	xi := num.FindRoot(fall, left, right, 1e-8)
	height, _ = f.Within(k, element, xi)
	return Peak{k, element, xi, height}
}
