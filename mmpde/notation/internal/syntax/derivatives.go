package syntax

import (
	"regexp"
	"slices"
	"strings"
)

// differentiate returns what is written as operand_letters.
func (r *respeller) differentiate(at item, operand phrase, letters string) phrase {
	first, args := operand.at(0), operand.at(1)
	isCall := len(operand) == 2 && args.isBracket()
	if first.kind == name && (len(operand) == 1 || isCall && !r.isComposed(first, args)) && !r.numbers[first.text+"_"+letters] {
		base, before := r.base(first.text)
		if len(before) > maxName {
			at.Fail("write it as a system", "there are too many derivatives here")
		}
		out := phrase{at.as(name, base+"_"+before+letters)}
		out[0].isDerivative = true
		if isCall && !r.isPoint(args) {
			out = append(out, args)
		}
		return out
	}
	whole := first
	if len(operand) != 1 || !first.isBracket() {
		whole = bracket(at, operand)
	}
	whole.spaced = true
	return phrase{whole, {token: token{Position: at.Position, kind: subscript, text: "_" + letters}}}
}

// isComposed tells f(u), to which the chain rule applies, from u(0, t), where a derivative is read.
func (r *respeller) isComposed(callee, args item) bool {
	base, _ := r.base(callee.text)
	if callee.builtIn || Functions[base] > 0 && !r.own[base] {
		return true
	}
	return !r.fields[base] && len(args.arguments()) == 1 && args.inner.holds(func(it item) bool {
		return r.isField(it) || len(args.inner) > 1 && it.kind == name && r.isVariable(it.text)
	})
}

// order reads ^2, ² or ^{2}, and gives 1 if there is none.
func order(p phrase, i int) (n, end int) {
	it, end := p.at(i), i+1
	if it.is("^") {
		it, end = p.at(i+1).alone(), i+2
	} else if it.kind != superscript {
		return 1, i
	}
	if n := int(it.value); float64(n) == it.value && n >= 1 && n <= 9 {
		return n, end
	}
	return 1, i
}

// A differential is the d2u of d2u/dx2.
type differential struct {
	order   int
	operand phrase // which d/dx lacks
}

func (r *respeller) numerator(p phrase, i int) (d differential, end int) {
	it, rest := p.at(i), ""
	switch {
	case it.kind == name && it.text[0] == 'd':
		rest = it.text[1:]
	case !it.is("∂"):
		return d, 0
	}
	d.order, end = 1, i+1
	switch next := p.at(end); {
	case rest != "" && rest[0] >= '2' && rest[0] <= '9':
		d.order, rest = int(rest[0]-'0'), rest[1:]
	case rest == "" && next.kind == number && len(next.text) == 1 && !next.spaced:
		d.order, end = int(next.value), end+1
	case rest == "":
		d.order, end = order(p, end)
	}
	switch next := p.at(end); {
	case rest != "" && (r.own[rest] || r.isUnknown(rest)):
		d.operand = phrase{it.as(name, rest)}
	case rest != "":
		return d, 0
	case next.kind == name, next.isBracket():
		d.operand, end = phrase{next.alone()}, end+1
	}
	if d.operand.at(0).kind == name && p.at(end).isBracket() {
		d.operand, end = append(d.operand, p[end]), end+1
	}
	if _, after := order(p, end); d.operand != nil {
		d.operand, end = append(d.operand, p[end:after]...), after
	}
	return d, end
}

var differentialsOf = regexp.MustCompile(`^d(\pL)([2-9]?)`)

// denominator reads dx2, ∂x ∂t or (dx^2), as far as an order. It may overshoot.
func (r *respeller) denominator(p phrase, i, wanted int) (letters string, end int) {
	if it := p.at(i); it.isBracket() {
		letters, end = r.denominator(it.inner, 0, wanted)
		if end == 0 || end < len(it.inner) {
			return "", 0
		}
		return letters, i + 1
	}
	for count := 0; count < wanted; {
		it := p.at(i)
		text := it.text
		if (it.is("∂") || it.named("d")) && p.at(i+1).alone().kind == name {
			text, i = "d"+p[i+1].alone().text, i+1
		} else if it.kind != name {
			return "", 0
		}
		for i++; text != ""; {
			m := differentialsOf.FindStringSubmatch(text)
			if m == nil || !r.isVariable(m[1]) && (!it.is("∂") || m[1] != "n") {
				return "", 0
			}
			n := 1
			text = text[len(m[0]):]
			if m[2] != "" {
				n = int(m[2][0] - '0')
			} else if text == "" {
				n, i = order(p, i)
			}
			letters, count = letters+strings.Repeat(m[1], n), count+n
		}
	}
	return letters, i
}

// leibniz respells du/dt, ∂²u/∂x², \frac{d}{dx}(...) and ∂_x u, and any other fraction of LaTeX.
func (r *respeller) leibniz(p phrase, i int) (phrase, int) {
	it := p[i]
	if n, at := order(p, i+1); it.is("∂") && p.at(at).kind == subscript {
		m, end := order(p, at+1)
		return r.applied(p, it, end, strings.Repeat(strings.ReplaceAll(p[at].text, "_", ""), n*m))
	}
	if it.kind == command {
		above, below, end := fraction(p, i)
		d, used := r.numerator(above, 0)
		letters, all := r.denominator(below, 0, d.order)
		if used == 0 || all < len(below) || used < len(above) && d.operand == nil || r.isQuotient(above[0], below[0]) {
			return quotientOf(it, above, below), end
		}
		d.operand = append(d.operand, above[used:]...)
		return r.quotient(p, it, d, letters, end)
	}
	d, end := r.numerator(p, i)
	if end == 0 || !p.at(end).is("/") || r.isQuotient(it, p.at(end+1)) {
		return nil, 0
	}
	letters, end := r.denominator(p, end+1, d.order)
	if letters == "" {
		return nil, 0
	}
	return r.quotient(p, it, d, letters, end)
}

func (r *respeller) quotient(p phrase, at item, d differential, letters string, end int) (phrase, int) {
	switch all := []rune(letters); {
	case len(all) != d.order:
		at.failAmbiguous("a derivative with two different orders", r.differentiate(at, d.operand, letters), r.differentiate(at, d.operand, string(all[:d.order])).String()+"^2")
	case d.operand == nil:
		return r.applied(p, at, end, letters)
	}
	return r.differentiate(at, d.operand, letters), end
}

// isQuotient reports whether both the du and the dx of du/dx are the user's own.
func (r *respeller) isQuotient(above, below item) bool {
	if below.isBracket() {
		below = below.inner.at(0)
	}
	return above.kind == name && !r.isFree(above.text) && below.kind == name && r.own[below.text]
}

func quotientOf(at item, above, below phrase) phrase {
	quotient := write(at, "(<A>/<B>)", above, below)
	quotient[0].builtIn = true
	return quotient
}

func fraction(p phrase, i int) (above, below phrase, end int) {
	if digits := p.at(i + 1); digits.kind == number && len(digits.text) == 2 && !strings.Contains(digits.text, ".") {
		return write(digits, digits.text[:1]), write(digits, digits.text[1:]), i + 2
	}
	part := func(it item) phrase {
		if it.is("{") && len(it.inner) > 0 {
			return it.inner
		}
		if it.kind != name && it.kind != number && !it.is("∂") {
			p[i].Fail(`write it as \frac{a}{b}`, "this fraction lacks a part")
		}
		return phrase{it}
	}
	return part(p.at(i + 1)), part(p.at(i + 2)), i + 3
}

// flattened respells ∂t u, ∂xxu and ∂x²u, whose subscripts were lost in copying. It must follow
// leibniz, which takes the ∂x of ∂u/∂x.
func (r *respeller) flattened(p phrase, i int) (phrase, int) {
	it, word := p[i], p.at(i+1)
	if !it.is("∂") || word.kind != name || p.at(i-1).is("/") {
		return nil, 0
	}
	operand := strings.TrimLeftFunc(word.text, func(c rune) bool { return r.isVariable(string(c)) })
	letters := strings.TrimSuffix(word.text, operand)
	switch n, end := order(p, i+2); {
	case letters == "" || operand != "" && !r.own[operand]:
		return nil, 0
	case operand == "":
		return r.applied(p, it, end, strings.Repeat(letters, n))
	}
	with, used := r.applied(slices.Concat(phrase{word.as(name, operand)}, p[i+2:min(i+maxChain, len(p))]), it, 0, letters)
	return with, i + 1 + used
}

// primes counts those from i on.
func primes(p phrase, i int) (n, end int) {
	marks := []string{"'", "″", "‴", "⁗"}
	for end = i; p.at(end).is(marks...); end++ {
		n += 1 + slices.Index(marks, p[end].text)
	}
	return n, end
}

// prime respells primes that can only be by x. On an unknown of t alone, the grammar reads them as rates.
func (r *respeller) prime(p phrase, i int) (phrase, int) {
	it := p[i]
	if it.kind != name && (!it.isBracket() || p.at(i-1).kind == name && !it.spaced) || len(r.coordinates) > 1 {
		return nil, 0
	}
	n, end := primes(p, i+1)
	if n == 0 {
		return nil, 0
	}
	byPlace := r.differentiate(it, p[i:i+1], strings.Repeat(r.coordinates[0], n))
	evolves := func(it item) bool {
		base, _ := r.base(it.text)
		return r.isField(it) && (strings.Contains(r.by[base], "t") || !r.started[base] && r.hasRate && !r.functions[base])
	}
	switch {
	case !r.hasTime, evolves(it):
	case it.inner.holds(evolves) && !it.inner.holds(func(it item) bool { return it.named("int") || it.is(",") }):
	case r.isField(it):
		it.failAmbiguous("a prime on "+it.text+", which has no other derivative by t,", byPlace, r.differentiate(it, p[i:i+1], strings.Repeat("t", n)))
	default:
		return nil, 0
	}
	if it.kind == name && r.isPoint(p.at(end)) {
		end++
	}
	return byPlace, end
}
