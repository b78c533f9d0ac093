package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A Far describes an interval that is unbounded. The model's X0 and X1 then bound a
// window, at first the one that holds the gist of the data.
type Far struct {
	// Sides says which of the left and the right are infinite.
	Sides [2]bool
	// Centre is where distances are measured from: the finite end, if there is one.
	Centre float64
	// Core is the length of the first window.
	Core float64

	// tails[side][i] is the greatest share of its range by which the initial data or the
	// source differs from its limit, at distance(i) or beyond.
	tails [2][]float64
	// least is the reach that the named places ask for, and spread is about how far u diffuses.
	least, spread float64
	// ends is the user's law.
	ends func(t float64) (x0, x1 float64)
}

// The data are sampled at distances from 2^-octaves to 2^octaves, 2% apart.
const octaves, perOctave = 80, 32

func distance(i int) float64 { return math.Exp2(float64(i)/perOctave - octaves) }

// openWindow replaces each infinite end by a finite one, for the checks to work with.
func (m *Model) openWindow() error {
	ends := [2]float64{m.X0, m.X1}
	if m.Ends != nil && num.Finite(m.T0) {
		x0, x1 := m.Ends(m.T0)
		for side, x := range [...]float64{x0, x1} {
			if m.Locator(LeftEnd+Place(side)) < 0 {
				ends[side] = x
			}
		}
	}
	far := &Far{Sides: [2]bool{math.IsInf(ends[0], -1), math.IsInf(ends[1], 1)}, ends: m.Ends}
	named := slices.Concat(m.Places, m.Interfaces)
	for _, p := range m.Points {
		named = append(named, p.X)
	}
	for _, v := range m.Variables {
		if v.Locates == Interface {
			named = append(named, v.Initial)
		}
	}
	named = slices.DeleteFunc(named, func(x float64) bool { return !(x > ends[0] && x < ends[1]) })
	switch {
	case !far.Sides[0] && !far.Sides[1] || m.Given:
		return nil
	case m.Periodic:
		return fault.Refuse("X1", "and X0 must be finite on a ring")
	case far.Sides[0] && m.Locator(LeftEnd) >= 0 || far.Sides[1] && m.Locator(RightEnd) >= 0:
		return fault.Refuse("Variables", "cannot locate an end that is at infinity")
	case !far.Sides[0]:
		far.Centre = ends[0]
	case !far.Sides[1]:
		far.Centre = ends[1]
	case len(named) > 0:
		far.Centre = slices.Min(named)/2 + slices.Max(named)/2
	}
	for _, x := range named {
		far.least = max(far.least, 3*math.Abs(x-far.Centre))
	}
	m.Far = far
	first := max(far.least, 1, 1e-6*math.Abs(far.Centre))
	*m = *m.Truncated([2]float64{first, first})
	return nil
}

// Truncated returns the model with its infinite ends at the given distances from the centre.
func (m *Model) Truncated(reach [2]float64) *Model {
	cut, far := *m, m.Far
	clip := func(x0, x1 float64) (_, _ float64) {
		if far.Sides[0] {
			x0 = far.Centre - reach[0]
		}
		if far.Sides[1] {
			x1 = far.Centre + reach[1]
		}
		return x0, x1
	}
	cut.X0, cut.X1 = clip(m.X0, m.X1)
	if far.ends != nil {
		cut.Ends = func(t float64) (x0, x1 float64) { return clip(far.ends(t)) }
	}
	return &cut
}

// Unbound returns the interval that a window stands for. The receiver may be nil.
func (f *Far) Unbound(x0, x1 float64) (_, _ float64) {
	if f != nil && f.Sides[0] {
		x0 = math.Inf(-1)
	}
	if f != nil && f.Sides[1] {
		x1 = math.Inf(1)
	}
	return x0, x1
}

// Longest returns the most that the interval's length counts as, where an error is measured
// against that. A window may be vast for the sake of a faint tail. The receiver may be nil.
func (f *Far) Longest() float64 {
	if f == nil {
		return math.Inf(1)
	}
	return 16 * f.Core
}

// fitWindow scans the data out to infinity, and fits the window to them.
func (m *Model) fitWindow() error {
	const gist, sourceTimes = 1e-2, 8
	far, n := m.Far, len(m.Names)
	if far == nil {
		return nil
	}
	for side, infinite := range far.Sides {
		if !infinite {
			continue
		}
		far.tails[side] = make([]float64, 2*octaves*perOctave)
		limit, restless := far.scan(side, n, m.Initial)
		if restless >= 0 {
			return fault.Refuse("Initial", "must level off, but %s tends to no constant as x goes to %g: subtract what it does there, or take a finite interval",
				m.Names[restless], math.Inf(2*side-1))
		}
		for _, v := range m.Variables {
			if v.Integrand != nil { // The tail of an integral is about the distance times the integrand.
				far.scan(side, 1, func(tail []float64, x float64) {
					u := m.InitialState(x)
					tail[0] = (x - far.Centre) * v.Integrand(x, m.T0, u, make([]float64, len(u)))
				})
			}
		}
		u, ux := m.InitialState(far.Centre), make([]float64, n+len(m.Variables))
		copy(u, limit)
		for i := 0; i <= sourceTimes && m.Source != nil; i++ {
			t := m.T0 + m.span()*math.Pow(float64(i)/sourceTimes, 1.3)
			far.scan(side, n, func(s []float64, x float64) { m.Source.Point(s, x, t, u, ux) })
		}
	}
	reach := far.Reach(gist)
	data := max(reach[0], reach[1])
	// Data that only jump at the centre have no length of their own.
	hasLength := data > max(distance(perOctave*10), 1e-12*math.Abs(far.Centre))
	if hasLength {
		*m = *m.Truncated([2]float64{data, data})
	}
	diffusivity, _ := m.Rates()
	far.spread = math.Sqrt(diffusivity * m.span())
	if !hasLength {
		data = max(cmp.Or(far.spread, 1), 1e-6*math.Abs(far.Centre))
	}
	// The rest is left to widening. But a window that u crosses in no time would be level again by the end of one step.
	far.least, far.spread = max(far.least, data/8), max(min(far.spread, data), far.spread/100)
	*m = *m.Truncated([2]float64{data, data})
	far.Core = m.Length()
	return nil
}

// scan raises the tails by each of n functions that has a limit on one side. It returns
// the limits, and a function that has none, or −1.
func (f *Far) scan(side, n int, fill func(values []float64, x float64)) (limits []float64, restless int) {
	tails := f.tails[side]
	values := make([]float64, n*len(tails))
	for i := range tails {
		fill(values[i*n:(i+1)*n:(i+1)*n], f.Centre+float64(2*side-1)*distance(i))
	}
	limits, restless = make([]float64, n), -1
	for k := range n {
		last, greatest := len(tails)-1, 0.0
		for last > 0 && math.IsNaN(values[last*n+k]) { // A formula may overflow, as exp(x)/(1 + exp(x)) does.
			last--
		}
		gaps := make([]float64, last+1)
		limits[k] = values[last*n+k]
		for i := last; i >= 0; i-- {
			if gap := math.Abs(values[i*n+k] - limits[k]); gap > max(greatest, 1e-14*math.Abs(limits[k])) && num.Finite(gap) {
				greatest = gap
			}
			gaps[i] = greatest
		}
		if math.IsInf(limits[k], 0) || gaps[max(last-2*perOctave, 0)] > 1e-6*greatest {
			restless = k
			continue
		}
		for i, gap := range gaps {
			tails[i] = max(tails[i], gap/cmp.Or(greatest, 1))
		}
	}
	return limits, restless
}

// Reach returns how far to go on each side, for the data to be within a share of their
// limits all over the outer half, and for most of what diffuses to stay out of it.
func (f *Far) Reach(share float64) (reach [2]float64) {
	for side, tails := range f.tails {
		if tails != nil {
			i, _ := slices.BinarySearchFunc(tails, share, func(tail, share float64) int { return cmp.Compare(share, tail) })
			reach[side] = max(2*distance(i), f.least) + 4*f.spread*math.Sqrt(-math.Log(share))
		}
	}
	return reach
}
