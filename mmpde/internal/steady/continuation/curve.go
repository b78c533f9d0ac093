package continuation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Equations are one fewer than the unknowns, so that their solutions form a curve.
type Equations interface {
	Residual(z []float64) ([]float64, error)
	// Factor factors the Jacobian with one more row.
	Factor(z, row []float64) (Factors, error)
}

// A Curve is followed in the length that the Sizes of its unknowns give.
type Curve struct {
	Equations
	Sizes     []float64
	Tolerance float64
}

// A Point lies on a curve.
type Point struct {
	Z, Tangent []float64
	// Orientation has the sign of the determinant of the Jacobian with the tangent as its last
	// row. It passes smoothly through 0 where another curve crosses, and not at a fold.
	Orientation float64
}

// Dot is the inner product of two directions.
func (c Curve) Dot(a, b []float64) float64 { return dot(a, b, c.Sizes) }

// Unit returns a direction with length 1.
func (c Curve) Unit(v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), 1/math.Sqrt(c.Dot(v, v)), v)
}

func (c Curve) row(direction []float64) []float64 {
	row := slices.Clone(direction)
	floats.Div(row, c.Sizes)
	floats.Div(row, c.Sizes)
	return row
}

// At returns the point z, with the tangent that goes the way of a direction.
func (c Curve) At(z, direction []float64) (Point, error) {
	factors, err := c.Factor(z, c.row(direction))
	if err != nil {
		return Point{}, err
	}
	tangent := make([]float64, len(z))
	tangent[len(z)-1] = 1
	factors.Solve(tangent)
	response := irregular(len(z))
	factors.Solve(response)
	return Point{z, c.Unit(tangent), factors.Sign() / math.Sqrt(c.Dot(response, response))}, nil
}

// irregular returns a right-hand side that has no symmetry, and asks for no move along the last row.
func irregular(n int) []float64 {
	v := make([]float64, n)
	for i := range v[1:] {
		v[i] = math.Sin(float64(i*i + 1))
	}
	return v
}

// A section is the curve's equations, and that of a plane through a point.
type section struct {
	Equations
	through, row []float64
}

func (s section) Residual(z []float64) ([]float64, error) {
	r, err := s.Equations.Residual(z)
	return append(r, floats.Dot(s.row, floats.SubTo(make([]float64, len(z)), z, s.through))), err
}

func (s section) Factor(z []float64) (Factors, error) { return s.Equations.Factor(z, s.row) }

// Correct returns where the curve meets the plane through a guess that has a normal.
// It gives up early, since a shorter step is the better cure.
func (c Curve) Correct(guess, normal []float64) ([]float64, error) {
	z := slices.Clone(guess)
	_, err := Newton{Sizes: c.Sizes, Tolerance: c.Tolerance, MaxIterations: 9, LeastDamping: 1}.Solve(section{c.Equations, guess, c.row(normal)}, z)
	return z, err
}

// Between returns the cubic through two points at a share s of the way, and the chord.
func (c Curve) Between(a, b Point, s float64) (z, chord []float64) {
	chord = floats.SubTo(make([]float64, len(a.Z)), b.Z, a.Z)
	length := math.Sqrt(c.Dot(chord, chord))
	z = floats.AddScaledTo(make([]float64, len(a.Z)), a.Z, s*s*(3-2*s), chord)
	floats.AddScaled(z, length*s*(1-s)*(1-s), c.Unit(a.Tangent))
	floats.AddScaled(z, -length*s*s*(1-s), c.Unit(b.Tangent))
	return z, chord
}

// Across returns the direction in which another curve leaves a point where it crosses, less its part along the tangent.
func (c Curve) Across(z, tangent []float64) ([]float64, error) {
	factors, err := c.Factor(z, c.row(tangent))
	if err != nil {
		return nil, err
	}
	v := irregular(len(z))
	for range 3 { // inverse iteration
		v[len(z)-1] = 0
		factors.Solve(v)
		v = c.Unit(v)
	}
	return v, nil
}
