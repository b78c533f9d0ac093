package show

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/mmpde/notation"
)

func blank() Figure { return Sized(plot.New(), 72, 72) }

// lastShown returns the output that a saved notebook would keep.
func (r *recording) lastShown() string { return r.events[len(r.events)-2] }

func TestSlidersWithoutAPageAreStored(t *testing.T) {
	t.Setenv("MOVINGMESH_SLIDERS", "")
	var outputs []string
	for _, canUpdate := range []bool{true, false} {
		out := record(t, canUpdate)
		var seen []int
		Sliders(func(c *Controls) Figure {
			n := c.IntSlider("n", 0, 3, 1)
			seen = append(seen, n)
			if n == 3 {
				panic(errors.New("three fails"))
			}
			c.Note("n is %d", n)
			return blank()
		})
		slices.Sort(seen)
		if !slices.Equal(seen, []int{0, 1, 2, 3}) || !slices.Contains(out.events, "png") {
			t.Errorf("drew %v, and showed %.40q", seen, out.events)
		}
		for _, want := range []string{"n is 2", `"three fails","alert":true`} {
			if !strings.Contains(out.lastShown(), want) {
				t.Errorf("the output lacks %s", want)
			}
		}
		outputs = append(outputs, out.lastShown())
	}
	if outputs[0] != outputs[1] {
		t.Error("the same sliders gave different bytes")
	}
}

func TestSlidersKeepTextAsText(t *testing.T) {
	t.Setenv("MOVINGMESH_SLIDERS", "")
	out := record(t, true)
	const text = "</script><b>"
	Sliders(func(c *Controls) Figure {
		c.Note("%s", c.Text(text, text))
		c.Alert(errors.New(Menu(c, text+"2", text, "other")))
		return blank()
	})
	if html := out.lastShown(); strings.Contains(html, "<b>") || strings.Count(html, "</script>") != 1 {
		t.Errorf("markup got through:\n%s", html)
	}
}

func TestStillPictureSaysWhatItShows(t *testing.T) {
	t.Setenv("MOVINGMESH_SLIDERS", "")
	out := record(t, true)
	Sliders(func(c *Controls) Figure {
		c.Text("problem", "0 < x\nu = 1\n")
		c.IntSlider("n", 1, 2, 2)
		c.Alert(errors.New(Menu(c, "outcome", "failed")))
		return blank()
	})
	const want = ">problem:\n    0 &lt; x\n    u = 1\nn: 2, outcome: failed\nfailed</pre>"
	if caption := out.events[slices.Index(out.events, "png")+1]; !strings.HasSuffix(caption, want) {
		t.Errorf("the caption is %q, want %q", caption, want)
	}
}

func TestAlertLeavesAStopToThePage(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	c := &Controls{ctx: ctx}
	c.Alert(fmt.Errorf("the solve's own: %w", context.Canceled))
	stop()
	c.Alert(fmt.Errorf("at t = 1: %w", context.Canceled))
	c.Alert(errors.New("another fault"))
	if notes := c.view.Notes; len(notes) != 2 || notes[1].Text != "another fault" {
		t.Errorf("the notes are %v", notes)
	}
}

func TestSlidersRefuseMisuse(t *testing.T) {
	t.Setenv("MOVINGMESH_SLIDERS", "")
	record(t, true)
	for _, c := range []struct {
		ask  func(*Controls)
		want string
	}{
		{func(c *Controls) { c.Slider("a", 1, 0, 0.5) }, "rising order"},
		{func(c *Controls) { c.Slider("a", 0, 1, 2) }, "between them"},
		{func(c *Controls) { c.Slider("a", 0, 1, math.NaN()) }, "between them"},
		{func(c *Controls) { c.Slider("a", 0, math.Inf(1), 2) }, "finite"},
		{func(c *Controls) { c.LogSlider("a", 0, 1, 1) }, "logarithmic"},
		{func(c *Controls) { c.Equation("a", heat+" +") }, "line 8"},
		{func(c *Controls) { Menu[int](c, "a") }, "no options"},
		{func(c *Controls) { Menu(c, "a", 1, 2, 1) }, "two options"},
		{func(c *Controls) { c.Text("a", ""); c.IntSlider("a", 0, 1, 0) }, `the label "a"`},
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, c.want) {
					t.Errorf("got %q, want %q", got, c.want)
				}
			}()
			Sliders(func(controls *Controls) Figure { c.ask(controls); return blank() })
		}()
	}
}

const heat = "u_t = k u_xx + a\n0 < x < 1\n0 < t < 1\nu(x, 0) = 0\nu(0, t) = 0\nu(1, t) = 0\nk = 1e-3\na = -2"

func TestEquationGivesItsParametersSliders(t *testing.T) {
	t.Setenv("MOVINGMESH_SLIDERS", "")
	out := record(t, true)
	var k, a []float64
	Sliders(func(c *Controls) Figure {
		parameters := c.Equation("equation", heat).Parameters()
		k, a = append(k, parameters[0].Value), append(a, parameters[1].Value)
		return blank()
	})
	got := []float64{k[0], slices.Min(k), slices.Max(k), a[0], slices.Min(a), slices.Max(a)}
	if want := []float64{1e-3, 1e-4, 1e-2, -2, -4, -1}; !slices.Equal(got, want) {
		t.Errorf("the first, least and greatest values are %v, want %v", got, want)
	}
	if !strings.Contains(out.lastShown(), "msub") {
		t.Error("the equation is not typeset")
	}
}

func TestEquationShowsWarnings(t *testing.T) {
	t.Setenv("MOVINGMESH_SLIDERS", "")
	out := record(t, true)
	Sliders(func(c *Controls) Figure { c.Equation("equation", heat+"\nspare = 1"); return blank() })
	if !strings.Contains(out.lastShown(), "Warning: line 9") {
		t.Error("an unused parameter goes unmentioned")
	}
}

func TestTypeset(t *testing.T) {
	model := Must(notation.Parse(heat))
	out := record(t, true) // as the first release's set-up cell does, with no Markdown
	Typeset(model)
	Use(Frontend{Markdown: func(text string) { out.events = append(out.events, text) }})
	Typeset(model)
	if html, markdown := out.events[0], out.events[2]; !strings.Contains(html, "x &lt; 1") || !strings.Contains(markdown, `x \lt  1`) {
		t.Errorf("got %s and %s", html, markdown)
	}
}
