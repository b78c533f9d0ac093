// Package differences is the paper's method: finite differences on N cells whose
// nodes obey a mesh equation, integrated with the PDE as one stiff system.
//
// [Pose] finds the initial mesh, and [Setup.Start] returns a [Solver], which is a
// run.Method. The monitor, its smoothing, the mesh equation and τ are the user's
// choices, so they live in package mmpde and arrive in a [Config].
package differences

import "github.com/movingmesh/movingmesh/mmpde/internal/model"

// A Config is the method's part of mmpde.Settings, checked and with no defaults
// left to fill in. Fields of the same name mean the same.
type Config struct {
	N, Order             int
	Upwind, UniformStart bool

	// Mesh is nil for a fixed mesh.
	Mesh       MeshEquation
	Monitor    Monitor
	Watch      []int
	Background float64
	Smoothing  Smoothing
	Tau        func(TauState) float64
	// TauReadsRates says that Tau may read the measured fields of its state.
	TauReadsRates, TauRateFactor bool

	RelTol, AbsTol         float64
	MaxTimeOrder, MaxSteps int
	PlainArithmetic        bool
	MaxStep                float64

	// Radau asks for Radau IIA in place of BDF.
	Radau bool
	// Features are what the run must not step over. Their Interfaces are not read:
	// nodes stay on the model's.
	Features model.Features
	// From, if set, is a frame of this method whose mesh to start from.
	From *Frame
}

// A MeshEquation gives the velocities v of the nodes, from the smoothed monitor m
// at the nodes and the cells h. The relaxation is 1/τ.
type MeshEquation interface {
	// Residual fills r at the inner nodes.
	Residual(r, m, v, h []float64, relaxation float64)
	// Derivatives sets those of each r[i] by x and by m at the nodes i−1, i and i+1,
	// where v changes by cj times as much as x does.
	Derivatives(byX, byM [][3]float64, m, v, h []float64, relaxation, cj float64)
	// Mobility is the mean over the nodes of τ over the mesh's time to respond.
	Mobility(m []float64) float64
	// Anchored reports whether the equation resists a motion of the whole mesh.
	Anchored() bool
}

// A Smoothing reads Reach nodes on each side. With a Reach of 0 there is none.
type Smoothing struct {
	Reach int
	New   func(nodes int) Smoother
}

// A Smoother is a Smoothing prepared for a number of nodes.
type Smoother interface {
	// Apply smooths m, whose largest value is top, into smooth.
	Apply(smooth, m []float64, top float64)
	// Chain turns derivatives by smooth around node i into derivatives by m at the
	// nodes from lowest on. It uses the storage of buffer.
	Chain(buffer, m, smooth []float64, i int, bySmooth *[3]float64) (lowest int, byM []float64)
}

// TauState is mmpde's.
type TauState struct{ T, MaxMonitor, MatchingTau, MeshSpeed, SolutionRate float64 }

// mesh returns the uniform grid that a run of m needs.
func (s *Config) mesh(m *model.Model) *grid {
	if m.Periodic {
		return newGrid(m, s.N, s.Reach()+2)
	}
	return newGrid(m, s.N, 0)
}

// window is the number of neighbouring nodes that one node's PDE reads.
func (s *Config) window() int {
	if s.Upwind && s.Order == 2 {
		return 5
	}
	return 2*s.Order - 1
}

// Reach is the greatest distance, in nodes, between an equation and an unknown
// that it reads.
func (s *Config) Reach() int {
	pde := s.window() / 2
	if s.Order > 2 {
		pde = s.Order // one-sided at the ends
	}
	if s.Mesh == nil {
		return pde
	}
	return max(pde, 1+s.Smoothing.Reach+min(s.Monitor.Derivatives, 1))
}
