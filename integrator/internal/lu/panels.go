package lu

import (
	"math"

	"github.com/movingmesh/movingmesh/integrator/internal/vec"
)

// column is one column of four consecutive rows: a vector register's worth.
type column = [4]float64

// panels solves a band system as one of 4 by 4 blocks. Each four rows form a
// panel, stored by columns: lower blocks, the diagonal one, and upper blocks.
// Factoring divides each panel by its pivot block and puts the inverse in the
// pivot's place, so that both sweeps of a solve are plain products.
type panels struct {
	count        int
	limit        float64 // on the growth of the factors
	lower, upper int     // in blocks, each at least 1
	data         []column
	scale        []float64 // of the unknowns, then zeros for upper blocks
	work         []float64 // the unknowns, between zeros for lower and upper blocks
}

func newPanels(a *Matrix, limit float64) *panels {
	p := &panels{count: vec.Padded(a.N) / 4, limit: limit, lower: 1, upper: 1}
	for i := range a.N {
		first, row := a.Row(i)
		p.lower = max(p.lower, i/4-first/4)
		p.upper = max(p.upper, (first+len(row)-1)/4-i/4)
	}
	p.data = make([]column, p.count*p.width())
	p.scale = make([]float64, 4*(p.count+p.upper))
	p.work = make([]float64, 4*(p.lower+p.count+p.upper))
	for i := a.N; i < 4*p.count; i++ {
		p.scale[i] = 1
	}
	return p
}

// width is the number of columns in a panel.
func (p *panels) width() int { return 4 * (p.lower + 1 + p.upper) }

func (p *panels) panel(i int) []column { return p.data[i*p.width():][:p.width()] }

// load copies four rows of a into panel i. Rows past the last are the identity's.
func (p *panels) load(a *Matrix, i int) {
	panel := p.panel(i)
	var rows [4]span
	count := copy(rows[:], a.rows[4*i:])
	if vec.Accelerated {
		gatherAVX2(panel, a.Data, &rows, 4*(i-p.lower))
	} else {
		gatherGo(panel, a.Data, &rows, 4*(i-p.lower))
	}
	for lane := count; lane < 4; lane++ {
		panel[4*p.lower+lane][lane] = 1
	}
}

// gatherGo sets a panel that begins at column first to four rows of data.
func gatherGo(panel []column, data []float64, rows *[4]span, first int) {
	clear(panel)
	for lane, r := range rows {
		for j, v := range data[r.start:r.end] {
			panel[r.first-first+j][lane] = v
		}
	}
}

func (p *panels) factor(a *Matrix, scale []float64) bool {
	reduce, divide := reduceGo, divideGo
	if vec.Accelerated {
		reduce, divide = reduceAVX2, divideAVX2
	}
	copy(p.scale, scale[:a.N])
	pivot := 4 * p.lower
	for i := range p.count {
		p.load(a, i)
		panel := p.panel(i)
		for k := max(0, p.lower-i); k < p.lower; k++ {
			reduce(panel[4*k:], p.panel(i - p.lower + k)[pivot+4:])
		}
		sizes := p.scale[4*i:]
		if !invert((*[4]column)(panel[pivot:]), (*column)(sizes), p.limit) || !divide(panel, pivot, sizes, p.limit) {
			return false
		}
	}
	return true
}

func (p *panels) solve(x []float64) {
	x = x[:4*p.count]
	if vec.Accelerated {
		sweepAVX2(x, p.work, p.data, p.lower, p.upper)
	} else {
		sweepGo(x, p.work, p.data, p.lower, p.upper)
	}
}

// invert replaces m by its inverse, through the Schur complement of its first
// 2 by 2 block. It reports whether that was stable.
func invert(m *[4]column, sizes *column, limit float64) bool {
	get := func(i, j int) block { return block{m[j][i], m[j+1][i+1], m[j+1][i], m[j][i+1]} }
	put := func(i, j int, b block) { m[j][i], m[j+1][i+1], m[j+1][i], m[j][i+1] = b.a, b.d, b.b, b.c }
	first := get(0, 0).inverse()
	right, below := first.times(get(0, 2)), get(2, 0)
	second := get(2, 2).minus(below.times(right)).inverse()
	corner := second.times(below.times(first)).negated()
	put(0, 0, first.minus(right.times(corner)))
	put(0, 2, right.times(second).negated())
	put(2, 0, corner)
	put(2, 2, second)
	return right.bounded(sizes[:2], sizes[2:], limit)
}

// product returns the matrix with columns m times x.
func product(m []column, x []float64) column {
	var a, b, c, d float64
	for j := range m {
		v, col := x[j], &m[j]
		a, b, c, d = a+col[0]*v, b+col[1]*v, c+col[2]*v, d+col[3]*v
	}
	return column{a, b, c, d}
}

// reduceGo eliminates the block in the first four columns of panel, using the
// upper blocks of the panel that has its pivot there.
func reduceGo(panel, upper []column) {
	for j := range upper {
		for lane, v := range product(panel[:4], upper[j][:]) {
			panel[4+j][lane] -= v
		}
	}
}

// divideGo multiplies a panel by the inverse that it holds from column pivot.
// It reports whether the upper blocks are within limit, for unknowns of the
// given sizes, which start at the pivot's.
func divideGo(panel []column, pivot int, sizes []float64, limit float64) bool {
	inverse := panel[pivot:][:4]
	for j := range pivot {
		panel[j] = product(inverse, panel[j][:])
	}
	var sums column
	for j := pivot + 4; j < len(panel); j++ {
		panel[j] = product(inverse, panel[j][:])
		for lane, v := range panel[j] {
			sums[lane] += math.Abs(v) * sizes[j-pivot]
		}
	}
	for lane, sum := range sums {
		if !(sum <= limit*sizes[lane]) {
			return false
		}
	}
	return true
}

// sweepGo substitutes forward from x into work, then back into both.
func sweepGo(x, work []float64, data []column, lower, upper int) {
	pivot, width := 4*lower, 4*(lower+1+upper)
	for i := 0; i < len(x); i += 4 {
		panel := data[i/4*width:]
		own, others := product(panel[pivot:][:4], x[i:]), product(panel[:pivot], work[i:])
		for lane := range own {
			work[pivot+i+lane] = own[lane] - others[lane]
		}
	}
	for i := len(x) - 4; i >= 0; i -= 4 {
		for lane, v := range product(data[i/4*width:][pivot+4:width], work[pivot+i+4:]) {
			work[pivot+i+lane] -= v
			x[i+lane] = work[pivot+i+lane]
		}
	}
}
