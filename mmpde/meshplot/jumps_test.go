package meshplot

import (
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

// The steps are so long that the picture depends on the states between them.
func TestShockIsDrawnAlongItsPath(t *testing.T) {
	t.Parallel()
	exact := func(x, t float64) float64 {
		if x < 0.2+t/2 {
			return 1
		}
		return 0
	}
	sol := solve(t, mmpde.System{
		Names: []string{"u"}, X1: 1, T1: 1.6, Open: true,
		Flux:    func(f []float64, _, _ float64, u, _ []float64) { f[0] = -u[0] * u[0] / 2 },
		Initial: func(u []float64, x float64) { u[0] = exact(x, 0) },
	}, nil)
	p := SpaceTime(sol, ColorRange(0, 1))
	checkColors(t, p, exact)
	var covered span
	for _, line := range drawnLines(p, jumpLine) {
		checkCurve(t, p, line, func(x float64) float64 { return 2 * (x - 0.2) })
		covered.include(line[0][0])
		covered.include(line[len(line)-1][0])
	}
	if math.Abs(covered.lo-0.2) > 0.01 || covered.hi < 0.99 {
		t.Errorf("the path is drawn from x = %g to %g", covered.lo, covered.hi)
	}
}
