package integrator

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/integrator/internal/vec"
)

// bdf steps by backward differentiation formulas. Its parts are the history,
// which gives the formula and a prediction, the Newton iteration that corrects
// it, and the controller of step and order.
type bdf struct {
	*system
	past     *history
	formula  formula
	newton   newton
	control  controller
	maxOrder int

	started  bool    // past holds a step
	distance float64 // from prediction to correction, in the last attempt
	estimate float64 // of its error, or zero if it failed before the test
}

func newBDF(sys *system, past *history, maxOrder int) *bdf {
	n := len(sys.Y0)
	return &bdf{
		system: sys, past: past, maxOrder: maxOrder,
		newton: newton{system: sys, correction: newVector(n), update: newVector(n)},
	}
}

func (b *bdf) reset() {
	b.control = controller{order: 1, maxOrder: b.maxOrder}
	b.started, b.newton.renewal.usable = false, false
}

func (b *bdf) nextStep() float64 { return b.control.h }

func (b *bdf) attempt(t0, t1 float64, from, to state) (err error) {
	h := t1 - t0
	if !b.started {
		b.past.start(from.y, from.yp, h)
	}
	b.control.h = h
	b.past.coefficients(&b.formula, h, b.control.order)
	for again := true; again; {
		b.past.predict(to.y, to.yp, &b.formula)
		b.distance, again, err = b.newton.solve(t1, b.formula.cj, to)
	}
	b.estimate = b.distance * b.formula.errorConstant()
	if err == nil && b.estimate > 1 {
		return errAccuracy
	}
	return err
}

func (b *bdf) accept(to state, afterFailure bool) (order, degree int) {
	f := &b.formula
	lower2, lower, higher := b.past.advance(to.y, b.newton.correction, b.tol.weights, f)
	b.started = true
	b.control.accepted(differences{
		lower2: b.tol.rms(lower2) * f.evenSteps(f.order-1),
		lower:  b.tol.rms(lower) * f.evenSteps(f.order),
		own:    b.distance * f.evenSteps(f.order+1),
		higher: b.tol.rms(higher) * f.evenSteps(f.order+2),
	}, afterFailure)
	return f.order, f.order
}

func (b *bdf) reject(failures int) { b.control.rejected(b.estimate, failures) }

const (
	maxIterations = 4

	// newtonTolerance bounds the error left by the iteration, in tolerances.
	// The next prediction amplifies it up to 63 times, and any more would pass
	// for truncation error and shorten the steps.
	newtonTolerance = 0.03

	// negligible is an update too small to matter even if convergence is
	// slow. An iteration that stalls there has met rounding noise in F.
	negligible = 3e-5

	maxRate     = 0.9 // of an iteration that counts as converging
	maxMismatch = 0.3 // beyond which the matrix is renewed untried
)

// newton solves the corrector equation F(t, y + e, y' + cj e) = 0 for the
// correction e, and keeps a factored matrix for as long as that pays.
type newton struct {
	*system
	correction []float64
	update     []float64 // holds a residual, then the update that it gives

	cj      float64 // for which the factors were made
	renewal renewal
}

// solve corrects the prediction in trial, and returns the norm of the
// correction. A failure is worth a retry if the factors were old.
func (n *newton) solve(t, cj float64, trial state) (norm float64, worthRetry bool, err error) {
	clear(n.correction)
	n.liftNegatives(trial, cj, 1)
	if err := n.residual(n.update, t, trial); err != nil {
		return 0, false, err
	}
	fresh := !n.renewal.usable || n.mismatch(cj) > maxMismatch
	if fresh {
		err = n.refresh(t, cj, trial)
	}
	if err == nil {
		norm, err = n.iterate(t, cj, trial)
	}
	worthRetry = n.renewal.conclude(err, fresh)
	if fresh && err == errDiverged && n.renewal.failures == 2 {
		// Rounding in the differences, unlike curvature, outlasts a shorter step.
		n.renewal.coarse = coarseMatrices
	}
	return norm, worthRetry, err
}

// mismatch is the rate of convergence that the change in cj alone would cause.
func (n *newton) mismatch(cj float64) float64 { return math.Abs((cj - n.cj) / (cj + n.cj)) }

// refresh forms and factors the matrix at a point whose residual is n.update.
func (n *newton) refresh(t, cj float64, at state) error {
	return n.renewal.renew(n.system, n.update, n.matrixCost(), func(coarseness float64) error {
		if err := n.jacobian(t, cj, at, n.update, coarseness); err != nil {
			return err
		}
		n.cj = cj
		return n.solver.factor(&n.matrix.stored, n.scale, n)
	})
}

func (n *newton) borderProduct(dst, x []float64) error { return n.borderTimes(dst, x, n.cj) }

// iterate makes modified Newton iterations from the residual in n.update.
//
// It measures the rate of convergence every time, which takes two iterations.
// Stopping after one, on the strength of an earlier step's rate, saves little:
// at order 5 it is unstable for rates above a few per cent, and it accepts a
// wrong answer whenever the Jacobian has changed suddenly.
func (n *newton) iterate(t, cj float64, trial state) (float64, error) {
	// The right scaling for an old cj is 1 in stiff components and the ratio
	// of the two in the others. This lies between.
	scaling := 2 * n.cj / (cj + n.cj)
	var first, previous float64
	for count := 1; ; count++ {
		if err := n.solver.solve(n.update, n); err != nil {
			return 0, err
		}
		sumUpdate, sumCorrection := vec.Correct(padded(trial.y), padded(trial.yp), padded(n.correction),
			padded(n.update), padded(n.tol.weights), -scaling, cj)
		size, norm := n.tol.rms(sumUpdate), n.tol.rms(sumCorrection)
		if !finite(size) {
			return 0, errResidual
		}
		deficit := n.liftNegatives(trial, cj, scaling)
		if deficit > 0 {
			size, norm = scaling*n.tol.norm(n.update), n.tol.norm(n.correction)
		}
		rate := 1.0
		if count == 1 {
			first = size
		} else {
			rate = size / previous
		}
		// Coupled components can make one small update exceed the one before.
		excused := count == 1 || count == 2 && n.renewal.age == 0 && size < 1
		stalled := count == maxIterations || rate >= maxRate && !excused
		done := closeEnough(rate, size)
		if !done && (size <= 4*n.tol.rounding || stalled && size <= negligible) {
			// What is left is rounding noise, unless the matrix is to blame.
			if size > first/2 {
				if err := n.checkResponse(t, cj, trial, size); err != nil {
					return 0, err
				}
			}
			done = true
		}
		if done {
			if deficit > maxDeficit {
				return 0, errNegative
			}
			n.renewal.account(count)
			return norm, nil
		}
		if stalled {
			return 0, errDiverged
		}
		previous = size
		if err := n.residual(n.update, t, trial); err != nil {
			return 0, err
		}
	}
}

// liftNegatives moves the trial point's NonNegative components up to zero, and
// takes that out of the update, which was applied with the given scaling. It
// returns the longest move, in tolerances.
func (n *newton) liftNegatives(trial state, cj, scaling float64) (deficit float64) {
	for _, i := range n.NonNegative {
		if d := -trial.y[i]; d > 0 {
			trial.y[i] = 0
			trial.yp[i] += cj * d
			n.correction[i] += d
			n.update[i] -= d / scaling
			deficit = max(deficit, d*n.tol.weights[i])
		}
	}
	return deficit
}

// closeEnough reports whether the updates that would follow one of this size,
// shrinking at this rate, add up to less than the tolerance.
func closeEnough(rate, size float64) bool {
	return rate < maxRate && rate*size <= (1-rate)*newtonTolerance
}

// checkResponse tests the factors after an update too small to give a rate. A
// matrix much stiffer than the true one makes every update small, so they must
// show that they can undo a larger move in the same direction.
func (n *newton) checkResponse(t, cj float64, at state, size float64) error {
	if n.renewal.age == 0 && n.Jacobian == nil {
		return nil // they have just been measured
	}
	length := 100 * max(size, n.tol.rounding)
	move := floats.ScaleTo(n.increment, -length/size, n.update)
	n.turnFromZero(move, at.y)
	floats.AddScaledTo(n.moved.y, at.y, 1, move)
	floats.AddScaledTo(n.moved.yp, at.yp, cj, move)
	if err := n.residual(n.update, t, n.moved); err != nil {
		return err
	}
	if err := n.solver.solve(n.update, n); err != nil {
		return err
	}
	floats.Sub(n.update, move)
	if !(n.tol.norm(n.update) < maxRate*length) {
		return errDiverged
	}
	return nil
}
