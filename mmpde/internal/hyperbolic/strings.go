package hyperbolic

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

// A String is a pair of components that obey u_t = v and v_t = (f(u_x))_x + ….
type String struct{ Displacement, Velocity int }

func (w *Waves) findStrings() {
	m := w.model
	plain := len(m.Variables)+len(m.Points) == 0 && m.CapacityMatrix == nil && m.Ends == nil && m.Layers == nil && m.Far == nil
	if w.n == 1 || m.Source == nil || len(w.first) == 0 || !plain {
		return
	}
	s := w.offset(w.first[len(w.first)/2])
	diffusion, transport := w.bySlopes(w.model.Flux, s, 1), w.transport(s)
	drive := w.differences(w.model.Source, s, make([]float64, len(s.U)), s.U, func(l int) float64 { return 1e-3 * w.Sizes[l] })
	for u := range w.n {
		for v := range w.n {
			pointwise := mat.Norm(diffusion.RowView(u), 1)+mat.Norm(transport.RowView(u), 1) == 0
			if pointwise && drive.At(u, v)*diffusion.At(v, u) > 0 && diffusion.At(v, v) == 0 && w.model.Evolves(u) && w.model.Evolves(v) {
				w.Strings = append(w.Strings, String{u, v})
			}
		}
	}
}

// FirstOrder returns the model with one more component for each string: its slope p, which
// obeys p_t = v_x. A corner is then a jump in a conservation law. The first p is a difference
// over ±width, which rounds each corner as a layer would. The result is for one goroutine.
func (w *Waves) FirstOrder(width float64) *model.Model {
	m := w.model
	r := &reduction{Waves: w, slopes: make([]float64, w.n), rates: make([]float64, w.n), capacities: make([]float64, w.n)}
	c := *m
	c.Names, c.Unjudged, c.Exact = slices.Clone(m.Names), slices.Clone(m.Unjudged), nil
	for _, s := range w.Strings {
		c.Names, c.Unjudged = append(c.Names, "the slope of "+m.Names[s.Displacement]), append(c.Unjudged, len(c.Names))
	}
	c.Flux = r.term(m.Flux, func(x, t float64, u []float64, s String) float64 { return r.rate(x, t, u, s) })
	c.Source = r.term(m.Source, func(x, t float64, u []float64, s String) float64 {
		if m.Geometry == 0 {
			return 0
		}
		return -float64(m.Geometry) * r.rate(x, t, u, s) / x // A slope is no divergence.
	})
	c.Capacity = r.term(m.Capacity, func(float64, float64, []float64, String) float64 { return 1 })
	c.Initial = func(u []float64, x float64) {
		m.Initial(u[:w.n], x)
		from, to := max(x-width, m.X0), min(x+width, m.X1)
		before, after := m.InitialState(from), m.InitialState(to)
		for i, s := range w.Strings {
			u[w.n+i] = (after[s.Displacement] - before[s.Displacement]) / (to - from)
		}
	}
	if !m.Periodic {
		c.Left, c.LeftCoupled = nil, r.condition(m.Left, m.LeftCoupled)
		c.Right, c.RightCoupled = nil, r.condition(m.Right, m.RightCoupled)
	}
	if m.HasCentre() {
		c.Left, c.LeftCoupled = model.ZeroFlux, nil
	}
	return &c
}

// A reduction evaluates a model's functions on the unknowns of its first-order form.
type reduction struct {
	*Waves
	slopes, rates, capacities []float64
}

// own returns the slopes that the model's functions are to see.
func (r *reduction) own(u, ux []float64) []float64 {
	copy(r.slopes, ux)
	for i, s := range r.Strings {
		r.slopes[s.Displacement] = u[r.n+i]
	}
	return r.slopes
}

// rate returns u_t of a string. The slopes must have been set.
func (r *reduction) rate(x, t float64, u []float64, s String) float64 {
	clear(r.rates)
	r.model.Source.Point(r.rates, x, t, u[:r.n], r.slopes)
	if r.model.Capacity == nil {
		return r.rates[s.Displacement]
	}
	clear(r.capacities)
	r.model.Capacity.Point(r.capacities, x, t, u[:r.n], r.slopes)
	return r.rates[s.Displacement] / r.capacities[s.Displacement]
}

func (r *reduction) term(own *model.Term, added func(x, t float64, u []float64, s String) float64) *model.Term {
	if own == nil {
		return nil
	}
	return &model.Term{Point: func(out []float64, x, t float64, u, ux []float64) {
		own.Point(out[:r.n], x, t, u[:r.n], r.own(u, ux))
		for i, s := range r.Strings {
			out[r.n+i] = added(x, t, u, s)
		}
	}}
}

// condition adds to an end's conditions that each slope takes the flux that arrives.
func (r *reduction) condition(plain model.Boundary, coupled model.Coupled) model.Coupled {
	c := model.NewCondition(r.n)
	return func(out []float64, t float64, at model.Side) {
		own := model.Side{X: at.X, U: at.U[:r.n], Ux: r.own(at.U, at.Ux), F: at.F[:r.n]}
		if coupled != nil {
			coupled(out[:r.n], t, own)
		} else {
			c.Evaluate(plain, t, own.U)
			for k, f := range own.F {
				out[k] = c.P[k] + c.Q[k]*f
			}
		}
		for i, s := range r.Strings {
			out[r.n+i] = at.F[r.n+i] - r.rate(at.X, t, at.U, s)
		}
	}
}
