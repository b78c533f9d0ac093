package elements

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/lanes"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady/chain"
)

// A Balance is the weak form F(y, y′) at T0 on elements that stay where they are,
// but for following a free boundary. It is what steady states are found with.
type Balance struct {
	// Start holds the unknowns of the field that it was made from.
	Start []float64

	solver   Solver
	linear   *lineariser
	at       stages
	residual []quad
}

// atRest returns as much of a solver as can place anchors.
func atRest(m *model.Model) Solver {
	return Solver{model: m, clock: newClock(m, model.Features{}, nil)}
}

// Anchors returns the places of the ends and interfaces, if the variables have some values.
func Anchors(m *model.Model, interfaces, values []float64) []float64 {
	s := atRest(m)
	places, _ := s.placeAnchors(interfaces)
	for i, a := range s.mesh.anchors {
		if a.position >= 0 && a.position < len(values) {
			places[i] = values[a.position]
		}
	}
	return places
}

// NewBalance takes the elements of a field, whose pinned nodes must lie at the Anchors.
func NewBalance(m *model.Model, interfaces []float64, f *piecewise.Field) *Balance {
	b := &Balance{solver: atRest(m), at: stages{t: lanes.All(m.T0)}}
	s, n := &b.solver, f.Components
	_, extras := s.placeAnchors(interfaces)
	for _, at := range f.Nodes {
		s.mesh.nodes = append(s.mesh.nodes, node{x: at.Offset, width: at.Width, pinned: at.Pinned})
	}
	s.mesh.findAnchors()
	s.form = newWeakForm(m, f.Basis, &s.mesh, len(extras))
	s.form.damping, s.form.viscosity = make([]float64, f.Elements()*n*n), make([]float64, f.Elements()*n)
	b.Start = slices.Concat(f.Coefficients, f.Values)
	if f.Ring {
		b.Start = append(b.Start, f.Coefficients[:n]...)
	}
	// Sticks that span everything leave the steps of the differences to local.
	s.scales = &tolerance{form: s.form, sticks: slices.Repeat([]yardstick{{low: math.Inf(-1)}}, n), local: make([]float64, f.Elements()*n+len(extras))}
	b.linear = newLineariser(s.form, &matrix{n: n, m: s.form.block() + n, extras: len(extras)}, s.scales)
	size := len(b.Start)
	b.at.value, b.at.rate, b.at.change, b.residual = make([]quad, size), make([]quad, size), make([]quad, size), make([]quad, size)
	return b
}

// load puts a state in every lane. A nil rate is zero.
func (b *Balance) load(y, rate []float64) {
	b.at.count = 1
	clear(b.at.rate)
	for i, v := range y[:len(b.Start)] {
		b.at.value[i], b.at.change[i] = lanes.All(v), lanes.All(v-b.Start[i])
	}
	for i, v := range rate {
		b.at.rate[i] = lanes.All(v)
	}
}

// Residual returns F. A nil rate is zero.
func (b *Balance) Residual(y, rate []float64) ([]float64, error) {
	b.load(y, rate)
	if err := b.solver.form.residual(b.residual, &b.at); err != nil {
		return nil, err
	}
	r := make([]float64, len(b.residual))
	for i := range r {
		r[i] = b.residual[i][0]
	}
	return r, nil
}

// Linearise returns the derivatives of F by y and by y′, at rest. The steps of its forward
// differences are in proportion to sizes, which has one for each component and then each extra unknown.
// If symmetric is set, they are those of a similar operator with no drift: see removeDrift.
func (b *Balance) Linearise(y, sizes []float64, widen float64, symmetric bool) (stiffness, mass *chain.Matrix, err error) {
	w, z, grid := b.solver.form, b.linear, &b.solver.mesh
	b.load(y, nil)
	for i := range z.scales.local {
		k := w.n + i - grid.elements()*w.n
		z.scales.local[i] = widen * sizes[max(k, 0)]
		if e := i / w.n; e < grid.elements() {
			// A function of a small value may bend within it, as a root does.
			k = i % w.n
			c := b.at.value[e*w.block()+k:]
			own := math.Abs(c[0][0]) + variation(c, w.basis.Degree, w.n)
			if own < 1e-9*sizes[k] {
				own = sizes[k]
			}
			z.scales.local[i] = widen * max(own, 0.01*sizes[k])
			w.point.undershoot[k] = 1e-4 * sizes[k]
		}
	}
	z.matrix.reset(grid.elements())
	z.termSizes = resize(z.termSizes, grid.elements()*w.n*w.n)
	if err := z.border(&b.at, 1); err != nil {
		return nil, nil, err
	}
	grid.place(b.at.after, b.at.change[w.size():], b.at.rate[w.size():])
	for e := range grid.elements() {
		w.sample(e, &b.at)
		if !w.scalar || !z.scalarPartials(e, &b.at) {
			if err := z.systemPartials(e, &b.at); err != nil {
				return nil, nil, err
			}
		}
		if symmetric {
			z.removeDrift()
		}
		z.assemble(e)
		for k := 0; k < w.n && !symmetric; k++ {
			z.matrix.block(e).stiffness[(w.block()-w.n+k)*(z.matrix.m+1)] += w.damping[(e*w.n+k)*w.n+k]
		}
	}
	if err := z.constraints(&b.at); err != nil {
		return nil, nil, err
	}
	return z.matrix.copied(func(p pair) []float64 { return p.stiffness }), z.matrix.copied(func(p pair) []float64 { return p.mass }), nil
}

func (a *matrix) copied(part func(pair) []float64) *chain.Matrix {
	c := &chain.Matrix{Count: a.elements, Order: a.m, Overlap: a.n, Blocks: make([]float64, 0, a.elements*a.m*a.m)}
	for e := range a.elements {
		c.Blocks = append(c.Blocks, part(a.block(e))[:a.m*a.m]...)
	}
	for j := range a.extras {
		c.Rows, c.Columns = append(c.Rows, slices.Clone(part(a.row(j)))), append(c.Columns, slices.Clone(part(a.column(j))))
	}
	return c
}

// removeDrift changes an element's partials to those for φ in u = φ exp(∫β dx), with test functions
// divided by the same factor. That keeps the eigenvalues. With β = drift / (2 diffusivity) a single
// equation becomes self-adjoint, where otherwise round-off would move them by a factor exp(∫|β| dx).
func (z *lineariser) removeDrift() {
	n, points, d := z.form.n, len(z.form.basis.Points), &z.partials
	for q := range points {
		low, high := math.Inf(1), math.Inf(-1)
		for k := range n {
			i, own := (k*n+k)*points+q, 0.0
			if d[fluxBySlopes][i] > 0 {
				own = (d[bySlopes][i] - d[fluxByValues][i]) / (2 * d[fluxBySlopes][i])
			}
			low, high = min(low, own), max(high, own)
		}
		beta := max(low, min(high, 0)) // what the components have in common
		for i := q; i < n*n*points; i += points {
			spread := beta * d[fluxBySlopes][i]
			d[byValues][i] += beta * (d[bySlopes][i] - d[fluxByValues][i] - spread)
			d[bySlopes][i], d[fluxByValues][i] = d[bySlopes][i]-spread, d[fluxByValues][i]+spread
		}
	}
}

// CanBeSymmetric reports whether only values and fluxes are read at the ends, which removeDrift leaves alone.
func (b *Balance) CanBeSymmetric() bool {
	w := b.solver.form
	return w.extras == 0 && !w.readsSlopes() && w.model.Mixed == nil
}

// Terms are the mean coefficients with which a component enters an equation, within one element.
type Terms struct {
	// These are sizes.
	Capacity, Reaction, Transport, Diffusion float64
	// These have signs: the equation is u_t = Spread u_xx + Drift u_x − Decay u.
	Spread, Drift, Decay float64
}

// Terms returns those of component l in equation k and element e, as last linearised.
func (b *Balance) Terms(e, k, l int) Terms {
	n := b.solver.form.n
	c := b.linear.termSizes[(e*n+k)*n+l]
	return Terms{c.capacity, c.reaction, c.transport, c.diffusion, c.spread, c.drift, c.decay}
}

// Upwind damps the last bubble of each element in which drift rules, as last linearised in
// another Balance on as many elements, or in this one. At twice the speed an element
// feels nothing of what lies downstream, so a layer that is not resolved spoils no other.
func (b *Balance) Upwind(linearised *Balance) {
	w, grid := b.solver.form, &linearised.solver.mesh
	if linearised != b {
		copy(w.damping, linearised.solver.form.damping)
		return
	}
	for e := range grid.elements() {
		for k := range w.n {
			if c, at := b.Terms(e, k, k), grid.nodes[e]; c.Spread > 0 || c.Capacity > 0 {
				lack := 2*c.Transport - c.Diffusion*bubbleStiffness(w.basis.Degree-1)/at.width
				w.damping[(e*w.n+k)*w.n+k] = max(lack, 0) * area(w.model.Geometry, at.x+at.width/2)
			}
		}
	}
}
