package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot"
	"github.com/movingmesh/movingmesh/mmpde/notation"
	"github.com/movingmesh/movingmesh/mmpde/study"
)

// figureFlags say what -plot draws.
type figureFlags struct {
	panels                []panel // nil for an overview
	title, xLabel, yLabel string
	page                  meshplot.Page // zero for the figure's own size
}

// A panel is a kind of figure, of an unknown that may be left unnamed.
type panel struct{ kind, unknown string }

var panelKinds = map[string]func(*mmpde.Solution, ...meshplot.Option) *plot.Plot{
	"profiles": meshplot.Profiles, "spacetime": meshplot.SpaceTime, "history": meshplot.Variables,
	"mesh": meshplot.Trajectories, "collapse": meshplot.Collapse,
}

func (p panel) showsUnknown() bool { return p.kind != "mesh" && p.kind != "collapse" }

func (f *figureFlags) add(flags *flag.FlagSet) {
	kinds := strings.Join(slices.Sorted(maps.Keys(panelKinds)), ", ")
	flags.Func("panel", "draw only this `KIND` of figure: "+kinds+";\nof another unknown as in profiles:v; may be repeated", func(text string) error {
		var p panel
		p.kind, p.unknown, _ = strings.Cut(text, ":")
		if panelKinds[p.kind] == nil {
			return errors.New("want one of " + kinds)
		}
		if p.unknown != "" && !p.showsUnknown() {
			return errors.New(p.kind + " takes no unknown")
		}
		f.panels = append(f.panels, p)
		return nil
	})
	flags.StringVar(&f.title, "title", "", "the figure's title, as `TEXT` (default the problem's name, or with -panel none)")
	flags.StringVar(&f.xLabel, "xlabel", "", "label a -panel's horizontal axis with `TEXT`")
	flags.StringVar(&f.yLabel, "ylabel", "", "label a -panel's vertical axis with `TEXT`")
	flags.Func("size", "the figure's `WIDTHxHEIGHT` in cm, mm, in or pt, such as 8.5x6cm", func(text string) (err error) {
		f.page.Width, f.page.Height, err = parseSize(text)
		return err
	})
	flags.Float64Var((*float64)(&f.page.Lettering), "fontsize", 0, "with -size, the `POINTS` of the numbers on the axes (default 12, or less to fit)")
}

func parseSize(text string) (width, height vg.Length, err error) {
	for name, unit := range map[string]vg.Length{"cm": vg.Centimeter, "mm": vg.Millimeter, "in": vg.Inch, "pt": 1} {
		sides, hasUnit := strings.CutSuffix(text, name)
		across, up, _ := strings.Cut(strings.Replace(sides, "×", "x", 1), "x")
		w, errW := parseNumber(strings.TrimSuffix(across, name))
		h, errH := parseNumber(up)
		if hasUnit && errW == nil && errH == nil {
			return vg.Length(w) * unit, vg.Length(h) * unit, nil
		}
	}
	return 0, 0, errors.New("want a width, a height and one unit of cm, mm, in or pt, such as 8.5x6cm")
}

// check refuses, before the solve, what could not be drawn after it.
func (f *figureFlags) check(given map[string]bool, path string, unknowns []notation.Unknown) error {
	for _, name := range []string{"panel", "title", "xlabel", "ylabel", "size", "fontsize"} {
		if given[name] && path == "" {
			return fmt.Errorf("-%s needs -plot FILE", name)
		}
	}
	animated := formatOf(path) == "gif"
	switch {
	case (given["xlabel"] || given["ylabel"]) && f.panels == nil:
		return errors.New("-xlabel and -ylabel need a -panel to label, such as -panel profiles")
	case given["fontsize"] && !given["size"]:
		return errors.New("-fontsize needs -size")
	case animated && (given["size"] || slices.ContainsFunc(f.panels, func(p panel) bool { return p.kind != "profiles" })):
		return errors.New("a .gif has a size of its own, and shows only profiles")
	}
	for _, p := range f.panels {
		if _, err := p.find(unknowns); err != nil && unknowns != nil {
			return err
		}
	}
	if given["size"] {
		return f.page.Check()
	}
	return nil
}

// find returns the option that picks a panel's unknown, if it shows one.
func (p panel) find(unknowns []notation.Unknown) (meshplot.Option, error) {
	if !p.showsUnknown() {
		return meshplot.Options{}, nil
	}
	var names []string
	for _, u := range unknowns {
		if u.OfTimeAlone != (p.kind == "history") {
			continue
		}
		if p.unknown == "" || p.unknown == u.Name {
			return meshplot.Component(u.Index), nil
		}
		names = append(names, u.Name)
	}
	if names == nil {
		return nil, errors.New("-panel history is of an unknown of t alone, and the problem has none")
	}
	return nil, fmt.Errorf("-panel %s can show %s, but not %q", p.kind, strings.Join(names, ", "), p.unknown)
}

// overview has a row for each of the first few unknowns, and then the mesh, any singularity,
// and the first few unknowns of t alone.
func overview(sol *mmpde.Solution, unknowns []notation.Unknown) []panel {
	const mostComponents, mostVariables = 4, 3
	var components []int
	var rows, histories []panel
	for _, u := range unknowns {
		switch {
		case u.OfTimeAlone && len(histories) < mostVariables:
			histories = append(histories, panel{"history", u.Name})
		case !u.OfTimeAlone && len(components) < mostComponents && !slices.Contains(components, u.Index):
			components, rows = append(components, u.Index), append(rows, panel{"profiles", u.Name}, panel{"spacetime", u.Name})
		}
	}
	rows = append(rows, panel{kind: "mesh"})
	if sol.Singularity != nil {
		rows = append(rows, panel{kind: "collapse"})
	}
	return append(rows, histories...)
}

// draw writes the figure of -plot.
func (j *solveJob) draw(sol *mmpde.Solution, w io.Writer) error {
	f, unknowns, animated := j.figure, j.unknownsOf(sol), formatOf(j.plot) == "gif"
	if f.panels == nil && !animated && atRest(sol) {
		return writeFigure(w, (&study.SteadyResult{Solution: sol}).Figure(), j.plot)
	}
	if f.panels == nil {
		f.panels = overview(sol, unknowns)
	}
	sol = withSharedNames(sol, unknowns)
	sol.Snapshots = thinned(sol.Snapshots)
	var plots []*plot.Plot
	var films [][]*plot.Plot
	for _, p := range f.panels {
		which, err := p.find(unknowns)
		options := meshplot.Options{which, meshplot.Title(f.title), meshplot.Labels(f.xLabel, f.yLabel)}
		f.title = "" // It stands over the first alone.
		switch {
		case err != nil:
			return err
		case p.kind == "collapse" && sol.Singularity == nil:
			return errors.New("-panel collapse needs a singularity that a checked run has measured")
		case !animated:
			plots = append(plots, panelKinds[p.kind](sol, options))
		case p.kind == "profiles":
			films = append(films, meshplot.Animation(sol, options))
		}
	}
	if animated {
		return meshplot.WriteGIF(w, sideBySide(films))
	}
	figure := meshplot.Grid(2, plots...)
	if len(plots) == 3 {
		figure = meshplot.Row(plots...)
	}
	if f.page != (meshplot.Page{}) {
		return figure.WritePage(w, f.page, formatOf(j.plot))
	}
	return writeFigure(w, figure, j.plot)
}

// withSharedNames returns a copy in which a component has the names of all the unknowns that share it.
func withSharedNames(sol *mmpde.Solution, unknowns []notation.Unknown) *mmpde.Solution {
	named := *sol
	named.Names = make([]string, len(sol.Names))
	for _, u := range unknowns {
		if !u.OfTimeAlone {
			named.Names[u.Index] = strings.TrimPrefix(named.Names[u.Index]+", "+u.Name, ", ")
		}
	}
	for k, name := range sol.Names {
		named.Names[k] = cmp.Or(named.Names[k], name)
	}
	return &named
}

// thinned keeps no more of a fine grid's times than a figure can show, the last among them.
func thinned(frames []mmpde.Frame) (kept []mmpde.Frame) {
	const mostIntervals = 200
	stride := (len(frames)-2)/mostIntervals + 1
	for i, f := range frames {
		if i%stride == 0 || i == len(frames)-1 {
			kept = append(kept, f)
		}
	}
	return kept
}

func sideBySide(films [][]*plot.Plot) (frames []*meshplot.Panels) {
	for i := range films[0] {
		var plots []*plot.Plot
		for _, film := range films {
			plots = append(plots, film[min(i, len(film)-1)])
		}
		frames = append(frames, meshplot.Grid(2, plots...))
	}
	return frames
}
