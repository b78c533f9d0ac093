package lu

// A Shape says which entries a matrix stores.
//
// The first N-Border rows and columns are its core: a band, or tridiagonal in
// blocks if Block is not zero, and closed into a ring if Cyclic. The last
// Border rows and columns are full.
type Shape struct {
	N            int
	Dense        bool // every entry is stored, and the fields below are zero
	Lower, Upper int
	Block        int
	Cyclic       bool
	Border       int
}

// Core is the number of rows before the border.
func (s Shape) Core() int { return s.N - s.Border }

// Width is the number of core columns that a row of the core may store.
func (s Shape) Width() int {
	switch {
	case s.Dense:
		return s.N
	case s.Block > 0:
		return 3 * s.Block
	}
	return s.Lower + s.Upper + 1
}

// first is the first of those columns in row i, before any wrapping.
func (s Shape) first(i int) int {
	switch {
	case s.Dense:
		return 0
	case s.Block > 0:
		return (i/s.Block - 1) * s.Block
	}
	return i - s.Lower
}

// Storage is roughly the number of entries in the matrix or in the band that
// is factored in its place, whichever is larger.
func (s Shape) Storage() float64 {
	rows, width := float64(s.N), float64(s.Width())
	if s.Cyclic {
		width *= 2
	}
	if s.Border > 0 {
		links, length := float64(2*s.Border), float64(s.segment())
		rows += links * float64((s.Core()-1)/s.segment())
		width = 2 * min(length+links, rows)
	}
	return rows * width
}

// Complex is the shape of the real matrix that stands for a complex one of
// shape s, each entry a + bi becoming the block [a -b; b a].
func (s Shape) Complex() Shape {
	s.N, s.Border, s.Block = 2*s.N, 2*s.Border, 2*s.Block
	switch {
	case s.Dense || s.Block > 0:
	case s.Lower == 1 && s.Upper == 1:
		s.Lower, s.Upper, s.Block = 0, 0, 2
	default:
		s.Lower, s.Upper = 2*s.Lower+1, 2*s.Upper+1
	}
	return s
}
