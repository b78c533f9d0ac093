package elements

import (
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

// heat is u_t = u_xx + rate u between cold walls, from the slowest mode.
func heat(t *testing.T, rate float64) *model.Model {
	t.Helper()
	m := &model.Model{
		Names: []string{"u"}, X1: 1, T1: 0.5, Initial: func(u []float64, x float64) { u[0] = math.Sin(math.Pi * x) },
		Source: &model.Term{Point: func(s []float64, _, _ float64, u, _ []float64) { s[0] = rate * u[0] }},
	}
	if err := m.Complete(); err != nil {
		t.Fatal(err)
	}
	return m
}

func finish(t *testing.T, m *model.Model, options Options) *Solver {
	t.Helper()
	s, err := New(m, model.Features{}, options)
	for err == nil && s.Now().T < m.T1 {
		_, err = s.Step(1)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestTheErrorFollowsTheTolerance(t *testing.T) {
	for degree, tolerance := range map[int]float64{5: 1e-3, 7: 1e-6, 10: 1e-10} {
		u, _ := finish(t, heat(t, 8), Options{Degree: degree, Tolerance: tolerance}).State().Eval(0, 0.3)
		if want := math.Exp((8-math.Pi*math.Pi)/2) * math.Sin(0.3*math.Pi); math.Abs(u-want) > tolerance {
			t.Errorf("at a tolerance of %g, u is off by %.2g", tolerance, u-want)
		}
	}
}

func TestTheTangentGrowsAsTheSlowestModeDoes(t *testing.T) {
	m := heat(t, 0)
	// A steady state that is unstable at the rate 24 − π².
	m.Source.Point = func(s []float64, x, _ float64, u, _ []float64) {
		s[0] = math.Pi*math.Pi*math.Sin(math.Pi*x) + 24*(u[0]-math.Sin(math.Pi*x))
	}
	got, want := finish(t, m, Options{Degree: 7, Tolerance: 1e-7}).Amplification().Final, math.Exp((24-math.Pi*math.Pi)/2)
	if got < want/3 || got > 3*want {
		t.Errorf("the amplification is %.3g, not %.3g", got, want)
	}
}

func TestAFutileCutEndsTheRetries(t *testing.T) {
	p := controller{refused: 1.5}
	if !p.futile(2) || p.futile(1.2) || p.futile(10) {
		t.Error("only a small error that grew as the step was cut is futile")
	}
	p.accept(1, 1, 2, false, false)
	if p.dt < 1 || p.refused != 0 {
		t.Errorf("after it, the controller is %+v", p)
	}
}
