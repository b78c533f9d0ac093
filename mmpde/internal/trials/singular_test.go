package trials

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

var forever = math.Inf(1)

// A singular is a problem with a known singularity. NaN stands for what is not known.
type singular struct {
	name    string
	problem mmpde.Problem
	// The time is asked for to the accuracy, and is known to within the doubt.
	accuracy, time, doubt float64
	kind                  mmpde.SingularityKind
	places                vec
	height, width         float64
	drifts                bool // the width's exponent does
}

var unknown = math.NaN()

func kellerSegelBall() mmpde.System {
	u := func(r, t float64) float64 { return 4 * (6*(1-t) + r*r) / sq(2*(1-t)+r*r) }
	v := func(r, t float64) float64 { return -2 * math.Log(2*(1-t)+r*r) }
	p := problems.KellerSegel(0)
	p.Geometry, p.Right = mmpde.Sphere, mmpde.PerComponent(heldAt(1, u), heldAt(1, v))
	p.Initial = func(out vec, r float64) { out[0] = u(r, 0) }
	return p
}

// thinFilm ruptures under van der Waals forces, with the exponents of Zhang and Lister.
func thinFilm() mmpde.System {
	both := mmpde.PerComponent(sealed, sealed)
	return mmpde.System{
		Names: []string{"h", "p"}, X0: -4, X1: 4, T1: forever, Capacity: onlyFirst, Left: both, Right: both,
		Flux:    func(f vec, _, _ float64, u, ux vec) { f[0], f[1] = u[0]*sq(u[0])*ux[1], ux[0] },
		Source:  func(s vec, _, _ float64, u, _ vec) { s[1] = u[1] - 1/(3*u[0]*sq(u[0])) },
		Initial: func(u vec, x float64) { u[0] = 1 - 0.2*math.Cos(pi*x/4) },
	}
}

func heated(source coefficient, initial func(float64) float64) mmpde.Scalar {
	return mmpde.Scalar{X1: 1, T1: forever, Source: source, Initial: initial}
}

func sine(height float64) func(float64) float64 {
	return func(x float64) float64 { return height * math.Sin(pi*x) }
}

func square(_, _, u, _ float64) float64 { return u * u }

// The times of the first three come from spectral elements on fixed meshes, and the
// others that are not exact from Fourier and Chebyshev methods.
var singulars = []singular{
	{"square", problems.PowerBlowup(2, 20), 1e-11, 0.0824373968859, 1e-13, mmpde.Growth, vec{0.5}, -1, 0.5, true},
	{"fifth", problems.PowerBlowup(5, 20), 1e-11, 1.56259638434372e-6, 5e-18, mmpde.Growth, vec{0.5}, -0.25, 0.5, false},
	{"exponential", problems.ExpBlowup(5), 1e-11, 0.00984200721358, 3e-14, mmpde.Growth, vec{0.5}, 0, 0.5, true},
	{"nonlocal", mmpde.System{
		Names: []string{"u"}, X1: 1, T1: forever, Variables: integralOf(sq),
		Source:  func(s vec, _, _ float64, u, _ vec) { s[0] = u[0] * u[1] },
		Initial: func(u vec, x float64) { u[0] = 6 * math.Sin(pi*x) },
	}, 1e-6, -math.Log(1-pi*pi/18) / (2 * pi * pi), 0, mmpde.Growth, vec{0.5}, -0.5, 0, false},
	{"quenching", problems.Quenching(2), 1e-6, 0.778900508, 1e-9, mmpde.Quenching, vec{1}, 0.5, 0.5, true},
	{"collapse", problems.NLSCollapse(6 * math.Sqrt2), 1e-5, 0.03430135, 4e-8, mmpde.Growth, vec{0}, -0.5, 0.5, false},
	{"Keller-Segel in a ball", kellerSegelBall(), 1e-6, 1, 0, mmpde.Growth, vec{0}, -1, 0.5, false},
	{"Keller-Segel in the plane", problems.KellerSegel(10 * pi), 1e-5, 0.00719920, 1e-8, mmpde.Growth, vec{0}, unknown, unknown, true},
	{"boundary flux", problems.BoundaryBlowup(2), 1e-6, 0.315710340, 1e-9, mmpde.Growth, vec{1}, -0.5, 0.5, false},
	{"KdV 6", problems.KdVBlowup(6), 1e-4, 1.885412, 2e-6, mmpde.Growth, vec{6.20}, -2.0 / 15, 1.0 / 3, false},
	{"KdV 7", problems.KdVBlowup(7), 1e-4, 0.784104, 1e-6, mmpde.Growth, vec{3.17}, -1.0 / 9, 1.0 / 3, false},
	// The rates are those of Guo and Hu.
	{"slope", heated(func(_, _, _, ux float64) float64 { return math.Abs(ux) * ux * ux }, sine(5)),
		1e-6, unknown, 0, mmpde.Steepening, vec{0, 1}, -1, 2, false},
	{"thin film", thinFilm(), 1e-6, unknown, 0, mmpde.Quenching, vec{0}, 0.2, 0.4, false},
	{"two peaks", heated(square, func(x float64) float64 { return 200 * sq(math.Sin(2*pi*x)) }),
		1e-6, unknown, 0, mmpde.Growth, vec{0.25, 0.75}, -1, 0.5, true},
	// Without viscosity, a wave breaks when its characteristics first cross.
	{"breaking wave", mmpde.Scalar{
		X1: 2 * pi, T1: forever, Periodic: true, Initial: func(x float64) float64 { return 0.5 + math.Sin(x) },
		Flux: func(_, _, u, _ float64) float64 { return -u * u / 2 },
	}, 1e-4, 1, 0, mmpde.Steepening, vec{pi + 0.5}, -1, 1.5, false},
}

func TestSingularities(t *testing.T) {
	for _, c := range singulars {
		t.Run(c.name, func(t *testing.T) {
			heavy(t)
			a := solveTo(t, c.accuracy, c.problem)
			s := a.Singularity
			t.Log(s)
			if s == nil || s.Kind != c.kind || len(s.Places) != len(c.places) {
				t.Fatalf("want %s at %v", c.kind, c.places)
			}
			if !math.IsNaN(c.time) {
				within(t, "the time", s.T, c.time, min(s.TError, c.accuracy*c.time)+c.doubt)
			}
			for i, x := range c.places {
				within(t, "a place", s.Places[i], x, 0.02)
			}
			for _, e := range []struct {
				got  mmpde.Exponent
				want float64
			}{{s.Height, c.height}, {s.Width, c.width}} {
				if !math.IsNaN(e.want) {
					within(t, "an exponent", e.got.Value, e.want, min(max(0.02*math.Abs(e.want), 0.002), e.got.Error))
				}
			}
			if s.Width.Drifts != c.drifts {
				t.Errorf("the width's exponent is %v", s.Width)
			}
		})
	}
}

// The limits of (t* − t) times the height's power are the theory's. The first three
// are approached like 1/log.
func TestSingularitiesAreFollowedDeep(t *testing.T) {
	for _, c := range []struct {
		name        string
		problem     mmpde.Problem
		stop, limit float64
		power       func(u float64) float64
	}{
		{"square", problems.PowerBlowup(2, 20), 1e100, 1, func(u float64) float64 { return u }},
		{"cube", problems.PowerBlowup(3, 20), 1e50, 0.5, sq},
		{"fifth", problems.PowerBlowup(5, 20), 1e25, 0.25, func(u float64) float64 { return sq(sq(u)) }},
		{"exponential", problems.ExpBlowup(5), 230, 1, math.Exp},
		{"boundary flux", problems.BoundaryBlowup(2), 1e50, 1 / pi, sq},
	} {
		t.Run(c.name, func(t *testing.T) {
			heavy(t)
			sol, err := mmpde.Solve(t.Context(), c.problem, &mmpde.Settings{Stop: mmpde.MaxAbove(c.stop)})
			if err != nil || sol.Status != mmpde.Stopped || len(sol.Warnings) > 0 {
				t.Fatal(err, sol.Status, sol.Warnings)
			}
			f := sol.Last()
			t.Log(sol.Method, sol.Choices, sol.Singularity, f.Peak())
			within(t, "the height", f.Max/c.stop, 1, 1e-9)
			within(t, "the scaled height", f.TimeLeft*c.power(f.Max)/c.limit, 1, 0.01)
			within(t, "the width's exponent", sol.Singularity.Width.Value, 0.5, 0.003)
		})
	}
}

func TestNoFalseSingularity(t *testing.T) {
	growing := heated(func(_, t, u, _ float64) float64 { return 2 * t * u }, sine(1))
	growing.T1 = 10
	for name, p := range map[string]mmpde.Problem{
		"Ohmic heating": mmpde.System{
			Names: []string{"u"}, X0: -1, X1: 1, T1: forever, Initial: func(vec, float64) {},
			Source:    func(s vec, _, _ float64, u, _ vec) { s[0] = 6 * math.Exp(-u[0]) / sq(u[1]) },
			Variables: integralOf(func(u float64) float64 { return math.Exp(-u) }),
		},
		"a short interval":   problems.Quenching(1.5),
		"a source that ends": heated(func(_, _, u, _ float64) float64 { return u * u * (1 - u/1e8) }, sine(20)),
		"growth like e^t²":   growing,
	} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			plain, err := mmpde.Solve(ctx, p, nil)
			if err != nil {
				t.Fatal(err)
			}
			accurate, _, err := mmpde.SolveToAccuracy(ctx, p, 1e-6, nil)
			if settled := errors.Is(err, mmpde.ErrAccuracy) && accurate.Status == mmpde.NoBlowup; err != nil && !settled {
				t.Fatal(err)
			}
			for _, sol := range []*mmpde.Solution{plain, accurate} {
				if sol.Blowup != nil || sol.Singularity != nil || len(sol.Warnings) > 0 {
					t.Error(sol.Status, sol.Blowup, sol.Singularity, sol.Warnings)
				}
			}
		})
	}
}
