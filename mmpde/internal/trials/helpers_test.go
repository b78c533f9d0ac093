package trials

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/movingmesh/movingmesh/mmpde"
)

const pi = math.Pi

// patience ends a run that has gone astray. No test measures time by it.
const patience = 2 * time.Minute

type (
	vec         = []float64
	coefficient = func(x, t, u, ux float64) float64
)

// heavy runs a test in parallel, unless the run is to be short.
func heavy(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
	t.Parallel()
}

var sealed = mmpde.Neumann(0)

func fick(d float64) coefficient { return func(_, _, _, ux float64) float64 { return d * ux } }

func uniform(v float64) func(float64) float64 { return func(float64) float64 { return v } }

func sq(v float64) float64 { return v * v }

func bell(z float64) float64 { return math.Exp(-z * z) }

func sech(z float64) float64 { return 1 / math.Cosh(z) }

// onlyFirst is the capacity of a system whose other components are derivatives.
func onlyFirst(c vec, _, _ float64, _, _ vec) { c[0] = 1 }

// heldAt holds u at x to a known function.
func heldAt(x float64, u func(x, t float64) float64) mmpde.Boundary {
	return func(t, v float64) (p, q float64) { return v - u(x, t), 0 }
}

// first makes a function the first component of a system's Exact.
func first(u func(x, t float64) float64) func(vec, float64, float64) {
	return func(out vec, x, t float64) { out[0] = u(x, t) }
}

// bisect returns the root of g between a and b.
func bisect(g func(float64) float64, a, b float64) float64 {
	positive := g(a) > 0
	for range 64 {
		if middle := (a + b) / 2; (g(middle) > 0) == positive {
			a = middle
		} else {
			b = middle
		}
	}
	return a
}

func valueAt(f mmpde.Frame, k int, x float64) float64 {
	u, _, err := f.Eval(k, x)
	if err != nil {
		return math.NaN()
	}
	return u
}

// probes returns points in every cell of a frame, and evenly spaced ones, in case
// the mesh has missed something.
func probes(f mmpde.Frame) vec {
	const even = 2000
	x0, x1 := f.X[0], f.X[len(f.X)-1]
	x := vec{x1}
	for i := range even {
		x = append(x, x0+(x1-x0)*float64(i)/even)
	}
	for i, right := range f.X[1:] {
		x = append(x, f.X[i], f.X[i]+0.3*(right-f.X[i]), f.X[i]+0.7*(right-f.X[i]))
	}
	return x
}

// compare returns the largest error of component k, and the largest exact value.
func compare(f mmpde.Frame, k int, exact func(x, t float64) float64) (miss, size float64) {
	for _, x := range probes(f) {
		want := exact(x, f.T)
		miss, size = max(miss, math.Abs(valueAt(f, k, x)-want)), max(size, math.Abs(want))
	}
	return miss, size
}

// integrate returns the integral of a power of the first component, by three
// Gauss points in each of many parts of each cell.
func integrate(f mmpde.Frame, power float64) (sum float64) {
	const parts = 8
	for i, right := range f.X[1:] {
		h := (right - f.X[i]) / parts
		for j := range parts {
			at := func(z float64) float64 { return math.Pow(valueAt(f, 0, f.X[i]+h*(float64(j)+0.5+z)), power) }
			sum += h * (5*at(-math.Sqrt(0.15)) + 8*at(0) + 5*at(math.Sqrt(0.15))) / 18
		}
	}
	return sum
}

// An answer is a solution to a stated accuracy, ready to be checked.
type answer struct {
	*mmpde.Solution
	t        *testing.T
	accuracy float64
	estimate mmpde.Estimate
}

func solveTo(t *testing.T, accuracy float64, p mmpde.Problem, times ...float64) answer {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	sol, estimate, err := mmpde.SolveToAccuracy(ctx, p, accuracy, &mmpde.Settings{Times: times})
	if err != nil {
		t.Fatal(err)
	}
	if len(sol.Snapshots) != len(times) {
		t.Fatalf("%d snapshots for %d times", len(sol.Snapshots), len(times))
	}
	t.Logf("%s after %d steps in all; estimate %.2g", sol.Status, estimate.Work.Steps, estimate.Error)
	return answer{sol, t, accuracy, estimate}
}

// matches checks component k against an exact solution, in the snapshots and at the end.
func (a answer) matches(k int, exact func(x, t float64) float64) {
	a.t.Helper()
	for _, f := range a.Snapshots {
		if miss, size := compare(f, k, exact); !(miss <= a.accuracy*max(size, a.Last().Max)) {
			a.t.Errorf("at t = %g, component %d is off by %.2g in %.2g", f.T, k, miss, size)
		}
	}
	const roundOff = 1e-12
	if miss, size := compare(a.Last(), k, exact); !(miss <= a.accuracy*size && miss <= a.estimate.Error+roundOff*size) {
		a.t.Errorf("component %d is off by %.2g in %.2g, with an estimate of %.2g", k, miss, size, a.estimate.Error)
	}
}

// gives checks a number of the final time against a reference that is itself
// uncertain by doubt. It must be within both the accuracy and the estimate.
func (a answer) gives(name string, got, want, doubt float64) {
	a.t.Helper()
	if miss := math.Abs(got - want); !(miss <= min(a.accuracy*max(math.Abs(want), a.Last().Max), a.estimate.Error)+doubt) {
		a.t.Errorf("%s is %.12g, not %.12g: off by %.2g, with an estimate of %.2g", name, got, want, miss, a.estimate.Error)
	}
}

func within(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, not %.12g: off by %.2g", name, got, want, got-want)
	}
}

// An extent is the range of the numbers that it has been given.
type extent struct {
	low, top float64
	started  bool
}

func (e *extent) include(v float64) {
	if !e.started {
		*e = extent{v, v, true}
	}
	e.low, e.top = min(e.low, v), max(e.top, v)
}

func (e *extent) length() float64 { return e.top - e.low }
