package integrator

import (
	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/integrator/internal/lu"
)

// state is a solution and its slope, in vectors from newVector.
type state struct{ y, yp []float64 }

func newState(n int) state { return state{newVector(n), newVector(n)} }

func (s state) set(from state) {
	copy(s.y, from.y)
	copy(s.yp, from.yp)
}

// system evaluates a problem's residual and its derivatives, and counts the work.
type system struct {
	Problem
	clock  clock
	tol    tolerance
	stats  Stats
	matrix Matrix
	solver *factors
	groups []lu.Group // of columns, for differences
	scale  []float64  // of the unknowns, when the matrix was last formed

	// Work space for differences.
	moved         state
	movedResidual []float64
	increment     []float64

	// Work space for a sketched border.
	anchorTime  float64
	anchorState state
	direction   state
	sides       [2][]float64
}

func newSystem(p Problem, settings *Settings) (*system, error) {
	n := len(p.Y0)
	shape, err := shapeOf(p.Structure, n)
	if err != nil {
		return nil, err
	}
	m, err := newMatrix(shape)
	if err != nil {
		return nil, err
	}
	s := &system{
		Problem: p, tol: newTolerance(settings, n), matrix: Matrix{stored: *m}, groups: m.Groups(),
		scale: newVector(n), moved: newState(n), movedResidual: newVector(n), increment: newVector(n),
	}
	s.solver = newFactors(m, s.sketched())
	if s.sketched() {
		s.anchorState = newState(n)
		s.direction, s.sides = newState(n), [2][]float64{newVector(n), newVector(n)}
	}
	return s, nil
}

func (s *system) residual(r []float64, t float64, at state) error {
	s.stats.Residuals++
	return s.call(r, t, at)
}

// call is residual, uncounted.
func (s *system) call(r []float64, t float64, at state) error {
	return s.Residual(exposed(r), s.clock.label(t), exposed(at.y), exposed(at.yp))
}

// jacobian sets s.matrix to dF/dy + cj dF/dy' at a point whose residual is r.
// Differences are as coarse as chooseIncrements describes.
func (s *system) jacobian(t, cj float64, at state, r []float64, coarseness float64) error {
	s.stats.Jacobians++
	s.anchor(t, at)
	if s.Jacobian == nil {
		s.chooseIncrements(at, cj, coarseness)
		return s.differences(&s.matrix.stored, t, at, r, 1, cj)
	}
	return s.callJacobian(t, cj, at)
}

// splitJacobian is like jacobian, but sets values to dF/dy and slopes to cj dF/dy'.
func (s *system) splitJacobian(values, slopes *lu.Matrix, t, cj float64, at state, r []float64, coarseness float64) error {
	s.stats.Jacobians++
	s.anchor(t, at)
	if s.Jacobian == nil {
		s.chooseIncrements(at, cj, coarseness)
		if err := s.differences(values, t, at, r, 1, 0); err != nil {
			return err
		}
		return s.differences(slopes, t, at, r, 0, cj)
	}
	if err := s.callJacobian(t, 0, at); err != nil {
		return err
	}
	copy(values.Data, s.matrix.stored.Data)
	err := s.callJacobian(t, cj, at)
	floats.SubTo(slopes.Data, s.matrix.stored.Data, values.Data)
	return err
}

func (s *system) callJacobian(t, cj float64, at state) error {
	clear(s.matrix.stored.Data)
	if err := s.Jacobian(&s.matrix, s.clock.label(t), cj, exposed(at.y), exposed(at.yp)); err != nil {
		return err
	}
	return s.matrix.err
}

// matrixCost is the time to form and factor a matrix, in Newton iterations.
// It is a rough count and not a measurement, so that results are repeatable.
func (s *system) matrixCost() float64 {
	width := float64(len(s.groups))
	form := 0.7 * width
	if s.Jacobian != nil {
		form = min(form, 3+width/6)
	}
	return form + s.solver.Cost()/3
}

// turnFromZero reverses the parts of a move from y that would make a
// NonNegative component negative.
func (s *system) turnFromZero(move, y []float64) {
	for _, i := range s.NonNegative {
		if y[i]+move[i] < 0 {
			move[i] = -move[i]
		}
	}
}
