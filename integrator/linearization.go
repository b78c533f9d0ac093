package integrator

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/integrator/internal/lu"
)

// linearization solves the Newton equation for initial values,
//
//	B dy + A dy' = r,   A = dF/dy',   B = dF/dy,
//
// where dy may lie only in the null space of A. Usually that space is spanned
// by some of the components. Then each component has one unknown, dy or dy',
// and the matrix takes each column from B or from A. Otherwise (a capacitor
// between two nodes, say) the solution for B + cj A with a large cj is split
// into its parts. Either way the problem's Structure is kept.
type linearization struct {
	*system
	a, b, combined *lu.Matrix
	slopeLength    float64 // of a difference in y' that is exact, or zero
	algebraic      []bool
	cj             float64 // zero if the columns are taken one by one

	constrained      bool // A is singular
	seesHiddenSlopes bool // F contains the slope of something algebraic
}

func newLinearization(sys *system) *linearization {
	b := &sys.matrix.stored
	return &linearization{system: sys, a: b.Like(), b: b, combined: b.Like(), algebraic: make([]bool, b.N)}
}

// form finds A and B at a point whose residual is r, and factors them.
func (l *linearization) form(t float64, at state, r []float64) error {
	l.anchor(t, at)
	var err error
	if l.slopeLength, err = l.slopeJacobian(l.a, l.combined, t, at, r); err != nil {
		return err
	}
	// A guess far from the truth makes r large, and a small difference is lost in it.
	for _, coarseness := range [...]float64{1, 1e4, 1e8, 1e12} {
		if err := l.jacobian(t, 0, at, r, coarseness); err != nil {
			return err
		}
		l.classify()
		err = l.factorByColumns()
		if recoverable(err) {
			err = l.factorPencil()
		}
		if !recoverable(err) {
			return err
		}
		if l.Jacobian != nil {
			break
		}
	}
	l.constrained = false // without factors, no hidden slope can be found
	return ErrSingular
}

// classify marks as algebraic each component whose slope F does not contain,
// and each that an equation without slopes pins by itself (a Dirichlet value).
func (l *linearization) classify() {
	for j := range l.algebraic {
		l.algebraic[j] = true
	}
	for i := range l.a.N {
		for j, k := range l.a.Entries(i) {
			if l.a.Data[k] != 0 {
				l.algebraic[j] = false
			}
		}
	}
	l.constrained, l.seesHiddenSlopes = false, false
	for i := range l.a.N {
		if countEntries(l.a, i) == 0 && countEntries(l.b, i) == 1 {
			for j, k := range l.b.Entries(i) {
				if l.b.Data[k] != 0 && !l.algebraic[j] {
					l.algebraic[j], l.seesHiddenSlopes = true, true
				}
			}
		}
	}
	for _, is := range l.algebraic {
		l.constrained = l.constrained || is
	}
}

// rate estimates the fastest rate of change in the equations that have slopes.
func (l *linearization) rate() float64 {
	fastest := 0.0
	for i := range l.a.N {
		if inertia := rowSize(l.a, i, l.scale); inertia > 0 {
			fastest = max(fastest, rowSize(l.b, i, l.scale)/inertia)
		}
	}
	if fastest == 0 {
		return 1
	}
	return fastest
}

// rowSize is the most that changes of the sizes in x can do to equation i.
func rowSize(m *lu.Matrix, i int, x []float64) float64 {
	sum := 0.0
	for j, k := range m.Entries(i) {
		sum += math.Abs(m.Data[k] * x[j])
	}
	return sum
}

// countEntries is the number of entries of row i that are not zero.
func countEntries(m *lu.Matrix, i int) (count int) {
	for _, k := range m.Entries(i) {
		if m.Data[k] != 0 {
			count++
		}
	}
	return count
}

func (l *linearization) factorByColumns() error {
	l.cj = 0
	for i := range l.a.N {
		for j, k := range l.a.Entries(i) {
			l.combined.Data[k] = l.a.Data[k]
			if l.algebraic[j] {
				l.combined.Data[k] = l.b.Data[k]
			}
		}
	}
	if err := l.solver.factor(l.combined, l.scale, l); err != nil {
		return err
	}
	return l.checkWellPosed()
}

// checkWellPosed tests whether the factors recover a known solution. A matrix
// that is singular but for rounding leaves a part of it to chance.
func (l *linearization) checkWellPosed() error {
	known, x := l.increment, l.movedResidual
	// Ill conditioning alone should pass, so the solution is made largest
	// where errors are amplified most.
	for i := range x {
		x[i] = rowSize(l.combined, i, l.scale)
	}
	if err := l.solver.solve(x, l); err != nil {
		return err
	}
	for i, s := range l.scale {
		known[i] = (s + math.Abs(x[i])) * (2 + math.Sin(float64(i)))
	}
	l.combined.MulVec(x, known)
	if err := l.borderProduct(l.solver.sketchedRows(x), known); err != nil {
		return err
	}
	if err := l.solver.solve(x, l); err != nil {
		return err
	}
	for i := range x {
		if !(math.Abs(x[i]-known[i]) <= 1e-4*known[i]) {
			return ErrSingular
		}
	}
	return nil
}

func (l *linearization) factorPencil() error {
	// The iteration contracts by rate/cj, while B must not drown in cj A.
	l.cj = 1e5 * l.rate()
	l.constrained, l.seesHiddenSlopes = true, true
	floats.AddScaledTo(l.combined.Data, l.b.Data, l.cj, l.a.Data)
	return l.solver.factor(l.combined, l.scale, l)
}

// solve sets update to the dy and dy' for the residual r.
func (l *linearization) solve(update state, r []float64) error {
	dy, dyp := update.y, update.yp
	copy(dyp, r)
	if err := l.solver.solve(dyp, l); err != nil {
		return err
	}
	if l.cj == 0 {
		for i, is := range l.algebraic {
			dy[i] = 0
			if is {
				dy[i], dyp[i] = dyp[i], 0
			}
		}
		return nil
	}
	// The solution is dy + dy'/cj. Multiplying by (B + cj A)^-1 B keeps the
	// null space of A and shrinks the rest by rate/cj. It is repeated, since
	// an ill-conditioned A has rates well above the estimate.
	copy(dy, dyp)
	for range 6 {
		x := l.movedResidual
		l.b.MulVec(x, dy)
		err := l.mixedProduct(l.solver.sketchedRows(x), dy, func(int) (cy, cyp float64) { return 1, 0 })
		if err == nil {
			err = l.solver.solve(x, l)
		}
		if err != nil {
			return err
		}
		copy(dy, x)
	}
	for i := range dyp {
		dyp[i] = l.cj * (dyp[i] - dy[i])
	}
	return nil
}

func (l *linearization) borderProduct(dst, x []float64) error {
	return l.mixedProduct(dst, x, func(j int) (cy, cyp float64) {
		if l.cj != 0 || l.algebraic[j] {
			return 1, l.cj
		}
		return 0, 1
	})
}

// mixedProduct sets dst to the border's rows of a matrix times x, where column j
// is cy times B's plus cyp times A's. Nothing yet relates the scales of y and y',
// so each takes its own difference.
func (l *linearization) mixedProduct(dst, x []float64, shares func(j int) (cy, cyp float64)) error {
	if len(dst) == 0 {
		return nil
	}
	clear(dst)
	d := l.direction
	for j, v := range x {
		cy, _ := shares(j)
		d.y[j], d.yp[j] = cy*v, 0
	}
	if err := l.addBorderDerivative(dst, d, l.lengthOf(d.y)); err != nil {
		return err
	}
	for j, v := range x {
		_, cyp := shares(j)
		d.y[j], d.yp[j] = 0, cyp*v
	}
	reach := cmp.Or(l.slopeLength, 1e-6*floats.Norm(l.anchorState.yp, math.Inf(1)), 1e-6)
	return l.addBorderDerivative(dst, d, floats.Norm(d.yp, math.Inf(1))/reach)
}

// satisfied reports whether r is no more than the rounding of F's terms.
func (l *linearization) satisfied(at state, r []float64) bool {
	for i, v := range r {
		terms := rowSize(l.a, i, at.yp) + min(rowSize(l.b, i, at.y), rowSize(l.b, i, l.scale)/sqrtEps)
		if math.Abs(v) > 4*eps*terms {
			return false
		}
	}
	return true
}

// withinTolerance reports whether r could come of moving y by a small part of
// its tolerance.
func (l *linearization) withinTolerance(r []float64) bool {
	for i, v := range r {
		if math.Abs(v) > 1e-2*rowSize(l.b, i, l.scale) {
			return false
		}
	}
	return true
}
