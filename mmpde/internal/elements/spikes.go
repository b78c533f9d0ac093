package elements

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A spike is a narrow range of one component in which its capacity is far larger, as
// under a latent heat. If no Gauss point fell in it, u would look smooth and be wrong.
type spike struct {
	component         int
	low, high, height float64
}

// A spikeFinder scans each capacity over the values that its component has taken.
type spikeFinder struct {
	form    *weakForm
	spikes  []spike
	scanned [][2]float64
	samples []float64
}

// spikeSamples is the number of values tried, so a narrower share of the range may be missed.
const spikeSamples = 4096

// update scans again for any component that has left the range scanned. The other
// arguments are those at one point of a state.
func (f *spikeFinder) update(t *tolerance, at *stages) {
	for k := range f.scanned {
		low, high := t.bounds(k)
		low, high = min(low, t.sticks[k].low), max(high, t.sticks[k].high)
		if seen := &f.scanned[k]; low < high && (low < seen[0] || high > seen[1]) {
			*seen = [2]float64{low, high}
			f.form.sample(f.form.mesh.elements()/2, at)
			f.form.load(f.form.mesh.elements()/2, 0, 0, at)
			// Room to grow is left only where the capacity is sure to be defined.
			if margin := (high - low) / 4; f.capacity(k, low-margin) >= 0 && f.capacity(k, high+margin) >= 0 {
				*seen = [2]float64{low - margin, high + margin}
			}
			f.scan(k, seen[0], seen[1])
		}
	}
}

func (f *spikeFinder) capacity(k int, u float64) (c float64) {
	defer func() {
		if recover() != nil { // A function may refuse values that the run never meets.
			c = math.NaN()
		}
	}()
	p := f.form.point
	p.u[k], u = u, p.u[k]
	clear(p.diagonal)
	p.model.Capacity.Point(p.diagonal, p.x, p.t, p.u, p.ux)
	p.u[k] = u
	return p.diagonal[k]
}

func (f *spikeFinder) scan(k int, low, high float64) {
	const flank = spikeSamples / 32
	spacing := (high - low) / spikeSamples
	f.samples = resize(f.samples, spikeSamples+1)
	for i := range f.samples {
		f.samples[i] = f.capacity(k, low+float64(i)*spacing)
	}
	for i := 1; i < spikeSamples; i++ {
		c, u := f.samples[i], low+float64(i)*spacing
		if c > f.samples[i-1] && c >= f.samples[i+1] && c > 1.5*max(f.samples[max(i-flank, 0)], f.samples[min(i+flank, spikeSamples)]) && !f.known(k, u, spacing) {
			f.spikes = append(f.spikes, f.measure(k, u, spacing, flank*spacing))
		}
	}
}

func (f *spikeFinder) known(k int, u, spacing float64) bool {
	for _, s := range f.spikes {
		if s.component == k && u > s.low-spacing && u < s.high+spacing {
			return true
		}
	}
	return false
}

// measure finds the top within a spacing of u, and where the capacity is a third of it.
func (f *spikeFinder) measure(k int, u, spacing, reach float64) spike {
	const parts = 64
	top, height := u, f.capacity(k, u)
	for i := -parts; i <= parts; i++ {
		if v := u + spacing*float64(i)/parts; f.capacity(k, v) > height {
			top, height = v, f.capacity(k, v)
		}
	}
	edge := func(direction float64) float64 {
		distance := spacing / parts
		for distance < reach && f.capacity(k, top+direction*distance) > height/3 {
			distance *= 1.2
		}
		return top + direction*distance
	}
	return spike{k, edge(-1), edge(1), height}
}

// strain returns the error, in tolerances, of an element in which component k goes from
// low to high: it must not meet a spike and span several times as much of u.
func (f *spikeFinder) strain(k int, low, high float64) (worst float64) {
	const widest = 3
	for _, s := range f.spikes {
		if s.component == k && low < s.high && high > s.low {
			share := (high - low) / (widest * (s.high - s.low))
			worst = max(worst, splitAbove*share*share)
		}
	}
	return worst
}

// width returns that of a spike of component k which lies near the range from low to
// high, or +Inf.
func (f *spikeFinder) width(k int, low, high float64) float64 {
	for _, s := range f.spikes {
		if width := s.high - s.low; s.component == k && low < s.high+width && high > s.low-width {
			return max(width, high-low)
		}
	}
	return math.Inf(1)
}

// mark raises the errors of the elements that meet a spike, in the state last gauged.
// It reports whether a node has leapt one, on the way from y to next.
func (f *spikeFinder) mark(t *tolerance, y, next []quad) (leapt bool) {
	w := f.form
	for _, s := range f.spikes {
		k := s.component
		for e := range w.mesh.elements() {
			low, high, node := t.low[e*w.n+k], t.high[e*w.n+k], &w.mesh.nodes[e]
			node.error = max(node.error, f.strain(k, low, high))
			if num.Finite(f.width(k, low, high)) {
				// Gauss's rule errs by about the square of what it leaves out.
				rough := w.roughness(w.capacities, e, k, false) / s.height
				node.error = max(node.error, 0.01*rough*rough*(high-low)/(s.high-s.low)/t.relative)
			}
		}
		for i := k; i < w.size(); i += w.block() {
			leapt = leapt || min(y[i][0], next[i][0]) < s.low && max(y[i][0], next[i][0]) > s.high
		}
	}
	return leapt
}
