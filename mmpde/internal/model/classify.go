package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// Auxiliaries marks the components that stand for a derivative in an
// equation of odd order, as w = u_xx does in KdV. Such a component has no
// capacity, and its value is in the flux of one that has, or the reverse.
//
// The mesh-scale waves of those equations are fast and undamped. Only BDF of
// order 1 or 2 is stable for them, and the auxiliary magnifies them by 1/h², so
// it makes a poor monitor and a poor measure of the step's error.
func (m *Model) Auxiliaries() []bool {
	n := len(m.Names)
	auxiliary := make([]bool, n)
	if n == 1 || m.Capacity == nil && m.CapacityMatrix == nil || m.Flux == nil {
		return auxiliary
	}
	x := m.probe()
	u := m.InitialState(x)
	ux := make([]float64, len(u))
	capacity, flux := m.capacities(u), m.Flux.At(n, x, m.T0, u, ux)
	for l, value := range u[:n] {
		u[l] += 1e-3 * (math.Abs(value) + 1)
		moved := m.Flux.At(n, x, m.T0, u, ux)
		u[l] = value
		for k := range n {
			if moved[k] != flux[k] && (capacity[k] == 0) != (capacity[l] == 0) {
				auxiliary[k] = auxiliary[k] || capacity[k] == 0
				auxiliary[l] = auxiliary[l] || capacity[l] == 0
			}
		}
	}
	return auxiliary
}

// Dispersive reports whether the equation has undamped waves of every length.
func (m *Model) Dispersive() bool { return slices.Contains(m.Auxiliaries(), true) || m.rotates() }

// rotates reports whether two components turn into each other faster than they
// diffuse, as the real and imaginary parts of Schrödinger's equation do.
func (m *Model) rotates() bool {
	n := len(m.Names)
	if n == 1 || m.Flux == nil {
		return false
	}
	capacity, d := m.principalPart()
	for k := range n {
		for l := range k {
			trace := d[k][k]*capacity[l] + d[l][l]*capacity[k]
			if -d[k][l]*d[l][k]*capacity[k]*capacity[l] > trace*trace {
				return true
			}
		}
	}
	return false
}

// Derivatives marks the components that stand for a derivative of another, as the
// chemical potential does in the Cahn–Hilliard equation, and u_t in the wave
// equation. They magnify the mesh's own roughness, and so make poor monitors.
func (m *Model) Derivatives() []bool {
	derivative := m.Auxiliaries()
	if len(m.Names) == 1 || m.Flux == nil {
		return derivative
	}
	capacity, d := m.principalPart()
	for k := range d {
		for l := range d {
			undiffused := d[k][l] == 0 && d[l][l] == 0
			if d[k][k] == 0 && d[l][k] != 0 && capacity[l] != 0 && (capacity[k] == 0 || undiffused) {
				derivative[k] = true
			}
		}
	}
	return derivative
}

// principalPart returns the capacities and diffusivities at the probe, at first.
func (m *Model) principalPart() (capacity []float64, diffusivities [][]float64) {
	u := m.InitialState(m.probe())
	return m.capacities(u), m.diffusivities(u)
}

// capacities returns the weight of each component's u_t at the probe: of a
// matrix, the sum of the sizes in its column.
func (m *Model) capacities(u []float64) []float64 { return m.capacitiesAt(m.probe(), u) }

func (m *Model) capacitiesAt(x float64, u []float64) []float64 {
	n, ux := len(m.Names), make([]float64, len(u))
	switch {
	case m.CapacityMatrix != nil:
		sums := make([]float64, n)
		for _, row := range m.CapacityMatrix.At(n, x, m.T0, u, ux) {
			for l, c := range row {
				sums[l] += math.Abs(c)
			}
		}
		return sums
	case m.Capacity != nil:
		return m.Capacity.At(n, x, m.T0, u, ux)
	}
	return slices.Repeat([]float64{1}, n)
}

// diffusivities returns the derivatives of the fluxes by each slope in turn.
func (m *Model) diffusivities(u []float64) [][]float64 {
	n, x := len(m.Names), m.probe()
	ux, d := make([]float64, len(u)), make([][]float64, n)
	level := m.Flux.At(n, x, m.T0, u, ux)
	for l := range d {
		ux[l] = (math.Abs(u[l]) + 1) / m.scale()
		d[l] = m.Flux.At(n, x, m.T0, u, ux)
		for k := range d[l] {
			d[l][k] = (d[l][k] - level[k]) / ux[l]
		}
		ux[l] = 0
	}
	return d
}

// Degenerate reports whether the diffusion of a single equation vanishes with u,
// as in a porous medium, and the data come down to zero. The slope is unbounded at
// the edge of their support, where nothing damps a sawtooth.
func (m *Model) Degenerate() bool {
	if len(m.Names) > 1 || m.Flux == nil {
		return false
	}
	defer func() { _ = recover() }() // A flux that refuses these values is not.
	const cells = 32
	u := m.InitialState(m.X1)
	low, top := u[0], u[0]
	for i := range cells {
		v := m.InitialState(num.Between(m.X0, m.X1, i, cells))[0]
		low, top = min(low, v), max(top, v)
	}
	diffusivity := func(v float64) float64 {
		u[0] = v
		return m.diffusivities(u)[0][0]
	}
	return low <= 1e-6*top && diffusivity(0) == 0 && diffusivity(0.4321*cmp.Or(top, 1)) > 0
}

// Explosion returns the sign of a large u that the source drives further, and
// faster than linearly. It returns 0 if there is none.
func (m *Model) Explosion() float64 {
	if m.Source == nil {
		return 0
	}
	defer func() { _ = recover() }() // A source that refuses such values has none.
	n, x := len(m.Names), m.probe()
	u := m.InitialState(x)
	large := 100 * max(slices.Max(u[:n]), -slices.Min(u[:n]), 1)
	source := func(level float64) []float64 {
		copy(u, slices.Repeat([]float64{level}, n))
		return m.Source.At(n, x, m.T0, u, make([]float64, len(u)))
	}
	for _, sign := range [2]float64{1, -1} {
		once, twice := source(sign*large), source(2*sign*large)
		for k := range n {
			if sign*once[k] > 0 && sign*twice[k] >= 2.1*sign*once[k] {
				return sign
			}
		}
	}
	return 0
}
