package meshplot

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
)

// combHeight is the share of the vertical axis that a drawn mesh takes.
const combHeight = 0.05

// A curve is a plot.Plotter for lines and markers. Unlike gonum's, it leaves
// a gap at a point that has no place on the axes. With only x it is a set of
// vertical lines, and with only y of horizontal ones.
type curve struct {
	label  string
	x, y   []float64
	f      func(float64) float64 // fills x and y once the axis is known
	line   draw.LineStyle
	marker draw.GlyphStyle
	period float64 // on a ring, it repeats along x

	comb    bool // its vertical lines are short
	passive bool // it does not stretch the vertical axis
	given   bool // its points are the user's, so the axes make room for them all
	gappy   bool // values ≤ 0 are expected, and left off a log axis without a note
}

// sample evaluates the function across the axis, and at the nodes, which are
// likely to resolve what even spacing would step over.
func (c *curve) sample(a axis, over span, nodes []float64) {
	const intervals = 1000
	c.x = []float64{over.lo, over.hi}
	for i := 1; i < intervals; i++ {
		c.x = append(c.x, a.between(over, float64(i)/intervals))
	}
	c.x = append(c.x, nodes...)
	c.x = slices.DeleteFunc(c.x, func(x float64) bool { return !(over.lo <= x && x <= over.hi) })
	slices.Sort(c.x)
	c.x = slices.Compact(c.x)
	c.y = make([]float64, len(c.x))
	for i, x := range c.x {
		c.y[i] = c.f(x)
	}
}

// isUndefined reports whether a function fails at more than a pole or two.
func (c *curve) isUndefined() bool {
	const poles = 4
	return c.f != nil && len(slices.DeleteFunc(slices.Clone(c.y), finite)) > poles
}

// strokes returns the unbroken pieces of the curve, as drawn in area.
func (c *curve) strokes(area draw.Canvas, p *plot.Plot) (strokes [][]vg.Point) {
	if c.period > 0 && len(c.x) > 0 {
		lap := curve{x: make([]float64, len(c.x)), y: c.y, comb: c.comb}
		for _, shift := range laps(c.period, floats.Min(c.x), floats.Max(c.x), p.X) {
			copy(lap.x, c.x)
			floats.AddConst(shift, lap.x)
			strokes = append(strokes, lap.strokes(area, p)...)
		}
		return strokes
	}
	toX, toY := p.Transforms(&area)
	xAxis, yAxis := axis{log: axes.IsLog(p.X.Scale)}, axis{log: axes.IsLog(p.Y.Scale)}
	switch {
	case c.y == nil:
		top := area.Max.Y
		if c.comb {
			top = area.Y(combHeight)
		}
		for _, x := range c.x {
			if xAxis.shows(x) {
				strokes = append(strokes, []vg.Point{{X: toX(x), Y: area.Min.Y}, {X: toX(x), Y: top}})
			}
		}
	case c.x == nil:
		for _, y := range c.y {
			if yAxis.shows(y) {
				strokes = append(strokes, []vg.Point{{X: area.Min.X, Y: toY(y)}, {X: area.Max.X, Y: toY(y)}})
			}
		}
	default:
		var stroke []vg.Point
		for i, x := range c.x {
			if xAxis.shows(x) && yAxis.shows(c.y[i]) {
				stroke = append(stroke, vg.Point{X: toX(x), Y: toY(c.y[i])})
			} else if stroke != nil {
				strokes, stroke = append(strokes, stroke), nil
			}
		}
		if stroke != nil {
			strokes = append(strokes, stroke)
		}
	}
	return strokes
}

// enters reports whether any of the curve, as drawn in area, lies in the box.
func (c *curve) enters(box, area draw.Canvas, p *plot.Plot) bool {
	return slices.ContainsFunc(c.strokes(area, p), func(stroke []vg.Point) bool {
		return slices.ContainsFunc(stroke, box.Contains) || c.line.Width > 0 && len(box.ClipLinesXY(stroke)) > 0
	})
}

// Plot implements plot.Plotter.
func (c *curve) Plot(area draw.Canvas, p *plot.Plot) {
	strokes := c.strokes(area, p)
	for _, stroke := range strokes {
		stroke = thinned(stroke)
		if c.line.Width > 0 && len(stroke) > 1 {
			area.StrokeLines(c.line, area.ClipLinesXY(stroke)...)
		}
		marker := c.marker
		if marker.Shape == nil && len(stroke) == 1 && (len(strokes) == 1 || !c.gappy) {
			marker = draw.GlyphStyle{Color: c.line.Color, Radius: c.line.Width + 0.5, Shape: draw.CircleGlyph{}}
		}
		if marker.Shape != nil {
			for _, point := range stroke {
				area.DrawGlyph(marker, point)
			}
		}
	}
}

// thinned drops points too close to the one before to be seen, which keeps
// drawing quick and vector files small. It overwrites its argument.
func thinned(points []vg.Point) []vg.Point {
	const visible = 0.3 // points
	kept := points[:1]
	for _, p := range points[1:] {
		if d := p.Sub(kept[len(kept)-1]); d.Dot(d) >= visible*visible {
			kept = append(kept, p)
		}
	}
	return kept
}

// Thumbnail implements plot.Thumbnailer.
func (c *curve) Thumbnail(area *draw.Canvas) {
	middle := area.Center()
	if c.line.Width > 0 {
		area.StrokeLine2(c.line, area.Min.X, middle.Y, area.Max.X, middle.Y)
	}
	if c.marker.Shape != nil {
		area.DrawGlyph(c.marker, middle)
	}
}
