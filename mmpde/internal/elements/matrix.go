package elements

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/lanes"
)

// A pair is a piece of the two matrices that make up a Newton matrix,
// shift × mass + stiffness: the derivatives by the rates and by the values.
type pair struct{ mass, stiffness []float64 }

func (p pair) slice(from, length int) pair {
	return pair{p.mass[from:][:length], p.stiffness[from:][:length]}
}

func (p pair) zeroed(length int) pair {
	p = pair{resize(p.mass, length), resize(p.stiffness, length)}
	clear(p.mass)
	clear(p.stiffness)
	return p
}

// A matrix is the Newton matrix for both of Radau's complex shifts. It is a chain
// of dense blocks, one for each element, that overlap in the shared nodes. The
// unknowns of t alone add a border of full rows and columns. Factoring runs along
// the chain and then solves for the border, so its cost is linear in the elements.
type matrix struct {
	n, m, elements int // the components, and the rows of a block
	extras         int
	// Each block is stored by rows, and padded. The border's rows leave out the
	// corner, and its columns hold it.
	blocks, rows, columns pair
	// units holds a size for the unknowns of each component, and then each extra one.
	units []float64

	shift         quad
	factors       []quad
	pivots        []int
	reach, corner []quad // the columns solved for, and their Schur complement
	cornerPivots  []int
	weights       []float64
}

func (a *matrix) size() int { return a.elements*(a.m-a.n) + a.n }

// reset makes room for a number of elements, and zeroes everything.
func (a *matrix) reset(elements int) {
	a.elements = elements
	a.blocks = a.blocks.zeroed(elements * lanes.Padded(a.m*a.m))
	a.rows = a.rows.zeroed(a.extras * a.size())
	a.columns = a.columns.zeroed(a.extras * (a.size() + a.extras))
}

func (a *matrix) block(e int) pair {
	padded := lanes.Padded(a.m * a.m)
	return a.blocks.slice(e*padded, padded)
}

func (a *matrix) row(j int) pair { return a.rows.slice(j*a.size(), a.size()) }

func (a *matrix) column(j int) pair {
	return a.columns.slice(j*(a.size()+a.extras), a.size()+a.extras)
}

// own returns the number of rows that element e eliminates.
func (a *matrix) own(e int) int {
	if e == a.elements-1 {
		return a.m
	}
	return a.m - a.n
}

func (a *matrix) factor(shift quad) {
	n, m := a.n, a.m
	a.shift, a.factors, a.pivots = shift, resize(a.factors, a.elements*m*m), resize(a.pivots, a.elements*m)
	for e := range a.elements {
		block, lu := a.block(e), a.factors[e*m*m:][:m*m]
		lanes.Pencil(lu, block.mass, block.stiffness, shift)
		for i := 0; e > 0 && i < n*n; i++ {
			carried, entry := &a.factors[(e-1)*m*m+(m-n+i/n)*m+m-n+i%n], &lu[i/n*m+i%n]
			*entry = quad{entry[0] + carried[0], entry[1] + carried[1], entry[2] + carried[2], entry[3] + carried[3]}
		}
		for i := m - n; a.extras > 0 && e == a.elements-1 && i < m; i++ {
			// The chain alone may be singular, as with Poisson's equation and a condition on the mean.
			addScaled(&lu[i*m+i], 1e-10, &lu[i*m+i])
		}
		if n == 1 { // The mass or the diffusion makes the block definite, so it needs no pivots.
			lanes.Eliminate(lu, m, 0, a.own(e))
		} else {
			lanes.EliminatePivoted(lu, m, a.pivots[e*m:][:a.own(e)], a.rowWeights(lu, m, a.units[:n]))
		}
	}
	if a.extras > 0 {
		a.factorBorder()
	}
}

// rowWeights undoes the units of the equations, so that pivots can be compared.
func (a *matrix) rowWeights(lu []quad, m int, units []float64) []float64 {
	a.weights = resize(a.weights, m)
	for i := range a.weights {
		sum, row := math.SmallestNonzeroFloat64, lu[i*m:][:m]
		for k, unit := range units {
			part := 0.0
			for j := k; j < m; j += len(units) {
				part += math.Abs(row[j][0]) + math.Abs(row[j][1])
			}
			sum += part * unit
		}
		a.weights[i] = min(1/sum, math.MaxFloat64)
	}
	return a.weights
}

func (a *matrix) factorBorder() {
	size, extras := a.size(), a.extras
	a.reach, a.corner = resize(a.reach, extras*(size+extras)), resize(a.corner, extras*extras)
	lanes.Pencil(a.reach, a.columns.mass, a.columns.stiffness, a.shift)
	for j := range extras {
		column := a.reach[j*(size+extras):][:size+extras]
		a.eliminate(column)
		for i, entry := range column[size:] {
			a.corner[i*extras+j] = entry
		}
	}
	a.cornerPivots = resize(a.cornerPivots, extras)
	lanes.EliminatePivoted(a.corner, extras, a.cornerPivots, a.rowWeights(a.corner, extras, a.units[a.n:]))
}

// eliminate solves with the chain alone, and takes the result from the border's rows of z.
func (a *matrix) eliminate(z []quad) {
	m, block := a.m, a.m-a.n
	for e := range a.elements {
		if a.n > 1 {
			lanes.Permute(z[e*block:], a.pivots[e*m:][:a.own(e)])
		}
		lanes.Forward(a.factors[e*m*m:], z[e*block:][:m], a.own(e))
	}
	for e := a.elements - 1; e >= 0; e-- {
		lanes.Backward(a.factors[e*m*m:], z[e*block:][:m], a.own(e))
	}
	for j := range a.extras {
		row, s := a.row(j), &a.shift
		for i, stiffness := range row.stiffness {
			if mass := row.mass[i]; mass != 0 || stiffness != 0 {
				lanes.SubtractProduct(&z[a.size()+j], quad{s[0]*mass + stiffness, s[1] * mass, s[2]*mass + stiffness, s[3] * mass}, z[i])
			}
		}
	}
}

// solve replaces z by the solution.
func (a *matrix) solve(z []quad) {
	a.eliminate(z)
	if a.extras == 0 {
		return
	}
	size := a.size()
	border := z[size:]
	lanes.Permute(border, a.cornerPivots)
	lanes.Forward(a.corner, border, a.extras)
	lanes.Backward(a.corner, border, a.extras)
	for j, value := range border {
		lanes.SubtractScaled(z[:size], a.reach[j*len(z):], value)
	}
}

// weigh sets dst to the shift times the mass matrix times z.
func (a *matrix) weigh(dst, z []quad) {
	size, block := a.size(), a.m-a.n
	var part [1]quad
	clear(dst)
	for e := range a.elements {
		mass := lanes.Table{Rows: a.m - a.n, Cols: a.m, Data: a.block(e).mass[a.n*a.m:]}
		for k := range a.n { // These rows are shared with the element before.
			top := lanes.Table{Rows: 1, Cols: a.m, Data: a.block(e).mass[k*a.m:]}
			top.Apply(part[:], z[e*block:], 1)
			addScaled(&dst[e*block+k], 1, &part[0])
		}
		mass.Apply(dst[e*block+a.n:], z[e*block:], 1)
	}
	for j := range a.extras {
		row := lanes.Table{Rows: 1, Cols: size, Data: a.row(j).mass}
		row.Apply(part[:], z, 1)
		addScaled(&dst[size+j], 1, &part[0])
		for i, mass := range a.column(j).mass {
			addScaled(&dst[i], mass, &z[size+j])
		}
	}
	s := &a.shift
	times := lanes.Mixer{{s[0], s[1]}, {-s[1], s[0]}, {2: s[2], 3: s[3]}, {2: -s[3], 3: s[2]}}
	times.Mix(dst, nil, dst)
}

func addScaled(dst *quad, factor float64, v *quad) {
	*dst = quad{dst[0] + factor*v[0], dst[1] + factor*v[1], dst[2] + factor*v[2], dst[3] + factor*v[3]}
}
