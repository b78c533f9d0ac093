package show

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/movingmesh/movingmesh/notebooks/show/internal/panel"
)

// Controls gives the function that is passed to [Sliders] its inputs. Asking for
// a value is what puts its control on the page, so which controls there are may
// depend on earlier ones. Each needs a label of its own. All text is shown as it
// is, never as HTML.
type Controls struct {
	ctx     context.Context
	values  panel.Source
	store   *panel.Store
	view    panel.View
	png     []byte
	failure any
}

// Context ends when the figure is no longer wanted, as when a control has moved
// again, when the reader presses Stop, or after a minute. Pass it to the solver.
func (c *Controls) Context() context.Context { return c.ctx }

// Slider returns the value of a slider from lo to hi, which starts at first.
func (c *Controls) Slider(label string, lo, hi, first float64) float64 {
	checkRange(label, lo, hi, first)
	return c.slider(label, panel.LinearStops(lo, hi, first, 0), first)
}

// LogSlider is [Controls.Slider] with a logarithmic scale, so lo must be positive.
func (c *Controls) LogSlider(label string, lo, hi, first float64) float64 {
	checkRange(label, lo, hi, first)
	if lo <= 0 {
		panic(fmt.Errorf("show: the slider %q is logarithmic, and so cannot start from %g", label, lo))
	}
	return c.slider(label, panel.LogStops(lo, hi, first), first)
}

// IntSlider is [Controls.Slider] for whole numbers.
func (c *Controls) IntSlider(label string, lo, hi, first int) int {
	checkRange(label, float64(lo), float64(hi), float64(first))
	return int(c.slider(label, panel.LinearStops(float64(lo), float64(hi), float64(first), 1), float64(first)))
}

// Menu returns the option that is chosen from a menu, which starts at the first.
// Options are shown as [fmt.Sprint] gives them.
func Menu[T any](c *Controls, label string, options ...T) T {
	if len(options) == 0 {
		panic(fmt.Errorf("show: the menu %q has no options", label))
	}
	names := make([]string, len(options))
	for i, option := range options {
		names[i] = fmt.Sprint(option)
		if slices.Contains(names[:i], names[i]) {
			panic(fmt.Errorf("show: the menu %q has two options that read %q", label, names[i]))
		}
	}
	return options[slices.Index(names, c.ask(panel.NewControl(panel.Menu, label, names, names[0])).Value)]
}

// Text returns what is in a text box, which at first is the given text. It can
// be edited only where the controls are live.
func (c *Controls) Text(label, first string) string {
	return c.ask(panel.NewControl(panel.Text, label, nil, first)).Value
}

// Note adds a line above the figure, formatted as by [fmt.Sprintf].
func (c *Controls) Note(format string, args ...any) {
	c.view.Notes = append(c.view.Notes, panel.Note{Text: fmt.Sprintf(format, args...)})
}

// Alert adds a line that stands out, unless err is nil, or only reports the end
// of [Controls.Context], which the page explains in its own words.
func (c *Controls) Alert(err error) {
	if err != nil && !errors.Is(err, c.ctx.Err()) {
		c.view.Notes = append(c.view.Notes, panel.Note{Text: err.Error(), Alert: true})
	}
}

func checkRange(label string, lo, hi, first float64) {
	if ok := lo < hi && lo <= first && first <= hi; !ok || math.IsInf(lo, 0) || math.IsInf(hi, 0) {
		panic(fmt.Errorf("show: the slider %q needs finite ends in rising order, then a first value between them, not %g, %g and %g", label, lo, hi, first))
	}
}

func (c *Controls) slider(label string, stops []string, first float64) float64 {
	return c.number(panel.NewControl(panel.Slider, label, stops, panel.Format(first)))
}

func (c *Controls) number(slider panel.Control) float64 {
	return Must(strconv.ParseFloat(c.ask(slider).Value, 64))
}

// ask adds a control to the view, unless it is there, and returns it at its value.
func (c *Controls) ask(control panel.Control) panel.Control {
	control = control.From(c.values)
	control.File = c.store.File(control)
	switch i := slices.IndexFunc(c.view.Controls, func(other panel.Control) bool { return other.Label == control.Label }); {
	case i < 0:
		c.view.Controls = append(c.view.Controls, control)
	case c.view.Controls[i].ID != control.ID:
		panic(fmt.Errorf("show: two different controls have the label %q", control.Label))
	}
	return control
}
