package elements

import (
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// stages are the unknowns at up to four points of a step. Each vector holds the
// coefficients as a Field does, and then the unknowns of t alone.
type stages struct {
	count               int  // the lanes that matter
	after, t            quad // the time since the step's start, and the time
	value, rate, change []quad
}

// A weakForm evaluates, for every function φ of the basis, the integral of
//
//	x^m (φ (C (u̇ − ẋ u_x) − s) + φ′ f)
//
// with the conditions in the rows of the ends, and then the variables' equations.
type weakForm struct {
	model *model.Model
	basis *piecewise.Basis
	mesh  *mesh
	point *point
	// n counts the components. Of the unknowns of t alone, the model's variables
	// come first, then the ends that a law moves, then the values at a ring's seam.
	n, extras int
	scalar    bool // the quick path will do
	// held keeps the implicit anchors where they are.
	held bool
	// What they left unmet at the time eased fades over a time easing.
	eased, easing float64

	// At one element's Gauss points, with the components side by side.
	samples, rates, slopeRates, bends, terms []quad
	integrals, shared                        []quad
	// sources and capacities keep those of the last stage at every point, for adapt.
	sources, capacities []float64
	// damping[(e n + k) n + l] weighs the last bubble of component l in that of equation k.
	damping []float64
	// viscosity[e n + k] is added to the diffusion of component k, over the width.
	viscosity []float64

	state        model.State
	p, q, row    []float64
	values, eqns []float64
}

func newWeakForm(m *model.Model, b *piecewise.Basis, grid *mesh, extras int) *weakForm {
	n, size := len(m.Names), len(m.Names)*len(b.Points)
	w := &weakForm{
		model: m, basis: b, mesh: grid, point: newPoint(m), n: n, extras: extras,
		samples: make([]quad, 2*size), rates: make([]quad, size), terms: make([]quad, 2*size),
		slopeRates: make([]quad, size), bends: make([]quad, size),
		integrals: make([]quad, len(m.Variables)), shared: make([]quad, n),
		p: make([]float64, n), q: make([]float64, n), row: make([]float64, n),
		values: make([]float64, extras), eqns: make([]float64, extras), easing: 1,
	}
	w.scalar = n == 1 && len(m.Variables) == 0 && m.CapacityMatrix == nil && m.Mixed == nil
	for _, term := range [...]*model.Term{m.Capacity, m.Flux, m.Source} {
		w.scalar = w.scalar && (term == nil || term.Scalar != nil)
	}
	w.prepareSides()
	return w
}

// block is the distance from one element's coefficients to the next one's.
func (w *weakForm) block() int { return w.basis.Degree * w.n }

// size is the number of coefficients, after which the unknowns of t alone begin.
func (w *weakForm) size() int { return w.mesh.elements()*w.block() + w.n }

// residual evaluates everything. Its error is a rejection.
func (w *weakForm) residual(r []quad, at *stages) error {
	grid, n, block, size := w.mesh, w.n, w.block(), w.size()
	grid.place(at.after, at.change[size:], at.rate[size:])
	clear(w.integrals)
	clear(r[:n])
	next := 0 // the next anchor
	for e := range grid.elements() {
		if h := &grid.width[e]; !(min(h[0], h[1], h[2], h[3]) > 0) {
			return fault.Reject("the ends of an element cross at x = %g", grid.nodes[e].x)
		}
		rows := r[e*block:][:block+n]
		copy(w.shared, rows[:n])
		if err := w.element(rows, e, at); err != nil {
			return err
		}
		w.dissipate(rows, e, at.value[e*block:])
		if grid.nodes[e].pinned {
			copy(grid.anchors[next].weak[0], w.shared)
			copy(grid.anchors[next].weak[1], rows)
			next++
		}
		for k := range w.shared {
			s, row := &w.shared[k], &rows[k]
			*row = quad{row[0] + s[0], row[1] + s[1], row[2] + s[2], row[3] + s[3]}
		}
	}
	copy(grid.anchors[next].weak[0], r[size-n:])
	return w.constrain(r, at)
}

// element sets rows to the integrals over one element.
func (w *weakForm) element(rows []quad, e int, at *stages) error {
	w.sources = resize(w.sources, w.mesh.elements()*len(w.rates))
	w.capacities = resize(w.capacities, len(w.sources))
	w.sample(e, at)
	if w.scalar {
		w.scalarTerms(e, at)
		w.basis.Test.Apply(rows, w.terms, 1)
		if r := &rows[0]; num.Finite(r[0] + r[1] + r[2] + r[3]) {
			return nil
		}
	}
	if err := w.systemTerms(e, at); err != nil {
		return err
	}
	for k := range w.n {
		w.basis.Test.Apply(rows[k:], w.terms[k:], w.n)
	}
	return nil
}

// sample evaluates the unknowns at an element's Gauss points.
func (w *weakForm) sample(e int, at *stages) {
	for k := range w.n {
		value, rate := at.value[e*w.block()+k:], at.rate[e*w.block()+k:]
		w.basis.Sample.Apply(w.samples[k:], value, w.n)
		w.basis.Values.Apply(w.rates[k:], rate, w.n)
		if w.model.Mixed != nil {
			w.basis.Slopes.Apply(w.slopeRates[k:], rate, w.n)
			w.basis.Bends.Apply(w.bends[k:], value, w.n)
		}
	}
}

// scalarTerms is systemTerms for one plain equation, where it is most of the work.
func (w *weakForm) scalarTerms(e int, at *stages) {
	m, grid, points := w.model, w.mesh, w.basis.Points
	u, slopes, udot := w.samples[:len(points)], w.samples[len(points):][:len(points)], w.rates[:len(points)]
	g, f := w.terms[:len(points)], w.terms[len(points):][:len(points)]
	sources, capacities := w.sources[e*len(points):][:len(points)], w.capacities[e*len(points):][:len(points)]
	var x, ux [piecewise.MaxDegree + 2]float64
	for l := range min(at.count, 4) {
		half, t := grid.width[e][l]/2, at.t[l]
		left, stretch := grid.x[e][l]+half, 1/half
		for q, xi := range points {
			x[q], ux[q] = left+xi*half, slopes[q][l]*stretch
			f[q][l], sources[q], capacities[q] = ux[q], 0, 1
		}
		for q := 0; grid.circles && q < len(points); q++ {
			x[q] = grid.wrap(x[q])
		}
		if m.Flux != nil {
			flux := m.Flux.Scalar
			for q := range points {
				f[q][l] = flux(x[q], t, u[q][l], ux[q])
			}
		}
		if m.Source != nil {
			source := m.Source.Scalar
			for q := range points {
				sources[q] = source(x[q], t, u[q][l], ux[q])
			}
		}
		if m.Capacity != nil {
			capacity := m.Capacity.Scalar
			for q := range points {
				capacities[q] = capacity(x[q], t, u[q][l], ux[q])
			}
		}
		v, spread := (grid.speed[e+1][l]+grid.speed[e][l])/2, (grid.speed[e+1][l]-grid.speed[e][l])/2
		for q, xi := range points {
			g[q][l] = half * (capacities[q]*(udot[q][l]-(v+xi*spread)*ux[q]) - sources[q])
		}
		for q := 0; m.Geometry != 0 && q < len(points); q++ {
			a := area(m.Geometry, x[q])
			g[q][l], f[q][l] = a*g[q][l], a*f[q][l]
		}
	}
	for l := at.count; l < 4; l++ {
		for q := range w.terms {
			w.terms[q][l] = 0
		}
	}
}

// systemTerms sets terms to x^m g dx/dξ and x^m f at the points, and adds to the integrals.
func (w *weakForm) systemTerms(e int, at *stages) error {
	p, n, size := w.point, w.n, len(w.rates)
	if at.count < 4 {
		clear(w.terms)
	}
	for l := range at.count {
		half := w.mesh.width[e][l] / 2
		for q, weight := range w.basis.Weights {
			w.load(e, q, l, at)
			p.evaluate()
			if !p.finite() {
				return p.fault()
			}
			a := area(w.model.Geometry, p.x)
			for k := range n {
				w.terms[q*n+k][l], w.terms[size+q*n+k][l] = a*half*p.g[k], a*p.f[k]
				w.sources[e*size+q*n+k], w.capacities[e*size+q*n+k] = p.source[k], p.capacity[k][k]
			}
			for i, j := range p.integrands {
				w.integrals[j][l] += weight * half * p.out[2*n+i]
			}
		}
	}
	return nil
}

// load sets the point to Gauss point q of the element last sampled, in lane l.
func (w *weakForm) load(e, q, l int, at *stages) {
	p, grid, n := w.point, w.mesh, w.n
	h, share := grid.width[e][l], (w.basis.Points[q]+1)/2
	spread, stretch := grid.speed[e+1][l]-grid.speed[e][l], 2/h
	p.x, p.t, p.v = grid.wrap(grid.x[e][l]+share*h), at.t[l], grid.speed[e][l]+share*spread
	for k := range n {
		i := q*n + k
		p.u[k], p.ux[k], p.udot[k] = w.samples[i][l], w.samples[len(w.rates)+i][l]*stretch, w.rates[i][l]
		if w.model.Mixed != nil {
			p.uxt[k] = (w.slopeRates[i][l]-p.v*w.bends[i][l]*stretch)*stretch - spread/h*p.ux[k]
		}
	}
	for j := range p.u[n:] {
		p.u[n+j] = at.value[len(at.value)-w.extras+j][l]
	}
}
