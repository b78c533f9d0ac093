//go:build released

package notebooks_test

import (
	"flag"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/movingmesh/movingmesh/notebooks/internal/ipynb"
	"github.com/movingmesh/movingmesh/notebooks/internal/runner"
	"github.com/movingmesh/movingmesh/notebooks/show"
)

var release = flag.String("release", "", "a `directory` that holds a release's source, and is named for its commit")

// An exemption excuses one check of a released notebook. The only ground for
// one is that the check asserts a result that was wrong.
type exemption struct {
	release  string // the first seven digits of the commit
	notebook string // the file name
	check    string // words of the check's message, which stand nowhere else in the code
	reason   string // why the result that it asserts was wrong
}

var exemptions = []exemption{
	{"34d5717", "18-other-singularities.ipynb", "one that stops far below it does", "it asserts that a bounded solution is reported as a blow-up"},
}

// .ci/released runs this for each release.
func TestReleasedNotebooksRun(t *testing.T) {
	paths := show.Must(filepath.Glob(filepath.Join(*release, "notebooks", "*.ipynb")))
	if len(paths) == 0 {
		t.Fatalf("-release %q holds no notebooks", *release)
	}
	released := map[string]*ipynb.Notebook{}
	for _, path := range paths {
		released[filepath.Base(path)] = read(t, path)
	}
	for _, e := range exemptions {
		if e.release != filepath.Base(*release) {
			continue
		}
		if err := e.apply(released[e.notebook]); err != nil {
			t.Fatalf("the exemption of %q in %s: %v", e.check, e.notebook, err)
		}
		t.Logf("%s: %q is exempt: %s", e.notebook, e.check, e.reason)
	}
	for name, nb := range released {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			beside := filepath.Join(*release, "notebooks") // its own examples
			if err := runner.Run(t.Context(), nb, runner.Options{Module: ".", Dir: beside, Timeout: 10 * time.Minute}); err != nil {
				t.Error(err)
			}
		})
	}
}

// apply makes the check's condition true, and leaves the rest of its cell to run.
func (e exemption) apply(nb *ipynb.Notebook) error {
	const call = "show.Check("
	if nb == nil || e.reason == "" {
		return fmt.Errorf("it needs a notebook of release %s, and a reason", e.release)
	}
	matches := 0
	for _, cell := range nb.Cells {
		source := cell.Source()
		before, _, found := strings.Cut(source, e.check)
		start := strings.LastIndex(before, call)
		if runner.Skips(cell) || !found || start < 0 {
			continue
		}
		matches += strings.Count(source, e.check)
		cell["source"] = source[:start] + call + "true || " + source[start+len(call):]
	}
	if matches != 1 {
		return fmt.Errorf("it names %d checks, and must name one", matches)
	}
	return nil
}
