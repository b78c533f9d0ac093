package notation_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde/notation"
)

func TestSlips(t *testing.T) {
	const free = "u_t = u_xx\n0 < x < s\n0 < t < 1\n" + start + "u(0, t) = 1\nu(s, t) = 0\n"
	const layers = "u_t = u_xx for 0 < x < 1\nv_t = v_xx for 1 < x < 2\nt > 0\nu(x, 0) = v(x, 0) = 0\nu(0, t) = v(2, t) = 1\n"
	for _, c := range []struct{ text, place, says string }{
		{"", "1:1", "no equation"},
		{"0 < x < 1; 0 < u_x", "1:1", "no equation"},
		{"u_t = eps u_xx" + rest, "1:7", "eps = 1"},
		{"u_t = Eps u_xx\neps = 1" + rest, "1:7", "case matters"},
		{"u_t = uxx" + rest, "1:7", "write u_xx"},
		{"u_t = u_xx + xu" + rest, "1:14", "x u for a product"},
		{"u_t = u_xx + sni(u)" + rest, "1:14", "write sin"},
		{"u_t = u_xx + Sin(pi x)" + rest, "1:14", "write sin, since case matters"},
		{"u_t = u_xx - uu_x" + rest, "1:14", "u u_x"},
		{"u_t = (D(u) u_x)_x\nD = 1 + u" + rest, "1:8", "D*u for a product"},
		{"u_t = u_xx + u^1/2" + rest, "1:17", "u^(1/2)"},
		{"u_t = u_xx\n  + u" + rest, "2:3", "one line"},
		{heat + "Spherical", "7:1", "just sphere"},
		{"u_t = u_xx + sqrt(u - 0.5)" + rest, "1:1", "negative at the start"},
		{"u_t = u_xx + log(u - 0.5)" + rest, "1:1", "not a finite number"},
		{"u_t = u_xx\n" + domain + start + "u(0, t) = 0\nu(1, t) = sqrt(t - 1)", "6:1", "not a finite number"},
		{"u_t = (0.5 - t) u_xx" + rest, "1:1", "backward"},
		{"u_t = (1 - 2 step(x - 0.95)) u_xx" + rest, "1:1", "backward"},
		{"u_t = u_xx + i u" + rest, "1:14", "complex"},
		{"u_t = u_yy" + rest, "1:7", "u_yy"},
		{"u_t = w_xx" + rest, "1:7", "w has no equation"},
		{"u_t = 0,5 u_xx" + rest, "1:8", "with a point"},
		{"u_t = (0,5) u_xx" + rest, "1:9", "with a point"},
		{"u_t = u_xx + exp(0,5)" + rest, "1:19", "with a point"},
		{"u_t = u_xx + max(u, 0,5)" + rest, "1:22", "with a point"},
		{"u_t = a u_xx\na = 1,000" + rest, "2:6", "with a point"},
		{"u_t = a u_xx\na = 1 000" + rest, "2:7", "ambiguous"},
		{"u_t = u_xx + 1/2 x" + rest, "1:18", "ambiguous"},
		{"u_t = u_xx + 1/2(1 - u)" + rest, "1:17", "ambiguous"},
		{"u_t = u_xx + e^2x" + rest, "1:17", "ambiguous"},
		{"u_t = u_xx + u^2_x" + rest, "1:17", "(u^2)_x"},
		{"u_t = u_xx + sin^-1(x)" + rest, "1:14", "brackets"},
		{"u_t = u_xx + sin^2 x" + rest, "1:14", "brackets"},
		{"u_t = u_xx + sin 2 (x)" + rest, "1:14", "brackets"},
		{"u_t = u_xx + re (1 - u)\nre = 9" + rest, "1:14", "re*(...) for a product"},
		{"u_t = ϵ u_xx\nε = 1" + rest, "1:7", "another character"},
		{"u_t = u_xx + int(u, 0, x)" + rest, "1:14", "v_x = u"},
		{"u_t = k u_xx\nk = 1 for x < 0.5" + rest, "2:1", "with step"},
		{"u_t = k u_xx\nk = 1 for x < 0.5\nk = 2 for x > 0.5" + rest, "3:1", "with step"},
		{"u_t = u_xx\nu(x) = sin(x)\n" + domain + ends, "2:1", "u(x, 0) = ..."},
		{"u_t = u_xx\nu(x, 1) = 0\n" + domain + ends, "2:6", "time that is left"},
		{"u_t = u_xx\n" + domain + start + "u(0, t) = 0\nu_x(1, t) = -u^4", "6:1", "as in u(1, t)"},
		{"u_t = u_xx - v\nv_t = u\nv(x, 0) = v_x(0, t) = 0" + rest, "3:11", "no equation differentiates v by x"},
		{"θ_t = θ_xx + θx\nθ(x, 0) = 1\nperiodic\n" + domain, "1:14", "θ_x for a derivative"},
		{"u_t = u_xx + sin x" + rest, "1:14", "brackets"},
		{"u_t = u_xx + (1 - u" + rest, "1:14", "never closed"},
		{"u_t = u_xx +" + rest, "1:13", "ends in the middle"},
		{"u_t = u_xx @ 2" + rest, "1:12", "character"},
		{"u_t = u_xx + 1/a\na = 0" + rest, "1:15", "finite"},
		{"u_t = u_xx + a\na = b\nb = a" + rest, "3:5", "itself"},
		{"a = 1\na = 2\n" + heat, "2:1", "line 1"},
		{"u_t = u_xx + u(x, t - 1)" + rest, "1:19", "only at the time t"},
		{"u_t = u_xx + u(1 - x, t)" + rest, "1:16", "place"},
		{"u_t = -u_xx" + rest, "1:1", "backward"},
		{"u_t + u_xx = 0" + rest, "1:1", "backward"},
		{"u_t = (x - 0.5) u_xx" + rest, "1:1", "backward"},
		{"u_t = u_xxxx\nperiodic\n" + domain + start, "1:1", "backward"},
		{"u_tt = -u_xx\nu_t(x, 0) = 0" + rest, "1:1", "backward"},
		{"u_t = u_xx + 2 v_xx\nv_t = v_xx + 2 u_xx\nperiodic\nv(x, 0) = 0\n" + domain + start, "", "backward"},
		{"u_t^2 = u_xx" + rest, "1:1", "linear"},
		{"u_xt = sin(u)" + rest, "1:1", "mixed"},
		{"u_t = (step(x - 0.5) u)_xx" + rest, "1:7", "jump"},
		{"u_t = u_xx\nu_t = u" + rest, "2:1", "more equations"},
		{"u_t = u_xx\n0 < t < 1\n" + start + ends, "5:1", "interval"},
		{"u_t = u_xx\n0 < x < 1\n" + start + ends, "5:1", "range of t"},
		{"u_t = u_xx\n1 < x < 0\nt > 0\n" + start + ends, "2:9", "empty"},
		{"u_t = u_xx\n" + domain + ends, "1:1", "u(x, 0) ="},
		{"u_tt = u_xx" + rest, "1:1", "u_t(x, 0) ="},
		{heat + "u_t(x, 0) = 0", "7:1", "too many"},
		{heat + "m = int(u)\nm(0) = 1", "8:1", "a formula needs none"},
		{heat + start, "7:1", "line 4"},
		{"u_t = u_xx\nu(x, 2) = 0\n" + domain + ends, "2:6", "first time"},
		{"u_t = u_xx\nu(x, 0) = log(x - 0.5)\n" + domain + ends, "2:1", "finite"},
		{"u_t = u_xx\nu(x, 0) = 1 for x < 0.5\n" + domain + ends, "2:1", "left out"},
		{"u_t = u_xx\n" + domain + start + "u(0, t) = 0", "2:9", "missing at x = 1"},
		{"u_t = u_xx\n" + domain + start + "u(0) = 0\nu(1) = 0", "5:1", "u(0, t)"},
		{"u_t = u_xx\n" + domain + start + "u = 0", "5:1", "where it holds"},
		{"u_t = u_xx\n" + domain + start + "u(0, t) = 0\nu(2, t) = 0", "6:1", "not an end"},
		{heat + "u_x(1, t) = 0", "7:1", "too many"},
		{heat + "u(1, t) = 1", "7:1", "too many"},
		{heat + "periodic", "5:1", "ring"},
		{"u_t = ((1 + x) u_x)_x\n" + domain + start + "u(0, t) = u(1, t)\nu_x(0, t) = u_x(1, t)", "5:1", "periodic"},
		{"u_t = u_xx\n" + domain + start + "u(0, t) = u(1, t)\nu_x(0, t) = -u_x(1, t)", "5:1", "join the two ends"},
		{"u_t = -u_xxxx\n" + domain + start + "u(0, t) = u(1, t)\nu_x(0, t) = u_x(1, t)", "", "condition"},
		{"u_t = lap(u)" + rest + "sphere", "5:1", "centre"},
		{heat + "sphere", "1:1", "write lap(u)"},
		{"u_t + u_x = 0" + rest, "6:1", "too many"},
		{"u_t + u_x = 0\n" + domain + start + "u(1, t) = 0", "2:1", "missing at x = 0"},
		{"u_t + u_xxx = 0" + rest, "2:9", "missing at x = 1"},
		{"u_t + u_xxx = 0" + rest + "u_x(0, t) = u_x(1, t) = 0", "7:1", "too many"},
		{"u_t = -u_xxxx" + rest, "2:1", "missing"},
		{"u_t = u_xx + v\nv_t = v_xx\nv(x, 0) = v(0, t) = 0" + rest, "4:9", "on v is missing"},
		{"u_t = u_xx + v\nv_t = u + 1\nv(x, 0) = v(0, t) = 0" + rest, "3:11", "too many"},
		{"u_t = (u_x - u v_x)_x\n0 = v_xx + u\nperiodic\n" + domain + start, "2:1", "any constant could be added to v"},
		{free + "s(0) = 1", "2:9", "nothing determines s"},
		{free + "s' = -u_x(s, t)", "", "s(0) ="},
		{free, "2:9", "s = 1"},
		{layers + "u_x(1, t) = v_x(1, t)", "1:24", "a condition on their values too"},
		{layers + "u(1, t) = v(1, t)", "1:24", "missing"},
		{`u_t = u_xx + table("a.csv", x)` + rest, "1:20", "table"},
		{"u_t = " + strings.Repeat("(", 201) + "u_xx" + strings.Repeat(")", 201) + rest, "1:207", "200 deep"},
		{"u_t = " + strings.Repeat("-", 100_000) + "u_xx" + rest, "", "200 deep"},
		{"u_t = u_xx + " + strings.Repeat("u^", 100_000) + "u" + rest, "", "200 deep"},
		{heat + strings.Repeat("#", 1<<20), "1:1", "1 MB"},
		{doubling("a%d = sin(a%d) + cos(a%[2]d)\n") + "a0 = u\nu_t = u_xx + a60" + rest, "", "too large"},
		{doubling("a%d(z) = a%d(z) + a%[2]d(z + 1)\n") + "a0(z) = z\nu_t = u_xx + a60(1)" + rest, "", "too large"},
	} {
		_, err := notation.Parse(c.text)
		var slip *notation.Error
		if !errors.As(err, &slip) || slip.Mend == "" || !strings.Contains(err.Error(), c.says) ||
			c.place != "" && c.place != fmt.Sprintf("%d:%d", slip.Line, slip.Column) {
			t.Errorf("%.150q\ngot %v\nwant %s and %q", c.text, err, c.place, c.says)
		}
	}
}

// doubling returns definitions, each twice the size of the one before.
func doubling(format string) (text string) {
	for i := range 60 {
		text += fmt.Sprintf(format, i+1, i)
	}
	return text
}

func TestEveryKnownProblemIsAccepted(t *testing.T) {
	for _, file := range knownProblems(t) {
		latex := parse(t, string(file.Data)).LaTeX()
		if strings.Count(latex, "{") != strings.Count(latex, "}") || strings.Count(latex, `\left`) != strings.Count(latex, `\right`) {
			t.Errorf("%s is typeset as\n%s", file.Name, latex)
		}
	}
}
