package meshplot

import (
	"errors"
	"fmt"
	"image"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/raster"
)

const (
	// A figure with no size of its own has this one.
	figureWidth, figureHeight = 6.4 * vg.Inch, 4 * vg.Inch
	minSide, maxSide          = vg.Inch / 2, 50 * vg.Inch
	mostPixels                = 1 << 29 // in all the pictures of one call
)

// WriteGIF writes figures of one size, such as those of [Animation], as an
// animated GIF that plays ten a second and repeats. If drawing fails, nothing
// is written.
func WriteGIF[F Figure](w io.Writer, frames []F) error {
	const dpi = 120
	pictures, err := Rasterize(frames, dpi, raster.GIFColours)
	if err != nil {
		return err
	}
	if err := raster.WriteGIF(w, pictures); err != nil {
		return fmt.Errorf("meshplot: writing the GIF: %w", err)
	}
	return nil
}

// Rasterize draws figures of one size as pictures that share a palette of from
// 2 to 256 colours. A figure that asks for no size is 6.4 by 4 inches, and each
// side must be between 0.5 and 50. Plots are mended as in [Panels].
func Rasterize[F Figure](figures []F, dpi, colors int) (pictures []*image.Paletted, err error) {
	const margin, mostDPI = 4, 1200 // the margin keeps the outermost labels whole
	// gonum reports what it cannot draw by panicking.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			pictures, err = nil, fmt.Errorf("meshplot: cannot draw the figure: %w", err)
		}
	}()
	switch {
	case len(figures) == 0:
		return nil, errors.New("none was given")
	case dpi < 2 || dpi > mostDPI:
		return nil, fmt.Errorf("the resolution must be from 2 to %d dots an inch, not %d", mostDPI, dpi)
	case colors < 2 || colors > 256:
		return nil, fmt.Errorf("a palette has from 2 to 256 colours, not %d", colors)
	}
	var size vg.Point
	ready := make([]Figure, len(figures))
	for i, f := range figures {
		var own vg.Point
		if ready[i], own, err = prepare(f); err != nil {
			return nil, err
		}
		if i == 0 {
			size = own
		} else if raster.Bounds(own, dpi) != raster.Bounds(size, dpi) {
			return nil, fmt.Errorf("frame %d differs in size from the first", i+1)
		}
	}
	if b := raster.Bounds(size, dpi); float64(len(figures))*float64(b.Dx())*float64(b.Dy()) > mostPixels {
		return nil, fmt.Errorf("%d pictures of %d by %d pixels exceed the limit of %d pixels", len(figures), b.Dx(), b.Dy(), mostPixels)
	}
	return raster.Render(len(ready), size, dpi, colors, func(i int, c draw.Canvas) {
		ready[i].Draw(draw.Crop(c, margin, -margin, margin, -margin))
	}), nil
}

// prepare returns the figure, or a stand-in that is safe to draw, and its size.
func prepare(f Figure) (ready Figure, size vg.Point, err error) {
	if isNil(f) {
		return nil, size, errors.New("it is nil")
	}
	size = vg.Point{X: figureWidth, Y: figureHeight}
	switch f := f.(type) {
	case *plot.Plot:
		ready, err = axes.Safe(f)
		return ready, size, err
	case sizer:
		size.X, size.Y = f.Size()
	}
	if fits := min(size.X, size.Y) >= minSide && max(size.X, size.Y) <= maxSide; !fits {
		return nil, size, fmt.Errorf("it is %.3g by %.3g inches, and each side must be between %g and %g",
			size.X/vg.Inch, size.Y/vg.Inch, minSide/vg.Inch, maxSide/vg.Inch)
	}
	return f, size, nil
}
