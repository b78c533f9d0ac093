package study

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot"
)

func decay(d, a, x, t float64) float64 {
	return a * math.Exp(-d*math.Pi*math.Pi*t) * math.Sin(math.Pi*x)
}

// decayData measures the heat problem for D = 0.7 and A = 2, at 36 points.
func decayData(seed uint64, noise float64) (data []Measurement) {
	random := rand.New(rand.NewPCG(seed, 20))
	for _, t := range []float64{0.02, 0.05, 0.1, 0.15} {
		for i := range 9 {
			x := float64(i+1) / 10
			data = append(data, Measurement{Name: "u", X: x, T: t, Value: decay(0.7, 2, x, t) + noise*random.NormFloat64()})
		}
	}
	return data
}

// exactFit is Gauss and Newton's iteration on the exact solution.
func exactFit(data []Measurement) (best, stderr [2]float64) {
	best = [2]float64{0.7, 2}
	j, r := mat.NewDense(len(data), 2, nil), mat.NewVecDense(len(data), nil)
	var step mat.VecDense
	for range 10 {
		for i, d := range data {
			u := decay(best[0], best[1], d.X, d.T)
			j.SetRow(i, []float64{-math.Pi * math.Pi * d.T * u, u / best[1]})
			r.SetVec(i, d.Value-u)
		}
		_ = step.SolveVec(j, r)
		best = [2]float64{best[0] + step.AtVec(0), best[1] + step.AtVec(1)}
	}
	var c mat.Dense
	c.Mul(j.T(), j)
	_ = c.Inverse(&c)
	variance := mat.Dot(r, r) / float64(len(data)-2)
	return best, [2]float64{math.Sqrt(variance * c.At(0, 0)), math.Sqrt(variance * c.At(1, 1))}
}

func withHeat(t *testing.T, pairs ...string) Family {
	return typed(t, strings.NewReplacer(pairs...).Replace(heatText))
}

func TestFitAgreesWithThatOfTheExactSolution(t *testing.T) {
	for name, c := range map[string]struct {
		family      Family
		unit, noise float64
	}{
		"typed":        {typed(t, heatText), 1, 0.02},
		"in Go":        {heatFunc(), 1, 0.02},
		"precise":      {typed(t, heatText), 1, 1e-7},
		"tiny":         {withHeat(t, "D u_xx", "1e9 D u_xx", "D = 1", "D = 1e-8"), 1e-9, 0.02},
		"huge":         {withHeat(t, "D u_xx", "1e-12 D u_xx", "D = 1", "D = 1e8"), 1e12, 0.02},
		"from 0, tiny": {withHeat(t, "D u_xx", "(0.2 + 5e9 D/7) u_xx", "D = 1", "D = 0"), 0, 0.02},
		"wrong units":  {withHeat(t, "D u_xx", "1e9 D u_xx", "D = 1", "D = 1e-3"), 1e-9, 0.02},
		"wrong sign":   {withHeat(t, "A = 1", "A = -1"), 1, 0.02},
		"from 0":       {withHeat(t, "A = 1", "A = 0"), 1, 0.02},
	} {
		data := decayData(1, c.noise)
		r, err := Fit(t.Context(), c.family, FitSettings{Vary: []string{"D", "A"}, Data: data})
		if err != nil || r.Warnings != nil {
			t.Errorf("%s: %v, %v, %v", name, r, r.Warnings, err)
			continue
		}
		best, stderr := exactFit(data)
		best[0], stderr[0] = best[0]*c.unit, stderr[0]*c.unit
		for i, p := range r.Parameters {
			if stderr[i] > 0 && !(math.Abs(p.Value-best[i]) < 0.01*stderr[i] && math.Abs(p.StdErr/stderr[i]-1) < 0.01 && p.Error < 0.01*stderr[i]) {
				t.Errorf("%s: %+v, want %v ± %v", name, p, best[i], stderr[i])
			}
		}
	}
}

func TestTwoSigmaIntervalsHoldTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("makes 200 fits")
	}
	const sets = 200
	f, truth := Func(Values{"D": 0.7, "A": 2}, heatFunc().pose), []float64{0.7, 2}
	var held [2]int
	for seed := range uint64(sets) {
		r, err := Fit(t.Context(), f, FitSettings{Vary: []string{"D", "A"}, Data: decayData(seed, 0.03)})
		if err != nil {
			t.Fatal(seed, err)
		}
		for i, p := range r.Parameters {
			if math.Abs(p.Value-truth[i]) <= 2*p.StdErr {
				held[i]++
			}
		}
	}
	// Student's t with 34 degrees of freedom gives 94.6%, which is 189 ± 3.2 of them.
	t.Logf("of %d intervals, %d held D and %d held A", sets, held[0], held[1])
	if min(held[0], held[1]) < 181 || max(held[0], held[1]) > 197 {
		t.Fail()
	}
}

func TestFitNamesWhatTheDataCannotTellApart(t *testing.T) {
	data := decayData(2, 0.02)
	_, stderr := exactFit(data)
	for _, c := range []struct {
		equation string
		want     []string
	}{
		{"k = 1; c = 2; c u_t = k u_xx", []string{"k", "c"}},
		{"k = 1; c = 2; u_t = k u_xx - c u", []string{"k", "c"}}, // One mode shows only k pi² + c.
		{"k = 1; c = 2; u_t = k u_xx", []string{"c"}},
	} {
		r, err := Fit(t.Context(), withHeat(t, "u_t = D u_xx", c.equation), FitSettings{Vary: []string{"k", "c", "A"}, Data: data})
		if err != nil || !slices.Equal(r.Unidentifiable, c.want) || len(r.Warnings) != 1 {
			t.Fatal(c.equation, r, err)
		}
		if !math.IsInf(r.Parameters[1].StdErr, 1) || math.Abs(r.Parameters[2].StdErr/stderr[1]-1) > 0.01 || len(c.want) == 2 && math.Abs(r.Correlation[0][1]) < 0.9999 {
			t.Error(c.equation, r, r.Correlation)
		}
	}
	// A faint second mode tells them apart, but only in principle.
	f := withHeat(t, "u_t = D u_xx", "c = 1; u_t = D u_xx - c u", "A sin(pi x)", "2 sin(pi x) + 0.002 sin(2 pi x)")
	for i := range data {
		data[i].Value, data[i].Error = decay(0.7, 2, data[i].X, data[i].T)+0.002*decay(2.5, 1, 2*data[i].X, data[i].T), 0.02
	}
	r, err := Fit(t.Context(), f, FitSettings{Vary: []string{"D", "c"}, Data: data})
	if err != nil || len(r.Unidentifiable) != 2 || math.IsInf(r.Parameters[0].StdErr, 1) {
		t.Error(r, r.Unidentifiable, err)
	}
}

func TestFitStepsBackAndKeepsToBounds(t *testing.T) {
	data := decayData(3, 0.02)
	best, stderr := exactFit(data)
	walled := func(wall float64) Family {
		return Func(Values{"D": 3, "A": 2}, func(v Values) mmpde.Problem {
			if v["D"] < wall {
				return nil
			}
			p, _ := heatFunc().Problem(v)
			return p
		})
	}
	s := FitSettings{Vary: []string{"D", "A"}, Data: data}
	if r, err := Fit(t.Context(), walled(best[0]-0.002), s); err != nil || math.Abs(r.Parameters[0].Value-best[0]) > 0.01*stderr[0] {
		t.Error(r, err)
	}
	if r, err := Fit(t.Context(), walled(1), s); !errors.Is(err, ErrFitStalled) || math.Abs(r.Parameters[0].Value-1) > 0.01 || !math.IsNaN(r.Parameters[0].StdErr) {
		t.Error(r, err)
	}
	s.Bounds = map[string][2]float64{"D": {1, 5}}
	r, err := Fit(t.Context(), walled(1), s)
	if err != nil || r.Parameters[0].Value != 1 || !strings.Contains(fmt.Sprint(r.Warnings), "D is at its bound") {
		t.Fatal(r, err)
	}
	var along, norm float64
	for _, d := range data {
		mode := decay(1, 1, d.X, d.T)
		along, norm = along+mode*d.Value, norm+mode*mode
	}
	if a := r.Parameters[1]; math.Abs(a.Value-along/norm) > 0.01*a.StdErr {
		t.Errorf("A = %v, want %v", a.Value, along/norm)
	}
}

func TestFitReadsFormulasErrorsAndGaps(t *testing.T) {
	f := withHeat(t, "A = 1", "A = 1; q = -D u_x; mass = int(u)", "0 < t < 0.2", "t > 0")
	text := "t (s),x,q,q_error,mass,mass_error,Remarks\n"
	for _, time := range []float64{0, 0.1, 0.3} {
		height := decay(0.7, 2, 0.5, time)
		text += fmt.Sprintf("%g,0,%g,0.1,,,\n%[1]g,,,,%[3]g,0.01,by weight\n", time, -0.7*math.Pi*height, 2/math.Pi*height)
	}
	data, _, err := ReadData(strings.NewReader(text), f.model)
	if err != nil || len(data) != 6 {
		t.Fatal(data, err)
	}
	s := FitSettings{Vary: []string{"D", "A"}, Data: data}
	r, err := Fit(t.Context(), f, s)
	// The errors are the data's own, though the misfit is nil.
	if v := r.Values(); err != nil || math.Abs(v["D"]-0.7) > 1e-4 || math.Abs(v["A"]-2) > 1e-4 || r.Parameters[1].StdErr < 0.005 || r.Warnings != nil {
		t.Error(r, err)
	}
	data[2].Value += 2
	if r, err := Fit(t.Context(), f, s); err != nil || !strings.Contains(fmt.Sprint(r.Warnings), "misfit is too large") {
		t.Error(r, err)
	}
}

func TestBadDataAreRefusedByRow(t *testing.T) {
	const good = "0.5,0.1,1\n0.2,0.1,1\n"
	f := typed(t, heatText)
	for text, want := range map[string]string{
		"x,t,u\n" + good + "1.5,0.1,1\n":                "row 4 of the data lies outside the problem: x",
		"x,t,u\n" + good + "0.5,0.3,1\n":                "row 4 of the data lies outside the problem: t",
		"x,t,u\n" + good + "0.5,,1\n":                   "row 4 of the data has no time",
		"x,t,u\n" + good + ",0.1,1\n":                   "row 4 of the data has no place",
		"x,t,u,u_error\n0.5,0.1,1,0.1\n0.2,0.1,1,0\n":   "row 3 of the data needs a u_error",
		"x,time,u\n" + good:                             `"time", which names nothing`,
		"x,A,u\n" + good:                                "the parameter A",
		"x,u,u\n" + good:                                "two columns",
		"x,t,u\n0.5,0.1,1\n":                            "more measurements",
		"x,u,u_error,u_x\n0.5,1,0.1,1\n0.2,1,0.1,0.2\n": "for all",
	} {
		data, _, err := ReadData(strings.NewReader(text), f.model)
		if err == nil {
			_, err = Fit(t.Context(), f, FitSettings{Vary: []string{"D"}, Data: data})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestEmptyResultsDraw(t *testing.T) {
	for _, figure := range []*meshplot.Panels{new(FitResult).Figure(), new(SweepResult).Figure(), new(ThresholdResult).Figure()} {
		if _, err := figure.WriterTo(300, 200, "svg"); err != nil {
			t.Error(err)
		}
	}
}

func TestFitOfABoundaryValueProblem(t *testing.T) {
	var data []Measurement
	for _, x := range []float64{0, 0.3, 0.6} {
		data = append(data, Measurement{Name: "u", X: x, T: math.Inf(1), Value: math.Cosh(3*x) / math.Cosh(3), Error: 1e-4})
	}
	r, err := Fit(t.Context(), typed(t, "u_xx = k u; 0 < x < 1; u_x(0) = 0; u(1) = 1; k = 1"), FitSettings{Vary: []string{"k"}, Data: data})
	if err != nil || math.Abs(r.Values()["k"]-9) > 1e-4 {
		t.Error(r, err)
	}
}
