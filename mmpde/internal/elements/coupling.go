package elements

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// This file finds how far the other unknowns can drive one, which bounds how well it can be known.

// impedance returns the size of component k in a wave of length about h that it forms
// with others, whose scales are given: the geometric mean of what they drive it to in some
// time, and of what would drive them as far. It is 0 if no such wave swings within the run.
func (t *tolerance) impedance(z *lineariser, e, k int, h float64) float64 {
	n := t.form.n
	sizes := z.termSizes[e*n*n:][:n*n]
	at := func(row, l int) float64 {
		c := &sizes[row*n+l]
		return c.reaction + (c.transport+c.diffusion/h)/h
	}
	own := equationOf(sizes, n, k)
	forward, back := 0.0, math.Inf(1)
	for l := range n {
		switch row := equationOf(sizes, n, l); {
		case l == k:
		case z.algebraic(e, l):
			forward += at(own, l) * t.response(sizes, l, z.horizon, h)
		case !slices.Contains(t.form.model.Unjudged, l):
			scale := t.blur(l)
			forward += at(own, l) * scale
			if scale > 0 {
				back = min(back, scale*sizes[row*n+l].capacity/at(row, k))
			}
		}
	}
	c := &sizes[own*n+k]
	forward /= c.capacity
	if frequency := math.Sqrt(forward / back); frequency*c.capacity > c.reaction+c.diffusion/(h*h) && frequency*z.horizon > 0.1 && num.Finite(frequency) {
		return frequency * back
	}
	return 0
}

// blur is the scale of unknown k, unless its round-off matters more to those that it drives.
func (t *tolerance) blur(k int) float64 {
	y := &t.sticks[k]
	return max(y.scale(), roundOff/(crosstalk*t.relative)*max(y.last[1], -y.last[0]))
}

// response returns the size to which the other components could drive component
// k in a time dt, if they vary over a distance h, given one element's termSizes.
func (t *tolerance) response(termSizes []termSize, k int, dt, h float64) float64 {
	n := t.form.n
	drive, own := 0.0, 0.0
	for l, c := range termSizes[equationOf(termSizes, n, k)*n:][:n] {
		if size := c.capacity/dt + c.reaction + (c.transport+c.diffusion/h)/h; l == k {
			own = size
		} else {
			drive += size * t.blur(l)
		}
	}
	if r := drive / own; num.Finite(r) {
		return r
	}
	return 0
}

// extraResponse is response for a variable, from its row of the Newton matrix.
func (t *tolerance) extraResponse(a *matrix, j int, dt float64) float64 {
	drive, own, row := 0.0, 0.0, a.row(j)
	grid, block := t.form.mesh, t.form.block()
	for i, stiffness := range row.stiffness {
		// The vast and empty elements of a window would excuse any error in an integral.
		if grid.nodes[i/block].width <= grid.longest && grid.nodes[max(i/block-1, 0)].width <= grid.longest {
			drive += (math.Abs(stiffness) + math.Abs(row.mass[i])/dt) * t.blur(i%a.n)
		}
	}
	for i := range a.extras {
		column := a.column(i)
		if size := math.Abs(column.stiffness[a.size()+j]) + math.Abs(column.mass[a.size()+j])/dt; i == j {
			own = size
		} else {
			drive += size * t.blur(a.n+i)
		}
	}
	if r := drive / own; num.Finite(r) {
		return r
	}
	return 0
}
