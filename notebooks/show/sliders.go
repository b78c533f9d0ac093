package show

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/signal"
	"time"

	"github.com/movingmesh/movingmesh/notebooks/show/internal/panel"
)

// Sliders shows the figure that draw returns, under the controls that it asks
// for, and shows another whenever one of them is moved:
//
//	show.Sliders(func(c *show.Controls) show.Figure {
//		k := c.Slider("k", 1, 10, 2)
//		return meshplot.Plot(meshplot.XRange(0, 1), meshplot.Func("", func(x float64) float64 { return math.Sin(k * x) }))
//	})
//
// Under "movingmesh lab", or wherever MOVINGMESH_SLIDERS is "live", the controls
// are live: each move calls draw, and Sliders returns when the reader presses
// Done or leaves the page, or if no page answers in five seconds. Everywhere
// else, and in the notebook once it is saved, they choose among up to 30
// pictures that are computed beforehand, in about 30 seconds at most.
//
// If draw panics, as [Must] does, the message is shown and the controls live on.
// Only a failure at the first values, where nothing is live, fails the cell.
// Calls of draw never overlap.
func Sliders[F Figure](draw func(c *Controls) F) {
	view := func(ctx context.Context, values panel.Values, maxBytes int) *Controls {
		c := &Controls{ctx: ctx, values: values}
		c.draw(func() Figure { return draw(c) }, maxBytes)
		return c
	}
	live := false
	deliver(func(f Frontend) { live = f.UpdateHTML != nil && os.Getenv("MOVINGMESH_SLIDERS") == "live" })

	start := time.Now()
	first := view(context.Background(), nil, 0)
	if first.failure != nil && !live {
		panic(first.failure)
	}
	album := panel.NewAlbum(panel.NewPainter(func(ctx context.Context, values panel.Values, maxBytes int) panel.View {
		return view(ctx, values, maxBytes).view
	}), first.view, time.Since(start))
	deliver(func(f Frontend) {
		if first.png != nil && (f.PNG != nil || f.HTML != nil) {
			f.picture(first.png) // for where scripts do not run
		}
	})

	// An interruption is a way to say "enough", and leaves the sliders that there are.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	place, opening := NewView(), first.view
	if live {
		opening = serveSliders(ctx, place, album, opening)
	} else {
		place.replace("<em>Computing pictures for the sliders…</em>", func(Frontend) {})
	}
	album.Fill(ctx)
	html := album.HTML(opening)
	place.replace(html, func(f Frontend) {
		if f.HTML == nil {
			saveInstead("sliders-*.html", []byte(html))
			return
		}
		f.HTML(html)
	})
}

// serveSliders keeps the controls live, and returns the view that they were left at.
func serveSliders(ctx context.Context, place *View, album *panel.Album, first panel.View) panel.View {
	server, err := panel.Listen(album)
	if err != nil {
		fmt.Printf("show: the sliders cannot be live: %v\n", err)
		return first
	}
	store := NewView()
	defer store.HTML("")
	place.HTML(server.HTML())
	return server.Serve(ctx, store.HTML)
}

// draw completes the view with the figure, or with the reason that there is none.
func (c *Controls) draw(figure func() Figure, maxBytes int) {
	defer func() {
		if c.failure = recover(); c.failure != nil {
			c.Alert(fmt.Errorf("%v", c.failure))
		}
	}()
	f := figure()
	if c.ctx.Err() != nil {
		return // Nobody is waiting.
	}
	// With sixteen colours a pixel takes half a byte.
	const storedColours = 16
	dpi, colours := figureDPI, figureColours
	if maxBytes > 0 {
		colours = storedColours
	}
	for {
		img := rasterize(dpi, colours, f)[0]
		c.png = encodePNG(img)
		c.view.Picture, c.view.Width = dataURL(c.png), int(math.Round(float64(img.Rect.Dx())*figureDPI/float64(dpi)))
		size := len(c.view.Picture)
		if maxBytes == 0 || size <= maxBytes || dpi < figureDPI {
			return
		}
		dpi = max(dpi*maxBytes/size, minAnimationDPI)
	}
}
