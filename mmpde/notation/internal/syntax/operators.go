package syntax

import (
	"regexp"
	"slices"
	"strings"
)

// applied differentiates what follows an operator.
func (r *respeller) applied(p phrase, operator item, i int, letters string) (phrase, int) {
	return r.operate(p, operator, i, r.leibniz, func(operand phrase) phrase { return r.differentiate(operator, operand, letters) })
}

// operate applies an operator to one name, call, bracket or other operator. It
// refuses if more follows, since writers differ on how far an operator reaches.
func (r *respeller) operate(p phrase, operator item, i int, inner rule, apply func(phrase) phrase) (phrase, int) {
	r.depth++
	defer func() { r.depth-- }()
	operator.checkDepth(r.depth)
	it := p.at(i)
	if it.kind == endOfLine {
		return nil, 0
	}
	operand, end := inner(p, i)
	switch args := p.at(i + 1); {
	case end > 0:
	case it.kind == name && args.isBracket() && (len(args.arguments()) > 1 || len(args.inner) == 1 && !args.spaced || !r.isUnknown(it.text) && !r.numbers[it.text]):
		operand, end = p[i:i+2], i+2
	case it.kind == name && !r.isVariable(it.text) && (!r.numbers[it.text] || r.isUnknown(it.text)), it.isBracket():
		operand, end = p[i:i+1], i+1
	default:
		operator.Fail("put it in brackets, as in (u^2)_x", "it is unclear what this differentiates")
	}
	next := p.at(end)
	isScaled := next.is("*", "/") && (p.at(end+1).kind == number || it.isBracket() || p.at(end+1).is("∇") && operator.is("∇"))
	isFactor := next.kind == name && !r.says(next, keywords...) || next.kind == number || next.kind == command || next.is("∂", "∇", "√") ||
		next.isBracket() && len(next.arguments()) == 1 && !next.inner.holds(item.isRelation)
	if isFactor || next.is("*", "/", "^") && !isScaled || next.kind == superscript {
		more := p[end:min(end+maxChain, len(p))]
		if last := more[1:].index("+", "-", "=", ",", ";"); last >= 0 {
			more = more[:last+1]
		}
		operator.failAmbiguous("how far this derivative reaches", apply(phrase{bracket(it, slices.Concat(operand, more))}), slices.Concat(phrase{bracket(it, apply(operand))}, more))
	}
	return apply(operand), end
}

// delta respells Δu, εΔu and Δ²u.
func (r *respeller) delta(p phrase, i int) (phrase, int) {
	it := p[i]
	before, after, found := strings.Cut(it.text, "Δ")
	if whole, _ := r.base(it.text); !found || it.kind != name || r.own[whole] || r.own[it.text] || r.own["Δ"] || before != "" && !r.own[before] {
		return nil, 0
	}
	times, start := order(p, i+1)
	rest := p[start:]
	if next := rest.at(0); after == "" && next.kind != name && !next.isBracket() {
		return nil, 0
	}
	if base, _ := r.base(after); after != "" {
		if !r.isUnknown(base) && (!r.own[base] || r.numbers[base] || r.isVariable(base)) {
			return nil, 0
		}
		times, start, rest = 1, i, slices.Concat(phrase{it.as(name, after)}, p[i+1:min(i+4, len(p))])
	}
	with, used := r.laplacian(rest, it, 0, times)
	if used == 0 {
		return nil, 0
	}
	if before != "" {
		with = slices.Insert(with, 0, it.as(name, before))
	}
	return with, start + used
}

// nabla respells ∇²u, ∇·f and ∇u.
func (r *respeller) nabla(p phrase, i int) (phrase, int) {
	it := p[i]
	if !it.is("∇") {
		return r.delta(p, i)
	}
	switch n, end := order(p, i+1); {
	case n%2 == 0:
		return r.laplacian(p, it, end, n/2)
	case n > 1:
		return nil, 0
	case p.at(i + 1).is("*"):
		return r.operate(p, it, i+2, r.nabla, func(f phrase) phrase { return callOf(it, "div", f) })
	}
	return r.operate(p, it, i+1, r.nabla, func(f phrase) phrase { return callOf(it, "grad", f) })
}

func (r *respeller) laplacian(p phrase, operator item, i, times int) (phrase, int) {
	return r.operate(p, operator, i, r.nabla, func(f phrase) phrase {
		for range times {
			f = callOf(operator, "lap", f)
		}
		return f
	})
}

func callOf(at item, function string, argument phrase) phrase {
	if len(argument) == 1 && argument[0].isBracket() {
		argument = argument[0].inner
	}
	return write(at, function+"(A)", argument)
}

var (
	speltOut = regexp.MustCompile(`^[dD]([2-9]?)(.+?)_?[dD](\pL)([2-9]?)$`) // dudt, d2u_dx2, DuDx
	partial  = regexp.MustCompile(`^(?:[dD]|d([2-9]?)_d)(\pL+)([2-9]?)$`)   // dx(u), Dxx(u), d2_dx2(u)
)

func (r *respeller) isSpeltOut(text string) bool {
	m := speltOut.FindStringSubmatch(text)
	return m != nil && m[1] == m[4] && r.isVariable(m[3])
}

// operatorLetters returns the x of dx(u), or "".
func (r *respeller) operatorLetters(text string) string {
	if text[0]|0x20 != 'd' {
		return ""
	}
	m := partial.FindStringSubmatch(text)
	if m == nil || m[1] != m[3] || !r.areVariables(m[2]) {
		return ""
	}
	return strings.Repeat(m[2], count(m[1]))
}

func count(digit string) int {
	if digit == "" {
		return 1
	}
	return int(digit[0] - '0')
}

func (r *respeller) isOperator(text string) bool {
	return text == "diff" || text == "Derivative" || strings.HasPrefix(aliases[text], "lap") || r.operatorLetters(text) != ""
}

// method respells SymPy's u.diff(x).
func (r *respeller) method(p phrase, i int) (with phrase, end int) {
	at := i + 1
	if p[i].kind == name && p.at(at).isBracket() && !p[at].spaced {
		at++
	}
	for with = p[i:at]; p.at(at).is(".") && p.at(at+1).named("diff") && !p[i].named(modules...) && at-i < maxName; at += 3 {
		letters := r.lettersOf(p.at(at + 2).inner)
		if letters == "" || p[i].kind != name && !p[i].isBracket() {
			break
		}
		with, end = r.differentiate(p[i], with, letters), at+3
	}
	return with, end
}

// diff respells the derivatives of programs: diff(u, x, 2), dx(u) and dudt.
func (r *respeller) diff(p phrase, i int) (phrase, int) {
	it, args := p[i], p.at(i+1)
	if it.kind != name || it.text[0]|0x20 != 'd' {
		return nil, 0
	}
	comma := args.inner.index(",")
	isMathematica := it.text == "D" && args.is("[") && comma > 0 && !r.isVariable(args.inner[0].text) && (!r.functions["D"] || !r.hasRate)
	switch {
	case isMathematica, comma > 0 && r.says(it, "diff", "Derivative"):
		letters := r.lettersOf(args.inner[comma+1:])
		if letters == "" {
			return nil, 0
		}
		// Maple differs from MATLAB by its single =.
		if isMathematica || it.text == "diff" && comma == 2 && r.isPoint(args.inner[1]) && r.assigns[it.Line] && !r.isProgram {
			r.markForeign(it)
		}
		return r.differentiate(it, args.inner[:comma], letters), i + 2
	case r.own[it.text] || r.loose[it.text] && r.hasRate:
	case args.isBracket() && !args.spaced && r.operatorLetters(it.text) != "" && args.inner.holds(func(it item) bool { return r.own[it.text] || r.isField(it) }):
		return r.differentiate(it, args.inner, r.operatorLetters(it.text)), i + 2
	case r.isSpeltOut(it.text):
		if m := speltOut.FindStringSubmatch(it.text); r.own[m[2]] {
			return r.differentiate(it, phrase{it.as(name, m[2])}, strings.Repeat(m[3], count(m[1]))), i + 1
		}
	}
	return nil, 0
}

// lettersOf reads x, 2 or x, x or (x, 2) as xx.
func (r *respeller) lettersOf(p phrase) (letters string) {
	last := ""
	for _, it := range p.flatten(nil, maxWritten) {
		switch {
		case it.kind == name && r.isVariable(it.text) && len(letters) < maxName:
			letters, last = letters+it.text, it.text
		case it.kind == number && len(it.text) == 1 && it.value >= 1 && last != "":
			letters, last = letters+strings.Repeat(last, int(it.value)-1), ""
		case !it.is(",") && !it.opens() && !it.closes():
			return ""
		}
	}
	return letters
}

// byPosition respells Mathematica's Derivative[1, 0][u] and Maple's D[1](u).
func (r *respeller) byPosition(p phrase, i int) (phrase, int) {
	orders, of := p.at(i+1), p.at(i+2)
	if !p[i].named("Derivative", "D") || !orders.is("[") || len(of.inner) != 1 || !p.at(i+3).isBracket() || len(p[i+3].arguments()) < 2 {
		return nil, 0
	}
	letters, variables := "", r.variables()
	for k, arg := range orders.arguments() {
		n := int(arg.at(0).value)
		if p[i].text == "D" {
			k, n = n-1, 1
		}
		if k < 0 || k >= len(variables) || n < 0 || n > 9 {
			return nil, 0
		}
		letters += strings.Repeat(variables[k], n)
	}
	r.markForeign(p[i])
	return r.differentiate(p[i], phrase{of.inner[0], p[i+3]}, letters), i + 4
}
