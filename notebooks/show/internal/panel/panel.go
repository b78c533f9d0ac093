// Package panel puts controls on a computation, for show.Sliders.
//
// A [View] is what the page shows for one choice of values. An [Album] holds
// views that were computed beforehand, and a [Server] computes them on demand.
// One script, panel.js, shows either.
package panel

import (
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// The kinds of control.
const (
	Slider = "slider"
	Menu   = "menu"
	Text   = "text"
)

// A Control is a slider, a menu or a text box. Every value is held as the text
// that is shown, so the page and the computation cannot disagree about it.
type Control struct {
	ID    string   `json:"id"`
	Kind  string   `json:"kind"`
	Label string   `json:"label"`
	Stops []string `json:"stops,omitempty"` // the values that it can take; none for a text box
	Value string   `json:"value"`
}

// NewControl returns a control at its first value. Its ID depends on all that
// defines it, so a control that is redefined starts afresh.
func NewControl(kind, label string, stops []string, first string) Control {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q", kind, label, stops, first))
	return Control{ID: fmt.Sprintf("%x", sum[:6]), Kind: kind, Label: label, Stops: stops, Value: first}
}

// Values maps the IDs of controls to their values. The rest are at their first.
type Values map[string]string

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
}

// Draw computes a view, with a picture of about maxBytes at most, or of full
// quality if that is 0. It reports a failure in the view.
type Draw func(ctx context.Context, values Values, maxBytes int) View

// A Painter lets several goroutines share a Draw, which it calls one at a time.
type Painter struct {
	draw Draw
	busy chan struct{}
}

// NewPainter returns a Painter for draw.
func NewPainter(draw Draw) *Painter { return &Painter{draw, make(chan struct{}, 1)} }

// paint gives up as soon as ctx ends, even if draw pays no heed to it.
func (p *Painter) paint(ctx context.Context, values Values, maxBytes int) (view View, ok bool) {
	select {
	case p.busy <- struct{}{}:
	case <-ctx.Done():
		return View{}, false
	}
	result := make(chan View, 1)
	go func() {
		defer func() { <-p.busy }()
		result <- p.draw(ctx, values, maxBytes)
	}()
	select {
	case view = <-result:
		return view, ctx.Err() == nil
	case <-ctx.Done():
		return View{}, false
	}
}

//go:embed panel.js
var script string

// A page is what the script is given.
type page struct {
	Views   []View   `json:"views"`             // The first is shown first.
	Rows    []string `json:"rows,omitempty"`    // of the views' formulas
	Address string   `json:"address,omitempty"` // of the Server, if there is one
}

// newPage keeps each row of the formulas once, since a slider changes few of them.
func newPage(views []View, address string) page {
	p := page{Views: slices.Clone(views), Address: address}
	index := map[string]int{}
	for i := range p.Views {
		v := &p.Views[i]
		if v.MathML == "" {
			continue
		}
		for row := range strings.SplitAfterSeq(v.MathML, "</mtr>") {
			if _, ok := index[row]; !ok {
				index[row], p.Rows = len(p.Rows), append(p.Rows, row)
			}
			v.Rows = append(v.Rows, index[row])
		}
		v.MathML = ""
	}
	return p
}

// html returns a note for readers without scripts, and the script that replaces it.
func (p page) html() string {
	data := encode(p)
	sum := sha256.Sum256(data)
	return fmt.Sprintf(`<div class="movingmesh-sliders-%x tex2jax_ignore mathjax_ignore"><em>This picture has sliders. To use them, run the cell or trust the notebook.</em></div>
<script>{
%s
mountAll("movingmesh-sliders-%[1]x", %[3]s);
}</script>`, sum[:6], script, data)
}

// encode returns JSON that is safe inside a script element, as it escapes "<".
func encode(v any) []byte {
	data, _ := json.Marshal(v) // Strings and numbers cannot fail.
	return data
}
