package num

// A Parabola passes through the values at three nodes. Its variable is zero at
// the middle one and spans 1 over all three, so that nothing overflows.
type Parabola struct{ value, slope, bend float64 }

// NewParabola fits the values v at nodes that are hl and hr apart.
func NewParabola(v [3]float64, hl, hr float64) Parabola {
	hl, hr = hl/(hl+hr), hr/(hl+hr)
	left, right := (v[1]-v[0])/hl, (v[2]-v[1])/hr
	return Parabola{v[1], left*hr + right*hl, right - left}
}

// At returns the value at z.
func (p Parabola) At(z float64) float64 { return p.value + z*(p.slope+z*p.bend) }

// TurningPoint returns the z at which the slope is zero, or 0 for a line.
func (p Parabola) TurningPoint() float64 {
	if p.bend == 0 {
		return 0
	}
	return -p.slope / (2 * p.bend)
}
