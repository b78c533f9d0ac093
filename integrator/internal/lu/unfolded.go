package lu

import (
	"math"

	"github.com/movingmesh/movingmesh/integrator/internal/vec"
)

// unfolded solves a cyclic or bordered system as an equivalent band system.
//
// A ring is pressed flat, by taking its unknowns from the two ends in turn.
//
// A border is stretched along the band (Grcar, Matrix stretching for linear
// equations, 1990). The core is cut into segments, and each is followed by two
// unknowns for each of the border's: the sum of the full row so far, and a copy
// of the unknown for the segment's rows to use. The last segment is followed by
// the border itself. Unlike a Schur complement, this leaves the band solver free
// to interchange rows, so the core may be singular, as a Laplacian on a ring is.
type unfolded struct {
	band   *Matrix
	solver Solver
	place  []int      // in the band, of each equation and unknown
	target []*float64 // in the band, of each entry of Data, if it is used
	links  []int      // where the sums, then the copies, follow a segment
	x      []float64
	scale  []float64
}

// maxUnfoldedGrowth is below maxGrowth, since growth along a ring is in both
// factors at once, and costs twice the digits.
const maxUnfoldedGrowth = 1e4

// segment is the number of the core's unknowns between two links.
func (s Shape) segment() int {
	reach := s.Width() / 2
	if s.Cyclic {
		reach *= 2
	}
	return max(reach, 2*s.Border, 4)
}

func newUnfolded(a *Matrix) *unfolded {
	u := &unfolded{place: make([]int, a.N), target: make([]*float64, len(a.Data))}
	core, border, length := a.Shape.Core(), a.Shape.Border, a.Shape.segment()
	segments := (core + length - 1) / length
	size := a.N + 2*border*(segments-1)
	for i := range core {
		p := i
		if a.Shape.Cyclic {
			p = min(2*i, 2*(core-1-i)+1)
		}
		u.place[i] = p + p/length*2*border
	}
	for b := range border {
		u.place[core+b] = size - border + b
	}
	for m := range segments - 1 {
		u.links = append(u.links, m*(length+2*border)+length)
	}

	shape, unused := Shape{N: size}, new(float64)
	u.layOut(a, func(i, j int) *float64 {
		shape.Lower, shape.Upper = max(shape.Lower, i-j), max(shape.Upper, j-i)
		return unused
	})
	u.band = New(shape)
	u.layOut(a, u.band.Entry)
	u.solver = newBanded(u.band, maxUnfoldedGrowth)
	u.x, u.scale = make([]float64, vec.Padded(size)), make([]float64, size)
	return u
}

// layOut asks for each entry of the band. It notes where those of a go, and
// writes those that join the links.
func (u *unfolded) layOut(a *Matrix, entry func(i, j int) *float64) {
	core, border := a.Shape.Core(), a.Shape.Border
	period := a.Shape.segment() + 2*border
	// linkOf gives the sum and the copy of the border's unknown b after segment m.
	linkOf := func(m, b int) (sum, copied int) {
		if m >= len(u.links) {
			return u.place[core+b], u.place[core+b]
		}
		return u.links[m] + b, u.links[m] + border + b
	}
	for i := range a.N {
		for j, k := range a.Entries(i) {
			row, column := u.place[i], u.place[j]
			if i >= core && j < core {
				row, _ = linkOf(column/period, i-core)
			} else if i < core && j >= core {
				_, column = linkOf(row/period, j-core)
			}
			u.target[k] = entry(row, column)
		}
	}
	for b := range border {
		for m := range u.links {
			sum, copied := linkOf(m, b)
			nextSum, nextCopy := linkOf(m+1, b)
			*entry(sum, sum), *entry(nextSum, sum) = -1, 1
			*entry(copied, copied), *entry(copied, nextCopy) = 1, -1
		}
	}
}

func (u *unfolded) Factor(a *Matrix, scale []float64) bool {
	for k, p := range u.target {
		if p != nil {
			*p = a.Data[k]
		}
	}
	for i, p := range u.place {
		u.scale[p] = scale[i]
	}
	core, border := a.Shape.Core(), a.Shape.Border
	for b := range border {
		_, row := a.Row(core + b)
		size := 0.0
		for j, v := range row {
			size += math.Abs(v * scale[j])
		}
		for _, link := range u.links {
			u.scale[link+b], u.scale[link+border+b] = size, scale[core+b]
		}
	}
	return u.solver.Factor(u.band, u.scale)
}

func (u *unfolded) Solve(x []float64) {
	clear(u.x)
	for i, p := range u.place {
		u.x[p] = x[i]
	}
	u.solver.Solve(u.x)
	for i, p := range u.place {
		x[i] = u.x[p]
	}
}

func (u *unfolded) Cost() float64 { return u.solver.Cost() }
