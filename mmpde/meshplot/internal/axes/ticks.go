package axes

import (
	"math"
	"strings"

	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/typeset"
)

const (
	maxTicks       = 7 // labelled ones, on an axis
	maxPlainDigits = 6 // in a label, before a factor or an offset is taken out
	maxShortDigits = 5 // in a label that already has a factor taken out
)

// A Ticker labels an axis so that the labels fit in the smallest panel.
type Ticker struct {
	Scale      Scale
	Horizontal bool
	Whole      bool // no ticks between integers
	InFull     bool // no factor or offset is taken out, as nothing would show it
}

// Ticks implements plot.Ticker.
func (t Ticker) Ticks(lo, hi float64) []plot.Tick {
	ticks, _ := t.Labels(lo, hi)
	return ticks
}

// Labels also returns the factor and offset taken out of the labels, such as
// "×10⁻¹² + 0.5", if any.
func (t Ticker) Labels(lo, hi float64) (ticks []plot.Tick, common string) {
	if !finite(lo) || !finite(hi) || lo >= hi {
		return nil, ""
	}
	if t.Scale.Log {
		lo, hi = t.Scale.positiveRange(lo, hi)
		if ticks := t.logTicks(lo, hi); ticks != nil {
			return ticks, ""
		}
	}
	return t.linearTicks(lo, hi)
}

// fit reports whether the labels stand clear of each other.
func (t Ticker) fit(ticks []plot.Tick, lo, hi float64) bool {
	style, s := typeset.Style(TickSize, nil), t.Scale
	var labelled []plot.Tick
	for _, tick := range ticks {
		if !tick.IsMinor() {
			labelled = append(labelled, tick)
		}
	}
	for i := 1; i < len(labelled); i++ {
		a, b := labelled[i-1], labelled[i]
		need := 1.3 * TickSize / SmallestHeight
		if t.Horizontal {
			need = labelPitch(style, a.Label, b.Label) / SmallestWidth
		}
		if s.Normalize(lo, hi, b.Value)-s.Normalize(lo, hi, a.Value) < float64(need) {
			return false
		}
	}
	return len(labelled) <= maxTicks
}

// linearTicks takes the finest step of 1, 2 or 5 times a power of ten that fits.
func (t Ticker) linearTicks(lo, hi float64) (ticks []plot.Tick, common string) {
	size := max(math.Abs(lo), math.Abs(hi))
	finest := max(hi/maxTicks/2-lo/maxTicks/2, size-math.Nextafter(size, 0))
	if t.Whole {
		finest = max(finest, 1)
	}
	ticks = []plot.Tick{{Value: lo, Label: Rounded(lo, 17)}, {Value: hi, Label: Rounded(hi, 17)}}
	first := int(math.Floor(log10(finest)))
	for exp := first; exp <= first+2; exp++ {
		for _, n := range []int64{1, 2, 5} {
			step := decimal{n, exp}
			if step.float() < finest {
				continue
			}
			values := multiples(step, lo, hi)
			if len(values) < 2 {
				return ticks, common
			}
			ticks, common = t.label(values)
			if t.fit(ticks, lo, hi) {
				return ticks, common
			}
		}
	}
	return ticks, common
}

// RoundValues cuts the range from lo to hi into at most so many intervals, at
// the multiples of a round step. It leaves out those that would crowd an end.
func RoundValues(lo, hi float64, intervals int) []float64 {
	const crowded = 0.3 // of a step
	finest := (hi - lo) / (float64(intervals) + 2*crowded)
	if !finite(finest) || finest <= 1e-14*max(math.Abs(lo), math.Abs(hi)) {
		return nil
	}
	for exp := int(math.Floor(log10(finest))) - 1; ; exp++ {
		for _, n := range []int64{10, 20, 25, 50} {
			step := decimal{n, exp}
			h := step.float()
			if h < finest {
				continue
			}
			var values []float64
			for _, d := range multiples(step, lo+crowded*h, hi-crowded*h) {
				values = append(values, d.float())
			}
			if len(values) < intervals {
				return values
			}
		}
	}
}

// multiples lists the multiples of step in [lo, hi].
func multiples(step decimal, lo, hi float64) []decimal {
	var values []decimal
	h := step.float()
	if !finite(h) {
		return nil
	}
	const slack = 3 // for round-off in the quotients
	for k := int64(lo/h) - slack; k <= int64(hi/h)+slack; k++ {
		d := decimal{k * step.n, step.exp}
		if v := d.float(); lo <= v && v <= hi {
			values = append(values, d)
		}
	}
	return values
}

// label writes evenly spaced values in full if they are short, and
// otherwise takes out a power of ten and, if need be, their shared digits.
func (t Ticker) label(values []decimal) (ticks []plot.Tick, common string) {
	first, last := values[0], values[len(values)-1]
	exp, magnitude := first.exp, max(first.magnitude(), last.magnitude())
	var offset int64
	var factor int
	switch {
	case magnitude >= -3 && magnitude <= 4 && max(magnitude, 0)-min(exp, 0) < maxPlainDigits:
	case t.InFull:
		for _, d := range values {
			ticks = append(ticks, plot.Tick{Value: d.float(), Label: d.String()})
		}
		return ticks, ""
	case magnitude-exp < maxShortDigits:
		factor, common = magnitude, "×"+powerOfTen(magnitude)
	default:
		offset, factor = roundestNear(first.n, last.n), exp
		if factor != 0 {
			common = "×" + powerOfTen(factor) + " "
		}
		common += strings.Replace("+ "+decimal{offset, exp}.String(), "+ −", "− ", 1)
	}
	for _, d := range values {
		label := decimal{d.n - offset, exp - factor}.fixed()
		if d.n == offset {
			label = "0"
		}
		ticks = append(ticks, plot.Tick{Value: d.float(), Label: label})
	}
	return ticks, common
}

// roundestNear returns a multiple of 100 or 10 within [a, b] if there is one,
// and otherwise the next multiple of 10 towards zero.
func roundestNear(a, b int64) int64 {
	if b < 0 {
		return -roundestNear(-b, -a)
	}
	if n := b / 100 * 100; n >= a {
		return n
	}
	return b / 10 * 10
}

// logTicks labels powers of ten. On a short axis it labels some of their
// multiples too, and on a very short one it returns nil.
func (t Ticker) logTicks(lo, hi float64) []plot.Tick {
	first, last := int(math.Floor(log10(lo)))-1, int(math.Ceil(log10(hi)))
	mark := func(label func(d decimal) string, minor func(d decimal) bool) (ticks []plot.Tick, labels int) {
		for exp := first; exp <= last; exp++ {
			for n := int64(1); n <= 9 && (n == 1 || last-first <= 10); n++ {
				d := decimal{n, exp}
				text := label(d)
				if text == "" && !minor(d) {
					continue
				}
				v := d.float()
				if v < lo || v > hi {
					continue
				}
				ticks = append(ticks, plot.Tick{Value: v, Label: text})
				if text != "" {
					labels++
				}
			}
		}
		return ticks, labels
	}
	decades := log10(hi) - log10(lo)
	if decades < 1.99 {
		for _, digits := range []string{"125", "13"} {
			ticks, labels := mark(func(d decimal) string {
				switch {
				case !strings.ContainsRune(digits, '0'+rune(d.n)):
					return ""
				case lo >= 1e-3 && hi < 1e5:
					return d.fixed()
				}
				return d.String()
			}, func(decimal) bool { return true })
			if labels < len(digits) {
				return nil
			}
			if t.fit(ticks, lo, hi) {
				return ticks
			}
		}
	}
	for _, stride := range []int{1, 2, 3, 4, 5, 10, 20, 25, 50, 100, 200} {
		if decades > float64(stride*(maxTicks+1)) {
			continue
		}
		ticks, labels := mark(func(d decimal) string {
			if d.n != 1 || d.exp%stride != 0 {
				return ""
			}
			return powerOfTen(d.exp)
		}, func(d decimal) bool { return stride == 1 || d.n == 1 && (stride <= 5 || d.exp%(stride/5) == 0) })
		if labels >= 2 && t.fit(ticks, lo, hi) {
			return ticks
		}
	}
	return nil
}
