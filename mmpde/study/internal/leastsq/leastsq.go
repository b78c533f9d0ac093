// Package leastsq minimises a sum of squares whose terms come from a solver, and so
// carry an error of their own. It knows nothing of PDEs.
//
// The method is Levenberg and Marquardt's, as a trust region (Moré 1978), in variables
// that are relative to the parameters' sizes.
package leastsq

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A Problem is a list of residuals, with where to start and the bounds, which may be infinite.
type Problem struct {
	// Evaluate gives them at several points, to a tolerance.
	Evaluate func(ctx context.Context, tolerance float64, points ...[]float64) ([][]float64, []error)
	// Normalised says that each is divided by its standard deviation.
	Normalised       bool
	Start, Low, High []float64
	// Tolerance is the first, which is tightened as the data demand.
	Tolerance float64
	Progress  func(fraction float64)
}

// A Result is the best point found. It has no Residuals if there are none at the start.
type Result struct {
	X, Residuals []float64
	Tolerance    float64
	Iterations   int
	// Sigma is the standard deviation of a residual: 1 if they are normalised, and otherwise estimated.
	Sigma float64
	// Spreads holds the roots of the diagonal of (JᵀJ)⁻¹, over the directions in which J can be
	// told from zero, and Rank counts those. It is nil if the search did not end well.
	Spreads []float64
	Rank    int
	// Correlation is the limit as the variance in the other directions grows.
	Correlation [][]float64
	// Undetermined marks the parameters that have a part in the other directions.
	Undetermined []bool
	// Slopes holds the length of each column of J.
	Slopes []float64
}

// ErrStalled means that the search ended short of a minimum.
var ErrStalled = errors.New("the fit stalled")

const (
	// negligible is the share of a standard error by which neither the solver's error nor
	// the end of the search may move a parameter. A change e in the residuals moves
	// none by more than |e|/σ standard errors.
	negligible = 0.003
	tightest   = 1e-11
	// rankTolerance is the loosest at which J is declared singular.
	rankTolerance  = 1e-9
	mostIterations = 200
	// A step changes the parameters by at most the radius times their sizes. A leap
	// could land where the data no longer feel them, from where there is no way back.
	firstRadius, widestRadius = 0.7, 4.0
)

type search struct {
	Problem
	Result
	tolerance float64
	noise     float64   // the length of the residuals' error
	steps     []float64 // of the differences
	radius    float64
	stale     bool // the residuals are not yet those of this tolerance
}

// Minimise returns the best point that it finds, also with an error.
func Minimise(ctx context.Context, p Problem) (Result, error) {
	s := &search{Problem: p, Result: Result{X: slices.Clone(p.Start)}, tolerance: p.Tolerance, radius: firstRadius, stale: true}
	s.steps = s.firstSteps()
	err := s.run(ctx)
	s.Result.Tolerance = s.tolerance
	if ctx.Err() != nil {
		err = ctx.Err()
	}
	return s.Result, err
}

func (s *search) run(ctx context.Context) error {
	// Steps whose gain is lost in the noise are taken on trust, but only so many in a row.
	const mostUnseen = 4
	unseen := 0
	for ; s.Iterations < mostIterations; s.Iterations++ {
		if err := s.measureNoise(ctx); err != nil {
			return err
		}
		j, err := s.differentiate(ctx)
		if err != nil {
			return err
		}
		free := s.free(j)
		// The part of the residuals that a step could remove is Bates and Watts's offset.
		offset := j.decompose(free).offset(s.Residuals)
		if s.Progress != nil {
			s.Progress(min(max(math.Log(offset/s.Sigma/100)/math.Log(negligible/100), 0), 1))
		}
		unseen++
		if offset*offset > s.slack() {
			unseen = 0
		}
		settled := offset <= max(negligible*s.Sigma, 2*s.noise) || unseen > mostUnseen
		if (settled || s.Iterations == 0) && s.leavePlateau(ctx, j) {
			unseen = 0
			continue
		}
		if !settled {
			if err := s.advance(ctx, j, free); err != nil {
				return err
			}
			continue
		}
		whole := j.decompose(nil)
		if len(whole.values) < len(s.X) && s.tolerance > rankTolerance {
			s.tolerance, s.stale, unseen = rankTolerance, true, 0
			continue
		}
		s.Rank, s.Slopes = len(whole.values), j.lengths
		s.Spreads, s.Correlation, s.Undetermined = whole.covariance()
		s.estimateSigma(s.Rank)
		return nil
	}
	return fmt.Errorf("%w: it was still moving after %d steps", ErrStalled, mostIterations)
}

func (s *search) estimateSigma(rank int) {
	s.Sigma = 1
	if r := s.Residuals; !s.Normalised {
		s.Sigma = floats.Norm(r, 2) / math.Sqrt(float64(max(len(r)-rank, 1)))
	}
}

// slack is by how much the noise can change the sum of squares.
func (s *search) slack() float64 { return 2 * s.noise * (floats.Norm(s.Residuals, 2) + s.noise) }

// measureNoise compares the residuals with tighter ones, and keeps to a tighter
// tolerance until their error is negligible beside the data's.
func (s *search) measureNoise(ctx context.Context) error {
	const stride = 30
	if s.stale {
		r, errs := s.Evaluate(ctx, s.tolerance, s.X)
		if errs[0] != nil {
			return errs[0]
		}
		s.Residuals, s.stale = r[0], false
	}
	for {
		finer, errs := s.Evaluate(ctx, s.tolerance/stride, s.X)
		if errs[0] != nil {
			return fmt.Errorf("%w: the solver's error cannot be measured: %w", ErrStalled, errs[0])
		}
		s.estimateSigma(len(s.X))
		s.noise = floats.Distance(finer[0], s.Residuals, 2) + 8*num.Epsilon*floats.Norm(finer[0], 2)
		// Far from the data, the misfit is all that the noise need be small beside.
		misfit := floats.Norm(finer[0], 2) / math.Sqrt(float64(len(finer[0])))
		if s.noise <= negligible*max(s.Sigma, misfit) || s.tolerance <= tightest {
			return nil
		}
		s.tolerance, s.Residuals = s.tolerance/stride, finer[0]
	}
}

// leavePlateau tries other powers of ten for each parameter that the residuals do not
// feel, as when a guess is in the wrong units. It reports whether one lowered the misfit.
func (s *search) leavePlateau(ctx context.Context, j *jacobian) bool {
	const decades = 15
	from, lowest := s.X, sumOfSquares(s.Residuals)
	margin := 10*s.slack() + s.Sigma*s.Sigma
	for i := range from {
		for _, factor := range []float64{0.1, 10} {
			trial := from
			for k := 0; k < decades && !j.feels(i) && from[i] != 0; k++ {
				trial = slices.Clone(trial)
				trial[i] *= factor
				if trial[i] < s.Low[i] || trial[i] > s.High[i] {
					break
				}
				r, errs := s.Evaluate(ctx, s.tolerance, trial)
				if errs[0] != nil || sumOfSquares(r[0]) > lowest+margin {
					break
				}
				if sumOfSquares(r[0]) < lowest-margin {
					s.X, s.Residuals, lowest = trial, r[0], sumOfSquares(r[0])
				}
			}
		}
	}
	if slices.Equal(s.X, from) {
		return false
	}
	s.steps, s.radius = s.firstSteps(), firstRadius
	return true
}

// free marks the parameters that are not pressed against a bound.
func (s *search) free(j *jacobian) []bool {
	free := make([]bool, len(s.X))
	for i, x := range s.X {
		slope := floats.Dot(j.columns[i], s.Residuals)
		free[i] = (x > s.Low[i] || slope < 0) && (x < s.High[i] || slope > 0)
	}
	return free
}

// advance takes one step, shrinking the region until one succeeds. A point at which
// there are no residuals is one more step that did not.
func (s *search) advance(ctx context.Context, j *jacobian, free []bool) error {
	const narrowest = 1e-9
	sizes := make([]float64, len(s.X))
	for i, x := range s.X {
		sizes[i] = max(math.Abs(x), 10*s.steps[i])
	}
	model := j.decompose(free).model(s.Residuals, sizes)
	before, cause := sumOfSquares(s.Residuals), errors.New("no step lowers the misfit")
	for s.radius > narrowest && ctx.Err() == nil {
		step := model.step(s.radius)
		trial, expected := make([]float64, len(s.X)), slices.Clone(s.Residuals)
		for i, x := range s.X {
			trial[i] = min(max(x+step[i]*sizes[i], s.Low[i]), s.High[i])
			floats.AddScaled(expected, trial[i]-x, j.columns[i])
		}
		length, promised, ratio := floats.Norm(step, 2), before-sumOfSquares(expected), 0.0
		var r [][]float64
		if promised > 0 {
			var errs []error
			r, errs = s.Evaluate(ctx, s.tolerance, trial)
			if errs[0] == nil {
				// The slack keeps noise from shrinking the region (Sun and Nocedal 2023).
				ratio = (before - sumOfSquares(r[0]) + s.slack()) / (promised + s.slack())
			} else {
				cause = fmt.Errorf("the way on leads where there is no solution, %w", errs[0])
			}
		}
		if ratio < 0.25 {
			s.radius = min(s.radius, length) / 3
		} else if ratio > 0.75 {
			s.radius = min(max(s.radius, 2*length), widestRadius)
		}
		if ratio > 0.01 {
			s.X, s.Residuals = trial, r[0]
			return nil
		}
	}
	return fmt.Errorf("%w: %w", ErrStalled, cause)
}

func sumOfSquares(r []float64) float64 { return floats.Dot(r, r) }
