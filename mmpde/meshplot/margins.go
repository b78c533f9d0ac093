package meshplot

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/typeset"
)

// Blank space beyond the top and the right of the data.
const (
	topPad   vg.Length = 8 // holds the upper half of a tick label
	rightPad vg.Length = 12
)

// margins is what lies around the data: the frame, notes, the colour key, and
// the factors taken out of tick labels. It claims its room through GlyphBoxes,
// which is how a plotter shrinks a plot's data area.
type margins struct {
	notes  []string
	key    *colorKey
	legend legendPlace
}

// commonPart returns what the axis has taken out of its labels.
func commonPart(a plot.Axis) string {
	t, ok := a.Tick.Marker.(axes.Ticker)
	if !ok {
		return ""
	}
	_, common := t.Labels(a.Min, a.Max)
	return common
}

// A caption is the common part of the horizontal axis's tick labels.
type caption struct {
	text  string
	style text.Style
	along float64  // the fraction of the axis from which
	shift vg.Point // its lower left corner is shifted so far
}

// captionOf puts the common part after the axis's label, or after the ticks
// if there is none: gonum keeps no other room under the axis.
func captionOf(a plot.Axis) (c caption, ok bool) {
	c.text = commonPart(a)
	if c.text == "" {
		return c, false
	}
	c.style = typeset.Style(a.Tick.Label.Font.Size, a.Tick.Label.Color)
	c.shift.Y = c.style.FontExtents().Descent - a.Padding - a.Width/2 - a.Tick.Length - a.Tick.Label.Height("0")
	if a.Label.Text == "" || a.Label.Position != draw.PosCenter {
		c.along, c.shift.X = 1, rightPad
		return c, true
	}
	label := a.Label.TextStyle
	c.text, c.style = "  ("+c.text+")", typeset.Style(label.Font.Size, label.Color)
	c.along, c.shift.X = 0.5, label.Width(a.Label.Text)/2
	c.shift.Y += c.style.FontExtents().Descent - a.Tick.Label.FontExtents().Descent - a.Label.Padding - label.Height(a.Label.Text)
	return c, true
}

// remarks returns the notes, and one more if some text has no glyphs.
func (m *margins) remarks(p *plot.Plot) string {
	missing := slices.Concat(
		typeset.Missing(p.Title.Text, p.Title.TextStyle.Font),
		typeset.Missing(p.X.Label.Text, p.X.Label.TextStyle.Font),
		typeset.Missing(p.Y.Label.Text, p.Y.Label.TextStyle.Font))
	for _, c := range m.legend.labels {
		missing = append(missing, typeset.Missing(c.label, p.Legend.TextStyle.Font)...)
	}
	if m.key != nil {
		missing = append(missing, typeset.Missing(m.key.title, typeset.Style(tickSize, ink).Font)...)
	}
	if len(missing) == 0 {
		return wrap(m.notes)
	}
	note := fmt.Sprintf("the fonts lack %U", missing[0])
	if len(missing) > 1 {
		note += fmt.Sprintf(" and %d more", len(missing)-1)
	}
	return wrap(append(slices.Clone(m.notes), note))
}

func lineHeight(style text.Style, s string) vg.Length {
	if s == "" {
		return 0
	}
	return style.Height(s)
}

// room returns the widths of the right and top margins.
func (m *margins) room(p *plot.Plot) vg.Point {
	top := lineHeight(p.Y.Tick.Label, commonPart(p.Y)) + lineHeight(typeset.Style(noteSize, ink), m.remarks(p))
	right := max(rightPad, m.key.width())
	if c, ok := captionOf(p.X); ok {
		right = max(right, c.shift.X+c.style.Width(c.text)+2-vg.Length(1-c.along)*smallestWidth)
	}
	return vg.Point{X: right, Y: topPad + top}.Add(m.legend.room(p))
}

// GlyphBoxes implements plot.GlyphBoxer.
func (m *margins) GlyphBoxes(p *plot.Plot) []plot.GlyphBox {
	return []plot.GlyphBox{{X: 1, Y: 1, Rectangle: vg.Rectangle{Max: m.room(p)}}}
}

func (m *margins) draw(area draw.Canvas, p *plot.Plot) {
	// gonum draws the other two sides just outside the data area.
	start := area.Min.Sub(vg.Point{X: frameLine.Width / 2, Y: frameLine.Width / 2})
	area.StrokeLines(frameLine, []vg.Point{{X: start.X, Y: area.Max.Y}, area.Max, {X: area.Max.X, Y: start.Y}})
	m.key.draw(area)
	room := m.room(p)
	m.legend.place(p, room)
	// In a narrow panel, text shrinks rather than leave it.
	write := func(style text.Style, at vg.Point, s string) {
		const smallest = 0.6
		style.Font.Size *= min(max((area.Max.X+room.X-at.X)/style.Width(s), smallest), 1)
		area.FillText(style, at, s)
	}
	if c, ok := captionOf(p.X); ok {
		write(c.style, vg.Point{X: area.X(c.along), Y: area.Min.Y}.Add(c.shift), c.text)
	}

	above := vg.Point{X: area.Min.X, Y: area.Max.Y + 4}
	if common := commonPart(p.Y); common != "" {
		style := p.Y.Tick.Label
		style.XAlign, style.YAlign = draw.XLeft, draw.YBottom
		area.FillText(style, above, common)
		above.Y += style.Height(common)
	}
	if notes := m.remarks(p); notes != "" {
		write(typeset.Style(noteSize, vermilion), above, notes)
	}
}

// A notice is a plot.Plotter that writes its text in the middle of the figure.
type notice string

// Plot implements plot.Plotter.
func (n notice) Plot(area draw.Canvas, _ *plot.Plot) {
	style := typeset.Style(noteSize, vermilion)
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	area.FillText(style, area.Center(), string(n))
}

// wrap breaks notes into a few lines that fit the smallest panel.
func wrap(notes []string) string {
	const mostLines = 6
	style := typeset.Style(noteSize, ink)
	var lines []string
	for _, note := range notes {
		line := ""
		for _, word := range strings.Fields(note) {
			if line != "" && style.Width(line+word) > smallestWidth-2*legendInset {
				lines, line = append(lines, strings.TrimSpace(line)), ""
			}
			line += word + " "
		}
		lines = append(lines, strings.TrimSpace(line))
	}
	if len(lines) > mostLines {
		lines = append(lines[:mostLines-1], "…")
	}
	return strings.Join(lines, "\n")
}
