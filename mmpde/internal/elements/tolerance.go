package elements

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A yardstick says how much one unknown varies, which is what its errors are
// measured against: a rise of 0.003 on 300 counts as 0.003.
type yardstick struct {
	// low and high bound all that it has been.
	low, high float64
	// last bounds what it is now.
	last [2]float64
	// now is its variation, and trial that at the end of the step being tried.
	now, trial float64
	// An unknown that rises from nothing has no size of its own yet. It borrows
	// that which a longer step found, until that step's end.
	ahead, until float64
	// calm is high − low before the steps last became negligible.
	// first is its size at T0.
	calm, first float64
	// driven is the most that the others could drive it to, over the whole interval.
	// swing is what it would reach in a wave that it forms with them.
	driven, swing float64
	// greatest is the most that any of these has been.
	greatest float64
}

// variation returns that of a state between low and high. One that decays is
// followed down to a share of its greatest size.
func (y *yardstick) variation(low, high, faintest float64) float64 {
	span := max(high, y.high) - min(low, y.low)
	return max(min(max(high, -low), span), faintest*span)
}

func (y *yardstick) scale() float64 { return max(y.now, y.trial, y.ahead) }

// A tolerance turns one relative tolerance into the error allowed in each element.
type tolerance struct {
	form     *weakForm
	relative float64
	// tailFloor is the least share of its variation at which a small deviation is still
	// held to relative accuracy.
	tailFloor float64
	// decayFloor is the share of its greatest variation to which a decay is followed.
	decayFloor float64
	// focus falls below 1 as the steps become negligible on the way to a
	// singularity. Each element is then held to its own variation.
	focus float64
	// hurried says that they have. If u grows instead, tails holds its flanks to
	// relative accuracy: they feed the peak.
	hurried, tails bool
	// Errors in elements narrower than forgiven count in proportion to the width.
	// Those that hold a kink or an edge are forgiven up to forgivenRough.
	forgiven, forgivenRough float64

	// steepest holds, for each component, the rate in x at which its error allowed may fall into a tail.
	steepest []float64
	// growth is the mean rate at which an error of tailFloor would grow to matter.
	growth float64

	vacuum vacuumGuard
	spikes *spikeFinder
	sticks []yardstick // of the components, and then of the extra unknowns
	// These have an entry for each component of each element, and then for each
	// extra unknown. low and high are as gauge left them.
	// So are the rates.
	low, high, rates, local, inverse []float64
}

const (
	// roundOff is the relative error in u that no step is blamed for.
	roundOff = 100 * num.Epsilon
	// reach is the number of e-folds over which a slope or a rate makes a deviation.
	reach = 3
	// flank is the share of a singular peak's height down to which it is fed.
	flank = 1e-9
	// crosstalk is the least variation of an unknown, as a share of what the others could drive it to.
	crosstalk = 0.01
)

// gauge finds the bounds of a state in lane 0 of y, whose rates are per unit of time, and makes them the trial's.
func (t *tolerance) gauge(y []quad, unit float64) {
	w := t.form
	n, block, elements := w.n, w.block(), w.mesh.elements()
	t.low, t.high = resize(t.low, elements*n+w.extras), resize(t.high, elements*n+w.extras)
	t.rates = resize(t.rates, len(t.low))
	samples := w.samples[:len(w.basis.Points)*n]
	for e := range elements {
		for k := range n {
			w.basis.Values.Apply(samples[k:], y[e*block+k:], n)
			low, high := y[e*block+k][0], y[(e+1)*block+k][0]
			low, high = min(low, high), max(low, high)
			for q := k; q < len(samples); q += n {
				if u := samples[q][0]; u < low {
					low = u
				} else if u > high {
					high = u
				}
			}
			t.low[e*n+k], t.high[e*n+k], t.rates[e*n+k] = low, high, (math.Abs(y[e*block+k][1])+math.Abs(y[(e+1)*block+k][1]))/unit
		}
	}
	for j, z := range y[w.size():] {
		t.low[elements*n+j], t.high[elements*n+j], t.rates[elements*n+j] = z[0], z[0], math.Abs(z[1])/unit
	}
	for k := range t.sticks {
		low, high := t.bounds(k)
		decayFloor := t.decayFloor
		if k >= n && (t.tails || t.focus < 1) { // A variable may drive a singularity by vanishing.
			decayFloor = 1e-100
		}
		t.sticks[k].trial = t.sticks[k].variation(low, high, decayFloor)
	}
}

// bounds returns those of unknown k over all elements.
func (t *tolerance) bounds(k int) (low, high float64) {
	n, inner := t.form.n, len(t.low)-t.form.extras
	if k >= n {
		return t.low[inner+k-n], t.high[inner+k-n]
	}
	low, high = t.low[k], t.high[k]
	for i := k; i < inner; i += n {
		low, high = min(low, t.low[i]), max(high, t.high[i])
	}
	return low, high
}

// accept makes the state last gauged the present one, at a time since T0. A variation
// keeps at least a share of what it was.
func (t *tolerance) accept(elapsed, share float64) {
	for k := range t.sticks {
		y := &t.sticks[k]
		low, high := t.bounds(k)
		y.low, y.high, y.now = min(y.low, low), max(y.high, high), max(y.trial, share*y.now)
		y.last = [2]float64{low, high}
		if elapsed == 0 {
			y.first = max(y.high, -y.low)
		}
		if elapsed >= y.until {
			y.ahead = 0
		}
		if !t.hurried {
			y.calm = y.high - y.low
		}
		if k < t.form.n {
			t.form.point.undershoot[k] = y.now / 10
		}
	}
}

// reject keeps what a step that was too long has shown of the time until its end.
func (t *tolerance) reject(until float64) {
	for k := range t.sticks {
		if y := &t.sticks[k]; y.trial > 1e3*max(y.now, y.ahead) {
			y.ahead, y.until = y.trial, until
		}
	}
}

// noise is the relative error in u that no element is blamed for. Under a tailFloor whole
// plateaus are held to it, so it must lie well above what rounding adds up to there.
func (t *tolerance) noise() float64 {
	if t.tailFloor < 1 {
		return 100 * roundOff
	}
	return roundOff
}

// isLocal reports whether weigh needs the bounds of each element.
func (t *tolerance) isLocal() bool { return t.tailFloor < 1 || t.focus < 1 || t.tails }

// weigh sets the local scales from the yardsticks.
func (t *tolerance) weigh() {
	w := t.form
	n, elements, length := w.n, w.mesh.elements(), w.mesh.length()
	t.local = resize(t.local, elements*n+w.extras)
	for e := range w.mesh.nodes {
		w.mesh.nodes[e].widest = math.Inf(1)
	}
	for k := range n {
		y := &t.sticks[k]
		whole := y.scale()
		for e := range elements {
			i, scale := e*n+k, whole
			if t.tailFloor < 1 {
				scale = min(scale, max(t.deviation(e, k), t.tailFloor*whole))
			}
			if t.tails {
				scale = min(scale, max(t.high[i], -t.low[i], y.calm, flank*whole))
			}
			if t.focus < 1 {
				scale = min(scale, max(4*(t.high[i]-t.low[i]), t.focus*whole, 10*y.calm*w.mesh.nodes[e].width/length))
			}
			t.local[i] = scale
		}
		if t.tailFloor < 1 && t.focus == 1 && !t.tails {
			t.grade(k)
		}
	}
	extra := t.local[elements*n:]
	for j := range extra {
		extra[j] = t.sticks[n+j].scale()
		if i := elements*n + j; t.tailFloor < 1 && j < len(w.model.Variables) && w.model.Variables[j].Rate != nil {
			extra[j] = min(extra[j], max(min(math.Abs(t.low[i]), reach*t.rates[i]/t.growth), t.tailFloor*extra[j]))
		}
	}
	for k := 0; w.mesh.ring && k < n; k++ {
		extra[w.extras-n+k] = t.local[k]
	}
	for i, a := range w.mesh.anchors {
		if a.position >= 0 {
			extra[a.position] = min(w.mesh.segment(max(i-1, 0)), w.mesh.segment(min(i, len(w.mesh.anchors)-2)))
		}
	}
}

// deviation returns about how far component k is from rest in element e: what its slope
// and its rate amount to, over the length and the time in which an error grows.
func (t *tolerance) deviation(e, k int) float64 {
	i := e*t.form.n + k
	lengths := max(1/(t.steepest[k]*t.form.mesh.nodes[e].width), 1)
	return min(max(t.high[i], -t.low[i]), reach*((t.high[i]-t.low[i])*lengths+t.rates[i]/t.growth))
}

// grade raises the scales of component k where they fall faster than a front's leading edge.
// What spreads from a neighbour would outgrow an error beyond that.
func (t *tolerance) grade(k int) {
	n, nodes := t.form.n, t.form.mesh.nodes
	raise := func(e, from int) {
		if spread := t.local[from*n+k] * math.Exp(-t.steepest[k]*nodes[from].width); spread > t.local[e*n+k] {
			// Galerkin's errors fall about tenfold in each element, however wide, and must fall faster than this.
			t.local[e*n+k], nodes[e].widest = spread, min(nodes[e].widest, 2.3/t.steepest[k])
		}
	}
	for e := 1; e < len(nodes)-1; e++ {
		raise(e, e-1)
	}
	for e := len(nodes) - 3; e >= 0; e-- {
		raise(e, e+1)
	}
	// An element's error is as large at its low end as at its high one.
	const deepest = 1e-3
	before := math.Inf(1)
	for e := range len(nodes) - 1 {
		own := t.local[e*n+k]
		t.local[e*n+k], before = max(min(before, own, t.local[min(e+1, len(nodes)-2)*n+k]), deepest*own), own
	}
}

// leadingEdge returns a bound on the rate in x at which a pulled front decays, √(r/D) for Fisher's.
func leadingEdge(c termSize, growth float64) float64 {
	return 1.3*math.Sqrt(max(c.reaction, c.capacity*growth)/c.diffusion) + math.Abs(c.drift)/c.diffusion
}

// settle sets the errors allowed in a step dt from y. A component that others drive
// cannot be better known than they are: above all one that stands for a derivative,
// and magnifies their errors the more as an element shrinks.
func (t *tolerance) settle(y []quad, z *lineariser, dt float64) {
	w := t.form
	n, block, elements, length := w.n, w.block(), w.mesh.elements(), w.mesh.length()
	t.inverse = resize(t.inverse, len(t.local))
	t.vacuum.gauge(t, y)
	for k := range n {
		t.sticks[k].driven, t.sticks[k].swing = 0, 0
		if t.tailFloor < 1 {
			t.steepest[k] = 0
			for e := range elements {
				c := z.termSizes[(e*n+k)*n+k]
				c.drift -= c.inertia * (w.mesh.nodes[e].speed + w.mesh.nodes[e+1].speed) / 2
				t.steepest[k] = max(t.steepest[k], min(leadingEdge(c, t.growth), math.MaxFloat64))
			}
			if math.IsNaN(t.steepest[k]) {
				t.steepest[k] = math.MaxFloat64
			}
		}
	}
	for e := range elements {
		h := w.mesh.nodes[e].width
		for k := range n {
			i := e*n + k
			if termSizes := z.termSizes[e*n*n:][:n*n]; n > 1 {
				driven := t.response(termSizes, k, dt, length)
				share, wave := 3*crosstalk, h
				if slices.Contains(w.model.Unjudged, k) { // It matters only as it moves the others, in the shortest wave that the element holds.
					share, wave = 1, h/float64(w.basis.Degree)
				}
				if z.algebraic(e, k) {
					t.local[i] = max(t.local[i], t.response(termSizes, k, dt, wave))
				} else {
					t.sticks[k].swing = max(t.sticks[k].swing, t.impedance(z, e, k, length))
					driven, t.local[i] = max(driven, t.sticks[k].swing), max(t.local[i], share*t.impedance(z, e, k, wave))
				}
				t.sticks[k].driven, t.local[i] = max(t.sticks[k].driven, driven), max(t.local[i], crosstalk*driven)
			}
			size := max(math.Abs(y[e*block+k][0]), math.Abs(y[(e+1)*block+k][0]))
			// A flux is rounded too, and the step may carry it across the element many times.
			if c := &z.termSizes[i*n+k]; c.transport*dt > c.capacity*h {
				size *= max(c.transport/(c.capacity*h/dt+c.diffusion/h+c.reaction*h+1e-3*c.transport*h/length), 1)
			}
			weight := min(h/(t.forgiven+t.forgivenRough*z.termSizes[i*n+k].roughness), 1)
			if z.jumps {
				weight = max(weight, min(t.relative/layerError, 1))
			}
			if wet := t.vacuum.wetness(e); wet < 1 {
				weight = max(weight, t.relative/(layerError*wet))
			}
			t.inverse[i] = weight / max(t.relative*t.local[i], t.noise()*size, 1e-300)
			if left, right := y[e*block+k][0], y[(e+1)*block+k][0]; len(t.spikes.spikes) > 0 {
				t.inverse[i] = max(t.inverse[i], 25/t.spikes.width(k, min(left, right), max(left, right)))
			}
		}
	}
	for j := range w.extras {
		i := elements*n + j
		if j < len(w.model.Variables) && w.model.Variables[j].Locates == 0 {
			t.local[i] = max(t.local[i], crosstalk*t.extraResponse(z.matrix, j, dt))
		}
		t.inverse[i] = 1 / max(t.relative*t.local[i], roundOff*math.Abs(y[w.size()+j][0]), 1e-300)
		if j < len(w.model.Variables) && w.model.Variables[j].Residual != nil && w.model.Variables[j].Locates == 0 && z.matrix.column(j).stiffness[w.size()+j] == 0 {
			t.inverse[i] = 0 // A Lagrange multiplier is only as well defined as u makes it.
		}
	}
	for i := range w.mesh.anchors {
		if a := &w.mesh.anchors[i]; a.position >= 0 && !a.implicit {
			j := elements*n + a.position
			t.inverse[j] = 1 / max(t.relative*t.layerAt(a, y, t.local[j]), roundOff*math.Abs(y[w.size()+a.position][0]), 1e-300)
		}
	}
	for k := 0; w.mesh.ring && k < n; k++ {
		t.inverse[len(t.inverse)-n+k] = 0 // They are the coefficients at the seam again.
	}
}

// layerAt returns the distance over which u varies beside an anchor, in a segment of some
// length. An error in the anchor's place carries that layer with it.
func (t *tolerance) layerAt(a *anchor, y []quad, length float64) float64 {
	w, distance := t.form, length
	for side := range a.sides {
		e, exists := w.beside(a, side)
		for k := 0; exists && k < w.n; k++ {
			if rise := math.Abs(y[(e+1)*w.block()+k][0] - y[e*w.block()+k][0]); rise > 0 {
				distance = min(distance, w.mesh.nodes[e].width*t.local[e*w.n+k]/rise)
			}
		}
	}
	return max(distance, 1e-5*length)
}

// reach returns the size of a change in component k that its terms surely feel, in element e.
func (t *tolerance) reach(e, k int) float64 {
	y := &t.sticks[k]
	if y.high-y.low < roundOff*math.Abs(y.high) { // It is constant so far.
		return math.Abs(y.high)
	}
	return max(t.local[e*t.form.n+k], crosstalk*y.driven) * t.vacuum.wetness(e)
}

// norm returns the largest |z| in lane a plus that in lane b, in tolerances, over
// the coefficients. It is NaN if any is.
func (t *tolerance) norm(z []quad, a, b int) float64 {
	w := t.form
	n, block := w.n, w.block()
	worst, check := 0.0, 0.0
	a, b = a&3, b&3
	for i, inverse := range t.inverse[:len(t.inverse)-w.extras] {
		largest, part := 0.0, z[i/n*block:][:block+n]
		for j := i % n; j < len(part); j += n {
			size := math.Abs(part[j][a]) + math.Abs(part[j][b])
			check += size
			if size > largest {
				largest = size
			}
		}
		if largest*inverse > worst {
			worst = largest * inverse
		}
	}
	return worst + 0*check
}

// extraNorm is norm for the extra unknown j.
func (t *tolerance) extraNorm(z []quad, j, a, b int) float64 {
	entry := &z[len(z)-t.form.extras+j]
	return (math.Abs(entry[a]) + math.Abs(entry[b])) * t.inverse[len(t.inverse)-t.form.extras+j]
}
