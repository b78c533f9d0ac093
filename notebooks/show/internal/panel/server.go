package panel

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"net"
	"net/http"
	"time"
)

const (
	// usualAddress is tried first, so that there is a port to forward from another machine.
	usualAddress = "127.0.0.1:18888"
	maxRequest   = 4 << 20
)

// A Link is how a page finds its server. The page speaks to it directly, or
// through jupyter-server-proxy, since GoNB's own channel needs a running cell.
// Each side knows the other by a secret that only the cell's output holds.
type Link struct {
	Port  int    `json:"port"`
	Key   string `json:"key"`   // in every request
	Proof string `json:"proof"` // in every reply
	Scope string `json:"scope"` // of the Store
}

// Listen opens a port on the loopback interface.
func Listen(store *Store) (*net.TCPListener, Link, error) {
	listener, err := net.Listen("tcp", usualAddress)
	if err != nil {
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return nil, Link{}, err
	}
	link := Link{Port: listener.Addr().(*net.TCPAddr).Port, Key: rand.Text(), Proof: rand.Text(), Scope: store.Scope()}
	return listener.(*net.TCPListener), link, nil
}

// Serve answers pages until one bids it quit, none has called for the time of
// absence, or ctx ends.
func (l Link) Serve(ctx context.Context, listener net.Listener, session *Session, absence time.Duration) {
	ctx, quit := context.WithCancel(ctx)
	defer quit()
	deserted := time.AfterFunc(absence, quit)
	defer deserted.Stop()

	mux := http.NewServeMux()
	handle := func(name string, answer func(Request) Reply) {
		mux.HandleFunc("POST /"+l.Key+"/"+name, func(w http.ResponseWriter, r *http.Request) {
			deserted.Reset(absence)
			reply := struct {
				Reply
				Proof string `json:"proof"`
			}{Proof: l.Proof}
			var request Request
			if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxRequest)).Decode(&request); err != nil {
				reply.Alerts = []string{"The controls cannot be read: " + err.Error()}
			} else {
				reply.Reply = answer(request)
			}
			w.Header().Set("Access-Control-Allow-Origin", "*") // Jupyter has another port.
			w.Header().Set("Content-Type", "application/json")
			_, _ = w.Write(encode(reply)) // The page may have gone.
		})
	}
	handle("hello", func(Request) Reply { return Reply{} })
	handle("view", func(r Request) Reply { return session.Answer(ctx, r) })
	handle("quit", func(Request) Reply { quit(); return Reply{} })

	server := &http.Server{Handler: mux, ReadHeaderTimeout: time.Minute}
	go func() { _ = server.Serve(listener) }() // If it fails, no page comes.
	<-ctx.Done()
	closing, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = server.Shutdown(closing) // A change in hand is kept first.
}
