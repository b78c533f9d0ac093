package piecewise

import "math"

// Doubt returns what must be added to an error bar of component k, at each x, because it lies within
// reach of a jump, where errors are not measured point by point. It is nil if no x does.
//
// The true value is one that the field takes nearby: on the same side of the jump,
// unless x is within the error of its place.
func (f *Field) Doubt(k int, x []float64, jumps []Jump, reach, misplaced float64) (doubt []float64) {
	u := f.Profile(k, f.Origin)
	reach = max(reach, 2*misplaced)
	for _, j := range jumps {
		both := rangeOf(u, j.Offset-reach, j.Offset+reach)
		for i, place := range x {
			distance := place - f.Origin - j.Offset
			if f.Ring {
				distance = math.Remainder(distance, f.X1-f.X0)
			}
			if math.Abs(distance) >= reach {
				continue
			}
			if doubt == nil {
				doubt = make([]float64, len(x))
			}
			value, possible := u(j.Offset+distance), both
			if math.Abs(distance) > misplaced { // Only the values beyond it, away from the jump, can be true.
				possible = rangeOf(u, j.Offset+distance, j.Offset+math.Copysign(reach, distance))
			}
			doubt[i] = max(doubt[i], value-possible[0], possible[1]-value)
		}
	}
	return doubt
}

// rangeOf returns the least and the greatest of some samples, those at both ends among them.
func rangeOf(u Profile, from, to float64) [2]float64 {
	const cells = 16
	low, high := math.Inf(1), math.Inf(-1)
	for i := range cells + 1 {
		v := u(from + (to-from)*float64(i)/cells)
		low, high = min(low, v), max(high, v)
	}
	return [2]float64{low, high}
}
