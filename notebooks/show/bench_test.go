package show

import (
	"context"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

// BenchmarkPicture times what follows the solve after a move of a slider.
func BenchmarkPicture(b *testing.B) {
	sol := Must(mmpde.Solve(context.Background(), problems.PowerBlowup(2, 20), problems.PowerSettings(2)))
	for _, c := range []struct {
		name    string
		figures func() []Figure
	}{
		{"profiles", func() []Figure { return []Figure{meshplot.Profiles(sol)} }},
		{"space-time", func() []Figure { return []Figure{meshplot.SpaceTime(sol)} }},
		{"row", func() []Figure {
			return []Figure{meshplot.SelfSimilarity(sol), meshplot.Trajectories(sol), meshplot.History(meshplot.StepSize, meshplot.Run("Δt", sol))}
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var size int
			for b.Loop() {
				size = len(encodeRow(c.figures()))
			}
			b.ReportMetric(float64(size), "bytes")
		})
	}
}
