// Package typeset writes a problem as LaTeX: as it was typed, and as it is solved.
package typeset

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

var greek = strings.Fields(`alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega
	Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega`)

// letter returns the LaTeX for a name that has no subscript.
func letter(name string) string {
	stem := strings.TrimRightFunc(name, unicode.IsDigit)
	switch {
	case name == "eps":
		return `\varepsilon `
	case name == "inf":
		return `\infty `
	case stem != name && stem != "":
		return "{" + letter(stem) + "_{" + name[len(stem):] + "}}"
	case utf8.RuneCountInString(name) == 1:
		return name
	}
	for _, g := range greek {
		if name == g {
			return `\` + name + " "
		}
	}
	return `\mathrm{` + name + "}"
}

// name typesets an identifier, which the scanner has made of letters, digits and underscores.
func name(text string) string {
	stem, subscript, has := strings.Cut(text, "_")
	if !has {
		return letter(stem)
	}
	return letter(stem) + "_{" + strings.ReplaceAll(subscript, "_", `\,`) + "}"
}

// text typesets any characters as themselves, or as ? if LaTeX would act on them.
func text(s string) string {
	return `\text{` + strings.Map(func(r rune) rune {
		switch {
		case r == '_':
			return '-'
		case unicode.IsLetter(r), unicode.IsDigit(r), strings.ContainsRune(" .,:-+/()=*'", r):
			return r
		}
		return '?'
	}, s) + "}"
}

func number(v float64) string {
	digits, exponent, scaled := strings.Cut(strconv.FormatFloat(v, 'g', 10, 64), "e")
	if !scaled {
		return digits
	}
	power, _ := strconv.Atoi(exponent)
	digits += `\times `
	if digits == `1\times ` {
		digits = ""
	}
	return digits + "10^{" + strconv.Itoa(power) + "}"
}

func brackets(s string) string { return `\left(` + s + `\right)` }

// bare typesets what needs no brackets where it stands.
func bare(n *syntax.Node) string {
	if n.Kind == syntax.Group {
		n = n.Args[0]
	}
	return latex(n)
}

// base typesets what bears an exponent or a subscript, where even a fraction needs brackets.
func base(n *syntax.Node) string {
	if n.Kind == syntax.Group {
		return brackets(bare(n))
	}
	return latex(n)
}

func latex(n *syntax.Node) string {
	switch n.Kind {
	case syntax.Number:
		return number(n.Value)
	case syntax.Name:
		return name(n.Text)
	case syntax.Quoted:
		return text(n.Text)
	case syntax.Sum:
		var b strings.Builder
		for i, term := range n.Args {
			s := latex(term)
			if i > 0 && !strings.HasPrefix(s, "-") {
				b.WriteString(" +")
			}
			b.WriteString(" "[:min(i, 1)] + s)
		}
		return b.String()
	case syntax.Product:
		return product(n.Args)
	case syntax.Negative:
		if s := latex(n.Args[0]); !strings.HasPrefix(s, "-") {
			return "-" + s
		} else {
			return "-" + brackets(s)
		}
	case syntax.Power:
		return "{" + base(n.Args[0]) + "}^{" + bare(n.Args[1]) + "}"
	case syntax.Group:
		if n.BuiltIn {
			return bare(n)
		}
		return brackets(latex(n.Args[0]))
	case syntax.Call:
		return call(n.Args[0], n.Args[1:])
	case syntax.Subscript:
		return "{" + base(n.Args[0]) + "}_{" + n.Text + "}"
	case syntax.Prime:
		return "{" + latex(n.Args[0]) + "}'"
	}
	return "{" + latex(n.Args[0]) + "}^{" + n.Text + "}"
}

// product gathers the divisors under one bar.
func product(factors []*syntax.Node) string {
	var above, below []*syntax.Node
	sign := ""
	for i, f := range factors {
		switch {
		case f.Kind == syntax.Reciprocal:
			below = append(below, f.Args[0])
		case f.Kind == syntax.Negative && i == 0:
			sign, above = "-", append(above, f.Args[0])
		default:
			above = append(above, f)
		}
	}
	if below == nil {
		return sign + sideBySide(above)
	}
	part := func(factors []*syntax.Node) string {
		if len(factors) == 1 {
			return bare(factors[0])
		}
		return sideBySide(factors)
	}
	return sign + `\frac{` + part(above) + "}{" + part(below) + "}"
}

func sideBySide(factors []*syntax.Node) string {
	var b strings.Builder
	for i, f := range factors {
		s := latex(f)
		switch first := strings.TrimLeft(s, "{")[0]; {
		case first == '-':
			s = brackets(s)
		case i > 0 && first >= '0' && first <= '9':
			s = `\cdot ` + s
		case i > 0:
			s = `\,` + s
		}
		b.WriteString(s)
	}
	return b.String()
}

func call(callee *syntax.Node, args []*syntax.Node) string {
	parts := make([]string, len(args))
	for i, a := range args {
		parts[i] = latex(a)
	}
	inside := strings.Join(parts, ", ")
	if kind, isBessel := strings.CutPrefix(callee.Text, "bessel"); isBessel && callee.BuiltIn {
		return "{" + strings.ToUpper(kind) + "}_{" + parts[0] + "}" + brackets(parts[1])
	}
	if callee.BuiltIn && callee.Text == "gamma" {
		return `\Gamma ` + brackets(inside)
	}
	switch _, builtIn := syntax.Functions[callee.Text]; {
	case !builtIn || callee.Kind != syntax.Name:
		return latex(callee) + brackets(inside)
	case callee.Text == "abs":
		return `\left|` + inside + `\right|`
	case callee.Text == "sqrt":
		return `\sqrt{` + inside + "}"
	case callee.Text == "int":
		return `\int ` + brackets(inside)
	}
	return `\operatorname{` + callee.Text + "}" + brackets(inside)
}
