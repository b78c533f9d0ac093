package trials

import (
	"context"
	"regexp"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

func TestFaultsAreNamed(t *testing.T) {
	nothing := func(_, _ vec, _ float64, _ vec) {}
	zero := func(mmpde.State) float64 { return 0 }
	for _, c := range []struct {
		name   string
		spoil  func(p *mmpde.System)
		blames string // a regular expression
	}{
		{"a ring with a condition", func(p *mmpde.System) { p.Variables, p.Periodic = nil, true }, "Left|Periodic"},
		{"a free end on a ring", func(p *mmpde.System) { p.Left, p.Periodic = nil, true }, "Periodic|ring"},
		{"a free end with no equation", func(p *mmpde.System) { p.Variables[0].Rate = nil }, "front"},
		{"a free end with two equations", func(p *mmpde.System) { p.Variables[0].Residual = zero }, "front"},
		{"a residual that says nothing", func(p *mmpde.System) { p.Variables[0].Rate, p.Variables[0].Residual = nil, zero }, "front"},
		{"a residual that repeats the condition", func(p *mmpde.System) {
			p.Variables[0].Rate, p.Variables[0].Residual = nil, func(s mmpde.State) float64 { return s.Right.U[0] }
		}, "front"},
		{"one end located twice", func(p *mmpde.System) {
			p.Variables = append(p.Variables, mmpde.Variable{Name: "again", Locates: mmpde.RightEnd, Rate: zero})
		}, "again"},
		{"a condition that says nothing", func(p *mmpde.System) { p.Right = nothing }, "Right"},
		{"a coupled condition that says nothing", func(p *mmpde.System) { p.RightCoupled = func(vec, float64, mmpde.Side) {} }, "RightCoupled"},
		{"two conditions at one end", func(p *mmpde.System) {
			p.LeftCoupled = func(r vec, _ float64, at mmpde.Side) { r[0] = at.F[0] }
		}, "LeftCoupled"},
		{"an interface outside", func(p *mmpde.System) { p.Variables[0].Locates, p.Variables[0].Initial = mmpde.Interface, 2 }, "front"},
		{"ends that start crossed", func(p *mmpde.System) {
			p.Variables, p.Ends = nil, func(float64) (x0, x1 float64) { return 1, 0 }
		}, "Ends"},
		{"ends that jump across", func(p *mmpde.System) {
			p.Variables, p.Ends = nil, func(t float64) (x0, x1 float64) {
				if t > 0.5 {
					return 0, -1
				}
				return 0, 1
			}
		}, "Ends|cross"},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := onePhase(1)
			p.X1, p.Initial, p.Variables[0].Name = 1, func(u vec, x float64) { u[0] = 1 - x }, "front"
			c.spoil(&p)
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			_, _, err := mmpde.SolveToAccuracy(ctx, p, 1e-3, nil)
			if err == nil || !regexp.MustCompile(c.blames).MatchString(err.Error()) {
				t.Errorf("want an error that names %s, got %v", c.blames, err)
			}
		})
	}
}
