package chain

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// ErrSingular means that a matrix is singular, or not finite.
var ErrSingular = errors.New("the Jacobian is singular")

// An LU is Gaussian elimination with partial pivoting, one block at a time. The border's
// rows can be pivots too, so the blocks alone may be singular, as they are at a fold.
// That makes no fill: beyond two blocks, any row is a combination of the border's
// rows, and only its coefficients are kept (after Olver and Townsend, SIAM Rev. 55, 2013).
type LU struct {
	a *Matrix
	// weights equilibrate the rows.
	weights []float64
	// Each block has a front, and the last front is for what they leave.
	fronts []front
	sign   float64
}

// A front holds the rows that reach a block's columns: those left by the front before, and then
// its own. A row has two blocks' columns, the border's columns, and the coefficients.
type front struct {
	rows   [][]float64
	pivots []int
}

func newFront(rows, columns, pivots int) front {
	f, data := front{make([][]float64, rows), make([]int, pivots)}, make([]float64, rows*columns)
	for i := range f.rows {
		f.rows[i] = data[i*columns:][:columns]
	}
	return f
}

// Factor factors a, which must not change afterwards. The typical sizes of the unknowns guide the pivoting.
func (a *Matrix) Factor(sizes []float64) (*LU, error) {
	lu := &LU{a: a, weights: a.rowWeights(sizes), sign: 1}
	n, b, stride, core := a.Overlap, len(a.Rows), a.stride(), a.core()
	window := a.Order + stride
	// load fills dst with row i, which is row r of block e, and a row of the next block if they share it.
	load := func(dst []float64, i, e, r int) {
		copy(dst, a.BlockRow(e, r))
		if r >= stride && e+1 < a.Count {
			floats.Add(dst[stride:window], a.BlockRow(e+1, r-stride))
		}
		for j, column := range a.Columns {
			dst[window+j] = column[i]
		}
		floats.Scale(lu.weights[i], dst)
	}
	var left [][]float64
	for e := range a.Count {
		f := newFront(n+b+stride, window+2*b, stride)
		for i, row := range f.rows[:n+b] {
			switch {
			case e > 0:
				copy(row, left[i][stride:window])
				copy(row[window:], left[i][window:])
			case i < n:
				load(row, i, 0, i)
			default:
				copy(row, a.Rows[i-n][:a.Order])
				for j, column := range a.Columns {
					row[window+j] = column[core+i-n]
				}
				row[window+b+i-n] = 1
				floats.Scale(lu.weights[core+i-n], row)
			}
			for j := 0; j < b && e+1 < a.Count; j++ {
				floats.AddScaled(row[a.Order:window], row[window+b+j], a.Rows[j][e*stride+a.Order:][:stride])
			}
		}
		for r := n; r < a.Order; r++ {
			load(f.rows[b+r], e*stride+r, e, r)
		}
		if !lu.eliminate(f) {
			return nil, ErrSingular
		}
		left = f.rows[stride:]
	}
	last := newFront(n+b, n+b, n+b)
	for i, row := range last.rows {
		copy(row, left[i][stride:a.Order])
		copy(row[n:], left[i][window:])
	}
	if !lu.eliminate(last) {
		return nil, ErrSingular
	}
	return lu, nil
}

func (a *Matrix) rowWeights(sizes []float64) []float64 {
	sums := make([]float64, a.Size())
	sum := func(row, sizes []float64) (s float64) {
		for j, v := range row {
			s += math.Abs(v) * sizes[j]
		}
		return s
	}
	for e := range a.Count {
		for i := range a.Order {
			sums[e*a.stride()+i] += sum(a.BlockRow(e, i), sizes[e*a.stride():])
		}
	}
	for j, column := range a.Columns {
		sums[a.core()+j] += sum(a.Rows[j], sizes)
		for i, v := range column {
			sums[i] += math.Abs(v) * sizes[a.core()+j]
		}
	}
	for i, s := range sums {
		sums[i] = 1 / s
	}
	return sums
}

// eliminate factors a front and appends it, unless it is singular.
func (lu *LU) eliminate(f front) (ok bool) {
	for k := range f.pivots {
		p := k
		for i := k + 1; i < len(f.rows); i++ {
			if math.Abs(f.rows[i][k]) > math.Abs(f.rows[p][k]) {
				p = i
			}
		}
		f.pivots[k], f.rows[k], f.rows[p] = p, f.rows[p], f.rows[k]
		top := f.rows[k]
		if size := math.Abs(top[k]); !(size > 0 && size <= math.MaxFloat64) {
			return false
		}
		if (p != k) != (top[k] < 0) {
			lu.sign = -lu.sign
		}
		for _, row := range f.rows[k+1:] {
			if row[k] != 0 {
				row[k] /= top[k]
				floats.AddScaled(row[k+1:], -row[k], top[k+1:])
			}
		}
	}
	lu.fronts = append(lu.fronts, f)
	return true
}

// Sign is that of the determinant, but for a factor that depends only on the shape.
func (lu *LU) Sign() float64 { return lu.sign }

// Solve replaces a right-hand side by the solution.
func (lu *LU) Solve(x []float64) {
	a := lu.a
	n, b, stride, core := a.Overlap, len(a.Rows), a.stride(), a.core()
	window, v := a.Order+stride, make([]float64, n+b+stride)
	floats.Mul(x, lu.weights)
	copy(v, x[:n])
	copy(v[n:], x[core:])
	for e, f := range lu.fronts[:a.Count] {
		copy(v[n+b:], x[e*stride+n:])
		f.forward(v)
		copy(x[e*stride:], v[:stride])
		copy(v, v[stride:])
	}
	last, end := lu.fronts[a.Count], x[core-n:]
	copy(end, v)
	last.forward(end)
	last.backward(end)
	// others holds the border's unknowns, and then what its rows make of those beyond the window.
	others := append(v[:0:0], x[core:]...)
	others = append(others, make([]float64, b)...)
	for e := a.Count - 1; e >= 0; e-- {
		f, own := lu.fronts[e], x[e*stride:min(e*stride+window, core)]
		for j := 0; j < b && e+2 < a.Count; j++ {
			others[b+j] += dot(a.Rows[j][e*stride+window:][:stride], x[e*stride+window:][:stride])
		}
		for k := 0; b > 0 && k < stride; k++ {
			own[k] -= dot(f.rows[k][window:], others)
		}
		f.backward(own)
	}
}

func (f front) forward(v []float64) {
	for k, p := range f.pivots {
		v[k], v[p] = v[p], v[k]
	}
	for i, row := range f.rows {
		known := min(i, len(f.pivots))
		v[i] -= dot(row[:known], v[:known])
	}
}

func (f front) backward(x []float64) {
	for k := len(f.pivots) - 1; k >= 0; k-- {
		x[k] = (x[k] - dot(f.rows[k][k+1:len(x)], x[k+1:])) / f.rows[k][k]
	}
}
