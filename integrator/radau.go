package integrator

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/integrator/internal/lu"
	"github.com/movingmesh/movingmesh/integrator/internal/vec"
	"github.com/movingmesh/movingmesh/integrator/radau"
)

const (
	stages = radau.Stages

	radauTarget     = 0.4 // the error that steps aim at
	radauIterations = 7

	// radauTolerance bounds the error left by the iteration. It is far below a
	// tolerance, since so is the error at the end of a step.
	radauTolerance = 0.003

	// farthest is where in a step a polynomial through the start and the nodes
	// strays most from a smooth function.
	farthest = 0.62
)

// collocation steps by Radau IIA (Hairer and Wanner, Solving Ordinary
// Differential Equations II, section IV.8): it finds the polynomial through y0
// that satisfies F = 0 at the four nodes. The unknowns are its increments z.
//
// In the eigenvectors of the tableau, Newton's equations for z fall apart into
// two complex systems, with the matrices dF/dy + (shift/h) dF/dy'.
type collocation struct {
	*system
	radau.Coefficients
	past *history

	t0, h     float64
	table     []float64 // y0, then z for each stage, as rows for vec.Combine
	predicted []float64 // zeros, then the rows of past that are extrapolated
	z         [stages][]float64
	residuals [stages][]float64
	stage     state     // work space
	end       state     // at the last stage, where F is linearised
	lastMove  []float64 // the last stage's part of the latest update

	values, slopes *lu.Matrix // dF/dy, and dF/dy' divided by formedFor
	modes          [stages / 2]*mode
	formedFor      float64 // the size of step
	factoredFor    float64
	renewal        renewal

	degree       int     // of the polynomial in past, or zero if there is none
	next         float64 // the size of the next step
	estimate     float64 // of the last attempt's error, or zero if it failed sooner
	lastH, lastE float64 // the size and estimate of the last accepted step
}

func newCollocation(sys *system, past *history) (*collocation, error) {
	n := len(sys.Y0)
	c := &collocation{
		system: sys, Coefficients: radau.Tableau(), past: past,
		table: make([]float64, (stages+1)*past.stride), stage: newState(n), lastMove: newVector(n),
		predicted: make([]float64, (stages+1)*past.stride),
		values:    sys.matrix.stored.Like(), slopes: sys.matrix.stored.Like(),
	}
	for i := range stages {
		c.z[i], c.residuals[i] = c.table[(i+1)*past.stride:][:n], newVector(n)
	}
	var err error
	for k, shift := range c.Shifts {
		if c.modes[k], err = newMode(sys, shift); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c *collocation) reset() { c.degree, c.next, c.lastH, c.renewal.usable = 0, 0, 0, false }

func (c *collocation) nextStep() float64 { return c.next }

func (c *collocation) attempt(t0, t1 float64, from, to state) (err error) {
	c.t0, c.h, c.next, c.estimate, c.end = t0, t1-t0, t1-t0, 0, to
	if c.degree == 0 {
		c.past.start(from.y, from.yp, c.h)
	}
	for again := true; again; {
		c.predict(from.y)
		again, err = c.correct(t1)
	}
	if err != nil {
		return err
	}
	c.evaluate(to, 1)
	c.estimate, err = c.estimateError()
	if err == nil && c.estimate > 1 {
		return errAccuracy
	}
	return err
}

// predict starts z from the last step's polynomial. Extrapolation would magnify
// a thousandfold what Newton's method left undone, so it drops the last terms of
// a component while they are small enough to be that.
func (c *collocation) predict(y0 []float64) {
	copy(c.table, y0)
	degree, stride := max(c.degree, 1), c.past.stride
	terms := c.predicted[:(degree+1)*stride]
	copy(terms[stride:], c.past.table[stride:])
	for i, w := range c.tol.weights {
		for k := degree*stride + i; k >= stride && math.Abs(terms[k])*w < 30*radauTolerance; k -= stride {
			terms[k] = 0
		}
	}
	for k := 0; k < stages; k += 2 {
		a, _ := c.past.basis(degree, c.Nodes[k]*c.h)
		b, _ := c.past.basis(degree, c.Nodes[k+1]*c.h)
		vec.Combine(c.z[k][:stride], c.z[k+1][:stride], terms, a[:degree+1], b[:degree+1])
	}
	for _, i := range c.NonNegative {
		for _, z := range c.z {
			z[i] = max(z[i], -y0[i])
		}
	}
}

// evaluate sets at to the polynomial's state, a fraction theta through the step.
func (c *collocation) evaluate(at state, theta float64) {
	value, rate := c.Weights(theta)
	a, b := [stages + 1]float64{1}, [stages + 1]float64{}
	for j := range stages {
		a[j+1], b[j+1] = value[j], rate[j]/c.h
	}
	vec.Combine(padded(at.y), padded(at.yp), c.table, a[:], b[:])
	clipNegatives(at.y, c.NonNegative)
}

// defect sets r to F on the polynomial, before the step's end.
func (c *collocation) defect(r []float64, theta float64) error {
	c.evaluate(c.stage, theta)
	return c.residual(r, c.t0+theta*c.h, c.stage)
}

// stageResiduals evaluates F at the nodes.
func (c *collocation) stageResiduals(t1 float64) error {
	for i, node := range c.Nodes[:stages-1] {
		if err := c.defect(c.residuals[i], node); err != nil {
			return err
		}
	}
	c.evaluate(c.end, 1)
	return c.residual(c.residuals[stages-1], t1, c.end)
}

// correct solves for z. A failure is worth a retry if the matrices were old.
func (c *collocation) correct(t1 float64) (worthRetry bool, err error) {
	if err := c.stageResiduals(t1); err != nil {
		return false, err
	}
	fresh := !c.renewal.usable || c.h/c.formedFor < 1e-3 // a short step magnifies the rounding of slopes
	switch {
	case fresh:
		err = c.refresh(t1)
	case math.Abs(c.h/c.factoredFor-1) > 1e-6:
		err = c.factor()
	}
	if err == nil && !fresh {
		err = c.checkDrift(t1)
	}
	if err == nil {
		err = c.iterate(t1)
	}
	worthRetry = c.renewal.conclude(err, fresh)
	if fresh && err == errDiverged {
		// Long steps fail often, so rounding in the differences is suspected only
		// now and then, and longer ones are kept only while they work.
		c.renewal.coarse = 0
		if c.renewal.failures%4 == 0 {
			c.renewal.coarse = coarseMatrices
		}
	}
	return worthRetry, err
}

// iterate makes simplified Newton iterations, from the stages' residuals. As
// for BDF, it measures the rate of convergence every time.
func (c *collocation) iterate(t1 float64) error {
	var previous, earlier, previousAtEnd float64
	for count := 1; ; count++ {
		size, deficit, err := c.update()
		if err != nil {
			return err
		}
		rate, atEnd := 1.0, c.tol.rms(vec.SumOfSquares(padded(c.lastMove), padded(c.tol.weights)))
		if count > 1 {
			rate = size / previous
		}
		// A good rate for the whole may hide a slow part, which must then be small.
		done := rate < maxRate && size < 0.3 && rate*size <= (1-rate)*radauTolerance
		if done {
			if done, err = c.holdsAtEnd(t1); err != nil {
				return err
			}
		}
		// Coupled components can keep one update as large as the one before.
		stalled := count == radauIterations || rate > 3 && size > 1 || count > 2 && size >= maxRate*earlier
		switch {
		case done || size <= 4*c.tol.rounding || stalled && size <= negligible:
			if deficit > maxDeficit {
				return errNegative
			}
			c.renewal.account(count)
			if atEnd > previousAtEnd/2 {
				return c.checkResponse(t1, atEnd)
			}
			return nil
		case stalled:
			return errDiverged
		}
		previous, earlier, previousAtEnd = size, previous, atEnd
		if err := c.stageResiduals(t1); err != nil {
			return err
		}
	}
}

// holdsAtEnd tests that F = 0 where the next step will start. A rate can flatter,
// and no later step, however short, could make up for an algebraic equation.
func (c *collocation) holdsAtEnd(t1 float64) (bool, error) {
	c.evaluate(c.end, 1)
	if err := c.residual(c.residuals[0], t1, c.end); err != nil {
		return false, err
	}
	size, _, err := c.modes[1].response(c.residuals[0])
	return size <= 0.1, err
}

// update makes one Newton step in z. It returns the size of the step, and how
// far below zero it would have taken a NonNegative component.
func (c *collocation) update() (size, deficit float64, err error) {
	move, weights := c.lastMove, c.tol.weights
	n := len(move)
	r0, r1, r2, r3 := c.residuals[0][:n], c.residuals[1][:n], c.residuals[2][:n], c.residuals[3][:n]
	for k, m := range c.modes {
		re, im, x := &c.ToModes[2*k], &c.ToModes[2*k+1], m.x
		for i := range n {
			a, b, c, d := r0[i], r1[i], r2[i], r3[i]
			x[2*i], x[2*i+1] = re[0]*a+re[1]*b+re[2]*c+re[3]*d, im[0]*a+im[1]*b+im[2]*c+im[3]*d
		}
		if err := m.solve(); err != nil {
			return 0, 0, err
		}
	}
	u, v, sum := c.modes[0].x[:2*n], c.modes[1].x[:2*n], 0.0
	for j, z := range c.z {
		f0, f1, f2, f3 := c.FromModes[j][0], c.FromModes[j][1], c.FromModes[j][2], c.FromModes[j][3]
		for i := range move {
			move[i] = -(f0*u[2*i] + f1*u[2*i+1] + f2*v[2*i] + f3*v[2*i+1])
		}
		for _, i := range c.NonNegative {
			if d := -(c.table[i] + z[i] + move[i]); d > 0 {
				move[i] += d
				deficit = max(deficit, d*weights[i])
			}
		}
		floats.Add(z, move)
		sum += vec.SumOfSquares(padded(move), padded(weights))
	}
	size = c.tol.rms(sum / stages)
	if !finite(size) {
		return 0, 0, errResidual
	}
	return size, deficit, nil
}

// estimateError passes the polynomial's defect through a Newton matrix, which
// gives the change in y that would remove it. This is of order 4, as is the
// polynomial; the step's end is usually far more accurate.
//
// The defect at the start, which is the classical choice, also sees a jump in F
// before the first node. But it says nothing of a stiff or algebraic component,
// which is right at every node however long the step. The defect between nodes
// keeps those right for interpolation and events too.
func (c *collocation) estimateError() (estimate float64, err error) {
	for _, theta := range [...]float64{0, farthest} {
		if err := c.defect(c.residuals[0], theta); err != nil {
			return 0, err
		}
		size, _, err := c.modes[1].response(c.residuals[0])
		if err != nil {
			return 0, err
		}
		estimate = max(estimate, size)
	}
	return estimate, nil
}

func (c *collocation) accept(to state, afterFailure bool) (order, degree int) {
	c.past.interpolate(to.y, c.z[:], c.Nodes[:], c.h)
	c.degree = stages

	estimate := max(c.estimate, 1e-20)
	ratio := math.Pow(radauTarget/estimate, 1.0/(stages+1))
	if c.lastH != 0 {
		// Gustafsson's prediction: steps that have had to shrink will go on doing so.
		trend := c.h / c.lastH * math.Pow(max(c.lastE, 0.01)/estimate, 1.0/(stages+1))
		ratio *= min(trend, 1)
	}
	switch {
	case estimate == 1e-20:
		ratio = 2 // nothing happens yet, so do not leap over what may
	case ratio > 0.95 && ratio < 1.15:
		ratio = 1 // which spares the factors
	}
	if afterFailure {
		ratio = min(ratio, 1)
	}
	c.lastH, c.lastE, c.next = c.h, estimate, c.h*min(max(ratio, 0.2), 8)
	return 2*stages - 1, stages
}

func (c *collocation) reject(failures int) {
	ratio := 0.25
	switch {
	case failures > 6:
		ratio = 0.01
	case failures == 1 && c.estimate > 1:
		ratio = max(math.Pow(radauTarget/c.estimate, 1.0/(stages+1)), 0.1)
	case failures == 1:
		ratio = 0.5
	}
	c.next, c.lastH = c.h*ratio, 0
}
