package differences

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A sampling samples the initial data densely wherever they bend, so that the
// initial mesh starts from every feature, even one narrower than a cell.
type sampling struct {
	data      func(u []float64, x float64)
	points    []samplingPoint
	low, top  []float64
	jumps     bool      // the data are discontinuous
	probeData []float64 // scratch
}

type samplingPoint struct {
	x     float64
	u     []float64
	depth int  // the round that added it
	open  bool // the cell to its right is still to be probed
}

const (
	samplingCells = 256
	// The first round probes 2^15 points, which finds a bump 1e-5 of the domain
	// wide. Later rounds look only where it found something.
	firstProbes, laterProbes = 128, 8
	samplingRounds           = 8
	maxSamplingPoints        = 1 << 17
	// bend is the distance from a chord, over the data's range, that counts.
	bend = 0.01
)

func newSampling(data func(u []float64, x float64), m *model.Model, patches []model.Patch, a *sourceWeight) *sampling {
	c := len(m.Names)
	s := &sampling{
		data: data, probeData: make([]float64, firstProbes*c),
		low: slices.Repeat([]float64{math.Inf(1)}, c), top: slices.Repeat([]float64{math.Inf(-1)}, c),
	}
	for _, x := range firstPoints(m, patches, a) {
		u := make([]float64, c)
		s.evaluate(u, x)
		s.points = append(s.points, samplingPoint{x: x, u: u, open: true})
	}
	for depth := 1; s.refine(depth) && len(s.points) < maxSamplingPoints; depth++ {
		if depth == samplingRounds {
			// Data that still bend on this scale jump. The mesh is given ramps.
			s.jumps = true
			s.points = slices.DeleteFunc(s.points, func(p samplingPoint) bool { return p.depth > 1 })
			break
		}
	}
	return s
}

// firstPoints returns an even lattice, with more points across any feature of the
// data that is too thin for the first round to find, and around any that
// needs sourceWeight.
func firstPoints(m *model.Model, patches []model.Patch, a *sourceWeight) []float64 {
	const parts = 16
	x := newGrid(m, samplingCells, 0).offset
	for _, p := range patches {
		for i := 0; i <= parts && p.T0 == p.T1 && p.Width < m.Length()/(samplingCells*firstProbes); i++ {
			x = append(x, min(max(num.Between(p.X0, p.X1, i, parts), m.X0), m.X1))
		}
	}
	if a != nil {
		x = append(x, a.points(m)...)
	}
	if len(x) == samplingCells+1 {
		return x
	}
	slices.Sort(x)
	return slices.CompactFunc(x, func(a, b float64) bool { return math.Abs(a-b) <= 1e-13*m.Length() })
}

func (s *sampling) evaluate(u []float64, x float64) {
	clear(u)
	s.data(u, x)
	for k, v := range u {
		if v < s.low[k] {
			s.low[k] = v
		}
		if v > s.top[k] {
			s.top[k] = v
		}
	}
}

// refine probes the open cells, keeps the probes of those that bend, and reports
// whether any did.
func (s *sampling) refine(depth int) (found bool) {
	probes, c := laterProbes, len(s.low)
	if depth == 1 {
		probes = firstProbes
	}
	points := make([]samplingPoint, 0, len(s.points))
	for i, left := range s.points {
		left.open = left.open && i+1 < len(s.points) && s.bends(left, s.points[i+1], probes)
		points = append(points, left)
		if !left.open {
			continue
		}
		found = true
		right := s.points[i+1]
		for p := 1; p < probes; p++ {
			if x := num.Between(left.x, right.x, p, probes); x > points[len(points)-1].x && x < right.x {
				points = append(points, samplingPoint{x, slices.Clone(s.probeData[p*c : (p+1)*c]), depth, true})
			}
		}
	}
	s.points = points
	return found
}

// bends reports whether the data stray from the chord between two points.
func (s *sampling) bends(left, right samplingPoint, probes int) (strays bool) {
	c := len(s.low)
	for p := 1; p < probes; p++ {
		u := s.probeData[p*c : (p+1)*c]
		s.evaluate(u, num.Between(left.x, right.x, p, probes))
		for k, v := range u {
			distance := math.Abs(v - num.Between(left.u[k], right.u[k], p, probes))
			if !num.Finite(v) || distance > bend*(s.top[k]-s.low[k])+1e-10*math.Abs(v) {
				strays = true
			}
		}
	}
	return strays
}

// check refuses data that are not finite.
func (s *sampling) check(m *model.Model) error {
	for _, p := range s.points {
		for k, v := range p.u {
			if !num.Finite(v) {
				return fault.Refuse("Initial", "must be finite, but %s is %g at x = %g", m.Names[k], v, p.x)
			}
		}
	}
	return nil
}

// grid returns the sampling's points as a mesh with the data on it.
func (s *sampling) grid(m *model.Model) (*grid, error) {
	g := newGrid(m, len(s.points)-1, 0)
	for i, p := range s.points {
		g.offset[i] = p.x
		copy(g.at(g.u, i), p.u)
	}
	if g.measure() != nil {
		return nil, fault.Refuse("X1", "is too close to X0 for double precision: the interval is [%.17g, %.17g]", m.X0, m.X1)
	}
	return g, s.check(m)
}

// continuous is the data where they are continuous, and otherwise the broken
// line through the sampling's points.
func (s *sampling) continuous(u []float64, x float64) {
	if !s.jumps {
		s.data(u, x)
		return
	}
	i, _ := slices.BinarySearchFunc(s.points[1:len(s.points)-1], x, func(p samplingPoint, x float64) int {
		return int(math.Copysign(1, p.x-x))
	})
	left, right := s.points[i], s.points[i+1]
	for k := range u {
		u[k] = left.u[k] + (right.u[k]-left.u[k])*(x-left.x)/(right.x-left.x)
	}
}

// keepIntegrals mends initial data that jump at the edges. A node would otherwise
// hold one side's value for its whole control volume, and the integral would be
// wrong by the jump times a part of a cell. It takes the mean of both sides,
// weighted by what each can store.
func keepIntegrals(g *grid, m *model.Model, edges []float64) {
	if m.Given {
		return
	}
	t := newTerms(g, m, false)
	if g.ring() {
		edges = append([]float64{m.X0}, edges...)
	}
	for _, edge := range edges {
		t.averageAcross(edge)
	}
	g.repeat(g.u, g.components, 0)
}

// averageAcross mends the node whose control volume holds an edge.
func (t *terms) averageAcross(edge float64) {
	g, m := t.grid, t.model
	i, _ := slices.BinarySearch(g.x[:g.hi], edge)
	if i > g.lo && edge-g.x[i-1] < g.x[i]-edge {
		i--
	}
	if g.ring() && i == g.hi {
		i, edge = g.lo, edge-g.length()
	}
	left, right := (g.x[max(i-1, 0)]+g.x[i])/2, (g.x[i]+g.x[min(i+1, g.n)])/2
	_, below := t.geometry.halfCell(edge, left-edge)
	_, above := t.geometry.halfCell(edge, right-edge)
	step := 8 * num.Epsilon * max(math.Abs(m.X0), math.Abs(m.X1))
	before, capacityBefore := t.initialAt(edge - step)
	after, capacityAfter := t.initialAt(edge + step)
	end := i == 0 || i == g.n
	if end {
		t.evaluateEnd(i)
	}
	for k, u := range g.at(g.u, i) {
		share := above * capacityAfter[k] / (below*capacityBefore[k] + above*capacityAfter[k])
		if !num.Finite(share) || end && t.end.Q[k] == 0 {
			continue
		}
		mean := before[k] + share*(after[k]-before[k])
		switch {
		case g.x[i] < edge-step:
			mean += u - before[k]
		case g.x[i] > edge+step:
			mean += u - after[k]
		}
		g.at(g.u, i)[k] = mean
	}
}

// initialAt returns the initial data at x, and their capacities.
func (t *terms) initialAt(x float64) (u, capacity []float64) {
	m := t.model
	x = min(max(m.Wrap(x), m.X0), m.X1)
	u = m.InitialState(x)
	if m.Capacity == nil {
		return u, slices.Repeat([]float64{1}, len(u))
	}
	return u, m.Capacity.At(len(u), x, m.T0, u, make([]float64, len(u)))
}
