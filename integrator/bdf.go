package integrator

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
	b.started, b.newton.usable = false, false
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
