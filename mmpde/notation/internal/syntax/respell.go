package syntax

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// maxRespelt is the most tokens that are respelt, which bounds the time that it takes.
// A longer text must be in the notation itself.
const maxRespelt = 20_000

// maxWritten is the most that they may become.
const maxWritten = 4 * maxRespelt

// A respeller turns the spellings of textbooks, LaTeX and programming languages into the
// notation, so that one grammar reads them all. Each new token has the place of what it replaces.
//
// A text that is valid as it stands must keep its meaning. So every rule needs either a
// sequence that the grammar refuses, or a word that the text has not made its own.
type respeller struct {
	vocabulary
	coordinates []string // of space
	intervals   []string // their ranges, spelt as 0<1
	warnings    []Slip

	remarks   []token      // comments that may be operators
	isLaTeX   map[int]bool // by line
	assigns   map[int]bool // the line has an =, and no ==
	isProgram bool         // the text shows signs of MATLAB or Python
	foreign   Position     // the first of Mathematica's or Maple's calls
	depth     int
}

// A vocabulary is what a text does with its names.
type vocabulary struct {
	own       map[string]bool // defined, given a value somewhere, or an argument
	numbers   map[string]bool // defined as a number
	functions map[string]bool
	loose     map[string]bool   // in an equation 0 = ..., which may make it an unknown
	fields    map[string]bool   // read at a place and a time, or differentiated by the place
	ofTime    map[string]bool   // given a value at one time, as in s(0) = 1
	started   map[string]bool   // given an initial value that depends on the place
	by        map[string]string // the letters that it is differentiated by
	hasRate   bool              // something is differentiated by t, or has a prime
	hasTime   bool
	isComplex bool
}

// respell returns lines in the notation, which like the given ones end in an endOfLine.
// A formula has the names of its problem too.
func (r *respeller) respell(scanned [][]token, problem *respeller) [][]token {
	r.isLaTeX, r.assigns = map[int]bool{}, map[int]bool{}
	var lines []phrase
	var ends []token
	for _, tokens := range r.unwrap(scanned) {
		last := len(tokens) - 1
		lines, ends = append(lines, r.unpack(nest(tokens[:last]))), append(ends, tokens[last])
	}
	each := func(step func(phrase) phrase) {
		for i := range lines {
			lines[i] = step(lines[i])
		}
	}
	all := func(rules ...rule) { each(func(p phrase) phrase { return p.rewriteAll(rules...) }) }
	r.learn(lines, problem)
	r.checkRemarks()
	each(func(p phrase) phrase { return p.rewrite(r.interval, r.conjunction) })
	r.learn(lines, problem)
	all(r.number, r.leibniz, r.method, r.byPosition, r.diff, r.word)
	r.learn(lines, problem)
	all(r.flattened, r.nabla, r.integral, r.letters)
	all(r.evaluated)
	each(func(p phrase) phrase { return p.eachPart(";", r.placed) })
	flattenAll(lines, ends) // refuses at once what has grown too much
	r.learn(lines, problem)
	all(r.prime)
	r.joinPieces(lines)
	all(r.choice)
	all(r.masks)
	each(r.choose)
	r.refuseForeign(lines)
	return flattenAll(lines, ends)
}

func flattenAll(lines []phrase, ends []token) (out [][]token) {
	room := maxWritten
	for i, line := range lines {
		if len(line) > 0 {
			out = append(out, append(line.flatten(nil, room), ends[i]))
			room -= len(out[len(out)-1])
		}
	}
	return out
}

func (r *respeller) warn(at Position, mend, cause string, args ...any) {
	const most = 10
	if len(r.warnings) < most {
		r.warnings = append(r.warnings, Slip{Position: at, Cause: fmt.Sprintf(cause, args...), Mend: mend})
	}
}

// says reports whether an item is one of some words, and not the user's own name.
func (r *respeller) says(it item, words ...string) bool { return it.named(words...) && !r.own[it.text] }

// isFree reports whether a name can have no meaning in the text as it stands.
func (r *respeller) isFree(text string) bool { return !r.own[text] && !r.loose[text] }

func (r *respeller) isUnknown(text string) bool {
	base, _ := r.base(text)
	return r.fields[base] || r.by[base] != ""
}

func (r *respeller) isField(it item) bool {
	base, _ := r.base(it.text)
	return it.kind == name && r.fields[base]
}

func (r *respeller) isVariable(text string) bool {
	return text == "t" || slices.Contains(r.coordinates, text)
}

// isPoint reports whether arguments are just the variables, as in u(x, t).
func (r *respeller) isPoint(args item) bool {
	return args.isBracket() && len(args.inner) < 6 && !slices.ContainsFunc(args.inner, item.isBracket) && args.inner.String() == strings.Join(r.variables(), ", ")
}

func (r *respeller) variables() []string {
	if !r.hasTime {
		return r.coordinates
	}
	return slices.Concat(r.coordinates, []string{"t"})
}

// base parts u_xt into u and the letters of its derivatives.
func (r *respeller) base(text string) (base, letters string) {
	for {
		i := strings.LastIndexByte(text, '_')
		if i < 0 || !r.areVariables(text[i+1:]) {
			return text, letters
		}
		text, letters = text[:i], text[i+1:]+letters
	}
}

func (r *respeller) areVariables(letters string) bool {
	return letters != "" && !strings.ContainsFunc(letters, func(c rune) bool { return !r.isVariable(string(c)) })
}

var keywords = strings.Fields("for on in if and or at when with where as let else otherwise elsewhere")

func startsStatement(p phrase, i int) bool {
	return i == 0 || p[i-1].is(",", ";", "=", ":", "@") || p[i-1].named(keywords...)
}

// learn finds the coordinates and the vocabulary.
func (r *respeller) learn(lines []phrase, problem *respeller) {
	if problem != nil {
		r.vocabulary, r.coordinates = problem.vocabulary, problem.coordinates
		return
	}
	r.findCoordinates(lines)
	set := func() map[string]bool { return map[string]bool{} }
	r.vocabulary = vocabulary{own: set(), numbers: set(), functions: set(), loose: set(), fields: set(), ofTime: set(), started: set(), by: map[string]string{}}
	mentions := map[string]int{}
	for _, line := range lines {
		isConstraint := false
		for i, it := range line {
			isConstraint = isConstraint || it.kind == number && it.value == 0 && line.at(i+1).is("=") && startsStatement(line, i)
			r.isComplex = r.isComplex || it.named("complex")
		}
		line.rewriteAll(func(p phrase, i int) (phrase, int) {
			r.notice(p[i], p.at(i+1), isConstraint)
			mentions[p[i].text]++
			return nil, 0
		})
	}
	r.hasTime = r.hasTime || mentions["t"] > 0
	for _, line := range lines {
		for i, it := range line {
			if it.kind == name && startsStatement(line, i) && !r.isVariable(it.text) {
				r.noticeHead(it.text, line[i+1:], mentions[it.text])
			}
		}
	}
	for _, variable := range r.variables() {
		r.own[variable] = true
	}
}

func (r *respeller) findCoordinates(lines []phrase) {
	r.coordinates, r.intervals = nil, nil
	for _, line := range lines {
		for _, clause := range line.split(func(it item) bool { return it.is(",", ";") || it.named(keywords...) }) {
			if terms := clause.split(item.isRelation); len(terms) == 3 && clause.index("=") < 0 && !terms[1].at(0).named("t") {
				r.intervals = append(r.intervals, strings.ReplaceAll(terms[0].String()+"<"+terms[2].String(), " ", ""))
			}
		}
		for i, it := range line {
			before, after := line.at(i-1).is("<", ">"), line.at(i+1).is("<", ">")
			isNew := it.kind == name && !r.isVariable(it.text) && utf8.RuneCountInString(it.text) == 1 && len(r.coordinates) < 2
			if isNew && (before && after || it.text == "x" && (before || after)) {
				r.coordinates = append(r.coordinates, it.text)
			}
		}
	}
	slices.Sort(r.coordinates)
	r.intervals = slices.Compact(r.intervals)
	if r.coordinates == nil {
		r.coordinates = []string{"x"}
	}
}

// notice records how a name is used.
func (r *respeller) notice(it, next item, isConstraint bool) {
	var letters string
	switch it.kind {
	case subscript:
		letters = strings.ReplaceAll(it.text, "_", "")
	case name:
		var base string
		base, letters = r.base(it.text)
		if letters != "" && len(r.by[base]) < maxName {
			r.by[base] += letters
			r.fields[base] = r.fields[base] || strings.Trim(letters, "t") != ""
		}
		if next.is("'", "″") && r.by[base] == "" {
			r.by[base] = "'"
		}
		if isConstraint && !next.isBracket() {
			r.loose[it.text] = true
		}
	}
	isRate := strings.Contains(letters, "t")
	r.hasTime, r.hasRate = r.hasTime || isRate, r.hasRate || isRate || it.is("'", "″")
}

// noticeHead records a name that starts a statement, if it stands alone on the left.
func (r *respeller) noticeHead(text string, rest phrase, mentions int) {
	args := rest.at(0)
	if args.is("=") {
		// With no other rate, dudt = ... and Δu = ... must be equations.
		if r.hasRate || !strings.HasPrefix(text, "Δ") && !r.isSpeltOut(text) || mentions > 1 && !strings.HasSuffix(text, "t") {
			r.own[text] = true
		}
		r.numbers[text] = rest.at(1).kind == number && (rest.at(2).kind == endOfLine || rest.at(2).is(",", ";"))
		return
	}
	if !args.isBracket() || !rest.at(1).is("=") {
		return
	}
	list := args.arguments()
	allNames := !slices.ContainsFunc(list, func(arg phrase) bool { return len(arg) != 1 || arg[0].kind != name })
	// So must diff(u, t) = ..., unless diff is itself an unknown.
	if first := args.inner.at(0); r.isOperator(text) && (!allNames || !r.hasRate) && r.by[text] == "" && first.kind != number && !r.isVariable(first.text) {
		return
	}
	r.own[text], r.functions[text] = true, r.functions[text] || allNames
	base, _ := r.base(text)
	r.own[base] = true
	switch {
	case allNames:
		for _, arg := range list {
			// The Inf of u(Inf, t) = 0 is a place, and no argument.
			r.own[arg[0].text] = r.own[arg[0].text] || r.by[base] == "" || constants[arg[0].text] == "" && !arg[0].named("inf", "pi")
		}
	case len(list) == 1:
		r.ofTime[base] = r.hasTime && !args.inner.holds(item.isRelation)
	default:
		r.fields[base] = true
		r.started[base] = r.started[base] || !list[len(list)-1].at(0).named("t")
	}
}

// refuseForeign shows in the notation a line that has calls of Mathematica or Maple.
// Their conventions differ too much for the rest to be trusted unseen.
func (r *respeller) refuseForeign(lines []phrase) {
	if r.foreign.Line == 0 {
		return
	}
	var shown phrase
	for _, line := range lines {
		if len(line) > 0 && line[0].Line <= r.foreign.Line {
			shown = line
		}
	}
	if shown.at(1).is("=") && !shown[1].orEqual && shown[2:].index("=") >= 0 && !r.isUnknown(shown[0].text) {
		shown = shown[2:] // the equation's name
	}
	for len(shown) > 0 && shown[len(shown)-1].is(";", ":") {
		shown = shown[:len(shown)-1]
	}
	r.foreign.Fail("write "+cmp.Or(shown.String(), "the equation as u_t = u_xx"), "this is written for Mathematica or Maple")
}

func (r *respeller) markForeign(at item) {
	if r.foreign.Line == 0 || cmp.Or(at.Line-r.foreign.Line, at.Column-r.foreign.Column) < 0 {
		r.foreign = at.Position
	}
}
