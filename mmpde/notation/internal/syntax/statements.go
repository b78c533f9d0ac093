package syntax

import (
	"slices"
	"strings"
)

// unpack takes from a line its label, and what a program wraps round its statements.
func (r *respeller) unpack(p phrase) phrase {
	first := p.at(0)
	if first.named("import", "from", "syms", "clear", "clc", "implicit") && (p.at(1).kind == name || len(p) < 3) && !slices.ContainsFunc(p, item.isRelation) {
		r.isProgram = true
		return nil
	}
	if colon := p.index(":", "::"); colon >= 0 && !p[:colon].holds(func(it item) bool { return it.isRelation() && !p[colon].is("::") || it.is("∈", "?", ":=") }) && !first.named("def") {
		p = p[colon+1:]
	}
	if p.at(0).kind == number && p.at(1).is(")") { // an item of a list
		p = p[2:]
	}
	r.checkEquationNumber(p)
	p = p.eachPart(";", func(p phrase) phrase { return p.eachPart(",", bothSigns) })
	if statements := r.unpackCall(p); statements != nil {
		return statements
	}
	return p.rewriteAll(func(p phrase, i int) (phrase, int) {
		if !p[i].is(":=", "≡", "→") {
			return nil, 0
		}
		return phrase{p[i].as(symbol, "=")}, i + 1
	}).rewrite(r.function)
}

// bothSigns writes a clause such as u(±1, t) = 0 twice.
func bothSigns(clause phrase) phrase {
	var signed func(p phrase, sign string) phrase
	signed = func(p phrase, sign string) (out phrase) {
		for i, it := range p {
			it.inner = signed(it.inner, sign)
			if it.is("±") {
				it.text = sign
			}
			if sign == "-" || !p[i].is("±") || i > 0 && !p[i-1].is("=", "→") {
				out = append(out, it)
			}
		}
		return out
	}
	if !clause.holds(func(it item) bool { return it.is("±") }) {
		return clause
	}
	return join(",", signed(clause, "-"), signed(clause, "+"))
}

// checkEquationNumber notes a 2. or a (2.1) that was pasted with its equation, and multiplies it.
func (r *respeller) checkEquationNumber(p phrase) {
	if first, next := p.at(0), p.at(1); first.kind == number && strings.HasSuffix(first.text, ".") && first.value != 1 && next.spaced && next.kind == name {
		r.warn(first.Position, "remove it if it numbers the line, or write * after it", "%s is read as a factor", Shorten(first.text))
	}
	last, before := p.at(len(p)-1), p.at(len(p)-2)
	isOperand := before.kind == name && Functions[before.text] == 0 || before.kind == number || before.isBracket()
	if isOperand && last.is("(") && last.wide && len(last.inner) == 1 && last.inner[0].kind == number && last.inner[0].value != 1 {
		r.warn(last.Position, "remove it if it numbers the equation, or write * before it", "(%s) is read as a factor", Shorten(last.inner[0].text))
	}
}

// unpackCall returns the statements of SymPy's Eq(a, b), of a call of another solver, and of
// Maple's pde := a = b. It returns nil for any other line.
func (r *respeller) unpackCall(line phrase) phrase {
	p := line
	for len(p) > 0 && p[len(p)-1].is(";", ":") {
		p = p[:len(p)-1]
	}
	if p.at(1).is("=", ":=") {
		p = p[2:]
	}
	if p.at(0).named(modules...) && p.at(1).is(".") {
		p = p[2:]
	}
	callee, args := p.at(0), p.at(1)
	switch {
	case len(p) == 2 && callee.named("NDSolve", "NDSolveValue", "DSolve", "DSolveValue", "pdsolve", "dsolve") && args.isBracket() && (args.is("[") || callee.text == "pdsolve" && line.at(1).is(":=") || args.inner.holds(item.isRelation)):
		r.markForeign(callee)
		return append(phrase{}, join(";", solverStatements(placeFirst(args.inner))...)...)
	case line.at(1).is(":=") && (p.index("=") >= 0 && p.index(":=", ";") < 0 || len(p) == 1 && callee.inner.index("=") >= 0):
		r.markForeign(line[0])
		return join(";", solverStatements(p)...)
	case len(p) == 2 && callee.named("Eq") && len(args.arguments()) == 2 && (!line.at(1).is("=") || args.inner.holds(func(it item) bool { return it.named("diff", "Derivative") })):
		r.isProgram = true
		return join("=", args.arguments()...)
	}
	return nil
}

// placeFirst turns u[t, x] and u[0, x] round, if that is the order.
func placeFirst(p phrase) phrase {
	isPair := func(it item) bool { return it.is("[") && len(it.arguments()) == 2 }
	if !p.holds(func(it item) bool { return isPair(it) && it.inner[0].named("t") }) {
		return p
	}
	return p.rewriteAll(func(p phrase, i int) (phrase, int) {
		it := p[i]
		if !isPair(it) || p.at(i-1).named("D") || len(p.at(i-1).text) > 3 && !p[i-1].named("Derivative") {
			return nil, 0
		}
		it.inner = join(",", it.arguments()[1], it.arguments()[0])
		return phrase{it}, i + 1
	})
}

// solverStatements returns the equations among a solver's arguments, and the intervals such as {x, 0, 1}.
func solverStatements(p phrase) (statements []phrase) {
	for _, arg := range (item{inner: p}).arguments() {
		switch list := arg.at(0).arguments(); {
		case len(arg) == 1 && len(list) == 3 && len(list[0]) == 1 && list[0][0].kind == name && arg[0].inner.index("=") < 0:
			statements = append(statements, write(arg[0], "A < B < C", list[1], list[0], list[2]))
		case arg.at(0).isBracket() && arg.index("=") < 0:
			statements = append(statements, solverStatements(arg[0].inner)...)
		case arg.index("=") > 0 && !arg[0].named("time", "range", "spacestep", "timestep"):
			statements = append(statements, arg)
		}
	}
	return statements
}

// function respells f = @(x) ..., f = lambda x: ... and def f(x): return ...
func (r *respeller) function(p phrase, i int) (phrase, int) {
	head := func(f, args item) phrase {
		args.spaced, r.isProgram = false, true
		return phrase{f, args, args.as(symbol, "=")}
	}
	switch it := p[i]; {
	case it.named("def") && p.at(i+2).isBracket() && p.at(i+3).is(":") && p.at(i+4).named("return"):
		return head(p[i+1], p[i+2]), i + 5
	case it.kind != name || !p.at(i+1).is("="):
	case p.at(i+2).is("@") && p.at(i+3).isBracket():
		return head(it, p[i+3]), i + 4
	case p.at(i+2).named("lambda") && p.at(i+3).kind == name:
		if colon := p[i:min(i+2*maxChain, len(p))].index(":"); colon > 0 {
			return head(it, bracket(it, p[i+3:i+colon])), i + colon + 1
		}
	}
	return nil, 0
}

// interval respells x ∈ [0, 1], (x, t) ∈ (0, 1) × (0, T], x = 0..1, x from 0 to 1, and (0 < x < 1) after an equation.
func (r *respeller) interval(p phrase, i int) (phrase, int) {
	it, next := p[i], p.at(i+1)
	between := func(variable, low, high phrase) phrase { return write(it, "A < B < C", low, variable, high) }
	apart := func(ranges phrase) phrase {
		if startsStatement(p, i) || p[i-1].is(gap, "∀") || p[i-1].named("all") {
			return ranges
		}
		return slices.Concat(write(it, ","), ranges)
	}
	switch {
	case next.is("∈") || r.says(next, "in"):
		variables, end := []phrase{{it}}, i+1
		if it.isBracket() {
			variables = it.arguments()
		}
		var ranges []phrase
		for k, variable := range variables {
			set := p.at(end + 1)
			switch ends := set.arguments(); {
			case len(variable) != 1 || variable[0].kind != name || len([]rune(variable[0].text)) > 1, k > 0 && !p.at(end).is("*") && !p.at(end).named("x"):
				return nil, 0
			case set.named("ℝ", "R") && !p.at(end+2).is("^", "_"):
				ranges = append(ranges, write(it, "-inf < A < inf", variable))
			case len(ends) == 2 && !set.is("{"):
				ranges = append(ranges, between(variable, ends[0], ends[1]))
			default:
				return nil, 0
			}
			end += 2
		}
		return apart(join(",", ranges...)), end
	case it.kind == name && startsStatement(p, i) && (next.is("=") || r.says(next, "from")):
		rest := p[i+2:]
		if end := slices.IndexFunc(rest, func(it item) bool { return it.is(",", ";", "=") || it.named("and", "from") }); end >= 0 {
			rest = rest[:end]
		}
		if ends := rest.split(func(it item) bool { return it.is("..") || next.kind == name && it.named("to") }); len(ends) == 2 {
			return between(phrase{it}, ends[0], ends[1]), i + 2 + len(rest)
		}
	case it.is("(") && it.inner.index("<", ">", "∈") >= 0 && (next.kind == endOfLine || next.is(",", ";")) && !it.inner.holds(func(it item) bool { return it.named("else", "if") || it.is("?") }):
		before := p.at(i - 1)
		isSet := i == 0 || before.is(",", ";", gap) || r.says(before, "for", "on", "in", "if")
		if !isSet && (!it.spaced || before.kind == symbol && !before.isBracket() || before.kind == name && !r.own[before.text] && !r.isUnknown(before.text)) {
			break
		}
		if !isSet && !it.wide && len(it.inner.split(item.isRelation)) == 2 && !it.inner.at(0).named("t") {
			it.failAmbiguous("an inequality in brackets", "for "+it.inner.String(), "*"+p[i:i+1].String())
		}
		return apart(it.inner.rewrite(r.interval)), i + 1
	}
	return nil, 0
}

// conjunction respells the words and gaps that part statements.
func (r *respeller) conjunction(p phrase, i int) (phrase, int) {
	it, before, next := p[i], p.at(i-1), p.at(i+1)
	var comma phrase
	if !startsStatement(p, i) && next.kind != endOfLine && !next.is(",", ";") {
		comma = phrase{it.as(symbol, ",")}
	}
	switch {
	case it.is(gap):
		rest := p[i+1 : min(i+maxName, len(p))]
		if end := rest.index(",", ";", gap); end >= 0 {
			rest = rest[:end]
		}
		startsAnother := slices.ContainsFunc(rest, func(it item) bool { return it.isRelation() || it.is("∈") }) && !next.isRelation() && !r.says(next, keywords...)
		if !startsAnother || before.kind == symbol && !before.isBracket() && !before.is("|", "'") {
			return nil, i + 1
		}
		return comma, i + 1
	case it.is(".") && next.spaced && next.kind != endOfLine && p[i:min(i+maxName, len(p))].index("=") > 0: // a full stop
		return comma, i + 1
	case r.says(it, "subject") && next.named("to"):
		return comma, i + 2
	case r.says(it, "with", "where", "let", "Let") && !r.loose[it.text] && (next.kind == name || next.kind == number || next.kind == endOfLine):
		return comma, i + 1
	case it.named("for") && r.says(next, "all", "every"):
		return phrase{it}, i + 2
	case it.is("∀"), r.says(it, "when") && next.kind != endOfLine:
		if before.named("for") {
			return nil, i + 1
		}
		return phrase{it.as(name, "for")}, i + 1
	case it.is("&") && next.is("&"):
		return nil, i + 1
	case it.is("&") && (!before.isBracket() || !next.isBracket()):
		return phrase{it.as(name, "and")}, i + 1
	}
	return nil, 0
}
