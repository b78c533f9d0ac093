package syntax

import (
	"math"
	"strings"
)

var closers = map[string]string{"(": ")", "[": "]", "{": "}", "|": "|"}

func wrap(kind Kind, at Position, args ...*Node) *Node {
	return &Node{Position: at, Kind: kind, Args: args}
}

func call(function string, at Position, arg *Node) *Node {
	return wrap(Call, at, &Node{Position: at, Kind: Name, Text: function}, arg)
}

// descend counts one level of nesting. The caller restores p.depth.
func (p *parser) descend() {
	p.depth++
	p.peek(0).checkDepth(p.depth)
}

func (p Position) checkDepth(depth int) {
	if depth > MaxDepth {
		p.Fail("give names to its parts, one to a line", "this is nested more than %d deep", MaxDepth)
	}
}

func (p *parser) sum() *Node {
	terms := []*Node{p.product()}
	for p.peek(0).is("+", "-") && !p.peek(1).is(",") {
		if sign := p.next(); sign.text == "-" {
			terms = append(terms, wrap(Negative, sign.Position, p.product()))
		} else {
			terms = append(terms, p.product())
		}
	}
	if len(terms) == 1 {
		return terms[0]
	}
	return wrap(Sum, terms[0].Position, terms...)
}

func (p *parser) startsFactor() bool {
	t := p.peek(0)
	return t.kind == number || t.kind == name && !p.atWhere() || t.is("(", "[", "{", "√") || t.is("|") && !p.inBars
}

func (p *parser) product() *Node {
	factors := []*Node{p.signed()}
	for {
		t, last := p.peek(0), factors[len(factors)-1]
		switch {
		case p.accept("*"):
			factors = append(factors, p.signed())
		case p.accept("/"):
			factors = append(factors, wrap(Reciprocal, t.Position, p.signed()))
		case !p.startsFactor():
			if len(factors) == 1 {
				return last
			}
			return wrap(Product, factors[0].Position, factors...)
		case last.Kind == Reciprocal:
			t.Fail("write (a/b) c or a/b*c if it multiplies, and a/(b c) if it divides", "a factor after a division, as in 1/2 x, is ambiguous")
		case t.kind == number && p.tokens[p.i-1].kind == number:
			t.Fail("join them, or put an operator between them", "two numbers side by side are ambiguous")
		default:
			factors = append(factors, p.power())
		}
	}
}

func (p *parser) signed() *Node {
	t := p.peek(0)
	if !p.accept("-", "+") {
		return p.power()
	}
	p.descend()
	n := p.signed()
	p.depth--
	if t.text == "+" {
		return n
	}
	return wrap(Negative, t.Position, n)
}

func (p *parser) power() *Node {
	base := p.postfix()
	t := p.peek(0)
	if t.kind == superscript {
		p.next()
		return wrap(Power, base.Position, base, &Node{Position: t.Position, Kind: Number, Text: t.text, Value: t.value})
	}
	if !p.accept("^") {
		return base
	}
	p.descend()
	exponent := p.signed()
	p.depth--
	if after := p.peek(0); base.Is("e") && after.kind == name && !after.spaced && !p.tokens[p.i-1].is(")", "]", "}") {
		after.Fail("write e^(2 x), or e^2 * x", "it is ambiguous where this exponent ends")
	}
	if last, after := p.tokens[p.i-1], p.peek(0); last.kind == number && last.value == 1 && after.is("/") && !after.spaced {
		after.Fail("put a fractional exponent in brackets, as in u^(1/2)", "it is ambiguous where this exponent ends")
	}
	return wrap(Power, base.Position, base, exponent)
}

func (p *parser) postfix() *Node {
	n, depth := p.primary(), p.depth
	defer func() { p.depth = depth }()
	for {
		switch t := p.peek(0); {
		case t.is("+", "-", "*", "/", ")"): // at once, as it is usual
			return n
		case t.kind == subscript && n.Kind != Number && !t.spaced:
			n = wrap(Subscript, n.Position, n)
			n.Text = strings.ReplaceAll(p.next().text, "_", "")
		case p.accept("'"):
			n = wrap(Prime, n.Position, n)
		case p.accept("″"):
			n = wrap(Prime, n.Position, wrap(Prime, n.Position, n))
		case t.is("(", "[") && p.isCalled(n):
			n = p.arguments(n)
			continue
		case n.Kind == Name && p.isFunction(n.Text) && !p.values[n.Text] && !p.called[n.Text] && (t.is("^") || t.kind == superscript || p.startsFactor()):
			n = p.powerOfFunction(n)
		default:
			return n
		}
		p.descend()
	}
}

// powerOfFunction reads sin^2(x). Other exponents, such as −1, may mean something else.
func (p *parser) powerOfFunction(callee *Node) *Node {
	raised := p.accept("^")
	exponent := p.next()
	if exponent.is("{", "(") {
		exponent = p.peek(0)
	}
	if exponent.is("-") || exponent.value == -1 {
		callee.failAmbiguous("a negative power of "+callee.Text, "a"+callee.Text+"(x) for the inverse", "1/"+callee.Text+"(x), with brackets round the argument")
	}
	if isWhole := exponent.value >= 2 && exponent.value == math.Trunc(exponent.value); !isWhole || raised != (exponent.kind == number) || !p.peek(0).is("(", "[") {
		callee.Fail("write "+callee.Text+"(x), and its square as "+callee.Text+"(x)^2", "%s needs brackets round its argument", callee.Text)
	}
	return wrap(Power, callee.Position, p.arguments(callee), &Node{Position: exponent.Position, Kind: Number, Text: exponent.text, Value: exponent.value})
}

func (p *parser) isFunction(text string) bool {
	_, builtIn := Functions[text]
	return builtIn || p.functions[text]
}

// isCalled reports whether the bracket that follows n holds arguments, and not a factor.
func (p *parser) isCalled(n *Node) bool {
	if n.Kind == Number || n.Kind == Call || n.Kind == Power {
		return false
	}
	if n.Kind == Name && (n.BuiltIn || p.isFunction(n.Text) && !p.values[n.Text]) && p.peek(0).builtIn {
		n.Fail("write "+n.Text+"(x/2)", "%s needs brackets round its argument, since it is ambiguous where that ends", n.Text)
	}
	if n.Kind == Name && n.BuiltIn {
		return true
	}
	if n.Kind == Name && p.isFunction(n.Text) {
		if p.values[n.Text] && Functions[n.Text] == 1 {
			n.Fail("write "+n.Text+"*(...) for a product, or give the value another name", "%s(...) is ambiguous, since %[1]s is both a function and a value", n.Text)
		}
		return true
	}
	length := p.peek(0).length
	if p.peek(0).hasComma {
		return true
	}
	if n.Kind != Name && n.Kind != Prime || length == 2 && p.peek(1).isDerivative {
		return false
	}
	isHead := n.Position == p.tokens[0].Position && p.peek(length+1).is("=")
	if p.values[n.Text] {
		if inside := p.peek(1).text; length == 2 && !isHead && !p.peek(0).spaced && n.Text != "pi" {
			n.Fail("leave out ("+inside+") if "+n.Text+" is meant as it is defined, or define it with an argument; write "+n.Text+"*"+inside+" for a product",
				"%s(%s) is ambiguous, since %[1]s is not defined as a function", n.Text, inside)
		}
		return isHead && length == 2 && p.peek(1).kind == number
	}
	isDelay := p.peek(1).text == "t" && p.peek(2).is("-")
	return isHead || !p.peek(0).spaced && (length == 2 || isDelay)
}

func (p *parser) arguments(callee *Node) *Node {
	n := wrap(Call, callee.Position, callee)
	p.bracketed(func() {
		for {
			arg := p.sum()
			if side := p.peek(0); p.accept("+", "-") {
				arg = wrap(Limit, arg.Position, arg)
				arg.Text = side.text
			}
			n.Args = append(n.Args, arg)
			if comma := p.peek(0).Position; p.atDecimalComma() {
				n.Comma = &comma
			}
			if !p.accept(",") {
				return
			}
		}
	})
	return n
}

func (p *parser) bracketed(inside func()) {
	p.descend()
	open, wasInBars := p.next(), p.inBars
	p.inBars = open.text == "|"
	inside()
	if !p.accept(closers[open.text]) {
		if p.peek(0).is("=") && open.length > 0 {
			p.peek(0).Fail("write u(x, 0) for a value at the start, and u(1, t) for one at an end", "an = cannot stand within brackets")
		}
		if p.peek(0).kind == endOfLine || p.peek(0).is("=", ")", "]", "}") {
			open.Fail("add the "+closers[open.text], "this %s is never closed", open.text)
		}
		if p.peek(0).is("<", ">") {
			p.peek(0).Fail("write step(x - a) for what is 1 where x > a, and 0 elsewhere; write a range without brackets", "an inequality has no value")
		}
		p.unexpected()
	}
	p.inBars = wasInBars
	p.depth--
}

func (p *parser) primary() (n *Node) {
	t := p.peek(0)
	switch {
	case t.kind == number, t.kind == name, t.kind == quoted:
		p.next()
		kind := [...]Kind{number: Number, name: Name, quoted: Quoted}[t.kind]
		if len(p.leaves) == 0 {
			p.leaves = make([]Node, 64)
		}
		n, p.leaves = &p.leaves[0], p.leaves[1:]
		*n = Node{Position: t.Position, Kind: kind, Text: t.text, Value: t.value, BuiltIn: t.builtIn && p.peek(0).opens()}
	case t.is("(", "[", "{"):
		p.bracketed(func() { n = wrap(Group, t.Position, p.sum()) })
		n.BuiltIn = t.builtIn
	case t.is("|"):
		p.bracketed(func() { n = call("abs", t.Position, p.sum()) })
	case p.accept("√"):
		p.descend()
		n = call("sqrt", t.Position, p.postfix())
		p.depth--
	default:
		p.unexpected()
	}
	return n
}
