//go:build !amd64 || purego

package kernel

// vectorised is zero without assembly, so the functions below are never called.
func vectorised([]float64) int { return 0 }

func cellsAVX2(n int, h, x, offset *float64, origin float64) (ok bool) { return }
func quotientsAVX2(n int, dst, ul, ur, h *float64)                     {}
func centredAVX2(n int, dst, ul, ur, hl, hr *float64)                  {}
func balancesAVX2(n int, dst, fl, fr, hl, hr, source *float64)         {}
func movingAVX2(n int, dst, capacity, udot, slope, xdot, force *float64, timeScale float64) (sum float64) {
	return
}
func mmpde6AVX2(n int, dst, m, v, h *float64, relaxation float64)                         {}
func correctAVX2(n int, dst, v, fade *float64, s *Stencil)                                {}
func squaringsAVX2(n int, dst, u *float64, times int)                                     {}
func expAVX2(n int, dst, u *float64, constants *[18]float64)                              {}
func scaledSquaresAVX2(n int, dst, m *float64, scale float64)                             {}
func rootMeansAVX2(n int, dst, squares, share, weights *float64, count int, unit float64) {}
func splitAVX2(n int, even, odd, pairs *float64)                                          {}
func joinAVX2(n int, even, odd, pairs *float64)                                           {}
func extremesAVX2(n int, v *float64) (low, top, sum float64)                              { return }
func tolerancesAVX2(n int, dst, y, a, b *float64, weight, absolute, relative float64)     {}
func rootsAVX2(n int, v *float64, base float64, times int)                                {}
