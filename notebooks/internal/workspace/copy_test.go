package workspace

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/notebooks/internal/gotool"
)

func newCopy(t *testing.T) string {
	t.Helper()
	dir, err := Notebooks(t.Context(), t.TempDir(), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

func text(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// wantCommand finds every package of the command, and every file that they embed.
func wantCommand(t *testing.T, dir string) {
	t.Helper()
	out, err := gotool.Go(t.Context(), dir, "list", "-deps", "tool")
	if err != nil || !strings.Contains(string(out), "/cmd/movingmesh\n") {
		t.Errorf("the copy cannot build the command: %v", err)
	}
}

func TestCopyHasTheCommandAndWhatItsLinksName(t *testing.T) {
	dir := newCopy(t)
	wantCommand(t, dir)
	link := regexp.MustCompile(`\]\(([\w./-]+\.(?:md|ipynb|pde|png))[#)]`)
	for _, pattern := range []string{"*.ipynb", "docs/*.md"} {
		pages, _ := filepath.Glob(filepath.Join(dir, pattern))
		links := 0
		for _, page := range pages {
			for _, match := range link.FindAllStringSubmatch(text(t, page), -1) {
				links++
				if !exists(filepath.Join(filepath.Dir(page), match[1])) {
					t.Errorf("%s links to %s, which is not there", filepath.Base(page), match[1])
				}
			}
		}
		if links == 0 {
			t.Errorf("%s holds no links", pattern)
		}
	}
}

func TestEveryPathIntoACopyUpdatesIt(t *testing.T) {
	for _, c := range []struct{ path, linkTo string }{
		{path: copyName},
		{path: copyName + "/" + Index},
		{path: copyName + "/not-there-yet.ipynb"},
		{"link/" + Index, copyName},
		{"link", copyName + "/" + Index},
	} {
		home := t.TempDir()
		dir := releasedCopy(t, home)
		t.Chdir(home)
		if c.linkTo != "" && os.Symlink(c.linkTo, "link") != nil {
			t.Skip("cannot make a symbolic link")
		}
		UpdateCopies(t.Context(), io.Discard, ".", c.path)
		if !exists(filepath.Join(dir, libraryDir, "notebooks", "show")) {
			t.Errorf("%+v: the library is the old one", c)
		}
		if got, err := Module(t.Context(), c.path); err != nil || !sameFile(got, dir) {
			t.Errorf("%+v: the module is %q (%v), not the copy", c, got, err)
		}
	}
}

func TestUsersGoModGainsWhatTheLibraryNeeds(t *testing.T) {
	dir := releasedCopy(t, t.TempDir())
	const mine = "replace example.com/mine => ../mine // mine"
	const sum = "example.com/other v1.0.0/go.mod h1:47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU="
	write(t, filepath.Join(dir, "go.mod"), text(t, dir, "go.mod")+"\nrequire gonum.org/v1/plot v0.1.0\n\n"+mine+"\n")
	write(t, filepath.Join(dir, "go.sum"), sum)
	UpdateCopies(t.Context(), io.Discard, dir)
	wantCommand(t, dir)
	goMod, goSum := text(t, dir, "go.mod"), text(t, dir, "go.sum")
	if !strings.Contains(goMod, mine) || !strings.Contains(goSum, sum) {
		t.Errorf("the user's lines have gone:\n%s\n%s", goMod, goSum)
	}
	UpdateCopies(t.Context(), io.Discard, dir)
	if text(t, dir, "go.mod") != goMod || text(t, dir, "go.sum") != goSum {
		t.Error("a second update changed go.mod or go.sum")
	}

	var log strings.Builder
	write(t, filepath.Join(dir, "go.mod"), "slip\n")
	UpdateCopies(t.Context(), &log, dir)
	if !strings.Contains(log.String(), "go.mod:1") || text(t, dir, "go.mod") != "slip\n" {
		t.Errorf("want a faulty go.mod named and left alone, got %q", log.String())
	}
}

func TestCopysOwnCommandDoesNotAdoptTheUsersChanges(t *testing.T) {
	dir := newCopy(t)
	edited := filepath.Join(dir, libraryDir, "notebooks", "notebooks.go")
	write(t, edited, "mine")
	if err := os.Remove(filepath.Join(dir, Index)); err != nil {
		t.Fatal(err)
	}
	installed := builtFrom
	builtFrom = func() string { return filepath.Join(dir, libraryDir) }
	UpdateCopies(t.Context(), io.Discard, dir)
	builtFrom = installed
	if !exists(filepath.Join(dir, Index)) {
		t.Error("a notebook that was moved away has not come back")
	}
	UpdateCopies(t.Context(), io.Discard, dir)
	if text(t, edited) != "mine" {
		t.Error("the installed command overwrote a change to the library")
	}
}
