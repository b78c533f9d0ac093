package differences

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

const (
	// A sawtooth is this many kinks of alternate sign in a row.
	sawtoothKinks = 5
	// The least kink that counts, over the range of the values.
	sawtoothHeight = 0.02
	// largestJump is the share of its range that u may cross in one cell.
	largestJump = 0.5
	// largestDrift is the share of its width by which a front may be out of place.
	largestDrift = 0.05
)

// Warnings returns the warnings that the record of the solver's run calls for.
func (s *Solver) Warnings(frames, snapshots []Frame, blowup bool) []fault.Warning {
	m := s.system.model
	if m.Given || len(frames) < 2 {
		return nil
	}
	if s.overlooked != nil {
		return listed(s.overlooked)
	}
	if blowup {
		return listed(s.flankTrouble(frames))
	}
	// Earlier frames may rightly show rough initial data.
	last := frames[len(frames)-1]
	for _, f := range append(slices.Clip(snapshots), last) {
		if w := s.frameTrouble(f); w != nil && f.T > m.T0 {
			return listed(w)
		}
	}
	if !s.system.moving() {
		return nil
	}
	return listed(s.drift(last), s.system.terms.illConditioned(frames))
}

func listed(warnings ...*fault.Warning) (list []fault.Warning) {
	for _, w := range warnings {
		if w != nil {
			list = append(list, *w)
		}
	}
	return list
}

// drift warns if what upwinding has leaked would shift the steepest front of f
// by a good part of its width.
func (s *Solver) drift(f Frame) *fault.Warning {
	for k, u := range f.U {
		span, steepest := max(floats.Max(u)-floats.Min(u), 10*s.system.scales.noise[k]), 0.0
		for i := 1; i < len(u); i++ {
			steepest = max(steepest, math.Abs(u[i]-u[i-1])/(f.Offset[i]-f.Offset[i-1]))
		}
		if shift := math.Abs(s.leaked[k]) / span; shift*steepest > largestDrift*span {
			return fault.Warn(fault.Unresolved, f.T,
				"upwinding has leaked enough of %s to shift a front by %.1g: try a larger N, or no upwinding", s.system.model.Names[k], shift)
		}
	}
	return nil
}

// flankTrouble looks for a sawtooth beside a peak whose top is sound.
func (s *Solver) flankTrouble(frames []Frame) *fault.Warning {
	for _, f := range frames[1:] {
		if s.system.config.Monitor.Derivatives == 0 && sawtooth(f.Monitor, coreSawtoothHeight*floats.Max(f.Monitor)) >= 0 {
			return fault.Warn(fault.Oscillating, f.T,
				"from max u = %.3g the flanks of the peak oscillate, though its top is resolved: try a smaller tau or upwinding", f.Max)
		}
	}
	return nil
}

// frameTrouble returns nil if every component of f looks resolved.
func (s *Solver) frameTrouble(f Frame) *fault.Warning {
	for k, u := range f.U {
		low, top, _ := kernel.Extremes(u)
		span := max(top-low, 10*s.system.scales.noise[k])
		if i := sawtooth(u, sawtoothHeight*span); i >= 0 {
			return fault.Warn(fault.Oscillating, f.T,
				"at t = %g, %s oscillates from node to node near x = %g: try a larger N", f.T, s.system.model.Names[k], f.X[i])
		}
		for i := 1; i < len(u); i++ {
			if math.Abs(u[i]-u[i-1]) > largestJump*span {
				return fault.Warn(fault.Unresolved, f.T,
					"at t = %g, %s crosses most of its range in the cell at x = %g: try a larger N", f.T, s.system.model.Names[k], f.X[i])
			}
		}
	}
	return nil
}

// sawtooth returns a node within a sawtooth of at least the given height, or −1.
func sawtooth(v []float64, height float64) int {
	kinks, previous := 0, 0.0
	for i := 1; i+1 < len(v); i++ {
		kink := (v[i+1] - v[i]) - (v[i] - v[i-1])
		switch {
		case math.Abs(kink) <= height:
			kinks = 0
		case kink*previous < 0:
			kinks++
		default:
			kinks = 1
		}
		if kinks == sawtoothKinks {
			return i - sawtoothKinks/2
		}
		previous = kink
	}
	return -1
}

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
