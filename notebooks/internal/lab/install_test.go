//go:build linux || darwin

package lab

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

var pins = []string{
	"jupyterlab==4.7.0",
	"jupyter-server-proxy==4.6.0;python_version>='3.10'",
	"github.com/janpfeifer/gonb@v0.11.4",
	"golang.org/x/tools/cmd/goimports@v0.42.0",
	"golang.org/x/tools/gopls@v0.23.0",
}

func (s *start) wantEquipped() {
	s.Helper()
	if kernel := s.kernel(); !strings.HasPrefix(kernel, must(os.UserCacheDir())) || !exists(kernel) {
		s.Errorf("the kernel is %q, want a program in the cache", kernel)
	}
	for _, name := range []string{"go", "goimports", "gopls"} {
		if s.which(name) == "" {
			s.Errorf("kernels cannot find %s", name)
		}
	}
}

func TestOnlyTheFirstStartInstalls(t *testing.T) {
	m := newMachine(t, "go", "python3")
	for _, want := range []string{"Installing GoNB v0.11.4", "Using JupyterLab"} {
		s := m.start()
		s.wantEquipped()
		m.wantText(s.stop(), want)
		if got := m.installs(); !slices.Equal(got, pins) {
			t.Errorf("installed %q, want %q", got, pins)
		}
	}
	if exists(m.path("jupyter")) || exists(m.path(".jupyter")) {
		t.Error("the user's Jupyter directories were written to")
	}
}

func TestWhatTheUserHasIsUsed(t *testing.T) {
	m := newMachine(t, "go", "jupyter-lab")
	kernel := linkStandIn(m.path("elsewhere", "gonb"))
	m.registerKernel(kernel, "-go_work=somewhere")
	offPath := map[string]string{
		"goimports": linkStandIn(m.path("go", "bin", "goimports")),
		"gopls":     linkStandIn(m.path("elsewhere", "gopls")),
	}
	s := m.start()
	if got := s.kernel(); got != kernel {
		t.Errorf("the kernel is %q, want %q", got, kernel)
	}
	for name, want := range offPath {
		if got, _ := os.Readlink(s.which(name)); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	if got := m.installs(); got != nil {
		t.Errorf("installed %q", got)
	}
}

func TestKernelWhoseProgramIsGone(t *testing.T) {
	m := newMachine(t, "go", "jupyter-lab")
	m.registerKernel(m.path("deleted", "gonb"))
	s := m.start()
	s.wantEquipped()
	m.wantText(s.stop(), "whose program is gone")
}

func TestTwoStartsAtOnceInstallOnce(t *testing.T) {
	m := newMachine(t, "go", "python3")
	a, b := m.start(), m.start()
	a.wantEquipped()
	a.stop()
	b.wantEquipped()
	if got := m.installs(); !slices.Equal(got, pins) {
		t.Errorf("installed %q, want %q", got, pins)
	}
}

func TestInterruptedInstallIsRepaired(t *testing.T) {
	for _, stage := range []string{"-m venv", "jupyterlab==", "server-proxy==", "gonb@", "gopls@"} {
		t.Run(stage, func(t *testing.T) {
			m := newMachine(t, "go", "python3")
			t.Setenv("STANDIN_HANG", stage)
			s := m.start()
			m.eventually("the stage", func() bool { return strings.Contains(m.calls(), "hanging") })
			s.stop()
			m.wantNoProcessLeft()

			t.Setenv("STANDIN_HANG", "")
			s = m.start()
			s.wantEquipped()
			if said := s.stop(); strings.Contains(said, "Warning") {
				t.Errorf("the next start warned:\n%s", said)
			}
		})
	}
}

func TestDamagedCacheIsRepaired(t *testing.T) {
	m := newMachine(t, "go", "python3")
	s := m.start()
	kernel := s.kernel()
	s.stop()
	check(os.Remove(kernel))
	check(os.Remove(filepath.Join(kernel, "..", "..", "jupyterlab", "bin", "python")))
	m.start().wantEquipped()
	if got, want := m.installs()[len(pins):], pins[:3]; !slices.Equal(got, want) {
		t.Errorf("installed again %q, want %q", got, want)
	}
}

func TestLabOpensWithoutGoNBAndLaterStartsDoNotWait(t *testing.T) {
	m := newMachine(t, "go", "jupyter-lab")
	t.Setenv("STANDIN_FAIL", "gonb@")
	s := m.start()
	if kernel := s.kernel(); kernel != "" {
		t.Errorf("a kernel is registered: %s", kernel)
	}
	m.wantText(s.stop(), "Warning: GoNB could not be downloaded", "scripted failure", "stored outputs", "movingmesh run")

	t.Setenv("STANDIN_FAIL", "")
	t.Setenv("STANDIN_HANG", "gonb@")
	s = m.start()
	m.eventually("the retry", func() bool { return strings.Contains(m.calls(), "hanging") })
	if s.stdout.String() == "" {
		t.Error("the address was held back for the retry")
	}
	m.wantText(s.stop(), "Warning: GoNB could not be installed last time")

	t.Setenv("STANDIN_HANG", "")
	s = m.start()
	m.eventually("the retry", func() bool { return strings.Contains(s.stderr.String(), "gopls is ready") })
	s.wantEquipped()
}

func TestStalledDownloadIsGivenUp(t *testing.T) {
	m := newMachine(t, "go", "jupyter-lab")
	t.Setenv("STANDIN_HANG", "gonb@")
	usual := firstAttempt
	t.Cleanup(func() { firstAttempt = usual })
	firstAttempt.patience = 200 * time.Millisecond
	s := m.start()
	s.server()
	m.wantText(s.stop(), "Warning: GoNB", "no progress for 200ms")
}

func TestGoplsIsOptional(t *testing.T) {
	m := newMachine(t, "go", "jupyter-lab")
	t.Setenv("STANDIN_FAIL", "gopls@")
	s := m.start()
	if s.kernel() == "" || s.which("goimports") == "" || s.which("gopls") != "" {
		t.Error("want the kernel and goimports, and no half-installed gopls")
	}
	m.wantText(s.stop(), "Warning: gopls", "without completion")
}

func TestServerProxyIsOptionalAndIsAddedLater(t *testing.T) {
	m := newMachine(t, "go", "python3")
	t.Setenv("STANDIN_FAIL", "server-proxy==")
	s := m.start()
	s.wantEquipped()
	m.wantText(s.stop(), "Warning: jupyter-server-proxy")

	t.Setenv("STANDIN_FAIL", "")
	m.start().server()
	if got, want := m.installs()[len(pins):], pins[1:2]; !slices.Equal(got, want) {
		t.Errorf("the next start installed %q, want %q", got, want)
	}
}

func TestOlderPythonGetsOlderJupyterLab(t *testing.T) {
	m := newMachine(t, "go", "python3")
	t.Setenv("STANDIN_PYTHON", "3.9.6")
	m.start().server()
	m.wantText(m.calls(), "jupyterlab==4.5.11")
}

func TestJupyterLabCannotBeInstalled(t *testing.T) {
	for name, c := range map[string]struct{ program, key, value, want string }{
		"no Python":  {"browser", "STANDIN_PYTHON", "", "there is no python3 on PATH"},
		"old Python": {"python3", "STANDIN_PYTHON", "3.8.10", "is Python 3.8.10"},
		"Python 2":   {"python", "STANDIN_PYTHON", "2.7.18", "not a working Python 3"},
		"no venv":    {"python3", "STANDIN_FAIL", "-m venv", "python3-venv"},
		"no network": {"python3", "STANDIN_FAIL", "-m pip", "scripted failure"},
	} {
		t.Run(name, func(t *testing.T) {
			m := newMachine(t, "go", c.program)
			t.Setenv(c.key, c.value)
			m.wantText(m.start().refusal(), c.want, "start again", "movingmesh run")
		})
	}
}

// publish adds a module to a file-based proxy.
func publish(proxy, module, version string, files map[string]string) {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for name, text := range files {
		must(must(w.Create(module + "@" + version + "/" + name)).Write([]byte(text)))
	}
	check(w.Close())
	writeFiles(filepath.Join(proxy, module, "@v"), map[string]string{
		"list":            version + "\n",
		version + ".info": `{"Version":"` + version + `"}`,
		version + ".mod":  files["go.mod"],
		version + ".zip":  archive.String(),
	})
}

func writeFiles(dir string, files map[string]string) {
	for name, text := range files {
		name = filepath.Join(dir, name)
		check(os.MkdirAll(filepath.Dir(name), 0o700))
		check(os.WriteFile(name, []byte(text), 0o600))
	}
}
