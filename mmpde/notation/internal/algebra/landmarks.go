package algebra

import (
	"math"
	"slices"
)

// mostLandmarks bounds the work that landmarks cause. Features that are more frequent
// than this are not easily missed.
const mostLandmarks = 200

// Landmarks returns, in order, the values of X or T between two limits at which e may have a
// feature that is too thin to be found by sampling: a in step(x − a) or exp(−((x − a)/w)²).
func (e *Expr) Landmarks(coordinate *Expr, from, to float64) (marks []float64) {
	seen := map[uint64]bool{}
	var visit func(p *Expr)
	visit = func(p *Expr) {
		if !p.Has(coordinate.kinds) || seen[p.hash] {
			return
		}
		seen[p.hash] = true
		for _, a := range p.Args {
			visit(a)
		}
		argument, levels := p.critical()
		if levels == nil || argument.kinds != coordinate.kinds {
			return
		}
		slope, straight := argument.Partial(coordinate.Symbol).Constant()
		if !straight {
			return
		}
		offset := argument.Eval(func(Symbol) float64 { return 0 })
		for _, level := range levels {
			if mark := (level - offset) / slope; mark >= from && mark <= to && !math.IsInf(mark, 0) {
				marks = append(marks, mark)
			}
		}
	}
	visit(e)
	return FewOf(marks)
}

// FewOf returns the first distinct landmarks, in order.
func FewOf(marks []float64) []float64 {
	slices.Sort(marks)
	marks = slices.Compact(marks)
	return marks[:min(len(marks), mostLandmarks)]
}

// critical returns the argument of a function, and its values at which the function has a
// jump, a corner, a front or a peak.
func (e *Expr) critical() (argument *Expr, levels []float64) {
	switch {
	case e.Op == OpPower:
		return e.Args[0], []float64{0}
	case e.Op != OpCall:
		return nil, nil
	}
	switch e.Name {
	case "step", "sign", "abs", "tanh", "sech", "cosh", "erf", "erfc", "atan", "exp":
		return e.Args[0], []float64{0}
	case "min", "max":
		return Sub(e.Args[0], e.Args[1]), []float64{0}
	case "mod":
		period, fixed := e.Args[1].Constant()
		for n := -mostLandmarks; fixed && n <= mostLandmarks; n++ {
			levels = append(levels, float64(n)*period)
		}
		return e.Args[0], levels
	}
	return e.Args[0], e.function.sudden
}
