package meaning

import (
	"fmt"
	"math"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

const anyUnknown = algebra.Field | algebra.Point | algebra.Variable

// isInitial reports whether a statement has the shape u(x, 0) = ... or v(0) = ...
func (r *reader) isInitial(e syntax.Equation) bool {
	if e.Left.Kind != syntax.Call || r.isBuiltIn(e.Left.Args[0]) {
		return false
	}
	args := e.Left.Args[1:]
	if d := r.definitions[e.Left.Args[0].Text]; d != nil && !r.isFormula(d) || args[len(args)-1].Is("t") {
		return false
	}
	return len(args) == 1 || len(args) == 2 && args[0].Is(r.Space)
}

func (r *reader) readStatement(e syntax.Equation) {
	if r.isInitial(e) {
		r.readInitial(e)
		return
	}
	left, right := r.eval(e.Left), r.eval(e.Right)
	residual := right.sub(left)
	first, last := r.regions(e)
	during := r.during(e, residual)
	parts := []Equation{{e.Position, residual.re, left.re, first, last, during}}
	if !residual.im.IsZero() {
		parts = append(parts, Equation{e.Position, residual.im, left.im, first, last, during})
	}
	if len(parts) == 2 && residual.re.IsZero() {
		parts = parts[1:]
	}
	for _, part := range parts {
		switch {
		case !part.Residual.Has(anyUnknown):
			r.failNoUnknown(e)
		case part.Residual.Has(algebra.Space) && !part.Residual.Has(algebra.Field):
			e.Fail("write the place itself for "+r.Space, "%s has no meaning in an equation that holds at one point", r.Space)
		case len(r.Equations) > 20*MaxUnknowns:
			e.Fail("pose a smaller problem", "there are too many equations")
		}
	}
	r.Equations = append(r.Equations, parts...)
}

// failNoUnknown blames, if it can, the line that defined what was meant to be the unknown.
func (r *reader) failNoUnknown(e syntax.Equation) {
	for _, side := range []*syntax.Node{e.Left, e.Right} {
		side.Walk(func(n *syntax.Node) {
			if base, letters := r.split(n.Text); n.Kind == syntax.Name && letters != "" && r.definitions[base] != nil {
				r.definitions[base].Fail(r.mendCondition(base), "this defines %s, so that the equation on line %d holds no unknown", base, e.Line)
			}
		})
	}
	e.Fail("remove it; to define a name, put it alone on the left", "this equation holds no unknown")
}

func (r *reader) mendCondition(name string) string {
	return "if this is a condition, say where it holds: " + name + "(0, t) = ..., " + name + "(" + r.Space + ", 0) = ... or " + name + "(0) = ..."
}

func (r *reader) readInitial(e syntax.Equation) {
	head, args := r.eval(e.Left.Args[0]), e.Left.Args[1:]
	s, list := head.re.Symbol, r.Variables
	if s.Kind == algebra.Field {
		list = r.Fields
	}
	switch {
	case head.re.Op != algebra.OpSymbol || s.Kind&(algebra.Field|algebra.Variable) == 0 || s.NX > 0 || list[s.Index].Integrand != nil:
		e.Fail("give one for the unknown itself, as in u(x, 0) = sin(x); a formula needs none, unless you make it an unknown by writing 0 = ...", "this cannot be given an initial value")
	case s.Kind == algebra.Field && len(args) == 1:
		r.failArguments(e.Left)
	case s.Kind == algebra.Variable && len(args) == 2:
		e.Fail("write "+list[s.Index].Name+"(0) = ...; or, if it depends on "+r.Space+", write its derivative with _t", "%s depends on t alone", list[s.Index].Name)
	}
	r.atStart = true
	defer func() { r.atStart = false }()
	r.checkStart(args[len(args)-1])
	given := r.eval(e.Right)
	if head.im.IsZero() && !given.im.IsZero() {
		e.Right.Fail("declare the unknown complex, or take re(...)", "the initial value of a real unknown is complex")
	}
	if s.Kind == algebra.Variable && (given.re.Has(algebra.Space|algebra.Field) || given.im.Has(algebra.Space|algebra.Field)) {
		e.Right.Fail("give a number", "the initial value of %s cannot depend on %s", list[s.Index].Name, r.Space)
	}
	r.setInitial(e, list[s.Index], s.NT, given.re)
	if !head.im.IsZero() {
		r.setInitial(e, list[head.im.Symbol.Index], s.NT, given.im)
	}
}

// setInitial records an initial value. One that holds on a range is laid over any
// others, and is not a number where there are none.
func (r *reader) setInitial(e syntax.Equation, u Unknown, order int, value *algebra.Expr) {
	low, high := r.bounds(e)
	earlier, given := u.Initial[order]
	if low != nil && r.place(low).Agrees(r.Sites[Left].Place) {
		low = nil
	}
	if high != nil && r.place(high).Agrees(r.Sites[Right].Place) {
		high = nil
	}
	elsewhere := earlier.Value
	switch {
	case !given:
		elsewhere = notGiven
	case low == nil && high == nil && earlier.Value.Holds(notGiven):
		value = earlier.Value.Replace(notGiven, value)
	case low == nil && high == nil:
		e.Fail("remove one of the two", "%s already has an initial value, on line %d", u.Name, earlier.Line)
	}
	if low != nil {
		value = algebra.Piecewise(r.place(low), elsewhere, value)
	}
	if high != nil {
		value = algebra.Piecewise(r.place(high), value, elsewhere)
	}
	u.Initial[order] = Start{e.Position, value.WorkedOut()}
}

// notGiven is not a number at any x.
var notGiven = algebra.Call("log", algebra.Sub(algebra.Number(-1), algebra.Pow(algebra.X, 2)))

func (r *reader) checkStart(time *syntax.Node) {
	if r.real(time).Has(algebra.Time) && !r.atStart {
		failDelay(time)
	}
	if r.atStart && !math.IsInf(r.T1, 1) && r.real(time).Agrees(algebra.Number(r.T1)) {
		time.Fail(fmt.Sprintf("to run back from a final value, let t be the time that is left: change the sign of u_t, and give u(%s, %g)", r.Space, r.T0),
			"an unknown can be given only at the first time, %g", r.T0)
	}
	if !r.real(time).Agrees(algebra.Number(r.T0)) || !r.atStart {
		time.Fail(fmt.Sprintf("write u(%s, %g) = ... for the start and u(a, t) at an end, with the place first; write a product with *", r.Space, r.T0),
			"an unknown can be read only at the time t, or be given at the first time, %g", r.T0)
	}
}

// report checks a definition that may be unused. It lists a parameter, and makes a
// variable of a formula of t alone, so that the solution holds it.
func (r *reader) report(d *definition) {
	if !r.isFormula(d) {
		return
	}
	v := r.formula(d, d.Position)
	if number, fixed := v.re.Constant(); fixed && v.im.IsZero() && d.arguments == nil {
		p := Parameter{Name: d.name, Value: number}
		d.body.Walk(func(n *syntax.Node) { p.Derived = p.Derived || n.Kind == syntax.Name && r.definitions[n.Text] != nil })
		r.Parameters = append(r.Parameters, p)
		return
	}
	switch s := v.re.Symbol; {
	case !v.im.IsZero(), !v.re.Has(anyUnknown), v.re.Has(algebra.Space | algebra.Field):
	case s.Kind == algebra.Variable && s.NT == 0 && r.Variables[s.Index].Unnamed:
		r.Variables[s.Index].Name, r.Variables[s.Index].Unnamed = d.name, false
	default:
		r.addUnknown(algebra.Variable, Unknown{Position: d.Position, Name: d.name, Equals: v.re})
	}
}
