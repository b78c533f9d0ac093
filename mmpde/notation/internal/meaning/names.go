package meaning

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// A definition gives a name to a number, a formula or a function.
type definition struct {
	syntax.Position
	name      string
	arguments []string
	body      *syntax.Node
	statement syntax.Equation
	value     *value
	busy      bool
}

// split parts a name such as u_xt into u and the letters of its derivatives.
func (r *reader) split(name string) (base, letters string) {
	for base = name; strings.Contains(base, "_") && r.definitions[base] == nil; {
		i := strings.LastIndex(base, "_")
		if strings.Trim(base[i+1:], r.Space+"t") != "" {
			break
		}
		base, letters = base[:i], base[i+1:]+letters
	}
	return base, letters
}

// A use is what the text does with a name.
type use struct {
	first                    syntax.Position
	bare, byX, byT, primed   bool
	ofOne, ofTwo, bounds     bool // called with one argument or two; in an inequality
	assigned, inOwnStatement bool
}

func (r *reader) findUses() map[string]*use {
	uses := map[string]*use{}
	of := func(n *syntax.Node) *use {
		for n.Kind == syntax.Prime {
			n = n.Args[0]
		}
		if n.Kind != syntax.Name || n.BuiltIn {
			return new(use)
		}
		base, _ := r.split(n.Text)
		u := uses[base]
		if u == nil {
			u = &use{first: n.Position}
			uses[base] = u
		}
		if n.Line < u.first.Line {
			u.first = n.Position
		}
		return u
	}
	visit := func(n *syntax.Node) {
		switch n.Kind {
		case syntax.Name:
			u := of(n)
			_, letters := r.split(n.Text)
			u.bare = u.bare || letters == ""
			u.byX, u.byT = u.byX || strings.Contains(letters, r.Space), u.byT || strings.Contains(letters, "t")
		case syntax.Prime:
			of(n).primed = true
		case syntax.Call:
			u := of(n.Args[0])
			u.ofTwo = u.ofTwo || len(n.Args) == 3 && (n.Args[2].Is("t") || n.Args[1].Is(r.Space))
			u.ofOne = u.ofOne || len(n.Args) == 2 && n.Args[1].Is("t")
		}
	}
	for _, e := range r.file.Equations {
		e.Left.Walk(visit)
		e.Right.Walk(visit)
		if e.Left.Kind == syntax.Call && len(e.Left.Args) == 2 {
			of(e.Left.Args[0]).ofOne = true
		}
		if e.Left.Kind == syntax.Name {
			own := of(e.Left)
			own.assigned = own.assigned || !strings.Contains(e.Left.Text, "_")
			e.Right.Walk(func(n *syntax.Node) { own.inOwnStatement = own.inOwnStatement || n.Kind == syntax.Name && of(n) == own })
		}
	}
	for _, interval := range r.allRanges() {
		for _, term := range interval.Terms {
			term.Walk(visit)
			term.Walk(func(n *syntax.Node) { of(n).bounds = true })
		}
	}
	return uses
}

// asDefinition returns what a statement defines, or nil if it is an equation.
func (r *reader) asDefinition(e syntax.Equation, uses map[string]*use) *definition {
	head, args := e.Left, []*syntax.Node(nil)
	if head.Kind == syntax.Call {
		head, args = head.Args[0], head.Args[1:]
	}
	if head.Kind != syntax.Name || head.BuiltIn {
		return nil
	}
	d := &definition{Position: e.Position, name: head.Text, body: e.Right}
	base, letters := r.split(head.Text)
	u := uses[base]
	switch {
	case args == nil && letters == "":
		if u.inOwnStatement && (u.byX || u.byT || u.primed || u.ofOne || u.ofTwo) {
			return nil // as in v = v_xx + u
		}
		return d
	case args == nil: // k_x = 2 defines a name, unless k is an unknown.
		if u.bare && (!u.assigned || e.Right.Kind != syntax.Number) || u.inOwnStatement {
			return nil
		}
		return d
	case letters != "" || u.assigned:
		return nil
	}
	for _, arg := range args {
		if arg.Kind != syntax.Name || arg.Is("pi") || arg.Is("inf") || slices.Contains(d.arguments, arg.Text) {
			return nil // as in u(t, t) = 0, at an end that moves
		}
		a := uses[arg.Text]
		isCoordinate := arg.Is(r.Space) || arg.Is("t")
		if !isCoordinate && (a != nil && a.bounds || u.primed || u.byT) {
			return nil // as in u(L, t) = 0 and v(t0) = 1
		}
		d.arguments = append(d.arguments, arg.Text)
	}
	if _, builtIn := syntax.Functions[d.name]; builtIn {
		return nil // as in int(u) = 1
	}
	return d
}

// findNames finds the definitions and the unknowns, and returns the other statements.
func (r *reader) findNames() (statements []syntax.Equation) {
	uses, definitions := r.findUses(), map[string]*definition{}
	for _, e := range r.file.Equations {
		d := r.asDefinition(e, uses)
		switch {
		case d == nil:
			statements = append(statements, e)
			continue
		case d.name == r.Space || d.name == "t":
			e.Fail("give its range, as in 0 < "+d.name+" < 1", "%s cannot be given a value", d.name)
		case definitions[d.name] != nil && slices.ContainsFunc(e.Where, r.restricts):
			failPartial(e.Position)
		case definitions[d.name] != nil:
			e.Fail("remove one of the two", "%s is already defined, on line %d", d.name, definitions[d.name].Line)
		}
		d.statement = e
		definitions[d.name], r.inOrder = d, append(r.inOrder, d)
	}
	r.definitions = definitions
	r.findUnknowns(r.findUses())
	return statements
}

func (r *reader) findUnknowns(uses map[string]*use) {
	isComplex := map[string]*syntax.Node{}
	for _, d := range r.file.Declarations {
		for _, n := range d.Names {
			if uses[n.Text] == nil || r.definitions[n.Text] != nil {
				n.Fail("name the unknown as its equation does", "%s is declared complex, but is not an unknown", n.Text)
			}
			isComplex[n.Text], r.hasComplex = n, true
		}
	}
	if d := r.definitions["i"]; d != nil && r.hasComplex {
		d.Fail("choose another name", "i is the imaginary unit here")
	}
	names := slices.SortedFunc(maps.Keys(uses), func(a, b string) int {
		p, q := uses[a].first, uses[b].first
		return cmp.Or(p.Line-q.Line, p.Column-q.Column)
	})
	r.unknowns = map[string]value{}
	for _, name := range names {
		u, kind := uses[name], r.Unknowns[name]
		_, builtIn := syntax.Functions[name]
		switch {
		case r.definitions[name] != nil, name == r.Space, name == "t", builtIn && !u.byX && !u.byT && !u.primed:
			continue
		case u.byX || u.ofTwo || u.byT && !u.ofOne && !u.bounds:
			kind = algebra.Field
		case u.primed || u.byT || u.ofOne && (u.bounds || r.hasInitialValue(name)):
			kind = algebra.Variable
		case kind == 0:
			continue
		}
		if isComplex[name] == nil {
			r.unknowns[name] = realValue(r.addUnknown(kind, Unknown{Position: u.first, Name: name}))
			continue
		}
		r.unknowns[name] = value{r.addUnknown(kind, Unknown{Position: u.first, Name: "re(" + name + ")"}),
			r.addUnknown(kind, Unknown{Position: u.first, Name: "im(" + name + ")"})}
	}
}

func (r *reader) hasInitialValue(name string) bool {
	return slices.ContainsFunc(r.file.Equations, func(e syntax.Equation) bool {
		return e.Left.Kind == syntax.Call && e.Left.Args[0].Is(name)
	})
}

func (r *reader) addUnknown(kind algebra.Kind, u Unknown) *algebra.Expr {
	list := &r.Fields
	if kind == algebra.Variable {
		list = &r.Variables
	}
	if len(*list) == MaxUnknowns {
		u.Fail("pose a smaller problem", "there are more than %d unknowns", MaxUnknowns)
	}
	u.Initial = map[int]Start{}
	*list = append(*list, u)
	return algebra.Of(algebra.Symbol{Kind: kind, Index: len(*list) - 1})
}
