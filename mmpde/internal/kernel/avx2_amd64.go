//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// useAVX2 is a variable so that tests can compare the two versions.
var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// vectorised returns how many elements of v the assembly is to do.
func vectorised(v []float64) int {
	if !useAVX2 {
		return 0
	}
	return len(v) &^ 3
}

// In each of these, n is a multiple of four and above zero.

//go:noescape
func cellsAVX2(n int, h, x, offset *float64, origin float64) (ok bool)

//go:noescape
func quotientsAVX2(n int, dst, ul, ur, h *float64)

//go:noescape
func centredAVX2(n int, dst, ul, ur, hl, hr *float64)

//go:noescape
func balancesAVX2(n int, dst, fl, fr, hl, hr, source *float64)

//go:noescape
func movingAVX2(n int, dst, capacity, udot, slope, xdot, force *float64, timeScale float64) (sum float64)

//go:noescape
func mmpde6AVX2(n int, dst, m, v, h *float64, relaxation float64)

//go:noescape
func correctAVX2(n int, dst, v, fade *float64, s *Stencil)

//go:noescape
func squaringsAVX2(n int, dst, u *float64, times int)

//go:noescape
func expAVX2(n int, dst, u *float64, constants *[18]float64)

//go:noescape
func scaledSquaresAVX2(n int, dst, m *float64, scale float64)

//go:noescape
func rootMeansAVX2(n int, dst, squares, share, weights *float64, count int, unit float64)

//go:noescape
func splitAVX2(n int, even, odd, pairs *float64)

//go:noescape
func joinAVX2(n int, even, odd, pairs *float64)

//go:noescape
func extremesAVX2(n int, v *float64) (low, top, sum float64)

//go:noescape
func tolerancesAVX2(n int, dst, y, a, b *float64, weight, absolute, relative float64)

//go:noescape
func rootsAVX2(n int, v *float64, base float64, times int)
