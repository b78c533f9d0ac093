package survey

import (
	"math"
	"slices"
)

const (
	// The numbers of cells are primes, so that no round period fits them.
	fineCells, coarseCells = 1031, 61
	mostCells              = 1 << 19
	// A zoom has zoomCells cells, each zoomFactor times shorter than the last zoom's.
	zoomCells, zoomFactor = 32, 8
	endZooms, namedZooms  = 4, 9

	// A train that is this long, with no final time, is taken to go on for ever.
	longTrain = 100

	// finest is the least share that means anything.
	finest = 1e-12
	// broad is the share from which a bump is too wide to be missed.
	broad = 0.125
	// negligible is the share of a function's range below which a bump is ignored.
	negligible = 1e-8
)

// A line is a function of x alone or of t alone.
type line struct {
	axis
	inTime bool
	f      func(p float64) float64
	// size is the range of the function that the line is cut from, if known.
	size float64
	// noise is a change too small to mean anything.
	noise float64
	// clues are shares at which the function is known to stand out.
	clues []float64
	// samples, if set, are those of a fine scan.
	samples []float64
}

func (l *line) value(s float64) float64 { return l.f(l.at(s)) }

// findings are what a line holds.
type findings struct {
	jumps []float64 // each is the first double with the new value
	bumps []bump
	size  float64 // the range of the samples
	// known, if set, tells where a bump need not be measured again.
	known func(s float64) bool
	rough int // cells in which the samples do not resolve the function
}

// A window is a part of a line, sampled evenly.
type window struct {
	*line
	from, to, cell float64
	v              []float64
}

func (w *window) place(i int) float64 {
	if i == len(w.v)-1 {
		return w.to
	}
	return w.from + float64(i)*w.cell
}

// A scanner holds the storage that scans share.
type scanner struct {
	samples []float64
	// unsure is the time from which pulses may have been missed.
	unsure float64
}

// sampled returns the part of l between two shares.
func (s *scanner) sampled(l *line, from, to float64, cells int) window {
	from, to = max(from, 0), min(to, 1)
	s.samples = slices.Grow(s.samples[:0], cells+1)[:cells+1]
	w := window{l, from, to, (to - from) / float64(cells), s.samples}
	for i := range w.v {
		w.v[i] = l.value(w.place(i))
	}
	return w
}

// scan adds to found what lies between two shares.
func (s *scanner) scan(found *findings, l *line, from, to float64, cells int) {
	w := s.sampled(l, from, to, cells)
	w.search(found)
}

func (w *window) search(found *findings) {
	if size := w.size(); size > 0 {
		found.size = max(found.size, size)
		w.findJumps(found)
		w.findBumps(found)
	}
}

// size returns the range of the samples.
func (w *window) size() float64 {
	values := extent{math.Inf(1), math.Inf(-1)}
	for _, v := range w.v {
		values.include(v)
	}
	return values.length()
}

// finely scans a whole line, and zooms in on its ends and its named points.
func (s *scanner) finely(l line) findings { return s.withCells(l, l.cells()) }

func (l *line) cells() int {
	if l.geometric {
		return 4*fineCells + 3
	}
	return fineCells
}

func (s *scanner) withCells(l line, cells int) (found findings) {
	if len(l.samples) == cells+1 {
		w := window{&l, 0, 1, 1.0 / fineCells, l.samples}
		w.search(&found)
	} else {
		s.scan(&found, &l, 0, 1, cells)
	}
	rough, reach := found.rough, zoomCells/float64(fineCells)
	startZooms := endZooms
	for _, p := range l.clues {
		if half := reach / zoomFactor / 2; p > half && p < 1-half {
			s.scan(&found, &l, p-half, p+half, zoomCells)
		} else if p == finest {
			startZooms = namedZooms
		}
	}
	for zoom := range namedZooms {
		reach /= zoomFactor
		if zoom < startZooms {
			s.scan(&found, &l, 0, reach, zoomCells)
		}
		if zoom < endZooms {
			s.scan(&found, &l, 1-reach, 1, zoomCells)
		}
		for _, p := range l.named {
			s.scan(&found, &l, p-reach/2, p+reach/2, zoomCells)
		}
	}
	found.jumps, found.rough = distinct(found.jumps), rough
	return found
}

// thoroughly takes the findings of a fine scan, and scans ever more finely for as
// long as they suggest that there is more: one feature that was hit by luck
// may be one of a train.
func (s *scanner) thoroughly(l line, found findings) findings {
	for cells, known := l.cells(), 0; cells < mostCells/4 && !l.geometric; {
		count := len(found.jumps) + len(found.bumps)
		lucky := (count > known || found.trainEnd(&l.axis) < l.to) && found.thinnest(&l.axis)*float64(cells) < 2
		if !lucky && found.rough < cells/8 {
			break
		}
		cells, known = 4*cells+3, count
		finer := s.withCells(l, cells)
		// A finer grid does not hold the coarser one's points.
		finer.jumps = distinct(append(finer.jumps, found.jumps...))
		for _, b := range found.bumps {
			if !finer.covers(b.peak) {
				finer.bumps = append(finer.bumps, b)
			}
		}
		found = finer
	}
	if end := found.trainEnd(&l.axis); l.inTime && (l.geometric && len(found.jumps) >= longTrain || found.thinnest(&l.axis)*mostCells < 4 && !l.geometric) {
		s.unsure = min(s.unsure, end)
	}
	return found
}

// trainEnd returns where a train of jumps or bumps breaks off, or +Inf. It may go on unseen.
func (f *findings) trainEnd(a *axis) float64 {
	const train, longGap = 16, 3
	all := append(slices.Clone(f.jumps), a.to)
	for _, b := range f.bumps {
		all = append(all, a.at(b.peak))
	}
	slices.Sort(all)
	longest := 0.0
	for i := 1; i < len(all); i++ {
		if i > train && all[i]-all[i-1] > longGap*longest {
			return all[i-1] + longest
		}
		longest = max(longest, all[i]-all[i-1])
	}
	return math.Inf(1)
}

// thinnest returns the least share that a bump fills or that parts two jumps.
func (f *findings) thinnest(a *axis) float64 {
	least := 1.0
	for i := 1; i < len(f.jumps); i++ {
		least = min(least, a.share(f.jumps[i])-a.share(f.jumps[i-1]))
	}
	for _, b := range f.bumps {
		// The ends are zoomed in on, so no luck is needed there.
		if b.from > 0 && b.to < 1 {
			least = min(least, b.to-b.from)
		}
	}
	return least
}

func (f *findings) covers(s float64) bool {
	for i := len(f.bumps) - 1; i >= 0; i-- {
		if b := &f.bumps[i]; b.from <= s && s <= b.to {
			return true
		}
	}
	return false
}

// fences reports whether a bump fills the gap between two jumps, or between a jump
// and an end. A run that stops at the jumps cannot miss it.
func (f *findings) fences(a axis, b bump) bool {
	slack := b.core.length() / 4
	fence := func(s float64) bool {
		i, _ := slices.BinarySearch(f.jumps, a.at(s-slack))
		return i < len(f.jumps) && f.jumps[i] <= a.at(s+slack)
	}
	left, right := fence(b.core.low), fence(b.core.top)
	return left && (right || b.core.top == 1) || right && b.core.low == 0
}
