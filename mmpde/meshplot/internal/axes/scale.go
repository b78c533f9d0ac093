// Package axes gives gonum's plots scales and tick labels that cope with any
// range, and mends the axes that gonum cannot draw.
package axes

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// A plot does not know how large it will be drawn, so ticks and legends are
// chosen to fit the data area of one panel in a row of three.
const (
	SmallestWidth  vg.Length = 190
	SmallestHeight vg.Length = 150
	TickSize       vg.Length = 12
)

// A Scale is a plot.Normalizer that neither panics nor overflows, and keeps
// its precision on a narrow range.
type Scale struct {
	Log bool
	// Floor stands in for a lower limit that has no logarithm. gonum moves the
	// limit to zero when a point there is added.
	Floor float64
}

// farOutside bounds a position, in lengths of the axis, so that clipping a
// line that leaves the figure does not overflow.
const farOutside = 1e6

// Normalize implements plot.Normalizer.
func (s Scale) Normalize(lo, hi, v float64) float64 {
	if lo > hi {
		return 1 - s.Normalize(hi, lo, v)
	}
	position := (v - lo) / (hi - lo)
	if s.Log {
		lo, hi = s.positiveRange(lo, hi)
		position = logRatio(v, lo) / logRatio(hi, lo)
	} else if math.IsInf(hi-lo, 0) {
		position = (v/2 - lo/2) / (hi/2 - lo/2)
	}
	if math.IsNaN(position) {
		return -farOutside
	}
	return min(max(position, -farOutside), farOutside)
}

func logRatio(a, b float64) float64 {
	if a > b/2 && a < 2*b {
		return math.Log1p((a - b) / b)
	}
	return (log10(a) - log10(b)) * math.Ln10
}

// positiveRange mends limits at or below zero on a logarithmic axis.
func (s Scale) positiveRange(lo, hi float64) (float64, float64) {
	if hi <= 0 {
		hi = 1
	}
	switch {
	case lo > 0:
	case s.Floor > 0 && s.Floor < hi:
		lo = s.Floor
	default:
		lo = max(hi*1e-6, math.SmallestNonzeroFloat64)
	}
	return lo, hi
}

// Widen moves the ends of a range outward by fractions of its length on the page.
func (s Scale) Widen(lo, hi, below, above float64) (float64, float64) {
	if s.Log {
		length := logRatio(hi, lo)
		return max(lo*math.Exp(-below*length), math.SmallestNonzeroFloat64), min(hi*math.Exp(above*length), math.MaxFloat64)
	}
	half := hi/2 - lo/2
	return max(lo-2*below*half, -math.MaxFloat64), min(hi+2*above*half, math.MaxFloat64)
}

// Around reports whether data from lo to hi are constant but for round-off. If
// so, it returns a range with them in the middle.
func (s Scale) Around(lo, hi float64) (from, to float64, constant bool) {
	const resolution = 1e-15
	switch size := max(math.Abs(lo), math.Abs(hi)); {
	case hi-lo > resolution*size:
		return lo, hi, false
	case s.Log:
		return max(lo/10, math.SmallestNonzeroFloat64), min(hi*10, math.MaxFloat64), true
	case size < 1e-300:
		return lo - 1, hi + 1, true
	default:
		return max(lo-size/10, -math.MaxFloat64), min(hi+size/10, math.MaxFloat64), true
	}
}

// IsLog reports whether n is logarithmic, either way up.
func IsLog(n plot.Normalizer) bool {
	s, _, _ := scaleOf(n)
	return s.Log
}

// scaleOf returns the Scale that does what n does, if n is gonum's or ours.
func scaleOf(n plot.Normalizer) (s Scale, inverted, known bool) {
	switch n := n.(type) {
	case Scale:
		return n, false, true
	case plot.LinearScale, *plot.LinearScale:
		return Scale{}, false, true
	case plot.LogScale, *plot.LogScale:
		return Scale{Log: true}, false, true
	case plot.InvertedScale:
		s, inverted, known = scaleOf(n.Normalizer)
		return s, !inverted, known
	case *plot.InvertedScale:
		return scaleOf(*n)
	}
	return Scale{}, false, false
}
