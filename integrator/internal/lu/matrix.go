// Package lu stores and factors dense, band, block tridiagonal, cyclic and
// bordered matrices whose entries may span hundreds of decades.
package lu

import "iter"

// Matrix is a square matrix that stores a run of columns about the diagonal
// for each row, and in a ring or beside a border up to two more.
type Matrix struct {
	N            int
	Lower, Upper int // no entry of the first runs lies further from the diagonal
	Data         []float64
	Shape        Shape
	rows         []span
	far          [][2]span // by row: round the ring, and in the border
}

// span places a run: Data[start:end] holds its entries from column first.
type span struct{ first, start, end int }

// New returns a zero matrix. A ring must be at least as long as it is wide.
//
// In the core, the columns of a row that lie outside the matrix keep their
// place in Data, so that kernels see equal rows. They stay zero, or wrap round.
func New(s Shape) *Matrix {
	core, width := s.Core(), s.Width()
	m := &Matrix{N: s.N, Shape: s, rows: make([]span, s.N)}
	if s.Cyclic || s.Border > 0 {
		m.far = make([][2]span, s.N)
	}
	size := core * width
	for i := range core {
		f := s.first(i)
		lo, hi := max(f, 0), min(f+width, core)
		run := span{lo, i*width + lo - f, i*width + hi - f}
		m.rows[i] = run
		m.Lower, m.Upper = max(m.Lower, i-lo), max(m.Upper, hi-1-i)
		if s.Cyclic && f < 0 {
			m.far[i][0] = span{core + f, i * width, run.start}
		} else if s.Cyclic {
			m.far[i][0] = span{0, run.end, (i + 1) * width}
		}
		if s.Border > 0 {
			m.far[i][1] = span{core, size, size + s.Border}
			size += s.Border
		}
	}
	for i := core; i < s.N; i++ {
		m.rows[i] = span{0, size, size + s.N}
		size += s.N
	}
	m.Data = make([]float64, size)
	return m
}

// Like returns a zero matrix of the same structure.
func (m *Matrix) Like() *Matrix {
	c := *m
	c.Data = make([]float64, len(m.Data))
	return &c
}

// Row returns the run of row i about the diagonal, which begins at column first.
func (m *Matrix) Row(i int) (first int, values []float64) {
	r := &m.rows[i]
	return r.first, m.Data[r.start:r.end:r.end]
}

// Entries yields the column, and the index in Data, of each entry of row i.
func (m *Matrix) Entries(i int) iter.Seq2[int, int] {
	return func(yield func(j, k int) bool) {
		runs := [3]span{m.rows[i]}
		if m.far != nil {
			runs[1], runs[2] = m.far[i][0], m.far[i][1]
		}
		for _, r := range &runs {
			for k := r.start; k < r.end; k++ {
				if !yield(r.first+k-r.start, k) {
					return
				}
			}
		}
	}
}

// Entry returns the place of entry (i, j), or nil if it is not stored.
func (m *Matrix) Entry(i, j int) *float64 {
	if k := m.index(i, j); k >= 0 {
		return &m.Data[k]
	}
	return nil
}

// index returns the index in Data of entry (i, j), or -1.
func (m *Matrix) index(i, j int) int {
	if uint(i) >= uint(len(m.rows)) {
		return -1
	}
	if r := &m.rows[i]; uint(j-r.first) < uint(r.end-r.start) {
		return r.start + j - r.first
	}
	if m.far != nil {
		for _, r := range &m.far[i] {
			if uint(j-r.first) < uint(r.end-r.start) {
				return r.start + j - r.first
			}
		}
	}
	return -1
}

// MulVec sets dst to m times x.
func (m *Matrix) MulVec(dst, x []float64) {
	addRun := func(sum float64, r span) float64 {
		for j, v := range m.Data[r.start:r.end] {
			sum += v * x[r.first+j]
		}
		return sum
	}
	for i, r := range m.rows {
		dst[i] = addRun(0, r)
	}
	for i, runs := range m.far {
		dst[i] = addRun(addRun(dst[i], runs[0]), runs[1])
	}
}

// SetComplex sets m, whose shape is the Complex of a's and b's, to a + factor b.
func (m *Matrix) SetComplex(a, b *Matrix, factor complex128) {
	fill := func(i int, r span) {
		if r.start == r.end {
			return
		}
		top, bottom := m.Data[m.index(2*i, 2*r.first):], m.Data[m.index(2*i+1, 2*r.first):]
		for j, v := range b.Data[r.start:r.end] {
			re, im := a.Data[r.start+j]+real(factor)*v, imag(factor)*v
			top[2*j], top[2*j+1], bottom[2*j], bottom[2*j+1] = re, -im, im, re
		}
	}
	for i, r := range a.rows {
		fill(i, r)
	}
	for i, runs := range a.far {
		fill(i, runs[0])
		fill(i, runs[1])
	}
}

// A Group is the columns First, First+Stride, ... before End. No row of the
// core has an entry in two of them.
type Group struct{ First, Stride, End int }

// Groups divides the columns into groups, as many for any N.
func (m *Matrix) Groups() []Group {
	end := m.Shape.Core()
	stride := min(m.Shape.Width(), end)
	if m.Shape.Cyclic {
		end -= end % stride // the rest would meet the first columns round the ring
	}
	var groups []Group
	for j := range stride {
		groups = append(groups, Group{j, stride, end})
	}
	for j := end; j < m.N; j++ {
		groups = append(groups, Group{j, m.N, j + 1})
	}
	return groups
}

// SetGroup sets each of the core's entries (i, j) in the group's columns to
// change[i]/step[j].
func (m *Matrix) SetGroup(g Group, change, step []float64) {
	j := g.First
	for i, r := range m.rows[:m.Shape.Core()] {
		for j < r.first {
			j += g.Stride
		}
		if j < g.End && j-r.first < r.end-r.start {
			m.Data[r.start+j-r.first] = change[i] / step[j]
		}
	}
	for i := range m.far {
		for _, r := range &m.far[i] {
			for k, j := r.start, r.first; k < r.end; k, j = k+1, j+1 {
				if j >= g.First && j < g.End && (j-g.First)%g.Stride == 0 {
					m.Data[k] = change[i] / step[j]
				}
			}
		}
	}
}
