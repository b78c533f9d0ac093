package notation_test

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

// spellings returns lists of texts that mean the same, each led by the notation's own.
func spellings(t testing.TB) (groups [][]string) {
	data, err := os.ReadFile("testdata/spellings.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, paragraph := range strings.Split(strings.TrimSpace(strings.ReplaceAll(string(data), "\r", "")), "\n\n")[1:] {
		group := strings.Split(paragraph, "\n")
		for i := range group {
			group[i] = strings.ReplaceAll(group[i], "⏎", "\n")
		}
		groups = append(groups, group)
	}
	return groups
}

// completed adds to a text the usual statements that its group's first lacks.
func completed(text, first string) string {
	for _, usual := range [][2]string{{`u_t =`, "u_t = u_xx"}, {`< x <`, "0 < x < 1"}, {`< t|t >`, "0 < t < 1"}, {`u\(x, 0\)`, start}, {`\((1|s|inf), t\)`, ends}} {
		isStated := usual[0] == `u_t =` && strings.Contains(text, "u_t") // with its range
		if !isStated && !regexp.MustCompile(usual[0]).MatchString(first) {
			text += "\n" + usual[1]
		}
	}
	return text
}

// samples returns values that tell one problem from another.
func samples(m *notation.Model) (values []float64) {
	switch p := m.Problem().(type) {
	case mmpde.Scalar:
		values = []float64{p.X0, p.X1, p.T0, min(p.T1, 1e9)}
		for _, x := range []float64{0, 0.1, 0.3, 0.6, 0.8, 1} {
			values = append(values, p.Initial(x), rateOf(p, 0.1+x))
		}
		for _, end := range []mmpde.Boundary{p.Left, p.Right} {
			if end != nil {
				miss, weight := end(0.3, 0.7)
				if weight != 0 {
					miss /= weight
				}
				values = append(values, math.Abs(miss))
			}
		}
	case mmpde.System:
		_, solved, _ := strings.Cut(m.LaTeX(), "solved as")
		for _, c := range solved {
			values = append(values, float64(c))
		}
	}
	return values
}

func same(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-8 })
}

func TestSpellingsMeanTheSame(t *testing.T) {
	for _, group := range spellings(t) {
		want := samples(parse(t, completed(group[0], group[0])))
		for _, text := range group[1:] {
			m, err := notation.Parse(completed(text, group[0]))
			if err != nil {
				t.Errorf("%s\n%v", text, err)
			} else if got := samples(m); !same(got, want) || strings.Contains(m.LaTeX(), "?") {
				t.Errorf("%s\ngives %.4g\nwant  %.4g\n%s", text, got, want, m.LaTeX())
			}
		}
	}
}

func TestSpellingsThatAreRefused(t *testing.T) {
	for _, c := range []struct{ text, place, says string }{
		{"u' = u''", "1:1", "write u_x if you mean that, or else u_t"},
		{"u_t = u_xx + ∂u/∂x^2", "1:14", "write u_xx if you mean that, or else u_x^2"},
		{"u_t = u_xx + ∂_x u^2", "1:14", "write (u^2)_x if you mean that, or else (u_x)^2"},
		{"u_t = ∂/∂x (1 + u) ∂u/∂x", "1:7", "how far this derivative reaches"},
		{`u_t = \nabla^2 u^3`, "1:7", "write lap(u^3) if you mean that, or else (lap(u))^3"},
		{"u_t = u_xx + tan^-1(x)", "1:14", "atan(x) for the inverse"},
		{`u_t = u_xx + \sin^{-1}(x)`, "1:14", "1/sin(x)"},
		{`u_t = u_xx + \sin x u`, "1:14", "brackets"},
		{`u_t = u_xx + \sin \frac{\pi}{2} x u`, "1:14", "brackets"},
		{"u_t = u_xx + sin ½ x", "1:14", "brackets"},
		{"u_t = u_xx + x % 2", "1:16", "mod(a, b) for a remainder if you mean that, or else # for a comment"},
		{"u_t = u_xx + 5%", "1:15", "ambiguous"},
		{"u_t = u_xx + x // 2", "1:16", "floor(a/b)"},
		{"u_t = u_xx + 3! u", "1:15", "factorial"},
		{"u_t = u_xx + 1½", "1:15", "ambiguous"},
		{"u_t = u_xx + 2 (x < 0.5)", "1:16", "write for x < 0.5 if you mean that, or else *(x < 0.5)"},
		{"u_t = u_xx + gamma (1 - u)", "1:14", "gamma = 1"},
		{`u_t = u_xx + \gamma(1 - u)`, "1:14", "gamma = 1"},
		{"u_t = u_xx + Δx", "1:14", "Δx has no meaning"},
		{`u_t = u_xx + \int_0^x u dx`, "1:14", "limits"},
		{`u_t = \frac{\partial^2 u}{\partial x^2} + \frac{1}{\beta}`, "1:52", "beta = 1"},
		{`u_t = u_xx + \sum u`, "1:14", `\sum has no meaning`},
		{"u_t = u_xx + np.random(x)", "1:14", "random"},
		{"u_t = u_xx + ...\n  np.sin(y)", "2:10", "y = 1"},
		{"u_t = u_xx + besselj(x, 0)", "1:22", "order first"},
		{"u_t = u_xx + besselj(0.5, x)", "1:22", "whole"},
		{"u_t = u_xx + besselj(x)", "1:14", "takes 2"},
		{"u_t = u_xx + k\nk = {1, x < 0.3; 2, x > 0.6}", "1:1", "not a finite number"},
		{"u_t = ((1 if x < 0.5 else 2) u)_xx", "1:7", "jump"},
		{"D[u[x, t], t] == k D[u[x, t], {x, 2}] + Sin[Pi x]", "1:1", "write u_t = k u_xx + sin(pi x)"},
		{"NDSolve[{D[u[x,t],t] == D[u[x,t],x,x], u[x,0] == Exp[-x], Derivative[1,0][u][0,t] == 0}, u, {x,0,1}, {t,0,2}]", "1:1",
			"write u_t = u_xx; u(x, 0) = exp(-x); u_x(0, t) = 0; 0 < x < 1; 0 < t < 2"},
		{"sol = NDSolveValue[{D[u[t, x], t] == D[u[t, x], x, x], u[0, x] == x, u[t, 1] == 0}, u, {t, 0, 2}, {x, 0, 1}]", "1:7", "u_t = u_xx; u(x, 0) = x; u(1, t) = 0"},
		{"heat = D[u[x, t], t] == If[x < 0, 1, 2] D[u[x, t], x, x];", "1:8", "write u_t = "},
		{"sol := pdsolve(PDE, IBC, numeric);", "1:8", "Maple"},
		{"u_t = u_xx + " + strings.Repeat("(0 < ", 99) + "x" + strings.Repeat(" < 1)", 99), "1:516", "middle of a chain"},
		{"pde := diff(u(x,t),t) = diff(u(x,t),x$2);", "1:1", "write u_t = u_xx"},
		{"diff(u(x,t),t) = diff(u(x,t),x,x)", "1:1", "write u_t = u_xx"},
		{"pdsolve(diff(u(x,t),t) = diff(u(x,t),x,x), {D[1](u)(0,t) = 0}, numeric, time = t);", "1:1", "write u_t = u_xx; u_x(0, t) = 0"},
	} {
		_, err := notation.Parse(c.text + rest)
		var slip *notation.Error
		if !errors.As(err, &slip) || !strings.Contains(err.Error(), c.says) || c.place != fmt.Sprintf("%d:%d", slip.Line, slip.Column) {
			t.Errorf("%s\ngot %v\nwant %s and %q", c.text, err, c.place, c.says)
		}
	}
}

func TestSpellingsThatAreDoubted(t *testing.T) {
	for text, says := range map[string]string{
		"u_t = d*u_xx + 2.0d-1\nd = 0.5": "2.0d-1 is read as a product with your d",
		"2. u_t = u_xx":                  "2. is read as a factor",
		"u_t = u_xx    (2.1)":            "(2.1) is read as a factor",
		"u_t = u_xx + u.*sinc(x)":        "sin(x)/x",
	} {
		if got := fmt.Sprint(parse(t, text+rest).Warnings()); !strings.Contains(got, says) {
			t.Errorf("%s\ngives %s, want %q", text, got, says)
		}
	}
}

// A random formula must mean the same in every dialect.
func TestDialectsAgree(t *testing.T) {
	dialects := [][]string{ // the leaves, then the forms of one part, then those of two
		{"x", "u", "u_x", "(a)", "(%s)_x", "sin(%s)", "(%s)^2", "abs(%s + 9)", "(%s + %s)", "(%s) (%s)", "((%s)/(2 + tanh(%s)))"},
		{"x", "u", "∂u/∂x", "(a)", "(∂/∂x(%s))", "sin(%s)", "(%s)²", "(|%s + 9|)", "[%s + %s]", "(%s)·(%s)", "((%s)÷(2 + tanh(%s)))"},
		{"x", "u", `\frac{du}{dx}`, "a", `\frac{\partial (%s)}{\partial x}`, `\sin\left(%s\right)`, "{(%s)}^{2}", `\left(\lvert %s + 9\rvert\right)`, `\bigl(%s + %s\bigr)`, `(%s)\,(%s)`, `\frac{%s}{2 + \tanh{%s}}`},
		{"x", "u", "diff(u, x)", "(a)", "diff(%s, x, 1)", "sin(%s)", "(%s).^2", "abs(%s + 9)", "(%s + ...\n%s)", "(%s).*(%s)", "((%s)./(2 + tanh(%s)))"},
		{"x", "u", "u.diff(x)", "(a)", "(%s).diff(x)", "np.sin(%s)", "pow(%s, 2)", "np.fabs(%s + 9)", "(%s + %s if 1 > 0 else 0)", "(%s)*(%s)", "((%s)/(2 + math.tanh(%s)))"},
	}
	var formula func(random *rand.Rand, words []string, depth int) string
	formula = func(random *rand.Rand, words []string, depth int) string {
		if depth == 0 {
			return words[random.IntN(4)]
		}
		form := words[4+random.IntN(7)]
		parts := []any{formula(random, words, depth-1), formula(random, words, depth-1)}
		return fmt.Sprintf(form, parts[:strings.Count(form, "%s")]...)
	}
	compared := 0
	for seed := range uint64(150) {
		var want []float64
		for _, words := range dialects {
			text := "u_t = 1e3 u_xx + " + formula(rand.New(rand.NewPCG(seed, 5)), words, 1+int(seed%3)) + "\na = 0.7" + rest
			m, err := notation.Parse(text)
			if err != nil && want == nil || err != nil && strings.Contains(err.Error(), "jump") {
				break
			}
			if err != nil || want != nil && !same(samples(m), want) {
				t.Fatalf("%s\ndiffers from the notation's: %v", text, err)
			}
			want = samples(m)
			compared++
		}
	}
	if compared < 500 {
		t.Errorf("only %d texts were compared", compared)
	}
}

func TestDamagedSpellings(t *testing.T) {
	random, groups := rand.New(rand.NewPCG(5, 6)), spellings(t)
	pick := func() ([]rune, string) {
		group := groups[random.IntN(len(groups))]
		return []rune(group[random.IntN(len(group))]), group[0]
	}
	for range 2000 {
		text, first := pick()
		for range 1 + random.IntN(3) {
			other, _ := pick()
			at, from := random.IntN(len(text)+1), random.IntN(len(other))
			text = slices.Concat(text[:at], other[from:min(from+random.IntN(9), len(other))], text[min(at+random.IntN(6), len(text)):])
		}
		checkAnyText(t, completed(string(text), first))
	}
}

func BenchmarkMegabyte(b *testing.B) {
	for name, piece := range map[string]string{
		"numbers": "1+", "names": "u+", "calls": "sin(u)+", "latex": `\frac{\partial u}{\partial x}+`, "lines": "a=1\n", "comments": "% a\n", "spaces": " ",
		"remark": "% sec ", "brackets": "(u)", "greek": "εu ",
	} {
		for size, count := range map[string]int{"whole": (1<<20 - 200) / len(piece), "respelt": 19_000 / len(piece)} {
			text := "u_t = u_xx + " + strings.Repeat(piece, count) + "0" + rest
			b.Run(name+"/"+size, func(b *testing.B) {
				for b.Loop() {
					_, _ = notation.Parse(text)
				}
			})
		}
	}
}

func TestPrimesWithNoTime(t *testing.T) {
	want := samples(parse(t, "-(k u_x)_x = u_xx + 1; u(0) = 0; u_x(1) = 2; k = 1 + x; 0 < x < 1"))
	for _, text := range []string{
		"-(k u')' = u''(x) + 1; u(0) = 0; u'(1) = 2",
		"Δu = -1 - (k u_x)_x; u(0) = 0; u_x(1) = 2",
		"-d/dx(k du/dx) = d2u/dx2 + 1; u = 0 at x = 0; u' = 2 at x = 1",
		`-\nabla \cdot (k \nabla u) = \Delta u + 1; u(0) = 0; \frac{du}{dx}(1) = 2`,
	} {
		if got := samples(parse(t, text+"; k = 1 + x; x in [0, 1]")); !same(got, want) {
			t.Errorf("%s gives %v, want %v", text, got, want)
		}
	}
}

func TestFormulasKnowTheProblemsNames(t *testing.T) {
	m := parse(t, "u_t = gamma u_xx\ngamma = 2"+rest)
	frame := mmpde.Frame{X: []float64{0, 1}, U: [][]float64{{0, 0}}}
	for text, want := range map[string]float64{"gamma(1 + 3)": 8, "math.gamma(1 + 3)": 6, "besselj(0, 0)": 1} {
		q, _, err := m.Formula(text)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := q.At(frame, 0); got != want {
			t.Errorf("%s is %g, %v", text, got, err)
		}
	}
}

func TestRingWrittenOut(t *testing.T) {
	for equation, joins := range map[string]string{
		"u_t = ((2 + sin(2 pi x)) u_x)_x + x": "u(0, t) = u(1, t); 2 u_x(1, t) - 2 u_x(0, t) = 0",
		"u_t + u u_x + u_xxx = 0":             "u(0, t) = u(1, t); u_x(0, t) = u_x(1, t); u_xx(0, t) = u_xx(1, t)",
	} {
		text := equation + "\n" + domain + start
		if got, want := samples(parse(t, text+joins)), samples(parse(t, text+"periodic")); !same(got, want) {
			t.Errorf("%s gives %v, want %v", joins, got, want)
		}
	}
}

// Each text of the released examples and manual is followed by how that release understood it.
func TestReleasedTextsKeepTheirMeaning(t *testing.T) {
	archive := readArchive(t, "released")
	files := fstest.MapFS{"a.csv": {Data: []byte("t,inner\n0,1\n24,2\n")}}
	for _, file := range archive.Files {
		text, want, _ := strings.Cut(string(file.Data), `\begin{aligned}`)
		m, err := notation.Read(strings.NewReader(text), func(string) (fs.File, error) { return files.Open("a.csv") })
		if err != nil {
			t.Errorf("%s: %v", file.Name, err)
		} else if got := m.LaTeX(); got != `\begin{aligned}`+strings.TrimSuffix(want, "\n") || m.Warnings() != nil {
			t.Errorf("%s is now\n%s\n%v", file.Name, got, m.Warnings())
		}
	}
}
