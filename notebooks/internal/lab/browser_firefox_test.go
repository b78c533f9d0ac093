//go:build linux || darwin

package lab_test

import (
	"bufio"
	"encoding/base64"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/go-rod/rod/lib/cdp"
	"github.com/go-rod/rod/lib/input"

	"github.com/movingmesh/movingmesh/notebooks/show"
)

type object = map[string]any

// A firefox is a headless one, driven over WebDriver BiDi.
type firefox struct {
	*testing.T
	socket  cdp.WebSocket
	context string // of its tab
	calls   int
}

// With no names resolved, its own calls to the network never leave.
const firefoxPreferences = `user_pref("network.dns.disabled", true);`

func newFirefoxTab(t *testing.T) *tab {
	program, err := exec.LookPath("firefox")
	if err != nil {
		program, err = exec.LookPath("firefox-esr")
	}
	if err != nil || testing.Short() {
		t.Skip("Firefox is not installed, or the tests are to be short")
	}
	profile := t.TempDir()
	check(t, os.WriteFile(filepath.Join(profile, "user.js"), []byte(firefoxPreferences), 0o600))
	cmd := exec.Command(program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0")
	cmd.Env = append(os.Environ(), "HOME="+profile, "http_proxy=", "https_proxy=", "HTTP_PROXY=", "HTTPS_PROXY=")
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	stderr, err := cmd.StderrPipe()
	check(t, err)
	check(t, cmd.Start())
	t.Cleanup(func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // It may have failed already.
		_ = cmd.Wait()
	})
	address := ""
	for lines := bufio.NewScanner(stderr); address == "" && lines.Scan(); {
		_, address, _ = strings.Cut(lines.Text(), "WebDriver BiDi listening on ")
	}
	go func() { _, _ = io.Copy(io.Discard, stderr) }()
	f := &firefox{T: t}
	check(t, f.socket.Connect(t.Context(), address+"/session", http.Header{"Sec-WebSocket-Key": {base64.StdEncoding.EncodeToString(make([]byte, 16))}}))
	f.call("session.new", object{"capabilities": object{}})
	f.context = f.call("browsingContext.create", object{"type": "tab"})["context"].(string)
	return &tab{T: t, firefox: f}
}

func (f *firefox) call(method string, parameters object) object {
	f.Helper()
	f.calls++
	check(f.T, f.socket.Send(show.Must(json.Marshal(object{"id": f.calls, "method": method, "params": parameters}))))
	for {
		var reply struct {
			ID      int
			Message string
			Result  object
		}
		check(f.T, json.Unmarshal(show.Must(f.socket.Read()), &reply))
		if reply.Message != "" {
			f.Fatalf("%s: %s", method, reply.Message)
		}
		if reply.ID == f.calls {
			return reply.Result
		}
	}
}

func (f *firefox) eval(expression string) string {
	f.Helper()
	reply := f.call("script.evaluate", object{"expression": expression, "target": object{"context": f.context}, "awaitPromise": false})
	result, ok := reply["result"].(object)
	if !ok {
		text, _ := json.Marshal(reply)
		f.Fatalf("%s: %s", expression, text)
	}
	return result["value"].(string)
}

func (f *firefox) press(key input.Key) {
	code := map[input.Key]string{input.End: "\uE010", input.ArrowRight: "\uE014", input.ArrowDown: "\uE015"}[key]
	strokes := []object{{"type": "keyDown", "value": code}, {"type": "keyUp", "value": code}}
	f.call("input.performActions", object{"context": f.context, "actions": []object{{"type": "key", "id": "keys", "actions": strokes}}})
}
