package radau_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/movingmesh/movingmesh/integrator/radau"
)

type vector = [radau.Stages]float64

func dot(a, b vector) (sum float64) {
	for j := range a {
		sum += a[j] * b[j]
	}
	return sum
}

func apply(m [radau.Stages]vector, z vector) (w vector) {
	for i := range m {
		w[i] = dot(m[i], z)
	}
	return w
}

func powers(nodes vector, k float64) (z vector) {
	for i, node := range nodes {
		z[i] = math.Pow(node, k)
	}
	return z
}

// Butcher's condition C(4), within the step and beyond it.
func TestQuarticsAreReproduced(t *testing.T) {
	c := radau.Tableau()
	for k := 1.0; k <= radau.Stages; k++ {
		z := powers(c.Nodes, k)
		for i, got := range apply(c.Rates, z) {
			if want := k * math.Pow(c.Nodes[i], k-1); math.Abs(got-want) > 4e-15 {
				t.Errorf("rate of t^%v at node %d = %v, want %v", k, i, got, want)
			}
		}
		for _, theta := range []float64{0, 0.3, 1, 1.5} {
			value, rate := c.Weights(theta)
			if miss := math.Hypot(dot(value, z)-math.Pow(theta, k), dot(rate, z)-k*math.Pow(theta, k-1)); miss > 5e-14 {
				t.Errorf("t^%v at %v is off by %g", k, theta, miss)
			}
		}
	}
}

// Butcher's condition B(7): a step integrates y' = k t^(k-1) exactly up to
// k = 7, and no further. With C(4), that gives order 7.
func TestOrderIsSeven(t *testing.T) {
	c := radau.Tableau()
	for k := 1.0; k <= 8; k++ {
		w := apply(c.ToModes, powers(c.Nodes, k-1))
		for m, shift := range c.Shifts {
			mode := complex(k*w[2*m], k*w[2*m+1]) / shift
			w[2*m], w[2*m+1] = real(mode), imag(mode)
		}
		miss := math.Abs(apply(c.FromModes, w)[radau.Stages-1] - 1)
		if exact := miss < 1e-14; exact != (k <= 7) {
			t.Errorf("the integral of degree %v is off by %g", k, miss)
		}
	}
}

func TestModesDiagonaliseRates(t *testing.T) {
	c := radau.Tableau()
	for k, shift := range c.Shifts {
		// The poles of the (3, 4) Padé approximant of exp.
		if q := 840 + shift*(-480+shift*(120+shift*(-16+shift))); cmplx.Abs(q) > 1e-12 || imag(shift) <= 0 {
			t.Errorf("shift %v leaves %v", shift, q)
		}
		var w vector
		w[2*k], w[2*k+1] = 0.6, 0.8
		got := apply(c.ToModes, apply(c.Rates, apply(c.FromModes, w)))
		got[2*k] -= real(shift * (0.6 + 0.8i))
		got[2*k+1] -= imag(shift * (0.6 + 0.8i))
		if miss := math.Sqrt(dot(got, got)); miss > 5e-14 {
			t.Errorf("mode %d is off by %g", k, miss)
		}
	}
}
