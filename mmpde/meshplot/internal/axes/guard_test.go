package axes

import (
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

func linePlot(log bool, ys ...float64) *plot.Plot {
	var points plotter.XYs
	for i, y := range ys {
		points = append(points, plotter.XY{X: float64(i), Y: y})
	}
	p := plot.New()
	p.Add(&plotter.Line{XYs: points, LineStyle: plotter.DefaultLineStyle})
	if log {
		p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{}
	}
	return p
}

func inverted(p *plot.Plot) *plot.Plot {
	p.Y.Scale = plot.InvertedScale{Normalizer: p.Y.Scale}
	return p
}

func TestAwkwardAxes(t *testing.T) {
	for name, c := range map[string]struct {
		plot   *plot.Plot
		lo, hi float64
	}{
		"log with zero":    {linePlot(true, 100, 0, 1e-3, -1), 1e-3, 100},
		"inverted log":     {inverted(linePlot(true, 100, 0, 1e-3)), 1e-3, 100},
		"large constant":   {linePlot(false, 1e17, 1e17), 9e16, 1.1e17},
		"all doubles":      {linePlot(false, -1e308, 1e308), -1e308, 1e308},
		"log of constant":  {linePlot(true, 0.5, 0.5), 0.05, 5},
		"log of zeros":     {linePlot(true, 0, 0), 1, 10},
		"log of nothing":   {linePlot(true), 1, 10},
		"log within 2, 8":  {linePlot(true, 2, 8), 2, 8},
		"100 decades":      {linePlot(true, 1, 1e100), 1, 1e100},
		"round-off":        {linePlot(false, 0.5-1e-15, 0.5+1e-15), 0.5 - 1e-15, 0.5 + 1e-15},
		"narrow, negative": {linePlot(false, -3-1e-7, -3), -3 - 1e-7, -3},
	} {
		before := c.plot.Y.Min
		safe, err := Safe(c.plot)
		if err != nil {
			t.Fatal(err)
		}
		safe.Draw(draw.NewCanvas(new(recorder.Canvas), 400, 300))
		if c.plot.Y.Min != before {
			t.Errorf("%s: the caller's plot was changed", name)
		}
		axis := safe.Y
		if axis.Min != c.lo || axis.Max != c.hi {
			t.Errorf("%s: the axis is [%g, %g], want [%g, %g]", name, axis.Min, axis.Max, c.lo, c.hi)
		}
		labels := map[string]bool{}
		for _, tick := range axis.Tick.Marker.Ticks(axis.Min, axis.Max) {
			if labels[tick.Label] && !tick.IsMinor() {
				t.Errorf("%s: the label %s is repeated", name, tick.Label)
			}
			labels[tick.Label] = true
		}
		delete(labels, "")
		if len(labels) < 2 || len(labels) > maxTicks {
			t.Errorf("%s: the labels are %v", name, labels)
		}
	}
}
