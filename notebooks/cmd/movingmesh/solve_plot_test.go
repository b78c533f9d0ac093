package main

import (
	"bytes"
	"image/gif"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot"
)

func drawn(t *testing.T, subject, name, flags string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	out := callSolve(t.Context(), append([]string{subject, "-plot", path}, strings.Fields(flags)...)...)
	data, err := os.ReadFile(path)
	if err != nil || out.exit != 0 {
		t.Fatalf("%v in %+v", err, out)
	}
	return data
}

func TestFigureForAJournal(t *testing.T) {
	t.Parallel()
	path := writeFiles(t, "a.pde", ballText)
	box := regexp.MustCompile(`MediaBox \[0 0 (\S+) (\S+)]`).FindSubmatch(drawn(t, path, "a.pdf", "-panel spacetime -size 85x60mm"))
	for i, mm := range []float64{85, 60} {
		if points, _ := strconv.ParseFloat(string(box[i+1]), 64); math.Abs(points-mm*72/25.4) > 0.01 {
			t.Errorf("the page is %s", box[0])
		}
	}
	// Text is drawn as outlines, so it is told by comparing whole figures.
	const panel = "-panel profiles -size 3x2in "
	plain := drawn(t, path, "a.svg", panel)
	for flags, same := range map[string]bool{"-xlabel r -ylabel x -title=": true, "-xlabel x": false, "-ylabel u": false, "-title a": false, "-fontsize 6": false} {
		if bytes.Equal(drawn(t, path, "a.svg", panel+flags), plain) != same {
			t.Errorf("%s: want the same figure to be %v", flags, same)
		}
	}
}

func TestFiguresHaveTheFilesOwnNames(t *testing.T) {
	t.Parallel()
	job, err := parseSolve([]string{writeFiles(t, "a.pde", ballText)}, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	sol, err := mmpde.Solve(t.Context(), job.problem, nil)
	p := meshplot.Profiles(sol, meshplot.AgainstDistance)
	if err != nil || p.X.Label.Text != "|r − r*|" || p.Y.Label.Text != "x" || meshplot.Trajectories(sol).X.Label.Text != "r" {
		t.Errorf("got %q, %q and %v", p.X.Label.Text, p.Y.Label.Text, err)
	}
}

func TestGIFShowsTheTimesNamed(t *testing.T) {
	t.Parallel()
	film, err := gif.DecodeAll(bytes.NewReader(drawn(t, writeFiles(t, "a.pde", heatText), "a.gif", "-times 0:0.008:0.1 -panel profiles:T")))
	if err != nil || len(film.Image) != 13 {
		t.Errorf("got %v, want 13 pictures", err)
	}
	many := make([]mmpde.Frame, 1001)
	many[1000].T = 1
	if kept := thinned(many); len(kept) != 201 || kept[200].T != 1 {
		t.Errorf("%d of 1001 times are kept", len(kept))
	}
}

func TestFigureFlagsAreCheckedFirst(t *testing.T) {
	t.Parallel()
	path := writeFiles(t, "a.pde", heatText)
	for flags, want := range map[string]string{
		"-panel mesh": "needs -plot", "-plot a.pdf -panel all": "spacetime", "-plot a.pdf -panel profiles:v": "can show T", "-plot a.pdf -panel mesh:T": "no unknown",
		"-plot a.pdf -panel history": "has none", "-plot a.pdf -xlabel r": "-panel", "-plot a.pdf -size 8x6": "unit", "-plot a.pdf -size 8x6mm": "each side",
		"-plot a.pdf -size nanx6cm": "each side", "-plot a.pdf -fontsize 8": "-size", "-plot a.pdf -size 8x6cm -fontsize 80": "lettering", "-plot a.gif -panel mesh": ".gif",
	} {
		if out := callSolve(t.Context(), append([]string{path}, strings.Fields(flags)...)...); out.exit != 2 || out.stdout != "" || !strings.Contains(out.stderr, want) {
			t.Errorf("%q: got %+v, want %q", flags, out, want)
		}
	}
}
