package num

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestFindRootEndsJustPastTheRoot(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		root, power := random.Float64(), 1+6*random.Float64()
		got := FindRoot(func(x float64) float64 { return math.Pow(x, power) - math.Pow(root, power) }, 0, 1, 1e-12)
		if root > 0.1 && (got < root-1e-15 || got > root+1e-11) {
			t.Fatalf("the root of x^%g is %g, not %g", power, root, got)
		}
	}
}

func TestSumKeepsTinyTerms(t *testing.T) {
	var s Sum
	s.Set(1)
	for range 1000 {
		s.Add(1e-30)
	}
	if got := s.Until(1); math.Abs(got+1e-27) > 1e-39 {
		t.Errorf("got %g", got)
	}
}

func TestParabolaFindsItsTop(t *testing.T) {
	f := func(x float64) float64 { return 3 - (x-0.2)*(x-0.2) }
	p := NewParabola([3]float64{f(-1), f(0), f(3)}, 1, 3)
	if z := p.TurningPoint(); math.Abs(4*z-0.2) > 1e-14 || math.Abs(p.At(z)-3) > 1e-14 {
		t.Errorf("the top is %g at %g", p.At(z), 4*z)
	}
}
