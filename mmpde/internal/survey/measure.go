package survey

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A probe is a stencil laid on a line.
type probe struct {
	*stencil
	origin, spacing float64
}

// revisit measures a bump that p found on a neighbouring line. It takes less
// surprise than a search does, so that a bump on the margin is not lost at once.
func (l *line) revisit(p probe) (b bump, ok bool) {
	var flanks [flankPoints]float64
	for j, offset := range p.offsets {
		s := p.origin + float64(offset)*p.spacing
		if s <= 0 || s >= 1 {
			return b, false
		}
		flanks[j] = l.value(s)
	}
	if p.origin <= 0 || p.origin >= 1 || p.surprised(l.value(p.origin), &flanks, surprise/8.0) == 0 {
		return b, false
	}
	return l.measure(p, flanks)
}

// measure climbs from a probe's origin to the top of its bump, and sizes that. It
// fails if the bump is broad, or a pole.
func (l *line) measure(s probe, flanks [flankPoints]float64) (b bump, ok bool) {
	origin, spacing, reach := s.origin, s.spacing, s.reach
	within := extent{max(origin-float64(reach)*spacing, 0), min(origin+float64(reach)*spacing, 1)}
	if s.offsets[1] > 0 {
		within.low = 0
	} else if s.offsets[0] < 0 {
		within.top = 1
	}
	background := newton(s.offsets, flanks)
	rise := func(p float64) float64 {
		p = min(max(p, finest/16), 1-finest/16)
		return l.value(p) - background.at((p-origin)/spacing)
	}

	peak, top, step := origin, rise(origin), spacing
	for _, stride := range [2]float64{spacing, -spacing} {
		for p := peak + stride; p > within.low && p < within.top; p += stride {
			v := rise(p)
			if !(math.Abs(v) > math.Abs(top)) {
				break
			}
			peak, top = p, v
		}
	}
	for settled := 0; settled < 2; {
		step /= 2
		if step < finest {
			return b, false
		}
		from, before, shoulder := peak, math.Abs(top), 0.0
		for _, p := range [2]float64{from - step, from + step} {
			if p < within.low || p > within.top {
				continue
			}
			v := rise(p)
			shoulder = max(shoulder, math.Abs(v))
			if math.Abs(v) > math.Abs(top) {
				peak, top = p, v
			}
		}
		settled++
		if !(shoulder > 0.7*before && math.Abs(top) < 1.1*before) {
			settled = 0
		}
	}

	high := func(p float64) bool { return rise(p)/top > 0.5 }
	b = bump{peak: peak, height: math.Abs(top), probe: s}
	b.core = extent{edge(high, peak, -step, within.low), edge(high, peak, step, within.top)}
	width := b.core.length()
	if !(width > finest && width < broad && num.Finite(top)) {
		return b, false
	}
	b.from, b.to = l.foot(b, b.core.low, -width), l.foot(b, b.core.top, width)
	return b, true
}

// edge returns about where high first fails, going from a point towards a limit.
func edge(high func(float64) bool, from, step, limit float64) float64 {
	inside, outside := from, limit
	for ; ; step *= 2 {
		p := from + 2*step
		if (p-limit)*step >= 0 {
			if high(limit) {
				return limit
			}
			break
		}
		if !high(p) {
			outside = p
			break
		}
		inside = p
	}
	for range 3 {
		if middle := (inside + outside) / 2; high(middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return (inside + outside) / 2
}

// foot walks away from a bump's core until the bump no longer bends the line.
func (l *line) foot(b bump, from, width float64) float64 {
	const farthest = 32 // widths
	bend, before := math.Inf(1), from
	for d := 0.5; ; d *= 2 {
		p := from + d*width
		if p <= 0 || p >= 1 || d >= farthest {
			return min(max(p, 0), 1)
		}
		step := min(max(p+d*width/2, 0), 1) - p
		last := bend
		bend = math.Abs(l.value(p)-2*l.value(p+step/2)+l.value(p+step)) / b.height
		if !(bend > negligible) {
			return p
		}
		if bend > last && d > 2 { // A bend that grows again is the background's.
			return before
		}
		before = p
	}
}

// A polynomial is in Newton's form.
type polynomial struct {
	nodes        [flankPoints]int
	coefficients [flankPoints]float64
}

func newton(nodes [flankPoints]int, c [flankPoints]float64) polynomial {
	for order := 1; order < flankPoints; order++ {
		for j := flankPoints - 1; j >= order; j-- {
			c[j] = (c[j] - c[j-1]) / float64(nodes[j]-nodes[j-order])
		}
	}
	return polynomial{nodes, c}
}

func (p *polynomial) at(z float64) (v float64) {
	for j := flankPoints - 1; j >= 0; j-- {
		v = v*(z-float64(p.nodes[j])) + p.coefficients[j]
	}
	return v
}
