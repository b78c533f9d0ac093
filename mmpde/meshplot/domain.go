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
