package model

import "math"

// openUp gives the conditions that Open stands for. Where an end says nothing at all, waves
// pass through it. Elsewhere what is left unsaid takes the flux of the values that arrive.
func (m *Model) openUp() {
	still := !m.EndsMove()
	if !m.HasCentre() {
		// Inward, a radius would soon come to the centre, and its waves would return.
		m.Through[0] = still && m.Geometry == 0 && m.Left == nil && m.LeftCoupled == nil
		if m.LeftCoupled == nil {
			m.Left, m.LeftCoupled = nil, m.completed(m.Left)
		}
	}
	m.Through[1] = still && m.Right == nil && m.RightCoupled == nil
	if m.Far != nil { // No wave reaches the cut of an infinite end.
		m.Through = [2]bool{m.Through[0] && !m.Far.Sides[0], m.Through[1] && !m.Far.Sides[1]}
	}
	if m.RightCoupled == nil {
		m.Right, m.RightCoupled = nil, m.completed(m.Right)
	}
}

// completed returns a condition in which each row that says nothing, with p = q = 0
// whatever u is, has the flux of a level state.
func (m *Model) completed(b Boundary) Coupled {
	n := len(m.Names)
	said := make([]bool, n)
	if u, c := m.InitialState(m.probe()), NewCondition(n); b != nil {
		for k := range said {
			said[k] = c.constrains(b, m.T0, u, k) || c.Q[k] != 0
		}
	}
	flux := m.Flux
	return func(r []float64, t float64, at Side) {
		scratch := make([]float64, 3*n+len(at.U))
		p, q, level := scratch[:n:n], scratch[n:2*n:2*n], scratch[2*n:3*n:3*n]
		if b != nil {
			b(p, q, t, at.U)
		}
		if flux != nil {
			flux.Point(level, at.X, t, at.U, scratch[3*n:])
		}
		for k := range r {
			r[k] = at.F[k] - level[k]
			if said[k] {
				r[k] = p[k] + q[k]*at.F[k]
			}
		}
	}
}

// Continued returns the model with its terms defined past the ends that waves pass Through.
// A slab goes on as it is at each end. A radius goes on by its own formulas, which must
// balance its growing area.
func (m *Model) Continued() *Model {
	c := *m
	for j, v := range m.Variables {
		if j == 0 {
			c.Variables = append([]Variable(nil), m.Variables...)
		}
		if v.Integrand != nil {
			c.Variables[j].Integrand = func(x, t float64, u, ux []float64) float64 {
				if x < m.X0 || x > m.X1 {
					return 0
				}
				return v.Integrand(x, t, u, ux)
			}
		}
	}
	if m.Geometry != 0 {
		return &c
	}
	c.Capacity, c.Flux, c.Source = m.held(m.Capacity, nil), m.held(m.Flux, nil), m.held(m.Source, m.balances)
	c.CapacityMatrix, c.Mixed = m.heldMatrix(m.CapacityMatrix), m.heldMatrix(m.Mixed)
	for end, condition := range [...]*Coupled{&c.LeftCoupled, &c.RightCoupled} {
		if m.Through[end] {
			*condition = c.completed(nil)
		}
	}
	return &c
}

// held returns a term that keeps, past each end, its value there plus a constant.
func (m *Model) held(term *Term, constant func(x, inward float64) []float64) *Term {
	if term == nil {
		return nil
	}
	before, after := make([]float64, len(m.Names)), make([]float64, len(m.Names))
	if constant != nil {
		before, after = constant(m.X0, 1), constant(m.X1, -1)
	}
	within := func(x float64) (float64, []float64) {
		switch {
		case x < m.X0:
			return m.X0, before
		case x > m.X1:
			return m.X1, after
		}
		return x, nil
	}
	h := &Term{Point: func(out []float64, x, t float64, u, ux []float64) {
		x, more := within(x)
		term.Point(out, x, t, u, ux)
		for k, v := range more {
			out[k] += v
		}
	}}
	if term.Scalar != nil {
		h.Scalar = func(x, t, u, ux float64) float64 {
			x, more := within(x)
			if more != nil {
				return term.Scalar(x, t, u, ux) + more[0]
			}
			return term.Scalar(x, t, u, ux)
		}
	}
	return h
}

func (m *Model) heldMatrix(f Matrix) Matrix {
	if f == nil {
		return nil
	}
	return func(a [][]float64, x, t float64, u, ux []float64) { f(a, min(max(x, m.X0), m.X1), t, u, ux) }
}

// balances returns as much of the initial data's f_x at an end as cancels the source there.
// The level state beyond has no f_x, and without this a lake on a slope would drain.
func (m *Model) balances(x, inward float64) []float64 {
	n, h := len(m.Names), inward*1e-5*m.Length()
	level, slope := make([]float64, n+len(m.Variables)), make([]float64, n)
	for i, weight := range [...]float64{-1.5, 2, -0.5} {
		if at := x + float64(i)*h; m.Flux != nil {
			for k, f := range m.Flux.At(n, at, m.T0, m.InitialState(at), level) {
				slope[k] += weight * f / h
			}
		}
	}
	for k, s := range m.Source.At(n, x, m.T0, m.InitialState(x), level) {
		if slope[k]*s < 0 {
			slope[k] = math.Copysign(min(math.Abs(slope[k]), math.Abs(s)), slope[k])
		} else {
			slope[k] = 0
		}
	}
	return slope
}
