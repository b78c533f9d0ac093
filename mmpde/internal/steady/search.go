package steady

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady/continuation"
)

// ErrNone means that the search found no steady state.
var ErrNone = errors.New("no steady state was found near the initial values")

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
	_, fast := s.rates()
	for _, s.shift = range [...]float64{0, 1e-6 * fast, 1e-3 * fast} {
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
	_, fast := s.rates()
	size, allowed := len(s.balance.Start), max(tolerance, 100*leak)*fast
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

// search tries Newton's method from the guess, then from later states of the problem in time, and then from lower guesses.
func (p *Problem) search(ctx context.Context, tolerance float64) (*State, error) {
	guess := p.finer(p.guess, tolerance, false)
	first, failure := p.resolve(ctx, guess, tolerance, patient)
	if failure == nil && p.plausible(first) || fatal(ctx, failure) {
		return first, failure
	}
	// One that is not plausible stands unless time leads to a nearer one that is.
	later, outcome := p.evolve(ctx, tolerance, func(s *State) bool {
		return failure != nil && !p.adrift(s) || failure == nil && p.plausible(s) && p.gap(s.Field, guess, p.guessSizes).Final < p.gap(first.Field, guess, p.guessSizes).Final
	})
	switch {
	case later != nil:
		return later, nil
	case failure == nil || ctx.Err() != nil:
		return first, ctx.Err()
	}
	for i := 0; i < 3 && p.Size(guess) > 0; i++ {
		guess = transfer(guess, guess.Nodes, guess.Basis.Degree)
		floats.Scale(0.5, guess.Coefficients)
		lower, err := p.resolve(ctx, guess, tolerance, effort{50, 0, 1e-2})
		if err == nil || fatal(ctx, err) {
			return lower, err
		}
	}
	return first, fmt.Errorf("%w: %w%s", ErrNone, firstOf(failure), outcome)
}

// adrift reports whether Newton's method has run far along a family of states, as it does if the Jacobian is singular.
func (p *Problem) adrift(s *State) bool {
	size := slices.Max(p.guessSizes)
	if !p.Evolves() || size == 0 || p.gap(s.Field, p.guess, p.guessSizes).Final < size {
		return false
	}
	slowest, _ := s.system.slowestMode()
	return slowest < max(2*s.system.shift, 1e-8*p.slow) || p.Size(s.Field) > 1e12*size
}

// plausible reports whether a state is not adrift, and is positive where the guess is. One of
// another sign may lie beyond a pole, as that of u/(K + u).
func (p *Problem) plausible(s *State) bool {
	guessLow, guessHigh := extremes(p.guess)
	low, _ := extremes(s.Field)
	for k, high := range guessHigh {
		if p.Judged(k) && high > 0 && guessLow[k] > -1e-6*high && low[k] < -1e-6*high {
			return false
		}
	}
	return !p.adrift(s)
}

// evolve steps in time, and tries Newton's method ever more seldom, until that gives a state
// that will do. If none does, it says what became of the solution, as the end of a sentence.
func (p *Problem) evolve(ctx context.Context, tolerance float64, willDo func(*State) bool) (_ *State, outcome string) {
	const mostSteps = 1000
	if !p.Evolves() {
		return nil, ""
	}
	m, size := *p.model, slices.Max(p.scalesOf(p.guess))
	m.T1 = math.Inf(1)
	run, err := elements.New(&m, p.features, elements.Options{Degree: 6, Tolerance: 1e-4, Unmeasured: true, IgnoreNarrowing: true, MaxWork: ampleWork / 100, Interrupt: ctx.Err})
	for step, next := 1, 4; err == nil && step <= mostSteps && run.Now().Max < 1e12*size; step++ {
		_, err = run.Step(1)
		rests := (run.Now().T-m.T0)*p.slow > 1e6
		if err != nil || step < next && !rests {
			continue
		}
		next += next / 2
		state, missed := p.resolve(ctx, p.adopted(run.State(), p.degreeFor(tolerance)), tolerance, brief)
		if missed == nil && willDo(state) {
			return state, ""
		}
		if rests || fatal(ctx, missed) {
			break
		}
	}
	if run != nil && run.Now().Max > 10*size {
		return nil, ", and in time the solution grows until it cannot be followed"
	}
	return nil, ", nor from later states in time"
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
