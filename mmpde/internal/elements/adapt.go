package elements

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// An element's error in x, in tolerances, decides its fate.
const (
	joinBelow   = 0.15 // what the joined element would have
	splitAbove  = 0.5
	repeatAbove = 2.5 // the step is also taken again
)

// An adapter measures the elements' errors, and splits and joins them.
type adapter struct {
	form    *weakForm
	linear  *lineariser
	scales  *tolerance
	fitter  *piecewise.Fitter
	spikes  *spikeFinder
	tangent *tangent // nil if there is none to carry over
	// patches are those that the next step may meet.
	patches []model.Patch

	nodes                 []node
	y, v                  []quad
	samples               []quad
	joined, joinedTangent []quad
	fitted                []quad
	largest               []float64
}

func newAdapter(z *lineariser) *adapter {
	w := z.form
	return &adapter{
		form: w, linear: z, scales: z.scales, fitter: piecewise.NewFitter(w.basis),
		samples: make([]quad, 2*len(w.basis.Points)), joined: make([]quad, w.block()+w.n), joinedTangent: make([]quad, w.block()+w.n),
		fitted: make([]quad, w.basis.Degree+1), largest: make([]float64, w.n),
	}
}

// widest returns the greatest width that the patches allow an element from x to x + h.
func (a *adapter) widest(x, h float64) float64 {
	grid, limit := a.form.mesh, math.Inf(1)
	x = grid.wrap(x)
	for _, p := range a.patches {
		if p.X0 < x+h && x < p.X1 || grid.circles && p.X0 < x+h-grid.period {
			limit = min(limit, p.Width)
		}
	}
	return limit * float64(len(a.form.basis.Points)) * 2 / math.Pi // Gauss points are sparsest in the middle.
}

// markPatches marks the elements that could miss a patch, and reports whether there are any.
func (a *adapter) markPatches() (marked bool) {
	nodes := a.form.mesh.nodes
	for e := 0; len(a.patches) > 0 && e < len(nodes)-1; e++ {
		n := &nodes[e]
		n.split, n.towards = n.width > a.widest(n.x, n.width), 0
		marked = marked || n.split
	}
	return marked
}

// remesh splits the marked elements of y at the time t, and may join neighbours
// that need not be apart. It reports whether anything changed.
func (a *adapter) remesh(y *[]quad, t float64, step int, join bool) (changed bool) {
	for again := true; again; join = false {
		var some bool
		some, again = a.sweep(y, t, step, join)
		changed = changed || some
	}
	return changed
}

// sweep is one pass of remesh. It leaves marked the pieces that must be cut again.
func (a *adapter) sweep(y *[]quad, t float64, step int, join bool) (changed, again bool) {
	w, grid, old := a.form, a.form.mesh, *y
	n, block, length := w.n, w.block(), grid.breadth()
	a.nodes, a.y, a.v = a.nodes[:0], a.y[:0], a.v[:0]
	v := old // and is then not kept
	if a.tangent != nil {
		v = a.tangent.v
	}
	add := func(left node, ofY, ofV []quad) {
		a.nodes, a.y = append(a.nodes, left), append(a.y, ofY[:block]...)
		if a.tangent != nil {
			a.v = append(a.v, ofV[:block]...)
		}
	}
	for e := 0; e < grid.elements(); e++ {
		left, right := grid.nodes[e], &grid.nodes[e+1]
		switch {
		case left.split:
			cut, towards := piecewise.Cuts[1+left.towards], left.towards
			middle := node{x: left.x + cut*left.width, speed: left.speed + cut*(right.speed-left.speed), width: (1 - cut) * left.width}
			middle.birth, middle.finest, left.width = grid.born(t, middle.x), left.finest, cut*left.width
			for side, part := range [...]node{left, middle} {
				for k := range n {
					w.basis.Parts[1+towards][side].Apply(a.joined[k:], old[e*block+k:], n)
					w.basis.Parts[1+towards][side].Apply(a.joinedTangent[k:], v[e*block+k:], n)
				}
				part.split, part.towards = towards == 2*side-1 && part.width > part.finest, 0
				if part.split {
					part.towards, again = towards, true
				}
				add(part, a.joined, a.joinedTangent)
			}
			changed = true
		case join && step >= left.apartUntil && a.join(old, e, length):
			left.width, left.joinedAt = left.width+right.width, step
			add(left, a.joined, a.joinedTangent)
			changed = true
			e++
		default:
			left.towards = 0
			add(left, old[e*block:], v[e*block:])
		}
	}
	a.nodes, a.y = append(a.nodes, grid.nodes[grid.elements()]), append(a.y, old[grid.elements()*block:]...)
	if a.tangent != nil {
		a.tangent.v, a.v = append(a.v, v[grid.elements()*block:]...), v
	}
	grid.nodes, a.nodes, *y, a.y = a.nodes, grid.nodes, a.y, old
	grid.findAnchors()
	return changed, again
}

// join sets joined to one polynomial for elements e and e + 1, and reports whether that is good enough.
func (a *adapter) join(y []quad, e int, length float64) bool {
	w, left, right := a.form, &a.form.mesh.nodes[e], &a.form.mesh.nodes[e+1]
	n, block, degree := w.n, w.block(), w.basis.Degree
	h, larger := left.width+right.width, left
	if right.width > left.width {
		larger = right
	}
	// An error grows like a power of the width, unless it is only noise.
	growth := 1.0
	for range degree - 2 {
		growth *= h / larger.width
	}
	if right.pinned || right.split || h > min(0.51*length, left.widest, right.widest) || max(larger.error*growth/4, left.error, right.error) > 2*joinBelow ||
		h > a.widest(left.x, h) {
		return false
	}
	for i, side := range [...]int{-1, 1} {
		if other, exists := w.mesh.neighbour(e+i, side); exists && h > steep*w.mesh.nodes[other].width {
			return false
		}
	}
	for k := 0; k < n && len(a.spikes.spikes) > 0; k++ {
		first, middle, last := y[e*block+k][0], y[(e+1)*block+k][0], y[(e+2)*block+k][0]
		if a.spikes.strain(k, min(first, middle, last), max(first, middle, last)) > joinBelow {
			return false
		}
	}
	a.fitter.Cut(2*left.width/h - 1)
	forgiveness := min(h/a.scales.forgiven, 1) / min(larger.width/a.scales.forgiven, 1)
	for k := range n {
		inverse := max(a.scales.inverse[e*n+k], a.scales.inverse[(e+1)*n+k]) * forgiveness
		if !(a.merge(a.joined, y[e*block:], k)*inverse < joinBelow) {
			return false
		}
	}
	for k := 0; k < n && a.tangent != nil; k++ {
		// A pattern that has faded from u may yet grow back, on a mesh that can hold it.
		const misfit = 0.1
		v := a.tangent.v[e*block:]
		height := math.Abs(v[k][0]) + math.Abs(v[block+k][0]) + math.Abs(v[2*block+k][0])
		if gap := a.merge(a.joinedTangent, v, k); gap*a.tangent.weights[k] > misfit && gap > misfit*height {
			return false
		}
	}
	return true
}

// merge sets component k of dst to one polynomial for the two elements that y begins
// with, and returns its error.
func (a *adapter) merge(dst, y []quad, k int) float64 {
	w := a.form
	for side := range 2 {
		for j := range a.fitted {
			a.fitted[j] = y[side*w.block()+j*w.n+k]
		}
		w.basis.Values.Apply(a.samples[side*len(w.basis.Points):], a.fitted, 1)
	}
	gap := a.fitter.Fit(a.fitted, a.samples, y[k], y[2*w.block()+k])
	for j, c := range a.fitted {
		dst[j*w.n+k] = c
	}
	return max(gap, tail(a.fitted, w.basis.Degree, 1))
}

// markSteep marks the elements that are far wider than a neighbour, and reports
// whether there are any. What lies in a tiny element is about to spread from it.
func (m *mesh) markSteep() (marked bool) {
	const ratio = 6
	for e := range m.elements() {
		n := &m.nodes[e]
		for _, side := range [...]int{-1, 1} {
			if other, exists := m.neighbour(e, side); exists && n.width > ratio*m.nodes[other].width {
				n.split, n.towards, n.finest, marked = true, side, ratio*m.nodes[other].width, true
			}
		}
	}
	return marked
}
