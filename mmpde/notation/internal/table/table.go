// Package table reads two columns of numbers, as any spreadsheet saves them.
package table

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/charset"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// A row is the cells of one line.
type row struct {
	line  int
	cells []string
}

func (r row) cell(j int) string {
	if j < len(r.cells) {
		return r.cells[j]
	}
	return ""
}

// A point is the two numbers of a row.
type point struct {
	x, u float64
	row  row
}

func (r row) at(column int) syntax.Position { return syntax.Position{Line: r.line, Column: column + 1} }

// Read returns the first column in increasing order, and another: the one with the
// given heading or number, or with "" the only other. It fails by
// [syntax.Position.Fail], with columns counted in cells.
func Read(data []byte, column string) (x, u []float64) {
	text := charset.Decode(data)
	if strings.HasPrefix(text, "PK\x03\x04") || strings.ContainsRune(text, 0) {
		row{line: 1}.at(0).Fail("save it as CSV", "the table is not text")
	}
	rows, separator := split(text)
	columns, start := findData(rows)
	headings, rows := rows[:start], rows[start:]
	checkWidths(headings, rows, columns, separator)
	if first := columns[0]; len(columns) > 2 && len(headings) > 0 && headings[start-1].cell(first) == "" && rows[0].cell(first) == "0" {
		columns = columns[1:] // Rows numbered under no heading, as pandas writes them.
	}
	columns = []int{columns[0], choose(column, headings, rows[0], columns)}
	mark := decimalMark(rows, columns, separator)
	points := make([]point, len(rows))
	for i, r := range rows {
		points[i] = point{r.number(columns[0], mark), r.number(columns[1], mark), r}
	}
	if column == "" && seemSwapped(points, headings, columns) {
		rows[0].at(columns[1]).Fail(fmt.Sprintf(`put the column of x or t first; if it is first already, choose the other, as in table("data.csv", x, %d)`, columns[1]+1),
			"it is ambiguous which column holds the values, since this one looks like the place or the time")
	}
	slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(a.x, b.x) })
	for i, p := range points {
		switch {
		case i == 0 || p.x != points[i-1].x:
			x, u = append(x, p.x), append(u, p.u)
		case p.u != points[i-1].u:
			p.row.at(columns[0]).Fail("remove one, or part them slightly to make a jump", "%g has another value on line %d", p.x, points[i-1].row.line)
		}
	}
	if len(x) < 2 {
		rows[0].at(0).Fail("add more", "a table needs two rows of numbers at least")
	}
	return x, u
}

// seemSwapped reports whether only the second column is in order, or is headed as a coordinate.
func seemSwapped(points []point, headings []row, columns []int) bool {
	if n := len(headings); n > 0 && headings[n-1].cells[0] != "#" {
		isCoordinate := func(j int) bool {
			return coordinate.MatchString(strings.TrimLeft(headings[n-1].cell(columns[j]), "# "))
		}
		if isCoordinate(0) || isCoordinate(1) {
			return !isCoordinate(0)
		}
	}
	inOrder := func(compare func(a, b point) int) bool {
		return slices.IsSortedFunc(points, compare) || slices.IsSortedFunc(points, func(a, b point) int { return compare(b, a) })
	}
	return !inOrder(func(a, b point) int { return cmp.Compare(a.x, b.x) }) && inOrder(func(a, b point) int { return cmp.Compare(a.u, b.u) })
}

// coordinate matches a heading such as x or Time (s). T is a temperature.
var coordinate = regexp.MustCompile(`^([xXt]|(?i:time))\b`)

// split returns the rows that are not empty, parted by whichever separator gives most numbers.
func split(text string) (rows []row, separator rune) {
	best := 0
	for _, candidate := range "\t;,| " {
		if candidate != ' ' && !strings.ContainsRune(text, candidate) {
			continue
		}
		tried, score := splitAt(text, candidate), 0
		for _, r := range tried {
			numbers, others := r.count()
			if numbers >= 2 {
				score += 2 - min(others, 1)
			}
		}
		if score > best {
			rows, separator, best = tried, candidate, score
		}
	}
	if best == 0 {
		row{line: 1}.at(0).Fail("give x in one column and the values in the next, as plain numbers with no units or dates", "the table has no row with two numbers")
	}
	return rows, separator
}

func (r row) count() (numbers, others int) {
	for _, c := range r.cells {
		if looksNumeric(c) {
			numbers++
		} else if c != "" {
			others++
		}
	}
	return numbers, others
}

func splitAt(text string, separator rune) (rows []row) {
	if separator == ' ' {
		text = strings.ReplaceAll(text, "\t", " ")
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separator, -1, true
	reader.TrimLeadingSpace = separator != '\t'
	for {
		cells, err := reader.Read()
		if err == io.EOF {
			return rows
		}
		if err != nil {
			continue // With lazy quotes, nothing is malformed.
		}
		for j, c := range cells {
			cells[j] = strings.Trim(c, " \t\u00a0\u202f\u200b\"'")
		}
		isComment := strings.HasPrefix(cells[0], "#") && !strings.HasSuffix(cells[0], "!") && cells[0] != "#N/A"
		if line, _ := reader.FieldPos(0); slices.Max(cells) != "" && (!isComment || len(rows) == 0) {
			rows = append(rows, row{line, cells})
		}
	}
}

// findData returns the columns in use, and the first row after any title and headings.
func findData(rows []row) (columns []int, start int) {
	start = slices.IndexFunc(rows, func(r row) bool {
		numbers, _ := r.count()
		return numbers >= 2 && !strings.HasPrefix(r.cells[0], "#")
	})
	if start < 0 {
		rows[0].at(0).Fail("remove the #", "the table has no row with two numbers")
	}
	for j, c := range rows[start].cells {
		if looksNumeric(c) {
			columns = append(columns, j)
		}
	}
	// A first row that has a slip in it must not pass for a heading.
	for start > 0 && (looksNumeric(rows[start-1].cell(columns[0])) || start > 1 && looksNumeric(rows[start-1].cell(columns[1]))) {
		start--
	}
	return columns, start
}

// checkWidths refuses rows that decimal commas may have split.
func checkWidths(headings, rows []row, columns []int, separator rune) {
	width := len(rows[0].cells)
	if n := len(headings); n > 0 && len(headings[n-1].cells) > 1 && separator == ',' {
		width = min(width, len(headings[n-1].cells))
	}
	for _, r := range rows {
		if j := slices.IndexFunc(r.cells[min(width, len(r.cells)):], looksNumeric); j >= 0 {
			r.at(width+j).Fail("if its commas are decimal, part the columns with semicolons", "this row has more cells than the %d before it", width)
		}
	}
	for j := range columns[0] {
		if slices.ContainsFunc(rows, func(r row) bool { return looksNumeric(r.cell(j)) }) {
			rows[0].number(j, '.')
		}
	}
}

func choose(column string, headings []row, first row, columns []int) int {
	if column == "" {
		if len(columns) > 2 {
			first.at(columns[2]).Fail(`choose one by its heading or number, as in table("data.csv", x, 3); if the commas are decimal, part the columns with semicolons`,
				"there are %d columns of numbers, so it is ambiguous which is meant", len(columns))
		}
		return columns[1]
	}
	for _, r := range slices.Backward(headings) {
		if j := slices.IndexFunc(r.cells, func(c string) bool { return strings.EqualFold(c, column) }); j >= 0 {
			return max(j, slices.Index(r.cells, column))
		}
	}
	n, err := strconv.Atoi(column)
	if err != nil || n < 1 || n > len(first.cells) {
		first.at(0).Fail(fmt.Sprintf("give a heading, or a number from 2 to %d", len(first.cells)), "there is no column %q", syntax.Shorten(column))
	}
	return n - 1
}
