package lab

import (
	"crypto/rand"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/movingmesh/movingmesh/notebooks/internal/gotool"
)

// A session is one start of the lab. Installed programs and JupyterLab's
// settings last in cache. All else is in dir, which is removed at the end, so
// that sessions side by side do not disturb each other.
type session struct {
	Options
	cache string
	dir   string
	noGo  error // why there is no go command, if there is none

	// mark is an environment entry that every descendant inherits. Kernels and
	// gopls leave our process group, so this is how they are found at the end.
	mark string
}

func newSession(opts Options) (*session, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, fmt.Errorf("no cache directory to work in: %w", err)
	}
	if opts.Root, err = filepath.Abs(opts.Root); err != nil {
		return nil, err
	}
	s := &session{
		Options: opts,
		cache:   filepath.Join(cache, "movingmesh", "lab"),
		noGo:    gotool.Find(),
		mark:    "MOVINGMESH_LAB_SESSION=" + rand.Text(),
	}
	err = os.MkdirAll(s.cache, 0o700)
	if err == nil {
		s.dir, err = os.MkdirTemp(s.cache, "session-")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write to the cache directory: %w", err)
	}
	return s, nil
}

func (s *session) close() {
	killMarked(s.mark)
	_ = os.RemoveAll(s.dir) // What stays is small, and in a cache.
}

// path names a file in the session's own directory.
func (s *session) path(elem ...string) string {
	return filepath.Join(s.dir, filepath.Join(elem...))
}

func (s *session) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(s.Stderr, format, args...)
}

// environ is the environment of every process that the session starts.
func (s *session) environ() []string {
	return append(os.Environ(), s.mark,
		"PATH="+pathList(filepath.Dir(s.wrappedGo()), os.Getenv("PATH"), s.path("bin")),
		"JUPYTER_PATH="+pathList(s.path("data"), os.Getenv("JUPYTER_PATH")),
		"MOVINGMESH_SLIDERS=live", // The browser is near, so show's sliders can reach their cell.
		"JUPYTER_NO_CONFIG=",      // It would hide our configuration too.
		"JUPYTER_CONFIG_DIR="+s.path("config"),
		"JUPYTER_CONFIG_PATH="+s.path("config"), // This outranks the system's files.
		"JUPYTER_RUNTIME_DIR="+s.path("runtime"),
		"JUPYTERLAB_WORKSPACES_DIR="+s.path("workspaces"),
		"JUPYTERLAB_SETTINGS_DIR="+filepath.Join(s.cache, "settings"),
	)
}

// pathList joins search paths. It drops empty ones, which would mean the
// current directory.
func pathList(paths ...string) string {
	var list []string
	for _, p := range paths {
		if p != "" {
			list = append(list, p)
		}
	}
	return strings.Join(list, string(os.PathListSeparator))
}

type object = map[string]any

//go:embed export.py
var exportConfig []byte

// configure writes the server's configuration. The token goes in a private
// file because anyone on the machine can read a command line.
func (s *session) configure(token string) error {
	port, retries := s.Port, 0
	if port == 0 {
		port, retries = 8888, 50
	}
	config := object{
		"IdentityProvider": object{"token": token},
		"ServerApp": object{
			"token":        token, // where JupyterLab 3 looks
			"ip":           loopback,
			"port":         port,
			"port_retries": retries,
			"root_dir":     s.Root,
			"open_browser": false,
			"allow_root":   true, // Containers often have no other user.

			// GoNB's widgets need plain ws:// at the server's root.
			"base_url": "/", "certfile": "", "keyfile": "", "sock": "",

			"allow_origin": "", "allow_remote_access": false, "disable_check_xsrf": false,
		},
		"LabApp": object{
			"open_browser":          false,
			"expose_app_in_browser": true, // Sliders put their current picture into the notebook.

			// Each of these would otherwise use the network.
			"news_url":                nil,
			"check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
			"extension_manager":       "readonly",
		},
	}
	for name, content := range map[string]object{
		"jupyter_server_config.json": config,
		"jupyter_lab_config.json":    config,
		"labconfig/default_setting_overrides.json": {
			"@jupyterlab/apputils-extension:notification": object{"fetchNews": "false", "checkForUpdates": false},
			// Errors name lines.
			"@jupyterlab/notebook-extension:tracker": object{"codeCellConfig": object{"lineNumbers": true}},
		},
		"migrated": {}, // Without it Jupyter copies old IPython files into the user's directories.
	} {
		if err := writeJSON(s.path("config", name), content); err != nil {
			return err
		}
	}
	return os.WriteFile(s.path("config", "jupyter_server_config.py"), exportConfig, 0o600)
}

// writeJSON writes a private file that appears whole or not at all.
func writeJSON(name string, content object) error {
	data, err := json.Marshal(content)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return err
	}
	if err := os.WriteFile(name+".part", data, 0o600); err != nil {
		return err
	}
	return os.Rename(name+".part", name)
}
