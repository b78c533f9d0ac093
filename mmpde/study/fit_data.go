package study

import (
	"context"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"sort"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/table"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

// A Measurement is one number to be fitted.
type Measurement struct {
	// Name is that of an unknown or, in a typed problem, any formula.
	Name string
	// X is not read for a quantity of time alone. T may be +Inf, for the end of the run.
	X, T  float64
	Value float64
	// Error is the standard deviation of Value. Give it for all measurements, or for none.
	Error float64
	// Row is its line in a file, by which errors name it. With 0 they give its place in the list.
	Row int
}

// unitAfter matches the unit in a heading such as "u (K)". In "re(psi)" there is none.
var unitAfter = regexp.MustCompile(`(\s+\(.*\)|\s*\[.*\])$`)

var namesTime = regexp.MustCompile(`(?i)time|date`)

// ReadData reads measurements from a table of at most 16 MB, in any form that
// [notation.ReadTable] takes. The headings are the model's names: the coordinate, t, and
// unknowns or formulas, each perhaps with a column NAME_error. An empty cell is a missing
// measurement. With no column t, all were made at the end. The warnings are what
// was read in one way, but may be meant in another.
func ReadData(r io.Reader, m *notation.Model) (data []Measurement, warnings []string, err error) {
	const limit = 16 << 20
	if r == nil || m == nil {
		return nil, nil, refuse("ReadData", "needs a reader and a model")
	}
	text, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return nil, nil, err
	}
	if len(text) > limit {
		return nil, nil, refuse("the data", "are over 16 MB")
	}
	t, err := table.Read(text)
	if err != nil {
		return nil, nil, err
	}
	names, ignored, columns, err := readColumns(t, m)
	if err != nil {
		return nil, nil, err
	}
	for _, heading := range ignored {
		warnings = append(warnings, fmt.Sprintf("the data's column %.40q is not one of numbers, and is left out", heading))
	}
	for i, line := range t.Lines {
		cell := func(name string, absent float64) float64 {
			if column, ok := columns[name]; ok {
				return column[i]
			}
			return absent
		}
		for _, name := range names {
			d := Measurement{name, cell(coordinateOf(m.Problem()), math.NaN()), cell("t", math.Inf(1)), cell(name, 0), cell(name+"_error", 0), line}
			if math.IsNaN(d.Value) {
				continue
			}
			if columns[name+"_error"] != nil && !(d.Error > 0) {
				return nil, nil, refuse(d.where(0), "needs a %s_error above 0", name)
			}
			data = append(data, d)
		}
	}
	for _, doubt := range t.Doubts {
		warnings = append(warnings, "in the data, "+doubt.Error())
	}
	return data, warnings, nil
}

// readColumns returns the names of what was measured, the headings of any remarks, and every other column by its name. One of numbers
// that means nothing is refused: left out, a misspelt t or error would change the fit.
func readColumns(t *table.Table, m *notation.Model) (measured, ignored []string, columns map[string][]float64, err error) {
	var names []string
	var indices []int
	for j, heading := range t.Headings {
		name := unitAfter.ReplaceAllString(heading, "")
		if bare, _, ok := strings.Cut(name, "("); ok && !isFormula(m, name) {
			name = bare // as in x(m)
		}
		if slices.Contains(names, name) {
			return nil, nil, nil, refuse("the data", "have two columns headed %q", name)
		}
		switch {
		case name == "":
		case isFormula(m, name) || strings.HasSuffix(name, "_error") || holdsNumbers(t, j):
			names, indices = append(names, name), append(indices, j)
		case namesTime.MatchString(name):
			return nil, nil, nil, refuse("the data", "have a column %.40q: head it t, and give the times as plain numbers", name)
		default:
			ignored = append(ignored, heading)
		}
	}
	wanted := fmt.Sprintf("head the columns %s, t, and the name of an unknown or a formula, such as %s", coordinateOf(m.Problem()), m.Unknowns()[0].Name)
	for _, name := range names {
		switch base, isError := strings.CutSuffix(name, "_error"); {
		case name == coordinateOf(m.Problem()), name == "t", isError && slices.Contains(names, base):
		case Typed(m).check(name) == nil:
			return nil, nil, nil, refuse("the data", "have a column for the parameter %s, but a fit gives it one value throughout", name)
		case !isFormula(m, name):
			return nil, nil, nil, refuse("the data", "have a column %.40q, which names nothing in the problem; remove it, or %s", name, wanted)
		default:
			measured = append(measured, name)
		}
	}
	if measured == nil {
		return nil, nil, nil, refuse("the data", "name nothing that was measured; %s", wanted)
	}
	numbers, err := t.Columns(indices...)
	columns = map[string][]float64{}
	for i, column := range numbers {
		columns[names[i]] = column
	}
	return measured, ignored, columns, err
}

// holdsNumbers is false for a column of remarks.
func holdsNumbers(t *table.Table, column int) bool {
	numbers, err := t.Columns(column)
	return err == nil && slices.ContainsFunc(numbers[0], num.Finite)
}

func isFormula(m *notation.Model, text string) bool {
	_, _, err := m.Formula(text)
	return err == nil
}

func (d Measurement) where(index int) string {
	if d.Row > 0 {
		return fmt.Sprintf("row %d of the data", d.Row)
	}
	return fmt.Sprintf("Data[%d]", index)
}

func checkData(data []Measurement) error {
	for i, d := range data {
		switch {
		case !num.Finite(d.Value):
			return refuse(d.where(i), "has the value %g", d.Value)
		case math.IsNaN(d.T):
			return refuse(d.where(i), "has no time")
		case !num.NonNegative(d.Error):
			return refuse(d.where(i), "has the error %g, which must be above 0", d.Error)
		case (d.Error == 0) != (data[0].Error == 0):
			return refuse(d.where(i), "differs from the first in having an error or not: give errors for all that is measured, or for none")
		}
	}
	return nil
}

// A prediction is a solution, with the means to read from it what was measured.
type prediction struct {
	solution *mmpde.Solution
	gauges   map[string]gauge
	values   []float64 // one for each measurement
}

// A gauge reads one quantity.
type gauge struct {
	at      func(f mmpde.Frame, x float64) (float64, error)
	ofPlace bool
}

// A solver is mmpde.Solve or SolveToAccuracy, for snapshots at some times.
type solver func(ctx context.Context, p mmpde.Problem, times []float64) (*mmpde.Solution, error)

// predict solves one member of a family as far as the data go. It may return values
// with the solver's error, if that is only of accuracy.
func predict(ctx context.Context, f Family, values Values, data []Measurement, solve solver) (p prediction, err error) {
	defer catch(&err)
	m, err := f.member(values)
	if err != nil {
		return p, err
	}
	problem, times, err := untilLast(m.problem, data)
	if err != nil {
		return p, err
	}
	sol, solveErr := solve(ctx, problem, times)
	if sol == nil || sol.Status != mmpde.Finished && solveErr != nil {
		return p, solveErr
	}
	p = prediction{solution: sol, gauges: map[string]gauge{}}
	predicted := make([]float64, len(data))
	for i, d := range data {
		if _, known := p.gauges[d.Name]; !known {
			if p.gauges[d.Name], err = gaugeOf(m, sol, d.Name); err != nil {
				return p, refuse(d.where(i), "measures %q: %v", d.Name, err)
			}
		}
		if p.gauges[d.Name].ofPlace && math.IsNaN(d.X) {
			return p, refuse(d.where(i), "has no place for its %s", d.Name)
		}
		if predicted[i], err = p.read(ctx, d.Name, d.X, d.T); err != nil {
			return p, refuse(d.where(i), "lies outside the problem: %s", strings.TrimPrefix(err.Error(), "mmpde: "))
		}
	}
	p.values = predicted
	return p, solveErr
}

func (p prediction) read(ctx context.Context, name string, x, t float64) (value float64, err error) {
	frame, snapshots := p.solution.Last(), p.solution.Snapshots
	i := sort.Search(len(snapshots), func(i int) bool { return snapshots[i].T >= t })
	switch {
	case i < len(snapshots) && snapshots[i].T == t:
		frame = snapshots[i]
	case !math.IsInf(t, 1) && t > frame.T+timeSlack*math.Abs(frame.T), t < frame.T:
		if frame, err = p.solution.At(ctx, t); err != nil {
			return 0, err
		}
	}
	return p.gauges[name].at(frame, x)
}

// timeSlack allows for the rounding of a final time such as 2 pi.
const timeSlack = 1e-9

// untilLast returns the problem as far as the last measurement, since what
// follows may be costly or singular, and the times of the measurements.
func untilLast(p mmpde.Problem, data []Measurement) (mmpde.Problem, []float64, error) {
	var first float64
	var last *float64
	switch q := p.(type) {
	case mmpde.Scalar:
		p, first, last = &q, q.T0, &q.T1
	case mmpde.System:
		p, first, last = &q, q.T0, &q.T1
	case *mmpde.Scalar:
		return untilLast(*q, data)
	case *mmpde.System:
		return untilLast(*q, data)
	default:
		return nil, nil, refuse("the problem", "must be a Scalar or a System to be fitted")
	}
	var times []float64
	for i, d := range data {
		if math.IsInf(d.T, 1) {
			continue
		}
		if d.T < first || d.T > *last+timeSlack*math.Abs(*last) {
			return nil, nil, refuse(d.where(i), "lies outside the problem: t must lie in [%g, %g], not %g", first, *last, d.T)
		}
		times = append(times, min(d.T, *last))
	}
	if len(times) == len(data) && slices.Max(times) > first {
		*last = slices.Max(times)
	}
	return p, times, nil
}

func gaugeOf(m member, sol *mmpde.Solution, name string) (gauge, error) {
	if m.model != nil {
		formula, ofPlace, err := m.model.Formula(name)
		return gauge{formula.At, ofPlace}, err
	}
	if k := slices.Index(sol.Variables, name); k >= 0 {
		return gauge{at: func(f mmpde.Frame, _ float64) (float64, error) { return f.Values[k], nil }}, nil
	}
	k := slices.Index(sol.Names, name)
	if k < 0 {
		return gauge{}, fmt.Errorf("the problem has %s", strings.Join(slices.Concat(sol.Names, sol.Variables), ", "))
	}
	return gauge{ofPlace: true, at: func(f mmpde.Frame, x float64) (float64, error) {
		u, _, err := f.Eval(k, x)
		return u, err
	}}, nil
}

func coordinateOf(p mmpde.Problem) string {
	switch q := p.(type) {
	case mmpde.Scalar:
		return q.Coordinate
	case mmpde.System:
		return q.Coordinate
	}
	return "x"
}
