package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// A heading such as x or Time (s) names a coordinate. T is a temperature.
	namesPlace = regexp.MustCompile(`^[xX](\b|_)`)
	namesTime  = regexp.MustCompile(`^(t|(?i:time))(\b|_)`)
	// These may be a coordinate, or may be what was measured.
	likePlace = regexp.MustCompile(`^(?i:[xyzr]|pos|position|place|dist|distance|depth|height|radius|length)(\b|_)`)
	likeTime  = regexp.MustCompile(`^(t|(?i:time|(sec|second|min|minute|hour|day|year)s?))(\b|_)`)
	// overRowNumbers matches what pandas and R put there.
	overRowNumbers = regexp.MustCompile(`^(|index|Unnamed: \d+|\.\.\.1)$`)

	unit = regexp.MustCompile(`\s*(\(.*\)|\[.*\])$`)
	// words match the headings in a line, parted by marks, by wide gaps, or by any gap but that before a unit.
	words = []*regexp.Regexp{
		regexp.MustCompile(`[^\t,;|]+`),
		regexp.MustCompile(`\S+( \S+)*`),
		regexp.MustCompile(`("[^"]*"|\S+)( +(\([^)]*\)|\[[^\]]*\]))?`),
	}
)

func namesCoordinate(heading string) bool {
	return namesPlace.MatchString(heading) || namesTime.MatchString(heading)
}

func likeCoordinate(heading string) bool {
	return likePlace.MatchString(heading) || likeTime.MatchString(heading)
}

// Find returns the column under a heading, or −1. The heading may have a unit in
// brackets, or a row of units below it.
func (t *Table) Find(name string) int {
	return t.find(func(h string) bool { return h == name }, func(h string) bool { return unit.ReplaceAllString(h, "") == name })
}

func (t *Table) find(tests ...func(heading string) bool) int {
	for _, matches := range tests {
		for _, r := range t.above {
			if j := slices.IndexFunc(r.cells, matches); j >= 0 {
				return j
			}
		}
	}
	return -1
}

// findHeadings takes the nearest row that names a coordinate, or else the nearest that fits.
func (t *Table) findHeadings(above []row) {
	const most = 50 // lines that are searched
	for _, r := range slices.Backward(above[max(0, len(above)-most):]) {
		r.cells = t.align(r)
		if r.cells != nil {
			t.above = append(t.above, r)
		}
	}
	t.Headings = make([]string, len(t.rows[0].cells))
	if len(t.above) > 0 {
		i := slices.IndexFunc(t.above, func(r row) bool { return r.width() > 1 && slices.ContainsFunc(r.cells, namesCoordinate) })
		named := t.above[max(i, 0)].cells
		t.Headings = append(slices.Clone(named), t.Headings[min(len(named), len(t.Headings)):]...)
	}
}

// align returns a line's headings, each over its column, or nil if it is unclear where they belong.
func (t *Table) align(r row) []string {
	cells := slices.Clone(r.cells)
	cells[0] = strings.TrimLeft(cells[0], "#% ")
	// Notes to the right of the numbers need no heading.
	least, most := slices.Max(t.numeric)+1, max(t.rows[0].width(), slices.Max(t.numeric)+1)
	if t.separator != ' ' && len(cells) > 1 {
		if t.hasRowNames(r, cells[:r.width()], least, most) {
			return slices.Insert(cells, 0, "")
		}
		if !r.isComment() || r.width() >= least {
			return cells
		}
	}
	// NumPy writes the header as it is given, whatever parts the numbers.
	var short []string
	for _, word := range words {
		cells = word.FindAllString(strings.TrimLeft(r.text, "#% \t"), 2*most+2)
		for j, c := range cells {
			cells[j] = strings.TrimFunc(c, isPadding)
		}
		if t.hasRowNames(r, cells, least, most) {
			short = slices.Insert(cells, 0, "")
		} else if len(cells) == least || len(cells) == most {
			return cells
		}
	}
	if short == nil && len(t.numeric) == 2 && t.separator == ' ' && !r.isComment() && len(cells) > 1 {
		return cells[:2] // Of two columns, the second word can head no other.
	}
	return short
}

// hasRowNames reports whether headings that are one too few leave out the rows' numbers, as R's do.
func (t *Table) hasRowNames(r row, headings []string, least, most int) bool {
	n, j := len(headings), slices.IndexFunc(headings, likeCoordinate)
	if t.isQuoted() {
		return n > 1 && n == most-1 && t.wholeNumbers(0) != nil
	}
	if n < 2 || n != least-1 || j < 0 || t.separator == ',' || t.wholeNumbers(0) == nil {
		return false
	}
	// Unquoted, it may be the last heading that is missing.
	coordinate, err := t.Columns(j + 1)
	isShifted := err == nil && inOrder(coordinate[0])
	if isShifted && !strings.HasPrefix(r.text, " ") && t.Doubts == nil {
		t.doubt(r.slip(0, "give each column a heading", "these headings are one too few, so the first column is taken to number the rows"))
	}
	return isShifted
}

// isQuoted reports whether the first cell is in quotes and some other is not, as R writes a row.
func (t *Table) isQuoted() bool {
	first := t.rows[0]
	return strings.HasPrefix(first.text, `"`) && strings.Count(first.text, `"`) < 2*first.width()
}

// wholeNumbers returns a column if it could number the rows, and otherwise nil.
func (t *Table) wholeNumbers(j int) (numbers []float64) {
	for _, r := range t.rows {
		n, err := strconv.Atoi(r.cell(j))
		if err != nil || n < 0 {
			return nil
		}
		numbers = append(numbers, float64(n))
	}
	return numbers
}

// startsWithColumnNumbers reports whether the first row is 0,1,..., by which pandas
// heads columns that have no names, and cannot well be data.
func (t *Table) startsWithColumnNumbers() bool {
	first, rest := t.rows[0], t.rows[1:]
	cells := first.cells
	if cells[0] == "" {
		cells = cells[1:]
	}
	for j, c := range cells {
		if c != strconv.Itoa(j) || len(rest) < 2 {
			return false
		}
	}
	if first.cells[0] == "" {
		return rest[0].cell(0) != ""
	}
	// Pandas gives every real number a point, even a whole one.
	allReal, wholeReal, farAboveOne := true, false, true
	for _, r := range rest {
		x, errX := strconv.ParseFloat(r.cell(0), 64)
		u, errU := strconv.ParseFloat(r.cell(1), 64)
		if errX == nil && errU == nil && x == 0 && (u != 1 || r.cell(0) == "0.0") && (len(cells) == 2 || r.cell(0) == "0.0") {
			return true
		}
		farAboveOne = farAboveOne && u > 10
		allReal = allReal && strings.ContainsAny(r.cell(0), ".e") && strings.ContainsAny(r.cell(1), ".e")
		wholeReal = wholeReal || strings.HasSuffix(r.cell(0), ".0") || strings.HasSuffix(r.cell(1), ".0")
	}
	isHeading := allReal && wholeReal && farAboveOne
	if allReal && (wholeReal || farAboveOne) {
		t.doubt(first.slip(0, "give the columns names", "this row may be numbers, or headings that pandas made up, and is read as %s", map[bool]string{true: "headings", false: "numbers"}[isHeading]))
	}
	return isHeading
}
