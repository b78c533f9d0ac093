package notebooks_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/movingmesh/movingmesh/notebooks/internal/gotool"
	"github.com/movingmesh/movingmesh/notebooks/internal/ipynb"
	"github.com/movingmesh/movingmesh/notebooks/internal/runner"
)

var gonbAll = flag.Bool("gonb-all", false, "compare every notebook with GoNB, not only the shortest")

func TestGoNBDrawsTheSameFigures(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a Jupyter kernel")
	}
	requireGoNB(t)
	dependOnLibrary(t)
	names := course()
	if !*gonbAll {
		names = []string{shortestWithPictures(t)}
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			kernel := executeWithGoNB(t, name)
			for i, cell := range execute(t, read(t, name)).Cells {
				for _, fault := range faults(kernel.Cells[i]) {
					t.Errorf("under GoNB, cell %d %s", i+1, fault)
				}
				got, want := pictures(cell), pictures(kernel.Cells[i])
				varies := slices.Contains(cell.Tags(), "timing")
				if len(got) != len(want) || !varies && !slices.EqualFunc(got, want, bytes.Equal) {
					t.Errorf("cell %d: the runner's %d pictures are not GoNB's %d", i+1, len(got), len(want))
				}
			}
		})
	}
}

func requireGoNB(t *testing.T) {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "jupyter", "kernelspec", "list", "--json").Output()
	if err != nil {
		t.Skipf("cannot list Jupyter's kernels: %v", err)
	}
	var list struct{ Kernelspecs map[string]any }
	if err := json.Unmarshal(out, &list); err != nil || list.Kernelspecs["gonb"] == nil {
		t.Skip("no kernel named gonb is registered with Jupyter")
	}
	if err := exec.CommandContext(t.Context(), "jupyter", "nbconvert", "--version").Run(); err != nil {
		t.Skipf("nbconvert is not installed: %v", err)
	}
	if _, err := exec.LookPath("goimports"); err != nil {
		t.Skip("GoNB needs goimports, which is not on the PATH")
	}
}

// shortestWithPictures counts code cells, since GoNB links a program for each.
func shortestWithPictures(t *testing.T) string {
	t.Helper()
	shortest, fewest := "", 0
	for _, name := range course() {
		cells := slices.DeleteFunc(read(t, name).Cells, runner.Skips)
		draws := slices.ContainsFunc(cells, func(c ipynb.Cell) bool { return len(pictures(c)) > 0 })
		if draws && (shortest == "" || len(cells) < fewest) {
			shortest, fewest = name, len(cells)
		}
	}
	if shortest == "" {
		t.Fatal("no notebook holds a picture")
	}
	return shortest
}

func executeWithGoNB(t *testing.T, name string) *ipynb.Notebook {
	t.Helper()
	dir := t.TempDir()
	var log bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "jupyter", "nbconvert", "--to", "notebook", "--execute",
		"--ExecutePreprocessor.timeout=240", "--output-dir", dir, name)
	// GoNB is never downloaded: the kernel must find it on this machine.
	cmd.Env = append(os.Environ(), "MOVINGMESH_SLIDERS=stored",
		"GONOPROXY=github.com/janpfeifer/gonb", "GONOSUMDB=github.com/janpfeifer/gonb", "GOVCS=*:off")
	cmd.Stdout, cmd.Stderr = &log, &log
	if err := gotool.Run(cmd); err != nil {
		t.Fatalf("nbconvert: %v\n%s", err, log.Bytes())
	}
	return read(t, filepath.Join(dir, name))
}
