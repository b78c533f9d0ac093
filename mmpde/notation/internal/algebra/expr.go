// Package algebra holds real expressions: it simplifies, differentiates,
// integrates and compiles them.
//
// An expression never changes. Like terms and factors are collected as it is built,
// but brackets are multiplied out only on request, since 1 − u may be far more
// accurate than anything it is expanded into.
package algebra

import (
	"hash/maphash"
	"math"
)

// A Kind is a kind of [Symbol], or a set of such kinds.
type Kind uint

// The kinds. The last two mark what an expression holds, and are not symbols'.
const (
	Space    Kind = 1 << iota // x
	Time                      // t
	Field                     // an unknown of x and t
	Point                     // a field at a site
	Flux                      // the flux of an equation at a site
	Variable                  // an unknown of t alone
	Deferred                  // a derivative by x that is not yet worked out
	Impulse                   // the derivative of a jump
)

// A Symbol is a quantity that varies, differentiated NX times by x and NT times by t.
type Symbol struct {
	Kind          Kind
	Index, NX, NT int
	// Site places a Point or a Flux, and Side is −1 just before it or +1 just after.
	Site, Side int
}

// An Op is the outermost operation of an expression.
type Op int

// The operations, with the fields that they use.
const (
	OpNumber    Op = iota // Value
	OpParameter           // Name and Value
	OpSymbol              // Symbol
	OpSum                 // Value + the sum of Args
	OpProduct             // Value × the product of Args
	OpPower               // Args[0] ^ Value
	OpCall                // Name(Args)
	OpDeferred            // the derivative of Args[0] by x
)

// An Expr is an expression.
type Expr struct {
	Op     Op
	Value  float64
	Name   string
	Symbol Symbol
	Args   []*Expr

	function *function
	kinds    Kind
	constant float64 // its value, if kinds is empty
	hash     uint64  // equal for expressions that differ in order alone
	size     int
}

// TooLarge is the value of the panic that ends work on an expression of more than
// maxSize operations. A few lines of definitions can describe billions.
type TooLarge struct{}

const maxSize = 50_000

var seed = maphash.MakeSeed()

// Common expressions.
var (
	Zero, One = Number(0), Number(1)
	X, T      = Of(Symbol{Kind: Space}), Of(Symbol{Kind: Time})
)

// finish fills in what follows from the exported fields.
func finish(e *Expr) *Expr {
	var args uint64
	e.size = 1
	for _, a := range e.Args {
		if e.Op != OpSum && e.Op != OpProduct {
			args *= 0x9e3779b97f4a7c15
		}
		args += a.hash
		e.size += a.size
		e.kinds |= a.kinds
	}
	if e.size > maxSize {
		panic(TooLarge{})
	}
	if e.kinds == 0 {
		e.constant = e.apply(func(a *Expr) float64 { return a.constant })
		if e.constant == 0 && e.Op != OpNumber {
			return Number(0)
		}
	}
	type identity struct {
		op          Op
		value, args uint64
		name        string
		symbol      Symbol
	}
	e.hash = maphash.Comparable(seed, identity{e.Op, math.Float64bits(e.Value), args, e.Name, e.Symbol})
	return e
}

// Number returns a number.
func Number(v float64) *Expr { return finish(&Expr{Op: OpNumber, Value: v + 0}) }

// Parameter returns a number that keeps its name.
func Parameter(name string, v float64) *Expr {
	return finish(&Expr{Op: OpParameter, Name: name, Value: v})
}

// Of returns a symbol as an expression.
func Of(s Symbol) *Expr { return finish(&Expr{Op: OpSymbol, Symbol: s, kinds: s.Kind}) }

// Defer returns f_x, left as it stands so that f can become a flux.
func Defer(f *Expr) *Expr {
	if !f.Has(Field) || f.Op == OpSymbol {
		return f.Dx()
	}
	return finish(&Expr{Op: OpDeferred, Args: []*Expr{f}, kinds: Deferred})
}

// Has reports whether e holds any of the kinds.
func (e *Expr) Has(kinds Kind) bool { return e.kinds&kinds != 0 }

// Constant returns the value of e, if nothing in it varies.
func (e *Expr) Constant() (float64, bool) { return e.constant, e.kinds == 0 }

// IsZero reports whether e is plainly zero.
func (e *Expr) IsZero() bool { return e.kinds == 0 && e.constant == 0 }

// Equal reports whether e and f are the same but for order.
func (e *Expr) Equal(f *Expr) bool { return e.hash == f.hash }

// Terms returns what e is the sum of.
func (e *Expr) Terms() []*Expr {
	switch {
	case e.IsZero():
		return nil
	case e.Op != OpSum:
		return []*Expr{e}
	case e.Value == 0:
		return e.Args
	}
	return append(e.Args[:len(e.Args):len(e.Args)], Number(e.Value))
}

// factors returns e as a number times the rest.
func (e *Expr) factors() (float64, []*Expr) {
	switch e.Op {
	case OpNumber:
		return e.Value, nil
	case OpProduct:
		return e.Value, e.Args
	}
	return 1, []*Expr{e}
}

func (e *Expr) baseAndExponent() (*Expr, float64) {
	if e.Op == OpPower {
		return e.Args[0], e.Value
	}
	return e, 1
}

// product joins factors that are already collected.
func product(c float64, factors []*Expr) *Expr {
	switch {
	case c == 0 || len(factors) == 0:
		return Number(c)
	case c == 1 && len(factors) == 1:
		return factors[0]
	}
	return finish(&Expr{Op: OpProduct, Value: c, Args: factors})
}

// A tally adds up a weight for each distinct expression, in order of appearance.
type tally struct {
	items   []*Expr
	weights []float64
	index   map[uint64]int
}

func (t *tally) add(e *Expr, weight float64) {
	i, seen := t.index[e.hash]
	if !seen {
		if t.index == nil {
			t.index = map[uint64]int{}
		}
		t.index[e.hash] = len(t.items)
		t.items, t.weights = append(t.items, e), append(t.weights, weight)
		return
	}
	t.weights[i] = cancel(t.weights[i], weight)
}

// cancel adds, taking what is left of 3 × 0.1 − 0.3 for nothing.
func cancel(a, b float64) float64 {
	if math.Abs(a+b) < 0x1p-51*math.Abs(a) {
		return 0
	}
	return a + b
}

// Add returns a sum.
func Add(terms ...*Expr) *Expr {
	var like tally
	var constant float64
	for _, sum := range terms {
		for _, term := range sum.Terms() {
			if c, factors := term.factors(); len(factors) == 0 {
				constant += c
			} else {
				like.add(product(1, factors), c)
			}
		}
	}
	var args []*Expr
	for i, item := range like.items {
		if like.weights[i] != 0 {
			_, factors := item.factors()
			args = append(args, product(like.weights[i], factors))
		}
	}
	switch {
	case len(args) == 0:
		return Number(constant)
	case len(args) == 1 && constant == 0:
		return args[0]
	}
	return finish(&Expr{Op: OpSum, Value: constant, Args: args})
}

// Mul returns a product.
func Mul(factors ...*Expr) *Expr {
	var like tally
	coefficient := 1.0
	for _, f := range factors {
		c, parts := f.factors()
		if c == 0 {
			return f
		}
		coefficient *= c
		for _, part := range parts {
			like.add(part.baseAndExponent())
		}
	}
	var args []*Expr
	for i, base := range like.items {
		c, parts := Pow(base, like.weights[i]).factors()
		coefficient, args = coefficient*c, append(args, parts...)
	}
	if coefficient == -1 && len(args) == 1 && args[0].Op == OpSum {
		return Add(each(args[0].Terms(), Neg)...)
	}
	return product(coefficient, args)
}

// Pow returns a power.
func Pow(base *Expr, p float64) *Expr {
	whole := p == math.Trunc(p)
	switch {
	case p == 1:
		return base
	case p == 0, base.Op == OpNumber:
		return Number(math.Pow(base.Value, p))
	case base.Op == OpPower && (whole || base.Value != math.Trunc(base.Value)):
		return Pow(base.Args[0], base.Value*p)
	case base.Op == OpProduct && whole && math.Abs(p*math.Log10(math.Abs(base.Value))) < 100:
		return Mul(append(each(base.Args, func(f *Expr) *Expr { return Pow(f, p) }), Number(math.Pow(base.Value, p)))...)
	case base.Op == OpCall && base.Name == "abs" && math.Mod(p, 2) == 0:
		return Pow(base.Args[0], p)
	}
	return finish(&Expr{Op: OpPower, Value: p, Args: []*Expr{base}})
}

// Neg returns −e.
func Neg(e *Expr) *Expr { return Scale(-1, e) }

// Scale returns c e.
func Scale(c float64, e *Expr) *Expr { return Mul(Number(c), e) }

// Sub returns a − b.
func Sub(a, b *Expr) *Expr { return Add(a, Neg(b)) }

// Div returns a / b.
func Div(a, b *Expr) *Expr {
	if a.Op == OpNumber && b.Op == OpNumber {
		return Number(a.Value / b.Value)
	}
	return Mul(a, Pow(b, -1))
}

func each(list []*Expr, f func(*Expr) *Expr) []*Expr {
	out := make([]*Expr, len(list), len(list)+1)
	for i, e := range list {
		out[i] = f(e)
	}
	return out
}

// Size returns the number of operations in e, when it is written out.
func (e *Expr) Size() int { return e.size }
