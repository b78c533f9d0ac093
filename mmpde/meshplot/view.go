package meshplot

import (
	"fmt"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde"
)

// rescaledReach is how many half-widths a Rescaled figure shows on each side.
const rescaledReach = 5

// A view is a sequence of frames in the coordinates that the options ask for.
type view struct {
	frames   []mmpde.Frame
	x, u     [][]float64 // for each frame, at each point
	stride   []int       // for each frame, the points from one node to the next
	charts   []chart     // for each frame, except against ξ
	space    axis
	bounded  bool   // it ends on a singularity in which u does not grow
	quantity string // the name of u
	largest  string // the name of a frame's Max
	against  Flag

	// These are set only if time runs upward.
	clock clock
	times []float64

	// These are set only against x.
	period float64     // that of a ring
	ring   span        // the lap of it that is shown
	places [][]float64 // the moving ends and interfaces, in each frame
}

// A chart takes x to the coordinate that a figure has across.
type chart func(x float64) float64

// view converts frames. A figure of the mesh alone, against x or ξ, does not
// need them to hold values.
func (f *figure) view(sol *mmpde.Solution, frames []mmpde.Frame, meshOnly bool, spaces ...Flag) (*view, error) {
	v := &view{frames: frames, against: f.choice(spaces...)}
	v.largest = largestName(sol)
	v.bounded = sol != nil && sol.Singularity != nil && sol.Singularity.Kind != mmpde.Growth
	name := coordinateOf(sol)
	v.space = axis{label: name, tight: true}
	switch v.against {
	case AgainstXi:
		v.space.label = "ξ"
	case AgainstDistance:
		v.space.label, v.space.log = "|"+fromPeak(name)+"|", true
	case Rescaled:
		v.space.label, v.space.fixed = "("+fromPeak(name)+") / half-width", &span{-rescaledReach, rescaledReach, true}
	}
	needValues := !meshOnly || v.against == AgainstDistance || v.against == Rescaled
	for _, frame := range frames {
		if len(frame.X) < 2 {
			return nil, fmt.Errorf("the frame at t = %s has no mesh", Number(frame.T))
		}
		stride := 1
		var u []float64
		if needValues {
			if !meshOnly && hasElements(frame) && !f.has(OfMonitor) {
				if fine, ok := resample(frame, piecesPerElement*(len(frame.Elements)-1)); ok {
					frame, stride = fine, piecesPerElement
				}
			}
			var err error
			if u, err = f.values(frame); err != nil {
				return nil, err
			}
		}
		if frame.Period > 0 && (v.against == AgainstDistance || v.against == Rescaled) {
			frame, u = centreRing(frame, u, stride)
		}
		x, chart := positions(frame, u, v.against)
		if v.against == "" && !meshOnly && !f.has(OfMonitor) {
			confine(x, frame, f.component)
		}
		v.x, v.u, v.stride, v.charts = append(v.x, x), append(v.u, u), append(v.stride, stride), append(v.charts, chart)
	}
	if v.against == "" {
		v.places, v.space.fixed = movingPlaces(frames), busyPart(frames)
		if start := frames[0]; start.Period > 0 {
			if sol != nil && len(sol.Frames) > 0 && len(sol.Frames[0].X) > 0 {
				start = sol.Frames[0]
			}
			v.period, v.ring = frames[0].Period, span{start.X[0], start.X[0] + frames[0].Period, true}
		}
	}
	if needValues {
		v.quantity = f.quantityName(sol, frames[0])
	}
	if v.against == Rescaled {
		v.normalize()
	}
	return v, nil
}

// showDomain makes room for the whole domain, even where u has no place on the
// other axis.
func (f *figure) showDomain(v *view) {
	domain := v.x
	if v.ring.filled {
		domain = [][]float64{{v.ring.lo, v.ring.hi}}
	}
	for _, points := range domain {
		for _, x := range points {
			if f.x.shows(x) && (x > 0 || !f.has(LogX)) {
				f.extent[0].include(x)
			}
		}
	}
}

// values returns a copy of what is to be drawn, so that a figure does not
// change with the solution.
func (f *figure) values(frame mmpde.Frame) ([]float64, error) {
	u := frame.Monitor
	if !f.has(OfMonitor) {
		f.has(componentGiven)
		if f.component < 0 || f.component >= len(frame.U) {
			return nil, fmt.Errorf("there is no component %d: the solution has %d, numbered from 0", f.component, len(frame.U))
		}
		u = frame.U[f.component]
	}
	if len(u) != len(frame.X) {
		return nil, fmt.Errorf("the frame at t = %s has %d nodes but %d values", Number(frame.T), len(frame.X), len(u))
	}
	return slices.Clone(u), nil
}

func (f *figure) quantityName(sol *mmpde.Solution, frame mmpde.Frame) string {
	switch {
	case f.has(OfMonitor):
		return "M"
	case sol != nil && f.component < len(sol.Names) && sol.Names[f.component] != "":
		return sol.Names[f.component]
	case len(frame.U) > 1:
		return fmt.Sprintf("component %d", f.component)
	}
	return "u"
}

func coordinateOf(sol *mmpde.Solution) string {
	if sol == nil || sol.Coordinate == "" {
		return "x"
	}
	return sol.Coordinate
}

func fromPeak(x string) string { return x + " − " + x + "*" }

// largestName has no unknown's name in a system, where Max is over them all.
func largestName(sol *mmpde.Solution) string {
	switch {
	case sol == nil || len(sol.Names) == 0:
		return "max u"
	case len(sol.Names) == 1:
		return "max " + sol.Names[0]
	}
	return "max"
}

// normalize divides each frame's values by their largest size.
func (v *view) normalize() {
	v.quantity += " / max " + v.quantity
	for _, u := range v.u {
		if top := math.Abs(u[highest(u)]); top > 0 {
			for i := range u {
				u[i] /= top
			}
		}
	}
}

// wantsLog reports whether a blow-up grows so much that on a linear scale all
// but its last frames would look like zero.
func (v *view) wantsLog() bool {
	const growth = 300
	first, last := v.u[0], v.u[len(v.u)-1]
	return blowsUp(v.frames) && !v.bounded && last[highest(last)] > growth*math.Abs(first[highest(first)])
}

// logRange is the range for a log scale of values. It leaves out tails, and
// round-off about zero, that lie far below the lowest peak.
func (v *view) logRange() span {
	const depth = 1e-3
	var all, peaks span
	for _, u := range v.u {
		var frame span
		for _, value := range u {
			if value > 0 && finite(value) {
				frame.include(value)
				all.include(value)
			}
		}
		if frame.filled {
			peaks.include(frame.hi)
		}
	}
	if blowsUp(v.frames) {
		all.lo = max(all.lo, depth*peaks.lo)
	}
	return all
}

// positions returns the nodes in the coordinate that a flag names, and the chart
// for other points.
func positions(frame mmpde.Frame, u []float64, against Flag) ([]float64, chart) {
	x := slices.Clone(frame.X)
	switch against {
	case "":
		return x, func(x float64) float64 { return x }
	case AgainstXi:
		for i := range x {
			x[i] = float64(i) / float64(len(x)-1)
		}
		return x, nil
	}
	origin := 0.0
	if len(frame.Offset) == len(x) {
		origin = frame.Origin
		copy(x, frame.Offset)
	}
	top, centre := summit(x, u)
	for i := range x {
		x[i] -= centre
	}
	width, cell := halfWidth(x, u, top), (x[min(top+1, len(x)-1)]-x[max(top-1, 0)])/2
	scale := func(fromPeak float64) float64 {
		switch {
		case against == Rescaled:
			return fromPeak / width
		case math.Abs(fromPeak) < cell/4: // The node at the peak is at no distance worth the name.
			return 0
		}
		return math.Abs(fromPeak)
	}
	for i := range x {
		x[i] = scale(x[i])
	}
	return x, func(x float64) float64 {
		x = x - origin - centre
		if frame.Period > 0 {
			x = math.Remainder(x, frame.Period)
		}
		return scale(x)
	}
}

// highest returns the index of the finite value of largest size, or 0.
func highest(u []float64) (top int) {
	for i, value := range u {
		if finite(value) && (!finite(u[top]) || math.Abs(value) > math.Abs(u[top])) {
			top = i
		}
	}
	return top
}

// summit returns the highest node, and the top of the parabola through it and
// its neighbours.
func summit(x, u []float64) (top int, centre float64) {
	top = highest(u)
	if top == 0 || top == len(x)-1 {
		return top, x[top]
	}
	left, right := x[top]-x[top-1], x[top+1]-x[top]
	rise, fall := (1-u[top-1]/u[top])/left, (1-u[top+1]/u[top])/right
	// The slope is linear in x, and known at the middle of each cell.
	shift := lerp(-left/2, right/2, rise/(rise+fall))
	if !finite(shift) {
		shift = 0
	}
	return top, x[top] + shift
}

// halfWidth is the mean distance from x = 0 at which u falls to half its top
// value, or the size of the domain if it never does.
func halfWidth(x, u []float64, top int) float64 {
	var sum, sides float64
	for _, step := range []int{-1, 1} {
		for i := top + step; i >= 0 && i < len(x); i += step {
			if outer, inner := u[i]/u[top], u[i-step]/u[top]; outer <= 0.5 {
				sum += math.Abs(lerp(x[i-step], x[i], (inner-0.5)/(inner-outer)))
				sides++
				break
			}
		}
	}
	if sides == 0 {
		return x[len(x)-1] - x[0]
	}
	return sum / sides
}
