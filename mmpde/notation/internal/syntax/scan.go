package syntax

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

type tokenKind uint8

const (
	endOfLine tokenKind = iota
	comment             // from %, ! or //, which may be operators
	command             // of LaTeX, with any subscripts
	number
	name
	quoted
	subscript   // _x after a bracket
	superscript // ², whose value is the exponent
	symbol
)

type token struct {
	Position
	text  string
	value float64
	// An opening bracket knows how far on it is closed, and whether it holds a list.
	length   int
	hasComma bool

	kind         tokenKind
	spaced, wide bool // there is a space before it, or more than one
	orEqual      bool // it was spelt <=, >= or ==
	builtIn      bool // it names a function, whatever names the text defines
	isDerivative bool // it was respelt from du/dx or the like, so is no argument
	isLetter     bool // it is one of LaTeX's, so no function
}

func (t token) opens() bool {
	return t.kind == symbol && (t.text == "(" || t.text == "[" || t.text == "{")
}
func (t token) closes() bool {
	return t.kind == symbol && (t.text == ")" || t.text == "]" || t.text == "}")
}

func (t token) is(symbols ...string) bool {
	if t.kind == symbol {
		for _, s := range symbols {
			if s[0] == t.text[0] && s == t.text { // The first test saves a call.
				return true
			}
		}
	}
	return false
}

// plain maps what people paste to what they would have typed.
func plain(r rune) rune {
	switch {
	case unicode.Is(unicode.Greek, r) && r < '𝐀':
		return r
	case r == '∆': // the increment sign
		return 'Δ'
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
	text       string
	raw, plain []rune
	line, i    int
}

func (s *scanner) peek(ahead int) rune {
	if s.i+ahead >= len(s.raw) {
		return -1
	}
	return s.plain[s.i+ahead]
}

func (s *scanner) here() Position { return Position{s.line, s.i + 1} }

func (s *scanner) run(belongs func(rune) bool) string {
	start := s.i
	for s.i < len(s.plain) && belongs(s.plain[s.i]) {
		s.i++
	}
	if len(s.text) == len(s.raw) { // ASCII needs no copy.
		return s.text[start:s.i]
	}
	return string(s.plain[start:s.i])
}

func scan(line int, text string) []token {
	s := scanner{text: text, raw: []rune(text), line: line}
	s.plain = slices.Clone(s.raw)
	for i, r := range s.raw {
		if r < ' ' || r > '~' {
			s.plain[i] = plain(r)
		}
	}
	tokens := make([]token, 0, min(len(s.raw)+1, 16))
	for depth := 0; ; {
		start := s.i
		for s.peek(0) == ' ' {
			s.i++
		}
		t := token{Position: s.here(), spaced: s.i > start, wide: s.i > start+1 || s.i > start && s.raw[start] == '\t'}
		if len(tokens) == cap(tokens) { // Appending would copy a long line many times.
			tokens = slices.Grow(tokens, (len(s.raw)-s.i)*len(tokens)/s.i+8)
		}
		if r := s.peek(0); r == -1 || r == '#' {
			return append(tokens, t)
		}
		s.token(&t, len(tokens) > 0 && tokens[len(tokens)-1].is("(", ","))
		if len(t.text) > maxName && (t.kind == name || t.kind == subscript || t.kind == command) {
			t.Fail("shorten it", "this name is over %d characters long", maxName)
		}
		if t.closes() {
			depth--
		} else if t.opens() {
			depth++
			t.checkDepth(depth) // at once, however long the line
		}
		tokens = append(tokens, t)
	}
}

func (s *scanner) token(t *token, startsArgument bool) {
	r, next := s.peek(0), s.peek(1)
	switch {
	case r == '.' && next == '.':
		t.kind, t.text = symbol, s.run(func(c rune) bool { return c == '.' })
	case isDigit(r), r == '.' && isDigit(next) && !s.endsDottedWord():
		s.number(t)
	case r == 'π', r == '∞':
		t.kind, t.text = name, map[rune]string{'π': "pi", '∞': "inf"}[r]
		s.i++
	case isLetter(r):
		t.kind, t.text = name, s.run(inName)+s.subscripts()
	case r == '_', r == 'ₓ', r == 'ₜ':
		t.kind, t.text = subscript, s.subscripts()
		if t.text == "" { // as in u|_{x=0}
			t.kind, t.text = symbol, "_"
			s.i++
		}
	case r == '\\':
		s.i++
		t.kind, t.text = command, s.run(func(c rune) bool { return c < unicode.MaxASCII && unicode.IsLetter(c) })
		if t.text != "" {
			t.text += s.subscripts()
		} else if next > ' ' {
			t.text = string(next)
			s.i++
		}
	case r == '"', r == '\'' && startsArgument:
		s.i++
		start := s.i
		s.run(func(c rune) bool { return c != r })
		if s.peek(0) != r {
			t.Fail("add the closing quote", "this quote is never closed")
		}
		t.kind, t.text = quoted, string(s.raw[start:s.i])
		s.i++
	case r > '~' && strings.ContainsRune(superscripts, r):
		digits := strings.Map(func(c rune) rune { return rune(ordinary[slices.Index([]rune(superscripts), c)]) },
			s.run(func(c rune) bool { return strings.ContainsRune(superscripts, c) }))
		value, err := strconv.ParseFloat(digits, 64)
		if err != nil {
			t.Fail("write the power with ^", "this exponent is not a number")
		}
		t.kind, t.text, t.value = superscript, digits, value
	case r == '/' && next == '/', r == '%', r == '!':
		t.kind, t.text = comment, s.run(func(rune) bool { return true })
	case r == ':' && (next == '=' || next == ':'):
		t.kind, t.text = symbol, ":"+string(next)
		s.i += 2
	case r == '*' && next == '*':
		t.kind, t.text = symbol, "^"
		s.i += 2
	case strings.ContainsRune("<>=", r) && next == '=':
		t.kind, t.text, t.orEqual = symbol, string(r), true
		s.i += 2
	default:
		at := strings.IndexRune(ownSymbols+otherSymbols, r)
		if at < 0 {
			t.Fail(mendCharacter(r), "the character %q has no meaning here", r)
		}
		t.kind, t.text, t.orEqual = symbol, (ownSymbols + otherSymbols)[at:at+utf8.RuneLen(r)], (r == '<' || r == '>') && strings.ContainsRune("≤⩽≦≥⩾≧", s.raw[s.i])
		s.i++
	}
}

// The grammar reads its own symbols. The others must be respelt.
const ownSymbols, otherSymbols = "+-*/^()[]{}|,;=<>'″√", ".:&$?@~∂∇∫∈∀±→≡‴⁗½⅓⅔¼¾"

// endsDottedWord reports whether the point ahead is the second of Fortran's .lt. or .and.
func (s *scanner) endsDottedWord() bool {
	return dottedWord.MatchString(string(s.raw[max(0, s.i-4):s.i]) + ".")
}

var (
	startsDottedWord = regexp.MustCompile(`(?i)^\.(lt|le|gt|ge|and|or)\.`)
	dottedWord       = regexp.MustCompile(`(?i)\.(lt|le|gt|ge|and|or)\.$`)
)

// checkRespelt refuses what is not the grammar's, and that no rule has respelt.
func (t token) checkRespelt() {
	switch {
	case t.is("_"):
		t.Fail("write it as u_x or u_{xx}, with no space, and a value at an end as u(0, t)", "a subscript is missing or unclear after _")
	case t.kind == command:
		t.Fail("write plain text, such as eps u_xx", `LaTeX's \%s has no meaning here`, Shorten(t.text))
	case t.kind == comment, t.kind == symbol && !strings.Contains(ownSymbols, t.text):
		r, _ := utf8.DecodeRuneInString(t.text)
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
	case '.':
		return "remove it, with the name of any module before it"
	case 0, unicode.ReplacementChar:
		return "save the file as plain text, in UTF-8"
	}
	return "remove it, or start a comment with #"
}

// subscripts reads what follows a name, as _xx however it was spelt.
func (s *scanner) subscripts() string {
	var b strings.Builder
	for {
		start, r := s.i, s.peek(0)
		switch r {
		case 'ₓ', 'ₜ':
			b.WriteString(map[rune]string{'ₓ': "_x", 'ₜ': "_t"}[r])
			s.i++
		case '_':
			s.i++
			letters := s.subscript()
			if letters == "" {
				s.i = start
				return b.String()
			}
			b.WriteString("_" + letters)
		default:
			return b.String()
		}
	}
}

var inSubscript = strings.NewReplacer(" ", "", "{", "", "}", "", `\text`, "", `\mathrm`, "", `\rm`, "", `\`, "", "∞", "infty")

// subscript reads what follows a _, and returns "" unless that is letters and digits.
func (s *scanner) subscript() string {
	start := s.i
	switch s.peek(0) {
	case '∞':
		s.i++
	case '\\':
		s.i++
		if word := s.run(inName); s.peek(0) == '{' && slices.Contains(fonts, word) {
			return s.subscript()
		}
	case '{':
		for depth := 0; s.i == start || depth > 0; s.i++ {
			if s.peek(0) == -1 || s.i > start+2*maxName {
				return ""
			}
			depth += map[rune]int{'{': 1, '}': -1}[s.peek(0)]
		}
	default:
		return s.run(inName)
	}
	letters := inSubscript.Replace(string(s.plain[start:s.i]))
	if strings.ContainsFunc(letters, func(c rune) bool { return !inName(c) }) {
		return ""
	}
	return letters
}

// digits reads digits and points, up to a full stop, the .. of a range, or Fortran's .lt.
func (s *scanner) digits(hasPoint bool) string {
	return s.run(func(r rune) bool {
		if r != '.' {
			return isDigit(r)
		}
		next := s.peek(1)
		isWord := unicode.IsLetter(next) && (s.peek(3) == '.' || s.peek(4) == '.') && startsDottedWord.MatchString(string(s.raw[s.i:min(s.i+5, len(s.raw))]))
		belongs := isDigit(next) || !hasPoint && next != '.' && !isWord
		hasPoint = true
		return belongs
	})
}

func (s *scanner) number(t *token) {
	text := s.digits(false)
	if e, sign := s.peek(0), s.peek(1); (e == 'e' || e == 'E') && (isDigit(sign) || (sign == '-' || sign == '+') && isDigit(s.peek(2))) {
		s.i += 2
		text += "e" + string(sign) + s.digits(true)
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
