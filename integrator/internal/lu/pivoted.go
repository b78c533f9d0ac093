package lu

import "math"

// pivoted is Gaussian elimination with row interchanges in a band, after
// equilibration. It tracks where each row really ends, so it pays only for the
// fill that the interchanges make.
type pivoted struct {
	n, lower, width    int
	data               []float64
	end                []int // one past the last column in use, by row
	pivots             []int
	rowScale, colScale []float64
}

func newPivoted(a *Matrix) *pivoted {
	n, width := a.N, 2*a.Lower+a.Upper+1
	return &pivoted{
		n: n, lower: a.Lower, width: width, data: make([]float64, n*width),
		end: make([]int, n), pivots: make([]int, n),
		rowScale: make([]float64, n), colScale: make([]float64, n),
	}
}

// row returns row i, indexed by column. Only those within the band are its own.
func (b *pivoted) row(i int) []float64 { return b.data[i*(b.width-1)+b.lower:] }

func (b *pivoted) factor(a *Matrix, scale []float64) bool {
	clear(b.data)
	copy(b.colScale, scale)
	for i := range b.n {
		first, row := a.Row(i)
		var ok bool
		b.rowScale[i], ok = equilibrate(b.row(i)[first:], row, scale[first:])
		if !ok {
			return false
		}
		b.end[i] = first + len(row)
	}
	for k := range b.n {
		last := min(k+b.lower, b.n-1)
		b.interchange(k, last)
		top := b.row(k)
		top[k] = 1 / top[k]
		if !(math.Abs(top[k]) <= math.MaxFloat64) {
			return false
		}
		tail := top[k+1 : b.end[k]]
		for i := k + 1; i <= last; i++ {
			row := b.row(i)[k:]
			if row[0] == 0 {
				continue
			}
			row[0] *= top[k]
			multiplier, rest := row[0], row[1:][:len(tail)]
			for j, v := range tail {
				rest[j] -= multiplier * v
			}
			b.end[i] = max(b.end[i], b.end[k])
		}
	}
	return true
}

// interchange brings the largest entry of column k, down to row last, to the diagonal.
func (b *pivoted) interchange(k, last int) {
	p, largest := k, 0.0
	for i := k; i <= last; i++ {
		if v := math.Abs(b.row(i)[k]); v > largest {
			p, largest = i, v
		}
	}
	b.pivots[k] = p
	if p == k {
		return
	}
	upper, lower := b.row(k), b.row(p)
	for j := k; j < max(b.end[k], b.end[p]); j++ {
		upper[j], lower[j] = lower[j], upper[j]
	}
	b.end[k], b.end[p] = b.end[p], b.end[k]
}

func (b *pivoted) solve(x []float64) {
	for i, s := range b.rowScale {
		x[i] *= s
	}
	for k, p := range b.pivots {
		x[k], x[p] = x[p], x[k]
		xk, column := x[k], b.row(k)[k:]
		below := x[k+1 : min(k+b.lower+1, b.n)]
		for i := range below {
			below[i] -= column[(i+1)*(b.width-1)] * xk
		}
	}
	for k := b.n - 1; k >= 0; k-- {
		row, sum := b.row(k), x[k]
		for j := b.end[k] - 1; j > k; j-- {
			sum -= row[j] * x[j]
		}
		x[k] = sum * row[k]
	}
	for i, s := range b.colScale {
		x[i] *= s
	}
}
