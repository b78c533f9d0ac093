package mmpde

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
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

// A refinery is the paper's method as a ladder.Method, on ever finer meshes.
type refinery struct {
	*job
	problem  Problem
	next     Settings
	answered int // the runs that ended well
	work     Stats
}

// A refined is one of its runs.
type refined struct {
	*Solution
	err error
}

// refineToAccuracy is SolveToAccuracy by the paper's method.
func (j *job) refineToAccuracy(ctx context.Context, p Problem, accuracy float64) (*Solution, error) {
	r := &refinery{job: j, problem: p, next: j.given}
	r.begin(accuracy)
	best, verdict := ladder.Climb(ctx, r, ladder.Goal{Accuracy: accuracy, Work: workBudget})
	if best.Solution == nil {
		return nil, best.err
	}
	best.Estimate.Error, best.Estimate.Work = verdict.Error.Final, r.work
	best.barsAt = make(map[float64][]float64)
	for _, f := range best.Snapshots {
		if _, named := slices.BinarySearch(j.settings.Times, f.T); named {
			best.barsAt[f.T] = slices.Repeat([]float64{verdict.Error.Relative * max(f.Max, best.Last().Max)}, len(f.U))
		}
	}
	return best.Solution, best.pronounce(verdict, best.err, true)
}

// begin sets up a first run that is meant to miss the accuracy by a factor of ten.
func (r *refinery) begin(accuracy float64) {
	s, aim := &r.next, min(max(accuracy, 1e-11), 1e-3)
	s.Progress, s.Check = nil, false
	if s.Order == 0 && len(r.features.Interfaces) == 0 {
		s.Order = 6
	}
	s.N, s.RelTol = 2*int(max(8*math.Pow(aim, -1.0/12), 24)), aim/5
	if r.model.Endless() {
		if s.Tau == nil {
			s.Tau = AutoTau{Fraction: 0.01} // A peak that stays in place can be followed lazily.
		}
		s.stopFraction = min(max(accuracy, 1e-13), run.SmallTimeLeft)
		if s.Monitor != nil && s.Monitor.derivatives() == 0 {
			s.Background = cmp.Or(s.Background, 1)
		}
	}
	if r.model.Dispersive() && s.Monitor == nil && s.Equation == 0 {
		s.Equation = FixedMesh // High orders need a smoother mesh here than the default's.
	}
}

// Run refines by a fixed ratio whatever is requested, since its error in x has no tolerance.
func (r *refinery) Run(ctx context.Context, request ladder.Request) ladder.Rung[refined] {
	s, stepCost := &r.next, float64(r.next.N)
	if s.suitRadau(r.model) {
		stepCost *= 50
	}
	s.MaxSteps = min(cmp.Or(r.given.MaxSteps, math.MaxInt), 1+int(request.Work/stepCost), 50_000)
	sol, err := Solve(ctx, r.problem, s)
	rung := ladder.Rung[refined]{Run: refined{sol, err}, Tolerance: 1, Err: err, Empty: sol == nil, Hopeless: sol == nil, BestGain: bestGain}
	if sol == nil {
		return rung
	}
	r.work.add(sol.Stats)
	rung.Work, rung.Hopeless = float64(sol.Stats.Steps)*stepCost, errors.Is(err, ErrBlowup) || r.answered > 0 && errors.Is(err, integrator.ErrMaxSteps)
	if err == nil {
		r.answered++
		rung.Floor = r.floor(sol)
		r.fixTau(sol.History)
	} else if r.answered < 2 && r.given.Order == 0 && !r.model.Endless() {
		s.Order = 2 // Rough data upset wide differences, and gain nothing from them.
	}
	s.N, s.RelTol = 2*int(refinement*float64(s.N)/2), max(s.RelTol/6, minRelTol)
	if size := sol.Last().Max; sol.Status == Finished && size < sol.Frames[0].Max/10 {
		s.AbsTol = s.RelTol / 10 * max(size, num.Epsilon*sol.Frames[0].Max)
	}
	if s.N > maxRefinedCells {
		rung.Work = request.Work
	}
	return rung
}

// floor covers what the runs share: steps that err by a hundred times their tolerance,
// round-off, and the extrapolation over the time left. Two runs may agree by the luck
// of where their nodes lie, so it takes three.
func (r *refinery) floor(sol *Solution) ladder.Gap {
	if r.answered < 3 {
		return ladder.Unknown
	}
	size := r.size(sol)
	floor := max(200*r.next.RelTol, 2e-13) * size
	if r.timed(sol) {
		floor += num.Epsilon*math.Abs(sol.Blowup.T) + 0.03*sol.Last().TimeLeft
	}
	return ladder.Gap{Final: floor, Relative: floor / size, Shifted: floor / size}
}

func (r *refinery) timed(sol *Solution) bool { return r.model.Endless() && sol.Blowup != nil }

// size is what the accuracy is relative to.
func (r *refinery) size(sol *Solution) float64 {
	switch {
	case r.timed(sol):
		return sol.Last().T - r.model.T0
	case sol.Status == NoBlowup:
		return max(sol.Last().Max, sol.Frames[0].Max, math.SmallestNonzeroFloat64)
	}
	return max(sol.Last().Max, math.SmallestNonzeroFloat64)
}

// Gap compares the times of a singularity, or else the last states and the snapshots.
func (r *refinery) Gap(fine, coarse refined) ladder.Gap {
	if fine.Status != coarse.Status || r.timed(fine.Solution) != r.timed(coarse.Solution) {
		return ladder.Unknown
	}
	distance := func(f, c Frame) (largest float64) {
		for k, values := range f.U {
			if f.T == r.model.T0 && slices.Contains(r.model.Prescribed(), k) {
				continue
			}
			for i, u := range values {
				largest = max(largest, math.Abs(u-c.valueNear(k, f.Offset[i]+(f.Origin-c.Origin))))
			}
		}
		return 1.5 * largest // An error may rest for a refinement or two, as the nodes near its peak shift.
	}
	g, size := ladder.Gap{Final: distance(fine.Last(), coarse.Last()), T: math.NaN()}, r.size(fine.Solution)
	if r.timed(fine.Solution) {
		g.Final = math.Abs(coarse.Blowup.T - fine.Blowup.T)
	}
	g.Relative = g.Final / size
	for i, f := range fine.Snapshots[:min(len(fine.Snapshots), len(coarse.Snapshots))] {
		if miss := distance(f, coarse.Snapshots[i]) / max(f.Max, fine.Last().Max); slices.Contains(r.settings.Times, f.T) && miss > g.Relative {
			g.Relative, g.T = miss, f.T
		}
	}
	g.Shifted = g.Relative
	return g
}

// fixTau replaces the automatic τ, which is not smooth enough for tight tolerances
// and would give each run a different mesh, by one from its low end.
func (r *refinery) fixTau(history []Step) {
	s := &r.next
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
	slices.Sort(taus)
	if len(taus) > 0 {
		s.Tau = ConstantTau(taus[len(taus)/4])
	}
}
