package elements

import "math"

// tail estimates what a polynomial leaves out, from its last two bubbles. The
// coefficients lie stride apart.
func tail(c []quad, degree, stride int) float64 {
	return math.Abs(c[(degree-1)*stride][0]) + 0.2*math.Abs(c[(degree-2)*stride][0])
}

// variation is about how much a polynomial varies.
func variation(c []quad, degree, stride int) float64 {
	return math.Abs(c[degree*stride][0]-c[0][0]) + math.Abs(c[stride][0]) + math.Abs(c[2*stride][0])
}

// measure sets each element's error in the state y, marks those to split, and returns the worst.
func (a *adapter) measure(y []quad) (worst float64) {
	w, nodes := a.form, a.form.mesh.nodes
	for e := range w.mesh.elements() {
		n := &nodes[e]
		n.towards, n.finest = 0, math.Inf(1)
		for k := range w.n {
			c := y[e*w.block()+k:]
			if size := tail(c, w.basis.Degree, w.n) * a.scales.inverse[e*w.n+k]; size > n.error {
				n.error = size
				if size > splitAbove {
					n.towards = leaning(c, w.basis.Degree, w.n)
				}
			}
		}
		for _, side := range [...]int{-1, 1} {
			if other, exists := w.mesh.neighbour(e, side); exists && n.width > steep*nodes[other].width {
				if size := a.kink(y, e, other, side); size > max(n.error, splitAbove) {
					n.error, n.towards, n.finest = size, side, steep*nodes[other].width
				} else {
					n.error = max(n.error, size)
				}
			}
		}
		n.split, worst = n.error > splitAbove || n.width > 1.5*n.widest, max(worst, n.error)
	}
	return worst
}

// steep is the greatest ratio of neighbours' widths that joining may make. Beyond it,
// kink is needed.
const steep = 4

// kink returns the error, in tolerances, that element e causes
// in a much narrower neighbour. It cannot hold what spreads from there, so it acts as
// a wall. That hardly shows in its own coefficients, but the slope jumps.
func (a *adapter) kink(y []quad, e, other, side int) (size float64) {
	w := a.form
	c, width := y[e*w.block():], w.mesh.nodes[e].width
	narrow, facing := w.mesh.nodes[other].width, (1+side)/2
	for k := range w.n {
		jump := 0.0
		for j, slope := range w.basis.EndSlopes[facing] {
			jump += slope*c[j*w.n+k][0]/width - w.basis.EndSlopes[1-facing][j]*y[other*w.block()+j*w.n+k][0]/narrow
		}
		// The neighbour's own error makes a jump too.
		jump = 2*narrow*math.Abs(jump) - 4*float64(w.basis.Degree)*tail(y[other*w.block()+k:], w.basis.Degree, w.n)
		size = max(size, 0.15*jump*a.scales.inverse[other*w.n+k])
	}
	return size
}

// leaning returns −1 or 1 if a polynomial's coefficients fall slowly and with the
// signs of a layer at its left or its right end, and otherwise 0.
func leaning(c []quad, degree, stride int) (side int) {
	first := max(degree-4, 1)
	if !(math.Abs(c[(degree-2)*stride][0]) > 0.3*math.Abs(c[first*stride][0])) {
		return 0
	}
	for j := first; j < degree-2; j++ {
		product := c[j*stride][0] * c[(j+1)*stride][0]
		if product == 0 || float64(side)*product < 0 {
			return 0
		}
		side = int(math.Copysign(1, product))
	}
	return side
}

// measureSources starts each element's error from how well its Gauss points sample
// the source in the last residual. u is smoother than its source, so it can look
// resolved while the wrong amount is fed in, for a time of up to duration.
func (a *adapter) measureSources(duration float64) {
	w := a.form
	n, length := w.n, w.mesh.length()
	for e := range w.mesh.nodes {
		w.mesh.nodes[e].error = 0
	}
	if w.model.Source == nil {
		return
	}
	clear(a.largest)
	for i := 0; i < len(w.sources); i += n {
		for k, s := range w.sources[i:][:n] {
			s = math.Abs(s)
			if s > a.largest[k] {
				a.largest[k] = s
			}
		}
	}
	for e := range w.mesh.elements() {
		node := &w.mesh.nodes[e]
		for k, largest := range a.largest {
			// Gauss's rule is exact to twice the degree, so its error is about the square of the tail.
			rough := w.roughness(w.sources, e, k, w.model.Geometry > 0 && a.linear.inviscid[k])
			c := a.linear.termSizes[(e*n+k)*n+k]
			loss := c.capacity/duration + c.reaction + (c.transport+c.diffusion/length)/length
			spread := min(max(math.Sqrt(c.diffusion/loss), c.transport/loss, node.width), length)
			if miss := 0.1 * rough * (rough / largest) * node.width / (spread * loss); miss > 0 && loss > 0 {
				node.error = max(node.error, miss*a.scales.inverse[e*n+k])
			}
		}
	}
}

// roughness returns the size of the last two Legendre coefficients of a term of
// equation k in element e, given its values at all the Gauss points. A radial term is first
// multiplied by the radius: the pressure on a sector's sides is a source like 1/x, which the area cancels.
func (w *weakForm) roughness(term []float64, e, k int, radial bool) float64 {
	var even, odd float64
	for q, weight := range w.basis.Roughness.Row(0) {
		v := term[e*len(w.rates)+q*w.n+k]
		if node := &w.mesh.nodes[e]; radial {
			v *= 1 + w.basis.Points[q]*node.width/(2*node.x+node.width)
		}
		even, odd = even+weight*v, odd+w.basis.Roughness.Row(1)[q]*v
	}
	return math.Abs(even) + math.Abs(odd)
}
