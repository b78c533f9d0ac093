package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// bothWays runs a test with the kernels of this machine, and with the portable ones.
func bothWays(t *testing.T, test func(r *rand.Rand)) {
	defer func(was bool) { useAVX2 = was }(useAVX2)
	for _, useAVX2 = range []bool{useAVX2, false} {
		test(rand.New(rand.NewPCG(1, 2)))
	}
}

func numbers(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

func quads(r *rand.Rand, n int) []Quad {
	v := make([]Quad, n)
	for i := range v {
		v[i] = Quad(numbers(r, 4))
	}
	return v
}

func dense(v []Quad, rows, stride int) *mat.Dense {
	d := mat.NewDense(rows, 4, nil)
	for i := range rows {
		d.SetRow(i, v[i*stride][:])
	}
	return d
}

func TestProductsAgreeWithGonum(t *testing.T) {
	bothWays(t, func(r *rand.Rand) {
		for range 100 {
			rows, cols, stride := 1+r.IntN(20), 1+r.IntN(20), 1+r.IntN(3)
			table, src, dst := Table{rows, cols, numbers(r, rows*cols)}, quads(r, cols*stride), quads(r, rows*stride)
			table.Apply(dst, src, stride)
			var applied, mixed, combined mat.Dense
			applied.Mul(mat.NewDense(rows, cols, table.Data), dense(src, cols, stride))
			if !mat.EqualApprox(&applied, dense(dst, rows, stride), 1e-13) {
				t.Fatalf("Apply is wrong for %d by %d", rows, cols)
			}

			mixer, base := Mixer(quads(r, 4)), quads(r, cols)
			mixed.Mul(dense(src, cols, 1), dense(mixer[:], 4, 1))
			mixed.Add(&mixed, dense(base, cols, 1))
			mixer.Mix(base, base, src)
			if !mat.EqualApprox(&mixed, dense(base, cols, 1), 1e-13) {
				t.Fatalf("Mix is wrong for %d", cols)
			}

			n := Padded(5 * cols)
			sum, weights, terms := make([]float64, n), numbers(r, rows), numbers(r, rows*n)
			combined.Mul(mat.NewDense(1, rows, weights), mat.NewDense(rows, n, terms))
			Combine(sum, weights, terms)
			if !mat.EqualApprox(&combined, mat.NewDense(1, n, sum), 1e-13) {
				t.Fatalf("Combine is wrong for %d by %d", rows, n)
			}
		}
	})
}

func TestEliminationSolves(t *testing.T) {
	bothWays(t, func(r *rand.Rand) {
		for range 200 {
			m, unit := 1+r.IntN(12), math.Pow(10, float64(r.IntN(500)-250))
			steps := 1 + r.IntN(m)
			mass, stiffness, shift := numbers(r, m*m), numbers(r, m*m), Quad{1, 2, 1.5, 1}
			for i := range mass {
				mass[i], stiffness[i] = unit*mass[i], unit*stiffness[i]
			}
			a, want, z := make([]Quad, m*m), quads(r, m), make([]Quad, m)
			Pencil(a, mass, stiffness, shift)
			for i := range m * m {
				for l := 0; l < 4; l += 2 {
					x := want[i%m]
					p := (complex(shift[l]*mass[i]+stiffness[i], shift[l+1]*mass[i])) * complex(x[l], x[l+1])
					z[i/m][l], z[i/m][l+1] = z[i/m][l]+real(p), z[i/m][l+1]+imag(p)
				}
			}
			pivots := make([]int, steps)
			EliminatePivoted(a, m, pivots, slices.Repeat([]float64{1}, m))
			Permute(z, pivots)
			Forward(a, z, steps)
			copy(z[steps:], want[steps:])
			Backward(a, z, steps)
			if !mat.EqualApprox(dense(z, m, 1), dense(want, m, 1), 1e-9) {
				t.Fatalf("%d steps of %d: got %v, want %v", steps, m, z, want)
			}
		}
	})
}
