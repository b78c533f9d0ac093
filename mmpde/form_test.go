package mmpde_test

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

func steady(mmpde.State) float64 { return 0 }

func equalFluxes(r []float64, _ float64, at mmpde.Side) { r[0], r[1] = at.F[0]-at.F[1], at.U[0] }

func pair() mmpde.System {
	return mmpde.System{Names: []string{"u", "v"}, X1: 1, T1: 1, Initial: func(u []float64, x float64) { u[0] = x * (1 - x) }}
}

func TestRefusalsOfTheWiderForm(t *testing.T) {
	t.Parallel()
	type spoiler = func(*mmpde.System, *mmpde.Settings)
	with := func(variables ...mmpde.Variable) spoiler {
		return func(p *mmpde.System, _ *mmpde.Settings) { p.Variables = variables }
	}
	law := func(right func(t float64) float64) spoiler {
		return func(p *mmpde.System, _ *mmpde.Settings) {
			p.Ends = func(t float64) (float64, float64) { return 0, right(t) }
		}
	}
	ring := func(spoil spoiler) spoiler {
		return func(p *mmpde.System, s *mmpde.Settings) { p.Periodic = true; spoil(p, s) }
	}
	both := mmpde.PerComponent(closed, closed)
	front := mmpde.Variable{Name: "s", Rate: steady, Locates: mmpde.RightEnd}
	matrix := func(a [][]float64, _, _ float64, _, _ []float64) { a[0][0], a[1][1] = 1, 1 }
	for words, spoil := range map[string]spoiler{
		"Left ring conditions":  ring(func(p *mmpde.System, _ *mmpde.Settings) { p.Left = both }),
		"Right ring conditions": ring(func(p *mmpde.System, _ *mmpde.Settings) { p.RightCoupled = equalFluxes }),
		"Geometry Periodic":     ring(func(p *mmpde.System, _ *mmpde.Settings) { p.Geometry = mmpde.Sphere }),
		"Ends ring":             ring(law(constant(1))),
		"locates end ring":      ring(with(front)),

		"Variables Name":         with(mmpde.Variable{Rate: steady}),
		`name "v" component`:     with(mmpde.Variable{Name: "v", Rate: steady}),
		`name "s" another`:       with(front, front),
		`"a" no equation`:        with(mmpde.Variable{Name: "a"}),
		`"a" several equations`:  with(mmpde.Variable{Name: "a", Rate: steady, Residual: steady}),
		`"a" finite Initial`:     with(mmpde.Variable{Name: "a", Rate: steady, Initial: nan}),
		`"a" must locate`:        with(mmpde.Variable{Name: "a", Rate: steady, Locates: 7}),
		`"a" same end s`:         with(front, mmpde.Variable{Name: "a", Rate: steady, Locates: mmpde.RightEnd}),
		`"a" Condition`:          with(mmpde.Variable{Name: "a", Rate: steady, Condition: both}),
		`"a" Interface [0, 1] 2`: with(mmpde.Variable{Name: "a", Rate: steady, Locates: mmpde.Interface, Initial: 2}),
		"X1 cross":               func(p *mmpde.System, _ *mmpde.Settings) { p.X1, p.Variables = -1, []mmpde.Variable{front} },

		"Ends cross T0":    law(constant(-1)),
		"Ends cross T1":    law(func(t float64) float64 { return 0.5 - t }),
		"Ends finite NaN":  law(func(t float64) float64 { return math.Sqrt(0.5 - t) }),
		"Ends never part":  law(constant(0)),
		"LeftCoupled Left": func(p *mmpde.System, _ *mmpde.Settings) { p.Left, p.LeftCoupled = both, equalFluxes },
		"LeftCoupled centre": func(p *mmpde.System, _ *mmpde.Settings) {
			p.Geometry, p.LeftCoupled = mmpde.Sphere, equalFluxes
		},
		"RightCoupled r[1]": func(p *mmpde.System, _ *mmpde.Settings) {
			p.RightCoupled = func(r []float64, _ float64, at mmpde.Side) { r[0] = at.F[0] }
		},
		"CapacityMatrix replaces": func(p *mmpde.System, _ *mmpde.Settings) {
			p.CapacityMatrix, p.Capacity = matrix, func(_ []float64, _, _ float64, _, _ []float64) {}
		},

		// These are sound problems, with default conditions that must bear the variables.
		"Variables paper's":      with(front),
		"CapacityMatrix paper's": func(p *mmpde.System, _ *mmpde.Settings) { p.CapacityMatrix = matrix },
		"Mixed paper's":          func(p *mmpde.System, _ *mmpde.Settings) { p.Mixed = matrix },
		"LeftCoupled paper's":    func(p *mmpde.System, _ *mmpde.Settings) { p.LeftCoupled = equalFluxes },
		"RightCoupled paper's":   func(p *mmpde.System, _ *mmpde.Settings) { p.RightCoupled = equalFluxes },
		"shrinks paper's":        law(func(t float64) float64 { return 1 - t }),
		"zero length paper's":    law(math.Sqrt),
		"Variables beyond": func(p *mmpde.System, _ *mmpde.Settings) {
			p.Left, p.Variables = both, []mmpde.Variable{{Name: "a", Rate: steady}}
			p.Flux = func(f []float64, _, _ float64, u, ux []float64) { f[0], f[1] = ux[0]+u[2], ux[1]+ux[2] }
		},

		"MaxStep above":    func(_ *mmpde.System, s *mmpde.Settings) { s.MaxStep = -1 },
		"MaxStep MaxSteps": func(_ *mmpde.System, s *mmpde.Settings) { s.MaxStep = 1e-9 },
		"Breaks finite":    func(p *mmpde.System, _ *mmpde.Settings) { p.Breaks = []float64{nan} },
		"Places finite":    func(p *mmpde.System, _ *mmpde.Settings) { p.Places = []float64{inf} },
		"From empty":       func(_ *mmpde.System, s *mmpde.Settings) { s.From = &mmpde.Frame{} },
	} {
		t.Run(words, func(t *testing.T) {
			p, s := pair(), &mmpde.Settings{N: 20}
			spoil(&p, s)
			sol, err := mmpde.Solve(t.Context(), p, s)
			if refusal := (*mmpde.InputError)(nil); sol != nil || !errors.As(err, &refusal) {
				t.Fatalf("got %v, want a refusal", err)
			}
			wantWords(t, err, words)
		})
	}
}

func TestContinuingFromAFrame(t *testing.T) {
	t.Parallel()
	whole, first := decayingSine(), decayingSine()
	first.T1 = 0.04
	from := solveCleanly(t, first, &mmpde.Settings{N: 80, Order: 4}).Last()
	rest := solveCleanly(t, mmpde.Scalar{X1: 1, T1: whole.T1}, &mmpde.Settings{N: 60, Order: 4, From: &from})
	near(t, "the first time", rest.Frames[0].T, first.T1, 0)
	atMost(t, "the error", maxError(t, whole, rest.Last()), 1e-5)

	// With the ends closed, the heat that was left stays.
	shut := solveCleanly(t, mmpde.Scalar{X1: 1, T1: 2, Left: closed, Right: closed}, &mmpde.Settings{From: &from})
	nearRelative(t, "the final level", shut.Last().Max, 2/math.Pi*from.Max, 1e-3)

	for words, p := range map[string]mmpde.Problem{
		"From 1 components 2": pair(),
		"From no time":        mmpde.Scalar{X1: 1, T1: 0.01},
		"From covers [0, 2]":  mmpde.Scalar{X1: 2, T1: 1},
	} {
		_, err := mmpde.Solve(t.Context(), p, &mmpde.Settings{From: &from})
		wantWords(t, err, words)
	}
}

func TestFluxAndIntegral(t *testing.T) {
	t.Parallel()
	p := decayingSine()
	p.Capacity, p.Flux = func(_, _, _, _ float64) float64 { return 3 }, diffusivity(3)
	f, height := solveCleanly(t, p, &mmpde.Settings{N: 60, Order: 6, RelTol: 1e-10, Equation: mmpde.FixedMesh}).Last(), p.Exact(0.5, p.T1)
	for _, x := range []float64{0, 0.3, 1} {
		flux, err := f.Flux(0, x)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "the flux", flux, 3*math.Pi*height*math.Cos(math.Pi*x), 1e-6)
	}
	energy, err := f.Integral(func(x float64, u, ux []float64) float64 { return x*u[0] + ux[0]*ux[0] })
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the integral", energy, height/math.Pi+math.Pi*math.Pi*height*height/2, 1e-8)

	_, err = f.Flux(0, 2)
	wantWords(t, err, "x [0, 1]")
	_, err = f.Integral(func(float64, []float64, []float64) float64 { return nan })
	wantWords(t, err, "integrand NaN")
	_, err = mmpde.Frame{X: f.X, Offset: f.Offset, U: f.U, Monitor: f.Monitor}.Flux(0, 0.5)
	wantWords(t, err, "frame run")
}

func TestVariablesFollowTheReleasedColumns(t *testing.T) {
	t.Parallel()
	x := []float64{0, 1}
	sol := &mmpde.Solution{Names: []string{"u"}, Variables: []string{"s", "=1+1"}, Frames: []mmpde.Frame{
		{TimeLeft: inf, X: x, Offset: x, Monitor: x, U: [][]float64{x}, Values: []float64{0.5, -2}},
	}}
	var out bytes.Buffer
	if err := sol.WriteCSV(&out); err != nil {
		t.Fatal(err)
	}
	if want := "t,x,u,frame,time_left,origin,offset,s,'=1+1\n0,0,0,0,,0,0,0.5,-2\n0,1,1,0,,0,1,0.5,-2\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}

// The settings that a solution reports give that very solution again.
func TestSolutionExplainsItsSettings(t *testing.T) {
	t.Parallel()
	porous, layered := decayingSine(), decayingSine()
	porous.Flux = func(_, _, u, ux float64) float64 { return u * ux }
	layered.Flux = func(x, _, _, ux float64) float64 { return (1 + math.Floor(x+0.7)) * ux }
	type choice struct {
		problem mmpde.Problem
		want    string
	}
	each(t, map[string]choice{
		"heat":    {decayingSine(), ""},
		"blow-up": {problems.PowerBlowup(2, 20), "Monitor"},
		"porous":  {porous, "Monitor Background Upwind"},
		"layered": {layered, "Interfaces"},
	}, func(t *testing.T, c choice) {
		sol := solve(t, c.problem, &mmpde.Settings{N: 60, RelTol: 1e-4})
		var chosen []string
		for _, choice := range sol.Choices {
			chosen = append(chosen, choice.Setting)
		}
		if got := strings.Join(chosen, " "); got != c.want {
			t.Errorf("chose %v, want %s", sol.Choices, c.want)
		}
		settings := sol.Settings()
		if settings.N != 60 || settings.Equation != mmpde.MMPDE6 || settings.Monitor == nil {
			t.Errorf("the settings are %+v", settings)
		}
		if again := solve(t, c.problem, &settings); !reflect.DeepEqual(again.Last().U, sol.Last().U) {
			t.Error("the reported settings give another solution")
		}
	})
}

func TestOverflowIsNamed(t *testing.T) {
	t.Parallel()
	each(t, map[string]*mmpde.Settings{
		"default":    {N: 20, RelTol: 1e-3},
		"fixed mesh": {N: 20, RelTol: 1e-3, Equation: mmpde.FixedMesh},
		"arclength":  {N: 20, RelTol: 1e-3, Monitor: mmpde.Arclength()},
		"order 4":    {N: 20, RelTol: 1e-3, Order: 4},
	}, func(t *testing.T, s *mmpde.Settings) {
		p := decayingSine()
		p.T1, p.Source = 1, func(_, _, u, _ float64) float64 { return 1000 * u }
		sol, err := mmpde.Solve(t.Context(), p, s)
		wantStatus(t, sol, mmpde.Failed)
		wantWords(t, err, "overflows")
		if strings.Contains(err.Error(), "Jacobian") {
			t.Errorf("%v blames the Jacobian", err)
		}
	})
}
