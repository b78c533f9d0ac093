package differences

import (
	"cmp"
	"context"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// scales holds what counts as large or small for each component.
type scales struct {
	// size is the largest initial |u|, or 1 for a component that starts at zero.
	size   []float64
	absTol []float64
	// noise is a variation too small to adapt the mesh to.
	noise []float64
	// initialMax is max |u| of the initial data.
	initialMax float64
}

// newScales takes the sizes from the values on g.
func newScales(g *grid, s *Config) (sc scales) {
	for k := range g.components {
		low, top := g.bounds(k)
		sc.initialMax = max(sc.initialMax, -low, top)
		size := cmp.Or(max(-low, top), 1)
		absTol := cmp.Or(s.AbsTol, s.RelTol/10*size)
		sc.size, sc.absTol = append(sc.size, size), append(sc.absTol, absTol)
		sc.noise = append(sc.noise, max(1e-3*size, 100*(absTol+s.RelTol*size)))
	}
	return sc
}

// sizeComponentsAtRest corrects the size of 1 that a component is given if its
// data, on the grid fine, are zero. In units where the component stays far below
// 1 the tolerances would hold nothing, and far above it they would stall the run.
func (sc *scales) sizeComponentsAtRest(ctx context.Context, fine *grid, m *model.Model, s *Config) {
	var resting []int
	for k := range m.Names {
		if low, top := fine.bounds(k); low == 0 && top == 0 {
			resting = append(resting, k)
		}
	}
	if len(resting) == 0 || m.Endless() {
		return
	}
	frames := trialRun(ctx, *m, s.Features)
	for _, k := range resting {
		// The size stays 1 if the component passes through 1 in good time.
		var early, largest float64
		for i, f := range frames {
			largest = max(largest, slices.Max(f.Item.U[k]), -slices.Min(f.Item.U[k]))
			if i == 0 {
				early = largest
			}
		}
		// What is this far below the other components may be their round-off.
		if largest > 1e-13*sc.initialMax {
			sc.setSize(k, min(max(1, early), largest), s)
		}
	}
}

// trialRun returns rough states at evenly spaced times, or none if it fails.
func trialRun(ctx context.Context, m model.Model, features model.Features) []run.Entry[Frame] {
	const states = 10
	m.Interfaces = nil
	s := &Config{
		N: 32, Order: 2, RelTol: 1e-3, Features: features,
		MaxSteps: 1000 + 100*min(len(features.Jumps)+len(features.Patches), 100),
		Monitor:  Monitor{Fill: func([]float64, *MonitorInput) {}, Derivatives: 1}, // The mesh is fixed.
	}
	if m.Dispersive() {
		s.MaxTimeOrder = 2
	}
	g := s.mesh(&m)
	if g.measure() != nil {
		return nil
	}
	g.tabulate(m.Initial)
	solver, err := newSolver(newCoupled(g, &m, s, newScales(g, s), nil, nil))
	if err != nil {
		return nil
	}
	plan := run.Plan[Frame]{T0: m.T0, T1: m.T1, Capture: solver.Capture, MaxFrames: 2}
	for i := range states {
		plan.Times = append(plan.Times, min(num.Between(m.T0, m.T1, i+1, states), m.T1))
	}
	// What a pulse leaves may be gone by the next of those.
	for _, t := range features.Jumps[:min(len(features.Jumps), states)] {
		plan.Times = append(plan.Times, t)
	}
	for _, p := range features.Patches[:min(len(features.Patches), states)] {
		if p.T1 > m.T0 {
			plan.Times = append(plan.Times, min(p.T1, m.T1))
		}
	}
	slices.Sort(plan.Times)
	if result := run.Drive(ctx, solver, plan); result.Status == run.Finished && result.Trouble == nil {
		return result.Snapshots
	}
	return nil
}

// setSize rescales what newScales derives from the size of component k.
func (sc *scales) setSize(k int, size float64, s *Config) {
	g := &grid{components: 1, u: []float64{size}}
	one := newScales(g, s)
	sc.size[k], sc.absTol[k], sc.noise[k] = one.size[0], one.absTol[0], one.noise[0]
}
