package show

import (
	"fmt"
	"html"
	"math"
	"reflect"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
)

// Table shows rows of values under a header, which may be nil.
//
// Floating-point numbers get up to six significant digits, and durations three;
// for any other format, pass a string. Booleans read "yes" or "no", and nil
// leaves its cell empty. Text is shown as typed, never as HTML or mathematics.
// Columns of numbers are aligned to the right.
func Table(header []string, rows [][]any) {
	t := newTable(header, rows)
	deliver(func(f Frontend) { f.fragment(t.html(), t.text()) })
}

type table struct {
	header []string
	rows   [][]string
	prose  []bool // for each column: does it hold anything but numbers?
}

func newTable(header []string, rows [][]any) table {
	columns := len(header)
	for i, row := range rows {
		if len(header) > 0 && len(row) > len(header) {
			fail(fmt.Errorf("show: row %d of the table has %d values, but the header has %d", i+1, len(row), len(header)))
		}
		columns = max(columns, len(row))
	}
	t := table{header: header, prose: make([]bool, columns)}
	for _, row := range rows {
		cells := make([]string, columns)
		for j, v := range row {
			cells[j] = formatValue(v)
			t.prose[j] = t.prose[j] || !isNumber(v, cells[j])
		}
		t.rows = append(t.rows, cells)
	}
	return t
}

func isNumber(v any, text string) bool {
	_, isDuration := v.(time.Duration)
	_, err := strconv.ParseFloat(strings.TrimSuffix(text, "%"), 64)
	return isDuration || err == nil || text == ""
}

func formatValue(v any) string {
	switch v := v.(type) {
	case nil:
		return ""
	case bool:
		if v {
			return "yes"
		}
		return "no"
	case time.Duration:
		return v.Round(time.Duration(math.Pow10(len(strconv.FormatInt(int64(v.Abs()), 10)) - 3))).String()
	case fmt.Stringer, error:
		return fmt.Sprint(v)
	}
	if value := reflect.ValueOf(v); value.CanFloat() {
		return shortExponent.Replace(strconv.FormatFloat(value.Float(), 'g', 6, 64))
	}
	return fmt.Sprint(v)
}

var shortExponent = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")

// html uses no th, thead or tbody, which nbconvert's sanitiser shows as raw tags.
func (t table) html() string {
	var b strings.Builder
	writeRow := func(format string, cells []string) {
		b.WriteString("<tr>")
		for j, cell := range cells {
			align := "right"
			if t.prose[j] {
				align = "left"
			}
			fmt.Fprintf(&b, format, align, escape(cell))
		}
		b.WriteString("</tr>\n")
	}
	b.WriteString("<table class=\"" + noMath + "\">\n")
	if len(t.header) > 0 {
		writeRow(`<td role="columnheader" style="text-align:%s"><b>%s</b></td>`, t.header)
	}
	for _, row := range t.rows {
		writeRow(`<td style="text-align:%s">%s</td>`, row)
	}
	b.WriteString("</table>")
	return b.String()
}

// noMath holds the classes that stop MathJax 2 and 3 from reading $...$.
const noMath = "tex2jax_ignore mathjax_ignore"

// escape breaks lines with empty blocks, since that sanitiser refuses br too.
func escape(text string) string {
	return strings.ReplaceAll(html.EscapeString(text), "\n", "<div></div>")
}

func (t table) text() string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{t.header}, t.rows...) {
		if len(row) > 0 {
			Must(fmt.Fprintln(w, strings.Join(row, "\t")))
		}
	}
	_ = w.Flush() // a strings.Builder cannot fail
	return b.String()
}
