package notation_test

import (
	"math"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

func TestFormulasAreReadFromAFrame(t *testing.T) {
	m, err := notation.Parse(`u_t = k u_rr; 0 < r < pi; 0 < t < 0.5; u(r, 0) = sin(r); u(0, t) = u(pi, t) = 0
		k = 2; flux = -k u_r; mass = int(u); v' = 1; v(0) = 3`)
	if err != nil {
		t.Fatal(err)
	}
	sol, _, err := mmpde.SolveToAccuracy(t.Context(), m.Problem(), 1e-9, nil)
	if err != nil {
		t.Fatal(err)
	}
	a := math.Exp(-1)
	for text, want := range map[string]float64{
		"u": a * math.Sin(1), "flux": -2 * a * math.Cos(1), "flux(pi, t)": 2 * a, "mass": 2 * a, "v + t": 4,
		"int(u^2)": a * a * math.Pi / 2, "max(u + 0.5 u_r)": a * math.Sqrt(1.25), "min(u_r)": -a, "max(u(2, t), k)": 2,
	} {
		q, ofPlace, err := m.Formula(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		got, err := q.At(sol.Last(), 1)
		if err != nil || math.Abs(got-want) > 1e-7 || ofPlace != (text == "u" || text == "flux") {
			t.Errorf("%s = %v, %v, %v; want %v", text, got, ofPlace, err, want)
		}
	}
	for text, want := range map[string]bool{"max(u) > 0.36": true, "u(1, t) >= 0.36": false, "0 < mass < k": true, "1 < mass < k": false} {
		margin, err := m.Condition(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if got, err := margin(sol.Last()); err != nil || (got > 0) != want {
			t.Errorf("%s is %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"u > 1": "depends on r", "u(0, t) = 1": "inequality", "u_t(1, t) > 0": "values and slopes", "w(1, t) > 0": "w", "": "inequality",
	} {
		if _, err := m.Condition(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}
