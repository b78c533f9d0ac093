package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const bratuText = "u_t = u_xx + lam exp(u); 0 < x < 1; t > 0; u(x, 0) = A sin(pi x); u(0, t) = u(1, t) = 0; lam = 2; A = 0"

func TestSteadyCommand(t *testing.T) {
	path := writeFiles(t, "bratu.pde", bratuText)
	var s struct {
		Status      string
		At          map[string][]float64
		Error       float64 `json:"error_estimate"`
		Eigenvalues [][2]float64
		Stable      *bool
	}
	picture := filepath.Join(filepath.Dir(path), "state.svg")
	decodeStudy(t, callStudy(t.Context(), "steady", path, "-set A=3 -at 0.5 -eigenvalues 2 -accuracy 1e-8 -json -plot", picture), 0, &s)
	if s.Status != "finished" || math.Abs(s.At["u"][0]-2.8955312655) > s.Error+1e-10 || len(s.Eigenvalues) != 2 || math.Abs(s.Eigenvalues[0][0]-15.865735257) > 1e-6 || *s.Stable {
		t.Errorf("got %+v", s)
	}
	if _, err := os.Stat(picture); err != nil {
		t.Error(err)
	}
	if out := callStudy(t.Context(), "steady", path, "-at 0.5 -csv -"); !strings.HasPrefix(out.stdout, "x,u\n0.5,0.328952") || !strings.Contains(out.stderr, "stable          true") {
		t.Errorf("got %+v", out)
	}
	for _, flags := range []string{"-at 2", "-eigenvalues -1", "-set mu=1"} {
		if out := callStudy(t.Context(), "steady", path, flags); out.exit != 2 {
			t.Errorf("%s gave %+v", flags, out)
		}
	}
}

func TestSolveAndSteadyTakeABoundaryValueProblem(t *testing.T) {
	path := writeFiles(t, "layer.pde", "eps u_xx = u_x; 0 < x < 1; u(0) = 0; u(1) = 1; eps = 1e-6; u(x) = x")
	for _, command := range []string{"solve", "steady"} {
		out := callStudy(t.Context(), command, path, "-at 0.999999 -csv -")
		if out.exit != 0 || !strings.HasPrefix(out.stdout, "x,u\n0.999999,0.367879") || strings.Contains(out.stderr, "steps") {
			t.Errorf("%s gave %+v", command, out)
		}
	}
	path = writeFiles(t, "none.pde", "u_x = 1 + u^2; 0 < x < 2; u(0) = 0")
	if out := callStudy(t.Context(), "solve", path, "-json"); out.exit != 1 || strings.Contains(out.stdout, `"finished"`) {
		t.Errorf("tan x, across its pole, gave %+v", out)
	}
}

func TestBranchCommand(t *testing.T) {
	path := writeFiles(t, "bratu.pde", bratuText)
	var s branchSummary
	picture := filepath.Join(filepath.Dir(path), "diagram.svg")
	decodeStudy(t, callStudy(t.Context(), "branch", path, "-vary lam -to 4 -json -plot", picture), 0, &s)
	last := s.Branch[len(s.Branch)-1]
	if len(s.Points) != 1 || s.Points[0].Kind != "fold" || math.Abs(s.Points[0].Value-3.5138307191) > 1e-8 ||
		s.End != "returned" || last.Value != 2 || *last.Unstable != 1 || math.Abs(last.UMax-2.8955312655) > 1e-6 {
		t.Errorf("got %+v", s)
	}
	if !strings.Contains(fileText(picture), "stroke-dasharray") {
		t.Error("the unstable part is not dashed")
	}
	if out := callStudy(t.Context(), "branch", path, "-vary lam -to 2.1 -csv -"); !strings.HasPrefix(out.stdout, "lam,umax,unstable,kind\n2,0.328952") {
		t.Errorf("got %+v", out)
	}
	for _, flags := range []string{"-vary lam", "-to 3", "-vary mu -to 3", "-vary lam -to 2", "-vary lam -to 3 -points 0"} {
		if out := callStudy(t.Context(), "branch", path, flags); out.exit != 2 {
			t.Errorf("%s gave %+v", flags, out)
		}
	}
}
