package integrator

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/integrator/internal/lu"
)

// sqrtEps balances rounding against curvature in a one-sided difference.
const sqrtEps = 0x1p-26

// chooseIncrements sizes the differences in y.
//
// An increment is normally the tolerance, but a small part of y at most: one
// that dwarfs a trace concentration sees curvature, and the Newton iteration
// then stalls unnoticed. An increment that short may be lost in an equation
// with large terms. A coarseness of 1 or more guards against that instead, and
// is the least increment, in tolerances.
func (s *system) chooseIncrements(at state, cj, coarseness float64) {
	floor, reach := min(max(1e6*s.tol.rounding, 1e-6), 1), 0.0
	if coarseness > 0 {
		floor, reach = coarseness, sqrtEps*floats.Norm(at.y, math.Inf(1))
	}
	for i, y := range at.y {
		size, tol := math.Abs(y), s.scale[i]
		if cj != 0 {
			size = max(size, math.Abs(at.yp[i]/cj))
		}
		d := max(sqrtEps*size, min(1e-4*size, tol), floor*tol, min(reach, 1e4*tol))
		if s.tol.custom != nil {
			// The distance from zero may say nothing of the scale on which F varies.
			d = max(min(d, tol), floor*tol, 4*eps*size)
		}
		if y < 0 {
			d = -d // away from zero, where F's domain may end
		}
		s.increment[i] = (y + d*s.jitter(i)) - y
	}
}

// differences sets m to cy dF/dy + cyp dF/dy' by one-sided differences, using
// s.increment. Columns that share no row are found together (Curtis, Powell
// and Reid, 1974).
func (s *system) differences(m *lu.Matrix, t float64, at state, r []float64, cy, cyp float64) error {
	s.moved.set(at)
	for _, g := range s.groups {
		err := s.moveGroup(g, t, at, cy, cyp)
		if err != nil && recoverable(err) {
			// The point may lie at the edge of F's domain: look the other way.
			for j := g.First; j < g.End; j += g.Stride {
				s.increment[j] = -s.increment[j]
			}
			if cy != 0 {
				s.turnFromZero(s.increment, at.y)
			}
			err = s.moveGroup(g, t, at, cy, cyp)
		}
		if err != nil {
			return err
		}
		floats.Sub(s.movedResidual, r)
		m.SetGroup(g, s.movedResidual, s.increment)
		if s.sketched() {
			s.sketch(m, g, s.movedResidual)
		}
	}
	return nil
}

// moveGroup evaluates the residual with a group of components moved.
func (s *system) moveGroup(g lu.Group, t float64, at state, cy, cyp float64) error {
	for j := g.First; j < g.End; j += g.Stride {
		s.moved.y[j] += cy * s.increment[j]
		s.moved.yp[j] += cyp * s.increment[j]
	}
	s.stats.JacobianResiduals++
	err := s.call(s.movedResidual, t, s.moved)
	for j := g.First; j < g.End; j += g.Stride {
		s.moved.y[j], s.moved.yp[j] = at.y[j], at.yp[j]
	}
	if err == nil && firstNotFinite(s.movedResidual) >= 0 {
		return errResidual
	}
	return err
}

// slopeJacobian sets a to dF/dy', using spare and s.matrix as work space.
//
// At the start nothing tells the scale of y', and too short a difference would
// pass a stiff component off as algebraic. But F is nearly always linear in y',
// and then the longest difference that F can take gives the answer exactly.
// It returns that length, or zero if F is curved.
func (s *system) slopeJacobian(a, spare *lu.Matrix, t float64, at state, r []float64) (float64, error) {
	// A length of zero asks for an ordinary, short difference.
	probe := func(m *lu.Matrix, length float64) error {
		for i, v := range at.yp {
			s.increment[i] = cmp.Or(length, 1e-6*math.Abs(v), 1e-6) * s.jitter(i)
		}
		return s.differences(m, t, at, r, 0, 1)
	}
	size := max(floats.Norm(r, math.Inf(1)), floats.Norm(at.yp, math.Inf(1)))
	for _, length := range [...]float64{min(max(1e20*size, 1e150), 1e305), 1e60, 1e20, 1e8} {
		err := probe(a, length)
		if err == nil {
			err = probe(spare, -length/2)
		}
		if err == nil && !floats.EqualFunc(a.Data, spare.Data, sameSlope) {
			length = 0
			err = probe(&s.matrix.stored, 0)
			if err == nil {
				mendCurved(a, spare, &s.matrix.stored)
			}
		}
		if !recoverable(err) {
			return length, err
		}
	}
	return 0, probe(a, 0)
}

func sameSlope(x, y float64) bool { return math.Abs(x-y) <= sqrtEps*math.Abs(x) }

// mendCurved replaces the entries of a on which two long differences disagree
// by those of a short one.
func mendCurved(a, other, short *lu.Matrix) {
	for i, v := range a.Data {
		if !sameSlope(v, other.Data[i]) {
			a.Data[i] = short.Data[i]
		}
	}
	// An equation whose slopes all vanish here, or were lost, is not algebraic.
	for i := range a.N {
		if countEntries(a, i) == 0 {
			for _, k := range a.Entries(i) {
				a.Data[k] = other.Data[k]
			}
		}
	}
}
