package lanes

import "math"

// The functions of this file take a Quad as two complex numbers, and a matrix as
// m rows of m of them.

// Times returns the product of a and b.
func Times(a, b Quad) Quad {
	return Quad{a[0]*b[0] - a[1]*b[1], a[0]*b[1] + a[1]*b[0], a[2]*b[2] - a[3]*b[3], a[2]*b[3] + a[3]*b[2]}
}

// SubtractProduct subtracts a times b from dst.
func SubtractProduct(dst *Quad, a, b Quad) {
	p := Times(a, b)
	*dst = Quad{dst[0] - p[0], dst[1] - p[1], dst[2] - p[2], dst[3] - p[3]}
}

// SubtractScaled subtracts factor times each entry of v from that of dst.
func SubtractScaled(dst, v []Quad, factor Quad) {
	f := &factor
	times := Mixer{{-f[0], -f[1]}, {f[1], -f[0]}, {2: -f[2], 3: -f[3]}, {2: f[3], 3: -f[2]}}
	times.Mix(dst, dst, v)
}

func reciprocal(a Quad) (r Quad) {
	for l := 0; l < 4; l += 2 {
		size := math.Abs(a[l]) + math.Abs(a[l+1]) // The squares themselves may be out of range.
		re, im := a[l]/size, a[l+1]/size
		d := (re*re + im*im) * size
		r[l], r[l+1] = re/d, -im/d
	}
	return r
}

// Pencil sets dst to shift times mass, plus stiffness.
func Pencil(dst []Quad, mass, stiffness []float64, shift Quad) {
	mass, stiffness = mass[:len(dst)], stiffness[:len(dst)]
	if useAVX2 {
		pencilAVX2(&dst[0], &mass[0], &stiffness[0], &shift, len(dst))
		return
	}
	for i, c := range mass {
		dst[i] = Quad{shift[0]*c + stiffness[i], shift[1] * c, shift[2]*c + stiffness[i], shift[3] * c}
	}
}

// Eliminate takes the steps from ≤ k < to of Gaussian elimination, without
// pivoting. It leaves the multipliers below the diagonal, and reciprocals on it.
func Eliminate(a []Quad, m, from, to int) {
	a = a[:m*m]
	_, _ = a[from], a[(to-1)*m]
	if useAVX2 {
		eliminateAVX2(&a[0], m, from, to)
		return
	}
	for k := from; k < to; k++ {
		a[k*m+k] = reciprocal(a[k*m+k])
		for i := k + 1; i < m; i++ {
			l := Times(a[i*m+k], a[k*m+k])
			a[i*m+k] = l
			for j := k + 1; j < m; j++ {
				SubtractProduct(&a[i*m+j], l, a[k*m+j])
			}
		}
	}
}

// Forward applies to z the first steps of an elimination.
func Forward(a, z []Quad, steps int) {
	m := len(z)
	_, _ = a[m*m-1], z[steps-1]
	if useAVX2 {
		forwardAVX2(&a[0], &z[0], m, steps)
		return
	}
	for k := range steps {
		for i := k + 1; i < m; i++ {
			SubtractProduct(&z[i], a[i*m+k], z[k])
		}
	}
}

// Backward solves for the first steps entries of z, given the others.
func Backward(a, z []Quad, steps int) {
	m := len(z)
	_, _ = a[m*m-1], z[steps-1]
	if useAVX2 {
		backwardAVX2(&a[0], &z[0], m, steps)
		return
	}
	for k := m - 1; k >= 0; k-- {
		if k < steps {
			z[k] = Times(z[k], a[k*m+k])
		}
		for i := range min(k, steps) {
			SubtractProduct(&z[i], a[i*m+k], z[k])
		}
	}
}

// EliminatePivoted takes the first len(pivots) steps of an elimination, and
// chooses each pivot among as many rows, by its size times the row's weight.
// Both complex matrices get the same pivots. The weights are overwritten.
func EliminatePivoted(a []Quad, m int, pivots []int, weights []float64) {
	for k := range pivots {
		best, largest := k, 0.0
		for i := k; i < len(pivots); i++ {
			entry := &a[i*m+k]
			if size := (math.Abs(entry[0]) + math.Abs(entry[1])) * weights[i]; size > largest {
				best, largest = i, size
			}
		}
		pivots[k] = best
		if best != k {
			upper, lower := a[k*m:][:m], a[best*m:][:m]
			for j := range upper {
				upper[j], lower[j] = lower[j], upper[j]
			}
			weights[best] = weights[k]
		}
		Eliminate(a, m, k, k+1)
	}
}

// Permute exchanges the entries of z as EliminatePivoted did the rows.
func Permute(z []Quad, pivots []int) {
	for k, p := range pivots {
		if p != k {
			z[k], z[p] = z[p], z[k]
		}
	}
}
