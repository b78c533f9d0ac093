package meshplot

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
)

// A Figure is anything that can draw itself, such as a plot or [Panels]. It may
// ask for a size with the method
//
//	Size() (width, height vg.Length)
type Figure interface {
	Draw(draw.Canvas)
}

type sizer interface {
	Size() (width, height vg.Length)
}

// Panels is a grid of plots whose data areas line up. It is drawn and saved
// as a plot is.
//
// It copes with the axes that a plot cannot draw for itself. Values at or below
// zero fall off the end of a logarithmic axis, a constant is given room, and
// very narrow or very wide ranges get readable labels.
type Panels struct {
	rows [][]Figure // of equal length
}

// Row sets plots side by side.
func Row(plots ...*plot.Plot) *Panels { return Grid(len(plots), plots...) }

// Grid sets plots in rows of the given number of columns, from the top left.
// A nil plot leaves its place empty.
func Grid(columns int, plots ...*plot.Plot) *Panels { return Arrange(columns, plots...) }

// Arrange is [Grid] for figures of any kind, other grids among them.
func Arrange[F Figure](columns int, figures ...F) *Panels {
	if len(figures) == 0 {
		return Row(new(figure).failure(fmt.Errorf("there are no plots to lay out")))
	}
	if columns < 1 {
		return Row(new(figure).failure(fmt.Errorf("a grid needs at least 1 column, not %d", columns)))
	}
	columns = min(columns, len(figures))
	g := new(Panels)
	for chunk := range slices.Chunk(figures, columns) {
		row := make([]Figure, columns)
		for i, f := range chunk {
			if !isNil(f) {
				row[i] = f
			}
		}
		g.rows = append(g.rows, row)
	}
	return g
}

func isNil(f Figure) bool {
	v := reflect.ValueOf(f)
	return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil()
}

// plots returns copies of the plots that are safe to draw, and nil in the
// place of any other figure.
func (g *Panels) plots() [][]*plot.Plot {
	plots := make([][]*plot.Plot, len(g.rows))
	for j, row := range g.rows {
		plots[j] = make([]*plot.Plot, len(row))
		for i, f := range row {
			if p, ok := f.(*plot.Plot); ok {
				plots[j][i] = safe(p)
			}
		}
	}
	return plots
}

// safe returns a copy of p that gonum can draw, or a figure that says why not.
func safe(p *plot.Plot) *plot.Plot {
	q, err := axes.Safe(p)
	if err != nil {
		return new(figure).failure(err)
	}
	return q
}

const panelGap vg.Length = 6

// Size returns a size at which the panels read well.
func (g *Panels) Size() (w, h vg.Length) {
	if len(g.rows) == 0 {
		return smallestWidth, smallestHeight
	}
	data := vg.Point{X: smallestWidth + 10, Y: smallestHeight + 15}
	if len(g.rows[0]) < 3 {
		data = vg.Point{X: 250, Y: 185}
	}
	// Add what each plot needs around its data, measured on a trial canvas.
	trial := draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: 1000, Y: 1000}}}
	widths := make([]vg.Length, len(g.rows[0]))
	for j, row := range g.plots() {
		var height vg.Length
		for i, p := range row {
			var around vg.Point
			if s, ok := g.rows[j][i].(sizer); ok {
				around.X, around.Y = s.Size()
				around = around.Sub(data)
			} else if p != nil {
				around = trial.Size().Sub(p.DataCanvas(trial).Size())
			}
			widths[i], height = max(widths[i], around.X), max(height, around.Y)
		}
		h += data.Y + height + panelGap
	}
	for _, width := range widths {
		w += data.X + width + panelGap
	}
	return w, h
}

// Draw draws the panels on c.
func (g *Panels) Draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	if len(g.rows) == 0 {
		return
	}
	const edge = panelGap / 2
	tiles := draw.Tiles{
		Rows: len(g.rows), Cols: len(g.rows[0]), PadX: panelGap, PadY: panelGap,
		PadTop: edge, PadBottom: edge, PadLeft: edge, PadRight: edge,
	}
	plots := g.plots()
	canvases := plot.Align(plots, tiles, c)
	for j, row := range g.rows {
		for i, f := range row {
			if p := plots[j][i]; p != nil {
				drawPanel(*p, canvases[j][i])
			} else if f != nil {
				f.Draw(canvases[j][i])
			}
		}
	}
}

// drawPanel centres the title over the data, and shrinks one that would run
// into the next panel. The title keeps its height, on which alignment rests.
func drawPanel(p plot.Plot, c draw.Canvas) {
	if title, style := p.Title.Text, &p.Title.TextStyle; title != "" && style.XAlign == draw.XCenter {
		height := style.Height(title)
		if width := style.Width(title); width > c.Size().X && c.Size().X > 0 {
			style.Font.Size *= c.Size().X / width
		}
		p.Title.Padding += height - style.Height(title)
		if width := style.Width(title); width > 0 {
			area, slack := p.DataCanvas(c), (c.Size().X-width)/2
			style.XAlign += draw.XAlignment(min(max(area.Center().X-c.Center().X, -slack), slack) / width)
		}
	}
	p.Draw(c)
}

// WriterTo draws the panels in a format that [plot.Plot.WriterTo] knows, such
// as "png", "svg" or "pdf".
func (g *Panels) WriterTo(w, h vg.Length, format string) (io.WriterTo, error) {
	if !(w > 0 && h > 0) || !finite(float64(w+h)) {
		return nil, fmt.Errorf("meshplot: the size %v × %v points is not positive and finite", w, h)
	}
	c, err := draw.NewFormattedCanvas(w, h, format)
	if err != nil {
		return nil, fmt.Errorf("meshplot: %w", err)
	}
	g.Draw(draw.New(c))
	return c, nil
}

// Save writes the panels to a file, in the format that its extension names.
// [Panels.Size] gives a good size. If drawing fails, the file is not touched.
func (g *Panels) Save(w, h vg.Length, file string) error {
	picture, err := g.WriterTo(w, h, strings.ToLower(strings.TrimPrefix(filepath.Ext(file), ".")))
	if err != nil {
		return err
	}
	var encoded bytes.Buffer
	if _, err := picture.WriteTo(&encoded); err != nil {
		return fmt.Errorf("meshplot: %w", err)
	}
	return os.WriteFile(file, encoded.Bytes(), 0o666)
}
