package survey

import (
	"math"
	"slices"
	"sync"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A point is a share of the interval and a share of the duration.
type point struct{ x, t float64 }

// A function that is constant, to the last bit, at these points is left alone.
var (
	timePoints = sync.OnceValue(func() []point { return crowded(cut{true, 0.4321}.points(), 0, 32) })
	// A Fibonacci lattice of n points has one in every box of area 2/n, and no two
	// share an x or a t.
	planePoints = sync.OnceValue(func() []point { return crowded(lattice(1597, 987), 192, 48) })
	// With no final time, there are twelve decades of t to cover.
	endlessTimePoints  = sync.OnceValue(func() []point { return crowded(lattice(2584, 1), 0, 0) })
	endlessPlanePoints = sync.OnceValue(func() []point { return crowded(lattice(2584, 1597), 192, 0) })
	// The rows and columns of the grid are also the coarse lines.
	gridPoints = sync.OnceValue(func() []point {
		points := make([]point, gridSide*gridSide)
		for i := range points {
			points[i] = point{float64(i%gridSide) / coarseCells, float64(i/gridSide) / coarseCells}
		}
		return points
	})
	rimPoints = sync.OnceValue(func() []point { return slices.Concat(rim[0].points(), rim[1].points(), rim[2].points()) })
)

// The rim holds the lines along the start and the walls, where small sources
// are most often put.
var rim = [...]cut{{false, finest}, {true, 1e-7}, {true, 1 - 1e-7}}

// points returns those that a fine scan of the cut samples.
func (c cut) points() []point {
	points := make([]point, fineCells+1)
	for i := range points {
		s := float64(i) * (1.0 / fineCells)
		points[i] = (point{s, c.at})
		if c.inTime {
			points[i] = point{c.at, s}
		}
	}
	return points
}

const gridSide = coarseCells + 1

func lattice(n, stride int) []point {
	points := make([]point, n)
	for i := range points {
		points[i] = point{(float64(i*stride%n) + 0.5) / float64(n), (float64(i) + 0.5) / float64(n)}
	}
	return points
}

// crowded adds points that approach the ends of x and of t geometrically, and
// some at round shares, which people favour.
func crowded(points []point, inX, inT int) []point {
	const farthest, nearest, round = 1e-3, 1e-7, 20
	pair := func(i, n int) (toEnd, across float64) {
		toEnd = farthest * math.Pow(nearest/farthest, float64(i)/float64(n))
		_, across = math.Modf(float64(i/2+1) * math.Phi)
		if i%2 == 1 {
			toEnd = 1 - toEnd
		}
		return toEnd, across
	}
	points = append(make([]point, 0, len(points)+inX+inT+3*round+2), points...)
	for i := range inX {
		x, t := pair(i, inX)
		points = append(points, point{x, t})
	}
	for i := range inT {
		t, x := pair(i, inT)
		points = append(points, point{x, t})
	}
	for i := range round {
		_, across := pair(2*i, round)
		points = append(points, point{float64(i) / round, across}, point{across, justAfter(float64(i) / round)}, point{0.5, justAfter(float64(i) / round)})
	}
	return append(points, point{0.4321, 0}, point{0.4321, 1})
}

// pointsFor returns the points that every state of f is tried at: the lattice,
// and points on the lines that the user names and where those cross.
func (s *surveyor) pointsFor(f function) []point {
	const along, crossings = 64, 1 << 12
	table := timePoints
	switch {
	case s.t.geometric && f.inX:
		table = endlessPlanePoints
	case s.t.geometric:
		table = endlessTimePoints
	case f.inX:
		table = planePoints
	}
	points := slices.Clip(table())
	for i := range along {
		across := (float64(i) + 0.5) / along
		for _, x := range s.x.named {
			points = append(points, point{x, across})
		}
		for _, t := range s.t.named {
			if f.inX || i == 0 {
				points = append(points, point{across, justAfter(t)})
			}
		}
	}
	for i := range min(len(s.x.named)*len(s.t.named), crossings) {
		points = append(points, point{s.x.named[i%len(s.x.named)], justAfter(s.t.named[i/len(s.x.named)])})
	}
	return points
}

// justAfter steps past a jump, whatever the round-off in its share.
func justAfter(s float64) float64 { return min(s+finest, 1) }

// A tally is what some points show of one output at one state.
type tally struct {
	extent
	first           float64 // the first finite value
	lowest, highest point
	values          []float64 // nil for as long as they are all the same
}

// note takes the value v, which differs from the first, at point i of n.
func (y *tally) note(v float64, p point, i, n int) {
	if y.values == nil && num.Finite(v) {
		if y.length() < 0 {
			y.first = v
		} else {
			y.values = slices.Repeat([]float64{y.first}, n)
		}
	}
	if y.values != nil {
		y.values[i] = v
	}
	if v < y.low && num.Finite(v) {
		y.low, y.lowest = v, p
	}
	if v > y.top && num.Finite(v) {
		y.top, y.highest = v, p
	}
}

// spread returns the usual value of the even points that come first, and their
// mean distance from it. Unlike the range, a pole at an end hardly affects that.
func (y *tally) spread() (usual, distance float64) {
	if !y.varies() {
		return y.first, 0
	}
	v := y.values[1:fineCells]
	some := slices.DeleteFunc([]float64{v[97], v[311], v[499], v[733], v[919]}, func(v float64) bool { return !num.Finite(v) })
	slices.Sort(some)
	if len(some) == 0 {
		some = append(some, y.first)
	}
	usual = some[len(some)/2]
	for _, v := range v {
		if d := math.Abs(v - usual); num.Finite(d) {
			distance += d / fineCells
		}
	}
	return usual, distance
}

// repeats reports whether y, at its first n points, is a multiple of z plus a
// constant, and so has nothing new to show. Its points are every stride'th of z's.
func (y *tally) repeats(z *tally, n, stride int) bool {
	far := 0
	for i, v := range y.values[:n] {
		if math.Abs(v-y.first) > math.Abs(y.values[far]-y.first) {
			far = i
		}
	}
	change := y.values[far] - y.first
	if z.length() < 1e-6*math.Abs(z.first) { // It may have too few digits left.
		return false
	}
	slope := change / (z.values[far*stride] - z.first)
	for i, v := range y.values[:n] {
		w := z.values[i*stride]
		if num.Finite(v) && !(math.Abs(v-y.first-slope*(w-z.first)) <= 1e-12*math.Abs(change)) {
			return false
		}
		// Where z has a background that y lacks, only y shows faint tails.
		if w == z.first && v != y.first && y.first == 0 {
			return false
		}
	}
	return true
}

// varying returns the outputs of f that vary, at the first two states that f accepts.
func (s *surveyor) varying(f function, states []state) (fields []*field) {
	points := s.pointsFor(f)
	parts, inX := [][]point{points}, f.inX && s.x.to > s.x.from
	if inX {
		parts = append(parts, gridPoints())
	}
	accepted, noise := 0, make([]float64, f.outputs)
	for _, at := range states {
		if accepted == 2 || accepted == 1 && s.repeatsAtAGlance(f, at, fields) {
			break
		}
		tallies := s.sample(f, at, parts)
		if inX && f.source && accepted == 0 && !slices.ContainsFunc(tallies, tally.varies) {
			if onRim := s.sample(f, at, [][]point{rimPoints()}); slices.ContainsFunc(onRim, tally.varies) {
				points = slices.Concat(points, rimPoints())
				parts[0] = points
				tallies = s.sample(f, at, parts)
			}
		}
		for k := range tallies {
			y := &tallies[k]
			if accepted == 0 && at.scaled && y.length() >= 0 {
				const roundOff = 1e-13
				usual, _ := y.spread()
				noise[k] = roundOff * math.Abs(usual)
			}
			if y.length() > noise[k] && !slices.ContainsFunc(fields, func(g *field) bool { return y.repeats(g.tally, len(g.points), 1) }) {
				fields = append(fields, s.newField(y, s.output(f, k, at), s.output(f, k, s.shifted(at)), inX, points, noise[k]))
			}
		}
		if !slices.ContainsFunc(tallies, func(y tally) bool { return y.length() < 0 }) {
			accepted++
			parts = parts[:1]
		}
	}
	return fields
}

func (y tally) varies() bool { return y.values != nil }

// repeatsAtAGlance reports whether a few points show f to vary at a new state
// just as it did at the last, as it does if u only adds to it or scales it.
func (s *surveyor) repeatsAtAGlance(f function, at state, fields []*field) (repeats bool) {
	const stride = 17
	if len(fields) == 0 {
		return false
	}
	few := make([]point, fineCells/stride)
	for i := range few {
		few[i] = fields[0].points[i*stride]
	}
	for _, y := range s.sample(f, at, [][]point{few}) {
		if y.varies() {
			repeats = slices.ContainsFunc(fields, func(g *field) bool { return y.repeats(g.tally, len(few), stride) })
			if !repeats {
				break
			}
		}
	}
	return repeats
}

// sample tallies each output of f. It gives up on a state that f keeps refusing.
func (s *surveyor) sample(f function, at state, parts [][]point) []tally {
	const patience = 1 << 10 // panics
	tallies := slices.Repeat([]tally{{extent: extent{math.Inf(1), math.Inf(-1)}, first: math.NaN()}}, f.outputs)
	g, out := f.freeze(at), make([]float64, f.outputs)
	total, before, panics := 0, 0, 0
	for _, part := range parts {
		total += len(part)
	}
	for _, part := range parts {
		// One guard against panics serves many points, which matters to the cost.
		for i := 0; i < len(part) && panics < patience; i++ {
			fill(out, func() {
				for u, ux := at.u[0], at.ux[0]; i < len(part); i++ {
					p := part[i]
					x, t := s.x.evenly(p.x), s.t.evenly(p.t)
					if s.t.geometric {
						t = s.t.at(p.t)
					}
					if f.scalar != nil {
						if v := f.scalar(x, t, u, ux); v != tallies[0].first {
							tallies[0].note(v, p, before+i, total)
						}
						continue
					}
					g(out, x, t)
					for k, v := range out {
						out[k] = 0
						if v != tallies[k].first {
							tallies[k].note(v, p, before+i, total)
						}
					}
				}
			})
			if i < len(part) {
				panics++
				for k := range tallies {
					tallies[k].note(math.NaN(), part[i], before+i, total)
				}
			}
		}
		before += len(part)
	}
	return tallies
}
