package steady

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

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
	if m.again && m.Unbounded() {
		var state *State
		state, r.Err = m.searchFar(ctx, f, r.Tolerance)
		f = state.Field
	} else if m.again {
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
		if len(nodes) == len(f.Nodes) || len(nodes) > most || round == 40 || m.work.Work-before > request.Work {
			r.Run.Values, r.Run.Sure, r.Run.Errors = l.values, l.sure, make([]float64, len(l.values))
			break
		}
		f = transfer(f, nodes, f.Basis.Degree)
	}
	m.previous, m.again, r.Work, r.Empty = f, true, m.work.Work-before, r.Err != nil
	return r
}

// fitForModes refines the mesh of a state until no mode can hide in it.
func (p *Problem) fitForModes(ctx context.Context, f *piecewise.Field) (*piecewise.Field, error) {
	for {
		s := p.on(f, p.scalesOf(f))
		widest, _, err := s.widest(s.balance.Start)
		if err != nil {
			return f, err
		}
		nodes := halved(f.Nodes, func(e int) bool { return f.Width(e) > widest[e] })
		if len(nodes) == len(f.Nodes) {
			return f, nil
		}
		f = transfer(f, nodes, f.Basis.Degree)
		if err := p.spend(ctx, f, 1); err != nil {
			return f, err
		}
	}
}

func (m *spectra) linearise(ctx context.Context, f *piecewise.Field, tolerance float64) (_ *piecewise.Field, l *linearisation, err error) {
	f, err = m.fitForModes(ctx, f)
	if err != nil {
		return f, nil, err
	}
	if !m.free {
		state, err := m.resolve(ctx, f, tolerance, patient)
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

// modeNoise is that of an eigenvalue. The differences by a free boundary's place are those of whole residuals, and are coarser.
func (p *Problem) modeNoise() float64 {
	free := -p.still
	for _, v := range p.model.Variables {
		if v.Locates != model.Nowhere {
			free++
		}
	}
	if free > 0 {
		return 300 * noise
	}
	return noise
}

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
		fine.Errors[i] = max(fine.Errors[i], 2*miss, 10*m.modeNoise()*max(scale, m.slow))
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
	own := *state.system.problem // The state's window may not be the last that was tried.
	method := &spectra{Problem: &own, count: max(count, 2), free: state.Doubt != nil, previous: state.Field}
	if !method.free {
		method.previous = p.finer(state.Field, accuracy, false)
	}
	budget := ampleWork / 10
	if !p.diffuses || method.free { // There may be no eigenvalues to converge to.
		budget /= 20
	}
	s, verdict := ladder.Climb(ctx, method, ladder.Goal{Accuracy: max(accuracy, 100*p.modeNoise()), Work: budget})
	for i, e := range s.Errors {
		s.Errors[i] = cmp.Or(e, math.Inf(1))
	}
	if len(s.Values) > 0 {
		zeros := state.system.gauges() - p.still
		at := slices.IndexFunc(append(slices.Clone(s.Values), -1), func(v complex128) bool { return real(v) < 0 })
		s.Values = slices.Insert(s.Values, at, make([]complex128, zeros)...)
		s.Errors = slices.Insert(s.Errors, at, make([]float64, zeros)...)
	}
	return s, verdict
}
