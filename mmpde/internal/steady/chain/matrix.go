// Package chain holds real matrices made of dense blocks that overlap along the
// diagonal, with a border of full rows and columns, and their LU factors.
package chain

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Matrix is the sum of Count square blocks of an Order, each of which shares its
// last Overlap rows and columns with the next.
type Matrix struct {
	Count, Order, Overlap int
	// Blocks are stored one after another, by rows.
	Blocks []float64
	// The border's Rows leave out the corner, and its Columns hold it.
	Rows, Columns [][]float64
}

func (a *Matrix) stride() int { return a.Order - a.Overlap }

// core is the size without the border.
func (a *Matrix) core() int { return a.Count*a.stride() + a.Overlap }

// Size returns the number of rows.
func (a *Matrix) Size() int { return a.core() + len(a.Rows) }

// BlockRow returns row i of block e.
func (a *Matrix) BlockRow(e, i int) []float64 { return a.Blocks[(e*a.Order+i)*a.Order:][:a.Order] }

// zero returns a matrix of zeros of the same shape, with each entry widened to a square.
func (a *Matrix) zero(square int) *Matrix {
	z := &Matrix{Count: a.Count, Order: square * a.Order, Overlap: square * a.Overlap, Blocks: make([]float64, square*square*len(a.Blocks))}
	for range square * len(a.Rows) {
		z.Rows, z.Columns = append(z.Rows, make([]float64, square*a.core())), append(z.Columns, make([]float64, square*a.Size()))
	}
	return z
}

// Plus returns a + factor b, for b of the same shape.
func (a *Matrix) Plus(factor float64, b *Matrix) *Matrix {
	sum := a.zero(1)
	floats.AddScaledTo(sum.Blocks, a.Blocks, factor, b.Blocks)
	for j := range a.Rows {
		floats.AddScaledTo(sum.Rows[j], a.Rows[j], factor, b.Rows[j])
		floats.AddScaledTo(sum.Columns[j], a.Columns[j], factor, b.Columns[j])
	}
	return sum
}

// PlusImaginary returns a + i factor b, as a real matrix of twice the size that acts on
// vectors with their real and imaginary parts interleaved.
func (a *Matrix) PlusImaginary(factor float64, b *Matrix) *Matrix {
	sum := a.zero(2)
	widen := func(first, second, re, im []float64, sign float64) {
		for i := range re {
			first[2*i], first[2*i+1], second[2*i], second[2*i+1] = re[i], -sign*factor*im[i], sign*factor*im[i], re[i]
		}
	}
	for i := range a.Count * a.Order {
		widen(sum.BlockRow(0, 2*i), sum.BlockRow(0, 2*i+1), a.BlockRow(0, i), b.BlockRow(0, i), 1)
	}
	for j := range a.Rows {
		widen(sum.Rows[2*j], sum.Rows[2*j+1], a.Rows[j], b.Rows[j], 1)
		widen(sum.Columns[2*j], sum.Columns[2*j+1], a.Columns[j], b.Columns[j], -1)
	}
	return sum
}

// Bordered returns a with a further column and row, whose last entries are the corner.
// They are padded with zeros, and the row's corner counts. The blocks are shared.
func (a *Matrix) Bordered(column, row []float64) *Matrix {
	padded := func(v []float64) []float64 { return append(slices.Clone(v), make([]float64, a.Size()+1-len(v))...) }
	column, row = padded(column), padded(row)
	column[a.Size()] = row[a.Size()]
	b := *a
	b.Rows, b.Columns = append(slices.Clip(a.Rows), row[:a.core()]), nil
	for j, old := range a.Columns {
		b.Columns = append(b.Columns, append(slices.Clip(old), row[a.core()+j]))
	}
	b.Columns = append(b.Columns, column)
	return &b
}

// Transposed returns the transpose.
func (a *Matrix) Transposed() *Matrix {
	t, core := a.zero(1), a.core()
	for e := range a.Count {
		for i := range a.Order {
			for j, v := range a.BlockRow(e, i) {
				t.BlockRow(e, j)[i] = v
			}
		}
	}
	for j := range a.Rows {
		copy(t.Rows[j], a.Columns[j])
		copy(t.Columns[j], a.Rows[j])
		for i := range a.Rows {
			t.Columns[j][core+i] = a.Columns[i][core+j]
		}
	}
	return t
}

// dot is quicker than gonum's for rows as short as a block's.
func dot(a, b []float64) float64 {
	b = b[:len(a)]
	var even, odd float64
	for i := 1; i < len(a); i += 2 {
		even, odd = even+a[i-1]*b[i-1], odd+a[i]*b[i]
	}
	if last := len(a) - 1; last%2 == 0 {
		even += a[last] * b[last]
	}
	return even + odd
}

// Times returns the product with a vector.
func (a *Matrix) Times(v []float64) []float64 {
	product, core := make([]float64, a.Size()), a.core()
	for e := range a.Count {
		first := e * a.stride()
		for i := range a.Order {
			product[first+i] += dot(a.BlockRow(e, i), v[first:][:a.Order])
		}
	}
	for j, row := range a.Rows {
		product[core+j] += dot(row, v[:core])
		floats.AddScaled(product, v[core+j], a.Columns[j])
	}
	return product
}
