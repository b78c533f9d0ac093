package elements

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/lanes"
)

// A termSize is the size of the terms of one equation in one element: the means
// of the derivatives by each component, without their signs.
type termSize struct {
	capacity  float64
	reaction  float64 // ∂g/∂u
	transport float64 // ∂g/∂u_x and ∂f/∂u
	diffusion float64 // ∂f/∂u_x
	// These keep their signs. Drift is the weight of u_x in the equation.
	inertia, drift, spread, decay float64
	// leastSpread is the least ∂f/∂u_x.
	leastSpread float64
	// roughness is near 1 if the element holds a jump or a kink that nothing diffuses.
	roughness float64
}

// A lineariser forms the Newton matrix from differences of the user's functions,
// point by point, so its cost does not depend on the number of elements.
type lineariser struct {
	form   *weakForm
	matrix *matrix
	scales *tolerance
	// termSizes[(e n + k) n + l] is that of equation k by component l.
	termSizes      []termSize
	inviscid       []bool
	horizon        float64
	greatestSpread float64
	shockCapturer

	// partials[kind] holds, for each k, l and Gauss point, the weight of the
	// basis's Products[kind]. The last two are those of the rates.
	partials   [6][]float64
	base, part []float64
	scratch    pair
	residual   []quad
}

const (
	byValues, bySlopes, fluxByValues, fluxBySlopes = 0, 1, 2, 3
	byRates, fluxByRates                           = 4, 5
)

func newLineariser(w *weakForm, a *matrix, scales *tolerance) *lineariser {
	z := &lineariser{form: w, matrix: a, scales: scales, inviscid: make([]bool, w.n), base: make([]float64, max(len(w.point.out), w.extras))}
	for kind := range z.partials {
		z.partials[kind] = make([]float64, w.n*w.n*len(w.basis.Points))
	}
	z.part = make([]float64, lanes.Padded((w.basis.Degree+1)*(w.basis.Degree+1)))
	return z
}

// linearise forms the matrix at a state that all the lanes of at hold, in a step dt from start.
func (z *lineariser) linearise(at *stages, start []quad, dt float64) error {
	w := z.form
	z.matrix.reset(w.mesh.elements())
	z.termSizes = resize(z.termSizes, w.mesh.elements()*w.n*w.n)
	clear(z.termSizes)
	w.damping = resize(w.damping, len(z.termSizes))
	clear(w.damping)
	w.viscosity = resize(w.viscosity, w.mesh.elements()*w.n)
	clear(w.viscosity)
	if err := z.border(at, dt); err != nil {
		return err
	}
	w.mesh.place(at.after, at.change[w.size():], at.rate[w.size():])
	for e := range w.mesh.elements() {
		w.sample(e, at)
		if !w.scalar || !z.scalarPartials(e, at) {
			if err := z.systemPartials(e, at); err != nil {
				return err
			}
		}
		z.assemble(e)
		z.damp(e)
		z.thicken(e, start)
	}
	if slices.Contains(z.inviscid, true) {
		z.capture(start)
	}
	return z.constraints(at)
}

// scalarPartials is systemPartials for one plain equation. It reports whether all was finite.
func (z *lineariser) scalarPartials(e int, at *stages) bool {
	w, m, grid := z.form, z.form.model, z.form.mesh
	half, t, scale, points := grid.width[e][0]/2, at.t[0], z.scales.reach(e, 0), len(w.basis.Points)
	terms := func(x, u, ux, ut float64) (c, g, f float64) {
		c, f = 1, ux
		if m.Capacity != nil {
			c = m.Capacity.Scalar(x, t, u, ux)
		}
		if m.Flux != nil {
			f = m.Flux.Scalar(x, t, u, ux)
		}
		g = c * ut
		if m.Source != nil {
			g -= m.Source.Scalar(x, t, u, ux)
		}
		return c, g, f
	}
	var sum termSize
	for q, xi := range w.basis.Points {
		x, v := grid.wrap(grid.x[e][0]+(xi+1)*half), ((1-xi)*grid.speed[e][0]+(1+xi)*grid.speed[e+1][0])/2
		u, slope := w.samples[q][0], w.samples[points+q][0]
		ux, du, dux := slope/half, nudge(u, scale), nudge(slope, scale)/half
		ut := w.rates[q][0] - v*ux
		c, g, f := terms(x, u, ux, ut)
		_, gu, fu := terms(x, u+du, ux, ut)
		_, gx, fx := terms(x, u, ux+dux, ut)
		du, dux = 1/du, 1/dux
		gu, fu, gx, fx = (gu-g)*du, (fu-f)*du, (gx-g)*dux-c*v, (fx-f)*dux
		a := area(m.Geometry, x)
		z.partials[byValues][q], z.partials[bySlopes][q], z.partials[byRates][q] = a*half*gu, a*gx, a*half*c
		z.partials[fluxByValues][q], z.partials[fluxBySlopes][q] = a*fu, a*fx/half
		sum.add(w.basis.Weights[q]/2, c, gu, gx, fu, fx)
	}
	z.termSizes[e] = sum
	return sum.capacity+sum.reaction+sum.transport+sum.diffusion <= math.MaxFloat64
}

func (c *termSize) add(weight, capacity, gu, gx, fu, fx float64) {
	if fx < c.leastSpread || c.diffusion == 0 && c.transport == 0 {
		c.leastSpread = fx
	}
	c.capacity += weight * math.Abs(capacity)
	c.reaction += weight * math.Abs(gu)
	c.transport += weight * (math.Abs(gx) + math.Abs(fu))
	c.diffusion += weight * math.Abs(fx)
	c.inertia, c.drift = c.inertia+weight*capacity, c.drift+weight*(fu-gx)
	c.spread, c.decay = c.spread+weight*fx, c.decay+weight*gu
}

// systemPartials sets the partials and termSizes of an element, and its part of
// the integrals' rows.
func (z *lineariser) systemPartials(e int, at *stages) error {
	w, p, n := z.form, z.form.point, z.form.n
	half, points := w.mesh.width[e][0]/2, len(w.basis.Points)
	termSizes := z.termSizes[e*n*n:][:n*n]
	clear(termSizes)
	for q, weight := range w.basis.Weights {
		w.load(e, q, 0, at)
		p.evaluate()
		if !p.finite() {
			return p.fault()
		}
		copy(z.base, p.out)
		a := area(w.model.Geometry, p.x)
		for i := range n * n {
			z.partials[byRates][i*points+q], z.partials[fluxByRates][i*points+q] = a*half*p.capacity[i/n][i%n], a*p.mixed[i/n][i%n]/half
		}
		for l := range n {
			scale := z.scales.reach(e, l)
			for kind, input := range [...]*float64{byValues: &p.u[l], bySlopes: &p.ux[l]} {
				old, unit := *input, [...]float64{1, half}[kind]
				step := nudge(old*unit, scale) // in u, or in its slope by ξ
				*input += step / unit
				p.evaluate()
				if !p.finite() { // The function may end here, as a root does.
					*input, step = old-step/unit, -step
					p.evaluate()
				}
				*input = old
				for k := range n {
					i := (k*n+l)*points + q
					z.partials[kind][i], z.partials[fluxByValues+kind][i] = a*half*(p.g[k]-z.base[k])/step, a*(p.f[k]-z.base[n+k])/step
				}
				for i, j := range p.integrands {
					row, slope := z.matrix.row(j).stiffness[e*w.block()+l:], weight*half*(p.out[2*n+i]-z.base[2*n+i])/step
					for f, phi := range w.basis.Sample.Row(kind*points + q) {
						row[f*n] -= slope * phi
					}
				}
			}
			for k := range n {
				i, d := (k*n+l)*points+q, &z.partials
				termSizes[k*n+l].add(weight/2/a, d[byRates][i]/half, d[byValues][i]/half, d[bySlopes][i], d[fluxByValues][i], d[fluxBySlopes][i]*half)
			}
		}
	}
	return nil
}

// assemble sums the partials into an element's block.
func (z *lineariser) assemble(e int) {
	w, block := z.form, z.matrix.block(e)
	n, size, points := w.n, w.basis.Degree+1, len(w.basis.Points)
	for i := range n * n {
		for _, target := range [...]struct {
			into     []float64
			from, to int
		}{{block.stiffness, byValues, fluxBySlopes}, {block.mass, byRates, fluxByRates}} {
			sum, used := target.into, false
			if n > 1 {
				sum = z.part
				clear(sum)
			}
			for kind := target.from; kind <= target.to; kind++ {
				if weights := z.partials[kind][i*points:][:points]; !zeros(weights) {
					lanes.Combine(sum, weights, w.basis.Products[[...]int{0, 1, 2, 3, byRates: 0, fluxByRates: 3}[kind]])
					used = true
				}
			}
			for r := 0; used && n > 1 && r < size; r++ {
				row := target.into[(r*n+i/n)*size*n+i%n:]
				for c, v := range sum[r*size:][:size] {
					row[c*n] = v
				}
			}
		}
	}
}

func zeros(v []float64) bool {
	for _, entry := range v {
		if entry != 0 {
			return false
		}
	}
	return true
}

// equationOf returns the equation that holds the rate of component k, given one
// element's termSizes. A matrix of capacities may put it in another's.
func equationOf(termSizes []termSize, n, k int) int {
	row := k
	for i := 0; i < n && termSizes[row*n+k].capacity == 0; i++ {
		if termSizes[i*n+k].capacity != 0 {
			row = i
		}
	}
	return row
}

// algebraic reports whether no equation holds the rate of component k in element e.
func (z *lineariser) algebraic(e, k int) bool {
	n := z.form.n
	for row := range n {
		if z.termSizes[(e*n+row)*n+k].capacity != 0 {
			return false
		}
	}
	return z.form.model.Mixed == nil || zeros(z.form.point.mixed[k])
}
