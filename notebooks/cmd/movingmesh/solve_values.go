package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

// unknownsOf returns those that a file names, or all of a named problem's.
func (j *solveJob) unknownsOf(sol *mmpde.Solution) []notation.Unknown {
	unknowns := j.unknowns
	if unknowns == nil {
		for k, name := range sol.Names {
			unknowns = append(unknowns, notation.Unknown{Name: name, Index: k})
		}
		for k, name := range sol.Variables {
			unknowns = append(unknowns, notation.Unknown{Name: name, Index: k, OfTimeAlone: true})
		}
	}
	return unknowns
}

// A reading is one unknown's value: at a place, or of t alone.
type reading struct {
	label string
	value *float64
}

// readValues gives the summary each unknown at the final time.
func (s *summary) readValues(job *solveJob, sol *mmpde.Solution) {
	last := sol.Last()
	if len(last.X) == 0 {
		return
	}
	s.At, s.Values = map[string][]*float64{}, map[string]*float64{}
	add := func(name string, x, value float64) {
		s.At[name] = append(s.At[name], ifFinite(value))
		s.readings = append(s.readings, reading{fmt.Sprintf("%s(%g)", name, x), ifFinite(value)})
	}
	var largest float64
	unknowns := job.unknownsOf(sol)
	for _, u := range unknowns {
		if u.OfTimeAlone {
			s.Values[u.Name] = ifFinite(last.Values[u.Index])
			s.readings = append(s.readings, reading{u.Name + "(t)", s.Values[u.Name]})
			continue
		}
		for _, x := range job.at {
			add(u.Name, x, valueAt(last, u.Index, x))
		}
		// The real part is the component before the imaginary.
		name, isImaginary := strings.CutPrefix(u.Name, "im(")
		for i, v := range last.U[u.Index] {
			if isImaginary {
				v = math.Hypot(v, last.U[u.Index-1][i])
			}
			largest = max(largest, math.Abs(v))
		}
		for _, x := range job.at {
			if isImaginary {
				add("abs("+name, x, math.Hypot(valueAt(last, u.Index, x), valueAt(last, u.Index-1, x)))
			}
		}
	}
	if job.unknowns != nil && len(sol.Names) > 1 && ifFinite(largest) != nil {
		s.UMax = largest // A frame's Max takes in the components that stand for derivatives.
	}
	for _, x := range job.at {
		if math.IsNaN(valueAt(last, 0, x)) {
			s.Warnings = append(s.Warnings, fmt.Sprintf("-at %g is outside the last interval, from %g to %g", x, last.X[0], last.X[len(last.X)-1]))
		}
	}
}

// valueAt is NaN outside the interval, but allows for the rounding of an end such as pi.
func valueAt(f mmpde.Frame, k int, x float64) float64 {
	from, to := f.X[0], f.X[len(f.X)-1]
	if inside := min(max(x, from), to); math.Abs(x-inside) <= endSlack*(to-from) {
		x = inside
	}
	u, _, err := f.Eval(k, x)
	if err != nil {
		return math.NaN()
	}
	return u
}

const endSlack = 1e-9

// checkPlaces refuses, before the solve, a place that lies beyond an end that stands still.
func checkPlaces(problem mmpde.Problem, places []float64) error {
	var from, to float64
	var anywhere bool
	switch p := problem.(type) {
	case mmpde.Scalar:
		from, to, anywhere = p.X0, p.X1, p.Periodic || p.Ends != nil
	case mmpde.System:
		from, to, anywhere = p.X0, p.X1, p.Periodic || p.Ends != nil
		for _, v := range p.Variables {
			anywhere = anywhere || v.Locates == mmpde.LeftEnd || v.Locates == mmpde.RightEnd
		}
	case mmpde.Given:
		from, to = p.X0, p.X1
	}
	for _, x := range places {
		if slack := endSlack * (to - from); ifFinite(x) == nil {
			return fmt.Errorf("-at must be a finite number, not %g", x)
		} else if !anywhere && (x < from-slack || x > to+slack) {
			return fmt.Errorf("-at %g is outside the interval, from %g to %g", x, from, to)
		}
	}
	return nil
}
