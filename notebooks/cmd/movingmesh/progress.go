package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"time"
)

// await does a long piece of work, and shows its progress on a terminal; elsewhere progress is nil.
// With costly formulas a solver may be minutes from its next look at ctx, so soon after ctx ends
// await gives up, with the zero result.
func await[R any](ctx context.Context, stderr io.Writer, work func(progress func(fraction float64)) (R, error)) (R, error) {
	var progress func(float64)
	if isTerminal(stderr) {
		line := startProgress(stderr)
		defer line.stop()
		progress = line.report
	}
	var result, none R
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work(progress)
		done <- err
	}()
	giveUp := make(chan struct{})
	defer context.AfterFunc(ctx, func() { time.AfterFunc(2*time.Second, func() { close(giveUp) }) })()
	select {
	case err := <-done:
		return result, err
	case <-giveUp:
		return none, ctx.Err()
	}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// A progressLine redraws one line of a terminal. A quick solve never shows it.
type progressLine struct {
	percent    atomic.Int32
	quit, done chan struct{}
}

const redrawEvery = 400 * time.Millisecond

func startProgress(w io.Writer) *progressLine {
	p := &progressLine{quit: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(p.done)
		ticker, began, width := time.NewTicker(redrawEvery), time.Now(), 0
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				width, _ = fmt.Fprint(w, "\r", progressText(int(p.percent.Load()), time.Since(began)))
			case <-p.quit:
				if width > 0 {
					_, _ = fmt.Fprintf(w, "\r%*s\r", width+len("^C"), "")
				}
				return
			}
		}
	}()
	return p
}

func progressText(percent int, elapsed time.Duration) string {
	const cells = 20
	return fmt.Sprintf("solving [%-*s] %3d%%  %.0f s", cells, strings.Repeat("=", percent*cells/100), percent, elapsed.Seconds())
}

func (p *progressLine) report(fraction float64) {
	if fraction >= 0 {
		p.percent.Store(int32(100 * min(fraction, 1)))
	}
}

// stop wipes the line.
func (p *progressLine) stop() {
	close(p.quit)
	<-p.done
}
