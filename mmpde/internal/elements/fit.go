package elements

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// initialData are the model's, with each jump spread over a thin ramp. A ramp keeps
// the integral as a projection would, and unlike one it does not overshoot.
type initialData struct {
	model  *model.Model
	ramps  [][2]float64
	u, v   []float64
	floors []float64 // below which no component may lie, or nil
	fault  error
}

// at returns the components at x, in a slice that it reuses.
func (d *initialData) at(x float64) []float64 {
	i, _ := slices.BinarySearchFunc(d.ramps, x, func(ramp [2]float64, x float64) int { return int(math.Copysign(1, ramp[1]-x)) })
	if i == len(d.ramps) || x <= d.ramps[i][0] {
		return d.raw(d.u, x)
	}
	from, to := d.ramps[i][0], d.ramps[i][1]
	d.raw(d.u, from)
	for k, v := range d.raw(d.v, to) {
		d.u[k] += (v - d.u[k]) * (x - from) / (to - from)
	}
	return d.u
}

func (d *initialData) raw(u []float64, x float64) []float64 {
	m := d.model
	x = min(max(x, m.X0), m.X1)
	clear(u)
	m.Initial(u, x)
	for k, v := range u {
		if num.Finite(v) {
			if d.floors != nil {
				u[k] = max(v, d.floors[k])
			}
			continue
		}
		// An interval of no length has no data to speak of.
		u[k] = 0
		if m.Length() > 0 && d.fault == nil {
			d.fault = fault.Refuse("Initial", "gives %s = %g at x = %g", m.Names[k], v, x)
		}
	}
	return u
}

// fit lays elements between the places of the anchors, and halves them until they
// hold the initial data.
func (s *Solver) fit(places, extras []float64, features model.Features) error {
	w, grid, m := s.form, &s.mesh, s.model
	grid.nodes = []node{{width: places[len(places)-1] - places[0]}, {}}
	s.adjust(0)
	data := &initialData{model: m, floors: s.scales.vacuum.floors, u: make([]float64, w.n), v: make([]float64, w.n)}
	knots := append(slices.Clone(s.options.Knots), (places[0]+grid.margins[0]+places[len(places)-1]-grid.margins[1])/2)
	if grid.margins != [2]float64{} {
		knots = append(knots, m.X0, m.X1)
	}
	for _, x := range features.Edges {
		half := s.rampWidth(x) / 2
		data.ramps, knots = append(data.ramps, [2]float64{x - half, x + half}), append(knots, x-half, x+half)
	}
	s.layNodes(places, append(knots, s.massKnots()...))
	s.adapter.patches = slices.DeleteFunc(slices.Clone(features.Patches), func(p model.Patch) bool { return p.T0 > m.T0 })
	y := &s.stepper.y
	*y = make([]quad, w.size()+w.extras)
	for s.adapter.markPatches() {
		s.remesh(false)
	}
	for j, v := range extras {
		(*y)[w.size()+j][0] = v
	}
	gaps := map[[2]float64][]float64{} // of the elements already fitted, by their left end and width
	for marked := true; marked; s.remesh(false) {
		if err := s.spend(); err != nil {
			return err
		}
		for e, n := range grid.nodes[:grid.elements()] {
			if key := [2]float64{n.x, n.width}; gaps[key] == nil {
				gaps[key] = s.fitElement(e, data)
			}
		}
		if data.fault != nil {
			return data.fault
		}
		marked = s.markMisfits(gaps)
	}
	s.addMasses()
	for k := 0; grid.ring && k < w.n; k++ {
		(*y)[len(*y)-w.n+k][0] = ((*y)[k][0] + (*y)[w.size()-w.n+k][0]) / 2
	}
	s.resetScales()
	s.scales.accept(0, 0)
	return nil
}

// layNodes puts a node at each anchor, and at each knot that is not too near another.
func (s *Solver) layNodes(places, knots []float64) {
	grid := &s.mesh
	slices.Sort(knots)
	grid.nodes = grid.nodes[:0]
	for a, place := range places {
		for ; len(knots) > 0 && knots[0] < place; knots = knots[1:] {
			if x, least := knots[0], s.rampWidth(knots[0])/8; a > 0 && x-grid.nodes[len(grid.nodes)-1].x > least && place-x > least {
				grid.nodes = append(grid.nodes, node{x: x})
			}
		}
		grid.nodes = append(grid.nodes, node{x: place, pinned: true})
	}
	for i := range grid.nodes {
		n := &grid.nodes[i]
		n.width, n.birth = grid.nodes[min(i+1, grid.elements())].x-n.x, grid.born(s.model.T0, n.x)
	}
	grid.findAnchors()
}

// fitElement sets an element's coefficients, and returns each component's error.
func (s *Solver) fitElement(e int, data *initialData) []float64 {
	w, a := s.form, s.adapter
	left, right := s.mesh.nodes[e].x, s.mesh.nodes[e+1].x
	values := make([]float64, 0, (len(a.samples)+3)*w.n)
	for i := range a.samples {
		values = append(values, data.at(left+(a.fitter.Point(i)+1)/2*(right-left))...)
	}
	for _, x := range [...]float64{left, right} {
		before := data.fault
		u := data.at(x)
		if data.fault != before { // Data such as sin(x)/x lack only the one point.
			data.fault = before
			u = data.at(x + 1e-9*((left+right)/2-x))
		}
		values = append(values, u...)
	}
	gaps, ends := make([]float64, w.n), values[len(a.samples)*w.n:]
	for k := range gaps {
		for i := range a.samples {
			a.samples[i] = quad{values[i*w.n+k]}
		}
		gaps[k] = max(a.fitter.Fit(a.fitted, a.samples, quad{ends[k]}, quad{ends[w.n+k]}), tail(a.fitted, w.basis.Degree, 1))
		for j, c := range a.fitted {
			s.stepper.y[e*w.block()+j*w.n+k] = c
		}
	}
	return gaps
}

// massWidth is half that of the hat which stands for a δ in the initial data. It shrinks
// with the tolerance. Its error is of second order where the equation is linear.
func (s *Solver) massWidth(x float64) float64 {
	length := s.reachOfDiffusion()
	if room := min(x-s.model.X0, s.model.X1-x); room > 0 { // Even the loosest run's hat then fits.
		length = min(length, 1e3*room)
	}
	return max(0.1*math.Pow(s.options.Tolerance, 2.0/3)*length, 1e3*num.Epsilon*math.Abs(x), s.rampWidth(x))
}

// massKnots returns the nodes that the hats need. On a ring they may lie across the seam.
func (s *Solver) massKnots() (knots []float64) {
	for _, p := range s.model.Points {
		if w := s.massWidth(p.X); p.Mass != nil {
			knots = append(knots, s.model.Wrap(p.X-w), p.X, s.model.Wrap(p.X+w))
		}
	}
	return knots
}

// addMasses adds to the state the hat function of the node at each δ, with exactly its integral.
func (s *Solver) addMasses() {
	w, nodes, last := s.form, s.mesh.nodes, s.mesh.elements()
	for _, p := range s.model.Points {
		at := 0
		for i, n := range nodes {
			if math.Abs(n.x-p.X) < math.Abs(nodes[at].x-p.X) {
				at = i
			}
		}
		peaks, base := []int{at}, 0.0
		if s.mesh.ring && (at == 0 || at == last) {
			peaks = []int{0, last}
		}
		for _, i := range peaks {
			base += s.mesh.span(max(i-1, 0), min(i+1, last))
		}
		for k, mass := range p.Mass {
			for _, i := range peaks {
				s.stepper.y[i*w.block()+k][0] += 2 * mass / base
			}
		}
	}
	if s.model.HasMasses() { // The fall from the top of a hat is no decay.
		s.scales.decayFloor *= s.massWidth(s.model.Points[0].X) / s.reachOfDiffusion()
	}
}

// resetScales makes the present state all that the yardsticks have seen.
func (s *Solver) resetScales() {
	for k := range s.scales.sticks {
		s.scales.sticks[k] = yardstick{low: math.Inf(1), high: math.Inf(-1)}
	}
	s.scales.gauge(s.stepper.y, s.stepper.unit)
}

// markMisfits marks the elements that miss the data, and reports whether there are any.
func (s *Solver) markMisfits(gaps map[[2]float64][]float64) (marked bool) {
	t, n := s.scales, s.form.n
	s.resetScales()
	t.weigh()
	for k := range n {
		if !s.model.Evolves(k) {
			continue
		}
		for e := range s.mesh.elements() {
			node, i := &s.mesh.nodes[e], e*n+k
			allowed := max(t.relative*t.local[i], roundOff*max(t.high[i], -t.low[i]))
			if node.width < s.mesh.length()/1e3 { // A tail such as 1 − tanh(x) ends in the stairs of its rounding.
				allowed = max(allowed, 4*num.Epsilon*t.sticks[k].scale())
			}
			gap := gaps[[2]float64{node.x, node.width}][k] * min(node.width/t.forgiven, 1)
			if gap > 0.6*splitAbove*allowed && node.width > s.rampWidth(node.x)/4 || node.width > 1.5*node.widest {
				node.split, marked = true, true
			}
		}
	}
	return marked
}

// adopt takes over the elements of a field as they are.
func (s *Solver) adopt(f *piecewise.Field) {
	w, grid := s.form, &s.mesh
	s.stepper.linear.jumps = f.Layer > 0
	if whole := f.Whole; whole != nil {
		grid.margins, f = [2]float64{f.X0 - whole.X0, whole.X1 - f.X1}, whole
	}
	for _, n := range f.Nodes {
		grid.nodes = append(grid.nodes, node{x: f.Origin + n.Offset, width: n.Width, birth: n.Birth, pinned: n.Pinned})
		grid.births = max(grid.births, n.Birth.Number)
	}
	grid.findAnchors()
	y := make([]quad, w.size()+w.extras)
	for i, c := range slices.Concat(f.Coefficients, f.Values) {
		y[i][0] = c
	}
	for _, a := range grid.anchors {
		if a.position >= len(f.Values) {
			y[w.size()+a.position][0] = grid.nodes[a.node].x
		}
	}
	if grid.ring {
		copy(y[len(y)-w.n:], y)
	}
	s.stepper.y = y
	s.resetScales()
	s.scales.accept(0, 0)
}
