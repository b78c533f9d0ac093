package mmpde_test

import (
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

var nan = math.NaN()

// wantRefusal checks that err is an InputError whose text has all the words.
func wantRefusal(t *testing.T, err error, words string) {
	t.Helper()
	if !errors.As(err, new(*mmpde.InputError)) {
		t.Errorf("got %v, want a refusal with %q", err, words)
		return
	}
	wantWords(t, err, words)
}

func wantWords(t *testing.T, err error, words string) {
	t.Helper()
	for _, word := range strings.Fields(words) {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got %v, want an error with %q", err, word)
		}
	}
}

func wantSolveRefused(t *testing.T, p mmpde.Problem, s *mmpde.Settings, words string) {
	t.Helper()
	sol, err := mmpde.Solve(t.Context(), p, s)
	wantRefusal(t, err, words)
	if sol != nil {
		t.Errorf("%q: a solution comes with the refusal", words)
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	t.Parallel()
	monitor := func(beyondHalf float64) mmpde.Monitor {
		return mmpde.MonitorFunc(func(x, _, _, _, _ float64) float64 {
			if x >= 0.5 {
				return beyondHalf
			}
			return 1
		})
	}
	for _, c := range []struct {
		words    string
		settings mmpde.Settings
	}{
		{"Settings.N 2", mmpde.Settings{N: 1}},
		{"Settings.N -5", mmpde.Settings{N: -5}},
		{"Settings.N 1000000", mmpde.Settings{N: 1e9}},
		{"Settings.N GB", mmpde.Settings{N: 1e6, Smoothing: &mmpde.Smoothing{IP: 64}}},
		{"Settings.N 8", mmpde.Settings{N: 7, Order: 6}},
		{"Settings.Order 6", mmpde.Settings{Order: 3}},
		{"Settings.Equation MMPDE6", mmpde.Settings{Equation: 3}},
		{"Settings.Equation", mmpde.Settings{Equation: 99}},
		{"Settings.Monitor above", mmpde.Settings{Monitor: mmpde.Power(1)}},
		{"Settings.Monitor", mmpde.Settings{Monitor: mmpde.Power(nan)}},
		{"Settings.Monitor nil", mmpde.Settings{Monitor: mmpde.MonitorFunc(nil)}},
		{"Settings.Monitor nil", mmpde.Settings{Monitor: mmpde.SystemMonitorFunc(nil)}},
		{"MonitorFunc -1 0.5", mmpde.Settings{Monitor: monitor(-1)}},
		{"MonitorFunc NaN 0.5", mmpde.Settings{Monitor: monitor(nan)}},
		{"MonitorFunc Inf 0.5", mmpde.Settings{Monitor: monitor(inf)}},
		{"Settings.Watch", mmpde.Settings{Watch: []int{1}}},
		{"Settings.Watch", mmpde.Settings{Watch: []int{-1}}},
		{"Settings.Background", mmpde.Settings{Background: -1}},
		{"Smoothing.IP 64", mmpde.Settings{Smoothing: &mmpde.Smoothing{IP: 65}}},
		{"Smoothing.IP", mmpde.Settings{Smoothing: &mmpde.Smoothing{IP: -1}}},
		{"Smoothing.Gamma", mmpde.Settings{Smoothing: &mmpde.Smoothing{Gamma: nan}}},
		{"Settings.Tau above 0", mmpde.Settings{Tau: mmpde.ConstantTau(0)}},
		{"Settings.Tau -1", mmpde.Settings{Tau: mmpde.ConstantTau(-1)}},
		{"Settings.Tau finite", mmpde.Settings{Tau: mmpde.ConstantTau(inf)}},
		{"Settings.Tau Min Max", mmpde.Settings{Tau: mmpde.BlowupTau{Min: 2, Max: 1}}},
		{"Settings.Tau Min Max 0.1", mmpde.Settings{Tau: mmpde.BlowupTau{Min: 2}}},
		{"Settings.Tau Min Max", mmpde.Settings{Tau: &mmpde.BlowupTau{Min: 2, Max: 1}}},
		{"Settings.Tau Scale", mmpde.Settings{Tau: mmpde.BlowupTau{Scale: -1}}},
		{"Settings.Tau Fraction", mmpde.Settings{Tau: mmpde.AutoTau{Fraction: -1}}},
		{"Settings.Tau Distance", mmpde.Settings{Tau: mmpde.VelocityTau{Distance: nan}}},
		{"Settings.Tau Max", mmpde.Settings{Tau: mmpde.HymanLarrouturouTau{Max: -1}}},
		{"Settings.Tau nil", mmpde.Settings{Tau: mmpde.TauFunc(nil)}},
		{"tau -2", mmpde.Settings{Tau: mmpde.TauFunc(func(mmpde.TauState) float64 { return -2 })}},
		{"Settings.RelTol 1e-14", mmpde.Settings{RelTol: 1e-16}},
		{"Settings.RelTol 0.1", mmpde.Settings{RelTol: 1}},
		{"Settings.RelTol", mmpde.Settings{RelTol: nan}},
		{"Settings.AbsTol", mmpde.Settings{AbsTol: -1}},
		{"Settings.MaxTimeOrder 5", mmpde.Settings{MaxTimeOrder: 6}},
		{"Settings.MaxSteps", mmpde.Settings{MaxSteps: -1}},
		{"Settings.Stop", mmpde.Settings{Stop: mmpde.MaxAbove(0)}},
		{"Settings.Stop 1e+300", mmpde.Settings{Stop: mmpde.MaxAbove(inf)}},
		{"Settings.Events Func", mmpde.Settings{Events: make([]mmpde.Event, 1)}},
		{"Settings.Events Direction", mmpde.Settings{Events: []mmpde.Event{{Func: func(mmpde.Frame) float64 { return 1 }, Direction: 2}}}},
		{"Settings.Times 0.1", mmpde.Settings{Times: []float64{0.2}}},
		{"Settings.Times NaN", mmpde.Settings{Times: []float64{nan}}},
		{"Settings.Levels", mmpde.Settings{Levels: []float64{0}}},
		{"Settings.MaxFrames 2", mmpde.Settings{MaxFrames: 1}},
		{"Settings.MaxFrames GB", mmpde.Settings{MaxFrames: math.MaxInt}},
	} {
		wantSolveRefused(t, decayingSine(), &c.settings, c.words)
	}
}

func TestBadProblemsAreRefused(t *testing.T) {
	t.Parallel()
	always := func(v float64) func(x, t, u, ux float64) float64 {
		return func(_, _, _, _ float64) float64 { return v }
	}
	type scalar = mmpde.Scalar
	for words, spoil := range map[string]func(*scalar){
		"X1 above X0 [1,":   func(p *scalar) { p.X0, p.X1 = 1, 0 },
		"X1 above X0 [0,":   func(p *scalar) { p.X1 = 0 },
		"X1 finite":         func(p *scalar) { p.X0 = inf },
		"X1 NaN":            func(p *scalar) { p.X0 = nan },
		"X1 precision":      func(p *scalar) { p.X0 = 1 - 1e-15 },
		"T1 above":          func(p *scalar) { p.T1 = 0 },
		"T1 NaN":            func(p *scalar) { p.T1 = nan },
		"T1 finite T0":      func(p *scalar) { p.T0 = -inf },
		"Geometry Sphere":   func(p *scalar) { p.Geometry = 3 },
		"X0 radius":         func(p *scalar) { p.Geometry, p.X0 = mmpde.Sphere, -1 },
		"Left centre":       func(p *scalar) { p.Geometry, p.Left = mmpde.Cylinder, mmpde.Dirichlet(1) },
		"Initial nil":       func(p *scalar) { p.Exact = nil },
		"Initial NaN":       func(p *scalar) { p.Initial = func(x float64) float64 { return math.Sqrt(math.Abs(x-0.3) - 0.01) } },
		"Initial Inf":       func(p *scalar) { p.Initial = math.Log },
		"panicked no data":  func(p *scalar) { p.Initial = func(float64) float64 { panic("no data") } },
		"Capacity -1":       func(p *scalar) { p.Capacity = always(-1) },
		"Capacity finite":   func(p *scalar) { p.Capacity = always(nan) },
		"Flux finite":       func(p *scalar) { p.Flux = always(nan) },
		"Source finite":     func(p *scalar) { p.Source = always(inf) },
		"Left finite":       func(p *scalar) { p.Left = mmpde.Dirichlet(nan) },
		"Right nothing":     func(p *scalar) { p.Right = mmpde.Robin(0, 0, 0) },
		"Interfaces inside": func(p *scalar) { p.Interfaces = []float64{1} },
		"Interfaces 0.2":    func(p *scalar) { p.Interfaces = []float64{0.5, 0.2} },
	} {
		p := decayingSine()
		spoil(&p)
		wantSolveRefused(t, p, nil, words)
	}
	layered := decayingSine()
	layered.Interfaces = []float64{0.2, 0.5}
	wantSolveRefused(t, layered, &mmpde.Settings{Order: 4}, "Order Interfaces")
	wantSolveRefused(t, layered, &mmpde.Settings{N: 2}, "Settings.N Interfaces")
	short := coupledPair(1)
	short.Left = mmpde.PerComponent(closed)
	wantSolveRefused(t, short, nil, "Left each component")
	wantSolveRefused(t, nil, nil, "Problem nil")
	wantSolveRefused(t, (*mmpde.Scalar)(nil), nil, "nil")
	wantSolveRefused(t, mmpde.System{X1: 1, T1: 1}, nil, "Names 100")
	wantSolveRefused(t, mmpde.System{Names: make([]string, 101)}, nil, "Names 100")
	wantSolveRefused(t, mmpde.Given{X1: 1, T1: 1}, nil, "U nil")
	wantSolveRefused(t, mmpde.Given{T1: 1, U: waveValue}, nil, "X1")
}

func TestBadArgumentsAreRefused(t *testing.T) {
	t.Parallel()
	ctx, p := t.Context(), decayingSine()
	sol := solve(t, p, &mmpde.Settings{N: 10})
	last, ragged := sol.Last(), sol.Last()
	ragged.U = [][]float64{{1}}
	second := func(_ any, err error) error { return err }
	third := func(_, _ any, err error) error { return err }
	terminal := []mmpde.Event{{Func: func(f mmpde.Frame) float64 { return f.T - 0.01 }, Terminal: true}}
	for words, err := range map[string]error{
		"t [0, 0.1] 0.2":     second(sol.At(ctx, 0.2)),
		"t NaN":              second(sol.At(ctx, nan)),
		"no run":             second((*mmpde.Solution)(nil).At(ctx, 0)),
		"x [0, 1] 1.5":       third(last.Eval(0, 1.5)),
		"x NaN":              third(last.Eval(0, nan)),
		"component":          third(last.Eval(1, 0.5)),
		"frame empty":        third(mmpde.Frame{}.Eval(0, 0)),
		"frame length":       second(mmpde.Errors(p, ragged)),
		"Exact nil":          second(mmpde.Errors(problems.PowerBlowup(2, 20), last)),
		"reference interval": second(mmpde.Distance(last, solve(t, coupledPair(1), &mmpde.Settings{N: 10}).Last())),
		"solution nil":       (*mmpde.Solution)(nil).WriteCSV(io.Discard),
		"Table two":          second(mmpde.Table([]float64{1}, []float64{1})),
		"Table many":         second(mmpde.Table([]float64{1, 2}, []float64{1})),
		"Table increase":     second(mmpde.Table([]float64{1, 1}, []float64{1, 2})),
		"Table finite":       second(mmpde.Table([]float64{1, 2}, []float64{1, nan})),
		"monitor node 1":     second(mmpde.Smoothing{IP: 1}.Apply([]float64{1, -1})),
		"Settings.N 1000000": second(mmpde.InitialMesh(ctx, p, &mmpde.Settings{N: 1e9})),
		"accuracy 0":         third(mmpde.SolveToAccuracy(ctx, p, 0, nil)),
		"accuracy NaN":       third(mmpde.SolveToAccuracy(ctx, p, nan, nil)),
		"Problem nil":        third(mmpde.SolveToAccuracy(ctx, nil, 0.01, nil)),
		"SolveToAccuracy":    third(mmpde.SolveToAccuracy(ctx, p, 0.01, &mmpde.Settings{N: 50})),
		"terminal":           third(mmpde.SolveToAccuracy(ctx, p, 0.01, &mmpde.Settings{Events: terminal})),
		"Settings.Order":     third(mmpde.SolveToAccuracy(ctx, p, 0.01, &mmpde.Settings{Order: 3})),
	} {
		wantRefusal(t, err, words)
	}
	if ragged.Peak() != (mmpde.Peak{}) || ragged.Quality() != (mmpde.Quality{}) || (*mmpde.Solution)(nil).Last().X != nil {
		t.Error("a broken frame or a nil solution gives values")
	}
}
