package table_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde/internal/table"
)

func curve(text, argument, column string) (x, u []float64, doubts int, err error) {
	t, err := table.Read([]byte(text))
	if err != nil {
		return nil, nil, 0, err
	}
	x, u, err = t.Curve(argument, column)
	return x, u, len(t.Doubts), err
}

func TestTablesAsProgramsSaveThem(t *testing.T) {
	for _, c := range []struct{ writer, text, argument, column string }{
		{"NumPy", "# x inner outer\n0 20 5\n0.5 50 7\n1 30 8\n", "x", "inner"},
		{"NumPy, two lines", "# Run 3 of 4\n# x outer inner\n0 5 20\n0.5 7 50\n1 8 30\n", "x", "inner"},
		{"NumPy, commas", "# x,outer,inner\n0,5,20\n0.5,7,50\n1,8,30\n", "x", "inner"},
		{"NumPy, commas below", "# x outer inner\n0,5,20\n0.5,7,50\n1,8,30\n", "x", "inner"},
		{"NumPy, commas above", "# x, outer, inner\n0 5 20\n0.5 7 50\n1 8 30\n", "x", "inner"},
		{"NumPy, tabs", "# x inner outer\n0\t20\t5\n0.5\t50\t7\n1\t30\t8\n", "x", "inner"},
		{"NumPy, units", "# x (m) inner (K) outer (K)\n0 20 5\n0.5 50 7\n1 30 8\n", "x", "inner"},
		{"NumPy, swapped", "# T x\n20 0\n50 0.5\n30 1\n", "x", ""},
		{"wide gaps", "wall distance   inner   outer\n0 20 5\n0.5 50 7\n1 30 8\n", "x", "inner"},
		{"COMSOL", "% Model: rod\n% x   T (K)\n0 20\n0.5 50\n1 30\n", "x", "T"},
		{"pandas, filtered", ",x,T\n3,0,20\n4,0.5,50\n9,1,30\n", "x", "T"},
		{"pandas, filtered", ",depth,T\n3,0,20\n4,0.5,50\n5,1,30\n", "x", "T"},
		{"pandas, filtered", ",a,b\n3,0,20\n4,0.5,50\n9,1,30\n", "x", ""},
		{"pandas, shuffled", ",a,b\n3,0,20\n9,1,30\n4,0.5,50\n", "x", "b"},
		{"pandas, twice", ",Unnamed: 0,a,b\n0,3,0,20\n1,4,0.5,50\n2,9,1,30\n", "x", ""},
		{"pandas, spaces", " x T\n3 0 20\n4 0.5 50\n9 1 30\n", "x", "T"},
		{"pandas, x as index", ",a,b\n0,5,20\n0.5,7,50\n1,8,30\n", "x", "b"},
		{"pandas, no names", ",0,1\n0,0.0,20.0\n1,0.5,50.0\n2,1.0,30.0\n", "x", ""},
		{"pandas, no names or index", "0,1\n0.0,20.0\n0.5,50.0\n1.0,30.0\n", "x", ""},
		{"pandas, a series", ",0\n0.0,20.0\n0.5,50.0\n1.0,30.0\n", "x", ""},
		{"R, write.csv", "\"\",\"a\",\"b\"\n\"1\",0,20\n\"2\",0.5,50\n\"3\",1,30\n", "x", "b"},
		{"R, write.csv2", "\"\";\"x\";\"T\"\n\"1\";0;20\n\"2\";0,5;50\n\"3\";1;30\n", "x", ""},
		{"R, write.table", "\"a\" \"b\"\n\"1\" 0 20\n\"2\" 0.5 50\n\"3\" 1 30\n", "x", "b"},
		{"R, commas", "\"a\",\"b\"\n\"1\",0,20\n\"2\",0.5,50\n\"3\",1,30\n", "x", ""},
		{"R, notes", "\"a\" \"b\" \"note\"\n\"1\" 0 20 \"ok\"\n\"2\" 0.5 50 \"ok\"\n\"3\" 1 30 \"ok\"\n", "x", "b"},
		{"nan elsewhere", "x,a,b\n0,nan,20\n0.5,1,50\n1,2,30\n", "x", "b"},
		{"nan first", "-1 nan\n0 20\n0.5 50\n1 30\n2 NA\n", "x", ""},
		{"nan first, twice", "x,a,b\n-1,nan,nan\n0,1,20\n0.5,1,50\n1,2,30\n", "x", "b"},
		{"swapped", "T,Time (s)\n20,0\n50,0.5\n30,1\n", "", ""},
		{"swapped", "T,r\n20,0\n50,0.5\n30,1\n", "r", "T"},
		{"swapped", "x,t\n20,0\n50,0.5\n30,1\n", "t", ""},
		{"swapped", "k,T\n20,0\n50,0.5\n30,1\n", "T", ""},
		{"swapped", "a,b,x\n5,20,0\n6,50,0.5\n7,30,1\n", "x", "b"},
		{"t is a temperature", "depth,t,u\n0,5,20\n0.5,6,50\n1,7,30\n", "x", "u"},
		{"Fortran", " 0.000000-107 2.0D+01\n 5.0E-01 5.0d1\n 1.0 3.0E+01\n", "x", ""},
	} {
		x, u, doubts, err := curve(c.text, c.argument, c.column)
		if err != nil || doubts > 0 || !slices.Equal(x, []float64{0, 0.5, 1}) || !slices.Equal(u, []float64{20, 50, 30}) {
			t.Errorf("%s: %q gives %v, %v, %v and %d doubts", c.writer, c.text, x, u, err, doubts)
		}
	}
}

func TestWhatCouldMeanTwoThings(t *testing.T) {
	for _, c := range []struct{ text, argument, column, want string }{
		{",a,b\n3,0,20\n4,0.5,50\n9,1,30\n", "x", "b", "only numbers the rows"},
		{",a,b\n10,1,20\n20,2,50\n", "x", "b", "[10 20] [20 50] 0"},
		{"wall distance inner outer\n0 20 5\n1 30 8\n", "x", "inner", "one for each column"},
		{"t;a;b\n1;5;7;ok\n2;6;8\n", "t", "a", "[1 2] [5 6] 0"},
		{"t;a;b\n1;5;7;\n2;6;8;\n", "t", "a", "[1 2] [5 6] 0"},
		{"# t a b\n1 5 7 ok\n2 6 8\n", "t", "a", "[1 2] [5 6] 0"},
		{"x\tT\n1\t0\t20\n2\t0.5\t50\n", "x", "T", "[0 0.5] [20 50] 1"},
		{"x\tT\n1\t5\t0\n2\t7\t0\n3\t6\t0\n", "x", "T", "[1 2 3] [5 7 6] 0"},
		{",0,1\na,b\n2,3,4\nc\n", "x", "", "no two columns"},
		{"0,nan,5\n1,2,6\n2,3,7\n", "x", "", "3 columns"},
		{"x,u\nnan,5\n1,6\n2,7\n", "x", "", `"nan" is not a number`},
		{"u,t\n5,0\n6,1\n", "x", "", "which column holds the values"},
		{"x,y\n0,5\n1,6\n", "y", "", "[0 1] [5 6] 1"},
		{"0,1\n0.5,0.6\n1.0,0.2\n", "x", "", "[0 0.5 1] [1 0.6 0.2] 1"},
		{"0,1\n0.5,20.0\n1.0,30.0\n", "x", "", "[0.5 1] [20 30] 1"},
		{"0,1\n0.5,0.6\n1,0.2\n", "x", "", "[0 0.5 1] [1 0.6 0.2] 0"},
		{"0 1 2\n1   3\n2 4 5\n", "x", "2", "[0 1 2] [1 3 4] 1"},
		{"0 1\n1 9.355645-107\n", "x", "", "[0 1] [1 9.355645e-107] 0"},
		{"0 1\n1 10-100\n", "x", "", "not a number"},
	} {
		x, u, doubts, err := curve(c.text, c.argument, c.column)
		if got := fmt.Sprint(x, u, doubts, err); !strings.Contains(got, c.want) {
			t.Errorf("%q gives %s, want %s", c.text, got, c.want)
		}
	}
}

func TestNamedColumnsWithGaps(t *testing.T) {
	data, err := table.Read([]byte("Run 3\n\nt;x;u (K);u_error\ns;m;K;K\n0,1;0,5;;\n\n0,2;0,5;1,5;NA\n0,3;1;2;0,25\n"))
	if err != nil {
		t.Fatal(err)
	}
	columns, err := data.Columns(data.Find("t"), data.Find("u"), data.Find("u_error"))
	nan := math.NaN()
	want := [][]float64{{0.1, 0.2, 0.3}, {nan, 1.5, 2}, {nan, nan, 0.25}}
	if err != nil || fmt.Sprint(columns) != fmt.Sprint(want) || !slices.Equal(data.Lines, []int{5, 7, 8}) || data.Headings[1] != "x" || data.Find("v") != -1 {
		t.Errorf("got %v, %v, on lines %v under %q", columns, err, data.Lines, data.Headings)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("# x a b\n0 1 2\n1 nan 3\n", "a")
	f.Add(",0,1\n0,0.0,2\n1,1.5,\n2,3,4\n", "")
	f.Fuzz(func(t *testing.T, text, column string) {
		x, u, _, err := curve(text, "x", column)
		if err == nil && (len(x) != len(u) || !slices.IsSorted(x) || slices.ContainsFunc(slices.Concat(x, u), math.IsNaN)) {
			t.Errorf("got %v, %v", x, u)
		}
	})
}

func BenchmarkMegabyte(b *testing.B) {
	var text strings.Builder
	for i := 0; text.Len() < 1<<20; i++ {
		fmt.Fprintf(&text, "%d, %d.5\n", i, i%7)
	}
	for b.Loop() {
		if _, _, _, err := curve(text.String(), "x", ""); err != nil {
			b.Fatal(err)
		}
	}
}
