package differences

import (
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A density takes a grid through the stages from u to the M that moves the
// mesh: the monitor, the background, the smoothing.
type density struct {
	grid       *grid
	input      *MonitorInput
	monitor    Monitor
	attention  *attention // nil if nothing needs any
	wrap       func(x float64) float64
	background float64
	smoother   Smoother

	raw    []float64 // the monitor itself
	lifted []float64 // with the background
	smooth []float64 // M
	top    float64   // max M
	rawSum float64
}

func newDensity(g *grid, m *model.Model, s *Config, sc scales, a *attention) *density {
	d := &density{
		grid: g, input: newMonitorInput(g, s, sc),
		attention: a, wrap: m.Wrap,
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
	if d.attention != nil {
		d.attention.add(m, g, d.input.Frozen)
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
func (d *density) throughSmoothing(buffer []float64, i int, byM stencil) (lowest int, byRaw []float64) {
	if d.smoother == nil {
		copy(buffer, byM[:])
		return i - 1, buffer
	}
	return d.smoother.Chain(buffer, d.lifted, d.smooth, i, byM)
}
