package notation

import (
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/form"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// A text with no time at all is a boundary value problem. It is read as one in time that has no rates:
// u(1) stands for u(1, t), and the guess u(x) for u(x, 0).

type node = syntax.Node

// A timeless is such a text, with the names of its coordinate and of its unknowns.
type timeless struct {
	file     *syntax.File
	space    string
	unknowns []string
	// defined holds the names that stand alone on the left of a statement, and numbers those of them
	// that plainly are numbers. Those in conditioned are read at a place.
	defined, numbers, conditioned map[string]bool
}

// timelessOf returns nil for a text that speaks of time, or that has nothing to solve for.
func timelessOf(file *syntax.File) *timeless {
	if len(file.Equations) == 0 {
		return nil
	}
	b := &timeless{file: file, space: "x", defined: map[string]bool{}, numbers: map[string]bool{"pi": true, "e": true}, conditioned: map[string]bool{}}
	ranges, roots := slices.Clone(file.Ranges), []*node{}
	for _, e := range file.Equations {
		ranges, roots = append(ranges, e.Where...), append(roots, e.Left, e.Right)
	}
	ends := map[string]bool{}
	for _, r := range ranges {
		roots, ends[r.Terms[0].Text], ends[r.Terms[len(r.Terms)-1].Text] = append(roots, r.Terms...), true, true
	}
	if i := slices.IndexFunc(ranges, func(r syntax.Range) bool { return len(r.Terms) == 3 && r.Terms[1].Kind == syntax.Name }); i >= 0 {
		b.space = ranges[i].Terms[1].Text
	}
	for _, e := range file.Equations {
		if _, letters := b.split(e.Left.Text); e.Left.Kind == syntax.Name && letters == "" && !holds(e.Right, b.derivativeOf(e.Left.Text)) {
			b.defined[e.Left.Text] = true
		}
	}
	for range 3 { // One number may be given by way of a later one.
		for _, e := range file.Equations {
			if e.Left.Kind == syntax.Name && b.defined[e.Left.Text] {
				b.numbers[e.Left.Text] = !holds(e.Right, b.isOpen)
			}
		}
	}
	for _, e := range file.Equations {
		b.noteCondition(e, ends)
	}
	if slices.ContainsFunc(roots, func(root *node) bool { return holds(root, b.isTime) }) {
		return nil
	}
	var differentiated []string
	for _, root := range roots {
		root.Walk(func(n *node) { differentiated = append(differentiated, b.differentiated(n)...) })
	}
	slices.Sort(differentiated)
	differentiated = slices.Compact(differentiated)
	differentiated = differentiated[:min(len(differentiated), 2*meaning.MaxUnknowns)] // More are refused anyway.
	// k(x) = ... defines a function, unless k has conditions too, or nothing else could be the unknown.
	b.unknowns = slices.DeleteFunc(slices.Clone(differentiated), func(name string) bool {
		return b.has(func(e syntax.Equation) bool { return b.isGuess(e, name) }) && !b.conditioned[name]
	})
	if len(b.unknowns) == 0 {
		b.unknowns = differentiated
	}
	if len(b.unknowns) == 0 || slices.ContainsFunc(roots, func(root *node) bool {
		return holds(root, func(n *node) bool { return n.Kind == syntax.Call && len(n.Args) > 2 && b.isUnknown(n.Args[0]) })
	}) {
		return nil
	}
	return b
}

func holds(root *node, test func(*node) bool) (found bool) {
	root.Walk(func(n *node) { found = found || test(n) })
	return found
}

func (b *timeless) has(test func(syntax.Equation) bool) bool {
	return slices.ContainsFunc(b.file.Equations, test)
}

// split parts a name such as u_xx into u and the letters of its derivatives.
func (b *timeless) split(name string) (base, letters string) {
	for base = name; ; {
		i := strings.LastIndex(base, "_")
		if i < 0 || strings.Trim(base[i+1:], b.space+"t") != "" {
			return base, letters
		}
		base, letters = base[:i], base[i+1:]+letters
	}
}

func (b *timeless) derivativeOf(name string) func(*node) bool {
	return func(n *node) bool {
		base, letters := b.split(n.Text)
		return n.Kind == syntax.Name && base == name && letters != ""
	}
}

func (b *timeless) isTime(n *node) bool {
	_, letters := b.split(n.Text)
	return n.Is("t") || n.Kind == syntax.Prime || n.Kind == syntax.Name && strings.Contains(letters, "t") || n.Kind == syntax.Subscript && strings.Contains(n.Text, "t")
}

// differentiated returns the names that a node differentiates, and that nothing gives a value.
func (b *timeless) differentiated(n *node) (names []string) {
	if base, letters := b.split(n.Text); n.Kind == syntax.Name && letters != "" && !b.defined[base] {
		return []string{base}
	}
	if n.Kind != syntax.Subscript && (n.Kind != syntax.Call || !n.Args[0].Is("lap") && !n.Args[0].Is("grad")) {
		return nil
	}
	n.Walk(func(within *node) {
		name, _ := b.split(within.Text)
		if within.Kind != syntax.Name || b.defined[name] {
			return
		}
		if within == n.Args[len(n.Args)-1] || b.conditioned[name] {
			names = append(names, name)
		}
	})
	return names
}

func (b *timeless) isUnknown(n *node) bool {
	base, _ := b.split(n.Text)
	return n.Kind == syntax.Name && slices.Contains(b.unknowns, base)
}

// isGuess reports whether a statement has the shape u(x) = ..., with no u on the right.
func (b *timeless) isGuess(e syntax.Equation, name string) bool {
	return e.Left.Kind == syntax.Call && len(e.Left.Args) == 2 && e.Left.Args[0].Is(name) && e.Left.Args[1].Is(b.space) &&
		!holds(e.Right, b.derivativeOf(name))
}

// noteCondition marks the names that the left of a statement reads at one place, unless it holds x too.
func (b *timeless) noteCondition(e syntax.Equation, ends map[string]bool) {
	if holds(e.Left, func(n *node) bool { return n.Is(b.space) }) {
		return
	}
	e.Left.Walk(func(n *node) {
		if n.Kind != syntax.Call || len(n.Args) != 2 {
			return
		}
		name, _ := b.split(n.Args[0].Text)
		_, builtIn := syntax.Functions[name]
		if place := n.Args[1]; !builtIn && (place.Kind != syntax.Name || b.defined[place.Text] || ends[place.Text]) {
			b.conditioned[name] = true
		}
	})
}

// inTime returns the statements with a time lent to them.
func (b *timeless) inTime() *syntax.File {
	file, at := *b.file, b.file.Equations[0].Position
	zero, t := &node{Position: at, Text: "0"}, &node{Position: at, Kind: syntax.Name, Text: "t"}
	file.Equations, file.Ranges = nil, append(slices.Clip(file.Ranges), syntax.Range{Position: at, Terms: []*node{zero, t}})
	var lent func(n, time *node) *node
	lent = func(n, time *node) *node {
		c := *n
		c.Args = nil
		for _, arg := range n.Args {
			c.Args = append(c.Args, lent(arg, t))
		}
		if n.Kind == syntax.Call && len(n.Args) == 2 && holds(n.Args[0], b.isUnknown) {
			c.Args = append(c.Args, time)
		}
		return &c
	}
	for _, e := range b.file.Equations {
		time := t
		if slices.ContainsFunc(b.unknowns, func(name string) bool { return b.isGuess(e, name) }) && !holds(e.Right, b.isUnknown) {
			time = zero
		}
		e.Left, e.Right = lent(e.Left, time), lent(e.Right, t)
		file.Equations = append(file.Equations, e)
	}
	for _, name := range b.unknowns {
		if guess, at := b.straightLine(name); guess != nil {
			named := func(text string) *node { return &node{Position: at, Kind: syntax.Name, Text: text} }
			left := &node{Position: at, Kind: syntax.Call, Args: []*node{named(name), named(b.space), zero}}
			file.Equations = append(file.Equations, syntax.Equation{Position: at, Left: left, Right: guess})
		}
	}
	return &file
}

// straightLine returns the guess for an unknown that has none: the line through the values that its conditions give it, or 0.
func (b *timeless) straightLine(name string) (guess *node, at syntax.Position) {
	var places, values []*node
	at = b.file.Equations[0].Position
	for _, e := range b.file.Equations {
		if b.isGuess(e, name) {
			return nil, at
		}
		left := e.Left
		if left.Kind == syntax.Call && len(left.Args) == 2 && left.Args[0].Is(name) && left.Args[1].Kind != syntax.Limit && !holds(e.Right, b.isOpen) && !holds(left.Args[1], b.isOpen) {
			places, values, at = append(places, left.Args[1]), append(values, e.Right), e.Position
		}
	}
	if len(places) == 0 {
		return &node{Position: at, Text: "0"}, at
	}
	if len(places) != 2 || places[0].String() == places[1].String() {
		return values[0], at
	}
	of := func(kind syntax.Kind, args ...*node) *node { return &node{Position: at, Kind: kind, Args: args} }
	difference := func(a, b *node) *node { return of(syntax.Group, of(syntax.Sum, a, of(syntax.Negative, b))) }
	x := &node{Position: at, Kind: syntax.Name, Text: b.space}
	rise := of(syntax.Product, difference(values[1], values[0]), difference(x, places[0]), of(syntax.Reciprocal, difference(places[1], places[0])))
	return of(syntax.Sum, values[0], rise), at
}

// isOpen reports whether a node is a name that is not known to stand for a finite number.
func (b *timeless) isOpen(n *node) bool {
	_, builtIn := syntax.Functions[n.Text]
	return n.Kind == syntax.Name && !builtIn && !b.numbers[n.Text]
}

// withoutTime takes out of a message the time that was lent.
func (b *timeless) withoutTime(slip *syntax.Slip) {
	plain := strings.NewReplacer(", t)", ")", "("+b.space+", 0)", "("+b.space+")", ", at the start and at", ", with the first guess at", "u_t = u_xx", "u_xx = 1", " and t between", " between", "an initial value", "a first guess", "initial value", "first guess")
	slip.Cause, slip.Mend = plain.Replace(slip.Cause), plain.Replace(slip.Mend)
}

// timelessProblemOf lends each equation a rate, with the sign that makes it one of diffusion, if all can take one.
// That is what stability then means, and the way to a solution from a poor guess.
func timelessProblemOf(f *form.Form) mmpde.Problem {
	lent := *f
	lent.Regions = nil
	for _, rows := range f.Regions {
		rows = slices.Clone(rows)
		for k, c := range f.Components {
			highest := slices.IndexFunc(f.Components, func(other form.Component) bool {
				return other.Of == algebra.Symbol{Kind: algebra.Field, Index: k, NX: 2}
			})
			diffuses := rows[k].Flux.Holds(slope(k))
			if highest >= 0 {
				weight, fixed := rows[k].Flux.Partial(slope(highest).Symbol).Constant()
				diffuses = fixed && weight < 0
			}
			if c.Of.Kind == 0 && diffuses {
				rows[k].Capacity = slices.Clone(rows[k].Capacity)
				rows[k].Capacity[k] = algebra.One
			} else if c.Of.Kind == 0 && !rows[k].Flux.IsZero() || highest >= 0 && !diffuses {
				return marked(problemOf(f))
			}
		}
		lent.Regions = append(lent.Regions, rows)
	}
	return marked(problemOf(&lent))
}

func marked(problem mmpde.Problem) mmpde.Problem {
	if p, ok := problem.(mmpde.Scalar); ok {
		p.Timeless = true
		return p
	}
	p := problem.(mmpde.System)
	p.Timeless = true
	return p
}
