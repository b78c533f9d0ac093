package integrator_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/integrator"
)

// layer has y = sqrt(1 + 2e40 |t - t0|), and an algebraic y² beside it.
func layer(t0, t1 float64) problem {
	p := implicit(t1, []float64{1, 1}, func(r []float64, _ float64, y, yp []float64) {
		r[0], r[1] = yp[0]-math.Copysign(1e40, t1-t0)/y[0], y[1]-y[0]*y[0]
	})
	p.T0 = t0
	return p
}

func TestSameAnswerFromAnyStart(t *testing.T) {
	for _, span := range [][2]float64{{0, 1}, {1, 2}, {-1, 0}, {-0.3, 0.7}, {2, 1}, {1e-9, 1}, {1e9, 1e9 + 1}, {0.1, 0.1 + 1e-15}} {
		t.Run(fmt.Sprint(span), func(t *testing.T) {
			p, s := layer(span[0], span[1]), tight()
			exact := func(t float64) float64 { return math.Sqrt(1 + 2e40*math.Abs(t-p.T0)) }
			residual := p.Residual
			p.Residual = func(r []float64, time float64, y, yp []float64) error {
				if time < min(p.T0, p.T1) || time > max(p.T0, p.T1) {
					t.Fatal("called at", time)
				}
				return residual(r, time, y, yp)
			}
			p.Events = []integrator.Event{{Func: level(1e5)}}
			s.Dense, s.Times = true, []float64{p.T0, math.Nextafter(p.T0, p.T1), (p.T0 + p.T1) / 2, p.T1}
			res := solve(t, p, s)
			if res.T != p.T1 || len(res.Outputs) != len(s.Times) {
				t.Fatalf("ended at %v with %d outputs", res.T, len(res.Outputs))
			}
			for _, out := range res.Outputs {
				at, err := res.At(out.T)
				if err != nil {
					t.Fatal(err)
				}
				near(t, "an output", out.Y[0]/exact(out.T), 1, 1e-6)
				near(t, "the dense solution", at.Y[0]/exact(out.T), 1, 1e-6)
			}
			near(t, "the hidden slope", math.Abs(res.Outputs[0].YP[1]), 2e40, 1e36)
			crossesAt(t, res, 1e-24, p.T0)
			near(t, "y at the crossing", res.Crossings[0].Y[0], 1e5, 1e-6)
		})
	}
}

func TestStepperWithinALayer(t *testing.T) {
	for name, disturb := range map[string]func(*integrator.Stepper){
		"Restart":   func(st *integrator.Stepper) { _ = st.Restart(nil, nil) },
		"ShiftTime": func(st *integrator.Stepper) { st.ShiftTime(5) },
		"SetEnd": func(st *integrator.Stepper) {
			st.SetEnd(st.T())
			if st.Step() {
				t.Error("stepped past the end")
			}
			st.SetEnd(2)
		},
	} {
		st, y := start(t, layer(1, 2), tight()), make([]float64, 2)
		for st.Y()[0] < 100 && st.Step() {
			if err := st.Interpolate(y, nil, st.T()); err != nil || st.T() != 1 || y[0] != st.Y()[0] {
				t.Fatalf("at %v, y is %v and interpolates to %v (%v)", st.T(), st.Y(), y, err)
			}
		}
		disturb(st)
		finish(t, st)
		near(t, "y after "+name, st.Y()[0]/math.Sqrt(2e40), 1, 1e-6)
	}
}
