package trials

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

var (
	riemannCount    = flag.Int("riemann", 4, "the number of random Riemann problems of each law")
	riemannAccuracy = flag.Float64("riemann.accuracy", 1e-3, "their accuracy")
)

// matchesInTheMean checks the last state against an exact one that has the given jumps: its mean
// error, the error away from the jumps, and their places.
func (a answer) matchesInTheMean(exact func(x float64) vec, jumps ...float64) {
	a.t.Helper()
	f := a.Last()
	x0, length := f.X[0], f.X[len(f.X)-1]-f.X[0]
	near := func(x, place, share float64) bool {
		return math.Abs(x-place) < share*length || f.Period > 0 && math.Abs(math.Remainder(x-place, length)) < share*length
	}
	strong := make([]bool, len(jumps))
	for k := range exact(x0) {
		var span extent
		var beside float64
		total, err := f.Integral(func(x float64, u, _ vec) float64 {
			want := exact(x)[k]
			span.include(want)
			// A wall keeps a layer that the shock's viscosity has heated.
			if !slices.ContainsFunc(append(vec{x0}, jumps...), func(place float64) bool { return near(x, place, 20*a.accuracy) }) {
				beside = max(beside, math.Abs(u[k]-want))
			}
			return math.Abs(u[k] - want)
		})
		mean := total / length
		a.t.Logf("%s: mean error %.2g, estimate %.2g; away from the jumps %.2g, estimate %.2g", a.Names[k], mean, a.estimate.MeanError, beside, a.ErrorBars[k])
		if size := max(span.length(), 0.1*f.Max); err != nil || !(mean <= a.accuracy*size && mean <= a.estimate.MeanError && beside <= a.ErrorBars[k]) {
			a.t.Errorf("%s is off by more than it says, in a range of %.2g (%v)", a.Names[k], span.length(), err)
		}
		for i, place := range jumps {
			strong[i] = strong[i] || math.Abs(exact(place + 1e-7)[k]-exact(place - 1e-7)[k]) > 0.01*max(span.length(), 0.1*f.Max)
		}
	}
	found := f.Jumps()
	for i, place := range jumps {
		if strong[i] && !slices.ContainsFunc(found, func(x float64) bool { return near(x, place, a.accuracy) }) {
			a.t.Errorf("the jump at %.7f is not among %.7f", place, found)
		}
	}
	for _, x := range found {
		if !slices.ContainsFunc(jumps, func(place float64) bool { return near(x, place, a.accuracy) }) || len(found) > len(jumps) {
			a.t.Errorf("of the jumps %.7f, that at %.7f is not among %.7f", found, x, jumps)
		}
	}
}

func (r riemann) check(t *testing.T, accuracy, t1 float64) answer {
	t.Helper()
	var places vec
	for _, speed := range r.jumps {
		if math.Abs(speed*t1) < 1 {
			places = append(places, speed*t1)
		}
	}
	a := solveTo(t, accuracy, r.problem(t1))
	a.matchesInTheMean(func(x float64) vec { return r.at(x / t1) }, places...)
	return a
}

var sod = eulerRiemann(gas{1, 0, 1}, gas{0.125, 0, 0.1})

// Toro's table 4.3 gives the middle state of Sod's tube.
func TestExactSolverGivesSodsStates(t *testing.T) {
	within(t, "the density before the contact", sod.at(0.5)[0], 0.42632, 1e-5)
	within(t, "the density behind it", sod.at(1.2)[0], 0.26557, 1e-5)
	within(t, "the contact's speed", sod.jumps[0], 0.92745, 1e-5)
}

func TestRandomRiemannProblems(t *testing.T) {
	for seed := range uint64(*riemannCount) {
		random := rand.New(rand.NewPCG(seed, 21))
		velocity := func() float64 { return 2*random.Float64() - 1 }
		positive := func() float64 { return math.Pow(10, velocity()) }
		for _, r := range []riemann{
			burgersRiemann(2*velocity(), 2*velocity()),
			waterRiemann(positive(), velocity(), positive(), velocity()),
			eulerRiemann(gas{positive(), velocity(), positive()}, gas{positive(), velocity(), positive()}),
		} {
			t.Run(fmt.Sprint(r.names[0], seed), func(t *testing.T) {
				heavy(t)
				r.check(t, *riemannAccuracy, 0.3)
			})
		}
	}
}

func TestHardRiemannProblems(t *testing.T) {
	for name, c := range map[string]struct {
		riemann
		t1 float64
	}{
		"Sod":                      {sod, 0.4},
		"Sod after its shock":      {sod, 0.9},
		"a blast":                  {eulerRiemann(gas{1, 0, 1000}, gas{1, 0, 0.01}), 0.024},
		"a near vacuum":            {eulerRiemann(gas{1, -2, 0.4}, gas{1, 2, 0.4}), 0.3},
		"a vacuum that opens":      {eulerRiemann(gas{1, -4, 0.4}, gas{1, 4, 0.4}), 0.15},
		"a fan as thin as a layer": {waterRiemann(1, 0, 0.99, 0), 0.1},
		"a contact at rest":        {eulerRiemann(gas{1.4, 0, 1}, gas{1, 0, 1}), 1},
		"a dry bed":                {waterRiemann(1, 0, 0, 0), 0.4},
		"a bed that dries":         {waterRiemann(1, -2.5, 1, 2.5), 0.2},
		"a bore on a thin film":    {waterRiemann(1, 0, 1e-3, 0), 0.4},
	} {
		t.Run(name, func(t *testing.T) {
			heavy(t)
			for _, f := range c.check(t, 1e-4, c.t1).Frames {
				if least := slices.Min(f.U[0]); least < 0 {
					t.Fatalf("the density is %g at t = %g", least, f.T)
				}
			}
		})
	}
}

func BenchmarkSod(b *testing.B) {
	for _, accuracy := range []float64{3e-3, 1e-3, 1e-4, 1e-5} {
		b.Run(fmt.Sprint(accuracy), func(b *testing.B) {
			var sol *mmpde.Solution
			var err error
			for b.Loop() {
				sol, _, err = mmpde.SolveToAccuracy(b.Context(), sod.problem(0.4), accuracy, nil)
				if err != nil {
					b.Fatal(err)
				}
			}
			total, _ := sol.Last().Integral(func(x float64, u, _ vec) float64 { return math.Abs(u[0] - sod.at(x / 0.4)[0]) })
			b.ReportMetric(total/2, "mean-error")
		})
	}
}
