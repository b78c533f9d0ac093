package mmpde

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// An Estimate is the error of SolveToAccuracy's answer, and how it was reached.
type Estimate struct {
	// Error is absolute: of t* for a blow-up, and otherwise the largest error of
	// u at the final time. It is +Inf if the runs did not converge.
	Error float64
	// N, Order and RelTol are the settings of the run that is returned.
	N, Order int
	RelTol   float64
	// Work is that of all the runs together, initial meshes included.
	Work Stats
}

// SolveToAccuracy solves a problem to a relative accuracy, and estimates the
// error. If T1 is +Inf the answer is the blow-up time, Solution.Blowup.T, and the
// accuracy is relative to t* − T0. Otherwise it is the last frame, and the
// accuracy is relative to that frame's Max.
//
// It chooses N, RelTol and AbsTol, which must be zero in s, and any of the other
// settings that are zero. It refines mesh and tolerance together, and compares at
// least three runs. The estimate is about the error of the last run but one, so
// it usually exceeds the true error several times over. It is not a proof.
//
// If the accuracy is out of reach, it returns its best solution and estimate with
// an error that wraps [ErrAccuracy].
func SolveToAccuracy(ctx context.Context, p Problem, accuracy float64, s *Settings) (*Solution, Estimate, error) {
	l, err := newLadder(p, accuracy, s)
	if err != nil {
		return nil, Estimate{}, err
	}
	began := time.Now()
	err = l.climb(ctx)
	l.estimate.Work, l.estimate.Work.Elapsed = l.work, time.Since(began)
	return l.best, l.estimate, err
}

const (
	refinement = 1.5 // of N from one run to the next
	// bestGain is the most by which a refinement is believed to cut the error.
	bestGain       = 10
	maxLadderCells = 10_000
	// workBudget, in steps times nodes, keeps a hopeless search to some seconds.
	workBudget = 4e7
)

// A ladder is a sequence of ever finer runs.
type ladder struct {
	problem  Problem
	model    *model.Model
	accuracy float64
	settings Settings
	// choseOrder says that the order is the ladder's own, and may be lowered.
	choseOrder bool

	previous   *Solution
	difference float64 // between previous and the run before it
	best       *Solution
	estimate   Estimate
	work       Stats
	spent      float64
}

func newLadder(p Problem, accuracy float64, s *Settings) (l *ladder, err error) {
	defer refusePanic(&err)
	var from *Frame
	if s != nil {
		from = s.From
	}
	m, err := modelOf(p, from)
	if err != nil {
		return nil, err
	}
	l = &ladder{problem: p, model: m, accuracy: accuracy, difference: math.Inf(1), estimate: Estimate{Error: math.Inf(1)}}
	if s != nil {
		l.settings = *s
	}
	s = &l.settings
	switch {
	case !(accuracy > 0 && accuracy < 1):
		return nil, refuse("the accuracy", "must be above 0 and below 1, not %g", accuracy)
	case s.N != 0 || s.RelTol != 0 || s.AbsTol != 0 || s.PlainArithmetic:
		return nil, refuse("Settings.N", "RelTol, AbsTol and PlainArithmetic must be left to SolveToAccuracy")
	case s.Stop.set && !m.Endless() || slices.ContainsFunc(s.Events, func(e Event) bool { return e.Terminal }):
		return nil, refuse("Settings.Stop", "or a terminal event would end the run before the answer")
	}
	s.Progress = nil
	if s.Order == 0 && len(m.Interfaces) == 0 && len(m.FindInterfaces()) == 0 {
		s.Order, l.choseOrder = 6, true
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
	return l, nil
}

// climb refines until the estimate meets the accuracy, or hope is gone.
func (l *ladder) climb(ctx context.Context) error {
	const patience = 3 // runs in a row that bring no better estimate
	s, limit := &l.settings, cmp.Or(l.settings.MaxSteps, math.MaxInt)
	var cause error
	for run, idle := 0, 0; s.N <= maxLadderCells && l.spent < workBudget && idle < patience; run++ {
		s.MaxSteps = min(limit, 1+int((workBudget-l.spent)/float64(s.N)), 50_000)
		sol, err := Solve(ctx, l.problem, s)
		if sol == nil {
			return err
		}
		before := l.estimate.Error
		cause = l.takeIn(sol, err)
		switch {
		case sol.Status == Cancelled || errors.Is(err, ErrBlowup):
			return err
		case l.estimate.Error <= l.accuracy*l.size(l.best):
			return nil
		case cause != nil && math.IsInf(before, 1) && l.choseOrder && !l.model.Endless():
			// Rough data upset wide differences, and gain nothing from them.
			s.Order, l.choseOrder = 2, false
			l.previous, l.difference = nil, math.Inf(1)
		case l.estimate.Error < before || cause == nil && math.IsInf(before, 1):
			idle = 0
		default:
			idle++
		}
		if cause == nil {
			l.fixTau(sol.History)
		}
		l.refine(sol, run)
	}
	if cause == nil || l.previous != nil && errors.Is(cause, integrator.ErrMaxSteps) {
		cause = fmt.Errorf("the best estimate of the relative error is %.2g", l.estimate.Error/l.size(l.best))
	}
	return &Error{T: l.best.Last().T, Err: fmt.Errorf("%w: %w", ErrAccuracy, cause)}
}

// takeIn compares a run with those before it, and says why if it is of no use.
func (l *ladder) takeIn(sol *Solution, err error) error {
	l.work.Steps += sol.Stats.Steps
	l.work.Rejected += sol.Stats.Rejected
	l.work.Residuals += sol.Stats.Residuals
	l.work.Jacobians += sol.Stats.Jacobians
	l.spent += float64(sol.Stats.Steps) * float64(l.settings.N)
	if err == nil && l.model.Endless() && sol.Blowup == nil {
		err = errors.New("the solution does not blow up")
	}
	estimate, usable := math.Inf(1), err == nil
	if usable {
		difference := l.distance(l.previous, sol)
		estimate = l.margin()*remainingError(l.difference, difference) + l.unseenError(sol)
		// Steps err by up to a hundred times their tolerance, whatever the runs agree on.
		estimate = max(estimate, 200*l.settings.RelTol*l.size(sol))
		if l.previous != nil {
			// A finer run can show that the best estimate so far was a lucky one.
			l.estimate.Error = max(l.estimate.Error, 2*l.distance(l.best, sol))
		}
		l.previous, l.difference = sol, difference
	}
	if estimate <= l.estimate.Error && (usable || l.previous == nil) {
		l.best = sol
		l.estimate = Estimate{Error: estimate, N: l.settings.N, Order: cmp.Or(l.settings.Order, 2), RelTol: l.settings.RelTol}
	}
	return err
}

// margin allows for an error in u that rests for a refinement or two, as the
// nodes near its largest value shift.
func (l *ladder) margin() float64 {
	if l.model.Endless() {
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
func (l *ladder) distance(coarse, fine *Solution) float64 {
	if coarse == nil {
		return math.Inf(1)
	}
	if l.model.Endless() {
		return math.Abs(coarse.Blowup.T - fine.Blowup.T)
	}
	c, f, largest := coarse.Last(), fine.Last(), 0.0
	for k, values := range f.U {
		for i, u := range values {
			v, _ := c.interpolate(k, f.Offset[i]+(f.Origin-c.Origin))
			largest = max(largest, math.Abs(u-v))
		}
	}
	return largest
}

// unseenError covers what all the runs share: round-off, and the extrapolation
// over the time left.
func (l *ladder) unseenError(sol *Solution) float64 {
	const roundOff, extrapolation = 2e-13, 0.03
	if !l.model.Endless() {
		return roundOff * l.size(sol)
	}
	return roundOff*l.size(sol) + num.Epsilon*math.Abs(sol.Blowup.T) + extrapolation*sol.Last().TimeLeft
}

// size is what the accuracy is relative to.
func (l *ladder) size(sol *Solution) float64 {
	if l.model.Endless() {
		return sol.Last().T - l.model.T0
	}
	return sol.Last().Max
}

// refine sets up the run after sol.
func (l *ladder) refine(sol *Solution, run int) {
	s := &l.settings
	s.N = 2 * int(refinement*float64(s.N)/2)
	// Once the steps' error is well below the aim, it need only keep falling.
	gain := 3.0
	if run < 2 || l.model.Endless() && s.RelTol > 1e-12 {
		gain = bestGain
	}
	s.RelTol = max(s.RelTol/gain, minRelTol)
	if size := sol.Last().Max; sol.Status == Finished && size < sol.Frames[0].Max/10 {
		s.AbsTol = s.RelTol / 10 * max(size, num.Epsilon*sol.Frames[0].Max)
	}
}

// fixTau replaces the automatic τ, which is not smooth enough for tight tolerances
// and would give each run a different mesh, by one from its low end.
func (l *ladder) fixTau(history []Step) {
	s := &l.settings
	if _, auto := s.Tau.(AutoTau); !auto && s.Tau != nil || s.Equation == FixedMesh || s.Equation == MMPDE4 {
		return
	}
	var taus []float64
	for _, step := range history {
		// Rough data take most of their steps in the first instant, with a tiny τ.
		if l.model.Endless() || step.T > num.Between(l.model.T0, l.model.T1, 1, 1000) {
			taus = append(taus, step.Tau)
		}
	}
	if slices.Sort(taus); len(taus) > 0 {
		s.Tau = ConstantTau(taus[len(taus)/4])
	}
}
