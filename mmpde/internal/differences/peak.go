package differences

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/singularity"
)

const (
	// leastPeakNodes must lie where u grows at half the peak's rate or more.
	leastPeakNodes = 5
	// coreSawtoothHeight is the least kink, over the height, that spoils a peak.
	coreSawtoothHeight = 0.05
)

// Rate returns the rate of growth of max |u|. It is taken between the nodes, at
// the top of the parabola, so that it is smooth as the top passes them.
func (s *Solver) Rate() float64 {
	c, g := s.system, s.grid
	j, stride := s.peak, g.components
	sign, i := math.Copysign(1, g.u[j]), j/stride
	if i == 0 || i == g.n {
		return sign * c.timeDerivative(j)
	}
	rates := stencil{g.udot[j-stride] / c.timeScale, g.udot[j] / c.timeScale, g.udot[j+stride] / c.timeScale}
	if c.model.Given {
		rates = stencil{c.timeDerivative(j - stride), c.timeDerivative(j), c.timeDerivative(j + stride)}
	}
	top := num.NewParabola(stencil{g.u[j-stride], g.u[j], g.u[j+stride]}, g.h[i-1], g.h[i]).TurningPoint()
	return sign * num.NewParabola(rates, g.h[i-1], g.h[i]).At(top)
}

// Inspect judges the peak. It is fragile if it is about to slip between the nodes,
// or so level that round-off will soon decide where it is.
func (s *Solver) Inspect() singularity.Look {
	nodes, trouble := s.peakTrouble()
	return singularity.Look{
		Trouble: trouble, Fragile: nodes <= leastPeakNodes+1 || nodes > 2*s.grid.cells(),
		Humps: countHumps(s.profile()),
	}
}

// peakTrouble looks at the growing peak that the grid holds, and returns the
// number of nodes in it and, unless the mesh resolves it, a warning. It goes by
// u_t, which is sharply peaked in any blow-up, even where u itself is as flat as
// a logarithm.
func (s *Solver) peakTrouble() (nodes int, trouble *fault.Warning) {
	g := s.grid
	c, top := g.components, s.system.timeDerivative(s.peak)
	for i := range s.nodal {
		s.nodal[i] = s.system.timeDerivative(i*c+s.peak%c) / top
	}
	rate, centre := s.aroundPeak(s.nodal)
	left, right := centre, centre
	for left > 0 && rate[left-1] > 0.5 {
		left--
	}
	for right < g.cells() && rate[right+1] > 0.5 {
		right++
	}
	nodes = right - left + 1
	if left == 0 || right == g.cells() {
		nodes = 2*nodes - 1 // A peak on a boundary has one flank.
	}
	if nodes < leastPeakNodes {
		return nodes, fault.Warn(fault.Unresolved, g.t, "at max u = %.3g only %d nodes lay in the peak", s.max, nodes)
	}
	if sawtooth(s.profile()[left:right+1], coreSawtoothHeight) >= 0 {
		return nodes, fault.Warn(fault.Oscillating, g.t, "at max u = %.3g the peak oscillated from node to node", s.max)
	}
	return nodes, nil
}

// profile returns the shape of the peak, scaled to a height of 1. A monitor of u
// alone shows it best, as it undoes a logarithm.
func (s *Solver) profile() []float64 {
	g, v := s.grid, s.nodal
	if s.system.config.Monitor.Derivatives == 0 {
		s.system.density.sample(v)
	} else {
		for i := range v {
			v[i] = math.Abs(g.u[i*g.components+s.peak%g.components])
		}
	}
	v, _ = s.aroundPeak(v)
	floats.Scale(1/floats.Max(v), v)
	return v
}

// aroundPeak returns values at the nodes as on an interval, which on a ring is
// centred on the peak, and the peak's index among them.
func (s *Solver) aroundPeak(v []float64) (values []float64, centre int) {
	g := s.grid
	centre = s.peak / g.components
	if !g.ring() {
		return v, centre
	}
	values = s.scratch[:g.cells()+1]
	return values, g.unroll(values, v, centre)
}

// countHumps counts the peaks of a profile that reach half its height and are
// parted by real valleys.
func countHumps(profile []float64) (humps int) {
	const valley = 0.1
	rising, turn := true, 0.0 // turn is the last extreme value
	for _, v := range profile {
		switch {
		case rising && v > turn || !rising && v < turn:
			turn = v
		case rising && turn > 0.5 && v < turn-valley:
			humps, rising, turn = humps+1, false, v
		case !rising && v > turn+valley:
			rising, turn = true, v
		}
	}
	if rising && turn > 0.5 {
		humps++
	}
	return humps
}
