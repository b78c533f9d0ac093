package study

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot"
)

// Figure draws each run's Value against the parameter that has most values, with a curve
// for each combination of the others. By default, times of singularities have a panel of their own.
func (r *SweepResult) Figure() *meshplot.Panels {
	if r == nil || len(r.Vary) == 0 {
		return meshplot.Row()
	}
	if r.Label != "" {
		return meshplot.Row(r.panel(r.Label, func(Run) bool { return true }))
	}
	isTime := func(run Run) bool { return run.Status == mmpde.BlewUp || run.Status == mmpde.Vanished }
	isHeight := func(run Run) bool { return !isTime(run) && !math.IsNaN(run.Value) }
	var panels []*plot.Plot
	if slices.ContainsFunc(r.Runs, isTime) {
		panels = append(panels, r.panel("t*", isTime))
	}
	if panels == nil || slices.ContainsFunc(r.Runs, isHeight) {
		panels = append(panels, r.panel("max |u| at the end", isHeight))
	}
	return meshplot.Row(panels...)
}

func (r *SweepResult) panel(label string, shown func(Run) bool) *plot.Plot {
	const mostCurves = 8
	along := slices.MaxFunc(r.Vary, func(a, b Axis) int { return len(a.Values) - len(b.Values) })
	var names []string
	var all []float64
	x, y, failed := map[string][]float64{}, map[string][]float64{}, 0
	for _, run := range r.Runs {
		if math.IsNaN(run.Value) {
			failed++
		}
		if math.IsNaN(run.Value) || !shown(run) {
			continue
		}
		others := maps.Clone(run.Parameters)
		delete(others, along.Name)
		name := others.String()
		if x[name] == nil {
			names = append(names, name)
		}
		x[name], y[name], all = append(x[name], run.Parameters[along.Name]), append(y[name], run.Value), append(all, run.Value)
	}
	options := meshplot.Options{meshplot.Labels(along.Name, label)}
	curves := min(len(names), mostCurves)
	for i := range curves {
		name := names[i*(len(names)-1)/max(curves-1, 1)]
		options = append(options, meshplot.Line(name, x[name], y[name]))
	}
	switch {
	case failed > 0:
		options = append(options, meshplot.Title(fmt.Sprintf("%d of %d runs gave no answer", failed, len(r.Runs))))
	case curves < len(names):
		options = append(options, meshplot.Title(fmt.Sprintf("%d of %d curves", curves, len(names))))
	}
	if crowdsNearZero(along.Values) {
		options = append(options, meshplot.LogX)
	}
	if crowdsNearZero(all) && slices.Min(all) > 1e-8*slices.Max(all) {
		options = append(options, meshplot.LogY)
	}
	return meshplot.Plot(options)
}

// crowdsNearZero reports whether positive values would be spread more evenly on a logarithmic axis.
func crowdsNearZero(values []float64) bool {
	if len(values) < 3 {
		return false
	}
	sorted := slices.Sorted(slices.Values(values))
	low, median, high := sorted[0], sorted[len(sorted)/2], sorted[len(sorted)-1]
	return low > 0 && high > 10*low && median < high/3
}
