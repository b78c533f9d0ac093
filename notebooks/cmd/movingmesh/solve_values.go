package main

import (
	"context"
	"fmt"
	"math"
	"slices"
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

// A column is one of the quantities that the user knows by name, sampled on a grid.
type column struct {
	name        string
	ofTimeAlone bool
	values      []numbers // for each time, over the places; NaN where there is none
	bars        numbers   // for each time
	local       []numbers // for each time, nil or a bar for each place, since those near a jump are wider
}

func (c column) bar(time, place int) float64 {
	if c.local[time] != nil {
		return c.local[time][place]
	}
	return c.bars[time]
}

// sample returns the unknowns, and the modulus of any that is complex, at times that the
// run has recorded or did not reach.
func (j *solveJob) sample(sol *mmpde.Solution, times, places []float64) (columns []column) {
	unknowns := j.unknownsOf(sol)
	for _, u := range unknowns {
		columns = append(columns, column{name: u.Name, ofTimeAlone: u.OfTimeAlone})
	}
	nothing := slices.Repeat([]float64{math.NaN()}, max(len(places), 1))
	for _, t := range times {
		g, err := sol.Sample(context.Background(), []float64{t}, places)
		for n, u := range unknowns {
			c, values, bar, local := &columns[n], nothing, math.Inf(1), numbers(nil)
			switch {
			case err != nil:
			case u.OfTimeAlone:
				values, bar = g.Values[u.Index], g.ErrorBars[len(g.U)+u.Index][0]
			default:
				values, bar = g.U[u.Index][0], g.ErrorBars[u.Index][0]
				for j := range places {
					local = append(local, g.ErrorBar(u.Index, 0, j))
				}
			}
			c.values, c.bars, c.local = append(c.values, values), append(c.bars, bar), append(c.local, local)
		}
	}
	for n := len(columns) - 1; n > 0; n-- {
		if strings.HasPrefix(columns[n].name, "im(") {
			columns = slices.Insert(columns, n+1, modulus(columns[n-1], columns[n]))
		}
	}
	return columns
}

func modulus(re, im column) column {
	hypot := func(a, b numbers) (c numbers) {
		for i := range a {
			c = append(c, math.Hypot(a[i], b[i]))
		}
		return c
	}
	abs := column{name: "abs" + strings.TrimPrefix(im.name, "im"), ofTimeAlone: im.ofTimeAlone, bars: hypot(re.bars, im.bars)}
	for i := range re.values {
		abs.values, abs.local = append(abs.values, hypot(re.values[i], im.values[i])), append(abs.local, hypot(re.local[i], im.local[i]))
	}
	return abs
}

// readValues gives the summary each unknown at the final time.
func (s *summary) readValues(job *solveJob, sol *mmpde.Solution) {
	last := sol.Last()
	if len(last.X) == 0 {
		return
	}
	s.At, s.Values = map[string][]*float64{}, map[string]*float64{}
	s.places, s.final = job.at, job.sample(sol, []float64{last.T}, job.at)
	outside := slices.Repeat([]bool{true}, len(job.at))
	for _, c := range s.final {
		if c.ofTimeAlone {
			s.Values[c.name] = ifFinite(c.values[0][0])
			continue
		}
		for i := range job.at {
			s.At[c.name] = append(s.At[c.name], ifFinite(c.values[0][i]))
			outside[i] = outside[i] && math.IsNaN(c.values[0][i])
		}
	}
	if largest := largestNamed(last, job.unknowns); job.unknowns != nil && len(sol.Names) > 1 && ifFinite(largest) != nil {
		s.UMax = largest // A frame's Max takes in the components that stand for derivatives.
	}
	// On a grid over space and time, gaps beyond a moving end are to be expected.
	if i := slices.Index(outside, true); i >= 0 && job.times == nil {
		s.Warnings = append(s.Warnings, fmt.Sprintf("-at %g is outside the last interval, from %g to %g", job.at[i], last.X[0], last.X[len(last.X)-1]))
		if slices.Contains(outside[i+1:], true) {
			s.Warnings[len(s.Warnings)-1] += ", and so are later places"
		}
	}
}

// largestNamed returns the largest size of the unknowns of x and t, between the nodes too.
func largestNamed(f mmpde.Frame, unknowns []notation.Unknown) (largest float64) {
	for _, u := range unknowns {
		if u.OfTimeAlone {
			continue
		}
		size := func(x float64) float64 {
			v, _, _ := f.Eval(u.Index, x)
			if strings.HasPrefix(u.Name, "im(") { // The real part is the component before.
				re, _, _ := f.Eval(u.Index-1, x)
				return math.Hypot(re, v)
			}
			return math.Abs(v)
		}
		sizes := make([]float64, len(f.X))
		for i, x := range f.X {
			sizes[i] = size(x)
		}
		for i, v := range sizes {
			before, after := max(i-1, 0), min(i+1, len(sizes)-1)
			if v > 0 && v >= max(sizes[before], sizes[after]) {
				largest = max(largest, v, summit(size, f.X[before], f.X[after]))
			}
		}
	}
	return largest
}

// summit returns the top of a function that has one between a and b, by ternary search.
func summit(f func(float64) float64, a, b float64) float64 {
	for range 40 {
		if third := (b - a) / 3; f(a+third) < f(b-third) {
			a += third
		} else {
			b -= third
		}
	}
	return f((a + b) / 2)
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
	slack := endSlack * (to - from)
	if math.IsInf(slack, 1) {
		slack = 0
	}
	for _, x := range places {
		if ifFinite(x) == nil {
			return fmt.Errorf("-at must be a finite number, not %g", x)
		} else if !anywhere && (x < from-slack || x > to+slack) {
			return fmt.Errorf("-at %g is outside the interval, from %g to %g", x, from, to)
		}
	}
	return nil
}
