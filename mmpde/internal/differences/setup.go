package differences

import (
	"context"
	"slices"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

// A Setup is a problem with what the method has learnt from its initial data.
type Setup struct {
	// Pinned lists the nodes that stay on interfaces.
	Pinned []int

	model     *model.Model
	config    *Config
	scales    scales
	variation []float64 // of each component of the data
}

// Pose returns the initial data on the mesh that equidistributes their smoothed
// monitor.
func Pose(ctx context.Context, m *model.Model, s *Config) (*Setup, Frame, error) {
	data := m.InitialWithBoundaries()
	samples := newSampling(data, m)
	fine, err := samples.grid(m)
	if err != nil {
		return nil, Frame{}, err
	}
	setup := &Setup{model: m, config: s, scales: newScales(fine, s), variation: variations(fine)}
	setup.scales.sizeComponentsAtRest(ctx, fine, m, s)
	g := newGrid(m, s.N)
	d := newDensity(g, s, setup.scales)
	setup.Pinned, err = firstMesh(g, fine, m, s, setup.scales)
	if err == nil && s.adaptsInitialMesh() {
		// Cells this much finer than the samples' can only be chasing a small jump.
		shortest := slices.Min(fine.h) / float64(100*s.N)
		err = settle(ctx, d, samples.continuous, setup.Pinned, shortest)
	}
	if err == nil {
		err = g.measure()
	}
	if err == nil {
		g.tabulate(data)
		err = d.update()
	}
	if err != nil {
		return nil, Frame{}, fault.AtStart(err)
	}
	var f Frame
	f.capture(d)
	return setup, f, nil
}

// InitialMax returns max |u| of the initial data, between the nodes too.
func (s *Setup) InitialMax() float64 { return s.scales.initialMax }

// Start returns a solver that runs to t1 from the frame that Pose returned, or
// from any that an earlier solver captured.
func (s *Setup) Start(from Frame, t1 float64) (*Solver, error) {
	c, err := s.system(from, t1)
	if err != nil {
		return nil, err
	}
	return newSolver(c)
}

// Equations returns the coupled system at a frame, for checking its Jacobian.
func (s *Setup) Equations(from Frame) (integrator.Problem, error) {
	c, err := s.system(from, s.model.T1)
	if err != nil {
		return integrator.Problem{}, err
	}
	return c.problem(from.T, c.pack(c.grid.u, c.grid.offset), nil), nil
}

func (s *Setup) system(from Frame, t1 float64) (*coupled, error) {
	m := *s.model
	m.T0, m.T1 = from.T, t1
	c := newCoupled(newGrid(&m, s.config.N), &m, s.config, s.scales, s.Pinned)
	if err := from.restore(c.grid); err != nil {
		return nil, err
	}
	return c, c.density.update()
}

// Mismatches reports where a solver that has just started does not hold the
// problem's initial data.
func (s *Setup) Mismatches(solver *Solver) []fault.Warning {
	return solver.system.mismatches(s.variation)
}

func (s *Config) adaptsInitialMesh() bool { return !s.UniformStart && s.Mesh != nil }

// firstMesh equidistributes, on g, the unsmoothed monitor of the fine mesh.
func firstMesh(g, fine *grid, m *model.Model, s *Config, sc scales) (pinned []int, err error) {
	monitor := make([]float64, fine.n+1)
	if s.adaptsInitialMesh() {
		d := newDensity(fine, s, sc)
		if err := d.update(); err != nil {
			return nil, err
		}
		monitor = d.lifted
	} else if len(m.Interfaces) == 0 {
		return nil, nil
	}
	var e equidistributor
	e.integrate(fine, monitor)
	e.place(g.offset)
	pinned = pin(g.offset, m.Interfaces)
	e.placeBetween(g.offset, pinned)
	return pinned, nil
}
