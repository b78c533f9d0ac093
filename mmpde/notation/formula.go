package notation

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// A Formula is a quantity that can be read from the frames of a model's solution.
type Formula struct{ read reading }

// A reading gives a value, and records the first fault that it meets.
type reading func(f *mmpde.Frame, x float64, fault *error) float64

// At returns the formula's value in a frame, at a place.
func (q Formula) At(f mmpde.Frame, x float64) (value float64, err error) {
	if q.read == nil || len(f.X) == 0 {
		return math.NaN(), &mmpde.InputError{Field: "the formula", Reason: "or the frame is empty"}
	}
	value = q.read(&f, x, &err)
	if err == nil && !num.Finite(value) {
		err = fmt.Errorf("the formula is %g at t = %g", value, f.T)
	}
	return value, err
}

// Formula reads an expression in the problem's names, such as "u", "-k u_x(0, t)" or
// "int(u^2)", and reports whether it depends on the place. It may hold values and slopes,
// and max(...) and min(...) over the interval.
func (m *Model) Formula(text string) (q Formula, ofPlace bool, err error) {
	err = errorOf(syntax.Catch(func() { q.read, ofPlace = m.compileFormula(m.sidesOf(text+" > 0", "a formula, such as u(0, t)")[1]) }))
	return q, ofPlace, err
}

// Condition reads an inequality between formulas that do not depend on the place, such as
// "u(0, t) > 0.5" or "1 < max(u) < 2", and returns its margin in a frame: the least by which
// a greater side exceeds a lesser. That is above 0 just where the inequality holds.
func (m *Model) Condition(text string) (margin func(mmpde.Frame) (float64, error), err error) {
	var sides []Formula
	slip := syntax.Catch(func() {
		for _, side := range m.sidesOf(text, "an inequality, such as u(0, t) > 0.5") {
			read, ofPlace := m.compileFormula(side)
			if ofPlace {
				side.Fail("give a place, as in u(0, t), or take max(...), min(...) or int(...)", "this depends on %s", m.form.Space)
			}
			sides = append(sides, Formula{read})
		}
	})
	if slip != nil {
		return nil, errorOf(slip)
	}
	return func(f mmpde.Frame) (float64, error) {
		previous, least := math.Inf(-1), math.Inf(1)
		for _, side := range sides {
			value, err := side.At(f, 0)
			if err != nil {
				return math.NaN(), err
			}
			previous, least = value, min(least, value-previous)
		}
		return least, nil
	}, nil
}

// sidesOf returns the sides of one inequality, in increasing order.
func (m *Model) sidesOf(text, wanted string) []*syntax.Node {
	start, file := syntax.Position{Line: 1, Column: 1}, new(syntax.File)
	if strings.ContainsAny(text, "<>≤≥") {
		file = m.file.Parse(text)
	}
	if len(file.Ranges) != 1 || len(file.Equations)+len(file.Declarations) > 0 {
		start.Fail("write "+wanted, "this cannot be read from a solution")
	}
	return file.Ranges[0].Terms
}

func (m *Model) compileFormula(n *syntax.Node) (read reading, ofPlace bool) {
	c := formulaCompiler{at: n.Position, unknowns: m.Unknowns(), problem: meaning.Interpret(m.file, m.options)}
	if m.timeless != nil {
		n.Walk(func(call *syntax.Node) {
			if call.Kind == syntax.Call && len(call.Args) == 2 && holds(call.Args[0], m.timeless.isUnknown) {
				call.Args = append(call.Args, &syntax.Node{Position: call.Position, Kind: syntax.Name, Text: "t"})
			}
		})
	}
	var e *expr
	e, c.extremes = c.problem.Formula(n)
	return c.compile(e), e.Has(algebra.Space | algebra.Field)
}

type formulaCompiler struct {
	at       syntax.Position
	unknowns []Unknown
	problem  *meaning.Problem
	extremes map[int]*expr
}

func (c formulaCompiler) compile(e *expr) reading {
	readers := map[algebra.Symbol]reading{}
	for _, s := range e.Symbols(^algebra.Kind(0)) {
		if s.NT > 0 || s.NX > 1 {
			c.at.Fail("give it an equation of its own in the problem, as in 0 = v - u_xx", "only values and slopes can be read from a solution")
		}
		readers[s] = c.symbol(s)
	}
	return func(f *mmpde.Frame, x float64, fault *error) float64 {
		return e.EvalRescued(func(s algebra.Symbol) float64 { return readers[s](f, x, fault) })
	}
}

func (c formulaCompiler) index(name string) int {
	return c.unknowns[slices.IndexFunc(c.unknowns, func(u Unknown) bool { return u.Name == name })].Index
}

func (c formulaCompiler) symbol(s algebra.Symbol) reading {
	switch s.Kind {
	case algebra.Space:
		return func(_ *mmpde.Frame, x float64, _ *error) float64 { return x }
	case algebra.Time:
		return func(f *mmpde.Frame, _ float64, _ *error) float64 { return f.T }
	case algebra.Variable:
		return c.variable(s.Index)
	}
	k := c.index(c.problem.Fields[s.Index].Name)
	field := func(f *mmpde.Frame, x float64, fault *error) float64 {
		from, to := f.Extent(k)
		if inside := min(max(x, from), to); math.Abs(x-inside) <= 1e-9*math.Abs(inside) { // An end such as pi is rounded.
			x = inside
		}
		u, ux, err := f.Eval(k, x)
		*fault = cmp.Or(*fault, err)
		return []float64{u, ux}[s.NX]
	}
	if s.Kind == algebra.Field {
		return field
	}
	place := c.compile(c.problem.Sites[s.Site].Place)
	return func(f *mmpde.Frame, _ float64, fault *error) float64 {
		x := place(f, 0, fault)
		return field(f, x+float64(s.Side)*1e-12*cmp.Or(math.Abs(x), f.X[len(f.X)-1]-f.X[0]), fault)
	}
}

func (c formulaCompiler) variable(j int) reading {
	v := c.problem.Variables[j]
	switch {
	case c.extremes[j] != nil:
		return largest(c.compile(c.extremes[j]))
	case v.Unnamed:
		integrand := c.compile(v.Integrand)
		return func(f *mmpde.Frame, _ float64, fault *error) float64 {
			sum, err := f.Integral(func(x float64, _, _ []float64) float64 { return integrand(f, x, fault) })
			*fault = cmp.Or(*fault, err)
			return sum
		}
	}
	k := c.index(v.Name)
	return func(f *mmpde.Frame, _ float64, fault *error) float64 {
		if k >= len(f.Values) {
			*fault = cmp.Or(*fault, fmt.Errorf("the frame has no %s", v.Name))
			return math.NaN()
		}
		return f.Values[k]
	}
}

// largest searches about each node that is higher than its neighbours, by golden section.
func largest(g reading) reading {
	return func(f *mmpde.Frame, _ float64, fault *error) float64 {
		heights := make([]float64, len(f.X))
		for i, x := range f.X {
			heights[i] = g(f, x, fault)
		}
		top := slices.Max(heights)
		for i, height := range heights {
			left, right := max(i-1, 0), min(i+1, len(heights)-1)
			if height < heights[left] || height < heights[right] {
				continue
			}
			a, b := f.X[left], f.X[right]
			for range 35 {
				p, q := b-(b-a)/math.Phi, a+(b-a)/math.Phi
				atP, atQ := g(f, p, fault), g(f, q, fault)
				top = max(top, atP, atQ)
				if atP < atQ {
					a = p
				} else {
					b = q
				}
			}
		}
		return top
	}
}
