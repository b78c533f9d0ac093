package steady

import (
	"context"
	"fmt"
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/survey"
)

// An unbounded interval is cut off where the state has levelled out. No two runs share
// a cut, so that comparing them measures its effect too.

// searchFar is search on a window that is wider than the last, and wide enough. It starts from
// a previous state, unless that is nil. The problem becomes that on the window.
func (p *Problem) searchFar(ctx context.Context, previous *piecewise.Field, tolerance float64) (*State, error) {
	const further, mostWindows = 2.2, 30
	far := p.model.Far
	reach := far.Reach(tolerance)
	if previous != nil {
		previous = p.finer(previous, tolerance, true)
	}
	for range mostWindows {
		reach = [2]float64{max(reach[0], further*(far.Centre-p.model.X0)), max(reach[1], further*(p.model.X1-far.Centre))}
		m := p.given.Truncated(reach)
		wider, err := New(m, survey.Widen(ctx, m, p.features))
		if err != nil {
			return &State{Field: p.guess}, err
		}
		wider.work = p.work
		*p = *wider
		if previous != nil {
			previous = wider.adopted(previous, previous.Basis.Degree)
		}
		state, err := wider.resolveOrSearch(ctx, previous, tolerance)
		if err != nil && previous != nil && !fatal(ctx, err) {
			break
		}
		if err != nil || p.levelsOut(state.Field, tolerance) {
			return state, err
		}
		previous = state.Field
	}
	return &State{Field: previous}, fmt.Errorf("%w: none levels out towards infinity; cut the interval off, and check that a longer one gives the same", ErrNone)
}

// levelsOut reports whether a state is constant over the outer half of each unbounded side.
func (p *Problem) levelsOut(f *piecewise.Field, tolerance float64) bool {
	const samples = 8
	far, spans := p.model.Far, p.spansOf(f)
	for side, end := range [...]float64{f.X0, f.X1} {
		for i := 0; far.Sides[side] && i < samples*f.Components; i++ {
			k, share := i%f.Components, float64(1+i/f.Components)/(2*samples)
			limit, _ := f.Eval(k, end)
			u, _ := f.Eval(k, end+share*(far.Centre-end))
			if p.Judged(k) && math.Abs(u-limit) > tolerance*spans[k] {
				return false
			}
		}
	}
	return true
}
