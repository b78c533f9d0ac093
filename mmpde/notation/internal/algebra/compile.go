package algebra

import (
	"math"
	"slices"
	"sync"
)

// A Program evaluates several expressions at once, working out what they share only
// once. Any number of goroutines may run it.
//
// It is a straight list of instructions on registers. Nearly all are of the one form
// c (a + p)(b + q) + d + k, with c, p, q and k constant, so that a polynomial takes
// few of them, and no call.
type Program struct {
	// Inputs are the symbols that the caller loads, into the registers from FirstInput on.
	Inputs []Symbol
	// Outputs are the registers in which Run leaves the results.
	Outputs []int

	results   []*Expr // that the Outputs hold
	code      []instruction
	registers int
	pool      sync.Pool
}

// The registers below FirstInput hold 0 and 1.
const (
	zeroRegister = iota
	oneRegister
	FirstInput
)

type instruction struct {
	a, b, d, to int32
	action      action
	c, p, q, k  float64
	function    *function
}

type action int8

const (
	multiply action = iota // c (a + p)(b + q) + d + k
	divide                 // c (a + p)/(b + q) + d + k
	callOne                // function(a)
	callTwo                // function(a, b)
)

// Compile returns a program for expressions that hold nothing deferred.
// Its inputs start with the given ones.
func Compile(inputs []Symbol, outputs ...*Expr) *Program {
	c := compiler{Program: new(Program), known: map[uint64]int32{}}
	var symbols tally
	for _, s := range inputs {
		symbols.add(Of(s), 1)
	}
	for _, e := range outputs {
		for _, s := range e.Symbols(^Kind(0)) {
			symbols.add(Of(s), 1)
		}
	}
	for i, s := range symbols.items {
		c.Inputs, c.known[s.hash] = append(c.Inputs, s.Symbol), int32(FirstInput+i)
	}
	c.registers, c.results = FirstInput+len(c.Inputs), outputs
	for _, e := range outputs {
		c.Outputs = append(c.Outputs, int(c.value(e)))
	}
	return c.Program
}

// Registers returns how many registers Run needs.
func (p *Program) Registers() int { return p.registers }

// Borrow lends registers to a caller that has too few on its stack.
func (p *Program) Borrow() *[]float64 {
	if r, ok := p.pool.Get().(*[]float64); ok {
		return r
	}
	r := make([]float64, p.registers)
	return &r
}

// Return takes back what Borrow lent.
func (p *Program) Return(r *[]float64) { p.pool.Put(r) }

// Run works on registers that hold the inputs, and zero in the first.
func (p *Program) Run(r []float64) {
	r[oneRegister] = 1
	code := p.code
	for i := range code {
		switch in := &code[i]; in.action {
		case multiply:
			r[in.to] = in.c*(r[in.a]+in.p)*(r[in.b]+in.q) + (r[in.d] + in.k)
		case divide:
			r[in.to] = in.c*(r[in.a]+in.p)/(r[in.b]+in.q) + (r[in.d] + in.k)
		case callOne:
			r[in.to] = in.function.one(r[in.a])
		default:
			r[in.to] = in.function.two(r[in.a], r[in.b])
		}
	}
}

// Result returns output k from registers that have been run, rescued if it is not finite.
func (p *Program) Result(r []float64, k int) float64 {
	if v := r[p.Outputs[k]]; v-v == 0 {
		return v
	}
	return p.rescue(r, k)
}

func (p *Program) rescue(r []float64, k int) float64 {
	plain, inputs := r[p.Outputs[k]], slices.Clone(r[FirstInput:][:len(p.Inputs)])
	return p.results[k].Rescue(plain, func(s Symbol) float64 { return inputs[slices.Index(p.Inputs, s)] })
}

// Few is as many registers as most programs need.
const Few = 16

// RunFew is Run for a program that needs at most [Few] registers. It is quicker, as
// masks stand in for the bounds checks.
func (p *Program) RunFew(r *[Few]float64) {
	const mask = Few - 1
	r[oneRegister] = 1
	code := p.code
	for i := range code {
		switch in := &code[i]; in.action {
		case multiply:
			r[in.to&mask] = in.c*(r[in.a&mask]+in.p)*(r[in.b&mask]+in.q) + (r[in.d&mask] + in.k)
		case divide:
			r[in.to&mask] = in.c*(r[in.a&mask]+in.p)/(r[in.b&mask]+in.q) + (r[in.d&mask] + in.k)
		case callOne:
			r[in.to&mask] = in.function.one(r[in.a&mask])
		default:
			r[in.to&mask] = in.function.two(r[in.a&mask], r[in.b&mask])
		}
	}
}

type compiler struct {
	*Program
	known map[uint64]int32
}

func (c *compiler) emit(in instruction) int32 {
	in.to = int32(c.registers)
	c.registers++
	c.code = append(c.code, in)
	return in.to
}

// value returns the register that holds e.
func (c *compiler) value(e *Expr) int32 {
	r, seen := c.known[e.hash]
	switch {
	case seen:
		return r
	case e.kinds == 0 && (e.constant == 0 || e.constant == 1):
		return int32(e.constant)
	case e.kinds == 0:
		r = c.emit(instruction{k: e.constant})
	case e.nearsOne():
		c1, factors := e.Args[0].factors()
		r = c.emit(instruction{action: callOne, function: &function{one: func(a float64) float64 { return c1 * math.Expm1(a) }}, a: c.value(factors[0].Args[0])})
	case e.Op == OpSum:
		terms, constant := e.varying()
		// A plain term can be the first d, and needs no instruction of its own.
		if i := slices.IndexFunc(terms, func(t *Expr) bool { return t.Op == OpSymbol || t.Op == OpCall }); i >= 0 && len(terms) > 1 {
			r, terms = c.value(terms[i]), slices.Delete(terms, i, i+1)
		}
		for _, term := range terms {
			r, constant = c.accumulate(term, r, constant), 0
		}
	case e.Op == OpCall && len(e.Args) == 1:
		r = c.emit(instruction{action: callOne, function: e.function, a: c.value(e.Args[0])})
	case e.Op == OpCall:
		r = c.emit(instruction{action: callTwo, function: e.function, a: c.value(e.Args[0]), b: c.value(e.Args[1])})
	case e.Op == OpPower && e.Value > 0 && !unrolled(e.Value):
		r = c.emit(instruction{action: callOne, function: power(e.Value, e.Args[0].Has(Field|Point)), a: c.value(e.Args[0])})
	default:
		r = c.accumulate(e, zeroRegister, 0)
	}
	c.known[e.hash] = r
	return r
}

// nearsOne reports whether e is a multiple of exp(a) − 1, which cancels for a small a.
func (e *Expr) nearsOne() bool {
	if e.Op != OpSum || len(e.Args) != 1 {
		return false
	}
	c, factors := e.Args[0].factors()
	return c == -e.Value && len(factors) == 1 && factors[0].Op == OpCall && factors[0].Name == "exp"
}

func unrolled(p float64) bool { return p == math.Trunc(p) && p <= 64 }

// power returns a^p for p > 0. An unknown that should be 0 is often a hair below,
// where a fractional power would not be a number, so there it is given as 0.
func power(p float64, ofUnknown bool) *function {
	lowest := math.Inf(-1)
	if ofUnknown && p != math.Trunc(p) {
		lowest = 0
	}
	if p == 0.5 {
		return &function{one: func(a float64) float64 { return math.Sqrt(max(a, lowest)) }}
	}
	return &function{one: func(a float64) float64 { return math.Pow(max(a, lowest), p) }}
}

// varying returns the terms of e that vary, and the sum of the others.
func (e *Expr) varying() (terms []*Expr, constant float64) {
	for _, term := range e.Terms() {
		if term.kinds == 0 {
			constant += term.constant
		} else {
			terms = append(terms, term)
		}
	}
	return terms, constant
}

// An operand is a register plus a constant.
type operand struct {
	register int32
	shift    float64
}

// operand returns e, or its negative if the sign is −1.
func (c *compiler) operand(e *Expr) (o operand, sign float64) {
	if terms, constant := e.varying(); e.Op == OpSum && len(terms) == 1 && !e.nearsOne() {
		if k, factors := terms[0].factors(); k == -1 {
			return operand{c.value(product(1, factors)), -constant}, -1
		}
		return operand{c.value(terms[0]), constant}, 1
	}
	return operand{c.value(e), 0}, 1
}

// accumulate returns a register that holds a term plus register sum plus a constant.
func (c *compiler) accumulate(term *Expr, sum int32, constant float64) int32 {
	coefficient, factors := term.factors()
	var above, below []operand
	take := func(list *[]operand, e *Expr) {
		o, sign := c.operand(e)
		*list, coefficient = append(*list, o), sign*coefficient
	}
	for _, f := range factors {
		switch base, p := f.baseAndExponent(); {
		case f.kinds == 0:
			coefficient *= f.constant
		case p < 0:
			take(&below, Pow(base, -p))
		case p > 1 && unrolled(p):
			half := math.Floor(p / 2)
			take(&above, Pow(base, half))
			take(&above, Pow(base, p-half))
		default:
			take(&above, f)
		}
	}
	in, second := instruction{c: coefficient, d: sum, k: constant}, operand{register: oneRegister}
	switch last := len(above) - 1; {
	case len(below) > 0:
		second, in.action = c.productOf(below), divide
	case last > 0:
		half := (last + 1) / 2 // Two halves can be worked out side by side.
		second, above = c.productOf(above[half:]), above[:half]
	}
	first := c.productOf(above)
	in.a, in.p, in.b, in.q = first.register, first.shift, second.register, second.shift
	return c.emit(in)
}

func (c *compiler) productOf(factors []operand) operand {
	if len(factors) == 0 {
		return operand{register: oneRegister}
	}
	o := factors[0]
	for _, f := range factors[1:] {
		o = operand{register: c.emit(instruction{c: 1, a: o.register, p: o.shift, b: f.register, q: f.shift})}
	}
	return o
}

// Monomial returns e as a constant times symbols, if it is written so.
func (e *Expr) Monomial() (c float64, symbols []Symbol, ok bool) {
	c, factors := e.factors()
	for _, f := range factors {
		switch base, p := f.baseAndExponent(); {
		case f.kinds == 0:
			c *= f.constant
		case base.Op == OpSymbol && p > 0 && unrolled(p):
			symbols = append(symbols, slices.Repeat([]Symbol{base.Symbol}, int(p))...)
		default:
			return 0, nil, false
		}
	}
	return c, symbols, true
}

// Polynomial returns the coefficients of e in one symbol, lowest first, if it is written
// as a polynomial of at most the given degree.
func (e *Expr) Polynomial(s Symbol, degree int) ([]float64, bool) {
	coefficients := make([]float64, degree+1)
	for _, term := range e.Terms() {
		c, symbols, ok := term.Monomial()
		if !ok || len(symbols) > degree || slices.ContainsFunc(symbols, func(other Symbol) bool { return other != s }) {
			return nil, false
		}
		coefficients[len(symbols)] += c
	}
	return coefficients, true
}
