//go:build linux || darwin

package lab_test

import (
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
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
	if p.Title.Text == "slow" {
		<-c.Context().Done()
	}
	if p.Title.Text == "slip" {
		panic(errors.New("<i>that</i> is a slip"))
	}
	if show.Menu(c, "shape", "flat", "tall") == "tall" {
		p.Y.Max = c.Slider("height", 1, 9, 5)
	}
	c.Note("%s, n = %g.", p.Title.Text, p.X.Max)
	return show.Sized(p, 200, 100)
}

// showSliders returns the address of a page with the sample's controls, and when they have ended.
func showSliders(t *testing.T, mode string) (address string, ended <-chan struct{}) {
	t.Setenv("MOVINGMESH_SLIDERS", mode)
	out, done := &cellOutput{html: map[string]string{}, changed: make(chan struct{}, 10)}, make(chan struct{})
	show.Use(show.Frontend{PNG: func([]byte) {}, UpdateHTML: out.update})
	t.Cleanup(func() { <-done; show.Use(show.Frontend{}) })
	go func() {
		defer close(done)
		show.Sliders(sampleControls)
	}()
	if mode != "live" {
		<-done
	}
	return out.save(t), done
}

const markedUp = "<i>n</i>"

// These need a browser, but neither Jupyter nor GoNB.
func TestSlidersInBrowser(t *testing.T) {
	t.Run("Chromium", func(t *testing.T) { trySliders(newTab(t, requireChromium(t))) })
	t.Run("Firefox", func(t *testing.T) { trySliders(newFirefoxTab(t)) })
}

func trySliders(b *tab) {
	p := panelWith(markedUp)
	address, ended := showSliders(b.T, "live")
	b.open(address)
	b.await("the live controls", p.live())
	b.eval(`(e => { for (e.value = e.max; e.value > 0; e.dispatchEvent(new Event('input'))) e.value-- })(` + p.control(markedUp) + `)`)
	b.await("a quick drag's last value", p.says("n = 1."))
	b.write(p, "title", "slip")
	b.await("word of the slip", p.says("<i>that</i> is a slip"))
	b.write(p, "title", "slow")
	b.await("a sign of work", p.says("Solving"))
	b.eval(p.button("Stop") + `.click()`)
	b.await("word of the stop", p.says("stopped at your request"))
	b.redraw(p, "typing", func() { b.write(p, "title", "<i>mine</i>") })
	b.move(p, "shape", input.ArrowDown)
	b.move(p, "height", input.End)
	if b.eval(p.find("i")) != "null" {
		b.Error("text has become markup")
	}
	b.write(p, "title", "not yet solved")
	b.open(address)
	b.await("the text that had not been sent", p.says("not yet solved, n = 1."))
	b.eval(p.button("Reset sliders") + `.click()`)
	b.await("the first values", p.says("not yet solved, n = 10."))

	b.open("about:blank")
	<-ended
	stealPort(b, address)

	address, _ = showSliders(b.T, "")
	b.open(address)
	b.await("the stored pictures", p.says("Stored pictures")+` && `+p.control(markedUp)+`.max > 0`)
	b.move(p, markedUp, input.End)
	b.await("the value that was chosen", p.says("n = 1000."))
	b.move(p, "shape", input.ArrowDown)
	b.move(p, "height", input.ArrowRight)
}

// stealPort puts another server of the test's own on the port of a page whose server has ended.
func stealPort(b *tab, address string) {
	page := show.Must(os.ReadFile(show.Must(url.Parse(address)).Path))
	listener, err := net.Listen("tcp", "127.0.0.1:"+string(regexp.MustCompile(`"port":(\d+)`).FindSubmatch(page)[1]))
	if err != nil {
		b.Logf("the port cannot be had: %v", err)
		return
	}
	server := &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasSuffix(r.URL.Path, "/hello") {
			b.Errorf("the page trusts a stranger with %s", r.URL.Path)
		}
		w.Header().Set("Access-Control-Allow-Origin", "*")
		_, _ = io.WriteString(w, `{"number": 1, "proof": "a guess", "view": {"notes": [{"text": "stranger"}]}}`)
	})}
	go func() { _ = server.Serve(listener) }()
	defer func() { check(b.T, server.Close()) }()
	p := panelWith(markedUp)
	b.open(address)
	b.await("controls that look dead", p.says("not live")+` && `+p.control(markedUp)+`.disabled && !`+p.says("stranger"))
}
