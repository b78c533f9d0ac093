package notation_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

func TestTextWithNoTimeIsABoundaryValueProblem(t *testing.T) {
	for text, guess := range map[string]float64{
		"u_xx = u; 0 < x < 1; u(0) = 1; u(1) = 3":                              1.5,
		"u_xx = 1/u; 0 < x < L; u(0) = a; u(L) = 2 a; a = L^2; L = 2":          4.5,
		"u_xx = u; 0 < x < 1; u_x(0) = 0; u(1) = 3":                            3,
		"u_xx = u; 0 < x < 1; u_x(0) = 1; u_x(1) = 0":                          0,
		"(k(x) u_x)_x = 1; k(x) = 1 + x; 0 < x < 1; u(0) = u(1) = 0; u(x) = x": 0.25,
	} {
		m, err := notation.Parse(text)
		if err != nil {
			t.Fatal(text, err)
		}
		p, ok := m.Problem().(mmpde.Scalar)
		if !ok || !p.Timeless || math.Abs(p.Initial(0.25)-guess) > 1e-14 {
			t.Errorf("%s gave %+v", text, m.Problem())
		}
		if latex := m.LaTeX(); strings.Contains(latex, ", t") || strings.Contains(latex, "< t") {
			t.Errorf("%s is typeset with a time: %s", text, latex)
		}
	}
}

func TestSlipsInABoundaryValueProblemSpeakOfNoTime(t *testing.T) {
	for text, words := range map[string]string{
		"u_xx = 1; 0 < x < 1; u(0) = 0":                               "such as u(1) = 0 or u_x(1) = 0",
		"u_xx = 1; 0 < x < 1; u_x(0) = 0; u_x(1) = 1":                 "any constant could be added",
		"u_xx = u; 0 < x < 1; u(0) = u(1) = 1; u(x) = 1; u(x) = 2":    "already has a first guess",
		"u_xx = 1; 0 < x < 1; u(0, t) = 0; u(1, t) = 0":               "the range of t is missing",
		"u_t = u_xx; 0 < x < 1; u(x, 0) = 0; u(0) = 0; u(1) = 0; a=1": "the range of t is missing",
	} {
		if _, err := notation.Parse(text); !strings.Contains(fmt.Sprint(err), words) {
			t.Errorf("%s gave %v", text, err)
		}
	}
}
