package mmpde_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

func byElements(tolerance float64) *mmpde.Settings {
	return &mmpde.Settings{Elements: &mmpde.Elements{Tolerance: tolerance}}
}

func TestWhichCallGetsWhichMethod(t *testing.T) {
	t.Parallel()
	type run struct {
		problem  mmpde.Problem
		settings *mmpde.Settings
		method   mmpde.Method
		checked  bool
	}
	each(t, map[string]run{
		"nothing named":        {decayingSine(), nil, mmpde.ByDifferences, true},
		"only output named":    {decayingSine(), &mmpde.Settings{Times: []float64{0.05}, MaxFrames: 3}, mmpde.ByDifferences, true},
		"N named":              {decayingSine(), &mmpde.Settings{N: 8}, mmpde.ByDifferences, false},
		"a tolerance named":    {decayingSine(), &mmpde.Settings{RelTol: 1e-3}, mmpde.ByDifferences, false},
		"elements named":       {decayingSine(), byElements(0), mmpde.ByElements, false},
		"the paper's is off":   {problems.TwoSolitons(), nil, mmpde.ByElements, true},
		"the paper's is unfit": {problems.Stefan(1), nil, mmpde.ByElements, true},
	}, func(t *testing.T, c run) {
		sol := solveCleanly(t, c.problem, c.settings)
		if sol.Method != c.method || c.checked == (sol.Estimate.Error == inf) {
			t.Fatalf("got %s with the estimate %g", sol.Method, sol.Estimate.Error)
		}
		atMost(t, "the error", maxError(t, c.problem, sol.Last()), sol.Estimate.Error)
		explained := slices.ContainsFunc(sol.Choices, func(c mmpde.Choice) bool { return c.Setting == "Method" })
		if explained != (c.checked && c.method == mmpde.ByElements) {
			t.Errorf("the choices are %v", sol.Choices)
		}
		if again := sol.Settings(); solve(t, c.problem, &again).Method != c.method {
			t.Errorf("its own settings, %+v, give another method", again)
		}
	})
}

func TestFramesOfElementsAreFramesLikeAnyOther(t *testing.T) {
	t.Parallel()
	each(t, map[string]mmpde.Problem{
		"fronts": problems.BurgersWaves(1e-3), "ring": problems.FiveLaps(), "free end": problems.Stefan(1), "blow-up": problems.PowerBlowup(2, 20),
	}, func(t *testing.T, p mmpde.Problem) {
		sol, estimate := solveToAccuracy(t, p, 1e-4)
		for _, f := range sol.Frames {
			last := len(f.X) - 1
			if last != estimate.N || f.Tau != inf || f.Elements[0] != f.X[0] || f.Elements[len(f.Elements)-1] != f.X[last] {
				t.Fatalf("at t = %g there are %d cells, τ is %g, and the elements are %v", f.T, last, f.Tau, f.Elements)
			}
			if slices.ContainsFunc(f.Monitor, func(m float64) bool { return !(m >= 0 && m < inf) }) {
				t.Fatalf("at t = %g the monitor is %v", f.T, f.Monitor)
			}
		}
		for _, path := range sol.Paths {
			if len(path.T) != len(path.X) || !slices.IsSorted(path.T) {
				t.Fatalf("a path is %v", path)
			}
		}
		if len(sol.Paths) < len(sol.Last().Elements) || estimate.Degree < 4 || sol.Estimate != estimate {
			t.Errorf("%d paths, and the estimates %+v and %+v", len(sol.Paths), estimate, sol.Estimate)
		}
		if _, err := mmpde.InitialMesh(t.Context(), decayingSine(), &mmpde.Settings{N: estimate.N, Order: estimate.Order, RelTol: estimate.RelTol}); err != nil {
			t.Error(err)
		}
	})
}

func TestElementsBetweenFrames(t *testing.T) {
	t.Parallel()
	each(t, map[string]mmpde.Problem{
		"fronts": problems.BurgersWaves(1e-3), "ring": problems.FiveLaps(), "free end": problems.Stefan(1), "interface": problems.TwoPhaseStefan(),
		"growing": problems.GrowingDomain(), "integral": problems.NonlocalLogistic(), "sphere": problems.HeatSphere(),
	}, func(t *testing.T, p mmpde.Problem) {
		sol, _ := solveToAccuracy(t, p, 1e-6)
		for _, share := range []float64{0.137, 0.5, 0.93} {
			f, err := sol.At(t.Context(), sol.Frames[0].T+share*(sol.Last().T-sol.Frames[0].T))
			if err != nil {
				t.Fatal(err)
			}
			atMost(t, fmt.Sprint("the error at t = ", f.T), maxError(t, p, f), 2e-6*f.Max)
		}
	})
}

func TestElementsFindEventsAndLevels(t *testing.T) {
	t.Parallel()
	s := byElements(1e-8)
	s.Events = []mmpde.Event{
		{Func: func(f mmpde.Frame) float64 { return f.Max - 0.8 }},
		{Func: func(f mmpde.Frame) float64 { return valueAt(t, f, 0, 0.5) - 0.5 }, Direction: integrator.Falling, Terminal: true},
	}
	sol := solveCleanly(t, decayingSine(), s)
	wantStatus(t, sol, mmpde.Stopped)
	near(t, "the first crossing", sol.Crossings[0].Frame.T, -math.Log(0.8)/(math.Pi*math.Pi), 1e-8)
	near(t, "the last time", sol.Last().T, math.Ln2/(math.Pi*math.Pi), 1e-8)

	uniform := mmpde.Scalar{X1: 1, T1: inf, Left: closed, Right: closed, Initial: constant(1), Source: func(_, _, u, _ float64) float64 { return u * u }}
	sol, _, err := mmpde.SolveToAccuracy(t.Context(), uniform, 1e-8, &mmpde.Settings{Levels: []float64{10, 1e9}})
	if err != nil || len(sol.Snapshots) != 2 {
		t.Fatal(err, len(sol.Snapshots))
	}
	for _, f := range sol.Snapshots {
		nearRelative(t, "the time left", f.TimeLeft, 1/f.Max, 1e-4)
	}
}

func TestElementsContinueFromAFrame(t *testing.T) {
	t.Parallel()
	each(t, map[string]mmpde.System{"free end": problems.Stefan(1), "interface": problems.TwoPhaseStefan()}, func(t *testing.T, p mmpde.System) {
		half := p
		half.T1 = p.T1 / 2
		first, _ := solveToAccuracy(t, half, 1e-7)
		from := first.Last()
		sol, _, err := mmpde.SolveToAccuracy(t.Context(), p, 1e-6, &mmpde.Settings{From: &from})
		if err != nil {
			t.Fatal(err)
		}
		atMost(t, "the error", maxError(t, p, sol.Last()), 1e-6)
	})
}

// A frame keeps its polynomials, which must not outvote a change to its values.
func TestElementsContinueFromAnEditedFrame(t *testing.T) {
	t.Parallel()
	p := decayingSine()
	from := solve(t, p, byElements(1e-8)).Last()
	for i := range from.U[0] {
		from.U[0][i] *= 2
	}
	p.T1 = 0.2
	sol := solve(t, p, &mmpde.Settings{From: &from})
	nearRelative(t, "the peak", sol.Last().Max, 2*p.Exact(0.5, p.T1), 1e-3)
}

func TestElementsConserve(t *testing.T) {
	t.Parallel()
	for _, g := range []mmpde.Geometry{mmpde.Slab, mmpde.Cylinder, mmpde.Sphere} {
		p := mmpde.Scalar{
			X1: 1, T1: 0.3, Geometry: g, Left: closed, Right: closed,
			Flux:    func(x, _, u, ux float64) float64 { return 1e-3*(1+u*u)*ux - x*(1-x)*u },
			Initial: func(x float64) float64 { return math.Floor(2 * math.Exp(-20*(x-0.4)*(x-0.4))) },
		}
		reach, m := math.Sqrt(math.Ln2/20), float64(g)
		want := (math.Pow(0.4+reach, m+1) - math.Pow(0.4-reach, m+1)) / (m + 1)
		for _, f := range solveCleanly(t, p, byElements(1e-5)).Frames {
			mass, err := f.Integral(func(x float64, u, _ []float64) float64 { return math.Pow(x, m) * u[0] })
			if err != nil {
				t.Fatal(err)
			}
			nearRelative(t, fmt.Sprintf("the mass in geometry %d at t = %g", g, f.T), mass, want, 1e-6)
		}
	}
}

func TestElementsOnOddProblems(t *testing.T) {
	t.Parallel()
	late := decayingSine()
	late.T0, late.T1, late.Exact = 1e6, 1e6+0.1, func(x, t float64) float64 { return decayingSine().Exact(x, t-1e6) }
	far := decayingSine()
	far.X0, far.X1, far.Exact = 1e5, 1e5+1, func(x, t float64) float64 { return decayingSine().Exact(x-1e5, t) }
	faded := decayingSine()
	faded.T1 = 10
	each(t, map[string]mmpde.Problem{
		"late": late, "far": far, "faded": faded,
		"nothing":  mmpde.Scalar{X1: 1, T1: 1, Exact: func(_, _ float64) float64 { return 0 }},
		"constant": mmpde.Scalar{X1: 1, T1: 1, Left: closed, Right: closed, Exact: func(_, _ float64) float64 { return 300 }},
		"elliptic": mmpde.Scalar{
			X1: 1, T1: 1, Capacity: func(_, _, _, _ float64) float64 { return 0 }, Source: func(_, t, _, _ float64) float64 { return 2 + 2*t },
			Exact: func(x, t float64) float64 { return (1 + t) * x * (1 - x) },
		},
		"fixed by its mean": mmpde.System{
			Names: []string{"v"}, X1: 1, T1: 1, Capacity: func(_ []float64, _, _ float64, _, _ []float64) {},
			Left: mmpde.PerComponent(closed), Right: mmpde.PerComponent(closed),
			Source:    func(s []float64, x, t float64, u, _ []float64) { s[0] = math.Pi*math.Pi*math.Cos(math.Pi*x) + t - u[1] },
			Variables: []mmpde.Variable{{Name: "mean", Integrand: func(_, _ float64, u, _ []float64) float64 { return u[0] }}},
			Exact:     func(u []float64, x, t float64) { u[0] = math.Cos(math.Pi*x) + t },
		},
		"a variable of no size": mmpde.System{
			Names: []string{"u"}, X1: 1, T1: 1, Left: mmpde.PerComponent(closed), Right: mmpde.PerComponent(closed),
			Source:    func(s []float64, _, _ float64, _, _ []float64) { s[0] = 1e-3 },
			Variables: []mmpde.Variable{{Name: "rise", Residual: func(s mmpde.State) float64 { return s.Values[0] - (s.Left.U[0] - 300) }}},
			Exact:     func(u []float64, _, t float64) { u[0] = 300 + 1e-3*t },
		},
	}, func(t *testing.T, p mmpde.Problem) {
		solveCleanly(t, p, nil)
		sol, estimate := solveToAccuracy(t, p, 1e-6)
		atMost(t, "the error", maxError(t, p, sol.Last()), estimate.Error)
		atMost(t, "the estimate", estimate.Error, 1e-6*sol.Last().Max)
	})
}

// No accuracy can hold at the very place of a jump, so it is judged in the mean.
func TestAJumpIsPlaced(t *testing.T) {
	t.Parallel()
	p := mmpde.Scalar{
		X1: 1, T1: 1, Left: mmpde.Dirichlet(1), Flux: func(_, _, u, _ float64) float64 { return -u * u / 2 },
		Initial: func(x float64) float64 { return min(max(2-10*x, 0), 1) },
	}
	sol, estimate, err := mmpde.SolveToAccuracy(t.Context(), p, 1e-3, nil)
	if err != nil || sol.Warnings != nil || !(estimate.MeanError > 0 && estimate.MeanError < 1e-3) || len(sol.Last().Jumps()) != 1 {
		t.Fatal(err, sol.Warnings, estimate)
	}
	near(t, "the shock", sol.Last().Jumps()[0], 0.65, 1e-4)
	near(t, "u behind the shock", valueAt(t, sol.Last(), 0, 0.649), 1, 1e-3)
	near(t, "u ahead of it", valueAt(t, sol.Last(), 0, 0.651), 0, 1e-3)
}

func TestASingularityBeforeTheEndIsNamed(t *testing.T) {
	t.Parallel()
	p := problems.Quenching(2)
	p.T1 = 5
	plain, errPlain := mmpde.Solve(t.Context(), p, nil)
	accurate, _, errAccurate := mmpde.SolveToAccuracy(t.Context(), p, 1e-6, nil)
	for sol, err := range map[*mmpde.Solution]error{plain: errPlain, accurate: errAccurate} {
		if !errors.Is(err, mmpde.ErrBlowup) || !strings.Contains(err.Error(), "reaches 1") {
			t.Fatal(err)
		}
		near(t, "the time", sol.Singularity.T, 0.778900508, sol.Singularity.TError)
	}
}

func TestElementsReportProgressAndStop(t *testing.T) {
	t.Parallel()
	var reports []float64
	p := problems.BurgersWaves(1e-3)
	if _, _, err := mmpde.SolveToAccuracy(t.Context(), p, 1e-6, &mmpde.Settings{Progress: func(done float64) { reports = append(reports, done) }}); err != nil {
		t.Fatal(err)
	}
	if len(reports) < 10 || !slices.IsSorted(reports) || reports[len(reports)-1] != 1 {
		t.Errorf("the progress was %v", reports)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	sol, _, err := mmpde.SolveToAccuracy(ctx, p, 1e-6, &mmpde.Settings{Progress: func(done float64) {
		if done > 0.5 {
			cancel()
		}
	}})
	wantStatus(t, sol, mmpde.Cancelled)
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	atMost(t, "the last frame's error", maxError(t, p, sol.Last()), 1e-4)
}

func TestBadElementsAreRefused(t *testing.T) {
	t.Parallel()
	for words, s := range map[string]mmpde.Settings{
		"Degree 3":      {Elements: &mmpde.Elements{Degree: 3}},
		"Tolerance NaN": {Elements: &mmpde.Elements{Tolerance: math.NaN()}},
		"combined":      {Elements: &mmpde.Elements{}, Order: 4},
	} {
		_, err := mmpde.Solve(t.Context(), decayingSine(), &s)
		wantWords(t, err, words)
	}
	_, _, err := mmpde.SolveToAccuracy(t.Context(), decayingSine(), 1e-3, byElements(1e-6))
	wantWords(t, err, "leave Tolerance")
}

func TestElementsAllocateNothingPerStep(t *testing.T) {
	count := func(duration float64) (allocations, steps float64) {
		p := mmpde.Scalar{X1: 1, T1: duration, Initial: constant(0), Left: func(t, u float64) (p, q float64) { return u - math.Sin(100*t), 0 }}
		s := byElements(1e-6)
		s.MaxFrames = 2
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		sol := solve(t, p, s)
		runtime.ReadMemStats(&after)
		return float64(after.Mallocs - before.Mallocs), float64(sol.Stats.Steps)
	}
	short, few := count(1)
	long, many := count(10)
	atMost(t, "allocations for each further step", (long-short)/(many-few), 0.05)
}

func TestErrorBarsSuitEachUnknown(t *testing.T) {
	t.Parallel()
	sizes := []float64{1, 1e6}
	p := mmpde.System{Names: []string{"small", "large"}, X1: 1, T1: 0.1, Exact: func(u []float64, x, t float64) {
		for k, size := range sizes {
			u[k] = size * math.Exp(-math.Pi*math.Pi*t) * math.Sin(math.Pi*x)
		}
	}}
	plain, err := mmpde.Solve(t.Context(), p, nil)
	if err != nil {
		t.Fatal(err)
	}
	accurate, _, err := mmpde.SolveToAccuracy(t.Context(), p, 1e-6, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, sol := range []*mmpde.Solution{plain, accurate} {
		norms, err := mmpde.Errors(p, sol.Last())
		if err != nil {
			t.Fatal(err)
		}
		for k, size := range sizes {
			if bar := sol.ErrorBars[k]; !(norms[k].Max <= bar && bar < 1e-3*size && bar <= sol.Estimate.Error) {
				t.Errorf("by the %s, %s is off by %g, with a bar of %g", sol.Method, sol.Names[k], norms[k].Max, bar)
			}
		}
	}
}

// The paper's method has u within 0.4%, and w = u_xx within about 1%.
func TestADerivativeDoesNotOverruleThePapersAnswer(t *testing.T) {
	t.Parallel()
	p := problems.KdV(2, 1)
	sol, err := mmpde.Solve(t.Context(), p, nil)
	if err != nil || sol.Method != mmpde.ByDifferences {
		t.Fatal(err, sol.Choices)
	}
	norms, err := mmpde.Errors(p, sol.Last())
	if err != nil {
		t.Fatal(err)
	}
	for k, norm := range norms {
		if norm.Max > min(sol.ErrorBars[k], sol.Estimate.Error) {
			t.Errorf("%s is off by %g, with a bar of %g", sol.Names[k], norm.Max, sol.ErrorBars[k])
		}
	}
}
