// Package meaning decides what each name and statement of a text stands for, and
// gives the problem as real expressions that must vanish.
package meaning

import (
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// A Problem is a text's meaning. A complex unknown is two real ones.
type Problem struct {
	Space    string // the name of x
	Geometry int
	Periodic bool
	// Open lets waves out wherever the conditions leave something unsaid.
	Open   bool
	T0, T1 float64
	// Sites are the left end, the right end, the interfaces from left to right, and
	// then any other points at which the solution is read.
	Sites      []Site
	Interfaces int
	// Fields and Variables are the unknowns, as symbols index them.
	Fields, Variables []Unknown
	Equations         []Equation
	Parameters        []Parameter
	// Warnings are what is allowed, but may well be a slip.
	Warnings []syntax.Slip

	reader *reader // which knows the names
}

// The sites of the ends, and of the first interface.
const (
	Left = iota
	Right
	FirstInterface
)

// A Site is a point that may move.
type Site struct {
	syntax.Position
	Place *algebra.Expr
	Spelt *syntax.Node
}

// Bounds returns the sites on either side of a region. Interfaces part the regions.
func (p *Problem) Bounds(region int) (left, right int) {
	left, right = FirstInterface+region-1, FirstInterface+region
	if region == 0 {
		left = Left
	}
	if region == p.Interfaces {
		right = Right
	}
	return left, right
}

// An Unknown is a field, or a variable of t alone.
type Unknown struct {
	syntax.Position
	Name string
	// Initial holds what is given of its value at T0, and of its derivatives by t.
	Initial map[int]Start
	// Integrand or Equals is set for a variable that a formula defines.
	Integrand, Equals *algebra.Expr
	// Unnamed is set for a variable that the text does not name.
	Unnamed bool
}

// A Start is an initial value. Any unknown within it stands for its own.
type Start struct {
	syntax.Position
	Value *algebra.Expr
}

// An Equation says that Residual, the right side less the Left, vanishes.
type Equation struct {
	syntax.Position
	Residual, Left *algebra.Expr
	// First and Last are the regions in which a PDE holds.
	First, Last int
	// During is set for a condition that holds for part of the run.
	During *Period
}

// A Parameter is a name for a real number.
type Parameter struct {
	Name  string
	Value float64
	// Derived says that it is computed from other parameters.
	Derived bool
}

// Options are what a text is read with.
type Options struct {
	// Values replace the parameters' own.
	Values map[string]float64
	// Unknowns says of names that nothing declares whether each is a Field or a Variable.
	Unknowns map[string]algebra.Kind
	// Table returns a measured function of the named argument, which may be "".
	Table func(at syntax.Position, file, argument, column string) Curve
}

// A Curve is a function that was measured From one point To another, at least Gap apart.
type Curve struct {
	F             func(float64) float64
	From, To, Gap float64
	// Sudden lists the rows at which it changes abruptly.
	Sudden []float64
	// Doubts are what its file may have meant otherwise.
	Doubts []syntax.Slip
}

// The limits on a problem's size.
const (
	MaxUnknowns = 100
	maxOrder    = 8
	maxWork     = 1_000_000 // operations, which bounds the time that definitions can take
)

// Interpret returns the meaning of a file. It fails by [syntax.Position.Fail].
func Interpret(file *syntax.File, options Options) *Problem {
	r := &reader{Options: options, Problem: new(Problem), file: file}
	r.findCoordinates()
	r.checkDelays()
	statements := r.findNames()
	r.readPeriods(statements)
	r.readSites(statements)
	for _, s := range statements {
		Guard(s.Position, func() { r.readStatement(s) })
	}
	for _, d := range r.inOrder {
		Guard(d.Position, func() {
			r.checkWhole(d)
			r.report(d)
		})
	}
	Guard(r.end(), r.joinEnds)
	r.warnUnused()
	r.reader = r
	return r.Problem
}

// Guard runs work, and blames a statement if its expressions outgrow all reason.
func Guard(at syntax.Position, work func()) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case algebra.TooLarge:
			failTooLarge(at)
		default:
			panic(r)
		}
	}()
	work()
}

func failTooLarge(at syntax.Position) {
	at.Fail("simplify it, or pose the problem in Go", "this is too large when written out in full")
}

// A reader is the state of one interpretation.
type reader struct {
	Options
	*Problem
	file *syntax.File

	definitions map[string]*definition
	inOrder     []*definition
	unknowns    map[string]value
	hasComplex  bool
	hasPeriods  bool // a range of t after an equation says when that holds

	bound       map[string]value // the arguments of the function being read
	atStart     bool             // an initial value is being read
	depth, work int
}
