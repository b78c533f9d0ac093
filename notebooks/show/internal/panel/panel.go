// Package panel puts controls on a computation, for show.Sliders.
//
// A [View] is what the page shows for one choice of values. An [Album] holds
// views that were computed beforehand. A [Session] computes them on demand, from
// the values in a [Store]. The page's screen.js shows either, and jupyter.js
// reaches the session over a [Link].
package panel

import (
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

// The kinds of control.
const (
	Slider   = "slider"
	Menu     = "menu"
	Text     = "text"
	Equation = "equation" // a text box that holds a problem
)

// A Control is a slider, a menu or a text box. Every value is held as the text
// that is shown, so the page and the computation cannot disagree about it.
type Control struct {
	ID    string   `json:"id"`
	Kind  string   `json:"kind"`
	Label string   `json:"label"`
	Stops []string `json:"stops,omitempty"` // the values that it can take; none for a text box
	Value string   `json:"value"`
	File  string   `json:"file,omitempty"` // where an equation is kept, once it is edited
}

func (c Control) typed() bool { return c.Kind == Text || c.Kind == Equation }

// Parameter returns the slider for a parameter of the equation in a box. Each text
// has sliders of its own, so that an old one never overrides a typed value.
func (c Control) Parameter(name string, stops []string, first string) Control {
	slider := NewControl(Slider, name, stops, first)
	slider.ID = c.ID + "-" + NewControl(Slider, name, stops, c.Value).ID
	return slider
}

// NewControl returns a control at its first value. Its ID depends on all that
// defines it, so a control that is redefined starts afresh.
func NewControl(kind, label string, stops []string, first string) Control {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q", kind, label, stops, first))
	return Control{ID: fmt.Sprintf("%x", sum[:6]), Kind: kind, Label: label, Stops: stops, Value: first}
}

// Values maps the IDs of controls to their values. The rest are at their first.
type Values map[string]string

// over returns the values, and for other controls the source's.
func (v Values) over(source Source) Source {
	return func(c Control) (string, bool) {
		if value, ok := v[c.ID]; ok {
			return value, true
		}
		return source(c)
	}
}

// A Source gives a control's value, unless it is at its first.
type Source func(Control) (value string, ok bool)

// From returns the control at the source's value, if it can take that.
func (c Control) From(source Source) Control {
	if value, ok := source(c); ok && (c.typed() || slices.Contains(c.Stops, value)) {
		c.Value = value
	}
	return c
}

// A Note is a line of plain text above the picture.
type Note struct {
	Text  string `json:"text"`
	Alert bool   `json:"alert,omitempty"`
}

// A View is the outcome of one choice of values.
type View struct {
	Controls []Control `json:"controls,omitempty"`
	Notes    []Note    `json:"notes,omitempty"`
	MathML   string    `json:"mathml,omitempty"`
	Rows     []int     `json:"rows,omitempty"`    // on a page, the MathML as indices of the page's rows
	Picture  string    `json:"picture,omitempty"` // a data URL; empty after a failure
	Width    int       `json:"width,omitempty"`   // on the page, whatever the resolution
	Caption  string    `json:"caption,omitempty"` // from a Session, for the page to save with the picture
}

// Describe returns the values and the notes as plain text. Where no script runs,
// as in a handout, nothing else tells what the picture shows.
func (v View) Describe() string {
	var lines, choices []string
	for _, c := range v.Controls {
		if c.typed() {
			lines = append(lines, c.Label+":", "    "+strings.ReplaceAll(strings.TrimSpace(c.Value), "\n", "\n    "))
		} else {
			choices = append(choices, c.Label+": "+c.Value)
		}
	}
	if len(choices) > 0 {
		lines = append(lines, strings.Join(choices, ", "))
	}
	for _, note := range v.Notes {
		lines = append(lines, note.Text)
	}
	return strings.Join(lines, "\n")
}

// Draw computes a view, with a picture of about maxBytes at most, or of full
// quality if that is 0. It reports a failure in the view.
type Draw func(ctx context.Context, values Source, maxBytes int) View

// A Painter lets several goroutines share a Draw, which it calls one at a time.
type Painter struct {
	draw Draw
	busy sync.Mutex
}

// NewPainter returns a Painter for draw.
func NewPainter(draw Draw) *Painter { return &Painter{draw: draw} }

// grace is how long a draw has, once its context ends, to show what it has computed.
const grace = 2 * time.Second

// paint gives up soon after ctx ends, even if draw pays no heed to it.
func (p *Painter) paint(ctx context.Context, values Source, maxBytes int) (view View, drawn bool) {
	result := make(chan View, 1)
	go func() {
		p.busy.Lock()
		defer p.busy.Unlock()
		if ctx.Err() != nil {
			result <- View{}
			return
		}
		result <- p.draw(ctx, values, maxBytes)
	}()
	select {
	case view = <-result:
		return view, true
	case <-ctx.Done():
	}
	select {
	case view = <-result:
		return view, true
	case <-time.After(grace):
		return View{}, false
	}
}

var (
	//go:embed screen.js
	screenScript string
	//go:embed jupyter.js
	jupyterScript string
)

// A page is what the script is given.
type page struct {
	Views []View   `json:"views"`          // The first is shown first.
	Rows  []string `json:"rows,omitempty"` // of the views' formulas
	Link  Link     `json:"link,omitzero"`
}

// newPage keeps each row of the formulas once, since a slider changes few of them.
func newPage(views []View, link Link) page {
	p := page{Views: slices.Clone(views), Link: link}
	index := map[string]int{}
	for i := range p.Views {
		v := &p.Views[i]
		if v.MathML == "" {
			continue
		}
		for row := range strings.Lines(v.MathML) {
			if _, ok := index[row]; !ok {
				index[row], p.Rows = len(p.Rows), append(p.Rows, row)
			}
			v.Rows = append(v.Rows, index[row])
		}
		v.MathML = ""
	}
	return p
}

// Script returns a class, and the script that puts the controls in place of each
// element of that class. They are live if the link answers, and otherwise choose
// among the views.
func Script(views []View, link Link) (class, script string) {
	data := encode(newPage(views, link))
	class = fmt.Sprintf("movingmesh-sliders-%.6x", sha256.Sum256(data))
	return class, fmt.Sprintf("{\n%s\n%s\nmountAll(%q, %s);\n}", screenScript, jupyterScript, class, data)
}

// encode returns JSON that is safe inside a script element, as it escapes "<".
func encode(v any) []byte {
	data, _ := json.Marshal(v) // Strings and numbers cannot fail.
	return data
}
