package differences

import (
	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
)

// highOrder is the second-order scheme with wider differences in ξ. Values and
// slopes are carried to the midpoints of the cells, and fluxes back to the nodes,
// by staggered formulas. Each is the second-order formula plus a correction, so
// the scheme is conservative wherever the corrections are faded out.
type highOrder struct {
	grid  *grid
	terms *terms
	order int
	wall  *wallScheme
	// toMiddle takes the jumps of a quantity across the cells to its rise from a
	// cell's left node to its middle. sharpen corrects a difference across a cell,
	// or a value about to be differenced, so that it gives a derivative.
	toMiddle, sharpen correction
	// fade, for each cell, is the share of the corrections that it gets.
	fade, grading []float64
	// At the midpoints: x less its cell's left node, x itself and x_ξ.
	lead, midX, width []float64
	midU, midSlope    []float64
	flux              []float64
	// The midpoint values as sharpened, and x_ξ at the nodes.
	faceX, faceU, faceFlux, span []float64
	jump, cellX, zero            []float64 // scratch
	wideFade                     widener
}

// A correction is a second-order formula plus faded terms of higher order.
type correction struct {
	kernel.Stencil
	reach int // in cells
}

func newCorrections(order int) (toMiddle, sharpen correction) {
	if order == 4 {
		return correction{kernel.Stencil{Whole: 0.5, NearWeight: -1.0 / 16, Sign: -1}, 1},
			correction{kernel.Stencil{Whole: 1, NearWeight: -1.0 / 24, Sign: 1}, 1}
	}
	return correction{kernel.Stencil{Whole: 0.5, NearWeight: -22.0 / 256, FarWeight: 3.0 / 256, Sign: -1}, 2},
		correction{kernel.Stencil{Whole: 1, NearWeight: -29.0 / 480, FarWeight: 3.0 / 640, Sign: 1}, 2}
}

// apply corrects v, which has stride values a cell, into dst. The cells too near
// an end get the second-order formula.
func (c *correction) apply(dst, v, fade []float64, stride int) {
	c.Near, c.Far = stride, c.reach*stride
	for j := range c.Far {
		last := len(dst) - 1 - j
		dst[j], dst[last] = c.Whole*v[j], c.Whole*v[last]
	}
	c.Correct(dst[c.Far:len(dst)-c.Far], v, fade[c.Far:])
}

func newHighOrder(t *terms, s *Config, floor []float64) *highOrder {
	g := t.grid
	cells := func() []float64 { return make([]float64, g.n) }
	values := func() []float64 { return make([]float64, g.n*g.components) }
	h := &highOrder{
		grid: g, terms: t, order: s.Order, wall: newWallScheme(t, s, floor),
		fade: cells(), grading: cells(), lead: cells(), midX: cells(), width: cells(),
		faceX: cells(), span: cells(), cellX: cells(), zero: values(),
		midU: values(), midSlope: values(), faceU: values(), faceFlux: values(), jump: values(),
	}
	h.toMiddle, h.sharpen = newCorrections(s.Order)
	h.flux = h.midSlope
	if t.fluxTerm != nil {
		h.flux = values()
	}
	return h
}

func (s *highOrder) evaluate() {
	g, t := s.grid, s.terms
	s.fadeCorrections()
	fade := s.wideFade.widen(s.fade, g.components)
	s.toMidpoints(fade)
	s.toNodes(fade)
	if !g.ring() {
		s.wall.evaluate(s.grading)
	}
	t.evaluateLocal(1, g.n, g.x[1:g.n])
	floats.Add(t.force, t.source)
	if t.upwind {
		s.biasSlopes()
	}
}

// steepGrading is the mean square of (h₊ − h₋)/(h₊ + h₋) at which half of the
// corrections are left: a ratio of about 3 between neighbouring cells.
const steepGrading = 0.25

// trust returns the share of high-order terms to use, given the gradings of the
// nodes that they reach. On a smooth mesh it falls short of 1 by O(N^−8).
func trust(grading []float64, steep float64) float64 {
	sum := 0.0
	for _, square := range grading {
		sum += square
	}
	return cutOff(sum / (steep * float64(len(grading))))
}

// cutOff falls smoothly from 1 to 0 as v passes 1.
func cutOff(v float64) float64 { return 1 / (1 + (v*v)*(v*v)) }

// fadeCorrections leaves out the corrections where they would reach past an
// end, or where cells grow so fast that they would swamp what they correct.
func (s *highOrder) fadeCorrections() {
	g := s.grid
	grading := s.grading[1:]
	kernel.CentredSlopes(grading, g.h, g.h[1:], g.h, g.h[1:]) // (h₊ − h₋)/(h₊ + h₋)
	kernel.Squarings(grading, grading, 1)
	reach := s.order/2 - 1
	fade := s.fade[reach : g.n-reach]
	copy(fade, grading)
	for k := 1; k < 2*reach; k++ {
		floats.Add(fade, grading[k:k+len(fade)])
	}
	scale := 1 / (steepGrading * float64(2*reach))
	for i, sum := range fade {
		fade[i] = cutOff(scale * sum)
	}
}

// toMidpoints finds x, u, u_x and the flux in the middles of the cells.
func (s *highOrder) toMidpoints(fade []float64) {
	g, t := s.grid, s.terms
	c, cells := g.components, len(s.jump)
	s.toMiddle.apply(s.lead, g.h, s.fade, 1)
	s.sharpen.apply(s.width, g.h, s.fade, 1)
	floats.AddTo(s.midX, g.x[:g.n], s.lead)
	floats.SubTo(s.jump, g.u[c:], g.u[:cells])
	s.toMiddle.apply(s.midU, s.jump, fade, c)
	floats.Add(s.midU, g.u[:cells])
	s.sharpen.apply(s.midSlope, s.jump, fade, c)
	kernel.Quotients(s.midSlope, s.zero, s.midSlope, t.wideH.widen(s.width, c))
	if t.fluxTerm != nil {
		t.fluxTerm(s.flux, s.midX, g.t, s.midU, s.midSlope)
	}
}

// toNodes differences the midpoint values, for u_x and the flux term at the nodes.
func (s *highOrder) toNodes(fade []float64) {
	g, t := s.grid, s.terms
	c, geometry, flux := g.components, t.geometry, s.flux
	if geometry != slab {
		flux = s.jump
		for j, f := range s.flux {
			area, _ := geometry.shell(s.midX[j/c], 0)
			flux[j] = area * f
		}
	}
	floats.AddTo(s.cellX, g.offset[:g.n], s.lead)
	s.sharpen.apply(s.faceX, s.cellX, s.fade, 1)
	s.sharpen.apply(s.faceU, s.midU, fade, c)
	s.sharpen.apply(s.faceFlux, flux, fade, c)
	floats.SubTo(s.span[1:], s.faceX[1:], s.faceX[:g.n-1])
	span := t.wideH.widen(s.span[1:], c)
	kernel.Quotients(t.slope[c:g.n*c], s.faceU, s.faceU[c:], span)
	kernel.Quotients(t.force[c:g.n*c], s.faceFlux, s.faceFlux[c:], span)
	for j := c; geometry != slab && j < g.n*c; j++ {
		area, _ := geometry.shell(g.x[j/c], 0)
		t.force[j] /= area
	}
}

// upwindWeights, by order, turn a centred derivative into the one that takes a
// further node on the right. They weigh the jumps across order+1 cells.
var upwindWeights = [...][]float64{
	4: {1.0 / 30, -4.0 / 30, 6.0 / 30, -4.0 / 30, 1.0 / 30},
	6: {-1.0 / 140, 6.0 / 140, -15.0 / 140, 20.0 / 140, -15.0 / 140, 6.0 / 140, -1.0 / 140},
}

// biasSlopes leans the slopes towards the side that the nodes move to.
func (s *highOrder) biasSlopes() {
	g, t := s.grid, s.terms
	c, weights := g.components, upwindWeights[s.order]
	clear(t.leak)
	for i := max(s.order/2+1, g.lo); i < min(g.n-s.order/2, g.hi); i++ {
		middle := i
		if g.xdot[i] < 0 {
			middle--
		}
		first, span := middle-s.order/2, s.span[i]
		fade := trust(s.grading[first+1:first+s.order+1], steepGrading)
		for k := range c {
			slope, bias := t.slope[i*c+k], 0.0
			for d, weight := range weights {
				cell := first + d
				bias += weight * (g.u[(cell+1)*c+k] - g.u[cell*c+k] - slope*g.h[cell])
			}
			t.slope[i*c+k] += fade * bias / span
			t.leak[k] += fade * bias * g.xdot[i]
		}
	}
}
