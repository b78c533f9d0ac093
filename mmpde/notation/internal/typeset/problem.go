package typeset

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/form"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// Problem typesets the statements, with values in place of those that were changed,
// and then the equations in flux form.
func Problem(file *syntax.File, changed map[string]float64, f *form.Form) string {
	lines := statements(file, changed)
	lines = append(lines, "&"+text("solved as"))
	for region, rows := range f.Regions {
		for k, r := range rows {
			if c := f.Components[k]; region < c.First || region > c.Last {
				continue
			}
			if r.Deltas != nil {
				r.Source = algebra.Add(r.Source, r.Deltas)
			}
			left, right := row(f, r)
			line := latex(left) + " &= " + latex(right)
			if len(f.Regions) > 1 {
				line += `\quad ` + text("in part ") + number(float64(region+1))
			}
			lines = append(lines, line)
		}
	}
	return "\\begin{aligned}\n" + strings.Join(lines, " \\\\\n") + "\n\\end{aligned}"
}

func statements(file *syntax.File, changed map[string]float64) (lines []string) {
	type statement struct {
		syntax.Position
		latex string
	}
	var all []statement
	for _, e := range file.Equations {
		right := latex(e.Right)
		if v, ok := changed[e.Left.Text]; ok && e.Left.Kind == syntax.Name {
			right = number(v)
		}
		for _, r := range e.Where {
			right += `,\quad ` + inequalities(r)
		}
		all = append(all, statement{e.Position, latex(e.Left) + " &= " + right})
	}
	for _, r := range file.Ranges {
		all = append(all, statement{r.Position, strings.Replace(inequalities(r), "<", "&<", 1)})
	}
	for _, d := range file.Declarations {
		line := "&" + text(d.Keyword)
		for _, n := range d.Names {
			line += `\quad ` + latex(n)
		}
		all = append(all, statement{d.Position, line})
	}
	slices.SortFunc(all, func(a, b statement) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) })
	for _, s := range all {
		lines = append(lines, s.latex)
	}
	return lines
}

func inequalities(r syntax.Range) string {
	terms := make([]string, len(r.Terms))
	for i, n := range r.Terms {
		terms[i] = latex(n)
	}
	return strings.Join(terms, " < ")
}

// FluxForm spells the equations in flux form, as they may be typed.
func FluxForm(f *form.Form) (lines []string) {
	for _, r := range slices.Concat(f.Regions...) {
		left, right := row(f, r)
		lines = append(lines, left.String()+" = "+right.String())
	}
	return lines
}

func row(f *form.Form, r form.Row) (left, right *syntax.Node) {
	p := printer{f}
	var rates, fluxes []*algebra.Expr
	for l := range r.Capacity {
		rates = append(rates, algebra.Mul(r.Capacity[l], algebra.Of(algebra.Symbol{Kind: algebra.Field, Index: l, NT: 1})))
		fluxes = append(fluxes, algebra.Mul(r.Mixed[l], algebra.Of(algebra.Symbol{Kind: algebra.Field, Index: l, NX: 1, NT: 1})))
	}
	right = node(syntax.Sum)
	switch flux := algebra.Add(append(fluxes, r.Flux)...); {
	case flux.IsZero():
	case f.Geometry > 0:
		right.Args = append(right.Args, node(syntax.Call, named("div"), p.node(flux)))
	default:
		right.Args = append(right.Args, &syntax.Node{Kind: syntax.Subscript, Text: f.Space, Args: []*syntax.Node{node(syntax.Group, p.node(flux))}})
	}
	if !r.Source.IsZero() || len(right.Args) == 0 {
		right.Args = append(right.Args, p.node(r.Source))
	}
	return p.node(algebra.Add(rates...)), right
}

func node(kind syntax.Kind, args ...*syntax.Node) *syntax.Node {
	return &syntax.Node{Kind: kind, Args: args}
}

func named(text string) *syntax.Node { return &syntax.Node{Kind: syntax.Name, Text: text} }

func numeral(v float64) *syntax.Node {
	return &syntax.Node{Kind: syntax.Number, Value: v, Text: strconv.FormatFloat(v, 'g', 12, 64)}
}

// A printer turns an expression back into syntax.
type printer struct{ *form.Form }

func (p printer) node(e *algebra.Expr) *syntax.Node {
	switch e.Op {
	case algebra.OpNumber:
		return numeral(e.Value)
	case algebra.OpParameter:
		return named(e.Name)
	case algebra.OpSymbol:
		return p.symbol(e.Symbol)
	case algebra.OpSum:
		terms := p.nodes(e.Terms())
		if last := len(terms) - 1; e.Value > 0 && terms[0].Kind == syntax.Negative { // 1 - u, not -u + 1
			terms = append(terms[last:], terms[:last]...)
		}
		return node(syntax.Sum, terms...)
	case algebra.OpProduct:
		return p.product(e.Value, e.Args)
	case algebra.OpPower:
		return p.product(1, []*algebra.Expr{e})
	}
	if e.Name == "pow" {
		return node(syntax.Power, p.factor(e.Args[0]), p.node(e.Args[1]))
	}
	callee := label(e.Name)
	callee.BuiltIn = true
	return node(syntax.Call, append([]*syntax.Node{callee}, p.nodes(e.Args)...)...)
}

func (p printer) nodes(list []*algebra.Expr) (nodes []*syntax.Node) {
	for _, e := range list {
		nodes = append(nodes, p.node(e))
	}
	return nodes
}

func (p printer) factor(e *algebra.Expr) *syntax.Node {
	if e.Op == algebra.OpSum || e.Op == algebra.OpProduct || e.Op == algebra.OpPower {
		return node(syntax.Group, p.node(e))
	}
	return p.node(e)
}

func (p printer) product(c float64, factors []*algebra.Expr) *syntax.Node {
	var above, below []*syntax.Node
	switch size := math.Abs(c); {
	case size < 1 && size > 0.01 && 1/size == math.Round(1/size):
		below = append(below, node(syntax.Reciprocal, numeral(1/size)))
	case size != 1:
		above = append(above, numeral(size))
	}
	for _, f := range factors {
		if f.Op != algebra.OpPower {
			above = append(above, p.factor(f))
			continue
		}
		power := p.factor(f.Args[0])
		if math.Abs(f.Value) != 1 {
			power = node(syntax.Power, power, numeral(math.Abs(f.Value)))
		}
		if f.Value > 0 {
			above = append(above, power)
		} else {
			below = append(below, node(syntax.Reciprocal, power))
		}
	}
	if above == nil {
		above = append(above, numeral(1))
	}
	n := node(syntax.Product, append(above, below...)...)
	if c < 0 {
		return node(syntax.Negative, n)
	}
	return n
}

func (p printer) symbol(s algebra.Symbol) *syntax.Node {
	switch s.Kind {
	case algebra.Space:
		return named(p.Space)
	case algebra.Time:
		return named("t")
	case algebra.Variable:
		if v := p.Variables[s.Index]; v.Integrand != nil {
			return node(syntax.Group, node(syntax.Call, named("int"), p.node(v.Integrand)))
		}
		return label(p.Variables[s.Index].Name)
	}
	c, letters := p.Components[s.Index], strings.Repeat(p.Space, s.NX)+strings.Repeat("t", s.NT)
	n := label(c.Name)
	if c.Of.Kind != 0 { // Brackets show that the derivative is an unknown in its own right.
		n = node(syntax.Group, n)
	}
	if letters == "" {
		return n
	}
	return &syntax.Node{Kind: syntax.Subscript, Text: letters, Args: []*syntax.Node{n}}
}

// label returns a name that the user typed as mathematics, and one that was made up as text.
func label(s string) *syntax.Node {
	outer, inner, isCall := strings.Cut(strings.TrimSuffix(s, ")"), "(")
	switch {
	case isCall && syntax.Functions[outer] == 1 && strings.HasSuffix(s, ")"):
		return node(syntax.Call, named(outer), label(inner))
	case strings.ContainsAny(s, " ('"):
		return &syntax.Node{Kind: syntax.Quoted, Text: s}
	}
	return named(s)
}
