package trials

import (
	"math"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

func typedLaw(t *testing.T, lines ...string) mmpde.Problem {
	t.Helper()
	m, err := notation.Parse(strings.Join(lines, "\n"))
	if err != nil {
		t.Fatal(err)
	}
	return m.Problem()
}

// fewSteps holds a rule that only saves time. Each ceiling is about twice what is needed.
func (a answer) fewSteps(most int) {
	a.t.Helper()
	if a.estimate.Work.Steps > most {
		a.t.Errorf("%d steps, of at most %d", a.estimate.Work.Steps, most)
	}
}

func box(x, from, to float64) float64 {
	if x > from && x < to {
		return 1
	}
	return 0
}

const (
	eulerLines = "rho_t = -div(m)\nm_t = -div(m^2/rho) - p_x\nE_t = -div((E + p) m/rho)\np = 0.4 (E - m^2/(2 rho))"
	unitLine   = "0 < x < 1"
)

func TestASineBreaksIntoAShock(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-4, typedLaw(t, "u_t + u u_x = 0", unitLine, "0 < t < 0.4", "u(x, 0) = 0.5 + sin(2 pi x)", "periodic"))
	a.matchesInTheMean(func(x float64) vec {
		y := math.Remainder(x-0.2, 1)
		foot := bisect(func(s float64) float64 { return s + 0.4*math.Sin(2*pi*s) - math.Abs(y) }, -1e-9, 0.3)
		return vec{0.5 + math.Copysign(math.Sin(2*pi*foot), y)}
	}, 0.7)
	within(t, "the mean", integrate(a.Last(), 1), 0.5, 1e-6)
	a.fewSteps(200)
}

func TestBeforeItBreaksASineIsJudgedPointByPoint(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-8, typedLaw(t, "u_t + u u_x = 0", unitLine, "0 < t < 0.1", "u(x, 0) = sin(2 pi x)", "periodic"))
	a.matches(0, func(x, t float64) float64 {
		return math.Sin(2 * pi * bisect(func(s float64) float64 { return s + t*math.Sin(2*pi*s) - x }, -1, 2))
	})
	if a.estimate.MeanError != 0 || a.Last().Jumps() != nil {
		t.Error("it has no jump")
	}
}

func TestAShockSlowsAsAFanOvertakesIt(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-3, typedLaw(t, "u_t + (u^2/2)_x = 0", "-1 < x < 3", "0 < t < 4", "u(x, 0) = step(x) - step(x - 1)", "open"))
	a.matchesInTheMean(func(x float64) vec { return vec{x / 4 * box(x, 0, math.Sqrt(8))} }, math.Sqrt(8))
}

// Oleinik's condition picks the tangent from the state ahead, which touches u³ at 1/2.
func TestAFluxThatIsNotConvex(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-4, typedLaw(t, "u_t + (u^3)_x = 0", "-1 < x < 4", "0 < t < 1", "u(x, 0) = 1 - 2 step(x)", "open"))
	a.matchesInTheMean(func(x float64) vec { return vec{box(x, -2, 0.75) - box(x, 0.75, 5)*min(math.Sqrt(math.Abs(x)/3), 1)} }, 0.75)
}

func TestASourceSlowsAShock(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-4, typedLaw(t, "u_t + (u^2/2)_x = -u", "-1 < x < 1", "0 < t < 2", "u(x, 0) = 1 - step(x)", "open", "M = int(u)"))
	height := math.Exp(-2)
	a.matchesInTheMean(func(x float64) vec { return vec{height * box(x, -2, (1-height)/2)} }, (1-height)/2)
	within(t, "the integral", a.Last().Values[0], height*(1+(1-height)/2), 1e-4)
}

// LeVeque and Yee (1990): fixed grids move this front by a whole cell a step, or not at all.
func TestAStiffSourceLeavesAFrontItsSpeed(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-4, typedLaw(t, "u_t + u_x = -1000 u (u - 1) (u - 0.5)", unitLine, "0 < t < 0.3", "u(x, 0) = 1 - step(x - 0.3)", "open"))
	a.matchesInTheMean(func(x float64) vec { return vec{box(x, -1, 0.6)} }, 0.6)
}

func TestABoxGoesTenTimesRoundARing(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-5, typedLaw(t, "u_t + u_x = 0", unitLine, "0 < t < 10", "u(x, 0) = step(x - 0.25) - step(x - 0.5)", "periodic"))
	a.matchesInTheMean(func(x float64) vec { return vec{box(x, 0.25, 0.5)} }, 0.25, 0.5)
	a.fewSteps(150)
}

func TestSoundWithJumpsCrossesAndReflects(t *testing.T) {
	heavy(t)
	a := solveTo(t, 1e-3, typedLaw(t, "p_t + v_x = 0", "v_t + p_x = 0", unitLine, "0 < t < 1",
		"p(x, 0) = step(x - 0.3) - step(x - 0.5)", "v(x, 0) = 0", "v(0, t) = v(1, t) = 0"))
	a.matchesInTheMean(func(x float64) vec { return vec{box(x, 0.5, 0.7), 0} }, 0.5, 0.7)
	a.fewSteps(2000)
}

// Gas that runs into a wall is one half of a symmetric Riemann problem.
func TestAWallReflectsAShock(t *testing.T) {
	t.Parallel()
	r := eulerRiemann(gas{1, 1, 0.1}, gas{1, -1, 0.1})
	p := r.problem(0.5)
	p.X0, p.Left = 0, func(p, _ vec, _ float64, u vec) { p[1] = u[1] }
	a := solveTo(t, 1e-3, p)
	a.matchesInTheMean(func(x float64) vec { return r.at(max(x, 1e-9) / 0.5) }, r.jumps[2]*0.5)
}

// Noh (1987): cold gas that falls towards an axis stops behind a shock of speed (γ − 1)/2, at a density of 36.
func TestNohsImplosion(t *testing.T) {
	heavy(t)
	a := solveTo(t, 1e-3, typedLaw(t, eulerLines, "cylinder", unitLine, "0 < t < 0.5", "rho(x, 0) = 1", "m(x, 0) = -1", "E(x, 0) = 0.501", "open"))
	if len(a.Last().Jumps()) != 1 {
		t.Fatal(a.Last().Jumps())
	}
	// The gas is not quite cold, which moves each by under 1%.
	within(t, "the shock", a.Last().Jumps()[0], 0.1, 0.001)
	within(t, "the density behind it", valueAt(a.Last(), 0, 0.07), 36, 0.4)
	within(t, "that ahead", valueAt(a.Last(), 0, 0.25), 3, 0.003)
}

func TestAnExplosionInASphereKeepsItsMassAndEnergy(t *testing.T) {
	heavy(t)
	a := solveTo(t, 1e-3, typedLaw(t, eulerLines, "sphere", unitLine, "0 < t < 0.25",
		"rho(x, 0) = 1 - 0.875 step(x - 0.4)", "m(x, 0) = 0", "E(x, 0) = 2.5 - 2.25 step(x - 0.4)", "m(1, t) = 0", "open"))
	for k, want := range map[int]float64{0: 0.125 + 0.875*0.064, 2: 0.25 + 2.25*0.064} {
		total, err := a.Last().Integral(func(x float64, u, _ vec) float64 { return 3 * x * x * u[k] })
		if err != nil {
			t.Fatal(err)
		}
		within(t, a.Names[k], total, want, 1e-5)
	}
	a.fewSteps(1000)
}

// odd continues a function on [0, 1] as d'Alembert does for a string with fixed ends.
func odd(f func(float64) float64) func(float64) float64 {
	return func(x float64) float64 {
		x = math.Remainder(x, 2)
		return math.Copysign(1, x) * f(math.Abs(x))
	}
}

func TestAPluckedString(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-4, typedLaw(t, "u_tt = u_xx", unitLine, "0 < t < 0.5", "u(x, 0) = min(x/0.3, (1 - x)/0.7)", "u_t(x, 0) = 0", "u(0, t) = u(1, t) = 0"))
	shape := odd(func(x float64) float64 { return min(x/0.3, (1-x)/0.7) })
	a.matchesInTheMean(func(x float64) vec { return vec{(shape(x-0.5) + shape(x+0.5)) / 2} })
	a.fewSteps(800)
	between, err := a.At(t.Context(), 0.2345)
	if err != nil {
		t.Fatal(err)
	}
	within(t, "u between frames", valueAt(between, 0, 0.4), (shape(0.4-0.2345)+shape(0.4+0.2345))/2, 1e-4)
}

// Until the rim is heard, Poisson's formula gives t − √(t² − a²) at the centre of a drum struck over a radius a.
func TestAStruckDrum(t *testing.T) {
	heavy(t)
	a := solveTo(t, 1e-3, typedLaw(t, "u_tt = lap(u)", "cylinder", unitLine, "0 < t < 0.6", "u(x, 0) = 0", "u_t(x, 0) = 1 - step(x - 0.2)", "u(1, t) = 0"))
	a.gives("u at the centre", valueAt(a.Last(), 0, 0), 0.6-math.Sqrt(0.32), 0)
}

// The first-order form would heed the velocity's condition, and leave this string at rest beside its end.
func TestAStringIsDrivenByItsDisplacement(t *testing.T) {
	heavy(t)
	a := solveTo(t, 1e-2, mmpde.System{
		Names: []string{"u", "v"}, Auxiliary: []string{"v"}, X1: 1, T1: 0.1,
		Flux:    func(f vec, _, _ float64, _, ux vec) { f[1] = ux[0] },
		Source:  func(s vec, _, _ float64, u, _ vec) { s[0] = u[1] },
		Left:    func(p, _ vec, t float64, u vec) { p[0], p[1] = u[0]-100*t*t*t, u[1] },
		Initial: func(u vec, x float64) { u[0] = max(0.2-math.Abs(x-0.6), 0) },
	})
	within(t, "u near the end", valueAt(a.Last(), 0, 0.02), 100*0.08*0.08*0.08, 0.01)
}

func TestAPulseLeavesByOpenEnds(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-6, typedLaw(t, "u_tt = u_xx", unitLine, "0 < t < 1.2", "u(x, 0) = exp(-200 (x - 0.5)^2)", "u_t(x, 0) = 0", "open"), 0.5)
	between, err := a.At(t.Context(), 0.47)
	if err != nil {
		t.Fatal(err)
	}
	within(t, "u at the end as it leaves", valueAt(a.Snapshots[0], 0, 1), 0.5, 1e-6)
	within(t, "u between frames", valueAt(between, 0, 0), math.Exp(-200*0.03*0.03)/2, 1e-5)
	within(t, "what is left", integrate(a.Last(), 2), 0, 1e-12)
}

func TestALakeOnASlopeStaysAtRestBetweenOpenEnds(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-4, typedLaw(t, "h_t + q_x = 0", "q_t + (q^2/h + h^2/2)_x = -0.1 h", unitLine, "0 < t < 2", "h(x, 0) = 1 - 0.1 x", "q(x, 0) = 0", "open"))
	within(t, "the flow", valueAt(a.Last(), 1, 0.5), 0, 1e-5)
}

func TestWavesWithNoMeaningAreRefused(t *testing.T) {
	t.Parallel()
	elliptic := mmpde.System{
		Names: []string{"u", "v"}, X1: 1, T1: 1, Periodic: true,
		Flux:    func(f vec, _, _ float64, u, _ vec) { f[0], f[1] = u[1], -u[0] },
		Initial: func(u vec, x float64) { u[0] = math.Sin(2 * pi * x) },
	}
	for _, c := range []struct {
		problem mmpde.Problem
		words   string
	}{
		{elliptic, "complex wave speeds"},
		{typedLaw(t, "u_t = v_x", "v_t = (u^3/3 - u)_x", unitLine, "0 < t < 1", "u(x, 0) = 1.2", "v(x, 0) = sin(2 pi x)", "periodic"), "complex wave speeds"},
		{typedLaw(t, "rho_t + (rho u)_x = 0", "u_t + u u_x + p_x/rho = 0", "p_t + u p_x + 1.4 p u_x = 0", unitLine, "0 < t < 0.2",
			"rho(x, 0) = 1 - 0.875 step(x - 0.5)", "u(x, 0) = 0", "p(x, 0) = 1 - 0.9 step(x - 0.5)", "open"), "not in conserved form"},
	} {
		_, _, err := mmpde.SolveToAccuracy(t.Context(), c.problem, 1e-3, nil)
		if err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("got %v, and not %q", err, c.words)
		}
	}
}

// Written as derivatives of products, the same unknowns do conserve.
func TestSodInDensityVelocityAndPressure(t *testing.T) {
	heavy(t)
	a := solveTo(t, 1e-3, typedLaw(t, "rho_t + (rho u)_x = 0", "(rho u)_t + (rho u^2 + p)_x = 0", "(2.5 p + rho u^2/2)_t + (u (3.5 p + rho u^2/2))_x = 0",
		"-1 < x < 1", "0 < t < 0.4", "rho(x, 0) = 1 - 0.875 step(x)", "u(x, 0) = 0", "p(x, 0) = 1 - 0.9 step(x)", "open"))
	a.matchesInTheMean(func(x float64) vec {
		q := sod.at(x / 0.4)
		return vec{q[0], q[1] / q[0], 0.4 * (q[2] - q[1]*q[1]/(2*q[0]))}
	}, 0.4*sod.jumps[0], 0.4*sod.jumps[1])
}

// The inner bore of a circular dam break meets itself at the axis, and comes back out.
func TestARadialDamBreakKeepsItsWater(t *testing.T) {
	heavy(t)
	a := solveTo(t, 3e-4, typedLaw(t, "h_t + div(q) = 0", "q_t + div(q^2/h) + (h^2/2)_x = 0", "cylinder", "0 < x < 2.5", "0 < t < 1.5",
		"h(x, 0) = 2 - step(x - 0.5)", "q(x, 0) = 0", "open"))
	volume, err := a.Last().Integral(func(x float64, u, _ vec) float64 { return 2 * x * (u[0] - 1) })
	if err != nil || len(a.Last().Jumps()) != 2 {
		t.Fatal(err, a.Last().Jumps())
	}
	within(t, "the water above the level, over π", volume, 0.25, 1e-4)
	a.fewSteps(1600)
}

// The deviation sinks by e^-24.5, and comes back.
func TestTransportDoesNotHideAnErrorThatGrows(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-2, typedLaw(t, "v_t + v_x = (t - 7) (v - 1)", "v(x, 0) = 1.1", unitLine, "0 < t < 14", "periodic"))
	within(t, "v", valueAt(a.Last(), 0, 0.7), 1.1, 1e-3)
}

func TestAJumpStandsWhereTheSpeedDoes(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-3, typedLaw(t, "u_t + (a u)_x = 0", "a = 1 + step(x - 0.6)", unitLine, "0 < t < 0.25", "u(x, 0) = step(x - 0.25) - step(x - 0.5)", "open"))
	a.matchesInTheMean(func(x float64) vec { return vec{box(x, 0.5, 0.6) + box(x, 0.6, 0.9)/2} }, 0.5, 0.6, 0.9)
}

// The discharge has no range yet by which to weigh it against the depth.
func TestTheFirstInstantOfADamBreak(t *testing.T) {
	t.Parallel()
	a := solveTo(t, 1e-3, waterRiemann(2, 0, 0.5, 0).problem(1e-5))
	within(t, "the water", integrate(a.Last(), 1), 2.5, 1e-6)
}
