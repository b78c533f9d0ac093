package panel

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"sync"
	"time"
)

const (
	// usualAddress is tried first, so that there is a port to forward from another machine.
	usualAddress = "127.0.0.1:18888"
	maxRequest   = 4 << 20
	// The album is filled only after the controls have rested for so long.
	rest = time.Second
)

// absence is how long a server goes on with no page. Tests shorten it.
var absence = 5 * time.Second

// A Server computes views for a page on this machine. The page speaks to it
// directly, since GoNB's own channel waits for ever if no browser answers. Its
// address holds a secret, which only the cell's output knows.
type Server struct {
	listener net.Listener
	secret   string
	album    *Album

	mu       sync.Mutex
	last     View               // the latest view with a picture
	pages    int                // how many are open
	drawing  int                // how many requests are in hand
	seen     time.Time          // when a page was last there
	moved    time.Time          // when a control was last moved
	stopFill context.CancelFunc // puts the album aside
}

// Listen returns a server for the album's controls, on the loopback interface.
func Listen(album *Album) (*Server, error) {
	listener, err := net.Listen("tcp", usualAddress)
	if err != nil {
		if listener, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
			return nil, err
		}
	}
	return &Server{listener: listener, secret: rand.Text(), album: album, last: album.views[0], stopFill: func() {}}, nil
}

func (s *Server) address() string { return fmt.Sprintf("http://%s/%s/", s.listener.Addr(), s.secret) }

// HTML returns the live controls.
func (s *Server) HTML() string { return newPage(s.album.views[:1], s.address()).html() }

// Serve answers the page until its reader is done, the page is gone or never
// comes, or ctx ends. It returns the last view that had a picture.
//
// Between moves it fills the album, and then calls store with HTML that holds
// it. A notebook that is saved with both pieces has sliders without this server.
func (s *Server) Serve(ctx context.Context, store func(html string)) View {
	ctx, done := context.WithCancel(ctx)
	defer done()
	s.seen, s.moved = time.Now(), time.Now()
	server := &http.Server{Handler: s.handler(done), ReadHeaderTimeout: time.Minute}
	go func() { _ = server.Serve(s.listener) }() // If it fails, no page comes.
	defer func() { _ = server.Close() }()

	ticks := time.NewTicker(rest / 10)
	defer ticks.Stop()
	for stored := false; ; {
		select {
		case <-ctx.Done():
		case <-ticks.C:
		}
		s.mu.Lock()
		last, deserted := s.last, s.pages == 0 && time.Since(s.seen) > absence
		resting := s.drawing == 0 && time.Since(s.moved) > rest
		filling, stop := context.WithCancel(ctx)
		s.stopFill = stop
		s.mu.Unlock()
		if resting {
			s.album.Fill(filling)
		}
		stop()
		if deserted || ctx.Err() != nil {
			return last
		}
		if !stored && s.album.complete() {
			stored = true
			store(fmt.Sprintf(`<script>(window.movingmeshAlbums ??= {})[%q] = %s;</script>`, s.address(), encode(newPage(trimStops(s.album.views), ""))))
		}
	}
}

func (s *Server) handler(done func()) http.Handler {
	mux := http.NewServeMux()
	for name, handle := range map[string]http.HandlerFunc{
		"view": s.serveView,
		"stay": s.serveStay,
		"done": func(http.ResponseWriter, *http.Request) { done() },
	} {
		mux.HandleFunc("POST /"+s.secret+"/"+name, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Access-Control-Allow-Origin", "*") // Jupyter has another port.
			handle(w, r)
		})
	}
	return mux
}

func (s *Server) update(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
}

// serveStay holds a request open, so that each side learns at once when the other goes.
func (s *Server) serveStay(w http.ResponseWriter, r *http.Request) {
	s.update(func() { s.pages++ })
	defer s.update(func() { s.pages, s.seen = s.pages-1, time.Now() })
	w.Header().Set("Content-Type", "application/json") // A browser would wait for text to guess from.
	if http.NewResponseController(w).Flush() == nil {
		<-r.Context().Done()
	}
}

func (s *Server) serveView(w http.ResponseWriter, r *http.Request) {
	var values Values
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxRequest)).Decode(&values); err != nil {
		_, _ = w.Write(encode(View{Notes: []Note{{Text: "The controls cannot be read: " + err.Error(), Alert: true}}}))
		return
	}
	s.update(func() { s.drawing++; s.stopFill() })
	view, ok := s.album.painter.paint(r.Context(), values, 0)
	s.update(func() {
		s.drawing, s.moved = s.drawing-1, time.Now()
		if view.Picture != "" && ok {
			s.last = view
		}
	})
	_, _ = w.Write(encode(view)) // The page may have moved on.
}
