package panel

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestStopsAreRound(t *testing.T) {
	for want, got := range map[string][]string{
		"-0.02 -0.01 0 0.01":      LinearStops(-1, 1, 0.5, 0),
		"1.8 1.82 1.84":           LinearStops(1.8, 5, 2, 0),
		"0 1 2 3 4":               LinearStops(0, 4, 0, 1),
		"10 12 14":                LinearStops(10, 400, 100, 1),
		"1e-8 1.3e-8 1.6e-8 2e-8": LogStops(1e-8, 100, 1e-5),
		"0.001 0.0011 0.00123":    LogStops(1e-4, 0.1, 0.00123),
	} {
		if !strings.Contains(" "+strings.Join(got, " ")+" ", " "+want+" ") {
			t.Errorf("%s is not among %s", want, got)
		}
	}
}

func TestStopsOfAnyRange(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 400 {
		lo := math.Pow(10, 200*random.Float64()-100)
		hi := lo * (1 + math.Pow(10, 20*random.Float64()-10))
		if i%4 == 0 {
			lo = -lo
		}
		first := lo + (hi-lo)*random.Float64()
		stops := LinearStops(lo, hi, first, 0)
		if i%2 == 1 {
			stops = LogStops(lo, hi, first)
		}
		values := make([]float64, len(stops))
		for j, text := range stops {
			values[j], _ = strconv.ParseFloat(text, 64)
		}
		if n := len(values); n < 30 || n > maxStops+4 || values[0] != lo || values[n-1] != hi || !slices.Contains(values, first) || !slices.IsSorted(values) {
			t.Fatalf("from %v to %v by way of %v: %s", lo, hi, first, stops)
		}
		c, n := NewControl(Slider, "", stops, Format(first)), 2+i%25
		others := c.others(n)
		if len(others) > n || slices.Contains(others, c.Value) || !slices.Contains(others, stops[0]) || !slices.Contains(others, stops[len(stops)-1]) {
			t.Fatalf("%d others than %s, from %v to %v: %s", n, c.Value, lo, hi, others)
		}
	}
}
