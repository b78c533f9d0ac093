package problems

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde"
)

// StirredBath is a dry sheet that soaks up a solute from a bath of limited
// volume, for t ≤ 0.5. In the sheet u_t = u_xx on 0 < x < 1, with u_x(0) = 0.
// Its face u(1) has the bath's concentration v, which starts at 1 and falls by
// volume v' = −u_x(1). So volume v + ∫u dx is conserved.
func StirredBath(volume float64) mmpde.System {
	return mmpde.System{
		Names: []string{"u"}, X1: 1, T1: 0.5, Left: insulated,
		Right:   func(p, _ []float64, _ float64, u []float64) { p[0] = u[0] - u[1] },
		Initial: func(u []float64, _ float64) { u[0] = 0 },
		Variables: []mmpde.Variable{{
			Name: "v", Initial: 1,
			Rate: func(at mmpde.State) float64 { return -at.Right.F[0] / volume },
		}},
	}
}

// NonlocalLogistic is a population whose growth is checked by its total:
// u_t = 0.02 u_xx + u (3 − ∫u dx) on 0 < x < 1 for t ≤ 2, with no flux at the
// ends and u = 1 + 0.9 cos πx at first.
func NonlocalLogistic() mmpde.System {
	const diffusivity, growth, ripple = 0.02, 3.0, 0.9
	return mmpde.System{
		Names: []string{"u"}, X1: 1, T1: 2, Left: insulated, Right: insulated,
		Flux:   func(f []float64, _, _ float64, _, ux []float64) { f[0] = diffusivity * ux[0] },
		Source: func(s []float64, _, _ float64, u, _ []float64) { s[0] = u[0] * (growth - u[1]) },
		Variables: []mmpde.Variable{{
			Name: "total", Initial: 1,
			Integrand: func(_, _ float64, u, _ []float64) float64 { return u[0] },
		}},
		Exact: func(u []float64, x, t float64) {
			total := growth / (1 + (growth-1)*math.Exp(-growth*t))
			u[0] = total * (1 + ripple*math.Exp(-diffusivity*math.Pi*math.Pi*t)*math.Cos(math.Pi*x))
		},
	}
}
