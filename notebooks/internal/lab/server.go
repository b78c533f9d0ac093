package lab

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
	"time"
)

const (
	loopback     = "127.0.0.1"
	startTimeout = 3 * time.Minute
)

// stopGrace is how long Jupyter has to shut down; it gives a kernel 5 s.
var stopGrace = 8 * time.Second

// A server is a running JupyterLab.
type server struct {
	token  string
	host   string // with the port
	log    string // the file that holds its output
	cancel context.CancelFunc
	exited chan struct{}
	err    error // set before exited is closed
}

// checkPort says why the server could not listen on port, which Jupyter would
// say only in its log. Port 0 always passes.
func checkPort(port int) error {
	listener, err := net.Listen("tcp", net.JoinHostPort(loopback, strconv.Itoa(port)))
	if err == nil {
		return listener.Close()
	}
	const advice = "choose another with -port, or leave -port out to take the first free one"
	if errors.Is(err, syscall.EADDRINUSE) {
		return fmt.Errorf("port %d is in use, perhaps by another `movingmesh lab`: %s", port, advice)
	}
	return fmt.Errorf("port %d cannot be used (%w): %s", port, err, advice)
}

// startServer runs argv, and returns once it answers.
func (s *session) startServer(ctx context.Context, argv []string) (*server, error) {
	// Jupyter chooses a free port some time before it binds it.
	held, err := s.lock(ctx, "start-up")
	if err != nil {
		return nil, err
	}
	defer unlock(held)

	srv := &server{token: rand.Text(), log: s.path("jupyter.log"), exited: make(chan struct{})}
	if err := s.configure(srv.token); err != nil {
		return nil, err
	}
	log, err := os.Create(srv.log)
	if err != nil {
		return nil, err
	}
	defer func() { _ = log.Close() }() // The server has its own copy.

	life, cancel := context.WithCancel(context.WithoutCancel(ctx))
	srv.cancel = cancel
	cmd := s.command(life, append(argv, "--no-browser", "--ip="+loopback)...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = s.Root, log, log
	cmd.Cancel, cmd.WaitDelay = func() error { return terminate(cmd.Process) }, stopGrace
	if err := cmd.Start(); err != nil {
		cancel()
		return nil, fmt.Errorf("cannot start JupyterLab: %w", err)
	}
	go func() {
		srv.err = cmd.Wait()
		close(srv.exited)
	}()
	if err := srv.await(ctx, s.path("runtime")); err != nil {
		srv.stop()
		return nil, err
	}
	return srv, nil
}

// await waits until the server answers, and checks that it is private.
func (srv *server) await(ctx context.Context, runtimeDir string) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for {
		if hostname, port := readServerInfo(runtimeDir); port != 0 {
			if hostname != loopback {
				return fmt.Errorf("JupyterLab was stopped: its system-wide configuration made it listen on %q, not on %s", hostname, loopback)
			}
			srv.host = net.JoinHostPort(loopback, strconv.Itoa(port))
			switch err := srv.get(ctx, "/api/kernelspecs", "", new(object)); {
			case errors.Is(err, errForbidden):
				return nil
			case err == nil:
				return errors.New("JupyterLab was stopped: its system-wide configuration lets anyone in without the token")
			}
		}
		select {
		case <-srv.exited:
			return srv.failure("did not start")
		default:
		}
		if pause(ctx) != nil {
			return srv.failure(fmt.Sprintf("did not answer within %v", startTimeout))
		}
	}
}

// readServerInfo reads the file in which Jupyter says where it listens. The
// port is 0 until that file is whole.
func readServerInfo(runtimeDir string) (hostname string, port int) {
	entries, _ := os.ReadDir(runtimeDir)
	for _, e := range entries {
		if ok, _ := filepath.Match("jpserver-*.json", e.Name()); !ok {
			continue
		}
		var info struct {
			Hostname string
			Port     int
		}
		if data, err := os.ReadFile(filepath.Join(runtimeDir, e.Name())); err == nil && json.Unmarshal(data, &info) == nil {
			return info.Hostname, info.Port
		}
	}
	return "", 0
}

var errForbidden = errors.New("the token was refused")

// get decodes the server's JSON answer into reply.
func (srv *server) get(ctx context.Context, path, token string, reply any) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+srv.host+path, nil)
	if err != nil {
		return err
	}
	if token != "" {
		req.Header.Set("Authorization", "token "+token)
	}
	req.Close = true
	resp, err := (&http.Client{Timeout: time.Minute}).Do(req)
	if err != nil {
		return err
	}
	defer func() { _ = resp.Body.Close() }()
	switch resp.StatusCode {
	case http.StatusOK:
		return json.NewDecoder(resp.Body).Decode(reply)
	case http.StatusForbidden, http.StatusUnauthorized:
		return errForbidden
	}
	return errors.New(resp.Status)
}

// kernelProgram returns the program of the registered GoNB kernel, or "".
func (srv *server) kernelProgram(ctx context.Context) (string, error) {
	argv, err := srv.kernelCommand(ctx)
	if len(argv) == 0 {
		return "", err
	}
	return argv[0], nil
}

// kernelCommand returns the command line of the registered GoNB kernel, if any.
func (srv *server) kernelCommand(ctx context.Context) ([]string, error) {
	var reply struct {
		Kernelspecs map[string]struct{ Spec struct{ Argv []string } }
	}
	if err := srv.get(ctx, "/api/kernelspecs", srv.token, &reply); err != nil {
		return nil, srv.failure("did not list its kernels: " + err.Error())
	}
	return reply.Kernelspecs[kernelName].Spec.Argv, nil
}

// address returns the URL that logs in and opens a notebook.
func (srv *server) address(notebook string) string {
	u := url.URL{Scheme: "http", Host: srv.host, Path: "/lab/tree/" + filepath.ToSlash(notebook), RawQuery: "token=" + srv.token}
	return u.String()
}

// failure describes what went wrong, with the end of the server's log.
func (srv *server) failure(what string) error {
	log, _ := os.ReadFile(srv.log) // Without the log, the rest is still worth saying.
	return fmt.Errorf("JupyterLab %s. Its log ends:\n%s", what, lastLines(string(log)))
}

func (srv *server) stop() {
	srv.cancel()
	<-srv.exited
}
