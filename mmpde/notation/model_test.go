package notation_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-12*max(1, math.Abs(b)) }

func TestSpellings(t *testing.T) {
	const x, time, u, ux = 0.3, 0.7, 1.9, -0.6
	for source, want := range map[string]float64{
		"u**2 × 3": 3 * u * u, "3u²": 3 * u * u, "−u⁻¹": -1 / u, "-u^2": -u * u, "2^3^2": 512, "2^-1": 0.5,
		"πx": math.Pi * x, "2πx": 2 * math.Pi * x, "εu": 0.25 * u, "1e−3\u00a0u": 1e-3 * u, "2×10⁻³": 2e-3,
		"u(1 - u)^2": u * (1 - u) * (1 - u), "u^ε(1 - u)": math.Pow(u, 0.25) * (1 - u), "x(1 - x)": x * (1 - x),
		"1/2*x": x / 2, "t/x/u": time / x / u, "|u_{x}| |-u|": -ux * u, "e^{-t}": math.Exp(-time), "√u": math.Sqrt(u),
		"f(u, 2)": 2 * u, "k_x u": 7 * u, "g(x - t)": math.Sin(x - time), "g_x": math.Cos(x), "uₓ²": ux * ux,
		"step(x - 0.3)": 1, "step(-u)": 0, "mod(-t, 0.5)": 0.3, "min(u, x, t)": x, "max(u,1)": u, "int(x^2)": 1.0 / 3,
		"sech(u) + erfc(x)": 1/math.Cosh(u) + math.Erfc(x), "(x - 1)^3": -0.343, "[u + {1}] 2": 2 * (u + 1), "(1 - u)^1.5": 0,
		"2𝜋𝑥 𝑢²": 2 * math.Pi * x * u * u,
	} {
		text := "u_t = u_xx + " + source + rest + "ε = 0.25\nf(a, b) = a b\nk_x = 7\ng(x) = sin(x)"
		if got := parse(t, text).Problem().(mmpde.Scalar).Source(x, time, u, ux); !near(got, want) {
			t.Errorf("%s is %g, want %g", source, got, want)
		}
	}
}

func TestEncodings(t *testing.T) {
	text := "# température\nu_t = µ\u00a0u_xx + 2×u²\nµ = 3" + rest
	want := parse(t, text).LaTeX()
	for name, e := range map[string]encoding.Encoding{
		"a byte-order mark": unicode.UTF8BOM, "Latin-1": charmap.ISO8859_1,
		"UTF-16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "unmarked UTF-16": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, lineEnd := range []string{"\r\n", "\r"} {
			data, _ := e.NewEncoder().Bytes([]byte(strings.ReplaceAll(text, "\n", lineEnd)))
			if m, err := notation.Read(bytes.NewReader(data), nil); err != nil || m.LaTeX() != want {
				t.Errorf("%s with %q is read differently: %v", name, lineEnd, err)
			}
		}
	}
}

func TestWhatIsConservedStaysInTheFlux(t *testing.T) {
	for _, terms := range []string{
		"u u_x", "u^5 u_x", "(1 + u)^2 u_x", "exp(2u) u_x", "x u_x + u", "u u_xx + u_x^2", "u_x^2 u_xx", "(u^3)_xx", "|u| u_x",
		"t (u/(1 + u^2))_x", "cos(x) u_x + sin(x) u_xx",
	} {
		if parse(t, "u_t = u_xx + "+terms+rest).Problem().(mmpde.Scalar).Source != nil {
			t.Errorf("%s leaves a source", terms)
		}
	}
	system := parse(t, "u_t = u_xx - u v_xx - u_x v_x\nv_t = v_xx + u v_x + v u_x\nperiodic\nv(x, 0) = 1\n"+domain+start)
	if system.Problem().(mmpde.System).Source != nil {
		t.Errorf("a source is left in\n%s", system.LaTeX())
	}
}

func TestSlopesBecomeFluxes(t *testing.T) {
	p := parse(t, "u_t = ((1 + u) u_x - u^2/2)_x\nu_x(0, t) = t\nu_x(1, t) = -u(1, t)^4\n"+domain+start).Problem().(mmpde.Scalar)
	const time, u = 0.4, 1.3
	for slope, end := range map[float64]mmpde.Boundary{time: p.Left, -math.Pow(u, 4): p.Right} {
		if p0, q := end(time, u); !near(-p0/q, p.Flux(0, time, u, slope)) {
			t.Errorf("the slope %g gives p = %g and q = %g", slope, p0, q)
		}
	}
}

func TestParameters(t *testing.T) {
	m := parse(t, "u_t = D u_xx + u^p\nD = 2 k\nk = 1/4\np = 2\nL = 2 pi"+rest)
	if got, want := m.Parameters(), []notation.Parameter{{"k", 0.25}, {"p", 2}, {"L", 2 * math.Pi}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	var group sync.WaitGroup
	for _, v := range []float64{1, 2.5, 3} {
		group.Add(1)
		go func() {
			defer group.Done()
			changed, err := m.WithAll([]notation.Parameter{{"k", v}, {"p", v}})
			if err != nil {
				t.Error(err)
				return
			}
			p, old := changed.Problem().(mmpde.Scalar), m.Problem().(mmpde.Scalar)
			if p.Flux(0, 0, 0, 1) != 2*v || !near(p.Source(0, 0, 3, 0), math.Pow(3, v)) || old.Flux(0, 0, 0, 1) != 0.5 {
				t.Errorf("%g did not reach the new model, or reached the old", v)
			}
		}()
	}
	group.Wait()
	for says, p := range map[string]notation.Parameter{"backward": {"D", -1}, "too many": {"k", 0}, "D, k, p, L": {"d", 1}, "finite": {"k", math.NaN()}} {
		if _, err := m.With(p.Name, p.Value); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%v gives %v, want %q", p, err, says)
		}
	}
}

func TestUnusedParametersAreNoted(t *testing.T) {
	warnings := parse(t, "u_t = D u_xx\nD = 2 k\nk = 1\neps = 1\n0 < x < L\nL = 1\nt > 0\n"+start+ends).Warnings()
	if len(warnings) != 1 || !strings.Contains(warnings[0].Error(), "line 4, column 1: eps is not used") {
		t.Errorf("got %v", warnings)
	}
}

func TestAddedUnknownsComeLast(t *testing.T) {
	m := parse(t, "u_tt = -u_xxxx + v int(u)\nv_t = w\nw' = u(0.5, t)\nm = int(v)\nperiodic\nu_t(x, 0) = v(x, 0) = w(0) = 0\n"+domain+start)
	want := []notation.Unknown{{"u", 0, false}, {"v", 1, false}, {"w", 0, true}, {"m", 2, true}}
	if names := m.Problem().(mmpde.System).Names; !slices.Equal(m.Unknowns(), want) || !slices.Equal(names, []string{"u", "v", "u_t", "u_xx"}) {
		t.Errorf("got %v and %v", m.Unknowns(), names)
	}
}

func TestSettingsPointAtThinFeatures(t *testing.T) {
	files := fstest.MapFS{"q.csv": {Data: []byte("0,0\n0.5,0\n0.50001,9\n0.50002,0\n1,0")}}
	for _, c := range []struct {
		source         string
		breaks, places []float64
	}{
		{"x^2 sin(x - 0.5) exp(-t) (1 - u)^2", nil, nil},
		{"step(0.01 - |2x - 1|) sech(1e6 (t - 0.25))", []float64{0.25}, []float64{0.5}},
		{"1/(1e-12 + (x - t - 0.5)^2) + step(x - 2)", nil, []float64{0.5}},
		{"step(1e-6 - mod(t, 0.5))", []float64{0.5, 1}, nil},
		{`table("q.csv", 2t)`, []float64{0.25, 0.250005}, nil},
	} {
		m, err := notation.Read(strings.NewReader("u_t = u_xx + "+c.source+rest), files.Open)
		if err != nil {
			t.Fatal(err)
		}
		s := m.Problem().(mmpde.Scalar)
		breaks := slices.DeleteFunc(s.Breaks, func(t float64) bool { return t > 1 })
		if !slices.Equal(breaks, c.breaks) || !slices.Equal(s.Places, c.places) {
			t.Errorf("%s: got the breaks %v and places %v", c.source, breaks, s.Places)
		}
	}
}
