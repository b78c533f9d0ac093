package meshplot

import (
	"image"
	"image/color"
	"math"
	"sort"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/raster"
)

// A heatMap is a plot.Plotter for values on a moving mesh. It works in
// fractions of the axes, and so follows whatever scales the plot has.
type heatMap struct {
	times  []float64
	x, u   [][]float64
	period float64 // that of a ring
	colors axes.Scale
	values span
}

// Plot implements plot.Plotter.
func (h *heatMap) Plot(area draw.Canvas, p *plot.Plot) {
	if size := area.Size(); !(size.X >= 1 && size.Y >= 1) {
		return
	}
	width, height := raster.Pixels(area)
	picture := image.NewNRGBA(image.Rect(0, 0, width, height))
	type lap struct {
		frame int
		shift float64
	}
	lines := map[lap]*scanline{} // made when first needed
	lineOf := func(l lap) *scanline {
		if lines[l] == nil {
			lines[l] = h.scanline(l.frame, l.shift, p.X, samplesPerPixel*width)
		}
		return lines[l]
	}
	var x, level []float64
	samples := make([]float64, samplesPerPixel*width)
	for row := range height {
		j, weight, ok := h.locate(1-(float64(row)+0.5)/float64(height), p.Y)
		if !ok {
			continue
		}
		for k := range samples {
			samples[k] = math.NaN()
		}
		start := lerp(h.x[j][0], h.x[j+1][0], weight)
		for _, shift := range laps(h.period, start, start+h.period, p.X) {
			below, above := lineOf(lap{j, shift}), lineOf(lap{j + 1, shift})
			if len(below.x) != len(above.x) { // elements were split or joined
				if weight < 0.5 {
					above = below
				}
				below = above
			}
			x, level = x[:0], level[:0]
			for i := range below.x {
				x, level = append(x, lerp(below.x[i], above.x[i], weight)), append(level, lerp(below.level[i], above.level[i], weight))
			}
			rasterize(samples, x, level)
		}
		for column := range width {
			if v := (samples[2*column] + samples[2*column+1]) / 2; !math.IsNaN(v) {
				picture.SetNRGBA(column, row, color.NRGBA(shade(v)))
			}
		}
	}
	raster.DrawImage(area, picture)
}

// Two samples a pixel take the steps out of a slanting front.
const samplesPerPixel = 2

// A scanline is a frame with x in samples, and u as a level of colour.
type scanline struct{ x, level []float64 }

func (h *heatMap) scanline(j int, shift float64, a plot.Axis, samples int) *scanline {
	line := &scanline{make([]float64, len(h.x[j])), make([]float64, len(h.x[j]))}
	for i, x := range h.x[j] {
		line.x[i], line.level[i] = float64(samples)*position(a, x+shift), h.level(h.u[j][i])
	}
	return line
}

// position is like a.Norm(v), but NaN for what has no place on the axis.
func position(a plot.Axis, v float64) float64 {
	if !(axis{log: axes.IsLog(a.Scale)}).shows(v) {
		return math.NaN()
	}
	if s, ok := a.Scale.(axes.Scale); ok && !s.Log {
		return (v - a.Min) / (a.Max - a.Min) // not clamped, which would bend the cells that leave the figure
	}
	return a.Norm(v)
}

func (h *heatMap) level(u float64) float64 {
	if !finite(u) {
		return math.NaN()
	}
	return h.colors.Normalize(h.values.lo, h.values.hi, max(u, h.values.lo))
}

// locate finds the frames j and j+1 between which a height in the figure lies.
func (h *heatMap) locate(height float64, a plot.Axis) (j int, weight float64, ok bool) {
	at := func(j int) float64 { return position(a, h.times[j]) }
	last := len(h.times) - 1
	downward := at(0) > at(last)
	j = sort.Search(last+1, func(j int) bool { return at(j) > height != downward }) - 1
	if j < 0 || j == last {
		return 0, 0, false
	}
	return j, (height - at(j)) / (at(j+1) - at(j)), true
}

// rasterize samples the broken line through (x[i], level[i]), with x counted in
// samples. A peak narrower than a pixel still colours it.
func rasterize(samples, x, level []float64) {
	width := len(samples)
	for i := 1; i < len(x); i++ {
		lo, hi := max(min(x[i-1], x[i]), 0), min(max(x[i-1], x[i]), float64(width))
		if !(lo < hi) {
			continue
		}
		slope := (level[i] - level[i-1]) / (x[i] - x[i-1])
		for k := int(math.Ceil(lo - 0.5)); k < width && float64(k)+0.5 <= hi; k++ {
			samples[k] = level[i-1] + slope*(float64(k)+0.5-x[i-1])
		}
	}
	for i := 1; i < len(x)-1; i++ {
		if level[i] > level[i-1] && level[i] >= level[i+1] && x[i] >= 0 && x[i] < float64(width) {
			k := int(x[i]) &^ 1
			samples[k], samples[k+1] = max(samples[k], level[i]), max(samples[k+1], level[i])
		}
	}
}
