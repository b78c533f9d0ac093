package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Curve returns a coordinate in increasing order, and the column with the given heading
// or number from 1, or with "" the only other. The coordinate is the column that is
// headed as the argument is named, and otherwise the first. The argument may be "".
// The values may start late or end early, but have no gap.
func (t *Table) Curve(argument, column string) (x, u []float64, err error) {
	jx, ju, err := t.choose(argument, column)
	if err != nil {
		return nil, nil, err
	}
	both, err := t.Columns(jx, ju)
	if err != nil {
		return nil, nil, err
	}
	xs, us := both[0], both[1]
	var order []int
	for i, r := range t.rows {
		if !math.IsNaN(xs[i]) {
			order = append(order, i)
		} else if !math.IsNaN(us[i]) {
			_, err = r.number(jx, '.')
			return nil, nil, err
		}
	}
	if column == "" && t.seemSwapped(argument, jx, ju, xs, us) {
		return nil, nil, t.rows[0].slip(ju, fmt.Sprintf(`put the column of x or t first; if it is first already, choose the other, as in table("data.csv", x, %d)`, ju+1),
			"it is ambiguous which column holds the values, since this one looks like the place or the time")
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(xs[a], xs[b]) })
	for len(order) > 0 && math.IsNaN(us[order[0]]) {
		order = order[1:]
	}
	for len(order) > 0 && math.IsNaN(us[order[len(order)-1]]) {
		order = order[:len(order)-1]
	}
	for k, i := range order {
		switch {
		case math.IsNaN(us[i]):
			_, err = t.rows[i].number(ju, '.')
			return nil, nil, err
		case k == 0 || xs[i] != x[len(x)-1]:
			x, u = append(x, xs[i]), append(u, us[i])
		case us[i] != u[len(u)-1]:
			return nil, nil, t.rows[i].slip(jx, "remove one, or part them slightly to make a jump", "%g has another value on line %d", xs[i], t.Lines[order[k-1]])
		}
	}
	if len(x) < 2 {
		return nil, nil, t.rows[0].slip(0, "add more", "a table needs two rows of numbers at least")
	}
	return x, u, nil
}

func (t *Table) heading(j int) string { return row{cells: t.Headings}.cell(j) }

// choose returns the columns of the coordinate and of the values.
func (t *Table) choose(argument, column string) (jx, ju int, err error) {
	first := t.rows[0]
	ju = -1
	if column != "" {
		ju, err = t.column(column)
		if err != nil {
			return 0, 0, err
		}
	}
	columns := slices.Clone(t.numeric)
	jx = t.headedAs(argument, ju)
	for len(columns) > 2 && columns[0] != jx {
		skip, err := t.numbersRows(columns, jx, ju)
		if err != nil {
			return 0, 0, err
		}
		if !skip {
			break
		}
		columns = columns[1:]
	}
	if jx < 0 {
		jx = columns[0]
	}
	if jx == ju && len(columns) == 2 && !likeCoordinate(t.heading(ju)) {
		jx = columns[1]
	}
	columns = slices.DeleteFunc(columns, func(j int) bool { return j == jx })
	switch {
	case jx == ju:
		return 0, 0, first.slip(ju, "choose another, or head the column of the place or the time with x or t", "this column is taken for the place or the time, so it cannot be the values too")
	case ju >= 0:
		return jx, ju, nil
	case len(columns) > 1:
		return 0, 0, first.slip(columns[1], `choose one by its heading or number, as in table("data.csv", x, 3); if the commas are decimal, part the columns with semicolons`,
			"there are %d columns of numbers, so it is ambiguous which is meant", len(columns)+1)
	}
	return jx, columns[0], nil
}

// column returns the column with a heading or a number.
func (t *Table) column(name string) (int, error) {
	first, j := t.rows[0], t.Find(name)
	if j < 0 {
		j = t.find(func(h string) bool { return strings.EqualFold(h, name) })
	}
	n, err := strconv.Atoi(name)
	isNumber := err == nil && n >= 1 && n <= len(t.Headings)
	switch {
	case j >= 0 && isNumber && n-1 != j && n-1 > t.numeric[0] && len(t.numeric) > 2:
		t.doubt(first.slip(j, "give the columns names", "%d is taken for this column's heading, and not for a column's number", n))
	case j < 0 && isNumber:
		j = n - 1
	case j < 0:
		return 0, first.slip(0, fmt.Sprintf("give a heading, or a number from 2 to %d; a line of headings needs one for each column", len(first.cells)), "there is no column %.40q", name)
	}
	return j, nil
}

// headedAs returns the column, other than that of the values, whose heading names the argument, or −1.
func (t *Table) headedAs(argument string, values int) int {
	names, like := namesPlace.MatchString, likePlace.MatchString
	switch {
	case argument == "":
		names, like = namesCoordinate, likeCoordinate
	case argument == "t":
		names, like = namesTime.MatchString, likeTime.MatchString
	case !likePlace.MatchString(argument): // a property as a function of an unknown
		names = func(string) bool { return false }
		like = names
	}
	first := t.numeric[0]
	if j := t.Find(argument); argument != "" && j != values && slices.Contains(t.numeric, j) {
		rival := t.heading(first)
		if j == first || first == values || argument == "x" && rival == "X" {
			return j
		}
		// Under x,y the first is any argument, even y.
		if argument != "x" && argument != "t" && namesPlace.MatchString(rival) {
			j = first
		}
		if j == first || like(rival) {
			t.doubt(t.rows[0].slip(j, "rename one of them", "%s is read from this column, though the heading of another suits it too", argument))
		}
		return j
	}
	for _, j := range t.numeric {
		h := t.heading(j)
		if j != values && (names(h) || like(h) && (j == first || first == values)) {
			return j
		}
	}
	return -1
}

// numbersRows reports whether the first of the columns only numbers the rows, as pandas and R do.
func (t *Table) numbersRows(columns []int, jx, ju int) (bool, error) {
	j, next := columns[0], columns[1]
	if !overRowNumbers.MatchString(t.heading(j)) || t.heading(next) == "" {
		return false, nil
	}
	numbers := t.wholeNumbers(j)
	switch {
	case numbers == nil || jx < 0 && ju == next && !likeCoordinate(t.heading(columns[2])):
		return false, nil
	case jx >= 0, ju < 0, numbers[0] == 0, t.isQuoted(), !inOrder(numbers), t.heading(j) != "", likeCoordinate(t.heading(next)), ju == next:
		return true, nil
	}
	// What is left may be years, or the rows that passed a filter.
	other, err := t.Columns(next)
	step, isEven := numbers[min(1, len(numbers)-1)]-numbers[0], true
	for i, n := range numbers {
		isEven = isEven && n == numbers[0]+float64(i)*step
	}
	if isEven && (step != 1 || err != nil || !inOrder(other[0])) {
		return false, nil
	}
	return false, t.rows[0].slip(j, "head the column of the place or the time with x or t", "it is ambiguous whether this column, which has no heading, only numbers the rows")
}

// seemSwapped reports whether only the values are headed as a coordinate, or are in order.
func (t *Table) seemSwapped(argument string, jx, ju int, x, u []float64) bool {
	if namesCoordinate(t.heading(jx)) || t.headedAs(argument, ju) == jx && (jx > ju || t.Find(argument) == jx) {
		return false
	}
	return namesCoordinate(t.heading(ju)) || !inOrder(x) && inOrder(u)
}

func inOrder(v []float64) bool {
	v = slices.DeleteFunc(slices.Clone(v), math.IsNaN)
	return slices.IsSorted(v) || slices.IsSortedFunc(v, func(a, b float64) int { return cmp.Compare(b, a) })
}
