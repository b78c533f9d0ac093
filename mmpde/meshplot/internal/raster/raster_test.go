package raster

import (
	"image"
	"image/color"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

func TestPixelsBecomeRectangles(t *testing.T) {
	picture := image.NewNRGBA(image.Rect(0, 0, 3, 2))
	picture.Set(1, 0, color.Black)
	picture.Set(2, 0, color.Black)
	rec := new(recorder.Canvas)
	fillPixels(draw.NewCanvas(rec, 3, 2), picture)
	if got := rec.Actions[len(rec.Actions)-1].(*recorder.Fill).Path; len(rec.Actions) != 2 || got[0].Pos != (vg.Point{X: 1, Y: 1}) || got[2].Pos != (vg.Point{X: 3, Y: 2}) {
		t.Errorf("filled %v, want the top right two pixels", got)
	}
}

func TestImageLandsUprightWhereItIsPut(t *testing.T) {
	got := Render(1, vg.Point{X: 20, Y: 20}, 72, 4, func(_ int, c draw.Canvas) {
		c.Translate(vg.Point{X: 5})
		area := draw.Crop(c, 0, -10, 0, -10)
		width, height := Pixels(area)
		picture := image.NewNRGBA(image.Rect(0, 0, width, height))
		picture.Set(0, 0, color.Black)
		DrawImage(area, picture)
	})[0]
	for y := range 20 {
		for x := range 20 {
			if r, _, _, _ := got.At(x, y).RGBA(); (r == 0) != (x == 5 && y == 10) {
				t.Errorf("pixel (%d, %d) is %v", x, y, got.At(x, y))
			}
		}
	}
}
