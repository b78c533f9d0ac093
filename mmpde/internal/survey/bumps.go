package survey

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A bump is a feature that its surroundings do not betray. Its places are shares.
type bump struct {
	peak, height float64
	core         extent  // where it has half its height
	from, to     float64 // where it has died away
	probe        probe   // which found it
}

// isCutShort reports whether an end hides part of the core.
func (b *bump) isCutShort() bool { return b.core.low == 0 || b.core.top == 1 }

const (
	flankPoints = 8
	// A sample is a bump if it misses the flanks' polynomial by surprise times the
	// last errorTerms terms of its Newton form, which are the flanks' own
	// measure of their error.
	surprise, errorTerms = 20, 4
)

// A stencil predicts the sample at offset 0 from its flanks.
type stencil struct {
	reach   int
	offsets [flankPoints]int
	weights [flankPoints]float64
	terms   [errorTerms][flankPoints]float64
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
	s := stencil{reach: max(offsets[0], -offsets[0]), offsets: offsets, weights: lagrange(offsets[:], 0)}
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

// surprised returns by how much v misses the flanks' prediction, or 0 if that is
// less than factor times their error bound.
func (s *stencil) surprised(v float64, flanks *[flankPoints]float64, factor float64) float64 {
	miss := math.Abs(v - dot(&s.weights, flanks))
	bound := s.noise * (math.Abs(v) + math.Abs(flanks[0]) + math.Abs(flanks[flankPoints-1]))
	for j := range s.terms {
		if !(miss > factor*bound) {
			return 0
		}
		bound += math.Abs(dot(&s.terms[j], flanks))
	}
	if miss > factor*bound && num.Finite(miss) {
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
		bound := g.even[0]*pa + g.even[1]*pb + (g.even[2]*pc + g.even[3]*pd)
		if math.Abs(miss) > surprise*(math.Abs(bound)+s.noise*math.Abs(v[i])) {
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
			flanks := s.flanks(w.v, i, stride)
			miss = s.surprised(w.v[i], &flanks, surprise)
		}
		if miss > largest {
			best, at, largest = s, i, miss
		}
		if miss > 0 || best == nil {
			continue
		}
		if p := w.place(at); largest > w.noise && !found.covers(p) && (found.known == nil || !found.known(p)) {
			if b, ok := w.measure(probe{best, p, float64(stride) * w.cell}, best.flanks(w.v, at, stride)); ok && !found.covers(b.peak) {
				found.bumps = append(found.bumps, b)
			}
		}
		best, largest = nil, 0
	}
}
