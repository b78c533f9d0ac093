package table

import (
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// spellings matches a number with each decimal mark, and thousands grouped by any other.
var spellings = map[rune]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+]?(([1-9]\d{0,2}([, '’]\d{3})+|\d+)(\.\d*)?|\.\d+)([eEdD][-+]?\d+)?$`),
	',': regexp.MustCompile(`^[-+]?(([1-9]\d{0,2}([. '’]\d{3})+|\d+)(,\d*)?|,\d+)([eEdD][-+]?\d+)?$`),
}

var (
	pasted   = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ")
	standard = map[rune]*strings.Replacer{
		'.': strings.NewReplacer(",", "", " ", "", "'", "", "’", "", "d", "e", "D", "e"),
		',': strings.NewReplacer(".", "", " ", "", "'", "", "’", "", "d", "e", "D", "e", ",", "."),
	}
)

// plain returns a cell as it would have been typed.
func plain(cell string) string { return width.Fold.String(pasted.Replace(cell)) }

func fits(cell string, mark rune) bool { return spellings[mark].MatchString(plain(cell)) }

func looksNumeric(cell string) bool { return fits(cell, '.') || fits(cell, ',') }

// decimalMark returns the mark that the numbers show. Alone, 1,234 and 1.234 show none.
func decimalMark(rows []row, columns []int, separator rune) rune {
	var unclear *syntax.Position
	var text string
	for _, r := range rows {
		for _, j := range columns {
			point, comma := fits(r.cell(j), '.'), fits(r.cell(j), ',')
			switch {
			case point && !comma:
				return '.'
			case comma && !point:
				return ','
			case comma && unclear == nil && strings.ContainsAny(r.cell(j), ".,"):
				at := r.at(j)
				unclear, text = &at, r.cell(j)
			}
		}
	}
	// Spreadsheets write semicolons just where the comma is decimal.
	switch hasComma := strings.Contains(text, ","); {
	case hasComma && separator == ';':
		return ','
	case hasComma, unclear != nil && separator == ';':
		unclear.Fail("save the numbers with no separator of thousands, or with four decimals", "%s is ambiguous: its mark may be decimal, or may part thousands", text)
	}
	return '.'
}

func (r row) number(j int, mark rune) float64 {
	cell := r.cell(j)
	switch {
	case cell == "":
		r.at(j).Fail("fill it in, or remove the row", "a value is missing")
	case !looksNumeric(cell):
		r.at(j).Fail("give a plain number, or remove the row", "%q is not a number", syntax.Shorten(cell))
	case !fits(cell, mark):
		r.at(j).Fail("use one decimal mark throughout", "%s is ambiguous, since other numbers have the decimal mark %q", syntax.Shorten(cell), mark)
	}
	v, err := strconv.ParseFloat(standard[mark].Replace(plain(cell)), 64)
	if err != nil {
		r.at(j).Fail("choose larger units", "%s is too large", syntax.Shorten(cell))
	}
	return v
}
