package model

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
)

// A component may exist in one layer only, so that another can take over at an interface
// with a jump between them. Beyond its layer it obeys 0 = u_xx with no flux at the ends,
// which keeps it at its last value. Every component is then continuous, for the elements
// and for the comparison of runs whose interfaces differ a little.

// A Contact fills r, which must arrive zeroed, with the residuals of an interface's conditions.
type Contact func(r []float64, t float64, before, after Side)

// A Layer holds the variables at which a component begins and ends, or −1 for an end of the interval.
type Layer [2]int

// Extent returns where component k exists, given the variables. It is infinite on a side
// where no interface bounds it.
func (m *Model) Extent(k int, values []float64) (from, to float64) {
	extent := [2]float64{math.Inf(-1), math.Inf(1)}
	for side := 0; m.Layers != nil && side < 2; side++ {
		if j := m.Layers[k][side]; j >= 0 {
			extent[side] = values[j]
		}
	}
	return extent[0], extent[1]
}

// firstValues returns the variables at T0.
func (m *Model) firstValues() (values []float64) {
	for _, v := range m.Variables {
		values = append(values, v.Initial)
	}
	return values
}

// Beside reports whether component k exists before (0) or after (1) the interface that variable j locates.
func (m *Model) Beside(k, j, side int) bool {
	if m.Layers == nil {
		return true
	}
	from, to := m.Extent(k, m.firstValues())
	x, layer := m.Variables[j].Initial, m.Layers[k]
	return layer[1-side] == j || layer[side] != j && from < x && x < to
}

// confine checks the layers, and gives each component its equation beyond its own.
func (m *Model) confine() error {
	if m.Layers == nil {
		return nil
	}
	if m.Periodic {
		return fault.Refuse("Variables", "cannot confine a component to a layer of a ring")
	}
	n, given, first := len(m.Names), *m, m.firstValues()
	for k, name := range m.Names {
		if from, to := m.Extent(k, first); from > to || from == to && m.Layers[k][0] == m.Layers[k][1] {
			return fault.Refuse("Variables", "make %s end at %g, but begin at %g", name, to, from)
		}
	}
	m.Initial = func(u []float64, x float64) {
		at := make([]float64, n)
		for k := range u {
			from, to := given.Extent(k, first)
			clear(at)
			given.Initial(at, min(max(x, math.Nextafter(from, to)), math.Nextafter(to, from)))
			u[k] = at[k]
		}
	}
	if m.CapacityMatrix == nil {
		m.Capacity = given.confined(m.Capacity, func([]float64, int) float64 { return 1 }, nothing)
	}
	if m.Source != nil {
		m.Source = given.confined(m.Source, nil, nothing)
	}
	m.Flux = given.confined(m.Flux, slope, slope)
	m.CapacityMatrix, m.Mixed = given.confinedMatrix(m.CapacityMatrix), given.confinedMatrix(m.Mixed)
	m.Left, m.LeftCoupled = given.confinedEnd(0, m.Left, m.LeftCoupled)
	m.Right, m.RightCoupled = given.confinedEnd(1, m.Right, m.RightCoupled)
	for j, v := range m.Variables {
		if v.Contact != nil || v.Condition != nil {
			m.Variables[j].Contact, m.Variables[j].Condition = given.confinedContact(j), nil
		}
	}
	return nil
}

func nothing([]float64, int) float64 { return 0 }

func slope(ux []float64, k int) float64 { return ux[k] }

// absent reports whether x is beyond the layer of component k. The variables follow the components in u.
func (m *Model) absent(k int, x float64, u []float64) bool {
	from, to := m.Extent(k, u[len(m.Names):])
	return x < from || x > to
}

// confined returns a term, which is standard if it is nil, with other values beyond each layer.
func (m *Model) confined(f *Term, standard, beyond func(ux []float64, k int) float64) *Term {
	return &Term{Point: func(out []float64, x, t float64, u, ux []float64) {
		if f != nil {
			f.Point(out, x, t, u, ux)
		}
		for k := range out {
			if m.absent(k, x, u) {
				out[k] = beyond(ux, k)
			} else if f == nil {
				out[k] = standard(ux, k)
			}
		}
	}}
}

func (m *Model) confinedMatrix(f Matrix) Matrix {
	if f == nil {
		return nil
	}
	return func(a [][]float64, x, t float64, u, ux []float64) {
		f(a, x, t, u, ux)
		for k, row := range a {
			if m.absent(k, x, u) {
				clear(row)
			}
		}
	}
}

// confinedEnd closes an end to the components that do not reach it.
func (m *Model) confinedEnd(side int, plain Boundary, coupled Coupled) (Boundary, Coupled) {
	if coupled != nil {
		return nil, func(r []float64, t float64, at Side) {
			coupled(r, t, at)
			for k, layer := range m.Layers {
				if layer[side] >= 0 {
					r[k] = at.F[k]
				}
			}
		}
	}
	return func(p, q []float64, t float64, u []float64) {
		plain(p, q, t, u)
		for k, layer := range m.Layers {
			if layer[side] >= 0 {
				p[k], q[k] = 0, 1
			}
		}
	}, nil
}

// confinedContact returns the conditions of variable j, with none on the components that are not beside it.
func (m *Model) confinedContact(j int) Contact {
	v, beside := m.Variables[j], make([]bool, len(m.Names))
	for k := range beside {
		beside[k] = m.Beside(k, j, 0) || m.Beside(k, j, 1)
	}
	return func(r []float64, t float64, before, after Side) {
		if v.Contact != nil {
			v.Contact(r, t, before, after)
		} else {
			q := make([]float64, len(r))
			v.Condition(r, q, t, before.U)
			for k := range r {
				r[k] += q[k] * (after.F[k] - before.F[k])
			}
		}
		for k := range r {
			if !beside[k] {
				r[k] = after.F[k] - before.F[k]
			}
		}
	}
}
