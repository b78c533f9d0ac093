package meshplot

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde"
)

// piecesPerElement is how many straight pieces draw an element's polynomial.
const piecesPerElement = 16

func hasElements(f mmpde.Frame) bool { return len(f.Elements) > 1 }

// resolved reports whether x can tell apart the points of each of a frame's elements.
func resolved(f mmpde.Frame) bool {
	const resolution = 1e-11
	for i := 1; i < len(f.Elements); i++ {
		if !(f.Elements[i]-f.Elements[i-1] > resolution*math.Abs(f.Elements[i])) {
			return false
		}
	}
	return true
}

// resample returns a frame's solution on so many cells, of which each element
// gets an equal share. The frame's own nodes may be too few to show it.
func resample(f mmpde.Frame, cells int) (fine mmpde.Frame, ok bool) {
	if !resolved(f) {
		return f, false
	}
	fine = f
	fine.X, fine.Offset, fine.U = subdivide(f.Elements, cells), nil, nil
	for k := range f.U {
		u := make([]float64, len(fine.X))
		for i, x := range fine.X {
			var err error
			if u[i], _, err = f.Eval(k, x); err != nil {
				return f, false
			}
		}
		// A boundary value of zero comes out as round-off, which a log axis would show.
		for _, end := range [2][2]int{{0, 1}, {cells, cells - 1}} {
			if math.Abs(u[end[0]]) < 1e-10*math.Abs(u[end[1]]) {
				u[end[0]] = 0
			}
		}
		fine.U = append(fine.U, u)
	}
	return fine, true
}

// subdivide interpolates values at evenly spaced fractions of their index.
func subdivide(values []float64, cells int) []float64 {
	fine, n := make([]float64, cells+1), len(values)-1
	for i := range fine {
		j := i * n / cells
		if fine[i] = values[j]; j < n {
			fine[i] += (values[j+1] - values[j]) * float64(i*n-j*cells) / float64(cells)
		}
	}
	return fine
}
