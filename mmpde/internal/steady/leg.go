package steady

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady/continuation"
	"github.com/movingmesh/movingmesh/mmpde/internal/survey"
)

// A station is a state of a branch, in a form that can pass from mesh to mesh.
type station struct {
	field *piecewise.Field
	value float64
	// tangent and slope are the rates of the two along the branch.
	tangent *piecewise.Field
	slope   float64
	// These are set once it is inspected.
	problem *Problem
	modes   *linearisation
}

func (s station) on(nodes mesh, degree int) station {
	s.field, s.tangent = transfer(s.field, nodes, degree), transfer(s.tangent, nodes, degree)
	return s
}

// A leg is a stretch of a branch on one mesh. Its unknowns are a system's, and then the parameter.
type leg struct {
	continuation.Curve
	ctx     context.Context
	tracer  *tracer
	base    *system
	systems map[float64]*system
}

// legFrom returns the leg on the mesh of a state.
func (t *tracer) legFrom(ctx context.Context, from station, tolerance float64) (*leg, error) {
	p, err := t.problemAt(ctx, from.value)
	if err != nil {
		return nil, err
	}
	base, err := p.discretise(from.field)
	if err != nil {
		return nil, err
	}
	l := &leg{ctx: ctx, tracer: t, base: base, systems: map[float64]*system{from.value: base}}
	// Length is the root mean square over the elements, against the size of each unknown now or at the start.
	scales, count := slices.Clone(base.scales), math.Sqrt(float64(from.field.Elements()))
	for k, least := range t.scales {
		scales[k] = max(scales[k], least)
	}
	sizes := p.on(from.field, scales).sizes
	floats.Scale(count, sizes[:len(from.field.Coefficients)])
	sizes = append(append(sizes, base.sizes[len(sizes):]...), t.valueScale(from.value))
	l.Curve = continuation.Curve{Equations: l, Sizes: sizes, Tolerance: tolerance / (10 * count)}
	return l, nil
}

// problemAt returns the problem at a value of the parameter.
func (t *tracer) problemAt(ctx context.Context, value float64) (*Problem, error) {
	if p := t.problems[value]; p != nil {
		return p, nil
	}
	m, err := t.Pose(value)
	if err != nil {
		return nil, err
	}
	first, features := t.first.model, model.Features{Interfaces: unlocated(m, m.Interfaces)}
	if t.first.hasFeatures() {
		features = survey.Survey(ctx, m)
		features.Interfaces = unlocated(m, features.Interfaces)
		if m.Interfaces == nil && len(features.Interfaces) != len(t.first.features.Interfaces) {
			features.Interfaces = t.first.features.Interfaces // A jump may pass through zero.
		}
	}
	if len(m.Names) != len(first.Names) || len(m.Variables) != len(first.Variables) || m.Periodic != first.Periodic ||
		m.Geometry != first.Geometry || len(features.Interfaces) != len(t.first.features.Interfaces) {
		return nil, errors.New("the problem changes its unknowns or its layout with the parameter")
	}
	if len(t.problems) > 100 {
		clear(t.problems)
	}
	t.problems[value] = t.first.with(m, features)
	return t.problems[value], nil
}

// hasFeatures reports whether the survey found anything that matters along a branch, and that may move.
func (p *Problem) hasFeatures() bool {
	f := p.features
	return len(f.Interfaces) > len(p.model.Interfaces) || p.conserved > 0 && len(f.Edges)+len(f.Patches) > 0 ||
		slices.ContainsFunc(f.Patches, func(patch model.Patch) bool { return patch.T1 > patch.T0 })
}

func (l *leg) systemAt(value float64) (*system, error) {
	if s := l.systems[value]; s != nil {
		return s, nil
	}
	p, err := l.tracer.problemAt(l.ctx, value)
	if err != nil {
		return nil, err
	}
	s, err := l.base.varied(p)
	if err == nil {
		l.systems[value] = s
	}
	return s, err
}

func split(z []float64) (y []float64, value float64) { return z[:len(z)-1], z[len(z)-1] }

// Residual implements [continuation.Equations].
func (l *leg) Residual(z []float64) ([]float64, error) {
	y, value := split(z)
	s, err := l.systemAt(value)
	if err != nil {
		return nil, err
	}
	return s.Residual(y)
}

// Factor implements [continuation.Equations].
func (l *leg) Factor(z, row []float64) (continuation.Factors, error) {
	y, value := split(z)
	here, err := l.Residual(z)
	if err != nil {
		return nil, err
	}
	// The difference goes into the range, where the problem is known to make sense.
	nudged := value + math.Copysign(1e-7*max(math.Abs(value), 1e-2*l.tracer.valueScale(value)), (l.tracer.From+l.tracer.To)/2-value)
	byValue, err := l.Residual(append(slices.Clip(y), nudged))
	if err != nil {
		return nil, err
	}
	floats.Sub(byValue, here)
	floats.Scale(1/(nudged-value), byValue)
	a, err := l.systems[value].jacobian(y)
	if err != nil {
		return nil, err
	}
	if err := l.base.problem.spend(l.ctx, l.base.field, 2); err != nil {
		return nil, err
	}
	return factor(a.Bordered(byValue, row), l.Sizes)
}

// point returns a station on this mesh as unknowns.
func (l *leg) point(s station) continuation.Point {
	unknowns := func(f *piecewise.Field, last float64) []float64 {
		return append(l.base.withSlacks(l.base.unknowns(f)), last)
	}
	return continuation.Point{Z: unknowns(s.field, s.value), Tangent: unknowns(s.tangent, s.slope)}
}

// station returns a point as fields on the mesh that the leg began with.
func (l *leg) station(p continuation.Point) station {
	return station{field: l.base.direction(p.Z), value: p.Z[len(p.Z)-1], tangent: l.base.direction(p.Tangent), slope: p.Tangent[len(p.Z)-1]}
}

// inspect returns the station at a point, on its own interval and with its unstable modes and so many more.
func (l *leg) inspect(p continuation.Point, more int) (station, error) {
	s := l.station(p)
	sys, err := l.systemAt(s.value)
	if err != nil {
		return s, err
	}
	y, _ := split(p.Z)
	s.problem, s.field = sys.problem, sys.state(y)
	s.tangent.Nodes = s.field.Nodes
	s.modes, err = sys.modes(l.ctx, y, more, true)
	return s, err
}

// alongValue returns the direction in which only the parameter changes.
func (l *leg) alongValue(sign float64) []float64 {
	return append(make([]float64, len(l.Sizes)-1), sign)
}
