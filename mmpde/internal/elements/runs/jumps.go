package runs

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/hyperbolic"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// cornerMargin is the error away from the jumps, over its difference between two runs. It is greatest
// at a fan's corners, where it falls only as the square root of the tolerance.
const cornerMargin = 4

// InTheMean reports whether the error of the run's last state is a mean over the interval.
func (r *Run) InTheMean() bool { return len(r.Frames) > 0 && r.Last().Layer > 0 && !r.Timed() }

// LargestBeside returns what a gap allows of any unknown that is judged, away from the last state's jumps.
func (r *Run) LargestBeside(g ladder.Gap) (largest float64) {
	bounds := r.Each(g)
	if bounds == nil {
		return math.Inf(1)
	}
	for k, bound := range bounds {
		if !slices.Contains(r.unjudged, k) {
			largest = max(largest, bound)
		}
	}
	return largest
}

// compareJumps sets misses to the mean differences from another state, and returns the
// greatest difference in a jump's place, over the interval. It keeps the largest differences
// away from the jumps too.
func (r *Run) compareJumps(f *piecewise.Field, other *State, points []float64, slack float64, misses [][2]float64) (misplaced float64) {
	// A first run spreads a contact over about this many slacks, which make 20 times the accuracy.
	const layers = 80
	length, jumps := f.X1-f.X0, r.waves.Jumps(f)
	away := slices.DeleteFunc(slices.Clone(points), func(offset float64) bool {
		return slices.ContainsFunc(jumps, func(j piecewise.Jump) bool { return f.Between(offset, j.Offset) < layers*slack*length })
	})
	for k := range f.Components {
		mean := f.MeanDistance(k, other.Profile(k), points)
		largest, _ := f.Distance(k, other.Profile(k), away, 0)
		misses[k], r.beside[f.T] = [2]float64{mean, mean}, append(r.beside[f.T], largest)
	}
	for _, j := range jumps {
		if !f.AtEnd(j) {
			misplaced = max(misplaced, f.Misplacement(j, other.Profile(j.Component))/length)
		}
	}
	return misplaced
}

// A waveWatch ends a run whose waves have lost their meaning.
type waveWatch struct {
	waves *hyperbolic.Waves
	names []string
	end   float64
	looks int
}

// checkStart refuses initial data whose waves have speeds that are not real.
func (w *waveWatch) checkStart() error { return w.checkSpeeds(nil) }

// check looks at a state of the run.
func (w *waveWatch) check(f *piecewise.Field) error {
	// Eigenvalues cost about as much as a step, and a jump is soon seen again.
	const every, significant = 8, 0.01
	if w.waves.Inviscid == nil || len(w.names) == 1 {
		return nil
	}
	w.looks++
	if w.looks%every != 0 && f.T != w.end {
		return nil
	}
	for _, j := range w.waves.Jumps(f) {
		middle, after := hyperbolic.StateAt(f, j.Offset-j.Reach), hyperbolic.StateAt(f, j.Offset+j.Reach)
		jump := make([]float64, f.Components)
		for k := range jump {
			if d := after.U[k] - middle.U[k]; math.Abs(d) > significant*j.Strength*f.Scales[k] {
				jump[k], middle.U[k] = d, middle.U[k]+d/2
			}
		}
		if k := w.waves.Unconserved(middle, jump); k >= 0 {
			return fault.Refuse("the equation of "+w.names[k], "is not in conserved form, so the jump that has formed near x = %.4g by t = %.4g has no definite speed: "+
				"write the equations for what is conserved, such as mass, momentum and energy, each as q_t + (f)_x = s", f.X(j.Offset), f.T)
		}
	}
	states := []hyperbolic.State{}
	for e := range f.Elements() {
		if f.Width(e) > (f.X1-f.X0)/1e3 { // The states within a layer need not be the equation's.
			states = append(states, hyperbolic.StateAt(f, f.Offset(e, 0)))
		}
	}
	return w.checkSpeeds(states)
}

func (w *waveWatch) checkSpeeds(states []hyperbolic.State) error {
	at, speed, found := w.waves.Complex(states)
	if !found {
		return nil
	}
	return fault.Refuse("the equations", "have complex wave speeds, %.3g ± %.3gi near x = %.4g at t = %.4g, so they are not hyperbolic, and the shortest waves grow without limit: "+
		"check their signs, or add the diffusion that they lack", real(speed)+0, imag(speed), at.X, at.T)
}
