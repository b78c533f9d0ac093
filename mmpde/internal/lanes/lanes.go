// Package lanes does small dense linear algebra on four numbers at a time.
//
// A Radau step has four stages, which pass through the same sums, and two complex
// Newton matrices of the same shape. Either fills one vector register, so the
// kernels are plain scalar algorithms on a [Quad], with no remainders to handle.
package lanes

// A Quad is four real lanes, or two complex ones as (re, im, re, im).
type Quad = [4]float64

// All returns v in every lane.
func All(v float64) Quad { return Quad{v, v, v, v} }

// A Table is a real matrix, stored by rows, that acts alike on every lane.
type Table struct {
	Rows, Cols int
	Data       []float64
}

// NewTable returns a table of zeros.
func NewTable(rows, cols int) Table { return Table{rows, cols, make([]float64, rows*cols)} }

// Row returns row r.
func (t *Table) Row(r int) []float64 { return t.Data[r*t.Cols:][:t.Cols] }

// Apply sets dst to the table times src. The entries of both lie stride apart,
// and the two must not overlap.
func (t *Table) Apply(dst, src []Quad, stride int) {
	_, _ = dst[(t.Rows-1)*stride], src[(t.Cols-1)*stride]
	if useAVX2 {
		applyAVX2(&dst[0], &src[0], &t.Data[0], t.Rows, t.Cols, stride)
		return
	}
	for r := range t.Rows {
		var a, b, c, d float64
		for j, w := range t.Row(r) {
			s := &src[j*stride]
			a, b, c, d = a+w*s[0], b+w*s[1], c+w*s[2], d+w*s[3]
		}
		dst[r*stride] = Quad{a, b, c, d}
	}
}

// A Mixer is a 4 by 4 matrix, stored by columns, that acts across the lanes.
type Mixer [4]Quad

// MixerOf returns the matrix with the given rows, times a factor.
func MixerOf(rows *[4][4]float64, factor float64) (m Mixer) {
	for i := range rows {
		for j, v := range rows[i] {
			m[j][i] = factor * v
		}
	}
	return m
}

// Mix sets each entry of dst to that of base, if base is not nil, plus the
// matrix times that of src. Any of the three may be the same slice.
func (m *Mixer) Mix(dst, base, src []Quad) {
	src = src[:len(dst)]
	var first *Quad
	if base != nil {
		first = &base[:len(dst)][0]
	}
	if useAVX2 {
		mixAVX2(&dst[0], first, &src[0], m, len(dst))
		return
	}
	for i, s := range src {
		var sum Quad
		if base != nil {
			sum = base[i]
		}
		for l := range sum {
			sum[l] += m[0][l]*s[0] + m[1][l]*s[1] + m[2][l]*s[2] + m[3][l]*s[3]
		}
		dst[i] = sum
	}
}

// Padded returns the least length of at least n that Combine takes.
func Padded(n int) int { return (n + 15) &^ 15 }

// Combine adds to dst the rows of src, each as long as dst, times their weights.
func Combine(dst, weights, src []float64) {
	src = src[:len(weights)*Padded(len(dst))]
	if useAVX2 {
		combineAVX2(&dst[:Padded(len(dst))][0], &weights[0], &src[0], len(dst), len(weights))
		return
	}
	for r, w := range weights {
		for i, v := range src[r*len(dst):][:len(dst)] {
			dst[i] += w * v
		}
	}
}
