//go:build linux || darwin

package lab_test

import (
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/notebooks/show"
)

// cellOutput stands for the kernel: it keeps a cell's output, to be saved as a page.
type cellOutput struct {
	mu      sync.Mutex
	places  []string
	html    map[string]string
	changed chan struct{}
}

func (o *cellOutput) update(id, html string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !slices.Contains(o.places, id) {
		o.places = append(o.places, id)
	}
	o.html[id] = html
	o.changed <- struct{}{}
}

// save waits for the next change, and returns the address of a page that shows it.
func (o *cellOutput) save(t *testing.T) string {
	<-o.changed
	o.mu.Lock()
	defer o.mu.Unlock()
	page := `<!DOCTYPE html><meta charset="utf-8">`
	for _, id := range o.places {
		page += o.html[id]
	}
	name := filepath.Join(t.TempDir(), "output.html")
	check(t, os.WriteFile(name, []byte(page), 0o600))
	return (&url.URL{Scheme: "file", Path: name}).String()
}

func sampleControls(c *show.Controls) show.Figure {
	p := plot.New()
	p.Title.Text = c.Text("title", "first")
	p.X.Max = c.LogSlider("<i>n</i>", 1, 1000, 10)
	if p.Title.Text == "slip" {
		panic(errors.New("<i>that</i> is a slip"))
	}
	if show.Menu(c, "shape", "flat", "tall") == "tall" {
		p.Y.Max = c.Slider("height", 1, 9, 5)
	}
	c.Note("%s, n = %g.", p.Title.Text, p.X.Max)
	return show.Sized(p, 200, 100)
}

// This needs Chromium, but neither Jupyter nor GoNB.
func TestSlidersInBrowser(t *testing.T) {
	b := newTab(t, requireChromium(t))
	t.Setenv("MOVINGMESH_SLIDERS", "live")
	out := &cellOutput{html: map[string]string{}, changed: make(chan struct{}, 10)}
	show.Use(show.Frontend{PNG: func([]byte) {}, UpdateHTML: out.update})
	t.Cleanup(func() { show.Use(show.Frontend{}) })
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		show.Sliders(sampleControls)
	}()
	const n = "<i>n</i>"
	p := panelWith(n)

	b.open(out.save(t))
	b.await("the live controls", p.find("button"))
	b.eval(`(e => { for (e.value = e.max; e.value > 0; e.dispatchEvent(new Event('input'))) e.value-- })(` + p.control(n) + `)`)
	b.await("a quick drag's last value", p.says("n = 1."))
	b.write(p, "title", "slip")
	b.await("word of the slip", p.says("<i>that</i> is a slip"))
	b.redraw(p, "typing", func() { b.write(p, "title", "<i>mine</i>") })
	b.move(p, "shape", input.ArrowDown)
	b.move(p, "height", input.End)
	if b.eval(p.find("i")) != "null" {
		t.Error("text has become markup")
	}
	savedWhileLive := out.save(t)
	b.click(p.find("button"))
	<-ended

	b.open(out.save(t))
	b.await("the controls as they were left", p.says("Stored pictures")+` && `+p.says("<i>mine</i>, n = 1."))
	b.move(p, n, input.End)

	b.open(savedWhileLive)
	b.await("the stored pictures", p.says("Stored pictures")+` && `+p.control(n)+`.max > 0`)
	b.move(p, n, input.End)
	b.await("the value that was chosen", p.says("n = 1000."))
	b.move(p, "shape", input.ArrowDown)
	b.move(p, "height", input.ArrowRight)
}
