package syntax

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// heads is what the starts of the statements reveal about names. The parser
// needs it to tell a call, f(1 - u), from a product, a(1 - u).
type heads struct {
	values     map[string]bool // a = ...
	functions  map[string]bool // f(u) = ...
	called     map[string]bool // u(...
	hasComplex bool
}

func findHeads(lines [][]token) heads {
	h := heads{values: map[string]bool{"x": true, "t": true, "pi": true}, functions: map[string]bool{}, called: map[string]bool{}}
	var unary [][]token
	for _, line := range lines {
		depth := 0
		for i, t := range line {
			switch {
			case t.opens():
				depth++
			case t.closes():
				depth--
			case t.kind != name || depth != 0 || i > 0 && !line[i-1].is(",", ";") && line[i-1].text != "and":
			case t.text == "complex" && line[i+1].kind == name:
				h.hasComplex = true
			case line[i+1].is("="):
				h.values[t.text] = true
			case line[i+1].is("("):
				h.called[t.text] = true
				if rest := line[i:]; len(rest) > 5 && rest[2].kind == name && rest[3].is(")") && rest[4].is("=") {
					unary = append(unary, rest)
				}
			}
		}
	}
	for _, head := range unary {
		// With t0 = 1, v(t0) = 0 is an initial value.
		if arg := head[2].text; !h.values[arg] || arg == "x" || arg == "t" {
			h.functions[head[0].text] = true
		}
	}
	return h
}

// splitGreek reads εu as ε u and iψ_t as i ψ_t, unless the whole is itself defined.
func (h heads) splitGreek(line []token) []token {
	if !slices.ContainsFunc(line, func(t token) bool { return t.kind == name && strings.ContainsFunc(t.text, isGreek) }) {
		return line
	}
	out := make([]token, 0, 2*len(line))
	for _, t := range line {
		for t.kind == name {
			factor := h.firstFactor(t.text)
			if factor == "" {
				break
			}
			first := t
			first.text = factor
			out = append(out, first)
			t.text, t.spaced = t.text[len(factor):], false
			t.Column += utf8.RuneCountInString(factor)
		}
		out = append(out, t)
	}
	return slices.Clip(out)
}

func isGreek(r rune) bool { return r > unicode.MaxASCII && unicode.Is(unicode.Greek, r) }

// firstFactor returns a known name that a text starts with, if it or the next letter is Greek.
func (h heads) firstFactor(text string) string {
	base, _, _ := strings.Cut(text, "_")
	cut := strings.IndexFunc(base, isGreek)
	if cut < 0 || h.knows(text) || h.called[base] {
		return ""
	}
	greek, size := utf8.DecodeRuneInString(base[cut:])
	if cut > 0 {
		if h.knows(base[:cut]) && h.knows(string(greek)) {
			return base[:cut]
		}
		return ""
	}
	// An unknown is a factor only of another, since ψx may be a slip for ψ_x.
	first, rest := base[:size], base[size:]
	if next, _ := utf8.DecodeRuneInString(rest); unicode.IsLetter(next) && (h.values[first] || h.called[first] && h.called[rest]) {
		return base[:size]
	}
	return ""
}

func (h heads) knows(text string) bool {
	return h.values[text] || h.called[text] || text == "i" && h.hasComplex
}
