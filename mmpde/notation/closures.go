package notation

import (
	"slices"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/form"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
)

// The registers of nearly every program fit on the stack. Clearing them is much of the
// cost of a short one, so there are two sizes.
const fewRegisters, manyRegisters = algebra.Few, 64

var value = algebra.Symbol{Kind: algebra.Field}

// scalarTerm returns a coefficient of a single equation, or nil if it is the default.
func scalarTerm(e, standard *expr) func(x, t, u, ux float64) float64 {
	if e.Equal(standard) {
		return nil
	}
	// The commonest shapes, a cubic in u and a multiple of u_x, need no program.
	if a, rest, ok := e.Linear(slope(0)); ok {
		d, fixed := a.Constant()
		if c, ok := rest.Polynomial(value, 3); ok && fixed {
			c0, c1, c2, c3 := c[0], c[1], c[2], c[3]
			if d == 0 {
				return func(_, _, u, _ float64) float64 { return ((c3*u+c2)*u+c1)*u + c0 }
			}
			return func(_, _, u, ux float64) float64 { return d*ux + (((c3*u+c2)*u+c1)*u + c0) }
		}
	}
	p := algebra.Compile([]algebra.Symbol{algebra.X.Symbol, algebra.T.Symbol, value, slope(0).Symbol}, e)
	run := func(r []float64, x, t, u, ux float64) float64 {
		in := r[algebra.FirstInput:][:4]
		in[0], in[1], in[2], in[3] = x, t, u, ux
		p.Run(r)
		return p.Result(r, 0)
	}
	switch {
	case p.Registers() <= fewRegisters:
		return func(x, t, u, ux float64) float64 {
			r := [fewRegisters]float64{algebra.FirstInput: x, t, u, ux}
			p.RunFew(&r)
			return p.Result(r[:], 0)
		}
	case p.Registers() <= manyRegisters:
		return func(x, t, u, ux float64) float64 { return run(make([]float64, manyRegisters), x, t, u, ux) }
	}
	return func(x, t, u, ux float64) float64 {
		r := p.Borrow()
		defer p.Return(r)
		return run(*r, x, t, u, ux)
	}
}

func scalarBoundary(pq []*expr) mmpde.Boundary {
	if pq == nil {
		return nil
	}
	r := compiler{1}.compile(pq)
	return func(t, u float64) (p, q float64) {
		var out [2]float64
		r.eval(out[:], 0, t, []float64{u}, nil)
		return out[0], out[1]
	}
}

// A compiler makes the functions of a system.
type compiler struct{ components int }

// A routine is a program, with where in u and ux each of its inputs lies.
type routine struct {
	*algebra.Program
	values, slopes []load
}

type load struct{ register, index int }

// compile treats a flux as a further slope: its index follows those of the components.
func (c compiler) compile(outputs []*expr) *routine {
	r := &routine{Program: algebra.Compile([]algebra.Symbol{algebra.X.Symbol, algebra.T.Symbol}, outputs...)}
	for i, s := range r.Inputs {
		l := load{algebra.FirstInput + i, s.Index}
		if s.Kind == algebra.Variable || s.Kind == algebra.Flux {
			l.index += c.components
		}
		switch {
		case s.NX > 0 || s.Kind == algebra.Flux:
			r.slopes = append(r.slopes, l)
		case s.Kind != algebra.Space && s.Kind != algebra.Time:
			r.values = append(r.values, l)
		}
	}
	return r
}

func (r *routine) eval(out []float64, x, t float64, u, ux []float64) {
	var registers []float64
	switch {
	case r.Registers() <= fewRegisters:
		registers = make([]float64, fewRegisters)
	case r.Registers() <= manyRegisters:
		registers = make([]float64, manyRegisters)
	default:
		r.evalLong(out, x, t, u, ux)
		return
	}
	r.evalIn(registers, out, x, t, u, ux)
}

func (r *routine) evalLong(out []float64, x, t float64, u, ux []float64) {
	registers := r.Borrow()
	r.evalIn(*registers, out, x, t, u, ux)
	r.Return(registers)
}

func (r *routine) evalIn(registers, out []float64, x, t float64, u, ux []float64) {
	registers[algebra.FirstInput], registers[algebra.FirstInput+1] = x, t
	for _, l := range r.values {
		registers[l.register] = u[l.index]
	}
	for _, l := range r.slopes {
		registers[l.register] = ux[l.index]
	}
	if len(registers) == fewRegisters {
		r.RunFew((*[fewRegisters]float64)(registers))
	} else {
		r.Run(registers)
	}
	for k := range r.Outputs {
		out[k] = r.Result(registers, k)
	}
}

func (c compiler) term(list []*expr) func(out []float64, x, t float64, u, ux []float64) {
	if direct := c.monomials(list); direct != nil {
		return direct
	}
	return c.compile(list).eval
}

// monomials returns a quicker function than a program, if each term is a constant
// times at most three values and a slope. Most systems' terms are.
func (c compiler) monomials(list []*expr) func(out []float64, x, t float64, u, ux []float64) {
	const none = -1
	type monomial struct {
		coefficient         float64
		row, a, b, c, slope int32
	}
	var terms []monomial
	for k, e := range list {
		for _, term := range e.Terms() {
			coefficient, symbols, ok := term.Monomial()
			m := monomial{coefficient, int32(k), none, none, none, none}
			values := []*int32{&m.a, &m.b, &m.c}
			for _, s := range symbols {
				switch {
				case s.Kind == algebra.Field && s.NX > 0 && m.slope == none:
					m.slope = int32(s.Index)
				case s.Kind == algebra.Field && s.NX == 0 && len(values) > 0:
					*values[0], values = int32(s.Index), values[1:]
				case s.Kind == algebra.Variable && len(values) > 0:
					*values[0], values = int32(c.components+s.Index), values[1:]
				default:
					ok = false
				}
			}
			if !ok {
				return nil
			}
			terms = append(terms, m)
		}
	}
	return func(out []float64, _, _ float64, u, ux []float64) {
		for i := range terms {
			m := &terms[i]
			v := m.coefficient
			if m.slope != none {
				v *= ux[m.slope]
			}
			if m.a != none {
				v *= u[m.a]
				if m.b != none {
					v *= u[m.b]
					if m.c != none {
						v *= u[m.c]
					}
				}
			}
			out[m.row] += v
		}
	}
}

func (c compiler) matrix(entries []*expr) func(a [][]float64, x, t float64, u, ux []float64) {
	var rows []func(out []float64, x, t float64, u, ux []float64)
	for row := range slices.Chunk(entries, c.components) {
		rows = append(rows, c.term(row))
	}
	return func(a [][]float64, x, t float64, u, ux []float64) {
		for k, row := range rows {
			row(a[k], x, t, u, ux)
		}
	}
}

func (c compiler) integrand(e *expr) func(x, t float64, u, ux []float64) float64 {
	r := c.compile([]*expr{e})
	return func(x, t float64, u, ux []float64) float64 {
		var out [1]float64
		r.eval(out[:], x, t, u, ux)
		return out[0]
	}
}

func (c compiler) boundary(pq []*expr) mmpde.SystemBoundary {
	if pq == nil {
		return nil
	}
	ps, qs := c.compile(pq[:c.components]), c.compile(pq[c.components:])
	return func(p, q []float64, t float64, u []float64) {
		ps.eval(p, 0, t, u, nil)
		qs.eval(q, 0, t, u, nil)
	}
}

func (c compiler) coupled(residuals []*expr) mmpde.CoupledBoundary {
	r := c.compile(residuals)
	return func(out []float64, t float64, at mmpde.Side) {
		slopes := append(make([]float64, 0, fewRegisters), at.Ux[:c.components]...)
		r.eval(out, at.X, t, at.U, append(slopes, at.F...))
	}
}

// ofState returns the function for the equation of a variable.
func (c compiler) ofState(e *expr, variables []form.Variable) func(mmpde.State) float64 {
	p := algebra.Compile(nil, e)
	locators := make([]int, len(p.Inputs))
	for i, s := range p.Inputs {
		locators[i] = slices.IndexFunc(variables, func(v form.Variable) bool { return v.Site == s.Site })
	}
	return func(state mmpde.State) float64 {
		r := p.Borrow()
		defer p.Return(r)
		for i, s := range p.Inputs {
			(*r)[algebra.FirstInput+i] = read(&state, s, locators[i])
		}
		p.Run(*r)
		return p.Result(*r, 0)
	}
}

// read returns a symbol's value. The locator is the variable that locates its site.
func read(state *mmpde.State, s algebra.Symbol, locator int) float64 {
	var side *mmpde.Side
	switch {
	case s.Kind == algebra.Time:
		return state.T
	case s.Kind == algebra.Variable:
		return state.Values[s.Index]
	case s.Site == meaning.Left:
		side = &state.Left
	case s.Site == meaning.Right:
		side = &state.Right
	case s.Side > 0:
		side = &state.After[locator]
	default:
		side = &state.Before[locator]
	}
	switch {
	case s.Kind == algebra.Flux:
		return side.F[s.Index]
	case s.NX > 0:
		return side.Ux[s.Index]
	}
	return side.U[s.Index]
}
