package runner

import (
	"context"
	"encoding/json"
	"errors"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/movingmesh/movingmesh/notebooks/internal/gotool"
	"github.com/movingmesh/movingmesh/notebooks/internal/ipynb"
	"github.com/movingmesh/movingmesh/notebooks/show"
)

const importShow = `import "github.com/movingmesh/movingmesh/notebooks/show"`

func TestMain(m *testing.M) {
	// To call an import missing, go reads the go.mod of every module in the graph,
	// and "go test" fetches only those that it compiles.
	if _, err := gotool.Go(context.Background(), ".", "mod", "download"); err != nil {
		log.Print(err) // The cache may hold enough.
	}
	// Whatever GOFLAGS says, a missing import is not to be looked for.
	if err := os.Setenv("GOPROXY", "off"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// notebook makes a code cell of each source. One that starts "TAG|" gets the tag.
func notebook(sources ...string) *ipynb.Notebook {
	cells := []any{}
	for _, source := range sources {
		cell := map[string]any{"cell_type": "code", "source": source}
		if tag, rest, ok := strings.Cut(source, "|"); ok {
			cell["source"], cell["metadata"] = rest, map[string]any{"tags": []string{tag}}
		}
		cells = append(cells, cell)
	}
	return show.Must(ipynb.Parse(show.Must(json.Marshal(map[string]any{"cells": cells}))))
}

func shown(c ipynb.Cell) string {
	var parts []string
	for _, o := range c.Outputs() {
		if o.Picture() != nil {
			parts = append(parts, "PNG")
		} else {
			parts = append(parts, o.Text())
		}
	}
	return strings.Join(parts, "|")
}

func wantCellError(t *testing.T, err error, cell, line int, text string) {
	t.Helper()
	var e *CellError
	if !errors.As(err, &e) || e.Cell != cell || e.Line != line || !strings.Contains(e.Error(), text) {
		t.Errorf("got %v, want cell %d, line %d and %q", err, cell, line, text)
	}
}

func TestCellsBehaveAsUnderGoNB(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "data"), []byte("beside"), 0o600); err != nil {
		t.Fatal(err)
	}
	steps := []struct{ source, want string }{
		{"gonb-only|!false\nimport \"example.com/absent\"", ""},
		{importShow + "\nimport (\"math\"; \"gonum.org/v1/plot\")", ""},
		{"var n = 1\nfunc next() int { n++; return n }\n%%\nfmt.Print(next(), next())", "2 3"},
		{importShow + "\n%% \nfmt.Print(n) // values do not carry over", "1"},
		{"skip-execution|%%\nselect {}", ""},
		{"func main() { fmt.Print(show.Must(strconv.Atoi(`7`))) }", "7"},
		{"//gonb:%%\nfmt.Printf(\"%s\", show.Must(os.ReadFile(\"data\")))", "beside"},
		{"%%\nv := show.NewView()\nfmt.Print(`a`)\nv.HTML(`old`)\nshow.Plot(plot.New())\nv.HTML(`new`)\nfmt.Print(`b`)", "a|new|PNG|b"},
		{"%%\nc := make(chan int)\ngo func() { c <- 4 }()\ndefer fmt.Print(<-c)\nreturn", "4"},
		{"  \n", ""},
		{"var late = func() int { fmt.Print(`var `); return next() }()", "var "},
		{"func init_b() { fmt.Print(`b `) }\nfunc init_a() { fmt.Print(`a `) }\n%%\nfmt.Print(late)", "var a b 2"},
	}
	var sources []string
	for _, s := range steps {
		sources = append(sources, s.source)
	}
	nb := notebook(sources...)
	var progress []int
	err := Run(t.Context(), nb, Options{Module: ".", Dir: dir, Progress: func(done, total int) { progress = append(progress, total-done) }})
	if err != nil {
		t.Fatal(err)
	}
	for i, s := range steps {
		if got := shown(nb.Cells[i]); got != s.want {
			t.Errorf("cell %d shows %q, want %q", i+1, got, s.want)
		}
	}
	if !slices.Equal(progress, []int{8, 7, 6, 5, 4, 3, 2, 1, 0}) {
		t.Errorf("cells left at each report: %v", progress)
	}
}

// GoNB sorts variables by name, across cells, and connects show only after them.
func TestVariablesAreInitialisedAsUnderGoNB(t *testing.T) {
	t.Parallel()
	nb := notebook(
		importShow+"\nvar n int\nfunc next() int { n++; return n }\nvar z, y = next(), next()\n%%\nfmt.Print(y, z)",
		"var b = next(); var a = next()\n%%\nfmt.Print(a, b, y, z)",
		"var shown = func() bool { show.NewView().HTML(`early`); return true }()",
	)
	if err := Run(t.Context(), nb, Options{Module: "."}); err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{"1 2", "1 2 3 4", "early\n"} { // The last is printed for want of a front end.
		if got := shown(nb.Cells[i]); got != want {
			t.Errorf("cell %d shows %q, want %q", i+1, got, want)
		}
	}
}

func TestMissingImportsDoNotDependOnTheDirectory(t *testing.T) {
	module := show.Must(filepath.Abs("."))
	for _, dir := range []string{module, t.TempDir()} {
		t.Chdir(dir)
		nb := notebook("%%\nshow.Plot(plot.New())\nfmt.Print(floats.Sum([]float64{1, 2}), mmpde.MMPDE6)")
		if err := Run(t.Context(), nb, Options{Module: module}); err != nil || shown(nb.Cells[0]) != "PNG|3 MMPDE6" {
			t.Errorf("in %s: got %q, %v", dir, shown(nb.Cells[0]), err)
		}
	}
}

func TestFailuresNameCellAndLine(t *testing.T) {
	t.Parallel()
	cases := []struct {
		source string
		line   int
		want   string
	}{
		{"%%\n\npanic(`boom`)", 3, "panic: boom"},
		{"%%\nif true { _ = 1 }; if true { at(5) }", 2, "out of range [5] with length 0 (at cell 1, line 3)"},
		{"%%\n// why\nshow.Check(1 > 2, `one beats %d`, 2)", 3, "does not hold: one beats 2"},
		{"%%\nshow.Must(strconv.Atoi(`x`))", 2, "invalid syntax"},
		{"%%\nshow.Plot(nil)", 2, "show: cannot draw the figure: it is nil"},
		{"%%\n\n\nos.Exit(3)", 4, "exit status 3"},
		{"%%\nlog.Fatal(`gave up`)", 2, "gave up"},
		{"%%\ngo func() {\n\tpanic(`aside`)\n}()\ntime.Sleep(time.Hour)", 3, "aside"},
		{"%%\nfor { os.Stdout.Write(make([]byte, 1<<20)) }", 0, "more than 64 MB"},
		{"%%\ntime.Sleep(time.Hour)", 0, "time limit"},
	}
	sources := []string{importShow + "\nfunc at(i int) int {\n\treturn []int{}[i]\n}"}
	for _, c := range cases {
		sources = append(sources, c.source)
	}
	program := show.Must(build(t.Context(), show.Must(parseCells(notebook(sources...))), ".", t.TempDir()))
	for i, c := range cases {
		var opt Options
		if c.want == "time limit" {
			opt.Timeout = 100 * time.Millisecond
		}
		_, err := execute(t.Context(), program, i+2, opt)
		wantCellError(t, err, i+2, c.line, c.want)
	}
}

func TestNotebooksThatDoNotBuild(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		sources    []string
		cell, line int
		want       string
	}{
		{[]string{"const a = 1", "%%\n\n_ = missing"}, 2, 3, "undefined: missing"},
		{[]string{"%%\nunused := 1"}, 1, 2, "declared and not used"},
		{[]string{"\nimport \"nosuch/pkg\"", "%%\npkg.F()"}, 1, 2, "nosuch/pkg"},
		{[]string{"%%\nf(\n"}, 1, 3, "expected"},
		{[]string{"x := 1"}, 1, 1, `after a line "%%"`},
		{[]string{"\n!ls"}, 1, 2, "gonb-only"},
		{[]string{"%% -n 3\n"}, 1, 1, "only GoNB"},
		{[]string{"%%\n%%"}, 1, 2, "only one"},
		{[]string{"var a = 1", "\nfunc a() {}"}, 2, 2, "already declared in cell 1"},
		{[]string{"%%\nfmt.Println(later())", "func later() int { return 1 }"}, 1, 2, "later is used before cell 2"},
		{[]string{"type T int\n%%\nfmt.Print(T(1))", "func (*T) String() string { return `` }"}, 2, 1, "with its type T"},
		{[]string{`import "math/rand/v2"`, `import "crypto/rand"`}, 2, 1, "rand already names"},
		{[]string{"\nimport \"github.com/janpfeifer/gonb/gonbui/dom\"", "%%\ndom.Remove(``)"}, 1, 2, `"gonb-only"`},
		{[]string{"%%\ngonbui.Sync()"}, 1, 2, `"gonb-only"`},
		{[]string{"func at(i int) int { return []int{}[i] }", "\nvar broken = at(1)"}, 2, 2, "out of range"},
		{[]string{`import ""`}, 1, 1, "import path"},
	} {
		nb := notebook(c.sources...)
		wantCellError(t, Run(t.Context(), nb, Options{Module: "."}), c.cell, c.line, c.want)
		if o := nb.Cells[c.cell-1].Outputs(); len(o) == 0 || !o[len(o)-1].IsFailure() {
			t.Errorf("%q: the cell holds %v, not the failure", c.sources, o)
		}
	}
}

func TestNotebookWithoutCode(t *testing.T) {
	if err := Run(t.Context(), notebook(), Options{}); err != nil {
		t.Error(err)
	}
}
