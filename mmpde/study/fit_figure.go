package study

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/mmpde/meshplot"
)

// Figure draws each quantity's measurements with the fitted curves, beside their residuals.
// The curves run along x or t, whichever has more values. If they would be too many,
// the measurements are drawn against the fitted values instead.
func (r *FitResult) Figure() *meshplot.Panels {
	if r == nil || r.best.solution == nil {
		return meshplot.Row()
	}
	var panels []*plot.Plot
	var drawn []string
	for _, d := range r.Data {
		if !slices.Contains(drawn, d.Name) {
			drawn, panels = append(drawn, d.Name), append(panels, r.panels(d.Name)...)
		}
	}
	panels[0].Title.Text = r.String()
	return meshplot.Grid(2, panels...)
}

func (r *FitResult) panels(name string) []*plot.Plot {
	const mostCurves, samples = 8, 150
	byTime, byPlace := map[float64][]int{}, map[float64][]int{}
	ofPlace, all := r.best.gauges[name].ofPlace, []int(nil)
	for i, d := range r.Data {
		if !ofPlace {
			d.X = 0
		}
		if d.Name == name {
			byTime[d.T], byPlace[d.X], all = append(byTime[d.T], i), append(byPlace[d.X], i), append(all, i)
		}
	}
	coordinate := cmp.Or(r.Solution.Coordinate, "x")
	groups, along, across := byTime, coordinate, "t"
	position := func(i int) float64 { return r.Data[i].X }
	if len(byTime) > len(byPlace) || !ofPlace {
		groups, along, across = byPlace, "t", coordinate
		position = func(i int) float64 { return min(r.Data[i].T, r.Solution.Last().T) }
	}
	if len(groups) > mostCurves {
		groups, along, across = map[float64][]int{0: all}, "fitted "+name, ""
		position = func(i int) float64 { return r.Predicted[i] }
	}
	positions := gather(all, position)
	grid := floats.Span(make([]float64, samples), slices.Min(positions), slices.Max(positions))
	fit := meshplot.Options{meshplot.Labels(along, name)}
	misfit := meshplot.Options{meshplot.Labels(along, "measured − fitted"), meshplot.HLine("", 0)}
	if r.Data[0].Error > 0 {
		misfit = append(misfit, meshplot.Labels(along, "(measured − fitted) / error"))
	}
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		label, curve := "", slices.Clone(grid)
		if ofPlace && across != "" && !math.IsInf(key, 1) {
			label = across + " = " + meshplot.Number(key)
		}
		for k := 0; k < len(grid) && across != ""; k++ {
			x, t := grid[k], key
			if along == "t" {
				x, t = key, grid[k]
			}
			value, err := r.best.read(context.Background(), name, x, t)
			if err != nil {
				value = math.NaN()
			}
			curve[k] = value
		}
		x := gather(groups[key], position)
		fit = append(fit, meshplot.Fitted(label, x, gather(groups[key], func(i int) float64 { return r.Data[i].Value }), grid, curve))
		misfit = append(misfit, meshplot.Points("", x, gather(groups[key], func(i int) float64 {
			return (r.Data[i].Value - r.Predicted[i]) / cmp.Or(r.Data[i].Error, 1)
		})))
	}
	return []*plot.Plot{meshplot.Plot(fit), meshplot.Plot(misfit)}
}

func gather(indices []int, value func(i int) float64) []float64 {
	values := make([]float64, len(indices))
	for k, i := range indices {
		values[k] = value(i)
	}
	return values
}
