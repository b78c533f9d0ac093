package panel

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"
)

// serve starts a server whose view "y" lasts until it is not wanted.
func serve(t *testing.T) (s *Server, stalled <-chan struct{}, last <-chan View) {
	stall, result := make(chan struct{}, 100), make(chan View, 1)
	s, err := Listen(albumOf(func(ctx context.Context, v Values) View {
		if v[menu.ID] == "y" {
			stall <- struct{}{}
			<-ctx.Done()
		}
		return viewOf(v, menu)
	}))
	if err != nil {
		t.Fatal(err)
	}
	go func() { result <- s.Serve(t.Context(), func(string) {}) }()
	return s, stall, result
}

func post(ctx context.Context, address, body string) (status int, view View) {
	request, _ := http.NewRequestWithContext(ctx, http.MethodPost, address, strings.NewReader(body))
	reply, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, view
	}
	defer func() { _ = reply.Body.Close() }()
	_ = json.NewDecoder(reply.Body).Decode(&view) // Some replies have no view.
	return reply.StatusCode, view
}

func choose(option string) string { return string(encode(Values{menu.ID: option})) }

func TestServerAnswersOnlyItsPage(t *testing.T) {
	s, _, last := serve(t)
	if !strings.HasPrefix(s.address(), "http://127.0.0.1:") {
		t.Errorf("listening at %s", s.address())
	}
	if status, _ := post(t.Context(), strings.Replace(s.address(), s.secret, "other", 1)+"view", "{}"); status != http.StatusNotFound {
		t.Errorf("without the secret, got status %d", status)
	}
	if _, view := post(t.Context(), s.address()+"view", choose("z")); view.Picture != "m=z " {
		t.Errorf("got %v", view)
	}
	if _, view := post(t.Context(), s.address()+"view", choose(strings.Repeat("z", maxRequest))); len(view.Notes) != 1 || !strings.Contains(view.Notes[0].Text, "too large") {
		t.Errorf("a huge request gave %v", view.Notes)
	}
	post(t.Context(), s.address()+"done", "")
	if view := <-last; view.Picture != "m=z " {
		t.Errorf("the last view is %v", view)
	}
}

func TestMoveOvertakesWhatIsNoLongerWanted(t *testing.T) {
	s, stalled, _ := serve(t)
	go post(t.Context(), s.address()+"stay", "")
	<-stalled // The album is being filled.
	ctx, moveOn := context.WithCancel(t.Context())
	go post(ctx, s.address()+"view", choose("y"))
	<-stalled
	moveOn()
	if _, view := post(t.Context(), s.address()+"view", choose("z")); view.Picture != "m=z " {
		t.Errorf("got %v", view)
	}
}

func TestServerEndsIfNoPageComes(t *testing.T) {
	usual := absence
	t.Cleanup(func() { absence = usual })
	absence = 50 * time.Millisecond
	if _, _, last := serve(t); (<-last).Picture != "m=x " {
		t.Error("the last view is not the first")
	}
}
