package differences

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
)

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
	if in.Ring = g.ring(); in.Ring {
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
