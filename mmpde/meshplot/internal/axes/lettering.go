package axes

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/typeset"
)

// Squeezed sets the horizontal axis's tick labels, and shrinks them if they
// would touch, in a figure drawn narrower than the ticks were chosen for.
type Squeezed struct {
	typeset.Handler
	Axis *plot.Axis
}

// Draw implements text.Handler.
func (h Squeezed) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	const smallest = 0.6
	ticker, ours := h.Axis.Tick.Marker.(Ticker)
	if area, ok := c.(*draw.Canvas); ok && ours { // as wide as the axis
		lo, hi := h.Axis.Min, h.Axis.Max
		factor := vg.Length(1)
		var previous plot.Tick
		for _, t := range ticker.Ticks(lo, hi) {
			if t.IsMinor() {
				continue
			}
			if !previous.IsMinor() {
				apart := ticker.Scale.Normalize(lo, hi, t.Value) - ticker.Scale.Normalize(lo, hi, previous.Value)
				factor = min(factor, area.Size().X*vg.Length(apart)/labelPitch(style, previous.Label, t.Label))
			}
			previous = t
		}
		style.Font.Size *= max(factor, smallest)
	}
	h.Handler.Draw(c, s, style, at)
}

// labelPitch is the least distance between the middles of two labels in a row.
func labelPitch(style text.Style, a, b string) vg.Length {
	return (style.Width(a) + style.Width(b) + style.Font.Size) / 2
}

// Centred sets the label of the y axis, and tells gonum that it has no length.
// gonum makes room for that label at the arithmetic middle of the axis, which on
// a log scale is at the top, and so would shrink the frame for nothing.
type Centred struct{ typeset.Handler }

// Box implements text.Handler.
func (c Centred) Box(line string, f font.Font) (width, height, depth vg.Length) {
	_, height, depth = c.Handler.Box(line, f)
	if line == " " {
		// gonum measures the gap beside the ticks here, but draws it in their font.
		width = typeset.Style(TickSize, nil).Width(line)
	}
	return width, height, depth
}
