package elements

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A point evaluates the equations at one x and t.
type point struct {
	model *model.Model
	n     int
	// What is read. u and ux go on with the variables. udot is the rate along the
	// mesh, which has the speed v. uxt is needed only with a Mixed term.
	x, t, v          float64
	u, ux, udot, uxt []float64
	// What is found. out holds g = C u_t − s, then f, then the integrands.
	out, g, f       []float64
	source          []float64
	capacity, mixed [][]float64 // the former is diagonal unless the model has a matrix
	diagonal, saved []float64
	integrands      []int // the variables that are integrals
	// undershoot is how far below zero each component may stray by the method's own error.
	undershoot []float64
}

func newPoint(m *model.Model) *point {
	n, all := len(m.Names), len(m.Names)+len(m.Variables)
	p := &point{
		model: m, n: n, u: make([]float64, all), ux: make([]float64, all), udot: make([]float64, n), uxt: make([]float64, n),
		source: make([]float64, n), diagonal: make([]float64, n), saved: make([]float64, n), undershoot: make([]float64, n),
		capacity: square(n), mixed: square(n),
	}
	for j, v := range m.Variables {
		if v.Integrand != nil {
			p.integrands = append(p.integrands, j)
		}
	}
	for k := range n {
		p.capacity[k][k] = 1
	}
	p.out = make([]float64, 2*n+len(p.integrands))
	p.g, p.f = p.out[:n:n], p.out[n:2*n:2*n]
	return p
}

func square(n int) [][]float64 {
	rows := make([][]float64, n)
	for k := range rows {
		rows[k] = make([]float64, n)
	}
	return rows
}

// evaluate fills out. Polynomials dip below a solution that comes down to zero,
// where a root or a power is undefined, so such a dip then counts as zero.
func (p *point) evaluate() {
	p.terms()
	if p.finite() {
		return
	}
	copy(p.saved, p.u)
	for k, u := range p.saved {
		if u < 0 && u >= -p.undershoot[k] {
			p.u[k] = 0
		}
	}
	p.terms()
	copy(p.u, p.saved)
}

func (p *point) finite() bool {
	sum := 0.0
	for _, v := range p.out {
		sum += v
	}
	return num.Finite(sum)
}

func (p *point) terms() {
	m := p.model
	for k := range p.f {
		p.f[k], p.source[k], p.diagonal[k] = 0, 0, 0
	}
	if m.Flux != nil {
		m.Flux.Point(p.f, p.x, p.t, p.u, p.ux)
	} else {
		copy(p.f, p.ux)
	}
	if m.Source != nil {
		m.Source.Point(p.source, p.x, p.t, p.u, p.ux)
	}
	if m.Capacity != nil {
		m.Capacity.Point(p.diagonal, p.x, p.t, p.u, p.ux)
		for k, c := range p.diagonal {
			p.capacity[k][k] = c
		}
	}
	if m.CapacityMatrix != nil {
		p.fill(p.capacity, m.CapacityMatrix)
		for k, row := range p.capacity {
			p.g[k] = -p.source[k]
			for l, c := range row {
				p.g[k] += c * (p.udot[l] - p.v*p.ux[l])
			}
		}
	} else {
		for k := range p.g {
			p.g[k] = p.capacity[k][k]*(p.udot[k]-p.v*p.ux[k]) - p.source[k]
		}
	}
	if m.Mixed != nil {
		p.fill(p.mixed, m.Mixed)
		for k, row := range p.mixed {
			for l, c := range row {
				p.f[k] += c * p.uxt[l]
			}
		}
	}
	for i, j := range p.integrands {
		p.out[2*p.n+i] = m.Variables[j].Integrand(p.x, p.t, p.u, p.ux)
	}
}

func (p *point) fill(rows [][]float64, f model.Matrix) {
	for _, row := range rows {
		clear(row)
	}
	f(rows, p.x, p.t, p.u, p.ux)
}

// fault names the term that is not finite.
func (p *point) fault() error {
	for k, name := range p.model.Names {
		for i, v := range [...]float64{p.u[k], p.capacity[k][k], p.f[k], p.source[k], p.g[k]} {
			if !num.Finite(v) {
				term := [...]string{"value", "capacity", "flux", "source", "equation"}[i]
				return fault.Reject("the %s of %s is %g at x = %g, where %s = %g", term, name, v, p.x, name, p.u[k])
			}
		}
	}
	for i, j := range p.integrands {
		if v := p.out[2*p.n+i]; !num.Finite(v) {
			return fault.Reject("the integrand of %s is %g at x = %g", p.model.Variables[j].Name, v, p.x)
		}
	}
	return fault.Reject("the equations overflow at x = %g", p.x)
}

// area returns x^m.
func area(geometry int, x float64) float64 {
	switch geometry {
	case 1:
		return x
	case 2:
		return x * x
	}
	return 1
}

// nudge returns the step by which to difference a function of v, which bends
// over a distance scale or more.
func nudge(v, scale float64) float64 {
	if scale == 0 && v == 0 {
		scale = 1
	}
	scale = max(scale, 1e-6*math.Abs(v))
	return (v + 4*num.SqrtEpsilon*math.Sqrt(scale)*math.Sqrt(max(math.Abs(v), scale))) - v
}
