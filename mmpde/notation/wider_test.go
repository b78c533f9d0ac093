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
	for _, c := range []struct{ text, says string }{
		{"u_t = u_xx + u(1 - u(x, t - 1))" + rest, "is a delay"},
		{"u_t = u_xx - u(x, t - 1)\nu(x, t) = 1 for -1 < t < 0\n" + domain + ends, "is a delay"},
		{"u_t = u_xx + v\nv' = -v(t - 1)\nv(0) = 1" + rest, "is a delay"},
		{rod + "u_x(1, t) = -u(1, t/2)", "is a delay"},
		{rod + "u(1, t) = 1 for t < 0.2\nu_x(1, t) = 0 for t > 0.3", "just after t = 0.2, a condition on u is missing"},
		{rod + "u(1, t) = 1 for t < 0.4\nu_x(1, t) = 0 for t > 0.3", "just after t = 0.3, this condition at x = 1 is one too many"},
		{"u_t = u_xx for t < 0.5\nu_t = 2 u_xx for t > 0.5" + rest, "only a boundary condition"},
		{rod + "u(1, t) = v\nv' = -u_x(1, t) for t < 0.5\nv(0) = 0", "only a boundary condition"},
	} {
		_, err := notation.Parse(c.text)
		if !errors.As(err, new(*notation.Error)) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s\ngot %v\nwant %q", c.text, err, c.says)
		}
	}
}
