package notation

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"sync"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/internal/table"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

const tableMegabytes = 16

// ReadTable reads measured data as a spreadsheet saves them, ready for [mmpde.Table].
// The column that is headed x, t or time, or else the first, is x, and comes back
// increasing. The column of u is given by its heading or its number from 1, or by "" if
// there is only one more.
//
// The file, of at most 16 MB, may have a title and headings, empty rows, commas,
// semicolons, tabs or spaces between its cells, decimal commas, and any encoding that
// [Read] takes. What is ambiguous is an [*Error] that names the cause.
func ReadTable(r io.Reader, column string) (x, u []float64, err error) {
	x, u, _, err = readTable(r, "", column)
	return x, u, err
}

func readTable(r io.Reader, argument, column string) (x, u []float64, doubts []*table.Error, err error) {
	data, err := readAtMost(r, tableMegabytes)
	if err != nil {
		return nil, nil, nil, err
	}
	t, err := table.Read(data)
	if err == nil {
		x, u, err = t.Curve(argument, column)
		doubts = t.Doubts
	}
	if slip := (*table.Error)(nil); errors.As(err, &slip) {
		err = (*Error)(slip)
	}
	return x, u, doubts, err
}

// inTable says where in a table a slip lies.
func inTable(file string, slip *Error) string {
	return fmt.Sprintf("in row %d, column %d of the table %q, %s", slip.Line, slip.Column, syntax.Shorten(file), slip.Cause)
}

// tables holds the tables of a text, which its models share.
type tables struct {
	open   func(name string) (fs.File, error)
	curves sync.Map // from a file, an argument and a column to a curve
}

func (t *tables) load(at syntax.Position, file, argument, column string) meaning.Curve {
	key := [3]string{file, argument, column}
	if c, ok := t.curves.Load(key); ok {
		return c.(meaning.Curve)
	}
	if t.open == nil {
		at.Fail("solve it from a file, or call notation.Read", "no table can be opened here")
	}
	c, err := t.read(file, argument, column)
	if slip := (*Error)(nil); errors.As(err, &slip) {
		at.Fail(slip.Mend, "%s", inTable(file, slip))
	}
	if failure := (*fs.PathError)(nil); errors.As(err, &failure) {
		err = failure.Err
	}
	if err != nil {
		at.Fail("check its name, and put it beside the problem", "the table %q cannot be read: %v", syntax.Shorten(file), err)
	}
	t.curves.Store(key, c)
	return c
}

func (t *tables) read(name, argument, column string) (meaning.Curve, error) {
	file, err := t.open(name)
	if err != nil {
		return meaning.Curve{}, err
	}
	x, u, doubts, err := readTable(file, argument, column)
	err = errors.Join(err, file.Close())
	if err != nil {
		return meaning.Curve{}, err
	}
	c := meaning.Curve{From: x[0], To: x[len(x)-1], Gap: math.Inf(1)}
	for _, d := range doubts {
		c.Doubts = append(c.Doubts, syntax.Slip{Cause: inTable(name, (*Error)(d)), Mend: d.Mend})
	}
	height := slices.Max(u) - slices.Min(u)
	for i := range x[1:] {
		gap := x[i+1] - x[i]
		c.Gap = min(c.Gap, gap)
		if gap < 1e-3*(c.To-c.From) && math.Abs(u[i+1]-u[i]) > height/10 {
			c.Sudden = append(c.Sudden, x[i])
		}
	}
	c.Sudden = algebra.FewOf(c.Sudden)
	f, err := mmpde.Table(x, u)
	c.F = func(v float64) float64 {
		if math.IsNaN(v) {
			return v
		}
		return f(v)
	}
	return c, err
}
