package panel

import (
	"context"
	"maps"
	"math"
	"slices"
	"time"
)

const (
	maxViews   = 30
	albumBytes = 400_000
	// Beyond this many combinations, menus are varied one at a time.
	maxCombinations = 12
)

// The time for one picture, unless the first took longer, and for them all. Tests shorten them.
var viewTime, albumTime = 5 * time.Second, 30 * time.Second

// An Album is a set of views, for where nothing can be computed on demand.
//
// It first goes through the menus, and then through the sliders that each
// choice has. Sliders are combined in every way if there is room, and are
// otherwise moved one at a time.
type Album struct {
	painter  *Painter
	chosen   Source // for the controls that are not being varied
	views    []View
	pending  []Values
	sliding  bool // the menus are done
	maxBytes int  // of one picture
	patience time.Duration
	timeLeft time.Duration
}

// NewAlbum begins with the view of the first values, which took so long to draw.
func NewAlbum(p *Painter, chosen Source, first View, took time.Duration) *Album {
	a := &Album{painter: p, chosen: chosen, views: []View{first}, patience: max(viewTime, 3*took), timeLeft: albumTime}
	menus, size := ofKind(first, Menu), 1
	for _, c := range first.Controls {
		size = min(size*max(len(c.Stops), 1), maxViews)
	}
	a.maxBytes = albumBytes / size
	all := func(c Control) []string { return c.others(len(c.Stops)) }
	combinations := 1.0
	for _, c := range menus {
		combinations *= float64(len(c.Stops))
	}
	a.pending = vary(Values{}, menus, all, combinations <= maxCombinations)
	a.advance()
	return a
}

func ofKind(v View, kind string) []Control {
	return slices.DeleteFunc(slices.Clone(v.Controls), func(c Control) bool { return c.Kind != kind || len(c.Stops) < 2 })
}

// vary returns base with the controls at other values: in every combination, or
// else one at a time.
func vary(base Values, controls []Control, others func(Control) []string, combine bool) []Values {
	all := []Values{base}
	for _, c := range controls {
		from := all[:1]
		if combine {
			from = all
		}
		for _, value := range others(c) {
			for _, values := range from {
				changed := maps.Clone(values)
				changed[c.ID] = value
				all = append(all, changed)
			}
		}
	}
	return all[1:]
}

// advance plans the sliders' moves, once the menus are done.
func (a *Album) advance() {
	if a.sliding || len(a.pending) > 0 {
		return
	}
	a.sliding = true
	choices, room := a.views, maxViews-len(a.views)
	if room/len(choices) < 2*len(ofKind(choices[0], Slider)) {
		choices = choices[:1] // Better one choice whose sliders move both ways.
	}
	for i, view := range choices {
		sliders := ofKind(view, Slider)
		if len(sliders) == 0 {
			continue
		}
		share := room / (len(choices) - i)
		n := int(math.Pow(float64(share+1), 1/float64(len(sliders)))+1e-9) - 1
		combine := n >= 2
		if !combine {
			n = max(share/len(sliders), 1)
		}
		base := Values{}
		for _, c := range view.Controls {
			base[c.ID] = c.Value
		}
		moves := vary(base, sliders, func(c Control) []string { return c.others(n) }, combine)
		a.pending, room = append(a.pending, moves...), max(room-len(moves), 0)
	}
}

func (a *Album) complete() bool {
	return len(a.pending) == 0 || len(a.views) >= maxViews || a.timeLeft <= 0
}

// Fill computes the views that are left, and leaves out those that take too
// long. It returns them all, the first one first, or as many as it has when ctx ends.
func (a *Album) Fill(ctx context.Context) []View {
	for !a.complete() && ctx.Err() == nil {
		start := time.Now()
		limited, cancel := context.WithTimeout(ctx, min(a.patience, a.timeLeft))
		view, _ := a.painter.paint(limited, a.pending[0].over(a.chosen), a.maxBytes)
		if limited.Err() == nil && !slices.ContainsFunc(a.views, view.sameValues) {
			a.views = append(a.views, view)
		}
		cancel()
		a.pending, a.timeLeft = a.pending[1:], a.timeLeft-time.Since(start)
		a.advance()
	}
	return trimStops(a.views)
}

// trimStops leaves each control only the stops for which there is a view.
func trimStops(views []View) []View {
	used := map[[2]string]bool{}
	for _, v := range views {
		for _, c := range v.Controls {
			used[[2]string{c.ID, c.Value}] = true
		}
	}
	views = slices.Clone(views)
	for i := range views {
		views[i].Controls = slices.Clone(views[i].Controls)
		for j, c := range views[i].Controls {
			views[i].Controls[j].Stops = slices.DeleteFunc(slices.Clone(c.Stops), func(s string) bool { return !used[[2]string{c.ID, s}] })
		}
	}
	return views
}

func (v View) sameValues(w View) bool {
	return slices.EqualFunc(v.Controls, w.Controls, func(a, b Control) bool { return a.ID == b.ID && a.Value == b.Value })
}
