package run

import (
	"cmp"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// marks holds the moments that a run still has to look out for.
type marks[F any] struct {
	plan          *Plan[F]
	view          View
	record        *recorder[F]
	times, levels []float64
	// The events' values at the end of the last step, and their last signs
	// other than zero.
	values, signs []float64
	scratch       F
	found         []mark
}

// A mark is a moment within the last step.
type mark struct {
	s     float64 // in the method's measure
	t     float64 // NaN unless a time was asked for
	event int     // an index in Plan.Events, or one of the kinds below
}

const (
	snapshotMark = -1
	stopMark     = -2
)

func newMarks[F any](plan *Plan[F], view View, record *recorder[F]) *marks[F] {
	return &marks[F]{
		plan: plan, view: view, record: record, times: plan.Times, levels: plan.Levels,
		values: make([]float64, len(plan.Events)), signs: make([]float64, len(plan.Events)),
	}
}

// start deals with the marks that the initial state already meets. Levels below
// it are never risen to.
func (m *marks[F]) start() (Status, error) {
	now, wanted := m.view.Now(), false
	for ; len(m.times) > 0 && m.times[0] <= now.T; m.times = m.times[1:] {
		wanted = true
	}
	reached := func(level float64) bool { return level <= max(now.Max, m.plan.InitialMax)*(1+1e-12) }
	for ; len(m.levels) > 0 && reached(m.levels[0]); m.levels = m.levels[1:] {
		wanted = wanted || m.levels[0] >= now.Max*(1-1e-9)
	}
	if wanted {
		if err := m.record.addSnapshot(now.T); err != nil {
			return "", err
		}
	}
	if err := m.evaluateEvents(); err != nil {
		return "", err
	}
	copy(m.signs, m.values)
	if m.plan.Stop > 0 && reached(m.plan.Stop) {
		return Stopped, nil
	}
	return "", nil
}

// step records the marks within a step. It leaves the view at the step's end, or
// at a mark that ends the run.
func (m *marks[F]) step(step Step) (Status, error) {
	if err := m.find(step); err != nil || len(m.found) == 0 {
		return "", err
	}
	slices.SortStableFunc(m.found, func(a, b mark) int { return cmp.Compare(a.s, b.s) })
	end, status := step.To, Status("")
	for _, mk := range m.found {
		if mk.s > end {
			break
		}
		if err := m.visit(mk); err != nil {
			return "", err
		}
		if mk.event == stopMark || mk.event >= 0 && m.plan.Events[mk.event].Terminal {
			end, status = mk.s, Stopped
		}
	}
	return status, m.view.Seek(end)
}

// visit records a mark.
func (m *marks[F]) visit(mk mark) error {
	switch err := m.view.Seek(mk.s); {
	case err != nil || mk.event == stopMark:
		return err
	case mk.event != snapshotMark:
		return m.record.addCrossing(mk.event)
	case math.IsNaN(mk.t):
		return m.record.addSnapshot(m.view.Now().T)
	}
	return m.record.addSnapshot(mk.t)
}

// find lists the marks within a step, whose end is in view.
func (m *marks[F]) find(step Step) error {
	end := m.view.Now()
	m.found = m.found[:0]
	if err := m.findEvents(step); err != nil {
		return err
	}
	for ; len(m.times) > 0 && (m.times[0] <= end.T || step.End == Finished); m.times = m.times[1:] {
		m.found = append(m.found, mark{m.view.When(m.times[0]), m.times[0], snapshotMark})
	}
	for ; len(m.levels) > 0 && m.levels[0] <= end.Max; m.levels = m.levels[1:] {
		m.findLevel(step, m.levels[0], snapshotMark)
	}
	if m.plan.Stop > 0 && m.plan.Stop <= end.Max {
		m.findLevel(step, m.plan.Stop, stopMark)
	}
	return nil
}

func (m *marks[F]) findLevel(step Step, level float64, kind int) {
	s := Locate(m.view, step.From, step.To, func() float64 { return m.view.Now().Max - level })
	m.found = append(m.found, mark{s, math.NaN(), kind})
}

func (m *marks[F]) findEvents(step Step) error {
	if err := m.evaluateEvents(); err != nil {
		return err
	}
	for i, event := range m.plan.Events {
		before, now := m.signs[i], m.values[i]
		if now == 0 && before == 0 {
			continue
		}
		m.signs[i] = now
		direction := -math.Copysign(1, before)
		if before == 0 || direction*now < 0 || float64(event.Direction) == -direction {
			continue
		}
		s := Locate(m.view, step.From, step.To, func() float64 {
			_ = m.plan.Capture(&m.scratch, m.view.Now().T) // The visit sees any fault.
			return direction * event.Func(m.scratch)
		})
		m.found = append(m.found, mark{s, math.NaN(), i})
	}
	return nil
}

// evaluateEvents sets values from the state in view.
func (m *marks[F]) evaluateEvents() error {
	if len(m.plan.Events) == 0 {
		return nil
	}
	if err := m.plan.Capture(&m.scratch, m.view.Now().T); err != nil {
		return err
	}
	for i, event := range m.plan.Events {
		m.values[i] = event.Func(m.scratch)
		if math.IsNaN(m.values[i]) {
			return fault.Refuse("Settings.Events", "[%d] is NaN", i)
		}
	}
	return nil
}

// Locate returns the point of a step at which f, a function of the state in view,
// rises to zero.
func Locate(view View, from, to float64, f func() float64) float64 {
	return num.FindRoot(func(s float64) float64 {
		_ = view.Seek(s) // The caller seeks the result again, and sees any fault.
		return f()
	}, from, to, 1e-13*(to-from))
}
