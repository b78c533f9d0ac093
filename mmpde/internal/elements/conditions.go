package elements

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// The conditions at anchors and the variables' equations all read Sides. A side's
// flux is the one that balances its element's weak form. That is more accurate
// than f(u, u_x), and is exactly what crosses, so the conditions conserve.

func (w *weakForm) prepareSides() {
	all := len(w.point.u)
	for i := range w.mesh.anchors {
		a := &w.mesh.anchors[i]
		for side := range a.sides {
			a.sides[side] = model.Side{U: make([]float64, all), Ux: make([]float64, all), F: make([]float64, w.n)}
			a.weak[side] = make([]quad, w.n)
		}
	}
	variables := len(w.model.Variables)
	w.state = model.State{Values: w.values[:variables:variables], Before: make([]model.Side, variables), After: make([]model.Side, variables)}
}

// beside returns the element on one side of an anchor, if there is one.
func (w *weakForm) beside(a *anchor, side int) (element int, exists bool) {
	element = a.node - 1 + side
	return element, element >= 0 && element < w.mesh.elements()
}

// fluxFactor turns the weak residual on one side of an anchor into its flux.
func (w *weakForm) fluxFactor(a *anchor, side int) float64 {
	surface := area(w.model.Geometry, a.sides[side].X)
	if surface == 0 {
		return 0
	}
	return float64(1-2*side) / surface
}

// readsSlopes reports whether any of the user's functions is handed a Side.
func (w *weakForm) readsSlopes() bool {
	return len(w.model.Variables) > 0 || w.model.LeftCoupled != nil || w.model.RightCoupled != nil
}

// loadSides sets the sides and the state to lane l of the last residual.
func (w *weakForm) loadSides(at *stages, l int) {
	n, block, slopes := w.n, w.block(), w.readsSlopes()
	for j := range w.values {
		w.values[j] = at.value[w.size()+j][l]
	}
	for i := range w.mesh.anchors {
		a := &w.mesh.anchors[i]
		for side := range a.sides {
			e, exists := w.beside(a, side)
			if !exists {
				continue
			}
			s := &a.sides[side]
			s.X = w.mesh.wrap(w.mesh.x[a.node][l])
			factor := w.fluxFactor(a, side)
			for k := range n {
				s.U[k], s.F[k], s.Ux[k] = at.value[a.node*block+k][l], factor*a.weak[side][k][l], 0
				for j := 0; slopes && j <= w.basis.Degree; j++ {
					s.Ux[k] += 2 * w.basis.EndSlopes[1-side][j] * at.value[e*block+j*n+k][l] / w.mesh.width[e][l]
				}
			}
			copy(s.U[n:], w.values)
		}
		if j := a.position; j >= 0 && j < len(w.state.Before) {
			w.state.Before[j], w.state.After[j] = a.sides[0], a.sides[1]
		}
	}
	w.state.T = at.t[l]
	ends := w.mesh.anchors
	if len(w.model.Variables) > 0 && w.model.Through[0] {
		ends = ends[1:]
	}
	if len(w.model.Variables) > 0 && w.model.Through[1] {
		ends = ends[:len(ends)-1]
	}
	w.state.Left, w.state.Right = ends[0].sides[1], ends[len(ends)-1].sides[0]
	if c := w.mesh.convoy; c != nil {
		c.arrange(w.state.T, w.state.Left.X, w.state.Right.X)
	}
}

// condition fills r with the residuals of an anchor's conditions.
func (w *weakForm) condition(r []float64, a *anchor) {
	inner := &a.sides[0]
	if a.node == 0 {
		inner = &a.sides[1]
	}
	clear(r)
	switch {
	case a.seam:
		for k := range r {
			r[k] = inner.U[k] - w.values[w.extras-w.n+k]
		}
	case a.coupled != nil:
		a.coupled(r, w.state.T, *inner)
	case a.contact != nil:
		after := a.sides[1]
		after.U = inner.U // They are the same, and fixedValues changes only these.
		a.contact(r, w.state.T, *inner, after)
	default:
		clear(w.q)
		a.plain(r, w.q, w.state.T, inner.U)
		for k, q := range w.q {
			if f := inner.F[k]; a.node == 0 || a.node == w.mesh.elements() {
				r[k] += q * f
			} else {
				r[k] += q * (a.sides[1].F[k] - f)
			}
		}
	}
	for k := 0; a.unmet != nil && k < len(r); k++ {
		r[k] -= a.unmet[k] * w.fading()
	}
}

// fading returns the share of what was unmet that is still excused.
func (w *weakForm) fading() float64 {
	age := 1 + (w.state.T-w.eased)/w.easing
	return 1 / (age * age)
}

// equations fills r with the part of each extra unknown's residual that reads the state.
func (w *weakForm) equations(r []float64) {
	clear(r)
	for j, v := range w.model.Variables {
		switch {
		case v.Rate != nil:
			r[j] = -v.Rate(&w.state)
		case v.Residual != nil && (!w.held || v.Locates == model.Nowhere):
			r[j] = v.Residual(&w.state)
		}
	}
	for i := range w.mesh.anchors {
		if a := &w.mesh.anchors[i]; a.unmet != nil && !w.held {
			r[a.position] -= a.unmet[w.n] * w.fading()
		} else if a.rank > 0 {
			r[a.position] = w.values[a.position] - w.mesh.convoy.places[a.rank-1]
		}
	}
	if w.model.Ends != nil {
		x0, x1 := w.model.Ends(w.state.T)
		for i, x := range [...]float64{x0, x1} {
			if j := w.mesh.anchors[i*(len(w.mesh.anchors)-1)].position; j >= len(w.model.Variables) {
				r[j] = w.values[j] - x
			}
		}
	}
	for k := 0; w.mesh.ring && k < w.n; k++ {
		r[w.extras-w.n+k] = w.state.Right.F[k] - w.state.Left.F[k]
	}
}

// constrain puts the conditions in their rows of r, and fills those of the extra unknowns.
func (w *weakForm) constrain(r []quad, at *stages) error {
	size := w.size()
	clear(r[size:])
	for l := range at.count {
		w.loadSides(at, l)
		for i := range w.mesh.anchors {
			a := &w.mesh.anchors[i]
			if !a.conditioned() {
				continue
			}
			w.condition(w.row, a)
			for k, v := range w.row {
				r[a.node*w.block()+k][l] = v
				if !num.Finite(v) {
					return fault.Reject("the boundary condition of %s is %g at x = %g", w.model.Names[k], v, w.mesh.x[a.node][l])
				}
			}
		}
		if w.extras == 0 {
			continue
		}
		w.equations(w.eqns)
		for j, v := range w.model.Variables {
			if v.Rate != nil || w.held && v.Residual != nil && v.Locates != model.Nowhere {
				w.eqns[j] += at.rate[size+j][l]
			} else if v.Integrand != nil {
				w.eqns[j] = w.values[j] - w.integrals[j][l]
			}
		}
		for j, v := range w.eqns {
			r[size+j][l] = v
			if !num.Finite(v) {
				return fault.Reject("the equation of %s is %g", w.extraName(j), v)
			}
		}
	}
	return nil
}

func (w *weakForm) extraName(j int) string {
	if j < len(w.model.Variables) {
		return w.model.Variables[j].Name
	}
	return "an end"
}

// fixedValues returns the values at an anchor that satisfy those of its conditions
// which read nothing but values. The sides must be loaded.
func (w *weakForm) fixedValues(a *anchor) []float64 {
	const sweeps = 8
	inner := &a.sides[0]
	if a.node == 0 {
		inner = &a.sides[1]
	}
	base, moved := w.p, make([]float64, w.n)
	clear(inner.F)
	for range sweeps {
		w.condition(base, a)
		for k := range base {
			inner.F[k], inner.Ux[k] = 1e100/float64(k+1), inner.Ux[k]+1e100/float64(k+1)
			if a.contact != nil {
				a.sides[1].F[k], a.sides[1].Ux[k] = math.Pi*inner.F[k], math.E*inner.F[k]
			}
		}
		w.condition(moved, a)
		clear(inner.F)
		clear(inner.Ux)
		if a.contact != nil {
			clear(a.sides[1].F)
			clear(a.sides[1].Ux)
		}
		changed := false
		for k := range base {
			if moved[k] == base[k] && base[k] != 0 {
				changed = w.fixValue(a, inner.U[:w.n], k) || changed
			}
		}
		if !changed {
			break
		}
	}
	return inner.U[:w.n]
}

// fixValue takes a step of Newton's method on condition k, in component k if that enters it.
func (w *weakForm) fixValue(a *anchor, u []float64, k int) (changed bool) {
	w.condition(w.row, a)
	r := w.row[k]
	for i := range u {
		l := (k + i) % len(u)
		old := u[l]
		u[l] += 1e-6 * max(math.Abs(old), math.Abs(r))
		w.condition(w.row, a)
		u[l] = old - r*(u[l]-old)/(w.row[k]-r)
		if num.Finite(u[l]) {
			return u[l] != old
		}
		u[l] = old
	}
	return false
}
