package integrator

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/integrator/internal/lu"
)

// An operator is a linearisation of F, known by its action.
type operator interface {
	// borderProduct sets dst to the border's rows of the operator times x.
	borderProduct(dst, x []float64) error
}

// factors solve linear systems with an operator, given its matrix.
//
// Differences cannot find the full rows of a border in fewer than n calls of
// F, so there the matrix holds only a sketch. But one difference gives the
// product of those rows with a vector, and that is enough: the matrix's solution
// satisfies the other equations, and is put right in the border's by a
// combination of vectors that leave the others alone (Woodbury's identity).
type factors struct {
	lu.Solver

	// These are nil unless the border is sketched.
	responses [][]float64 // the matrix's solutions for a change in each row of the border
	coupling  *lu.Matrix  // their products with the true rows
	small     lu.Solver
	defect    []float64
	product   []float64
}

func newFactors(m *lu.Matrix, sketched bool) *factors {
	f := &factors{Solver: lu.NewSolver(m)}
	if k := m.Shape.Border; sketched {
		for range k {
			f.responses = append(f.responses, newVector(m.N))
		}
		f.coupling = lu.New(lu.Shape{N: k, Dense: true})
		f.small, f.defect, f.product = lu.NewSolver(f.coupling), newVector(k), newVector(k)
	}
	return f
}

// factor returns ErrSingular, or an error of the operator, if it fails.
func (f *factors) factor(m *lu.Matrix, scale []float64, op operator) error {
	if !f.Factor(m, scale) {
		return ErrSingular
	}
	for b, response := range f.responses {
		row := m.Shape.Core() + b
		clear(response)
		response[row] = rowSize(m, row, scale)
		f.Solve(padded(response))
		if err := op.borderProduct(f.product, response); err != nil {
			return err
		}
		for i, v := range f.product {
			*f.coupling.Entry(i, b) = v
		}
		f.defect[b] = 1 // as the scale of its multiple
	}
	if f.responses != nil && !f.small.Factor(f.coupling, f.defect) {
		return ErrSingular
	}
	return nil
}

// solve overwrites the right-hand side x, from newVector, with the solution.
func (f *factors) solve(x []float64, op operator) error {
	copy(f.defect, f.sketchedRows(x))
	f.Solve(padded(x))
	if f.responses == nil {
		return nil
	}
	if err := op.borderProduct(f.product, x); err != nil {
		return err
	}
	floats.Sub(f.defect, f.product)
	f.small.Solve(padded(f.defect))
	for b, response := range f.responses {
		floats.AddScaled(x, f.defect[b], response)
	}
	return nil
}

// sketchedRows is the part of a product with a matrix that is not the operator's.
func (f *factors) sketchedRows(x []float64) []float64 { return x[len(x)-len(f.responses):] }

// sketched reports whether the matrices hold only a sketch of a border's rows.
func (s *system) sketched() bool { return s.Jacobian == nil && s.matrix.stored.Shape.Border > 0 }

// sketch spreads the change that a group of columns made in each row of the
// border over those columns. That gives the row its size, and a matrix that is
// singular only if it must be. For a group of one it is exact.
func (s *system) sketch(m *lu.Matrix, g lu.Group, change []float64) {
	first, total := s.increment[g.First], 0.0
	for j := g.First; j < g.End; j += g.Stride {
		total += math.Abs(s.increment[j]/first) / s.scale[j]
	}
	for i := m.Shape.Core(); i < m.N; i++ {
		_, row := m.Row(i)
		for j := g.First; j < g.End; j += g.Stride {
			row[j] = change[i] / first / (total * s.scale[j]) * (uneven(j) / uneven(g.First))
		}
	}
}

// uneven is a factor from 1/2 to 1 that follows no pattern in j, so that terms
// which it multiplies do not cancel.
func uneven(j int) float64 {
	x := float64(j) * math.Phi
	x -= math.Floor(x)
	return 1 - x*x/2
}

// jitter scales the increment of column j, unevenly if a border is sketched.
func (s *system) jitter(j int) float64 {
	if s.sketched() {
		return uneven(j)
	}
	return 1
}

// anchor notes where a matrix is formed. A sketched border is multiplied there
// too: rows of different ages would not conserve what F conserves.
func (s *system) anchor(t float64, at state) {
	s.tol.scales(s.scale, at.y)
	if s.sketched() {
		s.anchorTime = t
		s.anchorState.set(at)
	}
}

// lengthOf is the size of a move in y, in units of one that suits a difference.
func (s *system) lengthOf(move []float64) (length float64) {
	for i, v := range move {
		reach := s.scale[i]
		if s.tol.custom == nil {
			reach = max(reach, sqrtEps*math.Abs(s.anchorState.y[i]))
		}
		length = max(length, math.Abs(v)/reach)
	}
	return length
}

// borderTimes sets dst to the border's rows of dF/dy + cj dF/dy', times x.
func (s *system) borderTimes(dst, x []float64, cj float64) error {
	if len(dst) == 0 {
		return nil
	}
	clear(dst)
	return s.addBorderDerivative(dst, state{x, floats.ScaleTo(s.direction.yp, cj, x)}, s.lengthOf(x))
}

// addBorderDerivative adds to dst the border's rows of dF/dy dy + dF/dy' dy',
// by a difference over 1/length of the direction. Each component of y is moved
// on the side that takes it away from zero, where F's domain may end.
func (s *system) addBorderDerivative(dst []float64, direction state, length float64) error {
	if length == 0 {
		return nil
	}
	if !finite(length) {
		return errResidual
	}
	onSide := func(r []float64, side float64) error {
		s.moved.set(s.anchorState)
		for i, y := range s.anchorState.y {
			if outward := (direction.y[i] < 0) == (y < 0); outward == (side > 0) {
				s.moved.y[i] += side * direction.y[i] / length
				s.moved.yp[i] += side * direction.yp[i] / length
			}
		}
		s.stats.JacobianResiduals++
		return s.call(r, s.anchorTime, s.moved)
	}
	ahead, behind := s.sides[0], s.sides[1]
	if err := onSide(ahead, 1); err != nil {
		return err
	}
	if err := onSide(behind, -1); err != nil {
		return err
	}
	for b := range dst {
		i := len(ahead) - len(dst) + b
		dst[b] += length * (ahead[i] - behind[i])
	}
	if firstNotFinite(dst) >= 0 {
		return errResidual
	}
	return nil
}
