package mmpde

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

const (
	refinement = 1.5 // of N from one run to the next
	// bestGain is the most by which a refinement is believed to cut the error.
	bestGain        = 10
	maxRefinedCells = 10_000
	// workBudget, in steps times nodes, keeps a hopeless search to some seconds.
	workBudget = 4e7
)

// A refinery solves to an accuracy by the paper's method, on ever finer meshes. It
// compares at least three runs.
type refinery struct {
	problem  Problem
	model    *model.Model
	accuracy float64
	settings Settings
	// choseOrder says that the order is the refinery's own, and may be lowered.
	choseOrder bool

	previous   *Solution
	difference float64 // between previous and the run before it
	best       *Solution
	estimate   Estimate
	work       Stats
	spent      float64
}

// refineToAccuracy is SolveToAccuracy by the paper's method.
func (j *job) refineToAccuracy(ctx context.Context, p Problem, accuracy float64) (*Solution, error) {
	r := j.newRefinery(p, accuracy)
	err := r.climb(ctx)
	if r.best != nil {
		r.estimate.Work = r.work
		r.best.Estimate = r.estimate
	}
	return r.best, err
}

func (j *job) newRefinery(p Problem, accuracy float64) *refinery {
	m := j.model
	r := &refinery{problem: p, model: m, accuracy: accuracy, settings: j.given, difference: math.Inf(1), estimate: Estimate{Error: math.Inf(1)}}
	s := &r.settings
	s.Progress = nil
	if s.Order == 0 && len(j.features.Interfaces) == 0 {
		s.Order, r.choseOrder = 6, true
	}
	// The first run is meant to miss the accuracy by a factor of ten.
	aim := min(max(accuracy, 1e-11), 1e-3)
	s.N, s.RelTol = 2*int(max(8*math.Pow(aim, -1.0/12), 24)), aim/5
	if m.Endless() {
		if s.Tau == nil {
			s.Tau = AutoTau{Fraction: 0.01} // A peak that stays in place can be followed lazily.
		}
		s.depth = min(max(accuracy, 1e-13), run.SmallTimeLeft)
		if s.Monitor != nil && s.Monitor.derivatives() == 0 {
			s.Background = cmp.Or(s.Background, 1)
		}
	}
	if m.Dispersive() && s.Monitor == nil && s.Equation == 0 {
		s.Equation = FixedMesh // High orders need a smoother mesh here than the default's.
	}
	return r
}

// climb refines until the estimate meets the accuracy, or hope is gone.
func (r *refinery) climb(ctx context.Context) error {
	const patience = 3 // runs in a row that bring no better estimate
	s, limit := &r.settings, cmp.Or(r.settings.MaxSteps, math.MaxInt)
	var cause error
	for run, idle := 0, 0; s.N <= maxRefinedCells && r.spent < workBudget && idle < patience; run++ {
		s.MaxSteps = min(limit, 1+int((workBudget-r.spent)/r.stepCost()), 50_000)
		sol, err := Solve(ctx, r.problem, s)
		if sol == nil {
			return err
		}
		before := r.estimate.Error
		cause = r.takeIn(sol, err)
		switch {
		case sol.Status == Cancelled || errors.Is(err, ErrBlowup):
			return err
		case r.estimate.Error <= r.accuracy*r.size(r.best):
			return nil
		case cause != nil && math.IsInf(before, 1) && r.choseOrder && !r.model.Endless():
			// Rough data upset wide differences, and gain nothing from them.
			s.Order, r.choseOrder = 2, false
			r.previous, r.difference = nil, math.Inf(1)
		case r.estimate.Error < before || cause == nil && math.IsInf(before, 1):
			idle = 0
		default:
			idle++
		}
		if cause == nil {
			r.fixTau(sol.History)
		}
		r.refine(sol, run)
	}
	if cause == nil || r.previous != nil && errors.Is(cause, integrator.ErrMaxSteps) {
		cause = fmt.Errorf("the best estimate of the relative error is %.2g", r.estimate.Error/r.size(r.best))
	}
	return &Error{T: r.best.Last().T, Err: fmt.Errorf("%w: %w", ErrAccuracy, cause)}
}

// stepCost is what one step of the present run takes from the budget.
func (r *refinery) stepCost() float64 {
	const radau = 50 // steps of BDF
	if r.settings.suitRadau(r.model) {
		return radau * float64(r.settings.N)
	}
	return float64(r.settings.N)
}

// takeIn compares a run with those before it, and says why if it is of no use.
func (r *refinery) takeIn(sol *Solution, err error) error {
	r.work.add(sol.Stats)
	r.spent += float64(sol.Stats.Steps) * r.stepCost()
	if err == nil && r.model.Endless() && sol.Blowup == nil {
		err = errNoBlowup
	}
	estimate, usable := math.Inf(1), err == nil
	if usable {
		difference := r.distance(r.previous, sol)
		estimate = r.margin()*remainingError(r.difference, difference) + r.unseenError(sol)
		// Steps err by up to a hundred times their tolerance, whatever the runs agree on.
		estimate = max(estimate, 200*r.settings.RelTol*r.size(sol))
		if r.previous != nil {
			// A finer run can show that the best estimate so far was a lucky one.
			r.estimate.Error = max(r.estimate.Error, 2*r.distance(r.best, sol))
		}
		r.previous, r.difference = sol, difference
	}
	if estimate <= r.estimate.Error && (usable || r.previous == nil) {
		r.best = sol
		r.estimate = Estimate{Error: estimate, N: r.settings.N, Order: cmp.Or(r.settings.Order, 2), RelTol: r.settings.RelTol}
	}
	return err
}

// margin allows for an error in u that rests for a refinement or two, as the
// nodes near its largest value shift.
func (r *refinery) margin() float64 {
	if r.model.Endless() {
		return 1
	}
	return 3
}

// remainingError bounds the error of the last of three runs, from the
// differences between the first two and the last two.
func remainingError(earlier, later float64) float64 {
	if math.IsInf(earlier, 1) {
		return earlier
	}
	// A difference that fell more than it can have is luck, and is not believed.
	difference := max(later, earlier/bestGain)
	// Differences that fall slowly, by a factor g, have 1/(g − 1) still to come.
	const slowest = 1.15
	gain := slowest
	if earlier > slowest*difference {
		gain = earlier / difference
	}
	return difference * max(1, 1.5/(gain-1))
}

// distance returns the difference between the answers of two runs.
func (r *refinery) distance(coarse, fine *Solution) float64 {
	if coarse == nil {
		return math.Inf(1)
	}
	if r.model.Endless() {
		return math.Abs(coarse.Blowup.T - fine.Blowup.T)
	}
	c, f, largest := coarse.Last(), fine.Last(), 0.0
	for k, values := range f.U {
		for i, u := range values {
			v, _ := c.interpolate(k, c.onRing(f.Offset[i]+(f.Origin-c.Origin)))
			largest = max(largest, math.Abs(u-v))
		}
	}
	return largest
}

// unseenError covers what all the runs share: round-off, and the extrapolation
// over the time left.
func (r *refinery) unseenError(sol *Solution) float64 {
	const roundOff, extrapolation = 2e-13, 0.03
	if !r.model.Endless() {
		return roundOff * r.size(sol)
	}
	return roundOff*r.size(sol) + num.Epsilon*math.Abs(sol.Blowup.T) + extrapolation*sol.Last().TimeLeft
}

// size is what the accuracy is relative to.
func (r *refinery) size(sol *Solution) float64 {
	if r.model.Endless() {
		return sol.Last().T - r.model.T0
	}
	return sol.Last().Max
}

// refine sets up the run after sol.
func (r *refinery) refine(sol *Solution, run int) {
	s := &r.settings
	s.N = 2 * int(refinement*float64(s.N)/2)
	// Once the steps' error is well below the aim, it need only keep falling.
	gain := 3.0
	if run < 2 || r.model.Endless() && s.RelTol > 1e-12 {
		gain = bestGain
	}
	s.RelTol = max(s.RelTol/gain, minRelTol)
	if size := sol.Last().Max; sol.Status == Finished && size < sol.Frames[0].Max/10 {
		s.AbsTol = s.RelTol / 10 * max(size, num.Epsilon*sol.Frames[0].Max)
	}
}

// fixTau replaces the automatic τ, which is not smooth enough for tight tolerances
// and would give each run a different mesh, by one from its low end.
func (r *refinery) fixTau(history []Step) {
	s := &r.settings
	if _, auto := s.Tau.(AutoTau); !auto && s.Tau != nil || s.Equation == FixedMesh || s.Equation == MMPDE4 {
		return
	}
	var taus []float64
	for _, step := range history {
		// Rough data take most of their steps in the first instant, with a tiny τ.
		if r.model.Endless() || step.T > num.Between(r.model.T0, r.model.T1, 1, 1000) {
			taus = append(taus, step.Tau)
		}
	}
	if slices.Sort(taus); len(taus) > 0 {
		s.Tau = ConstantTau(taus[len(taus)/4])
	}
}
