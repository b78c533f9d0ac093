package steady

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady/continuation"
)

// ErrNone means that the search found no steady state.
var ErrNone = errors.New("no steady state was found near the initial values")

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

// degreeFor returns the degree of a first run. A large system pays for its cube.
func (p *Problem) degreeFor(tolerance float64) int {
	return min(max(int(2.5-math.Log10(tolerance)), 6), max(13-len(p.model.Names)/2, 6))
}

// finer returns a field with the degree for a tolerance. If it is the result of a run, every
// element is made finer, since two runs on the same elements would agree whatever their errors.
func (p *Problem) finer(f *piecewise.Field, tolerance float64, again bool) *piecewise.Field {
	nodes, degree := f.Nodes, p.degreeFor(tolerance)
	if again {
		degree = f.Basis.Degree + 2
	}
	if degree > piecewise.MaxDegree {
		nodes, degree = halved(nodes, func(int) bool { return true }), piecewise.MaxDegree-2
	}
	return transfer(f, nodes, degree)
}

// An effort is how long Newton's method is given, and how often it may fail on a mesh that is then refined.
type effort struct {
	iterations, retries int
	leastDamping        float64
}

// A brief one is enough where a better guess will follow.
var patient, brief = effort{100, 4, 1e-4}, effort{20, 0, 0.05}

// settle solves on the mesh of a field. Where an eigenvalue is lost in round-off, Newton's steps
// along its mode are noise. A small shift then leaves that mode as it is.
func (p *Problem) settle(ctx context.Context, f *piecewise.Field, tolerance float64, e effort) (*State, error) {
	s, err := p.discretise(f)
	if err != nil {
		return &State{Field: f}, err
	}
	state := &State{system: s}
	newton := continuation.Newton{Sizes: s.sizes, Tolerance: tolerance / 10, MaxIterations: e.iterations, LeastDamping: e.leastDamping}
	for _, s.shift = range [...]float64{0, 1e-6 * p.fast, 1e-3 * p.fast} {
		state.z = s.withSlacks(s.balance.Start)
		state.noise, err = newton.Solve(s, state.z)
		if err == nil || !p.Evolves() {
			break
		}
		newton.MaxIterations, newton.LeastDamping = brief.iterations, brief.leastDamping
	}
	state.Field = s.state(state.z)
	return state, errors.Join(p.spend(ctx, f, float64(s.factored+1)), err)
}

// resolve solves and refines in turn, until the tolerance holds.
func (p *Problem) resolve(ctx context.Context, f *piecewise.Field, tolerance float64, e effort) (*State, error) {
	const mostRounds = 300
	least, leastAt := math.Inf(1), 0 // the error, and the elements that gave it
	for round, retries := 0, 0; ; round++ {
		state, err := p.settle(ctx, f, tolerance, e)
		if state.system == nil || fatal(ctx, err) {
			return state, err
		}
		excess := p.errors(tolerance, []demand{p.demandOf(state.Field, tolerance)})
		rescaled := false
		if err == nil {
			for k, scale := range p.scalesOf(state.Field) {
				rescaled = rescaled || math.Abs(math.Log(scale/state.system.scales[k])) > math.Log(5)
			}
			f = state.Field
		} else if retries == e.retries || slices.Max(excess)*tolerance < 1e-3 {
			return state, err // The mesh is not to blame.
		} else {
			retries++
		}
		nodes := refined(f.Nodes, excess)
		if worst := tolerance * slices.Max(excess); worst < least/2 {
			least, leastAt = worst, len(f.Nodes)
		}
		roundOff := least < 1e-6 && len(nodes) > 4*leastAt+100
		if len(nodes) == len(f.Nodes) && !rescaled || roundOff || round == mostRounds {
			return state, err
		}
		f = transfer(f, nodes, f.Basis.Degree)
	}
}

func fatal(ctx context.Context, err error) bool {
	return err != nil && (ctx.Err() != nil || errors.Is(err, errTooHard))
}

// checkSlacks refuses a solution that is steady only with the gauges' help.
func (s *system) checkSlacks(z []float64, tolerance float64) error {
	size, allowed := len(s.balance.Start), max(tolerance, 100*leak)*s.problem.fast
	for g, weights := range s.amounts {
		amount := s.last.mass.Transposed().Times(s.withSlacks(weights))[:size]
		floats.Mul(amount, s.sizes[:size])
		if math.Abs(z[size+g]) > allowed*floats.Norm(amount, 1) {
			return fmt.Errorf("%w: the sources and what crosses the ends do not cancel, so the total changes for ever", ErrNone)
		}
	}
	if speed := -z[len(z)-1]; s.phase != nil && s.problem.Evolves() && s.problem.patterned(s.direction(z)) && math.Abs(speed) > allowed {
		return fmt.Errorf("%w: there is a wave that travels round the ring at the speed %.6g", ErrNone, speed*s.problem.model.Length())
	}
	return nil
}

// search tries Newton's method from the guess, and then from ever later states of the problem in time.
func (p *Problem) search(ctx context.Context, tolerance float64) (*State, error) {
	const mostSteps = 1000
	state, failure := p.resolve(ctx, p.finer(p.guess, tolerance, false), tolerance, patient)
	if failure == nil || fatal(ctx, failure) {
		return state, failure
	}
	failure = fmt.Errorf("%w: %w", ErrNone, firstOf(failure))
	if !p.Evolves() {
		return state, failure
	}
	m := *p.model
	m.T1 = math.Inf(1)
	run, err := elements.New(&m, p.features, elements.Options{Degree: 6, Tolerance: 1e-4, Unmeasured: true, IgnoreNarrowing: true, MaxWork: ampleWork / 40, Interrupt: ctx.Err})
	for step, next := 1, 4; err == nil && step <= mostSteps; step++ {
		_, err = run.Step(1)
		if run.Now().Max > 1e12*slices.Max(p.scalesOf(p.guess)) {
			err = errors.New("u grows without bound")
		}
		if err != nil || step < next {
			continue
		}
		next += next / 2
		if (run.Now().T-m.T0)*p.slow > 1e9 {
			err = errors.New("time brings nothing new")
		}
		later, missed := p.resolve(ctx, p.adopted(run.State(), p.degreeFor(tolerance)), tolerance, brief)
		if missed == nil || ctx.Err() != nil {
			return later, missed
		} else if fatal(ctx, missed) {
			break
		}
	}
	if run != nil && run.Now().Max > 10*slices.Max(p.scalesOf(p.guess)) {
		return state, fmt.Errorf("%w, and in time the solution grows until it cannot be followed", failure)
	}
	return state, fmt.Errorf("%w, nor does the solution settle in time", failure)
}

// resolveOrSearch starts from a field, unless that is nil or leads nowhere.
func (p *Problem) resolveOrSearch(ctx context.Context, f *piecewise.Field, tolerance float64) (*State, error) {
	if f != nil {
		state, err := p.resolve(ctx, f, tolerance, patient)
		if err == nil || fatal(ctx, err) {
			return state, err
		}
	}
	return p.search(ctx, tolerance)
}

// firstOf returns the first of some joined errors.
func firstOf(err error) error {
	for {
		joined, ok := err.(interface{ Unwrap() []error })
		if !ok {
			return err
		}
		err = joined.Unwrap()[0]
	}
}

// adopted returns a state of the moving elements, or on a narrower window, as a field of this problem.
func (p *Problem) adopted(f *piecewise.Field, degree int) *piecewise.Field {
	var knots []float64
	for _, n := range f.Nodes {
		if !n.Pinned || f.Ring || p.Unbounded() {
			knots = append(knots, f.X(n.Offset))
		}
	}
	return transfer(f, meshOf(elements.Anchors(p.model, p.features.Interfaces, f.Values), knots), degree)
}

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
		if c, weight := s.balance.Terms(i/n, i%n, i%n), mode.Width(i/n)*math.Pow(u/s.scales[i%n], 2); c.Capacity > 0 {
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
	if pinned || fine.slowest < max(2*fine.system.shift, 10*noise*fine.reaction) {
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
