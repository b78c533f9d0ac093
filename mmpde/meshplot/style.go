package meshplot

import (
	"image/color"
	"math"
	"sync"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/typeset"
)

// Sizes in points.
const (
	titleSize  vg.Length = 14
	labelSize  vg.Length = 14
	tickSize             = axes.TickSize
	legendSize vg.Length = 12
	noteSize   vg.Length = 11

	thick vg.Length = 1.6
	thin  vg.Length = 0.6

	smallestWidth, smallestHeight = axes.SmallestWidth, axes.SmallestHeight
)

var (
	ink = rgb(0x1a1a1a)

	// Okabe and Ito's colours, which stay apart in all common kinds of colour
	// blindness. Their yellow is too faint on white, and black is for references.
	blue, vermilion, green = rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73)
	seriesColors           = []color.Color{blue, vermilion, green, rgb(0xcc79a7), rgb(0xe69f00), rgb(0x56b4e9)}

	seriesDashes    = [][]vg.Length{nil, {7, 2, 1.5, 2}, {1.5, 2}}
	referenceDashes = [][]vg.Length{{5, 3}, {1.5, 2.5}, {8, 2.5, 1.5, 2.5}}

	// Shapes tell series apart in print. There are five, so that they fall out
	// of step with the colours.
	seriesShapes = []draw.GlyphDrawer{draw.CircleGlyph{}, polygon{4, math.Pi / 4, 1.25, 0}, polygon{3, 0, 1.45, 0}, polygon{4, 0, 1.35, 0}, polygon{3, math.Pi, 1.45, 0}}
	markShapes   = []draw.GlyphDrawer{polygon{10, 0, 1.3, 0.45}, polygon{8, 0, 1.3, 0.4}, polygon{12, 0, 1.2, 0.55}}

	placeLine = draw.LineStyle{Color: ink, Width: 1.4} // a moving end or interface
	frameLine = draw.LineStyle{Color: ink, Width: 0.7}
)

// Number writes v for a title or a label, to at most ten significant digits:
// 0.25, 10⁻⁵, 1.5626×10⁻⁶.
func Number(v float64) string { return axes.Rounded(v, 10) }

func rgb(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

func cycle[T any](choices []T, i int) T { return choices[i%len(choices)] }

// restyle changes the lettering of s and keeps its alignment.
func restyle(s *text.Style, size vg.Length) {
	fresh := typeset.Style(size, ink)
	s.Color, s.Font, s.Handler = fresh.Color, fresh.Font, fresh.Handler
}

// Evenly spaced samples of van der Walt and Smith's viridis, whose lightness
// rises steadily, so that it reads in grey and with colour blindness.
var viridis = []uint32{0x440154, 0x482878, 0x3e4a89, 0x31688e, 0x26828e, 0x1f9e89, 0x35b779, 0x6dcd59, 0xb4de2c, 0xfde725}

// shade returns the colour of a value between 0 and 1.
func shade(v float64) color.RGBA { return shades()[int(min(max(v, 0), 1)*(shadeCount-1)+0.5)] }

// So many shades look continuous, and leave room in a palette for lines and text.
const shadeCount = 181

var shades = sync.OnceValue(func() (table []color.RGBA) {
	for i := range shadeCount {
		table = append(table, mixViridis(float64(i)/(shadeCount-1)))
	}
	return table
})

func mixViridis(v float64) color.RGBA {
	position := v * float64(len(viridis)-1)
	i := min(int(position), len(viridis)-2)
	a, b := rgb(viridis[i]), rgb(viridis[i+1])
	mix := func(a, b uint8) uint8 { return uint8(math.Round(lerp(float64(a), float64(b), position-float64(i)))) }
	return color.RGBA{R: mix(a.R, b.R), G: mix(a.G, b.G), B: mix(a.B, b.B), A: 255}
}

// timeColor colours curve i of n in order of time.
func timeColor(i, n int) color.Color {
	const lightest = 0.86 // beyond it a line is faint on white
	if n == 1 {
		return blue
	}
	return shade(lightest * float64(i) / float64(n-1))
}

func lerp(a, b, weight float64) float64 { return (1-weight)*a + weight*b }

// A polygon is a filled marker. With a notch it is a star, whose every other
// corner lies at that fraction of the radius.
type polygon struct {
	corners           int
	turn, size, notch float64
}

// DrawGlyph implements draw.GlyphDrawer.
func (p polygon) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	points := make([]vg.Point, p.corners)
	for i := range points {
		radius := style.Radius * vg.Length(p.size)
		if p.notch > 0 && i%2 == 1 {
			radius *= vg.Length(p.notch)
		}
		sin, cos := math.Sincos(p.turn + 2*math.Pi*float64(i)/float64(p.corners))
		points[i] = at.Add(vg.Point{X: vg.Length(sin), Y: vg.Length(cos)}.Scale(radius))
	}
	c.FillPolygon(style.Color, points)
}
