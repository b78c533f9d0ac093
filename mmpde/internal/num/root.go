package num

// FindRoot returns a point in [a, b], within tolerance of where f rises through
// zero, at which f is not negative. It uses the Illinois method.
func FindRoot(f func(float64) float64, a, b, tolerance float64) float64 {
	const maxIterations = 100
	fa, fb := f(a), f(b)
	if fa >= 0 {
		return a
	}
	tolerance = max(tolerance, 2*Epsilon*max(-a, b))
	for i, side := 0, 0; i < maxIterations && fb > 0 && b-a > tolerance; i++ {
		x := a + (b-a)*fa/(fa-fb)
		if !(x > a && x < b) {
			x = a + (b-a)/2
		}
		if fx := f(x); fx >= 0 {
			if side > 0 {
				fa /= 2
			}
			b, fb, side = x, fx, 1
		} else {
			if side < 0 {
				fb /= 2
			}
			a, fa, side = x, fx, -1
		}
	}
	return b
}
