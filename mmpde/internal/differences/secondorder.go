package differences

import (
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
)

// secondOrder is the control-volume scheme with fluxes at the midpoints of
// cells. In a slab with f = u_x it is the paper's.
type secondOrder struct {
	grid   *grid
	terms  *terms
	pinned []int // the nodes on interfaces
	// Values at the midpoints of the cells.
	midX, midU, midSlope, flux []float64
	side                       []float64
}

func newSecondOrder(t *terms, pinned []int) *secondOrder {
	g := t.grid
	size := g.n * g.components
	s := &secondOrder{
		grid: g, terms: t, pinned: pinned, side: make([]float64, 2*g.components),
		midX: make([]float64, g.n), midU: make([]float64, size), midSlope: make([]float64, size),
	}
	s.flux = s.midSlope
	if t.fluxTerm != nil {
		s.flux = make([]float64, size)
	}
	return s
}

// upwindSlope is u_ξ/x_ξ by third-order differences over three cells in a row,
// with jumps du and widths h. The node lies between the first two.
func upwindSlope(du, h stencil) float64 {
	centred, third := 3*(h[0]+h[1]), h[2]-2*h[1]+h[0]
	// Beside a much longer cell the bias is held back, to keep x_ξ positive.
	bias := 1.0
	if 2*third > centred {
		bias = centred / (2 * third)
	}
	return (3*(du[0]+du[1]) - bias*(du[2]-2*du[1]+du[0])) / (centred - bias*third)
}

func (s *secondOrder) evaluate() {
	g, t := s.grid, s.terms
	c, h := g.components, t.wideH.widen(g.h, g.components)
	kernel.Quotients(s.midSlope, g.u, g.u[c:], h)
	kernel.CentredSlopes(t.slope[c:g.n*c], g.u, g.u[2*c:], h, h[c:])
	s.evaluateFluxes()
	t.evaluateLocal(1, g.n, g.x[1:g.n])
	for _, i := range s.pinned {
		s.averageSides(i)
	}
	if t.geometry == slab {
		kernel.Balances(t.force[c:g.n*c], s.flux, s.flux[c:], h, h[c:], t.source[c:])
	} else {
		s.balanceShells()
	}
	if !g.ring() {
		s.balanceEnd(0, 0, g.h[0]/2)
		s.balanceEnd(g.n, g.n-1, -g.h[g.n-1]/2)
	}
	if t.upwind {
		s.biasSlopes()
	}
}

func (s *secondOrder) evaluateFluxes() {
	g := s.grid
	if s.terms.fluxTerm == nil {
		return
	}
	for i, h := range g.h {
		s.midX[i] = g.x[i] + h/2
	}
	for j := range s.midU {
		s.midU[j] = (g.u[j] + g.u[j+g.components]) / 2
	}
	s.terms.fluxTerm(s.flux, s.midX, g.t, s.midU, s.midSlope)
}

// balanceShells sets the force at the inner nodes of a cylinder or sphere.
func (s *secondOrder) balanceShells() {
	g, t := s.grid, s.terms
	c, h, f := g.components, g.h, s.flux
	for i := 1; i < g.n; i++ {
		inner, below := t.geometry.halfCell(g.x[i], -h[i-1]/2)
		outer, above := t.geometry.halfCell(g.x[i], h[i]/2)
		for j := i * c; j < (i+1)*c; j++ {
			t.force[j] = (outer*f[j]-inner*f[j-c])/(below+above) + t.source[j]
		}
	}
}

// evaluateHalfCell sets the capacity and source of node i to those of the half
// of a cell that reaches from it by d.
func (s *secondOrder) evaluateHalfCell(i, cell int, d float64) {
	g, t := s.grid, s.terms
	copy(g.at(t.slope, i), g.at(s.midSlope, cell))
	s.midX[cell] = g.x[i]
	switch {
	case i == 0 && t.centre:
		s.midX[cell] += d / 2 // A coefficient may divide by the radius.
	case i > 0 && i < g.n:
		s.midX[cell] += d / 1024 // On an interface, take the side asked for.
	}
	t.evaluateLocal(i, i+1, s.midX[cell:cell+1])
}

// averageSides gives a node on an interface the mean of both materials.
func (s *secondOrder) averageSides(i int) {
	g, t := s.grid, s.terms
	c := g.components
	capacity, source := g.at(t.capacity, i), g.at(t.source, i)
	s.evaluateHalfCell(i, i-1, -g.h[i-1]/2)
	copy(s.side, capacity)
	copy(s.side[c:], source)
	s.evaluateHalfCell(i, i, g.h[i]/2)
	_, below := t.geometry.halfCell(g.x[i], -g.h[i-1]/2)
	_, above := t.geometry.halfCell(g.x[i], g.h[i]/2)
	for k := range c {
		capacity[k] += (s.side[k] - capacity[k]) * below / (below + above)
		source[k] += (s.side[c+k] - source[k]) * below / (below + above)
	}
}

// balanceEnd writes the equations of the end node i, whose half cell reaches
// inward by d. A flux condition enters the balance of that half cell, so u
// keeps its initial value there and nothing leaks.
func (s *secondOrder) balanceEnd(i, cell int, d float64) {
	g, t := s.grid, s.terms
	t.evaluateEnd(i)
	capacity, force := g.at(t.capacity, i), g.at(t.force, i)
	for k := range capacity {
		capacity[k] = 1
	}
	if slices.ContainsFunc(t.end.Q, func(q float64) bool { return q != 0 }) {
		s.evaluateHalfCell(i, cell, d)
	}
	wall, _ := t.geometry.shell(g.x[i], 0)
	face, volume := t.geometry.halfCell(g.x[i], d)
	if d < 0 {
		volume = -volume
	}
	for k, q := range t.end.Q {
		if q == 0 {
			capacity[k], force[k] = 0, -t.end.P[k]
			continue
		}
		force[k] = (face*g.at(s.flux, cell)[k]+wall*t.end.P[k]/q)/volume + g.at(t.source, i)[k]
	}
}

// biasSlopes replaces the centred slopes wherever there is a third cell ahead.
func (s *secondOrder) biasSlopes() {
	g, t := s.grid, s.terms
	c, u, h := g.components, g.u, g.h
	clear(t.leak)
	for i := 1; i < g.n; i++ {
		behind, ahead, beyond := i-1, i, i+1
		if g.xdot[i] < 0 {
			behind, ahead, beyond = i, i-1, i-2
		}
		if beyond < 0 || beyond >= g.n || !g.owns(i) {
			continue
		}
		for k := range c {
			jump := func(cell int) float64 { return u[(cell+1)*c+k] - u[cell*c+k] }
			slope := upwindSlope(
				stencil{jump(behind), jump(ahead), jump(beyond)}, stencil{h[behind], h[ahead], h[beyond]})
			t.leak[k] += (slope - t.slope[i*c+k]) * g.xdot[i] * (h[i-1] + h[i]) / 2
			t.slope[i*c+k] = slope
		}
	}
}
