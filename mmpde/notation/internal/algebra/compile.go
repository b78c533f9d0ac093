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
// c a b + d, so that a polynomial costs no call and no unforeseen branch.
type Program struct {
	// Inputs are the symbols that the caller loads, into the registers from FirstInput on.
	Inputs []Symbol
	// Outputs are the registers in which Run leaves the results.
	Outputs []int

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
	divide      bool // c a / b + d
	c           float64
	function    *function // of a, or of a and b
}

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
	c.registers = FirstInput + len(c.Inputs)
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
	for i := range p.code {
		switch in := &p.code[i]; {
		case in.function == nil && !in.divide:
			r[in.to] = in.c*r[in.a]*r[in.b] + r[in.d]
		case in.divide:
			r[in.to] = in.c*r[in.a]/r[in.b] + r[in.d]
		case in.function.one != nil:
			r[in.to] = in.function.one(r[in.a])
		default:
			r[in.to] = in.function.two(r[in.a], r[in.b])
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
		r = c.emit(instruction{c: e.constant, a: oneRegister, b: oneRegister})
	case e.Op == OpSum:
		var constant float64
		for _, term := range e.Terms() {
			if term.kinds == 0 {
				constant += term.constant
			}
		}
		r = c.value(Number(constant))
		for _, term := range e.Args {
			if term.kinds != 0 {
				r = c.accumulate(term, r)
			}
		}
	case e.Op == OpCall:
		r = c.emit(instruction{function: e.function, a: c.value(e.Args[0]), b: c.value(e.Args[len(e.Args)-1])})
	case e.Op == OpPower && e.Value > 0 && !unrolled(e.Value):
		r = c.emit(instruction{function: power(e.Value, e.Args[0].Has(Field|Point)), a: c.value(e.Args[0])})
	default:
		r = c.accumulate(e, zeroRegister)
	}
	c.known[e.hash] = r
	return r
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

// accumulate returns a register that holds a term plus register sum.
func (c *compiler) accumulate(term *Expr, sum int32) int32 {
	coefficient, factors := term.factors()
	var above, below []int32
	for _, f := range factors {
		switch base, p := f.baseAndExponent(); {
		case f.kinds == 0:
			coefficient *= f.constant
		case p < 0:
			below = append(below, c.value(Pow(base, -p)))
		case p > 1 && unrolled(p):
			half := math.Floor(p / 2)
			above = append(above, c.value(Pow(base, half)), c.value(Pow(base, p-half)))
		default:
			above = append(above, c.value(f))
		}
	}
	in := instruction{c: coefficient, d: sum, b: oneRegister}
	switch last := len(above) - 1; {
	case len(below) > 0:
		in.b, in.divide = c.multiply(below), true
	case last > 0:
		in.b, above = above[last], above[:last]
	}
	in.a = c.multiply(above)
	return c.emit(in)
}

func (c *compiler) multiply(factors []int32) int32 {
	if len(factors) == 0 {
		return oneRegister
	}
	r := factors[0]
	for _, f := range factors[1:] {
		r = c.emit(instruction{c: 1, a: r, b: f})
	}
	return r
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
