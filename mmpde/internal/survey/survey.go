// Package survey finds what a run could step over without ever sampling it:
// jumps, short pulses and thin features.
//
// Each function of a problem is frozen at two plausible states, which leaves
// functions of x and t. A lattice of samples shows which of those vary at all.
// The ones that do are scanned along lines in x and in t, for two things:
//
//   - A jump is a change that does not shrink as its cell does.
//   - A bump is a sample far from the polynomial through its flanks, although the
//     flanks alone look smooth. That is just what deceives an adaptive method.
//     A wave, a front or a kink shows in its flanks, and is left to the run.
//
// A bump in x is then followed through time. If it travels, only its birth is
// reported, since a run keeps track of what it has once sampled.
//
// # What is sure to be found
//
// As shares of the interval and of the duration, on a smooth background:
//
//	                               any shape     Gaussian exp(−(z/w)²)
//	in x alone, or in t alone      1e-3 wide     w = 2e-4, or 3e-5 on a background of zero
//	the same, touching an end      1e-6 wide
//	in both at once                2e-2 by 2e-2  w = 4e-3, or 1e-3 on a background of zero
//
// A source that touches an end of the interval need only last 1e-3, and one that is
// on from T0 need only be 1e-3 wide. A feature at a time or a place that the user names is found down to 1e-10.
//
// With no final time, pulses are sought up to T0 + 1e6, and must last 2% of the
// time since T0. Nothing is sought beyond where a free end starts. A feature
// that shows only at states far from the initial data may be missed.
package survey

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

// A surveyor gathers the features of one model.
type surveyor struct {
	m    *model.Model
	x, t axis
	scanner
	cancelled atomic.Bool

	jumps, interfaces, edges []float64
	patches                  []model.Patch
}

// Survey returns the features of m. It looks closely at the times and places that
// the user names, and counts those times as jumps. Once ctx ends, it finds no more.
//
// Jumps lie in (T0, T1]. If the ends move by a law, interfaces and patches lie
// anywhere that the interval ever reaches.
func Survey(ctx context.Context, m *model.Model) model.Features {
	s := &surveyor{m: m, t: timeAxis(m.T0, m.T1, m.Breaks), scanner: scanner{unsure: math.Inf(1)}}
	defer context.AfterFunc(ctx, func() { s.cancelled.Store(true) })()
	states := s.initialData()
	x0, x1 := s.reach()
	s.x = newAxis(x0, x1, m.Places)
	for _, f := range s.functions() {
		for _, g := range s.varying(f, states) {
			g.explore()
		}
	}

	found := model.Features{Jumps: distinct(s.jumps), Edges: distinct(s.edges), Patches: merged(s.patches)}
	surveyed := found.Jumps
	for _, t := range m.Breaks {
		if t > m.T0 && t <= m.T1 && !holdsNear(surveyed, t) {
			found.Jumps = append(found.Jumps, t)
		}
	}
	found.Jumps = distinct(found.Jumps)
	if s.unsure < m.T1 {
		found.Unsure = fault.Warn(fault.Unresolved, s.unsure, "a train of pulses seems to end near t = %.6g, but they are too brief or too many "+
			"to be sure of that: if it goes on, name their times as Breaks, or give an earlier final time", s.unsure)
	}
	found.Interfaces = slices.Clone(m.Interfaces)
	if m.Interfaces == nil {
		found.Interfaces = distinct(s.interfaces)
	}
	return found
}

// initialData surveys the initial data, and returns the states that they suggest.
func (s *surveyor) initialData() []state {
	m, x := s.m, newAxis(s.m.X0, s.m.X1, s.m.Places)
	u := make([]float64, len(m.Names))
	data := make([]extent, len(u))
	for k := range u {
		data[k] = extent{math.Inf(1), math.Inf(-1)}
		l := line{axis: x, clues: []float64{0.5, x.share(0)}, f: func(x float64) float64 {
			fill(u, func() { m.Initial(u, x) })
			data[k].include(u[k])
			return u[k]
		}}
		if m.X0 == m.X1 {
			l.f(m.X0)
			continue
		}
		found := s.thoroughly(l, s.finely(l))
		for _, edge := range found.jumps {
			if x.holds(edge) {
				s.edges = append(s.edges, edge)
			}
		}
		for _, b := range found.bumps {
			if b.height > negligible*found.size && !found.fences(x, b) {
				s.patches = append(s.patches, model.Patch{
					T0: m.T0, T1: m.T0, Duration: math.Inf(1),
					X0: x.at(b.from), X1: x.at(b.to), Width: x.spacing(b.core.length(), extent{b.from, b.to}),
				})
			}
		}
	}
	return plausibleStates(m, data)
}

// reach returns the interval that the domain is known to cover at some time.
func (s *surveyor) reach() (x0, x1 float64) {
	const samples = 61
	covered, ends := extent{s.m.X0, s.m.X1}, make([]float64, 2)
	for i := 0; s.m.Ends != nil && i <= samples && !s.t.geometric; i++ {
		fill(ends, func() { ends[0], ends[1] = s.m.Ends(s.t.at(float64(i) / samples)) })
		if !s.locates(model.LeftEnd) {
			covered.include(ends[0])
		}
		if !s.locates(model.RightEnd) {
			covered.include(ends[1])
		}
	}
	return covered.low, covered.top
}

func (s *surveyor) locates(end model.Place) bool {
	return slices.ContainsFunc(s.m.Variables, func(v model.Variable) bool { return v.Locates == end })
}

// near reports whether two numbers differ by round-off alone.
func near(a, b float64) bool { return math.Abs(a-b) <= 2e-15*math.Abs(a) }

func holdsNear(sorted []float64, v float64) bool {
	i, _ := slices.BinarySearch(sorted, v)
	return i < len(sorted) && near(sorted[i], v) || i > 0 && near(sorted[i-1], v)
}

// distinct sorts v, and keeps the last of numbers that differ by round-off alone.
func distinct(v []float64) []float64 {
	slices.Sort(v)
	kept := v[:0]
	for i, a := range v {
		if i+1 == len(v) || !near(a, v[i+1]) {
			kept = append(kept, a)
		}
	}
	return kept
}

// merged joins patches that overlap in one direction, coincide in the other and
// ask much the same, and puts them in order of T0.
func merged(patches []model.Patch) (joined []model.Patch) {
	const recent = 16 // patches that can be joined are close in this order
	slices.SortFunc(patches, func(p, q model.Patch) int { return cmp.Or(cmp.Compare(p.T0, q.T0), cmp.Compare(p.X0, q.X0)) })
	alike := func(a, b float64) bool { return a <= 2*b && b <= 2*a }
	for _, p := range patches {
		last := joined[max(0, len(joined)-recent):]
		i := slices.IndexFunc(last, func(q model.Patch) bool {
			return alike(p.Duration, q.Duration) && alike(p.Width, q.Width) &&
				(p.X0 == q.X0 && p.X1 == q.X1 && p.T0 <= q.T1 || p.T0 == q.T0 && p.T1 == q.T1 && p.X0 <= q.X1)
		})
		if i < 0 {
			joined = append(joined, p)
			continue
		}
		q := &last[i]
		q.T1, q.X1, q.Duration, q.Width = max(p.T1, q.T1), max(p.X1, q.X1), min(p.Duration, q.Duration), min(p.Width, q.Width)
	}
	return joined
}
