package trials

import (
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

// Each problem here invites an error that two runs would share, or a run that never ends.

// Near its blow-up, this solution magnifies whatever Newton's iteration left over in
// the first long steps.
func TestTrapLongEarlySteps(t *testing.T) {
	const beta = 1 / (2 * pi * pi)
	for _, height := range []float64{4.6, 6, 9, 30} {
		exact := func(x, t float64) float64 {
			return math.Sin(pi*x) / math.Sqrt(beta+(1/sq(height)-beta)*math.Exp(t/beta))
		}
		solveTo(t, 1e-3, mmpde.System{
			Names: []string{"u"}, X1: 1, T1: -0.99 * beta * math.Log(1-1/(beta*sq(height))), Variables: integralOf(sq),
			Source: func(s vec, _, _ float64, u, _ vec) { s[0] = u[0] * u[1] }, Exact: first(exact),
		}).matches(0, exact)
	}
}

// A body that warms evenly has no front to betray its latent heat.
func TestTrapUniformMelting(t *testing.T) {
	for _, width := range []float64{1, 0.1} {
		solveTo(t, 1e-3, mmpde.Scalar{
			X1: 1, T1: 200, Left: sealed, Right: sealed, Initial: uniform(0),
			Source:   func(_, _, _, _ float64) float64 { return 1 },
			Capacity: func(_, _, u, _ float64) float64 { return 1 + 80*bell((u-50)/width)/(width*math.SqrtPi) },
		}).matches(0, func(_, _ float64) float64 { return 200 - 80 })
	}
}

// A small error in the place of a free end is a large one in the layer beside it.
func TestTrapLayerAtAFreeEnd(t *testing.T) {
	exact := func(x, t float64) float64 { return math.Exp(-1e3 * (x - t)) }
	solveTo(t, 1e-3, mmpde.System{
		Names: []string{"u"}, X1: 1, T1: 0.9, Left: mmpde.PerComponent(mmpde.Dirichlet(1)), Exact: first(exact),
		Flux: func(f vec, _, _ float64, _, ux vec) { f[0] = 1e-3 * ux[0] },
		Variables: []mmpde.Variable{{
			Name: "s", Locates: mmpde.LeftEnd, Rate: func(at mmpde.State) float64 { return 3 + 2*at.Left.F[0] },
		}},
	}).matches(0, exact)
}

// In both, the second component passes through zero everywhere at once.
func TestTrapStandingWaves(t *testing.T) {
	heavy(t)
	soliton := func(x, t float64) float64 { return math.Sqrt2 * sech(x) * math.Cos(t) }
	solveTo(t, 1e-3, mmpde.System{
		Names: []string{"re", "im"}, X0: -25, X1: 25, T1: 4 * pi, Exact: first(soliton),
		Flux: func(f vec, _, _ float64, _, ux vec) { f[0], f[1] = -ux[1], ux[0] },
		Source: func(s vec, _, _ float64, u, _ vec) {
			s[0], s[1] = -(sq(u[0])+sq(u[1]))*u[1], (sq(u[0])+sq(u[1]))*u[0]
		},
	}).matches(0, soliton)

	pulse := func(z float64) float64 { return bell(20 * math.Remainder(z-0.5, 1)) }
	sound := func(x, t float64) float64 { return pulse(x-t) + pulse(x+t) }
	solveTo(t, 1e-6, mmpde.System{
		Names: []string{"p", "v"}, X1: 1, T1: 1.2, Periodic: true, Exact: first(sound),
		Flux: func(f vec, _, _ float64, u, _ vec) { f[0], f[1] = -u[1], -u[0] },
	}).matches(0, sound)
}

// The variable starts as the round-off of 300.
func TestTrapVariableThatIsASmallDifference(t *testing.T) {
	const k, c, flux = 40, 3.3e6, 10
	a := solveTo(t, 1e-4, mmpde.System{
		Names: []string{"T"}, X1: 1, T1: 10, Initial: func(u vec, _ float64) { u[0] = 300 },
		Left: mmpde.PerComponent(mmpde.Neumann(-flux)), Right: mmpde.PerComponent(sealed),
		Capacity: func(out vec, _, _ float64, _, _ vec) { out[0] = c },
		Flux:     func(f vec, _, _ float64, _, ux vec) { f[0] = k * ux[0] },
		Variables: []mmpde.Variable{{
			Name: "rise", Initial: 1e-14, Residual: func(at mmpde.State) float64 { return at.Values[0] - at.Left.U[0] + 300 },
		}},
	})
	rise := 2 * flux * math.Sqrt(10/(pi*k*c))
	within(t, "the rise", a.Last().Values[0], rise, 1e-4*rise)
}

// The first grows by hundreds of decades, and the second is limited by the round-off in t.
func TestTrapSingularitiesThatOutrunThePrecision(t *testing.T) {
	heavy(t)
	for _, c := range []struct {
		problem      mmpde.Scalar
		time, height float64
	}{
		{mmpde.Scalar{Left: sealed, Source: func(_, _, u, _ float64) float64 { return math.Pow(u, 1.1) }}, 10, -10},
		{mmpde.Scalar{Left: func(t, u float64) (p, q float64) { return u - 4/sq(2-t), 0 }}, 2, -2},
	} {
		c.problem.X1, c.problem.T1, c.problem.Right, c.problem.Initial = 1, forever, sealed, uniform(1)
		s := solveTo(t, 1e-4, c.problem).Singularity
		within(t, "the time", s.T, c.time, s.TError)
		within(t, "the exponent", s.Height.Value, c.height, 0.01)
	}
}

// One long step would end on the top of a pulse, all of which lies beyond its inner stages.
func TestTrapPulseAtTheEndOfAStep(t *testing.T) {
	if makeUp(5489).try(t, 1e-3) {
		t.Error("it was flagged")
	}
}

// The end passes a jump in the conductivity, at which the elements narrow as if for a
// singularity. The solution is steady on both sides.
func TestTrapRoughPlaceIsNoSingularity(t *testing.T) {
	heavy(t)
	exact := func(x, _ float64) float64 { return x + 9*max(x-1, 0) }
	solveTo(t, 1e-2, mmpde.Scalar{
		T1: 0.6, Exact: exact, Ends: func(t float64) (x0, x1 float64) { return 0, 0.5 + t },
		Right: func(t, u float64) (p, q float64) { return u - exact(0.5+t, t), 0 },
		Flux:  func(x, _, _, ux float64) float64 { return ux * (0.55 - math.Copysign(0.45, x-1)) },
	}).matches(0, exact)
}

// At the centre of a sphere, a source with a term in 1/x is all round-off. That must
// not be taken for a bump that needs a hundred thousand nodes.
func TestTrapRoundOffAtTheCentre(t *testing.T) {
	heavy(t)
	if makeUp(12113).try(t, 1e-3) {
		t.Error("it was flagged")
	}
}
