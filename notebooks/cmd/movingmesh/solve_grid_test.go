package main

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"testing"
)

type gridAnswer struct {
	Times    []float64
	Places   []float64 `json:"sample_places"`
	Samples  map[string]json.RawMessage
	Errors   map[string][]*float64 `json:"sample_errors"`
	Warnings []string
}

func solveGrid(t *testing.T, subject, flags string) (g gridAnswer) {
	t.Helper()
	out := callSolve(t.Context(), append([]string{subject, "-json"}, strings.Fields(flags)...)...)
	if err := json.Unmarshal([]byte(out.stdout), &g); err != nil || out.exit != 0 {
		t.Fatalf("%v in %+v", err, out)
	}
	return g
}

func samplesOf[T any](t *testing.T, g gridAnswer, name string) (values T) {
	t.Helper()
	if err := json.Unmarshal(g.Samples[name], &values); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return values
}

// Each starts from a jump, which no two runs agree on, and is hardest at its earliest time.
func TestAccuracyHoldsAtEachTimeNamed(t *testing.T) {
	t.Parallel()
	for text, exact := range map[string]func(x, t float64) float64{
		"0 < x < 20\nu(x, 0) = 0\nu(0, t) = 1\nu(20, t) = 0":           func(x, t float64) float64 { return math.Erfc(x / math.Sqrt(4*t)) },
		"-20 < x < 20\nu(x, 0) = step(x)\nu(-20, t) = 0\nu(20, t) = 1": func(x, t float64) float64 { return 1 - math.Erfc(x/math.Sqrt(4*t))/2 },
	} {
		g := solveGrid(t, writeFiles(t, "a.pde", "u_t = u_xx\n0 < t < 1\n"+text), "-accuracy 1e-6 -at 1e-9 -at 1e-3:x10:1 -times 1:-0.5:0 -times 1e-6")
		u := samplesOf[[][]float64](t, g, "u")
		if len(u) != 4 || len(u[0]) != 5 || g.Times[2] != 0 {
			t.Fatalf("got %+v", g)
		}
		for i, at := range g.Times {
			for j, x := range g.Places {
				if miss, bar := math.Abs(u[i][j]-exact(x, at)), *g.Errors["u"][i]; miss > bar || bar > 1.01e-6 {
					t.Errorf("u(%g, %g) is off by %g, with a bar of %g", x, at, miss, bar)
				}
			}
		}
	}
}

func TestAGuessAtTheStartIsNotTakenForData(t *testing.T) {
	t.Parallel()
	text := "u_t = u_xx\n0 = v_xx + u\n0 < x < pi\n0 < t < 1\nu(x, 0) = sin(x)\nu(0, t) = u(pi, t) = v(0, t) = v(pi, t) = 0"
	g := solveGrid(t, writeFiles(t, "a.pde", text), "-accuracy 1e-7 -at 1 -times 0")
	if v := samplesOf[[][]float64](t, g, "v"); math.Abs(v[0][0]-math.Sin(1)) > 1e-7 {
		t.Errorf("v(1, 0) is %v", v)
	}
}

func TestGridHasGapsWhereThereIsNoSolution(t *testing.T) {
	t.Parallel()
	g := solveGrid(t, "stefan", "-times 0.25:0.75:1")
	u, s := samplesOf[[][]*float64](t, g, "u"), samplesOf[[]float64](t, g, "s")
	if len(g.Places) != 101 || u[0][49] == nil || u[0][51] != nil || u[1][100] == nil || math.Abs(s[0]-0.620062633314) > 1e-3 || g.Warnings != nil {
		t.Errorf("got %+v", g)
	}
	g = solveGrid(t, "power", "-accuracy 1e-6 -times 0.04 -times 0.1 -at 0.5")
	u = samplesOf[[][]*float64](t, g, "u")
	if math.Abs(*u[0][0]-33.306016763) > *g.Errors["u"][0] || u[1][0] != nil || g.Errors["u"][1] != nil || len(g.Warnings) != 1 {
		t.Errorf("a time after the blow-up gives %+v", g)
	}
}

const ballText = "x_t = lap(x)\nsphere\n0 < r < 1\n0 < t < 0.1\nx(r, 0) = 1 - r^2\nx(1, t) = -6 t\n"

func TestGridCSVHasTheFilesOwnNames(t *testing.T) {
	t.Parallel()
	out := callSolve(t.Context(), writeFiles(t, "a.pde", ballText), "-at", "0:0.1:0.3", "-times", "0:0.05:0.1", "-csv", "-")
	rows, err := csv.NewReader(strings.NewReader(out.stdout)).ReadAll()
	if err != nil || len(rows) != 13 || strings.Join(rows[0], ",") != "t,r,x" || strings.Join(rows[8][:2], ",") != "0.05,0.3" {
		t.Fatalf("%v in %+v", err, out)
	}
	if v, _ := strconv.ParseFloat(rows[8][2], 64); math.Abs(v-0.61) > 1e-3 || strings.Contains(out.stderr, "0.05") {
		t.Errorf("got %+v", out)
	}
}

func TestTextHasTheDigitsThatHold(t *testing.T) {
	t.Parallel()
	path := writeFiles(t, "a.pde", heatText)
	for flags, want := range map[string][]string{
		"-at 0.5":                            {"t 0.1 umax 0.3727 error", "T(0.5) 0.3727 "},
		"-at 0.5 -accuracy 1e-7":             {"T(0.5) 0.37270784 "},
		"-at 0.5 -times 0.05 -accuracy 1e-5": {" t x T 0.05 0.5 0.610498 "},
	} {
		out := callSolve(t.Context(), append([]string{path}, strings.Fields(flags)...)...)
		for _, words := range want {
			if !strings.Contains(strings.Join(strings.Fields(out.stdout), " ")+" ", words) {
				t.Errorf("%s: no %q in %+v", flags, words, out)
			}
		}
	}
}

func TestUMaxIsFoundBetweenTheNodes(t *testing.T) {
	t.Parallel()
	text := "u_tt = u_xx\n0 < x < 2 pi\n0 < t < 1\nperiodic\nu(x, 0) = sin(3 x)\nu_t(x, 0) = -3 cos(3 x)"
	if s := solveFile(t, writeFiles(t, "a.pde", text), "-accuracy", "1e-8"); math.Abs(s.UMax-1) > 2e-8 {
		t.Errorf("got %+v", s)
	}
}

func TestMonitorFlag(t *testing.T) {
	t.Parallel()
	miss := func(monitor string) float64 {
		v, _ := solveJSON(t, "burgers-waves -eps 1e-3 -n 60 -monitor "+monitor, 0, "finished")["max_error"].(float64)
		return v
	}
	if good, bad := miss("curvature"), miss("power=1.001"); !(good < bad/5) {
		t.Errorf("a monitor of the front is off by %g, and one that hardly sees it by %g", good, bad)
	}
	if object := solveJSON(t, writeFiles(t, "a.pde", heatText)+" -monitor Arclength", 0, "finished"); object["method"] != "differences" {
		t.Errorf("got %v", object)
	}
}
