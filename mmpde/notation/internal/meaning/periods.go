package meaning

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// A Period is the part of the run in which a condition holds.
type Period struct{ From, Until float64 }

// readPeriods finds the first and last times. Where the ranges of t agree, they all give
// those. Where they do not, one that follows an equation says when that holds.
func (r *reader) readPeriods(statements []syntax.Equation) {
	r.T1 = math.Inf(1)
	slip := syntax.Catch(func() { r.readTimes(r.allRanges()) })
	if slip == nil {
		return
	}
	whole, starts, ends := r.allRanges(), []float64(nil), []float64(nil)
	for _, s := range statements {
		for _, interval := range s.Where {
			if r.restricts(interval) || r.isInitial(s) {
				continue
			}
			whole = slices.DeleteFunc(whole, func(g syntax.Range) bool { return g.Position == interval.Position })
			p := r.period(interval)
			starts, ends = append(starts, p.From), append(ends, p.Until)
		}
	}
	if starts == nil {
		panic(slip)
	}
	r.T0, r.T1, r.hasPeriods = 0, math.Inf(1), true
	ends = slices.DeleteFunc(ends, func(t float64) bool { return math.IsInf(t, 1) })
	if len(ends) > 0 && slices.Max(ends) > slices.Max(starts) {
		r.T1 = slices.Max(ends)
	}
	if slices.ContainsFunc(whole, func(g syntax.Range) bool { return !r.restricts(g) }) {
		r.readTimes(whole)
		return
	}
	starts = slices.DeleteFunc(starts, func(t float64) bool { return math.IsInf(t, -1) })
	if len(starts) == 0 || len(ends) > 0 && slices.Min(starts) >= slices.Min(ends) {
		r.end().Fail("add a line such as 0 < t < 1, or t > 0 for no final time", "the range of t is missing")
	}
	r.T0 = slices.Min(starts)
}

func (r *reader) period(interval syntax.Range) Period {
	p, at := Period{math.Inf(-1), math.Inf(1)}, subject(interval, "t")
	for i, term := range interval.Terms {
		if i == at || i == at+1 && r.isInfinite(term) {
			continue
		}
		limit, fixed := map[int]*float64{at - 1: &p.From, at + 1: &p.Until}[i], false
		if limit != nil {
			Guard(term.Position, func() { *limit, fixed = r.real(term).Constant() })
		}
		if !fixed {
			term.Fail("write it as in for t < 1, or for 1 < t < 2", "this must be a time, and a number")
		}
	}
	return p
}

// during returns when an equation holds, or nil if it always does.
func (r *reader) during(e syntax.Equation, residual value) *Period {
	p := Period{math.Inf(-1), math.Inf(1)}
	for _, other := range r.file.Equations {
		for _, interval := range other.Where {
			if r.hasPeriods && other.Right == e.Right && !r.restricts(interval) { // All of a = b = c share a range.
				own := r.period(interval)
				p = Period{max(p.From, own.From), min(p.Until, own.Until)}
			}
		}
	}
	if p.From <= r.T0 && p.Until >= r.T1 {
		return nil
	}
	if residual.has(algebra.Field) || !residual.has(algebra.Point) {
		FailPeriod(e.Position)
	}
	return &p
}

// FailPeriod refuses a range of t on anything but a boundary condition.
func FailPeriod(at syntax.Position) {
	at.Fail("give one range of t, and write a switch as step(t - 1)", "only a boundary condition can hold for part of the time")
}

// checkDelays refuses u(x, t - 1) before its history, u(x, t) = ... for t < 0, can be
// taken for a definition of u.
func (r *reader) checkDelays() {
	evolving := map[string]bool{}
	for _, e := range r.file.Equations {
		if base, letters := r.split(e.Left.Text); e.Left.Kind == syntax.Name && letters == "t" {
			evolving[base] = true
		} else if e.Left.Kind == syntax.Prime {
			evolving[e.Left.Args[0].Text] = true
		}
	}
	for _, e := range r.file.Equations {
		e.Right.Walk(func(n *syntax.Node) {
			if n.Kind != syntax.Call || n.Args[0].Kind != syntax.Name || !evolving[n.Args[0].Text] {
				return
			}
			if time := n.Args[len(n.Args)-1]; time.Kind == syntax.Sum && time.Args[0].Is("t") && time.Args[1].Kind == syntax.Negative {
				failDelay(time)
			}
		})
	}
}

func failDelay(time *syntax.Node) {
	time.Fail("for a memory that fades over a time tau, add an unknown with tau w_t = u - w, and read w in its place",
		"this is a delay, which cannot be solved: an unknown can be read only at the time t")
}
