package meshplot

import (
	"errors"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde"
)

// SpaceTime draws the solution as colour over space and time, with a colour
// bar. Between frames it interpolates along the nodes' paths, so that a moving
// front stays sharp. A line follows any moving end or interface, and a red one each
// shock or contact. Among given Frames those are dots.
// The colour scale is logarithmic for a blow-up of many decades.
//
// It takes [Component], [Frames], the flags for the time axis, [AgainstXi],
// [Rescaled], [OfMonitor], [ShowMesh], [ColorRange], [LogColor] and [LinearColor].
func SpaceTime(sol *mmpde.Solution, options ...Option) *plot.Plot {
	f := newFigure(options)
	v, err := f.spaceAndTime(sol, false, AgainstXi, Rescaled)
	if err != nil {
		return f.failure(err)
	}
	if err := f.settleAxes(); err != nil {
		return f.failure(err)
	}
	h := &heatMap{period: v.period}
	for j, t := range v.times {
		if !f.y.shows(t) {
			continue
		}
		h.times, h.x, h.u = append(h.times, t), append(h.x, v.x[j]), append(h.u, v.u[j])
		f.extent[1].include(t)
		for i, x := range v.x[j] {
			if !finite(x) || !finite(v.u[j][i]) {
				f.note("blank where the data are NaN or ∞")
			}
		}
	}
	if f.extent[1].lo == f.extent[1].hi {
		return f.failure(errors.New("a space-time picture needs frames at two different times"))
	}
	if err := f.addColors(h, v); err != nil {
		return f.failure(err)
	}
	if f.has(ShowMesh) {
		// No colour stands out from the whole scale, but this grey does from
		// both its ends, which fill most of a picture.
		f.addMesh(sol, v, draw.LineStyle{Color: rgb(0xa8a8a8), Width: 0.5}, false)
	}
	f.addPlaces(v)
	if v.against == "" {
		f.addJumps(sol, v)
	}
	return f.plot()
}

var jumpLine = draw.LineStyle{Color: vermilion, Width: 1.3}

func (f *figure) addJumps(sol *mmpde.Solution, v *view) {
	if f.has(framesGiven) {
		dots := &curve{marker: draw.GlyphStyle{Color: vermilion, Radius: 1.2, Shape: draw.CircleGlyph{}}, period: v.period, gappy: true}
		for j, frame := range v.frames {
			for _, x := range frame.Jumps() {
				dots.x, dots.y = append(dots.x, x), append(dots.y, v.times[j])
			}
		}
		if dots.x != nil {
			f.curves = append(f.curves, dots)
		}
		return
	}
	for _, path := range sol.JumpPaths() {
		if len(path.T) > 1 {
			c := &curve{line: jumpLine, period: v.period, gappy: true}
			c.x, c.y = v.trace(path)
			f.curves = append(f.curves, c)
		}
	}
}

// addColors fits the colour scale to the frames that can be seen. A violent
// start that is over within a hair's breadth would otherwise use it all up.
func (f *figure) addColors(h *heatMap, v *view) error {
	const hair = 0.005 // of the time axis
	colors := axis{label: v.quantity, tight: true, log: v.wantsLog(), floor: v.logRange().lo}
	if flag := f.choice(LogColor, LinearColor); flag != "" {
		colors.log = flag == LogColor
	}
	if f.has(colorRangeGiven) {
		colors.fixed = f.colorRange
	}
	if err := colors.check("ColorRange"); err != nil {
		return err
	}
	var upward plot.Axis
	f.y.apply(&upward, f.y.limits(f.extent[1]), false)
	var values span
	for j, u := range h.u {
		before, after := upward.Norm(h.times[max(j-1, 0)]), upward.Norm(h.times[min(j+1, len(h.u)-1)])
		if max(before, after) < hair || min(before, after) > 1 {
			continue
		}
		for _, value := range u {
			if colors.shows(value) {
				values.include(value)
			}
		}
	}
	if !values.filled {
		return errors.New("no value in view is finite and, on a log scale, positive")
	}
	h.colors, h.values = colors.scale(), colors.limits(values)
	f.image, f.key = h, smoothKey(colors, h.values)
	return nil
}
