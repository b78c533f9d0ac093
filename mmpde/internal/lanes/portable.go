//go:build !amd64 || purego

package lanes

// Without assembly, the functions below are never called.
var useAVX2 = false

func applyAVX2(dst, src *Quad, table *float64, rows, cols, stride int)   {}
func mixAVX2(dst, base, src *Quad, m *Mixer, n int)                      {}
func combineAVX2(dst, weights, src *float64, n, rows int)                {}
func pencilAVX2(dst *Quad, mass, stiffness *float64, shift *Quad, n int) {}
func eliminateAVX2(a *Quad, m, from, to int)                             {}
func forwardAVX2(a, z *Quad, m, steps int)                               {}
func backwardAVX2(a, z *Quad, m, steps int)                              {}
