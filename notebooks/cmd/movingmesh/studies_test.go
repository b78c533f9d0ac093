package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func callStudy(ctx context.Context, command, path, flags string, more ...string) solveOutcome {
	var stdout, stderr strings.Builder
	err := dispatch(ctx, commands, slices.Concat([]string{command, path}, strings.Fields(flags), more), &stdout, &stderr)
	if err != nil {
		stderr.WriteString(err.Error())
	}
	return solveOutcome{exitStatus(err), stdout.String(), stderr.String()}
}

func decodeStudy(t *testing.T, out solveOutcome, exit int, object any) {
	t.Helper()
	if err := json.Unmarshal([]byte(out.stdout), object); err != nil || out.exit != exit {
		t.Fatalf("%v in %+v", err, out)
	}
}

// heatAt is the solution of heatText.
func heatAt(k, a, x, t float64) float64 {
	return a * math.Exp(-k*math.Pi*math.Pi*t) * math.Sin(math.Pi*x)
}

func TestSweepCommand(t *testing.T) {
	path := writeFiles(t, "heat.pde", heatText)
	picture := filepath.Join(filepath.Dir(path), "runs.svg")
	var got struct {
		Status   string
		Warnings []string
		Runs     []struct {
			Status     string
			Parameters map[string]float64
			At         map[string][]float64
		}
	}
	decodeStudy(t, callStudy(t.Context(), "sweep", path, "-vary k=-1 -vary k=0.1:x10:1 -vary A=1:1:2 -at 0.5 -accuracy 1e-7 -json -plot", picture), 0, &got)
	if got.Status != "finished" || len(got.Runs) != 6 || got.Runs[1].Status != "failed" || len(got.Warnings) != 1 || !strings.Contains(fileText(picture), "<svg") {
		t.Fatalf("%+v", got)
	}
	for i, run := range got.Runs[2:] {
		k, a := []float64{0.1, 1}[i/2], float64(1+i%2)
		if run.Parameters["k"] != k || run.Parameters["A"] != a || math.Abs(run.At["T"][0]-heatAt(k, a, 0.5, 0.1)) > 2e-7 {
			t.Errorf("%+v", run)
		}
	}
	decodeStudy(t, callStudy(t.Context(), "sweep", path, "-vary A=1:1:2 -part 3/3 -json"), 0, &got)
	if len(got.Runs) != 0 {
		t.Errorf("%+v", got)
	}
}

func TestSweepGoesOnFromItsFile(t *testing.T) {
	const flags = "-vary k=-1:1:2 -vary A=1:1:2 -at 0.5 -times 0.05 -csv"
	path := writeFiles(t, "heat.pde", heatText)
	sweep := func(flags, name string, exit int) string {
		t.Helper()
		name = filepath.Join(filepath.Dir(path), name)
		if out := callStudy(t.Context(), "sweep", path, flags, name); out.exit != exit {
			t.Fatalf("%s: %+v", flags, out)
		}
		return fileText(name)
	}
	whole := sweep(flags, "whole.csv", 0)
	rows, err := csv.NewReader(strings.NewReader(whole)).ReadAll()
	if err != nil || len(rows) != 9 {
		t.Fatal(whole, err)
	}
	if u, _ := parseNumber(rows[8][slices.Index(rows[0], "T(0.5, 0.05)")]); math.Abs(u-heatAt(2, 2, 0.5, 0.05)) > 1e-3 {
		t.Error(whole)
	}
	second, third := sweep("-part 2/3 "+flags, "2.csv", 0), sweep("-part 3/3 "+flags, "3.csv", 0)
	for name, text := range map[string]string{"parts.csv": third + second, "cut.csv": whole[:len(whole)-30], "done.csv": whole} {
		if err := os.WriteFile(filepath.Join(filepath.Dir(path), name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if got := sweep(flags, name, 0); got != whole {
			t.Errorf("%s became\n%s", name, got)
		}
	}
	if out := callStudy(t.Context(), "sweep", path, "-json "+flags, filepath.Join(filepath.Dir(path), "2.csv")); !strings.Contains(out.stdout, `"earlier":3`) {
		t.Errorf("%+v", out)
	}
	for _, other := range []string{"-accuracy 1e-5 " + flags, "-at 0.2 " + flags, strings.Replace(flags, "A=1:1:2", "A=2:1:3", 1)} {
		if sweep(other, "whole.csv", 1) != whole {
			t.Errorf("%s changed the file", other)
		}
	}
	if err := os.WriteFile(path, []byte(strings.Replace(heatText, "k T_xx", "2 k T_xx", 1)), 0o666); err != nil {
		t.Fatal(err)
	}
	if sweep(flags, "whole.csv", 1) != whole {
		t.Error("another equation changed the file")
	}
}

func TestThresholdCommand(t *testing.T) {
	path := writeFiles(t, "heat.pde", heatText)
	picture := filepath.Join(filepath.Dir(path), "search.svg")
	var got struct {
		Status, Error string
		Value         float64
		ErrorEstimate float64 `json:"error_estimate"`
	}
	decodeStudy(t, callStudy(t.Context(), "threshold", path, "-vary k=0.1:5 -accuracy 1e-6 -json", "-when", "T(0.5, t) < 0.5", "-plot", picture), 0, &got)
	if want := math.Ln2 / (0.1 * math.Pi * math.Pi); math.Abs(got.Value-want) > got.ErrorEstimate || got.ErrorEstimate > 1e-6*want || fileText(picture) == "" {
		t.Errorf("%+v, want %v", got, want)
	}
	decodeStudy(t, callStudy(t.Context(), "threshold", path, "-vary k=0.1:5 -json"), 1, &got)
	if got.Status != "failed" || !strings.Contains(got.Error, "no singularity") {
		t.Errorf("%+v", got)
	}
}

func TestFitCommand(t *testing.T) {
	data := "x;t;T\n"
	for i := range 12 {
		x, time := float64(1+i%4)/5, float64(1+i/4)/40
		data += strings.ReplaceAll(fmt.Sprintf("%g;%g;%.4f\n", x, time, heatAt(2, 3, x, time)), ".", ",")
	}
	path := writeFiles(t, "heat.pde", heatText+"unused = 1\n", "data.csv", data)
	beside := func(name string) string { return filepath.Join(filepath.Dir(path), name) }
	var got struct {
		Parameters     map[string]struct{ Value, Stderr *float64 }
		Correlation    [][]float64
		Unidentifiable []string
		RMS            float64
	}
	decodeStudy(t, callStudy(t.Context(), "fit", path, "-vary k=0: -vary A -vary unused -json -data", beside("data.csv"), "-csv", beside("fit.csv"), "-plot", beside("fit.svg")), 0, &got)
	k := got.Parameters["k"]
	if math.Abs(*k.Value-2) > 4**k.Stderr || *k.Stderr > 1e-4 || got.RMS > 5e-5 || len(got.Correlation) != 3 ||
		got.Parameters["unused"].Stderr != nil || !slices.Equal(got.Unidentifiable, []string{"unused"}) {
		t.Errorf("%+v", got)
	}
	if strings.Count(fileText(beside("fit.csv")), "\n") != 13 || fileText(beside("fit.svg")) == "" {
		t.Error(fileText(beside("fit.csv")))
	}
}

func TestStudiesRefuseWrongCommandLines(t *testing.T) {
	path := writeFiles(t, "heat.pde", heatText, "far.csv", "x,t,T\n0.5,0.1,1\n2,0.1,1\n")
	t.Chdir(filepath.Dir(path))
	for line, want := range map[string]string{
		"sweep ":          "-vary",
		"sweep -vary B=1": "not a parameter",
		"sweep -vary A=1:1:2000 -vary k=1:1:2000": "million",
		"sweep -vary A=1 -part 0/2":               "K/N",
		"sweep -vary A=1 -at 2":                   "outside",
		"threshold -vary A=1:1:5":                 "two bounds",
		"threshold -vary A=1:":                    "finite",
		"threshold -vary A=1:2 -vary k=1:2":       "one parameter",
		"threshold -vary A=1:2 -when T>1":         "depends on x",
		"fit -vary k":                             "-data",
		"fit -vary k -data far.csv":               "row 3",
		"fit -vary k=2:1 -data far.csv":           "must increase",
	} {
		command, flags, _ := strings.Cut(line, " ")
		if out := callStudy(t.Context(), command, path, flags); out.exit != 2 || !strings.Contains(out.stderr, want) {
			t.Errorf("%s: %+v, want %q", line, out, want)
		}
	}
}
