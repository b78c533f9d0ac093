package meaning

import (
	"fmt"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// warn records at most one warning about a place, and few in all.
func (r *reader) warn(at syntax.Position, mend, cause string, args ...any) {
	const most = 10
	if len(r.Warnings) < most && !slices.ContainsFunc(r.Warnings, func(d syntax.Slip) bool { return d.Position == at }) {
		r.Warnings = append(r.Warnings, syntax.Slip{Position: at, Cause: fmt.Sprintf(cause, args...), Mend: mend})
	}
}

// warnUnused notes each parameter that nothing reads, since changing it does nothing.
func (r *reader) warnUnused() {
	r.Warnings = append(r.Warnings, r.file.Warnings...)
	mentions := map[string]int{}
	count := func(n *syntax.Node) {
		if n.Kind == syntax.Name {
			base, _ := r.split(n.Text)
			mentions[base]++
		}
	}
	for _, e := range r.file.Equations {
		e.Left.Walk(count)
		e.Right.Walk(count)
	}
	for _, interval := range r.allRanges() {
		for _, term := range interval.Terms {
			term.Walk(count)
		}
	}
	for _, p := range r.Parameters {
		if mentions[p.Name] == 1 {
			r.warn(r.definitions[p.Name].Position, "use it, or remove it", "%s is not used, so its value changes nothing", p.Name)
		}
	}
}

// warnReach notes a table that is read well beyond its rows, as it is if its units differ.
func (r *reader) warnReach(file *syntax.Node, c Curve, argument *algebra.Expr) {
	from, to := r.T0, r.T1
	switch {
	case !argument.Has(^algebra.Time):
	case argument.Has(^algebra.Space) || len(r.Sites) == 0 || r.Interfaces > 0:
		return
	default:
		from, to = r.Sites[Left].Place.Eval(unknown), r.Sites[Right].Place.Eval(unknown)
	}
	for _, end := range []float64{from, to} {
		if v := argument.Eval(func(algebra.Symbol) float64 { return end }); v < c.From-0.6*c.Gap || v > c.To+0.6*c.Gap {
			r.warn(file.Position, "check its units, or add rows",
				"the table %q runs from %g to %g, but is read as far as %g, and is taken to be constant beyond its rows", syntax.Shorten(file.Text), c.From, c.To, v)
		}
	}
}

func unknown(algebra.Symbol) float64 { return math.NaN() }
