package mmpde

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"time"
)

// A Solution is the record of one run. Its size is bounded however many steps
// the run takes.
type Solution struct {
	// Status is the reason the run ended.
	Status Status
	// Method is the one that gave this solution.
	Method Method
	// Estimate is its error. That is +Inf if the settings named the method, as
	// nothing was then checked.
	Estimate Estimate
	// ErrorBars breaks Estimate.Error down, for unknowns of unlike sizes: it bounds the
	// error of each component at the final time, and then of each variable. It is nil
	// if the answer is a time, or the elements did not measure it.
	ErrorBars []float64
	// Warnings are reasons to doubt the result. A clean run has none.
	Warnings []Warning
	// Names are the names of the components.
	Names []string
	// Coordinate is the name of x.
	Coordinate string
	// Variables are the names of the unknowns that depend on t alone.
	Variables []string
	// Frames are states at evenly spaced step numbers, so they crowd where
	// the solution changes fastest. The first and last states are among them.
	Frames []Frame
	// Snapshots are the states at Settings.Times and Settings.Levels that the
	// run reached, in order of time.
	Snapshots []Frame
	// Crossings are the moments of Settings.Events, in order of time.
	Crossings []Crossing
	// History describes every step, or evenly spaced ones in a run of more
	// than 20,000 steps.
	History []Step
	// Paths follow the ends of moving elements. The paper's method has none: its
	// nodes keep their numbers from frame to frame.
	Paths []Path
	// Blowup is nil unless the run ended on its way to a singularity. It
	// may be nil with the status PeakLost, if the growth gave no estimate.
	Blowup *Blowup
	// Singularity says more of the same, once it has been followed far enough to
	// tell its kind. It is nil if the settings named the paper's method.
	Singularity *Singularity
	// Stats counts the work done.
	Stats Stats
	// Choices are the defaults that were decided by looking at the problem.
	Choices []Choice

	job *job
	// barsAt holds the like of ErrorBars for each of Settings.Times at which the run was checked.
	barsAt map[float64][]float64
	// accuracy is that to which the elements were judged, and misplaced bounds the error in a jump's place at those times.
	accuracy, misplaced float64
	// resume integrates from one of the frames through some later times, which increase.
	resume func(ctx context.Context, from Frame, times []float64) ([]Frame, error)
}

// Last returns the final state, or a zero Frame if there is none.
func (s *Solution) Last() Frame {
	if s == nil || len(s.Frames) == 0 {
		return Frame{}
	}
	return s.Frames[len(s.Frames)-1]
}

// Settings returns those that the run had, with the defaults filled in. Choices
// says why, where that depended on the problem.
func (s *Solution) Settings() Settings {
	if s == nil || s.job == nil {
		return Settings{}
	}
	c := s.job.settings.clone()
	if s.Method == ByElements {
		elements, n := c.Elements, c.N
		c = s.job.given.clone()
		c.Elements, c.N = elements, n
	}
	c.Progress = s.job.given.Progress
	return c
}

// At returns the state at any time that the run covered. Between frames it
// integrates from the one before, so it is as accurate as the run, and costs a
// few steps. To have many times at no cost, name them in Settings.Times.
func (s *Solution) At(ctx context.Context, t float64) (Frame, error) {
	states, err := s.AtTimes(ctx, []float64{t})
	if err != nil {
		return Frame{}, err
	}
	return states[0], nil
}

// AtTimes is [Solution.At] for several times. Where they increase, it passes only
// once from one frame to the next, and interpolates within its steps.
func (s *Solution) AtTimes(ctx context.Context, times []float64) (states []Frame, err error) {
	if s == nil || len(s.Frames) == 0 || s.resume == nil {
		return nil, refuse("the solution", "holds no run")
	}
	for len(times) > 0 {
		t := times[0]
		if !(t >= s.Frames[0].T && t <= s.Last().T) {
			return nil, refuse("t", "must lie in [%g, %g], not %g", s.Frames[0].T, s.Last().T, t)
		}
		next := sort.Search(len(s.Frames), func(i int) bool { return s.Frames[i].T > t })
		from, n := s.Frames[next-1], 1
		if i, found := s.snapshotAt(t); found {
			from = s.Snapshots[i]
		}
		if from.T == t {
			states, times = append(states, from), times[1:]
			continue
		}
		for ; n < len(times) && times[n] > times[n-1] && times[n] < s.Frames[next].T; n++ {
			if _, found := s.snapshotAt(times[n]); found {
				break
			}
		}
		passed, err := s.resume(ctx, from, times[:n])
		if err != nil {
			return nil, err
		}
		for _, f := range passed {
			f.TimeLeft = from.TimeLeft - (f.T - from.T)
			states = append(states, f)
		}
		times = times[n:]
	}
	return states, nil
}

func (s *Solution) snapshotAt(t float64) (index int, found bool) {
	return slices.BinarySearchFunc(s.Snapshots, t, func(f Frame, t float64) int { return cmp.Compare(f.T, t) })
}

// A Method is a way to discretise a problem. Its text is what the command prints.
type Method string

// The methods.
const (
	// ByDifferences is the paper's: finite differences on N moving nodes.
	ByDifferences Method = "differences"
	// ByElements is that of [Elements].
	ByElements Method = "elements"
)

// A Choice is a default that was decided by looking at the problem.
type Choice struct {
	Setting string // such as "Monitor"
	Value   string
	Reason  string
}

// String returns the choice as a sentence.
func (c Choice) String() string { return c.Setting + " is " + c.Value + ", as " + c.Reason }

// A Step describes one accepted time step.
type Step struct {
	T        float64 // the time at its end
	TimeLeft float64 // t* − T, or +Inf if the solution does not blow up
	Size     float64 // Δt
	Order    int     // of the formula in t
	Tau      float64 // the relaxation time
	Max      float64 // max |u| over the nodes and components
}

// A Path is the position X of one end of an element at the times T, from its
// birth until it goes or the run ends. On a ring X may leave the interval.
type Path struct{ T, X []float64 }

// A Blowup locates a singularity, by extrapolating the measured growth rate
// from the last frame.
type Blowup struct {
	T float64 // t*
	X float64 // x*
}

// A Crossing is the state at which an event's function passed through zero.
type Crossing struct {
	Event int // the index in Settings.Events
	Frame Frame
}

// Stats counts the work of a run.
type Stats struct {
	Steps     int           // accepted steps
	Rejected  int           // steps that were tried and taken again, shorter
	Residuals int           // evaluations of the equations, apart from those for Jacobians
	Jacobians int           // Newton matrices formed and factored
	Elapsed   time.Duration // the time integration, without the initial mesh
}

func (s *Stats) add(other Stats) {
	s.Steps, s.Rejected, s.Elapsed = s.Steps+other.Steps, s.Rejected+other.Rejected, s.Elapsed+other.Elapsed
	s.Residuals, s.Jacobians = s.Residuals+other.Residuals, s.Jacobians+other.Jacobians
}

// A Status is the reason a run ended. Its text is what the command prints.
type Status string

// The reasons for a run to end. Solve returns an error with PeakLost, Failed
// and Cancelled, and with BlewUp if the problem has a final time.
const (
	// Finished means that the run reached the problem's final time.
	Finished Status = "finished"
	// Stopped means that the run reached Settings.Stop or a terminal event.
	Stopped Status = "stopped"
	// BlewUp means that a run followed a singularity until the time left was
	// negligible. It need not be u that grows: see Solution.Singularity.
	BlewUp Status = "blew-up"
	// Vanished means that the interval, or a phase within it, shrank to nothing.
	Vanished Status = "vanished"
	// NoBlowup means that a run with no final time came to a steady state.
	NoBlowup Status = "no-blow-up"
	// RoundOff means that, under Settings.PlainArithmetic, a solution blew up
	// until double precision could not follow it. The paper's runs end so.
	RoundOff Status = "round-off"
	// PeakLost means that the solution blows up, but the mesh lost the peak or
	// oscillates, so the last frames are not a solution of the PDE.
	PeakLost Status = "peak-lost"
	// Failed means that the time integration could not go on.
	Failed Status = "failed"
	// Cancelled means that the context ended first.
	Cancelled Status = "cancelled"
)

// A Warning is a reason to doubt a result.
type Warning struct {
	Kind    WarningKind
	T       float64 // when it was first seen
	Message string
}

// String returns the message.
func (w Warning) String() string { return w.Message }

// A WarningKind classifies a Warning.
type WarningKind string

// The kinds of Warning.
const (
	// InitialMismatch means that initial data were changed to agree with a
	// boundary condition.
	InitialMismatch WarningKind = "initial-mismatch"
	// Unresolved means that the mesh was too coarse for a peak or a front.
	Unresolved WarningKind = "unresolved"
	// Oscillating means that the solution or the mesh had a sawtooth.
	Oscillating WarningKind = "oscillating"
	// IllConditioned means that the equation magnifies small errors far more
	// than it does the solution. Of the paper's runs, only a single equation on a moving mesh is checked.
	IllConditioned WarningKind = "ill-conditioned"
)
