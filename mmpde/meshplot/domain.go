package meshplot

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/mmpde"
)

// movingPlaces returns, for each end or interface that moves, where it is in
// each frame. An interface is a variable that always lies on an element's end.
func movingPlaces(frames []mmpde.Frame) (places [][]float64) {
	domain := sizesOf(frames)[0]
	tolerance := 1e-9 * (domain.hi - domain.lo)
	follow := func(place func(mmpde.Frame) (x float64, ok bool)) {
		var path []float64
		for _, frame := range frames {
			x, ok := place(frame)
			if !ok {
				return
			}
			path = append(path, x)
		}
		same := func(other []float64) bool { return floats.Distance(path, other, math.Inf(1)) <= tolerance }
		if slices.Max(path)-slices.Min(path) > tolerance && !slices.ContainsFunc(places, same) {
			places = append(places, path)
		}
	}
	follow(func(f mmpde.Frame) (float64, bool) { return f.X[0], f.Period == 0 })
	follow(func(f mmpde.Frame) (float64, bool) { return f.X[len(f.X)-1], f.Period == 0 })
	for j := range frames[0].Values {
		follow(func(f mmpde.Frame) (float64, bool) {
			if j >= len(f.Values) {
				return 0, false
			}
			return f.Values[j], slices.ContainsFunc(f.Elements, func(x float64) bool { return math.Abs(x-f.Values[j]) <= tolerance })
		})
	}
	return places
}

// confine moves the points beyond the layer of component k, where it is level, to the layer's edges.
func confine(x []float64, frame mmpde.Frame, k int) {
	from, to := frame.Extent(k)
	for i := 0; frame.Period == 0 && i < len(x); i++ {
		x[i] = min(max(x[i], from), to)
	}
}

// busyPart returns the part of an unbounded interval in which the solution visibly differs
// from its far values, or nil if the interval is bounded.
func busyPart(frames []mmpde.Frame) *span {
	const visible, margin = 0.005, 0.15
	var busy, whole span
	for _, f := range frames {
		from, to := f.Extent(-1)
		if finite(to - from) {
			return nil
		}
		for side, end := range [...]float64{from, to} {
			cut := side * (len(f.X) - 1)
			whole.include(f.X[cut])
			if finite(end) {
				busy.include(end)
				continue
			}
			for _, u := range f.U {
				least, i := visible*(slices.Max(u)-slices.Min(u)), cut
				for i >= 0 && i < len(u) && math.Abs(u[i]-u[cut]) <= least {
					i += 1 - 2*side
				}
				if i >= 0 && i < len(u) {
					busy.include(f.X[i])
				}
			}
		}
	}
	if !(busy.hi > busy.lo) {
		return nil
	}
	room := margin * (busy.hi - busy.lo)
	return &span{max(busy.lo-room, whole.lo), min(busy.hi+room, whole.hi), true}
}

// afterPointMass leaves out the first moments of a run that starts from one, as they would dwarf the rest.
func afterPointMass(sol *mmpde.Solution, frames []mmpde.Frame) []mmpde.Frame {
	const moment, thin = 0.01, 1e-3
	if len(sol.Frames) < 2 || len(frames) == 0 {
		return frames
	}
	// Its mark is a peak with straight flanks, each one thin element wide.
	first := sol.Frames[0]
	ends, isMass := first.Elements, false
	for k := range first.U {
		at := func(x float64) float64 { u, _, _ := first.Eval(k, x); return math.Abs(u) }
		for i := 1; i+1 < len(ends) && !isMass; i++ {
			top := at(ends[i])
			isMass = ends[i+1]-ends[i-1] < thin*(ends[len(ends)-1]-ends[0]) && top > 100*max(at(ends[i-1]), at(ends[i+1])) &&
				math.Abs(at((ends[i]+ends[i+1])/2)/top-0.5) < 0.01 && top > at(first.X[highest(first.U[k])])/2
		}
	}
	i := slices.IndexFunc(frames, func(g mmpde.Frame) bool { return g.T >= lerp(first.T, sol.Last().T, moment) })
	if !isMass || i < 0 || i == len(sol.Frames)-1 {
		return frames
	}
	return frames[i:]
}

// laps returns the multiples of a ring's period that bring some of the range
// from lo to hi onto an axis. Off a ring that is just zero.
func laps(period, lo, hi float64, a plot.Axis) []float64 {
	const most = 1000
	if !(period > 0) {
		return []float64{0}
	}
	first := math.Ceil((a.Min - hi) / period)
	var shifts []float64
	for k := 0.0; k < most && lo+(first+k)*period <= a.Max; k++ {
		shifts = append(shifts, (first+k)*period)
	}
	return shifts
}

// centreRing cuts a ring open opposite its highest value. It cuts only at every
// stride'th point.
func centreRing(f mmpde.Frame, u []float64, stride int) (mmpde.Frame, []float64) {
	n, opposite := len(u)-1, f.X[highest(u)]-f.Period/2
	if opposite < f.X[0] {
		opposite += f.Period
	}
	cut := min(sort.SearchFloat64s(f.X, opposite), n) / stride * stride
	turn := func(values []float64, period float64) []float64 {
		turned := slices.Concat(values[cut:n], values[:cut+1])
		// The highest value keeps its place, and with it its precision.
		if highest(u) >= cut {
			floats.AddConst(period, turned[n-cut:])
		} else {
			floats.AddConst(-period, turned[:n-cut])
		}
		return turned
	}
	f.X = turn(f.X, f.Period)
	if len(f.Offset) == len(u) {
		f.Offset = turn(f.Offset, f.Period)
	}
	return f, turn(u, 0)
}
