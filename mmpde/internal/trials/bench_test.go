package trials

import (
	"fmt"
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

// benchmark asks for 1e-6, and reports the true error beside the cost.
func benchmark(b *testing.B, c known) {
	b.Run(c.name, func(b *testing.B) {
		b.ReportAllocs()
		var (
			sol      *mmpde.Solution
			estimate mmpde.Estimate
			err      error
		)
		for b.Loop() {
			if sol, estimate, err = mmpde.SolveToAccuracy(b.Context(), c.problem, 1e-6, nil); err != nil {
				b.Fatal(err)
			}
		}
		miss, size := compare(sol.Last(), 0, c.exact)
		b.ReportMetric(1e6*miss/size, "ppm-off")
		b.ReportMetric(float64(estimate.Work.Steps), "steps")
	})
}

func BenchmarkToAMillionth(b *testing.B) {
	for _, c := range timed {
		benchmark(b, c)
	}
}

// fronts carries a staircase along, with one step in each unit of length.
func fronts(name string, count int) known {
	const eps = 1e-5
	return scalar(name, mmpde.Scalar{
		X1: float64(count), T0: 0.1, T1: 0.6, Flux: drift(eps),
		Exact: func(x, t float64) (u float64) {
			for n := range count {
				u += math.Pow(-1, float64(n)) * math.Erfc((x-float64(n)-0.1-t)/(2*math.Sqrt(eps*t))) / 2
			}
			return u
		},
	})
}

// Ten times the features should cost about ten times as much.
func BenchmarkTenTimesTheFeatures(b *testing.B) {
	for _, n := range []int{1, 10} {
		benchmark(b, fronts(fmt.Sprint("fronts-", n), n))
		benchmark(b, flashes(fmt.Sprint("pulses-", n), n, 1e-3))
		benchmark(b, stokes(fmt.Sprint("duration-", n), 10*float64(n)))
	}
}

func BenchmarkSingularities(b *testing.B) {
	for _, c := range singulars {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				if _, _, err := mmpde.SolveToAccuracy(b.Context(), c.problem, c.accuracy, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
