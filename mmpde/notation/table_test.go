package notation_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

func TestTablesAsSpreadsheetsSaveThem(t *testing.T) {
	for text, column := range map[string]string{
		"0,1.5\n0.5,-2\n1,1250":                                   "",
		"\ufeffx,u\r\n0,1.5\r\n\r\n0.5,-2\r\n,\r\n1,1250\r\n":     "",
		"Run 3, May 2024\n\nx;u\nm;K\n0;1,5\n0,5;−2\n1;1.250,0\n": "",
		"sep=;\n0;1,5;\n0,5;-2;\n1;1,25E+03;\n":                   "",
		"1\t1 250\n0,5\t-2\n0\t1,5\n":                             "",
		"# x u\n  0   1.5\n# more\n 0.5  -2\n 1  1250\n":          "",
		"0,0 1,5\n0,5 -2,0\n1,0 1250,0\n":                         "",
		"x,u\n\"0\",\"1,5\"\n\"0,5\",-2\n1,1250\n":                "",
		",x,u\n0,0,1.5\n1,0.5,-2\n2,1,1250\n":                     "",
		"x, u, note\n0, 1.5, cold\n0.5, -2,\n1, 1250, hot\n":      "",
		"x,v,u\n0,7,1.5\n0.5,,-2\n1,7,\"1,250\"\n":                "u",
		"```csv\n０,１.５\n1,1250\n0.5,-2\n```\n":                    "",
		"0,7,1.5\n0.5,7,-2\n1,7,1250\n":                           "3",
	} {
		x, u, err := notation.ReadTable(strings.NewReader(text), column)
		if err != nil || !slices.Equal(x, []float64{0, 0.5, 1}) || !slices.Equal(u, []float64{1.5, -2, 1250}) {
			t.Errorf("%q gives %v, %v, %v", text, x, u, err)
		}
	}
}

func TestAmbiguousTables(t *testing.T) {
	for text, says := range map[string]string{
		"":                          "no row",
		"x,u\n0,1\n":                "two rows",
		"x,u\n0,0,1,5\n0,5,2,5\n":   "line 2, column 3: this row has more cells",
		"0,1\n0,5,2\n1,3\n":         "line 2, column 3: this row has more cells",
		"0,0,1,5\n0,5,2,5\n":        "4 columns",
		"0\t1,250\n1\t2,500\n":      "1,250 is ambiguous",
		"0;1.250\n1;2.500\n":        "1.250 is ambiguous",
		"0;1,5\n1;2.5\n":            "line 2, column 2: 2.5 is ambiguous",
		"0,1\n1,2\n1,3\n":           "another value on line 2",
		"0,1\n1,\n2,3\n":            "line 2, column 2: a value is missing",
		"0,1\n1,NaN\n2,3\n":         `"NaN" is not a number`,
		"x,u\n0,l\n1,2\n2,3\n":      `"l" is not a number`,
		"x,u\nO,1\n1,2\n2,3\n":      `"O" is not a number`,
		"0,1\n1,2\nmean,1.5\n":      `"mean" is not a number`,
		"5,0\n7,1\n6,2\n":           "which column",
		"PK\x03\x04 a workbook 1,2": "CSV",
	} {
		if x, u, err := notation.ReadTable(strings.NewReader(text), ""); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%q gives %v, %v, %v; want %q", text, x, u, err, says)
		}
	}
}

func TestTablesInAProblem(t *testing.T) {
	files := fstest.MapFS{"a.csv": {Data: []byte("x,u\n0,0\n0.5,3\n1,4\n")}, "bad.csv": {Data: []byte("0,0\n1,?\n")}}
	read := func(name string) (*notation.Model, error) {
		text := "u_t = k u_xx\nk = 1\nu(x, 0) = table('a.csv', x)\nu(0, t) = 0\nu(1, t) = table(“" + name + "”, t/2)\n" + domain
		return notation.Read(strings.NewReader(text), files.Open)
	}
	for name, says := range map[string]string{"bad.csv": `line 5, column 17: in row 2, column 2 of the table "bad.csv"`, "none.csv": "does not exist"} {
		if _, err := read(name); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s gives %v, want %q", name, err, says)
		}
	}
	m, err := read("a.csv")
	if err != nil {
		t.Fatal(err)
	}
	if warnings := m.Warnings(); warnings != nil {
		t.Error(warnings)
	}
	files["short.csv"] = &fstest.MapFile{Data: []byte("0,0\n0.1,1\n0.2,3\n")}
	if short, err := read("short.csv"); err != nil || !strings.Contains(fmt.Sprint(short.Warnings()), "from 0 to 0.2, but is read as far as 0.5") {
		t.Errorf("a short table gives %v, or no warning", err)
	}
	clear(files)
	if m, err = m.With("k", 2); err != nil {
		t.Fatal(err)
	}
	p := m.Problem().(mmpde.Scalar)
	if miss, _ := p.Right(1, 3); p.Initial(0.5) != 3 || miss != 0 {
		t.Errorf("u(0.5, 0) = %g, and u(1, 1) = 3 misses by %g", p.Initial(0.5), miss)
	}
}
