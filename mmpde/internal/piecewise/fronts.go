package piecewise

import (
	"cmp"
	"math"
	"slices"
)

// A sighting is a jump in one field. On a ring x may leave the interval.
type sighting struct {
	field              int
	t, x, speed, reach float64
}

// sightings takes a jump's speed from the nearest node, which travels with it.
func (f *Field) sightings(index int, except []int) (seen []sighting) {
	for _, j := range f.Jumps(except) {
		if e, xi := f.Locate(j.Offset); !f.AtEnd(j) {
			seen = append(seen, sighting{index, f.T, f.X(j.Offset), f.Nodes[e+int(math.Round((xi+1)/2))].Speed, j.Reach})
		}
	}
	return seen
}

// A link says that a jump may be where a track has got to.
type link struct {
	track, jump int
	x, miss     float64
}

// follow returns the image of b's place that a leads to, and by how much it misses. It is
// ok if a change from the one speed to the other, at some time between, could explain that.
func (f *Field) follow(a, b sighting) (x, miss float64, ok bool) {
	const slip = 0.1 // The nodes have only about the jump's speed.
	duration := b.t - a.t
	expected := a.x + duration*(a.speed+b.speed)/2
	x = b.x
	if f.Ring {
		x = expected + math.Remainder(b.x-expected, f.X1-f.X0)
	}
	miss = math.Abs(x - expected)
	turn := duration * math.Abs(a.speed-b.speed) / 2
	return x, miss + turn, miss <= turn+slip*duration*max(math.Abs(a.speed), math.Abs(b.speed))+2*min(a.reach, b.reach)
}

// JumpTracks follows each jump through the fields of one run. Where two merge, one track
// ends on the other, and where one splits, a new track starts on the old.
func JumpTracks(fields []*Field, except []int) (tracks []Track) {
	const patience = 4 // fields, for a jump is not recognised while it meets another
	var heads []sighting
	extend := func(n int, s sighting, x float64) {
		if n == len(tracks) {
			tracks, heads = append(tracks, Track{}), append(heads, s)
		}
		s.x = x
		tracks[n].T, tracks[n].X, heads[n] = append(tracks[n].T, s.t), append(tracks[n].X, x), s
	}
	var open []int
	for i, f := range fields {
		open = slices.DeleteFunc(open, func(n int) bool { return heads[n].field < i-patience })
		seen, before := f.sightings(i, except), slices.Clone(heads)
		links := f.links(heads, open, seen)
		reached := make([]bool, len(seen))
		for _, l := range links {
			if heads[l.track].field < i && !reached[l.jump] {
				extend(l.track, seen[l.jump], l.x)
				reached[l.jump] = true
			}
		}
		for _, l := range links {
			switch {
			case !reached[l.jump]: // It has split off.
				open, reached[l.jump] = append(open, len(tracks)), true
				extend(len(tracks), before[l.track], before[l.track].x)
				extend(len(tracks)-1, seen[l.jump], l.x)
			case heads[l.track].field < i: // It has merged.
				extend(l.track, seen[l.jump], l.x)
				open = slices.DeleteFunc(open, func(n int) bool { return n == l.track })
			}
		}
		for _, n := range open {
			if exit, left := f.exit(heads[n]); left && heads[n].field == i-1 {
				extend(n, exit, exit.x)
			}
		}
		for j, s := range seen {
			if !reached[j] {
				open = append(open, len(tracks))
				extend(len(tracks), s, s.x)
			}
		}
	}
	return tracks
}

// exit returns where a jump reaches an end, if it does so by the field's time.
func (f *Field) exit(s sighting) (_ sighting, left bool) {
	end := f.X0
	if s.speed > 0 {
		end = f.X1
	}
	duration := (end - s.x) / s.speed
	left = !f.Ring && duration > 0 && duration < f.T-s.t+s.reach/math.Abs(s.speed)
	s.t, s.x = min(s.t+duration, f.T), end
	return s, left
}

// links returns those from the open tracks, the likeliest first.
func (f *Field) links(heads []sighting, open []int, seen []sighting) (links []link) {
	for _, n := range open {
		for j, s := range seen {
			if x, miss, ok := f.follow(heads[n], s); ok {
				links = append(links, link{n, j, x, miss})
			}
		}
	}
	slices.SortStableFunc(links, func(a, b link) int { return cmp.Compare(a.miss, b.miss) })
	return links
}
