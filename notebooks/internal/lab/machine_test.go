//go:build linux || darwin

package lab

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	name := filepath.Base(os.Args[0])
	if play, ok := standIns[name]; ok {
		note("%s %s", name, strings.Join(os.Args[1:], " "))
		play(os.Args[1:])
		return
	}
	os.Exit(m.Run())
}

// A machine is an empty home directory, with only the given stand-ins on PATH.
type machine struct {
	*testing.T
	home string
	opts Options
}

func newMachine(t *testing.T, programs ...string) *machine {
	m := &machine{T: t, home: filepath.Join(t.TempDir(), "a home")}
	m.opts = Options{Root: m.path("my notebooks"), Index: "00 index.ipynb", NoBrowser: true}
	check(os.MkdirAll(m.opts.Root, 0o700))
	for _, name := range programs {
		linkStandIn(m.path("bin", name))
	}
	for key, value := range map[string]string{
		"HOME": m.home, "XDG_CACHE_HOME": m.path("cache"), "PATH": m.path("bin"), "GOPATH": m.path("go"),
		"JUPYTER_DATA_DIR": m.path("jupyter"), "JUPYTER_PATH": "",
		"STANDIN_CALLS": m.path("calls"), "STANDIN_PYTHON": "3.12.1",
		"GORACE": "atexit_sleep_ms=0",

		// Even a real go command can reach no network.
		"GOENV": "off", "GOPROXY": "off", "GONOPROXY": "none", "GOSUMDB": "off", "GOVCS": "*:off", "GOTOOLCHAIN": "local",
	} {
		t.Setenv(key, value)
	}
	t.Cleanup(m.wantNoProcessLeft)
	return m
}

func (m *machine) path(elem ...string) string { return filepath.Join(m.home, filepath.Join(elem...)) }

// calls returns what the stand-ins have noted.
func (m *machine) calls() string {
	data, _ := os.ReadFile(m.path("calls"))
	return string(data)
}

// installs lists what go and pip have been asked to install.
func (m *machine) installs() (list []string) {
	for line := range strings.Lines(m.calls()) {
		if words := strings.Fields(line); strings.Contains(line, " install ") {
			list = append(list, words[len(words)-1])
		}
	}
	return list
}

func (m *machine) registerKernel(argv ...string) {
	check(writeJSON(m.path("jupyter", "kernels", "gonb", "kernel.json"), object{"argv": argv}))
}

var ps, _ = exec.LookPath("ps") // before PATH is replaced

func (m *machine) wantNoProcessLeft() {
	for line := range strings.Lines(m.calls()) {
		var pid int
		if _, err := fmt.Sscanf(line, "pid %d", &pid); err == nil {
			m.eventually(fmt.Sprintf("the end of process %d", pid), func() bool { return !running(pid) })
		}
	}
}

// running does not count zombies, which a container may never reap.
func running(pid int) bool {
	if exists("/proc/self") {
		stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
		return err == nil && !strings.Contains(string(stat), ") Z")
	}
	state, err := exec.Command(ps, "-o", "state=", "-p", fmt.Sprint(pid)).Output()
	return err == nil && !strings.HasPrefix(string(state), "Z")
}

func (m *machine) eventually(what string, happened func() bool) {
	m.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			m.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (m *machine) wantText(text string, parts ...string) {
	m.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			m.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

// A transcript is a text that one goroutine reads while another writes.
type transcript struct {
	mu   sync.Mutex
	text strings.Builder
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}

// A start is a call of Run in progress.
type start struct {
	*machine
	stdout, stderr transcript
	interrupt      context.CancelFunc
	done           chan struct{}
	err            error
}

func (m *machine) start() *start {
	ctx, cancel := context.WithCancel(context.Background())
	s := &start{machine: m, interrupt: cancel, done: make(chan struct{})}
	opts := m.opts
	opts.Stdout, opts.Stderr = &s.stdout, &s.stderr
	go func() {
		s.err = Run(ctx, opts)
		close(s.done)
	}()
	m.Cleanup(func() {
		cancel()
		<-s.done
	})
	return s
}

// server waits for the address to be printed.
func (s *start) server() *server {
	s.Helper()
	s.eventually("the address", func() bool {
		select {
		case <-s.done:
			s.Fatalf("Run returned early: %v\n%s", s.err, &s.stderr)
		default:
		}
		return s.stdout.String() != ""
	})
	address := must(url.Parse(strings.TrimSpace(s.stdout.String())))
	return &server{host: address.Host, token: address.Query().Get("token")}
}

// stop is Ctrl-C. It returns all that was said to the user.
func (s *start) stop() string {
	s.Helper()
	s.interrupt()
	<-s.done
	if s.err != nil {
		s.Errorf("Run after an interrupt: %v", s.err)
	}
	return s.stderr.String()
}

// refusal returns the error that Run ends with, unprompted.
func (s *start) refusal() string {
	s.Helper()
	<-s.done
	if s.err == nil {
		s.Fatal("Run returned no error")
	}
	return s.err.Error()
}

// kernel returns the program that the server would start for a notebook.
func (s *start) kernel() string { return must(s.server().kernelProgram(s.Context())) }

// which returns the file that a kernel would run for a command's name.
func (s *start) which(name string) (program string) {
	srv := s.server()
	check(srv.get(s.Context(), "/which?"+name, srv.token, &program))
	return program
}
