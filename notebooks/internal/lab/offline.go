package lab

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
)

// goWrapper stands in front of the go command. GoNB runs a bare `go get` before
// every cell, which asks the proxy about each module even when all are at hand,
// and has no time limit. So it is tried first with the module cache alone, whose
// contents were verified on arrival. A cell that imports something new still
// downloads it.
//
// Until a set-up cell has added our module to the kernel's, go would look for
// it on the network, or find names undefined. The wrapper gives the real cause.
const goWrapper = `#!/bin/sh
go=%s
not_set_up() { grep -qs '^module gonb_' go.mod && ! grep -qsF '` + ourModule + `' go.mod; }
advice="run the first cell, which sets the notebook up, and then the others above this one."
case "$*" in "get" | "get -t")
	if not_set_up && grep -qsF '"` + ourModule + `/' ./*.go; then
		echo "This kernel does not know movingmesh yet: $advice" >&2
		exit 1
	fi
	GOPROXY=off GONOPROXY=none GONOSUMDB='*' "$go" "$@" 2>/dev/null && exit
esac
case "$1" in get | build)
	if not_set_up; then
		"$go" "$@" && exit
		echo "If this is a movingmesh notebook, $advice" >&2
		exit 1
	fi
esac
exec "$go" "$@"
`

func (s *session) wrappedGo() string { return s.path("wrappers", "go") }

// wrapGo puts goWrapper first on the PATH of the session's processes.
func (s *session) wrapGo() error {
	program, err := exec.LookPath("go")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(s.wrappedGo()), 0o700); err != nil {
		return err
	}
	quoted := "'" + strings.ReplaceAll(program, "'", `'\''`) + "'"
	return os.WriteFile(s.wrappedGo(), fmt.Appendf(nil, goWrapper, quoted), 0o700)
}

// sampleCell stands for the program that GoNB makes of a cell.
const sampleCell = `package main

import (
	_ "github.com/janpfeifer/gonb/gonbui/widgets"
	_ "` + ourModule + `/mmpde/meshplot"
	_ "` + ourModule + `/mmpde/problems"
	_ "` + ourModule + `/notebooks/show"
)

func main() {}
`

// prepareCells downloads and compiles what cells import, so that later they need
// no network. Our requirements and GoNB's together select versions that neither
// has downloaded alone. It reports whether there was a kernel to prepare for.
func (s *session) prepareCells(ctx context.Context, srv *server) bool {
	kernel, _ := srv.kernelCommand(ctx) // A server that has failed is reported elsewhere.
	if len(kernel) == 0 || s.noGo != nil {
		return false
	}
	switch err := s.buildSampleCell(ctx, localGoNB(kernel)); {
	case ctx.Err() != nil:
	case err != nil:
		s.printf("Warning: the libraries that cells import could not be prepared: %v\n%s\n", err, remedy(err))
	default:
		s.printf("The libraries are ready: cells need no network.\n")
	}
	return true
}

func (s *session) buildSampleCell(ctx context.Context, gonbDir string) error {
	moduleDir, err := s.output(ctx, "go", "list", "-m", "-f", "{{.Dir}}", ourModule)
	if err != nil {
		return err
	}
	goMod := fmt.Sprintf("module cell\ngo 1.24.0\nrequire %s %s\nrequire %s v0.0.0\nreplace %[3]s => %q\n",
		gonb.pkg, gonb.version, ourModule, moduleDir)
	files := map[string]string{"go.mod": goMod, "main.go": sampleCell}
	st := step{dir: s.path("cell"), env: []string{"GOWORK=off"}, patience: laterAttempt.patience, quiet: true}
	if gonbDir != "" {
		files["go.mod"] += fmt.Sprintf("replace %s => %q\n", gonb.pkg, gonbDir)
		st.env = []string{"GOWORK=" + s.path("cell", "go.work")}
	}
	if err := os.MkdirAll(st.dir, 0o700); err != nil {
		return err
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(st.dir, name), []byte(text), 0o600); err != nil {
			return err
		}
	}
	commands := [][]string{
		{s.wrappedGo(), "get"},
		{"go", "list", "-export", "-deps"}, // This compiles without linking.
	}
	if gonbDir != "" {
		// Such a kernel builds in a workspace, where go reads the go.mod of all that GoNB requires.
		commands = slices.Insert(commands, 0, []string{"go", "work", "init", ".", gonbDir})
	}
	for _, st.argv = range commands {
		if err := s.run(ctx, st); err != nil {
			return err
		}
	}
	return nil
}

// localGoNB returns the copy of GoNB that the kernel's -go_work flag names, and
// that its cells use in place of a download, or "".
func localGoNB(kernel []string) string {
	for i, arg := range kernel {
		name, dirs, joined := strings.Cut(arg, "=")
		if strings.TrimLeft(name, "-") != "go_work" {
			continue
		}
		if !joined && i+1 < len(kernel) {
			dirs = kernel[i+1]
		}
		for dir := range strings.SplitSeq(dirs, ",") {
			if goMod, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil && modfile.ModulePath(goMod) == gonb.pkg {
				return dir
			}
		}
	}
	return ""
}
