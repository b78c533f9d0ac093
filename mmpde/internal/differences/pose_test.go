package differences

import (
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// On a fixed mesh, the error in x falls as the order says.
func TestOrdersOnAFixedMesh(t *testing.T) {
	m := &model.Model{Names: []string{"u"}, X1: 1, T1: 0.1, Initial: func(u []float64, x float64) { u[0] = math.Sin(math.Pi * x) }}
	if err := m.Complete(); err != nil {
		t.Fatal(err)
	}
	miss := func(cells, order int) float64 {
		config := &Config{
			N: cells, Order: order, Watch: []int{0}, RelTol: 1e-12, AbsTol: 1e-12, MaxTimeOrder: 5, MaxSteps: 1e4, Tau: func(TauState) float64 { return 1 },
			Monitor: Monitor{Fill: func(m []float64, _ *MonitorInput) {
				for i := range m {
					m[i] = 1
				}
			}},
		}
		setup, first, err := Pose(t.Context(), m, config)
		if err != nil {
			t.Fatal(err)
		}
		solver, err := setup.Start(first, m.T1)
		if err != nil {
			t.Fatal(err)
		}
		r := run.Drive(t.Context(), solver, run.Plan[Frame]{T1: m.T1, MaxFrames: 2, Capture: solver.Capture})
		return math.Abs(r.Frames[len(r.Frames)-1].Item.U[0][cells/2] - math.Exp(-0.1*math.Pi*math.Pi))
	}
	for _, order := range []int{2, 4} {
		if got := math.Log2(miss(20, order) / miss(40, order)); got < float64(order)-0.3 {
			t.Errorf("order %d converges at the order %.2f", order, got)
		}
	}
}
