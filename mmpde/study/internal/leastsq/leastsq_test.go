package leastsq

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
)

// noisy poses residuals with an error of about the tolerance, which no smooth function explains.
func noisy(start []float64, residuals func(x []float64) []float64) Problem {
	random, inf := rand.New(rand.NewPCG(1, 2)), math.Inf(1)
	return Problem{
		Start: start, Low: []float64{-inf, -inf}, High: []float64{inf, inf}, Tolerance: 1e-6,
		Evaluate: func(_ context.Context, tolerance float64, points ...[]float64) (all [][]float64, errs []error) {
			for _, x := range points {
				r := residuals(x)
				for i := range r {
					r[i] += tolerance * random.NormFloat64()
				}
				all = append(all, r)
			}
			return all, make([]error, len(points))
		},
	}
}

func TestRosenbrocksValleyInAnyUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 50 {
		a, b := math.Pow(10, 40*random.Float64()-20), math.Pow(10, 40*random.Float64()-20)
		p := noisy([]float64{-1.2 * a, b}, func(x []float64) []float64 { return []float64{10 * (x[1]/b - x[0]*x[0]/(a*a)), 1 - x[0]/a} })
		p.Normalised = true
		// At the minimum, (JᵀJ)⁻¹ has the diagonal 1 and 4.01.
		r, err := Minimise(t.Context(), p)
		if err != nil || math.Abs(r.X[0]/a-1) > 0.01 || math.Abs(r.Spreads[0]/a-1) > 0.01 || math.Abs(r.Spreads[1]/b-math.Sqrt(4.01)) > 0.03 {
			t.Fatalf("in the units %g and %g: %+v, %v", a, b, r, err)
		}
	}
}

// Moré, Garbow and Hillstrom's problem 6 has a large residual, and J is singular at its minimum.
func TestJennrichAndSampson(t *testing.T) {
	r, _ := Minimise(t.Context(), noisy([]float64{0.3, 0.4}, func(x []float64) (r []float64) {
		for i := 1.0; i <= 10; i++ {
			r = append(r, 2+2*i-math.Exp(i*x[0])-math.Exp(i*x[1]))
		}
		return r
	}))
	if got := sumOfSquares(r.Residuals); math.Abs(got-124.362) > 0.01 {
		t.Errorf("got %v at %v", got, r.X)
	}
}
