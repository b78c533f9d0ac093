// Package raster turns drawings into pictures of few colours, and those into
// an animated GIF. It also puts a picture into a drawing of any format.
package raster

import (
	"image"
	"image/draw"
	"math"

	"git.sr.ht/~sbinet/gg"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Bounds returns the pixels of a picture of the given size.
func Bounds(size vg.Point, dpi int) image.Rectangle {
	return image.Rect(0, 0, int(size.X.Dots(float64(dpi))+0.5), int(size.Y.Dots(float64(dpi))+0.5))
}

// Render makes n drawings on a white ground, and gives them one palette of at
// most so many colours.
func Render(n int, size vg.Point, dpi, colours int, paint func(i int, c vgdraw.Canvas)) []*image.Paletted {
	img := image.NewRGBA(Bounds(size, dpi))
	drawings := make([]runs, n)
	for i := range drawings {
		context := gg.NewContextForRGBA(img)
		context.SetLineCapButt()
		context.InvertY()
		c := canvas{vgimg.NewWith(vgimg.UseImageWithContext(img, context), vgimg.UseDPI(dpi)), context, img}
		paint(i, vgdraw.New(c))
		drawings[i] = runsOf(img)
	}
	p := newPalette(colours, drawings)
	pictures := make([]*image.Paletted, n)
	for i, drawing := range drawings {
		pictures[i] = p.apply(drawing)
	}
	return pictures
}

// A canvas is gonum's, but copies an image that already has the right pixels.
// Resampling it would take longer than all the rest of a figure.
type canvas struct {
	*vgimg.Canvas
	context *gg.Context
	img     *image.RGBA
}

// box returns the pixels that r covers, unless the canvas is turned or flipped.
func (c canvas) box(r vg.Rectangle) (box image.Rectangle, upright bool) {
	pixel := func(x, y vg.Length) image.Point {
		column, row := c.context.TransformPoint(x.Dots(c.DPI()), y.Dots(c.DPI()))
		return image.Pt(int(math.Round(column)), int(math.Round(row)))
	}
	box = image.Rectangle{Min: pixel(r.Min.X, r.Max.Y), Max: pixel(r.Max.X, r.Min.Y)}
	return box, !box.Empty() && box.In(c.img.Rect) && pixel(r.Min.X, r.Min.Y) == image.Pt(box.Min.X, box.Max.Y)
}

// DrawImage implements vg.Canvas.
func (c canvas) DrawImage(r vg.Rectangle, img image.Image) {
	if box, ok := c.box(r); ok && box.Size() == img.Bounds().Size() {
		draw.Draw(c.img, box, img, img.Bounds().Min, draw.Over)
		return
	}
	c.Canvas.DrawImage(r, img)
}
