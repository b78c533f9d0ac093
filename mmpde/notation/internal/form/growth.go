package form

import (
	"cmp"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
)

// checkGrowth refuses equations in which short waves grow the faster the shorter they
// are. That one test finds the backward heat equation, a fourth derivative or a wave
// equation with the wrong sign, and cross-diffusion that outweighs diffusion.
func (b *builder) checkGrowth() {
	const mostComponents = 20 // The test costs their cube.
	if len(b.Components) > mostComponents {
		return
	}
	from, to := window(b.X0, b.X1)
	length := cmp.Or(to-from, 1)
	for region, rows := range b.Regions {
		for _, t := range b.timesToTest(rows) {
			for _, x := range b.probes(region) {
				frozen := b.freeze(rows, x, t)
				slow, _ := frozen.growth(1e8 / length)
				fast, k := frozen.growth(1e9 / length)
				if slow > 0 && fast > 5*slow && mat.Norm(frozen.d2, 1) == 0 {
					rows[k].Fail("check the signs of the fluxes and the initial values, or add the diffusion that the equations lack",
						"the equations are ill-posed, as their wave speeds are complex: near %s = %.3g at t = %.3g they are not hyperbolic, and the shortest waves grow without limit", b.Space, x, t)
				}
				if slow > 0 && fast > 5*slow {
					rows[k].Fail("check the sign of the highest derivative: u_t = u_xx, u_t = -u_xxxx and u_tt = u_xx can be solved; to run from a final value, let t be the time that is left",
						"the equation is ill-posed, as the backward heat equation is: near %s = %.3g at t = %.3g, the shortest waves grow without limit", b.Space, x, t)
				}
			}
		}
	}
}

// timesToTest returns the first time, and later ones if the leading coefficients vary
// in a way that is known beforehand.
func (b *builder) timesToTest(rows []Row) []float64 {
	var leading []*expr
	for _, r := range rows {
		leading = slices.Concat(leading, r.Capacity, r.Mixed)
		for l := range rows {
			leading = append(leading, r.Flux.Partial(field(l, 1)))
		}
	}
	has := func(kinds algebra.Kind) bool {
		return slices.ContainsFunc(leading, func(e *expr) bool { return e.Has(kinds) })
	}
	moves := slices.ContainsFunc(b.Sites, func(s meaning.Site) bool { return s.Place.Has(^algebra.Kind(0)) })
	times := []float64{b.T0}
	if has(algebra.Time) && !has(^(algebra.Space | algebra.Time)) && !moves && finite(b.T1) {
		for _, fraction := range []float64{0.1459, 0.382, 0.5729, 0.7639, 0.9813} {
			times = append(times, b.T0+fraction*(b.T1-b.T0))
		}
	}
	return times
}

// A frozen is the rows made linear at one point: (C − M ∂xx) u_t = (D0 + D1 ∂x + D2 ∂xx) u.
type frozen struct{ c, m, d0, d1, d2 *mat.Dense }

func (b *builder) freeze(rows []Row, x, t float64) frozen {
	sample := func(e *expr) float64 { return b.sampleAt(e, x, t) }
	matrix := func(entry func(r Row, l int) float64) *mat.Dense {
		a := mat.NewDense(len(rows), len(rows), nil)
		a.Apply(func(k, l int, _ float64) float64 {
			if rows[k].order(l) < 0 {
				return 0
			}
			return orZero(entry(rows[k], l))
		}, a)
		return a
	}
	by := func(e *expr, l, nx int) float64 { return sample(e.Partial(field(l, nx))) }
	return frozen{
		c:  matrix(func(r Row, l int) float64 { return sample(r.Capacity[l]) }),
		m:  matrix(func(r Row, l int) float64 { return sample(r.Mixed[l]) }),
		d0: matrix(func(r Row, l int) float64 { return by(r.Source, l, 0) }),
		d1: matrix(func(r Row, l int) float64 { return by(r.Source, l, 1) + by(r.Flux, l, 0) }),
		d2: matrix(func(r Row, l int) float64 { return by(r.Flux, l, 1) }),
	}
}

// growth returns the rate at which a wave grows, and the row to blame.
// The rate is 0 if it is lost in rounding, or cannot be found.
func (f frozen) growth(wavenumber float64) (rate float64, row int) {
	n, _ := f.c.Dims()
	// Each row is that of the capacity, and then that of the right side.
	rows := make([][]complex128, n)
	var evolving, others []int
	for k := range rows {
		rows[k] = make([]complex128, 2*n)
		for l := range n {
			rows[k][l] = complex(f.c.At(k, l)+wavenumber*wavenumber*f.m.At(k, l), 0)
			rows[k][n+l] = complex(f.d0.At(k, l)-wavenumber*wavenumber*f.d2.At(k, l), wavenumber*f.d1.At(k, l))
		}
		if rows[k][k] != 0 {
			evolving = append(evolving, k)
		} else {
			others = append(others, k)
		}
	}
	eliminate := func(k, column int) {
		pivot := rows[k][column]
		for l := range rows[k] {
			rows[k][l] /= pivot
		}
		for i, other := range rows {
			if factor := other[column]; i != k && factor != 0 {
				for l := range other {
					other[l] -= factor * rows[k][l]
				}
			}
		}
	}
	for _, k := range others {
		for i := range rows {
			if rows[i][k] != 0 || rows[k][i] != 0 {
				return 0, 0 // The rate of something that has no capacity is beyond this test.
			}
		}
		eliminate(k, n+k)
	}
	for _, k := range evolving {
		eliminate(k, k)
	}
	return fastest(rows, evolving)
}

// fastest finds the eigenvalue of greatest real part, by way of a real matrix of twice the size.
func fastest(rows [][]complex128, evolving []int) (rate float64, row int) {
	n := len(evolving)
	if n == 0 {
		return 0, 0
	}
	a := mat.NewDense(2*n, 2*n, nil)
	for i, k := range evolving {
		for j, l := range evolving {
			z := rows[k][len(rows)+l]
			if !(cmplx.Abs(z) < 1e150) {
				return 0, 0
			}
			a.Set(i, j, real(z))
			a.Set(n+i, n+j, real(z))
			a.Set(i, n+j, -imag(z))
			a.Set(n+i, j, imag(z))
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(a, mat.EigenNone) {
		return 0, 0
	}
	var largest float64
	for _, value := range eigen.Values(nil) {
		largest, rate = max(largest, cmplx.Abs(value)), max(rate, real(value))
	}
	if rate < 1e-7*largest {
		return 0, 0
	}
	// The blame goes to a row that grows by itself, or else to the most strongly coupled.
	merit := func(i int) float64 { return max(a.At(i, i), 1e-9*mat.Norm(a.RowView(i), 1)) }
	for i := range n {
		if merit(i) > merit(row) {
			row = i
		}
	}
	return rate, evolving[row]
}
