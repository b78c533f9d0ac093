package mmpde_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

// A function that goes wrong halfway is named, and the first half is kept.
func TestFaultDuringTheRun(t *testing.T) {
	t.Parallel()
	const halfway = 0.05
	turning := func(t, good, bad float64) float64 {
		if t > halfway {
			return bad
		}
		return good
	}
	type spoiler func(*mmpde.Scalar, *mmpde.Settings)
	for words, spoil := range map[string]spoiler{
		"Source finite": func(p *mmpde.Scalar, _ *mmpde.Settings) {
			p.Source = func(_, t, _, _ float64) float64 { return turning(t, 0, nan) }
		},
		"Flux finite": func(p *mmpde.Scalar, _ *mmpde.Settings) {
			p.Flux = func(_, t, _, ux float64) float64 { return turning(t, ux, inf) }
		},
		"boundary finite": func(p *mmpde.Scalar, _ *mmpde.Settings) {
			p.Right = func(t, u float64) (p, q float64) { return turning(t, u, nan), 0 }
		},
		"panicked range": func(p *mmpde.Scalar, _ *mmpde.Settings) {
			p.Source = func(_, t, _, _ float64) float64 { return []float64{0}[int(turning(t, 0, 1))] }
		},
		"MonitorFunc -1 x": func(_ *mmpde.Scalar, s *mmpde.Settings) {
			s.Monitor = mmpde.MonitorFunc(func(_, t, _, _, _ float64) float64 { return turning(t, 1, -1) })
		},
		"tau above": func(_ *mmpde.Scalar, s *mmpde.Settings) {
			s.Tau = mmpde.TauFunc(func(s mmpde.TauState) float64 { return turning(s.T, 1e-3, 0) })
		},
		"Events NaN": func(_ *mmpde.Scalar, s *mmpde.Settings) {
			s.Events = []mmpde.Event{{Func: func(f mmpde.Frame) float64 { return turning(f.T, 1, nan) }}}
		},
	} {
		t.Run(words, func(t *testing.T) {
			t.Parallel()
			p, s := decayingSine(), &mmpde.Settings{N: 20}
			spoil(&p, s)
			sol, err := mmpde.Solve(t.Context(), p, s)
			wantStatus(t, sol, mmpde.Failed)
			wantWords(t, err, words)
			checkFrames(t, sol)
			var failure *mmpde.Error
			if !errors.As(err, &failure) || failure.T != sol.Last().T {
				t.Errorf("got %#v, and a last frame at %g", err, sol.Last().T)
			}
			near(t, "the last time", sol.Last().T, halfway, 0.006)
			atMost(t, "the last frame's error", maxError(t, p, sol.Last()), 5e-3)
		})
	}
}

func TestStepLimit(t *testing.T) {
	t.Parallel()
	sol, err := mmpde.Solve(t.Context(), problems.BurgersWaves(1e-3), &mmpde.Settings{N: 40, MaxSteps: 25, MaxFrames: 4})
	wantStatus(t, sol, mmpde.Failed)
	if !errors.Is(err, integrator.ErrMaxSteps) || sol.Stats.Steps != 25 {
		t.Fatalf("got %v after %d steps", err, sol.Stats.Steps)
	}
	nearRelative(t, "the last frame's time", sol.Last().T, sol.History[24].T, 1e-14)
}

// u_t = u_xx + 1/(1 − u) ends at u = 1, where u_t is infinite and u is not.
func TestQuenching(t *testing.T) {
	t.Parallel()
	p := mmpde.Scalar{X1: 2, T1: 10, Initial: constant(0), Source: func(_, _, u, _ float64) float64 { return 1 / (1 - u) }}
	const quenches = 0.779 // Liang, Lin and Sheng's time for this length
	sol := solveCleanly(t, p, &mmpde.Settings{N: 100, Stop: mmpde.MaxAbove(0.999)})
	near(t, "the time to reach 0.999", sol.Last().T, quenches, 1e-3)
	sol, err := mmpde.Solve(t.Context(), p, &mmpde.Settings{N: 40})
	wantStatus(t, sol, mmpde.Failed)
	near(t, "the time reached", sol.Last().T, quenches, 5e-3)
	if err == nil || sol.Blowup != nil {
		t.Errorf("got the error %v and the blow-up %v", err, sol.Blowup)
	}
}

func TestIllPosedProblemIsNoSuccess(t *testing.T) {
	t.Parallel()
	p := decayingSine()
	p.Flux, p.Initial = diffusivity(-1), func(x float64) float64 { return x * (1 - x) }
	sol, err := mmpde.Solve(t.Context(), p, &mmpde.Settings{N: 40})
	if err == nil {
		t.Errorf("the backward heat equation ends with the status %q", sol.Status)
	}
	checkFrames(t, sol)
}

func TestUnresolvedFrontIsReported(t *testing.T) {
	t.Parallel()
	p := problems.BurgersWaves(1e-4)
	p.T1 = 0.5
	sol := solve(t, p, &mmpde.Settings{N: 50, Equation: mmpde.FixedMesh})
	if !warned(sol, mmpde.Oscillating) && !warned(sol, mmpde.Unresolved) {
		t.Errorf("no warning, with an error of %.2g", maxError(t, p, sol.Last()))
	}
}

func TestCancellation(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p := problems.BurgersWaves(1e-2)
	sol, err := mmpde.Solve(ctx, p, &mmpde.Settings{N: 200, MaxFrames: 4, Progress: func(done float64) {
		if done > 0.3 {
			cancel()
		}
	}})
	wantStatus(t, sol, mmpde.Cancelled)
	near(t, "the last time", sol.Last().T, 0.33, 0.03)
	atMost(t, "the last frame's error", maxError(t, p, sol.Last()), 1e-3)

	before, errBefore := mmpde.Solve(ctx, p, nil)
	wantStatus(t, before, mmpde.Cancelled)
	_, errAt := sol.At(ctx, 0.123)
	_, errMesh := mmpde.InitialMesh(ctx, p, nil)
	_, _, errAccuracy := mmpde.SolveToAccuracy(ctx, p, 1e-6, nil)
	for i, err := range []error{err, errBefore, errAt, errMesh, errAccuracy} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("call %d gives %v", i, err)
		}
	}
}

func TestSweepKeepsOrderAndSurvivesFaults(t *testing.T) {
	t.Parallel()
	cells := []int{80, 1, 10, 0, 40, 20}
	sols, errs := mmpde.Sweep(t.Context(), cells, func(n int) (*mmpde.Solution, error) {
		if n == 0 {
			panic("no cells")
		}
		return mmpde.Solve(t.Context(), decayingSine(), &mmpde.Settings{N: n})
	})
	wantRefusal(t, errs[1], "Settings.N")
	wantWords(t, errs[3], "no cells")
	for i, n := range cells {
		if n > 1 && (errs[i] != nil || len(sols[i].Last().X) != n+1) {
			t.Errorf("N = %d: got %d nodes and %v", n, len(sols[i].Last().X), errs[i])
		}
	}
}

func TestSweepStopsWhenCancelled(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	results, errs := mmpde.Sweep(ctx, make([]int, 10_000), func(int) (bool, error) {
		cancel()
		return true, nil
	})
	if !slices.Contains(results, true) || !errors.Is(errs[len(errs)-1], context.Canceled) {
		t.Errorf("the last case gives %v", errs[len(errs)-1])
	}
	if results, errs := mmpde.Sweep(ctx, nil, func(int) (int, error) { return 0, nil }); len(results)+len(errs) > 0 {
		t.Errorf("no cases give %v and %v", results, errs)
	}
}

// Runs that share a problem, settings and a solution must agree to the last bit.
func TestConcurrentRunsAreIndependent(t *testing.T) {
	t.Parallel()
	for i, p := range []mmpde.Problem{problems.PowerBlowup(2, 20), problems.TwoLayers()} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			s := &mmpde.Settings{N: 80, Times: []float64{0.02, 0.01}, Smoothing: &mmpde.Smoothing{IP: 3}}
			shared := solve(t, p, s)
			frames, errs := mmpde.Sweep(t.Context(), make([]int, 4), func(int) ([][]float64, error) {
				sol, err1 := mmpde.Solve(t.Context(), p, s)
				between, err2 := shared.At(t.Context(), math.Pi/100)
				return slices.Concat(sol.Last().U, between.U), errors.Join(err1, err2)
			})
			for j, f := range frames {
				if errs[j] != nil || !reflect.DeepEqual(f, frames[0]) || !slices.Equal(f[0], shared.Last().U[0]) {
					t.Errorf("run %d differs, with the error %v", j, errs[j])
				}
			}
		})
	}
}
