package mmpde

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
	"github.com/movingmesh/movingmesh/mmpde/internal/survey"
)

// A job is a checked problem with its settings, whichever method is to take it.
type job struct {
	model      *model.Model
	coordinate string
	// given are the settings as the user gave them.
	given Settings
	// settings have their defaults, and choices say why.
	settings *Settings
	choices  []Choice
	// features are what a run could step over.
	features model.Features
	// interfaces are those at which the paper's method keeps a node.
	interfaces []float64
	// radau says that the paper's method steps by Radau IIA, not by BDF.
	radau bool
}

// newJob checks a problem and its settings, and fills in the defaults. It calls
// the user's functions, so a caller defers refusePanic.
func newJob(ctx context.Context, p Problem, given *Settings) (*job, error) {
	settings := given.clone()
	var from *Frame
	if given != nil {
		from = given.From
	}
	m, err := modelOf(p, from)
	if err != nil {
		return nil, err
	}
	j := &job{model: m, coordinate: cmp.Or(p.coordinate(), "x"), given: settings, settings: &settings}
	if err := settings.checkElements(m); err != nil {
		return nil, err
	}
	j.fillDefaults()
	if err := settings.check(m); err != nil {
		return nil, err
	}
	if err := cmp.Or(m.CheckConditions(), m.CheckStart()); err != nil {
		return nil, public(err)
	}
	j.features = survey.Survey(ctx, m)
	if m.Given {
		j.features.Patches = nil // What is not solved for cannot be missed.
	}
	j.heedFeatures()
	return j, nil
}

// with returns a copy of the job with changed settings.
func (j *job) with(change func(*Settings)) *job {
	other, settings := *j, *j.settings
	change(&settings)
	other.settings, other.choices = &settings, slices.Clone(j.choices)
	return &other
}

// planOf returns what a job's settings ask of a run that records states of type F,
// which frame shows to an event. The method adds its Capture.
func planOf[F any](j *job, frame func(F) Frame) run.Plan[F] {
	m, s := j.model, j.settings
	plan := run.Plan[F]{
		T0: m.T0, T1: m.T1, MaxFrames: s.MaxFrames, MaxCrossings: frameBudget / s.frameSize(m),
		Times: s.Times, Levels: s.Levels, Stop: s.Stop.level, StopFraction: s.stopFraction, ToRoundOff: s.PlainArithmetic,
		Progress: s.Progress, SlowGrowth: s.Monitor == Exponential(), Busy: j.features.Last(m.T0) - m.T0, Jumps: j.features.Jumps,
	}
	for _, event := range s.Events {
		value := func(state F) float64 { return event.Func(frame(state)) }
		plan.Events = append(plan.Events, run.Event[F]{Func: value, Direction: event.Direction, Terminal: event.Terminal})
	}
	return plan
}

// emptySolution returns a solution that holds no run.
func (j *job) emptySolution(status Status) *Solution {
	s := j.settings
	sol := &Solution{
		Status: status, Method: ByDifferences, Names: j.model.Names, Variables: variableNames(j.model), Choices: j.choices, job: j,
		Coordinate: j.coordinate, Estimate: Estimate{Error: math.Inf(1), N: s.N, Order: s.Order, RelTol: s.RelTol},
	}
	if s.Elements != nil {
		sol.Method, sol.Estimate.Degree = ByElements, s.Elements.Degree
	}
	return sol
}

// solution assembles the record of a run, and says if it went wrong. The method
// adds its Stats, its own warnings and resume.
func (j *job) solution(result run.Result[Frame]) (*Solution, error) {
	sol := j.emptySolution(Status(result.Status))
	sol.Frames, sol.Snapshots = framesOf(result.Frames), framesOf(result.Snapshots)
	for _, entry := range result.Crossings {
		f := entry.Item // zero if there were too many to keep
		f.T, f.TimeLeft, f.Tau, f.Max = entry.T, entry.TimeLeft, entry.Tau, entry.Max
		sol.Crossings = append(sol.Crossings, Crossing{Event: entry.Event, Frame: f})
	}
	sol.History = slices.Grow(sol.History, len(result.History))
	for _, e := range result.History {
		sol.History = append(sol.History, Step{T: e.T, TimeLeft: e.TimeLeft, Size: e.Item.Dt, Order: e.Item.Order, Tau: e.Tau, Max: e.Max})
	}
	if last := sol.Last(); !math.IsInf(result.TimeLeft, 1) {
		sol.Blowup = &Blowup{T: last.T + last.TimeLeft, X: j.model.Wrap(last.Peak().X)}
	}
	if unsure := j.features.Unsure; unsure != nil && sol.Last().T > unsure.T {
		sol.Warnings = warningsOf(*unsure)
	}
	if err := j.judge(sol, result.Trouble, public(result.Err)); err != nil {
		return sol, &Error{T: sol.Last().T, Err: err}
	}
	return sol, nil
}

// judge returns what is wrong with a run that ended with err. If it lost its
// peak, that becomes its status and its warning.
func (j *job) judge(sol *Solution, trouble *fault.Warning, err error) error {
	m := j.model
	if trouble != nil {
		sol.Warnings = append(sol.Warnings, warningsOf(*trouble)...)
	}
	switch {
	case trouble == nil && sol.Status == BlewUp && !m.Endless():
		return fmt.Errorf("%w at x = %g, before T1 = %g", ErrBlowup, m.Wrap(sol.Last().Peak().X), m.T1)
	case trouble == nil || sol.Status == Cancelled:
		return err
	case err == nil:
		err = fmt.Errorf("%w: %s", ErrPeakLost, trouble.Message)
	default:
		err = fmt.Errorf("%w: %s; then %w", ErrPeakLost, trouble.Message, err)
	}
	sol.Status = PeakLost
	if sol.Blowup != nil && !m.Endless() && !j.settings.Stop.set {
		return fmt.Errorf("%w (it blows up near t = %.4g: to follow that, set T1 to +Inf or give a Stop)", err, sol.Blowup.T)
	}
	return err
}

func framesOf(entries []run.Entry[Frame]) (frames []Frame) {
	frames = slices.Grow(frames, len(entries))
	for _, entry := range entries {
		entry.Item.TimeLeft = entry.TimeLeft
		frames = append(frames, entry.Item)
	}
	return frames
}

func warningsOf(found ...fault.Warning) (warnings []Warning) {
	for _, w := range found {
		warnings = append(warnings, Warning{Kind: WarningKind(w.Kind), T: w.T, Message: w.Message})
	}
	return warnings
}
