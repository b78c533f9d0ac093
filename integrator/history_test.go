package integrator

import (
	"math"
	"math/rand/v2"
	"testing"
)

// polynomial returns the value and slope at t of the one with the given coefficients.
func polynomial(c []float64, t float64) (y, yp float64) {
	for _, v := range c {
		y, yp = y*t+v, yp*t+y
	}
	return y, yp
}

// Order k solves y' = p'(t) exactly for p of degree k, and not of degree k+1.
func TestFormulaIsExactOnPolynomials(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for order := 1; order <= maxOrder; order++ {
		for degree := 0; degree <= order+1; degree++ {
			c := make([]float64, degree+1)
			for i := range c {
				c[i] = 1 + rng.Float64()
			}
			past, at, e, weights := newHistory(1), newState(1), newVector(1), newVector(1)
			past.start(at.y, at.yp, 1)
			var f formula
			now, worst := -2.0, 0.0
			for step := range 20 {
				h := 0.05 + 0.3*rng.Float64()
				now += h
				y, yp := polynomial(c, now)
				past.coefficients(&f, h, order)
				past.predict(at.y, at.yp, &f)
				e[0] = (yp - at.yp[0]) / f.cj
				if step <= order {
					e[0] = y - at.y[0] // the past is exact
				}
				at.y[0] += e[0]
				past.advance(at.y, e, weights, &f)
				if step > order {
					worst = max(worst, math.Abs(at.y[0]-y))
					past.evaluate(at.y, at.yp, order, -h/3)
					y, yp = polynomial(c, now-h/3)
					worst = max(worst, math.Abs(at.y[0]-y), math.Abs(at.yp[0]-yp))
				}
			}
			if exact := worst < 1e-9; exact != (degree <= order) {
				t.Errorf("order %d, degree %d: error %g", order, degree, worst)
			}
		}
	}
}
