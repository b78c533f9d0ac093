package meshplot

import (
	"errors"
	"image/color"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
)

// Profiles draws the solution at several times, from dark to light. The frames
// are those given by [Frames], or else the snapshots, or else about six from the
// whole run: at round times, or in a blow-up at evenly spaced orders of magnitude
// of t* − t. The vertical axis is logarithmic for a blow-up of many decades.
// A diamond marks an end or an interface that moves.
//
// It takes [Component], the flags for the space axis, [OfMonitor], [ShowMesh],
// [ByTime] and [ByMax].
func Profiles(sol *mmpde.Solution, options ...Option) *plot.Plot {
	f := newFigure(options)
	v, err := f.profileView(sol)
	if err != nil {
		return f.failure(err)
	}
	f.profileAxes(v)
	f.addProfiles(v)
	return f.plot()
}

// SelfSimilarity draws the monitor over its maximum against ξ, with the
// self-similar profile cos² π(ξ − ½) dashed. For the paper's monitors that is
// (u / max u)ᵖ⁻¹ or exp(u − max u). It chooses and labels frames as [Profiles] does.
// It is for the paper's method alone.
func SelfSimilarity(sol *mmpde.Solution, options ...Option) *plot.Plot {
	cosine := Reference("cos² π(ξ − ½)", func(xi float64) float64 { return math.Pow(math.Cos(math.Pi*(xi-0.5)), 2) })
	f := newFigure(Options{cosine, Options(options), OfMonitor, AgainstXi})
	v, err := f.profileView(sol)
	if err != nil {
		return f.failure(err)
	}
	if hasElements(v.frames[0]) {
		return f.failure(errors.New("moving elements do not equidistribute a monitor: use Collapse"))
	}
	v.normalize()
	f.profileAxes(v)
	f.addProfiles(v)
	return f.plot()
}

func (f *figure) profileView(sol *mmpde.Solution) (*view, error) {
	const handful = 6
	frames, err := f.framesOf(sol)
	switch {
	case err != nil:
		return nil, err
	case f.has(framesGiven):
	case len(sol.Snapshots) > 0:
		frames = afterPointMass(sol, sol.Snapshots)
	default:
		frames = chooseFrames(sol, frames, handful)
	}
	return f.view(sol, frames, false, AgainstXi, AgainstDistance, Rescaled)
}

func (f *figure) profileAxes(v *view) {
	f.x, f.y = v.space, axis{label: v.quantity, log: v.wantsLog()}
	if flag := f.choice(LogY, LinearY); flag != "" {
		f.y.log = flag == LogY
	}
	if f.y.log {
		f.y.floor = v.logRange().lo
	}
	f.showDomain(v)
}

func (f *figure) addProfiles(v *view) {
	title, labels := f.frameLabels(v)
	for j := range v.frames {
		c := &curve{x: v.x[j], y: v.u[j], period: v.period, gappy: true}
		c.line = draw.LineStyle{Color: timeColor(j, len(v.frames)), Width: 1.3}
		if f.has(ShowMesh) {
			c.line.Width = 0.9
			dots := v.dots(j, c.line.Color)
			if v.stride[j] == 1 {
				c.marker = dots.marker
			} else {
				f.curves = append(f.curves, dots)
			}
		}
		if len(v.frames) == 1 {
			c.label = title + " = " + labels[0]
		}
		f.curves = append(f.curves, c)
		for _, place := range v.places {
			i := floats.NearestIdx(c.x, place[j])
			diamond := draw.GlyphStyle{Color: c.line.Color, Radius: 3, Shape: seriesShapes[3]}
			f.curves = append(f.curves, &curve{x: c.x[i : i+1], y: c.y[i : i+1], marker: diamond, gappy: true})
		}
	}
	if len(v.frames) > 1 {
		f.key = stepKey(title, labels)
	}
	f.styles = 1 // blue is taken
}

// dots marks the nodes of frame j, or its elements' ends.
func (v *view) dots(j int, ink color.Color) *curve {
	c := &curve{marker: draw.GlyphStyle{Color: ink, Radius: 2, Shape: draw.CircleGlyph{}}, period: v.period, gappy: true}
	for i := 0; i < len(v.x[j]); i += v.stride[j] {
		c.x, c.y = append(c.x, v.x[j][i]), append(c.y, v.u[j][i])
	}
	if len(c.x) > 60 {
		c.marker.Radius = 1.4
	}
	return c
}

// frameLabels tells frames apart by t, by max u or by t* − t.
func (f *figure) frameLabels(v *view) (title string, labels []string) {
	var times, maxima, left []float64
	for _, frame := range v.frames {
		times, maxima, left = append(times, frame.T), append(maxima, frame.Max), append(left, frame.TimeLeft)
	}
	flag := f.choice(ByTime, ByMax)
	switch singular := flag == "" && blowsUp(v.frames) && !axes.AreRound(times); {
	case singular && v.bounded:
		return "t* − t", axes.DistinctLabels(left)
	case singular || flag == ByMax:
		return v.largest, axes.DistinctLabels(maxima)
	}
	return "t", axes.DistinctLabels(times)
}
