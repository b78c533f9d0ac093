package elements

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/lanes"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// An Amplification says how much the equation magnifies errors, relative to each unknown's range.
type Amplification struct {
	// Final is the most by which an earlier error has grown by now.
	Final float64
	// Peak is the most that any grew at any time, beyond what a shift in time
	// explains. It did so over a Duration.
	Peak, Duration float64
	// Rate is the fastest growth that a step was too long to follow.
	Rate float64
	// RoundOff is what the rounding of u has grown to. It is measured only under a TailFloor.
	RoundOff float64
}

// ErrAmplified ends a run whose errors grow so much that it needs a lower TailFloor.
var ErrAmplified = errors.New("the equation magnifies errors too much for double precision")

// A tangent carries a solution v of the linearised problem along, as one does for
// a Lyapunov exponent (Benettin and others, Meccanica 15, 1980). Two runs that both
// lose a tiny deviation agree, and only v shows that it would have grown back.
//
// A step multiplies v by Radau's stability function of the Jacobian. In partial
// fractions that is one solve with the factors that the step already has.
type tangent struct {
	form   *weakForm
	linear *lineariser
	scales *tolerance
	// Lane 0 of v is the tangent, over e^logScale. Lane 1 is forced by the rounding of u.
	v, in, out []quad
	logScale   float64
	weights    []float64 // 1/range of each unknown, or 0 if it has no past or no range
	grams      []gram    // of each unknown
	// rate is |λ| of the mode that rules v.
	rate float64
	// shift is the most by which the solution would have moved, had its clock run twice as fast.
	shift float64
	// The least that the logarithm of v's size has been, plain and over shift, and when the latter was.
	least, leastExcess, onset float64
	envelope                  float64 // of that logarithm
	Amplification
}

const (
	// seedShare of fresh error joins v in each step, so that no mode dies out of it.
	seedShare = 0.01
	// A step resolves a mode while |λ Δt| is below resolved. Beyond that it damps even one that grows.
	resolved = 3
)

// residues are those of the (3, 4) Padé approximant to exp, over minus its poles.
func (s *scheme) residues() (rho [2]complex128) {
	for i, pole := range s.Shifts {
		other := s.Shifts[1-i]
		rho[i] = (1 + pole*(3.0/7+pole*(1.0/14+pole/210))) / ((1 - pole/cmplx.Conj(pole)) * (1 - pole/other) * (1 - pole/cmplx.Conj(other)))
	}
	return rho
}

// advance takes v over the step just accepted, which ends at a time since T0.
func (g *tangent) advance(step *stepper, elapsed float64) {
	g.weigh()
	if !(g.norm(g.v, 0) > 0) {
		g.seed(step.next, 1)
		g.least, g.leastExcess = math.Inf(1), math.Inf(1)
	}
	before := g.norm(g.v, 0)
	if !num.Positive(before) {
		clear(g.v)
		return
	}
	if math.IsInf(g.least, 1) {
		g.envelope = g.logScale + math.Log(before)
		g.least, g.leastExcess = g.envelope, g.envelope
	}
	g.resolve(0)
	g.project()
	z := g.sumOver(everyUnknown).ritz(step.Shifts[0])
	g.rate = cmplx.Abs(z) / step.dt
	g.combine(step, 0)
	after := g.norm(g.v, 0)
	if !num.Positive(after) {
		clear(g.v)
		return
	}
	size := g.logScale + math.Log(after)
	if among, share, growth := g.leapt(step.Shifts[0]); growth > 0 {
		g.Rate = max(g.Rate, growth/step.dt)
		if leap := g.logScale + math.Log(before*share) + min(growth, 700); leap > size {
			g.keepOnly(among)
			size, after = leap, g.norm(g.v, 0)
		}
	}
	rescale := lanes.Mixer{{1 / after}, {1: 1}}
	rescale.Mix(g.v, nil, g.v)
	g.logScale = size
	if size < g.least+1 { // Fresh errors in proportion to a tangent that grows would compound.
		g.seed(step.next, seedShare)
		g.logScale -= math.Log(g.norm(g.v, 0))
	}
	// A standing wave that passes through zero has not decayed.
	g.envelope = max(size, g.envelope-max(1, -real(z)))

	g.shift = max(g.shift, 1, g.norm(step.next, 1)*elapsed/step.dt)
	excess := size - math.Log(g.shift)
	if floor := excess + g.envelope - size; floor < g.leastExcess {
		g.leastExcess, g.onset = floor, elapsed
	}
	g.least = min(g.least, g.envelope)
	g.Final = math.Exp(min(size-g.least, 700))
	if peak := math.Exp(min(excess-g.leastExcess, 700)); peak > g.Peak {
		g.Peak, g.Duration = peak, elapsed-g.onset
	}
	if g.scales.tailFloor < 1 {
		g.advanceRoundOff(step)
	}
}

// advanceRoundOff takes lane 1 over the step, and adds a rounding of each coefficient.
func (g *tangent) advanceRoundOff(step *stepper) {
	if g.RoundOff >= 1 {
		return
	}
	g.resolve(1)
	g.combine(step, 1)
	g.RoundOff = max(g.RoundOff, g.norm(g.v, 1)/g.shift)
	for i := range g.v {
		g.v[i][1] += num.Epsilon * step.next[i][0] * (0.1 + 0.4*scatter(i))
	}
}

// result returns what has been measured.
func (g *tangent) result() Amplification {
	a := g.Amplification
	a.Final, a.Peak = max(a.Final, 1), max(a.Peak, 1)
	if len(g.v) > 0 && g.scales.tailFloor < 1 && !g.scales.hurried {
		a.RoundOff = min(max(a.RoundOff, g.norm(g.v, 1)), 1)
	}
	return a
}

// scatter returns numbers between 0 and 1 that share no symmetry with a problem.
func scatter(i int) float64 {
	_, fraction := math.Modf(float64(i+1) * math.Phi)
	return fraction
}

func (g *tangent) weigh() {
	w := g.form
	for k := range g.weights {
		y := &g.scales.sticks[k]
		y.greatest = max(y.greatest, y.high-y.low, y.ahead, y.driven)
		evolves := k < w.n && !g.linear.algebraic(0, k) || k >= w.n && k-w.n < len(w.model.Variables) && w.model.Variables[k-w.n].Rate != nil
		g.weights[k] = 0
		if evolves && !slices.Contains(w.model.Unjudged, k) && y.greatest > max(roundOff*math.Abs(y.high), 1e-300) {
			g.weights[k] = 1 / max(y.greatest, 1e-6*math.Abs(y.high))
		}
	}
}

// seed adds to v a share of what errors look like: a lopsided cubic, and u itself. Both are
// smooth and vanish at the ends, since a kink holds great energy in a wave.
func (g *tangent) seed(y []quad, share float64) {
	w, n := g.form, g.form.n
	length, block := w.mesh.breadth(), w.block()
	for k, weight := range g.weights[:n] {
		if weight == 0 {
			continue
		}
		part, first, last, s := share*(0.3+scatter(k))/float64(n), y[k][0], y[w.size()-n+k][0], 0.0
		cubic := 5 * part / weight
		for e := range w.mesh.elements() {
			v, h := g.v[e*block+k:], w.mesh.nodes[e].width/length
			v[0][0] += cubic*s*(1-s)*(1.6-s) - part*(first+s*(last-first))/2
			v[n][0] += cubic * (6*s + 3*h - 5.2) * h * h / 12
			v[2*n][0] += cubic * h * h * h / 20
			for j := 0; j < block; j += n {
				v[j][0] += part * y[e*block+k+j][0] / 2
			}
			s += h
		}
	}
	for j, weight := range g.weights[w.n:] {
		if weight > 0 && w.model.Variables[j].Locates == 0 {
			g.v[w.size()+j][0] += share * (0.3 + scatter(w.n+j)) / weight
		}
	}
}

// norm returns about the mean of |z| in one lane, in ranges. In that norm a
// conservation law magnifies nothing, however steep its fronts.
func (g *tangent) norm(z []quad, lane int) (sum float64) {
	w := g.form
	// A wave that only focuses on a centre is not magnified either, by volume.
	block, focuses := w.block(), w.model.Geometry > 0 && slices.Contains(g.linear.inviscid, true)
	for e := range w.mesh.elements() {
		part, volume := z[e*block:][:block+w.n], w.mesh.nodes[e].width
		if focuses {
			volume *= area(w.model.Geometry, w.mesh.nodes[e].x+volume/2) / area(w.model.Geometry, w.model.X1)
		}
		for k, weight := range g.weights[:w.n] {
			size := (math.Abs(part[k][lane&3]) + math.Abs(part[block+k][lane&3])) / 2
			for j := w.n + k; j < block; j += w.n {
				size += math.Abs(part[j][lane&3]) / 2
			}
			sum += size * weight * volume
		}
	}
	sum /= w.mesh.length()
	for j, weight := range g.weights[w.n:] {
		sum += math.Abs(z[w.size()+j][lane]) * weight
	}
	return sum
}

// resolve sets out to σ (σ − Δt J)⁻¹ times a lane of v, for both shifts σ.
func (g *tangent) resolve(lane int) {
	g.in, g.out = resize(g.in, len(g.v)), resize(g.out, len(g.v))
	var spread lanes.Mixer
	spread[lane] = quad{1, 0, 1, 0}
	spread.Mix(g.in, nil, g.v)
	g.linear.matrix.weigh(g.out, g.in)
	g.linear.matrix.solve(g.out)
}

// combine sums the partial fractions into a lane of v.
func (g *tangent) combine(step *stepper, lane int) {
	var sum, keep lanes.Mixer
	for i, rho := range step.rho {
		sum[2*i][lane], sum[2*i+1][lane] = 2*real(rho), -2*imag(rho)
	}
	keep[1-lane][1-lane] = 1
	keep.Mix(g.v, nil, g.v)
	sum.Mix(g.v, g.v, g.out)
}

// longestStep keeps the steps short enough to follow a small deviation to relative
// accuracy, or else to see how the Jacobian changes. Radau's error is 7e-7 (λ Δt)⁸.
func (g *tangent) longestStep(horizon, last float64) float64 {
	const fewestSteps, mostSteps = 4, 5000
	// Where nothing diffuses, v stays a mixture of waves, in which no single mode could be found after a leap.
	longest := min(horizon/fewestSteps, max(resolved/2.0/g.linear.growth, horizon/mostSteps))
	if g.scales.tailFloor == 1 || last == 0 {
		return longest
	}
	reach := min(math.Pow(g.scales.relative/7e-7, 1.0/8), resolved/2.0)
	return min(longest, max(min(reach/g.rate, 1.5*last), horizon/mostSteps))
}
