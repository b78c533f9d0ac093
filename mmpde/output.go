package mmpde

import (
	"context"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// Samples are a solution on a grid of times and places.
type Samples struct {
	T, X []float64
	// U[k][i][j] is component k at T[i] and X[j]. It is NaN where it has no value, as beyond a moving end.
	U [][][]float64
	// Values[k][i] is variable k at T[i].
	Values [][]float64
	// ErrorBars[k][i] bounds the error of component k at T[i], at all the places; the variables
	// follow the components. It is +Inf if the run was not checked at that time.
	ErrorBars [][]float64

	// local holds a bar for each place, by component and time, where one lies near a jump.
	local map[[2]int][]float64
}

// ErrorBar bounds the error of U[k][i][j] alone. It is ErrorBars[k][i], unless some place
// lies within the layer of a jump, where the error may be the jump's whole height.
func (g *Samples) ErrorBar(k, i, j int) float64 {
	if bars := g.local[[2]int{k, i}]; bars != nil {
		return bars[j]
	}
	return g.ErrorBars[k][i]
}

// addBar appends the bar of unknown k at the next time, and any doubt about single places.
func (g *Samples) addBar(k int, bar float64, doubt []float64) {
	if doubt != nil {
		floats.AddConst(bar, doubt)
		g.local[[2]int{k, len(g.ErrorBars[k])}], bar = doubt, slices.Max(doubt)
	}
	g.ErrorBars[k] = append(g.ErrorBars[k], bar)
}

// Sample returns the solution at every one of the times and places, in the order given.
// Name the times in Settings.Times too: then the accuracy holds at each, and they cost
// nothing more. Other times are reached as by [Solution.At], and have no error bars.
// At T0 it gives the initial data themselves, unless they were only a guess.
func (s *Solution) Sample(ctx context.Context, times, places []float64) (_ *Samples, err error) {
	defer refusePanic(&err)
	if s == nil || len(s.Frames) == 0 || s.job == nil {
		return nil, refuse("the solution", "holds no run")
	}
	components, unknowns := len(s.Names), len(s.Names)+len(s.Variables)
	if float64(len(times))*float64(len(places)+2)*float64(unknowns) > maxStored {
		return nil, refuse("the grid", "of %d times and %d places would pass the limit of 2 GB", len(times), len(places))
	}
	m := s.job.model
	x0, x1 := m.Far.Unbound(m.X0, m.X1)
	for _, x := range places {
		x = snap(x, x0, x1, endSlack*m.Length())
		if !num.Finite(x) || !m.Periodic && !m.EndsMove() && (x < x0 || x > x1) {
			return nil, refuse("a place", "must be finite and lie in [%g, %g], not %g", x0, x1, x)
		}
	}
	g := &Samples{
		T: slices.Clone(times), X: slices.Clone(places), local: map[[2]int][]float64{},
		U: make([][][]float64, components), Values: make([][]float64, len(s.Variables)), ErrorBars: make([][]float64, unknowns),
	}
	first, last := s.Frames[0].T, s.Last().T
	for _, t := range times {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		t = snap(t, first, last, 64*num.Epsilon*math.Abs(t)) // as Settings.Times are
		f, err := s.At(ctx, t)
		if err != nil {
			return nil, err
		}
		if !f.whole() || len(f.U) != components || len(f.Values) != len(s.Variables) {
			return nil, errBrokenFrame
		}
		for k := range g.U {
			g.U[k] = append(g.U[k], f.sample(k, places))
		}
		if t == m.T0 {
			g.restoreData(m)
		}
		for k, v := range f.Values {
			g.Values[k] = append(g.Values[k], v)
		}
		for k := range g.ErrorBars {
			g.addBar(k, s.errorBar(k, t), s.doubtNearJumps(f, k, places))
		}
	}
	return g, nil
}

// restoreData puts the initial data into the latest rows, in place of a fit that rounds their jumps.
func (g *Samples) restoreData(m *model.Model) {
	prescribed := m.Prescribed()
	x0, x1 := m.Far.Unbound(m.X0, m.X1)
	for j, x := range g.X {
		for _, k := range prescribed {
			row := g.U[k][len(g.U[k])-1]
			if math.IsNaN(row[j]) {
				continue
			}
			if u := m.InitialState(min(max(m.Wrap(x), x0), x1))[k]; num.Finite(u) {
				row[j] = u
			}
		}
	}
}

// endSlack, a share of the interval, allows for an end that was typed with fewer digits, as pi is.
const endSlack = 1e-9

func (f Frame) sample(k int, places []float64) []float64 {
	from, to := f.Extent(k)
	row, slack := make([]float64, len(places)), endSlack*min(f.X[len(f.X)-1]-f.X[0], f.job.model.Far.Longest())
	for j, x := range places {
		u, _, err := f.Eval(k, snap(x, from, to, slack))
		if err != nil {
			u = math.NaN()
		}
		row[j] = u
	}
	return row
}

// snap moves a finite v into an interval that it only just misses.
func snap(v, from, to, slack float64) float64 {
	if inside := min(max(v, from), to); math.Abs(v-inside) <= slack && num.Finite(v) {
		return inside
	}
	return v
}

func (s *Solution) errorBar(k int, t float64) float64 {
	switch last := t == s.Last().T; {
	case last && k < len(s.ErrorBars):
		return s.ErrorBars[k]
	case last && s.Status == Finished:
		return s.Estimate.Error
	case k < len(s.barsAt[t]):
		return s.barsAt[t][k]
	}
	return math.Inf(1)
}

// WriteCSV writes the snapshots, or the frames if there are no snapshots, with
// one row for each node. The columns are t, x, the components by name, and then
// frame, time_left, origin and offset, which tell rows apart deep in a blow-up.
// The variables come last, by name. An unknown with the name of another column gains
// an underscore. Every number reads back exactly, and time_left is empty without a blow-up,
// as a component is beyond its layer.
func (s *Solution) WriteCSV(w io.Writer) error {
	if s == nil {
		return refuse("the solution", "is nil")
	}
	frames := s.Snapshots
	if len(frames) == 0 {
		frames = s.Frames
	}
	row := s.headings()
	out := csv.NewWriter(w)
	if err := out.Write(row); err != nil {
		return err
	}
	for index, f := range frames {
		if !f.whole() || len(f.U) != len(s.Names) || len(f.Values) != len(s.Variables) {
			return errBrokenFrame
		}
		for i, x := range f.X {
			row = append(row[:0], exactly(f.T), exactly(x))
			for k, u := range f.U {
				row = append(row, exactly(u[i]))
				if f.checkPoint(k, x) != nil {
					row[len(row)-1] = ""
				}
			}
			row = append(row, strconv.Itoa(index), exactly(f.TimeLeft), exactly(f.Origin), exactly(f.Offset[i]))
			for _, v := range f.Values {
				row = append(row, exactly(v))
			}
			if err := out.Write(row); err != nil {
				return err
			}
		}
	}
	out.Flush()
	return out.Error()
}

// headings are all different, and an unknown that clashes with no other column keeps its name.
func (s *Solution) headings() []string {
	own := []string{"t", "x", "frame", "time_left", "origin", "offset"}
	names := slices.Concat(s.Names, s.Variables)
	for k, name := range names {
		names[k] = asText(name)
	}
	for k, name := range names {
		if slices.Contains(own, name) || slices.Contains(names[:k], name) {
			for slices.Contains(names, name) {
				name += "_"
			}
			names[k] = name
		}
	}
	return slices.Concat(own[:2], names[:len(s.Names)], own[2:], names[len(s.Names):])
}

func exactly(v float64) string {
	if !num.Finite(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// asText keeps a spreadsheet from running a name as a formula.
func asText(name string) string {
	if strings.IndexAny(strings.TrimLeft(name, " "), "=+-@\t\r\n") == 0 {
		return "'" + name
	}
	return name
}
