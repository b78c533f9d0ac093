package meshplot

import (
	"bytes"
	"image"
	imagedraw "image/draw"
	"image/gif"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// These tests change a figure after it is made, as any gonum plot may be.

func line(x0, x1, y0, y1 float64, options ...Option) *plot.Plot {
	return Plot(Line("a", []float64{x0, x1}, []float64{y0, y1}), Options(options))
}

func TestFactorOfTheTicksIsThatOfThePlotDrawn(t *testing.T) {
	cleared := line(2, 2.000001, 0, 1)
	cleared.X.Label.Text = ""
	if !writes(cleared, "×10⁻⁷ + 2", tickSize) {
		t.Error("the factor goes with the label")
	}
	p := line(0, 2e-6, 0, 1)
	q := *p
	q.X.Min, q.X.Max = 0, 2e-9
	if !writes(&q, "(×10⁻⁹)", labelSize) || writes(&q, "(×10⁻⁶)", labelSize) || !writes(p, "(×10⁻⁶)", labelSize) {
		t.Error("a plot and its copy do not each have their own factor")
	}
}

func TestZeroAddedToALogAxisLeavesItsLimits(t *testing.T) {
	for _, added := range []plotter.XYs{{{X: 1, Y: 0}}, {{X: 1, Y: -5}, {X: 1, Y: 0.01}}} {
		p := line(0, 1, 1, 1e9, LogY)
		want := min(p.Y.Min, 0.01)
		if len(added) == 1 {
			want = p.Y.Min
		}
		p.Add(&plotter.Scatter{XYs: added, GlyphStyle: plotter.DefaultGlyphStyle})
		if at := p.Y.Norm(1); at < 0 || at > 0.1 {
			t.Errorf("y = 1 lies at %g of the axis", at)
		}
		if _, err := p.WriterTo(300, 200, "svg"); err != nil || p.Y.Min != want {
			t.Errorf("the axis starts at %g, want %g (error %v)", p.Y.Min, want, err)
		}
	}
}

func TestGonumsScalesCanBeSetAfterwards(t *testing.T) {
	for _, format := range []string{"png", "svg", "pdf", "eps"} {
		for _, withTicks := range []bool{false, true} {
			p := Plot(Line("a", []float64{0, 1, 1e4}, []float64{-1, 1, 1e4}))
			for _, a := range []*plot.Axis{&p.X, &p.Y} {
				a.Scale = (plot.LogScale{})
				if withTicks {
					a.Tick.Marker = plot.LogTicks{}
				}
			}
			if _, err := p.WriterTo(300, 200, format); err != nil {
				t.Fatal(err)
			}
			for _, a := range []plot.Axis{p.X, p.Y} {
				var labels []string
				for _, tick := range a.Tick.Marker.Ticks(a.Min, a.Max) {
					if !tick.IsMinor() {
						labels = append(labels, tick.Label)
					}
				}
				if got := strings.Join(labels, " "); got != "10⁰ 10¹ 10² 10³ 10⁴" || math.Abs(a.Norm(100)-0.5) > 0.05 {
					t.Errorf("%s: the labels are %s, and 100 lies at %g", format, got, a.Norm(100))
				}
			}
		}
	}
}

func TestLegendMovesToAnyCornerOfTheFrame(t *testing.T) {
	crowded := Options{YRange(0, 1), HLine("", 0.05), HLine("", 0.95)}
	for _, options := range []Option{nil, crowded} {
		p := line(0, 1, 0, 1e-7, options)
		for _, c := range []corner{{false, false}, {true, true}, {false, true}, {true, false}} {
			q := *p
			if options != nil && c == (corner{p.Legend.Top, p.Legend.Left}) {
				continue // it stays outside
			}
			q.Legend.Top, q.Legend.Left = c.top, c.left
			rec, canvas := record(&q, 400, 300)
			area, lines := q.DataCanvas(canvas), strokesOf(rec, thick)
			for _, point := range lines[len(lines)-1] {
				if !area.Contains(point) || point.Y > area.Y(0.5) != c.top || point.X < area.X(0.5) != c.left {
					t.Errorf("%+v: the legend is at %v in %v", c, point, area.Rectangle)
				}
			}
		}
		p.Legend.XOffs = -77
		record(p, 400, 300)
		if p.Legend.XOffs != -77 {
			t.Error("the user's own offset is lost")
		}
	}
}

func TestAxisMakesRoomForAMarkBelowABlowUp(t *testing.T) {
	for _, o := range []Option{Mark("m", 0.5, 1e-9), HLine("h", 1e-9)} {
		if p := Profiles(peak(20), o); p.Y.Norm(1e-9) < 0 {
			t.Errorf("the axis starts at %g", p.Y.Min)
		}
	}
}

func TestGIFRebuildsEachFrame(t *testing.T) {
	frames := Animation(front(10, 3))
	var file bytes.Buffer
	if err := WriteGIF(&file, frames); err != nil {
		t.Fatal(err)
	}
	film, err := gif.DecodeAll(&file)
	if err != nil || len(film.Image) != len(frames) || film.LoopCount != 0 {
		t.Fatalf("error %v, or the wrong frames", err)
	}
	pictures, err := Rasterize(frames, 120, 255)
	if err != nil {
		t.Fatal(err)
	}
	got, want := image.NewRGBA(pictures[0].Rect), image.NewRGBA(pictures[0].Rect)
	for j, change := range film.Image {
		imagedraw.Draw(got, got.Rect, change, image.Point{}, imagedraw.Over)
		imagedraw.Draw(want, want.Rect, pictures[j], image.Point{}, imagedraw.Src)
		if !slices.Equal(got.Pix, want.Pix) {
			t.Errorf("frame %d differs", j)
		}
	}
}

type panicking struct{}

func (panicking) Draw(draw.Canvas) { panic("no ink") }

type huge struct{ panicking }

func (huge) Size() (width, height vg.Length) { return maxSide, maxSide }

func TestGIFRefusalsSayWhy(t *testing.T) {
	p := line(0, 1, 0, 1)
	for want, frames := range map[string][]Figure{
		"none":            nil,
		"it is nil":       {p, (*Panels)(nil)},
		"differs in size": {p, Row(p, p)},
		"no ink":          {panicking{}},
		"the limit":       slices.Repeat([]Figure{huge{}}, 20),
	} {
		var file bytes.Buffer
		if err := WriteGIF(&file, frames); err == nil || !strings.Contains(err.Error(), want) || file.Len() > 0 {
			t.Errorf("got %v and %d bytes, want %q", err, file.Len(), want)
		}
	}
}
