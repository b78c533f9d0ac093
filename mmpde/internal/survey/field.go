package survey

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A field is one output of a function at one state, which is known to vary.
type field struct {
	*surveyor
	*tally
	f, shifted func(x, t float64) float64
	inX        bool
	points     []point // of the first values; those of the grid may follow
	// size is the mean variation, which judges what is negligible.
	size float64
	// noise is the round-off of terms that may have cancelled.
	noise float64
	// clue is the point whose value is the least usual. It is isolated if few come close.
	clue     point
	isolated bool

	switches, joints []float64 // the jumps in t and in x that stay put
	pulses           []sighting
	tracks           []track
	// pending holds fine lines to scan: each crosses a feature that another found.
	pending, scanned []cut
	deepened         [2]bool
}

func (s *surveyor) newField(y *tally, f, shifted func(x, t float64) float64, inX bool, points []point, noise float64) *field {
	usual, size := y.spread()
	g := &field{surveyor: s, tally: y, f: f, shifted: shifted, inX: inX, points: points, size: size, noise: noise, clue: y.lowest}
	if y.top-usual > usual-y.low {
		g.clue = y.highest
	}
	g.isolated = y.length() > 16*size
	return g
}

// A cut is the line in x at one share of t, or the line in t at one share of x.
type cut struct {
	inTime bool
	at     float64
}

// A sighting is a bump on the line at a share of the other axis.
type sighting struct {
	bump
	at float64
}

// mostCuts bounds the fine lines of a field that is busy everywhere.
const mostCuts = 128

// explore adds the field's features to the survey's.
func (g *field) explore() {
	clue := g.clue
	switch {
	case !g.inX || g.constantIn(func(p point) point { return point{clue.x, p.t} }):
		g.inX = false
		g.scanFinely(cut{true, clue.x})
	case g.constantIn(func(p point) point { return point{p.x, clue.t} }):
		g.exploreSteady(cut{false, clue.t})
	default:
		g.explorePlane()
	}
	for _, p := range g.pulses {
		if p.height > negligible*g.size && !g.passes(p) {
			g.patches = append(g.patches, model.Patch{
				T0: g.t.at(p.from), T1: g.t.at(p.to), Duration: g.t.width(p.bump),
				X0: g.x.from, X1: g.x.to, Width: math.Inf(1),
			})
		}
	}
	g.jumps, g.interfaces = append(g.jumps, g.switches...), append(g.interfaces, g.joints...)
}

// constantIn reports whether moving the points along one axis changes no value.
func (g *field) constantIn(move func(point) point) bool {
	same := func(points []point, values []float64) bool {
		var known [gridSide]struct { // The grid's points move to few places.
			point
			value float64
			set   bool
		}
		for i, v := range values {
			q := move(points[i])
			k := &known[int(math.Round((q.x+q.t)*coarseCells))%gridSide]
			if !k.set || k.point != q {
				k.point, k.value, k.set = q, g.f(g.x.at(q.x), g.t.at(q.t)), true
			}
			if v != k.value && num.Finite(v) {
				return false
			}
		}
		return true
	}
	return same(g.points, g.values[:len(g.points)]) && same(gridPoints(), g.grid())
}

// grid returns the values on the grid, row by row.
func (g *field) grid() []float64 {
	if len(g.values) == len(g.points) {
		for _, p := range gridPoints() {
			g.values = append(g.values, g.f(g.x.at(p.x), g.t.at(p.t)))
		}
	}
	return g.values[len(g.points):]
}

// exploreSteady surveys a field of x alone. Its bumps are patched throughout, as
// one that multiplies u has no effect until u reaches it.
func (g *field) exploreSteady(c cut) {
	l := g.line(c)
	found := g.thoroughly(l, g.finely(l))
	g.noteJumps(c, found.jumps)
	for _, b := range found.bumps {
		if b.height > negligible*found.size && !g.fenced(&found, b) {
			g.patchPlace(extent{0, 1}, extent{b.from, b.to}, b.core.length(), math.Inf(1))
		}
	}
}

// fenced reports whether a bump in x lies between interfaces that will be reported.
func (g *field) fenced(found *findings, b bump) bool {
	fixed := findings{jumps: g.joints}
	return g.m.Interfaces == nil && found.fences(g.x, b) && fixed.fences(g.x, b)
}

// explorePlane scans a few fine lines and many coarse ones, and a fine line
// across each new feature.
func (g *field) explorePlane() {
	if g.isolated {
		g.pending = []cut{{true, g.clue.x}, {false, g.clue.t}}
	}
	g.pending = append(append(g.pending, rim[:]...), cut{true, 0.4113}, cut{false, 0.6427})
	for _, x := range g.x.named {
		g.pending = append(g.pending, cut{true, x})
	}
	for _, t := range g.t.named {
		g.pending = append(g.pending, cut{false, justAfter(t)})
	}
	g.scanPending()
	grid, column := g.grid(), make([]float64, gridSide)
	scanCoarsely := func(c cut, values []float64) {
		l, found := g.line(c), findings{known: func(s float64) bool { return g.knows(c, s) }}
		w := window{&l, 0, 1, 1.0 / coarseCells, values}
		w.search(&found)
		g.note(c, &found)
		g.scanPending()
	}
	for i := range gridSide {
		scanCoarsely(cut{false, float64(i) / coarseCells}, grid[i*gridSide:][:gridSide])
	}
	for i := 1; i < coarseCells; i++ {
		for j := range column {
			column[j] = grid[j*gridSide+i]
		}
		scanCoarsely(cut{true, float64(i) / coarseCells}, column)
	}
	// Brief bumps fall between rows, so a few suggest more.
	for rows, known := 4*coarseCells+7, 1; g.briefTracks(rows/4) > known && rows < 2*fineCells; rows = 4*rows + 5 {
		known = g.briefTracks(rows)
		for i := range rows {
			c := cut{false, (float64(i) + 0.5) / float64(rows)}
			l := g.line(c)
			scanCoarsely(c, g.sampled(&l, 0, 1, coarseCells).v)
		}
	}
	for i := range g.tracks {
		g.patchTrack(&g.tracks[i])
	}
}

// knows reports whether a point of a cut lies in a feature already found.
func (g *field) knows(c cut, s float64) bool {
	p := point{s, c.at}
	if c.inTime {
		p = point{c.at, s}
		if slices.ContainsFunc(g.pulses, func(q sighting) bool { return q.from <= s && s <= q.to && q.height > grown*g.length() }) {
			return true
		}
	}
	return slices.ContainsFunc(g.tracks, func(k track) bool {
		outside, _ := k.offset(p.x, p.t)
		return (!k.still || !c.inTime) && k.alive(p.t) && outside <= 0
	})
}

func (g *field) line(c cut) line {
	if c.inTime {
		x := g.x.at(c.at)
		return line{axis: g.t, inTime: true, f: func(t float64) float64 { return g.f(x, t) }, size: g.size, noise: g.noise, clues: []float64{g.clue.t}}
	}
	t := g.t.at(c.at)
	return line{axis: g.x, f: func(x float64) float64 { return g.f(x, t) }, size: g.size, noise: g.noise, clues: []float64{g.clue.x}}
}

func (g *field) scanPending() {
	for ; len(g.pending) > 0; g.pending = g.pending[1:] {
		if c := g.pending[0]; len(g.scanned) < mostCuts+len(g.x.named)+len(g.t.named) && !slices.Contains(g.scanned, c) {
			g.scanFinely(c)
		}
	}
}

// scanFinely scans a cut. The first in each direction that has fixed features
// is scanned thoroughly.
func (g *field) scanFinely(c cut) {
	g.scanned = append(g.scanned, c)
	l := g.line(c)
	if g.points[1].x == g.points[0].x { // The points began with a line in t.
		l.samples = g.values[:fineCells+1]
	}
	found := g.finely(l)
	deepened := &g.deepened[0]
	if c.inTime {
		deepened = &g.deepened[1]
	}
	fixed := !g.inX || found.rough > fineCells/8 ||
		slices.ContainsFunc(found.jumps, func(p float64) bool { return g.staysPut(c, p) }) ||
		slices.ContainsFunc(found.bumps, func(b bump) bool { return g.isStill(c, b) })
	if fixed && !*deepened {
		*deepened, found = true, g.thoroughly(l, found)
	}
	g.note(c, &found)
}

// isStill reports whether a bump is there on a neighbouring line too.
func (g *field) isStill(c cut, b bump) bool {
	const apart = 1e-2
	l := g.line(cut{c.inTime, c.at + math.Copysign(apart, 0.5-c.at)})
	return math.Abs(l.value(b.peak)-(l.value(b.from)+l.value(b.to))/2) > b.height/2
}

// note takes in what a cut holds, and plans cuts across whatever is new.
func (g *field) note(c cut, found *findings) {
	const crossings = 3 // the members of a train are alike, so a few will do
	budget := crossings
	cross := func(at float64) {
		budget--
		if budget >= 0 && g.inX {
			g.pending = append(g.pending, cut{!c.inTime, at})
		}
	}
	along := &g.x
	if c.inTime {
		along = &g.t
	}
	for _, p := range g.noteJumps(c, found.jumps) {
		cross(justAfter(along.share(p)))
	}
	budget = crossings
	known := g.pulses
	for _, b := range found.bumps {
		seen := sighting{b, c.at}
		// The far tail of a known feature is no news, but that of an unknown one is a clue.
		faint := b.height <= negligible*g.size
		g.size = max(g.size, b.height*b.core.length())
		switch {
		case !c.inTime:
			if !g.tracked(seen) && (!faint || len(g.tracks) < mostCuts) {
				g.follow(seen)
			}
		case found.fences(g.t, b) && (&findings{jumps: g.switches}).fences(g.t, b):
		case g.passes(seen):
		default:
			if !slices.ContainsFunc(known, func(p sighting) bool { return p.from <= b.peak && b.peak <= p.to }) {
				cross(b.peak)
			}
			g.pulses = append(g.pulses, seen)
		}
	}
}

// noteJumps keeps the jumps of a cut that stay put, and returns the new ones.
func (g *field) noteJumps(c cut, jumps []float64) (fresh []float64) {
	kept := &g.joints
	if c.inTime {
		kept = &g.switches
	}
	for _, p := range jumps {
		if (c.inTime || g.x.holds(p)) && !holdsNear(*kept, p) && g.staysPut(c, p) {
			fresh = append(fresh, p)
		}
	}
	if fresh != nil {
		*kept = distinct(append(*kept, fresh...))
	}
	return fresh
}

// staysPut reports whether a jump is at the very same double on a neighbouring
// line, and with other values of the variables. A passing edge is not.
func (g *field) staysPut(c cut, p float64) bool {
	const apart = 1e-7
	before := math.Nextafter(p, math.Inf(-1))
	change := func(f func(x, t float64) float64, at float64) float64 {
		at = min(max(at, 0), 1)
		if c.inTime {
			return math.Abs(f(g.x.at(at), p) - f(g.x.at(at), before))
		}
		return math.Abs(f(p, g.t.at(at)) - f(before, g.t.at(at)))
	}
	least := change(g.f, c.at) / 100
	return c.at >= apart && change(g.shifted, c.at-apart) > least || c.at <= 1-apart && change(g.shifted, c.at+apart) > least
}

// patchPlace asks for nodes at half a bump's width, in a box of shares.
func (g *field) patchPlace(t, x extent, width, duration float64) {
	g.patches = append(g.patches, model.Patch{
		T0: g.t.at(t.low), T1: g.t.at(t.top), Duration: duration,
		X0: g.x.at(x.low), X1: g.x.at(x.top), Width: g.x.spacing(width, x),
	})
}
