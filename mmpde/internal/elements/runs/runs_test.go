package runs

import (
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/ladder"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// stirred is the ODE u′ = f(t, u), on a ring.
func stirred(t *testing.T, first, end float64, f func(t, u float64) float64) Job {
	t.Helper()
	m := &model.Model{
		Names: []string{"u"}, X1: 1, T1: end, Periodic: true, Initial: func(u []float64, _ float64) { u[0] = first },
		Source: &model.Term{Point: func(s []float64, _, t float64, u, _ []float64) { s[0] = f(t, u[0]) }},
	}
	if err := m.Complete(); err != nil {
		t.Fatal(err)
	}
	return Job{Model: m, Plan: run.Plan[*piecewise.Field]{T1: end, MaxFrames: 10}, Options: elements.Options{Tolerance: 1e-4, MaxWork: 1e7}}
}

func TestARunThatFindsErrorsToGrowIsRepeatedWithAFloor(t *testing.T) {
	r := stirred(t, 1.1, 12, func(t, u float64) float64 { return (t - 6) * (u - 1) }).Solve(t.Context())
	if u, _ := r.Last().Eval(0, 0.5); r.Options.TailFloor == 0 || math.Abs(u-1.1) > 1e-3 {
		t.Errorf("u is %g, with %+v", u, r.Options)
	}
}

func TestARunThatNarrowsIsRepeatedAsSingular(t *testing.T) {
	r := stirred(t, 1, 2, func(_, u float64) float64 { return u * u }).Solve(t.Context())
	if r.Status != run.BlewUp || !r.Options.Singular || math.Abs(r.End()-1) > 1e-6 {
		t.Errorf("it ends as %s at %.9g, with %+v", r.Status, r.End(), r.Options)
	}
}

func TestSuccessiveRunsDifferInDegree(t *testing.T) {
	s, before := &series{job: stirred(t, 1, 1, func(_, u float64) float64 { return -u })}, 0
	for _, tolerance := range []float64{1e-4, 9e-5, 8e-5, 1e-9} {
		degree := s.Run(t.Context(), ladder.Request{Tolerance: tolerance}).Run.Options.Degree
		if degree == before {
			t.Errorf("two runs have the degree %d", degree)
		}
		before = degree
	}
}

func TestADecayIsFollowedBelowItsFloorOnlyIfAsked(t *testing.T) {
	job := stirred(t, 1, 40, func(_, u float64) float64 { return -u })
	job.AgainstMax = true
	o := job.Climb(t.Context(), 1e-4)
	if u, _ := o.Best.Last().Eval(0, 0.5); o.Finding != ladder.Met || math.Abs(u/math.Exp(-40)-1) > 1e-4 {
		t.Errorf("u is %g, with %+v", u, o.Verdict)
	}
}
