// Package radau holds the coefficients of the Radau IIA method with four
// stages: collocation of order 7, L-stable and stiffly accurate (Hairer and
// Wanner, Solving Ordinary Differential Equations II, sections IV.5 and IV.8).
//
// It is for those who write their own Newton iteration. To solve an equation
// with the method, use package integrator.
package radau

import (
	"math/big"
	"sync"

	"gonum.org/v1/gonum/mat"
)

// Stages is the number of stages.
const Stages = 4

// Coefficients describe a step of size h from (t0, y0) in terms of the stage
// increments z[i] = y(t0 + Nodes[i] h) - y0.
type Coefficients struct {
	// Nodes are the collocation points, in increasing order. The last is 1.
	Nodes [Stages]float64

	// Rates is the inverse of Butcher's matrix A: at node i, h y' is the sum
	// over j of Rates[i][j] z[j].
	Rates [Stages][Stages]float64

	// Shifts holds one of each conjugate pair of eigenvalues of Rates, that
	// with a positive imaginary part.
	Shifts [Stages / 2]complex128

	// ToModes takes z to (Re w[0], Im w[0], Re w[1], Im w[1]), where Rates
	// multiplies w[k] by Shifts[k]. FromModes is its inverse.
	ToModes, FromModes [Stages][Stages]float64
}

// Tableau returns the coefficients, which are computed on the first call.
func Tableau() Coefficients { return tableau() }

// Weights gives the collocation polynomial at t0 + theta h: y is y0 plus the
// sum of value[j] z[j], and h y' is the sum of rate[j] z[j].
func (c *Coefficients) Weights(theta float64) (value, rate [Stages]float64) {
	for j, node := range c.Nodes {
		// Lagrange's polynomial on 0 and the nodes, and the product rule.
		product, slope, atNode := theta, 1.0, node
		for k, other := range c.Nodes {
			if k != j {
				slope = slope*(theta-other) + product
				product *= theta - other
				atNode *= node - other
			}
		}
		value[j], rate[j] = product/atNode, slope/atNode
	}
	return value, rate
}

var tableau = sync.OnceValue(func() Coefficients {
	// The nodes are the zeros of the third derivative of x³ (x-1)⁴.
	nodal := polynomial{0, 0, 0, 1, -4, 6, -4, 1}.derivative().derivative().derivative()
	var c Coefficients
	for i, guess := range [Stages]complex128{0.1, 0.4, 0.8, 1} {
		c.Nodes[i] = real(nodal.zeroNear(guess))
	}
	for i, node := range c.Nodes {
		_, c.Rates[i] = c.Weights(node)
	}

	// An eigenvector holds the values of a polynomial p with p(0) = 0 for
	// which p' - shift p vanishes at the nodes. So p is the sum over k of the
	// k-th derivative of nodal times shift^(4-k), and p(0) = 0 fixes the shifts.
	var derivatives [Stages + 1]polynomial
	for k, d := 0, nodal; k <= Stages; k, d = k+1, d.derivative() {
		derivatives[Stages-k] = d
	}
	inShift := func(x float64) polynomial {
		p := make(polynomial, Stages+1)
		for power, d := range derivatives {
			p[power] = real(d.at(complex(x, 0)))
		}
		return p
	}
	for k, guess := range [Stages / 2]complex128{3 + 5i, 5 + 2i} {
		shift := inShift(0).zeroNear(guess)
		c.Shifts[k] = shift
		last := inShift(1).at(shift)
		for i, node := range c.Nodes {
			v := inShift(node).at(shift) / last
			c.FromModes[i][2*k], c.FromModes[i][2*k+1] = real(v), -imag(v)
		}
	}
	c.ToModes = inverse(c.FromModes)
	return c
})

func inverse(a [Stages][Stages]float64) (inv [Stages][Stages]float64) {
	m := mat.NewDense(Stages, Stages, nil)
	for i := range a {
		m.SetRow(i, a[i][:])
	}
	if err := m.Inverse(m); err != nil {
		panic(err) // Eigenvectors of distinct eigenvalues are independent.
	}
	for i := range inv {
		mat.Row(inv[i][:], i, m)
	}
	return inv
}

// polynomial lists coefficients from the constant upward.
type polynomial []float64

func (p polynomial) derivative() polynomial {
	var d polynomial
	for k := 1; k < len(p); k++ {
		d = append(d, float64(k)*p[k])
	}
	return d
}

// at evaluates p in extended precision, since its terms cancel near a zero.
func (p polynomial) at(z complex128) complex128 {
	wide := func() *big.Float { return new(big.Float).SetPrec(128) }
	x, y := big.NewFloat(real(z)), big.NewFloat(imag(z))
	re, im, reY, imY := wide(), wide(), wide(), wide()
	for k := len(p) - 1; k >= 0; k-- {
		reY.Mul(re, y)
		imY.Mul(im, y)
		re.Mul(re, x).Sub(re, imY).Add(re, big.NewFloat(p[k]))
		im.Mul(im, x).Add(im, reY)
	}
	a, _ := re.Float64()
	b, _ := im.Float64()
	return complex(a, b)
}

// zeroNear applies Newton's method to a guess that is right to one digit.
func (p polynomial) zeroNear(z complex128) complex128 {
	const iterations = 6
	slope := p.derivative()
	for range iterations {
		z -= p.at(z) / slope.at(z)
	}
	return z
}
