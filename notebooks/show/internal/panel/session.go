package panel

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
)

// replyWithin is how long a reply waits for a view. So quick pictures follow a
// drag one by one, and a slow one is dropped for the next move.
const replyWithin = 250 * time.Millisecond

// drawLimit bounds the time for one view. Tests shorten it.
var drawLimit = time.Minute

// ErrOvertaken is the cause with which a view's context ends when nobody will see it.
var ErrOvertaken = errors.New("a later move has overtaken this one")

// A Change is a control with the value that the reader gave it.
type Change struct {
	Control
	Was string `json:"was"` // the value that the page last had from us
}

// A Request is what a page sends, after each move and every few seconds.
type Request struct {
	Changes []Change `json:"changes"`
	Seen    int      `json:"seen"`  // the number of the view that it shows
	Stop    bool     `json:"stop"`  // end the computation, and show what there is
	Reset   bool     `json:"reset"` // return the sliders and menus to their first values
}

// A Reply answers a Request.
type Reply struct {
	Number int      `json:"number"`           // of the latest view
	View   *View    `json:"view,omitempty"`   // unless the page has seen it, or it is out of date
	Busy   float64  `json:"busy,omitempty"`   // the seconds spent so far on the next
	Alerts []string `json:"alerts,omitempty"` // why a change was not kept as it should be
}

// A Session keeps a view in step with a store, whoever changes that.
type Session struct {
	painter *Painter
	store   *Store

	mu     sync.Mutex
	latest *drawing
}

// A drawing is one call of Draw. Its session's lock guards it.
type drawing struct {
	number  int
	started time.Time
	cancel  context.CancelCauseFunc
	inputs  []input
	done    chan struct{}
	view    *View
}

// An input is what the store said of a control.
type input struct {
	control Control
	value   string
	stored  bool
}

// NewSession returns a session that has yet to draw.
func NewSession(p *Painter, store *Store) *Session { return &Session{painter: p, store: store} }

// Answer keeps the changes, and draws again if any value is not the one last drawn.
func (s *Session) Answer(ctx context.Context, r Request) Reply {
	var reply Reply
	s.mu.Lock()
	for _, change := range r.Changes {
		if err := s.store.Save(change); err != nil {
			reply.Alerts = append(reply.Alerts, err.Error())
		}
	}
	if r.Reset {
		s.store.Forget("")
	}
	if s.latest == nil || slices.ContainsFunc(s.latest.inputs, s.outdated) {
		s.redraw(ctx)
	}
	d := s.latest
	s.mu.Unlock()

	if r.Stop {
		d.cancel(errors.New("stopped at your request"))
	}
	select {
	case <-d.done:
		reply.Number = d.number
		if d.number != r.Seen {
			reply.View = d.view
		}
	case <-time.After(replyWithin):
		reply.Number, reply.Busy = r.Seen, time.Since(d.started).Seconds()
	}
	return reply
}

func (s *Session) outdated(in input) bool {
	value, stored := s.store.Load(in.control)
	return value != in.value || stored != in.stored
}

func (s *Session) redraw(ctx context.Context) {
	d := &drawing{number: 1, started: time.Now(), done: make(chan struct{})}
	if s.latest != nil {
		s.latest.cancel(ErrOvertaken)
		d.number += s.latest.number
	}
	ctx, d.cancel = context.WithCancelCause(ctx)
	s.latest = d
	source := func(c Control) (string, bool) {
		s.mu.Lock()
		defer s.mu.Unlock()
		value, stored := s.store.Load(c)
		d.inputs = append(d.inputs, input{c, value, stored})
		return value, stored
	}
	go func() {
		defer close(d.done)
		defer d.cancel(nil)
		ctx, cancel := context.WithTimeoutCause(ctx, drawLimit, fmt.Errorf("stopped after %v, the limit for one picture", drawLimit))
		defer cancel()
		view, drawn := s.painter.paint(ctx, source, 0)
		if cause := context.Cause(ctx); cause != nil {
			view.Notes = slices.Insert(view.Notes, 0, Note{Text: "The computation was " + cause.Error() + ".", Alert: true})
		}
		if !drawn {
			view.Notes = append(view.Notes, Note{Text: "It pays no heed to c.Context(), and goes on. Run the cell to start afresh."})
		}
		view.Caption = view.Describe()
		d.view = &view
	}()
}
