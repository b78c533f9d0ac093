package syntax

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// greek gives LaTeX's letters, and the other ways in which a text may spell each.
var greek = func() map[string][]string {
	letters := map[string][]string{}
	for entry := range strings.FieldsSeq(`alpha,α beta,β gamma,γ delta,δ epsilon,ϵ,ε,eps,varepsilon varepsilon,ε,ϵ,eps,epsilon zeta,ζ eta,η
		theta,θ vartheta,ϑ,θ,theta iota,ι kappa,κ lambda,λ mu,μ nu,ν xi,ξ pi rho,ρ varrho,ϱ,ρ,rho sigma,σ tau,τ upsilon,υ phi,ϕ,φ varphi,φ,ϕ,phi
		chi,χ psi,ψ omega,ω Gamma,Γ Δ,Delta Theta,Θ Lambda,Λ Xi,Ξ Π,Pi Sigma,Σ Phi,Φ Psi,Ψ Omega,Ω ell,ℓ hbar,ħ,ℏ`) {
		spellings := strings.Split(entry, ",")
		letters[spellings[0]] = spellings
	}
	letters["Delta"], letters["Pi"] = letters["Δ"], letters["Π"]
	return letters
}()

// signs gives what LaTeX's commands and Fortran's operators stand for.
var signs = map[string]string{
	"cdot": "*", "times": "*", "ast": "*", "div": "/", "le": "<=", "leq": "<=", "leqslant": "<=", "ge": ">=", "geq": ">=", "geqslant": ">=",
	"lt": "<", "gt": ">", "equiv": "=", "coloneqq": "=", "partial": "∂", "nabla": "∇", "triangle": "Δ", "infty": "∞", "in": "∈", "int": "∫", "sqrt": "√",
	"{": "{", "}": "}", "lvert": "|", "rvert": "|", "vert": "|", "mid": "|", "lbrack": "[", "rbrack": "]", "prime": "'", "forall": "for",
	"to": "→", "rightarrow": "→", "pm": "±", "land": "and", "wedge": "and", "lor": "or", "and": "and", "or": "or", "Re": "re", "Im": "im",
}

var (
	layout  = strings.Fields(`, ; : ! [ ] ( ) left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr displaystyle textstyle limits nonumber notag rm`)
	fonts   = strings.Fields("text textrm textit textbf mbox mathrm mathit mathbf mathsf mathbb mathcal boldsymbol bm operatorname")
	accents = map[string]string{"hat": "\u0302", "tilde": "\u0303", "bar": "\u0304", "overline": "\u0304", "dot": "_t", "ddot": "_tt"}
)

// An unwrapper takes the markup from lines, and joins or parts them as that says.
type unwrapper struct {
	*respeller
	spelt     map[string]bool // the names and commands of the text
	lines     [][]token
	line      []token
	dropped   []bool // for each open brace, whether it is markup
	depth     int
	gap       bool // a space was dropped
	inCases   bool
	leftBlank bool // \left. awaits its \right|
}

// unwrap returns lines with no markup, comments or continuations.
func (r *respeller) unwrap(scanned [][]token) [][]token {
	u := unwrapper{respeller: r, spelt: map[string]bool{}}
	for _, line := range scanned {
		for _, t := range line {
			base, _, _ := strings.Cut(t.text, "_")
			if t.kind == command || t.is("$") {
				base, r.isLaTeX[t.Line] = `\`+base, true
			}
			u.spelt[base] = true
			if t.is("=") {
				r.assigns[t.Line] = !t.orEqual
			}
		}
	}
	inBlock, continues := false, false
	for n, line := range scanned {
		if remark := strings.TrimSpace(line[0].text); inBlock || line[0].kind == comment && remark == "%{" {
			inBlock = remark != "%}"
			continue
		}
		if continues && line[0].is("&") { // as Fortran resumes
			line = line[1:]
		}
		last := len(line) - 1
		continues = false
		for i := 0; i < last; {
			if t := line[i]; t.is("...") || (t.is("&") || t.kind == command && t.text == "") && line[i+1].kind <= comment {
				continues = true
				break
			}
			i += u.take(line[i:])
		}
		u.gap = true
		if n == len(scanned)-1 || !continues && !u.inCases && !u.runsOn(scanned[n+1]) {
			u.finish(line[last])
		}
	}
	if len(u.line) > 0 {
		u.finish(u.line[len(u.line)-1])
	}
	return u.lines
}

// runsOn reports whether a line is incomplete, and the next can complete it.
func (u *unwrapper) runsOn(next []token) bool {
	if len(u.line) == 0 {
		return false
	}
	last := u.line[len(u.line)-1]
	if u.depth > 0 && (last.opens() || last.is(",", ";") || next[0].closes()) || last.is(":") && next[0].text == "return" {
		return true
	}
	if !last.is("+", "-", "*", "/", "=") && u.depth <= 0 && !next[0].is("&") {
		return false
	}
	return !slices.ContainsFunc(nest(next), item.isRelation) || u.depth > 0 && last.is("+", "-", "*", "/")
}

func (u *unwrapper) finish(end token) {
	for len(u.line) > 0 && (u.line[len(u.line)-1].is(".", gap)) {
		u.line = u.line[:len(u.line)-1]
	}
	if len(u.line) > 0 && (u.line[0].is("+", "-") && u.isLaTeX[end.Line] && len(u.lines) > 0 && !slices.ContainsFunc(nest(u.line), item.isRelation)) {
		before := u.lines[len(u.lines)-1] // An equation runs on after \\.
		u.line, u.lines = append(before[:len(before)-1], u.line...), u.lines[:len(u.lines)-1]
	}
	if len(u.line) > 0 {
		u.lines = append(u.lines, append(u.line, token{Position: end.Position}))
	}
	u.line, u.depth = nil, 0
}

// gap is a wide space, which may part two statements.
const gap = "\t"

func (u *unwrapper) put(t token) {
	t.spaced, u.gap = t.spaced || u.gap, false
	last := len(u.line) - 1
	switch {
	case t.opens():
		u.depth++
	case t.closes():
		u.depth--
	case last < 0 || u.line[last].kind != name || !u.isLaTeX[t.Line]:
	case t.kind == subscript && !t.spaced, t.kind == name && u.line[last].text == "Δ" && u.spelt[`\Delta`]:
		u.line[last].text += t.text
		return
	}
	u.line = append(u.line, t)
}

// putText puts tokens of the notation in the place of t.
func (u *unwrapper) putText(t token, text string) {
	made := scan(0, text)[0]
	made.Position, made.spaced = t.Position, t.spaced
	u.put(made)
}

func (u *unwrapper) putGap(t token) {
	t.kind, t.text = symbol, gap
	if u.inCases {
		t.text = ","
	}
	if len(u.line) > 0 && !u.line[len(u.line)-1].is(gap) {
		u.put(t)
	}
}

// take reads from the start of some tokens, which end in an endOfLine, and returns how many it used.
func (u *unwrapper) take(rest []token) int {
	t, next := rest[0], rest[1]
	switch {
	case t.kind == command:
		return u.command(rest)
	case t.kind == comment:
		u.isProgram = true
		if last := len(u.line) - 1; last >= 0 && !u.line[last].is(";", ",") {
			t.length = u.depth
			u.remarks = append(u.remarks, t)
		}
	case t.is("$") && u.depth > 0 && next.kind == number: // Maple's x$2
		u.markForeign(item{token: t})
		u.putText(t, ",")
	case t.is("~") && u.isLaTeX[t.Line]:
		u.gap = true
	case t.is("$"):
		u.gap = true
		if next.is("$") && next.spaced {
			u.putGap(t)
		}
	case t.is("&") && (u.isLaTeX[t.Line] || u.inCases || next.is("=") || len(u.line) == 0):
		u.putGap(t)
	case t.is("{"):
		u.dropped = append(u.dropped, false)
		u.put(t)
	case t.is("}") && len(u.dropped) > 0:
		isMarkup := u.dropped[len(u.dropped)-1]
		u.dropped = u.dropped[:len(u.dropped)-1]
		if !isMarkup {
			u.put(t)
		}
	case t.is(".") && next.is("*", "/", "^"):
		u.isProgram = true
	case t.is(".") && next.kind == name && signs[strings.ToLower(next.text)] != "" && rest[2].is("."):
		u.putText(t, signs[strings.ToLower(next.text)])
		return 3
	case t.is("^") && next.kind == command && next.text == "prime":
	case t.is("^") && next.is("{") && rest[2].kind == command && rest[2].text == "prime":
		u.dropped = append(u.dropped, true)
		return 2
	default:
		u.put(t)
	}
	return 1
}

func (u *unwrapper) command(rest []token) int {
	t, next := rest[0], rest[1]
	word, subscripts := t.text, ""
	if i := strings.IndexByte(word, '_'); i > 0 {
		word, subscripts = word[:i], word[i:]
	}
	closer := func(from int) int { // of the braces at from
		if !rest[from].is("{", "[") {
			return from
		}
		return from + max(0, slices.IndexFunc(rest[from:], token.closes)) + 1
	}
	switch {
	case word == `\` && u.inCases:
		u.putText(t, ";")
	case word == `\`:
		u.finish(t)
	case word == "begin" && len(u.line) > 0 && u.line[len(u.line)-1].is("="):
		u.inCases = true
		u.putText(t, "{")
	case word == "end" && u.inCases:
		u.inCases = false
		u.putText(t, "}")
	case word == "left" && next.is("."):
		u.leftBlank = true
		u.putText(t, "(")
		return 2
	case word == "right" && u.leftBlank:
		u.leftBlank = false
		u.putText(t, ")")
	case word == "right" && next.is("."), word == "left" && next.text == "{" && rest[2].kind == command && rest[2].text == "begin":
		return 2
	case word == "quad", word == "qquad", word == "hspace":
		u.putGap(t)
	case word == "", slices.Contains(layout, word):
		u.gap = u.gap || t.spaced || len(word) < 2
	case word == "mathbb" && (next.text == "R" || next.is("{") && rest[2].text == "R"):
		u.putText(t, "ℝ")
		return max(2, closer(1))
	case slices.Contains(fonts, word):
		u.gap = u.gap || t.spaced
		if next.is("{") {
			u.dropped = append(u.dropped, true)
			return 2
		}
	case accents[word] != "" && (next.kind == name || next.is("{") && closer(1) == 4 && (rest[2].kind == name || greek[rest[2].text] != nil)):
		end := max(2, closer(1))
		base, own, _ := strings.Cut(rest[end/2].text, "_")
		u.putText(t, strings.TrimSuffix(u.letter(base)+accents[word]+"_"+own, "_"))
		return end
	case greek[word] != nil:
		u.putText(t, u.letter(word)+subscripts)
		u.line[len(u.line)-1].isLetter = word != "Gamma" && word != "delta"
	case signs[word] != "":
		u.putText(t, signs[word])
		if subscripts != "" {
			u.put(token{Position: t.Position, kind: subscript, text: subscripts})
		}
	case slices.Contains([]string{"frac", "dfrac", "tfrac"}, word):
		t.text = "frac"
		u.put(t)
	case Functions[word] > 0 || word == "min" || word == "max" || aliases[t.text] != "":
		t.kind, t.builtIn = name, true
		u.put(t)
	case !slices.Contains([]string{"begin", "end", "label", "tag"}, word):
		t.Fail("write plain text, such as eps u_xx", `LaTeX's \%s has no meaning here`, Shorten(t.text))
	}
	switch {
	case word == "begin" && next.is("{") && slices.Contains([]string{"array", "alignat"}, rest[2].text):
		return closer(closer(1))
	case slices.Contains([]string{"begin", "end", "label", "tag", "hspace"}, word), word == `\` && next.is("[") && !next.spaced:
		return closer(1)
	}
	return 1
}

// letter returns the spelling that the text uses for a Greek letter where it is not in LaTeX.
func (u *unwrapper) letter(word string) string {
	spellings := greek[word]
	if spellings == nil {
		return word
	}
	for _, s := range spellings {
		if u.spelt[s] && (s == word || utf8.RuneCountInString(s) == 1 || !u.spelt[`\`+s]) {
			return s
		}
	}
	return spellings[0]
}

var wordOrCall = regexp.MustCompile(`π|\pL[\pL\d_]*\(?|\d\w*`)

// checkRemarks refuses a % or // that may as well be an operator, and a ! that may be a factorial.
func (r *respeller) checkRemarks() {
	for _, t := range r.remarks {
		text, _, _ := strings.Cut(strings.TrimLeft(t.text, "%/!"), "#")
		isProse := strings.TrimSpace(text) == "" && t.spaced
		for _, word := range wordOrCall.FindAllString(text[:min(len(text), maxName)], -1) {
			word, isCall := strings.CutSuffix(word, "(")
			base, _ := r.base(word)
			_, isFunction := Functions[word]
			isKnown := isDigit(rune(word[0])) || r.own[base] || isCall && (isFunction || aliases[word] != "") ||
				slices.Contains(keywords, word) || slices.Contains(modules, word) || slices.Contains([]string{"pi", "π", "e"}, word)
			isProse = isProse || !isKnown
		}
		switch mark := t.text[0]; {
		case mark == '!' && (!t.spaced || strings.HasPrefix(t.text, "!=")):
			t.failAmbiguous("this !", "gamma(n + 1) for a factorial", "# for a comment")
		case mark == '!' || isProse && t.length <= 0:
		case mark == '%':
			t.failAmbiguous("this %", "mod(a, b) for a remainder", "# for a comment")
		default:
			t.failAmbiguous("this //", "floor(a/b) for a division", "# for a comment")
		}
	}
}
