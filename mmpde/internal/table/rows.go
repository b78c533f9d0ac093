package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
)

// A row is the cells of one line.
type row struct {
	line  int
	cells []string
	text  string // as it stands in the file
}

func (r row) cell(j int) string {
	if j < len(r.cells) {
		return r.cells[j]
	}
	return ""
}

func (r row) slip(column int, mend, cause string, args ...any) *Error {
	return &Error{r.line, column + 1, fmt.Sprintf(cause, args...), mend}
}

func (r row) isComment() bool {
	first := r.cells[0]
	return strings.HasPrefix(first, "#") && !strings.HasSuffix(first, "!") && first != "#N/A" || strings.HasPrefix(first, "%")
}

func (r row) count() (numbers, others int) {
	for _, c := range r.cells {
		if looksNumeric(c) {
			numbers++
		} else if !isMissing(c) {
			others++
		}
	}
	return numbers, others
}

// width counts the cells up to the last that is not empty.
func (r row) width() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// split returns the rows that are not empty, parted by whichever separator gives
// most numbers. There are none if no row has two numbers.
func split(text string) (rows []row, separator rune) {
	const enough = 1000 // rows of numbers to judge a separator by
	best := 0
	for _, candidate := range "\t;,| " {
		if candidate != ' ' && !strings.ContainsRune(text, candidate) {
			continue
		}
		score, judged := 0, 0
		for r := range splitAt(text, candidate) {
			if numbers, others := r.count(); numbers >= 2 && !r.isComment() {
				score += 2 - min(others, 1)
				judged++
			}
			if judged == enough {
				break
			}
		}
		if score > best {
			separator, best = candidate, score
		}
	}
	if best == 0 {
		return nil, 0
	}
	return slices.AppendSeq(make([]row, 0, strings.Count(text, "\n")+1), splitAt(text, separator)), separator
}

func splitAt(text string, separator rune) func(yield func(row) bool) {
	return func(yield func(row) bool) {
		parted := text
		if separator == ' ' {
			parted = strings.ReplaceAll(text, "\t", " ")
		}
		reader := csv.NewReader(strings.NewReader(parted))
		reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separator, -1, true
		reader.TrimLeadingSpace = separator != '\t'
		for {
			from := reader.InputOffset()
			cells, err := reader.Read()
			if err == io.EOF {
				return
			}
			if err != nil {
				continue // With lazy quotes, nothing is malformed.
			}
			for j, c := range cells {
				cells[j] = strings.TrimFunc(c, isPadding)
			}
			line, _ := reader.FieldPos(0)
			if slices.Max(cells) != "" && !yield(row{line, cells, strings.Trim(text[from:reader.InputOffset()], "\n")}) {
				return
			}
		}
	}
}

func isPadding(r rune) bool {
	return r == ' ' || r == '\t' || r == '"' || r == '\'' || r == '\u00a0' || r == '\u202f' || r == '\u200b'
}
