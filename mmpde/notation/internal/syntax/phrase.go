package syntax

import (
	"fmt"
	"slices"
	"strings"
)

// An item is a token, or an opening bracket with all that it holds.
type item struct {
	token
	inner  phrase
	closer *token
	isMask bool // it is an inequality in brackets, respelt as 1 or 0
}

// A phrase is a line, or what a bracket holds. Respelling works on phrases.
type phrase []item

func (it item) isBracket() bool { return it.closer != nil }

func (it item) named(words ...string) bool { return it.kind == name && slices.Contains(words, it.text) }

func (it item) isRelation() bool { return it.is("=", "<", ">") }

// alone returns x for {x}, and any other item as it is.
func (it item) alone() item {
	if it.is("{") && len(it.inner) == 1 {
		return it.inner[0]
	}
	return it
}

// as returns another token in the same place.
func (it item) as(kind tokenKind, text string) item {
	return item{token: token{Position: it.Position, kind: kind, text: text, spaced: it.spaced}}
}

// at returns the end of the line for what lies outside p.
func (p phrase) at(i int) item {
	if i < 0 || i >= len(p) {
		return item{}
	}
	return p[i]
}

func (p phrase) index(symbols ...string) int {
	return slices.IndexFunc(p, func(it item) bool { return it.is(symbols...) })
}

// split parts p at each item that the test picks. No part is left out, however empty.
func (p phrase) split(parts func(item) bool) (list []phrase) {
	for {
		i := slices.IndexFunc(p, parts)
		if i < 0 {
			return append(list, p)
		}
		list, p = append(list, p[:i]), p[i+1:]
	}
}

// eachPart changes the parts of p that a symbol separates.
func (p phrase) eachPart(separator string, change func(phrase) phrase) (out phrase) {
	for i := p.index(separator); i >= 0; i = p.index(separator) {
		out, p = append(append(out, change(p[:i])...), p[i]), p[i+1:]
	}
	return append(out, change(p)...)
}

func (it item) arguments() []phrase { return it.inner.split(func(it item) bool { return it.is(",") }) }

// holds reports whether any item, however deep, passes a test.
func (p phrase) holds(test func(item) bool) bool {
	return slices.ContainsFunc(p, func(it item) bool { return test(it) || it.inner.holds(test) })
}

// A rule looks at p from i on. It returns what replaces the items before end, or an end of 0.
type rule func(p phrase, i int) (with phrase, end int)

// rewrite applies at each place the first rule that fits.
func (p phrase) rewrite(rules ...rule) phrase {
	var out phrase
	done := 0
	for i := 0; i < len(p); i++ {
		for _, apply := range rules {
			if with, end := apply(p, i); end > 0 {
				out = append(append(out, p[done:i]...), with...)
				done, i = end, end-1
				break
			}
		}
	}
	if done == 0 {
		return p
	}
	return append(out, p[done:]...)
}

// rewriteAll does so within each bracket, and then in p itself.
func (p phrase) rewriteAll(rules ...rule) phrase {
	for i := range p {
		p[i].inner = p[i].inner.rewriteAll(rules...)
	}
	return p.rewrite(rules...)
}

// write returns a pattern in the notation, placed where an item is. A, B and C stand for
// the parts, and <A> for A in brackets if it needs them. A function is a built-in one.
func write(at item, pattern string, parts ...phrase) phrase {
	tokens := scan(0, pattern)
	for i := range tokens[:len(tokens)-1] {
		t := &tokens[i]
		t.Position, t.builtIn = at.Position, t.kind == name && tokens[i+1].is("(")
	}
	tokens[0].spaced = at.spaced || tokens[0].is("(") // lest it pass for arguments
	return nest(tokens[:len(tokens)-1]).rewriteAll(func(p phrase, i int) (phrase, int) {
		it, end := p[i], i+1
		if it.is("<") && p.at(i+2).is(">") {
			it, end = p[i+1], i+3
		}
		if !it.named("A", "B", "C") {
			return nil, 0
		}
		part := slices.Clone(parts[it.text[0]-'A'])
		if end > i+1 && (len(part) != 1 || part[0].is("{")) {
			part = phrase{bracket(at, part)}
		}
		if len(part) > 0 {
			part[0].spaced = p[i].spaced || i == 0 && at.spaced && part[0].isBracket()
		}
		return part, end
	})
}

func bracket(at item, inner phrase) item {
	if len(inner) == 1 && inner[0].is("{") {
		inner = inner[0].inner
	}
	it, closer := at.as(symbol, "("), at.as(symbol, ")").token
	it.inner, it.closer, closer.spaced = inner, &closer, false
	return it
}

func join(separator string, parts ...phrase) (out phrase) {
	for i, part := range parts {
		if i > 0 && len(out) > 0 {
			out = append(out, out[len(out)-1].as(symbol, separator))
		}
		out = append(out, part...)
	}
	return out
}

// nest gathers what brackets hold. Any closes any, as in [0, 1), and one that is never closed stays a token.
func nest(tokens []token) phrase {
	out := make(phrase, 0, len(tokens))
	var open []int
	for _, t := range tokens {
		if last := len(open) - 1; last >= 0 && t.closes() {
			i, closer := open[last], t
			out[i].inner, out[i].closer = slices.Clone(out[i+1:]), &closer
			out, open = out[:i+1], open[:last]
			continue
		}
		if t.opens() {
			open = append(open, len(out))
			t.checkDepth(len(open))
		}
		out = append(out, item{token: t})
	}
	return out
}

// flatten appends the tokens of p, within a limit, since one part may stand in several places.
func (p phrase) flatten(tokens []token, limit int) []token {
	for _, it := range p {
		if len(tokens) > limit {
			it.Fail("give names to its parts, one to a line", "this is too large when written out in full")
		}
		tokens = append(tokens, it.token)
		if it.isBracket() {
			tokens = append(it.inner.flatten(tokens, limit), *it.closer)
		}
	}
	return tokens
}

// String spells p for a message.
func (p phrase) String() string {
	var b strings.Builder
	tokens := p.flatten(nil, maxWritten)
	for i, t := range tokens {
		if i > 0 && !t.is(",", ";") && !t.closes() && !tokens[i-1].opens() && (t.spaced || t.is("=") || tokens[i-1].is("=", ",", ";")) {
			b.WriteByte(' ')
		}
		switch {
		case t.kind == superscript:
			b.WriteString("^" + t.text)
		case t.kind == command:
			b.WriteString(`\` + t.text)
		case t.opens():
			b.WriteByte('(')
		case t.closes():
			b.WriteByte(')')
		default:
			b.WriteString(t.text)
		}
	}
	const most = 400
	if runes := []rune(b.String()); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return b.String()
}

// failAmbiguous refuses what has two readings, and shows both.
func (p Position) failAmbiguous(what string, one, other any) {
	p.Fail(fmt.Sprintf("write %v if you mean that, or else %v", one, other), "%s is ambiguous", what)
}
