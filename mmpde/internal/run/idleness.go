package run

import (
	"fmt"
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/singularity"
)

// A steadyWatch notices that a solution has stopped changing.
type steadyWatch struct {
	// The solution has stayed near reference since this time, for so many steps.
	reference []float64
	since     float64
	quiet     int
}

// settled reports whether u has not changed while the time elapsed grew a
// millionfold. Steps grow geometrically then, so the test is a short one. They
// need not once u has decayed into the tolerance, as the mesh then chases noise.
func (w *steadyWatch) settled(v Values, elapsed, maxU float64) bool {
	const ages, minQuietSteps, noisySteps = 1e6, 20, 200
	changed := len(w.reference) != len(v.U)
	for j := 0; j < len(v.U) && !changed; j++ {
		// Starting at the peak finds a change at once in a blow-up.
		k := (j + v.Peak) % len(v.U)
		allowed := 100 * (v.AbsTol[k%len(v.AbsTol)] + v.RelTol*math.Abs(v.U[k]))
		changed = math.Abs(v.U[k]-w.reference[k]) > allowed
	}
	if changed {
		w.reference, w.since, w.quiet = append(w.reference[:0], v.U...), elapsed, 0
		return false
	}
	w.quiet++
	negligible := maxU <= 100*v.AbsTol[v.Peak%len(v.AbsTol)]
	decayed := w.since > 0 && negligible && maxU < math.Abs(w.reference[v.Peak])
	return w.quiet >= minQuietSteps && elapsed > ages*max(w.since, v.Moment) || w.quiet >= noisySteps && decayed
}

// A stallWatch measures a run's progress over windows of steps.
type stallWatch struct {
	steps     int
	passed    float64
	rejection error // the latest in this window
	// As the window began:
	oldMax       float64
	oldEstimates int
}

const stallWindow = 500

// count takes in a step, and reports whether the window is full.
func (w *stallWatch) count(step Step) bool {
	if w.steps == 0 || step.Rejection != nil {
		w.rejection = step.Rejection
	}
	w.steps++
	w.passed += step.Dt
	return w.steps == stallWindow
}

// judge returns an error if the window has brought neither t nor max |u| any
// further, and starts the next.
func (w *stallWatch) judge(elapsed, maxU float64, v singularity.Verdict, endless bool) error {
	const leastTime, leastGrowth = 1e-11, 1e-3
	passed, growth := w.passed, math.Abs(maxU-w.oldMax)
	// A blow-up that has lost its peak is not worth crawling after.
	crawling := (v.Trouble != nil || v.Erratic != nil) && endless && v.Estimates-w.oldEstimates < 2
	w.steps, w.passed, w.oldMax, w.oldEstimates = 0, 0, maxU, v.Estimates
	if crawling || passed <= leastTime*elapsed && growth <= leastGrowth*maxU {
		return fmt.Errorf("%w: %d steps covered a time of %.2g", ErrStalled, stallWindow, passed)
	}
	return nil
}
