package integrator

import (
	"context"
	"math"
	"slices"
)

// A Point is the solution and its slope at one time.
type Point struct {
	T     float64
	Y, YP []float64
}

// Result is what [Solve] has computed.
type Result struct {
	// T, Y and YP are the last state reached.
	T     float64
	Y, YP []float64

	// Outputs holds the solution at those of Settings.Times that were reached.
	Outputs []Point

	// Crossings lists the events in order of time, and Stopped reports
	// whether a terminal one ended the solve.
	Crossings []Crossing
	Stopped   bool

	// Changes lists what was altered to make Y0 and YP0 consistent.
	Changes []Change

	// Stats counts the work.
	Stats Stats

	dense *trajectory
}

// Solve integrates p from T0 to T1, or to a terminal event. The result is never
// nil: if the solve fails or ctx is cancelled, it holds what was computed until
// then, and the error is an [*Error].
func Solve(ctx context.Context, p Problem, s *Settings) (*Result, error) {
	st, err := newStepper(p, s)
	if err == nil {
		err = validateTimes(st.settings.Times, p.T0, p.T1)
	}
	if err != nil {
		return &Result{T: p.T0, Y: slices.Clone(p.Y0), YP: slices.Clone(p.YP0)}, &Error{T: p.T0, Err: err}
	}
	res := new(Result)
	st.fail(ctx.Err())
	if st.err == nil {
		st.begin()
	}
	if st.settings.Dense {
		res.dense = newTrajectory(st)
	}
	for going := st.err == nil; going; going = st.Step() {
		res.record(st)
		if st.t != st.end && !st.Stopped() {
			st.fail(ctx.Err())
		}
	}
	last := st.pointAt(st.t)
	res.T, res.Y, res.YP = st.T(), last.Y, last.YP
	res.Stopped, res.Changes, res.Stats = st.Stopped(), st.Changes(), st.Stats()
	return res, st.Err()
}

// record keeps what is wanted of the last step, or of the initial state.
func (r *Result) record(s *Stepper) {
	for _, t := range s.settings.Times[len(r.Outputs):] {
		// A time may lie a rounding error outside the interval.
		within := min(max(t, min(s.sys.T0, s.sys.T1)), max(s.sys.T0, s.sys.T1)) - s.sys.clock.origin
		if (within-s.t)*s.direction > 0 {
			break
		}
		p := s.pointAt(within)
		p.T = t
		r.Outputs = append(r.Outputs, p)
	}
	r.Crossings = append(r.Crossings, s.Crossings()...)
	if r.dense != nil && s.order > 0 {
		r.dense.add(s)
	}
}

// pointAt returns a copy of the state at a time within the last step.
func (s *Stepper) pointAt(t float64) Point {
	at := s.stateAt(t)
	return Point{t, slices.Clone(at.y), slices.Clone(at.yp)}
}

func validateTimes(times []float64, t0, t1 float64) error {
	for i, t := range times {
		// Times built up from a spacing may round to just past an end.
		slack := float64(len(times)) * eps * max(math.Abs(t), math.Abs(times[0]))
		if !finite(t) || t < min(t0, t1)-slack || t > max(t0, t1)+slack {
			return invalid("Times[%d] is %v, outside the interval from %v to %v", i, t, t0, t1)
		}
		if i > 0 && (t == times[i-1] || (t > times[i-1]) != (t1 > t0)) {
			return invalid("Times[%d] is %v after %v; times must run strictly from T0 towards T1", i, t, times[i-1])
		}
	}
	return nil
}
