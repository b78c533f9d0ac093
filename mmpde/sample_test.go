package mmpde_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

func TestSamplesAreWithinTheirErrorBars(t *testing.T) {
	t.Parallel()
	p := problems.HeatFlux()
	times, places := []float64{p.T1 / 2, p.T0, p.T1 * (1 + 1e-15), p.T1 / 100, p.T1 / 2}, []float64{p.X1 + 1e-12, 0.37, p.X0}
	for name, c := range map[string]struct {
		accuracy, largest float64
		settings          mmpde.Settings
	}{
		"elements":    {1e-8, 2e-8, mmpde.Settings{Times: times}},
		"differences": {1e-5, 2e-5, mmpde.Settings{Times: times, Order: 6}},
		"by default":  {0, 1e-2, mmpde.Settings{Times: times}},
		"checked":     {0, 1e-2, mmpde.Settings{Times: times, N: 40, Check: true}},
	} {
		var sol *mmpde.Solution
		var err error
		if c.accuracy == 0 {
			sol, err = mmpde.Solve(t.Context(), p, &c.settings)
		} else {
			sol, _, err = mmpde.SolveToAccuracy(t.Context(), p, c.accuracy, &c.settings)
		}
		g, sampleErr := sol.Sample(t.Context(), times, places)
		if err := errors.Join(err, sampleErr); err != nil {
			t.Fatal(name, err)
		}
		for i, at := range times {
			for j, x := range places {
				if miss, bar := math.Abs(g.U[0][i][j]-p.Exact(x, at)), g.ErrorBars[0][i]; !(miss <= bar && bar <= c.largest) {
					t.Errorf("%s: u(%g, %g) is off by %g, with a bar of %g", name, x, at, miss, bar)
				}
			}
		}
		other, err := sol.Sample(t.Context(), []float64{p.T1 / 3}, places)
		if err != nil || math.Abs(other.U[0][0][1]-p.Exact(0.37, p.T1/3)) > c.largest || !math.IsInf(other.ErrorBars[0][0], 1) {
			t.Errorf("%s: a time that was not named gives %+v and %v", name, other, err)
		}
	}
}

func TestSampleOutsideTheRun(t *testing.T) {
	t.Parallel()
	melting := problems.Stefan(1)
	times := []float64{melting.T0, melting.T1}
	sol, err := mmpde.Solve(t.Context(), melting, &mmpde.Settings{Times: times})
	g, sampleErr := sol.Sample(t.Context(), times, []float64{1.2})
	if err := errors.Join(err, sampleErr); err != nil {
		t.Fatal(err)
	}
	if !math.IsNaN(g.U[0][0][0]) || !(g.U[0][1][0] > 0) || math.Abs(g.Values[0][1]-2*0.620062633314) > g.ErrorBars[1][1] {
		t.Errorf("a place that the end passes gives %+v", g)
	}
	fixed, err := mmpde.Solve(t.Context(), problems.HeatFlux(), &mmpde.Settings{N: 20})
	if err != nil {
		t.Fatal(err)
	}
	for _, point := range [][2]float64{{0, 2}, {0, math.NaN()}, {-1, 0.5}, {math.Inf(1), 0.5}, {math.NaN(), 0.5}} {
		if _, err := fixed.Sample(t.Context(), point[:1], point[1:]); !errors.As(err, new(*mmpde.InputError)) {
			t.Errorf("t and x of %v give %v", point, err)
		}
	}
}

func TestCSVHeadingsAllDiffer(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	sol := mmpde.Solution{Names: []string{"x", "x_", "frame", "u", "u"}, Variables: []string{"offset"}}
	if err := sol.WriteCSV(&out); err != nil || out.String() != "t,x,x__,x_,frame_,u,u_,frame,time_left,origin,offset,offset_\n" {
		t.Errorf("got %q and %v", &out, err)
	}
}

func TestAtTimesIsAsAccurateAsTheRun(t *testing.T) {
	t.Parallel()
	p := problems.HeatFlux()
	var times []float64
	for _, percent := range []float64{0, 1, 2, 30, 31, 32, 32, 33, 34, 35, 5, 98, 99, 100} {
		times = append(times, p.T1*percent/100)
	}
	for within, s := range map[float64]mmpde.Settings{1e-7: {Elements: &mmpde.Elements{Tolerance: 1e-8}}, 1e-4: {N: 200}} {
		s.MaxFrames, s.Times = 4, times[8:9]
		sol, err := mmpde.Solve(t.Context(), p, &s)
		states, atErr := sol.AtTimes(t.Context(), times)
		if err := errors.Join(err, atErr); err != nil || !slices.Equal(frameTimes(states), times) {
			t.Fatal(err, frameTimes(states))
		}
		for _, f := range states {
			near(t, "u", valueAt(t, f, 0, 0.37), p.Exact(0.37, f.T), within)
		}
	}
}
