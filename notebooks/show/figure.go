package show

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"image"
	"image/png"
	"reflect"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde/meshplot"
)

const (
	figureDPI     = 120
	figureColours = 256
	// Panels share about the width of a notebook's page.
	gridWidth                    = 9 * vg.Inch
	minPanelWidth, maxPanelWidth = 3 * vg.Inch, 6.4 * vg.Inch
	panelHeight                  = 3.4 * vg.Inch
)

// A Figure is anything that can draw itself, such as a gonum *plot.Plot.
// If it also has the method
//
//	Size() (width, height vg.Length)
//
// it is shown at that size, and otherwise at 6.4 by 4 inches.
type Figure interface {
	Draw(draw.Canvas)
}

type sizer interface {
	Size() (width, height vg.Length)
}

// Plot shows the figures side by side, as one picture.
//
// It copes with the axes that a *plot.Plot cannot draw for itself. Values at
// or below zero fall off the end of a logarithmic axis, a constant is given
// room, and very narrow or very wide ranges get readable labels.
func Plot(figures ...Figure) {
	png := encodeRow(figures)
	deliver(func(f Frontend) { f.picture(png) })
}

// ImageTag returns the picture that [Plot] would show, as a self-contained HTML
// img element.
func ImageTag(figures ...Figure) string {
	return imgTag(encodeRow(figures))
}

// Sized returns the figure with a size of its own. Each side must be between
// 0.5 and 50 inches.
func Sized(figure Figure, width, height vg.Length) Figure {
	return sized{figure, width, height}
}

type sized struct {
	figure        Figure
	width, height vg.Length
}

func (s sized) Size() (width, height vg.Length) { return s.width, s.height }
func (s sized) Draw(c draw.Canvas)              { layOut(1, s.figure).Draw(c) }

// Grid returns one figure that holds the given ones, row by row, in the given
// number of columns. Every panel gets the room that the largest needs.
func Grid[F Figure](columns int, figures ...F) Figure {
	if len(figures) == 0 {
		fail(errors.New("show: no figure given"))
	}
	if columns < 1 {
		fail(fmt.Errorf("show: a grid needs at least one column, not %d", columns))
	}
	columns = min(columns, len(figures))
	panels := layOut(columns, figures...)
	var width, height vg.Length
	for _, f := range figures {
		w, h := min(max(gridWidth/vg.Length(columns), minPanelWidth), maxPanelWidth), panelHeight
		if s, ok := Figure(f).(sizer); ok {
			w, h = s.Size()
		}
		width, height = max(width, w), max(height, h)
	}
	rows := (len(figures) + columns - 1) / columns
	return page{panels, width * vg.Length(columns), height * vg.Length(rows)}
}

// A page is a grid at a size that suits a notebook.
type page struct {
	*meshplot.Panels
	width, height vg.Length
}

func (p page) Size() (width, height vg.Length) { return p.width, p.height }

func layOut[F Figure](columns int, figures ...F) *meshplot.Panels {
	refuseNil(figures) // meshplot would leave a blank.
	return meshplot.Arrange(columns, figures...)
}

func refuseNil[F Figure](figures []F) {
	for _, f := range figures {
		if v := reflect.ValueOf(f); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
			fail(errors.New("show: cannot draw the figure: it is nil"))
		}
	}
}

func encodeRow(figures []Figure) []byte {
	var row Figure
	if len(figures) == 1 {
		row = figures[0]
	} else {
		row = Grid(len(figures), figures...)
	}
	return encodeFigure(row)
}

func encodeFigure(figure Figure) []byte {
	return encodePNG(rasterize(figureDPI, figureColours, figure)[0])
}

// rasterize draws figures of one size with a palette that they share.
func rasterize(dpi, colours int, figures ...Figure) []*image.Paletted {
	refuseNil(figures)
	images, err := meshplot.Rasterize(figures, dpi, colours)
	if err != nil {
		fail(fmt.Errorf("show: %w", err))
	}
	return images
}

func encodePNG(img image.Image) []byte {
	var b bytes.Buffer
	// The best compression would save a tenth, and take most of the time.
	if err := png.Encode(&b, img); err != nil {
		fail(err)
	}
	return b.Bytes()
}

func dataURL(png []byte) string {
	return "data:image/png;base64," + base64.StdEncoding.EncodeToString(png)
}

func imgTag(png []byte) string {
	return `<img alt="figure" style="max-width:100%" src="` + dataURL(png) + `">`
}
