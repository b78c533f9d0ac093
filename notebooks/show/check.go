package show

import (
	"crypto/rand"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot"
)

// drawing holds the controls while [Sliders] calls its function, whose failures it shows.
var drawing atomic.Pointer[Controls]

// Must returns v, or fails the cell if err is not nil. Under a kernel the cell
// ends with the message, and with a picture of v if that is a solution so far.
func Must[T any](v T, err error) T {
	if err == nil {
		return v
	}
	if sol, ok := any(v).(*mmpde.Solution); ok && sol != nil && len(sol.Frames) > 0 && endsCalmly() {
		showPartial(sol)
		err = fmt.Errorf("%w\nThe picture shows the solution as far as it got", err)
	}
	fail(err)
	return v
}

func showPartial(sol *mmpde.Solution) {
	drawing.Store(&Controls{}) // A picture that cannot be drawn must not hide the message.
	defer func() { _ = recover(); drawing.Store(nil) }()
	Plot(meshplot.Profiles(sol), meshplot.Trajectories(sol))
}

func endsCalmly() bool { return underKernel() && drawing.Load() == nil }

// fail panics, or under a kernel ends the cell with a message: a stack trace
// tells a reader who has changed a number nothing.
func fail(cause any) {
	if !endsCalmly() {
		panic(cause)
	}
	text := fmt.Sprintf("The cell stopped here: %v.", cause)
	deliver(func(f Frontend) { f.fragment(callout("error", text), text+"\n") })
	os.Exit(0) // GoNB would add "exit status 1", and go on all the same.
}

// Check fails the cell unless ok is true, and otherwise shows nothing. It keeps
// a notebook's prose true to its numbers. The claim is formatted as by
// [fmt.Sprintf]. Under a kernel, where the reader may have changed those numbers,
// the cell goes on, with a note below its figures.
func Check(ok bool, claim string, args ...any) {
	if ok {
		return
	}
	claim = fmt.Sprintf(claim, args...)
	if !underKernel() {
		panic(fmt.Errorf("show: this claim does not hold: %s", claim))
	}
	if c := drawing.Load(); c != nil {
		c.Note("%s %s", unmetPreamble, claim)
		return
	}
	deliver(func(f Frontend) { footnote.add(f, claim) })
}

const unmetPreamble = "The text describes the original values. With these, it is no longer true that:"

// callout returns text with a bar beside it, in one of Jupyter's colours.
func callout(colour, text string) string {
	const style = "border-left:3px solid var(--jp-%s-color1,gray);padding:0.2em 0.8em"
	return fmt.Sprintf(`<div class="movingmesh-callout %s" style="`+style+`">%s</div>`, noMath, colour, escape(text))
}

// footnote lists the cell's false claims. The front end's lock guards it.
var footnote unmetClaims

type unmetClaims struct {
	claims []string
	id     string // of its output
	buried bool   // under later output
}

func (u *unmetClaims) add(f Frontend, claim string) {
	const most = 5
	if len(u.claims) >= most {
		claim = "(and more)"
	}
	if slices.Contains(u.claims, claim) {
		return
	}
	u.claims = append(u.claims, claim)
	if f.UpdateHTML == nil {
		fmt.Println(unmetPreamble, claim)
		return
	}
	u.show(f)
}

func (u *unmetClaims) show(f Frontend) {
	if u.id == "" {
		u.id = "movingmesh-" + rand.Text()
	}
	f.UpdateHTML(u.id, callout("info", unmetPreamble+"\n• "+strings.Join(u.claims, "\n• ")))
}

// watch returns a front end that notices when output is added below the note.
func (u *unmetClaims) watch(f Frontend) Frontend {
	if u.id != "" {
		f.PNG, f.HTML, f.Markdown = flagging(&u.buried, f.PNG), flagging(&u.buried, f.HTML), flagging(&u.buried, f.Markdown)
	}
	return f
}

func flagging[T any](called *bool, f func(T)) func(T) {
	if f == nil {
		return nil
	}
	return func(output T) { *called = true; f(output) }
}

// keepLast moves the note below later output. No code of ours runs when a cell ends.
func (u *unmetClaims) keepLast(f Frontend) {
	if u.buried && f.UpdateHTML != nil {
		f.UpdateHTML(u.id, "")
		u.id, u.buried = "", false
		u.show(f)
	}
}
