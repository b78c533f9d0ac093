package notation_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

// A formula is a text, with what it means for the profile below.
type formula struct {
	text  string
	value func(x float64) float64
}

func derivative(f func(float64) float64) func(float64) float64 {
	const h = 2e-3
	return func(x float64) float64 { return (8*(f(x+h)-f(x-h)) - f(x+2*h) + f(x-2*h)) / (12 * h) }
}

// profile returns a derivative of u = 2 + sin x.
func profile(order int) func(float64) float64 {
	return func(x float64) float64 { return math.Sin(x+float64(order)*math.Pi/2) + float64(2*max(1-order, 0)) }
}

// randomFormula returns one that has derivatives of u up to the given order.
func randomFormula(random *rand.Rand, depth, order int) formula {
	if depth == 0 {
		n := random.IntN(order + 1)
		return []formula{
			{"x", func(x float64) float64 { return x }}, {"a", func(float64) float64 { return 0.7 }}, {"3", func(float64) float64 { return 3 }},
			{"u", profile(0)}, {strings.TrimSuffix("u_"+strings.Repeat("x", n), "_"), profile(n)},
		}[min(random.IntN(6), 4)]
	}
	if order > 0 && random.IntN(4) == 0 {
		f := randomFormula(random, depth-1, order-1)
		return formula{"(" + f.text + ")_x", derivative(f.value)}
	}
	f, g := randomFormula(random, depth-1, order), randomFormula(random, random.IntN(depth), order)
	forms := []struct {
		format string
		value  func(a, b float64) float64
	}{
		{"(%s + %s)", func(a, b float64) float64 { return a + b }},
		{"(%s - %s)", func(a, b float64) float64 { return a - b }},
		{"(%s) (%s)", func(a, b float64) float64 { return a * b }},
		{"-%s*%s", func(a, b float64) float64 { return -a * b }},
		{"(%s/(1 + (%s)^2))", func(a, b float64) float64 { return a / (1 + b*b) }},
		{"%s*sin(%s)", func(a, b float64) float64 { return a * math.Sin(b) }},
		{"%s*(2 + tanh(%s))^1.5", func(a, b float64) float64 { return a * math.Pow(2+math.Tanh(b), 1.5) }},
	}
	form := forms[random.IntN(len(forms))]
	return formula{fmt.Sprintf(form.format, f.text, g.text), func(x float64) float64 { return form.value(f.value(x), g.value(x)) }}
}

// rateOf returns u_t for the profile, from the flux form of a problem.
func rateOf(problem mmpde.Problem, x float64) float64 {
	var m float64
	var capacity, flux, source func(x float64) float64
	switch p := problem.(type) {
	case mmpde.Scalar:
		of := func(term func(x, t, u, ux float64) float64, standard func(float64) float64) func(float64) float64 {
			if term == nil {
				return standard
			}
			return func(x float64) float64 { return term(x, 0, profile(0)(x), profile(1)(x)) }
		}
		m, capacity, flux, source = float64(p.Geometry), of(p.Capacity, nil), of(p.Flux, profile(1)), of(p.Source, nil)
	case mmpde.System:
		m = float64(p.Geometry)
		w := func(x float64) float64 { return profile(2)(x) + m/x*profile(1)(x) }
		of := func(term func(out []float64, x, t float64, u, ux []float64)) func(float64) float64 {
			if term == nil {
				return nil
			}
			return func(x float64) float64 {
				out := make([]float64, 2)
				term(out, x, 0, []float64{profile(0)(x), w(x)}, []float64{profile(1)(x), derivative(w)(x)})
				return out[0]
			}
		}
		capacity, flux, source = of(p.Capacity), of(p.Flux), of(p.Source)
	}
	rate := derivative(flux)(x) + m/x*flux(x)
	if source != nil {
		rate += source(x)
	}
	if capacity != nil {
		rate /= capacity(x)
	}
	return rate
}

// The flux form of a random equation must give the u_t that its text does.
func TestFluxFormMeansTheSame(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const trials = 1500
	checked := 0
	for trial := range trials {
		f := randomFormula(random, 1+trial%3, 1+random.IntN(3))
		text := "u_t = " + f.text + "\n1 < x < 2\nt > 0\nu(x, 0) = 2 + sin(x)\na = 0.7\n" +
			[]string{"periodic", "sphere\nu(1, t) = u(2, t) = 0"}[trial%2]
		m, err := notation.Parse(text)
		if err != nil {
			if message := err.Error(); !strings.Contains(message, "ill-posed") && !strings.Contains(message, "condition") {
				t.Errorf("%v\n%s", err, text)
			}
			continue
		}
		checked++
		const x = 1.37
		if got, want := rateOf(m.Problem(), x), f.value(x); !(math.Abs(got-want) < 1e-5*max(1, math.Abs(want))) {
			t.Errorf("u_t is %g, want %g\n%s\n%s", got, want, text, m.LaTeX())
		}
	}
	if checked < trials/3 {
		t.Errorf("only %d of %d equations were accepted", checked, trials)
	}
}

// checkAnyText requires a problem, or a slip that lies within the text.
func checkAnyText(t *testing.T, text string) {
	m, err := notation.Parse(text)
	var slip *notation.Error
	switch {
	case err == nil && (m.Problem() == nil || m.LaTeX() == ""):
		t.Errorf("no problem and no error from\n%s", text)
	case err != nil && (!errors.As(err, &slip) || slip.Line < 1 || slip.Column < 1 || slip.Line > len(text)+1 || slip.Mend == ""):
		t.Errorf("%v\n%s", err, text)
	}
}

func TestDamagedProblems(t *testing.T) {
	random, files := rand.New(rand.NewPCG(3, 4)), knownProblems(t)
	pieces := strings.Fields("_x _t _xx ' ( ) , = < - ^ | 0 1 u v s x t i int( lap( (0,t) (x,0) (s,t) periodic sphere complex for \n")
	for range 4000 {
		text := string(files[random.IntN(len(files))].Data)
		for range 1 + random.IntN(2) {
			lines := strings.SplitAfter(text, "\n")
			line, at := lines[random.IntN(len(lines))], random.IntN(len(text)+1)
			switch random.IntN(4) {
			case 0:
				text = strings.Replace(text, line, "", 1)
			case 1:
				other := strings.SplitAfter(string(files[random.IntN(len(files))].Data), "\n")
				text += other[random.IntN(len(other))]
			default:
				text = text[:at] + pieces[random.IntN(len(pieces))] + text[min(at+random.IntN(2), len(text)):]
			}
		}
		checkAnyText(t, text)
	}
}

func FuzzParse(f *testing.F) {
	for _, file := range knownProblems(f) {
		f.Add(string(file.Data))
	}
	f.Fuzz(checkAnyText)
}

func FuzzReadTable(f *testing.F) {
	f.Add("title\nx;u\n0;1,5\n1;2\n", "")
	f.Add(",x,u\n0,0,\"1.5\"\n1,1,2\n", "u")
	f.Fuzz(func(t *testing.T, text, column string) {
		if x, u, err := notation.ReadTable(strings.NewReader(text), column); err == nil {
			if _, err := mmpde.Table(x, u); err != nil {
				t.Error(err)
			}
		}
	})
}
