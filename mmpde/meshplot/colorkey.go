package meshplot

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/typeset"
)

const (
	keyGap      vg.Length = 10 // between the frame and the bar
	keyBarWidth vg.Length = 9
	keyTick     vg.Length = 3
)

// A colorKey is a bar at the right of a figure that says what its colours mean.
type colorKey struct {
	title  string
	colors []color.Color // equal bands, from the bottom up
	ticks  []plot.Tick   // at values from 0 to 1
}

// stepKey has a band for each of a sequence of curves.
func stepKey(title string, labels []string) *colorKey {
	const mostLabels = 8
	k, n := &colorKey{title: title}, len(labels)
	stride := (n + mostLabels - 1) / mostLabels
	for i, label := range labels {
		k.colors = append(k.colors, timeColor(i, n))
		if (n-1-i)%stride == 0 {
			k.ticks = append(k.ticks, plot.Tick{Value: (float64(i) + 0.5) / float64(n), Label: label})
		}
	}
	return k
}

// smoothKey explains shade over a range of values.
func smoothKey(a axis, values span) *colorKey {
	const bands = 128
	ticks, common := axes.Ticker{Scale: a.scale()}.Labels(values.lo, values.hi)
	k := &colorKey{title: a.label + "\n" + common}
	for i := range bands {
		k.colors = append(k.colors, shade((float64(i)+0.5)/bands))
	}
	for _, t := range ticks {
		if !t.IsMinor() {
			k.ticks = append(k.ticks, plot.Tick{Value: a.scale().Normalize(values.lo, values.hi, t.Value), Label: t.Label})
		}
	}
	return k
}

func (k *colorKey) width() vg.Length {
	if k == nil {
		return 0
	}
	style := typeset.Style(tickSize, ink)
	width := style.Width(k.title)
	for _, t := range k.ticks {
		width = max(width, keyBarWidth+2*keyTick+style.Width(t.Label))
	}
	return keyGap + width + keyTick
}

// draw puts the key beside the data area.
func (k *colorKey) draw(area draw.Canvas) {
	if k == nil {
		return
	}
	style := typeset.Style(tickSize, ink)
	left, right := area.Max.X+keyGap, area.Max.X+keyGap+keyBarWidth
	area.Max.Y -= style.Height(k.title)
	area.FillText(style, vg.Point{X: left, Y: area.Max.Y + tickSize/2}, k.title)
	area.Max.Y -= tickSize / 3
	for i, c := range k.colors {
		// Each band runs on under the next, so that no seams show.
		bottom := area.Y(float64(i) / float64(len(k.colors)))
		top := area.Y(min(1, float64(i+3)/float64(len(k.colors))))
		area.SetColor(c)
		area.Fill(vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top}}.Path())
	}
	for _, t := range k.ticks {
		y := area.Y(t.Value)
		area.StrokeLine2(frameLine, right, y, right+keyTick, y)
		area.FillText(style, vg.Point{X: right + 2*keyTick, Y: y - tickSize/3}, t.Label)
	}
}
