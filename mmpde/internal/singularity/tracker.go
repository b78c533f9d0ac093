package singularity

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// A Tracker follows a run towards a singularity of any kind. It records the largest
// u, u_x and u_t, and takes the time left from whichever grows most like a power of it.
type Tracker struct {
	// state returns the solution in view.
	state   func() *piecewise.Field
	reliefs [quantities]piecewise.Relief
	records []record
	since   float64 // the time since the last record
	elapsed float64
	// low holds the least size of each quantity since the time left was last estimated.
	low [quantities]float64
	// left is the estimate as of now, or at most 0, and timeError is about its error.
	left, timeError float64
	estimates       int
	fragile         bool
	// steps counts those since the time left was twice goal, and most those of earlier halvings.
	steps, most int
	goal        float64
}

const quantities = 3

// A record is the state at the end of a step.
type record struct {
	gap    float64 // the time from the record before
	crests [quantities]crest
}

// A crest is the highest summit of one quantity.
type crest struct {
	size, halfWidth, x float64
	// Of the component that contributes most: u there, and whether it has an extremum.
	component int
	u         float64
	extreme   bool
}

// maxRecords bounds the memory. The older half is dropped.
const maxRecords = 1 << 14

// NewTracker returns a tracker of some components of a solution.
func NewTracker(state func() *piecewise.Field, components []int) *Tracker {
	t := &Tracker{state: state}
	for q := range t.reliefs {
		t.reliefs[q] = piecewise.Relief{Quantity: piecewise.Quantity(q), Components: components}
	}
	return t
}

// Pass moves the present on by dt, or back if a step is cut short.
func (t *Tracker) Pass(dt float64) { t.since, t.left = t.since+dt, t.left-dt }

// Observe takes in the present, and reports whether it estimated the time left.
func (t *Tracker) Observe(r Reading, subject Subject) (sampled bool) {
	const growth = 1.1
	t.elapsed = r.Elapsed
	now := t.measure()
	if len(t.records) == maxRecords {
		t.records = slices.Delete(t.records, 0, maxRecords/2)
	}
	t.records, t.since = append(t.records, now), 0
	t.steps++
	if t.left > 0 && (t.left < t.goal || t.left > 4*t.goal) {
		t.steps, t.most, t.goal = 0, max(t.most, t.steps), t.left/2
	}
	for q, c := range now.crests {
		t.low[q] = min(t.low[q], c.size)
		sampled = sampled || c.size > growth*t.low[q]
	}
	if !sampled {
		return false
	}
	for q, c := range now.crests {
		t.low[q] = c.size
	}
	t.left, t.timeError = t.estimate()
	if t.left > 0 {
		t.estimates++
	}
	t.Inspect(subject)
	return true
}

func (t *Tracker) measure() record {
	f, now := t.state(), record{gap: t.since}
	for q := range t.reliefs {
		relief := &t.reliefs[q]
		relief.Field = f
		top := relief.Highest()
		u, ux := f.Within(top.Component, top.Element, top.Xi)
		atEnd := !f.Ring && (top.Element == 0 && top.Xi == -1 || top.Element == f.Elements()-1 && top.Xi == 1)
		now.crests[q] = crest{
			size: top.Size, halfWidth: relief.HalfWidth(top), x: f.Origin + f.Offset(top.Element, top.Xi),
			component: top.Component, u: u, extreme: atEnd || math.Abs(ux) < 0.3*now.crests[piecewise.Slope].size,
		}
	}
	return now
}

// estimate returns the time left after the last record, or 0, and about its error.
func (t *Tracker) estimate() (left, timeError float64) {
	timeError = math.Inf(1)
	for q := range quantities {
		if l, d := t.extrapolate(q); l > 0 && d < timeError {
			left, timeError = l, d
		}
	}
	return left, timeError
}

// extrapolate fits a power of the time left through the last three of four records,
// and through the first three. They are spaced so that their gaps shrink well.
func (t *Tracker) extrapolate(q int) (left, timeError float64) {
	const shrinking = 2
	for _, ratio := range [...]float64{1.03, 1.1, 1.3, 2, 4, 16, 256, 1e6, 1e12} {
		samples, found := t.rungs(q, ratio)
		if !found {
			break
		}
		if samples[2].gap < shrinking*samples[3].gap || samples[1].gap < shrinking*samples[2].gap {
			continue
		}
		left = fitPower(samples[1], samples[2], samples[3], leastPower)
		earlier := fitPower(samples[0], samples[1], samples[2], leastPower) - samples[3].gap
		timeError = math.Abs(earlier - left)
		if timeError <= largestMisfit*left {
			return left, timeError
		}
	}
	return 0, math.Inf(1)
}

// leastPower is the slowest growth that is told from none.
const leastPower = 0.03

// rungs goes back from the last record to those at which a quantity was smaller by
// at least a ratio each time. Their rates are that quantity.
func (t *Tracker) rungs(q int, ratio float64) (samples [keptSamples]sample, found bool) {
	i := len(t.records) - 1
	for k := keptSamples - 1; ; k-- {
		size := t.records[i].crests[q].size
		samples[k].rate = size
		if k == 0 || !num.Positive(size) {
			return samples, num.Positive(size)
		}
		for t.records[i].crests[q].size*ratio > size {
			if i == 0 || t.records[i].crests[q].size > 1.1*size {
				return samples, false
			}
			samples[k].gap += t.records[i].gap
			i--
		}
	}
}

// Elapsed returns the time from the start to the last record.
func (t *Tracker) Elapsed() float64 { return t.elapsed }

// Summit returns where a quantity is now greatest.
func (t *Tracker) Summit(q piecewise.Quantity) piecewise.Summit {
	t.reliefs[q].Field = t.state()
	return t.reliefs[q].Highest()
}

// Inspect asks the method whether it can go on.
func (t *Tracker) Inspect(subject Subject) { t.fragile = subject.Inspect().Fragile }

// Verdict returns what is known so far. A run that has slowed to a crawl is following
// round-off, such as that of t in a boundary value 1/(t* − t).
func (t *Tracker) Verdict() Verdict {
	const crawl = 200
	return Verdict{TimeLeft: max(t.left, 0), Estimates: t.estimates, Fragile: t.fragile || t.steps > max(crawl, 2*t.most)}
}

// Looseness returns the factor by which tolerances may be loosened when only t*
// matters. An error moves t* by a multiple of the time left, which shrinks.
func (t *Tracker) Looseness() float64 {
	if t.left <= 0 {
		return 1
	}
	return max(math.Pow(t.elapsed/t.left, 0.75)/30, 1)
}

// TimeLeft returns t* − t now, or +Inf if nothing is on its way to a singularity.
func (t *Tracker) TimeLeft() float64 {
	if len(t.records) > 0 {
		if left, _ := t.estimate(); left > t.since {
			return left - t.since
		}
	}
	if t.left > 0 {
		return t.left
	}
	return math.Inf(1)
}
