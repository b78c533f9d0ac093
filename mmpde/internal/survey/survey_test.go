package survey

import (
	"context"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

func term(f func(x, t, u, ux float64) float64) *model.Term {
	return &model.Term{Scalar: f, Point: func(out []float64, x, t float64, u, ux []float64) { out[0] = f(x, t, u[0], ux[0]) }}
}

func held(value func(t float64) float64) model.Boundary {
	return func(p, _ []float64, t float64, u []float64) { p[0] = u[0] - value(t) }
}

// rod is the heat equation at rest on the unit square.
func rod() *model.Model {
	zero := held(func(float64) float64 { return 0 })
	return &model.Model{Names: []string{"u"}, X1: 1, T1: 1, Left: zero, Right: zero, Initial: func([]float64, float64) {}}
}

func forced(s func(x, t float64) float64) *model.Model {
	m := rod()
	m.Source = term(func(x, t, _, _ float64) float64 { return s(x, t) })
	return m
}

func driven(value func(t float64) float64) *model.Model {
	m := rod()
	m.Right = held(value)
	return m
}

func starting(data func(x float64) float64) *model.Model {
	m := rod()
	m.Initial = func(u []float64, x float64) { u[0] = data(x) }
	return m
}

func bell(z float64) float64 { return math.Exp(-z * z) }

// arch is smooth inside |z| < ½, and zero outside.
func arch(z float64) float64 { return math.Pow(max(0, 1-4*z*z), 3) }

func box(z float64) float64 { return when(math.Abs(z) < 0.5) }

func when(on bool) float64 {
	if on {
		return 1
	}
	return 0
}

// samples reports whether the patches that hold (x, t) keep nodes and steps
// within the given width and duration.
func samples(f model.Features, x, t, width, duration float64) bool {
	w, d := math.Inf(1), math.Inf(1)
	for _, p := range f.Patches {
		if p.X0 <= x && x <= p.X1 && p.T0 <= t && t <= p.T1 {
			w, d = min(w, p.Width), min(d, p.Duration)
		}
	}
	return w <= width && d <= duration
}

// demand returns the steps that the patches force, and the most nodes in one.
func demand(f model.Features) (steps, nodes float64) {
	for _, p := range f.Patches {
		steps, nodes = steps+1+(p.T1-p.T0)/p.Duration, max(nodes, (p.X1-p.X0)/p.Width)
	}
	return steps, nodes
}

var inf = math.Inf(1)

func travelling(w float64) func(x, t float64) float64 {
	return func(x, t float64) float64 {
		z := (x - 0.2 - 0.6*t) / w
		return bell(z) * (1.2*z/w - (4*z*z-2)/(w*w))
	}
}

func TestSmoothProblemsHaveNoFeatures(t *testing.T) {
	for name, m := range map[string]*model.Model{
		"at rest":       rod(),
		"modes":         starting(func(x float64) float64 { return math.Sin(math.Pi*x) + math.Sin(3*math.Pi*x)/2 }),
		"a steep front": starting(func(x float64) float64 { return math.Tanh((x - 0.4) / 1e-6) }),
		"50 periods":    driven(func(t float64) float64 { return math.Cos(100 * math.Pi * t) }),
		"3000 periods":  driven(func(t float64) float64 { return math.Cos(6000 * math.Pi * t) }),
		"a root":        driven(math.Sqrt),
		"a late root":   driven(func(t float64) float64 { return math.Cbrt(t - 0.5) }),
		"a kink":        driven(func(t float64) float64 { return min(t, 0.4) }),
		"a wave":        forced(func(x, t float64) float64 { return math.Exp(-t) * math.Sin(20*x-30*t) }),
		"an axis":       forced(func(x, _ float64) float64 { return 1 / x }),
		"a moving edge": forced(func(x, t float64) float64 { return when(x < 0.3+0.3*t) }),
	} {
		f := Survey(t.Context(), m)
		if steps, nodes := demand(f); len(f.Jumps)+len(f.Interfaces)+len(f.Edges) > 0 || steps+nodes > 0 && name != "a moving edge" || steps > 30 {
			t.Errorf("%s: %+v", name, f)
		}
	}
}

func TestRoundOffIsNoFeature(t *testing.T) {
	m := driven(func(t float64) float64 { return math.Tanh(18-9*t) + 1e-9*math.Sin(t) })
	m.Initial = func(u []float64, _ float64) { u[0] = 1 }
	if f := Survey(t.Context(), m); len(f.Jumps)+len(f.Patches) > 0 {
		t.Errorf("%.3v", f)
	}
}

func TestRoundOffInAFluxIsNoFeature(t *testing.T) {
	for _, c := range []struct {
		flux  func(t float64) float64
		jumps int
	}{
		{func(t float64) float64 { return 1 - math.Pow(math.Tanh(20-6*t), 2) }, 0},
		{func(t float64) float64 { return 1e-9 * box((t-0.7)/0.01) }, 2},
	} {
		m := starting(math.Cos)
		m.Right = func(p, q []float64, t float64, _ []float64) { p[0], q[0] = c.flux(t), 1 }
		if f := Survey(t.Context(), m); len(f.Jumps) != c.jumps {
			t.Errorf("%d jumps, want %d", len(f.Jumps), c.jumps)
		}
	}
}

func TestJumpsAreLocatedToTheLastBit(t *testing.T) {
	for _, c := range []struct{ periods, duty float64 }{{1, 0.5}, {20, 0.5}, {1031, 0.5}, {4000, 0.5}, {100, 0.01}} {
		wave := func(t float64) float64 { return when(math.Mod(t, 10) >= 10*(1-c.duty)) + math.Sin(t/c.periods) }
		m := driven(wave)
		m.T1 = 10*c.periods + 1
		f := Survey(t.Context(), m)
		if len(f.Jumps) != int(2*c.periods) {
			t.Errorf("%v: %d jumps", c, len(f.Jumps))
		}
		for _, at := range f.Jumps {
			if math.Abs(wave(at)-wave(math.Nextafter(at, 0))) < 0.9 {
				t.Fatalf("%v: no jump at %v", c, at)
			}
		}
		if steps, _ := demand(f); steps > 10 {
			t.Errorf("%v: the patches force %g steps", c, steps)
		}
	}
}

func TestEveryFunctionIsSurveyed(t *testing.T) {
	on := func(t float64) float64 { return when(t >= 0.3) }
	matrix := func(a [][]float64, _, t float64, _, _ []float64) { a[0][0] = on(t) }
	for name, change := range map[string]func(m *model.Model){
		"capacity": func(m *model.Model) { m.Capacity = term(func(_, t, _, _ float64) float64 { return 1 + on(t) }) },
		"flux":     func(m *model.Model) { m.Flux = term(func(_, t, _, ux float64) float64 { return on(t) * ux }) },
		"times u":  func(m *model.Model) { m.Source = term(func(x, t, u, _ float64) float64 { return on(t) * u * x }) },
		"drowned":  func(m *model.Model) { m.Source = term(func(_, t, u, _ float64) float64 { return 1e-30*on(t) - u }) },
		"matrix":   func(m *model.Model) { m.CapacityMatrix = matrix },
		"mixed":    func(m *model.Model) { m.Mixed = matrix },
		"ends":     func(m *model.Model) { m.Ends = func(t float64) (_, _ float64) { return 0, 1 + on(t) } },
		"no room":  func(m *model.Model) { m.X1, m.Source = 0, term(func(_, t, _, _ float64) float64 { return on(t) }) },
		"endless":  func(m *model.Model) { m.T1, m.Left = inf, held(on) },
		"given":    func(m *model.Model) { m.Given, m.Exact = true, func(u []float64, x, t float64) { u[0] = x * on(t) } },
		"coupled": func(m *model.Model) {
			m.Left, m.LeftCoupled = nil, func(r []float64, t float64, at model.Side) { r[0] = at.F[0] * on(t) }
		},
		"rate": func(m *model.Model) {
			m.Variables = []model.Variable{{Rate: func(s *model.State) float64 { return on(s.T) * (s.Right.F[0] - s.Left.F[0]) }}}
		},
		"integrand": func(m *model.Model) {
			m.Variables = []model.Variable{{Integrand: func(_, t float64, u, _ []float64) float64 { return on(t) * u[0] }}}
		},
		"fussy": func(m *model.Model) {
			m.Source = term(func(x, t, u, _ float64) float64 {
				if u > 0 || x > 0.8 {
					panic("out of the table")
				}
				return on(t) * math.Log(-u)
			})
		},
	} {
		m := rod()
		change(m)
		if f := Survey(t.Context(), m); !slices.Equal(f.Jumps, []float64{0.3}) {
			t.Errorf("%s: %+v", name, f)
		}
	}
}

func TestInterfacesAreFixedJumps(t *testing.T) {
	m := starting(func(x float64) float64 { return when(x >= 0.31 && x < 0.58) })
	m.Variables = []model.Variable{{Initial: 0.7, Locates: model.Interface}}
	m.Flux = &model.Term{Point: func(f []float64, x, _ float64, u, ux []float64) {
		f[0] = (1 + when(x < 0.4) + when(x < u[1])) * ux[0]
	}}
	m.Breaks = []float64{-1, 0.5, 2}
	if f := Survey(t.Context(), m); !slices.Equal(f.Interfaces, []float64{0.4}) ||
		!slices.Equal(f.Edges, []float64{0.31, 0.58}) || !slices.Equal(f.Jumps, []float64{0.5}) {
		t.Errorf("%+v", f)
	}
	m.Interfaces = []float64{0.2}
	if f := Survey(t.Context(), m); !slices.Equal(f.Interfaces, m.Interfaces) {
		t.Errorf("with a list: %+v", f)
	}
}

func TestTravellersArePatchedOnlyAtBirth(t *testing.T) {
	for _, w := range []float64{0.02, 1e-3, 1e-4} {
		front := func(z float64) float64 { return (1 + math.Tanh(z)) / math.Pow(math.Cosh(z), 2) }
		for name, c := range map[string]struct {
			source func(x, t float64) float64
			x, t   float64 // of its birth
		}{
			"bump":     {travelling(w), 0.2, 0},
			"front":    {func(x, t float64) float64 { return front((x-0.2-0.6*t)/w) + math.Sin(x+t) }, 0.2, 0},
			"swinging": {func(x, t float64) float64 { return bell((x - 0.5 - 0.3*math.Sin(6*t)) / w) }, 0.5, 0},
			"growing":  {func(x, t float64) float64 { return -math.Expm1(-5*t) * travelling(w)(x, t) }, 0.206, 0.01},
			"switched": {func(x, t float64) float64 { return when(t >= 0.5) * travelling(w)(x, t) }, 0.5, 0.5},
			"entering": {func(x, t float64) float64 { return bell((x + 0.3 - t) / w) }, 0, 0.3 - 2*w},
		} {
			f := Survey(t.Context(), forced(c.source))
			if steps, nodes := demand(f); !samples(f, c.x, c.t, 2*w, inf) || steps > 20 || nodes > 400 {
				t.Errorf("%s of width %g: %g steps and %g nodes in %.4v", name, w, steps, nodes, f.Patches[:min(8, len(f.Patches))])
			}
		}
	}
}

func TestEveryPulseOfATrainIsSampled(t *testing.T) {
	for _, periods := range []float64{5, 13, 30, 100, 365} {
		for name, shape := range map[string]func(phase float64) float64{
			"daylight": func(phase float64) float64 { return max(0, math.Cos(2*math.Pi*phase)) },
			"flashes":  func(phase float64) float64 { return bell(phase / 0.01) },
		} {
			f := Survey(t.Context(), driven(func(t float64) float64 { return shape(math.Mod(t*periods, 1) - 0.5) }))
			for i := 0.5; i < periods; i++ {
				if !samples(f, 1, i/periods, inf, 0.5/periods) {
					t.Errorf("%s: pulse %g of %g is missed", name, i+0.5, periods)
					break
				}
			}
		}
	}
}

func TestSmallSourcesAreFoundWherePeoplePutThem(t *testing.T) {
	for name, c := range map[string]struct {
		source func(x, t float64) float64
		jumps  int
	}{
		"a stimulus at a wall": {func(x, t float64) float64 { return when(x < 1e-4 && t > 0.012 && t < 0.0131) }, 2},
		"a kick at the start":  {func(x, t float64) float64 { return when(x > 0.333 && x < 0.3341 && t < 1e-9) }, 1},
		"an instant":           {func(_, t float64) float64 { return when(t > 0 && t < 1e-9) }, 2},
		"beside a pole":        {func(x, t float64) float64 { return 1/(x*x) + when(t > 0.612 && t < 0.614) }, 2},
		"a pulsed beam":        {func(x, t float64) float64 { return when(math.Mod(t+0.013, 0.05) > 0.04) * bell((x-0.1-0.8*t)/2e-3) }, 40},
	} {
		if f := Survey(t.Context(), forced(c.source)); len(f.Jumps) != c.jumps {
			t.Errorf("%s: jumps at %v", name, f.Jumps)
		}
	}
	if f := Survey(t.Context(), starting(func(x float64) float64 { return box((x - 0.5) / 1e-6) })); len(f.Edges) != 2 {
		t.Errorf("a needle in the middle: %+v", f)
	}
}

func TestALastingLayerGetsOnePatch(t *testing.T) {
	for _, depth := range []float64{5e-5, 3e-4, 3e-3} {
		f := Survey(t.Context(), forced(func(x, t float64) float64 { return math.Exp(-x/depth) + math.Sin(x-t) }))
		if len(f.Patches) != 1 || !samples(f, depth, 0, depth, inf) || !samples(f, depth, 1, depth, inf) {
			t.Errorf("depth %g: %.3v", depth, f.Patches)
		}
	}
}

func TestNamedFeaturesAreFoundHoweverFine(t *testing.T) {
	const w = 1e-10
	m := forced(func(x, t float64) float64 { return arch((x-0.37)/w) * arch((t-0.61)/w) })
	m.Breaks, m.Places = []float64{0.61}, []float64{0.37}
	if f := Survey(t.Context(), m); !samples(f, 0.37, 0.61, w, w) {
		t.Errorf("%+v", f)
	}
}

func TestEndlessRunsHavePulses(t *testing.T) {
	for _, at := range []float64{1e-4, 3e-3, 0.7, 1, 55, 3e4} {
		m := driven(func(t float64) float64 { return arch((t/at - 1) / 0.012) })
		m.T1 = inf
		if f := Survey(t.Context(), m); !samples(f, 1, at, inf, 0.01*at) {
			t.Errorf("at %g: %+v", at, f)
		}
	}
}

func BenchmarkSurvey(b *testing.B) {
	reacting := rod()
	reacting.Flux = term(func(_, _, _, ux float64) float64 { return 0.01 * ux })
	reacting.Source = term(func(_, _, u, _ float64) float64 { return u * (1 - u) })
	endless := *reacting
	endless.T1 = inf
	for _, c := range []struct {
		name string
		m    *model.Model
	}{
		{"heat", starting(func(x float64) float64 { return math.Sin(math.Pi*x) + math.Sin(3*math.Pi*x)/2 })},
		{"reaction", reacting},
		{"endless", &endless},
		{"smooth-source", forced(func(x, t float64) float64 { return math.Exp(-t) * math.Sin(x) })},
		{"late-pulse", forced(func(x, t float64) float64 { return bell((t-0.73)/1e-3) * math.Sin(math.Pi*x) })},
		{"travelling", forced(travelling(0.02))},
		{"thin-travelling", forced(travelling(1e-4))},
		{"square-wave", driven(func(t float64) float64 { return math.Floor(math.Mod(40*t, 2)) })},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				Survey(b.Context(), c.m)
			}
		})
	}
}

func TestACancelledSurveyStops(t *testing.T) {
	count := func(cancelAt int) (calls int) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		Survey(ctx, forced(func(x, t float64) float64 {
			calls++
			if calls == cancelAt {
				cancel()
				time.Sleep(50 * time.Millisecond) // The survey is told by another goroutine.
			}
			return math.Mod(300*x, 1) * math.Mod(300*t, 1)
		}))
		return calls
	}
	if whole, cut := count(0), count(1); cut > whole/3 {
		t.Errorf("%d calls after the cancellation, and %d without", cut, whole)
	}
}
