//go:build linux || darwin

package lab

import (
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
)

// goMachine has the real go command, an empty module cache, and a library.
func goMachine(t *testing.T) *machine {
	goCmd := must(exec.LookPath("go"))
	buildCache := strings.TrimSpace(string(must(exec.Command(goCmd, "env", "GOCACHE").Output())))
	goRoot := strings.TrimSpace(string(must(exec.Command(goCmd, "env", "GOROOT").Output())))
	m := newMachine(t, "jupyter-lab", "goimports", "gopls")
	check(os.Symlink(filepath.Join(goRoot, "bin", "go"), m.path("bin", "go")))
	t.Setenv("GOCACHE", buildCache)
	t.Setenv("GOMODCACHE", m.path("modules"))
	t.Setenv("GOFLAGS", "-modcacherw")
	t.Setenv("XDG_CONFIG_HOME", m.path("config"))
	check(exec.Command("go", "telemetry", "off").Run()) // Its uploader would race the clean-up.
	writeFiles(m.opts.Root, map[string]string{
		"go.mod":                 "module " + ourModule + "\n",
		"notebooks/show/show.go": "package show\n",
		"mmpde/meshplot/plot.go": "package meshplot\n",
		"mmpde/problems/heat.go": "package problems\n",
	})
	// Only the widgets import this module, so installing the kernel does not fetch it.
	m.publishPackage("extra")
	return m
}

var standInGoNB = map[string]string{
	"go.mod":                    "module " + gonb.pkg + "\nrequire example.com/extra v1.0.0\n",
	"main.go":                   "package main\nfunc main() { println(\"stand-in\") }\n",
	"gonbui/widgets/widgets.go": "package widgets\nimport _ \"example.com/extra\"\n",
}

func (m *machine) publishPackage(name string) {
	publish(m.path("proxy"), "example.com/"+name, "v1.0.0", map[string]string{
		"go.mod": "module example.com/" + name + "\n", "a.go": "package " + name + "\n",
	})
}

// serveProxy offers what has been published, and counts the requests.
func (m *machine) serveProxy() *atomic.Int32 {
	requests, files := new(atomic.Int32), http.FileServer(http.Dir(m.path("proxy")))
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		files.ServeHTTP(w, r)
	}))
	m.Cleanup(proxy.Close)
	m.Setenv("GOPROXY", proxy.URL)
	return requests
}

func (s *start) awaitLibraries() {
	s.Helper()
	s.eventually("the libraries", func() bool { return strings.Contains(s.stderr.String(), "he libraries") })
	s.wantText(s.stderr.String(), "cells need no network")
}

// buildCell does what GoNB does with a cell, by the go command that it would find.
func (s *start) buildCell(source string) {
	s.Helper()
	dir := s.TempDir()
	writeFiles(dir, map[string]string{"main.go": source})
	for _, args := range [][]string{
		{"mod", "init", "cell"},
		{"mod", "edit", "-require", gonb.pkg + "@" + gonb.version, "-require", ourModule + "@v0.0.0", "-replace", ourModule + "=" + s.opts.Root},
		{"get"},
		{"build"},
	} {
		cmd := exec.Command(s.which("go"), args...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			s.Fatalf("go %s: %v\n%s", args[0], err, out)
		}
	}
}

func TestOnceSetUpCellsAskTheProxyNothing(t *testing.T) {
	m := goMachine(t)
	s := m.start()
	s.server()
	m.wantText(s.stop(), "Warning: GoNB could not be downloaded", "GOPROXY=off")

	publish(m.path("proxy"), gonb.pkg, gonb.version, standInGoNB)
	requests := m.serveProxy()
	s = m.start()
	s.awaitLibraries()
	if out, err := exec.Command(s.kernel()).CombinedOutput(); string(out) != "stand-in\n" {
		t.Errorf("the kernel printed %q, %v\n%s", out, err, &s.stderr)
	}
	s.stop()

	requests.Store(0)
	s = m.start()
	s.awaitLibraries()
	s.buildCell(sampleCell)
	if n := requests.Load(); n != 0 {
		t.Errorf("a second start and a cell made %d requests", n)
	}
	m.publishPackage("novel")
	s.buildCell("package main\nimport _ \"example.com/novel\"\nfunc main() {}\n")
}

func TestLibrariesArePreparedForTheUsersKernel(t *testing.T) {
	m := goMachine(t)
	m.serveProxy() // It does not have GoNB.
	writeFiles(m.path("my gonb"), standInGoNB)
	// No cell imports this, but in the kernel's workspace go reads its go.mod.
	m.publishPackage("unused")
	writeFiles(m.path("my gonb"), map[string]string{
		"go.mod": "module " + gonb.pkg + "\ngo 1.24.0\nrequire example.com/extra v1.0.0\nrequire example.com/unused v1.0.0\n",
	})
	m.registerKernel(linkStandIn(m.path("bin", "gonb")), "-go_work", m.path("other")+","+m.path("my gonb"))
	m.start().awaitLibraries()
	for _, name := range []string{"example.com/extra@v1.0.0", "cache/download/example.com/unused/@v/v1.0.0.mod"} {
		if !exists(m.path("modules", name)) {
			t.Errorf("%s was not downloaded", name)
		}
	}
}

func TestTooOldAGoIsNamed(t *testing.T) {
	m := goMachine(t)
	m.serveProxy()
	publish(m.path("proxy"), gonb.pkg, gonb.version, map[string]string{
		"go.mod": "module " + gonb.pkg + "\ngo 1.999.4\n", "main.go": standInGoNB["main.go"],
	})
	s := m.start()
	s.server()
	said := s.stop()
	m.wantText(said, "It needs Go 1.999.4 or later", "GOTOOLCHAIN=auto")
	if strings.Contains(said, "Check the network") {
		t.Errorf("the network is blamed:\n%s", said)
	}
}
