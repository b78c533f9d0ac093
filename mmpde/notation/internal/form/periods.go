package form

import (
	"fmt"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// findEndsByPeriod finds the conditions at the ends from each change to the next, and pieces them together.
func (b *builder) findEndsByPeriod() {
	const mostChanges = 100
	all, starts := [2][]meaning.Equation{b.conditions[meaning.Left], b.conditions[meaning.Right]}, []float64{b.T0}
	for _, c := range slices.Concat(all[:]...) {
		if c.During == nil {
			continue
		}
		starts = append(starts, max(c.During.From, b.T0))
		if c.During.Until < b.T1 {
			starts = append(starts, max(c.During.Until, b.T0))
		}
		if len(starts) > 2*mostChanges {
			c.Fail("write the changes with step and mod, or with a table", "the conditions change over %d times", mostChanges)
		}
	}
	slices.Sort(starts)
	// Times that differ by rounding alone, as 0.3 and 3*0.1 do, leave no gap.
	same := func(s, t float64) bool { return algebra.Number(s).Agrees(algebra.Number(t)) }
	reached := func(t, change float64) bool { return t >= change || same(t, change) }
	starts = slices.CompactFunc(starts, same)
	for i, from := range starts {
		for site, given := range all {
			b.conditions[site] = slices.DeleteFunc(slices.Clone(given), func(c meaning.Equation) bool {
				return c.During != nil && (!reached(from, c.During.From) || reached(from, c.During.Until))
			})
		}
		before, beyond := b.Ends, algebra.Call("step", algebra.Sub(algebra.T, algebra.Number(from)))
		if slip := syntax.Catch(b.findEnds); slip != nil {
			if len(starts) > 1 {
				slip.Cause = fmt.Sprintf("just after t = %g, %s", from, slip.Cause)
			}
			panic(slip)
		}
		for site, residuals := range before {
			for k, earlier := range residuals {
				if later := b.Ends[site][k]; i > 0 && !later.Equal(earlier) {
					b.Ends[site][k] = algebra.Add(algebra.Call("unless", beyond, earlier), algebra.Call("unless", algebra.Sub(algebra.One, beyond), later))
				}
			}
		}
	}
	b.conditions[meaning.Left], b.conditions[meaning.Right] = all[meaning.Left], all[meaning.Right]
}

// always returns the residual of an equation that must hold at all times.
func always(e meaning.Equation) *expr {
	if e.During != nil {
		meaning.FailPeriod(e.Position)
	}
	return e.Residual
}
