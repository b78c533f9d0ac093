package notebooks_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/movingmesh/movingmesh/notebooks"
	"github.com/movingmesh/movingmesh/notebooks/internal/ipynb"
	"github.com/movingmesh/movingmesh/notebooks/internal/runner"
	"github.com/movingmesh/movingmesh/notebooks/internal/workspace"
	"github.com/movingmesh/movingmesh/notebooks/show"
)

const (
	paperFigures     = 15
	maxNotebookBytes = 1_200_000
)

func course() []string { return show.Must(fs.Glob(notebooks.Files, "*.ipynb")) }

func read(t *testing.T, path string) *ipynb.Notebook {
	t.Helper()
	nb, err := ipynb.Parse(show.Must(os.ReadFile(path)))
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return nb
}

func execute(t *testing.T, nb *ipynb.Notebook) *ipynb.Notebook {
	t.Helper()
	if err := runner.Run(t.Context(), nb, runner.Options{Module: ".", Dir: ".", Timeout: 4 * time.Minute}); err != nil {
		t.Fatal(err)
	}
	return nb
}

func pictures(c ipynb.Cell) [][]byte {
	var all [][]byte
	for _, output := range c.Outputs() {
		if png := output.Picture(); png != nil {
			all = append(all, png)
		}
	}
	return all
}

// dependOnLibrary looks at the library's files, so that go test does not reuse
// a cached result after a change to code that only the cells import.
func dependOnLibrary(t *testing.T) {
	t.Helper()
	for _, root := range []string{"../integrator", "../mmpde"} {
		err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
			if err == nil {
				_, err = os.Stat(path)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

// The notebooks, and the answers to their exercises, check their own numbers, with show.Check.
func TestNotebooksRun(t *testing.T) {
	if testing.Short() {
		t.Skip("executes the whole course")
	}
	dependOnLibrary(t)
	for _, name := range course() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stored := read(t, name)
			for i, cell := range execute(t, withAnswers(read(t, name))).Cells[:len(stored.Cells)] {
				was := stored.Cells[i]
				if got, want := len(pictures(cell)), len(pictures(was)); got != want {
					t.Errorf("cell %d draws %d pictures, but has %d stored", i+1, got, want)
				}
				if len(cell.Outputs()) > 0 && len(was.Outputs()) == 0 {
					t.Errorf("cell %d has output, but none is stored", i+1)
				}
			}
		})
	}
}

var (
	localPath = regexp.MustCompile(`(?m)(^|[\s"'(=>])(/(home|Users|root|tmp|work|opt|usr|var|private)/|[A-Z]:\\\w)`)
	fileName  = regexp.MustCompile(`^\d\d(-[a-z0-9]+)+\.ipynb$`)
)

func TestNotebooksAreFitToPublish(t *testing.T) {
	if !slices.Contains(course(), workspace.Index) {
		t.Errorf("there is no %s", workspace.Index)
	}
	for _, name := range course() {
		t.Run(name, func(t *testing.T) {
			if !fileName.MatchString(name) {
				t.Error("the name is not of the form NN-short-title.ipynb")
			}
			if size := show.Must(os.Stat(name)).Size(); size > maxNotebookBytes {
				t.Errorf("%d bytes is more than %d", size, maxNotebookBytes)
			}
			nb := read(t, name)
			if nb.Language() != "go" {
				t.Errorf("the kernel's language is %q", nb.Language())
			}
			for i, cell := range nb.Cells {
				for _, fault := range faults(cell) {
					t.Errorf("cell %d %s", i+1, fault)
				}
			}
		})
	}
}

func faults(cell ipynb.Cell) (found []string) {
	if !runner.Skips(cell) && !cell.Executed() {
		found = append(found, "was saved without being run")
	}
	text := cell.Source()
	for _, output := range cell.Outputs() {
		if output.IsFailure() || output["name"] == "stderr" {
			found = append(found, "holds an error: "+output.Text())
		}
		if strings.Contains(output.Text(), "movingmesh-callout") {
			found = append(found, "holds a false claim or a failure: "+output.Text())
		}
		if strings.Contains(output.Text(), `"link":`) {
			found = append(found, "holds live sliders: execute it with MOVINGMESH_SLIDERS=stored")
		}
		if strings.Contains(output.Text(), "<progress") {
			found = append(found, "holds a progress bar that was never done")
		}
		text += "\n" + output.Text()
	}
	if path := localPath.FindString(text); path != "" {
		found = append(found, "holds a local path: "+path)
	}
	return found
}

func TestEachFigureOfThePaperIsTaggedOnce(t *testing.T) {
	places := map[string][]string{}
	for _, name := range course() {
		for i, cell := range read(t, name).Cells {
			for _, tag := range cell.Tags() {
				if !strings.HasPrefix(tag, "figure-") {
					continue
				}
				place := fmt.Sprintf("%s, cell %d", name, i+1)
				places[tag] = append(places[tag], place)
				if len(pictures(cell)) == 0 {
					t.Errorf("%s is tagged %s but holds no picture", place, tag)
				}
			}
		}
	}
	if len(places) == 0 {
		t.Skip("no cell has a figure tag")
	}
	for k := 1; k <= paperFigures; k++ {
		tag := fmt.Sprintf("figure-%d", k)
		if len(places[tag]) != 1 {
			t.Errorf("%s is on %d cells, want 1: %q", tag, len(places[tag]), places[tag])
		}
		delete(places, tag)
	}
	for tag, where := range places {
		t.Errorf("the paper has no %s: %q", tag, where)
	}
}

func TestSetUpCellsAgreeAndAreFolded(t *testing.T) {
	setUp := func(name string) ipynb.Cell {
		cells := read(t, name).Cells
		return cells[slices.IndexFunc(cells, ipynb.Cell.IsCode)]
	}
	want := setUp(workspace.Index)
	if !strings.Contains(fmt.Sprint(want["metadata"]), "source_hidden:true") {
		t.Error("the index's set-up cell is not folded")
	}
	for _, name := range course() {
		if got := setUp(name); got.Source() != want.Source() || !reflect.DeepEqual(got["metadata"], want["metadata"]) {
			t.Errorf("%s: the set-up cell, or its metadata, is not the index's", name)
		}
	}
}
