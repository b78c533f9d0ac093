package raster

import (
	"bytes"
	"image"
	"io"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgeps"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// gonum's SVG canvas labels its PNG images as "image/jpg", which librsvg leaves blank. To
// replace the format is the only way to mend that for a plot's own Save too.
func init() {
	draw.RegisterFormat("svg", func(w, h vg.Length) vg.CanvasWriterTo { return svgCanvas{vgsvg.New(w, h)} })
}

type svgCanvas struct{ *vgsvg.Canvas }

// WriteTo implements io.WriterTo.
func (c svgCanvas) WriteTo(w io.Writer) (int64, error) {
	var text bytes.Buffer
	if _, err := c.Canvas.WriteTo(&text); err != nil {
		return 0, err
	}
	const signature = ";base64,iVBOR" // of a PNG
	n, err := w.Write(bytes.ReplaceAll(text.Bytes(), []byte("data:image/jpg"+signature), []byte("data:image/png"+signature)))
	return int64(n), err
}

// DrawImage fills area with the picture, in any format. gonum's PDF canvas
// draws images upside down, and its EPS canvas panics on them.
func DrawImage(area draw.Canvas, picture *image.NRGBA) {
	switch backend(area).(type) {
	case *vgpdf.Canvas:
		area.Push()
		defer area.Pop()
		area.Translate(vg.Point{Y: area.Min.Y + area.Max.Y})
		area.Scale(1, -1)
		area.DrawImage(area.Rectangle, picture)
	case *vgeps.Canvas:
		fillPixels(area, picture)
	default:
		area.DrawImage(area.Rectangle, picture)
	}
}

// Pixels returns how many pixels across and up a picture needs to fill area.
func Pixels(area draw.Canvas) (width, height int) {
	const most = 1600
	perPoint := vg.Length(2)
	if _, forPrint := backend(area).(*vgpdf.Canvas); forPrint {
		perPoint = 4
	}
	if c, ok := backend(area).(canvas); ok {
		if box, ok := c.box(area.Rectangle); ok {
			return box.Dx(), box.Dy()
		}
	}
	size := area.Size()
	return int(min(perPoint*size.X, most)), int(min(perPoint*size.Y, most))
}

// backend looks through the draw.Canvas values that wrap a format's canvas.
func backend(c vg.Canvas) vg.Canvas {
	switch wrapper := c.(type) {
	case draw.Canvas:
		return backend(wrapper.Canvas)
	case *draw.Canvas:
		return backend(wrapper.Canvas)
	}
	return c
}

// fillPixels draws each run of equal pixels as a rectangle.
func fillPixels(area draw.Canvas, picture *image.NRGBA) {
	size := picture.Bounds().Size()
	corner := func(column, row int) vg.Point {
		return vg.Point{X: area.X(float64(column) / float64(size.X)), Y: area.Y(1 - float64(row)/float64(size.Y))}
	}
	for row := range size.Y {
		for start, end := 0, 0; start < size.X; start = end {
			color := picture.NRGBAAt(start, row)
			for end < size.X && picture.NRGBAAt(end, row) == color {
				end++
			}
			if color.A > 0 {
				area.SetColor(color)
				area.Fill(vg.Rectangle{Min: corner(start, row+1), Max: corner(end, row)}.Path())
			}
		}
	}
}
