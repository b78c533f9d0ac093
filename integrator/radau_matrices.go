package integrator

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/integrator/internal/lu"
)

// maxDrift is how far old matrices may be from the truth, in any component.
const maxDrift = 0.3

// refresh linearises F at the predicted end of the step.
func (c *collocation) refresh(t1 float64) error {
	r, cj := c.residuals[stages-1], cmplx.Abs(c.Shifts[0])/c.h
	return c.renewal.renew(c.system, r, c.matrixCost()/2, func(coarseness float64) error {
		if err := c.splitJacobian(c.values, c.slopes, t1, cj, c.end, r, coarseness); err != nil {
			return err
		}
		c.formedFor = c.h
		floats.Scale(1/cmplx.Abs(c.Shifts[0]), c.slopes.Data)
		return c.factor()
	})
}

func (c *collocation) factor() error {
	c.factoredFor = c.h
	for _, m := range c.modes {
		if err := m.factor(c.values, c.slopes, c.formedFor, c.h); err != nil {
			return err
		}
	}
	return nil
}

// checkDrift compares old matrices with F, over a small move in every component.
// Within one long step an equation can lose decades of stiffness. Its updates are
// then all tiny, and neither the iteration nor the error test would notice.
func (c *collocation) checkDrift(t1 float64) error {
	length, rate := max(0.01, 1e3*c.tol.rounding), real(c.Shifts[1])/c.h
	move, miss := c.lastMove, c.movedResidual
	for i, y := range c.end.y {
		move[i] = math.Copysign(length*c.scale[i]*uneven(i), y)
	}
	c.stage.set(c.end)
	if err := c.movedStage(miss, t1, move, rate); err != nil {
		return err
	}
	floats.Sub(miss, c.residuals[stages-1])
	expected := c.stage.y
	c.values.MulVec(expected, move)
	c.slopes.MulVec(c.stage.yp, move)
	floats.AddScaled(expected, rate*c.formedFor, c.stage.yp)
	if err := c.borderTimes(c.solver.sketchedRows(expected), move, rate); err != nil {
		return err
	}
	floats.Sub(miss, expected)
	if _, largest, err := c.modes[1].response(miss); err != nil || largest < maxDrift*length {
		return err
	}
	return errDiverged
}

// movedStage sets r to F at c.stage, once y has made the move, and y' so many
// times that.
func (c *collocation) movedStage(r []float64, t float64, move []float64, rate float64) error {
	c.turnFromZero(move, c.stage.y)
	floats.Add(c.stage.y, move)
	floats.AddScaled(c.stage.yp, rate, move)
	return c.residual(r, t, c.stage)
}

// checkResponse tests a user's Jacobian when the last stage's updates are small but
// have not shrunk. That is rounding noise, unless the Jacobian is much stiffer
// than F, and would then see little of a larger move in the same direction.
func (c *collocation) checkResponse(t1, size float64) error {
	if c.renewal.age > 1 || c.Jacobian == nil {
		return nil // they have just been measured, or compared with F
	}
	length := max(1, 100*c.tol.rounding)
	move := floats.ScaleTo(c.lastMove, length/size, c.lastMove)
	c.evaluate(c.stage, 1)
	if err := c.movedStage(c.residuals[0], t1, move, real(c.Shifts[1])/c.h); err != nil {
		return err
	}
	response, _, err := c.modes[1].response(c.residuals[0])
	if err == nil && response < (1-maxRate)*length {
		return errDiverged
	}
	return err
}

// A mode solves complex systems with the matrix dF/dy + (shift/h) dF/dy'. It
// does so in real arithmetic, with the real and imaginary parts of each unknown
// side by side, which keeps every Structure and its solver.
type mode struct {
	sys     *system
	shift   complex128
	x       []float64 // the right-hand side, then the solution
	matrix  *lu.Matrix
	factors *factors
	scale   []float64
	h       float64   // for which they were made
	part    []float64 // work space for a sketched border
}

func newMode(sys *system, shift complex128) (*mode, error) {
	shape := sys.matrix.stored.Shape
	m, err := newMatrix(shape.Complex())
	if err != nil {
		return nil, err
	}
	return &mode{
		sys: sys, shift: shift, x: newVector(m.N), matrix: m, factors: newFactors(m, sys.sketched()),
		scale: newVector(m.N), part: make([]float64, shape.Border),
	}, nil
}

// factor takes dF/dy, and dF/dy' divided by some step, and prepares for step h.
func (m *mode) factor(values, slopes *lu.Matrix, step, h float64) error {
	m.h = h
	m.matrix.SetComplex(values, slopes, m.shift*complex(step/h, 0))
	for i, s := range m.sys.scale {
		m.scale[2*i], m.scale[2*i+1] = s, s
	}
	return m.factors.factor(m.matrix, m.scale, m)
}

func (m *mode) solve() error { return m.factors.solve(m.x, m) }

// response solves for a real right-hand side. It returns the norm of the
// solution and its largest component, in tolerances.
func (m *mode) response(r []float64) (norm, largest float64, err error) {
	for i, v := range r {
		m.x[2*i], m.x[2*i+1] = v, 0
	}
	if err := m.solve(); err != nil {
		return 0, 0, err
	}
	sum := 0.0
	for i, w := range m.sys.tol.weights {
		re, im := w*m.x[2*i], w*m.x[2*i+1]
		square := re*re + im*im
		sum += square
		if square > largest {
			largest = square
		}
	}
	if math.IsNaN(sum) {
		return 0, 0, errResidual
	}
	return m.sys.tol.rms(sum), math.Sqrt(largest), nil
}

func (m *mode) borderProduct(dst, x []float64) error {
	d := m.sys.direction
	for i := range d.y {
		d.y[i] = math.Abs(x[2*i]) + math.Abs(x[2*i+1])
	}
	length := m.sys.lengthOf(d.y)
	// The imaginary part of a number is the real part of -i times it.
	for k, turn := range [...]complex128{1, -1i} {
		for i := range d.y {
			v := turn * complex(x[2*i], x[2*i+1])
			d.y[i], d.yp[i] = real(v), real(m.shift*v)/m.h
		}
		clear(m.part)
		if err := m.sys.addBorderDerivative(m.part, d, length); err != nil {
			return err
		}
		for b, v := range m.part {
			dst[2*b+k] = v
		}
	}
	return nil
}
