package elements

import "math"

// This file linearises what is not an integral over one element: the conditions at
// anchors, and all that involves an unknown of t alone.

// border fills the columns of the unknowns of t alone. They can enter anywhere,
// so each takes a whole residual, with its value and its rate nudged in two lanes.
func (z *lineariser) border(at *stages, dt float64) error {
	w, size := z.form, z.form.size()
	z.residual = resize(z.residual, size+w.extras)
	seam := w.extras
	if w.mesh.ring {
		seam -= w.n
	}
	for j := range seam {
		scale := z.scales.local[len(z.scales.local)-w.extras+j]
		for a := range w.mesh.anchors {
			for side := 0; side < 2 && w.mesh.anchors[a].position == j; side++ {
				if e, exists := w.beside(&w.mesh.anchors[a], side); exists {
					scale = min(scale, w.mesh.nodes[e].width)
				}
			}
		}
		step := nudge(at.value[size+j][0], scale)
		felt, err := z.column(j, at, step, dt)
		// A variable may be a small difference of large terms, in whose round-off it is lost.
		for try := 0; try < 3 && err == nil && !felt; try++ {
			step *= 1e6
			felt, err = z.column(j, at, step, dt)
		}
		if err != nil {
			return err
		}
	}
	for k := 0; seam+k < w.extras; k++ {
		column := z.matrix.column(seam + k).stiffness
		column[k], column[size-w.n+k] = -1, -1
	}
	return nil
}

// column differences by the unknown j of t alone, and reports whether any equation felt that.
func (z *lineariser) column(j int, at *stages, step, dt float64) (felt bool, err error) {
	i := z.form.size() + j
	value, rate, change := at.value[i], at.rate[i], at.change[i]
	at.value[i][1] += step
	at.change[i][1] += step
	at.rate[i][2] += step / dt
	at.count = 3
	err = z.form.residual(z.residual, at)
	at.value[i], at.rate[i], at.change[i] = value, rate, change
	column := z.matrix.column(j)
	for row, r := range z.residual {
		column.stiffness[row], column.mass[row] = (r[1]-r[0])/step, (r[2]-r[0])/step*dt
	}
	return !zeros(column.stiffness) || !zeros(column.mass), err
}

// constraints adds to the border's rows what they read of the sides, and then puts
// the conditions in their rows of the blocks.
func (z *lineariser) constraints(state *stages) error {
	w, a := z.form, z.matrix
	state.count = 1
	for i := range w.mesh.anchors {
		at := &w.mesh.anchors[i]
		at.diffusivity = 0
		for side := range at.sides {
			if e, exists := w.beside(at, side); exists {
				if err := w.element(z.residual, e, state); err != nil {
					return err
				}
				for k := range w.n {
					if c := z.termSizes[(e*w.n+k)*w.n+k]; c.capacity > 0 {
						at.diffusivity = max(at.diffusivity, c.diffusion/c.capacity)
					}
				}
				copy(at.weak[side], z.residual[(1-side)*w.block():])
			}
		}
	}
	w.loadSides(state, 0)
	for i := range w.mesh.anchors {
		at := &w.mesh.anchors[i]
		for side := range at.sides {
			if e, exists := w.beside(at, side); exists && w.extras > 0 {
				z.bySide(at, side, w.eqns, w.equations, func(j int) pair { return a.row(j).slice(e*w.block(), a.m) })
			}
		}
	}
	for i := range w.mesh.anchors {
		at := &w.mesh.anchors[i]
		for side := range at.sides {
			e, exists := w.beside(at, side)
			if !exists || !at.conditioned() {
				continue
			}
			z.scratch = z.scratch.zeroed(w.n * a.m)
			z.bySide(at, side, w.row, func(r []float64) { w.condition(r, at) }, func(k int) pair { return z.scratch.slice(k*a.m, a.m) })
			rows := a.block(e).slice((1-side)*w.block()*a.m, w.n*a.m)
			copy(rows.mass, z.scratch.mass)
			copy(rows.stiffness, z.scratch.stiffness)
		}
	}
	return nil
}

// bySide differences a function of the sides by the flux, slope and value on one
// of them. It adds the results to rows over the coefficients of that side's element.
func (z *lineariser) bySide(at *anchor, side int, out []float64, f func([]float64), row func(int) pair) {
	w, n, m := z.form, z.form.n, z.matrix.m
	e, _ := w.beside(at, side)
	s, end, half := &at.sides[side], (1-side)*w.block(), w.mesh.width[e][0]/2
	base := z.base[:len(out)]
	f(base)
	// differ returns whether anything changed by well over round-off, and leaves the derivatives in out.
	differ := func(input *float64, step float64) (changed bool) {
		old := *input
		*input += step
		f(out)
		*input = old
		for j := range out {
			changed = changed || math.Abs(out[j]-base[j]) > 1e-11*math.Abs(base[j])
			out[j] = (out[j] - base[j]) / step
		}
		return changed
	}
	for l := range n {
		scale, weak := z.scales.reach(e, l), z.matrix.block(e).slice((end+l)*m, m)
		factor := w.fluxFactor(at, side)
		// Nearly every condition is linear in the flux, and may have large terms besides.
		step := nudge(s.F[l], math.Abs(factor*weak.stiffness[end+l])*scale)
		readsFlux := differ(&s.F[l], step) || differ(&s.F[l], 1e8*step)
		for j, d := range out {
			for i := 0; d != 0 && i < m; i++ {
				row(j).mass[i] += d * factor * weak.mass[i]
				row(j).stiffness[i] += d * factor * weak.stiffness[i]
			}
		}
		if w.readsSlopes() && differ(&s.Ux[l], nudge(s.Ux[l]*half, scale)/half) {
			for j, d := range out {
				for i, slope := range w.basis.EndSlopes[1-side] {
					row(j).stiffness[i*n+l] += d * slope / half
				}
			}
		}
		// A value that has yet to rise from nothing gives no hint of its units.
		if !differ(&s.U[l], nudge(s.U[l], scale)) && !readsFlux && len(base) == n {
			differ(&s.U[l], nudge(s.U[l], max(scale, math.Abs(base[l]))))
		}
		for j, d := range out {
			row(j).stiffness[end+l] += d
		}
	}
}
