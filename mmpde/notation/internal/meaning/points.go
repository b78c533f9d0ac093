package meaning

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// delta reads δ(c (x − a)) as δ(x − a)/|c|.
func (r *reader) delta(n *syntax.Node) value {
	argument := r.real(n)
	if argument.Has(algebra.Time) && !argument.Has(algebra.Space) {
		n.Fail("at the start, put it in the initial value; later, write a short pulse, such as exp(-((t - 1)/w)^2)/(w sqrt(pi))", "an impulse in time cannot be solved")
	}
	slope, offset, linear := argument.Linear(algebra.X)
	if !linear || slope.IsZero() || slope.Has(^algebra.Kind(0)) || offset.Has(algebra.Field|algebra.Point) {
		n.Fail("write delta("+r.Space+" - a), where a may depend on t and on unknowns of t alone", "this does not say where the point is")
	}
	c, _ := slope.Constant()
	return realValue(algebra.Scale(1/math.Abs(c), algebra.Delta(algebra.Neg(algebra.Div(offset, slope)))))
}

// position returns the meaning of a place, which may be at infinity.
func (r *reader) position(n *syntax.Node) *algebra.Expr {
	switch {
	case !r.isInfinite(n):
		return r.real(n)
	case n.Kind == syntax.Negative:
		return algebra.Number(math.Inf(-1))
	}
	return algebra.Number(math.Inf(1))
}

// halfLine completes x > a and x < a, if that is the only range of x.
func (r *reader) halfLine(ranges []syntax.Range) {
	only := -1
	for i, interval := range ranges {
		if r.restricts(interval) && (only >= 0 || len(interval.Terms) != 2 || r.definitions["inf"] != nil) {
			return
		} else if r.restricts(interval) {
			only = i
		}
	}
	terms := ranges[only].Terms
	infinity := &syntax.Node{Position: ranges[only].Position, Kind: syntax.Name, Text: "inf"}
	ranges[only].Terms = []*syntax.Node{terms[0], terms[1], infinity}
	if terms[0].Is(r.Space) {
		ranges[only].Terms = []*syntax.Node{{Position: infinity.Position, Kind: syntax.Negative, Args: []*syntax.Node{infinity}}, terms[0], terms[1]}
	}
}
