// Package vec holds the passes over memory that a BDF step makes, each fused
// into one loop. AVX2 versions are chosen at run time where they can run.
//
// All vectors of a call have the same length, a positive multiple of [Lanes].
// The assembly does not check this. A table is several such vectors, its
// rows, stored end to end.
package vec

import "math"

// Lanes is the number of values that a kernel handles at once.
const Lanes = 4

// Padded returns n rounded up to a multiple of Lanes.
func Padded(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }

// Combine sets y to the sum of a[j] times row j of table, and yp likewise
// with b. The last rows are the smallest, so they are added first.
func Combine(y, yp, table, a, b []float64) {
	if Accelerated {
		combineAVX2(y, yp, table, a, b)
	} else {
		combineGo(y, yp, table, a, b)
	}
}

func combineGo(y, yp, table, a, b []float64) {
	n := len(y)
	yp = yp[:n]
	clear(y)
	clear(yp)
	j := len(a) - 1
	for ; j >= 2; j -= 3 {
		r0, r1, r2 := table[j*n:][:n], table[(j-1)*n:][:n], table[(j-2)*n:][:n]
		a0, a1, a2, b0, b1, b2 := a[j], a[j-1], a[j-2], b[j], b[j-1], b[j-2]
		for i := range y {
			y[i] = y[i] + a0*r0[i] + a1*r1[i] + a2*r2[i]
			yp[i] = yp[i] + b0*r0[i] + b1*r1[i] + b2*r2[i]
		}
	}
	for ; j >= 0; j-- {
		aj, bj := a[j], b[j]
		for i, v := range table[j*n:][:n] {
			y[i] += aj * v
			yp[i] += bj * v
		}
	}
}

// Correct adds d = c*delta to y and e, and cj*d to yp. It returns the sums of
// squares of w*d and of the new w*e.
func Correct(y, yp, e, delta, w []float64, c, cj float64) (sumD, sumE float64) {
	if Accelerated {
		return correctAVX2(y, yp, e, delta, w, c, cj)
	}
	return correctGo(y, yp, e, delta, w, c, cj)
}

func correctGo(y, yp, e, delta, w []float64, c, cj float64) (sumD, sumE float64) {
	n := len(y)
	yp, e, delta, w = yp[:n], e[:n], delta[:n], w[:n]
	for i := range y {
		d := c * delta[i]
		y[i] += d
		yp[i] += cj * d
		e[i] += d
		wd, we := w[i]*d, w[i]*e[i]
		sumD += wd * wd
		sumE += we * we
	}
	return sumD, sumE
}

// Advance updates a table of differences after a step of order k =
// len(beta)-2 whose correction was e: row k+1 becomes e, and each row j from k
// down to 1 becomes beta[j] times itself plus the new row j+1. Row 0 is left
// alone. It returns the weighted sums of squares of the new rows k-1 and k,
// and of what would be row k+2. For k = 1 the first of these is zero.
func Advance(table, e, w, beta []float64) (lower2, lower, higher float64) {
	if Accelerated {
		return advanceAVX2(table, e, w, beta)
	}
	return advanceGo(table, e, w, beta)
}

func advanceGo(table, e, w, beta []float64) (lower2, lower, higher float64) {
	n, k := len(e), len(beta)-2
	top := table[(k+1)*n:][:n]
	for i, v := range e {
		d := w[i] * (v - beta[k+1]*top[i])
		higher += d * d
		top[i] = v
	}
	for j := k; j >= 1; j-- {
		row, above := table[j*n:][:n], table[(j+1)*n:][:n]
		b := beta[j]
		for i := range row {
			row[i] = b*row[i] + above[i]
		}
	}
	if k > 1 {
		lower2 = SumOfSquares(table[(k-1)*n:][:n], w)
	}
	return lower2, SumOfSquares(table[k*n:][:n], w), higher
}

// SumOfSquares returns that of w*v, in two chains for speed.
func SumOfSquares(v, w []float64) float64 {
	w = w[:len(v)]
	var even, odd float64
	for i := 1; i < len(v); i += 2 {
		a, b := w[i-1]*v[i-1], w[i]*v[i]
		even, odd = even+a*a, odd+b*b
	}
	return even + odd
}

// Tolerances sets tol to rel*|y| + abs.
func Tolerances(tol, y, rel, abs []float64) {
	if Accelerated {
		tolerancesAVX2(tol, y, rel, abs)
	} else {
		tolerancesGo(tol, y, rel, abs)
	}
}

func tolerancesGo(tol, y, rel, abs []float64) {
	for i := range tol {
		tol[i] = rel[i]*math.Abs(y[i]) + abs[i]
	}
}

// Weights sets w to 1/tol. It returns the sum of squares of w*y, and whether
// every tol is positive.
func Weights(w, tol, y []float64) (sum float64, positive bool) {
	if Accelerated {
		return weightsAVX2(w, tol, y)
	}
	return weightsGo(w, tol, y)
}

func weightsGo(w, tol, y []float64) (sum float64, positive bool) {
	positive = true
	for i, t := range tol {
		if !(t > 0) {
			positive = false
		}
		w[i] = 1 / t
		d := w[i] * y[i]
		sum += d * d
	}
	return sum, positive
}
