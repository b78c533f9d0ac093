package meshplot

import (
	"fmt"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde"
)

// An Option changes a figure or adds something to it. Where two conflict, the
// later wins. A figure names, in a note, any option that it cannot follow.
type Option interface{ apply(*request) }

// Options is a list that serves as one Option. Use it to gather series in a
// loop, or to share a style between figures.
type Options []Option

func (list Options) apply(r *request) {
	for _, o := range list {
		if o != nil {
			o.apply(r)
		}
	}
}

type optionFunc func(*request)

func (f optionFunc) apply(r *request) { f(r) }

// A Flag is an Option that needs no value.
type Flag string

// The scales of any figure's axes.
const (
	LogX    Flag = "LogX"
	LogY    Flag = "LogY"
	LinearY Flag = "LinearY" // where a figure would choose LogY
)

// The time axis of Trajectories, SpaceTime, History, FrameHistory and Variables.
// The default is AgainstTimeLeft for a blow-up, and AgainstTime otherwise.
const (
	AgainstTime     Flag = "AgainstTime"     // t
	AgainstLogTime  Flag = "AgainstLogTime"  // t, logarithmic
	AgainstTimeLeft Flag = "AgainstTimeLeft" // t* − t, logarithmic and reversed, so that time runs the usual way
)

// The space axis of Trajectories, Profiles, SpaceTime and Animation. The
// default is x.
const (
	// AgainstXi uses the computational coordinate ξ = i/N.
	AgainstXi Flag = "AgainstXi"
	// AgainstDistance uses |x − x*|, logarithmic, where x* is each frame's
	// peak. It resolves a peak of any width. SpaceTime does not take it.
	AgainstDistance Flag = "AgainstDistance"
	// Rescaled uses x − x* over the peak's half-width, and divides the values
	// by their maximum, so that a self-similar peak stands still. The half-width
	// is that of what is drawn: add OfMonitor for u_t = u_xx + exp u.
	Rescaled Flag = "Rescaled"
)

// What a picture of the solution shows.
const (
	// OfMonitor draws the monitor in place of the solution.
	OfMonitor Flag = "OfMonitor"
	// ShowMesh marks the nodes, or the elements' ends, on profiles, and draws
	// their trajectories over a SpaceTime picture.
	ShowMesh Flag = "ShowMesh"
	// ByTime and ByMax label profiles by t or by max u. The default is ByTime,
	// except in a blow-up whose frames are not at round times. If u stays bounded
	// in it, they are labelled by t* − t.
	ByTime Flag = "ByTime"
	ByMax  Flag = "ByMax"
	// LogColor and LinearColor set the colour scale of SpaceTime.
	LogColor    Flag = "LogColor"
	LinearColor Flag = "LinearColor"
)

func (f Flag) apply(r *request) { r.given = append(r.given, f) }

// Options with a value are recorded as flags too, to notice those not used.
const (
	componentGiven  Flag = "Component"
	framesGiven     Flag = "Frames"
	colorRangeGiven Flag = "ColorRange"
	runGiven        Flag = "Run"
)

// Title sets the title.
func Title(text string) Option {
	return optionFunc(func(r *request) { r.title = text })
}

// Labels names the horizontal and vertical axes. An empty name keeps the
// figure's own.
func Labels(x, y string) Option {
	return optionFunc(func(r *request) { r.xLabel, r.yLabel = x, y })
}

// XRange fixes the ends of the horizontal axis, in either order.
func XRange(lo, hi float64) Option {
	return optionFunc(func(r *request) { r.xRange = &span{min(lo, hi), max(lo, hi), true} })
}

// YRange fixes the ends of the vertical axis, in either order.
func YRange(lo, hi float64) Option {
	return optionFunc(func(r *request) { r.yRange = &span{min(lo, hi), max(lo, hi), true} })
}

// ColorRange fixes the ends of the colour scale of SpaceTime, in either order.
func ColorRange(lo, hi float64) Option {
	return Options{colorRangeGiven, optionFunc(func(r *request) { r.colorRange = &span{min(lo, hi), max(lo, hi), true} })}
}

// Component chooses the component of a system to draw. The default is 0.
func Component(k int) Option {
	return Options{componentGiven, optionFunc(func(r *request) { r.component = k })}
}

// Frames chooses the frames to draw, which must be in order of time.
func Frames(frames ...mmpde.Frame) Option {
	return Options{framesGiven, optionFunc(func(r *request) { r.frames = frames })}
}

// Run adds a solution to History or FrameHistory. The label may be empty.
func Run(label string, sol *mmpde.Solution) Option {
	return Options{runGiven, optionFunc(func(r *request) { r.runs = append(r.runs, run{label, sol}) })}
}

type run struct {
	label string
	sol   *mmpde.Solution
}

// A request is the sum of a figure's options.
type request struct {
	given, used           []Flag
	title, xLabel, yLabel string
	xRange, yRange        *span
	colorRange            *span
	component             int
	frames                []mmpde.Frame
	runs                  []run
	series                []series
}

// choice returns the last given of some rival flags, or "" if none was.
func (r *request) choice(rivals ...Flag) Flag {
	r.used = append(r.used, rivals...)
	for _, f := range slices.Backward(r.given) {
		if slices.Contains(rivals, f) {
			return f
		}
	}
	return ""
}

func (r *request) has(f Flag) bool { return r.choice(f) == f }

// unused describes the options that the figure never asked about.
func (r *request) unused() (notes []string) {
	for _, f := range r.given {
		if !slices.Contains(r.used, f) {
			notes = append(notes, fmt.Sprintf("%s does not apply to this figure", f))
		}
	}
	return notes
}
