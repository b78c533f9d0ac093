package integrator_test

import (
	"context"
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/integrator"
)

// level is the event function for the first component reaching v.
func level(v float64) func(float64, []float64, []float64) float64 {
	return func(_ float64, y, _ []float64) float64 { return y[0] - v }
}

func clock(at float64) func(float64, []float64, []float64) float64 {
	return func(t float64, _, _ []float64) float64 { return t - at }
}

func crossesAt(t *testing.T, res *integrator.Result, tol float64, want ...float64) {
	t.Helper()
	if len(res.Crossings) != len(want) {
		t.Fatalf("got crossings %v, want them at %v", res.Crossings, want)
	}
	for i, c := range res.Crossings {
		near(t, "the time of a crossing", c.T, want[i], tol)
	}
}

func TestTerminalEventAtAnyScaleOfTime(t *testing.T) {
	for _, unit := range []float64{1, 1e-200, 1e-12, 1e150, -1} {
		p := scalar(10*unit, 1, func(_, _ float64) float64 { return -1 / unit })
		p.Events = []integrator.Event{{Func: level(0), Direction: integrator.Falling, Terminal: true}}
		res := solve(t, p, &settings{Times: []float64{5 * unit}})
		crossesAt(t, res, 2e-15*math.Abs(unit), unit)
		near(t, "y", res.Y[0], 0, 1e-15)
		if !res.Stopped || res.T != res.Crossings[0].T || len(res.Outputs) != 0 {
			t.Errorf("unit %g: got %+v", unit, res)
		}
	}
}

func TestEventDirections(t *testing.T) {
	for direction, want := range map[integrator.Direction][]float64{
		integrator.Either:  {math.Pi, 2 * math.Pi, 3 * math.Pi},
		integrator.Rising:  {2 * math.Pi},
		integrator.Falling: {math.Pi, 3 * math.Pi},
	} {
		p := oscillator(10)
		p.Events = []integrator.Event{{Func: level(0), Direction: direction}}
		crossesAt(t, solve(t, p, tight()), 1e-7, want...)
	}
}

func TestNoTimeIsReportedTwice(t *testing.T) {
	for _, terminal := range []bool{false, true} {
		p := decay(1)
		p.Events = []integrator.Event{{Func: clock(0), Terminal: true}, {Func: clock(0.5), Terminal: terminal}, {Func: clock(1)}}
		res := solve(t, p, &settings{Times: []float64{0, 0.5, 1}, FirstStep: 0x1p-10, MaxStep: 0x1p-10, RelTol: 1e-3})
		want := []float64{0.5, 1}
		if terminal {
			want = want[:1]
		}
		crossesAt(t, res, 0, want...)
		if len(res.Outputs) != len(want)+1 {
			t.Errorf("got outputs %v", res.Outputs)
		}
	}
}

func TestSeveralCrossingsInLongSteps(t *testing.T) {
	for _, tol := range []float64{1e-2, 1e-3, 1e-6, 1e-10} {
		p := scalar(4, -120, func(t, _ float64) float64 { return 3*t*t + 12*t - 4 }) // (t+6)(t+2)(t-2)
		p.T0, p.Events = -8, []integrator.Event{{Func: level(0)}}
		crossesAt(t, solve(t, p, &settings{RelTol: tol, AbsTol: tol}), 50*tol, -6, -2, 2)
	}
}

func TestEventsInOneStepComeInOrder(t *testing.T) {
	p := scalar(1, 0, func(_, _ float64) float64 { return 1 })
	p.Events = []integrator.Event{{Func: level(0.503)}, {Func: level(0.502), Terminal: true}, {Func: level(0.501)}, {Func: level(0.502)}}
	res := solve(t, p, &settings{Dense: true})
	crossesAt(t, res, 1e-15, 0.501, 0.502, 0.502)
	_, err := res.At(0.503)
	failsWith(t, err, "outside")
}

func TestEventThatIsNaN(t *testing.T) {
	p := decay(1)
	p.Events = []integrator.Event{{Func: func(t float64, _, _ []float64) float64 { return 1 + math.Sqrt(0.5-t) }}}
	_, err := try(context.Background(), p, nil)
	failsWith(t, err, "Events[0]", integrator.ErrNotFinite)
}

func TestBouncingBall(t *testing.T) {
	p := ode(100, []float64{1, 0}, func(d []float64, _ float64, y []float64) { d[0], d[1] = y[1], -2 })
	p.Events = []integrator.Event{{Func: level(0), Terminal: true}}
	st := start(t, p, tight())
	want, flight := 1.0, 2.0
	for range 12 {
		finish(t, st)
		near(t, "the time of a bounce", st.T(), want, 1e-6)
		if err := st.Restart([]float64{st.Y()[0], -0.8 * st.Y()[1]}, nil); err != nil || st.Stopped() {
			t.Fatal("no restart:", err)
		}
		flight *= 0.8
		want += flight
	}
	failsWith(t, st.Restart([]float64{1}, nil), "y has 1", integrator.ErrInvalid)
}
