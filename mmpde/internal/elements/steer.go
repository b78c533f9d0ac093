package elements

import (
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A steerer picks the speeds v of the nodes that minimise the sum over the elements of
//
//	mean((u_t + v u_x)²)/U² + (spring Δv/h)²
//
// with a slight drag on v. The first term is how fast u changes as the mesh sees
// it, after Hyman and Larrouturou. Speeds here are distances in the stepper's unit of time.
type steerer struct {
	form   *weakForm
	scales *tolerance
	spikes *spikeFinder
	// weights holds 1/U for each component, or 0 for one that has no say.
	weights []float64
	// jumps says that rough elements are those of layers.
	jumps bool

	rows   []steeringRow
	slopes []quad // u_x at every Gauss point, in lane 0
	bump   []quad
}

// A steeringRow is a node's row of a symmetric tridiagonal system.
type steeringRow struct {
	diagonal, upper, right float64
	pivot, multiplier      float64
	// rest only follows the anchors. v is the solution, and turn that which has
	// speed 1 at the seam of a ring.
	rest, v, turn float64
}

const (
	// A stiff spring makes neighbours move together, which keeps the Newton matrix true.
	spring, drag = 0.25, 1.5
	// The mesh moves only if that cuts the sum to this share.
	worthwhile = 0.25
)

// steer sets the speeds, mends the rates in y to match, and reports whether any changed.
func (s *steerer) steer(y []quad, unit float64, free bool) (changed bool) {
	grid := s.form.mesh
	s.rows = resize(s.rows, len(grid.nodes))
	clear(s.rows)
	s.follow(y)
	if s.scales.isLocal() {
		s.scales.gauge(y, unit)
		s.scales.weigh()
	}
	s.scales.vacuum.gauge(s.scales, y)
	still := s.sum(y, unit)
	best := func(r *steeringRow) float64 { return r.rest }
	if free {
		s.solve()
		moving := func(r *steeringRow) float64 { return r.v }
		if cost := still + s.cost(moving); num.Finite(cost) && cost < worthwhile*(still+s.cost(best)) {
			best = moving
		}
	}
	for i := range s.rows {
		row, n := &s.rows[i], &grid.nodes[i]
		speed := best(row) / unit
		row.v, changed = (speed-n.speed)*unit, changed || speed != n.speed
		n.speed = speed
	}
	if changed {
		s.mendRates(y)
	}
	return changed
}

// follow sets the speeds that stretch each segment evenly between its anchors.
func (s *steerer) follow(y []quad) {
	grid := s.form.mesh
	speed := func(a int) float64 {
		if j := grid.anchors[a].position; j >= 0 {
			return y[s.form.size()+j][1]
		}
		return 0
	}
	for a := range len(grid.anchors) - 1 {
		left, right, length, covered := speed(a), speed(a+1), grid.segment(a), 0.0
		for i := grid.anchors[a].node; i < grid.anchors[a+1].node; i++ {
			s.rows[i].rest = left + (right-left)*covered/length
			covered += grid.nodes[i].width
		}
		s.rows[grid.anchors[a+1].node].rest = right
	}
}

// sum forms the system, and returns the sum for a mesh that stands still.
func (s *steerer) sum(y []quad, unit float64) (still float64) {
	w, grid := s.form, s.form.mesh
	n, points := w.n, len(w.basis.Points)
	s.slopes = resize(s.slopes, grid.elements()*points*n)
	length, samples := grid.room(), w.samples[:2*points*n]
	friction := drag * drag / (length * length * float64(grid.elements()))
	if grid.circles {
		friction /= 1e4 // There is no end to run into.
	}
	for e := range grid.elements() {
		left, right, h := &s.rows[e], &s.rows[e+1], grid.nodes[e].width
		from, to, stretch := grid.nodes[e].speed*unit, grid.nodes[e+1].speed*unit, 2/h
		var aa, ab, bb, at, bt float64
		for k, weight := range s.weights {
			w.basis.Sample.Apply(samples[k:], y[e*w.block()+k:], n)
			if weight > 0 {
				weight = s.weightIn(e, k, y[e*w.block()+k:])
			}
			for q, xi := range w.basis.Points {
				a, b, ux := (1-xi)/2, (1+xi)/2, samples[(points+q)*n+k][0]*stretch
				s.slopes[(e*points+q)*n+k][0] = ux
				ut := (samples[q*n+k][1] - (a*from+b*to)*ux) * weight
				a, b, share := a*ux*weight, b*ux*weight, w.basis.Weights[q]/2
				aa, ab, bb, at, bt, still = aa+share*a*a, ab+share*a*b, bb+share*b*b, at+share*a*ut, bt+share*b*ut, still+share*ut*ut
			}
		}
		stiffness := spring * spring / (h * h)
		if s.jumps && grid.nodes[e].rough {
			stiffness = layerSpring * layerSpring / (h * h)
		}
		left.diagonal, left.upper, left.right = left.diagonal+aa+stiffness+friction, ab-stiffness, left.right-at
		right.diagonal, right.right = bb+stiffness, -bt
	}
	return still
}

// weightIn returns 1/U for component k in element e, whose coefficients are c. A kink or
// a spike limits the steps, however little of u it holds.
func (s *steerer) weightIn(e, k int, c []quad) float64 {
	w, weight := s.form, s.weights[k]
	if s.scales.isLocal() {
		weight = 1 / s.scales.local[e*w.n+k]
	}
	weight /= s.scales.vacuum.wetness(e)
	if w.mesh.nodes[e].rough {
		weight = max(weight, 0.5/(variation(c, w.basis.Degree, w.n)+1e-3/weight))
	}
	if left, right := c[0][0], c[w.block()][0]; len(s.spikes.spikes) > 0 {
		weight = max(weight, 1/s.spikes.width(k, min(left, right), max(left, right)))
	}
	return weight
}

// cost returns what the given speeds add to the sum.
func (s *steerer) cost(speed func(*steeringRow) float64) (sum float64) {
	for i := range s.rows {
		row := &s.rows[i]
		v := speed(row)
		sum += v * (row.diagonal*v - 2*row.right)
		if i > 0 {
			sum += 2 * v * s.rows[i-1].upper * speed(&s.rows[i-1])
		}
	}
	return sum
}

// solve sets v, with the anchors held to their own speeds.
func (s *steerer) solve() {
	grid, rows := s.form.mesh, s.rows
	for i := range rows {
		row := &rows[i]
		if grid.nodes[i].pinned {
			row.v, row.turn, row.multiplier = row.rest, 1, 0
			continue
		}
		before := &rows[i-1]
		row.pivot = 1 / (row.diagonal - before.upper*before.multiplier)
		row.multiplier = row.upper * row.pivot
		row.v, row.turn = (row.right-before.upper*before.v)*row.pivot, -before.upper*before.turn*row.pivot
	}
	for i := len(rows) - 2; i >= 0; i-- {
		rows[i].v -= rows[i].multiplier * rows[i+1].v
		rows[i].turn -= rows[i].multiplier * rows[i+1].turn
	}
	if !grid.circles {
		return
	}
	first, second, beforeLast, last := &rows[0], &rows[1], &rows[len(rows)-2], &rows[len(rows)-1]
	seam := (first.right + last.right - first.upper*second.v - beforeLast.upper*beforeLast.v) /
		(first.diagonal + last.diagonal + first.upper*second.turn + beforeLast.upper*beforeLast.turn)
	for i := range rows {
		rows[i].v += seam * rows[i].turn
	}
}

// mendRates adds to the rates in y what the changes of speed, in v, make of them.
func (s *steerer) mendRates(y []quad) {
	w := s.form
	n, points, block := w.n, len(w.basis.Points), w.block()
	s.bump = resize(s.bump, block+n)
	for e := range w.mesh.elements() {
		from, to := s.rows[e].v, s.rows[e+1].v
		if from == 0 && to == 0 {
			continue
		}
		slopes := s.slopes[e*points*n:]
		for k := range n {
			for q, xi := range w.basis.Points {
				slopes[q*n+k][0] *= ((1-xi)*from + (1+xi)*to) / 2
			}
			w.basis.Interpolate.Apply(s.bump[k:], slopes[k:], n)
		}
		for j := range s.bump[:block] {
			if j >= n || from != 0 {
				y[e*block+j][1] += s.bump[j][0]
			}
		}
	}
	for k := 0; w.mesh.ring && k < n; k++ {
		y[w.size()-n+k], y[len(y)-n+k] = y[k], y[k]
	}
}
