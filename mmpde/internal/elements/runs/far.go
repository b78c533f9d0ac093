package runs

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/survey"
)

// truncated returns the job on a window that is at least as wide as its options ask, and as its data need.
func (j Job) truncated(ctx context.Context) Job {
	far := j.Model.Far
	if far == nil || j.Options.From != nil {
		return j
	}
	// No two runs share a cut, so that comparing them measures its effect too.
	const further = 1.25
	for side, reach := range far.Reach(j.Options.Tolerance * cmp.Or(j.Options.TailFloor, 1)) {
		j.Options.Reach[side] = max(further*j.Options.Reach[side], min(reach, widest*far.Core))
	}
	return j.onWindow(ctx)
}

// onWindow returns the job on the window that its options name, if its interval is unbounded.
func (j Job) onWindow(ctx context.Context) Job {
	if j.Model.Far == nil {
		return j
	}
	j.Model = j.Model.Truncated(j.Options.Reach)
	j.Features = survey.Widen(ctx, j.Model, j.Features)
	j.Plan.Jumps = j.Features.Jumps
	return j
}

// widest is the greatest window, in lengths of the first. Beyond it, x could not tell the details apart.
const widest = 1e12

// widened returns the options with a wider window, if the run has outgrown its own.
func (j Job) widened(r *Run) (next elements.Options, again bool) {
	var escape elements.Escape
	if !errors.As(r.Err, &escape) {
		return next, false
	}
	factor := 4.0
	if len(r.Frames) > 1 && !j.Model.Endless() { // What diffuses goes on spreading as √t.
		factor = min(max(math.Sqrt((j.Model.T1-j.Model.T0)/(r.Last().T-j.Model.T0)), factor), 64)
	}
	next = j.Options
	next.Reach = r.Options.Reach
	for side, escaped := range escape.Sides {
		if escaped {
			next.Reach[side] *= factor
		}
	}
	return next, escape.Sides != [2]bool{} && max(next.Reach[0], next.Reach[1]) <= widest*j.Model.Far.Core
}
