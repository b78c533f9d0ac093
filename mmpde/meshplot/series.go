package meshplot

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"
)

// Plot draws the series that its options add: [Line], [Points], [Fitted], [Func],
// [Reference], [HLine], [VLine], [Mark] and [Mesh]. Every other figure takes
// these too. A series with an empty label is left out of the legend.
func Plot(options ...Option) *plot.Plot {
	f := newFigure(options)
	f.x.label, f.y.label = "x", "y"
	return f.plot()
}

// Line adds a line through the points (x[i], y[i]), with a marker on each if
// there are at most 30.
func Line[X, Y ~int | ~float64](label string, x []X, y []Y) Option {
	return series{kind: lineSeries, label: label, x: toFloats(x), y: toFloats(y)}
}

// Points adds a marker at each point (x[i], y[i]).
func Points[X, Y ~int | ~float64](label string, x []X, y []Y) Option {
	return series{kind: pointSeries, label: label, x: toFloats(x), y: toFloats(y)}
}

// Fitted adds a marker at each point (x[i], y[i]), and a curve of the same colour
// through the points (curveX[i], curveY[i]).
func Fitted(label string, x, y, curveX, curveY []float64) Option {
	return Options{Points(label, x, y), series{kind: companionSeries, x: slices.Clone(curveX), y: slices.Clone(curveY)}}
}

// PartlyDashed adds a line with no markers, which is dashed from point i to the next
// where dashed[i] is set, as a branch of steady states is where it is unstable.
func PartlyDashed(label string, x, y []float64, dashed []bool) Option {
	if len(y) != len(x) || len(dashed) != len(x) || len(x) < 2 {
		return Line(label, x, y)
	}
	var pieces Options
	for from, to := 0, 1; to < len(x); to++ {
		if to == len(x)-1 || dashed[to] != dashed[from] {
			piece := series{kind: companionSeries, x: slices.Clone(x[from : to+1]), y: slices.Clone(y[from : to+1]), dashed: dashed[from]}
			if from == 0 {
				piece.kind, piece.label = plainSeries, label
			}
			pieces, from = append(pieces, piece), to
		}
	}
	return pieces
}

// Func adds the graph of f across the horizontal axis. With no data and no
// [XRange], that is [0, 1].
func Func(label string, f func(x float64) float64) Option {
	return series{kind: funcSeries, label: label, f: f}
}

// Reference adds the graph of f as a dashed black line, for an exact solution
// or a slope. It does not stretch the axes beyond the data.
func Reference(label string, f func(x float64) float64) Option {
	return series{kind: referenceSeries, label: label, f: f}
}

// HLine adds a dashed horizontal line.
func HLine(label string, y float64) Option {
	return series{kind: hLineSeries, label: label, y: []float64{y}}
}

// VLine adds a dashed vertical line.
func VLine(label string, x float64) Option {
	return series{kind: vLineSeries, label: label, x: []float64{x}}
}

// Mark singles out one point with a star.
func Mark(label string, x, y float64) Option {
	return series{kind: markSeries, label: label, x: []float64{x}, y: []float64{y}}
}

// Mesh adds a comb along the bottom of the figure, with a tooth at each node.
func Mesh(x []float64) Option { return series{kind: meshSeries, x: slices.Clone(x)} }

func toFloats[T ~int | ~float64](values []T) []float64 {
	converted := make([]float64, len(values))
	for i, v := range values {
		converted[i] = float64(v)
	}
	return converted
}

type seriesKind int

const (
	lineSeries seriesKind = iota
	pointSeries
	plainSeries     // a line that never has markers
	companionSeries // a line in the style of the series before
	funcSeries
	referenceSeries
	hLineSeries
	vLineSeries
	markSeries
	meshSeries
)

// A series is something that an option adds to a figure.
type series struct {
	kind   seriesKind
	label  string
	x, y   []float64
	f      func(float64) float64
	dashed bool
}

func (s series) apply(r *request) { r.series = append(r.series, s) }

// fault says why the series cannot be drawn, or is empty.
func (s series) fault() string {
	name := nameOr(s.label, "a series")
	switch s.kind {
	case funcSeries, referenceSeries:
		if s.f == nil {
			return name + " has a nil function"
		}
	case lineSeries, pointSeries, companionSeries:
		if len(s.x) != len(s.y) {
			return fmt.Sprintf("%s has %d values of x and %d of y", name, len(s.x), len(s.y))
		}
		if len(s.x) == 0 {
			return name + " has no points"
		}
	}
	return ""
}

// addSeries gives s the next free style of its kind.
func (f *figure) addSeries(s series) {
	const mostMarkers = 30
	if fault := s.fault(); fault != "" {
		f.note(fault)
		return
	}
	c := &curve{label: s.label, x: s.x, y: s.y, f: s.f, given: s.f == nil}
	switch s.kind {
	case lineSeries, plainSeries, pointSeries, funcSeries:
		line, marker := f.nextStyle()
		if s.kind != pointSeries {
			c.line = line
		}
		if len(s.x) > mostMarkers {
			marker.Radius *= 0.65
		}
		if s.kind == pointSeries || s.kind == lineSeries && len(s.x) <= mostMarkers {
			c.marker = marker
		}
	case companionSeries:
		f.styles = max(f.styles-1, 0)
		c.line, _ = f.nextStyle()
	case referenceSeries, hLineSeries, vLineSeries:
		c.line = draw.LineStyle{Color: ink, Width: 1.2, Dashes: cycle(referenceDashes, f.references)}
		c.passive = s.kind == referenceSeries
		f.references++
	case markSeries:
		c.marker = draw.GlyphStyle{Color: ink, Radius: 6, Shape: cycle(markShapes, f.marks)}
		f.marks++
	case meshSeries:
		c.line, c.comb = draw.LineStyle{Color: ink, Width: thin}, true
	}
	if s.dashed {
		c.line.Dashes = referenceDashes[0]
	}
	f.curves = append(f.curves, c)
}

func (f *figure) nextStyle() (draw.LineStyle, draw.GlyphStyle) {
	i := f.styles
	f.styles++
	color := cycle(seriesColors, i)
	return draw.LineStyle{Color: color, Width: thick, Dashes: cycle(seriesDashes, i/len(seriesColors))},
		draw.GlyphStyle{Color: color, Radius: 3, Shape: cycle(seriesShapes, i)}
}
