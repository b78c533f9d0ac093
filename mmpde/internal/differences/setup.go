package differences

import (
	"context"
	"errors"
	"slices"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

// A Setup is a problem with what the method has learnt from its initial data.
type Setup struct {
	// Pinned lists the nodes that stay on interfaces.
	Pinned []int

	model        *model.Model
	config       *Config
	scales       scales
	sourceWeight *sourceWeight
	variation    []float64 // of each component of the data
}

// Pose returns the initial data on the mesh that equidistributes their smoothed
// monitor, or on that of the frame which the run continues from.
func Pose(ctx context.Context, m *model.Model, s *Config) (*Setup, Frame, error) {
	setup := &Setup{model: m, config: s, sourceWeight: newAttention(m, s)}
	place := setup.placeNodes
	if s.From != nil {
		place = setup.takeNodes
	}
	d, err := place(ctx)
	if err == nil {
		err = d.update()
	}
	if err != nil {
		return nil, Frame{}, fault.AtStart(err)
	}
	var f Frame
	f.capture(d)
	return setup, f, nil
}

// measure takes the sizes of the components from the data on a grid.
func (s *Setup) measure(ctx context.Context, g *grid) {
	s.scales, s.variation = newScales(g, s.config), variations(g)
	s.scales.sizeComponentsAtRest(ctx, g, s.model, s.config)
}

func (s *Setup) density(g *grid) *density {
	return newDensity(g, s.model, s.config, s.scales, s.sourceWeight)
}

// placeNodes returns the density of a grid that holds the initial mesh and data.
func (s *Setup) placeNodes(ctx context.Context) (*density, error) {
	m, config := s.model, s.config
	data := m.InitialWithBoundaries()
	samples := newSampling(data, m, config.Features.Patches, s.sourceWeight)
	fine, err := samples.grid(m)
	if err != nil {
		return nil, err
	}
	s.measure(ctx, fine)
	g := config.mesh(m)
	d := s.density(g)
	err = s.firstMesh(g, fine)
	if err == nil && config.adaptsInitialMesh() {
		// Cells this much finer than the samples' can only be chasing a small jump.
		shortest := slices.Min(fine.h) / float64(100*config.N)
		err = settle(ctx, d, samples.continuous, s.Pinned, shortest)
	}
	if err == nil {
		err = g.measure()
	}
	if err == nil {
		g.tabulate(data)
		keepIntegrals(g, m, config.Features.Edges)
	}
	return d, err
}

// takeNodes is placeNodes for a run that keeps the mesh of a frame.
func (s *Setup) takeNodes(ctx context.Context) (*density, error) {
	g := s.config.mesh(s.model)
	if err := s.config.From.restore(g); err != nil {
		return nil, err
	}
	newTerms(g, s.model, false).imposeEnds()
	s.measure(ctx, g)
	return s.density(g), nil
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
	solver, err := newSolver(c)
	if failure := (*integrator.Error)(nil); err != nil && !errors.As(err, &failure) {
		err = fault.AtStart(err)
	}
	return solver, err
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
	if !m.Periodic {
		m.X0, m.X1 = from.X[0], from.X[len(from.X)-1]
	}
	c := newCoupled(s.config.mesh(&m), &m, s.config, s.scales, s.Pinned, s.sourceWeight)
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
func (s *Setup) firstMesh(g, fine *grid) error {
	monitor, mesh := make([]float64, fine.n+1), g.domain(g.offset)
	if s.config.adaptsInitialMesh() {
		d := s.density(fine)
		if err := d.update(); err != nil {
			return err
		}
		monitor = d.lifted
	} else if len(s.model.Interfaces) == 0 {
		return nil
	}
	var e equidistributor
	e.integrate(fine, monitor)
	e.place(mesh)
	s.Pinned = pin(mesh, s.model.Interfaces)
	e.placeBetween(mesh, s.Pinned)
	g.repeat(g.offset, 1, g.length())
	return nil
}
