package problems_test

import (
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

// The times that the documentation gives are tested with the solver. These tests
// check the equations, and that their parameters mean what they say.

func byElements() *mmpde.Settings { return &mmpde.Settings{Elements: &mmpde.Elements{}} }

func TestSingularProblemsConserve(t *testing.T) {
	t.Parallel()
	const amplitude, mass = 3.0, 20.0
	for name, c := range map[string]struct {
		problem mmpde.System
		density func(x float64, u, ux []float64) float64
		want    float64
	}{
		// For p = 3 the wave is √2 sech x.
		"KdV": {problems.KdVBlowup(3), func(_ float64, u, _ []float64) float64 { return u[0] * u[0] }, 4 * 1.01 * 1.01},
		"NLS": {
			problems.NLSCollapse(amplitude), func(r float64, u, _ []float64) float64 { return r * r * (u[0]*u[0] + u[1]*u[1]) },
			amplitude * amplitude * math.Sqrt(math.Pi/128),
		},
		"Keller-Segel": {problems.KellerSegel(mass), func(r float64, u, _ []float64) float64 { return 2 * math.Pi * r * u[0] }, mass},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.problem.T1 = 0.1
			got, err := solve(t, c.problem, byElements()).Last().Integral(c.density)
			if err != nil {
				t.Fatal(err)
			}
			near(t, "the integral", got, c.want, 1e-4*c.want)
		})
	}
}

func TestSingularProblemsHaveTheirThresholds(t *testing.T) {
	t.Parallel()
	for name, pair := range map[string][2]mmpde.Problem{
		"quenching":    {problems.Quenching(1.52), problems.Quenching(1.54)},
		"Keller-Segel": {problems.KellerSegel(7.5 * math.Pi), problems.KellerSegel(8.5 * math.Pi)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			below, above := solve(t, pair[0], byElements()), solve(t, pair[1], byElements())
			if below.Status != mmpde.NoBlowup || above.Singularity == nil {
				t.Errorf("below the threshold: %s; above it: %v", below.Status, above.Singularity)
			}
		})
	}
}

func TestBoundaryBlowupHasItsRate(t *testing.T) {
	t.Parallel()
	for _, p := range []float64{1.5, 3} {
		s := solve(t, problems.BoundaryBlowup(p), byElements()).Singularity
		if s == nil {
			t.Fatalf("p = %g gives no singularity", p)
		}
		near(t, "the exponent", s.Height.Value, -1/(2*(p-1)), 0.005)
		near(t, "the place", s.Places[0], 1, 1e-9)
	}
}
