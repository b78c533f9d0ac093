package survey

import (
	"cmp"
	"math"
	"slices"
)

// A track is the life of a bump in x: its sightings, in order of time.
type track struct {
	path   []sighting
	height float64 // the greatest
	still  bool
}

const (
	// A step along a track is at most longestStride of the duration. The track
	// ends where one of shortestStride loses the bump.
	longestStride, shortestStride = 1.0 / 24, 1e-9
	birthError                    = 8 * shortestStride
	mostSightings, mostTracks     = 1 << 12, 1 << 9
	// A bump is sought within sought widths of where it is expected.
	sought = 6
	// A run may lose a bump that has faded to one share of its later height, and
	// is trusted with it again once it has grown to another.
	faded, grown = 3e-3, 0.1
)

// follow tracks a bump back to its birth and on to its end.
func (g *field) follow(seen sighting) {
	if len(g.tracks) == mostTracks {
		g.unsure = min(g.unsure, g.t.at(seen.at))
		return
	}
	k := track{height: seen.height}
	k.path = g.walk(&k, seen, -1)
	slices.Reverse(k.path)
	k.path = append(k.path, g.walk(&k, seen, 1)[1:]...)
	top := k.tallest()
	k.still = !slices.ContainsFunc(k.path, func(s sighting) bool { return math.Abs(s.peak-top.peak) > 2*top.core.length() })
	g.size = max(g.size, k.height*top.core.length())
	g.tracks = append(g.tracks, k)
	if k.still && k.height > negligible*g.size {
		g.pending = append(g.pending, cut{true, top.peak})
	}
	// A sudden birth or death may be a jump in time.
	for _, end := range []sighting{k.path[0], k.path[len(k.path)-1]} {
		if end.at > 0 && end.at < 1 && end.height > faded*k.height {
			const reach, cells = 1e-6, 7
			c, found := cut{true, end.peak}, findings{}
			l := g.line(c)
			g.scan(&found, &l, end.at-reach, end.at+reach, cells)
			g.noteJumps(c, found.jumps)
		}
	}
}

// briefTracks counts the tracks that could fall between so many rows.
func (g *field) briefTracks(rows int) (count int) {
	for _, k := range g.tracks {
		life := k.path[len(k.path)-1].at - k.path[0].at
		if life > 0 && life*float64(rows) < 1 && k.height > negligible*g.size {
			count++
		}
	}
	return count
}

func (k *track) tallest() sighting {
	return slices.MaxFunc(k.path, func(a, b sighting) int { return cmp.Compare(a.height, b.height) })
}

// walk follows a bump in one direction of time, with strides that adapt.
func (g *field) walk(k *track, from sighting, direction float64) []sighting {
	path, speed := []sighting{from}, 0.0
	for stride := from.core.length(); stride > shortestStride && len(path) < mostSightings; {
		last := path[len(path)-1]
		t := g.nextStop(last.at, min(max(last.at+direction*min(stride, longestStride), 0), 1))
		if t == last.at || last.height < negligible*k.height {
			break
		}
		next, ok := g.lookFor(last, last.peak+speed*(t-last.at), t)
		stride = math.Abs(t - last.at)
		if !ok {
			stride /= 4
			continue
		}
		speed, stride = (next.peak-last.peak)/(t-last.at), 2*stride
		path, k.height = append(path, next), max(k.height, next.height)
	}
	return path
}

// nextStop shortens a stride so that it passes at most one switch, and cannot
// skip a spell in which the bump is off.
func (g *field) nextStop(from, to float64) float64 {
	i, _ := slices.BinarySearch(g.switches, g.t.at(from))
	if to < from {
		i -= 2
	}
	if i < 0 || i+1 >= len(g.switches) {
		return to
	}
	if middle := g.t.share((g.switches[i] + g.switches[i+1]) / 2); (middle-from)*(to-middle) > 0 {
		return middle
	}
	return to
}

// lookFor returns the bump like last that is nearest to x at time t.
func (g *field) lookFor(last sighting, x, t float64) (next sighting, ok bool) {
	width := last.core.length()
	x = min(max(x, 0), 1)
	l, found, nearest := g.line(cut{false, t}), findings{}, sought*width
	resembles := func(b bump) bool {
		const ratio = 32
		widening := b.core.length() / width
		return math.Abs(b.peak-x) < nearest && b.height < ratio*last.height && last.height < ratio*b.height &&
			(widening > 0.4 && widening < 2.5 || b.isCutShort() || last.isCutShort())
	}
	p := last.probe
	p.origin += x - last.peak
	if b, ok := l.revisit(p); ok && resembles(b) {
		return sighting{b, t}, true
	}
	reach, cells := 3*sought*width, 48
	if x < reach || x > 1-reach {
		// The one flank that an end leaves must be longer.
		reach, cells = 4*reach, 96
	}
	if w := g.sampled(&l, x-reach, x+reach, cells); w.size() > 0 {
		w.findBumps(&found)
	}
	for _, b := range found.bumps {
		if resembles(b) {
			next, ok, nearest = sighting{b, t}, true, math.Abs(b.peak-x)
		}
	}
	return next, ok
}

func (k *track) alive(t float64) bool {
	return k.path[0].at-birthError <= t && t <= k.path[len(k.path)-1].at+birthError
}

// offset returns how far x lies outside the bump at time t, in widths, and how
// many widths the bump would travel in the whole duration.
func (k *track) offset(x, t float64) (outside, speed float64) {
	i, _ := slices.BinarySearchFunc(k.path, t, func(s sighting, t float64) int { return cmp.Compare(s.at, t) })
	i = min(max(i, 1), len(k.path)-1)
	a, b := k.path[max(i-1, 0)], k.path[i]
	width := max(a.core.length(), b.core.length())
	if b.at > a.at && !k.still {
		x -= (b.peak - a.peak) * min(max((t-a.at)/(b.at-a.at), -1), 2)
		// Close sightings may not tell that the bump moves.
		from, to := k.path[0], k.path[len(k.path)-1]
		speed = max(math.Abs(b.peak-a.peak)/(b.at-a.at), math.Abs(to.peak-from.peak)/(to.at-from.at))
	}
	return max(a.from-x, x-a.to) / width, speed / width
}

// tracked reports whether a bump in x lies on a known track, or is its faint trace.
func (g *field) tracked(seen sighting) bool {
	return slices.ContainsFunc(g.tracks, func(k track) bool {
		outside, _ := k.offset(seen.peak, seen.at)
		return (k.alive(seen.at) || seen.height < negligible*k.height) && (outside <= 0 || !k.still && outside < sought/2)
	})
}

// passes reports whether a pulse in t is only a travelling bump going by.
func (g *field) passes(pulse sighting) bool {
	return slices.ContainsFunc(g.tracks, func(k track) bool {
		outside, speed := k.offset(pulse.at, pulse.peak)
		return k.alive(pulse.peak) && outside < 4*sought && speed*(pulse.to-pulse.from) > 0.25
	})
}

// patchTrack patches a still bump for its whole life, and a travelling one from
// its birth until it has grown.
func (g *field) patchTrack(k *track) {
	if k.height <= negligible*g.size {
		return
	}
	if k.still {
		g.patchStill(k)
		return
	}
	const longestPath = 32                // widths in one patch
	later := make([]float64, len(k.path)) // the greatest height from each sighting on
	for i, height := len(later)-1, 0.0; i >= 0; i-- {
		height = max(height, k.path[i].height)
		later[i] = height
	}
	weak, lost := make([]bool, len(later)), false
	for i, s := range k.path {
		lost = s.height < faded*later[i] || lost && s.height < grown*later[i]
		weak[i] = lost
	}
	for i := 0; i < len(k.path); i++ {
		if i > 0 && !weak[i] {
			continue
		}
		first := k.path[i]
		x, width, j := extent{first.from, first.to}, k.widthAt(i), i
		for weak[j] && (j == i || x.length() < longestPath*width) {
			j++
			x = extent{min(x.low, k.path[j].from), max(x.top, k.path[j].to)}
			width = min(width, k.widthAt(j))
		}
		t0, t1, duration := g.t.at(first.at), g.t.at(k.path[j].at), math.Inf(1)
		if t1 > t0 {
			duration = t1 - t0
		}
		g.patchPlace(extent{first.at, k.path[j].at}, x, width, duration)
		// A bump that is switched on is born at the switch.
		if n, _ := slices.BinarySearch(g.switches, g.t.at(first.at-birthError)); n < len(g.switches) && g.switches[n] <= t0 {
			g.patches[len(g.patches)-1].T0 = g.switches[n]
		}
		i = max(i, j-1)
	}
}

// widthAt returns the width at sighting i, or at the next one that no end cuts short.
// A bump is no narrower than the part of it that shows.
func (k *track) widthAt(i int) float64 {
	visible := k.path[i].core.length()
	for i+1 < len(k.path) && k.path[i].isCutShort() {
		i++
	}
	return max(visible, k.path[i].core.length())
}

// patchStill covers a still bump's life, and any other time at which its line
// in t pulses or the field switches, as it may be born again then.
func (g *field) patchStill(k *track) {
	top := k.tallest()
	if (&findings{jumps: g.joints}).fences(g.x, top.bump) && g.m.Interfaces == nil {
		return
	}
	life, x, width := extent{k.path[0].at, k.path[len(k.path)-1].at}, extent{top.from, top.to}, top.core.length()
	for _, s := range k.path {
		if s.height > grown*top.height {
			x, width = extent{min(x.low, s.from), max(x.top, s.to)}, min(width, s.core.length())
		}
	}
	for _, p := range g.pulses {
		if top.core.low <= p.at && p.at <= top.core.top && p.height > negligible*k.height {
			life = extent{min(life.low, p.from), max(life.top, p.to)}
		}
	}
	for _, t := range g.switches {
		at := g.x.at(top.peak)
		if math.Abs(g.f(at, t)-g.f(at, math.Nextafter(t, math.Inf(-1)))) > faded*top.height {
			// The track ends a little short of a switch, and the patch must not.
			life.include(max(g.t.share(t)-finest, 0))
			life.include(min(g.t.share(t)+longestStride, 1))
		}
	}
	g.patchPlace(life, x, width, math.Inf(1))
}
