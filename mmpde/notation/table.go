package notation

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"slices"
	"sync"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/table"
)

const tableMegabytes = 16

// ReadTable reads measured data as a spreadsheet saves them, ready for [mmpde.Table].
// The first column is x, and comes back increasing. The column of u is given by its
// heading or its number from 1, or by "" if there is only one more.
//
// The file, of at most 16 MB, may have a title and headings, empty rows, commas,
// semicolons, tabs or spaces between its cells, decimal commas, and any encoding that
// [Read] takes. What is ambiguous is an [*Error] that names the cause.
func ReadTable(r io.Reader, column string) (x, u []float64, err error) {
	data, err := readAtMost(r, tableMegabytes)
	if err != nil {
		return nil, nil, err
	}
	err = errorOf(syntax.Catch(func() { x, u = table.Read(data, column) }))
	return x, u, err
}

// tables holds the tables of a text, which its models share.
type tables struct {
	open   func(name string) (fs.File, error)
	curves sync.Map // from a file and a column to a curve
}

func (t *tables) load(at syntax.Position, file, column string) meaning.Curve {
	key := [2]string{file, column}
	if c, ok := t.curves.Load(key); ok {
		return c.(meaning.Curve)
	}
	if t.open == nil {
		at.Fail("solve it from a file, or call notation.Read", "no table can be opened here")
	}
	c, err := t.read(file, column)
	if slip := (*Error)(nil); errors.As(err, &slip) {
		at.Fail(slip.Mend, "in row %d, column %d of the table %q, %s", slip.Line, slip.Column, syntax.Shorten(file), slip.Cause)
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

func (t *tables) read(name, column string) (meaning.Curve, error) {
	file, err := t.open(name)
	if err != nil {
		return meaning.Curve{}, err
	}
	x, u, err := ReadTable(file, column)
	if err = errors.Join(err, file.Close()); err != nil {
		return meaning.Curve{}, err
	}
	c := meaning.Curve{From: x[0], To: x[len(x)-1], Gap: math.Inf(1)}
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
