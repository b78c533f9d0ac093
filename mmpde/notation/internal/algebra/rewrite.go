package algebra

import "slices"

// Rewrite replaces each part of e for which rule returns other than nil. It works
// from the outside in, and does not look within a replacement.
func (e *Expr) Rewrite(rule func(*Expr) *Expr) *Expr {
	if e.kinds == 0 {
		return e
	}
	if replaced := rule(e); replaced != nil {
		return replaced
	}
	return e.with(each(e.Args, func(a *Expr) *Expr { return a.Rewrite(rule) }))
}

// with returns e with other arguments.
func (e *Expr) with(args []*Expr) *Expr {
	switch {
	case slices.Equal(args, e.Args):
		return e
	case e.Op == OpSum:
		return Add(append(args, Number(e.Value))...)
	case e.Op == OpProduct:
		return Mul(append(args, Number(e.Value))...)
	case e.Op == OpPower:
		return Pow(args[0], e.Value)
	case e.Op == OpDeferred:
		return Defer(args[0])
	}
	return call(e.Name, e.function, args)
}

// Substitute replaces each symbol for which rule returns other than nil.
func (e *Expr) Substitute(rule func(Symbol) *Expr) *Expr {
	return e.Rewrite(func(part *Expr) *Expr {
		if part.Op != OpSymbol {
			return nil
		}
		return rule(part.Symbol)
	})
}

// Replace puts by for old.
func (e *Expr) Replace(old, by *Expr) *Expr {
	return e.Rewrite(func(part *Expr) *Expr {
		if part.Equal(old) {
			return by
		}
		return nil
	})
}

// Find returns the distinct parts of e that match, without looking within them.
func (e *Expr) Find(match func(*Expr) bool) []*Expr {
	var found tally
	e.Rewrite(func(part *Expr) *Expr {
		if !match(part) {
			return nil
		}
		found.add(part, 1)
		return part
	})
	return found.items
}

// Symbols returns the distinct symbols of the given kinds in e.
func (e *Expr) Symbols(kinds Kind) []Symbol {
	var symbols []Symbol
	for _, part := range e.Find(func(part *Expr) bool { return part.Op == OpSymbol && part.Has(kinds) }) {
		symbols = append(symbols, part.Symbol)
	}
	return symbols
}

// Holds reports whether part occurs in e.
func (e *Expr) Holds(part *Expr) bool {
	return e.Equal(part) || e.kinds&part.kinds != 0 && slices.ContainsFunc(e.Args, func(a *Expr) bool { return a.Holds(part) })
}

// Linear writes e as coefficient × part + rest, if it can. The part is a symbol or
// a deferred derivative. What lies within another of those counts as rest.
func (e *Expr) Linear(part *Expr) (coefficient, rest *Expr, ok bool) {
	const unused = -1
	marker := Of(Symbol{Kind: Variable, Index: unused})
	marked := e.Rewrite(func(p *Expr) *Expr {
		switch {
		case p.Equal(part):
			return marker
		case p.Op == OpDeferred:
			return p
		}
		return nil
	})
	coefficient = marked.Partial(marker.Symbol)
	if coefficient.Holds(marker) {
		return nil, nil, false
	}
	return coefficient, marked.Replace(marker, Zero), true
}

// Solve returns the value of a symbol that makes e zero, if e is linear in it.
func (e *Expr) Solve(s Symbol) (*Expr, bool) {
	coefficient, rest, ok := e.Linear(Of(s))
	if !ok || coefficient.IsZero() {
		return nil, false
	}
	if c, fixed := coefficient.Constant(); fixed && c < 0 {
		return Div(rest, Neg(coefficient)), true
	}
	return Div(Neg(rest), coefficient), true
}

// Expand multiplies out the brackets that match, as far as they are factors of terms.
func (e *Expr) Expand(match func(*Expr) bool) *Expr {
	if e.Op != OpSum && e.Op != OpProduct || !match(e) {
		return e
	}
	args := each(e.Args, func(a *Expr) *Expr { return a.Expand(match) })
	if e.Op == OpSum {
		return e.with(args)
	}
	terms := []*Expr{Number(e.Value)}
	for _, factor := range args {
		parts := []*Expr{factor}
		if match(factor) {
			parts = factor.Terms()
		}
		const maxTerms = 500
		if len(terms)*len(parts) > maxTerms {
			return e
		}
		var next []*Expr
		for _, term := range terms {
			next = append(next, each(parts, func(p *Expr) *Expr { return Mul(term, p) })...)
		}
		terms = next
	}
	return Add(terms...)
}

// Expanded multiplies out every bracket that is a factor of a term.
func (e *Expr) Expanded() *Expr { return e.Expand(func(*Expr) bool { return true }) }

// Divisors returns what e divides by, apart from constants.
func (e *Expr) Divisors() []*Expr {
	return each(e.Find(func(p *Expr) bool { return p.Op == OpPower && p.Value < 0 }), func(p *Expr) *Expr { return p.Args[0] })
}

// NeverZero reports whether e plainly keeps away from zero.
func (e *Expr) NeverZero() bool {
	if e.Op == OpProduct || e.Op == OpPower {
		return !slices.ContainsFunc(e.Args, func(a *Expr) bool { return !a.NeverZero() }) || e.Op == OpPower && e.Value < 0
	}
	_, strictly := e.positive()
	return strictly || e.kinds == 0 && e.constant != 0
}

func (e *Expr) positive() (weakly, strictly bool) {
	switch {
	case e.kinds == 0:
		return e.constant >= 0, e.constant > 0
	case e.Op == OpCall:
		strictly = e.Name == "exp" || e.Name == "cosh"
		return strictly || e.Name == "abs" || e.Name == "step", strictly
	case e.Op == OpPower:
		weakly, strictly = e.Args[0].positive()
		return weakly || mod(e.Value, 2) != 1, strictly
	case e.Op != OpSum && e.Op != OpProduct, e.Value < 0:
		return false, false
	}
	some, all := e.Value > 0, true
	for _, a := range e.Args {
		weakly, strictly = a.positive()
		if !weakly {
			return false, false
		}
		some, all = some || strictly, all && strictly
	}
	return true, all || some && e.Op == OpSum
}
