package integrator

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// eventSamples is the number of parts of a step in which a change of sign is
// sought, so that crossings within one long step do not cancel.
const eventSamples = 8

// Direction selects the changes of sign that count as an event.
type Direction int

// The directions are taken in the order of integration, also in backward time.
const (
	Falling Direction = -1 // from positive to zero or negative
	Either  Direction = 0
	Rising  Direction = 1 // from negative to zero or positive
)

// An Event happens where a function of the solution reaches or crosses zero.
// A zero at T0, or at a restart, is not an event.
//
// Signs are compared at eight points of each step. Two crossings closer than
// that can be missed: set Settings.MaxStep below eight times their distance.
type Event struct {
	Func      func(t float64, y, yp []float64) float64
	Direction Direction
	Terminal  bool // stop at the event
}

// A Crossing is an occurrence of an event.
type Crossing struct {
	Event int // the index in Problem.Events
	Point
}

// watcher follows the signs of the event functions.
type watcher struct {
	values    []float64 // at the last time examined
	overshoot []float64 // how far past zero each was when the solve stopped
	primed    bool      // values are set
	found     []Crossing
	stopped   bool
}

func newWatcher(events []Event) watcher {
	return watcher{values: make([]float64, len(events)), overshoot: make([]float64, len(events))}
}

func (w *watcher) reset() { w.primed, w.stopped = false, false }

// Crossings returns the events of the last step, in order of time. The slice
// is valid until the next Step; the points in it may be kept.
func (s *Stepper) Crossings() []Crossing { return s.events.found }

// Stopped reports whether the Stepper stands at a terminal event.
func (s *Stepper) Stopped() bool { return s.events.stopped }

func (s *Stepper) eventValue(i int, t float64, at state) (float64, error) {
	t = s.sys.clock.label(t)
	g := s.sys.Events[i].Func(t, exposed(at.y), exposed(at.yp))
	if math.IsNaN(g) {
		return 0, fmt.Errorf("the value of Events[%d] at t = %g is %w", i, t, ErrNotFinite)
	}
	return g, nil
}

// primeEvents takes the signs from which the first step starts.
func (s *Stepper) primeEvents() error {
	w := &s.events
	if w.primed {
		return nil
	}
	w.primed = true
	for i := range w.values {
		g, err := s.eventValue(i, s.t, s.now)
		if err != nil {
			return err
		}
		// A solve stops a rounding error past the zero. If the restart has left
		// it there, the way back is not a second crossing.
		if math.Abs(g) <= w.overshoot[i] {
			g = 0
		}
		w.values[i], w.overshoot[i] = g, 0
	}
	return nil
}

// findEvents searches the last step, and cuts it short at a terminal event.
func (s *Stepper) findEvents() error {
	w := &s.events
	if len(w.values) == 0 {
		return nil
	}
	defer s.labelCrossings()
	from := s.previous
	for part := eventSamples - 1; part >= 0 && !w.stopped; part-- {
		to := s.t - s.h*float64(part)/eventSamples
		if err := s.searchPart(from, to); err != nil {
			return err
		}
		from = to
	}
	slices.SortStableFunc(w.found, func(a, b Crossing) int { return cmp.Compare(a.T*s.direction, b.T*s.direction) })
	if w.stopped {
		return s.stopAtEvent()
	}
	return nil
}

func (s *Stepper) labelCrossings() {
	for i, c := range s.events.found {
		s.events.found[i].T = s.sys.clock.label(c.T)
	}
}

// searchPart records the crossings after from, up to and including to.
func (s *Stepper) searchPart(from, to float64) error {
	w := &s.events
	at := s.stateAt(to)
	for i, event := range s.sys.Events {
		before := w.values[i]
		after, err := s.eventValue(i, to, at)
		if err != nil {
			return err
		}
		w.values[i] = after
		rises := before < 0 && after >= 0 && event.Direction != Falling
		falls := before > 0 && after <= 0 && event.Direction != Rising
		if !rises && !falls {
			continue
		}
		t, err := locate(func(t float64) (float64, error) { return s.eventValue(i, t, s.stateAt(t)) }, from, to, before, after)
		if err != nil {
			return err
		}
		w.found = append(w.found, Crossing{i, s.pointAt(t)})
		w.stopped = w.stopped || event.Terminal
		at = s.stateAt(to) // the search has reused the work space
	}
	return nil
}

// stopAtEvent moves back to the first terminal crossing and drops later ones.
func (s *Stepper) stopAtEvent() error {
	w := &s.events
	first := slices.IndexFunc(w.found, func(c Crossing) bool { return s.sys.Events[c.Event].Terminal })
	stop := w.found[first].Point
	w.found = slices.DeleteFunc(w.found, func(c Crossing) bool { return (c.T-stop.T)*s.direction > 0 })
	s.t, s.h = stop.T, stop.T-s.previous
	s.now.set(state{stop.Y, stop.YP})
	for _, c := range w.found[first:] {
		g, err := s.eventValue(c.Event, s.t, s.now)
		if err != nil {
			return err
		}
		w.overshoot[c.Event] = math.Abs(g)
	}
	return nil
}

// locate returns the first time from a to b at which g has lost the sign of
// ga, to the last bit. It alternates false position, which is quick on smooth
// functions, with bisection, which is sure.
func locate(g func(float64) (float64, error), a, b, ga, gb float64) (float64, error) {
	for secant := true; gb != 0; secant = !secant {
		t := a + (b-a)/2
		if t == a || t == b {
			break
		}
		if guess := a + (b-a)*(ga/(ga-gb)); secant && guess > min(a, b) && guess < max(a, b) {
			t = guess
		}
		gt, err := g(t)
		if err != nil {
			return 0, err
		}
		if gt != 0 && (gt > 0) == (ga > 0) {
			a, ga = t, gt
		} else {
			b, gb = t, gt
		}
	}
	return b, nil
}
