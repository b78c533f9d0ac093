package meshplot

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/raster"
)

const (
	// A figure with no size of its own has this one.
	figureWidth, figureHeight = 6.4 * vg.Inch, 4 * vg.Inch
	minSide, maxSide          = vg.Inch / 2, 50 * vg.Inch
	mostPixels                = 1 << 29 // in all the pictures of one call
)

// A Page is the size at which a figure is to be printed, such as that of a journal's column.
type Page struct {
	Width, Height vg.Length
	// Lettering is the size of the numbers on the axes, and lines and labels are in proportion.
	// Zero means 12 points, or as much less as the page needs.
	Lettering vg.Length
}

// Check refuses a page that cannot be drawn on. Each side must be between 0.5 and 50 inches.
func (p Page) Check() error {
	const fewestLetters = 10 // in each side, or the labels would leave no room for the data
	switch side := min(p.Width, p.Height); {
	case !(side >= minSide && max(p.Width, p.Height) <= maxSide):
		return fmt.Errorf("meshplot: the page is %.3g by %.3g inches, and each side must be between %g and %g",
			p.Width/vg.Inch, p.Height/vg.Inch, minSide/vg.Inch, maxSide/vg.Inch)
	case p.Lettering != 0 && !(p.Lettering >= 1 && p.Lettering <= side/fewestLetters):
		return fmt.Errorf("meshplot: on this page the lettering must be from 1 to %.3g points, not %g", side/fewestLetters, p.Lettering)
	}
	return nil
}

// WritePage draws the panels to fill a page, as "pdf", "svg" or "png". A PNG has 300 dots
// an inch, or fewer if a side would pass 6,000.
func (g *Panels) WritePage(w io.Writer, page Page, format string) error {
	if err := page.Check(); err != nil {
		return err
	}
	width, height := g.Size()
	scale := cmp.Or(page.Lettering/tickSize, min(1, page.Width/width, page.Height/height))
	var c vg.CanvasWriterTo
	switch format {
	case "png": // gonum's raster canvas would not scale the widths of lines.
		dots := min(300, 6000*vg.Inch/max(page.Width, page.Height))
		dpi := max(int(dots*scale), 1)
		scale = vg.Length(dpi) / dots
		c = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(page.Width/scale, page.Height/scale), vgimg.UseDPI(dpi))}
		g.Draw(draw.New(c))
	case "pdf", "svg":
		var err error
		c, err = draw.NewFormattedCanvas(page.Width, page.Height, format)
		if err != nil {
			return fmt.Errorf("meshplot: %w", err)
		}
		c.Push()
		c.Scale(float64(scale), float64(scale))
		g.Draw(draw.NewCanvas(c, page.Width/scale, page.Height/scale))
		c.Pop()
	default:
		return fmt.Errorf("meshplot: a page is written as pdf, svg or png, not as %q", format)
	}
	if _, err := c.WriteTo(w); err != nil {
		return fmt.Errorf("meshplot: %w", err)
	}
	return nil
}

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
