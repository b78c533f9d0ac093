// Package run is the one loop that drives a run, whichever the method.
//
// A [Method] takes a step, and gives the state anywhere within it. The record,
// the marks (snapshots, levels and events), the progress and the watches for a
// singularity and for idleness are handed only its [View], which cannot step.
// The package does not know what a frame is: a [Plan] says how to capture one.
package run

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/singularity"
)

// A Method advances a problem from its consistent initial state.
type Method interface {
	View
	// Step takes one step, never past T1, and leaves the view at its end. The
	// tolerances may be loosened by the factor looseness, which is 1 unless the plan
	// has a StopFraction. After an error, the last accepted state is still to be had.
	Step(looseness float64) (Step, error)
}

// A View shows a method's state at one point of its last step. Points are named
// in the method's own measure, which runs from Step.From to Step.To. Moving the
// view must not change the steps to come.
type View interface {
	// Seek moves the view to a point of the last step, or to Latest.
	Seek(s float64) error
	// When returns the point of the last step that is nearest to the time t. It
	// may move the view.
	When(t float64) (s float64)
	// Now returns what is cheap to know of the state in view.
	Now() Instant
	// Rate returns the derivative of max |u| by t.
	Rate() float64
	// Values serves to tell a steady state, and is called only if T1 is +Inf.
	Values() Values
	singularity.Subject
}

// Latest is the point of the last accepted state, even after a step has failed.
const Latest = math.MaxFloat64

// A Step describes an accepted step.
type Step struct {
	From, To float64 // in the method's own measure; 0 and 1 will do
	Dt       float64
	Order    int
	// End is Finished at T1, another status if the method cannot go on for a good
	// reason, and otherwise empty.
	End Status
	// Rejection, if any, is why a trial point was last turned down in this step.
	// It explains a run that stalls.
	Rejection error
}

// An Instant is the gist of a state.
type Instant struct {
	T   float64
	Ago float64 // the time from here to the end of the step, to full precision
	Max float64 // max |u|
	Tau float64 // +Inf if there is none
}

// Values are u at some points, and how finely the method knows them.
type Values struct {
	// U holds the components of each point side by side. A change of its length
	// counts as a change of the solution.
	U []float64
	// Peak is the index in U of the largest |u|.
	Peak int
	// AbsTol has one entry for each component.
	AbsTol []float64
	RelTol float64
	// Moment is a time in which the initial state changed only slightly.
	Moment float64
}

// A Status is the text of an mmpde.Status. It is empty while a run goes on.
type Status string

// The reasons for which the loop ends a run.
const (
	Finished  Status = "finished"
	Stopped   Status = "stopped"
	BlewUp    Status = "blew-up"
	NoBlowup  Status = "no-blow-up"
	RoundOff  Status = "round-off"
	Failed    Status = "failed"
	Cancelled Status = "cancelled"
)
