package elements

import "math"

// Galerkin's method dissipates nothing. Where the equation does not either, an error
// made in one element would spread to all. The two terms here act on what an
// element cannot resolve, and vanish with the tolerance. Both conserve.

const (
	// These scale each term against the equation's own, at the shortest wave.
	dampingShare, viscosityShare = 0.3, 0.2
	// An element is rough once its tail is this share of its variation.
	roughTail = 0.0015
	// A diffusivity that is negative by up to this share of its greatest comes of an overshoot, and is cancelled.
	backwardShare = 0.05
)

// bubbleStiffness is the integral by x of the squared slope of bubble j, times the width.
func bubbleStiffness(j int) float64 { return float64(8*j + 4) }

// damp makes the last bubble of an element decay where a derivative of odd order rules,
// as in advection or KdV, and adds that to the block. Such a derivative cannot see it.
func (z *lineariser) damp(e int) {
	w, n := z.form, z.form.n
	c, damping := z.termSizes[e*n*n:][:n*n], w.damping[e*n*n:][:n*n]
	h, p := w.mesh.width[e][0], float64(w.basis.Degree)
	for k := range n {
		if own := &c[k*n+k]; own.inertia > 0 && !z.inviscid[k] {
			damping[k*n+k] = max(own.transport-own.diffusion*bubbleStiffness(w.basis.Degree-1)/h, 0)
		}
		for l := 0; l < n && c[k*n+k].inertia > 0; l++ {
			switch there, back, own := &c[k*n+l], &c[l*n+k], &c[l*n+l]; {
			case own.inertia != 0 || own.decay == 0:
			case back.spread != 0: // l stands for u_xx
				damping[k*n+l] = -dampingShare * math.Copysign(there.drift, back.spread/own.decay)
			default: // l stands for u_x
				damping[k*n+k] += dampingShare * math.Abs(there.spread*back.drift/own.decay) * p * p / (h * h)
			}
		}
	}
	last, a, block := w.block()-n, area(w.model.Geometry, w.mesh.x[e][0]+h/2), z.matrix.block(e)
	for i := range damping {
		damping[i] *= a
		block.stiffness[(last+i/n)*z.matrix.m+last+i%n] += damping[i]
	}
}

// thicken adds viscosity to an element's block, and marks it if it is rough in the state
// start. Where the diffusion gives out within it, it gets just enough to carry the kink,
// after Persson and Peraire.
func (z *lineariser) thicken(e int, start []quad) {
	w, n, degree := z.form, z.form.n, z.form.basis.Degree
	h, node := w.mesh.width[e][0], &w.mesh.nodes[e]
	node.rough = false
	for k := range n {
		c, y, nu := &z.termSizes[(e*n+k)*n+k], start[e*w.block()+k:], 0.0
		if c.inertia <= 0 || z.inviscid[k] {
			continue
		}
		if lack := viscosityShare*c.transport*h/float64(degree) - c.leastSpread; lack > 0 && c.leastSpread < c.diffusion/4 {
			if size := tail(y, degree, n); size > 0 {
				share := min(size/(roughTail*variation(y, degree, n)), 1)
				c.roughness = share * share
				nu, node.rough = c.roughness*lack, node.rough || share > 0.3
			}
		}
		z.greatestSpread = max(z.greatestSpread, c.spread)
		if n == 1 && c.leastSpread < 0 && -c.leastSpread < backwardShare*z.greatestSpread {
			nu = max(nu, -2*c.leastSpread)
		}
		z.addViscosity(e, k, nu)
	}
}

// addViscosity adds a diffusion of component k to an element's block.
func (z *lineariser) addViscosity(e, k int, nu float64) {
	w, n, degree, h := z.form, z.form.n, z.form.basis.Degree, z.form.mesh.width[e][0]
	if nu == 0 {
		return
	}
	nu *= area(w.model.Geometry, w.mesh.x[e][0]+h/2) / h
	w.viscosity[e*n+k] = nu
	m, last, block := z.matrix.m, degree*n+k, z.matrix.block(e)
	for j := 1; j < degree; j++ {
		block.stiffness[(j*n+k)*(m+1)] += nu * bubbleStiffness(j)
	}
	block.stiffness[k*m+k] += nu
	block.stiffness[k*m+last] -= nu
	block.stiffness[last*m+k] -= nu
	block.stiffness[last*m+last] += nu
}

// dissipate adds both terms to the rows of an element whose coefficients are y.
func (w *weakForm) dissipate(rows []quad, e int, y []quad) {
	n, block := w.n, w.block()
	for i, d := range w.damping[e*n*n:][:n*n] {
		if d != 0 {
			addScaled(&rows[block-n+i/n], d, &y[block-n+i%n])
		}
	}
	for k, nu := range w.viscosity[e*n:][:n] {
		if nu == 0 {
			continue
		}
		for j := 1; j < w.basis.Degree; j++ {
			addScaled(&rows[j*n+k], nu*bubbleStiffness(j), &y[j*n+k])
		}
		rise := y[block+k]
		addScaled(&rise, -1, &y[k])
		addScaled(&rows[k], -nu, &rise)
		addScaled(&rows[block+k], nu, &rise)
	}
}
