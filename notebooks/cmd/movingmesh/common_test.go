package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestRanges(t *testing.T) {
	t.Parallel()
	for text, want := range map[string][]float64{
		"0.5":           {0.5},
		"0:0.1:0.4":     {0, 0.1, 0.2, 0.3, 0.4},
		"-0.3:0.1:0.1":  {-0.3, -0.2, -0.1, 0, 0.1},
		"0:0.3:1":       {0, 0.3, 0.6, 0.9},
		"1 : −0.5 : 0":  {1, 0.5, 0},
		"2:1:2":         {2},
		"1e-5:x10:1e-2": {1e-5, 1e-4, 1e-3, 1e-2},
		"-8:x0.5:-1":    {-8, -4, -2, -1},
	} {
		if got, err := parseRange(text, 5); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %v and %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"0:1": "FROM:STEP:TO", "0:0:1": "not be 0", "1:1:0": "never gets", "0:1:0.1": "goes past", "0:x2:1": "neither", "1:x1:2": "factor",
		"1:x-2:4": "factor", "0:1e-300:1": "limit is 5", "0:1:5": "6 values", "0:1:inf": "finite", "0::1": "a number", "-1e308:1:1e308": "limit",
	} {
		if _, err := parseRange(text, 5); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestRangesAreAsTheyWouldBeTyped(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 9))
	for range 500 {
		from, step, n, power := random.IntN(2e6)-1e6, 1+random.IntN(999), 1+random.IntN(30), random.IntN(40)-20
		text := fmt.Sprintf("%[1]de%[4]d:%[2]de%[4]d:%[3]de%[4]d", from, step, from+n*step, power)
		got, err := parseRange(text, 100)
		want := make([]float64, n+1)
		for i := range want {
			want[i], _ = parseNumber(fmt.Sprintf("%de%d", from+i*step, power))
		}
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("%q gives %v and %v", text, got, err)
		}
	}
}

func TestDigitsFollowTheErrorBar(t *testing.T) {
	t.Parallel()
	for want, c := range map[string][2]float64{
		"0.123": {0.12345, 0.002}, "0.500": {0.5, 1e-3}, "1.000": {0.99996, 9e-3}, "0": {-1e-17, 1e-8}, "-0.001": {-0.0007, 1e-3}, "1.23e+04": {12345, 300},
		"12345": {12345.2, 1}, "1.5626e-06": {1.5625963e-6, 4e-10}, "0.1": {0.1, 0}, "3.1415927": {math.Pi, math.Inf(1)},
	} {
		if got := formatWithin(c[0], c[1]); got != want {
			t.Errorf("%g ± %g is %s, want %s", c[0], c[1], got, want)
		}
	}
	random := rand.New(rand.NewPCG(2, 9))
	for range 2000 {
		v := random.NormFloat64() * math.Pow10(random.IntN(60)-30)
		bar := math.Abs(v) * math.Pow(10, 2-14*random.Float64())
		shown, err1 := strconv.ParseFloat(formatWithin(v, bar), 64)
		shownBar, err2 := strconv.ParseFloat(formatBar(bar), 64)
		if errors.Join(err1, err2) != nil || math.Abs(shown-v) > 0.51*bar || shownBar < bar || shownBar > 1.11*bar {
			t.Fatalf("%g ± %g is shown as %g ± %g", v, bar, shown, shownBar)
		}
	}
}

func TestInterruptWhileDrawingLeavesNoFile(t *testing.T) {
	t.Parallel()
	empty := writeFiles(t, "empty.csv", "")
	folder := filepath.Dir(empty)
	for _, csv := range []string{filepath.Join(folder, "new.csv"), empty} {
		ctx, cancel := context.WithCancel(t.Context())
		write := func(w io.Writer) error { return writeTable(w, []string{"t"}, slices.Values([][]string{{"1"}})) }
		flags := commonFlags{csv: csv, plot: filepath.Join(folder, "a.gif")}
		err := flags.deliver(ctx, report{text: write, csv: write, plot: func(io.Writer) error {
			cancel()
			<-t.Context().Done()
			return nil
		}}, io.Discard, io.Discard)
		if files, _ := os.ReadDir(folder); !errors.Is(err, context.Canceled) || len(files) != 1 || fileText(empty) != "" {
			t.Errorf("got %v, and the files %v", err, files)
		}
	}
}

func TestFileCommand(t *testing.T) {
	t.Parallel()
	path := writeFiles(t, "a.pde", heatText)
	parse := func(args ...string) (*fileCommand, error) {
		return parseFileCommand(flag.NewFlagSet("study", flag.ContinueOnError), commandHelp{}, args, io.Discard)
	}
	if c, err := parse(path, "-set", "k=2", "-accuracy", "1e-5"); err != nil || c.accuracy != 1e-5 || c.model.Parameters()[0].Value != 2 {
		t.Errorf("got %+v and %v", c, err)
	}
	for exit, lines := range [][][]string{{{"-h"}}, {{path, "-csv", path}}, {{}, {"-json", path}, {path, "-plot", "a.gif"}, {path, "-set", "q=1"}, {path + "s"}}} {
		for _, args := range lines {
			if _, err := parse(args...); err == nil || exitStatus(err) != exit {
				t.Errorf("%q gives %v, want exit %d", args, err, exit)
			}
		}
	}
}
