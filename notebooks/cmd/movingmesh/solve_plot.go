package main

import (
	"io"
	"slices"

	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot"
)

// draw writes a row of figures for each of the first few unknowns, and one for the mesh.
func (j *solveJob) draw(sol *mmpde.Solution, w io.Writer) error {
	const mostComponents, mostVariables = 4, 3
	var components, variables []int
	for _, u := range j.unknownsOf(sol) {
		switch {
		case u.OfTimeAlone && len(variables) < mostVariables:
			variables = append(variables, u.Index)
		case !u.OfTimeAlone && len(components) < mostComponents && !slices.Contains(components, u.Index):
			components = append(components, u.Index)
		}
	}
	if formatOf(j.plot) == "gif" {
		return meshplot.WriteGIF(w, animate(sol, components))
	}
	var plots []*plot.Plot
	for _, k := range components {
		plots = append(plots, meshplot.Profiles(sol, meshplot.Component(k)), meshplot.SpaceTime(sol, meshplot.Component(k)))
	}
	plots[0] = meshplot.Profiles(sol, meshplot.Component(components[0]), meshplot.Title(j.title))
	plots = append(plots, meshplot.Trajectories(sol))
	if sol.Singularity != nil {
		plots = append(plots, meshplot.Collapse(sol))
	}
	for _, k := range variables {
		plots = append(plots, meshplot.Variables(sol, meshplot.Component(k)))
	}
	figure := meshplot.Grid(2, plots...)
	if len(plots) == 3 {
		figure = meshplot.Row(plots...)
	}
	return writeFigure(w, figure, j.plot)
}

// animate sets the animations of the components side by side.
func animate(sol *mmpde.Solution, components []int) (frames []*meshplot.Panels) {
	var rows [][]*plot.Plot
	for n, k := range components {
		for i, p := range meshplot.Animation(sol, meshplot.Component(k)) {
			if n == 0 {
				rows = append(rows, nil)
			}
			if i < len(rows) {
				rows[i] = append(rows[i], p)
			}
		}
	}
	for _, plots := range rows {
		frames = append(frames, meshplot.Grid(min(len(components), 2), plots...))
	}
	return frames
}
