package study

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/study/internal/leastsq"
)

// FitSettings say what to fit, and to what.
type FitSettings struct {
	// Vary names the parameters, which start from the family's values.
	Vary []string
	// Bounds gives the lowest and highest value of any of them. Either may be infinite.
	Bounds map[string][2]float64
	Data   []Measurement
	// Accuracy is the least that the solves have. Whatever it is, they are tightened
	// until their error is far below the data's.
	Accuracy float64
	// Progress is told, now and then, the fraction that is done.
	Progress func(fraction float64)
}

// A Fitted is the best value of one parameter.
type Fitted struct {
	Name string
	// StdErr is its standard error. It is +Inf if the data leave the value free, and NaN if the fit failed.
	Value, StdErr float64
	// Error bounds what the solver's own error adds to that.
	Error float64
}

// A FitResult is the parameters that bring a solution nearest to some data.
type FitResult struct {
	// Parameters are in the order of FitSettings.Vary, as are the rows and columns of Correlation.
	Parameters  []Fitted
	Correlation [][]float64
	// Unidentifiable names those that the data cannot tell apart, or do not feel at all.
	Unidentifiable []string
	// Predicted holds the solution's value for each of the Data.
	Data      []Measurement
	Predicted []float64
	// RMS is the root mean square of their differences. ChiSquared is the sum of their squares,
	// each over its measurement's error, and NaN if those were not given.
	RMS, ChiSquared float64
	// Solution is that for the best values, as far as the last measurement.
	Solution *mmpde.Solution
	Warnings []string

	best prediction
}

// ErrFitStalled means that a fit ended short of a minimum.
var ErrFitStalled = leastsq.ErrStalled

// Fit finds the parameters by least squares: the minimum that lies downhill from
// the family's values, which need not be the lowest of all. It steps back from
// values at which a solve fails.
//
// The standard errors are from (JᵀJ)⁻¹, where J is the residuals' Jacobian. If the data have no errors, that
// is scaled by the sum of squares over n − p. A fit that stalls or is cancelled returns its best
// values with the error. If there is no solution even at the start, the result is nil.
func Fit(ctx context.Context, f Family, s FitSettings) (*FitResult, error) {
	problem, warnings, err := s.pose(f)
	if err != nil {
		return nil, err
	}
	found, err := leastsq.Minimise(ctx, problem)
	if found.Residuals == nil {
		return nil, err
	}
	r := &FitResult{Data: s.Data, Warnings: warnings, ChiSquared: math.NaN()}
	for i, name := range s.Vary {
		r.Parameters = append(r.Parameters, Fitted{name, found.X[i], math.NaN(), math.NaN()})
	}
	for i, d := range s.Data {
		r.Predicted = append(r.Predicted, d.Value+found.Residuals[i]*cmp.Or(d.Error, 1))
	}
	// The judge has the last word on the solver's error.
	accuracy := max(found.Tolerance, 1e-11)
	best, judgement := predict(ctx, f, s.values(found.X), s.Data, func(ctx context.Context, p mmpde.Problem, times []float64) (*mmpde.Solution, error) {
		sol, _, err := mmpde.SolveToAccuracy(ctx, p, accuracy, &mmpde.Settings{Times: times, MaxFrames: 64})
		return sol, err
	})
	solverError := math.Inf(1)
	if best.values != nil {
		r.best, r.Solution, r.Predicted, r.Warnings = best, best.solution, best.values, addWarnings(r.Warnings, best.solution)
		solverError = floats.Distance(s.residuals(best.values), found.Residuals, 2)
	}
	r.measureMisfit()
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return r, err
	}
	r.setErrors(found, solverError)
	r.warn(problem, found)
	if best.values == nil {
		return r, judgement
	}
	if judgement != nil && !(best.solution.Estimate.Error < 0.1*r.RMS) {
		return r, judgement
	}
	if solverError > 0.1*found.Sigma {
		r.Warnings = append(r.Warnings, "the data are about as exact as the solver can be, so its error adds to the standard errors")
	}
	return r, nil
}

func (s FitSettings) values(x []float64) Values {
	values := Values{}
	for i, name := range s.Vary {
		values[name] = x[i]
	}
	return values
}

func (s FitSettings) residuals(predicted []float64) []float64 {
	r := make([]float64, len(predicted))
	for i, d := range s.Data {
		r[i] = (predicted[i] - d.Value) / cmp.Or(d.Error, 1)
	}
	return r
}

func (s FitSettings) check(f Family) error {
	for _, name := range slices.Sorted(maps.Keys(s.Bounds)) {
		if !slices.Contains(s.Vary, name) {
			return refuse(name, "has bounds, but is not varied")
		}
		if b := s.Bounds[name]; !(b[0] < b[1]) {
			return refuse("the bounds", "of %s must increase, not go from %g to %g", name, b[0], b[1])
		}
	}
	switch n, p := len(s.Data), len(s.Vary); {
	case p == 0:
		return refuse("a fit", "needs a parameter to vary")
	case n < p || n == p && s.Data[0].Error == 0:
		return refuse("a fit", "needs more measurements than parameters, or as many with their errors, but has %d for %d", n, p)
	}
	return cmp.Or(f.check(s.Vary...), checkData(s.Data), checkShare("the accuracy", cmp.Or(s.Accuracy, 0.5)))
}

// pose makes a problem of least squares.
func (s FitSettings) pose(f Family) (p leastsq.Problem, warnings []string, err error) {
	if err := s.check(f); err != nil {
		return p, nil, err
	}
	const loosest = 1e-6
	p = leastsq.Problem{Normalised: s.Data[0].Error > 0, Tolerance: min(max(cmp.Or(s.Accuracy, 1), 1e-12), loosest), Progress: s.Progress}
	for _, name := range s.Vary {
		start, err := f.startOf(name)
		if err != nil {
			return p, nil, err
		}
		bounds, bounded := s.Bounds[name]
		if !bounded {
			bounds = [2]float64{math.Inf(-1), math.Inf(1)}
		}
		if inside := min(max(start, bounds[0]), bounds[1]); inside != start {
			warnings = append(warnings, fmt.Sprintf("%s = %g is outside its bounds, so the fit starts from %g", name, start, inside))
			start = inside
		}
		p.Start, p.Low, p.High = append(p.Start, start), append(p.Low, bounds[0]), append(p.High, bounds[1])
	}
	p.Evaluate = func(ctx context.Context, tolerance float64, points ...[]float64) ([][]float64, []error) {
		return mmpde.Sweep(ctx, points, func(x []float64) ([]float64, error) {
			trial, err := predict(ctx, f, s.values(x), s.Data, func(ctx context.Context, p mmpde.Problem, times []float64) (*mmpde.Solution, error) {
				return solveOnce(ctx, p, mmpde.Settings{Elements: &mmpde.Elements{Tolerance: tolerance}, Times: times, MaxFrames: 2})
			})
			if err != nil {
				return nil, fmt.Errorf("at %v: %w", s.values(x), err)
			}
			return s.residuals(trial.values), nil
		})
	}
	return p, warnings, nil
}

func (r *FitResult) measureMisfit() {
	var squares, weighted float64
	for i, d := range r.Data {
		difference := r.Predicted[i] - d.Value
		squares, weighted = squares+difference*difference, weighted+difference*difference/(d.Error*d.Error)
	}
	r.RMS = math.Sqrt(squares / float64(len(r.Data)))
	if r.Data[0].Error > 0 {
		r.ChiSquared = weighted
	}
}

func (r *FitResult) setErrors(found leastsq.Result, solverError float64) {
	// A parameter is as good as free if its error exceeds its value, and is this many times
	// what it would be were the others known. For a pair, that is a correlation of 0.9994.
	const inflation = 30
	for i := range r.Parameters {
		p, spread := &r.Parameters[i], found.Spreads[i]
		p.StdErr, p.Error = found.Sigma*spread, solverError*spread
		if found.Undetermined[i] {
			p.StdErr, p.Error = math.Inf(1), math.Inf(1)
		}
		if found.Undetermined[i] || p.StdErr > math.Abs(p.Value) && spread*found.Slopes[i] > inflation {
			r.Unidentifiable = append(r.Unidentifiable, p.Name)
		}
	}
	r.Correlation = found.Correlation
}

func (r *FitResult) warn(problem leastsq.Problem, found leastsq.Result) {
	add := func(format string, args ...any) { r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...)) }
	if names := strings.Join(r.Unidentifiable, ", "); len(r.Unidentifiable) == 1 {
		add("the data do not determine %s near this value: start from another, or measure something that feels it", names)
	} else if names != "" {
		add("the data cannot tell %s apart, so other values fit as well: hold one fixed, or measure something else", names)
	}
	for i, p := range r.Parameters {
		if p.Value == problem.Low[i] || p.Value == problem.High[i] {
			add("%s is at its bound, %g, where standard errors do not mean what they usually do", p.Name, p.Value)
		}
	}
	const unlikely = 1e-4
	if freedom := float64(len(r.Data) - found.Rank); problem.Normalised && freedom > 0 && (distuv.ChiSquared{K: freedom}).Survival(r.ChiSquared) < unlikely {
		add("the misfit is too large for the data's errors, with χ² = %.4g for %g degrees of freedom: the model, the errors or the start is wrong, "+
			"and the standard errors are too small", r.ChiSquared, freedom)
	}
}

// Values returns the best values, as [Family.Problem] takes them.
func (r *FitResult) Values() Values {
	values := Values{}
	for _, p := range r.Parameters {
		values[p.Name] = p.Value
	}
	return values
}

// String gives each parameter with its standard error.
func (r *FitResult) String() string {
	if r == nil {
		return "no fit was found"
	}
	var parts []string
	for _, p := range r.Parameters {
		if math.IsInf(p.StdErr, 1) {
			parts = append(parts, fmt.Sprintf("%s = %.4g (undetermined)", p.Name, p.Value))
		} else {
			parts = append(parts, p.Name+" = "+plusMinus(p.Value, p.StdErr))
		}
	}
	return strings.Join(parts, ", ")
}
