package show

import (
	"errors"
	"fmt"
	"html"
	"io/fs"
	"math"
	"os"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/notation"
	"github.com/movingmesh/movingmesh/notebooks/show/internal/mathml"
	"github.com/movingmesh/movingmesh/notebooks/show/internal/panel"
)

// Typeset shows a typed problem as it was understood, and the form in which it is
// solved. It prints the model's warnings.
func Typeset(model *notation.Model) {
	for _, warning := range model.Warnings() {
		fmt.Println("Warning:", warning)
	}
	latex := model.LaTeX()
	deliver(func(f Frontend) {
		if f.Markdown != nil {
			// Not every Markdown reader knows that "<" in a formula opens no tag.
			f.Markdown("$$\n" + strings.NewReplacer("<", `\lt `, ">", `\gt `).Replace(latex) + "\n$$")
			return
		}
		f.fragment("<div>$$"+html.EscapeString(latex)+"$$</div>", latex+"\n")
	})
}

// Equation returns the problem that is typed in a text box, in the notation of
// package notation. The problem is typeset beside the box, and each parameter
// gets a slider around its typed value. A slip ends the call, with its message.
// Tables are read from the notebook's directory, or else from examples within it.
// Under a kernel, what is typed is kept in a problem file beside the notebook.
func (c *Controls) Equation(label, first string) *notation.Model {
	box := c.ask(panel.NewControl(panel.Equation, label, nil, first))
	model := Must(notation.Read(strings.NewReader(box.Value), openTable))
	parameters := model.Parameters()
	for i, p := range parameters {
		parameters[i].Value = c.number(box.Parameter(p.Name, stopsAround(p.Value), panel.Format(p.Value)))
	}
	model = Must(model.WithAll(parameters))
	for _, warning := range model.Warnings() {
		c.Note("Warning: %v", warning)
	}
	c.view.MathML += mathml.FromLaTeX(model.LaTeX())
	return model
}

func openTable(name string) (fs.File, error) {
	file, err := os.DirFS(".").Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		if example, err := os.DirFS("examples").Open(name); err == nil {
			return example, nil
		}
	}
	return file, err
}

// stopsAround keeps a parameter's sign, on which the nature of an equation often
// depends. A very small or large value is likely a scale, and moves by decades.
func stopsAround(v float64) []string {
	times := func(factor float64) float64 { return panel.Round(v*factor, 12) }
	switch size := math.Abs(v); {
	case size < 1e-300 || size > 1e300:
		return panel.LinearStops(min(v, -1), max(v, 1), v, 0)
	case v < 0:
		return panel.LinearStops(times(2), times(0.5), v, 0)
	case v < 0.1 || v >= 100:
		return panel.LogStops(times(0.1), times(10), v)
	}
	return panel.LinearStops(times(0.5), times(2), v, 0)
}
