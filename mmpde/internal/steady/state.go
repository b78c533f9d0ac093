package steady

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// A State is a steady state on a mesh that resolves it, or the last iterate of a search that failed.
type State struct {
	Field *piecewise.Field
	// Doubt, if set, says that the equations hardly fix it.
	Doubt *fault.Warning

	system *system
	z      []float64
	// noise is the relative error that round-off left. For the others see slowestMode.
	noise, slowest, reaction float64
}

// Amplification returns how much the round-off of the equations was magnified, or 0 if too little to see.
func (s *State) Amplification() float64 { return s.noise / num.Epsilon }

// slowestMode estimates the size of the eigenvalue nearest to the shift, by inverse iteration.
// It also returns the mean size of the reactions where that mode lives, which cancel down to it.
func (s *system) slowestMode() (rate, reaction float64) {
	v := s.withSlacks(s.unknowns(s.problem.blurred(s.direction(make([]float64, len(s.sizes))), 1, 0)))
	for range 3 {
		v = s.last.mass.Times(v)
		s.last.factors.Solve(v)
		rate = 1 / s.relativeSize(s.direction(v))
		floats.Scale(rate, v)
	}
	mode, n, whole := s.direction(v), s.field.Components, 0.0
	for i := range mode.Elements() * n {
		u, _ := mode.Within(i%n, i/n, 0)
		u /= s.scales[i%n]
		if c, weight := s.balance.Terms(i/n, i%n, i%n), mode.Width(i/n)*u*u; c.Capacity > 0 {
			reaction, whole = reaction+weight*c.Reaction/c.Capacity, whole+weight
		}
	}
	return rate, reaction / whole
}

// states is the ladder's method for a steady state.
type states struct {
	*Problem
	previous *piecewise.Field
}

// bestGain is about the most that two more degrees gain.
const bestGain = 1e4

func (m *states) next(ctx context.Context, tolerance float64) (*State, error) {
	switch {
	case m.Unbounded():
		return m.searchFar(ctx, m.previous, tolerance)
	case m.previous == nil:
		return m.search(ctx, tolerance)
	}
	return m.resolveOrSearch(ctx, m.finer(m.previous, tolerance, true), tolerance)
}

func (m *states) Run(ctx context.Context, request ladder.Request) ladder.Rung[*State] {
	r, before := ladder.Rung[*State]{Tolerance: request.Tolerance, BestGain: bestGain, Hopeless: true}, m.work.Work
	r.Run, r.Err = m.next(ctx, r.Tolerance)
	if r.Err == nil {
		r.Err = r.Run.system.checkSlacks(r.Run.z, r.Tolerance)
	}
	r.Work = m.work.Work - before
	if r.Err != nil {
		return r
	}
	m.previous, r.RoundOff = r.Run.Field, r.Run.noise
	r.Run.Field.Scales = m.spansOf(r.Run.Field)
	share := max(r.Run.noise, 1e-15)
	r.Floor = ladder.Gap{Final: share * m.Size(r.Run.Field), Relative: share, Shifted: share}
	if m.Evolves() {
		r.Run.slowest, r.Run.reaction = r.Run.system.slowestMode()
	}
	return r
}

// gap returns the largest difference of two states, and that against a span for each unknown.
func (p *Problem) gap(f, g *piecewise.Field, spans []float64) ladder.Gap {
	gap, points := ladder.Gap{T: f.T}, append(f.Points(0), g.Points(0)...)
	for k, span := range spans {
		var miss float64
		if k < f.Components {
			miss, _ = f.Distance(k, g.Profile(k, 0), points, 0)
		} else {
			miss = math.Abs(f.Values[k-f.Components] - g.Values[k-f.Components])
		}
		if p.Judged(k) {
			gap.Final, gap.Relative = max(gap.Final, miss), max(gap.Relative, miss/span)
		}
	}
	gap.Shifted = gap.Relative
	return gap
}

func (m *states) Gap(fine, coarse *State) ladder.Gap {
	// A tiny eigenvalue that changes with the mesh is the mesh's own hold on a state that is otherwise free.
	change := math.Abs(math.Log(fine.slowest / coarse.slowest))
	pinned := fine.slowest < 1e-3*max(m.slow, fine.reaction) && change > 0.1
	if m.Unbounded() { // One that falls as the window widens is the cut's.
		pinned = change > 1 && !m.Timeless()
	}
	if pinned || fine.slowest < max(2*fine.system.shift, 10*noise*fine.reaction, noise*m.slow/10) {
		fine.Doubt = fault.Warn(fault.IllConditioned, fine.Field.T, "an eigenvalue is too near 0 to be told from it: this state is one of "+
			"a family, or drifts very slowly, and the error estimate does not cover a move along that mode")
	}
	if m.Timeless() && m.conserved > m.still {
		fine.Doubt = fault.Warn(fault.IllConditioned, fine.Field.T, "the solution is not unique: of a family, this is the one that shares an integral with the first guess")
	}
	return m.gap(fine.Field, coarse.Field, fine.Field.Scales)
}

// Solve returns the steady state near the initial values, and a verdict on its error.
func (p *Problem) Solve(ctx context.Context, accuracy float64) (*State, ladder.Verdict) {
	return ladder.Climb(ctx, &states{Problem: p}, ladder.Goal{Accuracy: accuracy, Work: ampleWork})
}
