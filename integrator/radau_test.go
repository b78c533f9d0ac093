package integrator_test

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/integrator"
)

func TestRadauMeetsTheSameDemands(t *testing.T) {
	method = integrator.Radau
	defer func() { method = integrator.BDF }()
	for _, test := range []func(*testing.T){
		TestSameAnswerFromAnyStart, TestStepperWithinALayer, TestFailuresNameTheirCause,
		TestRejectionShortensTheStep, TestCancellationKeepsThePartialResult, TestIndexTwoIsSolvedOrNamed,
		TestTerminalEventAtAnyScaleOfTime, TestEventDirections, TestNoTimeIsReportedTwice,
		TestSeveralCrossingsInLongSteps, TestEventsInOneStepComeInOrder, TestEventThatIsNaN,
		TestBouncingBall, TestAlgebraicValueIsCorrectedAndReported, TestConsistentValues,
		TestLargeCoupledSlopes, TestKeepInitial, TestUnitsDoNotMatter,
		TestNoOutliersAmongNearbyTolerances, TestStaleMatrixIsNotTrusted, TestStabilityLimitIsEscaped,
		TestMoreOfTheTestSet, TestSwitchInSteadyState, TestRandomSingularMassMatrices,
		TestEmptyAndTinyIntervals, TestBackwardTime, TestOutputAtExactlyTheTimesAsked,
		TestDenseSolution, TestRestFinishesInFewSteps, TestErrorFollowsTolerance,
		TestTolerancesByComponent, TestNonNegative, TestResidualNeverSeesANegative,
		TestResidualStaysInTheInterval, TestMassMatrix, TestStructuresAndJacobians,
		TestSolvesRunSideBySide, TestShiftTimeFollowsBlowup, TestShiftStateMovesTheOrigin,
		TestSetEndCarriesOn, TestStepsDoNotAllocate, TestRingsAndBorders,
		TestRandomStructuresMatchDense, TestHardProblemsWithABorder, TestTestSetAgainstIDA,
	} {
		_, name, _ := strings.Cut(runtime.FuncForPC(reflect.ValueOf(test).Pointer()).Name(), ".Test")
		t.Run(name, test)
	}
}

// The problem is linear, so Newton's method is exact under a tolerance loose
// enough to leave the step fixed. Its third component is algebraic.
func TestRadauHasOrderSeven(t *testing.T) {
	p := implicit(8, []float64{0, 1, 1}, func(r []float64, t float64, y, yp []float64) {
		r[0], r[1], r[2] = yp[0]-y[1], yp[1]+2*y[0]-math.Sin(t), y[2]-y[0]-y[1]
	})
	errorWith := func(h float64) float64 {
		res := solve(t, p, &settings{Method: integrator.Radau, FirstStep: h, MaxStep: h, RelTol: 0.01, AbsTol: 0.01})
		near(t, "the steps", float64(res.Stats.Steps), 8/h, 0)
		sin, cos := math.Sincos(8)
		return floats.Distance(res.Y, []float64{sin, cos, sin + cos}, 2)
	}
	near(t, "the order", math.Log2(errorWith(0.5)/errorWith(0.25)), 7, 0.2)
}

// Stiff and algebraic components are right at the ends of any step, so only the
// error between them can limit it.
func TestRadauInterpolatesStiffComponents(t *testing.T) {
	for _, inertia := range []float64{0, 1e-9, 1e-3, 1} {
		for _, tol := range []float64{1e-3, 1e-6, 1e-9} {
			p := implicit(20, []float64{0}, func(r []float64, t float64, y, yp []float64) {
				r[0] = inertia*(yp[0]-math.Cos(t)) + y[0] - math.Sin(t)
			})
			res, worst := solve(t, p, &settings{Method: integrator.Radau, RelTol: tol, AbsTol: tol, Dense: true}), 0.0
			for time := 0.0; time < 20; time += 0.01 {
				at, err := res.At(time)
				if err != nil {
					t.Fatal(err)
				}
				worst = max(worst, math.Abs(at.Y[0]-math.Sin(time)))
			}
			near(t, fmt.Sprint("the error with inertia ", inertia), worst, 0, 3*tol)
		}
	}
}

// Wherever in a step a jump falls, before the first node too, it must be felt.
func TestRadauFeelsAJump(t *testing.T) {
	for at := 0.3; at < 0.9; at += 0.003 {
		p := scalar(1, 0, func(t, _ float64) float64 { return math.Copysign(1, t-at) })
		near(t, "y", solve(t, p, &settings{Method: integrator.Radau, RelTol: 1e-6, AbsTol: 1e-6}).Y[0], 1-2*at, 2e-5)
	}
}

// Between its bursts the Oregonator loses its stiffness within a few long steps.
// An old matrix would hide the next burst.
func TestRadauAtLooseTolerances(t *testing.T) {
	for name, p := range map[string]reference{"OREGO": oregonator(), "VDPOL": vanDerPolScaled(), "TRANSAMP": transistor()} {
		for tol := 1e-2; tol > 1e-3; tol *= 0.85 {
			s := &settings{Method: integrator.Radau, RelTol: tol, AbsTol: tol, MaxSteps: 1000}
			if got := correctDigits(solve(t, p.Problem, s).Y, p.want, s); !(got >= 2) {
				t.Errorf("%s at %g: %.1f digits", name, tol, got)
			}
		}
	}
}

// A standing wave on a ring keeps its energy over fifty periods, with steps far
// beyond the period of the shortest waves.
func TestRadauKeepsUndampedWaves(t *testing.T) {
	const n = 100
	shape, rate := wave(n)
	y0, u, force := make([]float64, 2*n), make([]float64, n), make([]float64, n)
	for i, v := range shape {
		y0[2*i] = v
	}
	p := ode(100*math.Pi/math.Sqrt(rate), y0, func(d []float64, _ float64, y []float64) {
		for i := range u {
			u[i] = y[2*i]
		}
		curvature(force, u)
		for i, f := range force {
			d[2*i], d[2*i+1] = y[2*i+1], f
		}
	})
	p.Structure = integrator.Cyclic{Of: integrator.BlockTridiagonal{Size: 2}}
	res := solve(t, p, &settings{Method: integrator.Radau, RelTol: 1e-5, AbsTol: 1e-5})
	near(t, "the error", floats.Distance(res.Y, y0, math.Inf(1)), 0, 1e-5)
	if s := res.Stats; s.Steps > 1000 || s.ErrorTestFailures+s.NewtonFailures > 20 || s.Jacobians > s.Steps/10 {
		t.Errorf("took %+v", s)
	}
	t.Logf("%+v", res.Stats)
}
