package elements

import (
	"cmp"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

// A point source is an anchor at which the flux jumps. Sources that move may pass each
// other, a fixed interface or an end, which anchors cannot. So anchor i follows whichever
// is i-th from the left, a sliver from its neighbours, and waits by the end for one that
// is outside. The sliver shrinks with the tolerance, so that comparing runs measures its effect.

// A convoy is the point sources and the fixed interfaces.
type convoy struct {
	members []model.Point
	sliver  float64
	// order lists the members from left to right, and places where their anchors should be.
	order  []int
	paths  []float64
	places []float64
	ends   [2]float64
	// moves says that the anchors follow places, and do not stay where they start.
	moves bool
}

// newConvoy makes one member of all that stand still at the same place.
func (s *Solver) newConvoy(interfaces []float64) *convoy {
	m, n := s.model, len(s.model.Names)
	c := &convoy{sliver: max(s.options.Tolerance*s.reachOfDiffusion(), 1e-12*max(-m.X0, m.X1))}
	all := slices.DeleteFunc(slices.Clone(m.Points), func(p model.Point) bool { return p.Source == nil })
	c.moves = m.SourcesMove() || len(all) > 0 && m.EndsMove()
	for _, x := range interfaces {
		isContact := slices.ContainsFunc(m.Variables, func(v model.Variable) bool { return v.Contact != nil && coincide(v.Initial, x, m) })
		if x > m.X0 && x < m.X1 && !isContact {
			all = append(all, model.Point{X: x})
		}
	}
	for _, p := range all {
		i := slices.IndexFunc(c.members, func(q model.Point) bool {
			return q.Source != nil && p.Path == nil && q.Path == nil && coincide(p.X, q.X, m)
		})
		if i < 0 {
			c.members, c.order = append(c.members, p), append(c.order, len(c.members))
		} else if first, second := c.members[i].Source, p.Source; second != nil {
			other := make([]float64, n)
			c.members[i].Source = func(p, q []float64, t float64, u []float64) {
				clear(other)
				first(other, q, t, u)
				second(p, q, t, u)
				for k, strength := range other {
					p[k] += strength
				}
			}
		}
	}
	c.paths, c.places = make([]float64, len(c.members)), make([]float64, len(c.members))
	c.arrange(m.T0, m.X0, m.X1)
	for i, member := range c.order {
		if x := c.paths[member]; !c.moves && x > m.X0 && x < m.X1 {
			c.places[i] = x
		}
	}
	return c
}

func coincide(a, b float64, m *model.Model) bool {
	return math.Abs(a-b) <= 1e-14*max(math.Abs(a), 1e-3*m.Length())
}

// reachOfDiffusion returns about how far u spreads by the first time that is judged, up to the interval's length.
func (s *Solver) reachOfDiffusion() float64 {
	diffusivity, _ := s.model.Rates()
	length := cmp.Or(min(s.model.Length(), s.model.Far.Longest()), 1)
	if reach := math.Sqrt(diffusivity * min(s.horizon, s.clock.judged[0]-s.model.T0)); reach > 0 {
		return min(reach, length)
	}
	return length
}

// arrange sets the order and the places at a time, between the given ends.
func (c *convoy) arrange(t, x0, x1 float64) {
	for i, p := range c.members {
		c.paths[i] = p.At(t)
	}
	slices.SortFunc(c.order, func(a, b int) int { return cmp.Or(cmp.Compare(c.paths[a], c.paths[b]), a-b) })
	c.ends = [2]float64{x0, x1}
	sliver := min(c.sliver, (x1-x0)/float64(len(c.members)+1))
	for i, member := range c.order {
		x0 = max(c.paths[member], x0+sliver)
		c.places[i] = x0
	}
	for i := len(c.places) - 1; i >= 0; i-- {
		x1 = min(c.places[i], x1-sliver)
		c.places[i] = x1
	}
}

// condition returns that of the i-th anchor, as the members were last arranged.
func (c *convoy) condition(i int) model.Boundary {
	if !c.moves && c.members[c.order[i]].Source == nil {
		return nil
	}
	return func(p, q []float64, t float64, u []float64) {
		member := c.order[i]
		if source, x := c.members[member].Source, c.paths[member]; source != nil && x >= c.ends[0] && x <= c.ends[1] {
			source(p, q, t, u)
			return
		}
		model.ZeroFlux(p, q, t, u)
	}
}
