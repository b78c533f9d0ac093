package trials

import (
	"math"
	"slices"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

// A leg is a straight part of a jump's exact path.
type leg struct{ t0, x0, t1, x1 float64 }

func (l leg) at(share float64) (t, x float64) {
	return l.t0 + share*(l.t1-l.t0), l.x0 + share*(l.x1-l.x0)
}

// passes reports whether a point lies on the leg, to within what a figure shows.
func (l leg) passes(t, x, period float64) bool {
	const visible = 0.01
	if l.t0 == l.t1 {
		return false
	}
	nearT, nearX := l.at(min(max((t-l.t0)/(l.t1-l.t0), 0), 1))
	return math.Hypot(t-nearT, math.Remainder(x-nearX, period)) < visible
}

func TestJumpPathsAreTheExactOnes(t *testing.T) {
	t.Parallel()
	breaks := 1 / (2 * math.Pi)
	for name, c := range map[string]struct {
		text string
		legs []leg
	}{
		"merge, and leave": {
			"u_t + u u_x = 0\n0 < t < 1\nu(x, 0) = 2 - step(x - 0.1) - step(x - 0.4)\nopen",
			[]leg{{0, 0.1, 0.3, 0.55}, {0, 0.4, 0.3, 0.55}, {0.3, 0.55, 0.75, 1}},
		},
		"be born, and cross the seam": {
			"u_t + u u_x = 0\n0 < t < 2\nu(x, 0) = 0.5 + sin(2 pi x)\nperiodic",
			[]leg{{breaks, 0.5 + breaks/2, 2, 1.5}},
		},
		"lap within a step": {
			"u_t + u_x = 0\n0 < t < 20\nu(x, 0) = step(x - 0.25) - step(x - 0.35)\nperiodic",
			[]leg{{0, 0.25, 20, 20.25}, {0, 0.35, 20, 20.35}},
		},
		"split, and reflect": {
			"p_t + v_x = 0\nv_t + p_x = 0\n0 < t < 0.9\np(x, 0) = step(x - 0.3)\nv(x, 0) = 0\nv(0, t) = 0\nopen",
			[]leg{{0, 0.3, 0.7, 1}, {0, 0.3, 0.3, 0}, {0.3, 0, 0.9, 0.6}},
		},
	} {
		model, err := notation.Parse(c.text + "\n0 < x < 1")
		if err != nil {
			t.Fatal(err)
		}
		sol, err := mmpde.Solve(t.Context(), model.Problem(), nil)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		period := math.Inf(1)
		if sol.Last().Period > 0 {
			period = 1
		}
		var found []leg
		for _, path := range sol.JumpPaths() {
			for i := range len(path.T) - 1 {
				found = append(found, leg{path.T[i], path.X[i], path.T[i+1], path.X[i+1]})
			}
		}
		for what, pair := range map[string][2][]leg{"strays to": {found, c.legs}, "misses": {c.legs, found}} {
			for _, l := range pair[0] {
				for share := 0.025; share < 1; share += 0.05 {
					if time, x := l.at(share); !slices.ContainsFunc(pair[1], func(other leg) bool { return other.passes(time, x, period) }) {
						t.Errorf("%s: a path %s x = %g at t = %g", name, what, x, time)
						break
					}
				}
			}
		}
	}
}
