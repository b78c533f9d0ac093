package trials

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

var inf = math.Inf(1)

func kernel(x, t float64) float64 { return bell(x/math.Sqrt(4*t)) / math.Sqrt(4*pi*t) }

func unitSource(s vec, _ float64, _ vec) { s[0] = 1 }

// The error bar must cover both the hat and the cut, whatever the units.
func TestPointMassesOnTheLine(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(19, 1))
	for range 4 {
		length, duration := math.Pow(10, 12*random.Float64()-6), math.Pow(10, 12*random.Float64()-6)
		d, a, b := length*length/duration, length*random.NormFloat64(), 30*length*random.NormFloat64()
		p := mmpde.Scalar{
			X0: -inf, X1: inf, T1: duration, Flux: fick(d), Initial: uniform(0),
			Points: []mmpde.Point{{X: a, Mass: vec{1}}, {X: b, Mass: vec{-2}}},
		}
		solveTo(t, 1e-6, p, duration/100).matches(0, func(x, t float64) float64 { return kernel(x-a, d*t) - 2*kernel(x-b, d*t) })
	}
}

func TestARunOnTheLineCanBeReadAndContinued(t *testing.T) {
	t.Parallel()
	p := mmpde.Scalar{X0: -inf, X1: inf, T1: 1, Initial: uniform(0), Points: []mmpde.Point{{Mass: vec{1}}}}
	sol := solveTo(t, 1e-7, p)
	last := sol.Last()
	if from, to := last.Extent(0); from != -inf || to != inf {
		t.Errorf("the extent is from %g to %g", from, to)
	}
	samples, err := sol.Sample(t.Context(), vec{0.4321}, vec{1, 1e9})
	if err != nil {
		t.Fatal(err)
	}
	within(t, "u between frames", samples.U[0][0][0], kernel(1, 0.4321), 1e-6)
	within(t, "u far off", samples.U[0][0][1], 0, 1e-6)
	p.T1 = 400
	rest, _, err := mmpde.SolveToAccuracy(t.Context(), p, 1e-6, &mmpde.Settings{From: &last})
	if err != nil {
		t.Fatal(err)
	}
	within(t, "u much later", valueAt(rest.Last(), 0, 40), kernel(40, 400), 1e-7)
}

func TestASourceThatLeavesGivesOnlyWhatItGaveInside(t *testing.T) {
	t.Parallel()
	p := mmpde.Scalar{
		X1: 1, T1: 2, Left: sealed, Right: sealed, Initial: uniform(0),
		Points: []mmpde.Point{{Path: func(t float64) float64 { return t*t - 0.25 }, Source: unitSource}},
	}
	heat := func(f mmpde.Frame) float64 {
		sum, _ := f.Integral(func(_ float64, u, _ vec) float64 { return u[0] })
		return sum
	}
	sol := solveTo(t, 1e-6, p)
	within(t, "the heat", heat(sol.Last()), math.Sqrt(1.25)-0.5, 1e-6)
	between, err := sol.At(t.Context(), 0.8765)
	if err != nil {
		t.Fatal(err)
	}
	within(t, "the heat on the way", heat(between), 0.3765, 1e-6)
}

func TestTwoBodiesTouchThroughAResistance(t *testing.T) {
	t.Parallel()
	p := mmpde.System{
		Names: []string{"u", "v"}, X0: -inf, X1: inf, T1: 1, Left: mmpde.PerComponent(mmpde.Dirichlet(1), nil),
		Initial: func(u vec, _ float64) { u[0], u[1] = 1, 0 },
		Variables: []mmpde.Variable{{
			Name: "joint", Locates: mmpde.Interface, Rate: func(mmpde.State) float64 { return 0 }, Ends: []string{"u"}, Begins: []string{"v"},
			Contact: func(r vec, _ float64, before, after mmpde.Side) {
				r[0], r[1] = before.F[0]-after.F[1], after.F[1]+(before.U[0]-after.U[1])/2
			},
		}},
	}
	// Carslaw and Jaeger, Conduction of Heat in Solids, section 2.15.
	v := func(x, t float64) float64 {
		z := x / math.Sqrt(4*t)
		return (math.Erfc(z) - math.Exp(x+t)*math.Erfc(z+math.Sqrt(t))) / 2
	}
	sol := solveTo(t, 1e-6, p, 0)
	between, err := sol.At(t.Context(), 0.4321)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range []mmpde.Frame{between, sol.Last()} {
		for _, x := range (vec{0, 0.5, 2}) {
			within(t, "u", valueAt(f, 0, -x), 1-v(x, f.T), 1e-6)
			within(t, "v", valueAt(f, 1, x), v(x, f.T), 1e-6)
		}
		flux, _ := f.Flux(0, 0)
		within(t, "the flux at the joint", flux, v(0, f.T)-0.5, 1e-4)
		if _, _, err := f.Eval(0, 0.1); err == nil {
			t.Error("u has a value beyond its layer")
		}
	}
	var table strings.Builder
	if err := sol.WriteCSV(&table); err != nil {
		t.Fatal(err)
	}
	if first := strings.Split(strings.Split(table.String(), "\n")[1], ","); !slices.Equal(first[2:4], []string{"1", ""}) {
		t.Errorf("the first row is %q", first)
	}
}

func TestAConditionThatChangesItsKindGoesToTheElements(t *testing.T) {
	t.Parallel()
	p := mmpde.Scalar{
		X1: 1, T1: 1, Initial: uniform(1), Left: sealed,
		Right: func(t, u float64) (p, q float64) {
			if t < 0.25 {
				return 0, 1
			}
			return u, 0
		},
	}
	sol, err := mmpde.Solve(t.Context(), p, nil)
	if err != nil {
		t.Fatal(err)
	}
	within(t, "u", valueAt(sol.Last(), 0, 0), 4/pi*math.Exp(-0.75*pi*pi/4), 1e-4)
	if _, err := mmpde.Solve(t.Context(), p, &mmpde.Settings{N: 50}); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("the paper's method gave %v", err)
	}
}

func TestWhatAWindowOrAPointCannotHoldIsAnError(t *testing.T) {
	t.Parallel()
	rod := func(points ...mmpde.Point) mmpde.Scalar {
		return mmpde.Scalar{X1: 1, T1: 1, Initial: uniform(0), Points: points}
	}
	ring, orphan := rod(mmpde.Point{Path: math.Exp, Source: unitSource}), mmpde.System{Names: []string{"u"}, X1: 1, T1: 1}
	ring.Periodic = true
	orphan.Variables = []mmpde.Variable{{Name: "s", Locates: mmpde.Interface, Ends: []string{"u"}}}
	for says, p := range map[string]mmpde.Problem{
		"tends to no constant":        mmpde.Scalar{X1: inf, T1: 1, Initial: math.Sin},
		"nothing so far away":         mmpde.Scalar{X1: inf, T1: 1, Initial: uniform(0), Right: mmpde.Dirichlet(1)},
		"does not level off":          mmpde.Scalar{X1: inf, T1: 1, Initial: uniform(0), Right: sealed, Source: func(x, _, _, _ float64) float64 { return x }},
		"outside the interval":        rod(mmpde.Point{X: 2, Source: unitSource}),
		"a Source or a Mass":          rod(mmpde.Point{X: 0.5}),
		"one finite Mass":             rod(mmpde.Point{X: 0.5, Mass: vec{1, 1}}),
		"cannot go round a ring":      ring,
		"cannot bound \"u\": it need": orphan,
	} {
		if _, err := mmpde.Solve(t.Context(), p, nil); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
}
