package differences

import "github.com/movingmesh/movingmesh/integrator"

// A jacobian forms the Newton matrix ∂F/∂y + cj ∂F/∂y′ by the chain rule. Only
// the user's functions are differenced, and those have narrow stencils, so the
// cost hardly grows with the smoothing. Global quantities (τ, the time scale, a
// monitor's integrals) are held fixed, which keeps the matrix banded.
type jacobian struct {
	system       *coupled
	grid         *grid
	pde, monitor *sensitivity
	byX, byM     []stencil // of the mesh equation at each node
	byMonitor    []float64 // ∂F_i/∂(raw monitor) around node i
	ringRow      []float64 // a row as it would be if the ghosts were unknowns
}

func newJacobian(c *coupled) *jacobian {
	j := &jacobian{system: c, grid: c.grid, byMonitor: make([]float64, 2*c.config.Smoothing.Reach+3)}
	j.byX, j.byM = make([]stencil, c.grid.n), make([]stencil, c.grid.n)
	if c.grid.ring() {
		j.ringRow = make([]float64, (2*c.config.Reach()+1)*c.block)
	}
	j.pde = newSensitivity(c, c.unknowns, c.config.window(), c.pdeResidual)
	j.pde.curved = c.model.Flux != nil
	sample := func(out []float64) error {
		c.density.input.Frozen = true
		c.density.sample(out)
		c.density.input.Frozen = false
		return nil
	}
	if c.config.Monitor.Derivatives == 0 {
		j.monitor = newSensitivity(c, 1, 1, sample)
		if !c.config.Monitor.ReadsX && c.density.sourceWeight == nil {
			j.monitor.variables = max(c.unknowns, 1)
		}
	} else {
		j.monitor = newSensitivity(c, 1, 3, sample)
		j.monitor.curved = true
	}
	return j
}

func (j *jacobian) fill(matrix *integrator.Matrix, s, cj float64, y, yp []float64) error {
	if err := j.system.prepare(s, y, yp); err != nil {
		return err
	}
	if !j.system.model.Given {
		if err := j.fillPDE(matrix, cj); err != nil {
			return err
		}
	}
	return j.fillMesh(matrix, cj)
}

// row returns the row of equation k of node i, and the column at which it starts.
func (j *jacobian) row(matrix *integrator.Matrix, i, k int) (first int, row []float64) {
	c := j.system
	if j.ringRow == nil {
		return matrix.Row(i*c.block + k)
	}
	clear(j.ringRow)
	return (i - c.config.Reach()) * c.block, j.ringRow
}

// fold adds a ring's row to the matrix, each ghost's columns to its original's.
func (j *jacobian) fold(matrix *integrator.Matrix, i, k, first int) {
	size, skipped := j.system.size(), j.grid.lo*j.system.block
	column := ((first-skipped)%size + size) % size
	for _, v := range j.ringRow {
		if v != 0 {
			matrix.Add(i*j.system.block+k-skipped, column, v)
		}
		column++
		if column == size {
			column = 0
		}
	}
}

func (j *jacobian) fillPDE(matrix *integrator.Matrix, cj float64) error {
	c := j.system
	if err := j.pde.update(); err != nil {
		return err
	}
	c.scheme.evaluate()
	for i, end := j.grid.lo, j.grid.lo+j.grid.owned(); i < end; i++ {
		for k := range c.unknowns {
			first, row := j.row(matrix, i, k)
			j.pde.addRow(row, first, i, k, 1)
			capacity := c.terms.capacity[i*c.unknowns+k]
			row[i*c.block+k-first] += cj * capacity
			if i > 0 && i < j.grid.n {
				row[c.offsetSlot(i)-first] -= cj * capacity * c.terms.slope[i*c.unknowns+k]
			}
			if j.ringRow != nil {
				j.fold(matrix, i, k, first)
			}
		}
	}
	return nil
}

func (j *jacobian) fillMesh(matrix *integrator.Matrix, cj float64) error {
	c := j.system
	idle := c.meshIsIdle()
	if !idle {
		if err := j.monitor.update(); err != nil {
			return err
		}
		c.config.Mesh.Derivatives(j.byX, j.byM, c.density.smooth, j.grid.xdot, j.grid.h, c.timeScale/c.tau, cj)
	}
	pinned := c.pinned
	for i, end := j.grid.lo, j.grid.lo+j.grid.owned(); i < end; i++ {
		first, row := j.row(matrix, i, c.unknowns)
		still := idle || i == 0 || i == j.grid.n || i == j.grid.lo && c.travel != nil
		if len(pinned) > 0 && pinned[0] == i {
			still, pinned = true, pinned[1:]
		}
		if still {
			row[c.offsetSlot(i)-first] = cj
		} else {
			j.fillMeshRow(row, first, i)
		}
		if j.ringRow != nil {
			j.fold(matrix, i, c.unknowns, first)
		}
	}
	return nil
}

// fillMeshRow differentiates the mesh equation of node i.
func (j *jacobian) fillMeshRow(row []float64, first, i int) {
	c, g := j.system, j.grid
	for d, derivative := range &j.byX[i] {
		if node := i - 1 + d; node > 0 && node < g.n {
			row[c.offsetSlot(node)-first] = derivative
		}
	}
	lowest, byRaw := c.density.throughSmoothing(j.byMonitor, i, &j.byM[i])
	j.monitor.addRows(row, first, lowest, byRaw)
}
