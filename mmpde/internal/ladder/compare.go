package ladder

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// A Gap is the size of an error, or of a difference between two answers.
type Gap struct {
	// Final is absolute. It is that of the time at which a run ends, if it ends on a
	// singularity or on an interval that vanishes, and otherwise that of the last state.
	Final float64
	// Relative is the worst over all that is judged, each against its own scale.
	Relative float64
}

// Unknown is the gap between answers that cannot be compared.
var Unknown = Gap{math.Inf(1), math.Inf(1)}

func (g Gap) times(factor float64) Gap { return Gap{factor * g.Final, factor * g.Relative} }

func (g Gap) atLeast(floor Gap) Gap {
	return Gap{max(g.Final, floor.Final), max(g.Relative, floor.Relative)}
}

// An Answer is what a run of any method is compared by.
type Answer struct {
	Status run.Status
	// End is the time of the singularity if there is one, and otherwise that of the last state.
	End float64
	// Difference returns the largest difference from f in unknown k, at a snapshot's
	// time or, if last is set, in the last state. The variables follow the components.
	Difference func(f *piecewise.Field, last bool, k int) float64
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

func (r *Run) answer() Answer {
	return Answer{r.Status, r.End(), func(f *piecewise.Field, last bool, k int) float64 {
		own := r.Last()
		if !last {
			i := slices.IndexFunc(r.Snapshots, func(e run.Entry[*piecewise.Field]) bool { return e.T == f.T })
			if i < 0 {
				return math.Inf(1)
			}
			own = r.Snapshots[i].Item
		}
		if k >= f.Components {
			return math.Abs(f.Values[k-f.Components] - own.Values[k-f.Components])
		}
		return piecewise.Distance(f, own, k)
	}}
}

// Compare returns the gap between a run and another answer.
func (r *Run) Compare(other Answer) Gap {
	if other.Status != r.Status {
		return Unknown
	}
	return r.judge(math.Abs(r.End()-other.End), other.Difference)
}

// share returns the gap in which everything is off by a share of its scale.
func (r *Run) share(share float64) Gap {
	return r.judge(share*(r.End()-r.Frames[0].T), func(f *piecewise.Field, _ bool, k int) float64 { return share * f.Scales[k] })
}

// judge sums up an error in the time at which the run ended, and errors in its states.
func (r *Run) judge(late float64, miss func(f *piecewise.Field, last bool, k int) float64) (g Gap) {
	if r.Timed() || r.Status == run.Stopped {
		g.Relative = ratio(late, r.End()-r.Frames[0].T)
	}
	var judged []*piecewise.Field
	for _, s := range r.Snapshots {
		if _, named := slices.BinarySearch(r.Options.Times, s.T); named {
			judged = append(judged, s.Item)
		}
	}
	if r.Timed() {
		g.Final = late
	} else {
		judged = append(judged, r.Last())
	}
	for k := range r.Last().Scales {
		// A snapshot taken before anything has happened need not be known to every digit.
		least := 0.0
		for _, f := range judged {
			least = max(least, 1e-3*f.Scales[k])
		}
		if r.Status == run.NoBlowup { // Nor need what is left of a decay.
			least = max(least, 1e-2*r.Frames[0].Item.Scales[k])
		}
		for _, f := range judged {
			last := f == r.Last()
			size := miss(f, last, k)
			if last {
				g.Final = max(g.Final, size)
			}
			g.Relative = max(g.Relative, ratio(size, max(f.Scales[k], least, noise(f, k))))
		}
	}
	return g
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
