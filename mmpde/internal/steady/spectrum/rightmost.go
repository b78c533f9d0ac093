// Package spectrum finds the rightmost eigenvalues μ of (K + μ M) v = 0, by Arnoldi's
// method with shift and invert. The infinite ones, which constraints bring, are never seen.
package spectrum

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
)

// A Pencil is the pair K and M, in coordinates in which the plain norm is a fair one.
type Pencil interface {
	Size() int
	// Invert returns the real and imaginary parts of (K + shift M)⁻¹ M v, for real v.
	// The second is nil if the shift is real.
	Invert(shift complex128) (func(v []float64) (re, im []float64), error)
}

// A Mode is a real eigenvalue or one of a pair. Its Vector is a Schur vector: with
// those of the modes found before it, it spans an invariant subspace.
type Mode struct {
	Value  complex128
	Vector []float64
}

// A Request says which modes are wanted.
type Request struct {
	// Count is their number: beyond the unstable ones, if Unstable is set.
	Count    int
	Unstable bool
	// Rate is about the size of the smallest eigenvalue. A poor guess only costs time.
	Rate float64
	// Ceiling, unless 0, is the real part beyond which an eigenvalue is an infinite one that round-off has moved.
	Ceiling float64
}

// Grows reports whether an eigenvalue lies to the right by more than round-off.
func (r Request) Grows(value complex128) bool { return merit(value) > 1e-9*r.Rate }

// merit orders eigenvalues by their real parts. Of waves that are damped alike, the slowest come first.
func merit(value complex128) float64 { return real(value) - 1e-8*math.Abs(imag(value)) }

const (
	// Shifts lie this factor apart. One pass shows eigenvalues a hundred times nearer to 0 than its shift.
	spacing, mostLevels = 30, 30
	// patience is the number of passes in a row that may find nothing.
	patience = 12
)

type search struct {
	Request
	pencil Pencil
	random *rand.Rand
	found  []Mode // in order of merit
	locked [][]float64
}

// Rightmost returns the modes by falling real part, and of a pair the positive imaginary
// part first. It is not sure if it saw signs of another further right, which would not converge.
//
// It starts near 0, and then looks on every larger scale until the spectrum ends.
func Rightmost(pencil Pencil, request Request) (modes []Mode, sure bool, err error) {
	s := &search{Request: request, pencil: pencil, random: rand.New(rand.NewPCG(1, 1))}
	shift, sure := request.Rate/math.E, true
	for range mostLevels {
		seen, settled, err := s.chase(shift)
		if err != nil {
			return nil, false, err
		}
		sure = sure && settled
		if seen.farthest < 2*shift {
			break
		}
		shift = max(spacing*shift, 3*seen.nearest)
	}
	return s.found[:min(s.wanted(), len(s.found))], sure, nil
}

func (s *search) wanted() int {
	n := s.Count
	for _, m := range s.found {
		if s.Unstable && s.Grows(m.Value) {
			n++
		}
	}
	if n > 0 && n < len(s.found) && imag(s.found[n-1].Value) > 0 {
		n++
	}
	return n
}

// edge is the merit that an eigenvalue must pass to be wanted.
func (s *search) edge() float64 {
	if s.wanted() > len(s.found) {
		return math.Inf(-1)
	}
	last := s.found[s.wanted()-1].Value
	return merit(last) + 1e-9*cmplx.Abs(last)
}

// A reach is the least and the greatest distance from a shift at which eigenvalues were seen.
type reach struct{ nearest, farthest float64 }

// chase takes all that is wanted of what a shift shows, moving it closer to what has not converged.
// Each pass starts afresh, since one vector sees only one mode of a multiple eigenvalue.
func (s *search) chase(level float64) (seen reach, settled bool, err error) {
	shift, steps, atLevel := complex(level, 0), toLook, 0
	if s.wanted() > len(s.found) {
		steps = toFind
	}
	for idle := 0; idle < patience; idle++ {
		pairs, err := s.arnoldi(shift, steps)
		if err != nil {
			return seen, false, err
		}
		here, before := reach{nearest: math.Inf(1)}, len(s.found)
		for _, p := range pairs {
			distance := cmplx.Abs(p.value - shift)
			here = reach{min(here.nearest, distance), max(here.farthest, distance)}
			if p.converged && merit(p.value) > s.edge() {
				s.lock(p, len(s.found) > before)
				idle = 0
			}
		}
		// Far from the shift a Ritz value may be no eigenvalue at all, so a chase keeps to its own.
		trusted := 2 * here.nearest
		if shift == complex(level, 0) {
			seen, trusted, atLevel = here, math.Inf(1), before
		}
		next := slices.IndexFunc(pairs, func(p ritz) bool {
			distance, hope := cmplx.Abs(p.value-shift), merit(p.value)
			if imag(p.value) > 2*p.doubt { // A fast oscillation may grow by far less than its error.
				hope += 3 * p.doubt
			}
			return !p.converged && hope > s.edge() && p.doubt < 0.2*distance && distance < trusted
		})
		steps = toFind
		switch {
		case next >= 0:
			shift = approach(pairs, next)
		case len(s.found) == atLevel:
			return seen, true, nil
		case len(s.found) == before:
			shift = complex(level, 0)
		}
	}
	return seen, false, nil
}

// approach returns a shift near a Ritz value, but not so near that it would drown its neighbours.
func approach(pairs []ritz, i int) complex128 {
	p, gap := pairs[i], cmplx.Abs(pairs[i].value)
	for j, other := range pairs {
		if j != i {
			gap = min(gap, cmplx.Abs(other.value-p.value))
		}
	}
	offset := max(p.doubt, gap/3)
	if imag(p.value) < 2*offset {
		return complex(real(p.value)+offset, 0)
	}
	return p.value + complex(offset, 0)
}

// lock keeps a converged pair, which later passes then leave out. If it is optional, it
// is left for the next pass should its vector be too like the others.
func (s *search) lock(p ritz, optional bool) {
	basis := s.locked
	for _, v := range p.vectors() {
		if size := norm(v); orthonormalise(v, basis, nil) < 1e-3*size && optional {
			return
		}
		basis = append(slices.Clip(basis), v)
	}
	for i, v := range basis[len(s.locked):] {
		s.found = append(s.found, Mode{complex(real(p.value), float64(1-2*i)*imag(p.value)+0), v})
	}
	s.locked = basis
	slices.SortStableFunc(s.found, func(a, b Mode) int { return cmp.Compare(merit(b.Value), merit(a.Value)) })
}
