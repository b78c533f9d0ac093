package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

// Conditions on the unit interval.
const (
	held      = "; 0 < x < 1; t > 0; u(0, t) = 0; u(1, t) = 0"
	insulated = "; 0 < x < 1; t > 0; u_x(0, t) = 0; u_x(1, t) = 0"
	ring      = "; 0 < x < 2 pi; t > 0; periodic"
	pi2       = math.Pi * math.Pi
)

func constant(v float64) func(float64) float64 { return func(float64) float64 { return v } }

// bratu is the solution at lambda = 2, where c = 2 cosh(c/4).
func bratu(c float64) func(float64) float64 {
	return func(x float64) float64 { return 2 * math.Log(math.Cosh(c/4)/math.Cosh(c*(x-0.5)/2)) }
}

const bratuLower, bratuUpper = 2.357551053877402, 8.507199570713026

// errorOf returns the largest error of the first component, at and between the nodes.
func errorOf(f mmpde.Frame, exact func(float64) float64) (worst float64) {
	for i, right := range f.X[1:] {
		x := 0.3*f.X[i] + 0.7*right
		u, _, _ := f.Eval(0, x)
		worst = max(worst, math.Abs(u-exact(x)))
	}
	return worst
}

func TestSteadyStatesAndEigenvaluesAreExact(t *testing.T) {
	for _, c := range []struct {
		name, text string
		exact      func(float64) float64
		values     []complex128
	}{
		// These eigenvalues are by Chebyshev collocation, model-computed.
		{"lower", "u_t = u_xx + 2 exp(u); u(x, 0) = 0" + held, bratu(bratuLower), []complex128{-7.208057751, -36.948826186}},
		{"upper", "u_t = u_xx + 2 exp(u); u(x, 0) = 3 sin(pi x)" + held, bratu(bratuUpper), []complex128{15.865735257, -23.783114811}},
		{"far too high", "u_t = u_xx + 2 exp(u); u(x, 0) = 30 sin(pi x)" + held, bratu(bratuUpper), []complex128{15.865735257}},
		{"mean kept by an integral", "u_t = u_xx + u - u^3 - int(u - u^3); u(x, 0) = 0.2 + cos(pi x)" + insulated, constant(0.2), []complex128{0, 0.88 - pi2}},
		{"interior layer", "u_t = 1e-10 u_xx + (x - 0.3) u_x; 0 < x < 1; t > 0; u(x, 0) = 2 x - 1; u(0, t) = -1; u(1, t) = 1",
			func(x float64) float64 { return math.Erf((x - 0.3) / math.Sqrt(2e-10)) }, []complex128{-1, -2, -3}},
		{"strong drift", "u_t = 1e-3 u_xx - u_x; 0 < x < 1; t > 0; u(x, 0) = 0; u(0, t) = 0; u(1, t) = 1",
			func(x float64) float64 { return math.Exp((x - 1) / 1e-3) }, []complex128{-250 - 1e-3*pi2, -250 - 4e-3*pi2}},
		{"wells in a flat state", "u_t = 1e-8 u_xx - cos(13 x) u_x - u; u(x, 0) = 0" + held, constant(0), []complex128{-1, -1}},
		{"zero", "u_t = u_xx + u^3; u(x, 0) = sin(pi x)" + held, constant(0), []complex128{-pi2, -4 * pi2, -9 * pi2}},
		{"mass of a jump", "u_t = u_xx; u(x, 0) = step(x - 0.3)" + insulated, constant(0.7), []complex128{0, -pi2}},
		{"weighted mass", "u_t = u_xx + 2 u_x; u(x, 0) = x" + insulated, constant(0.5 / math.Tanh(1)), []complex128{0, -1 - pi2}},
		{"enthalpy", "exp(u) u_t = u_xx; u(x, 0) = x" + insulated, constant(math.Log(math.E - 1)), []complex128{0, -pi2 / (math.E - 1)}},
		{"slow leak", "u_t = u_xx - 1e-6 (u - 2); u(x, 0) = x" + insulated, constant(2), []complex128{-1e-6, -1e-6 - pi2}},
		{"sphere", "sphere; u_t = lap(u); 0 < x < 1; t > 0; u(x, 0) = x; u_x(1, t) = 0", constant(0.75), []complex128{0, -20.19072855642663}},
		{"bath", "u_t = u_xx; v' = -u_x(1, t); u(1, t) = v; v(0) = 1; u_x(0, t) = 0; u(x, 0) = 0; 0 < x < 1; t > 0", constant(0.5), []complex128{0, -4.115858365694523}},
		{"two sums", "u_t = u_xx - u v + w; v_t = v_xx - u v + w; w_t = w_xx + u v - w; u(x, 0) = 2 + sin(x); v(x, 0) = 2; w(x, 0) = 0" + ring, constant(1), []complex128{0, 0, -1}},
		{"chemotaxis", "u_t = (u_x - u v_x)_x; v_t = v_xx + u - v; u(x, 0) = 2 x; v(x, 0) = 0; v_x(0, t) = 0; v_x(1, t) = 0" + insulated, constant(1), []complex128{0, -1}},
		{"ring", "u_t = u_xx + cos(x); u(x, 0) = 2 + sin(3 x)" + ring, func(x float64) float64 { return 2 + math.Cos(x) }, []complex128{0, -1, -1, -4, -4}},
		{"drift round a ring", "u_t = 0.1 u_xx - u_x - u; u(x, 0) = sin(x)" + ring, constant(0), []complex128{-1, -1.1 + 1i, -1.1 - 1i, -1.4 + 2i}},
		{"crowded pairs", "u_t = 1e-4 u_xx + u - 3 v; v_t = 1e-4 v_xx + 3 u + v; u(x, 0) = 0; v(x, 0) = 0; v(0, t) = 0; v(1, t) = 0" + held,
			constant(0), []complex128{1 - 1e-4*pi2 + 3i, 1 - 1e-4*pi2 - 3i, 1 - 4e-4*pi2 + 3i}},
		{"fast pair behind slow modes", "u_t = 0.01 u_xx; a' = 0.01 a - 1000 b; b' = 0.01 b + 1000 a; a(0) = 0; b(0) = 0; u(x, 0) = 0" + held,
			constant(0), []complex128{0.01 + 1000i, 0.01 - 1000i, -0.01 * pi2}},
		{"string", "u_tt = u_xx + 2; u(x, 0) = 0; u_t(x, 0) = 0" + held, func(x float64) float64 { return x * (1 - x) }, []complex128{math.Pi * 1i, -math.Pi * 1i}},
		{"beam", "u_t = 24 - u_xxxx; u(x, 0) = 0; u_x(0, t) = 0; u_x(1, t) = 0" + held, func(x float64) float64 { return x * x * (1 - x) * (1 - x) }, []complex128{-500.5639017404}},
		{"free end", "u_t = u_xx - 2; 0 < x < s; s(0) = 0.8; t > 0; u(x, 0) = (1 - x/0.8)^2; u(0, t) = 1; u(s, t) = 0; u_x(s, t) = 0",
			func(x float64) float64 { return (1 - x) * (1 - x) }, []complex128{-pi2}},
		{"half-line", "u_t = u_xx - u + 2 u^3; 0 < x < inf; t > 0; u_x(0, t) = 0; u(inf, t) = 0; u(x, 0) = exp(-x^2/2)", func(x float64) float64 { return 1 / math.Cosh(x) }, []complex128{3}},
		{"a value read within", "u_t = u_xx + 2; m = u(0.5, t); u(x, 0) = 0" + held, func(x float64) float64 { return x * (1 - x) }, []complex128{-pi2}},
		{"point source", "u_t = u_xx + delta(x - 0.25); u(x, 0) = 0" + held, func(x float64) float64 { return min(0.75*x, 0.25*(1-x)) }, []complex128{-pi2}},
		{"layers", "u_t = (k u_x)_x; k = 1 + 9 step(x - 0.5); 0 < x < 1; t > 0; u(x, 0) = 0; u(0, t) = 0; u(1, t) = 5.5",
			func(x float64) float64 { return min(10*x, 4.5+x) }, nil},
		{"shock from a poor guess", "u_t = 3e-3 u_xx + u u_x - u; 0 < x < 1; t > 0; u(x, 0) = 0; u(0, t) = -1; u(1, t) = 1.5", nil, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, err := Steady(t.Context(), typed(t, c.text), SteadySettings{Accuracy: 1e-7, Eigenvalues: len(c.values)})
			if err != nil || len(r.Warnings) > 0 {
				t.Fatal(r, err, r.Warnings)
			}
			if c.exact == nil { // The outer solutions x − 1 and x + 1/2 cancel at the shock.
				if u, _, _ := r.Solution.Last().Eval(0, 0.25); math.Abs(u) > 1e-6 {
					t.Errorf("u is %g in the middle of the shock", u)
				}
			} else if miss := errorOf(r.Solution.Last(), c.exact); miss > r.Error+1e-9 || r.Error > 1e-6 {
				t.Errorf("the error is %g, and its estimate %g", miss, r.Error)
			}
			for i, want := range c.values {
				if miss := cmplx.Abs(r.Eigenvalues[i] - want); miss > r.EigenvalueErrors[i]+1e-9 || miss > 1e-6*max(cmplx.Abs(want), 1) {
					t.Errorf("eigenvalue %d is %v ± %g, not %v", i, r.Eigenvalues[i], r.EigenvalueErrors[i], want)
				}
			}
			if want := c.values == nil || real(c.values[0]) <= 0; r.Stable != want {
				t.Errorf("stable is %t", r.Stable)
			}
		})
	}
}

func TestShortTuringWavesAreNotMissedOnAUniformState(t *testing.T) {
	r, err := Steady(t.Context(), typed(t, "u_t = 1e-4 u_xx + u - 2 v; v_t = 2e-3 v_xx + 3 u - 4 v; u(x, 0) = 0; v(x, 0) = 0; v(0, t) = 0; v(1, t) = 0"+held), SteadySettings{})
	want := math.Inf(-1)
	for k := 1.0; k < 100; k++ {
		a, d := 1-1e-4*k*k*pi2, -4-2e-3*k*k*pi2
		want = max(want, real(complex((a+d)/2, 0)+cmplx.Sqrt(complex((a-d)*(a-d)/4-6, 0))))
	}
	if err != nil || r.Stable || cmplx.Abs(r.Eigenvalues[0]-complex(want, 0)) > 1e-6 {
		t.Errorf("got %v and %v, want the growth rate %g", r, err, want)
	}
}

func TestNewtonDoesNotLeapAPole(t *testing.T) {
	r, err := Steady(t.Context(), typed(t, "u_t = u_xx - 8 u/(1e-3 + u); 0 < x < 1; t > 0; u(x, 0) = 1; u_x(0, t) = 0; u(1, t) = 1"), SteadySettings{})
	if err != nil {
		t.Fatal(err)
	}
	// What is consumed comes in at the end, where a first integral gives the slope.
	centre, _, _ := r.Solution.Last().Eval(0, 0)
	_, slope, _ := r.Solution.Last().Eval(0, 1)
	if math.Abs(centre) > 1e-6 || math.Abs(slope-4*math.Sqrt(1-1e-3*math.Log(1001))) > 1e-4 {
		t.Errorf("u is %g at the centre, and its slope %g at the end", centre, slope)
	}
}

func TestPatternOnARingKeepsItsPlace(t *testing.T) {
	r, err := Steady(t.Context(), typed(t, "u_t = 0.3 u_xx + u - u^3; u(x, 0) = sin(x - 0.3)"+ring), SteadySettings{Eigenvalues: 2})
	if err != nil || len(r.Warnings) > 0 {
		t.Fatal(err, r.Warnings)
	}
	if u, _, _ := r.Solution.Last().Eval(0, 0.3); math.Abs(u) > 1e-5 || r.Eigenvalues[1] != 0 || r.Stable {
		t.Errorf("u is %g at the guess's zero; %v", u, r)
	}
}

func TestSteadyIsTheSameInAnyUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	for range 8 {
		unit := func() float64 { return math.Pow(10, 24*random.Float64()-12) }
		size, length, time := unit(), unit(), unit()
		family := Func(nil, func(Values) mmpde.Problem {
			return mmpde.Scalar{
				X1: length, T1: math.Inf(1),
				Flux:    func(_, _, _, ux float64) float64 { return length * length / time * ux },
				Source:  func(_, _, u, _ float64) float64 { return 2 * size / time * math.Exp(u/size) },
				Initial: func(x float64) float64 { return 3 * size * math.Sin(math.Pi*x/length) },
			}
		})
		r, err := Steady(t.Context(), family, SteadySettings{Accuracy: 1e-8})
		if err != nil || len(r.Warnings) > 0 {
			t.Fatal(size, length, time, err, r)
		}
		miss := errorOf(r.Solution.Last(), func(x float64) float64 { return size * bratu(bratuUpper)(x/length) })
		if miss > 3e-8*size || math.Abs(real(r.Eigenvalues[0])*time-15.865735257) > 1e-6 {
			t.Errorf("in units %g, %g and %g: %v", size, length, time, r)
		}
	}
}

func TestSteadySaysWhyItCannotAnswer(t *testing.T) {
	for _, c := range []struct {
		text, words string
		none        bool
	}{
		{"u_t = u_xx + 4 exp(u); u(x, 0) = 0" + held, "grows", true},
		{"u_t = u_xx + 1; u(x, 0) = 0" + insulated, "do not cancel", true},
		{"u_t = 0.3 u_xx - 0.5 u_x + u - u^3; u(x, 0) = sin(x)" + ring, "travels", true},
		{"u_t = u_xx + sin(t); u(x, 0) = 0" + held, "depends on t", false},
		{"u_t = u_xx + step(1 - u); u(x, 0) = 0" + held, "switch", false},
		{"u_t = v - u; v_t = u - v; u(x, 0) = x; v(x, 0) = 0; 0 < x < 1; t > 0", "at every point", false},
	} {
		r, err := Steady(t.Context(), typed(t, c.text), SteadySettings{})
		if !strings.Contains(fmt.Sprint(err), c.words) || errors.Is(err, mmpde.ErrNoSteadyState) != c.none || (r != nil) != c.none {
			t.Errorf("%s gave %v and %v", c.text, r, err)
		}
		if r != nil && (r.Solution.Status != mmpde.Failed || len(r.Solution.Frames) != 1 || r.Stable) {
			t.Errorf("%s left %+v", c.text, r.Solution)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Steady(ctx, heatFunc(), SteadySettings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gave %v", err)
	}
	for _, s := range []SteadySettings{{Accuracy: -1}, {Eigenvalues: -1}, {Eigenvalues: 1000}, {Set: Values{"B": 1}}} {
		if r, err := Steady(t.Context(), heatFunc(), s); r != nil || !isBadInput(err) {
			t.Errorf("%+v gave %v", s, err)
		}
	}
}

func TestStateThatIsHardlyFixedIsWarnedOf(t *testing.T) {
	for _, text := range []string{
		"u_t = 1e-4 u_xx + u - u^3; -1 < x < 1; t > 0; u(x, 0) = tanh(5 x); u(-1, t) = -1; u(1, t) = 1",
		"u_t = 1e-3 u_xx + u - u^3; -1 < x < 1; t > 0; u(x, 0) = tanh(20 (x - 0.13)); u(-1, t) = -1; u(1, t) = 1",
		"u_t = u_xx + u_x^2; u(x, 0) = x" + insulated,
		"u_xx + pi^2 u = 0; 0 < x < 1; u(0) = u(1) = 0; u(x) = x (1 - x)",
	} {
		for _, accuracy := range []float64{1e-3, 1e-6} {
			r, _ := Steady(t.Context(), typed(t, text), SteadySettings{Accuracy: accuracy})
			if !strings.Contains(fmt.Sprint(r.Warnings), "family") || r.Solution.Last().Max > 2 {
				t.Errorf("%s at %g: %v, with the warnings %q", text, accuracy, r, r.Warnings)
			}
		}
	}
}

func TestBoundaryValueProblems(t *testing.T) {
	for text, exact := range map[string]func(float64) float64{
		"eps u_xx - u_x = 0; 0 < x < 1; u(0) = 0; u(1) = 1; eps = 1e-6":                                      func(x float64) float64 { return math.Exp((x - 1) / 1e-6) },
		"u_xx + 2 exp(u) = 0; 0 < x < 1; u(0) = u(1) = 0; u(x) = 3 sin(pi x)":                                bratu(bratuUpper),
		"u_x = v; v_x = -u; 0 < x < 1; u(0) = 0; v(1) = cos(1)":                                              math.Sin,
		"u_xx + lam u = 0; 0 < x < pi; u(0) = u(pi) = 0; u_x(0) = 1; lam(0) = 0.7; u(x) = x (pi - x)/3":      math.Sin,
		"u_rr + (2/r) u_r + u^5 = 0; 0 < r < 1; u(1) = sqrt(3)/2":                                            func(r float64) float64 { return 1 / math.Sqrt(1+r*r/3) },
		"-(k(x) u_x)_x = f(x); k(x) = 1 + x; f(x) = 1; 0 < x < L; L = 1; u(0) = 0; u(L) = 0":                 func(x float64) float64 { return math.Log2(1+x) - x },
		"u_xx + 2 x u_x = 0; -inf < x < inf; u(-inf) = -1; u(inf) = 1":                                       math.Erf,
		"u_xx = 6 u^2; 0 < x < inf; u(0) = 1; u(inf) = 0":                                                    func(x float64) float64 { return 1 / ((1 + x) * (1 + x)) },
		"u_xx = 0 for 0 < x < 1; v_xx = 2 for 1 < x < 2; u(0) = 0; v(2) = 4; u(1) = v(1); u_x(1) = 2 v_x(1)": func(x float64) float64 { return 2*min(x, 1) + max(x-1, 0)*x },
		"u_xx = u_x^2/u; 0 < x < 1; u(0) = 1; u(1) = e":                                                      math.Exp,
		"u_xx - u + 2 cos(x) = 0; 0 < x < 2 pi; periodic; u(x) = 1":                                          math.Cos,
		"0 = q_x; q = -u^2 u_x; 0 < x < 1; u(0) = 1; u_x(1) = 2^(-2/3)/3":                                    func(x float64) float64 { return math.Cbrt(1 + x) },
	} {
		problem, _ := typed(t, text).Problem(nil)
		sol, estimate, err := mmpde.SolveToAccuracy(t.Context(), problem, 1e-8, nil)
		if err != nil || len(sol.Warnings) > 0 {
			t.Fatal(text, err, sol)
		}
		if miss := errorOf(sol.Last(), exact); miss > estimate.Error+1e-9 || miss > 3e-8 {
			t.Errorf("%s: the error is %g, and its estimate %g", text, miss, estimate.Error)
		}
	}
}

func TestTroeschAndBlasiusHaveTheirPublishedSlopes(t *testing.T) {
	for text, want := range map[string]float64{
		"u_xx = 20 sinh(20 u); 0 < x < 1; u(0) = 0; u(1) = 1; s = u_x(0)":                  1.648773182780404e-8,
		"f_xxx + f f_xx/2 = 0; 0 < x < 20; f(0) = 0; f_x(0) = 0; f_x(20) = 1; s = f_xx(0)": 0.332057336215196,
	} {
		problem, _ := typed(t, text).Problem(nil)
		sol, err := mmpde.Solve(t.Context(), problem, nil)
		if err != nil || math.Abs(sol.Last().Values[0]/want-1) > 1e-6 {
			t.Errorf("%s gave %v and %v", text, sol.Last().Values, err)
		}
	}
}

// BenchmarkBratu finds the upper solution, and reports its true error.
func BenchmarkBratu(b *testing.B) {
	problem := mmpde.Scalar{
		X1: 1, Timeless: true,
		Source:  func(_, _, u, _ float64) float64 { return 2 * math.Exp(u) },
		Initial: func(x float64) float64 { return 3 * math.Sin(math.Pi*x) },
	}
	for _, accuracy := range []float64{1e-3, 1e-6, 1e-9} {
		b.Run(fmt.Sprint(accuracy), func(b *testing.B) {
			var sol *mmpde.Solution
			for b.Loop() {
				var err error
				sol, _, err = mmpde.SolveToAccuracy(b.Context(), problem, accuracy, nil)
				if err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(1e12*errorOf(sol.Last(), bratu(bratuUpper)), "error/1e-12")
		})
	}
}

// The solution is a front and a bump of random widths and places, and the source is made to fit.
func TestMadeUpSolutionsAreWithinTheirEstimates(t *testing.T) {
	for seed := range uint64(25) {
		random := rand.New(rand.NewPCG(seed, 20))
		spread := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
		front, bump, thin, wide := random.Float64(), random.Float64(), spread(1e-3, 0.3), spread(1e-3, 0.3)
		diffusivity, speed, accuracy := spread(1e-5, 1), 2*random.Float64()-1, spread(1e-9, 1e-3)
		exact := func(x float64) (u, ux, uxx float64) {
			s, z := math.Tanh((x-front)/thin), (x-bump)/wide
			g := math.Exp(-z * z)
			return s + g, (1-s*s)/thin - 2*z*g/wide, -2*s*(1-s*s)/(thin*thin) + (4*z*z-2)*g/(wide*wide)
		}
		value := func(x float64) float64 { u, _, _ := exact(x); return u }
		end := func(x float64) mmpde.Boundary { return func(_, u float64) (p, q float64) { return u - value(x), 0 } }
		sol, estimate, err := mmpde.SolveToAccuracy(t.Context(), mmpde.Scalar{
			X1: 1, Timeless: true, Left: end(0), Right: end(1),
			Flux: func(_, _, u, ux float64) float64 { return diffusivity*ux - speed*u },
			Source: func(x, _, u, _ float64) float64 {
				v, vx, vxx := exact(x)
				return v + v*v*v - u - u*u*u + speed*vx - diffusivity*vxx
			},
		}, accuracy, nil)
		if err != nil || len(sol.Warnings) > 0 {
			t.Errorf("seed %d: %v, %v", seed, err, sol.Warnings)
		} else if miss := errorOf(sol.Last(), value); miss > estimate.Error+1e-13 || estimate.Error > 2.1*accuracy {
			t.Errorf("seed %d: the error is %g, its estimate %g, and the accuracy %g", seed, miss, estimate.Error, accuracy)
		}
	}
}
