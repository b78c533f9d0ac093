package mmpde_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

// benchmarkSolve reports whole solves, and beside them the time integration alone.
func benchmarkSolve(b *testing.B, p mmpde.Problem, s *mmpde.Settings) {
	b.Helper()
	b.ReportAllocs()
	var stats mmpde.Stats
	fastest := math.Inf(1)
	for b.Loop() {
		sol, err := mmpde.Solve(b.Context(), p, s)
		if err != nil {
			b.Fatal(err)
		}
		stats, fastest = sol.Stats, min(fastest, sol.Stats.Elapsed.Seconds())
	}
	b.ReportMetric(1e3*fastest, "best-integration-ms")
	b.ReportMetric(1e9*fastest/float64(stats.Steps*s.N), "ns/step/cell")
	b.ReportMetric(float64(stats.Steps), "steps")
	b.ReportMetric(float64(stats.Residuals), "residuals")
	b.ReportMetric(float64(stats.Jacobians), "jacobians")
}

func BenchmarkPaper(b *testing.B) {
	b.Run("p=2", func(b *testing.B) { benchmarkSolve(b, problems.PowerBlowup(2, 20), problems.PowerSettings(2)) })
	b.Run("p=5", func(b *testing.B) { benchmarkSolve(b, problems.PowerBlowup(5, 20), problems.PowerSettings(5)) })
	b.Run("exp", func(b *testing.B) {
		s := problems.ExpSettings()
		s.Stop = mmpde.MaxAbove(25)
		benchmarkSolve(b, problems.ExpBlowup(5), s)
	})
}

func BenchmarkDepth(b *testing.B) {
	s := problems.PowerSettings(2)
	s.Stop = mmpde.MaxAbove(1e100)
	benchmarkSolve(b, problems.PowerBlowup(2, 20), s)
}

func BenchmarkCells(b *testing.B) {
	for _, n := range []int{200, 2000, 20000} {
		b.Run(fmt.Sprint("N=", n), func(b *testing.B) {
			s := problems.PowerSettings(2)
			s.N = n
			benchmarkSolve(b, problems.PowerBlowup(2, 20), s)
		})
	}
}

func BenchmarkFront(b *testing.B) {
	benchmarkSolve(b, problems.BurgersWaves(1e-4), &mmpde.Settings{N: 100})
}
