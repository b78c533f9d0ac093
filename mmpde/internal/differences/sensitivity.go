package differences

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A sensitivity holds the derivatives of some outputs at each node by the
// unknowns of the width nodes around it, found by differences.
type sensitivity struct {
	system         *coupled
	grid           *grid
	outputs, width int
	variables      int // how many unknowns of a block, from the first, matter
	// curved asks for second-order differences. For a function that is
	// nonlinear in u_x, the errors of first-order ones grow like N² and do not
	// cancel between neighbours as the derivatives do.
	curved   bool
	evaluate func(out []float64) error

	base []float64
	// changes holds, by colour and then variable, what a perturbation did.
	changes [][]float64
	// perStep holds 1 over the perturbation of each unknown, laid out like y.
	perStep             []float64
	steps, saved, moved []float64 // scratch
}

func newSensitivity(c *coupled, outputs, width int, evaluate func([]float64) error) *sensitivity {
	nodes := c.grid.n + 1
	s := &sensitivity{
		system: c, grid: c.grid, outputs: outputs, width: min(width, nodes), variables: c.block, evaluate: evaluate,
		base: make([]float64, nodes*outputs), moved: make([]float64, nodes*outputs), perStep: make([]float64, nodes*c.block),
		steps: make([]float64, nodes), saved: make([]float64, nodes),
	}
	if !c.moving() && c.model.Ends == nil {
		s.variables = c.unknowns
	}
	for range s.width * c.block {
		s.changes = append(s.changes, make([]float64, nodes*outputs))
	}
	return s
}

// addRow adds scale times the derivatives of output k at node i to a row of the
// matrix that starts at column first. Those outside the row are structural zeros.
func (s *sensitivity) addRow(row []float64, first, i, k int, scale float64) {
	block, output := s.system.block, i*s.outputs+k
	start := windowStart(i, s.width, s.grid.n)
	index := int(uint32(start)%uint32(s.width)) * block
	for column := start * block; column < (start+s.width)*block; column++ {
		if at := column - first; uint(at) < uint(len(row)) {
			row[at] += scale * s.changes[index][output] * s.perStep[column]
		}
		index++
		if index == len(s.changes) {
			index = 0
		}
	}
}

// addRows is addRow for the single outputs of the nodes from i on.
func (s *sensitivity) addRows(row []float64, first, i int, scales []float64) {
	if s.width > 1 {
		for d, scale := range scales {
			s.addRow(row, first, i+d, 0, scale)
		}
		return
	}
	for v, change := range s.changes[:s.variables] {
		column := i*s.system.block + v
		for d, scale := range scales {
			row[column-first] += scale * change[i+d] * s.perStep[column]
			column += s.system.block
		}
	}
}

// update takes the differences at the grid's state. Nodes a window apart share
// no output, so they are given one colour and perturbed together.
func (s *sensitivity) update() error {
	c := s.system
	err := s.evaluate(s.base)
	for v := 0; v < s.variables && err == nil; v++ {
		s.chooseSteps(v)
		for colour := 0; colour < s.width && err == nil; colour++ {
			err = s.findChange(s.changes[colour*c.block+v], v, colour)
		}
		if v == c.unknowns && err == nil {
			err = c.remeasure()
		}
	}
	return err
}

func (s *sensitivity) findChange(change []float64, v, colour int) error {
	if err := s.evaluateMoved(change, v, colour, 1); err != nil {
		return err
	}
	floats.Sub(change, s.base)
	if !s.curved {
		return nil
	}
	// Both points lie on one side, as the other may be outside a function's domain.
	err := s.evaluateMoved(s.moved, v, colour, 2)
	for j, far := range s.moved {
		change[j] = 2*change[j] - (far-s.base[j])/2
	}
	return err
}

// values returns where the grid keeps unknown v, and the distance between nodes.
func (s *sensitivity) values(v int) (values []float64, stride int) {
	g := s.grid
	if v == s.system.unknowns {
		return g.offset, 1
	}
	return g.u[v:], g.components
}

// evaluateMoved evaluates the outputs with unknown v moved by a multiple of its
// step at every node of a colour.
func (s *sensitivity) evaluateMoved(out []float64, v, colour int, multiple float64) (err error) {
	values, stride := s.values(v)
	for i := colour; i < len(s.saved); i += s.width {
		values[i*stride] += multiple * s.steps[i]
	}
	if v == s.system.unknowns {
		err = s.system.remeasure()
	}
	if err == nil {
		err = s.evaluate(out)
	}
	for i := colour; i < len(s.saved); i += s.width {
		values[i*stride] = s.saved[i]
	}
	return err
}

// chooseSteps sizes the perturbations of unknown v: for a node by its cells, and
// for u by its size nearby.
func (s *sensitivity) chooseSteps(v int) {
	c, g := s.system, s.grid
	values, stride := s.values(v)
	for i := range s.saved {
		s.saved[i] = values[i*stride]
	}
	if v == c.unknowns {
		s.steps[0], s.steps[g.n] = 0, 0
		kernel.Tolerances(s.steps[1:g.n], g.offset[1:], g.h, g.h[1:], 8*num.SqrtEpsilon, 0, 2*num.Epsilon)
	} else {
		s.stepsBySize(c.floor(v))
	}
	for i, value := range s.saved {
		s.steps[i] = (value + s.steps[i]) - value
		s.perStep[i*c.block+v] = 0
		if s.steps[i] != 0 {
			s.perStep[i*c.block+v] = 1 / s.steps[i]
		}
	}
}

// stepsBySize moves each u away from zero, where many functions have a kink.
func (s *sensitivity) stepsBySize(floor float64) {
	left, here := 0.0, math.Abs(s.saved[0])
	for i, u := range s.saved {
		right := math.Abs(s.saved[min(i+1, s.grid.n)])
		s.steps[i] = math.Copysign(num.SqrtEpsilon/3*(left+here+right+floor), u)
		left, here = here, right
	}
}
