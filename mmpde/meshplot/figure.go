package meshplot

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/typeset"
)

// A figure gathers what is to be drawn. Every kind of figure fills one in, and
// its plot method then does what they share: limits, styles, legend and notes.
type figure struct {
	request
	x, y   axis
	curves []*curve
	image  plot.Plotter // drawn under the curves
	key    *colorKey
	extent [2]span  // x and y values to make room for, besides the curves
	steady bool     // one of a sequence, whose axes must not depend on the legend
	notes  []string // what the reader should know is wrong

	styles, references, marks int // how many of each have been handed out
}

func newFigure(options Options) *figure {
	f := new(figure)
	options.apply(&f.request)
	return f
}

func (f *figure) note(text string) {
	if !slices.Contains(f.notes, text) {
		f.notes = append(f.notes, text)
	}
}

// plot finishes the figure.
func (f *figure) plot() *plot.Plot {
	if err := f.settleAxes(); err != nil {
		return f.failure(err)
	}
	for _, s := range f.series {
		f.addSeries(s)
	}
	xLimits, yLimits, drawable := f.limits()
	f.noteGaps()
	if !drawable {
		return f.failure(fmt.Errorf("nothing to draw: %s", cmp.Or(strings.Join(f.notes, "; "), "no series has a point within the axes")))
	}
	p := f.blank()
	f.x.apply(&p.X, xLimits, true)
	f.y.apply(&p.Y, yLimits, false)
	for _, text := range f.unused() {
		f.note(text)
	}
	f.noteHidden(p)
	b := &body{image: f.image, curves: f.curves, lowest: f.lowest(xLimits, yLimits)}
	b.notes, b.key = f.notes, f.key
	p.Add(b)
	f.addLegend(p, &b.margins)
	return p
}

// A body is the plot.Plotter that draws a figure. The user may have changed or
// copied the plot since it was made, so it goes by the plot that it is handed.
type body struct {
	margins
	image  plot.Plotter
	curves []*curve
	lowest [2]float64 // where each axis should start if it is logarithmic
}

// Plot implements plot.Plotter.
func (b *body) Plot(area draw.Canvas, p *plot.Plot) {
	if axes.Report(p, b.lowest[0], b.lowest[1]) {
		return
	}
	if b.image != nil {
		b.image.Plot(area, p)
	}
	for _, c := range b.curves {
		c.Plot(area, p)
	}
	b.draw(area, p)
}

// lowest returns the start of each axis on a logarithmic scale.
func (f *figure) lowest(x, y span) (lowest [2]float64) {
	for k, limits := range []span{x, y} {
		lowest[k] = limits.lo
		if []axis{f.x, f.y}[k].log {
			continue
		}
		var positive span
		for _, c := range f.curves {
			for _, v := range [][]float64{c.x, c.y}[k] {
				if v > 0 && finite(v) {
					positive.include(v)
				}
			}
		}
		lowest[k] = 0
		if positive.filled {
			lowest[k] = axis{log: true}.limits(positive).lo
		}
	}
	return lowest
}

// noteHidden owns up to what the legend lists and the axes leave out.
func (f *figure) noteHidden(p *plot.Plot) {
	if f.steady {
		return // a note that comes and goes would shake the frame
	}
	area := draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: smallestWidth, Y: smallestHeight}}}
	for _, c := range f.curves {
		isMark := c.given && c.marker.Shape != nil && len(c.x) == 1
		if (c.label != "" && (c.given || c.line.Width > 0) || isMark) && len(c.strokes(area, p)) > 0 && !c.enters(area, area, p) {
			f.note(nameOr(c.label, "a point") + " lies outside the axes")
		}
	}
}

func (f *figure) blank() *plot.Plot {
	p := plot.New()
	axes.Watch(p)
	p.TextHandler = typeset.Handler{}
	p.Title.Text = f.title
	restyle(&p.Title.TextStyle, titleSize)
	restyle(&p.Legend.TextStyle, legendSize)
	return p
}

// failure returns a figure that says only what is wrong.
func (f *figure) failure(err error) *plot.Plot {
	p := f.blank()
	axis{blank: true}.apply(&p.X, span{0, 1, true}, true)
	axis{blank: true}.apply(&p.Y, span{0, 1, true}, false)
	p.Add(new(body), notice(wrap([]string{err.Error()})))
	return p
}

// settleAxes lets the options override the figure's own axes.
func (f *figure) settleAxes() error {
	f.x.label, f.y.label = cmp.Or(f.xLabel, f.x.label), cmp.Or(f.yLabel, f.y.label)
	f.x.fixed, f.y.fixed = cmp.Or(f.xRange, f.x.fixed), cmp.Or(f.yRange, f.y.fixed)
	f.x.log = f.has(LogX) || f.x.log
	if flag := f.choice(LogY, LinearY); flag != "" {
		f.y.log = flag == LogY
	}
	return cmp.Or(f.x.check("XRange"), f.y.check("YRange"))
}

// limits samples the functions and finds the range of each axis.
func (f *figure) limits() (x, y span, drawable bool) {
	const mostNodes = 5000
	x, y = f.extent[0], f.extent[1]
	var nodes []float64
	for _, c := range f.curves {
		for i, v := range c.x {
			if c.period == 0 && f.x.shows(v) && (c.y == nil || f.y.shows(c.y[i])) {
				x.include(v)
			}
		}
		if len(nodes)+len(c.x) <= mostNodes {
			nodes = append(nodes, c.x...)
		}
	}
	// Rules and marks alone do not say where a function is wanted.
	spansAxis := func(c *curve) bool { return len(c.x) > 1 }
	isFunc := func(c *curve) bool { return c.f != nil }
	if !x.filled || !f.extent[0].filled && slices.ContainsFunc(f.curves, isFunc) && !slices.ContainsFunc(f.curves, spansAxis) {
		x.include(1)
		x.include(0.01)
		if !f.x.log {
			x.include(0)
		}
	}
	domain := x // a function need not be defined in the margins
	x = f.x.limits(x)
	if f.x.fixed != nil || domain.lo == domain.hi {
		domain = x
	}

	var passive span
	for _, c := range f.curves {
		if c.f != nil {
			c.sample(f.x, domain, nodes)
		}
		target := &y
		if c.passive {
			target = &passive
		}
		for i, v := range c.y {
			if f.y.shows(v) && (c.x == nil || c.period > 0 || x.lo <= c.x[i] && c.x[i] <= x.hi) {
				target.include(v)
				if c.given {
					f.y.floor = min(f.y.floor, v)
				}
			}
		}
	}
	y = cmp.Or(y, passive)
	hasComb := slices.ContainsFunc(f.curves, func(c *curve) bool { return c.comb })
	drawable = y.filled || hasComb
	f.y.blank = !y.filled && f.y.fixed == nil
	y = f.y.limits(y)
	if hasComb && f.y.fixed == nil {
		y = f.y.widen(y, combHeight, 0)
	}
	return x, y, drawable
}

// noteGaps owns up to the points that are left out.
func (f *figure) noteGaps() {
	var notFinite, notPositive, expected, shown int
	for _, c := range f.curves {
		if c.isUndefined() {
			f.note(nameOr(c.label, "a function") + " is NaN or ∞ over part of the axis")
		}
		for i := range max(len(c.x), len(c.y)) {
			x, y := 1.0, 1.0
			if c.x != nil {
				x = c.x[i]
			}
			if c.y != nil {
				y = c.y[i]
			}
			switch {
			case f.x.shows(x) && f.y.shows(y):
				shown++
			case c.gappy && finite(x) && finite(y) || c.f != nil:
				expected++
			case !finite(x) || !finite(y):
				notFinite++
			default:
				notPositive++
			}
		}
	}
	if notFinite > 0 {
		f.note("NaN or ∞ at " + points(notFinite) + ", not shown")
	}
	if notPositive > 0 {
		f.note(points(notPositive) + " ≤ 0 left off the log axis")
	}
	if expected > 0 && shown == 0 {
		f.note("no value is finite and, on a log axis, positive")
	}
}

func points(n int) string {
	if n == 1 {
		return "1 point"
	}
	return fmt.Sprintf("%d points", n)
}

// nameOr quotes a label for a note, if there is one.
func nameOr(label, otherwise string) string {
	if label == "" {
		return otherwise
	}
	return "“" + label + "”"
}
