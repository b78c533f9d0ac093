package mmpde

import (
	"cmp"
	"reflect"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A TauRule gives the relaxation time τ, which must be finite and above zero.
// The solver asks at trial points too, so Tau must have no memory, and steps
// are longest when it is smooth.
type TauRule interface {
	Tau(TauState) float64
}

// TauState is what a rule knows of the run. The last three fields are measured
// over the latest steps and filtered, so they trail the solution a little.
type TauState struct {
	T float64
	// MaxMonitor is the largest value of the smoothed monitor.
	MaxMonitor float64
	// MatchingTau is the τ at which the mesh would respond in just the time over
	// which the monitor is changing.
	MatchingTau float64
	// MeshSpeed is max |ẋ|.
	MeshSpeed float64
	// SolutionRate is the largest |u_t|/|u|, where |u| counts as at least
	// AbsTol/RelTol.
	SolutionRate float64
}

// A TauFunc is a rule written as a function.
type TauFunc func(TauState) float64

// Tau calls f.
func (f TauFunc) Tau(s TauState) float64 { return f(s) }

// ConstantTau is a τ that never changes.
type ConstantTau float64

// Tau returns c.
func (c ConstantTau) Tau(TauState) float64 { return float64(c) }

// BlowupTau is the paper's rule: τ = Scale max M, kept between Min and Max.
// Zero fields mean the paper's values, 1e-8, 1e-8 and 0.1.
type BlowupTau struct{ Scale, Min, Max float64 }

// Tau applies the rule.
func (b BlowupTau) Tau(s TauState) float64 {
	b = b.withDefaults()
	return min(max(b.Scale*s.MaxMonitor, b.Min), b.Max)
}

func (b BlowupTau) withDefaults() BlowupTau {
	return BlowupTau{Scale: cmp.Or(b.Scale, 1e-8), Min: cmp.Or(b.Min, 1e-8), Max: cmp.Or(b.Max, 0.1)}
}

// AutoTau makes the mesh respond in a fixed Fraction of the time over which
// the monitor changes. It does not depend on the units of x, t or u. Zero means
// a Fraction of 0.001.
type AutoTau struct{ Fraction float64 }

// Tau applies the rule.
func (a AutoTau) Tau(s TauState) float64 { return cmp.Or(a.Fraction, 1e-3) * s.MatchingTau }

// VelocityTau is τ = Distance / max |ẋ|, up to Max, a rule that Soheili and
// Stockie drafted but did not publish. Zero fields mean 1e-3 and 0.1.
type VelocityTau struct{ Distance, Max float64 }

// Tau applies the rule.
func (v VelocityTau) Tau(s TauState) float64 {
	return min(cmp.Or(v.Distance, 1e-3)/s.MeshSpeed, cmp.Or(v.Max, 0.1))
}

// HymanLarrouturouTau is τ = Scale / max |u_t/u|, up to Max. Zero fields mean
// 1 and 0.1.
type HymanLarrouturouTau struct{ Scale, Max float64 }

// Tau applies the rule.
func (h HymanLarrouturouTau) Tau(s TauState) float64 {
	return min(cmp.Or(h.Scale, 1)/s.SolutionRate, cmp.Or(h.Max, 0.1))
}

// checkTau refuses the faults that a rule shows before it is used.
func checkTau(rule TauRule) error {
	field := func(name string, v float64) error {
		if !num.NonNegative(v) {
			return refuse("Settings.Tau", "must have a finite %s above 0, not %g", name, v)
		}
		return nil
	}
	if pointer := reflect.ValueOf(rule); pointer.Kind() == reflect.Pointer && !pointer.IsNil() {
		if value, ok := pointer.Elem().Interface().(TauRule); ok {
			rule = value
		}
	}
	switch r := rule.(type) {
	case ConstantTau:
		if !num.Positive(float64(r)) {
			return refuse("Settings.Tau", "must be finite and above 0, not %g", float64(r))
		}
	case BlowupTau:
		r = r.withDefaults()
		if r.Min > r.Max && r.Max > 0 {
			return refuse("Settings.Tau", "must have Min at most Max, but has %g and %g", r.Min, r.Max)
		}
		return cmp.Or(field("Scale", r.Scale), field("Min", r.Min), field("Max", r.Max))
	case AutoTau:
		return field("Fraction", r.Fraction)
	case VelocityTau:
		return cmp.Or(field("Distance", r.Distance), field("Max", r.Max))
	case HymanLarrouturouTau:
		return cmp.Or(field("Scale", r.Scale), field("Max", r.Max))
	case TauFunc:
		if r == nil {
			return refuse("Settings.Tau", "is a nil function")
		}
	}
	return nil
}

// needsRates reports whether a rule may read the measured fields of TauState.
func needsRates(rule TauRule) bool {
	switch rule.(type) {
	case ConstantTau, BlowupTau:
		return false
	}
	return true
}
