package mmpde

import (
	"fmt"
	"math"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/internal/elements/runs"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/singularity"
)

// A Singularity describes how a solution ceases to exist. All of it is measured
// on the way there, with no assumption but that something grows like a power of the
// time left, t* − t.
type Singularity struct {
	Kind SingularityKind
	// Component is the one that is singular, or that is most so, and Name is its name.
	Component int
	Name      string
	// T is t*, and TError its error, which is +Inf if only one run was made.
	T, TError float64
	// Places holds each x that becomes singular at t*, as far as the accuracy can
	// tell the times apart, in increasing order.
	Places []float64
	// Limit is the value that the component reaches there: ±Inf for Growth.
	Limit float64
	// Height is the exponent of max |u| for Growth, of max |u_x| for Steepening, and
	// of |u − Limit| for Quenching. It is 0, and drifts, if u grows like a logarithm.
	// Width is that of the singular region's width, and 0 if that does not narrow.
	Height, Width Exponent
	// TimeLeft and Reached say how far the singularity was followed: to this t* − t,
	// and to this size of what grows, be it u, u_x or u_t. A run cannot know what
	// lies beyond, such as a source that saturates.
	TimeLeft, Reached float64
}

// A SingularityKind says what grows without bound. Its text is what the command prints.
type SingularityKind string

// The kinds of Singularity.
const (
	// Growth means that u does.
	Growth SingularityKind = "growth"
	// Steepening means that u stays bounded, and its slope does not.
	Steepening SingularityKind = "steepening"
	// Quenching means that u reaches a finite value at an unbounded rate.
	Quenching SingularityKind = "quenching"
)

// An Exponent is the power of t* − t that something goes like.
type Exponent struct {
	Value, Error float64
	// Drifts says that the exponent was still changing slowly, as it does under a
	// logarithmic correction. Value is then extrapolated, and Error covers that.
	Drifts bool
}

// String returns the exponent with its error.
func (e Exponent) String() string {
	text := fmt.Sprintf("%.4f ± %.1g", e.Value, e.Error)
	if e.Drifts {
		text += " (drifting)"
	}
	return text
}

// String describes the singularity in a few sentences.
func (s *Singularity) String() string {
	if s == nil {
		return "no singularity"
	}
	grows := s.Name + map[SingularityKind]string{Steepening: "_x", Quenching: "_t"}[s.Kind]
	bar := fmt.Sprintf("± %.1g", s.TError)
	if math.IsInf(s.TError, 1) {
		bar = "(unchecked)"
	}
	return fmt.Sprintf("%s at t = %.12g %s. The exponents of the time left are %v for the height and %v for the width. "+
		"It was followed to |%s| = %.3g, with a time of %.2g left.", s.headline(), s.T, bar, s.Height, s.Width, grows, s.Reached, s.TimeLeft)
}

// headline says what happens, and where.
func (s *Singularity) headline() string {
	places := make([]string, len(s.Places))
	for i, x := range s.Places {
		places[i] = fmt.Sprintf("%.6g", x)
	}
	what := s.Name + " grows without bound"
	switch s.Kind {
	case Steepening:
		what = "the slope of " + what
	case Quenching:
		what = fmt.Sprintf("%s reaches %.6g at an unbounded rate", s.Name, s.Limit)
	}
	return what + " at x = " + strings.Join(places, " and ")
}

// singularityOf returns what the best run of the elements found, or nil.
func singularityOf(o runs.Outcome, names []string) *Singularity {
	r := o.Best.Singularity
	if r == nil {
		return nil
	}
	exponent := func(e singularity.Exponent) Exponent { return Exponent(e) }
	s := &Singularity{
		Kind:      [...]SingularityKind{piecewise.Value: Growth, piecewise.Slope: Steepening, piecewise.Rate: Quenching}[r.Quantity],
		Component: r.Component, Name: names[r.Component], T: o.Best.Last().T + r.TimeLeft, TError: o.Error.Final,
		Places: r.Places, Limit: r.Limit, Height: exponent(r.Height), Width: exponent(r.Width), TimeLeft: r.TimeLeft, Reached: r.Size,
	}
	if !o.Best.Timed() { // The run came to T1 first, and its error is that of u.
		s.TError = math.Max(r.TimeLeft, o.Error.Relative*(s.T-o.Best.Frames[0].T))
	}
	return s
}
