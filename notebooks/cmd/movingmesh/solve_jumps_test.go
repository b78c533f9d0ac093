package main

import (
	"encoding/json"
	"math"
	"regexp"
	"strings"
	"testing"
)

// Its shock has the speed 1/3.
const shockText = "u_t + u u_x = 0\n0 < x < 1\n0 < t < 1\nu(x, 0) = (2/3) (1 - step(x - 0.25))\nopen\n"

func TestSolveReportsJumps(t *testing.T) {
	t.Parallel()
	path := writeFiles(t, "shock.pde", shockText)
	var s struct {
		Jumps     []float64
		JumpError float64 `json:"jump_error"`
		MeanError float64 `json:"mean_error_estimate"`
		Error     float64 `json:"error_estimate"`
		Warnings  []string
	}
	out := callSolve(t.Context(), path, "-at", "0.1", "-json")
	if err := json.Unmarshal([]byte(out.stdout), &s); err != nil || len(s.Jumps) != 1 || math.Abs(s.Jumps[0]-7.0/12) > s.JumpError ||
		s.MeanError == 0 || max(s.JumpError, s.MeanError, s.Error) > 2e-3 || s.Warnings != nil {
		t.Errorf("%v in %+v", err, out)
	}
	out = callSolve(t.Context(), path, "-at", "0.1", "-at", "0.583333")
	for _, line := range []string{`jumps +0\.583\d{0,3}`, `conserved_form +u_t = \(-u\^.+\)_x`, `u\(0\.1\) +0\.66\d+`, `u\(0\.583333\) +0(\.\d)?`, `error_estimate +0\.[3-7]\d?`} {
		if !regexp.MustCompile(`(?m)^` + line + `$`).MatchString(out.stdout) {
			t.Errorf("no line %s in\n%s", line, out.stdout)
		}
	}
	if !strings.Contains(out.stderr, "-at 0.583333 is within the layer") {
		t.Errorf("got %q", out.stderr)
	}
}

func TestSolveListsJumpsOnlyOnceOneHasFormed(t *testing.T) {
	t.Parallel()
	gone := solveJSON(t, writeFiles(t, "shock.pde", shockText)+" -end 3", 0, "finished")
	if jumps, isList := gone["jumps"].([]any); !isList || len(jumps) > 0 {
		t.Errorf("after the shock has left, got %v", gone)
	}
	smooth := solveJSON(t, writeFiles(t, "wave.pde", "u_t + u u_x = 0\n0 < x < 1\n0 < t < 0.05\nu(x, 0) = sin(2 pi x)\nperiodic"), 0, "finished")
	for _, key := range []string{"jumps", "jump_error", "mean_error_estimate", "conserved_form"} {
		if _, found := smooth[key]; found {
			t.Errorf("a smooth wave has %s", key)
		}
	}
}
