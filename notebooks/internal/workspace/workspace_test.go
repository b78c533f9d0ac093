package workspace

import (
	"context"
	"io"
	"log"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/movingmesh/movingmesh/notebooks/internal/gotool"
	"github.com/movingmesh/movingmesh/notebooks/internal/whole"
)

// A copy must work with the library's modules and no others. "go test" fetches
// only those that it compiles, so the rest are fetched before the proxy goes off.
func TestMain(m *testing.M) {
	if _, err := gotool.Go(context.Background(), ".", "mod", "download"); err != nil {
		log.Print(err) // The cache may hold enough.
	}
	if err := os.Setenv("GOPROXY", "off"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := whole.WriteFile(path, []byte(text)); err != nil {
		t.Fatal(err)
	}
}

func TestCheckoutIsUsedAsItStands(t *testing.T) {
	want, _ := filepath.Abs("../..")
	if got, err := Notebooks(t.Context(), ".", io.Discard); err != nil || got != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestCopyIsAModuleThatFindsTheLibrary(t *testing.T) {
	home := filepath.Join(t.TempDir(), "my work")
	write(t, filepath.Join(home, "go.work"), "go 1.24.0\n")
	want := filepath.Join(home, copyName)
	for _, from := range []string{home, want, filepath.Join(want, "below")} {
		if got, err := Notebooks(t.Context(), from, io.Discard); err != nil || got != want {
			t.Fatalf("from %s: got %q, %v; want %q", from, got, err, want)
		}
	}
	if got, err := Module(t.Context(), want, "."); err != nil || got != want {
		t.Errorf("Module: got %q, %v; want %q", got, err, want)
	}
	for _, name := range []string{Index, "examples/burgers.pde"} {
		if !exists(filepath.Join(want, name)) {
			t.Errorf("the copy has no %s", name)
		}
	}
	if _, err := gotool.Go(t.Context(), want, "list", "-deps", modulePath+"/notebooks/show", modulePath+"/integrator"); err != nil {
		t.Error(err)
	}
}

func TestLoneNotebookIsBuiltInTheLibrary(t *testing.T) {
	if got, err := Module(t.Context(), t.TempDir()); err != nil || !isLibrary(got) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestInstallKeepsTheUsersWork(t *testing.T) {
	dir := t.TempDir()
	v1, v2 := []byte("v1"), []byte("v2")
	write(t, filepath.Join(dir, "there first"), "mine")
	old := fileSet{"there first": v1, "a/untouched": v1, "edited": v1, "deleted": v1, "dropped": v1, "edited and dropped": v1}
	if _, _, err := old.install(dir); err != nil {
		t.Fatal(err)
	}
	write(t, filepath.Join(dir, "edited"), "mine")
	write(t, filepath.Join(dir, "edited and dropped"), "mine")
	if err := os.Remove(filepath.Join(dir, "deleted")); err != nil {
		t.Fatal(err)
	}

	current := fileSet{"there first": v2, "a/untouched": v2, "edited": v2, "deleted": v2}
	written, kept, err := current.install(dir)
	if err != nil || written != 2 || !slices.Equal(kept, []string{"edited", "there first"}) {
		t.Errorf("wrote %d and kept %q, with error %v", written, kept, err)
	}
	if written, kept, err := current.install(dir); written != 0 || kept != nil || err != nil {
		t.Errorf("the second time, wrote %d and kept %q, with error %v", written, kept, err)
	}
	for name, want := range map[string]string{
		"there first": "mine", "a/untouched": "v2", "edited": "mine", "deleted": "v2", "dropped": "", "edited and dropped": "mine",
	} {
		if got, _ := os.ReadFile(filepath.Join(dir, name)); string(got) != want {
			t.Errorf("%s holds %q, want %q", name, got, want)
		}
	}
}

func TestCopyServesWhenTheSourceIsGone(t *testing.T) {
	home := t.TempDir()
	want, err := Notebooks(t.Context(), home, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	usual := builtFrom
	t.Cleanup(func() { builtFrom = usual })
	builtFrom = func() string { return "" }
	for _, dirs := range [][]string{{home}, {filepath.Join(home, "week 2")}, {t.TempDir(), home}} {
		if got, err := Module(t.Context(), dirs...); err != nil || got != want {
			t.Errorf("from %q: got %q, %v; want %q", dirs, got, err, want)
		}
	}
	if _, err := Module(t.Context(), t.TempDir()); err == nil {
		t.Error("a module was found where there is none")
	}
}

func TestStampedVersion(t *testing.T) {
	const pseudo = "v0.0.0-20260101000000-0123456789ab"
	library := func(version string) debug.Module { return debug.Module{Path: modulePath, Version: version} }
	vcs := []debug.BuildSetting{{Key: "vcs.revision", Value: "fedcba9876543210"}, {Key: "vcs.modified", Value: "true"}}
	required := library(pseudo)
	for _, c := range []struct {
		info            debug.BuildInfo
		version, commit string
	}{
		{debug.BuildInfo{Main: library("(devel)")}, "", ""},
		{debug.BuildInfo{Main: library("v1.2.0")}, "v1.2.0", ""},
		{debug.BuildInfo{Main: library(pseudo)}, pseudo, "0123456789ab"},
		{debug.BuildInfo{Main: library("v1.2.0+dirty"), Settings: vcs}, "v1.2.0+dirty", "fedcba987654+changes"},
		{debug.BuildInfo{Main: debug.Module{Path: "mine"}, Deps: []*debug.Module{&required}, Settings: vcs}, pseudo, "0123456789ab"},
	} {
		if version, commit := stamped(&c.info); version != c.version || commit != c.commit {
			t.Errorf("%v: got %q and %q, want %q and %q", c.info.Main, version, commit, c.version, c.commit)
		}
	}
}
