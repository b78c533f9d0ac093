package model

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// FindInterfaces returns the points at which c, f or s jump in x, and stay put.
// A node that crossed one would be thrown back and forth, in ever shorter steps.
func (m *Model) FindInterfaces() (found []float64) {
	defer func() { _ = recover() }() // A function may refuse the made-up state.
	const cells = 1024
	span := m.span()
	early, late := m.T0+0.137*span, m.T0+0.731*span
	x := make([]float64, cells)
	for i := range x {
		x[i] = num.Between(m.X0, m.X1, 2*i+1, 2*cells)
	}
	for _, f := range [3]*Term{m.Capacity, m.Flux, m.Source} {
		if f == nil {
			continue
		}
		p := newCoefficientProbe(m, f)
		jumps := p.jumps(x, early)
		for i, jump := range jumps {
			if !(jump > 2*(jumps[max(i-1, 0)]+jumps[min(i+1, len(jumps)-1)])) {
				continue
			}
			sides := p.narrow(x[i], x[i+1], early)
			// A pole is no jump, nor is a front that passes by.
			if step := p.jumps(sides, early)[0]; step > jump/2 && step < 2*jump && p.jumps(sides, late)[0] > 0.01*jump {
				found = append(found, sides[0])
			}
		}
	}
	slices.Sort(found)
	return slices.CompactFunc(found, func(a, b float64) bool { return math.Abs(a-b) < m.Length()/cells })
}

// A coefficientProbe evaluates c, f or s along x, with u and u_x held fixed.
type coefficientProbe struct {
	f     *Term
	n     int
	u, ux []float64
}

func newCoefficientProbe(m *Model, f *Term) coefficientProbe {
	u := m.InitialState(m.probe())
	ux := make([]float64, len(u))
	for k, v := range u[:len(m.Names)] {
		// Values of zero, or equal ones, would hide a factor.
		nudge := 1e-3 * (math.Abs(v) + 1) / math.Sqrt(float64(k+1))
		u[k], ux[k] = v+nudge, nudge/m.Length()
	}
	return coefficientProbe{f, len(m.Names), u, ux}
}

// jumps returns how much the term changes from each point of x to the next.
// Changes that are a small share of its size count as none.
func (p coefficientProbe) jumps(x []float64, t float64) []float64 {
	const least = 1e-3
	c := p.n
	values, jumps := make([]float64, c*len(x)), make([]float64, len(x)-1)
	for i := range x {
		p.f.Point(values[i*c:(i+1)*c:(i+1)*c], x[i], t, p.u, p.ux)
	}
	for j, before := range values[:c*len(jumps)] {
		after := values[j+c]
		change, size := math.Abs(after-before), math.Abs(after)+math.Abs(before)
		if change > least*size && size > 1e-250 { // Underflow is no jump.
			jumps[j/c] += change
		}
	}
	return jumps
}

// narrow bisects an interval down to round-off, keeping the half that changes more.
func (p coefficientProbe) narrow(a, b, t float64) []float64 {
	for range 42 {
		middle := a + (b-a)/2
		if jumps := p.jumps([]float64{a, middle, b}, t); jumps[0] > jumps[1] {
			b = middle
		} else {
			a = middle
		}
	}
	return []float64{a, b}
}
