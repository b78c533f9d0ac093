package study

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot"
)

// Figure draws the first few unknowns over the ends of the elements, and any eigenvalues in the complex plane.
func (r *SteadyResult) Figure() *meshplot.Panels {
	const mostComponents = 3
	if r == nil || len(r.Solution.Last().X) == 0 {
		return meshplot.Row()
	}
	sol, title := r.Solution, meshplot.Title("")
	if sol.Status != mmpde.Finished {
		title = meshplot.Title("the last iterate: no steady state")
	}
	var panels []*plot.Plot
	for k := range min(len(sol.Names), mostComponents) {
		panels = append(panels, meshplot.Profiles(sol, meshplot.Component(k), meshplot.ShowMesh, title))
	}
	if len(r.Eigenvalues) > 1 {
		var re, im []float64
		for _, v := range r.Eigenvalues {
			re, im = append(re, real(v)), append(im, imag(v))
		}
		panels = append(panels, meshplot.Plot(meshplot.Points("", re, im), meshplot.VLine("", 0),
			meshplot.Labels("real part", "imaginary part"), meshplot.Title("rightmost eigenvalues")))
	}
	if len(panels) == 4 {
		return meshplot.Grid(2, panels...)
	}
	return meshplot.Row(panels...)
}

// Figure draws the bifurcation diagram: max |u| against the parameter, solid where the state is
// stable and dashed where it is not. Beside it is the first unknown, at the ends and the first special points.
func (r *BranchResult) Figure() *meshplot.Panels {
	const mostPoints = 4
	if r == nil || len(r.States) == 0 {
		return meshplot.Row()
	}
	shown := []int{0}
	for _, p := range r.Points[:min(len(r.Points), mostPoints)] {
		shown = append(shown, p.Index)
	}
	profiles := meshplot.Options{meshplot.Labels(r.Coordinate, r.Names[0])}
	for _, i := range slices.Compact(append(shown, len(r.States)-1)) {
		s := r.States[i]
		profiles = append(profiles, meshplot.Line(fmt.Sprintf("%s = %.4g", r.Vary, s.Value), s.Frame.X, s.Frame.U[0]))
	}
	return meshplot.Row(meshplot.Plot(r.Diagram()), meshplot.Plot(profiles))
}

// Diagram returns the bifurcation diagram as an option of [meshplot.Plot], so that branches can share a figure.
func (r *BranchResult) Diagram() meshplot.Option {
	if r == nil || len(r.States) == 0 {
		return nil
	}
	var values, sizes []float64
	var unstable []bool
	for i, s := range r.States {
		values, sizes = append(values, s.Value), append(sizes, s.Max)
		// A special point itself has the fewer unstable modes of its two sides.
		unstable = append(unstable, s.Unstable > 0 || r.States[min(i+1, len(r.States)-1)].Unstable > 0)
	}
	options := meshplot.Options{meshplot.Labels(r.Vary, "max |u|"), meshplot.PartlyDashed("", values, sizes, unstable)}
	for _, kind := range [...]PointKind{Fold, BranchPoint, Hopf} {
		var x, y []float64
		for _, p := range r.Points {
			if p.Kind == kind {
				x, y = append(x, p.Value), append(y, sizes[p.Index])
			}
		}
		if x != nil {
			options = append(options, meshplot.Points(string(kind), x, y))
		}
	}
	if low := slices.Min(sizes); low > 0 && slices.Max(sizes) > 1e3*math.Max(low, sizes[0]) {
		options = append(options, meshplot.LogY)
	}
	if slices.Min(values) > 0 && slices.Max(values) > 300*slices.Min(values) {
		options = append(options, meshplot.LogX)
	}
	return options
}
