package leastsq

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A jacobian is found by differences, so each column has a relative error.
type jacobian struct {
	columns         [][]float64
	lengths, errors []float64
}

// feels reports whether a column is more than its own error.
func (j *jacobian) feels(i int) bool { return j.lengths[i] > 0 && j.errors[i] < 0.3 }

func (s *search) firstSteps() []float64 {
	steps := make([]float64, len(s.X))
	for i, x := range s.X {
		steps[i] = min(cmp.Or(math.Abs(x), 1), s.High[i]-s.Low[i]) * math.Cbrt(s.tolerance) / 2
	}
	return steps
}

// differentiate takes differences of second order. Each step is sought that balances
// noise against curvature, so that nothing need be known of a parameter's size.
func (s *search) differentiate(ctx context.Context) (*jacobian, error) {
	const mostRounds = 14
	n := len(s.X)
	j := &jacobian{make([][]float64, n), make([]float64, n), make([]float64, n)}
	stencils := make([]stencil, n)
	pending := make([]int, n)
	for i := range n {
		stencils[i], pending[i] = stencil{step: s.steps[i], x: s.X[i], low: s.Low[i], high: s.High[i]}, i
	}
	var failure error
	for round := 0; round < mostRounds && len(pending) > 0 && ctx.Err() == nil; round++ {
		var points [][]float64
		for _, i := range pending {
			for _, offset := range stencils[i].offsets() {
				point := slices.Clone(s.X)
				point[i] += offset
				points = append(points, point)
			}
		}
		r, errs := s.Evaluate(ctx, s.tolerance, points...)
		var again []int
		for k, i := range pending {
			st := &stencils[i]
			if err := cmp.Or(errs[2*k], errs[2*k+1]); err != nil {
				failure, again = err, append(again, i)
				st.avoid(errs[2*k] != nil, errs[2*k+1] != nil)
				continue
			}
			column, noise, truncation := st.difference(s.Residuals, r[2*k], r[2*k+1], s.noise)
			if j.columns[i] == nil || noise+truncation < j.errors[i] {
				j.columns[i], j.lengths[i], j.errors[i], s.steps[i] = column, floats.Norm(column, 2), noise+truncation, st.step
			}
			if noise+truncation > math.Sqrt(s.tolerance) && st.rebalance(noise, truncation, s.Start[i]) {
				again = append(again, i)
			}
		}
		pending = again
	}
	if slices.ContainsFunc(j.columns, func(c []float64) bool { return c == nil }) {
		return nil, fmt.Errorf("%w: there is no solution close by, %w", ErrStalled, cmp.Or(failure, ctx.Err()))
	}
	return j, nil
}

// A stencil is two points beside x, between limits that bounds and failures set.
type stencil struct{ x, step, low, high float64 }

// offsets lie on both sides if there is room.
func (s *stencil) offsets() [2]float64 {
	below, above := s.x-s.low, s.high-s.x
	s.step = min(s.step, max(below, above)/2)
	switch {
	case below > s.step && above > s.step:
		return [2]float64{-s.step, s.step}
	case above > below:
		return [2]float64{s.step, 2 * s.step}
	}
	return [2]float64{-s.step, -2 * s.step}
}

// avoid keeps the stencil from the points that failed.
func (s *stencil) avoid(first, second bool) {
	offsets := s.offsets()
	for k, failed := range []bool{first, second} {
		if failed && offsets[k] < 0 {
			s.low = max(s.low, s.x+offsets[k]/10)
		} else if failed {
			s.high = min(s.high, s.x+offsets[k]/10)
		}
	}
}

// difference returns the slope at x of the parabola through three values, and its relative errors.
func (s *stencil) difference(here, first, second []float64, noise float64) (slope []float64, ofNoise, ofTruncation float64) {
	offsets := s.offsets()
	a, b := offsets[0], offsets[1]
	slope, bend := make([]float64, len(here)), make([]float64, len(here))
	for i, r := range here {
		toFirst, toSecond := (first[i]-r)/a, (second[i]-r)/b
		bend[i] = (toSecond - toFirst) / (b - a)
		slope[i] = toFirst - a*bend[i]
	}
	change := floats.Norm(slope, 2) * s.step
	if change == 0 {
		return slope, math.Inf(1), 0
	}
	// The third derivative is taken to be to the second as that is to the first.
	curvature := max(2*floats.Norm(bend, 2)*s.step*s.step-4*noise, 0) / change
	if a*b > 0 {
		noise *= 3
	}
	return slope, noise / change, curvature * curvature
}

// rebalance changes the step if that is worth another try.
func (s *stencil) rebalance(noise, truncation, start float64) bool {
	factor := min(max(math.Cbrt(noise/truncation), 0.03), 30)
	// Values a thousand times off may be very slow to solve for, and say nothing of these.
	longest := 1e3 * cmp.Or(max(math.Abs(s.x), math.Abs(start)), 1e9)
	before := s.step
	s.step = min(s.step*factor, longest, max(s.x-s.low, s.high-s.x)/2)
	return s.step > 2*before || s.step < before/2
}

// A decomposition is J = U Σ Vᵀ D, where D holds the columns' lengths. The directions
// whose singular values are within the error of J are set apart.
type decomposition struct {
	lengths []float64
	u, v    [][]float64
	values  []float64
	null    [][]float64
}

// decompose treats the columns that are not free as zero. Nil means that all are.
func (j *jacobian) decompose(free []bool) decomposition {
	const margin = 3
	n := len(j.columns)
	a, d := mat.NewDense(len(j.columns[0]), n, nil), decomposition{lengths: make([]float64, n)}
	errs := make([]float64, n)
	for i, column := range j.columns {
		d.lengths[i] = 1
		// A column of pure noise is dropped, lest it be mixed into the others.
		if (free == nil || free[i]) && j.feels(i) {
			d.lengths[i], errs[i] = j.lengths[i], min(j.errors[i], 0.1)
			a.SetCol(i, floats.ScaleTo(make([]float64, len(column)), 1/j.lengths[i], column))
		}
	}
	u, values, v := svd(a)
	for k, value := range values {
		direction, uncertainty := mat.Col(nil, k, v), 1e3*num.Epsilon
		for i, share := range direction {
			uncertainty += math.Abs(share) * errs[i]
		}
		if value > margin*uncertainty {
			d.u, d.v, d.values = append(d.u, mat.Col(nil, k, u)), append(d.v, direction), append(d.values, value)
		} else {
			d.null = append(d.null, direction)
		}
	}
	return d
}

func svd(a *mat.Dense) (u *mat.Dense, values []float64, v *mat.Dense) {
	var f mat.SVD
	u, v = new(mat.Dense), new(mat.Dense)
	if !f.Factorize(a, mat.SVDThin) {
		return u, nil, v
	}
	f.UTo(u)
	f.VTo(v)
	return u, f.Values(nil), v
}

func (d decomposition) project(r []float64) []float64 {
	parts := make([]float64, len(d.u))
	for k, u := range d.u {
		parts[k] = floats.Dot(u, r)
	}
	return parts
}

func (d decomposition) offset(r []float64) float64 { return floats.Norm(d.project(r), 2) }

func (d decomposition) covariance() (spreads []float64, correlation [][]float64, undetermined []bool) {
	// The errors of J give every parameter a small part in a null direction.
	const leastPart = 0.01
	n := len(d.lengths)
	inverse, null := mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	for k, v := range d.v {
		inverse.SymRankOne(inverse, 1/(d.values[k]*d.values[k]), mat.NewVecDense(n, v))
	}
	for _, v := range d.null {
		null.SymRankOne(null, 1, mat.NewVecDense(n, v))
	}
	for i, length := range d.lengths {
		spreads = append(spreads, math.Sqrt(inverse.At(i, i))/length)
		undetermined = append(undetermined, null.At(i, i) > leastPart*leastPart)
	}
	for i := range n {
		row, c := make([]float64, n), inverse
		if undetermined[i] {
			c = null
		}
		for k := range row {
			if undetermined[k] == undetermined[i] {
				row[k] = min(max(c.At(i, k)/math.Sqrt(c.At(i, i)*c.At(k, k)), -1), 1)
			}
		}
		correlation = append(correlation, row)
	}
	return spreads, correlation, undetermined
}

// A linearModel is the residuals to first order in a step relative to the sizes, in
// the basis that makes it diagonal.
type linearModel struct {
	values, residuals []float64
	directions        *mat.Dense
}

// model needs a rank above 0.
func (d decomposition) model(r, sizes []float64) linearModel {
	a := mat.NewDense(len(d.values), len(sizes), nil)
	a.Apply(func(k, i int, _ float64) float64 { return d.values[k] * d.v[k][i] * d.lengths[i] * sizes[i] }, a)
	u, values, v := svd(a)
	var residuals mat.VecDense
	residuals.MulVec(u.T(), mat.NewVecDense(len(d.values), d.project(r)))
	return linearModel{values, residuals.RawVector().Data, v}
}

// step returns the best of at most a length, by Newton's method on the reciprocal of
// the length as a function of the damping (Hebden 1973).
func (m linearModel) step(radius float64) []float64 {
	parts := make([]float64, len(m.values))
	damping := 0.0
	for range 50 {
		rate := 0.0
		for k, value := range m.values {
			if denominator := value*value + damping; denominator > 0 {
				parts[k] = -value * m.residuals[k] / denominator
				rate += parts[k] * parts[k] / denominator
			}
		}
		length := floats.Norm(parts, 2)
		if length <= 1.01*radius {
			break
		}
		damping += (length/radius - 1) * length * length / rate
	}
	var step mat.VecDense
	step.MulVec(m.directions, mat.NewVecDense(len(parts), parts))
	return step.RawVector().Data
}
