package panel

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// maxStops is about as many places as a slider has pixels.
const maxStops = 200

// LinearStops returns round values from lo to hi, at least minStep apart.
func LinearStops(lo, hi, first, minStep float64) []string {
	step := max(roundUp(hi/maxStops-lo/maxStops), minStep)
	var values []float64
	for i := range maxStops + 1 {
		values = append(values, Round((math.Ceil(lo/step)+float64(i))*step, 15))
	}
	return stops(values, lo, hi, first)
}

// LogStops returns round values from lo to hi in about equal ratios.
func LogStops(lo, hi, first float64) []string {
	from := math.Log10(lo)
	step := roundUp((math.Log10(hi) - from) / (maxStops / 2))
	digits := min(max(2, 1-int(math.Floor(math.Log10(2*step)))), 15)
	var values []float64
	for i := range maxStops/2 + 1 {
		values = append(values, Round(math.Pow(10, (math.Ceil(from/step)+float64(i))*step), digits))
	}
	return stops(values, lo, hi, first)
}

// stops keeps the values within range, and adds the three that must be there.
func stops(values []float64, lo, hi, first float64) []string {
	values = slices.DeleteFunc(values, func(v float64) bool { return !(lo < v && v < hi) })
	values = append(values, lo, hi, first)
	slices.Sort(values)
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = Format(v)
	}
	return slices.Compact(texts)
}

// roundUp returns the least of 1, 2 and 5 times a power of ten that is not below x.
func roundUp(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if x <= factor*power*(1+1e-12) {
			return factor * power
		}
	}
	return 10 * power
}

// Round rounds x to so many significant digits.
func Round(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // An overflow gives an infinity.
	return x
}

// Format returns the shortest text that reads back as v, as a person would type it.
func Format(v float64) string {
	if size := math.Abs(v); v == 0 || size >= 1e-3 && size < 1e6 {
		return strconv.FormatFloat(v+0, 'f', -1, 64)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return mantissa + "e" + strconv.Itoa(power)
}

// others returns up to n of a slider's stops other than its value. With that,
// they are spread over its whole range, and they are round where they can be.
func (c Control) others(n int) []string {
	at, last := slices.Index(c.Stops, c.Value), len(c.Stops)-1
	if n >= last {
		return slices.Delete(slices.Clone(c.Stops), at, at+1)
	}
	below := int(math.Round(float64(n*at) / float64(last)))
	if n > 1 {
		below = min(max(below, min(at, 1)), n-min(last-at, 1)) // Both ends are reached.
	}
	var chosen []string
	for _, side := range []struct{ end, n int }{{0, below}, {last, n - below}} {
		for k := 1; k <= side.n; k++ {
			i := at + (side.end-at)*k/side.n
			if k < side.n {
				i = c.roundestNear(i, last/(3*n))
			}
			if i != at && !slices.Contains(chosen, c.Stops[i]) {
				chosen = append(chosen, c.Stops[i])
			}
		}
	}
	return chosen
}

// roundestNear returns the index, within reach of i, of the stop with the fewest digits.
func (c Control) roundestNear(i, reach int) int {
	cost := func(j int) int {
		mantissa, _, _ := strings.Cut(c.Stops[j], "e")
		digits := strings.Trim(strings.NewReplacer(".", "", "-", "").Replace(mantissa), "0")
		if digits == "" || digits == "1" || strings.HasSuffix(digits, "5") {
			return 2*len(digits) - 1
		}
		return 2 * len(digits)
	}
	best := i
	for d := 1; d <= reach; d++ {
		for _, j := range []int{i - d, i + d} {
			if j >= 0 && j < len(c.Stops) && cost(j) < cost(best) {
				best = j
			}
		}
	}
	return best
}
