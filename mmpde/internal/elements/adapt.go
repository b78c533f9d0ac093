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
	form   *weakForm
	linear *lineariser
	scales *tolerance
	fitter *piecewise.Fitter
	spikes *spikeFinder
	// patches are those that the next step may meet.
	patches []model.Patch

	nodes           []node
	y               []quad
	samples, joined []quad
	fitted          []quad
	largest         []float64
}

func newAdapter(z *lineariser) *adapter {
	w := z.form
	return &adapter{
		form: w, linear: z, scales: z.scales, fitter: piecewise.NewFitter(w.basis),
		samples: make([]quad, 2*len(w.basis.Points)), joined: make([]quad, w.block()+w.n),
		fitted: make([]quad, w.basis.Degree+1), largest: make([]float64, w.n),
	}
}

// tail estimates what a polynomial leaves out, from its last two bubbles. The
// coefficients lie stride apart.
func tail(c []quad, degree, stride int) float64 {
	return math.Abs(c[(degree-1)*stride][0]) + 0.2*math.Abs(c[(degree-2)*stride][0])
}

// measure sets each element's error in the state y, marks those to split, and returns the worst.
func (a *adapter) measure(y []quad) (worst float64) {
	w, nodes := a.form, a.form.mesh.nodes
	for e := range w.mesh.elements() {
		n := &nodes[e]
		n.towards, n.finest = 0, math.Inf(1)
		for k := range w.n {
			c := y[e*w.block()+k:]
			if size := tail(c, w.basis.Degree, w.n) * a.scales.inverse[e*w.n+k]; size > n.error {
				if n.error = size; size > splitAbove {
					n.towards = leaning(c, w.basis.Degree, w.n)
				}
			}
		}
		for _, side := range [...]int{-1, 1} {
			if other, exists := w.mesh.neighbour(e, side); exists && n.width > steep*nodes[other].width {
				if size := a.kink(y, e, other, side); size > max(n.error, splitAbove) {
					n.error, n.towards, n.finest = size, side, steep*nodes[other].width
				} else {
					n.error = max(n.error, size)
				}
			}
		}
		n.split, worst = n.error > splitAbove, max(worst, n.error)
	}
	return worst
}

// steep is the greatest ratio of neighbours' widths that joining may make. Beyond it,
// kink is needed.
const steep = 4

// kink returns the error, in tolerances, that element e causes
// in a much narrower neighbour. It cannot hold what spreads from there, so it acts as
// a wall. That hardly shows in its own coefficients, but the slope jumps.
func (a *adapter) kink(y []quad, e, other, side int) (size float64) {
	w := a.form
	c, width := y[e*w.block():], w.mesh.nodes[e].width
	narrow, facing := w.mesh.nodes[other].width, (1+side)/2
	for k := range w.n {
		jump := 0.0
		for j, slope := range w.basis.EndSlopes[facing] {
			jump += slope*c[j*w.n+k][0]/width - w.basis.EndSlopes[1-facing][j]*y[other*w.block()+j*w.n+k][0]/narrow
		}
		// The neighbour's own error makes a jump too.
		jump = 2*narrow*math.Abs(jump) - KN*float64(w.basis.Degree)*tail(y[other*w.block()+k:], w.basis.Degree, w.n)
		size = max(size, KK*jump*a.scales.inverse[other*w.n+k])
	}
	return size
}

var KK, KN, KL = envf("KK", 0.15), envf("KN", 4), envf("KL", 0.3)

// leaning returns −1 or 1 if a polynomial's coefficients fall slowly and with the
// signs of a layer at its left or its right end, and otherwise 0.
func leaning(c []quad, degree, stride int) (side int) {
	first := max(degree-4, 1)
	if !(math.Abs(c[(degree-2)*stride][0]) > KL*math.Abs(c[first*stride][0])) {
		return 0
	}
	for j := first; j < degree-2; j++ {
		product := c[j*stride][0] * c[(j+1)*stride][0]
		if product == 0 || float64(side)*product < 0 {
			return 0
		}
		side = int(math.Copysign(1, product))
	}
	return side
}

// measureSources starts each element's error from how well its Gauss points sample
// the source in the last residual. u is smoother than its source, so it can look
// resolved while the wrong amount is fed in, for a time of up to duration.
func (a *adapter) measureSources(duration float64) {
	w := a.form
	n, length := w.n, w.mesh.length()
	for e := range w.mesh.nodes {
		w.mesh.nodes[e].error = 0
	}
	if w.model.Source == nil {
		return
	}
	clear(a.largest)
	for i := 0; i < len(w.sources); i += n {
		for k, s := range w.sources[i:][:n] {
			if s = math.Abs(s); s > a.largest[k] {
				a.largest[k] = s
			}
		}
	}
	for e := range w.mesh.elements() {
		node := &w.mesh.nodes[e]
		for k, largest := range a.largest {
			// Gauss's rule is exact to twice the degree, so its error is about the square of the tail.
			rough := w.roughness(w.sources, e, k)
			c := a.linear.characters[(e*n+k)*n+k]
			loss := c.capacity/duration + c.reaction + (c.transport+c.diffusion/length)/length
			spread := min(max(math.Sqrt(c.diffusion/loss), c.transport/loss, node.width), length)
			if miss := 0.1 * rough * (rough / largest) * node.width / (spread * loss); miss > 0 && loss > 0 {
				node.error = max(node.error, miss*a.scales.inverse[e*n+k])
			}
		}
	}
}

// roughness returns the size of the last two Legendre coefficients of a term of
// equation k in element e, given its values at all the Gauss points.
func (w *weakForm) roughness(term []float64, e, k int) float64 {
	var even, odd float64
	for q, weight := range w.basis.Roughness.Row(0) {
		v := term[e*len(w.rates)+q*w.n+k]
		even, odd = even+weight*v, odd+w.basis.Roughness.Row(1)[q]*v
	}
	return math.Abs(even) + math.Abs(odd)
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
func (a *adapter) remesh(y *[]quad, t float64, join bool) (changed bool) {
	for again := true; again; join = false {
		var some bool
		some, again = a.sweep(y, t, join)
		changed = changed || some
	}
	return changed
}

// sweep is one pass of remesh. It leaves marked the pieces that must be cut again.
func (a *adapter) sweep(y *[]quad, t float64, join bool) (changed, again bool) {
	w, grid, old := a.form, a.form.mesh, *y
	n, block, length := w.n, w.block(), grid.length()
	a.nodes, a.y = a.nodes[:0], a.y[:0]
	add := func(left node, coefficients []quad) {
		a.nodes, a.y = append(a.nodes, left), append(a.y, coefficients[:block]...)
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
				}
				if part.split, part.towards = towards == 2*side-1 && part.width > part.finest, 0; part.split {
					part.towards, again = towards, true
				}
				add(part, a.joined)
			}
			changed = true
		case join && a.join(old, e, length):
			left.width += right.width
			add(left, a.joined)
			changed = true
			e++
		default:
			left.towards = 0
			add(left, old[e*block:])
		}
	}
	a.nodes, a.y = append(a.nodes, grid.nodes[grid.elements()]), append(a.y, old[grid.elements()*block:]...)
	grid.nodes, a.nodes, *y, a.y = a.nodes, grid.nodes, a.y, old
	grid.findAnchors()
	return changed, again
}

// join sets joined to one polynomial for elements e and e + 1, and reports whether that is good enough.
func (a *adapter) join(y []quad, e int, length float64) bool {
	w, left, right := a.form, &a.form.mesh.nodes[e], &a.form.mesh.nodes[e+1]
	n, block, points, degree := w.n, w.block(), len(w.basis.Points), w.basis.Degree
	h, larger := left.width+right.width, left
	if right.width > left.width {
		larger = right
	}
	// An error grows like a power of the width, unless it is only noise.
	growth := 1.0
	for range degree - 2 {
		growth *= h / larger.width
	}
	if right.pinned || right.split || h > 0.51*length || max(larger.error*growth/4, left.error, right.error) > 2*joinBelow ||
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
		for side := range 2 {
			for j := range a.fitted {
				a.fitted[j] = y[(e+side)*block+j*n+k]
			}
			w.basis.Values.Apply(a.samples[side*points:], a.fitted, 1)
		}
		gap := a.fitter.Fit(a.fitted, a.samples, y[e*block+k], y[(e+2)*block+k])
		inverse := max(a.scales.inverse[e*n+k], a.scales.inverse[(e+1)*n+k]) * forgiveness
		if !(max(gap, tail(a.fitted, degree, 1))*inverse < joinBelow) {
			return false
		}
		for j, c := range a.fitted {
			a.joined[j*n+k] = c
		}
	}
	return true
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
