package differences

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A density takes a grid through the stages from u to the M that moves the
// mesh: the monitor, the background, the smoothing.
type density struct {
	grid         *grid
	input        *MonitorInput
	monitor      Monitor
	sourceWeight *sourceWeight // nil if nothing needs any
	wrap         func(x float64) float64
	background   float64
	smoother     Smoother

	raw    []float64 // the monitor itself
	lifted []float64 // with the background
	smooth []float64 // M
	top    float64   // max M
	rawSum float64
}

func newDensity(g *grid, m *model.Model, s *Config, sc scales, a *sourceWeight) *density {
	d := &density{
		grid: g, input: newMonitorInput(g, s, sc),
		sourceWeight: a, wrap: m.Wrap,
		monitor: s.Monitor, background: s.Background, raw: make([]float64, g.n+1),
	}
	// A stage that does nothing shares the storage of the one before.
	d.lifted = d.raw
	if s.Background > 0 {
		d.lifted = make([]float64, g.n+1)
	}
	d.smooth = d.lifted
	if s.Smoothing.Reach > 0 {
		d.smooth, d.smoother = make([]float64, g.n+1), s.Smoothing.New(g.n+1)
	}
	return d
}

// sample sets m to the monitor on the grid as it stands.
func (d *density) sample(m []float64) {
	g := d.grid
	d.input.T = g.t
	for i := 0; g.ring() && i <= g.n; i++ {
		d.input.X[i] = d.wrap(g.x[i])
	}
	if order := d.monitor.Derivatives; order > 0 {
		d.input.differentiate(order)
	}
	d.monitor.Fill(m, d.input)
	if d.sourceWeight != nil {
		d.sourceWeight.add(m, g, d.input.Frozen)
	}
}

// update runs every stage.
func (d *density) update() error {
	d.sample(d.raw)
	d.grid.repeat(d.raw, 1, 0)
	low, top, sum := kernel.Extremes(d.raw)
	if low < 0 || !num.Finite(sum) {
		return d.fault()
	}
	d.top, d.rawSum = top, sum
	if d.background > 0 {
		lift := d.background * d.grid.mean(d.raw)
		for i, m := range d.raw {
			d.lifted[i] = m + lift
		}
		d.top += lift
	}
	if d.smoother != nil {
		d.smoother.Apply(d.smooth, d.lifted, d.top)
		d.grid.repeat(d.smooth, 1, 0)
		_, d.top, _ = kernel.Extremes(d.smooth)
	}
	return nil
}

func (d *density) fault() error {
	for i, m := range d.raw {
		if !num.NonNegative(m) {
			return fault.Reject("the monitor %s is %g at x = %g; it must be finite and at least 0", d.monitor.Name, m, d.grid.x[i])
		}
	}
	return fault.Reject("the monitor %s overflows", d.monitor.Name)
}

// throughSmoothing turns derivatives by M around node i into derivatives by the
// monitor itself at the nodes from lowest on. It uses the storage of buffer.
func (d *density) throughSmoothing(buffer []float64, i int, byM *stencil) (lowest int, byRaw []float64) {
	if d.smoother == nil {
		copy(buffer, byM[:])
		return i - 1, buffer
	}
	return d.smoother.Chain(buffer, d.lifted, d.smooth, i, byM)
}

// A Monitor is one of mmpde's.
type Monitor struct {
	Name string
	// Fill sets m to the monitor at the nodes.
	Fill func(m []float64, in *MonitorInput)
	// Derivatives is the highest derivative of u that Fill reads. If that is none,
	// ReadsX says whether it reads x.
	Derivatives int
	ReadsX      bool
}

// A MonitorInput is what a Monitor reads. In U, Ux and Uxx, the components of one
// node lie side by side. A monitor may write only Alpha, Beta and Scratch.
type MonitorInput struct {
	N, Components int
	Watch         []int
	// Ring says that the nodes go round a ring, and a little further.
	Ring          bool
	T             float64
	X, U, Ux, Uxx []float64
	// Size and Noise are a large and a negligible value of each component.
	Size, Noise []float64
	// Alpha and Beta hold the monitor's scales for each component. While Frozen is
	// set, integrals such as these keep their values, so that differences for the
	// Jacobian stay local.
	Alpha, Beta []float64
	Frozen      bool
	// Scratch is at least as long as U.
	Scratch []float64

	grid  *grid
	wideH widener
}

func newMonitorInput(g *grid, s *Config, sc scales) *MonitorInput {
	in := &MonitorInput{
		N: g.n, Components: g.components, Watch: s.Watch, X: g.x, U: g.u, Size: sc.size, Noise: sc.noise,
		Alpha: make([]float64, g.components), Beta: make([]float64, g.components),
		Scratch: make([]float64, len(g.u)), grid: g,
	}
	in.Ring = g.ring()
	if in.Ring {
		in.X = make([]float64, len(g.x))
	}
	if s.Monitor.Derivatives > 0 {
		in.Ux, in.Uxx = make([]float64, len(g.u)), make([]float64, len(g.u))
	}
	return in
}

// Length returns that of the interval.
func (in *MonitorInput) Length() float64 { return in.grid.length() }

// Mean returns the mean over x of values at the nodes.
func (in *MonitorInput) Mean(v []float64) float64 { return in.grid.mean(v) }

// Bounds returns the least and greatest value of component k.
func (in *MonitorInput) Bounds(k int) (low, top float64) { return in.grid.bounds(k) }

// differentiate sets ux, and uxx if order is 2, from three neighbouring nodes.
func (in *MonitorInput) differentiate(order int) {
	c, u, h := in.Components, in.U, in.wideH.widen(in.grid.h, in.Components)
	last := in.N * c
	kernel.CentredSlopes(in.Ux[c:last], u, u[2*c:], h, h[c:])
	kernel.Quotients(in.Ux[:c], u, u[c:], h)
	kernel.Quotients(in.Ux[last:], u[last-c:], u[last:], h[last-c:])
	if order < 2 {
		return
	}
	slopes := in.Scratch[:last]
	kernel.Quotients(slopes, u, u[c:], h)
	clear(in.Uxx)
	kernel.Balances(in.Uxx[c:last], slopes, slopes[c:], h, h[c:], in.Uxx[c:])
	copy(in.Uxx[:c], in.Uxx[c:])
	copy(in.Uxx[last:], in.Uxx[last-c:])
}

// SumOverComponents sets m to the sum of f over the watched components.
func (in *MonitorInput) SumOverComponents(m []float64, f func(out, u []float64)) {
	if in.Components == 1 {
		f(m, in.U)
		return
	}
	f(in.Scratch, in.U)
	clear(m)
	for _, k := range in.Watch {
		for i := range m {
			m[i] += in.Scratch[i*in.Components+k]
		}
	}
}

// SumSquares sets m to the sum of (v/unit)² over some components.
func (in *MonitorInput) SumSquares(m, v, units []float64, components []int) {
	if in.Components == 1 {
		kernel.ScaledSquares(m, v, 1/units[0])
		return
	}
	clear(m)
	for _, k := range components {
		scale := 1 / units[k]
		for i := range m {
			scaled := scale * v[i*in.Components+k]
			m[i] += scaled * scaled
		}
	}
}

// Span returns the range of component k, kept above its noise, which grows with u.
func (in *MonitorInput) Span(k int) float64 {
	low, top := in.Bounds(k)
	return math.Hypot(top-low, max(in.Noise[k], 1e-3*max(top, -low)))
}

// Meter returns a function that sets the Monitor of frames from another method, all
// of the same number of cells. Sizes holds a large value of each component.
func Meter(m *model.Model, c *Config, sizes []float64) func(*Frame) {
	g, sc := newGrid(m, c.N, 0), scales{size: sizes}
	for _, size := range sizes {
		sc.noise = append(sc.noise, 1e-3*size)
	}
	in := newMonitorInput(g, c, sc)
	return func(f *Frame) {
		g.t, g.origin, g.x0, g.x1, in.T = f.T, f.Origin, f.X[0], f.X[c.N], f.T
		copy(g.offset, f.Offset)
		for k, u := range f.U {
			for i, v := range u {
				g.u[i*g.components+k] = v
			}
		}
		if g.measure() != nil {
			return
		}
		for i := 0; m.Periodic && i <= c.N; i++ {
			g.x[i] = m.Wrap(g.x[i])
		}
		in.Ring = m.Periodic
		if c.Monitor.Derivatives > 0 {
			in.differentiate(c.Monitor.Derivatives)
		}
		c.Monitor.Fill(f.Monitor, in)
	}
}
