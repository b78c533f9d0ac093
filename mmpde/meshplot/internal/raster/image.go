package raster

import (
	"image"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgeps"
	"gonum.org/v1/plot/vg/vgpdf"
)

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
	const perPoint, most = 2, 1600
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
