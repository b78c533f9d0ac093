package algebra

import "math"

// Delta returns δ(x − place). It evaluates to 0, so whoever reads an expression must first take it out.
func Delta(place *Expr) *Expr { return call("delta", dirac, []*Expr{Sub(X, place)}) }

var dirac = unary(func(float64) float64 { return 0 }, func(a *Expr) *Expr { return Call("impulse", a) })

func isDelta(e *Expr) bool { return e.function == dirac }

// HasDelta reports whether e holds a δ.
func (e *Expr) HasDelta() bool { return len(e.Find(isDelta)) > 0 }

// Deltas writes e as rest + Σ weights[i] δ(x − places[i]), if it can. The weights may hold x.
func (e *Expr) Deltas() (places, weights []*Expr, rest *Expr, ok bool) {
	for _, delta := range e.Find(isDelta) {
		weight, others, linear := e.Linear(delta)
		if !linear || weight.HasDelta() {
			return nil, nil, nil, false
		}
		places, weights, e = append(places, Neg(delta.Args[0].Replace(X, Zero))), append(weights, weight), others
	}
	return places, weights, e, true
}

// Integral integrates e, which holds no symbol but x, from a to b. Those may be infinite,
// and e may hold a δ. It is NaN if the integral does not exist.
func (e *Expr) Integral(a, b float64) (sum float64) {
	places, weights, rest, ok := e.Deltas()
	if !ok {
		return math.NaN()
	}
	for i, place := range places {
		if x, _ := place.Constant(); x > a && x < b {
			sum += weights[i].OfX()(x)
		}
	}
	switch {
	case finite(a) && finite(b):
		return sum + rest.Quadrature(a, b)
	case finite(a):
		return sum + rest.outwards(a, 1)
	case finite(b):
		return sum + rest.outwards(b, -1)
	}
	return sum + rest.outwards(0, -1) + rest.outwards(0, 1)
}

// outwards integrates from a point to infinity in one direction, over ever longer pieces.
func (e *Expr) outwards(from, direction float64) (sum float64) {
	const shortest, longest, factor = 1e-9, 1e24, 300
	var size, piece float64
	for near, far := 0.0, shortest; near < longest; near, far = far, factor*far {
		a, b := from+direction*near, from+direction*far
		piece = e.Quadrature(min(a, b), max(a, b))
		sum, size = sum+piece, size+math.Abs(piece)
	}
	if math.Abs(piece) > 1e-10*size {
		return math.NaN()
	}
	return sum
}
