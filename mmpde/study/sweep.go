package study

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// An Axis is a parameter, with the values that a sweep gives it.
type Axis struct {
	Name   string
	Values []float64
}

// SweepSettings say which runs a sweep makes, and what becomes of them.
type SweepSettings struct {
	// Vary gives every combination of its values, the last axis running fastest.
	// There may be a million.
	Vary []Axis
	// Accuracy is that of [mmpde.SolveToAccuracy]. Zero leaves each run to [mmpde.Solve].
	Accuracy float64
	// Settings are those of each run. MaxFrames defaults to 2 here.
	Settings *mmpde.Settings
	// Measure gives Run.Value, and may be called from several goroutines at once. The default
	// is the time of the singularity if there is one, and otherwise max |u| at the end.
	Measure func(*mmpde.Solution) float64
	// Part and Parts ask for every Parts-th run, from the one whose number is Part.
	Part, Parts int
	// Skip says of a run's number that it is not wanted, as when it was made before.
	Skip func(number int) bool
	// Each is given the runs in order, one at a time, with their solutions, which are nil
	// where there is none. The result then keeps no runs, so that memory does not grow.
	// An error ends the sweep.
	Each func(Run, *mmpde.Solution) error
	// Progress is told, now and then, the fraction that is done.
	Progress func(fraction float64)
}

// A Run is one solve of a sweep.
type Run struct {
	// Number counts from 1, over the whole sweep.
	Number     int
	Parameters Values
	Status     mmpde.Status
	// Value is what was measured. It is NaN if the run gave no answer.
	Value    float64
	Warnings []string
	// Err is what the solver returned, or why it could not start.
	Err error
}

// A SweepResult is the runs of a sweep, in order.
type SweepResult struct {
	Vary []Axis
	Runs []Run
	// Label names Run.Value in the figure. Empty means the default measure.
	Label string
}

const mostRuns = 1_000_000

// Sweep solves for every combination of values, on all cores. The runs, and their order, do
// not depend on the number of cores. One that fails is a run like any other.
//
// If ctx ends, the runs that have finished are delivered, and its error is returned.
// Only bad input gives a nil result.
func Sweep(ctx context.Context, f Family, s SweepSettings) (*SweepResult, error) {
	total, err := s.Count(f)
	if err != nil {
		return nil, err
	}
	r := &SweepResult{Vary: slices.Clone(s.Vary)}
	if s.Measure != nil {
		r.Label = "value"
	}
	if s.Each == nil {
		s.Each = func(run Run, _ *mmpde.Solution) error {
			r.Runs = append(r.Runs, run)
			return nil
		}
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	// Each run has a channel for its answer, and those wait in line. The line's length
	// bounds the memory, and says how far the rest may get ahead of a slow run.
	workers := runtime.GOMAXPROCS(0)
	line, tasks := make(chan chan solved, 64*workers), make(chan func(), workers)
	var running sync.WaitGroup
	for range workers {
		running.Add(1)
		go func() {
			defer running.Done()
			for task := range tasks {
				task()
			}
		}()
	}
	go func() {
		defer close(line)
		defer close(tasks)
		for number := max(s.Part, 1); number <= total && ctx.Err() == nil; number += min(max(s.Parts, 1), total) {
			if s.Skip != nil && s.Skip(number) {
				continue
			}
			answer := make(chan solved, 1)
			line <- answer
			select {
			case tasks <- func() { answer <- s.solve(ctx, f, number) }:
			case <-ctx.Done():
			}
		}
	}()
	for answer := range line {
		next := receive(ctx, answer)
		if err != nil || next.Status == mmpde.Cancelled {
			continue
		}
		if err = s.Each(next.Run, next.solution); err != nil {
			stop()
		}
		if s.Progress != nil {
			s.Progress(float64(next.Number) / float64(total))
		}
	}
	running.Wait()
	return r, cmp.Or(err, ctx.Err())
}

// receive waits for a run, unless ctx ends: one that is slow to stop must not hold up those that are done.
func receive(ctx context.Context, answer <-chan solved) solved {
	select {
	case next := <-answer:
		return next
	case <-ctx.Done():
	}
	if len(answer) > 0 {
		return <-answer
	}
	return solved{Run: Run{Status: mmpde.Cancelled}}
}

// Count returns the number of runs in the whole sweep, or why it would be refused.
func (s SweepSettings) Count(f Family) (int, error) {
	total, names := 1.0, []string(nil)
	for _, axis := range s.Vary {
		if len(axis.Values) == 0 || slices.ContainsFunc(axis.Values, func(v float64) bool { return !num.Finite(v) }) {
			return 0, refuse(axis.Name, "needs at least one value, and finite ones")
		}
		total, names = total*float64(len(axis.Values)), append(names, axis.Name)
	}
	switch {
	case len(s.Vary) == 0:
		return 0, refuse("a sweep", "needs a parameter to vary")
	case total > mostRuns:
		return 0, refuse("a sweep", "may have a million runs, not %.15g", total)
	case (s.Part != 0 || s.Parts != 0) && (s.Part < 1 || s.Part > s.Parts):
		return 0, refuse("the part", "must be K of N, with K from 1 to N, not %d of %d", s.Part, s.Parts)
	case s.Accuracy != 0:
		return int(total), cmp.Or(f.check(names...), checkShare("the accuracy", s.Accuracy))
	}
	return int(total), f.check(names...)
}

// Parameters returns the values in the run of a given number.
func (s SweepSettings) Parameters(number int) Values {
	values, index := Values{}, max(number-1, 0)
	for _, axis := range slices.Backward(s.Vary) {
		if n := len(axis.Values); n > 0 {
			values[axis.Name], index = axis.Values[index%n], index/n
		}
	}
	return values
}

type solved struct {
	Run
	solution *mmpde.Solution
}

func (s SweepSettings) solve(ctx context.Context, f Family, number int) (r solved) {
	r.Run = Run{Number: number, Parameters: s.Parameters(number), Status: mmpde.Failed, Value: math.NaN()}
	defer func() {
		if r.Err != nil && ctx.Err() != nil {
			r.Status = mmpde.Cancelled // It may hold an earlier rung's answer, with a status of its own.
		}
	}()
	defer catch(&r.Err)
	var problem mmpde.Problem
	problem, r.Err = f.Problem(r.Parameters)
	if r.Err = cmp.Or(r.Err, ctx.Err()); r.Err != nil {
		return r
	}
	settings := *cmp.Or(s.Settings, new(mmpde.Settings))
	settings.MaxFrames, settings.Progress = cmp.Or(settings.MaxFrames, 2), nil
	if s.Accuracy == 0 {
		r.solution, r.Err = mmpde.Solve(ctx, problem, &settings)
	} else {
		r.solution, _, r.Err = mmpde.SolveToAccuracy(ctx, problem, s.Accuracy, &settings)
	}
	if r.solution == nil {
		return r
	}
	r.Status, r.Warnings = r.solution.Status, addWarnings(nil, r.solution)
	switch sol := r.solution; {
	case r.Err != nil && !singular(sol):
	case s.Measure != nil:
		r.Value = s.Measure(sol)
	case singular(sol) && sol.Blowup != nil:
		r.Value = sol.Blowup.T
	case singular(sol):
		r.Value = sol.Last().T
	case sol.Status == mmpde.NoBlowup && sol.Last().Max < sol.Estimate.Error:
		r.Value = 0 // What is left is noise.
	default:
		r.Value = sol.Last().Max
	}
	return r
}
