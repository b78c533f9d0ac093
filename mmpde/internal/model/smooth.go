package model

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// Regularised returns the model with what has no classical solution rounded off, or
// else m itself. Unknown k is blurred by widths[k], which the caller may change
// between steps. The solution that is meant is the limit as the widths vanish.
// The result is for one goroutine.
func (m *Model) Regularised(widths []float64) *Model {
	film, degenerate := m.film(), m.Degenerate()
	if !m.Switched && film < 0 && !degenerate {
		return m
	}
	r := *m
	if degenerate && m.Flux.Scalar != nil {
		r.Flux = mirrored(m.Flux.Scalar, widths)
	}
	if film >= 0 {
		r.Flux = withPrecursor(m.Flux, film, widths)
	}
	if !m.Switched {
		return &r
	}
	s := &smoother{widths: widths}
	r.Source, r.Left, r.Right = s.term(m.Source), s.boundary(m.Left), s.boundary(m.Right)
	r.LeftCoupled, r.RightCoupled = s.coupled(m.LeftCoupled), s.coupled(m.RightCoupled)
	r.Variables = slices.Clone(m.Variables)
	for j, v := range m.Variables {
		r.Variables[j].Rate, r.Variables[j].Condition = s.rate(v.Rate), s.boundary(v.Condition)
	}
	r.Points = slices.Clone(m.Points)
	for i, p := range m.Points {
		r.Points[i].Source = s.boundary(p.Source)
	}
	return &r
}

// mirrored turns the diffusion of a slight undershoot round, where it would run backward
// and make it grow. An undershoot of more than some thousands of widths is the problem's own.
func mirrored(flux func(x, t, u, ux float64) float64, widths []float64) *Term {
	const slight = 1e4
	scalar := func(x, t, u, ux float64) float64 {
		f := flux(x, t, u, ux)
		if u >= 0 || -u > slight*widths[0] {
			return f
		}
		if level := flux(x, t, u, 0); (f-level)*ux < 0 {
			return 2*level - f
		}
		return f
	}
	return &Term{Scalar: scalar, Point: func(out []float64, x, t float64, u, ux []float64) { out[0] = scalar(x, t, u[0], ux[0]) }}
}

// film returns the component that obeys a thin-film equation and comes down to zero, or −1.
// Its flux is a mobility, which vanishes with it, times the slope of a derivative.
func (m *Model) film() (component int) {
	const cells = 32
	n, derivatives := len(m.Names), m.Derivatives()
	for k := 0; k < n && slices.Contains(derivatives, true); k++ {
		low, top := math.Inf(1), 0.0
		for i := range cells + 1 {
			h := m.InitialState(num.Between(m.X0, m.X1, i, cells))[k]
			low, top = min(low, h), max(top, h)
		}
		u := m.InitialState(m.probe())
		u[k] = top / 2
		wet := m.diffusivities(u)
		u[k] = 0
		dry := m.diffusivities(u)
		for l, derivative := range derivatives {
			if derivative && !derivatives[k] && math.Abs(low) <= 1e-6*top && dry[l][k] == 0 && wet[l][k] != 0 {
				return k
			}
		}
	}
	return -1
}

// withPrecursor keeps a film's mobility above that of a thin precursor layer, which selects
// the solution with zero contact angle (Bernis and Friedman, J. Diff. Eq. 83, 1990).
func withPrecursor(flux *Term, k int, widths []float64) *Term {
	var wet []float64
	return &Term{Point: func(out []float64, x, t float64, u, ux []float64) {
		wet = append(wet[:0], u...)
		wet[k] = (u[k] + math.Hypot(u[k], 2*widths[k])) / 2
		flux.Point(out, x, t, wet, ux)
	}}
}

// A smoother turns a jump of a function of u into a ramp. Where a switch chatters,
// the limit is Filippov's sliding solution.
type smoother struct {
	widths                 []float64
	moved, below, above, f []float64
}

// smooth fills out with a function of u, which evaluate gives for u moved by so many widths.
func (s *smoother) smooth(out []float64, evaluate func(out []float64, by float64)) {
	const halvings = 30
	at := func(buffer *[]float64, by float64) []float64 {
		*buffer = slices.Grow((*buffer)[:0], len(out))[:len(out)]
		clear(*buffer)
		evaluate(*buffer, by)
		return *buffer
	}
	evaluate(out, 0)
	below, above := at(&s.below, -1), at(&s.above, 1)
	for k := range out {
		from, to, before, after := -1.0, 0.0, below[k], out[k]
		left, right := math.Abs(out[k]-below[k]), math.Abs(above[k]-out[k])
		if right > left {
			from, to, before, after = 0, 1, out[k], above[k]
		}
		// Across a jump the change does not shrink with the bracket.
		jumps := max(left, right) > 4*min(left, right)
		for i := 0; jumps && i < halvings; i++ {
			middle := (from + to) / 2
			if v := at(&s.f, middle)[k]; math.Abs(v-before) > math.Abs(after-v) {
				to, after = middle, v
			} else {
				from, before = middle, v
			}
			jumps = math.Abs(after-before) > 0.6*max(left, right)
		}
		if jumps {
			z := -(from + to) / 2
			out[k] += (after - before) * (z*(3-z*z)/4 - math.Copysign(0.5, z))
		}
	}
}

// move returns unknowns, of which the first is number first, moved by so many widths.
// They move by unequal amounts, so that their differences move too.
func (s *smoother) move(u []float64, first int, by float64) []float64 {
	start := len(s.moved)
	for k, v := range u {
		s.moved = append(s.moved, v+by*s.widths[first+k]/float64(1+2*((first+k)%2)))
	}
	return s.moved[start:]
}

func (s *smoother) term(f *Term) *Term {
	if f == nil {
		return nil
	}
	return &Term{Point: func(out []float64, x, t float64, u, ux []float64) {
		s.smooth(out, func(out []float64, by float64) {
			s.moved = s.moved[:0]
			f.Point(out, x, t, s.move(u, 0, by), ux)
		})
	}}
}

func (s *smoother) boundary(b Boundary) Boundary {
	if b == nil {
		return nil
	}
	var both []float64
	return func(p, q []float64, t float64, u []float64) {
		both = append(append(both[:0], p...), q...)
		s.smooth(both, func(out []float64, by float64) {
			s.moved = s.moved[:0]
			b(out[:len(p)], out[len(p):], t, s.move(u, 0, by))
		})
		copy(q, both[copy(p, both):])
	}
}

func (s *smoother) coupled(c Coupled) Coupled {
	if c == nil {
		return nil
	}
	return func(r []float64, t float64, at Side) {
		s.smooth(r, func(out []float64, by float64) {
			s.moved = s.moved[:0]
			c(out, t, Side{at.X, s.move(at.U, 0, by), at.Ux, at.F})
		})
	}
}

func (s *smoother) rate(f func(*State) float64) func(*State) float64 {
	if f == nil {
		return nil
	}
	return func(state *State) float64 {
		var rate [1]float64
		s.smooth(rate[:], func(out []float64, by float64) {
			moved := *state
			s.moved = s.moved[:0]
			moved.Values = s.move(state.Values, len(s.widths)-len(state.Values), by)
			moved.Left.U, moved.Right.U = s.move(state.Left.U, 0, by), s.move(state.Right.U, 0, by)
			out[0] = f(&moved)
		})
		return rate[0]
	}
}
