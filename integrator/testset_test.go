package integrator_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/integrator"
)

// A yardstick is what IDA 6.4.1 does at one tolerance: the most steps and the
// fewest correct digits over eleven runs with the tolerances scaled by 0.9 to 1.1.
type yardstick struct {
	rel, abs float64
	steps    int
	digits   float64
}

// A trial solves one problem, and returns the outcome with the right answer.
type trial func(s *integrator.Settings) (y, want []float64, stats integrator.Stats, err error)

func straight(p reference) trial {
	return func(s *integrator.Settings) ([]float64, []float64, integrator.Stats, error) {
		res, err := try(context.Background(), p.Problem, s)
		return res.Y, p.want, res.Stats, err
	}
}

// restarted solves Medical Akzo Nobel with a restart where the inflow stops.
func restarted(s *integrator.Settings) ([]float64, []float64, integrator.Stats, error) {
	inflow := 2.0
	p := medicalAkzo(func(float64) float64 { return inflow })
	p.T1 = 5
	st, err := integrator.NewStepper(p.Problem, withMethod(s))
	if err != nil {
		return nil, nil, integrator.Stats{}, err
	}
	for st.Step() {
	}
	inflow = 0
	st.SetEnd(20)
	for err = st.Restart(nil, nil); err == nil && st.Step(); {
	}
	return st.Y(), p.want, st.Stats(), st.Err()
}

func inflowUntil5(t float64) float64 {
	if t <= 5 {
		return 2
	}
	return 0
}

func atThreeTolerances(steps [3]int, digits [3]float64) (rows []yardstick) {
	for i, tol := range []float64{1e-4, 1e-7, 1e-10} {
		rows = append(rows, yardstick{tol, tol, steps[i], digits[i]})
	}
	return rows
}

var testSet = []struct {
	name string
	run  trial
	ida  []yardstick
}{
	{"ROBER", straight(robertson()), []yardstick{
		{1e-4, 1e-14, 647, 3.5}, {1e-7, 1e-14, 1766, 6.5}, {1e-10, 1e-14, 3983, 9.6}, {1e-7, 1e-11, 1635, 7.4},
		{1e-4, 1e-8, 6924, 2.2}, // IDA's best: at its worst it diverges
	}},
	{"HIRES", straight(hires()), atThreeTolerances([3]int{117, 442, 1468}, [3]float64{2.8, 5.6, 8.8})},
	{"VDPOL-scaled", straight(vanDerPolScaled()), atThreeTolerances([3]int{780, 2033, 6673}, [3]float64{2.9, 5.9, 8.8})},
	{"VDPOL", straight(vanDerPol()), atThreeTolerances([3]int{551, 1402, 4475}, [3]float64{2.6, 5.2, 8.0})},
	{"OREGO", straight(oregonator()), atThreeTolerances([3]int{936, 2965, 8475}, [3]float64{2.0, 5.0, 7.8})},
	{"CHEMAKZO", straight(chemicalAkzo()), atThreeTolerances([3]int{71, 265, 625}, [3]float64{3.8, 6.8, 9.2})},
	{"MEDAKZO-restarted", restarted, atThreeTolerances([3]int{410, 1426, 3736}, [3]float64{2.6, 5.4, 8.1})},
	{"MEDAKZO", straight(medicalAkzo(inflowUntil5)), atThreeTolerances([3]int{418, 1385, 3683}, [3]float64{3.3, 5.7, 8.0})},
}

// correctDigits is the test set's mixed measure, mescd.
func correctDigits(y, want []float64, s *integrator.Settings) float64 {
	worst := 0.0
	for i, w := range want {
		worst = max(worst, math.Abs(y[i]-w)/(s.AbsTol/s.RelTol+math.Abs(w)))
	}
	return -math.Log10(worst)
}

// With -v this prints the figures in docs/integrator.md.
func TestTestSetAgainstIDA(t *testing.T) {
	spacing := 2.0
	if testing.Short() {
		spacing = 20
	}
	for _, c := range testSet {
		for _, ida := range c.ida {
			t.Run(fmt.Sprintf("%s/%g/%g", c.name, ida.rel, ida.abs), func(t *testing.T) {
				steps, residuals, digits := 0, 0, math.Inf(1)
				for percent := 90.0; percent <= 110; percent += spacing {
					s := &integrator.Settings{RelTol: ida.rel * percent / 100, AbsTol: ida.abs * percent / 100}
					y, want, stats, err := c.run(s)
					if err != nil {
						t.Fatal(err)
					}
					steps, residuals = max(steps, stats.Steps), max(residuals, stats.Residuals)
					digits = min(digits, correctDigits(y, want, s))
				}
				t.Logf("%d steps (IDA %d), %d residuals, %.1f digits (IDA %.1f)", steps, ida.steps, residuals, digits, ida.digits)
				if float64(steps) > 1.2*float64(ida.steps) || !(digits >= ida.digits-0.5) {
					t.Error("outside 1.2 times IDA's steps, or half a digit of its accuracy")
				}
			})
		}
	}
}
