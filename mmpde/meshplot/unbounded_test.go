package meshplot

import (
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

func TestFiguresShowOnlyWhereAndWhenThereIsSomethingToSee(t *testing.T) {
	solve := func(p mmpde.Problem) *mmpde.Solution {
		sol, err := mmpde.Solve(t.Context(), p, nil)
		if err != nil {
			t.Fatal(err)
		}
		return sol
	}
	spreading := Profiles(solve(mmpde.Scalar{
		X0: math.Inf(-1), X1: math.Inf(1), T1: 1, Initial: func(float64) float64 { return 0 }, Points: []mmpde.Point{{Mass: []float64{1}}},
	}))
	if x, y := spreading.X, spreading.Y; x.Max < 4 || x.Max > 9 || x.Min > -4 || x.Min < -9 || y.Max > 4 {
		t.Errorf("a point mass is shown from %g to %g, and up to %g", x.Min, x.Max, y.Max)
	}
	layer := Profiles(solve(mmpde.System{
		Names: []string{"u", "v"}, X1: 3, T1: 1, Initial: func(u []float64, x float64) { u[0] = x },
		Variables: []mmpde.Variable{{
			Name: "joint", Initial: 1, Locates: mmpde.Interface, Rate: func(mmpde.State) float64 { return 0 }, Ends: []string{"u"}, Begins: []string{"v"},
			Contact: func(r []float64, _ float64, before, after mmpde.Side) { r[0], r[1] = before.F[0], after.F[1] },
		}},
	}))
	if math.Abs(layer.X.Max-1) > 0.05 {
		t.Errorf("a layer that ends at 1 is shown up to %g", layer.X.Max)
	}
}
