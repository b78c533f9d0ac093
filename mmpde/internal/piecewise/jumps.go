package piecewise

import (
	"cmp"
	"math"
	"slices"
)

// A Jump is a shock or a contact, which the elements hold as a thin layer.
type Jump struct {
	// Offset is where a sharp step would have the same integral. The layer lies within Reach of it.
	Offset, Reach float64
	// Component is the one that jumps most, and Strength by what share of its scale.
	Component int
	Strength  float64
}

const (
	// A contact spreads to some hundreds of Layers, as nothing sharpens it.
	widestJump = 1000
	// weakestJump is a share of the scale.
	weakestJump = 5e-3
	// A jump has nearly all the rise that is within four times its reach. A fan has a quarter.
	plateau = 0.85
	// A rise below this share of the scale, or of a jump beside it, may be a ripple.
	ripple = 0.05
)

// Jumps returns those of all but some components, in order of x. Those against an end are among them.
func (f *Field) Jumps(except []int) (jumps []Jump) {
	if f.Layer == 0 {
		return nil
	}
	for k := range f.Components {
		scale := f.rangeOf(k)
		for e, node := range f.Nodes[:f.Elements()] {
			rise := f.Coefficients[(e+1)*f.Basis.Degree*f.Components+k] - f.Coefficients[e*f.Basis.Degree*f.Components+k]
			if node.Width < widestJump*f.Layer && math.Abs(rise) > weakestJump/10*scale && !slices.Contains(except, k) {
				if j, found := f.jumpAt(e, k, scale); found {
					jumps = append(jumps, j)
				}
			}
		}
	}
	slices.SortStableFunc(jumps, func(a, b Jump) int { return cmp.Compare(b.Strength/b.Reach, a.Strength/a.Reach) })
	var kept []Jump
	for _, j := range jumps {
		if !slices.ContainsFunc(kept, func(sharper Jump) bool {
			distance := f.Between(j.Offset, sharper.Offset)
			return distance < max(j.Reach, sharper.Reach) || distance < widestJump*f.Layer && j.Strength < ripple*sharper.Strength
		}) {
			kept = append(kept, j)
		}
	}
	slices.SortFunc(kept, func(a, b Jump) int { return cmp.Compare(f.X(a.Offset), f.X(b.Offset)) })
	return kept
}

// rangeOf returns the scale of component k, which a first state has yet to be given.
func (f *Field) rangeOf(k int) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for i := k; i < len(f.Coefficients); i += f.Basis.Degree * f.Components {
		low, high = min(low, f.Coefficients[i]), max(high, f.Coefficients[i])
	}
	return max(f.Scales[k], high-low, 1e-6*max(high, -low))
}

// jumpAt widens a window about element e until the rise of component k across it levels off.
func (f *Field) jumpAt(e, k int, scale float64) (j Jump, found bool) {
	u, centre := f.Profile(k, f.Origin), f.Offset(e, 0)
	rise := func(reach float64) float64 { return u(centre+reach) - u(centre-reach) }
	for reach := max(f.Width(e)/2, 4*f.Layer); reach < min(widestJump*f.Layer, (f.X1-f.X0)/100); reach *= 2 {
		inner, whole := rise(reach), rise(4*reach)
		if share := inner / whole; share > plateau && share < 1/plateau && math.Abs(whole) > weakestJump*scale {
			j = Jump{Offset: centre, Reach: 4 * reach, Component: k, Strength: math.Abs(whole) / scale}
			j.Offset = j.Place(u)
			j.Offset = j.Place(u)
			// What is left of a ripple's rise, further out and with the slope taken off, is nothing.
			lasting := (2*rise(8*reach) - rise(16*reach)) / whole
			return j, f.Between(j.Offset, centre) < reach && (j.Strength > ripple || lasting > 0.5 && lasting < 2)
		}
	}
	return j, false
}

// Place returns where a sharp step has the same integral as a profile, within the jump's reach.
func (j Jump) Place(u Profile) float64 {
	const samples = 128
	before, after, sum := u(j.Offset-j.Reach), u(j.Offset+j.Reach), 0.0
	for i := range samples {
		sum += u(j.Offset + j.Reach*(float64(2*i+1)/samples-1))
	}
	return j.Offset + j.Reach*(before+after-2*sum/samples)/(after-before)
}

// Misplacement returns how far from a jump another profile has its own, or +Inf if it has none near.
func (f *Field) Misplacement(j Jump, other Profile) float64 {
	u := f.Profile(j.Component, f.Origin)
	level := (u(j.Offset-j.Reach) + u(j.Offset+j.Reach)) / 2
	crosses := func(a, b float64) bool { return (other(a)-level)*(other(b)-level) <= 0 }
	for reach := f.Layer; reach < (f.X1-f.X0)/2; reach *= 2 {
		low, high := j.Offset-reach, j.Offset+reach
		if !crosses(low, high) {
			continue
		}
		for high-low > f.Layer/8 && low < (low+high)/2 && (low+high)/2 < high {
			if middle := (low + high) / 2; crosses(low, middle) {
				high = middle
			} else {
				low = middle
			}
		}
		return math.Abs((low+high)/2 - j.Offset)
	}
	return math.Inf(1)
}

// AtEnd reports whether a jump is a layer against an end, and so no wave.
func (f *Field) AtEnd(j Jump) bool {
	x := f.X(j.Offset)
	return !f.Ring && min(x-f.X0, f.X1-x) < j.Reach/2
}

// Between returns the distance between two offsets, the short way round a ring.
func (f *Field) Between(a, b float64) float64 {
	if f.Ring {
		return math.Abs(math.Remainder(a-b, f.X1-f.X0))
	}
	return math.Abs(a - b)
}

// MeanDistance returns the mean of |u − other| for component k, given offsets between which both are smooth.
func (f *Field) MeanDistance(k int, other Profile, offsets []float64) float64 {
	from, to := f.Nodes[0].Offset, f.Nodes[f.Elements()].Offset
	sorted := slices.Clone(offsets)
	for i, offset := range sorted {
		if f.Ring {
			offset -= (to - from) * math.Floor((offset-from)/(to-from))
		}
		sorted[i] = min(max(offset, from), to)
	}
	slices.Sort(sorted)
	sum := 0.0
	for i, right := range sorted[1:] {
		middle := (sorted[i] + right) / 2
		u, _ := f.Eval(k, middle)
		sum += math.Abs(u-other(middle)) * (right - sorted[i])
	}
	return sum / (to - from)
}
