package algebra

import (
	"math"
	"slices"
)

// mostLandmarks bounds the work that landmarks cause. The survey follows a train of pulses
// beyond them, or says that it cannot. With no final time, only the first few are of use.
const mostLandmarks, firstLandmarks = 100_000, 200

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
		argument, levels, period := p.critical()
		if levels == nil || argument.kinds != coordinate.kinds {
			return
		}
		slope, straight := argument.Partial(coordinate.Symbol).Constant()
		if !straight {
			return
		}
		offset := argument.Eval(func(Symbol) float64 { return 0 })
		if period != 0 {
			count := min(math.Abs((to-from)*slope/period)+2, mostLandmarks)
			if math.IsInf(to, 1) {
				count = firstLandmarks
			}
			period = math.Copysign(period, slope)
			first := math.Floor((offset + slope*from) / period)
			for n := range int(count) {
				levels = append(levels, (first+float64(n))*period)
			}
		}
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
// jump, a corner, a front or a peak. So it has at each multiple of a period that is not 0.
func (e *Expr) critical() (argument *Expr, levels []float64, period float64) {
	switch {
	case e.Op == OpPower:
		return e.Args[0], []float64{0}, 0
	case e.Op != OpCall:
		return nil, nil, 0
	}
	switch e.Name {
	case "step", "sign", "abs", "tanh", "sech", "cosh", "erf", "erfc", "atan", "exp":
		return e.Args[0], []float64{0}, 0
	case "min", "max":
		return Sub(e.Args[0], e.Args[1]), []float64{0}, 0
	case "floor":
		return e.Args[0], []float64{0}, 1
	case "mod":
		if period, fixed := e.Args[1].Constant(); fixed {
			return e.Args[0], []float64{0}, period
		}
	}
	return e.Args[0], e.function.sudden, 0
}
