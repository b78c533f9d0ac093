package differences

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// Seek sets the grid, the monitor and τ to a point of the last step.
func (s *Solver) Seek(point float64) error {
	c := s.system
	if point >= s.s1 {
		point = s.s1
		copy(s.y, s.stepper.Y())
		copy(s.yp, s.stepper.YP())
	} else if err := s.stepper.Interpolate(s.y, s.yp, point); err != nil {
		return err
	}
	err := c.prepare(point, s.y, s.yp)
	s.ago, s.stale = c.passed(s.s1, s.stepper.Y())-c.passed(point, s.y), false
	s.peak, s.max = s.grid.largest()
	return err
}

// When returns the point of the last step at the time t.
func (s *Solver) When(t float64) float64 {
	c := s.system
	if c.clock.rescaled {
		return run.Locate(s, s.s0, s.s1, func() float64 { return s.y[c.clockSlot()] - c.clock.until(t) })
	}
	return min(max(c.clock.until(t), s.s0), s.s1)
}

// Now returns the gist of the state in view.
func (s *Solver) Now() run.Instant {
	t := s.grid.t
	if s.atJump && s.ago == 0 {
		t = s.system.schedule.to
	}
	return run.Instant{T: t, Ago: s.ago, Max: s.max, Tau: s.system.tau}
}

// Values returns u at the nodes.
func (s *Solver) Values() run.Values {
	c := s.system
	return run.Values{U: s.grid.u, Peak: s.peak, AbsTol: c.scales.absTol, RelTol: c.config.RelTol, Moment: c.clock.instant}
}

// Capture copies the state in view into f, and labels it with the time t.
func (s *Solver) Capture(f *Frame, t float64) error {
	c := s.system
	if s.stale {
		if err := c.density.update(); err != nil {
			return err
		}
		s.stale = false
	}
	f.capture(c.density)
	f.T, f.Tau, f.Speed = t, c.tau, c.meshSpeed()
	return nil
}

// A Frame is the part of an mmpde.Frame that this method makes and reads.
type Frame struct {
	T, Tau, Max, Origin float64
	X, Offset, Monitor  []float64
	U                   [][]float64
	Speed               float64 // max |ẋ|
}

// newFrame returns a frame with room for the state of g.
func newFrame(g *grid) Frame {
	nodes := g.cells() + 1
	storage := make([]float64, (3+g.components)*nodes)
	next := func() []float64 {
		part := storage[:nodes:nodes]
		storage = storage[nodes:]
		return part
	}
	f := Frame{X: next(), Offset: next(), Monitor: next(), U: make([][]float64, g.components)}
	for k := range f.U {
		f.U[k] = next()
	}
	return f
}

// capture copies the mesh, the solution and the monitor into f, which it gives
// room if it has none.
func (f *Frame) capture(d *density) {
	g := d.grid
	if f.X == nil {
		*f = newFrame(g)
	}
	low, top, _ := kernel.Extremes(g.u)
	f.T, f.Tau, f.Max, f.Origin = g.t, math.Inf(1), max(-low, top), g.origin
	copy(f.X, g.x[g.lo:])
	copy(f.Offset, g.offset[g.lo:])
	copy(f.Monitor, d.raw[g.lo:])
	if g.components == 1 {
		copy(f.U[0], g.u[g.lo:])
		return
	}
	for k, u := range f.U {
		for i := range u {
			u[i] = g.u[(g.lo+i)*g.components+k]
		}
	}
}

// restore is the inverse of capture.
func (f Frame) restore(g *grid) error {
	g.t, g.origin = f.T, f.Origin
	copy(g.offset[g.lo:], f.Offset)
	for k, u := range f.U {
		for i, v := range u {
			g.u[(g.lo+i)*g.components+k] = v
		}
	}
	if !g.ring() {
		g.x0, g.x1 = f.X[0], f.X[g.n]
	}
	g.repeat(g.offset, 1, g.length())
	g.repeat(g.u, g.components, 0)
	return g.measure()
}
