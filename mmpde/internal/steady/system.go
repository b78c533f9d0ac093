package steady

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady/chain"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady/continuation"
)

// A system is the steady equations on one mesh. Where steady states come in families, a
// gauge picks one: by a conserved amount, or by the place of a pattern on a ring. Each
// gauge adds an equation, and a slack unknown that must come out as zero.
type system struct {
	problem *Problem
	// field is the state that it was made from, and balance.Start the same as unknowns.
	field   *piecewise.Field
	balance *elements.Balance
	// scales has one for each component and then each extra unknown. sizes has one for each unknown.
	scales, sizes []float64
	// amounts weigh the equations so that they cancel, and origin is the initial state.
	amounts [][]float64
	origin  []float64
	// generic is the state at which the amounts are sought.
	generic []float64
	// phase is the row that keeps a pattern in its place, and drift the column of its speed. Both are nil unless it can slide.
	phase, drift []float64
	// shift, if it is not 0, makes Newton's steps those of the implicit Euler method, at that rate.
	shift float64
	// last holds the latest factors, and the mass matrix that went with them.
	last struct {
		factors *chain.LU
		mass    *chain.Matrix
	}
	factored int
}

// discretise returns the equations on the mesh of a field.
func (p *Problem) discretise(f *piecewise.Field) (*system, error) {
	s := p.on(f, p.scalesOf(f))
	_, mass, err := s.balance.Linearise(s.balance.Start, s.scales, 1, false)
	if err != nil {
		return nil, err
	}
	s.balance.Upwind(s.balance)
	if p.slides && p.patterned(f) {
		slope := s.unknowns(project(f, f.Nodes, f.Basis.Degree, func(k int, x float64) float64 {
			_, ux := f.Eval(k, x)
			return ux * (f.X1 - f.X0)
		}))
		clear(slope[len(f.Coefficients):][:len(f.Values)])
		s.phase, s.drift = s.acrossSliding(), mass.Times(slope)
		if !p.Evolves() {
			s.drift = s.phase
		}
	}
	return s, s.finish()
}

// on starts a system, with the mesh stretched to where this problem has its ends and interfaces.
func (p *Problem) on(f *piecewise.Field, scales []float64) *system {
	s := &system{problem: p, field: p.placed(f), scales: scales[:f.Components+len(f.Values)]}
	s.balance = elements.NewBalance(p.model, p.features.Interfaces, s.field)
	if f.Ring {
		s.scales = slices.Concat(s.scales, scales[:f.Components])
	}
	for i := range f.Coefficients {
		s.sizes = append(s.sizes, scales[i%f.Components])
	}
	s.sizes = append(s.sizes, s.scales[f.Components:]...)
	return s
}

func (p *Problem) placed(f *piecewise.Field) *piecewise.Field {
	g, places := *f, elements.Anchors(p.model, p.features.Interfaces, f.Values)
	g.Nodes, g.X0, g.X1 = stretched(f.Nodes, places), places[0], places[len(places)-1]
	return &g
}

func (p *Problem) patterned(f *piecewise.Field) bool {
	low, high := extremes(f)
	for k, scale := range p.scalesOf(f)[:f.Components] {
		if high[k]-low[k] > 1e-5*scale {
			return true
		}
	}
	return false
}

// finish adds the gauges.
func (s *system) finish() (err error) {
	if s.problem.conserved > 0 {
		err = s.findAmounts()
	}
	s.sizes = append(s.sizes, slices.Repeat([]float64{math.Inf(1)}, s.gauges())...)
	return err
}

// varied returns the same system for another problem, as at another value of a parameter.
func (s *system) varied(p *Problem) (*system, error) {
	other := p.on(s.field, s.scales)
	other.balance.Upwind(s.balance)
	other.generic, other.phase, other.drift = s.generic, s.phase, s.drift
	return other, other.finish()
}

func (s *system) gauges() int { return len(s.amounts) + min(len(s.phase), 1) }

// unknowns returns those of a field on this mesh, without the slacks.
func (s *system) unknowns(f *piecewise.Field) []float64 {
	y := slices.Concat(f.Coefficients, f.Values)
	return append(y, f.Coefficients[:len(s.balance.Start)-len(y)]...)
}

func (s *system) withSlacks(y []float64) []float64 {
	return slices.Concat(y, make([]float64, s.gauges()))
}

// direction returns unknowns as a field on this very mesh.
func (s *system) direction(z []float64) *piecewise.Field {
	f, size := *s.field, len(s.field.Coefficients)
	f.Coefficients, f.Values = slices.Clone(z[:size]), slices.Clone(z[size:][:len(f.Values)])
	return &f
}

// state returns unknowns as a field, with any free boundary where they put it.
func (s *system) state(z []float64) *piecewise.Field { return s.problem.placed(s.direction(z)) }

// Residual implements [continuation.System].
func (s *system) Residual(z []float64) ([]float64, error) {
	y := z[:len(s.balance.Start)]
	s.problem.work.Residuals++
	r, err := s.balance.Residual(y, nil)
	if err != nil {
		return nil, err
	}
	gained, err := s.gained(y)
	for g, weights := range s.amounts {
		floats.AddScaled(r, z[len(y)+g], weights)
	}
	if s.phase != nil {
		floats.AddScaled(r, z[len(z)-1], s.drift)
		gained = append(gained, floats.Dot(s.phase, floats.SubTo(make([]float64, len(y)), y, s.balance.Start)))
	}
	return append(r, gained...), err
}

// acrossSliding returns the row which says that a change of state is orthogonal to the slope.
func (s *system) acrossSliding() []float64 {
	row, basis, n := make([]float64, len(s.balance.Start)), s.field.Basis, s.field.Components
	for i := range s.field.Elements() * n {
		e, k := i/n, i%n
		for q, xi := range basis.Points {
			_, ux := s.field.Within(k, e, xi)
			for j, phi := range basis.Values.Row(q) {
				row[(e*basis.Degree+j)*n+k] += basis.Weights[q] * s.field.Width(e) * phi * ux / (s.scales[k] * s.scales[k])
			}
		}
	}
	return row
}

// gauged borders the derivatives of the balance with the gauges.
func (s *system) gauged(stiffness, mass *chain.Matrix) (_, _ *chain.Matrix) {
	if len(s.amounts) > 0 {
		transposed := mass.Transposed()
		for _, weights := range s.amounts {
			stiffness, mass = stiffness.Bordered(weights, transposed.Times(weights)), mass.Bordered(nil, nil)
		}
	}
	if s.phase != nil {
		stiffness, mass = stiffness.Bordered(s.drift, s.phase), mass.Bordered(nil, nil)
	}
	return stiffness, mass
}

func (s *system) jacobian(z []float64) (*chain.Matrix, error) {
	stiffness, mass, err := s.linearised(z, false)
	if err != nil {
		return nil, err
	}
	s.factored++
	s.problem.work.Jacobians++
	stiffness, s.last.mass = s.gauged(stiffness, mass)
	if s.shift != 0 {
		stiffness = stiffness.Plus(s.shift, s.last.mass)
	}
	return stiffness, nil
}

// linearised returns the derivatives of the balance to about 1e-10, by extrapolating two sets of
// differences. Their steps vary with the degree, so that two runs do not share the error.
func (s *system) linearised(y []float64, symmetric bool) (stiffness, mass *chain.Matrix, err error) {
	widen := 3000 / float64(s.field.Basis.Degree*s.field.Basis.Degree)
	coarse, _, err := s.balance.Linearise(y, s.scales, 2*widen, symmetric)
	if err != nil {
		return nil, nil, err
	}
	stiffness, mass, err = s.balance.Linearise(y, s.scales, widen, symmetric)
	if err != nil {
		return nil, nil, err
	}
	return stiffness.Plus(1, stiffness.Plus(-1, coarse)), mass, nil
}

// Factor implements [continuation.System].
func (s *system) Factor(z []float64) (continuation.Factors, error) {
	a, err := s.jacobian(z)
	if err != nil {
		return nil, err
	}
	s.last.factors, err = factor(a, s.sizes)
	return s.last.factors, err
}

// factor gives the slacks, which have no size, no say in the pivoting.
func factor(a *chain.Matrix, sizes []float64) (*chain.LU, error) {
	sizes = slices.Clone(sizes)
	for i, size := range sizes {
		if math.IsInf(size, 1) {
			sizes[i] = 1e-100
		}
	}
	return a.Factor(sizes)
}

// rates returns the Problem's slow and fast, from the last linearisation. The reactions count
// by their median over the interval, since an exponential may make a small part vastly faster.
func (s *system) rates() (slow, fast float64) {
	length, n, evolves := s.field.X1-s.field.X0, s.field.Components, false
	reactions, widths := make([]float64, s.field.Elements()), make([]float64, s.field.Elements())
	for i := range s.field.Elements() * n {
		e, k := i/n, i%n
		widths[e] = s.field.Width(e)
		capacity := 0.0
		for l := range n {
			capacity = max(capacity, s.balance.Terms(e, k, l).Capacity*s.scales[l])
		}
		for l := 0; l < n && capacity > 0; l++ {
			c, weight := s.balance.Terms(e, k, l), s.scales[l]/capacity
			slow, reactions[e], evolves = max(slow, weight*(c.Diffusion/length+c.Transport)/length), max(reactions[e], weight*c.Reaction), true
		}
	}
	stat.SortWeighted(reactions, widths)
	fast = stat.Quantile(0.5, stat.Empirical, reactions, widths)
	if evolves && slow == 0 {
		slow = max(fast, 1e-100)
	}
	return slow, max(slow, fast)
}

func (s *system) diffuses() bool {
	n := s.field.Components
	for k := range n {
		capacity, diffusion := 0.0, 0.0
		for i := range s.field.Elements() * n {
			c := s.balance.Terms(i/n, k, i%n)
			capacity, diffusion = capacity+c.Capacity, diffusion+c.Diffusion
		}
		if capacity > 0 && diffusion == 0 {
			return false
		}
	}
	return true
}
