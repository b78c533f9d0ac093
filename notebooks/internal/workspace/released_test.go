package workspace

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/notebooks"
	"github.com/movingmesh/movingmesh/notebooks/internal/gotool"
	"github.com/movingmesh/movingmesh/notebooks/internal/ipynb"
)

// releasedCopy makes a small copy in the format of release f57df9a. It spells
// out the names and the manifest, so that it cannot follow a change to them.
func releasedCopy(t *testing.T, home string) string {
	t.Helper()
	const library = "github.com/movingmesh/movingmesh"
	dir := filepath.Join(home, "movingmesh-notebooks")
	var entries []string
	for name, text := range map[string]string{
		"00-index.ipynb":            releasedNotebook("Index"),
		"01-equidistribution.ipynb": releasedNotebook("Equidistribution"),
		"09-since-dropped.ipynb":    releasedNotebook("Dropped"),
		"go.mod": "module movingmesh-notebooks\n\ngo 1.24.0\n\nrequire (\n\t" + library + " v0.0.0\n)\n\n" +
			"replace " + library + " => ./.movingmesh\n",
		"go.sum":                         "",
		".movingmesh/go.mod":             "module " + library + "\n\ngo 1.24.0\n",
		".movingmesh/integrator/doc.go":  "package integrator\n",
		".movingmesh/integrator/gone.go": "package integrator\n\ntype Problem struct{}\n",
	} {
		write(t, filepath.Join(dir, name), text)
		entries = append(entries, fmt.Sprintf(" %q: \"%x\"", name, sha256.Sum256([]byte(text))))
	}
	write(t, filepath.Join(dir, ".movingmesh.json"), "{\n"+strings.Join(entries, ",\n")+"\n}")
	return dir
}

func releasedNotebook(title string) string {
	return `{"cells": [{"cell_type": "markdown", "id": "a", "metadata": {}, "source": ["# ` + title + `"]}],
 "metadata": {"kernelspec": {"display_name": "Go (gonb)", "language": "go", "name": "gonb"}},
 "nbformat": 4, "nbformat_minor": 5}`
}

func TestReleasedCopyOpensAndLosesNothing(t *testing.T) {
	home := t.TempDir()
	dir := releasedCopy(t, home)
	work := map[string]string{
		"01-equidistribution.ipynb": releasedNotebook("Equidistribution, with my notes"),
		"09-since-dropped.ipynb":    releasedNotebook("Dropped, with my notes"),
		"mine.ipynb":                releasedNotebook("My own"),
		"results/front.csv":         "t,x,u\n0,0,1\n",
	}
	for name, text := range work {
		write(t, filepath.Join(dir, name), text)
	}

	// The second opening reads the manifest that the first one wrote.
	var log strings.Builder
	for _, from := range []string{filepath.Join(dir, "results"), home} {
		if got, err := Notebooks(t.Context(), from, &log); err != nil || got != dir {
			t.Fatalf("from %s: got %q, %v; want %q", from, got, err, dir)
		}
		for name, want := range work {
			if got, err := os.ReadFile(filepath.Join(dir, name)); string(got) != want {
				t.Errorf("%s holds %q (%v), want %q", name, got, err, want)
			}
		}
	}
	if !strings.Contains(log.String(), "01-equidistribution.ipynb") {
		t.Errorf("the user is not told that the edited notebook was kept: %q", log.String())
	}
	if _, err := ipynb.Parse([]byte(work["mine.ipynb"])); err != nil {
		t.Errorf("a notebook of that release no longer opens: %v", err)
	}

	want, _ := fs.ReadFile(notebooks.Files, Index)
	if got, err := os.ReadFile(filepath.Join(dir, Index)); err != nil || string(got) != relink.Replace(string(want)) {
		t.Errorf("the untouched index was not brought up to date (%v)", err)
	}
	if exists(filepath.Join(dir, ".movingmesh", "integrator", "gone.go")) {
		t.Error("a source file of the old library is left to break the new one")
	}
	if got, err := Module(t.Context(), dir); err != nil || got != dir {
		t.Errorf("Module: got %q, %v; want %q", got, err, dir)
	}
	if _, err := gotool.Go(t.Context(), dir, "list", "-deps", modulePath+"/mmpde", modulePath+"/notebooks/show"); err != nil {
		t.Error(err)
	}
}
