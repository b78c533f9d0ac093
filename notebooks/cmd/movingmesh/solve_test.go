package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

// A solveOutcome is what a user sees of one solve command.
type solveOutcome struct {
	exit           int
	stdout, stderr string
}

func callSolve(ctx context.Context, args ...string) solveOutcome {
	var stdout, stderr strings.Builder
	err := dispatch(ctx, commands, append([]string{"solve"}, args...), &stdout, &stderr)
	if err != nil {
		stderr.WriteString(err.Error())
	}
	return solveOutcome{exitStatus(err), stdout.String(), stderr.String()}
}

// solveJSON runs a command line with -json, and checks its exit and its status.
func solveJSON(t *testing.T, line string, exit int, status string) map[string]any {
	t.Helper()
	out := callSolve(t.Context(), strings.Fields(line+" -json")...)
	var object map[string]any
	if err := json.Unmarshal([]byte(out.stdout), &object); err != nil {
		t.Fatalf("%v in %+v", err, out)
	}
	if out.exit != exit || object["status"] != status {
		t.Fatalf("got %+v, want exit %d and the status %q", out, exit, status)
	}
	for _, key := range []string{"t", "umax", "steps", "residuals", "jacobians", "seconds"} {
		if _, ok := object[key].(float64); !ok {
			t.Errorf("no number %q in %v", key, object)
		}
	}
	return object
}

// spans maps keys of the JSON object to the ranges that must hold their values.
type spans map[string][2]float64

func about(value, within float64) [2]float64 { return [2]float64{value - within, value + within} }

func checkSpans(t *testing.T, object map[string]any, want spans) {
	t.Helper()
	for key, span := range want {
		if v, ok := object[key].(float64); !ok || v < span[0] || v > span[1] {
			t.Errorf("%s is %v, want it in %v", key, object[key], span)
		}
	}
}

func TestSolveResults(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		line   string
		exit   int
		status string
		want   spans
		absent string
	}{
		{"power", 0, "stopped", spans{"tstar": about(0.08243568, 5e-8), "umax": about(1e12, 1e3), "xstar": about(0.5, 1e-9)}, "max_error"},
		{"power -p 2 -n 200 -stop 1e12 -tau 1e-5", 0, "stopped", spans{"tstar": about(0.08243568, 5e-8), "cos2_deviation": {0, 0.05}}, "warnings"},
		{"power -p 2 -n 200 -stop 1e12 -tau 1e-5 -mmpde 4", 0, "peak-lost", spans{"cos2_deviation": {0.5, 1}}, ""},
		{"power -p 2 -n 200 -stop 1e12 -mmpde 4", 0, "peak-lost", spans{"cos2_deviation": {0.5, 1}}, ""},
		{"power -p 2 -n 40 -stop 1e12", 0, "stopped", spans{"tstar": about(0.0823025, 1e-7)}, "tstar_error"},
		{"power -p 5", 0, "stopped", spans{"tstar": about(1.5625954e-6, 4.6e-12), "umax": about(1e3, 1e-6)}, "warnings"},
		{"exp -stop 25", 0, "stopped", spans{"tstar": about(0.00984125, 2.9e-8)}, "warnings"},
		{"exp-from-rest", 0, "stopped", spans{"tstar": about(3.5446646, 1e-3), "xstar": about(0, 1e-6)}, "warnings"},
		{"power -stop 1e12", 0, "stopped", spans{"half_width": about(1.28326e-5, 1.28e-7), "time_left": about(1.0114287e-12, 5e-15)}, "warnings"},
		{"power -stop 1e18", 0, "stopped", spans{"half_width": about(1.644481e-8, 1.64e-10), "time_left": about(1.00711e-18, 5e-21)}, "warnings"},
		{"power -p 2 -n 200 -stop 1e100", 0, "stopped", spans{"time_left": about(1e-100, 5e-103)}, "error"},
		{"power -p 5 -upwind -ip 1 -tau 1e-5 -stop 1e25", 0, "stopped", spans{"cos2_deviation": {0, 0.5}}, "warnings"},
		{"exp -upwind -ip 1 -tau 1e-5 -stop 230", 0, "stopped", spans{"cos2_deviation": {0, 0.5}}, "warnings"},
		{"power -tau auto", 0, "stopped", spans{"tstar": about(0.08243568, 1e-7)}, "warnings"},
		{"power -amp 2", 0, "no-blow-up", spans{"umax": {0, 1e-6}}, "tstar"},
		{"power -p 1.5", 0, "no-blow-up", spans{"steps": {1, 1000}}, "tstar"},
		{"power -stop 20", 0, "stopped", spans{"t": {0, 0}, "steps": {0, 0}}, "tstar"},
		{"power -amp 1e13 -stop 1e15", 0, "stopped", spans{"tstar": about(1e-13, 1e-17)}, "warnings"},
		{"power -end 0.04", 0, "finished", spans{"t": {0.04, 0.04}, "umax": about(33.306017, 5e-3)}, "tstar_error"},
		{"power -end 0.04 -accuracy 1e-8", 0, "finished", spans{"umax": about(33.306016763, 4e-7), "error_estimate": {0, 3.4e-7}}, "tstar_error"},
		{"power -amp 2 -accuracy 1e-6", 0, "no-blow-up", nil, "tstar"},
		{"burgers-waves -eps 1e-4 -n 100", 0, "finished", spans{"max_error": {0, 2e-3}, "steps": {1, 3000}}, "tstar"},
		{"burgers-sine", 0, "finished", spans{"t": {2, 2}}, "max_error"},
		{"sudden-front", 0, "finished", spans{"t": {0.55, 0.55}}, "warnings"},
		{"sudden-front -end 0.1", 0, "finished", spans{"t": {0.1, 0.1}}, "warnings"},
		{"heat-flux", 0, "finished", spans{"max_error": {0, 1e-4}}, "warnings"},
		{"heat-flux -order 6 -n 40 -tol 1e-10 -mmpde fixed", 0, "finished", spans{"max_error": {0, 1e-7}}, "warnings"},
		{"heat-flux -accuracy 1e-7", 0, "finished", spans{"max_error": {0, 1.4e-8}}, "warnings"},
		{"heat-sphere -mmpde modified-5", 0, "finished", spans{"max_error": {0, 1e-4}}, "warnings"},
		{"two-layers", 0, "finished", spans{"t": {2, 2}}, "warnings"},
		{"allen-cahn", 0, "finished", spans{"t": {20, 20}}, "warnings"},
		{"gierer-meinhardt", 0, "finished", spans{"t": {3000, 3000}}, "warnings"},
		{"gierer-meinhardt -case 2 -end 10", 0, "finished", spans{"t": {10, 10}}, "warnings"},
		{"gray-scott", 0, "finished", spans{"t": {2000, 2000}}, "warnings"},
		{"five-laps", 0, "finished", spans{"max_error": {0, 3e-3}, "error_estimate": {0, 3e-3}}, "warnings"},
		{"two-solitons -end 0.5", 0, "finished", spans{"max_error": {0, 0.02}}, "warnings"},
		{"growing-domain", 0, "finished", spans{"max_error": {0, 1e-3}}, "warnings"},
		{"stirred-bath", 0, "finished", spans{"umax": about(0.541766669669, 1e-3)}, "tstar"},
		{"nonlocal-logistic", 0, "finished", spans{"max_error": {0, 0.01}}, "warnings"},
		{"oxygen", 0, "vanished", spans{"tstar": about(0.197434987, 1e-4)}, "warnings"},
		{"quenching", 0, "blew-up", spans{"tstar": about(0.778900508, 1e-4)}, "warnings"},
		{"boundary-blowup -accuracy 1e-6", 0, "blew-up", spans{"tstar": about(0.31571034, 4e-7), "xstar": about(1, 1e-6)}, "warnings"},
		{"keller-segel -accuracy 1e-4", 0, "blew-up", spans{"tstar": about(0.0071992, 8e-7)}, "warnings"},
		{"nls-collapse -accuracy 1e-4", 0, "blew-up", spans{"tstar": about(0.03430135, 4e-6)}, "warnings"},
		{"kdv-blowup -end 0.01", 0, "finished", spans{"t": {0.01, 0.01}}, "tstar"},
		{"kdv", 0, "finished", spans{"max_error": {0, 0.015}, "t": {35, 35}}, "warnings"},
	} {
		t.Run(c.line, func(t *testing.T) {
			t.Parallel()
			object := solveJSON(t, c.line, c.exit, c.status)
			checkSpans(t, object, c.want)
			if value, ok := object[c.absent]; ok {
				t.Errorf("%s is %v, want none", c.absent, value)
			}
		})
	}
}

func TestSolveAccuracyHasAnHonestErrorBar(t *testing.T) {
	t.Parallel()
	for line, tStar := range map[string]float64{"power": 0.082437396886, "power -p 5": 1.5625963843e-6, "exp": 0.0098420072136} {
		object := solveJSON(t, line+" -accuracy 1e-9", 0, "blew-up")
		got, _ := object["tstar"].(float64)
		bar, _ := object["tstar_error"].(float64)
		if math.Abs(got-tStar) > bar || bar > 1e-9*tStar {
			t.Errorf("%s: t* = %v ± %v, want %v", line, got, bar, tStar)
		}
	}
}

func TestSolveSaysWhyItTookNoStep(t *testing.T) {
	t.Parallel()
	if out := callSolve(t.Context(), "exp", "-amp", "30"); out.exit != 0 || !strings.Contains(out.stderr, "higher -stop") {
		t.Errorf("got %+v", out)
	}
}

func TestSolveRefusesBadCommandLines(t *testing.T) {
	t.Parallel()
	for line, want := range map[string]string{
		"":                                   "burgers-waves",
		"-n 20 power":                        "problem first",
		"powr":                               `"powr"`,
		"power extra":                        `"extra"`,
		"power -eps 1":                       "-eps",
		"power -p 1":                         "-p must",
		"power -p NaN":                       "-p must",
		"power -amp Inf":                     "finite",
		"exp -amp 800":                       "Inf",
		"power -n 0":                         "-n must",
		"power -n 1":                         "2",
		"power -n 1000000000":                "1000000",
		"power -n many":                      "-n",
		"power -mmpde 7":                     "-mmpde",
		"power -tau 0":                       "-tau",
		"power -tau -1":                      "-tau",
		"power -tau soon":                    "-tau",
		"power -ip -1":                       "0 to 64",
		"power -tol 0":                       "-tol",
		"power -tol 1e-20":                   "1e-14",
		"power -order 0":                     "2, 4 or 6",
		"power -order 3":                     "2, 4 or 6",
		"power -stop 0":                      "above 0",
		"power -end -1":                      "-end",
		"power -accuracy 0":                  "-accuracy",
		"power -accuracy 1e-6 -n 50":         "-accuracy",
		"power -csv=":                        "-csv",
		"burgers-waves -eps 0":               "-eps",
		"gierer-meinhardt -case 3":           "-case",
		"power -p 1,5":                       "decimal point",
		"power -p 1e999":                     "below 1e308",
		"power -n 1e9":                       "at most 1000000",
		"power -n 1e30":                      "smaller",
		"power -n 2.5":                       "whole number",
		"power -at 1.5":                      "outside",
		"power -at 0:0.5:1.5":                "outside",
		"power -at 0:1e-9:1":                 "limit",
		"power -times -1":                    "before the start",
		"heat-flux -times 0:1:9":             "-end",
		"power -times 0:1e-4:1 -at 0:1e-4:1": "limit",
		"power -monitor best":                "arclength",
		"power -monitor power":               "power=2",
		"power -at NaN":                      "finite",
		"power -plot a.jpg":                  ".png",
		"power -plot a.png -csv ./a.png":     "same file",
		"power -set p=3":                     "-set",
		"stefan -st 0":                       "-st must",
		"absent.pde":                         "absent.pde",
		"kdv -c -1":                          "-c must",
	} {
		if out := callSolve(t.Context(), strings.Fields(line)...); out.exit != 2 || out.stdout != "" || !strings.Contains(out.stderr, want) {
			t.Errorf("%q: got %+v, want exit 2 and %q", line, out, want)
		}
	}
}

func TestSolveHelpListsProblemsAndFlags(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	if err := dispatch(t.Context(), commands, []string{"help", "solve"}, &out, io.Discard); exitStatus(err) != 0 {
		t.Fatal(err)
	}
	for _, word := range strings.Fields("gray-scott [-amp -n -mmpde -tau -ip -tol -order -upwind -stop -end -accuracy -csv -json -at -plot [-set") {
		if !strings.Contains(out.String(), " "+word) {
			t.Errorf("no %q in the help:\n%s", word, &out)
		}
	}
}

func TestSolveTextAgreesWithJSON(t *testing.T) {
	t.Parallel()
	const line = "power -mmpde fixed -n 20"
	object, out := solveJSON(t, line, 0, "peak-lost"), callSolve(t.Context(), strings.Fields(line)...)
	for row := range strings.Lines(out.stdout) {
		fields := strings.Fields(row)
		number, err := strconv.ParseFloat(fields[1], 64)
		if full, _ := object[fields[0]].(float64); fields[0] != "seconds" && (err == nil && math.Abs(full-number) > 0.005*math.Abs(full) || err != nil && object[fields[0]] != fields[1]) {
			t.Errorf("the text has %q, and the JSON %v", row, object[fields[0]])
		}
	}
	if !strings.Contains(out.stdout, "tstar") || !strings.Contains(out.stderr, "warning: ") {
		t.Errorf("got %+v", out)
	}
}

func TestSolveWritesCSVButNeverOverwrites(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "two layers.csv")
	args := []string{"two-layers", "-n", "20", "-csv", path}
	if out := callSolve(t.Context(), args...); out.exit != 0 {
		t.Fatalf("got %+v", out)
	}
	first, err1 := os.ReadFile(path)
	rows, err2 := csv.NewReader(strings.NewReader(string(first))).ReadAll()
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	if last := rows[len(rows)-1]; len(rows)%21 != 1 || strings.Join(rows[0][:4], ",") != "t,x,u,v" || strings.Join(last[:3], ",") != "2,1,1" {
		t.Errorf("%d rows, from %q to %q", len(rows), rows[0], last)
	}
	out := callSolve(t.Context(), args...)
	if second, err := os.ReadFile(path); out.exit == 0 || !strings.Contains(out.stderr, "exists") || string(second) != string(first) {
		t.Errorf("a second run gives %+v and %v", out, err)
	}
	args[4] = filepath.Join(t.TempDir(), "absent", "out.csv")
	if out := callSolve(t.Context(), args...); out.exit == 0 || !strings.Contains(out.stderr, "-csv") {
		t.Errorf("a missing directory gives %+v", out)
	}
}

func TestSolveInterrupted(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, line := range []string{"power -json", "power -accuracy 1e-6 -json", "heat-flux -mmpde fixed -json"} {
		if out := callSolve(ctx, strings.Fields(line)...); out.exit != 1 || !strings.Contains(out.stdout, `"status":"cancelled"`) {
			t.Errorf("%q: got %+v", line, out)
		}
	}
}

func TestInterruptDoesNotWaitForABusySolver(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	stuck := mmpde.Scalar{X1: 1, T1: 1, Initial: func(float64) float64 {
		cancel()
		<-t.Context().Done()
		return 0
	}}
	job := solveJob{setup: setup{problem: stuck}}
	if _, err := job.solve(ctx, io.Discard); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
