package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"image/gif"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/movingmesh/movingmesh/notebooks"
)

const heatText = "T_t = k T_xx\n0 < x < 1\n0 < t < 0.1\nT(x, 0) = A sin(pi x)\nT(0, t) = T(1, t) = 0\nk = 1\nA = 1\n"

// writeFiles puts names and contents, in turn, into a new folder, and returns the first's path.
func writeFiles(t *testing.T, files ...string) string {
	t.Helper()
	folder := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		if err := os.WriteFile(filepath.Join(folder, files[i]), []byte(files[i+1]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(folder, files[0])
}

type fileSummary struct {
	UMax   float64
	N      int
	At     map[string][]float64
	Values map[string]float64
}

func solveFile(t *testing.T, args ...string) (s fileSummary) {
	t.Helper()
	out := callSolve(t.Context(), append(args, "-json")...)
	if err := json.Unmarshal([]byte(out.stdout), &s); err != nil || out.exit != 0 {
		t.Fatalf("%v in %+v", err, out)
	}
	return s
}

func TestSolveFileWithSetAndAt(t *testing.T) {
	t.Parallel()
	s := solveFile(t, writeFiles(t, "heat.pde", heatText), "-set", "k=0.5", "-set", "A = −2", "-at", "0.5", "-at", "0.25", "-n", "040")
	for i, x := range []float64{0.5, 0.25} {
		if want := -2 * math.Exp(-0.05*math.Pi*math.Pi) * math.Sin(math.Pi*x); math.Abs(s.At["T"][i]-want) > 3e-3 || s.N != 40 {
			t.Errorf("got %+v, want T(%g) = %g on 40 cells", s, x, want)
		}
	}
}

func TestSolveFindsTablesBesideTheFile(t *testing.T) {
	t.Parallel()
	text := "u_t = u_xx\n0 < x < 1\n0 < t < 5\nu(x, 0) = u(0, t) = 0\nu(1, t) = table(\"wall.csv\", t)"
	s := solveFile(t, writeFiles(t, "a.pde", text, "wall.csv", "t;u\n0;0\n1;2,5\n"), "-at", "0.4")
	if math.Abs(s.At["u"][0]-1) > 1e-3 {
		t.Errorf("got %+v, want u(0.4) = 1", s)
	}
}

func TestSolveNamesTheLineOfASlip(t *testing.T) {
	t.Parallel()
	path := writeFiles(t, "a.pde", heatText)
	for want, args := range map[string][]string{
		"line 6, column 6": {writeFiles(t, "b.pde", strings.Replace(heatText, "k = 1", "k = 1,5", 1))},
		"line 1":           {path, "-set", "k=-1"},
		"k, A":             {path, "-set", "K=1"},
		"NAME=VALUE":       {path, "-set", "k"},
		"decimal point":    {path, "-set", "k=0,5"},
	} {
		if out := callSolve(t.Context(), args...); out.exit != 2 || out.stdout != "" || !strings.Contains(out.stderr, want) {
			t.Errorf("%q: got %+v, want %q", args, out, want)
		}
	}
}

func TestSolvePlots(t *testing.T) {
	t.Parallel()
	path := writeFiles(t, "<b>&.pde", heatText)
	for format, mark := range map[string]string{"png": "\x89PNG", "SVG": "<?xml", "pdf": "%PDF", "gif": "GIF89a"} {
		figure := path + "." + format
		out := callSolve(t.Context(), path, "-n", "20", "-plot", figure)
		data, err := os.ReadFile(figure)
		if out.exit != 0 || err != nil || !bytes.HasPrefix(data, []byte(mark)) || format == "SVG" && bytes.Contains(data, []byte("<b>")) {
			t.Errorf("%s: got %+v, %v and %.20q", format, out, err, data)
		}
		if film, err := gif.DecodeAll(bytes.NewReader(data)); format == "gif" && (err != nil || len(film.Image) < 10) {
			t.Errorf("the GIF is no animation: %v", err)
		}
	}
}

func TestSolveChecksItsFilesFirst(t *testing.T) {
	t.Parallel()
	mine := writeFiles(t, "mine.png", "my work")
	for _, flag := range []string{"-plot", "-csv"} {
		for _, path := range []string{mine, filepath.Join(mine+"s", "new.png")} {
			if out := callSolve(t.Context(), "heat-flux", flag, path); out.exit != 1 || out.stdout != "" || !strings.Contains(out.stderr, flag) {
				t.Errorf("%s %s: got %+v", flag, path, out)
			}
		}
	}
	if data, _ := os.ReadFile(mine); string(data) != "my work" {
		t.Errorf("the file now holds %q", data)
	}
}

func TestSolveWritesCSVToTheStandardOutput(t *testing.T) {
	t.Parallel()
	out := callSolve(t.Context(), writeFiles(t, "a.pde", heatText), "-n", "1e1", "-csv", "-")
	if !strings.HasPrefix(out.stdout, "t,x,T,") || strings.Count(out.stdout, "\n")%11 != 1 || !strings.Contains(out.stderr, "finished") {
		t.Errorf("got %+v", out)
	}
}

func TestInterruptLeavesNoFileAndOneTime(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for _, wait := range []time.Duration{0, 50 * time.Millisecond} {
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(wait, cancel)
		out := callSolve(ctx, "gray-scott", "-end", "1e6", "-accuracy", "1e-10", "-json", "-csv", filepath.Join(folder, "a.csv"), "-plot", filepath.Join(folder, "a.png"))
		var s struct{ T float64 }
		_ = json.Unmarshal([]byte(out.stdout), &s)
		if files, _ := os.ReadDir(folder); out.exit != 1 || len(files) > 0 || !strings.Contains(out.stderr, fmt.Sprintf("t = %.10g", s.T)) {
			t.Errorf("got %+v, and the files %v", out, files)
		}
	}
}

// A channelWriter passes on each thing that is written.
type channelWriter chan string

func (w channelWriter) Write(p []byte) (int, error) {
	w <- string(p)
	return len(p), nil
}

func TestProgressIsShownAndWiped(t *testing.T) {
	t.Parallel()
	screen := make(channelWriter, 100)
	line := startProgress(screen)
	line.report(0.5)
	shown := <-screen
	for !strings.Contains(shown, "50%") {
		shown = <-screen
	}
	line.stop()
	close(screen)
	var last string
	for last = range screen {
	}
	if strings.Trim(last, " \r") != "" || len(last) < len(shown) {
		t.Errorf("%q is followed by %q", shown, last)
	}
}

func TestEveryExampleIsShippedAndRead(t *testing.T) {
	t.Parallel()
	names, _ := fs.Glob(notebooks.Files, "examples/*.pde")
	if len(names) < 6 {
		t.Errorf("only %q are shipped", names)
	}
	for _, name := range names {
		solveJSON(t, "../../"+name+" -end 1e-3", 0, "finished")
	}
}

func TestSolveFileSaysHowFarToTrustIt(t *testing.T) {
	t.Parallel()
	path := writeFiles(t, "heat.pde", heatText+"spare = 1")
	for flags, method := range map[string]string{"": "elements", " -n 200 -check": "differences", " -accuracy 1e-8": "elements"} {
		object := solveJSON(t, path+flags, 0, "finished")
		got, _ := object["umax"].(float64)
		bar, _ := object["error_estimate"].(float64)
		if math.Abs(got-math.Exp(-0.1*math.Pi*math.Pi)) > bar || bar > 1e-3 || object["method"] != method || !strings.Contains(fmt.Sprint(object["warnings"]), "spare") {
			t.Errorf("%q: got %v", flags, object)
		}
	}
	if object := solveJSON(t, path+" -n 20", 0, "finished"); object["error_estimate"] != nil {
		t.Errorf("an unchecked run gives %v", object)
	}
	if out := callSolve(t.Context(), "stefan", "-n", "20"); out.exit != 2 || !strings.Contains(out.stderr, "leave out -n") {
		t.Errorf("got %+v", out)
	}
}

func TestSolveDescribesQuenching(t *testing.T) {
	t.Parallel()
	path := writeFiles(t, "a.pde", "u_t = u_xx + 1/(1 - u)\n0 < x < 2\nt > 0\nu(x, 0) = u(0, t) = u(2, t) = 0")
	object := solveJSON(t, path, 0, "blew-up")
	bar, _ := object["tstar_error"].(float64)
	checkSpans(t, object, spans{
		"tstar": about(0.778900508, bar), "tstar_error": {0, 1e-3}, "xstar": about(1, 1e-3), "limit": about(1, 1e-3), "height_exponent": about(0.5, 0.01),
	})
	if out := callSolve(t.Context(), path); object["singularity"] != "quenching" || !strings.Contains(out.stdout, "\nsingularity     quenching\nunknown         u\nplaces ") {
		t.Errorf("got %v and %+v", object, out)
	}
}

func TestSolveGivesTheTimeAtWhichAnIntervalVanishes(t *testing.T) {
	t.Parallel()
	object := solveJSON(t, writeFiles(t, "a.pde", "u_t = u_xx\n0 < x < s\nt > 0\ns' = -2\ns(0) = u(x, 0) = u(0, t) = u(s, t) = 1"), 0, "vanished")
	bar, _ := object["tstar_error"].(float64)
	checkSpans(t, object, spans{"tstar": about(0.5, bar), "tstar_error": {0, 1e-3}})
}

func TestSolveGivesUnknownsOfTimeAlone(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]float64{"stefan": 2 * 0.620062633314, "two-phase-stefan": 2 * 0.493658531687} {
		if s := solveFile(t, name, "-accuracy", "1e-6"); math.Abs(s.Values["s"]-want) > 1e-6 {
			t.Errorf("%s: got %+v, want s = %g", name, s, want)
		}
	}
}

func TestStopHeedsOnlyTheUnknownsThatWereNamed(t *testing.T) {
	t.Parallel()
	path := writeFiles(t, "a.pde", "u_tt = u_xx\n0 < x < 1\n0 < t < 1\nu(x, 0) = u(0, t) = u(1, t) = 0\nu_t(x, 0) = pi sin(pi x)")
	checkSpans(t, solveJSON(t, path+" -stop 0.5", 0, "stopped"), spans{"t": about(1.0/6, 1e-3), "umax": about(0.5, 1e-6)})
}

func TestSolveFindsAShortPulse(t *testing.T) {
	t.Parallel()
	text := "u_t = u_xx + 1e4 step(t - 37) step(37.0001 - t)\n0 < x < 1\n0 < t < 100\nperiodic\nu(x, 0) = 0"
	if s := solveFile(t, writeFiles(t, "a.pde", text), "-at", "0.5"); math.Abs(s.At["u"][0]-1) > 1e-3 {
		t.Errorf("got %+v, want u = 1", s)
	}
}
