package panel

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

var box = NewControl(Equation, "my ../equation", nil, "first")

// sessionOf returns a session whose view of the menu's "y" lasts until it is not wanted.
func sessionOf(store *Store, controls ...Control) *Session {
	return NewSession(NewPainter(func(ctx context.Context, source Source, _ int) View {
		view := viewOf(source, controls...)
		if strings.Contains(view.Picture, "m=y") {
			<-ctx.Done()
		}
		return view
	}), store)
}

func set(c Control, value string) Request {
	was := c.Value
	c.Value = value
	return Request{Changes: []Change{{c, was}}}
}

// settle makes a request, and waits for the view.
func (s *Session) settle(r Request) (view View, alerts string) {
	reply := s.Answer(context.Background(), r)
	alerts = strings.Join(reply.Alerts, "\n")
	for reply.Busy > 0 {
		reply = s.Answer(context.Background(), Request{})
	}
	return *reply.View, alerts
}

func TestSlowViewIsOvertakenStoppedOrTimedOut(t *testing.T) {
	s := sessionOf(&Store{}, menu)
	if reply := s.Answer(t.Context(), set(menu, "y")); reply.Busy == 0 || reply.View != nil {
		t.Errorf("while it works, the reply is %+v", reply)
	}
	if view, _ := s.settle(set(menu, "z")); view.Picture != "m=z " || len(view.Notes) > 0 {
		t.Errorf("the next move gave %+v", view)
	}
	s.Answer(t.Context(), set(menu, "y"))
	if view, _ := s.settle(Request{Stop: true}); view.Picture != "m=y " || !strings.Contains(fmt.Sprint(view.Notes), "at your request") {
		t.Errorf("Stop gave %+v", view)
	}

	usual := drawLimit
	t.Cleanup(func() { drawLimit = usual })
	drawLimit = 100 * time.Millisecond
	if view, _ := sessionOf(&Store{}, menu).settle(set(menu, "y")); !strings.Contains(fmt.Sprint(view.Notes), "the limit") {
		t.Errorf("the limit gave %+v", view)
	}
}

func TestValuesOutliveTheirSessionAndResetSparesText(t *testing.T) {
	dir := t.TempDir()
	fresh := func(notebook string) *Session { return sessionOf(&Store{Dir: dir, Notebook: notebook}, menu, box) }
	fresh("a").settle(set(menu, "z"))
	fresh("a").settle(set(box, "mine"))
	for _, c := range []struct {
		notebook string
		request  Request
		want     string
	}{
		{"a", Request{}, "m=z my ../equation=mine "},
		{"b", Request{}, "m=x my ../equation=first "},
		{"a", Request{Reset: true}, "m=x my ../equation=mine "},
	} {
		if view, _ := fresh(c.notebook).settle(c.request); view.Picture != c.want {
			t.Errorf("%+v gives %q", c, view.Picture)
		}
	}
}

func TestEditMadeElsewhereIsShownAndNeverOverwritten(t *testing.T) {
	store := &Store{Dir: t.TempDir(), Notebook: "a"}
	s, file := sessionOf(store, box), filepath.Join(store.Dir, store.File(box))
	view, _ := s.settle(set(box, "mine"))
	if err := os.WriteFile(file, []byte("theirs"), 0o600); err != nil {
		t.Fatal(err)
	}
	if polled, _ := s.settle(Request{}); !strings.Contains(polled.Picture, "=theirs") {
		t.Errorf("the view is %q", polled.Picture)
	}
	view, alerts := s.settle(set(view.Controls[0], "mine again"))
	aside := strings.TrimSuffix(file, ".pde") + "-2.pde"
	theirs, _ := os.ReadFile(file)
	mine, _ := os.ReadFile(aside)
	if string(theirs) != "theirs" || string(mine) != "mine again" || !strings.Contains(alerts, filepath.Base(aside)) || view.Controls[0].Value != "theirs" {
		t.Errorf("the files hold %q and %q, and the page has %q and %+v", theirs, mine, alerts, view)
	}
}

func TestTextThatCannotBeSavedIsStillUsed(t *testing.T) {
	view, alerts := sessionOf(&Store{Dir: os.DevNull}, box).settle(set(box, "mine"))
	if !strings.Contains(view.Picture, "=mine") || !strings.Contains(alerts, "cannot be saved") {
		t.Errorf("got %q and %q", view.Picture, alerts)
	}
}

func TestTypedValueOutranksAnOldSlider(t *testing.T) {
	for _, store := range []*Store{{}, {Dir: t.TempDir()}} {
		k := box.Parameter("k", []string{"1", "2"}, "1")
		s := sessionOf(store, box, k)
		s.settle(set(k, "2"))
		if view, _ := s.settle(set(box, "first")); !strings.Contains(view.Picture, "k=1") {
			t.Errorf("after typing, got %q", view.Picture)
		}
	}
}
