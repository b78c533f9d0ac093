package piecewise

import (
	"math"
	"slices"
)

// A Profile is one component as a function of a field's offset.
type Profile func(offset float64) float64

// Profile returns component k as a function of the offset from an origin.
func (f *Field) Profile(k int, origin float64) Profile {
	return func(offset float64) float64 {
		u, _ := f.Eval(k, offset+(origin-f.Origin))
		return u
	}
}

// Points returns the offsets, from an origin, of the ends and Gauss points of the elements.
func (f *Field) Points(origin float64) []float64 {
	points := make([]float64, 0, len(f.Nodes)*(len(f.Basis.Points)+1))
	for e, node := range f.Nodes {
		points = append(points, node.Offset+(f.Origin-origin))
		for q := 0; q < len(f.Basis.Points) && e < f.Elements(); q++ {
			points = append(points, f.Offset(e, f.Basis.Points[q])+(f.Origin-origin))
		}
	}
	return points
}

// Rough returns the offsets of the elements that hold a jump or a kink.
func (f *Field) Rough() (offsets []float64) {
	for e, node := range f.Nodes {
		if node.Rough {
			offsets = append(offsets, f.Offset(e, 0))
		}
	}
	return offsets
}

// Distance returns the largest difference of component k from another profile, at some
// offsets. Near a rough element, any difference that a shift by slack explains is
// left out of the second result.
func (f *Field) Distance(k int, other Profile, offsets []float64, slack float64) (strict, shifted float64) {
	const reach = 100 // in units of slack
	rough := f.Rough()
	for _, offset := range offsets {
		u, _ := f.Eval(k, offset)
		v := other(offset)
		gap := math.Abs(u - v)
		strict = max(strict, gap)
		if gap <= shifted {
			continue
		}
		if slices.ContainsFunc(rough, func(r float64) bool { return math.Abs(offset-r) < reach*slack }) {
			before, after := other(offset-slack), other(offset+slack)
			gap = max(min(before, v, after)-u, u-max(before, v, after), 0)
		}
		shifted = max(shifted, gap)
	}
	return strict, shifted
}
