package main

import (
	"errors"
	"flag"
	"fmt"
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

// parseRange reads a number, FROM:STEP:TO or FROM:xFACTOR:TO, of at most limit values.
func parseRange(text string, limit int) ([]float64, error) {
	parts := strings.Split(text, ":")
	if len(parts) != 1 && len(parts) != 3 {
		return nil, errors.New("want a number, or a range FROM:STEP:TO such as 0:0.1:1, or FROM:xFACTOR:TO such as 1e-4:x10:1")
	}
	var geometric bool
	if len(parts) == 3 {
		parts[1], geometric = strings.CutPrefix(strings.TrimSpace(parts[1]), "x")
	}
	numbers := make([]float64, len(parts))
	for i, part := range parts {
		v, err := parseNumber(part)
		if err != nil {
			return nil, err
		}
		if ifFinite(v) == nil {
			return nil, errors.New("want a finite number")
		}
		numbers[i] = v
	}
	if len(parts) == 1 {
		return numbers, nil
	}
	return spread(numbers[0], numbers[1], numbers[2], geometric, limit)
}

func spread(from, step, to float64, geometric bool, limit int) ([]float64, error) {
	// roundOff is how far, in steps, the last value may seem to miss its end.
	steps, roundOff := (to-from)/step, 4*epsilon*(math.Abs(from)+math.Abs(to))/math.Abs(step)
	if geometric {
		steps = (math.Log(math.Abs(to)) - math.Log(math.Abs(from))) / math.Log(step)
		roundOff = 4 * epsilon * (1 + steps) / math.Abs(math.Log(step))
	}
	roundOff = min(max(roundOff, 1e-9), 0.01)
	switch {
	case geometric && (from == 0 || to == 0 || (from < 0) != (to < 0)):
		return nil, errors.New("a geometric range needs two ends of one sign, and neither may be 0")
	case geometric && (step <= 0 || step == 1):
		return nil, errors.New("the factor must be above 0, and not 1")
	case step == 0:
		return nil, errors.New("the step must not be 0")
	case steps < 0:
		return nil, fmt.Errorf("it never gets from %g to %g; a range is FROM:STEP:TO", from, to)
	case steps+roundOff < 1 && from != to:
		return nil, fmt.Errorf("its first step goes past %g; a range is FROM:STEP:TO", to)
	case !(steps+roundOff < float64(limit)):
		return nil, fmt.Errorf("that is %.7g values, and the limit is %d", math.Floor(steps+roundOff)+1, limit)
	}
	values := make([]float64, int(steps+roundOff)+1)
	for i := range values {
		v, size := from+float64(i)*step, max(math.Abs(from), math.Abs(to))
		if geometric {
			v = from * math.Pow(step, float64(i))
			size = math.Abs(v)
		}
		if ifFinite(v) == nil {
			return nil, errors.New("its ends are too far apart")
		}
		// 3 × 0.1 is to be 0.3, as it would be typed.
		if typed := roundTo(v, placeOf(size)-14); math.Abs(typed-v) <= 4*epsilon*size && i > 0 && roundOff < 0.01 {
			v = typed
		}
		values[i] = v
	}
	if last := len(values) - 1; steps-float64(last) <= roundOff {
		values[last] = to
	}
	return values, nil
}

// rangeFlag defines a flag that takes a number or a range, and may be repeated.
func rangeFlag(flags *flag.FlagSet, values *[]float64, name string, limit int, usage string) {
	flags.Func(name, usage+": a number, FROM:STEP:TO or FROM:xFACTOR:TO; may be repeated", func(text string) error {
		more, err := parseRange(text, limit)
		*values = append(*values, more...)
		if len(*values) > limit {
			return fmt.Errorf("that makes %d values, and the limit is %d", len(*values), limit)
		}
		return err
	})
}

const epsilon = 0x1p-52

// placeOf returns the power of ten of a finite number's first digit.
func placeOf(v float64) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
	place, _ := strconv.Atoi(exponent)
	return place
}

// roundTo rounds to a multiple of a power of ten.
func roundTo(v float64, place int) float64 {
	if digits := placeOf(v) - place; digits >= 0 {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits, 64), 64)
		return rounded
	}
	if unit := math.Pow10(place); math.Abs(v) > unit/2 {
		return math.Copysign(unit, v)
	}
	return 0
}

// formatWithin prints v down to the first digit of its error bar, so 0.12345 ± 0.002 is 0.123.
// A bar of 0 prints v in full, and one that is not known, +Inf or NaN, eight digits.
func formatWithin(v, bar float64) string {
	switch {
	case bar == 0 || ifFinite(v) == nil:
		return strconv.FormatFloat(v, 'g', -1, 64)
	case ifFinite(bar) == nil:
		return strconv.FormatFloat(v, 'g', 8, 64)
	}
	place := max(placeOf(bar), placeOf(v)-15)
	v = roundTo(v, place)
	switch first := placeOf(v); {
	case v == 0:
		return "0"
	case place <= 0 && first >= -4 && first < 9:
		return strconv.FormatFloat(v, 'f', -place, 64)
	default:
		return strconv.FormatFloat(v, 'e', max(first-place, 0), 64)
	}
}

// formatBar prints an error bar to two digits, rounded up.
func formatBar(bar float64) string {
	if bar > 0 && ifFinite(bar) != nil {
		place := placeOf(bar) - 1
		if rounded := roundTo(bar, place); rounded < bar {
			bar = rounded + math.Pow10(place)
		}
	}
	return strconv.FormatFloat(bar, 'g', 2, 64)
}

// ifFinite returns nil for the values that JSON cannot hold.
func ifFinite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}
