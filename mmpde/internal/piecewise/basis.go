// Package piecewise holds continuous piecewise polynomials of high degree: their
// basis and its tables, and a [Field], which is a solution at one time.
package piecewise

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/movingmesh/movingmesh/mmpde/internal/lanes"
)

// The degrees that a basis can have. Below the least, joining would not conserve
// in a sphere.
const MinDegree, MaxDegree = 4, 16

// A Basis spans the polynomials of degree P on −1 ≤ ξ ≤ 1. In order, its functions
// are the left hat, the bubbles L(j+1) − L(j−1) for 0 < j < P, and the right hat,
// where L are Legendre's polynomials. The last bubbles measure what is left out.
type Basis struct {
	Degree int
	// Points and Weights are Gauss's rule, which never touches an element's ends.
	Points, Weights []float64
	// Sample gives the values at the points, and then the slopes by ξ. Values,
	// Slopes and Bends give one derivative each.
	Sample, Values, Slopes, Bends lanes.Table
	// Test takes g and then f at the points, and gives the integrals of φ g + φ′ f.
	Test lanes.Table
	// Interpolate takes values at the points, and gives coefficients. Roughness
	// gives only their last two in Legendre's polynomials.
	Interpolate, Roughness lanes.Table
	// Parts[i] give the coefficients to the left and to the right of Cuts[i].
	Parts [len(Cuts)][2]lanes.Table
	// Products[2a+b] holds, for each point, its weight times derivative a of
	// function i times derivative b of function j, at i(P+1) + j, padded for Combine.
	Products [4][]float64
	// EndSlopes holds the slopes by ξ at the two ends.
	EndSlopes [2][]float64
}

// Cuts are where an element can be split, as shares of its width.
var Cuts = [...]float64{0.2, 0.5, 0.8}

var bases [MaxDegree + 1]struct {
	once  sync.Once
	basis *Basis
}

// BasisOf returns the basis of a degree, which is shared and must not be changed.
func BasisOf(degree int) *Basis {
	b := &bases[degree]
	b.once.Do(func() { b.basis = newBasis(degree) })
	return b.basis
}

// recurrence[k] holds a and b of L(k+1) = a ξ L(k) − b L(k−1).
var recurrence = func() (r [MaxDegree + 3][2]float64) {
	for k := range r {
		r[k] = [2]float64{float64(2*k+1) / float64(k+1), float64(k) / float64(k+1)}
	}
	return r
}()

// legendre fills l with L(0), L(1), ... at xi.
func legendre(l []float64, xi float64) {
	l[0], l[1] = 1, xi
	for k := 1; k+1 < len(l); k++ {
		l[k+1] = recurrence[k][0]*xi*l[k] - recurrence[k][1]*l[k-1]
	}
}

// functions fills in the values and slopes of the basis at xi.
func functions(values, slopes []float64, xi float64) {
	var l [MaxDegree + 1]float64
	p := len(values) - 1
	legendre(l[:p+1], xi)
	values[0], values[p], slopes[0], slopes[p] = (1-xi)/2, (1+xi)/2, -0.5, 0.5
	for j := 1; j < p; j++ {
		values[j], slopes[j] = l[j+1]-l[j-1], float64(2*j+1)*l[j]
	}
}

func newBasis(p int) *Basis {
	size, points := p+1, p+2 // One point to spare integrates a sphere's x² exactly.
	b := &Basis{
		Degree: p, Points: make([]float64, points), Weights: make([]float64, points),
		Sample: lanes.NewTable(2*points, size), Bends: lanes.NewTable(points, size), Test: lanes.NewTable(size, 2*points),
		Interpolate: lanes.NewTable(size, points), Roughness: lanes.NewTable(2, points),
	}
	quad.Legendre{}.FixedLocations(b.Points, b.Weights, -1, 1)
	if b.Points[0] > 0 {
		slices.Reverse(b.Points)
	}
	b.Values = lanes.Table{Rows: points, Cols: size, Data: b.Sample.Data[:points*size]}
	b.Slopes = lanes.Table{Rows: points, Cols: size, Data: b.Sample.Data[points*size:]}
	l, moments := make([]float64, points), make([]lanes.Quad, p-1)
	for q, xi := range b.Points {
		functions(b.Values.Row(q), b.Slopes.Row(q), xi)
		legendre(l, xi)
		for j := range size {
			b.Test.Row(j)[q], b.Test.Row(j)[points+q] = b.Weights[q]*b.Values.Row(q)[j], b.Weights[q]*b.Slopes.Row(q)[j]
			if j > 0 && j < p {
				b.Bends.Row(q)[j] = float64((2*j+1)*j) * (l[j-1] - xi*l[j]) / (1 - xi*xi)
			}
		}
		// The Legendre coefficients of the polynomial that is 1 here and 0 at the other points.
		var left, right lanes.Quad
		for d := range l {
			l[d] *= b.Weights[q] * (float64(d) + 0.5)
			if d <= p {
				left[0], right[0] = left[0]+l[d]*float64(1-d%2*2), right[0]+l[d]
			}
			if d < len(moments) {
				moments[d][0] = l[d]
			}
		}
		b.Roughness.Row(0)[q], b.Roughness.Row(1)[q] = l[points-2], l[points-1]
		column := make([]lanes.Quad, size)
		fromMoments(column, 1, left, right, moments)
		for j, c := range column {
			b.Interpolate.Row(j)[q] = c[0]
		}
	}
	for i, cut := range Cuts {
		b.Parts[i] = [2]lanes.Table{b.restriction(-1, 2*cut-1), b.restriction(2*cut-1, 1)}
	}
	for side := range b.EndSlopes {
		b.EndSlopes[side] = make([]float64, size)
		functions(l[:size], b.EndSlopes[side], float64(2*side-1))
	}
	b.tabulateProducts()
	return b
}

// restriction returns the table that gives the coefficients on a part of the element.
func (b *Basis) restriction(from, to float64) lanes.Table {
	p, size := b.Degree, b.Degree+1
	part, values, slopes := lanes.NewTable(size, size), make([]float64, size), make([]float64, size)
	for q, xi := range b.Points {
		functions(values, slopes, from+(xi+1)/2*(to-from))
		for i := 1; i < p; i++ {
			// Lower degrees have no part in a bubble. Exact zeros keep a constant constant.
			for j := i; j < p; j++ {
				part.Row(i)[j] += b.Interpolate.Row(i)[q] * values[j]
			}
		}
	}
	functions(part.Row(0), slopes, from)
	functions(part.Row(p), slopes, to)
	return part
}

func (b *Basis) tabulateProducts() {
	size, derivatives := b.Degree+1, [2]lanes.Table{b.Values, b.Slopes}
	padded := lanes.Padded(size * size)
	for kind := range b.Products {
		b.Products[kind] = make([]float64, len(b.Points)*padded)
		for q, w := range b.Weights {
			for i, test := range derivatives[kind/2].Row(q) {
				for j, trial := range derivatives[kind%2].Row(q) {
					b.Products[kind][q*padded+i*size+j] = w * test * trial
				}
			}
		}
	}
}

// fromMoments sets the coefficients of the polynomial with the given end values,
// whose Legendre coefficients up to degree P − 2 are the moments.
func fromMoments(dst []lanes.Quad, stride int, left, right lanes.Quad, moments []lanes.Quad) {
	dst[0], dst[(len(moments)+1)*stride] = left, right
	for l := range left {
		before := [2]float64{(left[l] + right[l]) / 2, (right[l] - left[l]) / 2}
		for d := range moments {
			before[d%2] -= moments[d][l]
			dst[(d+1)*stride][l] = before[d%2]
		}
	}
}

// A Fitter puts one polynomial through two pieces that meet at a cut. It keeps the
// end values and the low moments, so it conserves in every geometry.
type Fitter struct {
	basis   *Basis
	cut     float64
	moments lanes.Table
	values  lanes.Table
	sums    [2 * (MaxDegree + 2)]lanes.Quad
}

// NewFitter returns a fitter with its cut in the middle.
func NewFitter(b *Basis) *Fitter {
	points := 2 * len(b.Points)
	f := &Fitter{basis: b, cut: 1, moments: lanes.NewTable(b.Degree-1, points), values: lanes.NewTable(points, b.Degree+1)}
	f.Cut(0)
	return f
}

// Point returns where sample i lies: the samples are at each piece's Gauss points.
func (f *Fitter) Point(i int) float64 {
	if points := f.basis.Points; i >= len(points) {
		return f.cut + (points[i-len(points)]+1)*(1-f.cut)/2
	}
	return (f.basis.Points[i]+1)*(f.cut+1)/2 - 1
}

// Cut moves the cut to xi.
func (f *Fitter) Cut(xi float64) {
	if xi == f.cut {
		return
	}
	f.cut = xi
	p, points := f.basis.Degree, len(f.basis.Points)
	var l [MaxDegree + 1]float64
	for i := range 2 * points {
		x, weight := f.Point(i), (xi+1)/2
		if i < points {
			weight *= f.basis.Weights[i]
		} else {
			weight = (1 - weight) * f.basis.Weights[i-points]
		}
		legendre(l[:p+1], x)
		row := f.values.Row(i)
		row[0], row[p] = (1-x)/2, (1+x)/2
		for d := range p - 1 {
			row[d+1] = l[d+2] - l[d]
			f.moments.Data[d*2*points+i] = weight * l[d] * (float64(d) + 0.5)
		}
	}
}

// Fit sets dst to the coefficients, and returns the largest gap at a sample in lane 0.
func (f *Fitter) Fit(dst, samples []lanes.Quad, left, right lanes.Quad) (gap float64) {
	f.moments.Apply(f.sums[:], samples, 1)
	fromMoments(dst, 1, left, right, f.sums[:f.moments.Rows])
	f.values.Apply(f.sums[:], dst, 1)
	for i := range f.values.Rows {
		gap = max(gap, math.Abs(f.sums[i][0]-samples[i][0]))
	}
	return gap
}
