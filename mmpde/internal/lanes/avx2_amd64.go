//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

// useAVX2 is a variable so that tests can compare the two versions.
var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func applyAVX2(dst, src *Quad, table *float64, rows, cols, stride int)

//go:noescape
func mixAVX2(dst, base, src *Quad, m *Mixer, n int)

//go:noescape
func combineAVX2(dst, weights, src *float64, n, rows int)

//go:noescape
func pencilAVX2(dst *Quad, mass, stiffness *float64, shift *Quad, n int)

//go:noescape
func eliminateAVX2(a *Quad, m, from, to int)

//go:noescape
func forwardAVX2(a, z *Quad, m, steps int)

//go:noescape
func backwardAVX2(a, z *Quad, m, steps int)
