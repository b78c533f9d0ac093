// Package syntax reads the notation into statements. It knows how things are
// spelt, and nothing of what they mean.
package syntax

import "fmt"

// A Position counts lines and characters from 1.
type Position struct{ Line, Column int }

// A Slip is a mistake in the text, with a way to mend it.
type Slip struct {
	Position
	Cause, Mend string
	// Undefined is the name that has no meaning, if that is the slip.
	Undefined string
}

// Fail abandons the work on a text, by a panic that [Catch] ends.
func (p Position) Fail(mend, cause string, args ...any) {
	panic(&Slip{Position: p, Cause: fmt.Sprintf(cause, args...), Mend: mend})
}

// Catch runs work, and returns the slip that stopped it, if any.
func Catch(work func()) (slip *Slip) {
	defer func() {
		if r := recover(); r != nil {
			var ok bool
			slip, ok = r.(*Slip)
			if !ok {
				panic(r)
			}
		}
	}()
	work()
	return nil
}

// MaxDepth limits how deeply brackets, signs, powers and definitions nest.
const MaxDepth = 200

// Further limits keep any text quick to read.
const (
	maxName       = 200 // bytes, with its subscripts
	maxChain      = 20  // sides of a = b = c, or terms of a < b < c
	maxStatements = 5000
)

// A Kind is the kind of a [Node].
type Kind int

// The kinds, with what their Args hold.
const (
	Number     Kind = iota
	Name            // Text may end in a subscript, as u_xx does
	Quoted          // a file's name
	Sum             // the terms
	Product         // the factors
	Negative        // the operand
	Reciprocal      // a divisor, within a Product
	Power           // the base and the exponent
	Group           // what is in brackets
	Call            // what is called, then the arguments
	Subscript       // what is differentiated, by each letter of Text
	Prime           // what is differentiated by t
	Limit           // a place, approached from the side that Text gives: + or -
)

// A Node is an expression.
type Node struct {
	Position
	Kind  Kind
	Text  string
	Value float64
	Args  []*Node
	// Comma is where a Call has a comma between digits, which may be a decimal one.
	Comma *Position
	// BuiltIn says that a Name is a built-in function, whatever names the text defines,
	// or that a Group only holds a fraction of LaTeX together.
	BuiltIn bool
}

// Walk visits n and everything within it.
func (n *Node) Walk(visit func(*Node)) {
	visit(n)
	for _, a := range n.Args {
		a.Walk(visit)
	}
}

// Is reports whether n is just the given name.
func (n *Node) Is(name string) bool { return n.Kind == Name && n.Text == name }

// An Equation is any statement with an equals sign.
type Equation struct {
	Position
	Left, Right *Node
	// Where holds the ranges that follow it on its line.
	Where []Range
}

// A Range is a chain of inequalities, in increasing order.
type Range struct {
	Position
	Terms []*Node
}

// A Declaration is a keyword, with the names that follow it.
type Declaration struct {
	Position
	Keyword string
	Names   []*Node
}

// A File is the statements of a text.
type File struct {
	Equations    []Equation
	Ranges       []Range
	Declarations []Declaration
	// Warnings are what was read in one way, but may be meant in another.
	Warnings []Slip

	respeller *respeller
}

// Functions gives the number of arguments of each function of version 1. Those with 0 take a
// varying number. Later ones give way to a user's names, and are known by [Node.BuiltIn].
var Functions = map[string]int{
	"sin": 1, "cos": 1, "tan": 1, "exp": 1, "log": 1, "ln": 1, "log10": 1, "sqrt": 1, "abs": 1,
	"sinh": 1, "cosh": 1, "tanh": 1, "sech": 1, "erf": 1, "erfc": 1, "asin": 1, "acos": 1, "atan": 1,
	"step": 1, "sign": 1, "floor": 1, "mod": 2, "min": 0, "max": 0,
	"re": 1, "im": 1, "conj": 1, "arg": 1, "lap": 1, "div": 1, "grad": 1, "int": 1, "table": 0,
}
