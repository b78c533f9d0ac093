package lab

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

// A tool is a Go program that the notebooks need.
type tool struct {
	pkg, version string
	title        string
	essential    bool   // no cell runs without it
	without      string // what its absence means to the user
}

const readOnly = "Cells cannot run, but the stored outputs can be read"

var (
	gonb = tool{"github.com/janpfeifer/gonb", "v0.11.4", "GoNB", true,
		readOnly + " (choose \"No Kernel\" when asked)."}
	goimports = tool{"golang.org/x/tools/cmd/goimports", "v0.42.0", "goimports", true,
		readOnly + "."}
	gopls = tool{"golang.org/x/tools/gopls", "v0.23.0", "gopls", false,
		"The notebooks run, but without completion and contextual help. It needs Go 1.26 to build."}
)

func (t tool) name() string { return path.Base(t.pkg) }

// toolDir is where the session installs t.
func (s *session) toolDir(t tool) string { return filepath.Join(s.cache, t.name()+"-"+t.version) }

// findIn returns the first program of that name in dirs, or "".
func findIn(name string, dirs ...string) string {
	for _, dir := range dirs {
		if program, err := exec.LookPath(filepath.Join(dir, name)); err == nil && filepath.IsAbs(program) {
			return program
		}
	}
	return ""
}

// goInstallDirs lists where the user's own `go install` puts programs.
func (s *session) goInstallDirs(ctx context.Context) []string {
	out, _ := s.output(ctx, "go", "env", "GOPATH", "GOBIN") // A failure lists nothing.
	gopath, gobin, _ := strings.Cut(out, "\n")
	dirs := []string{gobin}
	for _, dir := range filepath.SplitList(gopath) {
		dirs = append(dirs, filepath.Join(dir, "bin"))
	}
	return dirs
}

// missingTools puts the tools that the user has within the server's reach, and
// returns the others. registered is the program of the user's kernel, if any.
func (s *session) missingTools(ctx context.Context, registered string) (missing []tool) {
	dirs := append(s.goInstallDirs(ctx), filepath.Dir(registered))
	switch _, err := exec.LookPath(registered); {
	case registered == "":
		missing = append(missing, gonb)
	case err != nil && filepath.IsAbs(registered):
		s.printf("Passing over the registered GoNB kernel, whose program is gone: %v\n", err)
		missing = append(missing, gonb)
	default:
		s.printf("Using the registered GoNB kernel (%s).\n", registered)
	}
	for _, t := range []tool{goimports, gopls} {
		if _, err := exec.LookPath(t.name()); err == nil {
			continue
		}
		if program := findIn(t.name(), dirs...); program == "" || s.expose(t, program) != nil {
			missing = append(missing, t)
		}
	}
	if s.noGo != nil {
		s.printf("Warning: %v\n%s.\n", s.noGo, readOnly)
		return nil
	}
	return missing
}

// expose lets the running server find t.
func (s *session) expose(t tool, program string) error {
	if t == gonb {
		return s.registerKernel(program)
	}
	if err := os.MkdirAll(s.path("bin"), 0o700); err != nil {
		return err
	}
	return os.Symlink(program, s.path("bin", t.name()))
}

// An attempt is made either while the user waits or behind an open JupyterLab.
type attempt struct {
	background bool
	patience   time.Duration // how long the go command may print nothing
}

var (
	firstAttempt = attempt{patience: 2 * time.Minute}
	laterAttempt = attempt{patience: 20 * time.Minute, background: true}
)

// provide installs and exposes tools, and warns of those that it cannot. While
// the user waits it tries nothing that has failed before, and returns such
// tools instead.
func (s *session) provide(ctx context.Context, tools []tool, at attempt) (postponed []tool) {
	hopeless := false // Once an essential tool is lacking, the rest are not worth a wait.
	for _, t := range tools {
		dir := s.toolDir(t)
		program, failed := filepath.Join(dir, t.name()), dir+".failed"
		if complete(dir) && !exists(program) {
			_ = os.Remove(filepath.Join(dir, stamp)) // A cache cleaner has been here.
		}
		var err error
		switch {
		case complete(dir):
		case hopeless:
			if len(postponed) > 0 {
				postponed = append(postponed, t)
			}
			continue
		case exists(failed) && !at.background:
			s.printf("Warning: %s could not be installed last time; trying again in the background.\n%s\n", t.title, t.without)
			postponed, hopeless = append(postponed, t), t.essential
			continue
		default:
			err = s.installTool(ctx, t, at.patience)
		}
		if ctx.Err() != nil {
			return nil // An interruption is no failure: the next start resumes.
		}
		err = errors.Join(err, noteOutcome(failed, err))
		if err == nil {
			err = s.expose(t, program)
		}
		if err != nil {
			s.warnWithout(t, err)
			hopeless = t.essential
		} else if at.background {
			s.printf("%s is ready: reload the page and restart the kernel to use it.\n", t.title)
		}
	}
	return postponed
}

// noteOutcome keeps the named file in being while the last attempt has failed.
func noteOutcome(name string, outcome error) error {
	if outcome == nil {
		return os.RemoveAll(name)
	}
	return os.WriteFile(name, []byte(outcome.Error()+"\n"), 0o600)
}

func (s *session) warnWithout(t tool, err error) {
	s.printf("Warning: %s could not be downloaded and built: %v\n%s\n%s\n", t.title, err, t.without, remedy(err))
	if t.essential {
		s.printf("Meanwhile, %s\n", withoutJupyter)
	}
}

var goTooOld = regexp.MustCompile(`requires go >= ([\w.]+) \(running go ([\w.]+)`)

// remedy says what to do about a failure of the go command.
func remedy(err error) string {
	if m := goTooOld.FindStringSubmatch(err.Error()); m != nil {
		return "It needs Go " + m[1] + " or later, and this is Go " + m[2] +
			". Install a newer Go (https://go.dev/dl), or set GOTOOLCHAIN=auto to have one fetched, then start again."
	}
	return "Check the network and `go env GOPROXY`, then start again."
}

func (s *session) installTool(ctx context.Context, t tool, patience time.Duration) error {
	dir := s.toolDir(t)
	return s.install(ctx, dir, func(held *os.File) error {
		st := step{
			argv: []string{"go", "install", "-v", t.pkg + "@" + t.version},
			dir:  dir, patience: patience, held: held,
			env: []string{"GOBIN=" + dir, "CGO_ENABLED=0", "GOWORK=off"},
		}
		return s.progress("Installing "+t.title+" "+t.version+" in "+dir, func() error { return s.run(ctx, st) })
	})
}
