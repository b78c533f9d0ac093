package integrator

import "github.com/movingmesh/movingmesh/integrator/internal/vec"

// history is the polynomial through the last few points, in Krogh's modified
// divided differences, as in DASSL. With t[0] the newest time, row j of the table is
//
//	psi[1] ... psi[j] y[t[0], ..., t[j]],   psi[j] = t[0] - t[j],
//
// which for equal steps is the jth backward difference. Only differences of
// times are kept, and only their ratios are multiplied, so no scale of time is
// too small or too large.
type history struct {
	table  []float64
	stride int
	psi    [maxOrder + 3]float64
}

// formula holds the coefficients of one step of one order. They are those of
// the true variable-step BDF, which tolerates a change of size at every step.
type formula struct {
	order int
	psi   [maxOrder + 3]float64 // of the history after the step
	beta  [maxOrder + 2]float64 // row j's share of the predicted y
	slope [maxOrder + 2]float64 // row j's share of the predicted y'
	cj    float64               // the change in y' for a unit change in y
}

func newHistory(n int) history {
	stride := vec.Padded(n)
	return history{table: make([]float64, (maxOrder+2)*stride), stride: stride}
}

func (p *history) row(j int) []float64 { return p.table[j*p.stride:][:p.stride] }

// start makes the history a straight line, as if reached by steps of size h.
func (p *history) start(y, yp []float64, h float64) {
	clear(p.table)
	copy(p.table, y)
	first := p.row(1)
	for i, v := range yp {
		first[i] = h * v
	}
	for j := range p.psi {
		p.psi[j] = float64(j) * h
	}
}

// interpolate makes the history the polynomial of a step of size h that has
// ended at y, and had moved by z[i] at the fraction nodes[i]. The last node is 1.
func (p *history) interpolate(y []float64, z [][]float64, nodes []float64, h float64) {
	degree := len(nodes)
	var back [maxOrder + 1]float64 // the fraction of the step from each point to its end
	for j, node := range nodes {
		back[degree-1-j] = 1 - node
		copy(p.row(degree-1-j), z[j])
	}
	back[degree] = 1
	clear(p.row(degree))
	for level := 1; level <= degree; level++ {
		p.psi[level] = back[level] * h
		for j := degree; j >= level; j-- {
			row, newer, factor := p.row(j), p.row(j-1), back[level]/(back[j]-back[j-level])
			for i, v := range newer {
				row[i] = (v - row[i]) * factor
			}
		}
	}
	copy(p.table, y)
}

// coefficients sets f for a step of size h and the given order.
func (p *history) coefficients(f *formula, h float64, order int) {
	f.order = order
	for j := 1; j < len(f.psi); j++ {
		f.psi[j] = p.psi[j-1] + h
	}
	f.beta[0], f.slope[0], f.cj = 1, 0, 0
	for j := 1; j <= order; j++ {
		f.cj += 1 / f.psi[j]
		f.beta[j] = f.beta[j-1] * (f.psi[j] / p.psi[j])
		f.slope[j] = f.beta[j] * f.cj
	}
	f.beta[order+1] = f.beta[order] * (f.psi[order+1] / p.psi[order+1])
}

// errorConstant turns the distance from predictor to corrector into the error
// that the step adds to the solution.
func (f *formula) errorConstant() float64 { return f.psi[1] / f.psi[f.order+1] }

// evenSteps turns the size of row j after the step into that of h^j times the
// jth derivative: what the row would hold had all steps been like this one.
func (f *formula) evenSteps(j int) float64 {
	c := 1.0
	for i := 2; i <= j; i++ {
		c *= float64(i) * f.psi[1] / f.psi[i]
	}
	return c
}

// predict extrapolates y and y' to the end of the step.
func (p *history) predict(y, yp []float64, f *formula) {
	vec.Combine(padded(y), padded(yp), p.table, f.beta[:f.order+1], f.slope[:f.order+1])
}

// advance adds the point y, which is the prediction plus correction. For a
// step of order k it returns the weighted sums of squares of rows k-1, k and
// k+2, from which the errors of the neighbouring orders follow.
func (p *history) advance(y, correction, weights []float64, f *formula) (lower2, lower, higher float64) {
	p.psi = f.psi
	copy(p.table, y)
	return vec.Advance(p.table, padded(correction), padded(weights), f.beta[:f.order+2])
}

// evaluate sets y and yp, vectors from newVector, to the value and slope of
// the polynomial of the given degree, at the newest time plus offset.
func (p *history) evaluate(y, yp []float64, degree int, offset float64) {
	value, slope := p.basis(degree, offset)
	vec.Combine(padded(y), padded(yp), p.table, value[:degree+1], slope[:degree+1])
}

// basis returns each row's share of that value and slope.
func (p *history) basis(degree int, offset float64) (value, slope [maxOrder + 1]float64) {
	value[0] = 1
	for j := 1; j <= degree; j++ {
		factor := (offset + p.psi[j-1]) / p.psi[j]
		slope[j] = slope[j-1]*factor + value[j-1]/p.psi[j]
		value[j] = value[j-1] * factor
	}
	return value, slope
}
