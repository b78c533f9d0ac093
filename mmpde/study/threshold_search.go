package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/meshplot"
)

const (
	// mostTrials is the judge's budget: several full bisections.
	mostTrials = 400
	// Each search is this much tighter than the last. To confirm a bracket takes only two
	// runs, so a long stride is cheap, and makes agreement by luck unlikely.
	tightening = 30
)

// An outcome is how the run at one value ended.
type outcome struct {
	value    float64
	holds    bool
	margin   float64 // of When
	solution *mmpde.Solution
}

// A bracket is two runs at one tolerance.
type bracket struct{ low, high outcome }

func (b bracket) straddles() bool {
	return b.low.solution != nil && b.high.solution != nil && b.low.holds != b.high.holds
}

func (b bracket) width() float64  { return b.high.value - b.low.value }
func (b bracket) middle() float64 { return b.low.value + b.width()/2 }

// at returns the value at a share of the way across: by ratio, if the ends differ much in size.
func (b bracket) at(share float64) float64 {
	if ratio := b.high.value / b.low.value; num.Positive(ratio) && (ratio > 10 || ratio < 0.1) {
		return b.low.value * math.Pow(ratio, share)
	}
	return b.low.value + share*b.width()
}

// A bisection is a method for the judge. Its "run" is a whole search at one tolerance,
// which finds the threshold of the discrete problem.
type bisection struct {
	ThresholdSettings
	family Family

	guarded bool
	// tolerance is that of the present search, and loosest that of the first.
	tolerance, loosest float64
	last               bracket // the latest that straddled
	trials             []Trial
	failure            error // why the latest search stopped short, if it did
	refusal            error // of the problem at a bound
}

// climb searches until two tolerances agree. Every run near a threshold magnifies errors,
// and the elements' guard against that may cost ten times as much. So only the ends of the
// answer's error bar are solved with it, unless they contradict the search.
func (b *bisection) climb(ctx context.Context) (bracket, ladder.Verdict) {
	if b.When != "" {
		if err := cmp.Or(b.checkMargin(ctx, b.From), b.checkMargin(ctx, b.To)); err != nil {
			return bracket{}, ladder.Verdict{Error: ladder.Unknown, Failure: err}
		}
	}
	goal := ladder.Goal{Accuracy: b.Accuracy, Work: mostTrials, Progress: b.Progress}
	best, verdict := ladder.Climb(ctx, b, goal)
	if verdict.Finding == ladder.Cancelled || b.refusal != nil {
		return best, verdict
	}
	b.guarded, b.tolerance = true, b.loosest
	if bar := verdict.Error.Final; num.Finite(bar) {
		ends, err := b.tryBoth(ctx, max(best.middle()-bar, b.From), min(best.middle()+bar, b.To))
		if err == nil && ends.low.holds == best.low.holds && ends.high.holds == best.high.holds {
			return best, verdict
		}
	}
	b.tolerance = 0
	return ladder.Climb(ctx, b, goal)
}

// checkMargin objects to a condition that noise decides even at a bound, as u > 0 is where
// u has decayed. Its margin may agree between two runs in sign by chance, but not in size.
func (b *bisection) checkMargin(ctx context.Context, bound float64) error {
	probe, previous := *b, math.NaN()
	for _, tolerance := range []float64{1e-5, 1e-7, 1e-9} {
		probe.tolerance = tolerance
		o, err := probe.solve(ctx, bound)
		// Whatever else is amiss, the search will meet it.
		if err != nil || singular(o.solution) || overflowed(o.solution) || math.Abs(o.margin-previous) <= math.Abs(o.margin)/2 {
			return nil
		}
		previous = o.margin
	}
	return fmt.Errorf("at %s = %g, whether %s lies within the solver's error, since the sides differ by only %.2g; "+
		"move that bound, or compare with a level that the solution does not tend to", b.Vary, bound, b.When, math.Abs(previous))
}

// Run implements ladder.Method.
func (b *bisection) Run(ctx context.Context, request ladder.Request) ladder.Rung[bracket] {
	const loosest, tightestFirst, tightest = 1e-5, 1e-12, 1e-14
	if b.tolerance == 0 {
		b.tolerance = min(max(request.Tolerance/10, tightestFirst), loosest)
		b.loosest = b.tolerance
	} else {
		b.tolerance /= tightening
	}
	if b.tolerance < tightest {
		return ladder.Rung[bracket]{Run: b.last, Err: mmpde.ErrAccuracy, Empty: true, Hopeless: true}
	}
	before := len(b.trials)
	found, err := b.enclose(ctx)
	if err == nil {
		found, b.failure = b.narrow(ctx, found, request.Progress)
		b.last, err = found, ctx.Err()
	} else {
		b.failure = err
	}
	return ladder.Rung[bracket]{
		Run: found, Tolerance: b.tolerance, Work: float64(len(b.trials) - before),
		Err: err, Empty: found.low.solution == nil, Hopeless: b.refusal != nil,
		Floor: b.gap(found.width(), found.middle()),
	}
}

// Gap implements ladder.Method.
func (b *bisection) Gap(fine, coarse bracket) ladder.Gap {
	if fine.high.holds != coarse.high.holds {
		return ladder.Unknown
	}
	return b.gap(math.Abs(fine.middle()-coarse.middle()), fine.middle())
}

// gap relates a distance to the value. Nothing is small beside a value of 0, so there
// it is related to the bounds.
func (b *bisection) gap(distance, value float64) ladder.Gap {
	scale := math.Abs(value)
	if scale <= 2*distance && b.From <= 0 && b.To >= 0 {
		scale = b.To - b.From
	}
	return ladder.Gap{Final: distance, Relative: distance / scale, Shifted: distance / scale, T: math.NaN()}
}

// enclose solves at the ends of the last bracket, or at first at the bounds. If the
// outcomes no longer differ, it strides outwards until they do.
func (b *bisection) enclose(ctx context.Context) (found bracket, err error) {
	from, to := b.From, b.To
	if b.last.straddles() {
		from, to = b.last.low.value, b.last.high.value
	}
	found, err = b.tryBoth(ctx, from, to)
	for stride := 2 * (to - from); err == nil && !found.straddles(); stride *= 8 {
		switch liesBelow := found.low.holds == b.last.high.holds; {
		case liesBelow && found.low.value > b.From:
			found.high = found.low
			found.low, err = b.try(ctx, max(found.low.value-stride, b.From))
		case !liesBelow && found.high.value < b.To:
			found.low = found.high
			found.high, err = b.try(ctx, min(found.high.value+stride, b.To))
		default:
			err = fmt.Errorf("%w, %s = %g and %g: %s", ErrSameOutcome, b.Vary, b.From, b.To, b.describe(found.low.holds))
		}
	}
	return found, err
}

// narrow bisects until the bracket is within half the accuracy, or holds only runs that fail.
func (b *bisection) narrow(ctx context.Context, found bracket, progress func(float64)) (bracket, error) {
	first := found.width()
	for {
		goal := max(b.Accuracy/2, 4*num.Epsilon) * math.Abs(found.middle())
		if found.low.value <= 0 && found.high.value >= 0 {
			goal = num.Epsilon * (b.To - b.From)
		}
		if found.width() <= goal {
			return found, nil
		}
		if progress != nil {
			progress(math.Log(first/found.width()) / math.Log(first/goal))
		}
		var next outcome
		var err error
		for _, share := range []float64{0.5, 0.2, 0.8} {
			if next, err = b.try(ctx, found.at(share)); err == nil {
				break
			}
		}
		switch {
		case err != nil:
			return found, err
		case next.holds == found.low.holds:
			found.low = next
		default:
			found.high = next
		}
	}
}

// try makes one run.
func (b *bisection) try(ctx context.Context, value float64) (outcome, error) {
	o, err := b.solve(ctx, value)
	return o, b.record(value, o, err)
}

func (b *bisection) tryBoth(ctx context.Context, from, to float64) (bracket, error) {
	ends, errs := mmpde.Sweep(ctx, []float64{from, to}, func(value float64) (outcome, error) { return b.solve(ctx, value) })
	return bracket{ends[0], ends[1]}, cmp.Or(b.record(from, ends[0], errs[0]), b.record(to, ends[1], errs[1]))
}

// record lists a run among the trials, or says where it failed.
func (b *bisection) record(value float64, o outcome, err error) error {
	if err == nil {
		b.trials = append(b.trials, Trial{Value: value, Tolerance: b.tolerance, Holds: o.holds})
		return nil
	}
	err = fmt.Errorf("at %s = %.10g: %w", b.Vary, value, err)
	if isBadInput(err) && (value == b.From || value == b.To) {
		b.refusal = err
	}
	return err
}

func (b *bisection) solve(ctx context.Context, value float64) (o outcome, err error) {
	defer catch(&err)
	m, err := b.family.member(Values{b.Vary: value})
	if err != nil {
		return o, err
	}
	elements := mmpde.Elements{Tolerance: b.tolerance, Singular: b.When == "" && b.Holds == nil, Unguarded: !b.guarded}
	sol, err := solveOnce(ctx, m.problem, mmpde.Settings{Elements: &elements, MaxFrames: 64})
	if err != nil && !singular(sol) && !overflowed(sol) {
		return o, err
	}
	o = outcome{value: value, holds: singular(sol) || overflowed(sol), solution: sol}
	switch {
	case b.Holds != nil:
		o.holds = b.Holds(sol)
	case b.When != "":
		condition, err := m.model.Condition(b.When)
		if err != nil {
			return outcome{}, err
		}
		if o.margin, err = condition(sol.Last()); err != nil {
			return outcome{}, err
		}
		o.holds = o.margin > 0
	}
	return o, nil
}

func singular(sol *mmpde.Solution) bool {
	return sol != nil && (sol.Status == mmpde.BlewUp || sol.Status == mmpde.Vanished)
}

// overflowed reports growth without bound that takes an infinite time, as exponential growth does.
func overflowed(sol *mmpde.Solution) bool {
	const huge = 1e100
	return sol != nil && sol.Status == mmpde.Failed && len(sol.Frames) > 0 && sol.Last().Max > huge*max(sol.Frames[0].Max, 1)
}

// partingFigure draws max |u| for two runs, over the time in which it changes. A run
// that settles goes on for a million times as long.
func partingFigure(below, above *mmpde.Solution) *plot.Plot {
	options := meshplot.Options{meshplot.Labels("t", "max |u|")}
	sides := []string{"below", "above"}
	start, end, highest := math.Inf(1), math.Inf(-1), 0.0
	for i, sol := range []*mmpde.Solution{below, above} {
		if sol == nil {
			continue
		}
		if len(sol.History) == 0 { // It is a boundary value problem's.
			options = append(options, meshplot.Labels(cmp.Or(sol.Coordinate, "x"), sol.Names[0]), meshplot.Line(sides[i], sol.Last().X, sol.Last().U[0]))
			continue
		}
		t, height := []float64{sol.Frames[0].T}, []float64{sol.Frames[0].Max}
		for _, step := range sol.History {
			t, height = append(t, step.T), append(height, step.Max)
		}
		last, top := len(t)-1, slices.Max(height)
		for sol.Status == mmpde.NoBlowup && last > 1 && math.Abs(height[last-1]-sol.Last().Max) < top/1000 {
			last--
		}
		if singular(sol) || overflowed(sol) {
			top = height[0]
		}
		start, end, highest = min(start, t[0]), max(end, t[last]), max(highest, top)
		options = append(options, meshplot.Line(sides[i], t, height))
	}
	if end > start {
		options = append(options, meshplot.XRange(start, end))
	}
	if highest > 0 && max(below.Last().Max, above.Last().Max) > 3*highest {
		options = append(options, meshplot.YRange(0, 3*highest))
	}
	return meshplot.Plot(options)
}
