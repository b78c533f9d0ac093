package meshplot

import (
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
)

// Animation returns a sequence of figures with the same axes, each of the
// solution and its mesh at one time, with a line at any moving end or interface.
// The frames are those given by [Frames],
// or else the snapshots if there are at least 12, or else some 20 to 40 from
// the whole run, chosen as for [Profiles]. With [Rescaled] the view closes in on a peak as it narrows.
//
// It takes [Component], the flags for the space axis and [OfMonitor]. If there
// is nothing to draw, it returns one figure that says why.
func Animation(sol *mmpde.Solution, options ...Option) []*plot.Plot {
	const fewestSnapshots, mostFrames = 12, 40
	f := newFigure(options)
	frames, err := f.framesOf(sol)
	switch {
	case err != nil:
		return []*plot.Plot{f.failure(err)}
	case f.has(framesGiven):
	case len(sol.Snapshots) >= fewestSnapshots:
		frames = sol.Snapshots
	default:
		frames = chooseFrames(sol, frames, mostFrames)
	}
	v, err := f.view(sol, frames, false, AgainstXi, AgainstDistance, Rescaled)
	if err != nil {
		return []*plot.Plot{f.failure(err)}
	}
	f.profileAxes(v)
	f.has(ShowMesh) // it always does
	if err := f.settleAxes(); err != nil {
		return []*plot.Plot{f.failure(err)}
	}
	for _, values := range v.u {
		for _, u := range values {
			if f.y.shows(u) {
				f.extent[1].include(u)
			}
		}
	}
	f.styles = 1 // blue is taken
	f.steady = true

	plots := make([]*plot.Plot, len(frames))
	for j, caption := range captions(frames, v.largest) {
		still := *f
		still.title = strings.TrimPrefix(f.title+",  "+caption, ",  ")
		dots := v.dots(j, blue)
		still.curves = []*curve{
			{x: dots.x, line: draw.LineStyle{Color: ink, Width: thin}, period: v.period, comb: true, gappy: true},
			{x: v.x[j], y: v.u[j], line: draw.LineStyle{Color: blue, Width: 1.1}, period: v.period, gappy: true},
			dots,
		}
		for _, place := range v.places {
			still.curves = append(still.curves, &curve{x: place[j : j+1], line: draw.LineStyle{Color: vermilion, Width: 1}, gappy: true})
		}
		plots[j] = still.plot()
	}
	return plots
}

// captions says when each frame is.
func captions(frames []mmpde.Frame, largest string) []string {
	texts := axes.DistinctLabels(clock(AgainstTime).times(frames))
	for j, frame := range frames {
		texts[j] = "t = " + texts[j]
		if isTimeLeft(frame.TimeLeft) {
			texts[j] = "t* − t = " + axes.Rounded(frame.TimeLeft, 3) + ",  " + largest + " = " + axes.Rounded(frame.Max, 3)
		}
	}
	return texts
}
