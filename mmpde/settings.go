package mmpde

import (
	"cmp"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// Settings choose the method, and what to record. A nil *Settings and every zero
// field mean the defaults.
//
// The fields from N to PlainArithmetic are the parts of the paper's method. Naming
// any of them asks for exactly that method, good or bad, and unchecked unless Check is set.
type Settings struct {
	// N is the number of cells, from 2 to 1,000,000. The default is 200.
	N int
	// Equation moves the mesh. The default is MMPDE6.
	Equation Equation
	// Monitor says where the nodes should crowd. The default is
	// AutoMonitor. If the source grows faster than u, and the run has a Stop
	// or no final time, it is |∂s/∂u| plus a background, for a blow-up. For a
	// porous medium, whose diffusion vanishes with u, it is u² with a Background
	// of 1, and Upwind is set.
	Monitor Monitor
	// Watch lists the components that the monitor sees. Nil means all but
	// those that stand for a derivative in an equation of higher order.
	Watch []int
	// Background times the monitor's mean over x is added to the monitor.
	// A value of 1 keeps half the nodes outside a peak, however sharp.
	Background float64
	// Smoothing is applied to the monitor. Nil means Gamma 2 and IP 4, and
	// &Smoothing{} means none.
	Smoothing *Smoothing
	// Tau gives the relaxation time. The default is AutoTau{}.
	Tau TauRule
	// TauRateFactor multiplies τ by 1 + dτ/dt, as the paper's appendix derives.
	TauRateFactor bool
	// UniformStart starts from a uniform mesh, not an equidistributed one.
	UniformStart bool

	// Order is that of the differences in x: 2 (the default), 4 or 6.
	Order int
	// Upwind biases the slope in the term u_x ẋ towards the side that a node
	// moves to. That damps the sawtooth which the centred slope allows. It is
	// not conservative, so a shock drifts out of place, with a warning: use it
	// for blow-up.
	Upwind bool

	// RelTol, from 1e-14 to 0.1, and AbsTol bound the error of each time step.
	// They say nothing of the error in x: see [SolveToAccuracy]. RelTol defaults to
	// 1e-6. AbsTol defaults, for each component, to RelTol/10 times its largest
	// initial size. For one that starts at zero, a rough trial run finds a size.
	RelTol, AbsTol float64
	// MaxTimeOrder limits the order of the BDF formulas, from 1 to 5. Only 1
	// and 2 are stable for every undamped wave. The default is 5, or 2 for a
	// dispersive equation such as KdV or Schrödinger's. On a FixedMesh of Order 4 or
	// 6, such an equation gets Radau IIA by default.
	MaxTimeOrder int
	// PlainArithmetic integrates as the paper does: in t itself, with x
	// measured from a fixed origin and held to the same tolerances as u. A
	// blow-up then ends on round-off.
	PlainArithmetic bool

	// Elements, if set, asks for the moving elements. Of the paper's method only N
	// may then be named, as the number of cells in a frame.
	Elements *Elements

	// Check gives a method that is named its true error, in Solution.Estimate, by solving
	// again with the elements. It warns if that is about 1% or more.
	Check bool

	// Stop ends the run before T1. Without one, a blow-up is followed until
	// the time left is 1e-12 of the time elapsed, or 1e-6 if the mesh is about
	// to lose the peak.
	Stop Stop
	// Events are watched for during the run.
	Events []Event
	// MaxSteps limits the time steps. The default is 200,000.
	MaxSteps int

	// From continues from a frame of another run, of this problem or a changed
	// one with as many components. The frame replaces T0, the initial data, the
	// variables' values and the positions of free ends.
	From *Frame
	// MaxStep limits the time step. Zero means no limit of your own.
	MaxStep float64

	// Times and Levels ask for snapshots: at these times, and when max |u|
	// first rises to these values.
	Times, Levels []float64
	// MaxFrames, at least 2, limits Solution.Frames. The default is 256, or
	// fewer where those would take more than 32 MB.
	MaxFrames int
	// Progress is told, now and then, the fraction of the run that is done.
	Progress func(fraction float64)

	// stopFraction, if set, says that only t* matters, and is the time left at which to
	// end, over the time elapsed.
	stopFraction float64
}

// Elements are polynomials of high degree that move with the solution, and split or
// join to hold a measured error.
type Elements struct {
	// Degree is from 4 to 16. Zero means one that suits the tolerance.
	Degree int
	// Tolerance, from 1e-14 to 0.1, bounds the error of each element and of each
	// step, as a share of how much a component varies. It defaults to 1e-6. Such
	// errors may add up or grow: [SolveToAccuracy] measures that.
	Tolerance float64
	// Still keeps the elements from moving. They still split and join.
	Still bool
	// Singular watches for a singularity from the start, as a run with no final time does. A
	// run then ends where a shock forms, and does not go on through it.
	Singular bool
	// Unguarded does not measure how the equation magnifies errors, nor solve again with the
	// tails resolved where it does so greatly. It is for runs that others will check.
	Unguarded bool
}

// namesPaper reports whether any part of the paper's method is set, N apart.
func (s *Settings) namesPaper() bool {
	return s.Equation != 0 || s.Monitor != nil || s.Watch != nil || s.Background != 0 || s.Smoothing != nil ||
		s.Tau != nil || s.TauRateFactor || s.UniformStart || s.Order != 0 || s.Upwind ||
		s.RelTol != 0 || s.AbsTol != 0 || s.MaxTimeOrder != 0 || s.PlainArithmetic
}

// checkElements is for the settings as they were given.
func (s *Settings) checkElements(m *model.Model) error {
	switch e := s.Elements; {
	case e == nil:
	case s.namesPaper():
		return refuse("Settings.Elements", "cannot be combined with a part of the paper's method other than N")
	case m.Given:
		return refuse("Settings.Elements", "have nothing to solve in a Given, where only the mesh moves")
	case e.Degree != 0 && (e.Degree < piecewise.MinDegree || e.Degree > piecewise.MaxDegree):
		return refuse("Settings.Elements", "must have a Degree from %d to %d, not %d", piecewise.MinDegree, piecewise.MaxDegree, e.Degree)
	case e.Tolerance != 0 && !(e.Tolerance >= minRelTol && e.Tolerance <= maxRelTol):
		return refuse("Settings.Elements", "must have a Tolerance from %g to %g, not %g", minRelTol, maxRelTol, e.Tolerance)
	}
	return nil
}

// A Stop is a condition that ends a run. The zero Stop never does.
type Stop struct {
	level float64
	set   bool
}

// MaxAbove stops the run at the moment when max |u| reaches level, which is at
// most 1e300.
func MaxAbove(level float64) Stop { return Stop{level: level, set: true} }

// Level returns the value of max |u| at which s stops a run, or 0 if it never does.
func (s Stop) Level() float64 { return s.level }

// An Event is a moment at which a function of the state changes sign. Two
// changes within one time step go unseen.
type Event struct {
	// Func must not keep the frame's slices.
	Func func(Frame) float64
	// Direction is integrator.Rising, Falling or, by default, Either.
	Direction integrator.Direction
	// Terminal ends the run at the event.
	Terminal bool
}

const (
	defaultMaxSteps = 200_000

	maxCells  = 1_000_000
	maxLevel  = 1e300
	minRelTol = 1e-14
	maxRelTol = 0.1
	// maxStored is the most numbers in the Newton matrix, or in the frames
	// that a user asks for: 2 GB.
	maxStored = 1 << 28
	// frameBudget is the most numbers that frames hold by default.
	frameBudget = 1 << 22
)

// clone returns a copy that shares nothing that a caller could change.
func (s *Settings) clone() (c Settings) {
	if s == nil {
		return c
	}
	c = *s
	c.Watch, c.Events = slices.Clone(s.Watch), slices.Clone(s.Events)
	c.Times, c.Levels = slices.Clone(s.Times), slices.Clone(s.Levels)
	if s.Smoothing != nil {
		smoothing := *s.Smoothing
		c.Smoothing = &smoothing
	}
	if s.Elements != nil {
		elements := *s.Elements
		c.Elements = &elements
	}
	if s.From != nil {
		from := *s.From
		from.job = nil // A chain of runs must not keep all the earlier ones.
		c.From = &from
	}
	return c
}

// check refuses bad settings, once their defaults are filled in. It also sorts
// the lists.
func (s *Settings) check(m *model.Model) error {
	for _, list := range []*[]float64{&s.Times, &s.Levels} {
		slices.Sort(*list)
		*list = slices.Compact(*list)
	}
	if err := cmp.Or(s.checkMesh(m), s.checkIntegration(), s.checkMaxStep(m), s.checkOutput(m)); err != nil {
		return err
	}
	return s.checkMemory(m)
}

func (s *Settings) checkMesh(m *model.Model) error {
	switch {
	case s.N < 2 || s.N > maxCells:
		return refuse("Settings.N", "must be from 2 to %d, not %d", maxCells, s.N)
	case s.Order != 2 && s.Order != 4 && s.Order != 6:
		return refuse("Settings.Order", "must be 2, 4 or 6, not %d", s.Order)
	case s.Order > 2 && s.N < s.Order+2:
		return refuse("Settings.N", "must be at least %d for order %d, not %d", s.Order+2, s.Order, s.N)
	case s.Order > 2 && len(m.Interfaces) > 0:
		return refuse("Settings.Order", "must be 2 for a problem with Interfaces, not %d", s.Order)
	case s.N <= len(m.Interfaces):
		return refuse("Settings.N", "must be above the number of Interfaces, %d", len(m.Interfaces))
	case s.Equation < MMPDE4 || s.Equation > FixedMesh:
		return refuse("Settings.Equation", "must be MMPDE4, MMPDE5, MMPDE6, ModifiedMMPDE5 or FixedMesh, not %d", s.Equation)
	case !num.NonNegative(s.Background):
		return refuse("Settings.Background", "must be finite and at least 0, not %g", s.Background)
	}
	for _, k := range s.Watch {
		if k < 0 || k >= len(m.Names) {
			return refuse("Settings.Watch", "must hold components from 0 to %d, not %d", len(m.Names)-1, k)
		}
	}
	return cmp.Or(s.Monitor.check(), s.Smoothing.check(), checkTau(s.Tau))
}

func (s *Settings) checkIntegration() error {
	switch {
	case !(s.RelTol >= minRelTol && s.RelTol <= maxRelTol):
		return refuse("Settings.RelTol", "must be from %g to %g, not %g", minRelTol, maxRelTol, s.RelTol)
	case !num.NonNegative(s.AbsTol):
		return refuse("Settings.AbsTol", "must be finite and above 0, not %g", s.AbsTol)
	case s.MaxTimeOrder < 0 || s.MaxTimeOrder > 5:
		return refuse("Settings.MaxTimeOrder", "must be from 1 to 5, not %d", s.MaxTimeOrder)
	case s.MaxSteps < 0:
		return refuse("Settings.MaxSteps", "must be above 0, not %d", s.MaxSteps)
	case s.Stop.set && !(s.Stop.level > 0 && s.Stop.level <= maxLevel):
		return refuse("Settings.Stop", "must have a level above 0 and at most %g, not %g", maxLevel, s.Stop.level)
	}
	for i, e := range s.Events {
		if e.Func == nil || e.Direction < integrator.Falling || e.Direction > integrator.Rising {
			return refuse("Settings.Events", "[%d] needs a Func, and a Direction of Rising, Falling or Either", i)
		}
	}
	return nil
}

func (s *Settings) checkMaxStep(m *model.Model) error {
	switch {
	case !(s.MaxStep >= 0):
		return refuse("Settings.MaxStep", "must be above 0, not %g", s.MaxStep)
	case s.MaxStep > 0 && !m.Endless() && !s.Stop.set && len(s.Events) == 0 && m.T1-m.T0 > s.MaxStep*float64(s.MaxSteps):
		return refuse("Settings.MaxStep", "of %g needs more steps than the %d of MaxSteps", s.MaxStep, s.MaxSteps)
	}
	return nil
}

func (s *Settings) checkOutput(m *model.Model) error {
	if s.MaxFrames < 0 || s.MaxFrames == 1 {
		return refuse("Settings.MaxFrames", "must be at least 2, not %d", s.MaxFrames)
	}
	for i, t := range s.Times {
		// Times built as k·Δt may miss an end by a rounding error.
		within := min(max(t, m.T0), m.T1)
		if !num.Finite(t) || math.Abs(t-within) > 64*num.Epsilon*math.Abs(within) {
			return refuse("Settings.Times", "must lie in [%g, %g], but hold %g", m.T0, m.T1, t)
		}
		s.Times[i] = within
	}
	s.Times = slices.Compact(s.Times)
	for _, level := range s.Levels {
		if !num.Positive(level) {
			return refuse("Settings.Levels", "must be finite and above 0, but hold %g", level)
		}
	}
	return nil
}

func (s *Settings) frameSize(m *model.Model) int {
	return (min(max(s.N, 0), maxCells) + 1) * (len(m.Names) + 3)
}

func (s *Settings) checkMemory(m *model.Model) error {
	frames := float64(s.MaxFrames) + float64(len(s.Times)+len(s.Levels))
	if frames*float64(s.frameSize(m)) > maxStored {
		return refuse("Settings.MaxFrames", "with Times and Levels asks for %.0f frames, which would pass the limit of 2 GB", frames)
	}
	block := float64(len(m.Names) + 1)
	if rows := float64(s.N+1) * block; 3*rows*block*float64(s.config().Reach()+1) > maxStored {
		return refuse("Settings.N", "of %d, with this smoothing and order, needs a Newton matrix beyond the limit of 2 GB", s.N)
	}
	return nil
}
