package syntax

import "slices"

// A piece is a value, and where it holds. The last may hold wherever no other does.
type piece struct{ value, condition phrase }

// chain returns the first of some pieces that holds.
func (r *respeller) chain(at item, pieces []piece) (out phrase) {
	if len(pieces) > MaxDepth/2 {
		at.Fail("put data in a table", "there are over %d pieces here", MaxDepth/2)
	}
	for _, c := range slices.Backward(pieces) {
		// With no piece for the rest, none must be missing where two meet.
		isClosed := pieces[len(pieces)-1].condition != nil
		switch {
		case c.condition == nil:
			out = c.value
		case out == nil:
			out = write(at, "where(A, B)", r.truth(c.condition, isClosed), c.value)
		default:
			out = write(at, "where(A, B, C)", r.truth(c.condition, isClosed), c.value, out)
		}
	}
	return out
}

// truth returns what is 1 where a condition holds, and 0 elsewhere.
func (r *respeller) truth(p phrase, isClosed bool) phrase {
	p = p.rewrite(r.interval)
	if len(p) == 0 {
		return p
	}
	at := p[0]
	of := func(parts []phrase, pattern string) (factors []phrase) {
		for _, part := range parts {
			if len(part) > 0 { // && has an empty part.
				factors = append(factors, write(at, pattern, r.truth(part, isClosed)))
			}
		}
		return factors
	}
	// A bar may be an or, or one side of |x|.
	barIsOr := !slices.ContainsFunc(p.split(func(it item) bool { return it.is("|") }), func(part phrase) bool { return len(part) > 0 && !r.isCondition(part) && !part[0].isMask })
	if parts := p.split(func(it item) bool { return r.says(it, "or") || barIsOr && it.is("|") }); len(parts) > 1 {
		return write(at, "(1 - A)", join("*", of(parts, "(1 - <A>)")...))
	}
	if parts := p.split(func(it item) bool { return r.says(it, "and") || it.is("&") }); len(parts) > 1 {
		return join("*", of(parts, "A")...)
	}
	terms := p.split(func(it item) bool { return it.is("<", ">") })
	if len(terms) == 1 {
		if len(p) > 1 || !p[0].isMask && !p.holds(item.isRelation) {
			at.Fail("write an inequality, such as x < 0.5", "this is not a condition")
		}
		return p
	}
	var factors []phrase
	for k, i := 0, len(terms[0]); k+1 < len(terms); k, i = k+1, i+1+len(terms[k+1]) {
		low, high := terms[k], terms[k+1]
		if len(low) == 0 || len(high) == 0 {
			p[i].Fail("supply it", "a side of this inequality is missing")
		}
		if k > 0 && low.holds(func(it item) bool { return it.builtIn && it.named("step") }) { // It is written twice, so nesting would double it each time.
			p[i].Fail("give it a name, on a line of its own", "a condition cannot stand in the middle of a chain of inequalities")
		}
		if p[i].is(">") {
			low, high = high, low
		}
		pattern := "(1 - step(A - <B>))" // since step(0) is 1
		if p[i].orEqual || isClosed {
			pattern = "step(B - <A>)"
		}
		factors = append(factors, write(at, pattern, low, high))
	}
	return join("*", factors...)
}

// choice respells the conditions within a bracket.
func (r *respeller) choice(p phrase, i int) (phrase, int) {
	it := p[i]
	if !it.isBracket() {
		return nil, 0
	}
	if pieces := r.pieces(nil, it.inner); it.is("{") && pieces != nil {
		return write(it, "(A)", r.chain(it, pieces)), i + 1
	}
	list, changed := it.arguments(), false
	for k, arg := range list {
		if arg.index("=") >= 0 {
			return nil, 0
		}
		if with := r.ternary(arg); with != nil {
			list[k], changed = with, true
		} else if r.isCondition(arg) {
			list[k], changed, it.isMask = r.truth(arg, false), true, len(list) == 1
		}
	}
	if !changed {
		return nil, 0
	}
	it.inner = join(",", list...)
	return phrase{it}, i + 1
}

// masks respells (a < b) & (c < d), and the same with |.
func (r *respeller) masks(p phrase, i int) (phrase, int) {
	end := i + 1
	for p[i].isMask && p.at(end).is("&", "|") && p.at(end+1).isMask {
		end += 2
	}
	if end == i+1 {
		return nil, 0
	}
	it := bracket(p[i], r.truth(p[i:end], false))
	it.isMask = true
	return phrase{it}, end
}

func (r *respeller) isCondition(p phrase) bool {
	return p.index("<", ">", "∈") >= 0 || p.at(0).isMask && (r.says(p.at(1), "and", "or") || p.at(1).is("&", "|"))
}

// ternary returns a if c else b, or c ? a : b, and nil if p is neither.
func (r *respeller) ternary(p phrase) phrase {
	var pieces []piece
	for {
		first := slices.IndexFunc(p, func(it item) bool { return r.says(it, "if") || it.is("?") })
		if first <= 0 {
			break
		}
		second := first + slices.IndexFunc(p[first:], func(it item) bool { return r.says(it, "else") || it.is(":") })
		if second <= first+1 || second == len(p)-1 {
			return nil
		}
		c := piece{p[:first], p[first+1 : second]}
		if p[first].is("?") {
			c = piece{c.condition, c.value}
		}
		pieces, p = append(pieces, c), p[second+1:]
	}
	if pieces == nil {
		return nil
	}
	return r.chain(pieces[0].value[0], append(pieces, piece{value: p}))
}

// choose respells a ternary on the right of an equation.
func (r *respeller) choose(p phrase) phrase {
	return p.rewrite(func(p phrase, i int) (phrase, int) {
		if !p[i].is("=") {
			return nil, 0
		}
		right := p[i+1:]
		if end := right.index(",", ";", "="); end >= 0 {
			right = right[:end]
		}
		if with := r.ternary(right); with != nil {
			return slices.Concat(p[i:i+1], with), i + 1 + len(right)
		}
		return nil, 0
	})
}

// piecewise respells SymPy's Piecewise((a, c), (b, True)) and MATLAB's piecewise(c, a, b).
func (r *respeller) piecewise(at, args item) phrase {
	var pieces []piece
	for list := args.arguments(); len(list) > 0; list = list[1:] {
		switch pair := list[0].at(0).arguments(); {
		case len(list[0]) == 1 && len(pair) == 2 && pair[1].String() == "True":
			pieces = append(pieces, piece{value: pair[0]})
		case len(list[0]) == 1 && len(pair) == 2:
			pieces = append(pieces, piece{pair[0], pair[1]})
		case len(list) > 1:
			pieces, list = append(pieces, piece{list[1], list[0]}), list[1:]
		default:
			pieces = append(pieces, piece{value: list[0]})
		}
	}
	return write(at, "(A)", r.chain(at, pieces))
}

func (r *respeller) isOtherwise(it item) bool { return r.says(it, "otherwise", "else", "elsewhere") }

// pieces reads a, if c; b, otherwise, where each value may repeat a left side. It returns nil for anything else.
func (r *respeller) pieces(left, p phrase) (pieces []piece) {
	isMark := func(it item) bool { return it.is(",", ";", ".") || r.says(it, "if", "for", "when") }
	next := func(ends func(item) bool) (part phrase) {
		for len(p) > 0 && isMark(p[0]) {
			p = p[1:]
		}
		end := slices.IndexFunc(p, ends)
		if end < 0 {
			end = len(p)
		}
		part, p = p[:end], p[end:]
		return part
	}
	for {
		value := next(func(it item) bool { return isMark(it) || r.isOtherwise(it) })
		if equals := value.index("="); equals == 0 || equals > 0 && sameText(value[:equals], left) {
			value = value[equals+1:]
		}
		if len(value) == 0 && len(p) == 0 && len(pieces) > 1 {
			return pieces
		}
		condition := next(isMark)
		switch {
		case len(value) == 0 || slices.ContainsFunc(value, item.isRelation) || value[0].named(declarations...):
			return nil
		case len(condition) == 1 && r.isOtherwise(condition[0]) && len(pieces) > 0 && len(next(isMark)) == 0:
			return append(pieces, piece{value: value})
		case !r.isCondition(condition.rewrite(r.interval)) || condition.index("=") >= 0 || slices.ContainsFunc(condition, r.isOtherwise):
			return nil
		}
		pieces = append(pieces, piece{value, condition})
	}
}

var declarations = []string{"periodic", "cylinder", "sphere", "complex", "open"}

func sameText(a, b phrase) bool { return a.String() == b.String() }

// continuesPieces reports whether a line is a further piece of what has the given left side, and whether it repeats that.
func (r *respeller) continuesPieces(line, left phrase) (continues, repeats bool) {
	isCondition := func(it item) bool { return it.is("<", ">") || r.isOtherwise(it) }
	equals, condition := line.index("="), slices.IndexFunc(line, isCondition)
	switch {
	case condition < 0:
		return false, false
	case equals >= 0:
		return equals == 0 || sameText(line[:equals], left), equals > 0
	}
	mark := slices.IndexFunc(line, func(it item) bool { return r.says(it, "if", "for") || r.isOtherwise(it) })
	return mark > 0 && mark <= condition && !line[0].named(declarations...), false
}

// isRange reports whether the grammar can read a piece's condition.
func (r *respeller) isRange(condition phrase) bool {
	return !slices.ContainsFunc(condition, func(it item) bool { return r.says(it, "or") }) &&
		slices.ContainsFunc(condition.split(item.isRelation), func(term phrase) bool { return len(term) == 1 && r.isVariable(term[0].text) })
}

// joinPieces makes one statement of pieces that the grammar cannot read one by one: those with
// an otherwise, with no left side, or with a condition that is not a range.
func (r *respeller) joinPieces(lines []phrase) {
	for i := 0; i < len(lines); i++ {
		equals := lines[i].index("=")
		if equals <= 0 || lines[i].index("<", ">") < 0 {
			continue
		}
		left, right, end, lefts := lines[i][:equals], slices.Clone(lines[i][equals+1:]), i+1, 0
		for _, it := range lines[i] {
			if it.is("=") {
				lefts++
			}
		}
		for ; end < len(lines); end++ {
			continues, repeats := r.continuesPieces(lines[end], left)
			if !continues {
				break
			}
			if repeats {
				lefts++
			}
			right = append(append(right, lines[end][0].as(symbol, ";")), lines[end]...)
		}
		pieces := r.pieces(left, right)
		if len(pieces) > lefts || slices.ContainsFunc(pieces, func(c piece) bool { return !r.isRange(c.condition) }) {
			clear(lines[i+1 : end])
			lines[i] = slices.Concat(lines[i][:equals+1], r.chain(right[0], pieces))
		}
		i = end - 1
	}
	for i, line := range lines { // An initial value with no range is already laid under the others.
		if last := len(line) - 1; last > 2 && r.isOtherwise(line[last]) && line[1].isBracket() && line[2].is("=") {
			lines[i] = line[:last]
		}
	}
}
