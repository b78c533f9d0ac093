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
		x, u := profileOf(sol.Last(), k)
		ends := slices.DeleteFunc(slices.Clone(sol.Last().Elements), func(end float64) bool { return end < x[0] || end > x[len(x)-1] })
		panels = append(panels, meshplot.Plot(meshplot.Line("", x, u), meshplot.Mesh(ends), meshplot.Labels(sol.Coordinate, sol.Names[k]), title))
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

// profileOf returns a component where it exists. Of an unbounded interval, it leaves out most of what is level.
func profileOf(f mmpde.Frame, k int) (x, u []float64) {
	from, to := f.Extent(k)
	first, last, all := 0, len(f.X)-1, f.U[k]
	level := func(i, end int) bool { return math.Abs(all[i]-all[end]) < 1e-4*(slices.Max(all)-slices.Min(all)) }
	for first < last-1 && (f.X[first] < from || math.IsInf(from, 0) && level(first+1, 0)) {
		first++
	}
	for last > first+1 && (f.X[last] > to || math.IsInf(to, 0) && level(last-1, len(all)-1)) {
		last--
	}
	return f.X[first : last+1], all[first : last+1]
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
		x, u := profileOf(r.States[i].Frame, 0)
		profiles = append(profiles, meshplot.Line(fmt.Sprintf("%s = %.4g", r.Vary, r.States[i].Value), x, u))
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
