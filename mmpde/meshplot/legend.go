package meshplot

import (
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	legendInset vg.Length = 5 // between the legend and the frame
	mostEntries int       = 12
)

// addLegend puts the legend in a corner that the data leave free. Failing
// that it lengthens the vertical axis to free one, or goes outside the frame.
func (f *figure) addLegend(p *plot.Plot, m *margins) {
	var labelled []*curve
	for _, c := range f.curves {
		if c.label != "" {
			labelled = append(labelled, c)
		}
	}
	for i, c := range labelled {
		if rest := len(labelled) - i; i == mostEntries-1 && rest > 1 {
			p.Legend.Add(fmt.Sprintf("and %d more", rest))
			break
		}
		p.Legend.Add(c.label, c)
	}
	p.Legend.Padding = 2
	size := p.Legend.Rectangle(draw.Canvas{}).Size()
	home, free := corner{top: true}, true
	if len(labelled) > 0 {
		home, free = f.makeRoom(p, size)
	}
	if !free {
		home = corner{top: true, left: size.X/smallestWidth >= size.Y/smallestHeight}
		m.legend.outside = &home
	}
	p.Legend.Top, p.Legend.Left = home.top, home.left
	m.legend.labels = labelled
	m.legend.offsets = []vg.Point{{}}
	m.legend.place(p, m.room(p))
}

// A legendPlace keeps a plot's legend in its corner of the frame. gonum counts
// from the corners of the page, so each corner needs offsets of its own.
type legendPlace struct {
	labels []*curve
	// outside is the corner that stands for a place beyond the frame, if the data
	// leave none within: above it for the left one, and else beside it.
	outside *corner

	mu      sync.Mutex
	offsets []vg.Point // those that place has set; any others are the user's
}

// room returns what the legend needs at the right (X) or on top (Y).
func (l *legendPlace) room(p *plot.Plot) vg.Point {
	if l.outside == nil || *l.outside != (corner{p.Legend.Top, p.Legend.Left}) {
		return vg.Point{}
	}
	size := p.Legend.Rectangle(draw.Canvas{}).Size()
	if l.outside.left {
		return vg.Point{Y: size.Y + legendInset}
	}
	return vg.Point{X: size.X + legendInset}
}

// place sets the offsets for the corner that the legend is in now, given the
// margins at the right and on top.
func (l *legendPlace) place(p *plot.Plot, margins vg.Point) {
	want := vg.Point{X: legendInset, Y: legendInset}
	if !p.Legend.Left {
		want.X = -margins.X - legendInset
	}
	if p.Legend.Top {
		want.Y = -margins.Y
	}
	switch own := l.room(p); {
	case own.X > 0:
		want.X = -legendInset
	case own.Y > 0:
		want = vg.Point{}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if have := (vg.Point{X: p.Legend.XOffs, Y: p.Legend.YOffs}); have != want && slices.Contains(l.offsets, have) {
		p.Legend.XOffs, p.Legend.YOffs = want.X, want.Y
		if !slices.Contains(l.offsets, want) {
			l.offsets = append(l.offsets, want)
		}
	}
}

type corner struct{ top, left bool }

// makeRoom finds a free corner, and lengthens the vertical axis as little as
// it must for that.
func (f *figure) makeRoom(p *plot.Plot, size vg.Point) (corner, bool) {
	if f.image != nil || f.steady || size.X+2*legendInset > smallestWidth {
		return corner{}, false
	}
	limits := span{p.Y.Min, p.Y.Max, true}
	for _, stretch := range []float64{0, 0.08, 0.16, 0.25, 0.35, 0.5, 0.65} {
		for _, c := range []corner{{true, false}, {true, true}, {false, true}, {false, false}} {
			wider := f.y.widen(limits, 0, stretch)
			if c.top == f.y.reversed {
				wider = f.y.widen(limits, stretch, 0)
			}
			// Positive data should not seem to need a negative axis.
			if stretch > 0 && wider.lo < min(limits.lo, 0) && limits.lo > -limits.hi/5 {
				continue
			}
			p.Y.Min, p.Y.Max = wider.lo, wider.hi
			if f.isFree(p, c, size) {
				return c, true
			}
		}
		if f.y.fixed != nil || f.y.tight {
			break
		}
	}
	p.Y.Min, p.Y.Max = limits.lo, limits.hi
	return corner{}, false
}

// isFree reports whether no curve enters the corner in the smallest panel. In
// a larger one the legend covers a part of the same region.
func (f *figure) isFree(p *plot.Plot, c corner, size vg.Point) bool {
	area := draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: smallestWidth, Y: smallestHeight}}}
	for _, curve := range f.curves {
		clearance := legendInset + 2 + curve.marker.Radius
		box := draw.Canvas{Rectangle: vg.Rectangle{Max: size.Add(vg.Point{X: clearance, Y: clearance})}}
		if !c.left {
			box.Rectangle = box.Add(vg.Point{X: smallestWidth - box.Max.X})
		}
		if c.top {
			box.Rectangle = box.Add(vg.Point{Y: smallestHeight - box.Max.Y})
		}
		if curve.enters(box, area, p) {
			return false
		}
	}
	return true
}
