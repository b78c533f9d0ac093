package notation_test

import (
	"math"
	"testing"
	"time"

	"github.com/movingmesh/movingmesh/mmpde"
)

// twins are problems, each typed and in Go.
var twins = []struct {
	name, text string
	problem    mmpde.Problem
}{
	{"burgers", "u_t = 1e-3 u_xx - u u_x" + rest, mmpde.Scalar{
		X1: 1, T1: 1, Initial: sine,
		Flux: func(_, _, u, ux float64) float64 { return 1e-3*ux - u*u/2 },
	}},
	{"rational", "u_t = (1e-3 u_x - u^2/(u^2 + (1 - u)^2/2))_x + x u (1 - u)(u - 0.3)" + rest, mmpde.Scalar{
		X1: 1, T1: 1, Initial: sine,
		Flux:   func(_, _, u, ux float64) float64 { return 1e-3*ux - u*u/(u*u+(1-u)*(1-u)/2) },
		Source: func(x, _, u, _ float64) float64 { return x * u * (1 - u) * (u - 0.3) },
	}},
	{"blow-up", "u_t = u_xx + 20 u^2\n0 < x < 1\nt > 0\n" + start + ends, mmpde.Scalar{
		X1: 1, T1: math.Inf(1), Initial: sine,
		Source: func(_, _, u, _ float64) float64 { return 20 * u * u },
	}},
	{"moving-source", "u_t = u_xx + 100 exp(-((x - 0.2 - 0.6 t)/0.02)^2)" + rest, mmpde.Scalar{
		X1: 1, T1: 1, Initial: sine,
		Source: func(x, t, _, _ float64) float64 { z := (x - 0.2 - 0.6*t) / 0.02; return 100 * math.Exp(-z*z) },
	}},
	{"gray-scott", "u_t = 1e-4 u_xx - u v^2 + 0.02 (1 - u)\nv_t = 1e-6 v_xx + u v^2 - 0.08 v\n0 < x < 1\n0 < t < 200\n" +
		"u(x, 0) = 1 - sin(pi x)^100/2\nv(x, 0) = sin(pi x)^100/4\nu(0, t) = u(1, t) = 1\nv(0, t) = v(1, t) = 0", mmpde.System{
		Names: []string{"u", "v"}, X1: 1, T1: 200,
		Left: mmpde.PerComponent(mmpde.Dirichlet(1), nil), Right: mmpde.PerComponent(mmpde.Dirichlet(1), nil),
		Flux: func(f []float64, _, _ float64, _, ux []float64) { f[0], f[1] = 1e-4*ux[0], 1e-6*ux[1] },
		Source: func(s []float64, _, _ float64, u, _ []float64) {
			r := u[0] * u[1] * u[1]
			s[0], s[1] = 0.02*(1-u[0])-r, r-0.08*u[1]
		},
		Initial: func(u []float64, x float64) { b := math.Pow(sine(x), 100); u[0], u[1] = 1-b/2, b/4 },
	}},
	{"schrodinger", "complex u\ni u_t + u_xx + |u|^2 u = 0\n-20 < x < 20\n0 < t < 0.3\nu(x, 0) = 2 sech(x)\nu(-20, t) = u(20, t) = 0", mmpde.System{
		Names: []string{"re", "im"}, X0: -20, X1: 20, T1: 0.3,
		Flux: func(f []float64, _, _ float64, _, ux []float64) { f[0], f[1] = -ux[1], ux[0] },
		Source: func(s []float64, _, _ float64, u, _ []float64) {
			intensity := u[0]*u[0] + u[1]*u[1]
			s[0], s[1] = -intensity*u[1], intensity*u[0]
		},
		Initial: func(u []float64, x float64) { u[0] = 2 / math.Cosh(x) },
	}},
}

func sine(x float64) float64 { return math.Sin(math.Pi * x) }

// BenchmarkTypedAgainstGo solves the twins in turn, and compares their quickest runs, which
// a busy machine disturbs least.
func BenchmarkTypedAgainstGo(b *testing.B) {
	for method, settings := range map[string]*mmpde.Settings{"paper": {N: 200}, "elements": {Elements: &mmpde.Elements{}}} {
		for _, twin := range twins {
			b.Run(method+"/"+twin.name, func(b *testing.B) {
				problems, least := []mmpde.Problem{twin.problem, parse(b, twin.text).Problem()}, []time.Duration{time.Hour, time.Hour}
				for b.Loop() {
					for i, problem := range problems {
						began := time.Now()
						if _, err := mmpde.Solve(b.Context(), problem, settings); err != nil {
							b.Fatal(err)
						}
						least[i] = min(least[i], time.Since(began))
					}
				}
				b.ReportMetric(least[1].Seconds()/least[0].Seconds(), "typed/Go")
			})
		}
	}
}

func BenchmarkWith(b *testing.B) {
	m := parse(b, "u_t = eps u_xx - u u_x\neps = 1"+rest)
	for b.Loop() {
		if _, err := m.With("eps", 0.1); err != nil {
			b.Fatal(err)
		}
	}
}
