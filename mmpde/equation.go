package mmpde

import (
	"fmt"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
)

// An Equation is a moving mesh PDE. Each relaxes the mesh towards
// equidistribution, E_i = 0, where
//
//	E_i = M_{i+½} (x_{i+1} − x_i) − M_{i−½} (x_i − x_{i−1}).
type Equation int

const (
	// MMPDE4 is τ (M ẋ_ξ)_ξ = −(M x_ξ)_ξ. The mesh responds in a time τ.
	MMPDE4 Equation = iota + 4
	// MMPDE5 is τ ẋ = (M x_ξ)_ξ.
	MMPDE5
	// MMPDE6 is τ ẋ_ξξ = −(M x_ξ)_ξ. The mesh responds in a time τ/M.
	MMPDE6
	// ModifiedMMPDE5 is τ M ẋ = (M x_ξ)_ξ.
	ModifiedMMPDE5
	// FixedMesh keeps a uniform mesh still.
	FixedMesh
)

// String returns the equation's name.
func (e Equation) String() string {
	switch e {
	case MMPDE4, MMPDE5, MMPDE6:
		return fmt.Sprintf("MMPDE%d", int(e))
	case ModifiedMMPDE5:
		return "modified MMPDE5"
	case FixedMesh:
		return "fixed mesh"
	}
	return fmt.Sprintf("Equation(%d)", int(e))
}

// A stencil holds values at a node's left neighbour, itself and its right one.
type stencil = [3]float64

func around(v []float64, i int) *stencil { return (*stencil)(v[i-1 : i+2]) }

// imbalance is E_i, for the monitor m and the cells hl and hr beside node i.
func imbalance(m *stencil, hl, hr float64) float64 { return kernel.Imbalance(m[0], m[1], m[2], hl, hr) }

// Every mesh equation has the form drag + E_i/τ = 0, where the drag is linear
// in the velocities v.

func dragMMPDE6(v *stencil) float64 { return kernel.SecondDifference(v[0], v[1], v[2]) }

func dragMMPDE4(m, v *stencil) float64 { return imbalance(m, v[1]-v[0], v[2]-v[1]) }

func dragMMPDE5(v *stencil, n int) float64 { return -v[1] / (float64(n) * float64(n)) }

func (e Equation) drag(m, v *stencil, n int) float64 {
	switch e {
	case MMPDE4:
		return dragMMPDE4(m, v)
	case MMPDE5:
		return dragMMPDE5(v, n)
	case ModifiedMMPDE5:
		return m[1] * dragMMPDE5(v, n)
	}
	return dragMMPDE6(v)
}

// dragDerivatives sets the derivatives of the drag by v and by m.
func (e Equation) dragDerivatives(byV, byM, m, v *stencil, n int) {
	switch e {
	case MMPDE4:
		byV[0], byV[1], byV[2] = imbalanceByX(m)
		byM[0], byM[1], byM[2] = imbalanceByM(v[1]-v[0], v[2]-v[1])
	case MMPDE5:
		*byV, *byM = stencil{1: friction(n)}, stencil{}
	case ModifiedMMPDE5:
		*byV, *byM = stencil{1: friction(n) * m[1]}, stencil{1: friction(n) * v[1]}
	default:
		*byV, *byM = stencil{1, -2, 1}, stencil{}
	}
}

func friction(n int) float64 { return -1 / (float64(n) * float64(n)) }

func imbalanceByX(m *stencil) (left, middle, right float64) {
	left, right = 0.5*(m[0]+m[1]), 0.5*(m[1]+m[2])
	return left, -left - right, right
}

func imbalanceByM(hl, hr float64) (left, middle, right float64) {
	return -0.5 * hl, 0.5 * (hr - hl), 0.5 * hr
}

// mobility is τ over the time in which the mesh responds where the monitor
// is m. For MMPDE5 that is the time of its slowest mode, sin πξ.
func (e Equation) mobility(m float64) float64 {
	const piSquared = 9.869604401089358
	switch e {
	case MMPDE4:
		return 1
	case MMPDE5:
		return piSquared * m
	case ModifiedMMPDE5:
		return piSquared
	}
	return m
}

// A meshEquation applies an Equation to a whole mesh, with the monitor m, the
// velocities v and the cells h. The relaxation is 1/τ.
type meshEquation struct {
	equation Equation
	cells    int // N, which on a ring is less than len(h)
}

// Residual sets r to drag + E_i/τ at the inner nodes.
func (e meshEquation) Residual(r, m, v, h []float64, relaxation float64) {
	n := len(h)
	if e.equation == MMPDE6 {
		kernel.MMPDE6(r[1:n], m, v, h, relaxation)
		return
	}
	for i := 1; i < n; i++ {
		r[i] = e.equation.drag(around(m, i), around(v, i), e.cells) + relaxation*imbalance(around(m, i), h[i-1], h[i])
	}
}

// Derivatives differentiates the residual of each inner node, where v changes by
// cj times as much as x does.
func (e meshEquation) Derivatives(byX, byM []stencil, m, v, h []float64, relaxation, cj float64) {
	for i := 1; i < len(h); i++ {
		e.equation.dragDerivatives(&byX[i], &byM[i], around(m, i), around(v, i), e.cells)
		left, middle, right := imbalanceByX(around(m, i))
		byX[i] = stencil{cj*byX[i][0] + relaxation*left, cj*byX[i][1] + relaxation*middle, cj*byX[i][2] + relaxation*right}
		left, middle, right = imbalanceByM(h[i-1], h[i])
		byM[i] = stencil{byM[i][0] + relaxation*left, byM[i][1] + relaxation*middle, byM[i][2] + relaxation*right}
	}
}

// Anchored reports whether the drag resists a motion of the whole mesh.
func (e meshEquation) Anchored() bool { return e.equation == MMPDE5 || e.equation == ModifiedMMPDE5 }

// Mobility returns the mean mobility of the nodes.
func (e meshEquation) Mobility(m []float64) float64 {
	sum := 0.0
	for _, value := range m {
		sum += e.equation.mobility(value)
	}
	return sum / float64(len(m))
}
