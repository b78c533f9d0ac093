package runs

import (
	"cmp"
	"errors"
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/hyperbolic"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// errTorn means that the first-order form is not the problem that was posed. That happens
// if an end holds a string by its displacement alone, and says something else of its velocity.
var errTorn = errors.New("a string has parted from its slope")

// begin starts the solver, and returns what records its state in the job's own unknowns.
func (j Job) begin(options elements.Options, waves *hyperbolic.Waves) (*elements.Solver, func(f *piecewise.Field, t float64) error, error) {
	m := j.Model
	watch := &waveWatch{waves: waves, names: m.Names, end: j.Plan.T1}
	if err := watch.checkStart(); err != nil {
		return nil, nil, err
	}
	if options.FirstOrder {
		m = waves.FirstOrder(elements.LayerWidth(options.Tolerance, m.Length()))
		if options.From != nil {
			options.From = options.From.Whole
		}
	}
	solver, err := elements.New(m, j.Features, options)
	return solver, func(f *piecewise.Field, t float64) error {
		if !options.FirstOrder {
			solver.Field(f)
			f.T = t
			return watch.check(f)
		}
		whole := cmp.Or(f.Whole, new(piecewise.Field))
		solver.Field(whole)
		whole.T = t
		f.KeepFirst(whole, len(j.Model.Names))
		if t == j.Plan.T0 {
			return nil
		}
		return checkSlopes(whole, waves.Strings, options.Tolerance)
	}, err
}

// checkSlopes compares each string with the integral of its slope.
func checkSlopes(f *piecewise.Field, strings []hyperbolic.String, tolerance float64) error {
	n, block := f.Components, f.Components*f.Basis.Degree
	for i, s := range strings {
		u, slope := f.Coefficients[s.Displacement:], f.Coefficients[n-len(strings)+i:]
		allowed, sum := math.Sqrt(tolerance)*(f.Scales[s.Displacement]+f.Scales[n-len(strings)+i]*(f.X1-f.X0)), u[0]
		for e := range f.Elements() {
			sum += f.Width(e) * ((slope[e*block]+slope[(e+1)*block])/2 - slope[e*block+n])
			if math.Abs(sum-u[(e+1)*block]) > allowed {
				return errTorn
			}
		}
	}
	return nil
}
