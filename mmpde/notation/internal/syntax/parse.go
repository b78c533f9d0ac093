package syntax

import (
	"slices"
	"strings"
)

// Parse reads a text whose lines end in \n. It fails by [Position.Fail].
func Parse(text string) *File { return parse(text, nil) }

// Parse reads a further text, such as a formula, in which the names of f are the user's own.
func (f *File) Parse(text string) *File { return parse(text, f.respeller) }

func parse(text string, problem *respeller) *File {
	var lines [][]token
	number, count := 0, 0
	for line := range strings.SplitSeq(text, "\n") {
		number++
		if tokens := scan(number, line); len(tokens) > 1 {
			lines, count = append(lines, tokens), count+len(tokens)
		}
		if count > maxRespelt && len(lines) > maxStatements { // The parser will refuse it before here.
			break
		}
	}
	file := new(File)
	if count <= maxRespelt {
		file.respeller = new(respeller)
		lines = file.respeller.respell(lines, problem)
		file.Warnings = file.respeller.warnings
	}
	for _, line := range lines {
		for i := range line {
			line[i].checkRespelt()
		}
	}
	p := parser{heads: findHeads(lines), file: file}
	for _, line := range lines {
		p.tokens, p.i = p.splitGreek(line), 0
		matchBrackets(p.tokens)
		p.line()
	}
	return p.file
}

func matchBrackets(line []token) {
	var open []int
	for i, t := range line {
		switch last := len(open) - 1; {
		case t.opens():
			open = append(open, i)
		case last < 0:
		case t.is(","):
			line[open[last]].hasComma = true
		case t.closes():
			line[open[last]].length, open = i-open[last], open[:last]
		}
	}
}

type parser struct {
	heads
	file       *File
	tokens     []token
	i, depth   int
	statements int
	inBars     bool
	leaves     []Node // allocated many at a time, as most nodes are leaves
}

func (p *parser) peek(ahead int) *token { return &p.tokens[min(p.i+ahead, len(p.tokens)-1)] }

func (p *parser) next() *token {
	t := p.peek(0)
	p.i = min(p.i+1, len(p.tokens)-1)
	return t
}

func (p *parser) accept(symbols ...string) bool {
	if !p.peek(0).is(symbols...) {
		return false
	}
	p.next()
	return true
}

// atWhere reports whether the next word introduces a range, or another statement.
func (p *parser) atWhere() bool {
	t := p.peek(0)
	return t.kind == name && slices.Contains([]string{"for", "on", "in", "if", "and"}, t.text) && !p.values[t.text] && !p.called[t.text]
}

// atDecimalComma reports whether the next token is a comma between digits.
func (p *parser) atDecimalComma() bool {
	comma, after := p.peek(0), p.peek(1)
	return p.i > 0 && p.tokens[p.i-1].kind == number && comma.is(",") && !comma.spaced && after.kind == number && !after.spaced
}

// FailComma refuses a decimal comma.
func (p Position) FailComma() {
	p.Fail("write decimals with a point, as in 0.5, and no separator of thousands; put a space after any other comma",
		"a comma between digits is ambiguous")
}

// line reads statements that commas or semicolons part. A range qualifies the
// equations just before it.
func (p *parser) line() {
	open, qualified := len(p.file.Equations), false
	for p.peek(0).kind != endOfLine {
		if p.atWhere() {
			p.next()
		}
		start := p.peek(0).Position
		p.statements++
		if p.statements > maxStatements {
			start.Fail("put data in a table", "there are over %d statements", maxStatements)
		}
		if !p.declaration() {
			first := p.sum()
			switch equations := &p.file.Equations; {
			case p.peek(0).is("="):
				if qualified {
					open, qualified = len(*equations), false
				}
				p.equations(start, first)
			case p.peek(0).is("<", ">"):
				r := p.inequalities(start, first)
				qualified = true
				if open == len(*equations) {
					p.file.Ranges = append(p.file.Ranges, r)
				} else {
					last := &(*equations)[len(*equations)-1]
					last.Where = append(last.Where, r)
				}
			case p.peek(0).kind == endOfLine, p.atWhere():
				start.Fail(p.mendStatement(), "this is not a statement")
			default:
				p.unexpected()
			}
		}
		if p.atDecimalComma() || !p.accept(",", ";") && !p.atWhere() && p.peek(0).kind != endOfLine {
			p.unexpected()
		}
	}
}

// mendStatement guesses what was meant by a line that says nothing.
func (p *parser) mendStatement() string {
	first := p.tokens[0]
	for _, keyword := range []string{"periodic", "cylinder", "sphere"} {
		if strings.HasPrefix(strings.ToLower(first.text), keyword[:5]) {
			return "write just " + keyword
		}
	}
	switch {
	case first.is("+", "-"):
		return "put the whole equation on one line, or give a name to a part of it"
	case p.atWhere():
		return "write an interval as 0 < x < 1"
	}
	return "write an equation with =, an interval such as 0 < x < 1, or one of periodic, open, cylinder, sphere and complex; start a comment with #"
}

func (p *parser) unexpected() {
	t := p.peek(0)
	switch {
	case p.atDecimalComma():
		t.FailComma()
	case t.kind == endOfLine:
		t.Fail("complete it, on the same line", "the line ends in the middle of an expression")
	case t.closes():
		t.Fail("check the brackets, and that nothing is missing before this one", "%s is not expected here", t.text)
	case t.kind == subscript:
		t.Fail("put what is differentiated in brackets, as in (u^2)_x", "it is unclear what this subscript belongs to")
	}
	t.Fail("remove it, or supply what is missing before it", "%q is not expected here", Shorten(t.text))
}

func (p *parser) declaration() bool {
	t, after := p.peek(0), p.peek(1)
	d := Declaration{Position: t.Position, Keyword: t.text}
	switch {
	case t.kind != name:
		return false
	case t.text == "complex" && after.kind == name:
		for p.next(); p.peek(0).kind == name; p.accept(",") {
			n := p.next()
			d.Names = append(d.Names, &Node{Position: n.Position, Kind: Name, Text: n.text})
		}
	case slices.Contains([]string{"periodic", "cylinder", "sphere", "open"}, t.text) && (after.kind == endOfLine || after.is(",", ";")):
		p.next()
	default:
		return false
	}
	p.file.Declarations = append(p.file.Declarations, d)
	return true
}

func (p *parser) extend(chain []*Node) []*Node {
	if len(chain) == maxChain {
		p.peek(0).Fail("write them on several lines", "more than %d things are chained here", maxChain)
	}
	return append(chain, p.sum())
}

// equations reads a = b = c as a = c and b = c.
func (p *parser) equations(start Position, first *Node) {
	sides, starts := []*Node{first}, []Position{start}
	for p.accept("=") {
		starts = append(starts, p.peek(0).Position)
		sides = p.extend(sides)
	}
	for i, left := range sides[:len(sides)-1] {
		p.file.Equations = append(p.file.Equations, Equation{Position: starts[i], Left: left, Right: sides[len(sides)-1]})
	}
}

func (p *parser) inequalities(start Position, first *Node) Range {
	r, direction := Range{start, []*Node{first}}, p.peek(0).text
	for p.accept(direction) {
		r.Terms = p.extend(r.Terms)
	}
	if p.peek(0).is("<", ">") {
		p.peek(0).Fail("write an interval as 0 < x < 1", "these inequalities point both ways")
	}
	if direction == ">" {
		slices.Reverse(r.Terms)
	}
	return r
}
