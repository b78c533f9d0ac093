package mmpde

import "time"

// A Solution is the record of one run. Its size is bounded however many steps
// the run takes.
type Solution struct {
	// Status is the reason the run ended.
	Status Status
	// Warnings are reasons to doubt the result. A clean run has none.
	Warnings []Warning
	// Names are the names of the components.
	Names []string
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
	// Blowup is nil unless the run ended on its way to a singularity. It
	// may be nil with the status PeakLost, if the growth gave no estimate.
	Blowup *Blowup
	// Stats counts the work done.
	Stats Stats

	// What At needs to take up the run again.
	model  *model
	scales scales
}

// Last returns the final state, or a zero Frame if there is none.
func (s *Solution) Last() Frame {
	if s == nil || len(s.Frames) == 0 {
		return Frame{}
	}
	return s.Frames[len(s.Frames)-1]
}

// A Step describes one accepted time step.
type Step struct {
	T        float64 // the time at its end
	TimeLeft float64 // t* − T, or +Inf if the solution does not blow up
	Size     float64 // Δt
	Order    int     // of the BDF formula
	Tau      float64 // the relaxation time
	Max      float64 // max |u| over the nodes and components
}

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
