package model

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// SeamJumps reports whether c, f or s jump where a ring's ends are joined.
func (m *Model) SeamJumps() bool {
	defer func() { _ = recover() }() // A function may refuse the made-up state.
	const samples = 64
	n, u := len(m.Names), nudged(m.InitialState(m.probe()), 0)
	ux, t := nudged(make([]float64, len(u)), 0), m.T0+0.4321*m.span()
	clear(ux[n:])
	for _, f := range [3]*Term{m.Capacity, m.Flux, m.Source} {
		for k := 0; k < n && f != nil; k++ {
			at := func(x float64) float64 { return f.At(n, x, t, u, ux)[k] }
			gap := func(share float64) float64 { return math.Abs(at(m.X0+share*m.Length()) - at(m.X1-share*m.Length())) }
			size := 0.0
			for i := range samples {
				size = max(size, math.Abs(at(num.Between(m.X0, m.X1, 2*i+1, 2*samples))))
			}
			// Unlike a steep slope, a jump does not shrink with the distance.
			if jump := gap(1e-9); jump > 1e-3*size && jump > gap(1e-6)/2 {
				return true
			}
		}
	}
	return false
}
