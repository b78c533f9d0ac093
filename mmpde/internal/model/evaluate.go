package model

import (
	"cmp"
	"math"
)

// Length returns that of the interval at T0.
func (m *Model) Length() float64 { return m.X1 - m.X0 }

// Endless reports whether there is no final time.
func (m *Model) Endless() bool { return math.IsInf(m.T1, 1) }

// EndsMove reports whether an end is free, or moves by a given law.
func (m *Model) EndsMove() bool {
	return m.Ends != nil || m.Locator(LeftEnd) >= 0 || m.Locator(RightEnd) >= 0
}

// AlwaysHolds reports whether x lies strictly between the ends, and stays there as
// far as their law can be followed.
func (m *Model) AlwaysHolds(x float64) bool {
	const samples = 64
	holds := x > m.X0 && x < m.X1
	for i := 1; i <= samples && holds && m.Ends != nil; i++ {
		x0, x1 := m.Ends(min(m.T0+m.span()*float64(i)/samples, m.T1))
		holds = x > x0 && x < x1
	}
	return holds
}

// Wrap returns the image of x in [X0, X1] on a ring, and x itself on an interval.
func (m *Model) Wrap(x float64) float64 {
	if !m.Periodic || x >= m.X0 && x <= m.X1 {
		return x
	}
	return min(max(x-m.Length()*math.Floor((x-m.X0)/m.Length()), m.X0), m.X1)
}

// HasCentre reports whether the left end starts on the axis of a cylinder or at
// the centre of a sphere, and stays there.
func (m *Model) HasCentre() bool {
	if m.Geometry == 0 || m.X0 != 0 || m.Locator(LeftEnd) >= 0 {
		return false
	}
	if m.Ends == nil {
		return true
	}
	later, _ := m.Ends(m.T0 + 0.4321*m.span())
	return later == 0
}

// Locator returns the index of the first variable that locates a place, or −1.
func (m *Model) Locator(place Place) int {
	for j, v := range m.Variables {
		if v.Locates == place {
			return j
		}
	}
	return -1
}

// InitialState returns u at x and T0: the components, and then the variables.
func (m *Model) InitialState(x float64) []float64 {
	n := len(m.Names)
	u := make([]float64, n, n+len(m.Variables))
	m.Initial(u[:n:n], x)
	for _, v := range m.Variables {
		u = append(u, v.Initial)
	}
	return u
}

// probe is a point at which to try the coefficients: anywhere but a likely point
// of symmetry.
func (m *Model) probe() float64 { return m.X0 + 0.4321*m.Length() }

// scale and span are a length and a duration that are finite and above zero.
func (m *Model) scale() float64 { return cmp.Or(m.Length(), 1) }

func (m *Model) span() float64 {
	if m.Endless() {
		return 1
	}
	return m.T1 - m.T0
}

// At returns the term's n values at one point, in a new slice.
func (f *Term) At(n int, x, t float64, u, ux []float64) []float64 {
	out := make([]float64, n)
	f.Point(out, x, t, u, ux)
	return out
}

// A Batch evaluates a term at every point of x. In out, u and ux, the components
// of one point lie side by side. There is no room for variables.
type Batch func(out, x []float64, t float64, u, ux []float64)

// Batch returns the term of a problem of n components as a Batch, and nil for a
// nil term.
func (f *Term) Batch(n int) Batch {
	if f == nil {
		return nil
	}
	if scalar := f.Scalar; scalar != nil {
		return func(out, x []float64, t float64, u, ux []float64) {
			out, u, ux = out[:len(x)], u[:len(x)], ux[:len(x)]
			for i := range x {
				out[i] = scalar(x[i], t, u[i], ux[i])
			}
		}
	}
	point := f.Point
	return func(out, x []float64, t float64, u, ux []float64) {
		clear(out[:n*len(x)])
		for i := range x {
			a, b := i*n, (i+1)*n
			point(out[a:b:b], x[i], t, u[a:b:b], ux[a:b:b])
		}
	}
}

// At returns the n by n matrix at one point, in new slices.
func (f Matrix) At(n int, x, t float64, u, ux []float64) [][]float64 {
	a := make([][]float64, n)
	for k := range a {
		a[k] = make([]float64, n)
	}
	f(a, x, t, u, ux)
	return a
}
