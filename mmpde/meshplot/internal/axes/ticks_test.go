package axes

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestRounded(t *testing.T) {
	for v, want := range map[float64]string{
		0: "0", 0.25: "0.25", 100: "100", 1e3: "10³", 1e-5: "10⁻⁵", -2500: "−2500", 0.08243568: "0.08243568",
		1.5626e-6: "1.5626×10⁻⁶", 1e100: "10¹⁰⁰", 0.30000000000000004: "0.3", math.Inf(-1): "−∞", math.NaN(): "NaN",
	} {
		if got := Rounded(v, 10); got != want {
			t.Errorf("Rounded(%g, 10) = %q, want %q", v, got, want)
		}
	}
}

func labelsOf(tk Ticker, lo, hi float64) (labels []string, values []float64, common string) {
	ticks, common := tk.Labels(lo, hi)
	for _, tick := range ticks {
		if !tick.IsMinor() {
			labels, values = append(labels, tick.Label), append(values, tick.Value)
		}
	}
	return labels, values, common
}

func TestTickLabels(t *testing.T) {
	for _, c := range []struct {
		Ticker         Ticker
		lo, hi         float64
		labels, common string
	}{
		{Ticker{}, 0, 1, "0 0.2 0.4 0.6 0.8 1.0", ""},
		{Ticker{}, 0.0823, 0.08244, "0.08230 0.08235 0.08240", ""},
		{Ticker{}, 0.5 - 1.1e-15, 0.5 + 1.1e-15, "−10 −5 0 5 10", "×10⁻¹⁶ + 0.5"},
		{Ticker{}, 1.562589e-6, 1.562591e-6, "−10 −5 0 5 10", "×10⁻¹³ + 1.56259×10⁻⁶"},
		{Ticker{}, 0, 1.6e-6, "0 0.5 1.0 1.5", "×10⁻⁶"},
		{Ticker{Whole: true}, 0.9, 3.1, "1 2 3", ""},
		{Ticker{Scale: Scale{Log: true}}, 2, 8, "2 4 6 8", ""},
		{Ticker{Scale: Scale{Log: true}}, 40, 600, "50 100 200 500", ""},
		{Ticker{Scale: Scale{Log: true}}, 1e-100, 1, "10⁻¹⁰⁰ 10⁻⁸⁰ 10⁻⁶⁰ 10⁻⁴⁰ 10⁻²⁰ 10⁰", ""},
	} {
		labels, _, common := labelsOf(c.Ticker, c.lo, c.hi)
		if got := strings.Join(labels, " "); got != c.labels || common != c.common {
			t.Errorf("%+v over [%g, %g]: %q %q, want %q %q", c.Ticker, c.lo, c.hi, got, common, c.labels, c.common)
		}
	}
}

// parse reads a number as a person would read the label.
func parse(t *testing.T, s string) float64 {
	t.Helper()
	mantissa, exponent := s, ""
	if i := strings.IndexAny(s, "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"); i >= 0 {
		mantissa = strings.TrimSuffix(strings.TrimSuffix(s[:i], "10"), "×")
		if mantissa == "" || mantissa == "−" {
			mantissa += "1"
		}
		exponent = "e" + strings.Map(func(r rune) rune {
			return []rune("-0123456789")[slices.Index([]rune("⁻⁰¹²³⁴⁵⁶⁷⁸⁹"), r)]
		}, s[i:])
	}
	v, err := strconv.ParseFloat(strings.ReplaceAll(mantissa+exponent, "−", "-"), 64)
	if err != nil {
		t.Fatalf("cannot read %q: %v", s, err)
	}
	return v
}

func TestTickLabelsAreDistinctShortAndTrue(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 1500 {
		tk := Ticker{Scale: Scale{Log: rng.IntN(2) == 0}, Horizontal: rng.IntN(2) == 0}
		lo := math.Pow(10, rng.NormFloat64()*[]float64{2, 30}[rng.IntN(2)])
		hi := lo * (1 + math.Pow(10, []float64{-14.5 * rng.Float64(), 3 * rng.Float64(), 120 * rng.Float64()}[rng.IntN(3)]))
		if !tk.Scale.Log {
			switch rng.IntN(3) {
			case 0:
				lo, hi = -hi, -lo
			case 1:
				lo = -lo
			}
		}
		labels, values, common := labelsOf(tk, lo, hi)
		if len(labels) < 2 || len(labels) > maxTicks || len(slices.Compact(slices.Clone(labels))) != len(labels) {
			t.Fatalf("%+v over [%v, %v]: labels %q", tk, lo, hi, labels)
		}
		factor, offset := 1.0, 0.0
		words := strings.Fields(common)
		if len(words)%2 == 1 {
			factor, words = parse(t, strings.TrimPrefix(words[0], "×")), words[1:]
		}
		if len(words) == 2 {
			offset = parse(t, strings.TrimPrefix(words[0], "+")+words[1])
		}
		for i, label := range labels {
			v := values[i]
			if read := parse(t, label)*factor + offset; math.Abs(read-v) > 5e-16*math.Abs(v) || v < lo || v > hi || len([]rune(label)) > 8 {
				t.Fatalf("%+v over [%v, %v]: %q with %q stands at %v", tk, lo, hi, label, common, v)
			}
		}
	}
}

func TestTicksAtTheEndsOfTheDoubles(t *testing.T) {
	const tiny, huge = math.SmallestNonzeroFloat64, math.MaxFloat64
	for _, r := range [][2]float64{{-huge, huge}, {tiny, huge}, {0, tiny}, {tiny, 9 * tiny}, {1, math.Nextafter(1, 2)}, {math.Nextafter(huge, 0), huge}} {
		for _, tk := range []Ticker{{}, {Scale: Scale{Log: true}}} {
			if labels, _, _ := labelsOf(tk, r[0], r[1]); len(labels) < 2 {
				t.Errorf("%+v over %v: labels %q", tk, r, labels)
			}
		}
	}
}
