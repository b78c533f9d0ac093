package meshplot

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/mmpde"
)

// A Quantity is something that a run records at each step. Its text labels
// the axis.
type Quantity string

// The quantities that History draws.
const (
	StepSize Quantity = "Δt"
	Order    Quantity = "BDF order"
	Tau      Quantity = "τ"
	Max      Quantity = "max u"
)

var readers = map[Quantity]func(mmpde.Step) float64{
	StepSize: func(s mmpde.Step) float64 { return s.Size },
	Order:    func(s mmpde.Step) float64 { return float64(s.Order) },
	Tau:      func(s mmpde.Step) float64 { return s.Tau },
	Max:      func(s mmpde.Step) float64 { return s.Max },
}

// History draws a quantity against time for each [Run] among the options. The
// vertical axis is logarithmic, except for Order.
//
// It takes the flags for the time axis.
func History(q Quantity, options ...Option) *plot.Plot {
	f := newFigure(options)
	read, ok := readers[q]
	if !ok {
		return f.failure(fmt.Errorf("%q is not a quantity that a run records", string(q)))
	}
	f.y = axis{label: string(q), log: q != Order, whole: q == Order}
	if q == Order && slices.ContainsFunc(f.runs, func(r run) bool { return hasElements(r.sol.Last()) }) {
		f.y.label = "order in time" // elements do not step by BDF
	}
	return f.plotRuns(func(sol *mmpde.Solution) (samples []sample, fault string) {
		if q == Tau && hasElements(sol.Last()) {
			return nil, "has moving elements, which have no τ"
		}
		if q == Max && hasElements(sol.Last()) && len(sol.History) < len(sol.Frames) { // no step lacks its frame
			for _, frame := range f.curveFrames(sol) {
				samples = append(samples, sample{frame.T, frame.TimeLeft, frame.Max})
			}
			return samples, ""
		}
		for i, step := range sol.History {
			if q == Order && i > 0 && step.Order != sol.History[i-1].Order { // a staircase
				samples = append(samples, sample{sol.History[i-1].T, sol.History[i-1].TimeLeft, read(step)})
			}
			samples = append(samples, sample{step.T, step.TimeLeft, read(step)})
		}
		if len(samples) == 0 {
			return nil, "has no steps"
		}
		if q == Tau && !slices.ContainsFunc(samples, func(s sample) bool { return finite(s.value) }) {
			return nil, "has a fixed mesh, on which τ is infinite"
		}
		return samples, ""
	})
}

// FrameHistory draws measure(frame) against time for each [Run] among the
// options: an error, say, or the width of a peak. The name labels the vertical
// axis, which is linear unless [LogY] is given.
//
// It takes the flags for the time axis.
func FrameHistory(name string, measure func(mmpde.Frame) float64, options ...Option) *plot.Plot {
	f := newFigure(options)
	if measure == nil {
		return f.failure(errors.New("the function to measure the frames with is nil"))
	}
	f.y = axis{label: name}
	return f.plotRuns(func(sol *mmpde.Solution) (samples []sample, fault string) {
		for _, frame := range f.curveFrames(sol) {
			samples = append(samples, sample{frame.T, frame.TimeLeft, measure(frame)})
		}
		if len(samples) == 0 {
			return nil, "has no frames"
		}
		return samples, ""
	})
}

// Variables draws the unknowns that depend on t alone, or only the one that
// [Component] chooses among them.
//
// It takes the flags for the time axis.
func Variables(sol *mmpde.Solution, options ...Option) *plot.Plot {
	f := newFigure(options)
	frames, err := f.framesOf(sol)
	if err != nil {
		return f.failure(err)
	}
	if !f.has(framesGiven) && len(sol.Frames) > 0 {
		frames = f.curveFrames(sol)
	}
	first, end := 0, len(frames[0].Values)
	switch {
	case end == 0:
		return f.failure(errors.New("the problem has no variables"))
	case !f.has(componentGiven):
	case f.component < 0 || f.component >= end:
		return f.failure(fmt.Errorf("there is no variable %d: the solution has %d, numbered from 0", f.component, end))
	default:
		first, end = f.component, f.component+1
	}
	clock, err := f.clock(blowsUp(frames))
	if err != nil {
		return f.failure(err)
	}
	f.x = clock.axis()
	for k := first; k < end; k++ {
		c := &curve{label: fmt.Sprintf("variable %d", k), gappy: true}
		if sol != nil && k < len(sol.Variables) && sol.Variables[k] != "" {
			c.label = sol.Variables[k]
		}
		if end-first == 1 {
			f.y.label, c.label = c.label, ""
		}
		c.line, _ = f.nextStyle()
		for _, frame := range frames {
			if k < len(frame.Values) {
				c.x, c.y = append(c.x, clock.read(frame.T, frame.TimeLeft)), append(c.y, frame.Values[k])
			}
		}
		f.curves = append(f.curves, c)
	}
	return f.plot()
}

// curveFrames returns enough states of a run for a smooth curve against time.
func (f *figure) curveFrames(sol *mmpde.Solution) []mmpde.Frame {
	c, err := f.clock(blowsUp(sol.Frames))
	if err != nil {
		return sol.Frames
	}
	return fill(sol, sol.Frames, c, f.xRange, curveStates)
}

type sample struct{ t, timeLeft, value float64 }

// plotRuns draws a line for each run. One that cannot be drawn gets a note,
// and still uses up a colour, so that the others keep theirs between figures.
func (f *figure) plotRuns(record func(*mmpde.Solution) (samples []sample, fault string)) *plot.Plot {
	if !f.has(runGiven) {
		return f.failure(errors.New("no solution was given: add one with Run"))
	}
	records, blowups := make([][]sample, len(f.runs)), make([]bool, len(f.runs))
	var drawn, blownUp int
	for i, r := range f.runs {
		fault := "is nil: see the error from Solve"
		if r.sol != nil {
			records[i], fault = record(r.sol)
		}
		if fault != "" {
			f.note(r.name() + " " + fault)
			continue
		}
		f.noteEnding(r)
		drawn++
		blowups[i] = slices.ContainsFunc(records[i], func(s sample) bool { return isTimeLeft(s.timeLeft) })
		if blowups[i] {
			blownUp++
		}
	}
	// By default t* − t serves only if every run has one.
	clock, err := f.clock(blownUp == drawn || blownUp > 0 && f.has(AgainstTimeLeft))
	if err != nil {
		return f.failure(err)
	}
	f.x = clock.axis()
	for i, r := range f.runs {
		line, _ := f.nextStyle()
		line.Width = 1.3
		if records[i] == nil {
			continue
		}
		if Flag(clock) == AgainstTimeLeft && !blowups[i] {
			f.note(r.name() + " does not blow up")
			continue
		}
		if start := r.sol.Frames; Flag(clock) == AgainstTime && !f.has(LogX) && len(start) > 0 && finite(start[0].T) {
			f.extent[0].include(start[0].T) // a step is recorded at its end
		}
		c := &curve{label: r.label, line: line, gappy: true}
		for _, s := range records[i] {
			c.x, c.y = append(c.x, clock.read(s.t, s.timeLeft)), append(c.y, s.value)
		}
		f.curves = append(f.curves, c)
	}
	return f.plot()
}
