package syntax

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

type tokenKind int

const (
	endOfLine tokenKind = iota
	number
	name
	quoted
	subscript   // _x after a bracket
	superscript // ², whose value is the exponent
	symbol
)

type token struct {
	Position
	kind   tokenKind
	text   string
	value  float64
	spaced bool // there is a space before it
	// An opening bracket knows how far on it is closed, and whether it holds a list.
	length   int
	hasComma bool
}

func (t token) is(symbols ...string) bool {
	return t.kind == symbol && slices.Contains(symbols, t.text)
}

// plain maps what people paste to what they would have typed.
func plain(r rune) rune {
	switch {
	case strings.ContainsRune("−–—‐‑‒﹣", r):
		return '-'
	case strings.ContainsRune("×·⋅∗∙•", r):
		return '*'
	case strings.ContainsRune("÷∕⁄", r):
		return '/'
	case strings.ContainsRune("≤⩽≦", r):
		return '<'
	case strings.ContainsRune("≥⩾≧", r):
		return '>'
	case strings.ContainsRune("′’‘´", r):
		return '\''
	case strings.ContainsRune("“”„«»", r):
		return '"'
	case r == 'µ': // the micro sign, which is all that Latin-1 has
		return 'μ'
	case r >= '𝐀' && r <= '𝟿', r == 'ℎ': // the italics of an equation editor
		return []rune(norm.NFKC.String(string(r)))[0]
	case r >= '₀' && r <= '₉':
		return r - '₀' + '0'
	case r >= '！' && r <= '～': // full-width forms
		return r - '！' + '!'
	case unicode.IsSpace(r), unicode.Is(unicode.Cf, r):
		return ' '
	}
	return r
}

const superscripts, ordinary = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+"

func isDigit(r rune) bool  { return r >= '0' && r <= '9' }
func isLetter(r rune) bool { return unicode.IsLetter(r) && r != 'π' && r != 'ₓ' && r != 'ₜ' }
func inName(r rune) bool   { return isLetter(r) || isDigit(r) || unicode.Is(unicode.Mn, r) }

// A scanner splits one line into tokens.
type scanner struct {
	raw     []rune
	line, i int
}

func (s *scanner) peek(ahead int) rune {
	if s.i+ahead >= len(s.raw) {
		return -1
	}
	return plain(s.raw[s.i+ahead])
}

func (s *scanner) here() Position { return Position{s.line, s.i + 1} }

func (s *scanner) run(belongs func(rune) bool) string {
	var b strings.Builder
	for ; s.i < len(s.raw) && belongs(s.peek(0)); s.i++ {
		b.WriteRune(s.peek(0))
	}
	return b.String()
}

func scan(line int, text string) []token {
	s := scanner{raw: []rune(text), line: line}
	var tokens []token
	for depth := 0; ; {
		spaced := s.run(func(r rune) bool { return r == ' ' }) != ""
		t := token{Position: s.here(), spaced: spaced}
		if r := s.peek(0); r == -1 || r == '#' {
			return append(tokens, t)
		}
		s.token(&t, len(tokens) > 0 && tokens[len(tokens)-1].is("(", ","))
		if len(t.text) > maxName && (t.kind == name || t.kind == subscript) {
			t.Fail("shorten it", "this name is over %d characters long", maxName)
		}
		if t.is(")", "]", "}") {
			depth--
		} else if t.is("(", "[", "{") {
			depth++
			t.checkDepth(depth) // at once, however long the line
		}
		tokens = append(tokens, t)
	}
}

func (s *scanner) token(t *token, startsArgument bool) {
	r, next := s.peek(0), s.peek(1)
	switch {
	case isDigit(r), r == '.' && isDigit(next):
		s.number(t)
	case r == 'π', r == '∞':
		t.kind, t.text = name, map[rune]string{'π': "pi", '∞': "inf"}[r]
		s.i++
	case isLetter(r):
		t.kind, t.text = name, s.run(inName)+s.subscripts()
	case r == '_', r == 'ₓ', r == 'ₜ':
		t.kind, t.text = subscript, strings.ReplaceAll(s.subscripts(), "_", "")
	case r == '"', r == '\'' && startsArgument:
		s.i++
		start := s.i
		s.run(func(c rune) bool { return c != r })
		if s.peek(0) != r {
			t.Fail("add the closing quote", "this quote is never closed")
		}
		t.kind, t.text = quoted, string(s.raw[start:s.i])
		s.i++
	case strings.ContainsRune(superscripts, r):
		digits := strings.Map(func(c rune) rune { return rune(ordinary[slices.Index([]rune(superscripts), c)]) },
			s.run(func(c rune) bool { return strings.ContainsRune(superscripts, c) }))
		value, err := strconv.ParseFloat(digits, 64)
		if err != nil {
			t.Fail("write the power with ^", "this exponent is not a number")
		}
		t.kind, t.text, t.value = superscript, digits, value
	case r == '/' && next == '/':
		t.Fail("start a comment with #", "// has no meaning here")
	case r == '*' && next == '*':
		t.kind, t.text = symbol, "^"
		s.i += 2
	case strings.ContainsRune("<>=", r) && next == '=':
		t.kind, t.text = symbol, string(r)
		s.i += 2
	case strings.ContainsRune("+-*/^()[]{}|,;=<>'″√", r):
		t.kind, t.text = symbol, string(r)
		s.i++
	default:
		t.Fail(mendCharacter(r), "the character %q has no meaning here", r)
	}
}

func mendCharacter(r rune) string {
	switch r {
	case '%', '!':
		return "start a comment with #, and write a remainder as mod(a, b)"
	case '∂':
		return "write derivatives as u_t and u_xx"
	case '∇':
		return "write lap(u), div(f) or u_x"
	case '∫':
		return "write an integral over the interval as int(u)"
	case '∈':
		return "write an interval as 0 < x < 1"
	case '\\':
		return "write plain text, such as eps u_xx, and not LaTeX"
	case '.':
		return "write sin and not np.sin, * and not .*, and end the line without a dot"
	case '½', '⅓', '¼', '¾':
		return "write a fraction as (1/2) or 0.5"
	case 0, unicode.ReplacementChar:
		return "save the file as plain text, in UTF-8"
	}
	return "remove it, or start a comment with #"
}

// subscripts reads what follows a name, as _xx however it was spelt.
func (s *scanner) subscripts() string {
	var b strings.Builder
	for {
		at, r := s.here(), s.peek(0)
		switch r {
		case 'ₓ', 'ₜ':
			b.WriteString(map[rune]string{'ₓ': "_x", 'ₜ': "_t"}[r])
			s.i++
		case '_':
			s.i++
			var letters string
			if s.peek(0) == '{' {
				s.i++
				letters = strings.ReplaceAll(s.run(func(c rune) bool { return inName(c) || c == ' ' }), " ", "")
				if s.peek(0) != '}' {
					at.Fail("write it as u_{xx} or u_xx", "this subscript is never closed")
				}
				s.i++
			} else {
				letters = s.run(inName)
			}
			if letters == "" {
				at.Fail("write it as u_x, with no space", "a subscript is missing after _")
			}
			b.WriteString("_" + letters)
		default:
			return b.String()
		}
	}
}

func (s *scanner) number(t *token) {
	text := s.run(func(r rune) bool { return isDigit(r) || r == '.' })
	if e, sign := s.peek(0), s.peek(1); (e == 'e' || e == 'E') && (isDigit(sign) || (sign == '-' || sign == '+') && isDigit(s.peek(2))) {
		s.i += 2
		text += "e" + string(sign) + s.run(func(r rune) bool { return isDigit(r) || r == '.' })
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fail("write it as 0.5 or 1e-3, below 1e308", "%s is not a number that can be held", Shorten(text))
	}
	t.kind, t.text, t.value = number, text, value
}

// Shorten keeps a piece of the user's text from flooding a message.
func Shorten(text string) string {
	if runes := []rune(text); len(runes) > 40 {
		return string(runes[:40]) + "…"
	}
	return text
}
