// Package meshplot draws the results of package mmpde.
//
// Each function returns an ordinary gonum [plot.Plot], which can be changed
// and then saved as PNG, SVG or PDF:
//
//	p := meshplot.Trajectories(sol)
//	p.Title.Text = "τ = 10⁻⁵"
//	err := p.Save(5*vg.Inch, 4*vg.Inch, "mesh.pdf")
//
// # Figures
//
//   - [Profiles]: the solution or the monitor at several times.
//   - [SelfSimilarity]: a blow-up's profiles beside the asymptotic cos² curve.
//   - [Collapse]: the profiles near any singularity, rescaled by its measured exponents.
//   - [Trajectories]: the path of each node, or of each element's ends.
//   - [SpaceTime]: the solution as colour over x and t.
//   - [History]: the step size, order, τ or max u of one or more runs.
//   - [FrameHistory]: anything measured on their frames.
//   - [Variables]: the unknowns that depend on t alone.
//   - [Animation]: a sequence of figures of solution and mesh.
//   - [Plot]: your own numbers and functions.
//
// [Row] and [Grid] set figures side by side with their axes in line, and
// [WriteGIF] writes a sequence of them as an animation. [Panels.WritePage] fits
// them to a journal's column.
//
// # Options
//
// Every figure ends with a list of [Option] values. Some are plain flags, some
// carry a value, and some add a series to what the figure draws:
//
//	meshplot.Profiles(sol, meshplot.Frames(sol.Last()), meshplot.ShowMesh,
//		meshplot.Reference("exact", exact))
//
//	meshplot.History(meshplot.StepSize,
//		meshplot.Run("constant τ", a), meshplot.Run("variable τ", b))
//
// All figures take [Title], [Labels], [XRange], [YRange], [LogX], [LogY],
// [LinearY] and the series listed under [Plot]. Prefer XRange and YRange to
// setting a plot's limits afterwards, since the legend's place is chosen from
// the data in view. Prefer LogX and LogY to setting gonum's LogScale: that works
// too, but on a copy of a plot only within a Row or Grid.
//
// # Text
//
// There is no markup: text is drawn as typed. Write Greek letters, exponents
// and indices in Unicode, as in "τ = 10⁻⁵" or "xᵢ"; [Number] writes a number
// so. Letters that stand alone are set in italics, as variables. Text is drawn
// as outlines, so it looks the same in every format and needs no fonts.
// Latin, Greek and Cyrillic letters and mathematical signs are at hand. Any other
// character is drawn as a box, with a note.
//
// Where tick labels would be long, the axis shows only the digits that vary,
// and says the rest once. With "×10⁻¹² + 1.56259×10⁻⁶", a tick labelled 2
// stands for 1.562592×10⁻⁶.
//
// # When something is wrong
//
// No function returns an error or panics on bad data. With nothing to draw,
// the figure holds a sentence that says why. Lesser faults get a note above
// the frame: a run that failed part way, NaN in the data, an option that does
// not apply. Zeros that are to be expected, such as t = 0 or a boundary value,
// are left off a logarithmic axis without a note.
package meshplot
