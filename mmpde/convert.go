package mmpde

import (
	"cmp"
	"slices"
	"sync"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// modelOf returns a problem in the one form that the methods work with, checked.
// If from is not nil, the problem continues from that frame.
func modelOf(p Problem, from *Frame) (*model.Model, error) {
	if p == nil {
		return nil, refuse("Problem", "is nil")
	}
	m, err := p.posed()
	if err == nil && m.Timeless {
		lendTime(m)
	}
	if err == nil && from != nil {
		err = continueFrom(m, *from)
	}
	if err == nil {
		err = m.Complete()
	}
	if err == nil && from != nil {
		err = checkCovered(m, *from)
	}
	return m, public(err)
}

func (p Scalar) posed() (*model.Model, error) {
	m := &model.Model{
		Names: []string{cmp.Or(p.Name, "u")}, X0: p.X0, X1: p.X1, T0: p.T0, T1: p.T1,
		Geometry: int(p.Geometry), Interfaces: slices.Clone(p.Interfaces), Periodic: p.Periodic, Open: p.Open, Ends: p.Ends,
		Breaks: sortedSet(p.Breaks), Places: sortedSet(p.Places), PrefersElements: p.Method == ByElements, Switched: p.Switched, Timeless: p.Timeless,
		Capacity: scalarTerm(p.Capacity), Flux: scalarTerm(p.Flux), Source: scalarTerm(p.Source),
		Left: scalarBoundary(p.Left), Right: scalarBoundary(p.Right), Points: pointsOf(p.Points, p.T0),
	}
	if p.Initial != nil {
		m.Initial = func(u []float64, x float64) { u[0] = p.Initial(x) }
	}
	if p.Exact != nil {
		m.Exact = func(u []float64, x, t float64) { u[0] = p.Exact(x, t) }
	}
	if p.Mixed != nil {
		m.Mixed = func(a [][]float64, x, t float64, u, ux []float64) { a[0][0] = p.Mixed(x, t, u[0], ux[0]) }
	}
	return m, nil
}

func (p System) posed() (*model.Model, error) {
	m := &model.Model{
		Names: slices.Clone(p.Names), X0: p.X0, X1: p.X1, T0: p.T0, T1: p.T1,
		Geometry: int(p.Geometry), Interfaces: slices.Clone(p.Interfaces), Periodic: p.Periodic, Open: p.Open, Ends: p.Ends,
		Breaks: sortedSet(p.Breaks), Places: sortedSet(p.Places), PrefersElements: p.Method == ByElements, Switched: p.Switched, Timeless: p.Timeless,
		Capacity: systemTerm(p.Capacity), Flux: systemTerm(p.Flux), Source: systemTerm(p.Source),
		CapacityMatrix: p.CapacityMatrix, Mixed: p.Mixed,
		Left: model.Boundary(p.Left), Right: model.Boundary(p.Right),
		LeftCoupled: coupledBoundary(p.LeftCoupled), RightCoupled: coupledBoundary(p.RightCoupled),
		Initial: p.Initial, Exact: p.Exact, Points: pointsOf(p.Points, p.T0),
	}
	for _, v := range p.Variables {
		m.Variables = append(m.Variables, model.Variable{
			Name: v.Name, Initial: v.Initial, Rate: stateFunc(v.Rate), Residual: stateFunc(v.Residual),
			Integrand: v.Integrand, Locates: model.Place(v.Locates), Condition: model.Boundary(v.Condition), Contact: contactOf(v.Contact),
		})
	}
	if err := findLayers(m, p.Variables); err != nil {
		return nil, err
	}
	unknowns := slices.Concat(m.Names, variableNames(m))
	for _, name := range p.Auxiliary {
		k := slices.Index(unknowns, name)
		if k < 1 {
			return nil, refuse("Auxiliary", "must name unknowns other than the first, not %q", name)
		}
		m.Unjudged = append(m.Unjudged, k)
	}
	return m, nil
}

func (p Given) posed() (*model.Model, error) {
	if p.U == nil {
		return nil, refuse("U", "is nil")
	}
	m, err := Scalar{X0: p.X0, X1: p.X1, T0: p.T0, T1: p.T1, Exact: p.U}.posed()
	m.Given = true
	return m, err
}

func pointsOf(given []Point, t0 float64) (points []model.Point) {
	for _, p := range given {
		point := model.Point{X: p.X, Path: p.Path, Mass: slices.Clone(p.Mass)}
		point.X = point.At(t0)
		if p.Source != nil {
			point.Source = func(s, q []float64, t float64, u []float64) {
				p.Source(s, t, u)
				model.ZeroFlux(s, q, t, u)
			}
		}
		points = append(points, point)
	}
	return points
}

func contactOf(c func(r []float64, t float64, before, after Side)) model.Contact {
	if c == nil {
		return nil
	}
	return func(r []float64, t float64, before, after model.Side) { c(r, t, Side(before), Side(after)) }
}

// findLayers gives the model the variables at which each component begins and ends.
func findLayers(m *model.Model, variables []Variable) error {
	for j, v := range variables {
		for side, names := range [...][]string{v.Begins, v.Ends} {
			for _, name := range names {
				if m.Layers == nil {
					m.Layers = slices.Repeat([]model.Layer{{-1, -1}}, len(m.Names))
				}
				k := slices.Index(m.Names, name)
				if k < 0 || m.Layers[k][side] >= 0 || v.Contact == nil {
					return refuse("Variables", "[%d], %q, cannot bound %q: it needs a Contact, and a component can begin once and end once", j, v.Name, name)
				}
				m.Layers[k][side] = j
			}
		}
	}
	return nil
}

func sortedSet(values []float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

func scalarTerm(f func(x, t, u, ux float64) float64) *model.Term {
	if f == nil {
		return nil
	}
	return &model.Term{Scalar: f, Point: func(out []float64, x, t float64, u, ux []float64) { out[0] = f(x, t, u[0], ux[0]) }}
}

func systemTerm(f func(out []float64, x, t float64, u, ux []float64)) *model.Term {
	if f == nil {
		return nil
	}
	return &model.Term{Point: f}
}

func scalarBoundary(b Boundary) model.Boundary {
	if b == nil {
		return nil
	}
	return model.Boundary(PerComponent(b))
}

func coupledBoundary(b CoupledBoundary) model.Coupled {
	if b == nil {
		return nil
	}
	return func(r []float64, t float64, at model.Side) { b(r, t, Side(at)) }
}

// stateFunc adapts the equation of a variable. Its sides come from a pool, so
// that it neither allocates nor stops solves from sharing a model.
func stateFunc(f func(State) float64) func(*model.State) float64 {
	if f == nil {
		return nil
	}
	pool := &sync.Pool{New: func() any { return new([]Side) }}
	return func(s *model.State) float64 {
		buffer := pool.Get().(*[]Side)
		sides := (*buffer)[:0]
		for _, list := range [2][]model.Side{s.Before, s.After} {
			for _, side := range list {
				sides = append(sides, Side(side))
			}
		}
		n := len(s.Before)
		value := f(State{T: s.T, Values: s.Values, Left: Side(s.Left), Right: Side(s.Right), Before: sides[:n:n], After: sides[n:]})
		*buffer = sides
		pool.Put(buffer)
		return value
	}
}

// continueFrom makes a frame the initial state of a model.
func continueFrom(m *model.Model, f Frame) error {
	notFinite := func(v []float64) bool { return slices.ContainsFunc(v, func(v float64) bool { return !num.Finite(v) }) }
	switch {
	case !f.whole() || !slices.IsSorted(f.Offset):
		return refuse("Settings.From", "is empty, or its slices differ in length, or its nodes are out of order")
	case len(f.U) != len(m.Names):
		return refuse("Settings.From", "has %d components, but the problem has %d", len(f.U), len(m.Names))
	case !num.Finite(f.T) || notFinite(f.Values) || slices.ContainsFunc(f.U, notFinite):
		return refuse("Settings.From", "holds a value that is not finite")
	case f.T >= m.T1:
		return refuse("Settings.From", "is at t = %g, which leaves no time before T1 = %g", f.T, m.T1)
	}
	if err := continueVariables(m, f); err != nil {
		return err
	}
	m.T0, f.job = f.T, nil // A chain of runs must not keep all the earlier ones.
	if m.Given {
		return nil
	}
	for i := range m.Points {
		m.Points[i].X, m.Points[i].Mass = m.Points[i].At(f.T), nil
	}
	m.Points = slices.DeleteFunc(m.Points, func(p model.Point) bool { return p.Source == nil })
	if f.edited() {
		f.field = nil
	}
	m.Initial = func(u []float64, x float64) {
		for k := range f.U {
			u[k] = f.valueNear(k, x-f.Origin)
		}
	}
	return nil
}

// continueVariables gives the variables the frame's values: by name, so that a
// changed problem may gain or lose some, or in order if the frame was made by hand.
func continueVariables(m *model.Model, f Frame) error {
	names := variableNames(m)
	if f.job != nil {
		names = variableNames(f.job.model)
	}
	if len(f.Values) != len(names) {
		return refuse("Settings.From", "has %d Values for %d variables", len(f.Values), len(names))
	}
	for j, v := range m.Variables {
		if i := slices.Index(names, v.Name); i >= 0 {
			m.Variables[j].Initial = f.Values[i]
		}
		switch v.Locates {
		case model.LeftEnd:
			m.X0 = f.X[0]
		case model.RightEnd:
			m.X1 = f.X[len(f.X)-1]
		}
	}
	return nil
}

// checkCovered refuses a frame that does not reach across the model's interval.
func checkCovered(m *model.Model, f Frame) error {
	x0, x1 := f.X[0], f.X[len(f.X)-1]
	slack := 1e-9*(x1-x0) + 4*num.Epsilon*max(-x0, x1)
	x0, x1 = f.interval()
	from, to := m.Far.Unbound(m.X0, m.X1)
	if f.Period == 0 && (from < x0-slack || to > x1+slack) {
		return refuse("Settings.From", "covers [%g, %g], but at t = %g the problem's interval is [%g, %g]", x0, x1, f.T, from, to)
	}
	return nil
}

func variableNames(m *model.Model) (names []string) {
	for _, v := range m.Variables {
		names = append(names, v.Name)
	}
	return names
}
