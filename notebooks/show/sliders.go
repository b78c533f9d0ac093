package show

import (
	"context"
	"errors"
	"fmt"
	"html"
	"image"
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
// Under a kernel the controls are live: each move calls draw. The cell ends all
// the same, as a second copy of its program serves them. That copy silently
// repeats whatever the cell does before this call. The reader's values are kept
// beside the notebook, and hold when the cell is run again.
//
// For where a page cannot reach that server, and under "movingmesh run", up to 30
// pictures are computed beforehand, in about 30 seconds at most, and the controls
// choose among them. MOVINGMESH_SLIDERS=live, which "movingmesh lab" sets, does
// without those, and MOVINGMESH_SLIDERS=stored without the server. With "live" and
// no kernel, Sliders itself serves, and returns when the page has been gone for
// five seconds.
//
// If draw panics, as [Must] does, the message is shown and the controls live on.
// Only a failure at the first values, where nothing is live, fails the cell.
// Calls of draw never overlap.
func Sliders[F Figure](draw func(c *Controls) F) {
	store := notebookStore()
	view := func(ctx context.Context, values panel.Source, maxBytes int) *Controls {
		c := &Controls{ctx: ctx, values: values, store: store}
		c.draw(func() Figure { return draw(c) }, maxBytes)
		return c
	}
	painter := panel.NewPainter(func(ctx context.Context, values panel.Source, maxBytes int) panel.View {
		return view(ctx, values, maxBytes).view
	})
	session := panel.NewSession(painter, store)
	call := slidersCalls.Add(1)
	if replica != nil {
		replica.serveIfChosen(call, session)
		return
	}

	// An interruption is a way to say "enough", and leaves the sliders that there are.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	link, wait := goLive(call, store, session)
	live := link != panel.Link{}
	storesPictures := !live || os.Getenv(modeVariable) != "live"

	start, opening := time.Now(), ctx
	if !storesPictures {
		var cancel context.CancelFunc
		opening, cancel = context.WithTimeoutCause(ctx, firstViewTime, panel.ErrOvertaken)
		defer cancel()
	}
	first := view(opening, store.Load, 0)
	if first.failure != nil && !live {
		fail(first.failure)
	}
	if opening.Err() != nil {
		first.view.Notes = nil // They tell of a computation that was cut short.
	}
	views := []panel.View{first.view}
	if storesPictures {
		views = fillAlbum(ctx, painter, store, first.view, time.Since(start))
	}
	showPanel(first.png, views, link)
	wait(ctx)
}

// firstViewTime is how long a cell waits for its picture, before it leaves that to the server.
const firstViewTime = 3 * time.Second

func fillAlbum(ctx context.Context, painter *panel.Painter, store *panel.Store, first panel.View, took time.Duration) []panel.View {
	notice := NewView()
	notice.replace("<em>Computing pictures for the sliders…</em>", func(Frontend) {})
	defer notice.replace("", func(Frontend) {})
	return panel.NewAlbum(painter, store.Load, first, took).Fill(ctx)
}

// showPanel shows a still picture and its caption, for where scripts do not run,
// and then the controls, which hide both and keep them up to date.
func showPanel(still []byte, views []panel.View, link panel.Link) {
	if still == nil {
		still = encodePNG(image.NewAlpha(image.Rect(0, 0, 1, 1)))
	}
	class, script := panel.Script(views, link)
	const note = "This picture has sliders. To use them, run the cell or trust the notebook."
	caption := fmt.Sprintf(`<pre class="%s">%s</pre>`, noMath, html.EscapeString(views[0].Describe()))
	controls := fmt.Sprintf("<div class=\"%s %s\"><em>%s</em></div>\n%s", class, noMath, note, scriptTag(script))
	deliver(func(f Frontend) {
		if f.PNG != nil || f.HTML != nil {
			f.picture(still)
		}
		switch {
		case f.HTML != nil:
			f.HTML(caption)
			f.HTML(controls)
		case f.UpdateHTML != nil:
			f.UpdateHTML(class, controls)
		default:
			saveInstead("sliders-*.html", []byte(controls))
		}
	})
}

// draw completes the view with the figure, or with the reason that there is none.
func (c *Controls) draw(figure func() Figure, maxBytes int) {
	drawing.Store(c)
	defer drawing.Store(nil)
	defer func() {
		c.failure = recover()
		if c.failure != nil {
			c.Alert(fmt.Errorf("%v", c.failure))
		}
	}()
	f := figure()
	if errors.Is(context.Cause(c.ctx), panel.ErrOvertaken) {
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
