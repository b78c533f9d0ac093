package trials

import (
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

func TestSamplesWithinAJumpsLayerHaveBarsThatHold(t *testing.T) {
	t.Parallel()
	const accuracy = 1e-3
	times := []float64{0.15, 0.4}
	for name, r := range map[string]riemann{"Burgers": burgersRiemann(1, -0.2), "Sod": eulerRiemann(gas{1, 0, 1}, gas{0.125, 0, 0.1})} {
		sol, estimate, err := mmpde.SolveToAccuracy(t.Context(), r.problem(times[1]), accuracy, &mmpde.Settings{Times: times})
		if err != nil || len(sol.Last().Jumps()) != len(r.jumps) {
			t.Fatalf("%s: %v, with jumps at %v", name, err, sol.Last().Jumps())
		}
		places := []float64{-0.95}
		for n, speed := range r.jumps {
			if miss := math.Abs(sol.Last().Jumps()[n] - speed*times[1]); miss > estimate.JumpError || estimate.JumpError > 2*accuracy {
				t.Errorf("%s: a jump is %g off, with a bar of %g", name, miss, estimate.JumpError)
			}
			for distance := 1e-8; distance < 0.1; distance *= 1.5 {
				for _, time := range times {
					places = append(places, speed*time-distance, speed*time+distance)
				}
			}
		}
		g, err := sol.Sample(t.Context(), times, places)
		if err != nil {
			t.Fatal(err)
		}
		for k := range g.U {
			for i, time := range times {
				for j, x := range places {
					if miss, bar := math.Abs(g.U[k][i][j]-r.at(x / time)[k]), g.ErrorBar(k, i, j); miss > bar || bar > g.ErrorBars[k][i] {
						t.Errorf("%s: %s(%g, %g) is %g off, with bars of %g and %g", name, r.names[k], x, time, miss, bar, g.ErrorBars[k][i])
					}
				}
				if far := g.ErrorBar(k, i, 0); far > g.ErrorBars[k][i]/3 {
					t.Errorf("%s: far from the jumps the bar is %g, and on them %g", name, far, g.ErrorBars[k][i])
				}
			}
		}
	}
}
