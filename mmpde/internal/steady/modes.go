package steady

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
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
	if _, _, err := s.balance.Linearise(z, s.scales, 1, false); err != nil {
		return nil, err
	}
	if !s.problem.Evolves() {
		return &linearisation{sure: true, widest: s.widest(false)}, nil
	}
	symmetric := s.gauges() == 0 && s.balance.CanBeSymmetric() && s.peclet() > 10
	l := &linearisation{widest: s.widest(symmetric)}
	p, err := s.pencil(z, symmetric)
	if err != nil {
		return nil, err
	}
	request := spectrum.Request{Count: count, Unstable: allUnstable, Rate: s.problem.slow}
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
	return l, cmp.Or(err, s.problem.spend(ctx, s.field, 4*float64(p.passes)))
}

// relativeSize returns the largest size of a component of a mode, against that of the state.
func (s *system) relativeSize(mode *piecewise.Field) float64 {
	sizes := s.problem.sizesOf(mode)[:mode.Components]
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
func (s *system) widest(symmetric bool) []float64 {
	f := s.field
	widest, degree := slices.Repeat([]float64{math.Inf(1)}, f.Elements()), float64(f.Basis.Degree)
	for i := range f.Elements() * f.Components {
		e, k := i/f.Components, i%f.Components
		c := s.balance.Terms(e, k, k)
		if c.Spread > 0 && c.Decay < 0 && !symmetric {
			widest[e] = min(widest[e], max(1.5*degree*math.Sqrt(c.Spread/-c.Decay), f.Width(e)/1e3))
		}
		turns := func(other int) bool {
			return other < 0 || other == f.Elements() || s.balance.Terms(other, k, k).Drift*c.Drift <= 0
		}
		if symmetric && c.Spread > 0 && (turns(e-1) || turns(e+1)) {
			widest[e] = min(widest[e], degree*degree*c.Spread/math.Abs(c.Drift))
		}
	}
	return widest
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

// A Spectrum is the rightmost eigenvalues, with their absolute errors.
type Spectrum struct {
	Values []complex128
	Errors []float64
	// Sure is false if there were signs of another eigenvalue further right.
	Sure bool
}

// spectra is the ladder's method for eigenvalues.
type spectra struct {
	*Problem
	count    int
	previous *piecewise.Field
	// again says that a run has been made, and free that the state would wander if it were solved for anew.
	again, free bool
}

func (m *spectra) Run(ctx context.Context, request ladder.Request) ladder.Rung[*Spectrum] {
	r, before := ladder.Rung[*Spectrum]{Run: new(Spectrum), Tolerance: request.Tolerance, BestGain: bestGain, Hopeless: true}, m.work.Work
	f := m.previous
	if m.again {
		f = m.finer(f, r.Tolerance, true)
	}
	// A mode that no mesh resolves is an artefact, or part of a continuous spectrum. The next run shows that up.
	for round, most := 0, 2*f.Elements()+100+4*m.count; r.Err == nil; round++ {
		var l *linearisation
		f, l, r.Err = m.linearise(ctx, f, r.Tolerance)
		if r.Err != nil {
			break
		}
		excess := m.excess(f, l, r.Tolerance)
		nodes := halved(f.Nodes, func(e int) bool { return excess[e] > 1 || len(l.values) < m.count })
		if len(nodes) == len(f.Nodes) || len(nodes) > most || round == 40 {
			r.Run.Values, r.Run.Sure, r.Run.Errors = l.values, l.sure, make([]float64, len(l.values))
			break
		}
		f = transfer(f, nodes, f.Basis.Degree)
	}
	m.previous, m.again, r.Work, r.Empty = f, true, m.work.Work-before, r.Err != nil
	return r
}

func (m *spectra) linearise(ctx context.Context, f *piecewise.Field, tolerance float64) (_ *piecewise.Field, l *linearisation, err error) {
	if !m.free {
		state, err := m.resolve(ctx, f, tolerance)
		if err != nil {
			return f, nil, err
		}
		f = state.Field
	}
	s, err := m.discretise(f)
	if err == nil {
		l, err = s.modes(ctx, s.balance.Start, m.count, false)
	}
	return f, l, err
}

// noise is the relative error of the Jacobian's differences.
const noise = 1e-10

func (m *spectra) Gap(fine, coarse *Spectrum) (gap ladder.Gap) {
	if len(fine.Values) == 0 || len(coarse.Values) == 0 {
		return ladder.Unknown
	}
	largest := 0.0
	for _, v := range fine.Values {
		largest = max(largest, cmplx.Abs(v))
	}
	for i, v := range fine.Values {
		// The real parts must agree in order. Of two that tie, either may have come first.
		miss := math.Inf(1)
		for _, other := range coarse.Values {
			miss = min(miss, cmplx.Abs(v-other))
		}
		miss = max(miss, math.Abs(real(v-coarse.Values[min(i, len(coarse.Values)-1)])))
		scale := max(cmplx.Abs(v), largest/10)
		fine.Errors[i] = max(fine.Errors[i], 2*miss, 10*noise*max(scale, m.slow))
		gap.Final, gap.Relative = max(gap.Final, miss), max(gap.Relative, miss/scale)
	}
	gap.Shifted, gap.T = gap.Relative, math.NaN()
	return gap
}

// Eigenvalues returns the rightmost eigenvalues of a state: so many, and one more if that completes a pair.
// Those of conserved amounts and of sliding round a ring are exactly 0.
func (p *Problem) Eigenvalues(ctx context.Context, state *State, count int, accuracy float64) (*Spectrum, ladder.Verdict) {
	if !p.Evolves() {
		return new(Spectrum), ladder.Verdict{Error: ladder.Unknown, Failure: errors.New("no unknown has a rate, so there are no eigenvalues")}
	}
	// Two at least give a scale to one that is near 0.
	method := &spectra{Problem: p, count: max(count, 2), free: state.Doubt != nil, previous: state.Field}
	if !method.free {
		method.previous = p.finer(state.Field, accuracy, false)
	}
	s, verdict := ladder.Climb(ctx, method, ladder.Goal{Accuracy: max(accuracy, 100*noise), Work: ampleWork / 10})
	for i, e := range s.Errors {
		s.Errors[i] = cmp.Or(e, math.Inf(1))
	}
	if len(s.Values) > 0 {
		at := slices.IndexFunc(append(slices.Clone(s.Values), -1), func(v complex128) bool { return real(v) < 0 })
		s.Values = slices.Insert(s.Values, at, make([]complex128, state.system.gauges())...)
		s.Errors = slices.Insert(s.Errors, at, make([]float64, state.system.gauges())...)
	}
	return s, verdict
}
