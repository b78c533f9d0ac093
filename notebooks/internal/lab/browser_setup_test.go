//go:build linux || darwin

package lab_test

import (
	"bufio"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

const playground = "10-playground.ipynb"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// requireInstalled skips the test unless the lab has nothing essential to
// install, and returns the browser.
func requireInstalled(t *testing.T) (chromium string) {
	chromium = requireChromium(t)
	if _, err := exec.LookPath("jupyter-lab"); err != nil {
		t.Skip("jupyter-lab is not on PATH")
	}
	var list struct{ Kernelspecs map[string]any }
	out, err := exec.Command("jupyter", "kernelspec", "list", "--json").Output()
	if err != nil || json.Unmarshal(out, &list) != nil || list.Kernelspecs["gonb"] == nil {
		t.Skip("no kernel named gonb is registered with Jupyter")
	}
	return chromium
}

// copyModule makes a clone that Jupyter may write in.
func copyModule(t *testing.T) string {
	const root = "../../.."
	clone := filepath.Join(t.TempDir(), "a clone")
	for _, dir := range []string{"integrator", "mmpde", "notebooks"} {
		check(t, os.CopyFS(filepath.Join(clone, dir), os.DirFS(filepath.Join(root, dir))))
	}
	for _, name := range []string{"go.mod", "go.sum"} {
		data, err := os.ReadFile(filepath.Join(root, name))
		check(t, err)
		check(t, os.WriteFile(filepath.Join(clone, name), data, 0o600))
	}
	return clone
}

// clearOutputs ensures that whatever the browser shows has just been computed.
func clearOutputs(t *testing.T, name string) {
	data, err := os.ReadFile(name)
	check(t, err)
	var notebook map[string]any
	check(t, json.Unmarshal(data, &notebook))
	for _, cell := range notebook["cells"].([]any) {
		if cell := cell.(map[string]any); cell["cell_type"] == "code" {
			cell["outputs"], cell["execution_count"] = []any{}, nil
		}
	}
	data, err = json.Marshal(notebook)
	check(t, err)
	check(t, os.WriteFile(name, data, 0o600))
}

// A runningLab is a command that serves JupyterLab.
type runningLab struct {
	*testing.T
	cmd     *exec.Cmd
	address string
	tag     string // an environment entry that tells its processes from others
	exited  chan error
}

func startLab(t *testing.T, dir string) *runningLab {
	return startCommand(t, dir, "go", "tool", "movingmesh", "lab", "-no-browser")
}

// startHub starts JupyterLab without our command, and under a base URL, as JupyterHub does.
func startHub(t *testing.T, dir string) *runningLab {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	port := listener.Addr().(*net.TCPAddr).Port
	check(t, listener.Close())
	for _, name := range []string{"JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR"} {
		t.Setenv(name, t.TempDir())
	}
	token := rand.Text()
	t.Setenv("JUPYTER_TOKEN", token)
	t.Setenv("MOVINGMESH_SLIDERS", "")
	base := fmt.Sprintf("http://127.0.0.1:%d/user/student/", port)
	l := startCommand(t, dir, "sh", "-c", `echo "$0"; exec "$@"`, base+"lab/tree/notebooks/00-index.ipynb?token="+token,
		"jupyter-lab", "-y", "--no-browser", "--allow-root", "--ip=127.0.0.1", fmt.Sprint("--port=", port), "--port-retries=0",
		"--ServerApp.base_url=/user/student/", "--LabApp.extension_manager=readonly", "--LabApp.news_url=None",
		"--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate")
	t.Cleanup(func() {
		// After Ctrl-C this server would leave its kernel behind.
		reply, err := http.Post(base+"api/shutdown?token="+token, "", nil)
		check(t, err)
		check(t, reply.Body.Close())
		select {
		case err := <-l.exited:
			check(t, err)
		case <-time.After(patience):
		}
		if left := l.processes(); left != "" {
			t.Errorf("processes are left:\n%s", left)
		}
	})
	for start := time.Now(); ; time.Sleep(100 * time.Millisecond) {
		reply, err := http.Get(base + "api")
		if err == nil {
			check(t, reply.Body.Close())
			return l
		}
		if time.Since(start) > patience {
			t.Fatal(err)
		}
	}
}

// startCommand starts a server that first prints its address.
func startCommand(t *testing.T, dir string, argv ...string) *runningLab {
	buildCache, err := exec.Command("go", "env", "GOCACHE").Output()
	check(t, err)
	l := &runningLab{T: t, tag: "LAB_TEST=" + rand.Text(), exited: make(chan error, 1)}
	l.cmd = exec.Command(argv[0], argv[1:]...)
	l.cmd.Dir = dir
	l.cmd.Env = append(os.Environ(), l.tag, "GOWORK=",
		"XDG_CACHE_HOME="+t.TempDir(), "GOCACHE="+strings.TrimSpace(string(buildCache)),
		// GoNB is never downloaded: the kernel must find it on this machine.
		"GONOPROXY=github.com/janpfeifer/gonb", "GONOSUMDB=github.com/janpfeifer/gonb", "GOVCS=*:off")
	l.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // as a shell would
	stderr, err := os.Create(filepath.Join(t.TempDir(), "stderr"))
	check(t, err)
	l.cmd.Stderr = stderr
	stdout, err := l.cmd.StdoutPipe()
	check(t, err)
	check(t, l.cmd.Start())

	address := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(stdout).ReadString('\n')
		address <- strings.TrimSpace(line)
		l.exited <- l.cmd.Wait()
		close(l.exited)
	}()
	t.Cleanup(func() {
		if l.cmd != nil {
			l.stop()
		}
		said, _ := os.ReadFile(stderr.Name())
		t.Logf("lab said:\n%s", said)
		check(t, stderr.Close())
	})
	select {
	case l.address = <-address:
	case <-time.After(2 * patience):
	}
	if l.address == "" {
		t.Fatal("lab printed no address")
	}
	return l
}

// stop does what Ctrl-C does in a terminal, and waits for the command's end.
func (l *runningLab) stop() {
	group := -l.cmd.Process.Pid
	l.cmd = nil
	_ = syscall.Kill(group, syscall.SIGINT) // It may have failed already.
	select {
	case err := <-l.exited:
		if err != nil {
			l.Errorf("lab ended with %v", err)
		}
	case <-time.After(patience):
		l.Error("lab did not stop")
		_ = syscall.Kill(group, syscall.SIGKILL)
	}
}

// interrupt stops the lab, and checks that its processes have all gone.
func (l *runningLab) interrupt() {
	if before := l.processes(); !strings.Contains(before, "--kernel") {
		l.Errorf("no kernel is among the lab's processes:\n%s", before)
	}
	l.stop()
	if after := l.processes(); after != "" {
		l.Errorf("processes are left after Ctrl-C:\n%s", after)
	}
}

// processes lists the command lines of the lab and its descendants.
func (l *runningLab) processes() string {
	var list strings.Builder
	if runtime.GOOS == "darwin" {
		out, err := exec.Command("ps", "-xEww", "-o", "command=").Output()
		check(l.T, err)
		for line := range strings.Lines(string(out)) {
			if strings.Contains(line, l.tag) {
				list.WriteString(line)
			}
		}
		return list.String()
	}
	dirs, err := filepath.Glob("/proc/[0-9]*")
	check(l.T, err)
	for _, dir := range dirs {
		if environ, _ := os.ReadFile(dir + "/environ"); strings.Contains(string(environ), l.tag) {
			argv, _ := os.ReadFile(dir + "/cmdline")
			list.WriteString(strings.ReplaceAll(string(argv), "\x00", " ") + "\n")
		}
	}
	return list.String()
}
