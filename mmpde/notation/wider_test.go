package notation_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde/notation"
)

func TestWiderProblems(t *testing.T) { checkAnswers(t, "wider") }

func TestWhatCannotBeSaidIsRefused(t *testing.T) {
	const rod = "u_t = u_xx\n" + domain + start + "u(0, t) = 0\n"
	const layers = "u_t = u_xx for 0 < x < 1\nv_t = v_xx for 1 < x < 2\n0 < t < 1\nu(x, 0) = v(x, 0) = 0\nu(0, t) = v(2, t) = 1\nu_x(1, t) = v_x(1, t)\n"
	for _, c := range []struct{ text, says string }{
		{"u_t = u_xx + u(1 - u(x, t - 1))" + rest, "is a delay"},
		{"u_t = u_xx - u(x, t - 1)\nu(x, t) = 1 for -1 < t < 0\n" + domain + ends, "is a delay"},
		{"u_t = u_xx + v\nv' = -v(t - 1)\nv(0) = 1" + rest, "is a delay"},
		{rod + "u_x(1, t) = -u(1, t/2)", "is a delay"},
		{rod + "u(1, t) = 1 for t < 0.2\nu_x(1, t) = 0 for t > 0.3", "just after t = 0.2, a condition on u is missing"},
		{rod + "u(1, t) = 1 for t < 0.4\nu_x(1, t) = 0 for t > 0.3", "just after t = 0.3, this condition at x = 1 is one too many"},
		{"u_t = u_xx for t < 0.5\nu_t = 2 u_xx for t > 0.5" + rest, "only a boundary condition"},
		{rod + "u(1, t) = v\nv' = -u_x(1, t) for t < 0.5\nv(0) = 0", "only a boundary condition"},
		{"u_t = u_xx + delta(x)" + rest, "all or half"},
		{"u_t = u_xx + delta(x - 2)" + rest, "outside the interval"},
		{"u_t = u_xx + delta(t - 0.5)" + rest, "impulse in time"},
		{"u_t = u_xx + delta(x^2 - 0.5)" + rest, "where the point is"},
		{"u_t = u_xx + delta(x - 0.5)^2" + rest, "times a strength"},
		{"u_t = u_xx + u_x delta(x - 0.5)" + rest, "cannot hold a slope"},
		{"(1 + delta(x - 0.5)) u_t = u_xx" + rest, "times a strength"},
		{"u_t = u_xx + delta(x - mod(t, 0.5))" + rest, "from place to place"},
		{"u_t = u_xx + int(u delta(x - 0.5))" + rest, "in this integral"},
		{"u_t + u_x = delta(x - 0.5)\n" + domain + start + "u(0, t) = 0", "second derivative"},
		{"u_t + u_x = 0\n" + domain + "u(x, 0) = delta(x - 0.5)\nu(0, t) = 0", "second derivative"},
		{"u_tt = u_xx + delta(x - t/2)\nu_t(x, 0) = 0" + rest, "cannot move"},
		{"u_tt = u_xx\nu_t(x, 0) = delta(x - 0.5)" + rest, "waves that jump"},
		{"sphere\nu_t = lap(u) + delta(x)\n" + domain + start + "u(1, t) = 0", "no volume"},
		{"u_t = u_xx\n-inf < x < inf\nperiodic\nt > 0\n" + start, "ring must be finite"},
		{"u_t = u_xx\nx > 0\nt > 0\nu(x, 0) = 0\nu(0, t) = u(inf, t) = 0\nu_x(inf, t) = 1", "one too many"},
		{"u_t = u_xx\nx > 0\nt > 0\nu(x, 0) = 1/int(1/(1 + x))\nu(0, t) = 0", "not a finite number"},
		{layers + "v(1, t) = 2 u(1, t)\na = u(1.5, t)", "u does not reach 1.5"},
		{"u_t = u_xx for x < 0.5\nu_t = 2 u_xx for x > 0.5\nu(0.5+, t) = 2 u(0.5-, t)" + rest, "two names"},
	} {
		_, err := notation.Parse(c.text)
		if !errors.As(err, new(*notation.Error)) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s\ngot %v\nwant %q", c.text, err, c.says)
		}
	}
}

func TestSourcesAndLayersAreTypesetAsTheyAreSolved(t *testing.T) {
	latex := parse(t, `u_t = u_xx + 3 delta(x + 1 - t) for x < 0
		v_t = v_xx for x > 0
		-inf < x < inf, 0 < t < 0.5
		u(x, 0) = v(x, 0) = 0; v(0, t) = 2 u(0, t); u_x(0, t) = v_x(0, t)`).LaTeX()
	t.Log(latex)
	typed, solved, _ := strings.Cut(latex, "solved as")
	if !strings.Contains(typed, `\infty`) || strings.Count(solved, `\delta`) != 1 || strings.Count(solved, "in part") != 2 {
		t.Error(latex)
	}
}
