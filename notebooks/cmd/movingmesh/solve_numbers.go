package main

import (
	"errors"
	"flag"
	"math"
	"strconv"
	"strings"
)

// parseNumber reads a number as people write it, so that 040 is forty.
func parseNumber(text string) (float64, error) {
	text = strings.ReplaceAll(strings.TrimSpace(text), "−", "-")
	v, err := strconv.ParseFloat(text, 64)
	if err == nil {
		return v, nil
	}
	if n, err := strconv.ParseInt(text, 0, 64); err == nil { // as in 0x100 and 1_000
		return float64(n), nil
	}
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, errors.New("want a number below 1e308")
	case strings.Contains(text, ","):
		return 0, errors.New("want one number, with a decimal point and no comma, such as 1.5")
	}
	return 0, errors.New("want a number, such as 1.5 or 1e-3")
}

// A plainNumber stands before one of package flag's numbers, which say only
// "parse error", and take 040 for octal and 1e3 for no integer.
type plainNumber struct {
	flag.Value
	whole bool
}

func (n plainNumber) Set(text string) error {
	v, err := parseNumber(text)
	switch {
	case n.whole && (err != nil || v != math.Trunc(v)):
		return errors.New("want a whole number, such as 200 or 1e3")
	case n.whole && math.Abs(v) > math.MaxInt32:
		return errors.New("want a far smaller whole number")
	case err != nil:
		return err
	}
	return n.Value.Set(strconv.FormatFloat(v, 'f', -1, 64))
}

// parseWithPlainNumbers is flags.Parse, with every number read by parseNumber.
func parseWithPlainNumbers(flags *flag.FlagSet, args []string) error {
	flags.Usage = func() {}
	flags.VisitAll(func(f *flag.Flag) {
		if getter, ok := f.Value.(flag.Getter); ok {
			switch getter.Get().(type) {
			case int:
				f.Value = plainNumber{f.Value, true}
			case float64:
				f.Value = plainNumber{f.Value, false}
			}
		}
	})
	defer flags.VisitAll(func(f *flag.Flag) { // The help shows the types and the defaults.
		if n, ok := f.Value.(plainNumber); ok {
			f.Value = n.Value
		}
	})
	return flags.Parse(args)
}
