package model

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A Point puts δ(x − X) into the source, the initial data, or both.
type Point struct {
	X float64 // at T0
	// Path, if set, moves it.
	Path func(t float64) float64
	// Source, if set, is the condition on the jump in the flux: p is the strength, and q is 1.
	Source Boundary
	// Mass, if set, holds the weight of δ in each component's initial data.
	Mass []float64
}

// At returns where the point is.
func (p Point) At(t float64) float64 {
	if p.Path != nil {
		return p.Path(t)
	}
	return p.X
}

// HasMasses reports whether the initial data hold a δ.
func (m *Model) HasMasses() bool {
	return slices.ContainsFunc(m.Points, func(p Point) bool { return p.Mass != nil })
}

// SourcesMove reports whether a point source has a path.
func (m *Model) SourcesMove() bool {
	return slices.ContainsFunc(m.Points, func(p Point) bool { return p.Source != nil && p.Path != nil })
}

func (m *Model) checkPoints() error {
	const mostPoints = 1000
	if len(m.Points) > mostPoints {
		return fault.Refuse("Points", "must hold at most %d, not %d", mostPoints, len(m.Points))
	}
	for i, p := range m.Points {
		if reason := m.pointFlaw(p); reason != "" {
			return fault.Refuse("Points", "[%d], at x = %g, %s", i, p.X, reason)
		}
	}
	return nil
}

func (m *Model) pointFlaw(p Point) string {
	const samples = 256
	mayEnter := p.Mass == nil && (p.Path != nil || m.EndsMove())
	switch {
	case !num.Finite(p.X):
		return "must have a finite place"
	case p.Source == nil && p.Mass == nil:
		return "needs a Source or a Mass"
	case p.Mass != nil && (len(p.Mass) != len(m.Names) || slices.ContainsFunc(p.Mass, func(v float64) bool { return !num.Finite(v) })):
		return "must have one finite Mass for each component"
	case !mayEnter && (p.X < m.X0 || p.X > m.X1 || m.Length() == 0):
		return "lies outside the interval"
	case p.Path == nil && p.X == 0 && m.HasCentre():
		return "is at the centre, where a shell has no area: give it a small radius"
	case p.Path != nil && m.Mixed != nil:
		return "cannot move in an equation with a term such as u_xxt"
	}
	for i := 1; i <= samples && p.Path != nil; i++ {
		switch x := p.Path(m.T0 + m.span()*float64(i)/samples); {
		case !num.Finite(x):
			return "must have a finite Path"
		case m.Periodic && (m.Endless() || math.Abs(m.Wrap(x)-x) > 1e-12*m.Length()):
			return "cannot go round a ring: give a final time before it reaches an end, or pose the problem in a frame that moves with it"
		}
	}
	return ""
}
