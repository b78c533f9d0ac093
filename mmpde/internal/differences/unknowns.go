package differences

import (
	"github.com/movingmesh/movingmesh/integrator"
	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
)

func (c *coupled) size() int { return c.grid.owned() * c.block }

// offsetSlot is the index in y of node i's offset. On a ring, that is before the
// ghosts are taken out.
func (c *coupled) offsetSlot(i int) int { return i*c.block + c.unknowns }

func (c *coupled) clockSlot() int { return c.offsetSlot(0) }

func (c *coupled) structure() integrator.Structure {
	var pattern integrator.Structure = integrator.BlockTridiagonal{Size: c.block}
	if reach := c.config.Reach(); reach > 1 {
		width := min((reach+1)*c.block, c.size()) - 1
		pattern = integrator.Band{Lower: width, Upper: width}
	}
	if c.grid.ring() {
		return integrator.Cyclic{Of: pattern}
	}
	return pattern
}

// owned returns the parts of u and nodes that y holds.
func (c *coupled) owned(u, nodes []float64) (ownU, ownNodes []float64) {
	g := c.grid
	end := g.lo + g.owned()
	return u[g.lo*g.components : end*g.components], nodes[g.lo:end]
}

// join interleaves values of the components and of the nodes into y.
func (c *coupled) join(y, u, nodes []float64) {
	u, nodes = c.owned(u, nodes)
	if c.unknowns == 1 {
		kernel.Join(u, nodes, y)
		return
	}
	for i, v := range nodes {
		y[c.offsetSlot(i)] = v
	}
	for k := range c.unknowns {
		for i, j := k, k; i < len(u); i, j = i+c.unknowns, j+c.block {
			y[j] = u[i]
		}
	}
}

// split is the inverse of join.
func (c *coupled) split(u, nodes, y []float64) {
	u, nodes = c.owned(u, nodes)
	if c.unknowns == 1 {
		kernel.Split(u, nodes, y)
		return
	}
	for i := range nodes {
		nodes[i] = y[c.offsetSlot(i)]
	}
	for k := range c.unknowns {
		for i, j := k, k; i < len(u); i, j = i+c.unknowns, j+c.block {
			u[i] = y[j]
		}
	}
}

// pack is join into a new vector, with zeros in the slots of an interval's ends.
func (c *coupled) pack(u, nodes []float64) []float64 {
	y := make([]float64, c.size())
	c.join(y, u, nodes)
	if !c.grid.ring() {
		y[c.clockSlot()], y[c.offsetSlot(c.grid.n)] = 0, 0
	}
	return y
}

// unpack is the inverse of pack. It leaves the values of an interval's end nodes
// alone, and those of a ring's nodes gain lap each time round.
func (c *coupled) unpack(u, nodes, y []float64, lap float64) {
	g := c.grid
	left, right := nodes[0], nodes[g.n]
	c.split(u, nodes, y)
	nodes[0], nodes[g.n] = left, right
	g.repeat(u, g.components, 0)
	g.repeat(nodes, 1, lap)
}
