// Package continuation solves F(z) = 0 by Newton's method, and follows a curve of
// solutions by pseudo-arclength. It knows only F and its Jacobian.
package continuation

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Factors are those of a Jacobian.
type Factors interface {
	// Solve replaces a right-hand side by the solution.
	Solve(x []float64)
	// Sign is that of the determinant.
	Sign() float64
}

// A System has as many equations as unknowns.
type System interface {
	Residual(z []float64) ([]float64, error)
	Factor(z []float64) (Factors, error)
}

// ErrDiverges means that Newton's method found no root.
var ErrDiverges = errors.New("the Newton iteration does not converge")

// Newton is the damped method. A step must shorten the next correction that the same
// Jacobian gives, which no scaling of the equations affects (Deuflhard's natural monotonicity).
type Newton struct {
	// Sizes are those of the unknowns. An infinite one is not measured.
	Sizes     []float64
	Tolerance float64
	// MaxIterations limits the corrections, and LeastDamping the share of a correction that is worth taking.
	MaxIterations int
	LeastDamping  float64
}

// keepRate is the contraction down to which a Jacobian is used again.
const keepRate = 0.01

// noisy is the largest correction that is put down to round-off, if it cannot be shortened.
const noisy = 1e-7

// Solve moves z to a root. It returns the relative error that round-off left, if that is above the tolerance.
func (n Newton) Solve(f System, z []float64) (noise float64, err error) {
	r, err := f.Residual(z)
	if err != nil {
		return 0, err
	}
	damping, trial := 1.0, make([]float64, len(z))
	var factors Factors
	for range n.MaxIterations {
		fresh := factors == nil
		if fresh {
			factors, err = f.Factor(z)
			if err != nil {
				return 0, err
			}
		}
		step, size := n.correction(factors, r)
		if size <= n.Tolerance {
			floats.Sub(z, step)
			return 0, nil
		}
		for damping = min(4*damping, 1); ; damping /= 2 {
			floats.AddScaledTo(trial, z, -damping, step)
			r, err = f.Residual(trial)
			if err == nil {
				next, left := n.correction(factors, r)
				if damping == 1 && left <= n.Tolerance {
					floats.SubTo(z, trial, next)
					return 0, nil
				}
				if left <= (1-damping/4)*size || !fresh {
					if left > keepRate*size {
						factors = nil
					}
					break
				}
			}
			if size < noisy {
				return size, nil
			}
			if damping/2 < n.LeastDamping {
				return 0, errors.Join(ErrDiverges, err)
			}
		}
		copy(z, trial)
	}
	return 0, ErrDiverges
}

func (n Newton) correction(factors Factors, r []float64) (step []float64, size float64) {
	step = slices.Clone(r)
	factors.Solve(step)
	return step, math.Sqrt(dot(step, step, n.Sizes))
}

// dot is the inner product in which each unknown is measured against its size.
func dot(a, b, sizes []float64) (sum float64) {
	for i, size := range sizes {
		sum += a[i] / size * (b[i] / size)
	}
	return sum
}
