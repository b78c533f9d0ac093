package notation

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/internal/charset"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/form"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/typeset"
)

// A Model is a typed problem, with a value for each parameter. It never changes, so
// any number of goroutines may use it and solve its problem at once.
type Model struct {
	// file is what is solved, and typed what was typed. They differ only for a boundary value problem.
	file, typed *syntax.File
	timeless    *timeless
	tables      *tables
	changed     map[string]float64

	options    meaning.Options
	parameters []meaning.Parameter
	slips      []syntax.Slip
	form       *form.Form
	problem    mmpde.Problem
}

// A Parameter is a name that the text gives to a number.
type Parameter struct {
	Name  string
	Value float64
}

// An Unknown is one that the text names. A complex psi is the two unknowns re(psi)
// and im(psi). Two that meet at an interface share a component.
type Unknown struct {
	Name string
	// Index is its place in a frame's U, or in its Values if it is of time alone.
	Index       int
	OfTimeAlone bool
}

// An Error is a slip in a text or a table.
type Error struct {
	// Line and Column count from 1. A table's columns are counted in cells.
	Line, Column int
	// Cause says what is wrong, and Mend what to do about it.
	Cause, Mend string
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s; %s", e.Line, e.Column, e.Cause, e.Mend)
}

func errorOf(slip *syntax.Slip) error {
	if slip == nil {
		return nil
	}
	return &Error{slip.Line, slip.Column, slip.Cause, slip.Mend}
}

const megabyte = 1 << 20

// readAtMost refuses what is too long without reading the rest.
func readAtMost(r io.Reader, megabytes int) ([]byte, error) {
	if r == nil {
		return nil, errors.New("notation: the reader is nil")
	}
	data, err := io.ReadAll(io.LimitReader(r, int64(megabytes)*megabyte+1))
	if err == nil && len(data) > megabytes*megabyte {
		err = &Error{1, 1, fmt.Sprintf("the file is over %d MB", megabytes), "check that it is the right file, or shorten it"}
	}
	return data, err
}

// Parse reads a problem that names no table.
func Parse(text string) (*Model, error) { return Read(strings.NewReader(text), nil) }

// Read reads a problem of at most 1 MB, in UTF-8, UTF-16 or Latin-1. It calls open once
// for each table that the text names: os.DirFS(".").Open will do, and nil refuses them.
func Read(r io.Reader, open func(name string) (fs.File, error)) (*Model, error) {
	data, err := readAtMost(r, 1)
	if err != nil {
		return nil, err
	}
	m := &Model{tables: &tables{open: open}}
	if slip := syntax.Catch(func() { m.file = syntax.Parse(charset.Decode(data)) }); slip != nil {
		return nil, errorOf(slip)
	}
	m.typed, m.timeless = m.file, timelessOf(m.file)
	if m.timeless != nil {
		m.file = m.timeless.inTime()
	}
	return m.built()
}

func (m *Model) built() (*Model, error) {
	if slip := m.build(map[string]algebra.Kind{}); slip != nil {
		if m.timeless != nil {
			m.timeless.withoutTime(slip)
		}
		return nil, errorOf(slip)
	}
	return m, nil
}

// build finds the problem. In 0 = v - u^2 nothing declares v, so a name that has no
// meaning there is tried as an unknown, which stands only if all else then fits.
func (m *Model) build(unknowns map[string]algebra.Kind) *syntax.Slip {
	slip := syntax.Catch(func() {
		m.options = meaning.Options{Values: m.changed, Unknowns: unknowns, Table: m.tables.load}
		p := meaning.Interpret(m.file, m.options)
		m.parameters, m.slips, m.form = p.Parameters, p.Warnings, form.Find(p)
		pose := problemOf
		if m.timeless != nil {
			pose = timelessProblemOf
		}
		meaning.Guard(p.Equations[0].Position, func() { m.problem = pose(m.form) })
	})
	const mostTried = 2
	if slip == nil || len(unknowns) == mostTried || !m.isConstrained(slip.Undefined) {
		return slip
	}
	for _, kind := range []algebra.Kind{algebra.Field, algebra.Variable} {
		unknowns[slip.Undefined] = kind
		if m.build(unknowns) == nil {
			return nil
		}
	}
	delete(unknowns, slip.Undefined)
	return slip
}

// isConstrained reports whether a name occurs in an equation 0 = ...
func (m *Model) isConstrained(name string) (found bool) {
	for _, e := range m.file.Equations {
		if e.Left.Kind == syntax.Number && e.Left.Value == 0 {
			e.Right.Walk(func(n *syntax.Node) { found = found || n.Is(name) })
		}
	}
	return found
}

// Parameters lists, in the order typed, the parameters that are not computed from others.
func (m *Model) Parameters() []Parameter {
	var free []Parameter
	for _, p := range m.parameters {
		if !p.Derived {
			free = append(free, Parameter{p.Name, p.Value})
		}
	}
	return free
}

// With returns the model with another value for a parameter, which may be one that is
// computed from others. Neither the text nor its tables are read again. A value
// that makes nonsense of the problem, as a negative diffusivity does, gives an [*Error].
func (m *Model) With(name string, value float64) (*Model, error) {
	return m.WithAll([]Parameter{{name, value}})
}

// WithAll is [Model.With] for several parameters, whose values need make sense only together.
func (m *Model) WithAll(parameters []Parameter) (*Model, error) {
	changed := map[string]float64{}
	maps.Copy(changed, m.changed)
	for _, p := range parameters {
		if !slices.ContainsFunc(m.parameters, func(q meaning.Parameter) bool { return q.Name == p.Name }) {
			var names []string
			for _, q := range m.parameters {
				names = append(names, q.Name)
			}
			return nil, fmt.Errorf("%q is not a parameter; the problem has %s", p.Name, cmp.Or(strings.Join(names, ", "), "none"))
		}
		if math.IsNaN(p.Value) || math.IsInf(p.Value, 0) {
			return nil, fmt.Errorf("%s must be a finite number, not %g", p.Name, p.Value)
		}
		changed[p.Name] = p.Value
	}
	return (&Model{file: m.file, typed: m.typed, timeless: m.timeless, tables: m.tables, changed: changed}).built()
}

// Problem returns an [mmpde.Scalar] where one can pose it, and otherwise an
// [mmpde.System]. Components and variables that were added follow the user's.
func (m *Model) Problem() mmpde.Problem { return m.problem }

// Warnings lists what is allowed but may well be a slip, each as an [*Error]: a parameter
// that nothing uses, and a table that is read beyond its rows.
func (m *Model) Warnings() []error {
	var warnings []error
	for _, slip := range m.slips {
		warnings = append(warnings, errorOf(&slip))
	}
	return warnings
}

// Unknowns lists the unknowns that the text names, those of x and t first.
func (m *Model) Unknowns() []Unknown {
	unknowns := make([]Unknown, len(m.form.Unknowns))
	for i, u := range m.form.Unknowns {
		unknowns[i] = Unknown{u.Name, u.Symbol.Index, u.Symbol.Kind == algebra.Variable}
	}
	return unknowns
}

// LaTeX typesets the problem as it was understood, in an aligned environment: each
// statement, and then the equations in the form in which they are solved. It holds
// < and &, so escape it for HTML.
func (m *Model) LaTeX() (latex string) {
	syntax.Catch(func() {
		meaning.Guard(syntax.Position{}, func() { latex = typeset.Problem(m.typed, m.changed, m.form) })
	})
	return latex
}

// FluxForm returns the equations in the form in which they are solved, one to a line.
// That form says what is conserved, and so how fast a shock moves.
func (m *Model) FluxForm() (lines []string) {
	syntax.Catch(func() {
		meaning.Guard(syntax.Position{}, func() { lines = typeset.FluxForm(m.form) })
	})
	return lines
}
