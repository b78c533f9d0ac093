package mmpde

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/movingmesh/movingmesh/mmpde/internal/bridge"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady"
)

// ErrNoSteadyState means that no steady state, or no solution of a boundary value problem,
// was found near the initial values. The Solution holds the last iterate.
var ErrNoSteadyState = steady.ErrNone

func init() {
	bridge.Model = func(problem any) (*model.Model, error) {
		p, _ := problem.(Problem)
		return modelOf(p, nil)
	}
	bridge.SolveSteady = func(ctx context.Context, problem any, accuracy float64) (_ *bridge.Steady, err error) {
		defer refusePanic(&err)
		p, _ := problem.(Problem)
		j, err := newJob(ctx, p, nil)
		if err != nil {
			return nil, err
		}
		return j.solveSteady(ctx, accuracy)
	}
}

// lendTime fills in what a boundary value problem may leave out.
func lendTime(m *model.Model) {
	m.T1 = math.Inf(1)
	if m.Initial == nil && m.Exact == nil {
		m.Initial = func([]float64, float64) {}
	}
}

// solveTimeless solves a boundary value problem. An accuracy of 0 names none.
func (j *job) solveTimeless(ctx context.Context, accuracy float64) (*Solution, error) {
	if s := j.given; s.namesPaper() || s.N != 0 || s.Elements != nil {
		return nil, &InputError{Field: "a boundary value problem", Reason: "chooses its own mesh and method", unsupported: true}
	} else if s.Stop.set || len(s.Events)+len(s.Levels) > 0 {
		return nil, refuse("a boundary value problem", "has no time, so it takes no Stop, Events or Levels")
	}
	found, err := j.solveSteady(ctx, accuracy)
	if found == nil {
		return nil, err
	}
	if err == nil && j.settings.Progress != nil {
		j.settings.Progress(1)
	}
	return found.Solution.(*Solution), err
}

// solveSteady finds the steady state near the initial values, and makes it a solution of one frame.
func (j *job) solveSteady(ctx context.Context, accuracy float64) (*bridge.Steady, error) {
	began := time.Now()
	problem, err := steady.New(j.model, j.features)
	if err != nil {
		return nil, public(err)
	}
	state, verdict := problem.Solve(ctx, cmp.Or(accuracy, steady.DefaultAccuracy))
	frame := j.frameAtRest(j.model, state.Field)
	sol := frame.job.emptySolution(Finished)
	sol.Frames, sol.Choices, sol.Stats = []Frame{frame}, nil, statsOf(problem.Stats())
	sol.resume = func(context.Context, Frame, []float64) ([]Frame, error) { return sol.Frames, nil }
	sol.Stats.Elapsed = time.Since(began)
	sol.Estimate.Error, sol.Estimate.Work = verdict.Error.Final, sol.Stats
	found := &bridge.Steady{Solution: sol, Problem: problem, State: state, Frame: func(m *model.Model, f *piecewise.Field) any { return j.frameAtRest(m, f) }}
	switch {
	case verdict.Finding == ladder.Cancelled:
		sol.Status = Cancelled
		return found, ctx.Err()
	case verdict.Failure != nil:
		sol.Status = Failed
		return found, verdict.Failure
	case state.Doubt != nil:
		sol.Warnings = warningsOf(*state.Doubt)
	}
	for _, scale := range state.Field.Scales {
		sol.ErrorBars = append(sol.ErrorBars, verdict.Error.Relative*scale)
	}
	for k := range sol.ErrorBars {
		if problem.Judged(k) {
			sol.ErrorBars[k] = min(sol.ErrorBars[k], verdict.Error.Final)
		}
	}
	sol.Estimate.Amplification = state.Amplification()
	return found, errors.Unwrap(sol.pronounce(verdict, nil, accuracy > 0))
}

// frameAtRest shows a steady state of a model like the job's.
func (j *job) frameAtRest(m *model.Model, state *piecewise.Field) Frame {
	field := *state
	field.Rates, field.ValueRates = make([]float64, len(field.Coefficients)), make([]float64, len(field.Values))
	if field.Scales == nil {
		field.Scales = make([]float64, field.Components+len(field.Values))
	}
	j = j.with(func(s *Settings) {
		s.Elements, s.N = &Elements{Degree: field.Basis.Degree}, min(max(field.Basis.Degree*field.Elements(), 100), 2000)
	})
	atRest := *m // The state is its own initial data, which are what is sampled at T0.
	atRest.X0, atRest.X1 = field.X0, field.X1
	atRest.Initial = func(u []float64, x float64) {
		for k := range u {
			u[k], _ = field.Eval(k, x)
		}
	}
	j.model = &atRest
	return j.newSpreader(&field).frame(&field)
}
