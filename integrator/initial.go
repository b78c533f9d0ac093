package integrator

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	maxInitialIterations = 60
	maxHalvings          = 40

	// settled is the update at which the search for initial values ends: in
	// tolerances for y, and as a fraction of itself for y'.
	settled = 1e-6
)

// A Change is an initial value that was altered to satisfy F = 0.
type Change struct {
	Component int
	Slope     bool // the value is y', not y
	From, To  float64
}

// String describes the change, as in "y[1]: 0 -> 1".
func (c Change) String() string {
	name := "y"
	if c.Slope {
		name = "y'"
	}
	return fmt.Sprintf("%s[%d]: %g -> %g", name, c.Component, c.From, c.To)
}

// listChanges lists the differences in y, then those in y'.
func listChanges(from, to state) []Change {
	var changes []Change
	for i, v := range from.y {
		if to.y[i] != v {
			changes = append(changes, Change{i, false, v, to.y[i]})
		}
	}
	for i, v := range from.yp {
		if to.yp[i] != v {
			changes = append(changes, Change{i, true, v, to.yp[i]})
		}
	}
	return changes
}

// initializer searches for consistent values by a damped Newton iteration.
type initializer struct {
	*system
	linear      *linearization
	t           float64
	at, trial   state
	step, check state // updates, from at and from trial
	r           []float64
	lifted      bool // the last point evaluated had to be made non-negative
}

// makeConsistent alters at until F(t, y, y') = 0. It moves y only in directions
// whose slope F does not contain: the algebraic ones.
func makeConsistent(sys *system, t, end float64, at state) error {
	n := len(at.y)
	in := initializer{
		system: sys, linear: newLinearization(sys), t: t,
		at: at, trial: newState(n), step: newState(n), check: newState(n), r: newVector(n),
	}
	given := newState(n)
	given.set(at)
	err := in.converge()
	if err == nil && in.linear.constrained {
		// Hidden slopes only serve the first prediction, which can do without.
		err = in.findHiddenSlopes(end)
		if recoverable(err) {
			err = nil
		} else if err == nil && in.linear.seesHiddenSlopes {
			err = in.converge()
		}
	}
	if err != nil {
		if recoverable(err) {
			return fmt.Errorf("%w: %w", ErrInconsistent, err)
		}
		return err
	}
	// Values that were right to begin with are kept to the last bit.
	for i := range at.y {
		if math.Abs(at.y[i]-given.y[i]) <= max(settled*sys.scale[i], 4*eps*math.Abs(at.y[i])) {
			at.y[i] = given.y[i]
		}
		if math.Abs(at.yp[i]-given.yp[i]) <= 1e-12*math.Abs(at.yp[i]) {
			at.yp[i] = given.yp[i]
		}
	}
	clipNegatives(at.y, sys.NonNegative)
	return nil
}

// evaluate lifts NonNegative components to zero, and sets in.r to the residual,
// which must be finite.
func (in *initializer) evaluate(t float64, at state) error {
	in.lifted = slices.ContainsFunc(in.NonNegative, func(i int) bool { return at.y[i] < 0 })
	clipNegatives(at.y, in.NonNegative)
	if err := in.residual(in.r, t, at); err != nil {
		return err
	}
	if firstNotFinite(in.r) >= 0 {
		return errResidual
	}
	return nil
}

// converge iterates until the update is negligible.
func (in *initializer) converge() error {
	for range maxInitialIterations {
		if err := in.tol.update(in.at.y); err != nil {
			return err
		}
		if err := in.evaluate(in.t, in.at); err != nil {
			return err
		}
		err := in.linear.form(in.t, in.at, in.r)
		if (err == nil || err == ErrSingular) && in.linear.satisfied(in.at, in.r) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := in.linear.solve(in.step, in.r); err != nil {
			return err
		}
		if done, err := in.descend(); done || err != nil {
			return err
		}
	}
	return errDiverged
}

// descend moves along the Newton update as far as makes the next one shorter
// (Deuflhard's test, which the scaling of the equations cannot mislead). It
// reports whether the search is over.
func (in *initializer) descend() (done bool, err error) {
	slope := max(in.tol.norm(in.at.yp), in.tol.norm(in.step.yp), tinyStep)
	sizeY, sizeYP := in.sizeOfY(in.step), in.tol.norm(in.step.yp)/slope
	for halvings := range maxHalvings {
		fraction := math.Ldexp(1, -halvings)
		for i := range in.r {
			in.trial.y[i] = in.at.y[i] - fraction*in.step.y[i]
			in.trial.yp[i] = in.at.yp[i] - fraction*in.step.yp[i]
		}
		err = in.evaluate(in.t, in.trial)
		if err == nil {
			err = in.linear.solve(in.check, in.r)
		}
		if err != nil {
			if recoverable(err) {
				continue
			}
			return false, err
		}
		nextY, nextYP := in.sizeOfY(in.check), in.tol.norm(in.check.yp)/slope
		floor := max(settled, 4*in.tol.rounding)
		if nextY <= floor && nextYP <= settled*settled {
			floats.SubTo(in.at.y, in.trial.y, in.check.y)
			floats.SubTo(in.at.yp, in.trial.yp, in.check.yp)
			return true, nil
		}
		// The slopes follow y, so they are judged only once it has settled.
		shrink := 1 - fraction/4
		if sizeY > floor && nextY <= shrink*sizeY || sizeY <= floor && nextYP <= shrink*sizeYP {
			in.at.set(in.trial)
			return false, nil
		}
		if halvings == 0 && sizeY <= 1e-2 && (sizeYP <= 1e-4 || in.linear.withinTolerance(in.r)) {
			in.at.set(in.trial)
			return true, nil // only rounding noise is left
		}
	}
	if err == nil && in.lifted {
		err = errNegative
	} else if err == nil {
		err = errDiverged
	}
	return false, err
}

// sizeOfY measures an update of y, counting components that the error test omits.
func (in *initializer) sizeOfY(update state) float64 {
	size := 0.0
	for i, v := range update.y {
		size = math.Hypot(size, v/in.scale[i])
	}
	return size * in.tol.rms(1)
}

// findHiddenSlopes sets the slopes of the algebraic components, which F = 0 does
// not fix but dF/dt = 0 does.
func (in *initializer) findHiddenSlopes(end float64) error {
	// Long enough to stand clear of rounding, and no longer than a first step.
	dt := min(1e-6*math.Abs(end-in.t), 0.5/in.tol.norm(in.at.yp))
	if !finite(dt) {
		dt = sqrtEps
	}
	dt = max(dt, tinyStep)
	tick := max(dt, 1e3*eps*math.Abs(in.t))
	later := in.t + math.Copysign(tick, end-in.t)
	while := later - in.t
	if tick > 1e3*dt {
		// y changes faster than t can resolve, so each takes its own difference.
		dt, while = math.Copysign(dt, end-in.t), 0
		if err := in.correctSlopes(in.t, dt, dt); err != nil {
			return err
		}
	}
	if tick > math.Abs(end-in.t)/2 {
		return nil
	}
	return in.correctSlopes(later, while, later-in.t)
}

// correctSlopes makes up for the change in F over a time dt, in which the clock
// goes to later and y follows its slope for the given while.
func (in *initializer) correctSlopes(later, while, dt float64) error {
	if err := in.evaluate(in.t, in.at); err != nil {
		return err
	}
	before := in.check.y
	copy(before, in.r)
	in.trial.set(in.at)
	floats.AddScaled(in.trial.y, while, in.at.yp)
	if err := in.evaluate(later, in.trial); err != nil {
		return err
	}
	floats.Sub(in.r, before)
	if err := in.linear.solve(in.step, in.r); err != nil {
		return err
	}
	for i, v := range in.step.y {
		if noise := max(settled*in.scale[i], 16*eps*math.Abs(in.at.y[i])); math.Abs(v) > noise && finite(v/dt) {
			in.at.yp[i] -= v / dt
		}
	}
	return nil
}
