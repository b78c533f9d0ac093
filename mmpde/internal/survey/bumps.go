package survey

import "math"

// A bump is a feature that its surroundings do not betray. Its places are shares.
type bump struct {
	peak, height float64
	core         extent  // where it has half its height
	from, to     float64 // where it has died away
}

const (
	flankPoints = 8
	// A sample is a bump if it misses the flanks' polynomial by surprise times the
	// last doubtTerms terms of its Newton form, which are the flanks' own
	// measure of their error.
	surprise, doubtTerms = 20, 4
)

// A stencil predicts the sample at offset 0 from its flanks.
type stencil struct {
	offsets [flankPoints]int
	weights [flankPoints]float64
	terms   [doubtTerms][flankPoints]float64
	noise   float64 // how far round-off can move the prediction, relative to the samples
}

// A gap holds the stencils whose flanks start reach samples away: on both sides,
// and on one side for use near an end.
type gap struct {
	reach                  int
	both, forward, reverse stencil
	even                   [flankPoints / 2]float64 // the last two terms of both, for each pair of samples
}

// The widest gap is also used with every second sample, every fourth, and so on.
var gaps = [...]gap{newGap(1), newGap(3), newGap(8)}

func newGap(reach int) gap {
	var both, forward, reverse [flankPoints]int
	for j := range both {
		both[j], forward[j], reverse[j] = (reach+j/2)*(1-j%2*2), reach+j, -reach-j
	}
	g := gap{reach: reach, both: newStencil(both), forward: newStencil(forward), reverse: newStencil(reverse)}
	for j := range g.even {
		g.even[j] = g.both.terms[0][2*j] + g.both.terms[1][2*j]
	}
	return g
}

func newStencil(offsets [flankPoints]int) stencil {
	s := stencil{offsets: offsets, weights: lagrange(offsets[:], 0)}
	for i := range s.terms {
		with, without := lagrange(offsets[:flankPoints-i], 0), lagrange(offsets[:flankPoints-i-1], 0)
		for j := range with {
			s.terms[i][j] = with[j] - without[j]
		}
	}
	for _, w := range s.weights {
		s.noise += 1e-14 * math.Abs(w)
	}
	return s
}

// lagrange returns the weights that interpolate to z.
func lagrange(nodes []int, z float64) (weights [flankPoints]float64) {
	for j, node := range nodes {
		above, below := 1.0, 1
		for _, other := range nodes {
			if other != node {
				above, below = above*(z-float64(other)), below*(node-other)
			}
		}
		weights[j] = above / float64(below)
	}
	return weights
}

func dot(a, b *[flankPoints]float64) float64 {
	return a[0]*b[0] + a[1]*b[1] + (a[2]*b[2] + a[3]*b[3]) + (a[4]*b[4] + a[5]*b[5] + (a[6]*b[6] + a[7]*b[7]))
}

func (s *stencil) flanks(v []float64, i, stride int) [flankPoints]float64 {
	o := &s.offsets
	return [...]float64{
		v[i+o[0]*stride], v[i+o[1]*stride], v[i+o[2]*stride], v[i+o[3]*stride],
		v[i+o[4]*stride], v[i+o[5]*stride], v[i+o[6]*stride], v[i+o[7]*stride],
	}
}

// surprised returns by how much v[i] misses the prediction, or 0 if that is no surprise.
func (s *stencil) surprised(v []float64, i, stride int) float64 {
	flanks := s.flanks(v, i, stride)
	miss := math.Abs(v[i] - dot(&s.weights, &flanks))
	doubt := s.noise * (math.Abs(v[i]) + math.Abs(flanks[0]) + math.Abs(flanks[flankPoints-1]))
	for j := range s.terms {
		if !(miss > surprise*doubt) {
			return 0
		}
		doubt += math.Abs(dot(&s.terms[j], &flanks))
	}
	if miss > surprise*doubt && finite(miss) {
		return miss
	}
	return 0
}

// skipCalm returns the first sample from i on that may be a surprise, or else has
// no right flank. It is a quick first look, which uses the stencil's symmetry.
func (g *gap) skipCalm(v []float64, i, stride int) int {
	s := &g.both
	a, b, c, d := s.offsets[0]*stride, s.offsets[2]*stride, s.offsets[4]*stride, s.offsets[6]*stride
	for ; i+d < len(v); i += stride {
		pa, pb, pc, pd := v[i-a]+v[i+a], v[i-b]+v[i+b], v[i-c]+v[i+c], v[i-d]+v[i+d]
		miss := v[i] - (s.weights[0]*pa + s.weights[2]*pb + (s.weights[4]*pc + s.weights[6]*pd))
		doubt := g.even[0]*pa + g.even[1]*pb + (g.even[2]*pc + g.even[3]*pd)
		if math.Abs(miss) > surprise*(math.Abs(doubt)+s.noise*math.Abs(v[i])) {
			break
		}
	}
	return i
}

// findBumps tries every gap, from the narrowest to one that is broad.
func (w *window) findBumps(found *findings) {
	for i := range gaps {
		w.tryGap(found, &gaps[i], 1)
	}
	widest := &gaps[len(gaps)-1]
	for stride := 2; float64(stride*widest.reach)*w.cell < 1.5*broad; stride *= 2 {
		w.tryGap(found, widest, stride)
	}
}

// tryGap measures the best sample of each run of surprising ones. It does not
// use the samples at the ends, where a function may be singular.
func (w *window) tryGap(found *findings, g *gap, stride int) {
	n := len(w.v) - 1
	if float64(stride*g.reach)*w.cell > 1.5*broad {
		return
	}
	short, long := (g.reach+flankPoints/2)*stride, (g.reach+flankPoints)*stride
	var (
		best    *stencil
		at      int
		largest float64
	)
	for i := stride; i <= n; i += stride {
		if best == nil && i >= short {
			i = g.skipCalm(w.v[:n+1-short+(g.reach+flankPoints/2-1)*stride], i, stride)
		}
		var s *stencil
		switch {
		case i >= short && i <= n-short:
			s = &g.both
		case i < short && w.from == 0 && i <= n-long:
			s = &g.forward
		case i > n-short && w.to == 1 && i >= long && i <= n-stride:
			s = &g.reverse
		}
		miss := 0.0
		if s != nil {
			miss = s.surprised(w.v, i, stride)
		}
		if miss > largest {
			best, at, largest = s, i, miss
		}
		if miss > 0 || best == nil {
			continue
		}
		if p := w.place(at); !found.covers(p) && (found.known == nil || !found.known(p)) {
			if b, ok := w.measure(best, at, stride, g.reach); ok && !found.covers(b.peak) {
				found.bumps = append(found.bumps, b)
			}
		}
		best, largest = nil, 0
	}
}

// measure climbs from sample i to the top of its bump, and sizes that. It fails
// if the bump is broad, or a pole.
func (w *window) measure(s *stencil, i, stride, reach int) (b bump, ok bool) {
	origin, spacing := w.place(i), float64(stride)*w.cell
	within := extent{max(origin-float64(reach)*spacing, 0), min(origin+float64(reach)*spacing, 1)}
	if s.offsets[1] > 0 {
		within.low = 0
	} else if s.offsets[0] < 0 {
		within.top = 1
	}
	background := newton(s.offsets, s.flanks(w.v, i, stride))
	rise := func(p float64) float64 {
		p = min(max(p, finest/16), 1-finest/16)
		return w.value(p) - background.at((p-origin)/spacing)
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
		if step /= 2; step < finest {
			return b, false
		}
		from, before, shoulder := peak, math.Abs(top), 0.0
		for _, p := range [2]float64{from - step, from + step} {
			if p < within.low || p > within.top {
				continue
			}
			v := rise(p)
			if shoulder = max(shoulder, math.Abs(v)); math.Abs(v) > math.Abs(top) {
				peak, top = p, v
			}
		}
		if settled++; !(shoulder > 0.7*before && math.Abs(top) < 1.1*before) {
			settled = 0
		}
	}

	high := func(p float64) bool { return rise(p)/top > 0.5 }
	b = bump{peak: peak, height: math.Abs(top)}
	b.core = extent{edge(high, peak, -step, within.low), edge(high, peak, step, within.top)}
	width := b.core.length()
	if !(width > finest && width < broad && finite(top)) {
		return b, false
	}
	b.from, b.to = w.foot(b, b.core.low, -width), w.foot(b, b.core.top, width)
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
	bend := math.Inf(1)
	for d := 0.5; ; d *= 2 {
		p := from + d*width
		if p <= 0 || p >= 1 || d >= farthest {
			return min(max(p, 0), 1)
		}
		step := min(max(p+d*width/2, 0), 1) - p
		last := bend
		bend = math.Abs(l.value(p)-2*l.value(p+step/2)+l.value(p+step)) / b.height
		// Once the bend is slight and grows again, it is the background's.
		if !(bend > negligible) || bend > last && last < 0.05 && d > 2 {
			return p
		}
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
