package model

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

func zeroValue(p, _ []float64, _ float64, u []float64) { copy(p, u) }

// ZeroFlux is the condition f = 0, which symmetry imposes at a centre.
func ZeroFlux(_, q []float64, _ float64, _ []float64) {
	for k := range q {
		q[k] = 1
	}
}

// A Condition holds the p and q of one end.
type Condition struct{ P, Q []float64 }

// NewCondition returns room for a number of components.
func NewCondition(components int) Condition {
	return Condition{make([]float64, components), make([]float64, components)}
}

// Evaluate fills c from b.
func (c Condition) Evaluate(b Boundary, t float64, u []float64) {
	clear(c.P)
	clear(c.Q)
	b(c.P, c.Q, t, u)
}

// Impose moves the components of u that have q = 0 towards p = 0, by Newton's
// method on each in turn. The integrator finishes what coupling leaves undone.
func (c Condition) Impose(b Boundary, t float64, u []float64) {
	const sweeps = 8
	for range sweeps {
		for k, start := range u[:len(c.P)] {
			c.Evaluate(b, t, u)
			p := c.P[k]
			if c.Q[k] != 0 || p == 0 {
				continue
			}
			u[k] += num.SqrtEpsilon * max(math.Abs(start), math.Abs(p))
			c.Evaluate(b, t, u)
			u[k] = start - p*(u[k]-start)/(c.P[k]-p)
			if !num.Finite(u[k]) {
				u[k] = start
			}
		}
	}
}

// constrains reports whether p[k] is other than zero at or near u.
func (c Condition) constrains(b Boundary, t float64, u []float64, k int) bool {
	c.Evaluate(b, t, nudged(u, 0))
	nearby := c.P[k]
	c.Evaluate(b, t, u)
	return nearby != 0 || c.P[k] != 0
}

// nudged returns u moved by unequal amounts, so that u[0] − u[1] moves too.
// Different values of skip give different amounts.
func nudged(u []float64, skip int) []float64 {
	moved := make([]float64, len(u))
	for j, v := range u {
		moved[j] = v + 1e-3*(math.Abs(v)+1)/math.Sqrt(float64(j+1+skip))
	}
	return moved
}

// InitialWithBoundaries returns the initial data with the values that the
// conditions p + q f = 0 fix at the ends.
func (m *Model) InitialWithBoundaries() func(u []float64, x float64) {
	if m.Given || m.Periodic {
		return m.Initial
	}
	left, right, end := m.InitialState(m.X0), m.InitialState(m.X1), NewCondition(len(m.Names))
	if m.Left != nil && !m.HasCentre() {
		end.Impose(m.Left, m.T0, left)
	}
	if m.Right != nil {
		end.Impose(m.Right, m.T0, right)
	}
	return func(u []float64, x float64) {
		switch x {
		case m.X0:
			copy(u, left)
		case m.X1:
			copy(u, right)
		default:
			m.Initial(u, x)
		}
	}
}

// CheckConditions tries the boundary conditions on the initial data.
func (m *Model) CheckConditions() error {
	if m.Given || m.Periodic {
		return nil
	}
	if err := m.checkEnd("Left", m.Left, m.LeftCoupled, m.X0, m.HasCentre()); err != nil {
		return err
	}
	return m.checkEnd("Right", m.Right, m.RightCoupled, m.X1, false)
}

func (m *Model) checkEnd(field string, b Boundary, coupled Coupled, x float64, centre bool) error {
	u := m.InitialState(x)
	for k, name := range m.Names {
		if !num.Finite(u[k]) {
			return fault.Refuse("Initial", "must be finite, but %s is %g at x = %g", name, u[k], x)
		}
	}
	if coupled != nil {
		return m.checkCoupled(field+"Coupled", coupled, x, u)
	}
	end := NewCondition(len(m.Names))
	end.Evaluate(b, m.T0, u)
	for k, name := range m.Names {
		if p, q := end.P[k], end.Q[k]; !num.Finite(p) || !num.Finite(q) {
			return fault.Refuse(field, "must give one finite p and q for each component, but gives %g and %g for %s", p, q, name)
		}
	}
	for k, name := range m.Names {
		switch constrains := end.constrains(b, m.T0, u, k); {
		case centre && constrains:
			return fault.Refuse(field, "must be nil at the centre of a cylinder or sphere, where the flux of %s is zero by symmetry", name)
		case !centre && !constrains && end.Q[k] == 0:
			return fault.Refuse(field, "says nothing of %s: its q is 0, and its p is 0 whatever u is", name)
		}
	}
	return nil
}

// checkCoupled refuses a residual that reads nothing of the solution.
func (m *Model) checkCoupled(field string, condition Coupled, x float64, u []float64) error {
	n := len(m.Names)
	residuals := func(u []float64, skip int) []float64 {
		r, ux := make([]float64, n), nudged(make([]float64, len(u)), skip)
		clear(ux[n:])
		condition(r, m.T0, Side{X: x, U: u, Ux: ux, F: nudged(make([]float64, n), 2*skip)})
		return r
	}
	one, other := residuals(slices.Clone(u), len(u)), residuals(nudged(u, 0), 3*len(u))
	for k := range one {
		if one[k] == other[k] {
			return fault.Refuse(field, "must give a condition for each of the %d components, but r[%d] is %g whatever u and f are", n, k, one[k])
		}
	}
	return nil
}
