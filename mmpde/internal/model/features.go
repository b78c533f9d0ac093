package model

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
)

// Features are what a run could step over without ever sampling it.
type Features struct {
	// Jumps are the times, increasing, at which a coefficient or a condition
	// jumps. Each is the first double at which the new value holds.
	Jumps []float64
	// Interfaces are the places, increasing, at which a coefficient jumps: those
	// that the user lists, and those that were found.
	Interfaces []float64
	// Edges are the places, increasing, at which the initial data jump.
	Edges []float64
	// Patches are the short pulses and the thin sources, in order of T0.
	Patches []Patch
	// Unsure, if set, says that the survey met its limit, and from what time.
	Unsure *fault.Warning
}

// A Patch is a box in x and t that holds a fine feature. A run is sure to sample
// the feature if, within the box, its steps are at most Duration and its nodes at
// most Width apart. Either may be +Inf. A feature of the initial data has T0 = T1.
type Patch struct {
	T0, T1, Duration float64
	X0, X1, Width    float64
}

// Last returns the time of the last jump or pulse, or t0 if there is none.
func (f Features) Last(t0 float64) float64 {
	for _, t := range f.Jumps {
		t0 = max(t0, t)
	}
	for _, p := range f.Patches {
		if !math.IsInf(p.Duration, 1) && !math.IsInf(p.T1, 1) {
			t0 = max(t0, p.T1)
		}
	}
	return t0
}
