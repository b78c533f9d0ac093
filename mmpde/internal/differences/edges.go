package differences

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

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
