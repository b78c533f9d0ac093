package integrator

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

const (
	defaultRelTol   = 1e-6
	defaultAbsTol   = 1e-9
	defaultMaxSteps = 1_000_000

	// maxOrder is the highest order used: BDF6 is barely stable.
	maxOrder = 5

	// eps is the spacing of float64 values at 1.
	eps = 0x1p-52
)

// A Method is a way to take a step.
type Method int

const (
	// BDF is the backward differentiation formulas of orders 1 to 5. Their steps
	// are the cheapest, which suits diffusion and reactions.
	BDF Method = iota

	// Radau is the Radau IIA collocation method with four stages, of order 7.
	// Its steps are dearer and longer. It is stable for waves that are not
	// damped, loses nothing at a restart, and suits tight tolerances.
	Radau
)

// String returns the name of the constant.
func (m Method) String() string {
	switch m {
	case BDF:
		return "BDF"
	case Radau:
		return "Radau"
	}
	return fmt.Sprintf("Method(%d)", int(m))
}

// Settings control a solve. A nil pointer or a zero field means the default.
type Settings struct {
	// RelTol and AbsTol allow each step an error of RelTol |y[i]| + AbsTol in
	// component i, in the root mean square. The defaults are 1e-6 and
	// RelTol/1000. AbsTol is in the units of y: set it to what counts as zero.
	RelTol, AbsTol float64

	// RelTols and AbsTols, if not nil, replace RelTol and AbsTol with a value
	// for each component. Here zero means zero, and an AbsTols of +Inf leaves
	// a component out of all tests: its accuracy must follow from the others'.
	RelTols, AbsTols []float64

	// Tolerance, if not nil, replaces all of the above. It is called at the
	// start of each step to fill tol with the error allowed in each component
	// of y: positive, or +Inf to leave the component out. Difference
	// Jacobians then move a component by no more than its tolerance, unless
	// rounding would hide the move.
	Tolerance func(tol, y []float64)

	// MaxSteps limits the number of steps. The default is a million.
	MaxSteps int

	// MaxOrder limits BDF's order, from 1 to the default, 5. Orders 1 and 2
	// are stable for every decaying mode, however fast it oscillates.
	MaxOrder int

	// FirstStep is the size of the first step to try, and MaxStep limits the
	// size of all. Both are positive, whichever way time runs. By default the
	// first is chosen from y', and there is no limit.
	FirstStep, MaxStep float64

	// KeepInitial makes the solver trust Y0 and YP0. By default it makes
	// them consistent, and reports what it changed.
	KeepInitial bool

	// Times are the times at which [Solve] records the solution. They run
	// strictly from T0 towards T1, and may include both.
	Times []float64

	// Dense makes [Solve] keep every step, so that [Result.At] can evaluate
	// the solution anywhere. It takes up to six vectors a step.
	Dense bool

	// Method takes the steps. The default is [BDF].
	Method Method
}

// resolved returns the settings for n unknowns, with defaults filled in.
func (s *Settings) resolved(n int) (Settings, error) {
	var r Settings
	if s != nil {
		r = *s
	}
	if err := r.validate(n); err != nil {
		return r, err
	}
	r.RelTol = cmp.Or(r.RelTol, defaultRelTol)
	r.AbsTol = cmp.Or(r.AbsTol, r.RelTol*defaultAbsTol/defaultRelTol)
	r.MaxSteps = cmp.Or(r.MaxSteps, defaultMaxSteps)
	r.MaxOrder = cmp.Or(r.MaxOrder, maxOrder)
	return r, nil
}

func (s *Settings) validate(n int) error {
	switch {
	case !(s.RelTol >= 0 && s.RelTol < 1):
		return invalid("RelTol is %g; it must be at least 0 and below 1", s.RelTol)
	case s.AbsTol < 0 || !finite(s.AbsTol):
		return invalid("AbsTol is %g; it must be finite and not negative", s.AbsTol)
	case s.MaxSteps < 0:
		return invalid("MaxSteps is %d; it must not be negative", s.MaxSteps)
	case s.MaxOrder < 0 || s.MaxOrder > maxOrder:
		return invalid("MaxOrder is %d; it must be from 1 to %d", s.MaxOrder, maxOrder)
	case s.Method != BDF && s.Method != Radau:
		return invalid("Method is %d; it must be BDF or Radau", s.Method)
	case s.Method == Radau && s.MaxOrder != 0:
		return invalid("MaxOrder is %d, but it is for BDF; Radau has one order", s.MaxOrder)
	case s.FirstStep < 0 || !finite(s.FirstStep):
		return invalid("FirstStep is %g; it must be finite and not negative, even in backward time", s.FirstStep)
	case !(s.MaxStep >= 0):
		return invalid("MaxStep is %g; it must not be negative, even in backward time", s.MaxStep)
	case s.RelTols != nil && len(s.RelTols) != n:
		return invalid("RelTols has %d elements for %d unknowns", len(s.RelTols), n)
	case s.AbsTols != nil && len(s.AbsTols) != n:
		return invalid("AbsTols has %d elements for %d unknowns", len(s.AbsTols), n)
	}
	if s.AbsTols != nil && math.IsInf(slices.Min(s.AbsTols), 1) {
		return invalid("every one of AbsTols is +Inf, so no error would be tested")
	}
	for i, v := range s.RelTols {
		if !(v >= 0 && v < 1) {
			return invalid("RelTols[%d] is %g; it must be at least 0 and below 1", i, v)
		}
	}
	for i, v := range s.AbsTols {
		if !(v >= 0) {
			return invalid("AbsTols[%d] is %g; it must not be negative", i, v)
		}
	}
	return nil
}
