package integrator

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/integrator/internal/vec"
)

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

	// maxLifetime retires factors that still seem good, after this many solves
	// for each iteration that new ones would cost. A norm can hide one
	// component that no longer converges.
	maxLifetime = 10

	// coarseMatrices is how many difference Jacobians take long increments
	// once short ones have come under suspicion.
	coarseMatrices = 10
)

// newton solves the corrector equation F(t, y + e, y' + cj e) = 0 for the
// correction e, and keeps a factored matrix for as long as that pays.
type newton struct {
	*system
	t          float64
	trial      state
	correction []float64
	update     []float64 // holds a residual, then the update that it gives

	usable bool    // the factors may be tried
	cj     float64 // for which they were made
	age    int     // solves with them
	spent  float64 // on them and those solves, in iterations

	failures int // in a row, with new factors
	coarse   int // matrices still to be made with long increments
}

// solve corrects the prediction in trial, and returns the norm of the
// correction. A failure is worth a retry if the factors were old.
func (n *newton) solve(t, cj float64, trial state) (norm float64, worthRetry bool, err error) {
	n.t, n.trial = t, trial
	clear(n.correction)
	n.liftNegatives(trial, cj, 1)
	if err := n.residual(n.update, t, trial); err != nil {
		return 0, false, err
	}
	fresh := !n.usable || n.mismatch(cj) > maxMismatch
	if fresh {
		err = n.refresh(t, cj, trial)
	}
	if err == nil {
		norm, err = n.iterate(t, cj, trial)
	}
	if err == nil {
		n.failures = 0
		return norm, false, nil
	}
	n.usable = false
	if fresh && err == errDiverged {
		// Rounding in the differences, unlike curvature, outlasts a shorter step.
		if n.failures++; n.failures == 2 {
			n.coarse = coarseMatrices
		}
	}
	return 0, !fresh && recoverable(err), err
}

// mismatch is the rate of convergence that the change in cj alone would cause.
func (n *newton) mismatch(cj float64) float64 { return math.Abs((cj - n.cj) / (cj + n.cj)) }

// refresh forms and factors the matrix at a point whose residual is n.update.
func (n *newton) refresh(t, cj float64, at state) error {
	if firstNotFinite(n.update) >= 0 {
		return errResidual
	}
	err := n.factor(t, cj, at)
	if err == ErrSingular && n.Jacobian == nil && n.coarse == 0 {
		n.coarse = 1 // a difference may have been lost to rounding
		err = n.factor(t, cj, at)
	}
	n.coarse = max(n.coarse-1, 0)
	if err != nil {
		return err
	}
	n.usable, n.age, n.spent = true, 0, n.matrixCost()
	return nil
}

func (n *newton) factor(t, cj float64, at state) error {
	if err := n.jacobian(t, cj, at, n.update, float64(min(n.coarse, 1))); err != nil {
		return err
	}
	n.cj = cj
	return n.solver.factor(&n.matrix.stored, n.scale, n)
}

func (n *newton) borderProduct(dst, x []float64) error {
	clear(dst)
	direction := state{x, floats.ScaleTo(n.direction.yp, n.cj, x)}
	return n.addBorderDerivative(dst, n.t, n.trial, direction, n.lengthOf(x, n.trial.y))
}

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
	n.age++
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
		excused := count == 1 || count == 2 && n.age == 1 && size < 1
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
			n.account(count)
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
	if n.age == 1 && n.Jacobian == nil {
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

// account retires the factors when a solve costs more than the average since
// they were made. As solves only get dearer, that makes the average least.
func (n *newton) account(iterations int) {
	n.spent += float64(iterations)
	n.usable = float64(iterations*n.age) <= n.spent && float64(n.age) < maxLifetime*n.matrixCost()
}
