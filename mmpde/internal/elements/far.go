package elements

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// An infinite end is cut off. That is sound as long as the solution stays level, to within
// the tolerance, well short of the cut. A run that finds otherwise ends, to be repeated
// on a wider window.

// An Escape says on which sides the solution has come too near the cut.
type Escape struct {
	Sides [2]bool
	// hopeless is set in their place if no wider window would help, and says why.
	hopeless string
}

func (e Escape) Error() string {
	return cmp.Or(e.hopeless, "the solution does not level off towards infinity, however far the interval is taken")
}

// checkFar returns an Escape if the state in view is not level in the outer half of the window.
func (s *Solver) checkFar() error {
	// The condition at the cut and the equation each give the level. The errors of many steps
	// may part them by some tolerances, so the last quarter is only held to agree roughly.
	const tolerances, roughly = 4, 1e-3
	far, f, n := s.model.Far, cmp.Or(s.view.field.Whole, s.view.field), s.form.n
	if far == nil || s.options.From != nil {
		return nil
	}
	var escape Escape
	var contradiction string
	// What matters less now than at first is what has less time left to grow.
	relative := s.scales.relative * min(s.scales.tailFloor*max(s.tangent.Peak, 1), 1)
	for side, infinite := range far.Sides {
		reach := [...]float64{f.X0, f.X1}[side] - far.Centre
		at := func(share float64) float64 { return far.Centre + share*reach - f.Origin }
		if !infinite {
			continue
		}
		inner := s.mesh.anchors[[...]int{1, len(s.mesh.anchors) - 2}[side]]
		escape.Sides[side] = (f.Origin+f.Nodes[inner.node].Offset-far.Centre)/reach > 0.5
		places := []float64{at(0.5), at(0.55), at(0.6), at(0.65), at(0.7)}
		for _, node := range f.Nodes {
			if share := (f.Origin + node.Offset - far.Centre) / reach; share > 0.5 && share < 0.75 {
				places = append(places, node.Offset)
			}
		}
		e, _ := f.Locate(at(0.75))
		for k := range n {
			if slices.Contains(s.model.Unjudged, k) {
				continue
			}
			escape.Sides[side] = escape.Sides[side] || s.screensWeakly(k, f, at(0.1), at(1))
			level, _ := f.Eval(k, at(0.75))
			allowed := tolerances * max(1/s.scales.inverse[e*n+k], relative*s.scales.sticks[k].scale())
			for _, offset := range places {
				u, _ := f.Eval(k, offset)
				escape.Sides[side] = escape.Sides[side] || math.Abs(u-level) > allowed
			}
			if cut, _ := f.Eval(k, at(1)); math.Abs(cut-level) > max(100*allowed, roughly*s.scales.sticks[k].scale()) {
				contradiction = fmt.Sprintf("the condition at x = %g makes %s = %.6g there, but at t = %.6g it tends to %.6g, which nothing so far away can change",
					math.Inf(2*side-1), s.model.Names[k], cut, s.view.instant.T, level)
			}
		}
	}
	// Data that oscillate for ever would fill a wider window with as many more elements.
	const crowded, patience = 1000, 1000
	switch {
	case escape == Escape{} && contradiction == "":
		return nil
	case escape == Escape{} && f.X1-f.X0 < patience*far.Core: // Something may only be arriving from beyond.
		return Escape{Sides: far.Sides}
	case escape == Escape{}:
		return Escape{hopeless: contradiction}
	case s.stats.Steps <= 1 && s.mesh.elements() > crowded:
		return Escape{hopeless: escape.Error()}
	}
	return escape
}

// screensWeakly reports whether component k obeys about 0 = u_xx − u/ℓ² between two offsets,
// with ℓ beyond their distance. It then looks level, but has yet to fall.
func (s *Solver) screensWeakly(k int, f *piecewise.Field, near, cut float64) bool {
	z, n := s.stepper.linear, s.form.n
	first, _ := f.Locate(near)
	last, _ := f.Locate(cut)
	squared := func(e int) float64 { c := z.termSizes[(e*n+k)*n+k]; return c.diffusion / c.reaction }
	return z.algebraic(last, k) && squared(last) > (cut-near)*(cut-near) && squared(last) < 2*squared(first)
}
