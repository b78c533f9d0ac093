package mmpde

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/movingmesh/movingmesh/mmpde/internal/hyperbolic"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// A Frame is the mesh and the solution at one time.
type Frame struct {
	T float64
	// TimeLeft is t* − T, or +Inf if the solution does not blow up. It keeps
	// its relative accuracy long after T has stopped changing in double
	// precision.
	TimeLeft float64
	// Tau is the relaxation time. It is +Inf on a fixed mesh.
	Tau float64
	// Max is max |u| over the nodes and components.
	Max float64
	// X holds the N+1 nodes. Deep in a blow-up, neighbours round to the same
	// number: use Offset there.
	X []float64
	// Offset[i] is X[i] − Origin to full precision, and increases strictly.
	// In a blow-up the origin lies within the peak.
	Origin float64
	Offset []float64
	// U[k][i] is component k at node i.
	U [][]float64
	// Monitor holds the monitor at the nodes, before smoothing.
	Monitor []float64
	// Values holds the problem's variables, in the order of Solution.Variables.
	Values []float64
	// Elements holds the ends of the elements. It is nil for the paper's method.
	Elements []float64
	// Period is the length of a ring, and 0 on an interval. On a ring X spans one
	// period, starts from X0 at first, and then travels with the mesh.
	Period float64

	job *job // nil in a frame made by hand
	// Of the elements:
	field *piecewise.Field
	// Of the paper's method:
	order  int
	speed  float64 // max |ẋ|
	pinned []int   // the nodes on interfaces
}

// Jumps returns the places of the shocks and contacts, from left to right. It leaves out any
// below 0.5% of an unknown's range. Only the elements find them.
func (f Frame) Jumps() (places []float64) {
	if f.field == nil || f.field.Layer == 0 || f.job == nil {
		return nil
	}
	for _, j := range hyperbolic.Of(f.job.model).Jumps(f.field) {
		if !f.field.AtEnd(j) {
			places = append(places, f.field.X(j.Offset))
		}
	}
	return places
}

// whole reports whether the frame's slices fit together, as they may not in
// one made by hand.
func (f Frame) whole() bool {
	nodes := len(f.X)
	return nodes >= 2 && len(f.Offset) == nodes && len(f.Monitor) == nodes && len(f.U) > 0 &&
		!slices.ContainsFunc(f.U, func(u []float64) bool { return len(u) != nodes })
}

var errBrokenFrame = refuse("the frame", "is empty, or its slices differ in length")

// Extent returns where component k exists: the interval, or a layer of it. On an
// unbounded interval it is infinite, though X is not.
func (f Frame) Extent(k int) (from, to float64) {
	if len(f.X) == 0 {
		return math.NaN(), math.NaN()
	}
	from, to = f.interval()
	if f.job == nil || k < 0 || k >= len(f.job.model.Names) || len(f.Values) != len(f.job.model.Variables) {
		return from, to
	}
	first, last := f.job.model.Extent(k, f.Values)
	return max(from, first), min(to, last)
}

func (f Frame) interval() (x0, x1 float64) {
	x0, x1 = f.X[0], f.X[len(f.X)-1]
	if f.job == nil {
		return x0, x1
	}
	return f.job.model.Far.Unbound(x0, x1)
}

// within returns x, moved to the nodes from beyond them, and off the edge of a layer to
// the side on which component k has its slope.
func (f Frame) within(k int, x float64) float64 {
	if f.Period > 0 {
		return x
	}
	x0, x1 := f.X[0], f.X[len(f.X)-1]
	from, to := f.Extent(k)
	if from > x0 {
		x0 = from + 8*num.Epsilon*math.Abs(from)
	}
	if to < x1 {
		x1 = to - max(8*num.Epsilon*math.Abs(to), 1e-300)
	}
	return min(max(x, x0), x1)
}

// Eval returns component k and its slope at any x of its [Frame.Extent], from a
// polynomial that is as accurate as the method. On a ring, any x will do.
func (f Frame) Eval(k int, x float64) (u, ux float64, err error) {
	if err := f.checkPoint(k, x); err != nil {
		return 0, 0, err
	}
	u, ux = f.interpolate(k, f.offsetOf(f.within(k, x)))
	return u, ux, nil
}

// Flux returns the flux f of component k at any x that Eval takes.
func (f Frame) Flux(k int, x float64) (flux float64, err error) {
	if err := f.checkPoint(k, x); err != nil {
		return 0, err
	}
	if f.job == nil || len(f.U) != len(f.job.model.Names) || len(f.Values) != len(f.job.model.Variables) {
		return 0, refuse("the frame", "must come from a run, to know its problem's flux")
	}
	m := f.job.model
	x = f.within(k, x)
	u, ux := f.newState()
	f.state(u, ux, f.offsetOf(x))
	flux = ux[k]
	if m.Flux != nil {
		flux = m.Flux.At(len(f.U), m.Wrap(x), f.T, u, ux)[k]
	}
	if m.Mixed != nil && f.field != nil {
		element, xi := f.field.Locate(f.offsetOf(x))
		for l, weight := range m.Mixed.At(len(f.U), m.Wrap(x), f.T, u, ux)[k] {
			flux += weight * f.field.SlopeRate(l, element, xi)
		}
	}
	return flux, nil
}

// Integral returns the integral of g by dx over the interval, as accurately as the
// method knows u. The variables follow the components in u. In a cylinder or a
// sphere, supply any factor x^m yourself.
func (f Frame) Integral(g func(x float64, u, ux []float64) float64) (float64, error) {
	switch {
	case !f.whole():
		return 0, errBrokenFrame
	case g == nil:
		return 0, refuse("the integrand", "is nil")
	}
	u, ux := f.newState()
	nodes, weights := gaussPoints()
	sum := 0.0
	breaks := f.Offset
	if f.field != nil { // u is smooth only within an element.
		breaks = slices.Clone(breaks)
		for _, node := range f.field.Nodes {
			breaks = append(breaks, node.Offset)
		}
		slices.Sort(breaks)
	}
	for i, left := range breaks[:len(breaks)-1] {
		width := breaks[i+1] - left
		for q := 0; q < len(nodes) && width > 0; q++ {
			offset := left + nodes[q]*width
			f.state(u, ux, offset)
			x := f.Origin + offset
			if f.job != nil {
				x = f.job.model.Wrap(x)
			}
			value := g(x, u, ux)
			if !num.Finite(value) {
				return 0, refuse("the integrand", "is %g at x = %g", value, x)
			}
			sum += weights[q] * width * value
		}
	}
	return sum, nil
}

// gaussPoints returns a rule on [0, 1] that is exact for the square of any
// polynomial that interpolate uses.
func gaussPoints() (nodes, weights [8]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}

func (f Frame) checkPoint(k int, x float64) error {
	from, to := f.Extent(k)
	var slack float64 // A layer's edge is solved for, and so is rounded.
	if f.job != nil && f.job.model.Layers != nil && f.whole() {
		slack = 1e-12 * (f.X[len(f.X)-1] - f.X[0])
	}
	switch {
	case !f.whole():
		return errBrokenFrame
	case k < 0 || k >= len(f.U):
		return refuse("the component", "must be from 0 to %d, not %d", len(f.U)-1, k)
	case f.Period > 0 && num.Finite(x):
	case !(x >= from-slack && x <= to+slack):
		return refuse("x", "must lie in [%g, %g], not %g", from, to, x)
	}
	return nil
}

// offsetOf returns the offset of x, or on a ring that of its image among the nodes.
func (f Frame) offsetOf(x float64) float64 { return f.onRing(x - f.Origin) }

// onRing returns the image among the nodes of any offset on a ring.
func (f Frame) onRing(offset float64) float64 {
	if f.Period > 0 {
		offset -= f.Period * math.Floor((offset-f.Offset[0])/f.Period)
	}
	return offset
}

// valueNear returns component k at an offset, or at the nearer end if that is beyond it.
func (f Frame) valueNear(k int, offset float64) float64 {
	u, _ := f.interpolate(k, min(max(f.onRing(offset), f.Offset[0]), f.Offset[len(f.Offset)-1]))
	return u
}

// newState returns u and ux as a problem's functions read them, for state to fill.
func (f Frame) newState() (u, ux []float64) {
	u = append(make([]float64, len(f.U)), f.Values...)
	return u, make([]float64, len(u))
}

// state sets every component and its slope at an offset.
func (f Frame) state(u, ux []float64, offset float64) {
	for k := range f.U {
		u[k], ux[k] = f.interpolate(k, offset)
	}
}

// cellOf returns the cell of the mesh x that holds a point.
func cellOf(x []float64, point float64) int {
	cell, _ := slices.BinarySearch(x[1:len(x)-1], point)
	return cell
}

// interpolate is Eval at an offset: from the elements, or by Neville's scheme.
func (f Frame) interpolate(k int, offset float64) (u, ux float64) {
	if f.field != nil && k < f.field.Components {
		return f.field.Eval(k, offset)
	}
	first, end := f.neighbours(cellOf(f.Offset, offset))
	x := f.Offset[first:end]
	var values, slopes [8]float64
	copy(values[:], f.U[k][first:end])
	for level := 1; level < len(x); level++ {
		for i := range len(x) - level {
			width := x[i+level] - x[i]
			weight := (offset - x[i]) / width
			slopes[i] += (values[i+1]-values[i])/width + weight*(slopes[i+1]-slopes[i])
			values[i] += weight * (values[i+1] - values[i])
		}
	}
	return values[0], slopes[0]
}

// neighbours returns the range of nodes from which to interpolate in a cell. It
// stops at an interface, and where the cells are so much shorter that the
// polynomial would swing.
func (f Frame) neighbours(cell int) (first, end int) {
	const steepest = 4
	points, x := cmp.Or(f.order, 2)+2, f.Offset
	width := x[cell+1] - x[cell]
	// usable reports whether the cell beyond a node may join.
	usable := func(node, beyond int) bool {
		return beyond >= 0 && beyond < len(x)-1 && steepest*(x[beyond+1]-x[beyond]) > width &&
			!slices.Contains(f.pinned, node)
	}
	first, last := cell, cell+1
	for grew := true; grew; {
		grew = false
		if last-first+1 < points && usable(first, first-1) {
			first, grew = first-1, true
		}
		if last-first+1 < points && usable(last, last) {
			last, grew = last+1, true
		}
	}
	return first, last + 1
}
