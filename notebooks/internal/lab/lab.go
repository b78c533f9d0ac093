// Package lab starts JupyterLab with the GoNB kernel, first installing under
// the user's cache directory whatever is missing.
//
// The server starts before the kernel is looked for, because only the server
// knows for certain which kernels are registered. It searches a directory of
// the session for kernels and programs, so both can be added while it runs.
package lab

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"sync"
)

// Options says what to serve and how.
type Options struct {
	Root      string    // the directory that JupyterLab shows
	Index     string    // the notebook to open, relative to Root
	Port      int       // 0 means the first free port from 8888
	NoBrowser bool      // print the address without opening it
	Stdout    io.Writer // receives the address
	Stderr    io.Writer // receives progress and warnings
}

// Run serves JupyterLab until ctx is cancelled or the user shuts the server
// down. Neither is an error. No process that it started outlives it, except
// the user's browser.
func Run(ctx context.Context, opts Options) error {
	if !supported {
		return fmt.Errorf("GoNB, the Go kernel for Jupyter, needs Linux or macOS, and this is %s: "+
			"on Windows use WSL, or execute the notebooks without Jupyter with `movingmesh run`", runtime.GOOS)
	}
	ctx, release := catchSignals(ctx)
	defer release()

	s, err := newSession(opts)
	if err != nil {
		return err
	}
	defer s.close()
	if err := s.serve(ctx); ctx.Err() == nil {
		return err
	}
	return nil
}

func (s *session) serve(ctx context.Context) error {
	if err := checkPort(s.Port); err != nil {
		return err
	}
	if s.noGo == nil {
		if err := s.wrapGo(); err != nil {
			return err
		}
	}
	jupyterLab, err := s.jupyterLab(ctx)
	if err != nil {
		return err
	}
	srv, err := s.startServer(ctx, jupyterLab)
	if err != nil {
		return err
	}
	defer srv.stop()

	registered, err := srv.kernelProgram(ctx)
	if err != nil {
		return err
	}
	failedBefore := s.provide(ctx, s.missingTools(ctx, registered), firstAttempt)
	if ctx.Err() != nil {
		return nil
	}
	s.announce(srv)

	// The libraries, and what failed on an earlier start, are fetched only now,
	// so that a missing network never delays a second start.
	ctx, cancel := context.WithCancel(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer cancel()
	background.Add(1)
	go func() {
		defer background.Done()
		prepared := s.prepareCells(ctx, srv)
		s.provide(ctx, failedBefore, laterAttempt)
		if !prepared {
			s.prepareCells(ctx, srv)
		}
	}()

	select {
	case <-ctx.Done():
		s.printf("Stopping JupyterLab.\n")
		return nil
	case <-srv.exited:
		if srv.err != nil {
			return srv.failure("stopped unexpectedly")
		}
		return nil
	}
}

// announce gives the user the address, and opens it.
func (s *session) announce(srv *server) {
	address := srv.address(s.Index)
	s.printf("\nJupyterLab is serving %s (log: %s).\nPress Ctrl-C to stop it.\n\n", s.Root, srv.log)
	_, _ = fmt.Fprintln(s.Stdout, address)
	if s.NoBrowser {
		return
	}
	if err := openBrowser(address, s.path("open.html")); err != nil {
		s.printf("Open that address in a browser (%v).\n", err)
	}
}
