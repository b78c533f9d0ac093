package model

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// Evolves reports whether the rate of component k enters the equations at first, so
// that its initial values are data and not a guess.
func (m *Model) Evolves(k int) bool {
	const samples = 16
	if m.Capacity == nil && m.CapacityMatrix == nil || m.Mixed != nil && len(m.Names) == 1 {
		return true
	}
	for i := range samples {
		if m.capacityAlong(k, 2*i+1, 2*samples) != 0 {
			return true
		}
	}
	return false
}

// Prescribed lists the components that are, at T0, their initial data throughout. Their
// values then are known exactly, even at a jump, where no two runs could agree on them.
func (m *Model) Prescribed() (components []int) {
	const samples = 16
	if m.CapacityMatrix != nil || !(m.X1 > m.X0) { // A matrix may hide a constraint.
		return nil
	}
	for k := range m.Names {
		components = append(components, k)
	}
	for i := 0; i < samples && m.Capacity != nil; i++ {
		components = slices.DeleteFunc(components, func(k int) bool { return m.capacityAlong(k, 2*i+1, 2*samples) == 0 })
	}
	return components
}

// capacityAlong returns that of component k near its initial data, i n-ths of the way across its layer.
func (m *Model) capacityAlong(k, i, n int) float64 {
	from, to := m.Extent(k, m.firstValues())
	x := num.Between(max(from, m.X0), min(to, m.X1), i, n)
	u := nudged(m.InitialState(x), 0)
	for j, v := range m.Variables {
		if v.Contact != nil {
			u[len(m.Names)+j] = v.Initial
		}
	}
	return m.capacitiesAt(x, u)[k]
}

// Rates returns the largest diffusivity and rate of reaction at the probe, at first.
// They are only good for the order of magnitude of a first guess.
func (m *Model) Rates() (diffusivity, reaction float64) {
	n, x := len(m.Names), m.probe()
	u := m.InitialState(x)
	for k, v := range u {
		if !num.Finite(v) {
			u[k] = 0
		}
	}
	capacity, ux := m.capacities(u), make([]float64, len(u))
	raise := func(greatest *float64, size float64, k int) {
		if v := math.Abs(size / capacity[k]); num.Finite(v) {
			*greatest = max(*greatest, v)
		}
	}
	for k := range n {
		if m.Flux == nil {
			raise(&diffusivity, 1, k)
		} else {
			for _, column := range m.diffusivities(u) {
				raise(&diffusivity, column[k], k)
			}
		}
		if m.Source != nil {
			raise(&reaction, m.Source.At(n, x, m.T0, u, ux)[k]/u[k], k)
		}
	}
	return diffusivity, reaction
}

// Mismatch warns that a boundary condition has changed component k of the initial data.
func (m *Model) Mismatch(k int, x, given, imposed float64) fault.Warning {
	return *fault.Warn(fault.InitialMismatch, m.T0,
		"the initial %s is %g at x = %g, but the boundary condition makes it %g", m.Names[k], given, x, imposed)
}

// CheckStart refuses an interval too short to tell its points apart, and a capacity
// that is negative at first.
func (m *Model) CheckStart() error {
	const samples = 16
	if !m.EndsMove() && m.Length() < 64*num.Epsilon*max(-m.X0, m.X1) {
		return fault.Refuse("X1", "is too close to X0 for double precision: the interval is [%.17g, %.17g]", m.X0, m.X1)
	}
	for i := 0; i < samples && m.Capacity != nil; i++ {
		x := num.Between(m.X0, m.X1, 2*i+1, 2*samples)
		for k, c := range m.capacitiesAt(x, m.InitialState(x)) {
			if c < 0 && len(m.Variables) == 0 {
				return fault.Refuse("at the start,", "Capacity is %g for %s at x = %g; it must be at least 0", c, m.Names[k], x)
			}
		}
	}
	return nil
}
