package survey

import (
	"context"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

// Widen adds, to the features of the first window on an unbounded interval, those of a wider
// one. What is sure to be found is a share of the window, so it surveys a few in between too.
func Widen(ctx context.Context, m *model.Model, found model.Features) model.Features {
	const factor = 64
	far := m.Far
	whole := [2]float64{far.Centre - m.X0, m.X1 - far.Centre}
	for reach := far.Core; ; {
		reach *= factor
		more := Survey(ctx, m.Truncated([2]float64{min(reach, whole[0]), min(reach, whole[1])}))
		found.Jumps, found.Edges = distinct(slices.Concat(found.Jumps, more.Jumps)), distinct(slices.Concat(found.Edges, more.Edges))
		found.Interfaces = distinct(slices.Concat(found.Interfaces, more.Interfaces))
		found.Patches = merged(slices.Concat(found.Patches, more.Patches))
		if reach >= max(whole[0], whole[1]) {
			return found
		}
	}
}
