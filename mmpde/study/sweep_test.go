package study

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/movingmesh/movingmesh/mmpde"
)

var heatAxes = []Axis{{"D", []float64{0.01, 0.1, 1}}, {"A", []float64{1, 2}}}

func numbersOf(runs []Run) (numbers []int) {
	for _, run := range runs {
		numbers = append(numbers, run.Number)
	}
	return numbers
}

func TestSweepGivesTheExactDecayInOrderOnAnyCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, f := range []Family{typed(t, heatText), heatFunc()} {
		var first []Run
		for _, cores := range []int{1, 5} {
			runtime.GOMAXPROCS(cores)
			r, err := Sweep(t.Context(), f, SweepSettings{Vary: heatAxes, Accuracy: 1e-7, Measure: func(sol *mmpde.Solution) float64 {
				u, _, _ := sol.Last().Eval(0, 0.5)
				return u
			}})
			if err != nil || len(r.Runs) != 6 {
				t.Fatal(r, err)
			}
			for i, run := range r.Runs {
				want := heatAxes[1].Values[i%2] * math.Exp(-0.2*math.Pi*math.Pi*heatAxes[0].Values[i/2])
				if !(math.Abs(run.Value-want) < 1e-7*want) {
					t.Errorf("run %d, %v, gave %v, want %v", i, run.Parameters, run.Value, want)
				}
			}
			if first != nil && !reflect.DeepEqual(first, r.Runs) {
				t.Error("the runs depend on the number of cores")
			}
			first = r.Runs
		}
	}
}

func TestSweepTakesPartsAndSkips(t *testing.T) {
	r, err := Sweep(t.Context(), heatFunc(), SweepSettings{Vary: heatAxes, Part: 2, Parts: 2, Skip: func(n int) bool { return n == 4 }})
	if err != nil || !slices.Equal(numbersOf(r.Runs), []int{2, 6}) {
		t.Error(r, err)
	}
}

func TestFailedRunIsARow(t *testing.T) {
	panics := Func(Values{"D": 1}, func(v Values) mmpde.Problem {
		if v["D"] < 0 {
			panic("negative")
		}
		p, _ := heatFunc().Problem(v)
		return p
	})
	for _, f := range []Family{typed(t, heatText), panics} {
		r, err := Sweep(t.Context(), f, SweepSettings{Vary: []Axis{{"D", []float64{-1, 1}}}})
		if err != nil || r.Runs[0].Status != mmpde.Failed || r.Runs[0].Err == nil || !math.IsNaN(r.Runs[0].Value) || r.Runs[1].Status != mmpde.Finished {
			t.Error(r, err)
		}
	}
}

func TestCancelledSweepDeliversWhatOvertookASlowRun(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	f := Func(Values{"A": 1}, func(v Values) mmpde.Problem {
		switch v["A"] {
		case 1:
			<-ctx.Done()
		case 4:
			cancel()
		}
		p, _ := heatFunc().Problem(v)
		return p
	})
	r, err := Sweep(ctx, f, SweepSettings{Vary: []Axis{{"A", []float64{1, 2, 3, 4, 5}}}})
	if !errors.Is(err, context.Canceled) || !slices.Equal(numbersOf(r.Runs), []int{2, 3}) {
		t.Error(r, err)
	}
}

func TestSweepHoldsFewRunsAtOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	var begun atomic.Int64
	f := Func(Values{"a": 0, "b": 0}, func(Values) mmpde.Problem { begun.Add(1); return nil })
	values, full := make([]float64, 1000), errors.New("the disk is full")
	r, err := Sweep(t.Context(), f, SweepSettings{Vary: []Axis{{"a", values}, {"b", values}}, Each: func(Run, *mmpde.Solution) error {
		time.Sleep(20 * time.Millisecond) // for the workers to get as far ahead as they can
		return full
	}})
	if !errors.Is(err, full) || r.Runs != nil || begun.Load() > 200 {
		t.Errorf("%d runs began; %v", begun.Load(), err)
	}
}

func TestSweepRefusals(t *testing.T) {
	for want, s := range map[string]SweepSettings{
		"million":     {Vary: []Axis{{"A", make([]float64, 1001)}, {"D", make([]float64, 1000)}}},
		"to vary":     {},
		"twice":       {Vary: []Axis{heatAxes[0], heatAxes[0]}},
		"one value":   {Vary: []Axis{{Name: "A"}}},
		"from 1 to N": {Vary: heatAxes, Part: 0, Parts: 2},
		"accuracy":    {Vary: heatAxes, Accuracy: 2},
	} {
		if r, err := Sweep(t.Context(), heatFunc(), s); r != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkSweep is for comparing cores: run it with -cpu 1,2.
func BenchmarkSweep(b *testing.B) {
	f := typed(b, "u_t = eps u_xx - u u_x; 0 < x < 1; 0 < t < 1; u(x, 0) = A sin(2 pi x); u(0, t) = u(1, t) = 0; eps = 1; A = 1")
	s := SweepSettings{Accuracy: 1e-6, Vary: []Axis{
		{"eps", []float64{1e-3, 2e-3, 5e-3, 1e-2, 2e-2, 5e-2}}, {"A", []float64{1, 1.2, 1.4, 1.6, 1.8, 2, 2.2, 2.4}},
	}}
	for range b.N { // With b.Loop the first figure would be taken before -cpu applies.
		if _, err := Sweep(b.Context(), f, s); err != nil {
			b.Fatal(err)
		}
	}
}
