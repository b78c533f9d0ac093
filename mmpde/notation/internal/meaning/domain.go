package meaning

import (
	"slices"
	"unicode/utf8"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// allRanges returns the ranges that stand alone, and then those that follow an equation.
func (r *reader) allRanges() []syntax.Range {
	ranges := slices.Clone(r.file.Ranges)
	for _, e := range r.file.Equations {
		ranges = append(ranges, e.Where...)
	}
	return ranges
}

// subject returns where in a range the coordinate stands, or −1.
func subject(interval syntax.Range, coordinate string) int {
	return slices.IndexFunc(interval.Terms, func(n *syntax.Node) bool { return n.Is(coordinate) })
}

func (r *reader) restricts(interval syntax.Range) bool { return subject(interval, r.Space) >= 0 }

// end returns the place to blame for what the text lacks.
func (r *reader) end() syntax.Position {
	last := syntax.Position{Line: 1, Column: 1}
	for _, e := range r.file.Equations {
		last.Line = max(last.Line, e.Line)
	}
	for _, interval := range r.file.Ranges {
		last.Line = max(last.Line, interval.Line)
	}
	return last
}

// findCoordinates finds the name of x, and reads the keywords.
func (r *reader) findCoordinates() {
	if len(r.file.Equations) == 0 {
		r.end().Fail("write one, such as u_t = u_xx", "there is no equation")
	}
	r.Space = "x"
	ranges := r.allRanges()
	if !slices.ContainsFunc(ranges, r.restricts) {
		i := slices.IndexFunc(ranges, func(g syntax.Range) bool {
			return len(g.Terms) > 2 && subject(g, "t") != 1 && g.Terms[1].Kind == syntax.Name && utf8.RuneCountInString(g.Terms[1].Text) == 1
		})
		if i < 0 {
			r.end().Fail("add a line such as 0 < x < 1", "the interval of x is missing")
		}
		r.Space = ranges[i].Terms[1].Text
	}
	for _, interval := range ranges {
		if !r.restricts(interval) && subject(interval, "t") < 0 {
			interval.Fail("only "+r.Space+" and t have ranges; give a parameter one value, with =", "this is not a range of %s or of t", r.Space)
		}
	}
	for _, d := range r.file.Declarations {
		m := slices.Index([]string{"cylinder", "sphere"}, d.Keyword) + 1
		if m > 0 && r.Geometry != 0 && r.Geometry != m {
			d.Fail("remove one of the two", "the domain cannot be both a cylinder and a sphere")
		}
		r.Geometry, r.Periodic = max(r.Geometry, m), r.Periodic || d.Keyword == "periodic"
		r.Open = r.Open || d.Keyword == "open"
		if r.Periodic && r.Open {
			d.Fail("remove one of the two", "a periodic interval has no ends to be open")
		}
		if r.Periodic && r.Geometry != 0 {
			d.Fail("remove one of the two", "a radius cannot be periodic")
		}
	}
}

func (r *reader) isInfinite(n *syntax.Node) bool {
	if n.Kind == syntax.Negative {
		n = n.Args[0]
	}
	return (n.Is("inf") || n.Is("infinity") || n.Is("Inf")) && r.definitions[n.Text] == nil && r.unknowns[n.Text].re == nil
}

func (r *reader) readTimes(ranges []syntax.Range) {
	given := map[*float64]int{}
	for _, interval := range ranges {
		if r.restricts(interval) {
			continue
		}
		at := subject(interval, "t")
		for i, term := range interval.Terms {
			limit := map[int]*float64{at - 1: &r.T0, at + 1: &r.T1}[i]
			if i == at || limit == &r.T1 && r.isInfinite(term) {
				continue
			}
			var t float64
			var fixed bool
			Guard(term.Position, func() { t, fixed = r.real(term).Constant() })
			switch {
			case !fixed || limit == nil:
				term.Fail("write the times as in 0 < t < 1, or t > 0", "this must be the first or the last time, and a number")
			case given[limit] > 0 && *limit != t:
				term.Fail("give one range of t, and write a switch as step(t - 1)", "this differs from the range of t on line %d", given[limit])
			}
			*limit, given[limit] = t, term.Line
		}
		if !(r.T1 > r.T0) {
			interval.Fail("put the first time on the left", "the times from %g to %g are empty", r.T0, r.T1)
		}
	}
	if len(given) == 0 {
		r.end().Fail("add a line such as 0 < t < 1, or t > 0 for no final time", "the range of t is missing")
	}
}

// readSites finds the ends and the interfaces, by joining the ranges of x end to end.
func (r *reader) readSites(statements []syntax.Equation) {
	ranges := slices.Clone(r.file.Ranges)
	for _, s := range statements {
		if !r.isInitial(s) {
			ranges = append(ranges, s.Where...)
		}
	}
	if !slices.ContainsFunc(ranges, r.restricts) {
		ranges = r.allRanges()
	}
	r.halfLine(ranges)
	var sites []Site
	var before [][2]int // pairs of sites, in order
	for _, interval := range ranges {
		previous := -1
		for _, term := range interval.Terms {
			if !r.restricts(interval) || term.Is(r.Space) {
				continue
			}
			site := Site{Position: term.Position, Spelt: term}
			Guard(term.Position, func() { site.Place = r.place(term) })
			i := slices.IndexFunc(sites, func(s Site) bool { return s.Place.Agrees(site.Place) })
			if i < 0 {
				i, sites = len(sites), append(sites, site)
			}
			if len(sites) > MaxUnknowns || len(before) > 10*MaxUnknowns {
				term.Fail("write the coefficients with table or step", "there are too many ranges")
			}
			if previous >= 0 {
				before = append(before, [2]int{previous, i})
			}
			previous = i
		}
	}
	if len(sites) < 2 {
		ranges[slices.IndexFunc(ranges, r.restricts)].Fail("write it as in 0 < x < 1", "the interval needs two different ends")
	}
	sites = inOrder(sites, before)
	last := len(sites) - 1
	r.Sites, r.Interfaces = slices.Concat(sites[:1], sites[last:], sites[1:last]), last-1
	for _, interval := range r.file.Ranges {
		if n := len(interval.Terms); r.restricts(interval) && n == 3 && r.Interfaces > 0 && !slices.ContainsFunc(statements, r.isRegional) {
			interval.Fail("give one interval, or write each range after its equation: u_t = u_xx for 0 < x < s", "there is more than one interval of %s", r.Space)
		}
	}
}

// checkWhole refuses a definition for part of the interval. The whole interval may follow one on its line.
func (r *reader) checkWhole(d *definition) {
	low, high := r.bounds(d.statement)
	if low != nil && !r.place(low).Agrees(r.Sites[Left].Place) || high != nil && !r.place(high).Agrees(r.Sites[Right].Place) {
		failPartial(d.Position)
	}
}

func failPartial(at syntax.Position) {
	at.Fail("write a jump with step, as in k = 1 + 2 step(x - 0.5)", "a definition cannot hold on part of the interval")
}

func (r *reader) isRegional(e syntax.Equation) bool {
	return !r.isInitial(e) && slices.ContainsFunc(e.Where, r.restricts)
}

// inOrder sorts sites from left to right. One that no pair holds, as from x < s,
// lies inside.
func inOrder(sites []Site, before [][2]int) []Site {
	rank := make([]float64, len(sites))
	for range sites {
		for _, pair := range before {
			rank[pair[1]] = max(rank[pair[1]], rank[pair[0]]+1)
		}
	}
	order := make([]int, len(sites))
	for i := range order {
		order[i] = i
		if !slices.ContainsFunc(before, func(pair [2]int) bool { return pair[0] == i || pair[1] == i }) {
			rank[i] = 0.5
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return int(2 * (rank[a] - rank[b])) })
	sorted := make([]Site, len(sites))
	for i, j := range order {
		sorted[i] = sites[j]
		if i > 0 && rank[j] == rank[order[i-1]] || rank[j] >= float64(len(sites)) {
			sites[j].Fail("give one interval, or ranges that meet end to end, as 0 < x < s and s < x < 4 do", "the ranges do not fit together")
		}
	}
	return sorted
}

func (r *reader) place(n *syntax.Node) *algebra.Expr {
	place := r.position(n)
	if r.Periodic && r.isInfinite(n) {
		n.Fail("remove periodic, or give the ring a length", "a ring must be finite")
	}
	if place.Has(algebra.Space | algebra.Field | algebra.Point) {
		n.Fail("give the end a name and an equation, as in 0 < x < s and s' = -u_x(s, t)", "an end can depend only on t and on unknowns of t alone")
	}
	return place
}

// siteAt returns the site at a place. It adds one for a point inside the interval.
func (r *reader) siteAt(n *syntax.Node) int {
	place := r.place(n)
	if i := slices.IndexFunc(r.Sites, func(s Site) bool { return s.Place.Agrees(place) }); i >= 0 {
		return i
	}
	if r.Sites == nil || len(r.Sites) > MaxUnknowns {
		n.Fail("give it a name and an equation, as in s' = -u_x(s, t)", "the solution cannot be read here")
	}
	r.Sites = append(r.Sites, Site{n.Position, place, n})
	return len(r.Sites) - 1
}

// bounds returns the places between which a statement holds. Either may be nil.
func (r *reader) bounds(e syntax.Equation) (low, high *syntax.Node) {
	for _, interval := range e.Where {
		if at := subject(interval, r.Space); at >= 0 {
			if at > 0 {
				low = interval.Terms[at-1]
			}
			if at+1 < len(interval.Terms) {
				high = interval.Terms[at+1]
			}
		}
	}
	return low, high
}

// regions returns the first and last regions in which an equation holds.
func (r *reader) regions(e syntax.Equation) (first, last int) {
	low, high := r.bounds(e)
	last = r.Interfaces
	for region := range r.Interfaces + 1 {
		left, right := r.Bounds(region)
		if low != nil && r.siteAt(low) == left {
			first = region
		}
		if high != nil && r.siteAt(high) == right {
			last = region
		}
	}
	return first, last
}
