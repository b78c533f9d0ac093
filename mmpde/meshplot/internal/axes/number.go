package axes

import (
	"math"
	"strconv"
	"strings"
)

// Rounded writes v to at most the given number of significant digits.
func Rounded(v float64, digits int) string {
	switch {
	case math.IsNaN(v):
		return "NaN"
	case v == 0:
		return "0"
	case v < 0:
		return "−" + Rounded(-v, digits)
	case math.IsInf(v, 1):
		return "∞"
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(v, 'e', digits-1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	significant := strings.TrimRight(strings.Replace(mantissa, ".", "", 1), "0")
	n, _ := strconv.ParseInt(significant, 10, 64)
	return decimal{n, exponent + 1 - len(significant)}.String()
}

// A decimal is exactly n×10^exp. Ticks are reckoned in decimals, so that
// their labels carry no round-off however narrow the axis.
type decimal struct {
	n   int64
	exp int
}

func (d decimal) float() float64 {
	// Out of range, the result is 0 or ±Inf, which lies on no axis.
	v, _ := strconv.ParseFloat(strconv.FormatInt(d.n, 10)+"e"+strconv.Itoa(d.exp), 64)
	return v
}

// magnitude is the power of ten of the leading digit.
func (d decimal) magnitude() int {
	return len(strconv.FormatInt(max(d.n, -d.n), 10)) - 1 + d.exp
}

// fixed writes d without a power of ten, and keeps trailing zeros.
func (d decimal) fixed() string {
	if d.n < 0 {
		return "−" + decimal{-d.n, d.exp}.fixed()
	}
	digits := strconv.FormatInt(d.n, 10)
	if d.exp >= 0 {
		if d.n == 0 {
			return "0"
		}
		return digits + strings.Repeat("0", d.exp)
	}
	digits = strings.Repeat("0", max(0, 1-d.exp-len(digits))) + digits
	return digits[:len(digits)+d.exp] + "." + digits[len(digits)+d.exp:]
}

func (d decimal) String() string {
	if d.n == 0 {
		return "0"
	}
	if d.n < 0 {
		return "−" + decimal{-d.n, d.exp}.String()
	}
	for d.n%10 == 0 {
		d = decimal{d.n / 10, d.exp + 1}
	}
	switch m := d.magnitude(); {
	case d.n == 1 && (m < -2 || m > 2):
		return powerOfTen(m)
	case m < -3 || m > 4:
		return decimal{d.n, d.exp - m}.fixed() + "×" + powerOfTen(m)
	}
	return d.fixed()
}

var raise = strings.NewReplacer("-", "⁻", "0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")

func powerOfTen(exponent int) string { return "10" + raise.Replace(strconv.Itoa(exponent)) }

// roundDigits is the most digits that a number typed by hand is taken to have.
const roundDigits = 6

// AreRound reports whether the values look chosen rather than computed: each
// is short, and differs from the one before.
func AreRound(values []float64) bool {
	for i, v := range values {
		short := Rounded(v, roundDigits)
		if short != Rounded(v, 13) || i > 0 && short == Rounded(values[i-1], roundDigits) {
			return false
		}
	}
	return true
}

// DistinctLabels writes round values in full, and others with the fewest
// digits, from three up, that tell unequal neighbours apart.
func DistinctLabels(values []float64) []string {
	labels := make([]string, len(values))
	for digits := 3; digits <= 17; digits++ {
		distinct := true
		for i, v := range values {
			labels[i] = Rounded(v, digits)
			if AreRound(values[i : i+1]) {
				labels[i] = Rounded(v, max(digits, roundDigits))
			}
			if i > 0 && labels[i] == labels[i-1] && v != values[i-1] {
				distinct = false
			}
		}
		if distinct {
			break
		}
	}
	return labels
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// log10 is right for subnormal numbers too.
func log10(v float64) float64 {
	fraction, exponent := math.Frexp(v)
	return (math.Log2(fraction) + float64(exponent)) * (math.Ln2 / math.Ln10)
}
