package meaning

import (
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
)

// joinEnds makes a ring of a problem whose conditions say that each unknown is equal at the
// two ends, and so is each derivative below its highest.
func (r *reader) joinEnds() {
	joined, kept := map[algebra.Symbol]bool{}, []Equation(nil)
	for _, e := range r.Equations {
		if s, joins := joinedBy(e); joins {
			joined[s] = true
		} else {
			kept = append(kept, e)
		}
	}
	if len(joined) < 2 || r.Geometry != 0 || r.Interfaces > 0 || r.Sites[Left].Place.Has(^algebra.Kind(0)) || r.Sites[Right].Place.Has(^algebra.Kind(0)) {
		return
	}
	for _, e := range kept {
		if !r.closesRound(e.Residual) {
			return
		}
		for _, s := range e.Residual.WorkedOut().Symbols(algebra.Field) {
			for order := range s.NX {
				if !joined[algebra.Symbol{Index: s.Index, NX: order}] {
					return
				}
			}
		}
	}
	r.Equations, r.Periodic = kept, true
}

// joinedBy returns the unknown and the order in a condition such as u_x(0, t) = u_x(1, t).
func joinedBy(e Equation) (s algebra.Symbol, joins bool) {
	points := e.Residual.Symbols(algebra.Point)
	if len(points) != 2 || e.During != nil || points[0].Site+points[1].Site != Left+Right {
		return s, false
	}
	other := points[0]
	other.Site = points[1].Site
	slope, fixed := e.Residual.Partial(other).Constant()
	difference := algebra.Scale(slope, algebra.Sub(algebra.Of(other), algebra.Of(points[0])))
	return algebra.Symbol{Index: other.Index, NX: other.NX}, other == points[1] && other.NT == 0 && fixed && algebra.Sub(e.Residual, difference).Expanded().IsZero()
}

// closesRound reports whether an equation's fluxes and coefficients are the same at both ends.
// If not, equal slopes are not the equal fluxes that a ring has.
func (r *reader) closesRound(residual *algebra.Expr) bool {
	var parts []*algebra.Expr
	for _, derivative := range residual.Find(func(p *algebra.Expr) bool { return p.Op == algebra.OpDeferred }) {
		parts = append(parts, derivative.Args[0].WorkedOut())
	}
	residual = residual.WorkedOut()
	for _, s := range residual.Symbols(algebra.Field) {
		if s.NX > 0 {
			parts = append(parts, residual.Partial(s))
		}
	}
	return !slices.ContainsFunc(parts, func(p *algebra.Expr) bool {
		return !p.Replace(algebra.X, r.Sites[Left].Place).Agrees(p.Replace(algebra.X, r.Sites[Right].Place))
	})
}
