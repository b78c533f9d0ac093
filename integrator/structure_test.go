package integrator_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/integrator"
)

var (
	tridiagonal = integrator.Band{Lower: 1, Upper: 1}
	ring        = integrator.Cyclic{Of: tridiagonal}
)

// A posed problem knows its solution at T1.
type posed struct {
	problem
	want []float64
}

// wave is cos x at n points round a ring, and the rate at which second
// differences damp it.
func wave(n int) (u []float64, rate float64) {
	h := 2 * math.Pi / float64(n)
	for i := range n {
		u = append(u, math.Cos(float64(i)*h))
	}
	return u, math.Pow(2*math.Sin(h/2)/h, 2)
}

// curvature sets r to the second differences of u round the ring.
func curvature(r, u []float64) {
	n := len(u)
	k := math.Pow(float64(n)/(2*math.Pi), 2)
	left := u[n-1]
	for i, v := range u[:n-1] {
		r[i], left = k*(left-2*v+u[i+1]), v
	}
	r[n-1] = k * (left - 2*u[n-1] + u[0])
}

func heatOnRing(n int) posed {
	u, rate := wave(n)
	p := ode(1, u, func(d []float64, _ float64, y []float64) { curvature(d, y) })
	p.Structure = ring
	return posed{p, floats.ScaleTo(make([]float64, n), math.Exp(-rate), u)}
}

// nonlocal is u_t = u_xx - q u, where q is the mean of u², guessed badly.
func nonlocal(n int) posed {
	u, rate := wave(n)
	p := implicit(1, append(u, 7), func(r []float64, _ float64, y, yp []float64) {
		curvature(r, y[:n])
		for i, v := range y[:n] {
			r[i] = yp[i] - r[i] + y[n]*v
		}
		r[n] = y[n] - floats.Dot(y[:n], y[:n])/float64(n)
	})
	p.Structure = integrator.Bordered{Of: ring, Size: 1}
	square := 1 / ((1+0.5/rate)*math.Exp(2*rate) - 0.5/rate)
	return posed{p, append(floats.ScaleTo(make([]float64, n), math.Sqrt(square), u), square/2)}
}

func nonlocalJacobian(j *integrator.Matrix, _, cj float64, y, _ []float64) error {
	n := len(y) - 1
	k := math.Pow(float64(n)/(2*math.Pi), 2)
	_, last := j.Row(n)
	for i, v := range y[:n] {
		j.Set(i, i, cj+2*k+y[n])
		j.Set(i, (i+1)%n, -k)
		j.Set(i, (i+n-1)%n, -k)
		j.Set(i, n, v)
		last[i] = -2 * v / float64(n)
	}
	last[n] = 1
	return nil
}

// potential is u_xx + m = 1 - a cos x with a' = -a. The ring's own matrix is
// singular: only the border fixes the mean of u, at a, and with it m.
func potential(n int) posed {
	u, rate := wave(n)
	p := implicit(1, append(make([]float64, n), 0, 1), func(r []float64, _ float64, y, yp []float64) {
		m, a := y[n], y[n+1]
		curvature(r, y[:n])
		for i, v := range u {
			r[i] += m - 1 + a*v
		}
		r[n], r[n+1] = floats.Sum(y[:n])/float64(n)-a, yp[n+1]+a
	})
	p.Structure = integrator.Bordered{Of: ring, Size: 2}
	want := floats.ScaleTo(make([]float64, n), 1/rate/math.E, u)
	floats.AddConst(1/math.E, want)
	return posed{p, append(want, 1, 1/math.E)}
}

// ledger has slopes in its full row: c keeps account of the mean of u², and z
// is the difference of two values in one group of columns.
func ledger(n int) posed {
	heat := heatOnRing(n)
	p := implicit(1, append(heat.Y0, 0.5, 0), func(r []float64, _ float64, y, yp []float64) {
		curvature(r, y[:n])
		floats.SubTo(r[:n], yp[:n], r[:n])
		r[n], r[n+1] = yp[n]-2*floats.Dot(y[:n], yp[:n])/float64(n), y[n+1]-y[0]+y[3]
	})
	p.Structure = integrator.Bordered{Of: integrator.Bordered{Of: ring, Size: 1}, Size: 1}
	u := heat.want
	return posed{p, append(u, u[0]*u[0]/2, u[0]-u[3])}
}

var structured = map[string]func(n int) posed{"ring": heatOnRing, "nonlocal": nonlocal, "potential": potential, "ledger": ledger}

func TestRingsAndBorders(t *testing.T) {
	for name, pose := range structured {
		calls := map[int]int{}
		for _, n := range []int{4, 11, 60, 500} {
			t.Run(fmt.Sprint(name, n), func(t *testing.T) {
				p := pose(n)
				st := start(t, p.problem, &settings{RelTol: 1e-8, AbsTol: 1e-8})
				count := func() int { return st.Stats().Residuals + st.Stats().JacobianResiduals }
				atStart := count()
				finish(t, st)
				near(t, "the error", floats.Distance(st.Y(), p.want, math.Inf(1)), 0, 5e-7)
				near(t, "failures", float64(st.Stats().NewtonFailures), 0, 0)
				// The start takes from one to five matrices, as rounding falls.
				near(t, "calls of F at the start", float64(atStart), 0, 1000)
				calls[n] = count() - atStart
			})
		}
		if calls[500] > calls[11]*5/4 {
			t.Errorf("%s: the calls of F grow with n: %v", name, calls)
		}
	}
	p := nonlocal(50)
	p.Jacobian = nonlocalJacobian
	near(t, "the error with a Jacobian", floats.Distance(solve(t, p.problem, tight()).Y, p.want, math.Inf(1)), 0, 1e-7)
}

// A structure changes the cost of a solve, and not its course.
func TestRandomStructuresMatchDense(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 60 {
		block, border, cyclic := 1+rng.IntN(3), rng.IntN(4), rng.IntN(2) == 0
		core := block * (2 + rng.IntN(9))
		var structure integrator.Structure = integrator.BlockTridiagonal{Size: block}
		if rng.IntN(2) == 0 {
			structure = integrator.Band{Lower: block + rng.IntN(2), Upper: block}
		}
		if cyclic {
			structure = integrator.Cyclic{Of: structure}
		}
		structure = integrator.Bordered{Of: structure, Size: border}

		// Equations are stiff, slow or algebraic, and their terms of either sign.
		n := core + border
		weights, inertia, y0 := make([][]float64, n), make([]float64, n), make([]float64, n)
		for i := range n {
			weights[i], inertia[i], y0[i] = make([]float64, n), []float64{0, 1e-4, 1}[rng.IntN(3)], float64(rng.IntN(3)-1)
			for j := range n {
				if gap := max(i-j, j-i); gap <= block || cyclic && core-gap <= block || max(i, j) >= core {
					weights[i][j] = rng.NormFloat64()
				}
			}
			floats.Scale(0.9/floats.Norm(weights[i], 1), weights[i])
		}
		p := implicit(1, y0, func(r []float64, t float64, y, yp []float64) {
			for i, v := range y {
				r[i] = inertia[i]*yp[i] + v + v*v*v - floats.Dot(weights[i], y) - math.Sin(3*t+float64(i))
			}
		})
		s := &settings{RelTol: 1e-6, AbsTol: 1e-6, Times: []float64{0}}
		dense := solve(t, p, s)
		p.Structure = structure
		res := solve(t, p, s)
		what := fmt.Sprintf("with %+v, ", structure)
		near(t, what+"the start", floats.Distance(res.Outputs[0].Y, dense.Outputs[0].Y, 2), 0, 1e-7)
		near(t, what+"the end", floats.Distance(res.Y, dense.Y, math.Inf(1)), 0, 1e-5)
		near(t, what+"the steps", float64(res.Stats.Steps)/float64(dense.Stats.Steps), 1, 0.25)
	}
}

// Any problem may call its last equations a border. These have singular mass
// matrices, traces, bounds and units far from 1.
func TestHardProblemsWithABorder(t *testing.T) {
	positive := robertsonDAE()
	positive.NonNegative = []int{0, 1, 2}
	for name, p := range map[string]reference{"ROBER": positive, "HIRES": hires(), "CHEMAKZO": chemicalAkzo(), "TRANSAMP": transistor()} {
		n, s := len(p.Y0), &settings{RelTol: 1e-6, AbsTol: 1e-9, MaxSteps: 20_000}
		plain := solve(t, p.Problem, s)
		for size, unit := range []float64{1, 1e30} {
			t.Run(fmt.Sprint(name, size+1), func(t *testing.T) {
				q := rescaled(p.Problem, 1/unit, slices.Repeat([]float64{unit}, n), slices.Repeat([]float64{1 / unit}, n))
				q.Structure = integrator.Bordered{Of: integrator.Band{Lower: 2, Upper: 2}, Size: size + 1}
				if name == "HIRES" || name == "CHEMAKZO" {
					q.Structure = integrator.Bordered{Of: integrator.Band{Lower: n, Upper: n}, Size: size + 1}
				}
				res := solve(t, q, &settings{RelTol: s.RelTol, AbsTol: s.AbsTol * unit, MaxSteps: s.MaxSteps})
				floats.Scale(1/unit, res.Y)
				near(t, "digits", min(correctDigits(res.Y, p.want, s)-correctDigits(plain.Y, p.want, s), 0), 0, 1)
				near(t, "steps", float64(res.Stats.Steps)/float64(plain.Stats.Steps), 1, 0.2)
			})
		}
	}
}

// BenchmarkStructures times whole solves, start included, for each step and unknown.
func BenchmarkStructures(b *testing.B) {
	for _, name := range []string{"ring", "nonlocal", "nonlocal+Jacobian", "potential"} {
		for _, n := range []int{100, 1000, 10_000, 100_000} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				p := nonlocal(n)
				p.Jacobian = nonlocalJacobian
				if pose := structured[name]; pose != nil {
					p = pose(n)
				}
				steps := 0
				for b.Loop() {
					steps += solve(b, p.problem, &settings{RelTol: 1e-6, AbsTol: 1e-6}).Stats.Steps
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(steps*n), "ns/step/unknown")
				b.ReportMetric(float64(steps)/float64(b.N), "steps")
			})
		}
	}
}
