//go:build released

package notebooks_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/notebooks/internal/whole"
	"github.com/movingmesh/movingmesh/notebooks/internal/workspace"
	"github.com/movingmesh/movingmesh/notebooks/show"
)

func succeed(t *testing.T, dir, program string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s %q, in %s: %v\n%s", filepath.Base(program), args, dir, err, out)
	}
}

// .ci/released runs this for each release. The release's own command makes the
// copy, a user edits it, and today's command meets it afresh by each way in.
func TestReleasedCopyRuns(t *testing.T) {
	const name, index = "movingmesh-notebooks", workspace.Index
	home, scratch := t.TempDir(), t.TempDir()
	dir, saved := filepath.Join(home, name), filepath.Join(scratch, "saved")
	released, today := filepath.Join(scratch, "released"), filepath.Join(scratch, "today")
	for program, source := range map[string]string{released: *release, today: ".."} {
		succeed(t, source, "go", "mod", "download")
		succeed(t, source, "go", "build", "-o", program, "./notebooks/cmd/movingmesh")
	}
	t.Setenv("GOPROXY", "off")
	succeed(t, home, released, "run", index)

	const goModEdit = "// The user's note."
	edited := strings.Replace(string(show.Must(os.ReadFile(filepath.Join(dir, index)))), `"# `, `"# My notes: `, 1)
	goMod := string(show.Must(os.ReadFile(filepath.Join(dir, "go.mod"))))
	if err := errors.Join(
		whole.WriteFile(filepath.Join(dir, index), []byte(edited)),
		whole.WriteFile(filepath.Join(dir, "go.mod"), []byte(goModEdit+"\n"+goMod)),
		whole.WriteFile(filepath.Join(dir, "week 2", "mine.ipynb"), []byte(edited)),
		whole.WriteFile(filepath.Join(scratch, "lone.ipynb"), []byte(edited)),
		os.Symlink(dir, filepath.Join(scratch, "folder")),
		os.Symlink(filepath.Join(dir, index), filepath.Join(scratch, "link.ipynb")),
		os.CopyFS(saved, os.DirFS(dir)),
	); err != nil {
		t.Fatal(err)
	}

	run := func(from, notebook string) func(*testing.T) {
		return func(t *testing.T) { succeed(t, from, today, "run", "-out", t.TempDir(), notebook) }
	}
	for way, enter := range map[string]func(*testing.T){
		"bare name":        run(home, index),
		"path":             run(home, filepath.Join(name, index)),
		"absolute path":    run(scratch, filepath.Join(dir, index)),
		"from inside":      run(dir, index),
		"from below":       run(filepath.Join(dir, "week 2"), "."),
		"notebook outside": run(dir, filepath.Join(scratch, "lone.ipynb")),
		"link to the copy": run(scratch, filepath.Join("folder", index)),
		"link to the file": run(scratch, "link.ipynb"),
		"lab, then go tool": func(t *testing.T) {
			// With nothing on its PATH, lab stops after the update, and installs nothing.
			lab := exec.CommandContext(t.Context(), today, "lab", "-no-browser")
			lab.Dir, lab.Env = home, []string{"PATH=", "GOPROXY=off", "HOME=" + t.TempDir()}
			if out, _ := lab.CombinedOutput(); !strings.Contains(string(out), "JupyterLab is not installed") {
				t.Fatalf("lab said:\n%s", out)
			}
			succeed(t, dir, "go", "tool", "movingmesh", "run", "-out", t.TempDir(), index)
		},
	} {
		t.Run(way, func(t *testing.T) {
			// Always in the same place, so that the library is compiled once.
			if err := errors.Join(os.RemoveAll(dir), os.CopyFS(dir, os.DirFS(saved))); err != nil {
				t.Fatal(err)
			}
			enter(t)
			for file, want := range map[string]string{
				index: edited, "week 2/mine.ipynb": edited, "go.mod": goModEdit, "docs/paper.md": "# ",
			} {
				if got, err := os.ReadFile(filepath.Join(dir, file)); !strings.Contains(string(got), want) {
					t.Errorf("%s lacks %.40q (%v)", file, want, err)
				}
			}
		})
	}
}
