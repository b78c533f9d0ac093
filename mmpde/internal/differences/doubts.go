package differences

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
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

// Doubts returns the warnings that the record of the solver's run calls for.
func (s *Solver) Doubts(frames, snapshots []Frame, blowup bool) []fault.Warning {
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
