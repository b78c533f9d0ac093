package lu

import "math"

// A Solver factors matrices of one structure and solves with the factors.
type Solver interface {
	// Factor factors a, which it leaves unchanged. The typical sizes of the
	// unknowns, scale, guide the pivoting. It reports false if a is singular
	// or not finite.
	Factor(a *Matrix, scale []float64) bool

	// Solve overwrites the right-hand side x with the solution. The length
	// of x is vec.Padded(N), and the excess is zero.
	Solve(x []float64)

	// Cost is the time of Factor in units of the time of Solve, roughly.
	Cost() float64
}

// NewSolver returns the fastest solver for the structure of a.
func NewSolver(a *Matrix) Solver {
	switch {
	case a.Shape.Dense:
		return newDense(a.N)
	case a.far != nil:
		return newUnfolded(a)
	case a.Shape.Block == 2:
		return &banded{fast: newTwisted(a.N), cost: 3}
	}
	return newBanded(a, maxGrowth)
}

func newBanded(a *Matrix, limit float64) *banded {
	p := newPanels(a, limit)
	return &banded{fast: p, cost: 6 + float64(p.lower)}
}

// maxGrowth bounds the scaled size of the rows of U when pivots are taken as
// they come. Elimination then loses at most about seven digits, which leaves
// plenty for a Newton iteration.
const maxGrowth = 1e7

// elimination is one way to factor. One that does not interchange rows reports
// false when it would have had to.
type elimination interface {
	factor(a *Matrix, scale []float64) bool
	solve(x []float64)
}

// banded eliminates by blocks, which is several times faster than searching for
// pivots and does not depend on scaling. It falls back on the search when the
// factors grow.
type banded struct {
	fast, current elimination
	safe          *pivoted // made when first needed
	cost          float64
}

func (b *banded) Factor(a *Matrix, scale []float64) bool {
	b.current = b.fast
	if b.fast.factor(a, scale) {
		return true
	}
	if b.safe == nil {
		b.safe = newPivoted(a)
	}
	b.current = b.safe
	return b.safe.factor(a, scale)
}

func (b *banded) Solve(x []float64) { b.current.solve(x) }

func (b *banded) Cost() float64 { return b.cost }

// equilibrate sets dst to src times scale, divided by the sum of the sizes of
// those products. It returns the reciprocal of that sum, and whether it exists.
func equilibrate(dst, src, scale []float64) (factor float64, ok bool) {
	dst, scale = dst[:len(src)], scale[:len(src)]
	sum := 0.0
	for j, v := range src {
		dst[j] = v * scale[j]
		sum += math.Abs(dst[j])
	}
	factor = 1 / sum
	for j := range dst {
		dst[j] *= factor
	}
	return factor, factor > 0 && factor <= math.MaxFloat64
}
