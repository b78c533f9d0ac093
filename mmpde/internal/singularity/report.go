package singularity

import (
	"math"
	"slices"
	"sort"

	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// A Report describes a singularity.
type Report struct {
	// Quantity is what grows without bound: u, or else its slope or only its rate.
	Quantity  piecewise.Quantity
	Component int
	// Limit is what u reaches there.
	Limit float64
	// Places increase. X is that of the highest.
	Places []float64
	X      float64
	// Height is the exponent of u, of its slope, or for Rate of its distance from Limit.
	Height, Width Exponent
	// Size is that of the quantity when the run ended. TimeLeft is off by about TimeError.
	Size, TimeLeft, TimeError float64
}

// Credible reports whether there is a report, with a rate that is known to a digit or so.
// A run that chases its own errors narrows too, but erratically.
func (r *Report) Credible() bool {
	return r != nil && r.Height.Error < 0.25*max(math.Abs(r.Height.Value), 1)
}

// An Exponent is the power of the time left that something goes like.
type Exponent struct {
	Value, Error float64
	Drifts       bool
}

// Compare widens the error to cover the same exponent from a coarser run.
func (e *Exponent) Compare(coarser Exponent) {
	e.Error = max(e.Error, math.Abs(e.Value-coarser.Value))
}

// A history is the records with their depths, log(elapsed/time left), which increase.
type history struct {
	records []record
	depths  []float64
	// deepest is as far as the depths are sure, whatever the error in the time left.
	deepest float64
}

// Report describes the singularity that the run ended near, or returns nil. Places
// that become singular within a time together of each other all count.
func (t *Tracker) Report(together float64) *Report {
	const shallowest = 4
	left := t.TimeLeft()
	if math.IsInf(left, 1) {
		return nil
	}
	h := history{records: t.records, depths: make([]float64, len(t.records))}
	for i, s := len(t.records)-1, left+t.since; i >= 0; i-- {
		h.depths[i], s = math.Log((t.elapsed+left)/s), s+t.records[i].gap
	}
	timeError := min(max(t.timeError, 1e-3*left), left)
	h.deepest = math.Log((t.elapsed + left) / max(1000*timeError, left))
	if h.deepest < shallowest {
		return nil
	}
	r := &Report{TimeLeft: left, TimeError: timeError}
	shape := h.classify(r)
	last := t.records[len(t.records)-1].crests[r.Quantity]
	r.Component, r.Size = last.component, last.size
	// Components that turn into each other take turns to be the largest.
	for _, c := range t.records[sort.SearchFloat64s(h.depths, h.deepest/2):] {
		r.Component = min(r.Component, c.crests[r.Quantity].component)
	}
	r.Width = h.exponent(func(c *record) float64 { return math.Log(min(c.crests[shape].halfWidth, math.MaxFloat64)) })
	t.locate(r, &h, shape, min(math.Log(t.elapsed/together), h.deepest))
	return r
}

// classify sets what becomes singular and how fast, and returns the quantity whose
// shape shows the width.
func (h *history) classify(r *Report) (shape piecewise.Quantity) {
	const slowest = 0.02
	logSize := func(q piecewise.Quantity) func(*record) float64 {
		return func(c *record) float64 { return math.Log(c.crests[q].size) }
	}
	slope, rate := h.exponent(logSize(piecewise.Slope)), h.exponent(logSize(piecewise.Rate))
	last := h.records[len(h.records)-1].crests
	sizes := h.edges(func(c *record) float64 { return c.crests[piecewise.Value].size })
	// What u gains in equal spans of depth dies away if it is bounded.
	before, after := sizes[2]-sizes[1], sizes[3]-sizes[2]
	switch {
	case after > 1e-3*sizes[3] && after > before*math.Exp(-slowest*h.span()):
		r.Quantity, r.Limit = piecewise.Value, math.Copysign(math.Inf(1), last[piecewise.Value].u)
		if after > before*math.Exp(slowest*h.span()) {
			r.Height = h.exponent(logSize(piecewise.Value))
			return piecewise.Value
		}
		r.Height = Exponent{rate.Value + 1, rate.Error, true} // a logarithm
		return piecewise.Rate
	case slope.Value < -slowest && !(rate.Value < -slowest && last[piecewise.Rate].extreme):
		r.Quantity, r.Height = piecewise.Slope, slope
	default:
		r.Quantity, r.Height = piecewise.Rate, Exponent{rate.Value + 1, rate.Error, rate.Drifts}
	}
	r.Limit = h.limit(func(c *record) float64 { return c.crests[r.Quantity].u })
	return r.Quantity
}

// locate finds the places at which a quantity is as large now as it was anywhere at a depth.
func (t *Tracker) locate(r *Report, h *history, q piecewise.Quantity, depth float64) {
	relief, now := &t.reliefs[q], h.records[len(h.records)-1].crests[q]
	then := h.records[min(sort.SearchFloat64s(h.depths, depth), len(h.records)-1)].crests[q]
	f := t.state()
	relief.Field = f
	relief.Highest()
	apart := func(a, b float64) bool {
		if f.Ring {
			return math.Abs(math.Remainder(a-b, f.X1-f.X0)) > 4*then.halfWidth
		}
		return math.Abs(a-b) > 4*then.halfWidth
	}
	summits := relief.Summits(0.7 * then.size)
	slices.SortFunc(summits, func(a, b piecewise.Summit) int { return int(math.Copysign(1, b.Size-a.Size)) })
	r.Places = []float64{now.x}
	for _, s := range summits {
		x := f.Origin + f.Offset(s.Element, s.Xi)
		if !slices.ContainsFunc(r.Places, func(other float64) bool { return !apart(x, other) }) {
			r.Places = append(r.Places, x)
		}
	}
	if len(r.Places) == 1 { // It may still be on its way.
		r.Places[0] = h.limit(func(c *record) float64 { return c.crests[q].x })
	}
	for i, x := range r.Places {
		r.Places[i] = f.X(x - f.Origin)
		if math.Abs(r.Places[i]) < 1e-3*min(now.halfWidth, f.X1-f.X0) {
			r.Places[i] = 0
		}
	}
	r.X = r.Places[0]
	slices.Sort(r.Places)
}

// span is the depth of each of the three last windows.
func (h *history) span() float64 { return h.deepest / 5 }

// at interpolates what is read from the records, at a depth.
func (h *history) at(read func(*record) float64, depth float64) float64 {
	i := min(max(sort.SearchFloat64s(h.depths, depth), 1), len(h.depths)-1)
	before, after := read(&h.records[i-1]), read(&h.records[i])
	return before + (after-before)*(depth-h.depths[i-1])/(h.depths[i]-h.depths[i-1])
}

// edges returns what is read at the ends of the windows.
func (h *history) edges(read func(*record) float64) (values [4]float64) {
	for i := range values {
		values[i] = h.at(read, float64(i+2)*h.span())
	}
	return values
}

// exponent measures a logarithm's slope in each window. One that settles slowly is
// extrapolated like 1/(depth + constant), which is how a logarithmic factor shows.
func (h *history) exponent(read func(*record) float64) Exponent {
	// A drift below the noise cannot be told from none, though it may go on for ever.
	const noise, deep = 1e-3, 12
	v := h.edges(read)
	e := [...]float64{(v[0] - v[1]) / h.span(), (v[1] - v[2]) / h.span(), (v[2] - v[3]) / h.span()}
	before, after := e[1]-e[0], e[2]-e[1]
	ratio := after / before
	if !(ratio > 0.25 && ratio < 1.5) || h.deepest < deep {
		return Exponent{Value: e[2], Error: max(2*math.Abs(after), math.Abs(before)/5, noise)}
	}
	toCome := after * (1 + min(ratio, 0.75)) / (1 - min(ratio, 0.75))
	return Exponent{e[2] + toCome, max(math.Abs(toCome), noise), math.Abs(after) > noise*max(4*math.Abs(e[2])-2, 1)}
}

// limit extrapolates what is read at the last three depths of equal spacing, by
// Aitken's rule, if it converges like a power of the time left.
func (h *history) limit(read func(*record) float64) float64 {
	last := h.depths[len(h.depths)-1]
	a, b, c := h.at(read, last-2*h.span()), h.at(read, last-h.span()), read(&h.records[len(h.records)-1])
	if ratio := (c - b) / (b - a); ratio > 0 && ratio < 0.9 {
		// The digits beyond a thousandth of the correction mean nothing.
		correction := (c - b) * ratio / (1 - ratio)
		unit := math.Pow(10, math.Ceil(math.Log10(1e-3*math.Abs(correction))))
		return math.Round((c+correction)/unit)*unit + 0
	}
	return c
}
