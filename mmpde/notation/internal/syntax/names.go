package syntax

import (
	"slices"
	"unicode"
	"unicode/utf8"
)

// heads is what the starts of the statements reveal about names. The parser
// needs it to tell a call, f(1 - u), from a product, a(1 - u).
type heads struct {
	values    map[string]bool // a = ...
	functions map[string]bool // f(u) = ...
	called    map[string]bool // u(...
}

func findHeads(lines [][]token) heads {
	h := heads{map[string]bool{"x": true, "t": true, "pi": true}, map[string]bool{}, map[string]bool{}}
	var unary [][]token
	for _, line := range lines {
		depth := 0
		for i, t := range line {
			switch {
			case t.is("(", "[", "{"):
				depth++
			case t.is(")", "]", "}"):
				depth--
			case t.kind != name || depth != 0 || i > 0 && !line[i-1].is(",", ";"):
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

// splitGreek reads εu as ε u, if ε has a value and εu is not itself defined.
func (h heads) splitGreek(line []token) []token {
	var out []token
	for _, t := range line {
		for t.kind == name && !h.values[t.text] && !h.called[t.text] {
			first, size := utf8.DecodeRuneInString(t.text)
			second, _ := utf8.DecodeRuneInString(t.text[size:])
			if !unicode.Is(unicode.Greek, first) || !unicode.IsLetter(second) || !h.values[string(first)] {
				break
			}
			letter := t
			letter.text = string(first)
			out = append(out, letter)
			t.text, t.spaced = t.text[size:], false
			t.Column++
		}
		out = append(out, t)
	}
	return slices.Clip(out)
}
