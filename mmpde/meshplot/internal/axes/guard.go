package axes

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/typeset"
)

// Safe returns a copy of p whose axes and text gonum can draw. Scales and
// tickers that are neither gonum's nor ours are the author's choice, and stay.
func Safe(p *plot.Plot) (*plot.Plot, error) {
	for i, a := range []*plot.Axis{&p.X, &p.Y} {
		if math.IsNaN(a.Min) || math.IsNaN(a.Max) {
			return nil, fmt.Errorf("the %c axis runs from %g to %g", "xy"[i], a.Min, a.Max)
		}
	}
	q := *p
	if _, watched := q.BackgroundColor.(watcher); watched {
		q.BackgroundColor = color.White
	}
	if _, squeezed := q.X.Tick.Label.Handler.(Squeezed); squeezed {
		q.X.Tick.Label.Handler = Squeezed{Axis: &q.X}
	}
	mend(&q)
	letter(&q.Title.TextStyle, q.Title.Text)
	letter(&q.X.Label.TextStyle, q.X.Label.Text)
	letter(&q.Y.Label.TextStyle, q.Y.Label.Text)
	return &q, nil
}

// letter hands text to our typesetter if gonum's would leave blanks in it.
func letter(style *text.Style, s string) {
	if _, plain := style.Handler.(text.Plain); plain && typeset.Needed(s, style.Font) {
		style.Handler = typeset.Handler{}
	}
}

// Watch has p mended whenever it is drawn, so that its user may give it gonum's
// LogScale and save it. gonum would panic on the limits before it called any
// plotter. All that it asks for sooner is the background's colour.
func Watch(p *plot.Plot) { p.BackgroundColor = watcher{p} }

type watcher struct{ plot *plot.Plot }

// RGBA implements color.Color.
func (w watcher) RGBA() (r, g, b, a uint32) {
	mend(w.plot)
	return color.White.RGBA()
}

// mend writes to p only if something is wrong, so that a sound plot can be
// drawn from several goroutines.
func mend(p *plot.Plot) {
	lowX, lowY := p.X.Min, p.Y.Min
	if IsLog(p.X.Scale) && lowX <= 0 || IsLog(p.Y.Scale) && lowY <= 0 {
		lowX, lowY = smallestPositive(*p)
	}
	mendAxis(&p.X, lowX, true)
	mendAxis(&p.Y, lowY, false)
}

// mendAxis cuts off at lowest a logarithmic axis that reaches zero.
func mendAxis(a *plot.Axis, lowest float64, horizontal bool) {
	scale, inverted, known := scaleOf(a.Scale)
	if !known || math.IsNaN(a.Min) || math.IsNaN(a.Max) {
		return
	}
	if lo, hi := limits(scale, a.Min, a.Max, lowest); lo != a.Min || hi != a.Max {
		a.Min, a.Max = lo, hi
	}
	var normalizer plot.Normalizer = scale
	if inverted {
		normalizer = plot.InvertedScale{Normalizer: scale}
	}
	if a.Scale != normalizer {
		a.Scale = normalizer
	}

	switch ticker := a.Tick.Marker.(type) {
	case Ticker:
		if ticker.Scale != scale {
			ticker.Scale = scale
			a.Tick.Marker = ticker
		}
		return
	case plot.DefaultTicks, *plot.DefaultTicks:
		if !scale.Log && suitsGonum(a.Min, a.Max) {
			return
		}
	case plot.LogTicks, *plot.LogTicks:
	default:
		return
	}
	a.Tick.Marker = Ticker{Scale: scale, Horizontal: horizontal, InFull: true}
	if _, plain := a.Tick.Label.Handler.(text.Plain); plain {
		a.Tick.Label.Handler = typeset.Handler{}
	}
}

// limits returns two different, finite limits that the scale can show.
func limits(s Scale, lo, hi, lowest float64) (float64, float64) {
	if finite(lo) && finite(hi) && lo > hi {
		lo, hi = hi, lo
	}
	if s.Log && lo <= 0 {
		lo = lowest
	}
	switch {
	case s.Log && (lo > hi || !finite(hi)): // nothing positive to show
		return 1, 10
	case lo == hi && finite(lo):
		lo, hi, _ = s.Around(lo, hi)
	}
	return lo, hi
}

// suitsGonum reports whether gonum's default ticks can label a range. On a
// narrower one they repeat their labels, or are never found.
func suitsGonum(lo, hi float64) bool {
	const narrow, extreme = 1e-5, 1e15
	size := max(math.Abs(lo), math.Abs(hi))
	return !finite(size) || hi-lo > narrow*size && size < extreme && size > 1/extreme
}

// smallestPositive returns the least positive coordinates in p's data. A plot
// keeps its data private, so they are observed during a trial drawing.
func smallestPositive(p plot.Plot) (x, y float64) {
	x, y = math.Inf(1), math.Inf(1)
	p.HideAxes()
	p.BackgroundColor, p.X.Label.Text, p.Y.Label.Text = nil, "", ""
	p.X.Scale, p.Y.Scale = observer{&x}, observer{&y}
	p.Draw(draw.NewCanvas(new(recorder.Canvas), 2*SmallestWidth, 2*SmallestHeight))
	return x, y
}

type observer struct{ smallest *float64 }

// Normalize implements plot.Normalizer.
func (o observer) Normalize(lo, hi, v float64) float64 {
	if v > 0 {
		*o.smallest = min(*o.smallest, v)
	}
	return Scale{}.Normalize(lo, hi, v)
}

// Report lets a plotter say where it wants logarithmic axes to start. If it
// returns true, the drawing is a trial, and the plotter should draw nothing.
func Report(p *plot.Plot, x, y float64) (trial bool) {
	_, trial = p.X.Scale.(observer)
	if trial {
		p.X.Norm(x)
		p.Y.Norm(y)
	}
	return trial
}
