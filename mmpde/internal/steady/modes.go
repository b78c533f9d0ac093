package steady

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady/chain"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady/spectrum"
)

// A pencil is a linearisation, with the unknowns weighted so that their norm is like that of L².
// Those that have no rate get no weight: they follow from the others.
type pencil struct {
	stiffness, mass *chain.Matrix
	sizes, weights  []float64
	passes          int
}

func (s *system) pencil(z []float64, symmetric bool) (*pencil, error) {
	stiffness, mass, err := s.linearised(z, symmetric)
	if err != nil {
		return nil, err
	}
	p, n := &pencil{sizes: s.sizes, weights: make([]float64, len(s.sizes))}, s.field.Components
	p.stiffness, p.mass = s.gauged(stiffness, mass)
	totals, core := make([]float64, n), len(s.field.Coefficients)
	for i := range mass.Count * mass.Order {
		first := i / mass.Order * (mass.Order - n)
		for j, v := range mass.BlockRow(0, i) {
			p.weights[first+j] += math.Abs(v)
			totals[j%n] += math.Abs(v)
		}
	}
	for i, w := range p.weights[:core] {
		p.weights[i] = math.Sqrt(w/cmp.Or(totals[i%n], 1)) / s.sizes[i]
	}
	for j, column := range mass.Columns {
		if floats.Norm(column, 1) > 0 {
			p.weights[core+j] = 1 / s.sizes[core+j]
		}
	}
	return p, nil
}

func (p *pencil) Size() int { return len(p.weights) }

func (p *pencil) unweighted(v []float64) []float64 {
	y := make([]float64, len(v))
	for i, w := range p.weights {
		if w > 0 {
			y[i] = v[i] / w
		}
	}
	return y
}

func (p *pencil) Invert(shift complex128) (func([]float64) (re, im []float64), error) {
	p.passes++
	a, sizes, parts := p.stiffness.Plus(real(shift), p.mass), p.sizes, 1
	if imag(shift) != 0 {
		a, sizes, parts = a.PlusImaginary(imag(shift), p.mass), nil, 2
		for _, size := range p.sizes {
			sizes = append(sizes, size, size)
		}
	}
	lu, err := factor(a, sizes)
	return func(v []float64) (re, im []float64) {
		x, out := make([]float64, len(sizes)), [2][]float64{}
		for i, b := range p.mass.Times(p.unweighted(v)) {
			x[parts*i] = b
		}
		lu.Solve(x)
		for part := range parts {
			out[part] = make([]float64, len(v))
			for i, w := range p.weights {
				out[part][i] = w * x[parts*i+part]
			}
		}
		return out[0], out[1]
	}, err
}

// A linearisation holds the rightmost modes of a state on one mesh, without those of the gauges.
type linearisation struct {
	values []complex128
	// unstable counts those that grow.
	unstable int
	sure     bool
	// shapes are what the modes ask of the mesh, at a tolerance of 1.
	shapes []demand
	// widest is how wide each element may be, if no mode is to hide in it.
	widest []float64
}

// modes finds so many of the rightmost modes: after the unstable ones, if all of those are wanted.
func (s *system) modes(ctx context.Context, z []float64, count int, allUnstable bool) (*linearisation, error) {
	widest, symmetric, err := s.widest(z)
	l := &linearisation{sure: true, widest: widest}
	if err != nil || !s.problem.Evolves() {
		return l, err
	}
	p, err := s.pencil(z, symmetric)
	if err != nil {
		return nil, err
	}
	request := spectrum.Request{Count: count, Unstable: allUnstable, Rate: s.problem.slow, Ceiling: s.ceiling()}
	modes, sure, err := spectrum.Rightmost(p, request)
	l.sure = sure
	for _, mode := range modes {
		l.values = append(l.values, mode.Value)
		if request.Grows(mode.Value) {
			l.unstable++
		}
		shape := s.direction(p.unweighted(mode.Vector))
		d := demand{shape, floats.ScaleTo(make([]float64, len(s.scales)), s.relativeSize(shape), s.scales)}
		// Where a component does not diffuse, eigenvalues pile up at modes that no mesh resolves.
		if s.problem.diffuses || request.Grows(mode.Value) || slices.Max(d.errors()) < 0.01 {
			l.shapes = append(l.shapes, d)
		}
	}
	s.problem.work.Work += 500 * float64(p.passes) // for the small eigenproblems
	return l, cmp.Or(err, s.problem.spend(ctx, s.field, 4*float64(p.passes)))
}

// ceiling returns the fastest rate that the mesh can hold, if there is a gauge or a variable that a condition fixes. Such a
// constraint may be of a high index, and the Jacobian's noise then brings an eigenvalue in from infinity.
func (s *system) ceiling() (rate float64) {
	if s.gauges() == 0 && !slices.ContainsFunc(s.problem.model.Variables, func(v model.Variable) bool { return v.Residual != nil }) {
		return 0
	}
	f := s.field
	for e := range f.Elements() {
		waves := float64(f.Basis.Degree*f.Basis.Degree) * (f.X1 - f.X0) / f.Width(e)
		rate = max(rate, waves*waves*s.problem.slow)
	}
	return max(rate, 100*s.problem.fast)
}

// relativeSize returns the largest size of a component of a mode, against that of the state.
func (s *system) relativeSize(mode *piecewise.Field) float64 {
	sizes := heights(mode)
	floats.Div(sizes, s.scales[:mode.Components])
	return max(slices.Max(sizes), 1e-100)
}

// peclet returns the least over the components of the integral of drift over diffusion.
func (s *system) peclet() float64 {
	sums := make([]float64, s.field.Components)
	for e := range s.field.Elements() {
		for k := range sums {
			c := s.balance.Terms(e, k, k)
			if c.Diffusion > 0 {
				sums[k] += math.Abs(c.Drift) * s.field.Width(e) / c.Diffusion
			}
		}
	}
	return slices.Min(sums)
}

// widest keeps a mesh that the state alone would leave coarse from missing a mode. It must hold the shortest
// wave that a reaction can feed against diffusion, as in Turing's instability, and the places where drift ends.
// It also says whether the drift is so strong that it must be taken out of the operator.
func (s *system) widest(z []float64) (widest []float64, symmetric bool, err error) {
	_, mass, err := s.balance.Linearise(z, s.scales, 1, false)
	if err != nil {
		return nil, false, err
	}
	f, degree := s.field, float64(s.field.Basis.Degree)
	widest, symmetric = slices.Repeat([]float64{math.Inf(1)}, f.Elements()), s.problem.conserved == 0 && s.balance.CanBeSymmetric() && s.peclet() > 10
	for i := range f.Elements() * f.Components {
		e, k := i/f.Components, i%f.Components
		c := s.balance.Terms(e, k, k)
		if c.Spread > 0 && c.Decay < 0 && !symmetric {
			widest[e] = min(widest[e], 1.5*degree*math.Sqrt(c.Spread/-c.Decay))
		}
		ends := func(other, row int) bool {
			if other < 0 || other == f.Elements() { // No mode clings to an end at which the value is given.
				return floats.Norm(mass.BlockRow(e, row), 1) > 0
			}
			return s.balance.Terms(other, k, k).Drift*c.Drift <= 0
		}
		if symmetric && c.Spread > 0 && (ends(e-1, k) || ends(e+1, mass.Order-f.Components+k)) {
			widest[e] = min(widest[e], degree*degree*c.Spread/math.Abs(c.Drift))
		}
	}
	return widest, symmetric, nil
}

// demands returns what a state and its modes ask of the mesh. An eigenvalue errs by about the square of its mode's error.
func (p *Problem) demands(f *piecewise.Field, l *linearisation, tolerance float64) []demand {
	demands := []demand{p.demandOf(f, tolerance)}
	for _, d := range l.shapes {
		d.field.Nodes = f.Nodes // They differ only by how far a free boundary has moved.
		demands = append(demands, demand{d.field, floats.ScaleTo(make([]float64, len(d.allowed)), 0.03*math.Sqrt(tolerance), d.allowed)})
	}
	return demands
}

// excess returns each element's error in a state and its modes, in tolerances.
func (p *Problem) excess(f *piecewise.Field, l *linearisation, tolerance float64) []float64 {
	excess := p.errors(tolerance, p.demands(f, l, tolerance))
	for e, widest := range l.widest {
		if f.Width(e) > widest {
			excess[e] = max(excess[e], 2)
		}
	}
	return excess
}
