package differences

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
)

// auxiliarySlack multiplies the tolerance of an auxiliary component.
const auxiliarySlack = 100

// maxNodeError is the largest error in a node that a step may make, in cells.
const maxNodeError = 0.01

// slack returns the factor on the tolerances of a step that is allowed to be looser.
func (s *Config) slack(looseness float64) float64 {
	const loosest = 1e-7 // tolerance to which looseness may lead
	slack := max(min(looseness, loosest/s.RelTol), 1)
	if s.Radau {
		// Radau's estimate is of a lower order than its step. So it is held to
		// 0.1 RelTol^⅔, as in Hairer and Wanner's RADAU5.
		return max(slack, 0.1/math.Cbrt(s.RelTol))
	}
	return slack
}

// tolerances holds a state apart from the grid's, and then the errors allowed.
type tolerances struct{ u, nodes, h, x []float64 }

func newTolerances(g *grid) tolerances {
	return tolerances{make([]float64, len(g.u)), make([]float64, g.n+1), make([]float64, g.n), make([]float64, g.n)}
}

// tolerance fills in the error allowed to each unknown. A node is held to
// RelTol times the length that the domain would have if every cell were like
// its own, so the tolerance keeps its meaning as cells shrink.
func (c *coupled) tolerance(tol, y []float64) {
	g := c.grid
	s, t := c.config, c.tolerances
	t.nodes[0], t.nodes[g.n] = g.offset[0], g.offset[g.n]
	c.unpack(t.u, t.nodes, y, g.length())
	c.solutionTolerance(t.u)
	c.exemptPrescribedEnds(t.u)
	kernel.Cells(t.h, t.x, t.nodes, 0)
	inner := t.nodes[1:g.n]
	if s.PlainArithmetic {
		kernel.Tolerances(inner, inner, t.h, t.h, 0, cmp.Or(s.AbsTol, s.RelTol*g.length()), s.RelTol)
	} else {
		perCell := min(c.slack*s.RelTol*float64(g.cells()), maxNodeError)
		kernel.Tolerances(inner, inner, t.h, t.h[1:], perCell, 0, 4*num.Epsilon)
	}
	// The clock is an integral of the time scale, and so is as accurate as u.
	t.nodes[0], t.nodes[g.n] = math.Inf(1), math.Inf(1)
	c.join(tol, t.u, t.nodes)
}

// solutionTolerance replaces each value of u by the error that it is allowed.
func (c *coupled) solutionTolerance(u []float64) {
	for k := range c.unknowns {
		absolute, relative := c.slack*c.scales.absTol[k], c.slack*c.config.RelTol
		if c.auxiliary[k] {
			absolute, relative = auxiliarySlack*absolute, auxiliarySlack*relative
		}
		if c.unknowns == 1 {
			kernel.Tolerances(u, u, u, u, 0, absolute, relative)
			return
		}
		for j := k; j < len(u); j += c.unknowns {
			u[j] = absolute + relative*math.Abs(u[j])
		}
	}
}

// exemptPrescribedEnds lifts the error test from values that a boundary
// condition sets outright. They have no error, and may jump in time.
func (c *coupled) exemptPrescribedEnds(tol []float64) {
	for k := 0; k < c.unknowns && c.config.Order == 2; k++ {
		for _, j := range [...]int{k, c.grid.n*c.unknowns + k} {
			if c.terms.capacity[j] == 0 {
				tol[j] = math.Inf(1)
			}
		}
	}
}

// floor is the |u| of component k below which its error is absolute.
func (c *coupled) floor(k int) float64 { return c.scales.absTol[k] / c.config.RelTol }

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
	plan.Times = append(plan.Times, features.Jumps[:min(len(features.Jumps), states)]...)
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
