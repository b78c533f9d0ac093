package syntax

import "slices"

// evaluated respells u|_{x=0}, u(x=0, t) and u(0, t>0).
func (r *respeller) evaluated(p phrase, i int) (phrase, int) {
	it, end := p[i], i+1
	if it.kind != name && !it.isBracket() {
		return nil, 0
	}
	if it.isBracket() && p.at(end).kind == subscript {
		end++
	}
	_, end = primes(p, end)
	operand := p[i:end]
	if r.isPoint(p.at(end)) && it.kind == name {
		end++
	}
	if p.at(end).is("|") && p.at(end+1).is("_") {
		end++
	}
	if p.at(end).is("_") {
		end++
	} else if it.kind != name || !r.own[it.text] && !r.isUnknown(it.text) {
		return nil, 0
	}
	args := p.at(end)
	if args.inner.index("=", ">") < 0 || args.spaced {
		return nil, 0
	}
	values, list := map[string]phrase{}, args.arguments()
	for k, arg := range list {
		switch variables := r.variables(); {
		case arg.at(1).is("=") && r.isVariable(arg[0].text):
			values[arg[0].text] = arg[2:]
		case k > 0 && len(arg) == 3 && arg[0].named("t") && arg[1].is(">") && arg[2].text == "0":
		case len(list) == len(variables) && !slices.ContainsFunc(arg, item.isRelation) && values[variables[k]] == nil:
			values[variables[k]] = arg
		default:
			return nil, 0
		}
	}
	return r.readAt(operand, values), end + 1
}

// readAt returns an expression where some variables have the given values.
func (r *respeller) readAt(p phrase, values map[string]phrase) phrase {
	var list []phrase
	for _, variable := range r.variables() {
		if values[variable] == nil {
			values[variable] = phrase{p[0].as(name, variable)}
		}
		list = append(list, values[variable])
	}
	args := bracket(p[0], join(",", list...))
	args.spaced, args.hasComma = false, true
	if len(p) == 2 && r.isPoint(p[1]) {
		p = p[:1]
	}
	if len(p) > 1 || p[0].kind != name && !p[0].isBracket() {
		p = phrase{bracket(p[0], p)}
	}
	return phrase{p[0], args}
}

// placed respells u = 0 at x = 0 and x = 1, and at t = 0: u = 1.
func (r *respeller) placed(p phrase) phrase {
	isPlace := func(p phrase) bool {
		return p.at(0).kind == name && r.isVariable(p[0].text) && p.at(1).is("=") && len(p) > 2
	}
	parts := func(it item) bool {
		return it.is(",", ":", "@") || r.says(it, "at", "At", "as", "on", "for", "if", "and", "or")
	}
	clauses := p.split(parts)
	if !slices.ContainsFunc(clauses, isPlace) {
		return p
	}
	var out, equations, places, others []phrase
	isPrefix := false
	flush := func() {
		if len(places)*max(len(equations), 1) > maxChain {
			places[0][0].Fail("write them on several lines", "more than %d things are chained here", maxChain)
		}
		var statements []phrase
		for _, place := range places {
			for _, e := range equations {
				statements = append(statements, join(",", slices.Concat([]phrase{r.place(e, place)}, others)...))
			}
		}
		if statements == nil {
			statements = slices.Concat(equations, places, others)
		}
		out, equations, places, others = append(out, statements...), nil, nil, nil
	}
	for _, c := range clauses {
		switch {
		case len(c) == 0:
		case isPlace(c):
			if isPrefix && equations != nil {
				flush()
			}
			isPrefix, places = equations == nil, append(places, c)
		case places != nil && !slices.ContainsFunc(c, item.isRelation):
			places = append(places, slices.Concat(places[len(places)-1][:2], c))
		case c.index("=") < 0:
			others = append(others, c)
		default:
			if !isPrefix && (places != nil || others != nil) {
				flush()
			}
			equations = append(equations, c)
		}
	}
	flush()
	return join(";", out...)
}

// place returns an equation at a place or a time, such as x = 0. A definition is left alone, and
// so is an equation that has its own place.
func (r *respeller) place(equation, where phrase) phrase {
	sides, variable := equation.split(func(it item) bool { return it.is("=") }), where[0].text
	varies := func(it item) bool {
		base, _ := r.base(it.text)
		return it.kind == name && (!r.ofTime[base] || r.fields[base] || variable == "t") && (r.isUnknown(base) || r.own[base] && !r.numbers[base] && base != "t")
	}
	left := sides[0]
	if len(left) == 1 && r.numbers[left[0].text] && !varies(left[0]) || len(left) == 2 && left[1].isBracket() && !left[1].spaced && r.isUnknown(left[0].text) && !r.isPoint(left[1]) {
		return equation
	}
	for k, side := range sides {
		if side.holds(varies) && (variable != "t" || k < len(sides)-1) {
			sides[k] = r.readAt(side, map[string]phrase{variable: where[2:]})
		}
	}
	return join("=", sides...)
}
