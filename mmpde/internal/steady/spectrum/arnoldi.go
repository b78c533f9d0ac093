package spectrum

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

const (
	// A pass takes so many steps to find eigenvalues, and so many only to look for any.
	toFind, toLook = 24, 12
	// tolerance is the error of a converged eigenvalue, relative to its distance from the shift.
	tolerance = 1e-11
)

// A ritz is an approximate eigenvalue, with no negative imaginary part.
type ritz struct {
	value complex128
	// doubt is its error, if it is well conditioned.
	doubt     float64
	converged bool
	// vectors returns the eigenvector's real part, and its imaginary part if it has one.
	vectors func() [][]float64
}

func norm(v []float64) float64 { return math.Sqrt(floats.Dot(v, v)) }

// orthonormalise takes a basis out of v, twice over, and adds what it took to parts if that is not nil.
// It returns the length that was left.
func orthonormalise(v []float64, basis [][]float64, parts []float64) float64 {
	for range 2 {
		for i, q := range basis {
			part := floats.Dot(q, v)
			floats.AddScaled(v, -part, q)
			if parts != nil {
				parts[i] += part
			}
		}
	}
	length := norm(v)
	floats.Scale(1/max(length, 1e-300), v)
	return length
}

// arnoldi makes one pass from a random vector, and returns the Ritz values in order of merit. With a complex
// shift it runs on the real part of the operator, and projects the imaginary part beside it (Parlett and Saad, 1987).
func (s *search) arnoldi(shift complex128, steps int) ([]ritz, error) {
	apply, err := s.pencil.Invert(shift)
	if err != nil {
		return nil, err
	}
	v := make([]float64, s.pencil.Size())
	for i := range v {
		v[i] = s.random.NormFloat64()
	}
	// The start must obey the constraints, and does so once the operator has made it.
	orthonormalise(v, s.locked, nil)
	v, _ = apply(v)
	if size := norm(v); !(orthonormalise(v, s.locked, nil) > 1e-13*size) {
		return nil, nil
	}
	basis, locked := append(slices.Clip(s.locked), v), len(s.locked)
	h, largest, left := mat.NewDense(steps, steps, nil), 0.0, 1.0
	var images [][]float64
	for j := 0; j < steps && left > 1e-13*largest; j++ {
		re, im := apply(basis[locked+j])
		parts := make([]float64, locked+steps+1)
		largest = max(largest, norm(re))
		left = orthonormalise(re, basis, parts)
		parts[locked+j+1] = left
		h.SetCol(j, parts[locked:][:steps])
		basis, images = append(basis, re), append(images, im)
	}
	m := len(images)
	var eigen mat.Eigen
	if !num.Finite(largest) || !eigen.Factorize(h.Slice(0, m, 0, m), mat.EigenRight) {
		return nil, errors.New("the eigenvalue iteration broke down")
	}
	var y mat.CDense
	eigen.VectorsTo(&y)
	basis = basis[locked:][:m]
	imaginary := projected(basis, images)
	var pairs []ritz
	for j, theta := range eigen.Values(nil) {
		isReal := imag(theta) == 0
		for i := 0; imaginary != nil && i < m*m; i++ {
			theta += cmplx.Conj(y.At(i/m, j)) * complex(0, imaginary[i]) * y.At(i%m, j)
		}
		size, value := cmplx.Abs(theta), shift-1/theta
		if isReal {
			value = complex(real(value), 0)
		}
		if imag(value) < 0 || size < 1e-9*largest || s.Ceiling > 0 && real(value) > s.Ceiling {
			continue
		}
		residual := (left*cmplx.Abs(y.At(m-1, j)) + num.Epsilon*largest) / size
		if imag(value)*size < 1e-8 { // Round-off has split a double real eigenvalue.
			value = complex(real(value), 0)
		}
		pairs = append(pairs, ritz{value, residual / size, residual < tolerance, func() [][]float64 {
			re, im := make([]float64, len(v)), make([]float64, len(v))
			for i, q := range basis {
				floats.AddScaled(re, real(y.At(i, j)), q)
				floats.AddScaled(im, imag(y.At(i, j)), q)
			}
			if isReal {
				return [][]float64{re}
			}
			return [][]float64{re, im}
		}})
	}
	slices.SortFunc(pairs, func(a, b ritz) int { return cmp.Compare(merit(b.value), merit(a.value)) })
	return pairs, nil
}

// projected returns the products of a basis with some images, by rows, or nil if those are nil.
func projected(basis, images [][]float64) (products []float64) {
	for i := 0; images[0] != nil && i < len(basis); i++ {
		for _, image := range images {
			products = append(products, floats.Dot(basis[i], image))
		}
	}
	return products
}
