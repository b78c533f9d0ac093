package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	pasted   = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")
	standard = map[byte]*strings.Replacer{
		'.': strings.NewReplacer(",", "", " ", "", "'", "", "d", "e", "D", "e"),
		',': strings.NewReplacer(".", "", " ", "", "'", "", "d", "e", "D", "e", ",", "."),
	}
	// Fortran drops the E to make room for an exponent of three digits.
	bareExponent = regexp.MustCompile(`^([-+]?\d?\.\d\d+)([-+][1-3]\d\d)$`)
)

// plain returns a cell as it would have been typed.
func plain(cell string) string {
	if strings.ContainsFunc(cell, func(r rune) bool { return r > '~' }) {
		cell = width.Fold.String(pasted.Replace(cell))
	}
	if n := len(cell); n > 6 && (cell[n-4] == '-' || cell[n-4] == '+') {
		return bareExponent.ReplaceAllString(cell, "${1}e$2")
	}
	return cell
}

func cutDigits(s string) (count int, rest string) {
	for count < len(s) && s[count] >= '0' && s[count] <= '9' {
		count++
	}
	return count, s[count:]
}

func cutSign(s string) string {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[1:]
	}
	return s
}

// fits reports whether a cell is a number with the given decimal mark, and with
// its thousands grouped by any other. A regular expression takes ten times as long.
func fits(cell string, mark byte) bool {
	s := cutSign(plain(cell))
	digits, rest := cutDigits(s)
	if digits >= 1 && digits <= 3 && s[0] != '0' {
		for rest != "" && rest[0] != mark && strings.Contains("., '", rest[:1]) {
			var group int
			group, rest = cutDigits(rest[1:])
			if group != 3 {
				return false
			}
		}
	}
	var decimals int
	if rest != "" && rest[0] == mark {
		decimals, rest = cutDigits(rest[1:])
	}
	if rest == "" || digits+decimals == 0 {
		return digits+decimals > 0
	}
	exponent, after := cutDigits(cutSign(rest[1:]))
	return strings.Contains("eEdD", rest[:1]) && exponent > 0 && after == ""
}

func looksNumeric(cell string) bool { return fits(cell, '.') || fits(cell, ',') }

// isMissing reports whether a cell is empty, or is what NumPy, R or a spreadsheet writes for no value.
func isMissing(cell string) bool {
	return len(cell) < 5 && slices.Contains([]string{"", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "null", "none"}, strings.ToLower(cell))
}

// decimalMark returns the mark that the numbers show. Alone, 1,234 and 1.234 show none.
func (t *Table) decimalMark(columns []int) (byte, error) {
	var unclear error
	var text string
	for _, r := range t.rows {
		for _, j := range columns {
			point, comma := fits(r.cell(j), '.'), fits(r.cell(j), ',')
			switch {
			case point && !comma:
				return '.', nil
			case comma && !point:
				return ',', nil
			case comma && unclear == nil && strings.ContainsAny(r.cell(j), ".,"):
				text = r.cell(j)
				unclear = r.slip(j, "save the numbers with no separator of thousands, or with four decimals", "%s is ambiguous: its mark may be decimal, or may part thousands", text)
			}
		}
	}
	// Spreadsheets write semicolons just where the comma is decimal.
	switch hasComma := strings.Contains(text, ","); {
	case hasComma && t.separator == ';':
		return ',', nil
	case hasComma, t.separator == ';':
		return '.', unclear
	}
	return '.', nil
}

func (r row) number(j int, mark byte) (float64, error) {
	cell := r.cell(j)
	switch {
	case cell == "":
		return 0, r.slip(j, "fill it in, or remove the row", "a value is missing")
	case !looksNumeric(cell):
		return 0, r.slip(j, "give a plain number, or remove the row", "%.40q is not a number", cell)
	case !fits(cell, mark):
		return 0, r.slip(j, "use one decimal mark throughout", "%.40s is ambiguous, since other numbers have the decimal mark %q", cell, mark)
	}
	v, err := strconv.ParseFloat(standard[mark].Replace(plain(cell)), 64)
	if err != nil {
		return 0, r.slip(j, "choose larger units", "%.40s is too large", cell)
	}
	return v, nil
}
