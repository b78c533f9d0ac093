package panel

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

var (
	sliderA = NewControl(Slider, "a", LinearStops(0, 1, 0.5, 0), "0.5")
	sliderB = NewControl(Slider, "b", LogStops(1e-4, 1, 0.01), "0.01")
	menu    = NewControl(Menu, "m", []string{"x", "y", "z"}, "x")
)

// viewOf has the values in place of a picture.
func viewOf(values Source, controls ...Control) View {
	var v View
	for _, c := range controls {
		c = c.From(values)
		v.Controls, v.Picture = append(v.Controls, c), v.Picture+c.Label+"="+c.Value+" "
	}
	return v
}

func albumOf(draw func(context.Context, Source) View) *Album {
	painter, first := NewPainter(func(ctx context.Context, values Source, _ int) View { return draw(ctx, values) }), new(Store).Load
	return NewAlbum(painter, first, draw(context.Background(), first), 0)
}

func (a *Album) count(part string) (n int) {
	for _, v := range a.views {
		if strings.Contains(v.Picture, part) {
			n++
		}
	}
	return n
}

func TestAlbumReachesEveryControl(t *testing.T) {
	many := []Control{menu, sliderA, sliderB}
	for i := range 4 {
		many = append(many, NewControl(Slider, fmt.Sprint("s", i), sliderA.Stops, "0.5"))
	}
	for name, c := range map[string]struct {
		controls func(Source) []Control
		want     []string
	}{
		"two sliders are combined": {func(Source) []Control { return []Control{sliderA, sliderB} }, []string{"a=0 b=1 ", "a=1 b=1e-4 "}},
		"many are moved singly":    {func(Source) []Control { return many }, []string{"m=z a=0.5 ", "m=x a=0 b=0.01 ", "s3=1 "}},
		"a menu reveals a slider": {func(v Source) []Control {
			if menu.From(v).Value == "z" {
				return []Control{menu, sliderB}
			}
			return []Control{menu, sliderA}
		}, []string{"m=y a=1 ", "m=z b=1 ", "m=z b=1e-4 "}},
	} {
		a := albumOf(func(_ context.Context, v Source) View { return viewOf(v, c.controls(v)...) })
		views := a.Fill(t.Context())
		if len(a.views) > maxViews || len(a.views) < maxViews*2/3 {
			t.Errorf("%s: there are %d views", name, len(a.views))
		}
		for _, want := range c.want {
			if a.count(want) != 1 {
				t.Errorf("%s: %d views have %s", name, a.count(want), want)
			}
		}
		// The page looks up a view for whatever stop it offers.
		for _, v := range views {
			for _, control := range v.Controls {
				if !slices.Contains(control.Stops, control.Value) || slices.ContainsFunc(control.Stops, func(s string) bool { return a.count(control.Label+"="+s+" ") == 0 }) {
					t.Errorf("%s: %s, at %s, offers %s", name, control.Label, control.Value, control.Stops)
				}
			}
		}
	}
}

func TestAlbumDoesNotWaitForEver(t *testing.T) {
	usualView, usualAlbum := viewTime, albumTime
	t.Cleanup(func() { viewTime, albumTime = usualView, usualAlbum })
	viewTime, albumTime = 200*time.Millisecond, time.Second
	for name, c := range map[string]struct {
		stall func(context.Context)
		wantZ int
	}{
		"heeding its context": {func(ctx context.Context) { <-ctx.Done() }, 1},
		"heeding nothing":     {func(context.Context) { <-t.Context().Done() }, 0},
	} {
		a := albumOf(func(ctx context.Context, v Source) View {
			if menu.From(v).Value == "y" {
				c.stall(ctx)
			}
			return viewOf(v, menu)
		})
		a.Fill(t.Context())
		if !a.complete() || a.count("m=y") != 0 || a.count("m=z") != c.wantZ {
			t.Errorf("%s: got %v", name, a.views)
		}
	}
}

func TestPageKeepsEachRowOnce(t *testing.T) {
	views := []View{{MathML: "a\nb\nz"}, {}, {MathML: "a\nc\nz"}}
	p := newPage(views, Link{})
	for i, v := range p.Views {
		got := v.MathML
		for _, row := range v.Rows {
			got += p.Rows[row]
		}
		if got != views[i].MathML {
			t.Errorf("got %q, want %q", got, views[i].MathML)
		}
	}
	if len(p.Rows) != 4 {
		t.Errorf("the rows are %q", p.Rows)
	}
}
