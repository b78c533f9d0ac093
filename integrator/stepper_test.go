package integrator_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/integrator"
)

func TestLimitsOnStepAndOrder(t *testing.T) {
	for limit := 1; limit <= 5; limit++ {
		st := start(t, oscillator(3), &settings{MaxOrder: limit, MaxStep: 0.05, FirstStep: 1e-7})
		highest := 0
		for st.Step() {
			if highest == 0 {
				near(t, "the first step", st.StepSize(), 1e-7, 0)
			}
			near(t, "a step", st.StepSize(), 0, 0.05+1e-14)
			highest = max(highest, st.Order())
		}
		if st.Err() != nil || highest != limit {
			t.Errorf("MaxOrder %d: reached order %d (%v)", limit, highest, st.Err())
		}
	}
}

// Steps shrink far below the spacing of doubles at the blow-up time.
func TestShiftTimeFollowsBlowup(t *testing.T) {
	st := start(t, scalar(math.Inf(1), 1, func(_, y float64) float64 { return y * y }), tight())
	total := 0.0
	for st.Y()[0] < 1e120 {
		before := st.Y()[0]
		if !st.Step() {
			t.Fatal(st.Err())
		}
		near(t, "a step's share of the time left", st.StepSize()*before, 1-before/st.Y()[0], 1e-8)
		total += st.T()
		st.ShiftTime(-st.T())
	}
	near(t, "the blow-up time", total, 1, 1e-7)
	if s := st.Stats(); s.ErrorTestFailures+s.NewtonFailures > 5 || s.Jacobians > s.Steps/3 {
		t.Errorf("self-similar growth took %+v", s)
	}
}

func TestShiftStateMovesTheOrigin(t *testing.T) {
	origin := 0.0
	st := start(t, scalar(2, 1, func(_, y float64) float64 { return -(origin + y) }), tight())
	for y := make([]float64, 1); st.Step(); {
		origin += st.Y()[0]
		st.ShiftState([]float64{-st.Y()[0]})
		middle := st.T() - st.StepSize()/2
		if err := st.Interpolate(y, nil, middle); err != nil {
			t.Fatal(err)
		}
		near(t, "y", origin+y[0], math.Exp(-middle), 1e-8)
	}
	finish(t, st)
	st.ShiftState([]float64{math.NaN()})
	failsWith(t, st.Err(), "delta[0]", integrator.ErrInvalid)
}

func TestSetEndCarriesOn(t *testing.T) {
	st := start(t, oscillator(0), tight())
	for _, end := range []float64{1, 1 + 1e-14, 1.5, 1.5, 1.5001, 4} {
		st.SetEnd(end)
		finish(t, st)
		near(t, "t", st.T(), end, 0)
		near(t, "y", st.Y()[0], math.Sin(end), 1e-7)
	}
	failsWith(t, st.Interpolate(nil, nil, 1), "outside", integrator.ErrInvalid)
	failsWith(t, st.Interpolate(make([]float64, 1), nil, 4), "elements", integrator.ErrInvalid)
	st.SetEnd(3)
	failsWith(t, st.Err(), "SetEnd", integrator.ErrInvalid)
}

func TestStepsDoNotAllocate(t *testing.T) {
	for _, structure := range []integrator.Structure{nil, tridiagonal, integrator.BlockTridiagonal{Size: 2}, ring, integrator.Bordered{Of: ring, Size: 2}} {
		p, _ := heat(20)
		p.Structure, p.NonNegative, p.Events = structure, []int{0}, []integrator.Event{{Func: level(9)}}
		st, y := start(t, p, &settings{MaxStep: 1e-4}), make([]float64, 20)
		allocations := testing.AllocsPerRun(1, func() {
			for range 200 {
				if !st.Step() || st.Interpolate(y, nil, st.T()-st.StepSize()/2) != nil {
					t.Fatal("no step:", st.Err())
				}
			}
			st.SetEnd(st.T() + 1e-6) // a sudden change of step forces a new matrix
			finish(t, st)
			st.SetEnd(1)
		})
		if allocations != 0 {
			t.Errorf("%v: %g allocations", structure, allocations)
		}
	}
}

// BenchmarkStep times a step of 400 unknowns with a cheap residual, so that most
// of the time is the integrator's own. The solution grows self-similarly.
func BenchmarkStep(b *testing.B) {
	const n = 400
	y0 := make([]float64, n)
	for i := range y0 {
		y0[i] = 1
	}
	p := implicit(math.Inf(1), y0, func(r []float64, _ float64, y, yp []float64) {
		for i, v := range y {
			r[i] = yp[i] - v*v
		}
	})
	p.Jacobian = func(j *integrator.Matrix, _, cj float64, y, _ []float64) error {
		for i, v := range y {
			j.Set(i, i, cj-2*v)
		}
		return nil
	}
	for _, p.Structure = range []integrator.Structure{integrator.BlockTridiagonal{Size: 2}, integrator.Band{Lower: 11, Upper: 11}} {
		for _, m := range []integrator.Method{integrator.BDF, integrator.Radau} {
			b.Run(fmt.Sprintf("%T/%v", p.Structure, m), func(b *testing.B) {
				st := start(b, p, &settings{Method: m, RelTol: 1e-8, MaxSteps: math.MaxInt})
				for b.Loop() {
					if !st.Step() || st.Y()[0] > 1e60 && st.Restart(y0, make([]float64, n)) != nil {
						b.Fatal(st.Err())
					}
					st.ShiftTime(-st.T())
				}
				s := st.Stats()
				b.ReportMetric(float64(s.Residuals)/float64(s.Steps), "residuals/op")
				b.ReportMetric(float64(s.Jacobians)/float64(s.Steps), "jacobians/op")
			})
		}
	}
}
