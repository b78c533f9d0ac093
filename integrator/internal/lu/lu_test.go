package lu

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/movingmesh/movingmesh/integrator/internal/vec"
)

func newBand(n, lower, upper int) *Matrix {
	return New(Shape{N: n, Lower: min(lower, n-1), Upper: min(upper, n-1)})
}

func newBlocks(n, size int) *Matrix { return New(Shape{N: n, Block: size}) }

// shapes returns a zero matrix of every structure, in sizes on and off the kernels' strides.
func shapes() map[string]*Matrix {
	all := map[string]*Matrix{}
	for _, n := range []int{1, 2, 3, 4, 6, 8, 10, 12, 15, 30, 61} {
		all[fmt.Sprint("dense ", n)] = New(Shape{N: n, Dense: true})
		for _, w := range [][2]int{{0, 0}, {1, 1}, {0, 3}, {2, 5}, {11, 11}, {9, 1}} {
			all[fmt.Sprint("band ", n, w)] = newBand(n, w[0], w[1])
		}
		for size := 1; size <= 5; size++ {
			if n%size == 0 {
				all[fmt.Sprint("blocks ", n, size)] = newBlocks(n, size)
			}
		}
	}
	for name, a := range maps.Clone(all) {
		for _, border := range []int{0, 1, 3} {
			s := a.Shape
			s.N, s.Border = s.N+border, border
			if !s.Dense && border > 0 {
				all[fmt.Sprint(name, " border ", border)] = New(s)
			}
			s.Cyclic = true
			if s.Width() < s.Core() && !s.Dense {
				all[fmt.Sprint(name, " ring, border ", border)] = New(s)
			}
		}
	}
	return all
}

// fill gives a random entries, with the diagonal's from diagonal, and returns gonum's copy.
func fill(rng *rand.Rand, a *Matrix, diagonal func() float64) *mat.Dense {
	full := mat.NewDense(a.N, a.N, nil)
	for i := range a.N {
		for j, k := range a.Entries(i) {
			a.Data[k] = rng.NormFloat64()
			if i == j {
				a.Data[k] = diagonal()
			}
			full.Set(i, j, a.Data[k])
		}
	}
	return full
}

func randomVector(rng *rand.Rand, n int) []float64 {
	x := make([]float64, vec.Padded(n))
	for i := range n {
		x[i] = rng.NormFloat64()
	}
	return x
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// solveScaled solves a x = b after scaling rows and columns by up to the given
// number of decades each way. It returns nil if that fails.
func solveScaled(rng *rand.Rand, s Solver, a *Matrix, b []float64, decades float64) []float64 {
	factor := func() float64 { return math.Pow(10, decades*(2*rng.Float64()-1)) }
	scale, x := make([]float64, a.N), slices.Clone(b)
	for j := range scale {
		scale[j] = factor()
	}
	for i := range a.N {
		f := factor()
		for j, k := range a.Entries(i) {
			a.Data[k] *= f / scale[j]
		}
		x[i] *= f
	}
	if !s.Factor(a, scale) {
		return nil
	}
	s.Solve(x)
	return floats.DivTo(x[:a.N], x[:a.N], scale)
}

func TestSolversMatchGonum(t *testing.T) {
	for name, a := range shapes() {
		rng := rand.New(rand.NewPCG(1, uint64(len(a.Data))))
		s := NewSolver(a)
		for kind, diagonal := range []func() float64{
			func() float64 { return 30 },
			rng.NormFloat64,
			func() float64 { return 0 },
			func() float64 { return 1e-13 * rng.NormFloat64() },
			func() float64 { return float64(rng.IntN(2)) },
		} {
			for _, decades := range []float64{0, 100} {
				var reference mat.LU
				reference.Factorize(fill(rng, a, diagonal))
				b := randomVector(rng, a.N)
				var want mat.VecDense
				if reference.Cond() > 1e8 || reference.SolveVecTo(&want, false, mat.NewVecDense(a.N, b[:a.N])) != nil {
					continue
				}
				got := solveScaled(rng, s, a, b, decades)
				if got == nil || !(floats.Distance(got, want.RawVector().Data, 2) <= 1e-15*maxGrowth*reference.Cond()*want.Norm(2)) {
					t.Errorf("%s, diagonal %d, %g decades: got %v, want %v", name, kind, decades, got, want.RawVector().Data)
				}
			}
		}
	}
}

// Differences of a linear function recover the core's rows, group by group.
func TestGroupsShareNoRow(t *testing.T) {
	for name, a := range shapes() {
		full, found := fill(rand.New(rand.NewPCG(3, 3)), a, func() float64 { return 1 }), a.Like()
		for _, g := range a.Groups() {
			var change mat.VecDense
			move := mat.NewVecDense(a.N, nil)
			for j := g.First; j < g.End; j += g.Stride {
				move.SetVec(j, 1)
			}
			change.MulVec(full, move)
			found.SetGroup(g, change.RawVector().Data, ones(a.N))
		}
		for i := range a.Shape.Core() {
			for j := range a.N {
				if p := found.Entry(i, j); p != nil && *p != full.At(i, j) || p == nil && full.At(i, j) != 0 {
					t.Fatalf("%s: entry (%d, %d) is wrong", name, i, j)
				}
			}
		}
	}
}

func TestInterchangesOnlyWhenNeeded(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, a := range []*Matrix{newBand(40, 5, 5), newBlocks(40, 2)} {
		s := NewSolver(a).(*banded)
		fill(rng, a, func() float64 { return 30 })
		if solveScaled(rng, s, a, randomVector(rng, a.N), 100) == nil || s.current != s.fast {
			t.Error("a dominant diagonal did not take the fast path")
		}
		full := fill(rng, a, rng.NormFloat64)
		for i := range 2 { // a nearly zero leading block
			for j := range 2 {
				*a.Entry(i, j) *= 1e-14
				full.Set(i, j, *a.Entry(i, j))
			}
		}
		b := randomVector(rng, a.N)
		var back mat.VecDense
		back.MulVec(full, mat.NewVecDense(a.N, solveScaled(rng, s, a, b, 0)))
		if s.current == s.fast || !floats.EqualApprox(back.RawVector().Data, b, 1e-11) {
			t.Error("a tiny pivot block was not avoided")
		}
	}
}

func TestSingularAndNonFiniteAreRefused(t *testing.T) {
	for name, a := range shapes() {
		rng := rand.New(rand.NewPCG(3, 3))
		s := NewSolver(a)
		for _, bad := range []float64{0, math.NaN(), math.Inf(1)} {
			for i := range a.N {
				fill(rng, a, func() float64 { return 30 })
				_, row := a.Row(i)
				for _, k := range a.Entries(i) {
					if bad == 0 {
						a.Data[k] = 0
					}
				}
				row[rng.IntN(len(row))] = bad
				if s.Factor(a, ones(a.N)) {
					t.Errorf("%s: factored with %g in row %d", name, bad, i)
				}
			}
		}
	}
}

func TestKernelsMatchPortable(t *testing.T) {
	if !vec.Accelerated {
		t.Skip("the assembly kernels do not run here")
	}
	rng := rand.New(rand.NewPCG(4, 4))
	flat := func(columns []column) (v []float64) {
		for _, c := range columns {
			v = append(v, c[:]...)
		}
		return v
	}
	check := func(name string, got, want []float64) {
		if !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
	for _, n := range []int{2, 4, 6, 38, 40} {
		a, tw := newBlocks(n, 2), newTwisted(n)
		fill(rng, a, func() float64 { return 9 })
		x, twin, count := randomVector(rng, n), newTwisted(n), tw.pairs()
		y := slices.Clone(x)
		for _, limit := range []float64{1e-9, 1e9} {
			if factorEndsAVX2(tw.rows, a.Data, ones(n), count, limit) != factorEndsGo(twin.rows, a.Data, ones(n), count, limit) {
				t.Errorf("n = %d: the verdicts on growth differ", n)
			}
		}
		inwardAVX2(tw.rows, x, count)
		outwardAVX2(tw.rows, x, count)
		inwardGo(twin.rows, y, count)
		outwardGo(twin.rows, y, count)
		check("twisted", x, y)

		a = newBand(n, 9, 6)
		fill(rng, a, func() float64 { return 9 })
		p := newPanels(a, maxGrowth)
		p.factor(a, ones(n))
		sweepAVX2(x, p.work, p.data, p.lower, p.upper)
		sweepGo(y, p.work, p.data, p.lower, p.upper)
		check("sweep", x, y)

		one, other, upper := slices.Clone(p.panel(p.count/2)), slices.Clone(p.panel(p.count/2)), p.panel(0)[4*p.lower+4:]
		rows := [4]span{a.rows[0], a.rows[1]}
		gatherAVX2(one, a.Data, &rows, -4)
		gatherGo(other, a.Data, &rows, -4)
		check("gather", flat(one), flat(other))
		copy(one, p.panel(p.count/2))
		copy(other, one)
		reduceAVX2(one, upper)
		reduceGo(other, upper)
		for _, limit := range []float64{1e-9, 1e9} {
			if divideAVX2(one, 4*p.lower, p.scale, limit) != divideGo(other, 4*p.lower, p.scale, limit) {
				t.Errorf("n = %d: the verdicts on growth differ", n)
			}
		}
		check("reduce and divide", flat(one), flat(other))
	}
}

func Benchmark(b *testing.B) {
	const n = 400
	for name, a := range map[string]*Matrix{"blocks2": newBlocks(n, 2), "band5": newBand(n, 5, 5), "band11": newBand(n, 11, 11), "band25": newBand(n, 25, 25)} {
		rng := rand.New(rand.NewPCG(5, 5))
		fill(rng, a, func() float64 { return 30 })
		s, scale, rhs, x := NewSolver(a), ones(n), randomVector(rng, n), make([]float64, n)
		s.Factor(a, scale)
		b.Run(name+"/factor", func(b *testing.B) {
			for b.Loop() {
				s.Factor(a, scale)
			}
		})
		b.Run(name+"/solve", func(b *testing.B) {
			for b.Loop() {
				copy(x, rhs)
				s.Solve(x)
			}
		})
	}
}
