// Package table reads columns of numbers, as spreadsheets and programs save them.
package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/internal/charset"
)

// An Error is a slip in a table. Line and Column count from 1, and columns in cells.
type Error struct {
	Line, Column int
	Cause, Mend  string
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s; %s", e.Line, e.Column, e.Cause, e.Mend)
}

// A Table is the rows of a file, below any title and headings. Columns count from 0.
type Table struct {
	// Headings has one for each column. It is "" where there is none, as over row numbers.
	Headings []string
	// Lines gives each row's line in the file.
	Lines []int
	// Doubts are what was read in one way, but may be meant in another.
	Doubts []*Error

	rows      []row
	above     []row // titles and headings, nearest first, with a cell for each column
	numeric   []int // the columns that hold numbers
	separator rune
}

// Read finds the headings and the rows. Every error of this package is an [*Error].
func Read(data []byte) (*Table, error) {
	text := charset.Decode(data)
	if strings.HasPrefix(text, "PK\x03\x04") || strings.ContainsRune(text, 0) {
		return nil, row{line: 1}.slip(0, "save it as CSV", "the table is not text")
	}
	rows, separator := split(text)
	if rows == nil {
		return nil, row{line: 1}.slip(0, "give x in one column and the values in the next, as plain numbers with no units or dates", "the table has no row with two numbers")
	}
	t := &Table{separator: separator}
	above := t.findData(rows)
	t.findNumeric()
	if len(t.numeric) < 2 {
		return nil, t.rows[0].slip(0, "fill in the rows, or remove them", "the table has no two columns of numbers")
	}
	t.findHeadings(above)
	for _, r := range t.rows {
		t.Lines = append(t.Lines, r.line)
	}
	if err := t.checkWidths(); err != nil {
		return nil, err
	}
	return t, nil
}

// Columns returns the numbers of some columns, which must share a decimal mark. A
// missing value, which is an empty cell, nan or NA, is NaN.
func (t *Table) Columns(columns ...int) ([][]float64, error) {
	mark, err := t.decimalMark(columns)
	if err != nil {
		return nil, err
	}
	values := make([][]float64, len(columns))
	for _, r := range t.rows {
		for k, j := range columns {
			v := math.NaN()
			if !isMissing(r.cell(j)) {
				v, err = r.number(j, mark)
			}
			if err != nil {
				return nil, err
			}
			values[k] = append(values[k], v)
		}
	}
	return values, nil
}

// findData keeps the rows of data, and returns what stands above them.
func (t *Table) findData(rows []row) (above []row) {
	start := slices.IndexFunc(rows, func(r row) bool {
		numbers, _ := r.count()
		return numbers >= 2 && !r.isComment()
	})
	first := slices.IndexFunc(rows[start].cells, looksNumeric)
	second := first + 1 + slices.IndexFunc(rows[start].cells[first+1:], looksNumeric)
	// A first row that has a slip or a gap in it must not pass for a heading.
	for i, r := range slices.Backward(rows[:start]) {
		if r.isComment() {
			continue
		}
		_, others := r.count()
		if !looksNumeric(r.cell(first)) && (i == 0 && others > 0 || !looksNumeric(r.cell(second))) {
			break
		}
		start = i
	}
	above, t.rows = slices.Clone(rows[:start]), slices.DeleteFunc(rows[start:], row.isComment)
	if start == 0 && t.startsWithColumnNumbers() {
		above, t.rows = t.rows[:1], t.rows[1:]
	}
	return above
}

// findNumeric lists the columns that start with a number or nan, or are mostly numbers.
func (t *Table) findNumeric() {
	counts := make([]int, len(t.rows[0].cells))
	sample := t.rows[:min(len(t.rows), 1000)]
	for _, r := range sample {
		for j, c := range r.cells {
			if j == len(counts) {
				counts = append(counts, 0)
			}
			if looksNumeric(c) {
				counts[j]++
			}
		}
	}
	for j, count := range counts {
		if c := t.rows[0].cell(j); looksNumeric(c) || count > 0 && c != "" && isMissing(c) || 2*count > len(sample) {
			t.numeric = append(t.numeric, j)
		}
	}
}

// checkWidths refuses rows that decimal commas may have split, and a slip in the first cell.
func (t *Table) checkWidths() error {
	width := len(t.rows[0].cells)
	if len(t.above) > 0 && len(t.above[0].cells) > 1 && t.separator == ',' {
		width = len(t.above[0].cells)
	}
	for _, r := range t.rows {
		if j := slices.IndexFunc(r.cells[min(width, len(r.cells)):], looksNumeric); j >= 0 {
			return r.slip(width+j, "if its commas are decimal, part the columns with semicolons", "this row has more cells than the %d before it", width)
		}
		if j := slices.IndexFunc(r.cells[:min(t.numeric[0], len(r.cells))], looksNumeric); j >= 0 {
			_, err := t.rows[0].number(j, '.')
			return err
		}
		if t.separator == ' ' && len(t.numeric) > 2 && r.width() <= slices.Max(t.numeric) && t.Doubts == nil {
			t.doubt(r.slip(r.width(), "write nan for a missing value", "this row is short, and its last cells are taken to be the missing ones"))
		}
	}
	return nil
}

func (t *Table) doubt(e *Error) { t.Doubts = append(t.Doubts, e) }
