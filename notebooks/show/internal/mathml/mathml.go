// Package mathml turns the LaTeX of package notation into MathML, which a
// browser typesets with no script. Jupyter typesets LaTeX only as a cell's
// output arrives, and so cannot follow a slider.
package mathml

import (
	"html"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A token is a command with a literal argument, another command, a number or a character.
var token = regexp.MustCompile(`\\(?:begin|end|text|mathrm|operatorname)\{[^}]*\}|\\[a-zA-Z]+|\\.|\d+(?:\.\d+)?|\S`)

var symbols = func() map[string]string {
	m := map[string]string{
		`\,`: `<mspace width="0.17em"/>`, `\quad`: `<mspace width="1em"/>`, `\infty`: "<mi>∞</mi>",
		`\cdot`: "<mo>⋅</mo>", `\times`: "<mo>×</mo>", `\int`: "<mo>∫</mo>", "-": "<mo>−</mo>",
	}
	letters := []rune("αβγδϵεζηθκλμνξπρστϕχψωΓΔΘΛΞΠΣΦΨΩ")
	for i, name := range strings.Fields(`alpha beta gamma delta epsilon varepsilon zeta eta theta kappa lambda mu nu xi pi
		rho sigma tau phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega`) {
		m[`\`+name] = element("mi", string(letters[i]))
	}
	return m
}()

// FromLaTeX converts an aligned environment. Each row becomes a line with two math
// elements, for the page to align: browsers do not agree on how to align a table.
// What it does not know is shown as an error, in place.
func FromLaTeX(latex string) string {
	tokens := parser(token.FindAllString(latex, -1))
	var rows strings.Builder
	for len(tokens) > 0 {
		left, end := tokens.until("&", `\\`)
		right := ""
		if end == "&" {
			right, _ = tokens.until(`\\`)
		}
		// The empty operand keeps the space before a leading "=".
		rows.WriteString(`<math displaystyle="true">` + left + `</math><math displaystyle="true"><mi></mi>` + right + "</math>\n")
	}
	return rows.String()
}

func element(name, content string) string { return "<" + name + ">" + content + "</" + name + ">" }

// A parser holds the tokens that are left.
type parser []string

func (p *parser) next() string {
	if len(*p) == 0 {
		return ""
	}
	first := (*p)[0]
	*p = (*p)[1:]
	return first
}

// until converts all up to one of the given tokens, and returns that too.
func (p *parser) until(ends ...string) (mathML, end string) {
	var items []string
	for len(*p) > 0 {
		t := p.next()
		switch last := len(items) - 1; {
		case slices.Contains(ends, t):
			return strings.Join(items, ""), t
		case last >= 0 && t == "^":
			items[last] = element("msup", items[last]+p.item(p.next()))
		case last >= 0 && t == "_":
			items[last] = element("msub", items[last]+p.item(p.next()))
		case last >= 0 && t == "'":
			// Fonts draw a prime raised already: as a superscript it shrinks to a dot.
			items[last] = element("mrow", items[last]+fence("′"))
		case !strings.HasPrefix(t, `\begin`) && !strings.HasPrefix(t, `\end`):
			items = append(items, p.item(t))
		}
	}
	return strings.Join(items, ""), ""
}

// item converts what begins with t into one element.
func (p *parser) item(t string) string {
	command, argument, _ := strings.Cut(strings.TrimSuffix(t, "}"), "{")
	text := html.EscapeString(t)
	switch {
	case t == "":
		return "<mrow></mrow>"
	case symbols[t] != "":
		return symbols[t]
	case t == "{":
		inside, _ := p.until("}")
		return element("mrow", inside)
	case t == `\left`:
		opening := fence(p.next())
		inside, _ := p.until(`\right`)
		return element("mrow", opening+inside+fence(p.next()))
	case t == `\frac`:
		above := p.item(p.next())
		return element("mfrac", above+p.item(p.next()))
	case t == `\sqrt`:
		return element("msqrt", p.item(p.next()))
	case command == `\text`:
		return element("mtext", strings.ReplaceAll(html.EscapeString(argument), " ", "\u00a0"))
	case command == `\mathrm`, command == `\operatorname`:
		return `<mi mathvariant="normal">` + html.EscapeString(argument) + "</mi>"
	case t[0] == '\\':
		return element("merror", element("mtext", text))
	case unicode.IsDigit([]rune(t)[0]):
		return element("mn", text)
	case unicode.IsLetter([]rune(t)[0]):
		return element("mi", text)
	}
	return element("mo", text)
}

func fence(t string) string { return `<mo lspace="0" rspace="0">` + html.EscapeString(t) + "</mo>" }
