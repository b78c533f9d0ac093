package algebra

// Derivative differentiates e by the chain rule. The derivatives of its symbols
// and deferred parts come from leaf.
func (e *Expr) Derivative(leaf func(*Expr) *Expr) *Expr {
	switch {
	case e.kinds == 0:
		return Zero
	case e.Op == OpSymbol, e.Op == OpDeferred:
		return leaf(e)
	}
	var terms []*Expr
	size := 0
	for i, a := range e.Args {
		inner := a.Derivative(leaf)
		if inner.IsZero() {
			continue
		}
		term := Mul(e.outerSlope(i), inner)
		if e.Name == "unless" && i == 1 { // Outside its range, a piece need have no slope either.
			term = Call("unless", e.Args[0], inner)
		}
		size += term.size
		if size > maxSize {
			panic(TooLarge{})
		}
		terms = append(terms, term)
	}
	return Add(terms...)
}

// outerSlope returns the derivative of e by its argument i.
func (e *Expr) outerSlope(i int) *Expr {
	switch e.Op {
	case OpSum:
		return One
	case OpProduct:
		others := each(e.Args, func(a *Expr) *Expr { return a })
		others[i] = Number(e.Value)
		return Mul(others...)
	case OpPower:
		return Scale(e.Value, Pow(e.Args[0], e.Value-1))
	}
	first, second := e.function.slopes(e.Args[0], e.Args[len(e.Args)-1])
	if i == 0 {
		return first
	}
	return second
}

// Partial differentiates e by one symbol, holding the others still.
func (e *Expr) Partial(s Symbol) *Expr {
	return e.Derivative(func(leaf *Expr) *Expr {
		if leaf.Op == OpSymbol && leaf.Symbol == s {
			return One
		}
		return Zero
	})
}

// Dx differentiates e by x.
func (e *Expr) Dx() *Expr { return e.DxHolding(Symbol{}) }

// DxHolding differentiates e by x as if one symbol did not depend on it.
func (e *Expr) DxHolding(still Symbol) *Expr {
	return e.WorkedOut().Derivative(func(leaf *Expr) *Expr {
		switch s := leaf.Symbol; {
		case s.Kind == Space:
			return One
		case s.Kind == Field && s != still:
			s.NX++
			return Of(s)
		}
		return Zero
	})
}

// Dt differentiates e by t, at a fixed x.
func (e *Expr) Dt() *Expr {
	return e.Derivative(func(leaf *Expr) *Expr {
		s := leaf.Symbol
		switch {
		case leaf.Op == OpDeferred:
			return Defer(leaf.Args[0].Dt())
		case s.Kind == Space:
			return Zero
		case s.Kind == Time:
			return One
		}
		s.NT++
		return Of(s)
	})
}

// WorkedOut returns e with its deferred derivatives worked out.
func (e *Expr) WorkedOut() *Expr {
	return e.Rewrite(func(part *Expr) *Expr {
		switch {
		case !part.Has(Deferred):
			return part
		case part.Op == OpDeferred:
			return part.Args[0].Dx()
		}
		return nil
	})
}

// AtSite returns e at a site, where x is place.
func (e *Expr) AtSite(site, side int, place *Expr) *Expr {
	return e.WorkedOut().Substitute(func(s Symbol) *Expr {
		switch s.Kind {
		case Space:
			return place
		case Field:
			s.Kind, s.Site, s.Side = Point, site, side
			return Of(s)
		}
		return nil
	})
}

// Antiderivative integrates e by one symbol, if e is a sum of the simplest forms.
func (e *Expr) Antiderivative(s Symbol) (*Expr, bool) {
	u := Of(s)
	var terms []*Expr
	for _, term := range e.Expand(func(part *Expr) bool { return part.Holds(u) }).Terms() {
		c, factors := term.factors()
		fixed, varying := []*Expr{Number(c)}, []*Expr(nil)
		for _, f := range factors {
			if f.Holds(u) {
				varying = append(varying, f)
			} else {
				fixed = append(fixed, f)
			}
		}
		integral := u
		if len(varying) > 0 {
			integral = primitive(varying[0], u)
			if integral == nil || len(varying) > 1 {
				return nil, false
			}
		}
		terms = append(terms, Mul(append(fixed, integral)...))
	}
	return Add(terms...), true
}

// primitive integrates a power or a function of a u + b, or returns nil. It leaves
// out those that would be singular where f is not, as log u is for u < 0.
func primitive(f, u *Expr) *Expr {
	base, p := f.baseAndExponent()
	inner := base
	if base.Op == OpCall && len(base.Args) == 1 {
		inner = base.Args[0]
	}
	slope, _, linear := inner.Linear(u)
	if !linear || slope.kinds != 0 || slope.IsZero() {
		return nil
	}
	switch {
	case base.Name == "exp":
		return Div(f, Scale(p, slope))
	case p == -1:
		return nil
	case base == inner:
		return Div(Pow(base, p+1), Scale(p+1, slope))
	case base.Name == "abs":
		return Div(Mul(inner, f), Scale(p+1, slope))
	case base.Name == "cos" && p == 1:
		return Div(Call("sin", inner), slope)
	case base.Name == "sin" && p == 1:
		return Neg(Div(Call("cos", inner), slope))
	}
	return nil
}
