package differences

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// largestGain is the factor by which errors may outgrow the solution unremarked.
const largestGain = 1000

// illConditioned warns if a single equation lingers in a state that is unstable
// everywhere. A moving mesh does not keep the mean of u exactly, and what it adds
// then grows until it decides the outcome.
func (t *terms) illConditioned(frames []Frame) *fault.Warning {
	if len(t.model.Names) > 1 || t.sourceTerm == nil {
		return nil
	}
	defer func() { _ = recover() }() // A function may refuse a nudged value.
	cells := float64(len(frames[0].X) - 1)
	allowed := math.Log(min(largestGain, max(cells*cells/4, 10))) // A coarse mesh makes larger errors.
	var logGain, worst, began, previous float64
	for j, f := range frames {
		rate := t.leastGrowthRate(f)
		// The gain is counted afresh after a stable moment.
		if least := min(rate, previous); least > 0 {
			logGain = max(0, logGain+least*(f.T-frames[j-1].T)-math.Log(f.Max/frames[j-1].Max))
		} else {
			logGain = 0
		}
		if worst <= allowed {
			began = f.T
		}
		worst, previous = max(worst, logGain), rate
	}
	if worst <= allowed {
		return nil
	}
	return fault.Warn(fault.IllConditioned, began,
		"%s lingers in an unstable state, where errors outgrow it by a factor of %g or more: compare with a fixed mesh",
		t.model.Names[0], math.Pow(10, math.Floor(worst/math.Ln10)))
}

// leastGrowthRate estimates from below the rate at which a smooth error in f grows.
// It is ∂s/∂u, less what diffusion and drift would carry out through ends held at
// u = 0, at the cell where that is least. It is 0 if errors need not grow.
func (t *terms) leastGrowthRate(f Frame) float64 {
	if f.Max == 0 {
		return 0
	}
	const nudge = 1e-6
	length := f.X[len(f.X)-1] - f.X[0]
	du, dux := nudge*f.Max, nudge*f.Max/length
	wavenumber, least := math.Pi/length, math.Inf(1)
	// Each term is taken at a cell's middle: as it is, with u nudged, and with u_x nudged.
	var x, u, ux, out [3]float64
	partials := func(of model.Batch) (byU, bySlope float64) {
		of(out[:], x[:], f.T, u[:], ux[:])
		return (out[1] - out[0]) / du, (out[2] - out[0]) / dux
	}
	for i, v := 1, f.U[0]; i < len(v); i++ {
		middle, value, slope := (f.X[i-1]+f.X[i])/2, (v[i-1]+v[i])/2, (v[i]-v[i-1])/(f.Offset[i]-f.Offset[i-1])
		x, u, ux = [3]float64{middle, middle, middle}, [3]float64{value, value + du, value}, [3]float64{slope, slope, slope + dux}
		rate, drift := partials(t.sourceTerm)
		diffusion := 1.0
		if t.fluxTerm != nil {
			var carried float64
			carried, diffusion = partials(t.fluxTerm)
			drift += carried
		}
		rate -= diffusion * wavenumber * wavenumber
		if drift != 0 {
			rate -= drift * drift / (4 * diffusion)
		}
		if t.capacityTerm != nil {
			t.capacityTerm(out[:], x[:], f.T, u[:], ux[:])
			rate /= out[0]
		}
		if !num.Positive(rate) {
			return 0
		}
		least = min(least, rate)
	}
	return least
}
