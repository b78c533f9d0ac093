package differences

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

// wallScheme takes over from highOrder near the ends. There the staggered
// formulas do not fit, and the cut-off smoothing leaves the mesh too rough in ξ
// for them. It differentiates in x itself, by the polynomial through the order+1
// nearest nodes.
type wallScheme struct {
	grid  *grid
	terms *terms
	order int
	floor []float64 // a small size for each component
	depth int       // the number of nodes that it serves at each end
	// The polynomials of the components in Newton's form, in a variable z that
	// runs from 0 to 1 over their nodes, so that no divided difference overflows.
	first        int
	z            wallValues
	scale        float64 // dz/dx
	coefficients []wallValues
	// One point along the polynomials.
	pointX, pointU, pointSlope, pointBend, pointFlux []float64
	divergence                                       []float64
}

// wallValues has room for the nodes of the highest order.
type wallValues [8]float64

func newWallScheme(t *terms, s *Config, floor []float64) *wallScheme {
	point := func() []float64 { return make([]float64, t.grid.components) }
	depth := s.Order - 1
	if s.Mesh != nil {
		depth += s.Smoothing.Reach
	}
	return &wallScheme{
		grid: t.grid, terms: t, order: s.Order, depth: depth, floor: floor,
		coefficients: make([]wallValues, t.grid.components),
		pointX:       make([]float64, 1), pointU: point(), pointSlope: point(), pointBend: point(), pointFlux: point(),
		divergence: point(),
	}
}

// wallGrading is steepGrading for polynomials in x, which bear less of it.
const wallGrading = 0.008

// evaluate replaces the slopes and flux terms near the ends, as far as the mesh's
// grading allows, and imposes the boundary conditions.
func (s *wallScheme) evaluate(grading []float64) {
	g := s.grid
	s.first = -1
	for i := 0; i <= g.n; i++ {
		if i == s.depth {
			i = max(i, g.n+1-s.depth)
		}
		s.fit(windowStart(i, s.order+1, g.n))
		if i == 0 || i == g.n {
			s.imposeEnd(i)
			continue
		}
		s.differentiate(i)
		share := trust(grading[s.first+1:s.first+s.order], wallGrading)
		slope, force := g.at(s.terms.slope, i), g.at(s.terms.force, i)
		for k := range force {
			part := share * s.diffusiveness(i, k)
			slope[k] += part * (s.pointSlope[k] - slope[k])
			force[k] += part * (s.divergence[k] - force[k])
		}
	}
}

// diffusiveness is near 1 where diffusion of component k outweighs advection
// across the cells of node i, which has been moved to, and near 0 elsewhere.
// One-sided differences of high order are unstable for advection.
func (s *wallScheme) diffusiveness(i, k int) float64 {
	t := s.terms
	const criticalPeclet = 4
	h := (s.grid.h[i-1] + s.grid.h[i]) / 2
	du := 1e-4 * (math.Abs(s.pointU[k]) + h*math.Abs(s.pointSlope[k]) + s.floor[k])
	diffusion, advection := 1.0, 0.0
	if f := t.fluxTerm; f != nil {
		diffusion, advection = s.derivative(f, s.pointSlope, k, du/h), s.derivative(f, s.pointU, k, du)
	}
	if t.sourceTerm != nil {
		advection += s.derivative(t.sourceTerm, s.pointSlope, k, du/h)
	}
	if advection == 0 {
		return 1
	}
	peclet := advection * h / (criticalPeclet * diffusion)
	return cutOff(peclet * peclet)
}

// derivative differences component k of a term by argument[k] at the point.
func (s *wallScheme) derivative(f model.Batch, argument []float64, k int, step float64) float64 {
	f(s.pointFlux, s.pointX, s.grid.t, s.pointU, s.pointSlope)
	before, saved := s.pointFlux[k], argument[k]
	argument[k] += step
	f(s.pointFlux, s.pointX, s.grid.t, s.pointU, s.pointSlope)
	argument[k] = saved
	return (s.pointFlux[k] - before) / step
}

// fit finds the polynomials through the nodes from first on.
func (s *wallScheme) fit(first int) {
	g := s.grid
	if first == s.first {
		return
	}
	x, z := g.offset[first:first+s.order+1], &s.z
	s.first, s.scale = first, 1/(x[s.order]-x[0])
	for i := range x {
		z[i] = (x[i] - x[0]) * s.scale
	}
	for k := range s.coefficients {
		a := &s.coefficients[k]
		for i := range x {
			a[i] = g.u[(first+i)*g.components+k]
		}
		for level := 1; level < len(x); level++ {
			before := a[level-1]
			for i := level; i < len(x); i++ {
				before, a[i] = a[i], (a[i]-before)/(z[i]-z[i-level])
			}
		}
	}
}

// moveTo evaluates the polynomials and the flux at a distance d from node i.
func (s *wallScheme) moveTo(i int, d float64) {
	scale := s.scale
	z := s.z[i-s.first] + d*scale
	s.pointX[0] = s.grid.x[i] + d
	for k := range s.coefficients {
		a := &s.coefficients[k]
		u, ux, uxx := a[s.order], 0.0, 0.0
		for level := s.order - 1; level >= 0; level-- {
			dz := z - s.z[level]
			u, ux, uxx = u*dz+a[level], ux*dz+u, uxx*dz+ux
		}
		s.pointU[k], s.pointSlope[k], s.pointBend[k] = u, ux*scale, 2*uxx*scale*scale
	}
	if s.terms.fluxTerm == nil {
		copy(s.pointFlux, s.pointSlope)
		return
	}
	s.terms.fluxTerm(s.pointFlux, s.pointX, s.grid.t, s.pointU, s.pointSlope)
}

// staggeredWeights give, by order, f_x from the values of f at ±½, ±1½ and ±2½
// spacings from a point.
var staggeredWeights = [...][]float64{
	4: {9.0 / 8, -1.0 / 24},
	6: {75.0 / 64, -25.0 / 384, 3.0 / 640},
}

// differentiate sets the divergence at the inner node i, and moves to that node.
func (s *wallScheme) differentiate(i int) {
	g, t := s.grid, s.terms
	clear(s.divergence)
	if t.fluxTerm != nil {
		// A spacing that keeps within the node's cells, and is smooth in them.
		spacing := g.h[i-1] * g.h[i] / (g.h[i-1] + g.h[i]) / 4
		for pair, weight := range staggeredWeights[s.order] {
			for _, side := range [2]float64{-1, 1} {
				s.moveTo(i, side*(float64(pair)+0.5)*spacing)
				for k, f := range s.pointFlux {
					s.divergence[k] += side * weight * f / spacing
				}
			}
		}
	}
	s.moveTo(i, 0)
	for k, f := range s.pointFlux {
		if t.fluxTerm == nil {
			s.divergence[k] = s.pointBend[k]
		}
		if t.geometry != slab {
			s.divergence[k] += float64(t.geometry) * f / g.x[i]
		}
	}
}

// imposeEnd makes p + q f = 0 the equation of the end node i.
func (s *wallScheme) imposeEnd(i int) {
	t := s.terms
	t.evaluateEnd(i)
	s.moveTo(i, 0)
	clear(s.grid.at(t.capacity, i))
	force := s.grid.at(t.force, i)
	for k, q := range t.end.Q {
		force[k] = -t.end.P[k]
		if q != 0 {
			force[k] -= q * s.pointFlux[k]
		}
	}
}
