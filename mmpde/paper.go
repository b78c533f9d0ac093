package mmpde

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/movingmesh/movingmesh/mmpde/internal/differences"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// InitialMesh returns the initial data on the mesh that Solve would start from:
// the one that equidistributes their smoothed monitor. The frame's Tau is +Inf,
// as nothing moves yet.
func InitialMesh(ctx context.Context, p Problem, s *Settings) (f Frame, err error) {
	defer refusePanic(&err)
	j, err := newJob(ctx, p, s)
	if err != nil {
		return Frame{}, err
	}
	paper, first, err := j.poseDifferences(ctx)
	if err != nil {
		return Frame{}, err
	}
	return paper.frame(first), nil
}

// A paperRun is a job that the paper's method has taken on.
type paperRun struct {
	job   *job
	setup *differences.Setup
}

// solveByDifferences solves a job by the paper's method.
func (j *job) solveByDifferences(ctx context.Context) (*Solution, error) {
	p, first, err := j.poseDifferences(ctx)
	if err != nil && errors.Is(err, ctx.Err()) {
		return j.emptySolution(Cancelled), err
	}
	if err != nil {
		return nil, err
	}
	began := time.Now()
	solver, err := p.setup.Start(first, j.model.T1)
	if err != nil {
		return nil, atStart(j.model.T0, err)
	}
	warnings := p.setup.Mismatches(solver)
	plan := planOf(j, func(f Frame) Frame { return f })
	plan.Capture, plan.InitialMax = p.capture(solver), p.setup.InitialMax()
	sol, err := j.solution(run.Drive(ctx, solver, plan))
	if len(sol.Warnings) == 0 {
		warnings = append(warnings, solver.Warnings(nodalFrames(sol.Frames), nodalFrames(sol.Snapshots), sol.Blowup != nil)...)
	}
	stats := solver.Stats()
	sol.Warnings, sol.resume = append(warningsOf(warnings...), sol.Warnings...), p.resume
	sol.Stats = Stats{
		Steps: stats.Steps, Rejected: stats.ErrorTestFailures + stats.NewtonFailures,
		Residuals: stats.Residuals, Jacobians: stats.Jacobians, Elapsed: time.Since(began),
	}
	sol.Estimate.Work = sol.Stats
	return sol, err
}

// unfitForDifferences refuses, by name, what the paper's method does not take.
func (j *job) unfitForDifferences() error {
	m, s, field := j.model, j.settings, ""
	switch {
	case len(m.Variables) > 0:
		field = "Variables"
	case m.CapacityMatrix != nil:
		field = "CapacityMatrix"
	case m.Mixed != nil:
		field = "Mixed"
	case m.Open:
		field = "Open"
	case m.LeftCoupled != nil:
		field = "LeftCoupled"
	case m.RightCoupled != nil:
		field = "RightCoupled"
	case len(m.Points) > 0:
		field = "A point source or mass"
	case m.Far != nil:
		field = "An unbounded interval"
	case m.ChangesKind(j.features.Jumps):
		field = "A condition that changes its kind"
	case m.Length() == 0:
		field = "An interval of zero length"
	case m.Ends != nil && !m.Endless() && !s.Stop.set && len(s.Events) == 0 && endsMeet(m, m.T1):
		field = "An interval that shrinks to zero length"
	case s.From != nil && !j.keepsMesh() && tooFineForX(*s.From):
		field = "Settings.From, with cells that x cannot resolve and another mesh,"
	default:
		return nil
	}
	return &InputError{Field: field, Reason: "is beyond the paper's method: name no part of that method in the settings", unsupported: true}
}

func endsMeet(m *model.Model, t float64) bool {
	x0, x1 := m.Ends(t)
	return x1-x0 <= 8*num.Epsilon*m.Length()
}

// tooFineForX reports whether a frame would lose detail if it were sampled at
// values of x, as one deep in a blow-up would.
func tooFineForX(f Frame) bool {
	least := 1e-9 * max(-f.X[0], f.X[len(f.X)-1])
	for i, offset := range f.Offset[1:] {
		if h := offset - f.Offset[i]; h > 0 && h < least {
			return true
		}
	}
	return false
}

// keepsMesh reports whether a run that continues from a frame can start from that
// frame's own nodes, and so lose nothing to interpolation.
func (j *job) keepsMesh() bool {
	m, s, f := j.model, j.settings, j.settings.From
	if f == nil || f.order == 0 || len(f.X) != s.N+1 || s.UniformStart || s.Equation == FixedMesh || len(j.interfaces) > 0 {
		return false
	}
	if m.Periodic {
		return f.Period == m.Length() && !m.SeamJumps()
	}
	return f.Period == 0 && f.X[0] == m.X0 && f.X[s.N] == m.X1
}

// poseDifferences returns the initial data on their mesh.
func (j *job) poseDifferences(ctx context.Context) (paperRun, differences.Frame, error) {
	if err := j.unfitForDifferences(); err != nil {
		return paperRun{}, differences.Frame{}, err
	}
	m := *j.model
	m.Interfaces = j.interfaces
	config := j.settings.config()
	config.Features, config.Radau = j.features, j.radau
	if j.keepsMesh() {
		from := j.settings.From.nodal()
		config.From = &from
	}
	setup, first, err := differences.Pose(ctx, &m, config)
	if err != nil {
		err = atStart(m.T0, err)
	}
	return paperRun{j, setup}, first, err
}

// config returns the method's part of the settings.
func (s *Settings) config() *differences.Config {
	_, readsX := s.Monitor.(*reaction)
	c := &differences.Config{
		N: s.N, Order: s.Order, Upwind: s.Upwind, UniformStart: s.UniformStart,
		Monitor: differences.Monitor{Name: s.Monitor.String(), Fill: s.Monitor.fill, Derivatives: s.Monitor.derivatives(), ReadsX: readsX},
		Watch:   s.Watch, Background: s.Background,
		Smoothing: differences.Smoothing{
			Reach: s.Smoothing.IP,
			New:   func(nodes int) differences.Smoother { return newSmoother(*s.Smoothing, nodes) },
		},
		Tau:           func(state differences.TauState) float64 { return s.Tau.Tau(TauState(state)) },
		TauReadsRates: needsRates(s.Tau), TauRateFactor: s.TauRateFactor,
		RelTol: s.RelTol, AbsTol: s.AbsTol, MaxTimeOrder: s.MaxTimeOrder, MaxSteps: s.MaxSteps, MaxStep: s.MaxStep,
		PlainArithmetic: s.PlainArithmetic,
	}
	if s.Equation != FixedMesh {
		c.Mesh = meshEquation{s.Equation, s.N}
	}
	return c
}

// capture returns the plan's Capture for a solver.
func (p paperRun) capture(solver *differences.Solver) func(*Frame, float64) error {
	var nodal differences.Frame
	return func(f *Frame, t float64) error {
		nodal = f.nodal()
		err := solver.Capture(&nodal, t)
		*f = p.frame(nodal)
		return err
	}
}

// resume integrates from a frame through some later times.
func (p paperRun) resume(ctx context.Context, from Frame, times []float64) (states []Frame, err error) {
	defer refusePanic(&err)
	if !from.whole() || from.job == nil || len(from.X) != p.job.settings.N+1 || len(from.U) != len(p.job.model.Names) {
		return nil, errBrokenFrame
	}
	t := times[len(times)-1]
	solver, err := p.setup.Start(from.nodal(), t)
	if err != nil {
		return nil, atStart(from.T, err)
	}
	result := run.Drive(ctx, solver, run.Plan[Frame]{
		T0: from.T, T1: t, Times: times[:len(times)-1], Capture: p.capture(solver), MaxFrames: 2, ToRoundOff: true,
	})
	var f Frame
	if last := len(result.Frames) - 1; last >= 0 {
		f = result.Frames[last].Item
	}
	if f.T != t {
		return nil, &Error{T: f.T, Err: cmp.Or(result.Err, ErrBlowup)}
	}
	for _, snapshot := range result.Snapshots {
		states = append(states, snapshot.Item)
	}
	return append(states, f), nil
}

func (p paperRun) frame(f differences.Frame) Frame {
	period := 0.0
	if m := p.job.model; m.Periodic {
		period = m.Length()
	}
	return Frame{
		T: f.T, TimeLeft: math.Inf(1), Tau: f.Tau, Max: f.Max, X: f.X, Origin: f.Origin, Offset: f.Offset, U: f.U, Monitor: f.Monitor,
		Period: period, job: p.job, order: p.job.settings.Order, speed: f.Speed, pinned: p.setup.Pinned,
	}
}

// nodal is the inverse of paperRun.frame.
func (f Frame) nodal() differences.Frame {
	return differences.Frame{T: f.T, Tau: f.Tau, Max: f.Max, X: f.X, Origin: f.Origin, Offset: f.Offset, U: f.U, Monitor: f.Monitor}
}

func nodalFrames(frames []Frame) []differences.Frame {
	nodal := make([]differences.Frame, len(frames))
	for i, f := range frames {
		nodal[i] = f.nodal()
	}
	return nodal
}
