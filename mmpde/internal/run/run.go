package run

import (
	"context"
	"errors"
	"math"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/singularity"
)

// A Plan says what to record of a run, in frames of type F, and when to end it.
type Plan[F any] struct {
	T0, T1 float64
	// Capture fills f with the state in view, and labels it with the time t. The
	// frame is either zero, or one of its own that is free to be overwritten.
	Capture func(f *F, t float64) error
	// MaxFrames limits the frames, and MaxCrossings those kept with events.
	MaxFrames, MaxCrossings int

	// Times and Levels, both increasing, ask for snapshots.
	Times, Levels []float64
	Events        []Event[F]
	// Stop is the max |u| at which to end, or 0.
	Stop float64
	// InitialMax is max |u| of the data, if that is known to lie between nodes.
	InitialMax float64
	// StopFraction, if set, says that only t* matters, and is the time left at which to
	// end, over the time elapsed.
	StopFraction float64
	// Busy is the time from T0 to the last jump or pulse. No state is steady before.
	Busy float64
	// Jumps are the times, increasing, at which the problem jumps.
	Jumps []float64
	// ToRoundOff follows a blow-up until the method fails, and expects that.
	ToRoundOff bool
	// Watch, if set, replaces the watch on max |u|.
	Watch Watch

	Progress func(fraction float64)
	// SlowGrowth says that u grows like a logarithm on its way to Stop.
	SlowGrowth bool
}

func (p *Plan[F]) endless() bool { return math.IsInf(p.T1, 1) }

// A Watch looks out for a singularity. Package singularity has two.
type Watch interface {
	Pass(dt float64)
	Observe(singularity.Reading, singularity.Subject) (sampled bool)
	Inspect(singularity.Subject)
	Verdict() singularity.Verdict
	Looseness() float64
	TimeLeft() float64
}

// An Event is a moment at which a function of the state changes sign.
type Event[F any] struct {
	Func      func(F) float64
	Direction integrator.Direction
	Terminal  bool
}

// A Result is the record of a run, and why it ended.
type Result[F any] struct {
	Status Status
	// Err is set if the status is Failed or Cancelled.
	Err                          error
	Frames, Snapshots, Crossings []Entry[F]
	History                      []Entry[Stride]
	// TimeLeft is t* − t at the end, or +Inf if there is no blow-up.
	TimeLeft float64
	// Trouble is the first sign that the method lost the peak of a blow-up.
	Trouble *fault.Warning
}

// A loop holds a run's method and its observers.
type loop[F any] struct {
	plan     *Plan[F]
	method   Method
	now      Instant // the end of the last step
	record   *recorder[F]
	marks    *marks[F]
	watch    Watch
	steady   steadyWatch
	stall    stallWatch
	progress progress
}

// Drive steps a method until something ends the run.
func Drive[F any](ctx context.Context, method Method, plan Plan[F]) Result[F] {
	l := &loop[F]{plan: &plan, method: method, now: method.Now()}
	l.watch = plan.Watch
	if l.watch == nil {
		l.watch = &singularity.Watch{}
	}
	if plan.InitialMax == 0 {
		plan.InitialMax = l.now.Max
	}
	l.record = newRecorder(l.plan, method)
	l.marks = newMarks(l.plan, method, l.record)
	l.progress = progress{
		report: plan.Progress, t0: plan.T0, t1: plan.T1,
		initialMax: plan.InitialMax, stop: plan.Stop, slow: plan.SlowGrowth,
	}
	status, err := l.run(ctx)
	result := l.record.result(l.watch.TimeLeft())
	result.Status, result.Err, result.Trouble = status, err, l.trouble(status)
	return result
}

func (l *loop[F]) run(ctx context.Context) (status Status, err error) {
	defer func() {
		if value := recover(); value != nil {
			status, err = Failed, fault.Recovered(value)
		}
	}()
	err = l.record.addFrame(l.now.T)
	if err == nil {
		status, err = l.marks.start()
	}
	for status == "" && err == nil {
		if err := ctx.Err(); err != nil {
			return Cancelled, errors.Join(err, l.record.addLatest())
		}
		status, err = l.step()
	}
	if err != nil {
		_ = l.record.addLatest() // A last state that is not sound is left out.
		return l.classify(err)
	}
	return status, nil
}

// step takes one step, and shows it to each observer.
func (l *loop[F]) step() (Status, error) {
	looseness := 1.0
	if l.plan.StopFraction > 0 {
		looseness = l.watch.Looseness()
	}
	step, err := l.method.Step(looseness)
	if err != nil {
		return "", err
	}
	l.pass(step.Dt)
	status, err := l.marks.step(step)
	if err != nil {
		return "", err
	}
	l.now = l.method.Now()
	if status != "" { // A mark has cut the step short.
		l.pass(-l.now.Ago)
		step.Dt -= l.now.Ago
	}
	l.record.addStep(l.now, Stride{step.Dt, step.Order})
	sampled := l.watch.Observe(singularity.Reading{
		T: l.now.T, Elapsed: l.elapsed(), Dt: step.Dt, Max: l.now.Max, Rate: l.method.Rate(),
	}, l.method)
	if status == "" {
		status, err = l.ending(step, sampled)
	}
	if status == Finished {
		l.now.T = l.plan.T1
	}
	if status != "" {
		l.watch.Inspect(l.method)
	}
	if status != "" || l.record.frames.due() {
		err = errors.Join(err, l.record.addFrame(l.now.T))
	}
	if status == "" && err == nil {
		l.progress.step(l.now, l.watch.Verdict().TimeLeft)
	}
	return status, err
}

func (l *loop[F]) pass(dt float64) {
	l.record.pass(dt)
	l.watch.Pass(dt)
}

func (l *loop[F]) elapsed() float64 { return l.now.T - l.plan.T0 }
