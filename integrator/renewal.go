package integrator

const (
	// maxLifetime retires factors that still seem good, after this many solves
	// for each iteration that new ones would cost. A norm can hide one
	// component that no longer converges.
	maxLifetime = 10

	// coarseMatrices is how many difference Jacobians take long increments
	// once short ones have come under suspicion.
	coarseMatrices = 10
)

// renewal decides when a Newton iteration gets a new Jacobian.
type renewal struct {
	usable bool    // the present one may be tried
	age    int     // solves with it
	cost   float64 // of making it, in iterations
	spent  float64 // on it and those solves

	failures int // in a row, with a new one
	coarse   int // matrices still to be made with long increments
}

// renew calls factor to form and factor a Jacobian at a point whose residual is r.
func (w *renewal) renew(sys *system, r []float64, cost float64, factor func(coarseness float64) error) error {
	if firstNotFinite(r) >= 0 {
		return errResidual
	}
	err := factor(float64(min(w.coarse, 1)))
	if err == ErrSingular && sys.Jacobian == nil && w.coarse == 0 {
		err = factor(1) // a difference may have been lost to rounding
	}
	w.coarse = max(w.coarse-1, 0)
	w.usable, w.age, w.cost, w.spent = err == nil, 0, cost, cost
	return err
}

// account retires the Jacobian when a solve costs more than the average since
// it was made. As solves only get dearer, that makes the average least.
func (w *renewal) account(iterations int) {
	w.age++
	w.spent += float64(iterations)
	w.usable = float64(iterations*w.age) <= w.spent && float64(w.age) < maxLifetime*w.cost
}

// conclude takes the outcome of a solve, and reports whether it failed and is
// worth a retry with a new Jacobian.
func (w *renewal) conclude(err error, fresh bool) (worthRetry bool) {
	if err == nil {
		w.failures = 0
		return false
	}
	w.usable = false
	if fresh && err == errDiverged {
		w.failures++
	}
	return !fresh && recoverable(err)
}
