//go:build linux || darwin

package lab

import (
	"errors"
	"io/fs"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

func equippedMachine(t *testing.T) *machine {
	m := newMachine(t, "go", "jupyter-lab", "goimports", "gopls", "gonb", "browser")
	m.registerKernel(m.path("bin", "gonb"))
	return m
}

func TestBrowserOpensTheIndexWithoutExposingTheToken(t *testing.T) {
	m := equippedMachine(t)
	m.opts.NoBrowser = false
	t.Setenv("BROWSER", "browser")
	srv := m.start().server()
	m.eventually("the browser", func() bool { return strings.Contains(m.calls(), "browser file:") })
	if strings.Contains(m.calls(), srv.token) {
		t.Errorf("the token is on a command line:\n%s", m.calls())
	}
	_, rest, _ := strings.Cut(m.calls(), "\nbrowser ")
	page := must(url.Parse(strings.Fields(rest)[0])).Path
	m.wantText(string(must(os.ReadFile(page))), "http://"+srv.host+"/lab/tree/00%20index.ipynb?token="+srv.token)
	if mode := must(os.Stat(page)).Mode().Perm(); mode != 0o600 {
		t.Errorf("the page has mode %v", mode)
	}
}

func TestServerThatIgnoresTheRequestToStop(t *testing.T) {
	m := equippedMachine(t)
	t.Setenv("STANDIN_SERVER", "stubborn")
	usual := stopGrace
	t.Cleanup(func() { stopGrace = usual })
	stopGrace = 100 * time.Millisecond
	s := m.start()
	s.server()
	s.stop()
	m.wantNoProcessLeft()
	if left, _ := fs.Glob(os.DirFS(must(os.UserCacheDir())), "movingmesh/lab/session-*"); left != nil {
		t.Errorf("left behind: %q", left)
	}
}

func TestServerEndsByItself(t *testing.T) {
	m := equippedMachine(t)
	for path, wantErr := range map[string]bool{"/exit": false, "/exit?badly": true} {
		s := m.start()
		srv := s.server()
		_ = srv.get(t.Context(), path, srv.token, nil) // It exits before it answers.
		<-s.done
		if (s.err != nil) != wantErr {
			t.Errorf("after %s Run returned %v", path, s.err)
		}
	}
}

func TestUnfitServerIsRefused(t *testing.T) {
	for _, c := range []struct{ key, value, want string }{
		{"STANDIN_FAIL", "--no-browser", "scripted failure"},
		{"STANDIN_SERVER", "ignores the token", "without the token"},
		{"STANDIN_SERVER", "claims another address", `listen on "elsewhere"`},
	} {
		t.Run(c.value, func(t *testing.T) {
			m := equippedMachine(t)
			t.Setenv(c.key, c.value)
			m.wantText(m.start().refusal(), c.want)
		})
	}
}

func TestRealJupyterLabLeavesTheUsersConfigurationAlone(t *testing.T) {
	jupyterLab, err := exec.LookPath("jupyter-lab")
	if err != nil {
		t.Skip("jupyter-lab is not on PATH")
	}
	path, home := os.Getenv("PATH"), os.Getenv("HOME")
	m := newMachine(t, "go", "goimports", "gopls", "gonb")
	t.Setenv("PATH", pathList(m.path("bin"), filepath.Dir(jupyterLab), path))
	t.Setenv("HOME", home) // Python may be installed under it.
	t.Setenv("JUPYTER_PREFER_ENV_PATH", "0")
	m.registerKernel(m.path("bin", "gonb"))
	writeFiles(m.path("jupyter"), map[string]string{"jupyter_server_config.py": "c.ServerApp.ip = 'localhost'\n" +
		"c.ServerApp.token = c.IdentityProvider.token = ''\nc.ServerApp.base_url = '/mine/'\n"})
	t.Setenv("JUPYTER_CONFIG_DIR", m.path("jupyter"))
	t.Setenv("JUPYTER_TOKEN", "weak")
	files := func() []string { return must(fs.Glob(os.DirFS(m.path("jupyter")), "*")) }
	before := files()

	listener := must(net.Listen("tcp", loopback+":0"))
	m.opts.Port = listener.Addr().(*net.TCPAddr).Port
	m.wantText(m.start().refusal(), strconv.Itoa(m.opts.Port), "in use")
	check(listener.Close())

	s := m.start()
	srv := s.server()
	if want := listener.Addr().String(); srv.host != want {
		t.Errorf("listening on %s, want %s", srv.host, want)
	}
	for _, token := range []string{"", "weak"} {
		if err := srv.get(t.Context(), "/api/contents", token, new(object)); !errors.Is(err, errForbidden) {
			t.Errorf("with token %q: %v, want a refusal", token, err)
		}
	}
	if got, want := s.kernel(), m.path("bin", "gonb"); got != want {
		t.Errorf("the kernel is %q, want %q", got, want)
	}
	s.stop()
	if after := files(); !slices.Equal(after, before) {
		t.Errorf("the user's directory went from %q to %q", before, after)
	}
}
