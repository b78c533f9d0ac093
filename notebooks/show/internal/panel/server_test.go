package panel

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"
)

type provenReply struct {
	Reply
	Proof string
}

func serve(t *testing.T, absence time.Duration) (link Link, ended <-chan struct{}) {
	store, done := &Store{}, make(chan struct{})
	listener, link, err := Listen(store)
	if err != nil || !strings.HasPrefix(listener.Addr().String(), "127.0.0.1:") {
		t.Fatalf("listening at %v: %v", listener, err)
	}
	go func() {
		defer close(done)
		link.Serve(t.Context(), listener, sessionOf(store, menu), absence)
	}()
	return link, done
}

func (l Link) post(t *testing.T, name string, request any) (status int, reply provenReply) {
	response, err := http.Post(fmt.Sprintf("http://127.0.0.1:%d/%s/%s", l.Port, l.Key, name), "", strings.NewReader(string(encode(request))))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	_ = json.NewDecoder(response.Body).Decode(&reply) // A refusal is not JSON.
	return response.StatusCode, reply
}

func TestServerAnswersOnlyItsPage(t *testing.T) {
	link, ended := serve(t, time.Hour)
	if status, reply := (Link{Port: link.Port, Key: "other"}).post(t, "hello", Request{}); status != http.StatusNotFound || reply.Proof != "" {
		t.Errorf("without the key, got status %d and %+v", status, reply)
	}
	_, reply := link.post(t, "view", set(menu, "z"))
	for reply.Busy > 0 {
		_, reply = link.post(t, "view", Request{})
	}
	if reply.Proof != link.Proof || reply.View.Picture != "m=z " {
		t.Errorf("got %+v", reply)
	}
	if _, reply := link.post(t, "view", set(menu, strings.Repeat("z", maxRequest))); !strings.Contains(fmt.Sprint(reply.Alerts), "too large") {
		t.Errorf("a huge request gave %v", reply.Alerts)
	}
	link.post(t, "quit", Request{})
	<-ended
}

func TestServerEndsIfNoPageComes(t *testing.T) {
	_, ended := serve(t, time.Millisecond)
	select {
	case <-ended:
	case <-time.After(time.Minute):
		t.Error("it goes on")
	}
}
