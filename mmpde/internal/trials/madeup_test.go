package trials

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/movingmesh/movingmesh/mmpde"
)

var (
	madeUpCount    = flag.Int("madeup", 16, "how many solutions to make up")
	madeUpFrom     = flag.Int("madeup.from", 0, "the seed of the first")
	madeUpPatience = flag.Duration("madeup.patience", patience, "when to give a run up")
)

// A jet is a value with its derivatives.
type jet struct{ u, t, x, xx float64 }

// A piece is a front, a layer or a bump, on the unit square.
type piece struct {
	Kind                         string
	Height, Centre, Width, Speed float64
	// It lasts about Life around the time Prime. With Life = +Inf it is always there.
	Prime, Life float64
	// With a Period, it comes again that often.
	Period float64
}

func (p *piece) at(x, t float64) jet {
	z, age := (x-p.Centre-p.Speed*t)/p.Width, (t-p.Prime)/p.Life
	if p.Period > 0 {
		age = math.Remainder(t-p.Prime, p.Period) / p.Life
	}
	if math.Abs(age) > 7 || math.Abs(z) > 7 && p.Kind == "bump" || z < -50 && p.Kind == "layer" {
		return jet{} // It is below round-off, and this is most of the test's time.
	}
	var g, slope, bend float64
	switch p.Kind {
	case "front":
		g = math.Tanh(z)
		slope = 1 - g*g
		bend = -2 * g * slope
	case "bump":
		g = bell(z)
		slope, bend = -2*z*g, (4*z*z-2)*g
	case "layer":
		g = math.Exp(z)
		slope, bend = g, g
	default: // a wave
		g, slope = math.Sincos(z)
		bend = -g
	}
	a := p.Height * bell(age)
	return jet{a * g, -a * (2*age/p.Life*g + p.Speed/p.Width*slope), a * slope / p.Width, a * bend / sq(p.Width)}
}

// A part is one component. On the unit square it obeys
//
//	v_t = div(Diffusion (1 + Nonlinear v²) v_x − Drift v) − Decay v + Coupling w + s,
//
// where w is the next component, and s is whatever makes the pieces a solution.
// The solver sees u = Unit (Offset + v), in the units of the whole.
type part struct {
	Pieces                                       []piece
	Diffusion, Nonlinear, Drift, Decay, Coupling float64
	Unit, Offset                                 float64
	// With a Dip, errors decay by e^Dip in the first half of the run, and grow back in the second.
	Dip float64
	// Robin holds, for each end, the weights of v and of the outward flux.
	Robin [2][2]float64
}

// A madeUp is a problem that was derived from its solution.
type madeUp struct {
	Parts                []part
	Geometry             mmpde.Geometry
	X0, Length, T0, Span float64
	Times                vec
}

func makeUp(seed int) *madeUp {
	r := rand.New(rand.NewPCG(11, uint64(seed)))
	between := func(low, top float64) float64 { return low + (top-low)*r.Float64() }
	decades := func(low, top float64) float64 { return low * math.Pow(top/low, r.Float64()) }
	sometimes := func(v float64) float64 { return v * float64(r.IntN(3)/2) }
	m := &madeUp{Length: decades(1e-6, 1e4), Span: decades(1e-8, 1e8)}
	m.X0, m.T0 = sometimes(m.Length*between(0.1, 3)), sometimes(m.Span*between(-2, 2))
	if r.IntN(3) == 0 {
		m.Geometry = mmpde.Cylinder + mmpde.Geometry(r.IntN(2))
	}
	for range r.IntN(3) {
		m.Times = append(m.Times, m.T0+m.Span*between(0.05, 0.95))
	}
	slices.Sort(m.Times)
	for range 1 + r.IntN(4)/3 {
		c := part{
			Diffusion: decades(1e-4, 1), Nonlinear: sometimes(between(0, 3)), Decay: sometimes(decades(0.1, 100)),
			Coupling: between(-1, 1), Unit: decades(1e-9, 1e12), Offset: sometimes(decades(1, 1e3)),
		}
		if m.Geometry == mmpde.Slab {
			c.Drift = sometimes(between(-1, 1))
		}
		for end := range c.Robin {
			// A flux condition against a drift would make errors grow as e^(drift/diffusion).
			c.Robin[end] = [][2]float64{{1, 0}, {0, 1}, {1, 1}}[r.IntN(3)]
			if c.Drift != 0 {
				c.Robin[end] = [2]float64{1, 0}
			}
		}
		c.Pieces = []piece{{Kind: "wave", Height: sometimes(between(0.1, 1)), Width: between(0.1, 1), Speed: between(-1, 1), Life: math.Inf(1)}}
		for i := range 1 + r.IntN(2) {
			p := piece{
				Kind: []string{"front", "bump", "layer"}[r.IntN(3)], Height: math.Copysign(between(0.3, 1), between(-1, 1)),
				Centre: between(0.1, 0.9), Width: decades(3e-4, 0.1), Life: math.Inf(1),
			}
			p.Speed = (between(0.05, 0.95) - p.Centre) * float64(min(r.IntN(4), 1))
			if p.Kind == "layer" {
				p.Centre, p.Speed = 1, 0
			}
			if i > 0 && r.IntN(2) == 0 {
				p.Prime, p.Life, p.Width = between(0.1, 0.9), decades(4e-3, 0.3), max(p.Width, 4e-3)
				m.Times = append(m.Times, m.T0+m.Span*p.Prime)
				slices.Sort(m.Times)
			}
			c.Pieces = append(c.Pieces, p)
		}
		m.Parts = append(m.Parts, c)
	}
	m.harden(rand.New(rand.NewPCG(12, uint64(seed))))
	return m
}

// harden gives some problems a train of pulses, a dip that regrows, or growth that saturates.
func (m *madeUp) harden(r *rand.Rand) {
	c := &m.Parts[0]
	switch r.IntN(12) {
	case 0:
		period := 1 / (5 + 300*sq(sq(r.Float64())))
		c.Pieces = append(c.Pieces, piece{Kind: "wave", Height: 0.5, Width: 0.3, Prime: r.Float64(), Life: period / (15 + 30*r.Float64()), Period: period})
	case 1:
		c.Dip, c.Decay = 3+9*r.Float64(), 0
	case 2: // A wide front that sweeps past is the logistic curve, which rises from e^−2z.
		c.Pieces = append(c.Pieces, piece{Kind: "front", Height: 1, Width: 1, Centre: 10 + 20*r.Float64(), Speed: -40, Life: math.Inf(1)})
		c.Dip, c.Decay = 2, 0
	}
}

func (m *madeUp) hasCentre() bool { return m.Geometry != mmpde.Slab && m.X0 == 0 }

// jet returns component k on the unit square, at a place and time in the problem's units.
func (m *madeUp) jet(k int, x, t float64) (sum jet) {
	x, t = (x-m.X0)/m.Length, (t-m.T0)/m.Span
	for i := range m.Parts[k].Pieces {
		p := &m.Parts[k].Pieces[i]
		j, mirrored := p.at(x, t), jet{}
		if m.hasCentre() {
			mirrored = p.at(-x, t)
		}
		sum = jet{sum.u + j.u + mirrored.u, sum.t + j.t + mirrored.t, sum.x + j.x - mirrored.x, sum.xx + j.xx + mirrored.xx}
	}
	return sum
}

func (c *part) scaled(u float64) float64 { return u/c.Unit - c.Offset }

func (c *part) flux(v, vx float64) float64 { return c.Diffusion*(1+c.Nonlinear*v*v)*vx - c.Drift*v }

func (m *madeUp) exact(k int) func(x, t float64) float64 {
	return func(x, t float64) float64 { return m.Parts[k].Unit * (m.Parts[k].Offset + m.jet(k, x, t).u) }
}

func (m *madeUp) source(s vec, x, t float64, u, _ vec) {
	var gaps [2]float64
	for k := range m.Parts {
		c, j := &m.Parts[k], m.jet(k, x, t)
		gaps[k] = c.scaled(u[k]) - j.u
		s[k] = j.t - c.Diffusion*((1+c.Nonlinear*sq(j.u))*j.xx+2*c.Nonlinear*j.u*sq(j.x)) + c.Drift*j.x
		if m.Geometry != mmpde.Slab && x > 0 {
			s[k] -= float64(m.Geometry) * m.Length / x * c.flux(j.u, j.x)
		} else if m.hasCentre() {
			s[k] -= float64(m.Geometry) * c.flux(j.u, j.xx)
		}
	}
	for k := range m.Parts {
		c := &m.Parts[k]
		decay := c.Decay + 4*c.Dip*(1-2*(t-m.T0)/m.Span)
		s[k] = c.Unit / m.Span * (s[k] - decay*gaps[k] + c.Coupling*gaps[1-k])
	}
}

func (m *madeUp) boundary(end int) mmpde.SystemBoundary {
	if end == 0 && m.hasCentre() {
		return nil
	}
	x, outward := m.X0+float64(end)*m.Length, float64(2*end-1)
	return func(p, q vec, t float64, u vec) {
		for k := range m.Parts {
			c, j := &m.Parts[k], m.jet(k, x, t)
			a, b := c.Robin[end][0], outward*c.Robin[end][1]
			p[k], q[k] = a*(c.scaled(u[k])-j.u)-b*c.flux(j.u, j.x), b*m.Span/(c.Unit*m.Length)
		}
	}
}

func (m *madeUp) problem() mmpde.System {
	return mmpde.System{
		Names: []string{"u", "w"}[:len(m.Parts)], Geometry: m.Geometry,
		X0: m.X0, X1: m.X0 + m.Length, T0: m.T0, T1: m.T0 + m.Span,
		Source: m.source, Left: m.boundary(0), Right: m.boundary(1),
		Flux: func(f vec, _, _ float64, u, ux vec) {
			for k := range m.Parts {
				c := &m.Parts[k]
				f[k] = c.Unit * m.Length / m.Span * c.flux(c.scaled(u[k]), ux[k]*m.Length/c.Unit)
			}
		},
		Initial: func(u vec, x float64) {
			for k := range m.Parts {
				u[k] = m.exact(k)(x, m.T0)
			}
		},
	}
}

// judge returns the worst error of any component in the snapshots and at the end,
// relative to how much that component varies, and the absolute error at the end.
func (m *madeUp) judge(sol *mmpde.Solution) (relative, final float64) {
	for k, c := range m.Parts {
		var values extent
		exact, worst, miss := m.exact(k), 0.0, 0.0
		for _, f := range append(slices.Clone(sol.Snapshots), sol.Last()) {
			x := probes(f)
			for _, p := range c.Pieces { // in case the mesh has missed one
				x = append(x, min(max(m.X0+m.Length*(p.Centre+p.Speed*(f.T-m.T0)/m.Span), f.X[0]), f.X[len(f.X)-1]))
			}
			miss = 0
			for _, x := range x {
				want := exact(x, f.T)
				values.include(want)
				values.include(exact(x, m.T0))
				miss = max(miss, math.Abs(valueAt(f, k, x)-want))
			}
			worst = max(worst, miss)
		}
		const roundOff = 1e-11
		relative, final = max(relative, worst/values.length()), max(final, miss-roundOff*c.Unit*(1+c.Offset))
	}
	return relative, final
}

// try solves to an accuracy, or with no settings if that is 1e-2. It reports
// whether the answer came with an error or a warning.
func (m *madeUp) try(t *testing.T, accuracy float64) (flagged bool) {
	ctx, cancel := context.WithTimeout(t.Context(), *madeUpPatience)
	defer cancel()
	var (
		sol      *mmpde.Solution
		estimate = mmpde.Estimate{Error: math.Inf(1)}
		err      error
	)
	began := time.Now()
	if settings := (&mmpde.Settings{Times: m.Times}); accuracy == 1e-2 {
		sol, err = mmpde.Solve(ctx, m.problem(), settings)
	} else {
		sol, estimate, err = mmpde.SolveToAccuracy(ctx, m.problem(), accuracy, settings)
	}
	if took := time.Since(began); err != nil || took > time.Second {
		t.Logf("at %g, after %.2g s: %v", accuracy, took.Seconds(), err)
	}
	if err != nil {
		return true
	}
	relative, final := m.judge(sol)
	right := relative <= accuracy && len(sol.Snapshots) == len(m.Times)
	if !right && slices.ContainsFunc(sol.Warnings, func(w mmpde.Warning) bool { return w.Kind != mmpde.InitialMismatch }) {
		t.Logf("at %g, off by %.2g: %v", accuracy, relative, sol.Warnings)
		return true
	}
	if !right {
		t.Errorf("a silent miss at %g: off by %.2g in %+.3v", accuracy, relative, *m)
	} else if !(final <= estimate.Error) {
		t.Errorf("at %g, the estimate is %.2g of the true error in %+.3v", accuracy, estimate.Error/final, *m)
	}
	return false
}

// An answer may be flagged now and then, but is never wrong in silence.
func TestMadeUpSolutions(t *testing.T) {
	heavy(t)
	flagged := 0
	for seed := *madeUpFrom; seed < *madeUpFrom+*madeUpCount; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if makeUp(seed).try(t, []float64{1e-2, 1e-3, 1e-4, 1e-6}[seed%4]) {
				flagged++
			}
		})
	}
	t.Logf("%d of %d were flagged", flagged, *madeUpCount)
	if flagged > *madeUpCount/20 {
		t.Error("that is too many")
	}
}
