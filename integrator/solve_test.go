package integrator_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/movingmesh/movingmesh/integrator"
)

func TestEmptyAndTinyIntervals(t *testing.T) {
	for _, span := range [][2]float64{{0, 0}, {2, 2}, {1, math.Nextafter(1, 2)}, {0, 5e-324}, {0, -1e-200}} {
		p := decay(span[1])
		p.T0 = span[0]
		res := solve(t, p, &settings{Times: span[1:]})
		near(t, "y", res.Y[0], 1, 1e-15)
		if res.T != p.T1 || len(res.Outputs) != 1 {
			t.Errorf("%v: ended at %g with %d outputs", span, res.T, len(res.Outputs))
		}
	}
}

func TestBackwardTime(t *testing.T) {
	s := tight()
	s.FirstStep, s.Times, s.Dense = 0.1, []float64{0, -0.5, -1}, true
	res := solve(t, scalar(-1, 1, func(_, y float64) float64 { return y }), s)
	near(t, "y(-1)", res.Y[0], 1/math.E, 1e-7)
	near(t, "y(-0.5)", res.Outputs[1].Y[0], math.Exp(-0.5), 1e-7)
	p, err := res.At(-0.3)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "y(-0.3)", p.Y[0], math.Exp(-0.3), 1e-7)
}

func TestOutputAtExactlyTheTimesAsked(t *testing.T) {
	var multiples, sums []float64
	for k, sum := 10, 1.0; k <= 30; k, sum = k+1, sum+0.1 {
		multiples, sums = append(multiples, 0.1*float64(k)), append(sums, sum)
	}
	for _, times := range [][]float64{multiples, sums} {
		p, s := decay(3), tight()
		p.T0, s.Times = 1, times
		res := solve(t, p, s)
		if len(res.Outputs) != len(times) {
			t.Fatalf("%d outputs for %d times", len(res.Outputs), len(times))
		}
		for i, out := range res.Outputs {
			near(t, "t", out.T, times[i], 0)
			near(t, "y", out.Y[0], math.Exp(1-out.T), 1e-7)
		}
	}
}

func TestDenseSolution(t *testing.T) {
	s := tight()
	s.Dense = true
	res := solve(t, oscillator(7), s)
	for i := range 701 {
		p, err := res.At(float64(i) / 100)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "y", p.Y[0], math.Sin(p.T), 2e-7)
		near(t, "y'", p.YP[0], math.Cos(p.T), 1e-5)
	}
	_, err := res.At(7.1)
	failsWith(t, err, "outside", integrator.ErrInvalid)
	_, err = solve(t, oscillator(1), nil).At(0.5)
	failsWith(t, err, "Dense", integrator.ErrInvalid)
}

func TestRestFinishesInFewSteps(t *testing.T) {
	res := solve(t, scalar(1e9, 3, func(_, _ float64) float64 { return 0 }), nil)
	if res.Y[0] != 3 || res.Stats.Steps > 12 {
		t.Errorf("y = %g after %d steps", res.Y[0], res.Stats.Steps)
	}
}

func TestErrorFollowsTolerance(t *testing.T) {
	for tol := 1e-3; tol > 5e-15; tol /= 10 {
		res := solve(t, oscillator(5), &settings{RelTol: tol, AbsTol: tol})
		near(t, fmt.Sprint("y at tolerance ", tol), res.Y[0], math.Sin(5), 0.3*tol*float64(res.Stats.Steps))
	}
	p := chemicalAkzo()
	s := &settings{RelTol: 1e-14, AbsTol: 1e-14}
	if res := solve(t, p.Problem, s); correctDigits(res.Y, p.want, s) < 12 || res.Stats.Steps > 5000 {
		t.Errorf("near rounding: %.1f digits in %d steps", correctDigits(res.Y, p.want, s), res.Stats.Steps)
	}
}

func TestTolerancesByComponent(t *testing.T) {
	p := ode(1, []float64{1, 1e-20}, func(d []float64, _ float64, y []float64) { d[0], d[1] = 0, -5*y[1] })
	for name, s := range map[string]*settings{
		"slices":   {RelTols: []float64{0.1, 1e-9}, AbsTols: []float64{math.Inf(1), 0}},
		"function": {Tolerance: func(tol, y []float64) { tol[0], tol[1] = math.Inf(1), 1e-9*y[1] }},
	} {
		near(t, name, solve(t, p, s).Y[1]/1e-20, math.Exp(-5), 1e-9)
	}
}

func TestNonNegative(t *testing.T) {
	// At these tolerances y1 may stray below zero, from where it runs away.
	for _, tol := range [][2]float64{{1e-4, 1e-8}, {1e-3, 1e-6}, {1e-2, 1e-4}} {
		p := robertson()
		p.NonNegative = []int{0, 1, 2}
		st := start(t, p.Problem, &settings{RelTol: tol[0], AbsTol: tol[1]})
		for middle := make([]float64, 3); st.Step(); {
			if err := st.Interpolate(middle, nil, st.T()-st.StepSize()/2); err != nil || min(slices.Min(st.Y()), slices.Min(middle)) < 0 {
				t.Fatalf("t = %g: y = %v, and before it %v (%v)", st.T(), st.Y(), middle, err)
			}
		}
		finish(t, st)
		near(t, "y1", st.Y()[0], p.want[0], 3*tol[1])
		near(t, "y3", st.Y()[2], p.want[2], tol[0])
	}
}

// Each solution reaches zero in a finite time, where its equation ends.
func TestResidualNeverSeesANegative(t *testing.T) {
	for _, power := range []float64{0.3, 0.5, 0.8} {
		for k := 1; k <= 100; k++ {
			y0 := 0.05 * float64(k)
			empty := math.Pow(y0, 1-power) / (1 - power)
			tank := implicit(10, []float64{y0, 0}, func(r []float64, time float64, y, yp []float64) {
				if min(y[0], y[1]) < 0 {
					t.Fatalf("from %g: called with %v at t = %g", y0, y, time)
				}
				r[0], r[1] = yp[0]+math.Pow(y[0], power), y[1]-2*y[0]
			})
			tank.NonNegative = []int{0, 1}
			res := solve(t, tank, &settings{Times: []float64{empty / 2, 1.05 * empty, 9}})
			near(t, "the level at half time", res.Outputs[0].Y[0]/y0, math.Pow(0.5, 1/(1-power)), 1e-5)
			for _, y := range [][]float64{res.Outputs[1].Y, res.Outputs[2].Y, res.Y} {
				near(t, "the level once empty", y[0], 0, 1e-9)
			}
			if res.Stats.Steps > 1000 {
				t.Errorf("power %g from %g: %+v", power, y0, res.Stats)
			}
		}
	}
	owing := implicit(1, []float64{1}, func(r []float64, _ float64, y, _ []float64) { r[0] = y[0] + 1 })
	owing.NonNegative = []int{0}
	_, err := try(context.Background(), owing, nil)
	failsWith(t, err, "NonNegative", integrator.ErrInconsistent)
}

func TestResidualStaysInTheInterval(t *testing.T) {
	for _, t1 := range []float64{1e-13, 0.3, -0.3, 40} {
		p := implicit(1+t1, []float64{0, 0}, func(r []float64, time float64, y, yp []float64) {
			if time < min(1, 1+t1) || time > max(1, 1+t1) {
				t.Errorf("called at %v, on the way from 1 to %v", time, 1+t1)
			}
			r[0], r[1] = yp[0]-y[1], y[1]-math.Cos(time)
		})
		p.T0 = 1
		near(t, "t", solve(t, p, &settings{FirstStep: 100}).T, p.T1, 0)
	}
}

func TestMassMatrix(t *testing.T) {
	// The sum of the unknowns decays, and their difference is sin t.
	f := func(d []float64, t float64, y []float64) error {
		d[0] = -(y[0] + y[1])
		d[1] = 3*d[0] + y[0] - y[1] - math.Sin(t)
		return nil
	}
	res := solve(t, problem{Residual: integrator.MassODE(mat.NewDense(2, 2, []float64{1, 1, 3, 3}), f), T1: 1, Y0: []float64{1, 0}}, tight())
	near(t, "the sum", res.Y[0]+res.Y[1], 1/math.E, 1e-7)
	near(t, "the difference", res.Y[0]-res.Y[1], math.Sin(1), 1e-8)

	_, err := try(context.Background(), problem{Residual: integrator.MassODE(mat.NewDiagDense(3, nil), f), T1: 1, Y0: []float64{1, 0}}, nil)
	failsWith(t, err, "3 by 3", integrator.ErrInvalid)
}

// heat is u_t = u_xx on n inner points, from its slowest mode, whose rate it also returns.
func heat(n int) (problem, float64) {
	h := 1 / float64(n+1)
	y0 := make([]float64, n)
	for i := range y0 {
		y0[i] = math.Sin(math.Pi * float64(i+1) * h)
	}
	return ode(0.1, y0, func(d []float64, _ float64, y []float64) {
		left := 0.0
		for i, u := range y[:n-1] {
			d[i], left = (left-2*u+y[i+1])/(h*h), u
		}
		d[n-1] = (left - 2*y[n-1]) / (h * h)
	}), math.Pow(2*math.Sin(math.Pi*h/2)/h, 2)
}

func heatJacobian(j *integrator.Matrix, _, cj float64, y, _ []float64) error {
	k := float64((len(y) + 1) * (len(y) + 1))
	for i := range y {
		first, row := j.Row(i)
		row[i-first] = cj
		j.Add(i, i, 2*k)
		if i > 0 {
			j.Set(i, i-1, -k)
			j.Set(i-1, i, -k)
		}
	}
	return nil
}

func TestStructuresAndJacobians(t *testing.T) {
	for _, structure := range []integrator.Structure{
		nil, integrator.Band{Lower: 1, Upper: 1}, integrator.Band{Lower: 7, Upper: 2}, integrator.Band{Lower: math.MaxInt, Upper: 99},
		integrator.BlockTridiagonal{Size: 1}, integrator.BlockTridiagonal{Size: 2}, integrator.BlockTridiagonal{Size: 5},
	} {
		p, rate := heat(30)
		p.Structure = structure
		differenced := solve(t, p, tight())
		p.Jacobian = heatJacobian
		analytic := solve(t, p, tight())
		for _, res := range []*integrator.Result{differenced, analytic} {
			near(t, fmt.Sprint("y with ", structure), res.Y[9], p.Y0[9]*math.Exp(-0.1*rate), 5e-8)
			if res.Stats.NewtonFailures > 0 || res.Stats.Jacobians > res.Stats.Steps/2 {
				t.Errorf("%v: a linear problem took %+v", structure, res.Stats)
			}
		}
	}
}

func TestSolvesRunSideBySide(t *testing.T) {
	p, s := hires().Problem, &settings{Dense: true}
	want := solve(t, p, s)
	var group sync.WaitGroup
	for range 8 {
		group.Add(1)
		go func() {
			defer group.Done()
			res, err := try(context.Background(), p, s)
			if _, atErr := want.At(100); err != nil || atErr != nil || !slices.Equal(res.Y, want.Y) {
				t.Errorf("got %v (%v, %v), want %v", res.Y, err, atErr, want.Y)
			}
		}()
	}
	group.Wait()
}
