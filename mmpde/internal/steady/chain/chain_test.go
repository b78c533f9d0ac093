package chain

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func randomVector(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

func randomMatrix(r *rand.Rand, count, overlap, border int) *Matrix {
	a := &Matrix{Count: count, Order: 4 * overlap, Overlap: overlap, Blocks: randomVector(r, count*16*overlap*overlap)}
	for range border {
		a = a.Bordered(randomVector(r, a.Size()), randomVector(r, a.Size()+1))
	}
	return a
}

func dense(a *Matrix) *mat.Dense {
	d := mat.NewDense(a.Size(), a.Size(), nil)
	for j := range a.Size() {
		unit := make([]float64, a.Size())
		unit[j] = 1
		d.SetCol(j, a.Times(unit))
	}
	return d
}

func solved(t *testing.T, a *Matrix, b []float64) ([]float64, *LU) {
	t.Helper()
	lu, err := a.Factor(slices.Repeat([]float64{1}, a.Size()))
	if err != nil {
		t.Fatal(err)
	}
	x := slices.Clone(b)
	lu.Solve(x)
	return x, lu
}

func TestAgreesWithDenseAlgebra(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for shape := range 5 * 2 * 3 {
		convention := 0.0
		for range 4 {
			a := randomMatrix(r, 1+shape%5, 1+shape/5%2, shape/10)
			want := randomVector(r, a.Size())
			x, lu := solved(t, a, a.Times(want))
			if !floats.EqualApprox(x, want, 1e-9) {
				t.Fatalf("shape %d: the solution is off by %g", shape, floats.Distance(x, want, 2))
			}
			if !mat.Equal(dense(a).T(), dense(a.Transposed())) {
				t.Fatalf("shape %d: the transpose is wrong", shape)
			}
			sign := lu.Sign() * math.Copysign(1, mat.Det(dense(a)))
			if convention == -sign {
				t.Fatalf("shape %d: the sign does not follow the determinant's", shape)
			}
			convention = sign
		}
	}
}

func TestComplexShift(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	a, b := randomMatrix(r, 3, 2, 2), randomMatrix(r, 3, 2, 2)
	re, im := randomVector(r, a.Size()), randomVector(r, a.Size())
	var z, want []float64
	for i := range re {
		z = append(z, re[i], im[i])
		want = append(want, a.Times(re)[i]-3*b.Times(im)[i], a.Times(im)[i]+3*b.Times(re)[i])
	}
	if got := a.PlusImaginary(3, b).Times(z); !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("the product is off by %g", floats.Distance(got, want, 2))
	}
}

func TestBorderMendsSingularBlocks(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	a := randomMatrix(r, 6, 1, 0)
	for i := range a.Order {
		a.BlockRow(0, i)[1] = 0
	}
	if _, err := a.Factor(slices.Repeat([]float64{1}, a.Size())); !errors.Is(err, ErrSingular) {
		t.Fatalf("a column of zeros gave %v", err)
	}
	a = a.Bordered(randomVector(r, a.Size()), randomVector(r, a.Size()))
	want := randomVector(r, a.Size())
	if x, _ := solved(t, a, a.Times(want)); !floats.EqualApprox(x, want, 1e-9) {
		t.Errorf("the solution is off by %g", floats.Distance(x, want, 2))
	}
}
