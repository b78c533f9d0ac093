package runs

import (
	"cmp"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// An Answer is what a run of any method is compared by.
type Answer struct {
	Status run.Status
	// End is the time of the singularity if there is one, and otherwise that of the last state.
	End float64
	// layered says that it holds its jumps as the elements do, so that they are to be compared in the mean.
	layered bool
	// State returns the answer's last state, or else its snapshot at the time of f, or nil.
	State func(f *piecewise.Field, last bool) *State
}

// A State is an answer at one time, by the offsets of the field that it is compared with.
type State struct {
	Profile func(k int) piecewise.Profile
	// Points are where it is known best.
	Points []float64
	Values []float64
}

// Timed reports whether the answer of a run is the time at which it ends.
func (r *Run) Timed() bool {
	return r.Status == elements.Vanished || r.Status == run.BlewUp || r.Status == run.Stopped && !math.IsInf(r.TimeLeft, 1)
}

// End returns the time of the singularity that ended the run, or else its last time.
func (r *Run) End() float64 {
	if r.Timed() && !math.IsInf(r.TimeLeft, 1) {
		return r.Last().T + r.TimeLeft
	}
	return r.Last().T
}

// Answer returns what the run is compared by.
func (r *Run) Answer() Answer {
	return Answer{Status: r.Status, End: r.End(), layered: true, State: func(f *piecewise.Field, last bool) *State {
		own := r.Last()
		if !last {
			i, found := slices.BinarySearchFunc(r.Snapshots, f.T, func(e run.Entry[*piecewise.Field], t float64) int { return cmp.Compare(e.T, t) })
			if !found {
				return nil
			}
			own = r.Snapshots[i].Item
		}
		return &State{func(k int) piecewise.Profile { return own.Profile(k, f.Origin) }, own.Points(f.Origin), own.Values}
	}}
}

// Excusing returns a copy of the run that does not judge the components that are marked.
func (r *Run) Excusing(marked []bool) *Run {
	other := *r
	other.unjudged, other.misses = slices.Clone(r.unjudged), nil
	for k, excused := range marked {
		if excused {
			other.unjudged = append(other.unjudged, k)
		}
	}
	return &other
}

// Compare returns the gap between a run and another answer. Slack is the share of
// the interval by which Gap.Shifted lets a jump be out of place.
func (r *Run) Compare(other Answer, slack float64) ladder.Gap {
	if other.Status != r.Status {
		return ladder.Unknown
	}
	misplaced := 0.0
	r.beside = map[float64][]float64{}
	gap := r.judge(math.Abs(r.End()-other.End), func(f *piecewise.Field, misses [][2]float64) {
		state := other.State(f, f == r.Last())
		if state == nil {
			misses[0] = [2]float64{math.Inf(1), math.Inf(1)}
			return
		}
		points := append(f.Points(f.Origin), state.Points...)
		if f.Layer > 0 && other.layered {
			misplaced = max(misplaced, r.compareJumps(f, state, points, slack, misses))
		} else {
			for k := range f.Components {
				misses[k][0], misses[k][1] = f.Distance(k, state.Profile(k), points, slack*(f.X1-f.X0))
			}
		}
		for j, v := range f.Values {
			miss := math.Abs(v - state.Values[j])
			misses[f.Components+j] = [2]float64{miss, miss}
		}
		r.misses = r.misses[:0]
		for _, miss := range misses {
			r.misses = append(r.misses, miss[0])
		}
	})
	return gap.AtLeast(ladder.Gap{Relative: misplaced, Shifted: misplaced})
}

// share returns the gap in which everything is off by a share of its scale.
func (r *Run) share(share float64) ladder.Gap {
	return r.judge(share*(r.End()-r.Frames[0].T), func(f *piecewise.Field, misses [][2]float64) {
		for k, scale := range f.Scales {
			misses[k] = [2]float64{share * scale, share * scale}
		}
	})
}

// judge sums up an error in the time at which the run ended, and errors in its states:
// for each unknown, the strict one and the shifted one.
func (r *Run) judge(late float64, measure func(f *piecewise.Field, misses [][2]float64)) (g ladder.Gap) {
	g.T = math.NaN()
	if r.Timed() || r.Status == run.Stopped {
		g.Relative = ratio(late, r.End()-r.Frames[0].T)
		g.Shifted = g.Relative
	}
	if r.Timed() {
		g.Final = late
	}
	scaleOf, misses := r.scales(), make([][2]float64, len(r.Last().Scales))
	for _, f := range r.Judged() {
		measure(f, misses)
		for k, miss := range misses {
			if slices.Contains(r.unjudged, k) || f != r.Last() && f.T == r.Frames[0].T && slices.Contains(r.prescribed, k) {
				continue
			}
			scale := scaleOf(f, k)
			if ratio(miss[0], scale) > g.Relative {
				g.T = f.T
			}
			g.Relative, g.Shifted = max(g.Relative, ratio(miss[0], scale)), max(g.Shifted, ratio(miss[1], scale))
			if f == r.Last() {
				g.Final = max(g.Final, miss[0])
			}
		}
	}
	return g
}

// scales returns what an error of unknown k in a state is measured against.
func (r *Run) scales() func(f *piecewise.Field, k int) float64 {
	judged, least := r.Judged(), make([]float64, len(r.Last().Scales))
	for k := range least {
		// A snapshot taken before anything has happened need not be known to every digit.
		for _, f := range judged {
			least[k] = max(least[k], 1e-3*f.Scales[k])
		}
		if r.Status == run.NoBlowup { // Nor need what is left of a decay.
			least[k] = max(least[k], 1e-2*r.Frames[0].Item.Scales[k])
		}
	}
	ceiling := math.Inf(1)
	if size := r.size(); r.againstMax && r.Status == run.Finished && size > 0 {
		ceiling = size
	}
	return func(f *piecewise.Field, k int) float64 {
		scale := max(f.Scales[k], least[k], noise(f, k))
		if f == r.Last() {
			return min(scale, ceiling)
		}
		return scale
	}
}

// Each returns what a gap allows of each unknown in the last state, or nil if it says nothing of that.
func (r *Run) Each(g ladder.Gap) (bounds []float64) {
	if r.Timed() || !num.Finite(g.Final+g.Relative) {
		return nil
	}
	scaleOf := r.scales()
	for k := range r.Last().Scales {
		bounds = append(bounds, min(g.Final, g.Relative*scaleOf(r.Last(), k)))
		if beside := r.beside[r.Last().T]; k < len(beside) {
			bounds[k] = cornerMargin*beside[k] + g.Relative*scaleOf(r.Last(), k)
		} else if slices.Contains(r.unjudged, k) && k < len(r.misses) {
			bounds[k] = 2*r.misses[k] + g.Relative*r.Last().Scales[k]
		}
	}
	return bounds
}

// EachAtTimes is Each for every state that is judged, by its time.
func (r *Run) EachAtTimes(g ladder.Gap) map[float64][]float64 {
	if len(r.Frames) == 0 || !num.Finite(g.Relative) {
		return nil
	}
	scaleOf, bounds := r.scales(), make(map[float64][]float64)
	for _, f := range r.Judged() {
		bounds[f.T] = make([]float64, len(f.Scales))
		for k := range f.Scales {
			bounds[f.T][k] = g.Relative * scaleOf(f, k)
			if beside := r.beside[f.T]; k < len(beside) {
				bounds[f.T][k] += cornerMargin * beside[k]
			}
			if slices.Contains(r.unjudged, k) {
				bounds[f.T][k] = math.Inf(1)
			}
		}
	}
	return bounds
}

// Judged returns the states that an accuracy applies to.
func (r *Run) Judged() (judged []*piecewise.Field) {
	for _, s := range r.Snapshots {
		if _, named := slices.BinarySearch(r.Options.Times, s.T); named {
			judged = append(judged, s.Item)
		}
	}
	if !r.Timed() {
		judged = append(judged, r.Last())
	}
	return judged
}

// noise is the least that unknown k can be said to vary, given its size.
func noise(f *piecewise.Field, k int) (size float64) {
	const share = 1e-6
	if k >= f.Components {
		return share * math.Abs(f.Values[k-f.Components])
	}
	for i := k; i < len(f.Coefficients); i += f.Components {
		size = max(size, math.Abs(f.Coefficients[i]))
	}
	return share * size
}

func ratio(miss, scale float64) float64 {
	if miss == 0 {
		return 0
	}
	if r := miss / scale; num.Finite(r) {
		return r
	}
	return math.Inf(1)
}

// size returns the largest of all the unknowns at the end.
func (r *Run) size() float64 {
	size := math.Abs(r.Last().Peak().Height)
	for _, v := range r.Last().Values {
		size = max(size, math.Abs(v))
	}
	return size
}
