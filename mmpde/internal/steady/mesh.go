package steady

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/lanes"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// The fields of this package have their Origin at 0, and a ring's nodes start from X0.

type mesh = []piecewise.Node

// A profile gives component k at x.
type profile func(k int, x float64) float64

func withWidths(nodes mesh) mesh {
	for i := range nodes {
		nodes[i].Width = nodes[min(i+1, len(nodes)-1)].Offset - nodes[i].Offset
	}
	return nodes
}

// project fits a profile on a mesh, keeping its low moments in each element. The rest is as in like.
func project(like *piecewise.Field, nodes mesh, degree int, u profile) *piecewise.Field {
	n, basis := like.Components, piecewise.BasisOf(degree)
	f := &piecewise.Field{
		T: like.T, Basis: basis, Components: n, Ring: like.Ring, X0: nodes[0].Offset, X1: nodes[len(nodes)-1].Offset, Nodes: nodes,
		Coefficients: make([]float64, ((len(nodes)-1)*degree+1)*n), Values: slices.Clone(like.Values),
	}
	fitter, samples, fitted := piecewise.NewFitter(basis), make([]lanes.Quad, 2*len(basis.Points)), make([]lanes.Quad, degree+1)
	for k := range n {
		right := lanes.Quad{u(k, f.X0)}
		for e := range f.Elements() {
			left := right
			right[0] = u(k, nodes[e+1].Offset)
			// Taking off the left value keeps a constant free of round-off.
			for i := range samples {
				samples[i][0] = u(k, f.Offset(e, fitter.Point(i))) - left[0]
			}
			fitter.Fit(fitted, samples, lanes.Quad{}, lanes.Quad{right[0] - left[0]})
			fitted[0], fitted[degree] = left, right
			for j, c := range fitted {
				f.Coefficients[(e*degree+j)*n+k] = c[0]
			}
		}
	}
	return f
}

// transfer returns a field on another mesh of the same interval.
func transfer(f *piecewise.Field, nodes mesh, degree int) *piecewise.Field {
	return project(f, nodes, degree, func(k int, x float64) float64 {
		u, _ := f.Eval(k, x-f.Origin)
		return u
	})
}

// stretched returns a mesh with its pinned nodes moved to some places.
func stretched(nodes mesh, places []float64) mesh {
	moved, from := slices.Clone(nodes), 0
	for a, place := range places[1:] {
		to := from + 1 + slices.IndexFunc(nodes[from+1:], func(n piecewise.Node) bool { return n.Pinned })
		if left, right := nodes[from].Offset, nodes[to].Offset; left != places[a] || right != place {
			for i := from; i < to; i++ {
				moved[i].Offset = places[a] + (place-places[a])*(nodes[i].Offset-left)/(right-left)
			}
			moved[to].Offset = place
		}
		from = to
	}
	return withWidths(moved)
}

// meshOf returns the mesh with pinned nodes at the anchors, and others at the knots between them.
func meshOf(anchors, knots []float64) (nodes mesh) {
	slices.Sort(knots)
	for _, place := range anchors {
		for ; len(knots) > 0 && knots[0] < place; knots = knots[1:] {
			if x := knots[0]; nodes != nil && divisible(nodes[len(nodes)-1].Offset, x) && divisible(x, place) {
				nodes = append(nodes, piecewise.Node{Offset: x})
			}
		}
		nodes = append(nodes, piecewise.Node{Offset: place, Pinned: true})
	}
	return withWidths(nodes)
}

// divisible reports whether double precision can tell apart the points of an element's halves.
func divisible(left, right float64) bool { return right-left > max(1e-13*max(-left, right), 1e-60) }

// halved returns a mesh with some elements cut in two.
func halved(nodes mesh, cut func(e int) bool) (finer mesh) {
	for e, n := range nodes {
		finer = append(finer, n)
		if e+1 < len(nodes) && divisible(n.Offset, nodes[e+1].Offset) && cut(e) {
			finer = append(finer, piecewise.Node{Offset: n.Offset + n.Width/2})
		}
	}
	return withWidths(finer)
}

// initial returns the initial data. A point at which they have no value, as sin(x)/x has, takes a neighbour's.
func (p *Problem) initial() profile {
	m := p.model
	u := make([]float64, len(m.Names))
	return func(k int, x float64) float64 {
		clear(u)
		m.Initial(u, x)
		if math.IsNaN(u[k]) {
			clear(u)
			m.Initial(u, x+1e-9*(m.X0+0.4321*m.Length()-x))
		}
		return u[k]
	}
}

// layOut returns the initial data on a mesh that samples every feature of the equations.
// If they have sizes, the mesh also follows them roughly.
func (p *Problem) layOut(degree int, sizes []float64) *piecewise.Field {
	m := p.model
	anchors, knots := elements.Anchors(m, p.features.Interfaces, nil), []float64{}
	if sizes != nil {
		knots = slices.Clone(p.features.Edges)
	}
	for a := range len(anchors) - 1 {
		for _, share := range [...]float64{0.25, 0.5, 0.75} {
			knots = append(knots, anchors[a]+share*(anchors[a+1]-anchors[a]))
		}
	}
	nodes := meshOf(anchors, knots)
	for before := 0; len(nodes) > before && len(nodes) < 2000; {
		before = len(nodes)
		nodes = halved(nodes, func(e int) bool {
			left, right := nodes[e].Offset, nodes[e+1].Offset
			return p.missesPatch(left, right, sizes != nil) || sizes != nil && p.roughness(left, right, degree, sizes) > 1e-5
		})
	}
	like := &piecewise.Field{T: m.T0, Components: len(m.Names), Ring: m.Periodic, Values: m.InitialState(m.X0)[len(m.Names):]}
	return project(like, nodes, degree, p.initial())
}

// missesPatch reports whether an element is too wide to be sure of sampling a thin source, or a thin part of the initial data.
func (p *Problem) missesPatch(left, right float64, ofData bool) bool {
	for _, patch := range p.features.Patches {
		if (ofData || patch.T1 > patch.T0) && left < patch.X1 && right > patch.X0 && right-left > 4*patch.Width {
			return true
		}
	}
	return false
}

// roughness is about the relative error that an element makes in an integral of the initial data.
func (p *Problem) roughness(left, right float64, degree int, sizes []float64) (worst float64) {
	basis, u := piecewise.BasisOf(degree), p.initial()
	for k := range p.model.Names {
		var last [2]float64
		for q, xi := range basis.Points {
			v := u(k, left+(xi+1)/2*(right-left))
			last[0], last[1] = last[0]+basis.Roughness.Row(0)[q]*v, last[1]+basis.Roughness.Row(1)[q]*v
		}
		if p.Judged(k) && sizes[k] > 0 {
			worst = max(worst, (math.Abs(last[0])+math.Abs(last[1]))/sizes[k]*(right-left)/p.model.Length())
		}
	}
	return worst
}

// extremes returns about the least and the greatest value of each component.
func extremes(f *piecewise.Field) (low, high []float64) {
	low, high = slices.Clone(f.Coefficients[:f.Components]), slices.Clone(f.Coefficients[:f.Components])
	for e := range f.Elements() {
		for k := range f.Components {
			for _, xi := range [...]float64{-0.6, -0.2, 0.2, 0.6, 1} {
				u, _ := f.Within(k, e, xi)
				low[k], high[k] = min(low[k], u), max(high[k], u)
			}
		}
	}
	return low, high
}

// heights returns about the largest size of each component.
func heights(f *piecewise.Field) []float64 {
	low, high := extremes(f)
	for k := range high {
		high[k] = max(high[k], -low[k])
	}
	return high
}

// A demand is for a mesh on which each component of a field has at most some error.
type demand struct {
	field   *piecewise.Field
	allowed []float64
}

// errors estimates each element's from its last two coefficients, in what is allowed.
func (d demand) errors() []float64 {
	n, degree, excess := d.field.Components, d.field.Basis.Degree, make([]float64, d.field.Elements())
	for e := range excess {
		c := d.field.Coefficients[(e*degree+degree-2)*n:]
		for k := range n {
			excess[e] = max(excess[e], (0.2*math.Abs(c[k])+math.Abs(c[n+k]))/d.allowed[k])
		}
	}
	return excess
}

// demandOf returns what a state asks at a tolerance. Components that only help to pose the problem ask less.
func (p *Problem) demandOf(f *piecewise.Field, tolerance float64) demand {
	d, scales := demand{f, p.spansOf(f)}, p.scalesOf(f)
	for k := range d.allowed {
		d.allowed[k] = max(tolerance*d.allowed[k], 1e-15*scales[k])
		if !p.Judged(k) {
			d.allowed[k] *= 30
		}
	}
	return d
}

// errors returns each element's worst excess, for fields on one mesh of which the first is a state.
func (p *Problem) errors(tolerance float64, demands []demand) []float64 {
	f := demands[0].field
	excess := make([]float64, f.Elements())
	var data mesh // where the elements lie in the initial data, from which conserved amounts are taken
	if p.conserved > 0 {
		data = stretched(f.Nodes, elements.Anchors(p.model, p.features.Interfaces, nil))
	}
	for _, d := range demands {
		for e, v := range d.errors() {
			excess[e] = max(excess[e], v)
		}
	}
	for e := range excess {
		if data != nil {
			excess[e] = max(excess[e], p.roughness(data[e].Offset, data[e+1].Offset, f.Basis.Degree, p.guessSizes)/tolerance)
		}
		if p.missesPatch(f.Nodes[e].Offset, f.Nodes[e+1].Offset, data != nil) {
			excess[e] = max(excess[e], 2)
		}
	}
	return excess
}

// refined halves the elements with the worst errors. The others may only be polluted by them.
func refined(nodes mesh, excess []float64) mesh {
	worst := 0.0
	for e, v := range excess {
		if divisible(nodes[e].Offset, nodes[e+1].Offset) {
			worst = max(worst, v)
		}
	}
	return halved(nodes, func(e int) bool { return excess[e] > max(1, worst/100) })
}

// joined returns the mesh less those nodes, of every other one, that the demands can well do without.
func (p *Problem) joined(tolerance float64, demands []demand, widest []float64, parity int) mesh {
	const spare = 30
	f := demands[0].field
	var coarse, kept mesh
	for i, n := range f.Nodes {
		if n.Pinned || i%2 == parity || f.Nodes[i-1].Width+n.Width > min(widest[i-1], widest[i], 0.51*(f.X1-f.X0)) ||
			p.conserved > 0 && slices.Contains(p.features.Edges, n.Offset) {
			coarse = append(coarse, n)
		}
	}
	withWidths(coarse)
	trials := slices.Clone(demands)
	for i, d := range demands {
		trials[i].field = transfer(d.field, coarse, f.Basis.Degree)
	}
	excess, e := p.errors(tolerance, trials), -1
	for _, n := range f.Nodes {
		stays := n.Offset == coarse[e+1].Offset
		if stays {
			e++
		}
		if stays || excess[e] > 1.0/spare {
			kept = append(kept, n)
		}
	}
	return withWidths(kept)
}
