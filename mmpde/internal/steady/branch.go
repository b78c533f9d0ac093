package steady

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady/continuation"
)

// A Course says which branch to follow, and how far.
type Course struct {
	Pose               func(value float64) (*model.Model, error)
	From, To, Accuracy float64
	// Points, unless 0, ends the branch at that many special points. Switch, unless 0, leaves by that one.
	Points, Switch int
	Progress       func(float64)
}

// A Branch is a list of states and a list of special points, in the order met.
type Branch struct {
	States   []Waypoint
	Points   []Point
	End      End
	Warnings []string
}

// A Waypoint is a state of a branch.
type Waypoint struct {
	Field *piecewise.Field
	Model *model.Model
	Value float64
	// Unstable counts the eigenvalues that lie to the right.
	Unstable int
}

// An End is why a branch ends, unless it stalls.
type End string

// The ends.
const (
	Arrived    End = "arrived"
	Enough     End = "points"
	Returned   End = "returned"
	Unbounded  End = "unbounded"
	ClosedLoop End = "closed"
)

// ErrStalled means that a branch could not be followed further.
var ErrStalled = errors.New("the branch stalls")

const (
	// Steps are in the length of a leg, in which the parameter's range is about 1.
	firstStep, longestStep, shortestStep = 0.01, 0.06, 1e-9
	// They aim to turn by bend radians, and are repeated if they turn by over three times that.
	bend      = 0.1
	mostSteps = 5000
)

type tracer struct {
	Course
	Branch
	first    *Problem
	problems map[float64]*Problem
	// scales are those of the unknowns at the start.
	scales    []float64
	tolerance float64
	// before is the station before the latest.
	before station
}

// valueScale is the range of the parameter. One that keeps its sign is followed on a logarithmic scale while it is small.
func (t *tracer) valueScale(value float64) float64 {
	if t.From*t.To > 0 {
		return min(math.Abs(t.To-t.From), 4*max(math.Abs(value), min(math.Abs(t.From), math.Abs(t.To))))
	}
	return math.Abs(t.To - t.From)
}

func (t *tracer) clamped(value float64) float64 {
	return min(max(value, min(t.From, t.To)), max(t.From, t.To))
}

func (t *tracer) warn(format string, args ...any) {
	if len(t.Warnings) < 10 {
		t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
	}
}

// Follow continues a state of this problem, which must be that at the course's From.
// It returns what it found even if it fails.
func (p *Problem) Follow(ctx context.Context, start *State, course Course) (*Branch, error) {
	t := &tracer{
		Course: course, first: p, problems: map[float64]*Problem{course.From: p},
		scales: p.scalesOf(start.Field), tolerance: min(max(course.Accuracy, 1e-10), 1e-6),
	}
	f, err := p.fitForModes(ctx, p.finer(start.Field, t.tolerance, false))
	if err != nil {
		return &t.Branch, err
	}
	here, err := t.begin(ctx, f)
	if err == nil {
		err = t.follow(ctx, here)
	}
	return &t.Branch, err
}

// begin returns the first station, on a mesh that suits its modes.
func (t *tracer) begin(ctx context.Context, f *piecewise.Field) (station, error) {
	for round := 0; ; round++ {
		l, err := t.legFrom(ctx, station{field: f, value: t.From}, t.tolerance)
		if err != nil {
			return station{}, err
		}
		here, _, err := t.settle(l, append(l.base.withSlacks(l.base.balance.Start), t.From), l.alongValue(t.To-t.From))
		if err != nil {
			return here, fmt.Errorf("%w at its start, which may be a special point itself: %w", ErrStalled, firstOf(err))
		}
		nodes := refined(here.field.Nodes, t.first.excess(here.field, here.modes, t.tolerance))
		if len(nodes) == len(f.Nodes) || round == 40 {
			here.value = t.From
			t.record(here)
			return here, nil
		}
		f = transfer(here.field, nodes, f.Basis.Degree)
	}
}

// settle corrects a guess within the plane that has a normal, and inspects the result.
func (t *tracer) settle(l *leg, guess, normal []float64) (station, continuation.Point, error) {
	z, err := l.Correct(guess, normal)
	if err != nil {
		return station{}, continuation.Point{}, err
	}
	p, err := l.At(z, normal)
	if err != nil {
		return station{}, p, err
	}
	s, err := l.inspect(p, 2)
	return s, p, err
}

func (t *tracer) record(s station) {
	t.States = append(t.States, Waypoint{s.field, s.problem.model, s.value, s.modes.unstable})
	if t.Progress != nil {
		t.Progress(1 - math.Exp(-float64(len(t.States))/60))
	}
}

func (t *tracer) follow(ctx context.Context, here station) error {
	step, growth := firstStep, growthWatch{}
	for range mostSteps {
		next, points, turned, err := t.advance(ctx, here, step)
		switch {
		case fatal(ctx, err), err != nil && step < shortestStep:
			return fmt.Errorf("%w at %.10g, where max |u| is %.6g: %w", ErrStalled, here.value, t.first.Size(here.field), cmp.Or(ctx.Err(), firstOf(err)))
		case err != nil:
			step /= 2
			continue
		}
		t.before = here
		step = min(step*min(max(bend/turned, 0.5), 2), longestStep)
		for _, p := range points {
			if t.takeIn(p) {
				return nil
			}
			if len(t.Branch.Points) == t.Switch {
				t.before, step = station{}, firstStep
				next, err = t.leave(ctx, p)
				break
			}
		}
		if err != nil {
			return err
		}
		t.record(next)
		switch {
		case next.value == t.To:
			t.End = Arrived
		case next.value == t.From:
			t.End = Returned
		case growth.endless(t.first.Size(next.field), next.value, t.valueScale(next.value)) && t.first.Size(next.field) > 10*t.scales[0]:
			t.End = Unbounded
		default:
			here = t.remeshed(next)
			continue
		}
		return nil
	}
	return fmt.Errorf("%w at %.10g, after %d steps", ErrStalled, here.value, mostSteps)
}

// takeIn records a special point, and reports whether the branch ends there.
func (t *tracer) takeIn(p Point) (ends bool) {
	again := slices.ContainsFunc(t.Branch.Points, func(q Point) bool {
		return q.Kind == p.Kind && math.Abs(q.Value-p.Value) < 1e-5*t.valueScale(p.Value) && t.first.gap(p.Field, q.Field, t.scales).Relative < 1e-3
	})
	t.States = append(t.States, p.Waypoint)
	if again && t.Branch.Points[len(t.Branch.Points)-1].Index < len(t.States)-4 {
		t.End = ClosedLoop
		return true
	}
	p.Index = len(t.States) - 1
	t.Branch.Points = append(t.Branch.Points, p)
	if len(t.Branch.Points) == t.Course.Points {
		t.End = Enough
	}
	return t.End != ""
}

// A growthWatch notices a solution that grows by half while the parameter stands still.
type growthWatch struct{ size, value, moved float64 }

func (g *growthWatch) endless(size, value, scale float64) (found bool) {
	g.moved = max(g.moved, math.Abs(value-g.value))
	if size < g.size || size > 1.5*g.size {
		found = g.size > 0 && size > g.size && g.moved < 1e-5*scale
		*g = growthWatch{size, value, 0}
	}
	return found
}

// remeshed returns a station on the mesh that it demands.
func (t *tracer) remeshed(s station) station {
	p := s.problem
	nodes := refined(s.field.Nodes, p.excess(s.field, s.modes, t.tolerance))
	if len(nodes) == len(s.field.Nodes) {
		nodes = p.joined(t.tolerance, p.demands(s.field, s.modes, t.tolerance), s.modes.widest, len(t.States)%2)
	}
	if len(nodes) == len(s.field.Nodes) {
		return s
	}
	return s.on(nodes, s.field.Basis.Degree)
}

var errTooLong = errors.New("no step is short enough to follow it")

// advance takes a step, on a finer mesh if its end needs one. It returns the special points passed, and the angle turned.
func (t *tracer) advance(ctx context.Context, here station, step float64) (next station, points []Point, turned float64, err error) {
	for round := 0; ; round++ {
		l, err := t.legFrom(ctx, here, t.tolerance)
		if err != nil {
			return next, nil, 0, err
		}
		from := l.point(here)
		from, err = l.At(from.Z, from.Tangent)
		if err != nil {
			return next, nil, 0, err
		}
		to, err := t.stepped(l, from, step)
		if err != nil {
			return next, nil, 0, err
		}
		_, chord := l.Between(from, to, 0)
		turned = math.Acos(min(l.Dot(from.Tangent, to.Tangent), l.Dot(from.Tangent, l.Unit(chord)), 1))
		if turned > 3*bend && step > 1e3*shortestStep {
			return next, nil, 0, errTooLong
		}
		next, err = l.inspect(to, 2)
		if err != nil {
			return next, nil, 0, err
		}
		sys := l.systems[next.value]
		if err := sys.checkSlacks(to.Z[:len(to.Z)-1], t.tolerance); err != nil {
			return next, nil, 0, err
		}
		excess := sys.problem.excess(next.field, next.modes, t.tolerance)
		if nodes := refined(here.field.Nodes, excess); slices.Max(excess) > 10 && len(nodes) > len(here.field.Nodes) && round < 6 {
			here = here.on(nodes, here.field.Basis.Degree)
			continue
		}
		tests, err := t.crossings(here, next, from.Orientation*to.Orientation < 0, step)
		if err == nil {
			points, err = t.locateAll(ctx, tests, l.station(from), l.station(to))
		}
		return next, points, turned, err
	}
}

// stepped returns the point a step further on, or that at the end of the range if that comes first.
func (t *tracer) stepped(l *leg, from continuation.Point, step float64) (continuation.Point, error) {
	last := len(from.Z) - 1
	z := floats.AddScaledTo(make([]float64, last+1), from.Z, step, from.Tangent)
	var err error
	if z[last] == t.clamped(z[last]) {
		z, err = l.Correct(z, from.Tangent)
	}
	if end := t.clamped(z[last]); err == nil && z[last] != end {
		floats.Sub(z, from.Z)
		floats.AddScaledTo(z, from.Z, (end-from.Z[last])/z[last], z)
		z[last] = end
		z, err = l.Correct(z, l.alongValue(1))
		z[last] = end
	}
	if err != nil {
		return continuation.Point{}, err
	}
	return l.At(z, from.Tangent)
}

// leave returns the first station of the other branch through a point: on the side that leads towards To, if only one does.
func (t *tracer) leave(ctx context.Context, p Point) (station, error) {
	if p.Kind != Crossing {
		return station{}, fmt.Errorf("point %d is a %s, where no other branch of steady states crosses", t.Switch, p.Kind)
	}
	l, err := t.legFrom(ctx, p.station, t.tolerance)
	if err != nil {
		return station{}, err
	}
	at := l.point(p.station)
	across, err := l.Across(at.Z, at.Tangent)
	if err != nil {
		return station{}, err
	}
	if l.base.direction(across).Peak().Height < 0 {
		floats.Scale(-1, across)
	}
	for step := firstStep; step > 1e-7; step /= 4 {
		var sides []station
		for _, sign := range [...]float64{1, -1} {
			guess := l.station(continuation.Point{
				Z: floats.AddScaledTo(make([]float64, len(across)), at.Z, sign*step, across), Tangent: floats.ScaleTo(make([]float64, len(across)), sign, across),
			})
			side, err := t.legFrom(ctx, guess, t.tolerance)
			if err != nil {
				continue
			}
			start := side.point(guess)
			s, _, err := t.settle(side, start.Z, start.Tangent)
			if err == nil && s.value == t.clamped(s.value) && math.Abs(s.value-p.Value) < longestStep*t.valueScale(p.Value) {
				sides = append(sides, s)
			}
		}
		if len(sides) < 2 {
			continue
		}
		if towards := t.To - p.Value; sides[0].slope*towards < 0 && sides[1].slope*towards > 0 {
			return sides[1], nil
		}
		return sides[0], nil
	}
	return station{}, fmt.Errorf("%w at %.10g: the other branch was not found", ErrStalled, p.Value)
}
