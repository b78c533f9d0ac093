package syntax

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// aliases gives the pattern for what a function is called elsewhere, with the number of
// arguments that its letters A, B and C imply. The notation's later functions are here
// too, since unlike the first they give way to a user's names.
var aliases = func() map[string]string {
	patterns := map[string]string{}
	for pattern, names := range map[string]string{
		"delta(A)": "delta δ dirac Dirac DiracDelta", "step(A)": "H heaviside Heaviside HeavisideTheta UnitStep",
		"gamma(A)": "gamma Gamma Γ", "erfcx(A)": "erfcx erfc_scaled", "sinc(A)": "sinc", "atan2(A, B)": "atan2 arctan2",
		"asin(A)": "arcsin", "acos(A)": "arccos", "atan(A)": "arctan arctg",
		"asinh(A)": "asinh arcsinh arsinh", "acosh(A)": "acosh arccosh arcosh", "atanh(A)": "atanh arctanh artanh",
		"besselj(A, B)": "besselj jv jn bessel_jn", "bessely(A, B)": "bessely yv yn bessel_yn", "besseli(A, B)": "besseli iv", "besselk(A, B)": "besselk kv kn",
		"(1/tan(A))": "cot", "(1/cos(A))": "sec", "(1/sin(A))": "csc cosec", "(1/tanh(A))": "coth", "(1/sinh(A))": "csch cosech",
		"abs(A)": "fabs absolute", "sign(A)": "sgn signum", "log(A)": "alog", "log10(A)": "log_10 alog10", "(log(A)/log(2))": "log2 log_2",
		"log(1 + <A>)": "log1p", "(exp(A) - 1)": "expm1", "(<A>^<B>)": "pow power", "(<A>^2)": "square", "sqrt(<A>^2 + <B>^2)": "hypot",
		"(-floor(-<A>))": "ceil ceiling", "sin(pi*<A>)": "sinpi", "cos(pi*<A>)": "cospi", "mod(A, B)": "modulo",
		"max(A, B)": "maximum fmax dmax1 amax1", "min(A, B)": "minimum fmin dmin1 amin1", "min(max(A, B), C)": "clip clamp",
		"re(A)": "real", "im(A)": "imag aimag", "conj(A)": "conjugate conjg", "arg(A)": "angle", "(A)": "double dble float",
		"lap(A)": "laplace laplacian Laplacian", "grad(A)": "gradient", "div(A)": "divergence", "(abs(grad(A))^2)": "gradient_squared",
		"where(A, B, C)": "where ifelse If", "where(C, A, B)": "merge", "(1 + 0*<A>)": "ones_like", "(0*<A>)": "zeros_like",
	} {
		for name := range strings.FieldsSeq(names) {
			patterns[name] = pattern
		}
	}
	for _, kind := range "JYIK" {
		lower := string(unicode.ToLower(kind))
		for _, n := range []string{"0", "1", "2"} {
			for _, name := range []string{string(kind) + n, string(kind) + "_" + n, lower + n, "bessel_" + lower + n} {
				patterns[name] = "bessel" + lower + "(" + n + ", A)"
			}
		}
	}
	for name := range strings.FieldsSeq("sin cos tan exp log sqrt abs sinh cosh tanh atan erf erfc") {
		patterns["d"+name] = name + "(A)"
	}
	return patterns
}()

var (
	modules   = strings.Fields("np numpy math cmath Math scipy special sp sym sympy smp jnp torch mpmath mp")
	constants = map[string]string{"Pi": "pi", "PI": "pi", "M_PI": "pi", "Inf": "inf", "Infinity": "inf", "infinity": "inf", "infty": "inf", "oo": "inf"}
	// mayBeParameters must have their bracket at once, lest a product with one that lacks its value pass for a call.
	mayBeParameters = regexp.MustCompile(`^(.|._?\d|gamma|Gamma|delta|angle|power|[jyik][vn])$`)
	fortranExponent = regexp.MustCompile(`^[dD](\d*)(_\w+)?$`)
	fortranKind     = regexp.MustCompile(`^_(8|4|[dwsq]p|r8|rk|real64|real32)$`)
)

// word respells a function or a constant.
func (r *respeller) word(p phrase, i int) (phrase, int) {
	first := i
	for p[i].named(modules...) && p.at(i+1).is(".") && p.at(i+2).kind == name {
		i += 2
	}
	it, isLibrary := p[i], i > first
	if it.kind != name || it.isLetter || !isLibrary && !it.builtIn && !r.isFree(it.text) {
		return nil, 0
	}
	it.Position, it.spaced, it.builtIn = p[first].Position, p[first].spaced, it.builtIn || isLibrary
	if isLibrary {
		r.isProgram = true
		p = slices.Concat(phrase{it}, p[i+1:min(i+4, len(p))])
		with, end := r.diff(p, 0)
		if end == 0 {
			with, end = r.call(p, 0)
		}
		switch {
		case end > 0:
			return with, i + end
		case it.named("e", "E"):
			return write(it, "exp(1)"), i + 1
		case it.named("pi", "inf") && !r.own[it.text] || constants[it.text] != "":
			return phrase{it.as(name, cmp.Or(constants[it.text], it.text))}, i + 1
		case it.named("pi"):
			return write(it, "acos(-1)"), i + 1
		}
		it.Fail("write it with the functions of the notation", "this library's %s has no meaning here", Shorten(it.text))
	}
	if constant := constants[it.text]; constant != "" && !r.own[constant] {
		return phrase{it.as(name, constant)}, i + 1
	}
	if before := p.at(i - 1); it.named("j") && r.isComplex && before.kind == number && !it.spaced {
		return phrase{it.as(name, "i")}, i + 1
	}
	return r.call(p, i)
}

func (r *respeller) call(p phrase, i int) (phrase, int) {
	it := p[i]
	power, end := order(p, i+1)
	args, word := p.at(end), it.text
	if !args.isBracket() && !it.builtIn {
		return nil, 0
	}
	isKnown := func(word string) bool { _, first := Functions[word]; return first || aliases[word] != "" }
	// Fortran has capitals, SymPy has Abs and Max, and Mathematica has Sin[x].
	if lower := strings.ToLower(word); !isKnown(word) && len(word) > 2 && isKnown(lower) &&
		(word == strings.ToUpper(word) || args.is("[") || it.named("Abs", "Max", "Min", "Mod", "Re", "Im") || strings.HasPrefix(lower, "bessel")) {
		word = lower
	}
	pattern := aliases[word]
	switch {
	case it.named("piecewise", "Piecewise") && args.isBracket():
		return r.piecewise(it, args), end + 1
	case !isKnown(word), mayBeParameters.MatchString(word) && args.spaced && !it.builtIn && !r.isLaTeX[it.Line]:
		return nil, 0
	case pattern == "" && word == it.text && !it.builtIn && !args.is("{"):
		return nil, 0
	case args.isBracket():
		end++
	default:
		args, end = r.bareArgument(p, end)
		if end == 0 {
			return nil, 0
		}
	}
	if args.is("[") && unicode.IsUpper(rune(it.text[0])) && it.text != strings.ToUpper(word) {
		r.markForeign(it)
	}
	list := args.arguments()
	switch {
	case pattern == "":
		pattern, list = word+"(A)", []phrase{args.inner}
	case word == "heaviside" && len(list) == 2: // NumPy's value at 0
		list = list[:1]
	case word == "sinc" && it.builtIn && r.isProgram:
		pattern = "sinc(pi*<A>)"
	case word == "sinc" && r.isProgram:
		r.warn(it.Position, "write sinc(pi x) for the sinc of MATLAB and NumPy", "sinc(x) is read as sin(x)/x")
	}
	if want := 1 + strings.Count(pattern, "B") + strings.Count(pattern, "C"); len(list) != want {
		it.Fail("check the commas, and write decimals with a point", "%s takes %d in brackets, and has %d", it.text, want, len(list))
	}
	with := write(it, pattern, list...)
	if power > 1 {
		with = write(it, "A^"+string(rune('0'+power)), with)
	}
	return with, end
}

// bareArgument reads the 2\pi x of \sin 2\pi x, if the term ends there or another function follows.
func (r *respeller) bareArgument(p phrase, i int) (args item, end int) {
	for end = i; p.at(end).kind == number || p.at(end).named("pi") || r.numbers[p.at(end).text] && p.at(end).kind == name; {
		end++
	}
	argument := p[i:end:end]
	if p.at(end).kind == command {
		var fraction phrase
		fraction, end = r.leibniz(p, end)
		argument = append(argument, fraction...)
	}
	if last := p.at(end); last.kind == name && !last.builtIn && !r.says(last, keywords...) {
		argument, end = append(argument, last), end+1
	}
	if next := p.at(end); end == i || next.kind != endOfLine && !next.is("+", "-", ",", ";", "=", gap) && !next.builtIn && !r.says(next, keywords...) {
		return args, 0
	}
	return bracket(p[i], argument), end
}

// number respells Fortran's 1.0d-3 and 1.0_dp, a fraction sign, and LaTeX's nth root.
func (r *respeller) number(p phrase, i int) (phrase, int) {
	it, next := p[i], p.at(i+1)
	switch {
	case it.is("½", "⅓", "⅔", "¼", "¾") && p.at(i-1).kind == number:
		it.failAmbiguous("a fraction after a number", "(1 + 1/2)", "1*(1/2)")
	case it.is("½", "⅓", "⅔", "¼", "¾"):
		parts := []rune(norm.NFKC.String(it.text))
		return quotientOf(it, write(it, string(parts[0])), write(it, string(parts[2]))), i + 1
	case it.is("√") && next.is("[") && p.at(i+2).is("{") && r.isLaTeX[it.Line]:
		return write(it, "(<A>^(1/<B>))", p[i+2].inner, next.inner), i + 3
	case it.kind != number || next.spaced:
		return nil, 0
	case next.kind == subscript && fortranKind.MatchString(next.text):
		return phrase{it}, i + 2
	case next.kind != name || next.text[0]|0x20 != 'd' || strings.Contains(it.text, "e"):
		return nil, 0
	}
	m, end := fortranExponent.FindStringSubmatch(next.text), i+2
	if m == nil || m[2] != "" {
		return nil, 0
	}
	exponent := m[1]
	if sign, digits := p.at(end), p.at(end+1); exponent == "" {
		if !sign.is("+", "-") || sign.spaced || digits.kind != number || digits.spaced || strings.ContainsAny(digits.text, ".e") {
			return nil, 0
		}
		exponent, end = sign.text+digits.text, end+2
	}
	if !r.isFree(next.text) && (r.own[next.text] || !strings.Contains(it.text, ".")) {
		spelt := it.text + next.text + exponent[len(m[1]):]
		r.warn(it.Position, "write "+it.text+"e"+exponent+" for Fortran's number, or "+it.text+"*"+next.text+exponent[len(m[1]):]+" to be rid of this warning",
			"%s is read as a product with your %s", Shorten(spelt), next.text)
		return nil, 0
	}
	var with phrase
	if slip := Catch(func() { with = write(it, it.text+"e"+exponent) }); slip != nil {
		it.Fail(slip.Mend, "%s", slip.Cause)
	}
	return with, end
}

// letters respells LaTeX's uu_x as a product, and α as the alpha that the text defines.
func (r *respeller) letters(p phrase, i int) (out phrase, end int) {
	it := p[i]
	base, _, _ := strings.Cut(it.text, "_")
	if it.kind != name || it.builtIn || r.own[it.text] || r.own[base] || r.loose[it.text] && !r.isLaTeX[it.Line] {
		return nil, 0
	}
	if word := greekNames[base]; word != "" && r.own[word+it.text[len(base):]] && !r.fields[word] && !r.isUnknown(it.text) {
		return phrase{it.as(name, word+it.text[len(base):])}, i + 1
	}
	if _, isFunction := Functions[base]; !r.isLaTeX[it.Line] || isFunction || it.named(keywords...) || it.named("pi", "inf") || utf8.RuneCountInString(base) < 2 {
		return nil, 0
	}
	for k, c := range base {
		factor := it.as(name, string(c))
		if k+utf8.RuneLen(c) == len(base) {
			factor.text = it.text[k:]
		}
		if stem, _ := r.base(factor.text); !r.own[stem] && c != 'e' && (c != 'i' || !r.isComplex) || c == 'd' && !r.numbers["d"] {
			return nil, 0
		}
		factor.Column += len(out)
		out = append(out, factor)
	}
	return out, i + 1
}

var greekNames = func() map[string]string {
	names := map[string]string{}
	for word, spellings := range greek {
		if len(spellings) > 1 && !strings.HasPrefix(word, "var") && utf8.RuneCountInString(word) > 1 && word != "Delta" && word != "Pi" {
			names[spellings[1]] = word
		}
	}
	return names
}()

// integral respells ∫ f dx, whose limits, if it has any, must be those of the interval.
func (r *respeller) integral(p phrase, i int) (phrase, int) {
	if !p[i].is("∫") {
		return nil, 0
	}
	from, limits := i+1, ""
	limit := func(it item) string { return bracket(it, phrase{it}).inner.String() }
	switch low := p.at(from); {
	case low.kind == subscript && p.at(from+1).is("^"):
		from, limits = from+3, strings.Replace(low.text[1:], "infty", "inf", 1)+"<"+limit(p.at(from+2))
	case low.is("_") && p.at(from+2).is("^"):
		from, limits = from+4, limit(p.at(from+1))+"<"+limit(p.at(from+3))
	case low.kind == number && !low.spaced && p.at(from+1).kind == superscript:
		from, limits = from+2, low.text+"<"+p[from+1].text
	}
	for end := from; end < len(p) && !p[end].is("∫"); end++ {
		isSpaced := p[end].named("d") && p.at(end+1).named(r.coordinates[0])
		if !isSpaced && !p[end].named("d"+r.coordinates[0]) || end == from || len(r.coordinates) > 1 {
			continue
		}
		if limits != "" && !slices.Equal(r.intervals, []string{strings.ReplaceAll(limits, " ", "")}) {
			p[i].Fail("write int(u), which is over the whole interval; for a part of it, multiply by step(...)", "these limits are not spelt as the ends of the interval are")
		}
		if isSpaced {
			return write(p[i], "int(A)", p[from:end].rewrite(r.nabla, r.letters)), end + 2
		}
		return write(p[i], "int(A)", p[from:end].rewrite(r.nabla, r.letters)), end + 1
	}
	return nil, 0
}
