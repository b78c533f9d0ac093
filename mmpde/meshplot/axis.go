package meshplot

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
)

// An axis describes one direction of a figure.
type axis struct {
	label    string
	log      bool
	reversed bool
	whole    bool    // its values are integers
	tight    bool    // it ends where the data end
	blank    bool    // no data lie along it, so it has no ticks or label
	floor    float64 // on a log axis, tails below it do not stretch the axis
	fixed    *span
}

// shows reports whether v has a place on the axis.
func (a axis) shows(v float64) bool { return finite(v) && (v > 0 || !a.log) }

// check refuses fixed limits that cannot be drawn, and names their option.
func (a axis) check(option string) error {
	if s := a.fixed; s != nil && (!a.shows(s.lo) || !a.shows(s.hi) || s.lo == s.hi) {
		return fmt.Errorf("%s(%g, %g) needs two different, finite ends, both positive on a log scale", option, s.lo, s.hi)
	}
	return nil
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// A span is a range of values. The zero span is empty.
type span struct {
	lo, hi float64
	filled bool
}

func (s *span) include(v float64) {
	if !s.filled {
		*s = span{v, v, true}
	}
	s.lo, s.hi = min(s.lo, v), max(s.hi, v)
}

// limits returns the range of an axis that holds the data.
func (a axis) limits(data span) span {
	const (
		margin = 0.04
		hair   = 1e-7 // keeps the tick at an end that round-off has moved
	)
	if a.fixed != nil {
		return *a.fixed
	}
	if !data.filled {
		data = span{1, 1, true}
	}
	if a.log && a.floor < data.hi {
		data.lo = max(data.lo, a.floor)
	}
	if lo, hi, constant := a.scale().Around(data.lo, data.hi); constant {
		if a.whole && math.Abs(lo) < 1e9 {
			lo, hi = data.lo-1, data.hi+1
		}
		data = (span{lo, hi, true})
		if !a.log {
			return data
		}
	} else if a.tight {
		return a.widen(data, hair, hair)
	}
	return a.widen(data, margin, margin)
}

// widen moves the ends of s outward by fractions of its length on the page.
func (a axis) widen(s span, below, above float64) span {
	s.lo, s.hi = a.scale().Widen(s.lo, s.hi, below, above)
	return s
}

// between returns the value that lies a fraction of the way along s on the page.
func (a axis) between(s span, fraction float64) float64 {
	if a.log {
		return math.Pow(10, lerp(math.Log10(s.lo), math.Log10(s.hi), fraction))
	}
	return lerp(s.lo, s.hi, fraction)
}

func (a axis) scale() axes.Scale { return axes.Scale{Log: a.log} }

// apply styles one axis of a plot.
func (a axis) apply(to *plot.Axis, limits span, horizontal bool) {
	to.Min, to.Max = limits.lo, limits.hi
	scale := axes.Scale{Log: a.log, Floor: limits.lo}
	to.Scale = scale
	if a.reversed {
		to.Scale = plot.InvertedScale{Normalizer: to.Scale}
	}
	to.Tick.Marker = axes.Ticker{Scale: scale, Horizontal: horizontal, Whole: a.whole}
	to.Label.Text = a.label
	if a.blank {
		to.Label.Text, to.Tick.Marker = "", plot.ConstantTicks{}
	}
	restyle(&to.Label.TextStyle, labelSize)
	restyle(&to.Tick.Label, tickSize)
	to.Padding, to.Tick.Length = 0, 4
	if horizontal {
		to.Tick.Label.Handler = axes.Squeezed{Axis: to}
	} else {
		to.Label.Padding, to.Label.TextStyle.Handler = 2, axes.Centred{}
	}
	to.LineStyle, to.Tick.LineStyle = frameLine, frameLine
}
