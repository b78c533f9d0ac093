package hyperbolic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// StateAt returns the unknowns of a field at an offset.
func StateAt(f *piecewise.Field, offset float64) State {
	s := State{X: f.X(offset), T: f.T, U: append(make([]float64, f.Components), f.Values...)}
	for k := range f.Components {
		s.U[k], _ = f.Eval(k, offset)
	}
	return s
}

// Jumps returns the shocks and contacts of a field of the model, in order of x.
func (w *Waves) Jumps(f *piecewise.Field) []piecewise.Jump {
	return slices.DeleteFunc(f.Jumps(w.model.Unjudged), func(j piecewise.Jump) bool { return w.isFan(f, j) })
}

// isFan reports whether a thin layer is only a young rarefaction: the characteristics of its
// own family part, and fast enough to have made its width.
func (w *Waves) isFan(f *piecewise.Field, j piecewise.Jump) bool {
	if w.Inviscid == nil {
		return false
	}
	at := func(distance float64) State { // A coefficient that jumps here makes no fan.
		s := StateAt(f, j.Offset+distance)
		s.X = f.X(j.Offset)
		return s
	}
	before, after := at(-j.Reach), at(j.Reach)
	middle := State{X: f.X(j.Offset), T: f.T, U: slices.Clone(before.U)}
	jump := floats.SubTo(make([]float64, w.n), after.U[:w.n], before.U[:w.n])
	floats.AddScaled(middle.U[:w.n], 0.5, jump)
	left, right, a := w.realSpeeds(before), w.realSpeeds(after), w.matrix(middle)
	if left == nil || right == nil || a == nil {
		return false
	}
	speed := mat.Dot(a.RowView(j.Component), mat.NewVecDense(w.n, jump)) / jump[j.Component]
	own := 0
	for i := range left {
		if math.Abs(left[i]+right[i]-2*speed) < math.Abs(left[own]+right[own]-2*speed) {
			own = i
		}
	}
	// A contact's sides part a little by noise, and by the flow about it, which goes on beyond the layer.
	const noise, within, ofWidth = 0.05, 0.6, 0.15
	innerLeft, innerRight := w.realSpeeds(at(-j.Reach/4)), w.realSpeeds(at(j.Reach/4))
	parting, strength := right[own]-left[own], j.Strength
	for k, d := range jump {
		if math.Abs(d) > j.Strength*f.Scales[k]/10 {
			strength = min(strength, math.Abs(d)/max(math.Abs(before.U[k]), math.Abs(after.U[k])))
		}
	}
	return innerLeft != nil && innerRight != nil && innerRight[own]-innerLeft[own] > within*parting &&
		parting*(f.T-w.model.T0) > ofWidth*j.Reach && parting > noise*strength*(right[w.n-1]-right[0])/2
}

// realSpeeds returns the real parts of the speeds, in increasing order.
func (w *Waves) realSpeeds(s State) (speeds []float64) {
	for _, c := range w.speeds(s) {
		speeds = append(speeds, real(c))
	}
	slices.Sort(speeds)
	return speeds
}
