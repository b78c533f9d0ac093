package integrator

import (
	"fmt"

	"github.com/movingmesh/movingmesh/integrator/internal/lu"
)

// maxEntries bounds the storage of a Jacobian: 2 GB.
const maxEntries = 1 << 28

// A Structure says which unknowns each equation may involve, through y or y'.
// It is a [Band], a [BlockTridiagonal], a [Cyclic] or a [Bordered]; nil stands
// for a dense matrix.
type Structure interface {
	shape(n int) (lu.Shape, error)
}

func shapeOf(s Structure, n int) (lu.Shape, error) {
	if s == nil {
		return lu.Shape{N: n, Dense: true}, nil
	}
	return s.shape(n)
}

// Band is the structure in which equation i involves only the unknowns from
// i-Lower to i+Upper.
type Band struct{ Lower, Upper int }

func (b Band) shape(n int) (lu.Shape, error) {
	if b.Lower < 0 || b.Upper < 0 {
		return lu.Shape{}, invalid("Structure is Band{%d, %d}; neither width may be negative", b.Lower, b.Upper)
	}
	return lu.Shape{N: n, Lower: min(b.Lower, n-1), Upper: min(b.Upper, n-1)}, nil
}

// BlockTridiagonal is the structure in which equations and unknowns come in
// consecutive groups of Size, and each group involves only itself and its two
// neighbours. Size 2 has a solver of its own, the fastest.
type BlockTridiagonal struct{ Size int }

func (b BlockTridiagonal) shape(n int) (lu.Shape, error) {
	if b.Size < 1 || n%b.Size != 0 {
		return lu.Shape{}, invalid("Structure is BlockTridiagonal{%d}; Size must be positive and divide the %d unknowns", b.Size, n)
	}
	return lu.Shape{N: n, Block: b.Size}, nil
}

// Cyclic is a [Band] or a [BlockTridiagonal] closed into a ring, as periodic
// ends make it: the first unknown follows the last.
type Cyclic struct{ Of Structure }

func (c Cyclic) shape(n int) (lu.Shape, error) {
	s, err := shapeOf(c.Of, n)
	switch {
	case err != nil:
		return s, err
	case c.Of == nil || s.Cyclic || s.Border > 0:
		return s, invalid("Structure is Cyclic of %T; it must be of a Band or a BlockTridiagonal", c.Of)
	case s.Width() >= n: // each row reaches all the way round
		return shapeOf(nil, n)
	}
	s.Cyclic = true
	return s, nil
}

// Bordered is the structure in which the last Size equations may involve every
// unknown, and every equation the last Size unknowns. They suit integrals,
// constraints and parameters. The equations and unknowns before them have the
// structure Of, and their own matrix may be singular.
//
// The cost of a step grows linearly with the number of unknowns, and as the
// square of Size. Without a [Problem.Jacobian], each Newton iteration calls the
// residual three times as often, also at the time when the matrix was formed.
type Bordered struct {
	Of   Structure
	Size int
}

func (b Bordered) shape(n int) (lu.Shape, error) {
	if b.Size < 0 || b.Size >= n {
		return lu.Shape{}, invalid("Structure is Bordered with Size %d; it must be from 0 to %d, for %d unknowns", b.Size, n-1, n)
	}
	s, err := shapeOf(b.Of, n-b.Size)
	s.N = n
	if !s.Dense {
		s.Border += b.Size
	}
	return s, err
}

// newMatrix allocates a matrix, unless it or its factors would be too large.
func newMatrix(s lu.Shape) (*lu.Matrix, error) {
	if size := s.Storage(); size > maxEntries {
		return nil, invalid("the Jacobian needs %.0f entries, over the limit of %d; give a narrower Structure", size, maxEntries)
	}
	return lu.New(s), nil
}

// Matrix is the matrix that [Problem.Jacobian] fills. It stores the entries
// that the problem's [Structure] allows. Writing anything but zero elsewhere
// ends the solve with [ErrInvalid].
type Matrix struct {
	stored lu.Matrix
	err    error // the first stray write
}

// Set sets the entry in row i and column j to v.
func (m *Matrix) Set(i, j int, v float64) {
	if p := m.stored.Entry(i, j); p != nil {
		*p = v
	} else {
		m.stray(i, j, v)
	}
}

// Add adds v to the entry in row i and column j.
func (m *Matrix) Add(i, j int, v float64) {
	if p := m.stored.Entry(i, j); p != nil {
		*p += v
	} else {
		m.stray(i, j, v)
	}
}

// Row returns the stored entries of row i, to be written in place: values[k]
// is the entry in column first+k. Like a slice index, i must be in range.
//
// They are the entries about the diagonal, or all of a border's row. Use Set or
// Add for those that wrap round a [Cyclic], or lie in a border's columns.
func (m *Matrix) Row(i int) (first int, values []float64) { return m.stored.Row(i) }

func (m *Matrix) stray(i, j int, v float64) {
	if v != 0 && m.err == nil {
		m.err = fmt.Errorf("%w: Jacobian wrote to entry (%d, %d), outside the matrix or its Structure", ErrInvalid, i, j)
	}
}
