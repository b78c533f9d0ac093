package show

import (
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// A recording has no lock: the package promises not to call it concurrently.
type recording struct {
	events []string
	ids    []string
}

func record(t *testing.T, canUpdate bool) *recording {
	r := new(recording)
	f := Frontend{
		PNG:  func([]byte) { r.events = append(r.events, "png") },
		HTML: func(html string) { r.events = append(r.events, html) },
		Sync: func() { r.events = append(r.events, "sync") },
	}
	if canUpdate {
		f.UpdateHTML = func(id, html string) { r.ids, r.events = append(r.ids, id), append(r.events, html) }
	}
	Use(f)
	t.Cleanup(func() { Use(Frontend{}) })
	return r
}

func TestTableShowsTextAsTyped(t *testing.T) {
	out := record(t, true)
	Table([]string{"<i>", "n"}, [][]any{{"<b>&|$x$", 1}, {errors.New("</table>")}})
	for _, want := range []string{
		`left"><b>&lt;i&gt;</b></td><td role="columnheader" style="text-align:right"><b>n</b></td>`,
		">&lt;b&gt;&amp;|$x$<",
		`&lt;/table&gt;</td><td style="text-align:right"></td>`,
		"mathjax_ignore",
	} {
		if !strings.Contains(out.events[0], want) {
			t.Errorf("no %s in\n%s", want, out.events[0])
		}
	}
}

func TestFormatValue(t *testing.T) {
	type tau float64
	for value, want := range map[any]string{
		math.Pi: "3.14159", 1e12: "1e12", tau(1e-5): "1e-5", -2.5e-100: "-2.5e-100", float32(0.1): "0.1",
		math.Inf(1): "+Inf", 12345678: "12345678", true: "yes", nil: "",
		1234567 * time.Nanosecond: "1.23ms", time.Duration(0): "0s",
	} {
		if got := formatValue(value); got != want {
			t.Errorf("%v: got %q, want %q", value, got, want)
		}
	}
}

func TestViewKeepsItsPlace(t *testing.T) {
	out := record(t, true)
	v := NewView()
	v.Plot(waves(1, 0))
	v.HTML("text")
	NewView().HTML("other")
	if out.ids[0] != out.ids[1] || out.ids[0] == out.ids[2] || out.events[0] != ImageTag(waves(1, 0)) {
		t.Errorf("got %.40q at %q", out.events, out.ids)
	}
}

func TestFrontendThatCannotUpdate(t *testing.T) {
	out := record(t, false)
	NewView().Plot(waves(1, 0))
	bar := NewProgress("work")
	bar.Set(0.5)
	bar.Set(1)
	shown := slices.DeleteFunc(out.events, func(e string) bool { return e == "sync" })
	if len(shown) != 2 || shown[0] != "png" || !strings.Contains(shown[1], "work: done") {
		t.Errorf("got %q", shown)
	}
}

func TestProgressOnlyAdvances(t *testing.T) {
	out := record(t, true)
	bar := NewProgress("a<b")
	for _, fraction := range []float64{0.5, 0.25, math.NaN(), -1, 0.501} {
		bar.drawn = time.Time{}
		bar.Set(fraction)
	}
	bar.drawn = time.Now().Add(time.Hour)
	bar.Set(0.9) // too soon
	if len(out.ids) != 2 || !strings.Contains(out.events[2], `a&lt;b <progress max="100" value="50">`) {
		t.Errorf("got %q", out.events)
	}
}

func TestProgressFromManyGoroutines(t *testing.T) {
	out := record(t, true)
	bar := NewProgress("sweep")
	var wg sync.WaitGroup
	for range 8 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for i := range 1001 {
				bar.Set(float64(i) / 1000)
			}
		}()
	}
	wg.Wait()
	all := strings.Join(out.events, "\n")
	if strings.Count(all, "done") != 1 || !strings.HasSuffix(all, "sweep: done</div>\nsync") {
		t.Errorf("got %s", all)
	}
}
