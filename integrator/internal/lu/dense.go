package lu

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// dense is gonum's LU factorisation, applied to the equilibrated matrix.
type dense struct {
	lu                 blas64.General
	pivots             []int
	rowScale, colScale []float64
}

func newDense(n int) *dense {
	return &dense{
		lu:       blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)},
		pivots:   make([]int, n),
		rowScale: make([]float64, n),
		colScale: make([]float64, n),
	}
}

func (d *dense) Cost() float64 { return 2 + float64(d.lu.Rows)/3 }

func (d *dense) Factor(a *Matrix, scale []float64) bool {
	copy(d.colScale, scale)
	for i := range a.N {
		_, row := a.Row(i)
		var ok bool
		d.rowScale[i], ok = equilibrate(d.lu.Data[i*a.N:], row, scale)
		if !ok {
			return false
		}
	}
	return lapack64.Getrf(d.lu, d.pivots)
}

func (d *dense) Solve(x []float64) {
	n := d.lu.Rows
	for i, s := range d.rowScale {
		x[i] *= s
	}
	for i, p := range d.pivots {
		x[i], x[p] = x[p], x[i]
	}
	impl := blas64.Implementation()
	impl.Dtrsv(blas.Lower, blas.NoTrans, blas.Unit, n, d.lu.Data, n, x, 1)
	impl.Dtrsv(blas.Upper, blas.NoTrans, blas.NonUnit, n, d.lu.Data, n, x, 1)
	for i, s := range d.colScale {
		x[i] *= s
	}
}
