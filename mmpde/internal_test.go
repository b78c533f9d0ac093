package mmpde

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

// An error in the Jacobian costs only speed, so no other test would show it. Here
// J v must match a central difference of the residual along a random v.
func TestJacobianMatchesTheResidual(t *testing.T) {
	scalar := Scalar{
		X1: 1, T1: 1, Right: Robin(1, 2, 0.5),
		Capacity: func(x, _, u, _ float64) float64 { return 1 + x*u*u },
		Flux:     func(_, _, u, ux float64) float64 { return (1+u*u)*ux - u*u/2 },
		Source:   func(x, _, u, ux float64) float64 { return x*u*u + math.Sin(ux) },
		Initial:  func(x float64) float64 { return x + math.Sin(2*x) },
	}
	system := System{
		Names: []string{"u", "v"}, X0: 1, X1: 2, T1: 1, Geometry: Sphere,
		Left: PerComponent(Neumann(1), Neumann(0)), Right: PerComponent(Neumann(0), Robin(1, 1, 1)),
		Source:  func(s []float64, _, _ float64, u, ux []float64) { s[0], s[1] = u[0]*u[1], u[0]*ux[1] },
		Initial: func(u []float64, x float64) { u[0], u[1] = x*x, 2+math.Cos(x) },
	}
	given := Given{X1: 1, T1: 1, U: func(x, _ float64) float64 { return math.Exp(2 * x) }}
	ring := system
	ring.Geometry, ring.Periodic, ring.Left, ring.Right = Slab, true, nil, nil
	ring.Initial = func(u []float64, x float64) { u[0], u[1] = 2+math.Sin(2*math.Pi*x+1), 2+math.Cos(2*math.Pi*x+2) }
	monitors := []Monitor{Power(3), Exponential(), Arclength(), Curvature()}
	random := rand.New(rand.NewPCG(7, 7))
	for trial := range 120 {
		p := []Problem{scalar, system, given, ring}[trial%4]
		s := &Settings{
			N: 24, Order: 2 + 2*random.IntN(3), Upwind: random.IntN(2) == 0, Tau: ConstantTau(0.1), UniformStart: true,
			Equation: MMPDE4 + Equation(random.IntN(5)), Monitor: monitors[random.IntN(4)], Smoothing: &Smoothing{IP: random.IntN(5)},
		}
		name := fmt.Sprintf("%T, order %d, upwind %v, %v, %v, IP %d", p, s.Order, s.Upwind, s.Equation, s.Monitor, s.Smoothing.IP)
		j, err := newJob(t.Context(), p, s)
		if err != nil {
			t.Fatal(name, err)
		}
		paper, first, err := j.poseDifferences(t.Context())
		if err != nil {
			t.Fatal(name, err)
		}
		system, err := paper.setup.Equations(first)
		if err != nil {
			t.Fatal(name, err)
		}
		if worst := jacobianError(t, system, j.model, s, random); worst > 1e-4 {
			t.Errorf("%s: J v is out by %.2g of its terms", name, worst)
		}
	}
}

func jacobianError(t *testing.T, p integrator.Problem, m *model.Model, s *Settings, random *rand.Rand) (worst float64) {
	t.Helper()
	const delta = 1e-7
	size := len(p.Y0)
	block := size / s.N // of a node's components and then its offset
	y, yp, v := p.Y0, make([]float64, size), make([]float64, size)
	for j := range v {
		yp[j], v[j] = 1+random.Float64(), random.NormFloat64()
		if s.Equation == FixedMesh && j%block == block-1 {
			v[j] = 0
		}
	}
	if !m.Periodic {
		v[block-1], v[size-1] = 0, 0
	}
	along := func(step, cj float64) []float64 {
		r, moved, rate := make([]float64, size), make([]float64, size), make([]float64, size)
		for j := range v {
			moved[j], rate[j] = y[j]+step*v[j], yp[j]+cj*step*v[j]
		}
		if err := p.Residual(r, 0, moved, rate); err != nil {
			t.Fatal(err)
		}
		return r
	}
	checked := errors.New("checked")
	// Only the integrator can make a Matrix.
	_, err := integrator.Solve(t.Context(), integrator.Problem{
		T1: 1, Y0: y, YP0: yp, Residual: p.Residual, Structure: p.Structure,
		Jacobian: func(matrix *integrator.Matrix, _, _ float64, _, _ []float64) error {
			const cj = 30
			if err := p.Jacobian(matrix, 0, cj, y, yp); err != nil {
				return err
			}
			ahead, behind := along(delta, cj), along(-delta, cj)
			for i := range size {
				if m.Periodic && (i < size/3 || i >= 2*size/3) {
					continue // Row does not show the entries that wrap.
				}
				first, row := matrix.Row(i)
				product, scale := 0.0, 1e-300
				for k, entry := range row {
					product, scale = product+entry*v[first+k], scale+math.Abs(entry*v[first+k])
				}
				worst = max(worst, math.Abs(product-(ahead[i]-behind[i])/(2*delta))/scale)
			}
			return checked
		},
	}, &integrator.Settings{KeepInitial: true})
	if !errors.Is(err, checked) {
		t.Fatal(err)
	}
	return worst
}
