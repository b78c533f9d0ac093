package integrator

import (
	"slices"
	"sort"
)

// trajectory is the solution as a polynomial for each step.
type trajectory struct {
	start       Point
	end         float64
	last        float64 // the offset of the end in the last piece
	pieces      []piece
	nonNegative []int
}

// piece is the history as it stood after the step that ended at t.
type piece struct {
	history
	t, origin float64 // by the solver's clock, and the label of its zero
	degree    int
}

func newTrajectory(s *Stepper) *trajectory {
	return &trajectory{start: s.pointAt(s.t), end: s.t, nonNegative: s.sys.NonNegative}
}

func (d *trajectory) add(s *Stepper) {
	p := piece{s.past, s.newest, s.sys.clock.origin, s.degree}
	p.table = slices.Clone(p.table[:(s.degree+1)*p.stride])
	d.pieces, d.end = append(d.pieces, p), s.T()
	d.last = s.t - s.newest
}

// At returns the solution at any time from T0 to r.T, about as accurately as at
// the steps. It needs Settings.Dense, and is safe for concurrent use.
func (r *Result) At(t float64) (Point, error) {
	d := r.dense
	if d == nil {
		return Point{}, &Error{T: r.T, Err: invalid("Result.At needs Settings.Dense")}
	}
	t0 := d.start.T
	if !(t >= min(t0, d.end) && t <= max(t0, d.end)) {
		return Point{}, &Error{T: r.T, Err: invalid("time %v lies outside the solution, from %v to %v", t, t0, d.end)}
	}
	at := newState(len(d.start.Y))
	if t == t0 {
		at.set(state{d.start.Y, d.start.YP})
	} else {
		p, offset := d.find(t)
		p.evaluate(at.y, at.yp, p.degree, offset)
		clipNegatives(at.y, d.nonNegative)
	}
	return Point{t, at.y, at.yp}, nil
}

// find returns the piece that holds t, and the offset of t from its end.
func (d *trajectory) find(t float64) (*piece, float64) {
	last := len(d.pieces) - 1
	if t == d.end {
		return &d.pieces[last], d.last
	}
	offset := func(i int) float64 { return t - d.pieces[i].origin - d.pieces[i].t }
	i := sort.Search(last, func(i int) bool { return offset(i) == 0 || (offset(i) < 0) == (t > d.start.T) })
	return &d.pieces[i], offset(i)
}
