package elements

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// This file places the ends and interfaces, starts them off, and sees them meet.

// placeAnchors lists the anchors, and returns their places and the first values of
// the extra unknowns.
func (s *Solver) placeAnchors(interfaces []float64) (places, extras []float64) {
	m := s.model
	type placed struct {
		anchor
		x float64
	}
	var inner []placed
	s.mesh.longest = m.Far.Longest()
	convoy := s.newConvoy(interfaces)
	for i, x := range convoy.places {
		inner = append(inner, placed{anchor{position: -1, plain: convoy.condition(i)}, x})
	}
	for j, v := range m.Variables {
		extras = append(extras, v.Initial)
		if v.Locates == model.Interface {
			inner = append(inner, placed{anchor{position: j, plain: v.Condition, contact: v.Contact}, v.Initial})
		}
	}
	for i := 0; convoy.moves && i < len(convoy.places); i++ {
		inner[i].position, inner[i].rank, s.mesh.convoy = len(extras), i+1, convoy
		extras = append(extras, inner[i].x)
	}
	slices.SortStableFunc(inner, func(a, b placed) int { return cmp.Compare(a.x, b.x) })
	left := placed{anchor{position: m.Locator(model.LeftEnd), plain: m.Left, coupled: m.LeftCoupled, seam: m.Periodic}, m.X0}
	right := placed{anchor{position: m.Locator(model.RightEnd), plain: m.Right, coupled: m.RightCoupled, seam: m.Periodic}, m.X1}
	if m.HasCentre() {
		left.plain = nil // Nothing crosses a surface of no area.
	}
	if m.Ends != nil && m.Length() == 0 && s.options.From == nil { // Start a moment later, when the ends have parted.
		s.clock.now.Add(1e-2 * s.options.Tolerance * min(s.horizon, s.clock.now.Until(s.clock.nextStop())))
	}
	for i, end := range [...]*placed{&left, &right} {
		if m.Ends != nil && end.position < 0 {
			x0, x1 := m.Ends(s.clock.t())
			end.position, end.x = len(extras), [...]float64{x0, x1}[i]
			extras = append(extras, end.x)
		}
	}
	for _, p := range slices.Concat([]placed{left}, inner, []placed{right}) {
		if p.position >= 0 && p.position < len(m.Variables) {
			p.implicit = m.Variables[p.position].Residual != nil
		}
		s.mesh.anchors, places = append(s.mesh.anchors, p.anchor), append(places, p.x)
	}
	s.openGaps(places, extras)
	if m.Periodic {
		s.mesh.ring, s.mesh.x0, s.mesh.period = true, m.X0, m.Length()
		s.mesh.circles = len(inner) == 0 && !m.SeamJumps()
		extras = append(extras, make([]float64, len(m.Names))...)
	}
	return places, extras
}

// openGaps gives a sliver to each segment that starts with no length. It shrinks
// with the tolerance, so that comparing runs measures its effect too.
func (s *Solver) openGaps(places, extras []float64) {
	for a := range len(places) - 1 {
		if places[a+1] > places[a] {
			continue
		}
		diffusivity, _ := s.model.Rates()
		reach := math.Sqrt(diffusivity * s.horizon)
		if length := s.model.Length(); length > 0 && !(reach > 0 && reach < length) {
			reach = length
		}
		sliver := max(0.1*s.options.Tolerance*cmp.Or(reach, 1), 1e-10*math.Abs(places[a]))
		moved, place := a+1, places[a]+sliver
		if j := s.mesh.anchors[moved].position; j < 0 || j >= len(s.model.Variables) && s.mesh.anchors[a].position >= 0 {
			moved, place = a, places[a+1]-sliver
		}
		if j := s.mesh.anchors[moved].position; j >= 0 {
			places[moved], extras[j] = place, place
		}
	}
}

// ease lets both conditions of each implicit anchor take hold gradually, in a time too
// short to matter. To meet them at once would take an infinite speed.
func (s *Solver) ease() {
	w, p := s.form, s.form.point
	w.eased, w.easing = s.clock.t(), max(3*s.options.Tolerance*s.horizon, 1e4*num.Epsilon*math.Abs(s.clock.t()))
	s.standStill()
	w.loadSides(&s.stepper.at, 0)
	for i := range s.mesh.anchors {
		a := &s.mesh.anchors[i]
		for side := range a.sides {
			if _, exists := w.beside(a, side); exists && a.implicit {
				p.x, p.t, p.v = a.sides[side].X, w.state.T, 0
				copy(p.u, a.sides[side].U)
				copy(p.ux, a.sides[side].Ux)
				p.evaluate()
				copy(a.sides[side].F, p.f)
			}
		}
		a.unmet = nil
		if a.implicit {
			unmet := make([]float64, w.n+1)
			if a.conditioned() {
				w.condition(unmet[:w.n], a)
			}
			unmet[w.n] = s.model.Variables[a.position].Residual(&w.state)
			if num.Finite(floats.Sum(unmet)) {
				a.unmet = unmet
			}
		}
	}
}

// impose makes the values at the anchors agree with the conditions that fix them.
// The change is confined to a ramp too thin to hold anything, on a mesh that
// widens from there by degrees.
func (s *Solver) impose() {
	w, step := s.form, &s.stepper
	for i := range s.mesh.anchors {
		a := &s.mesh.anchors[i]
		if !a.conditioned() {
			continue
		}
		a.unmet = nil
		s.standStill()
		w.loadSides(&step.at, 0)
		wanted, jump := w.fixedValues(a), 0.0
		for k, u := range wanted {
			old, y := step.y[a.node*w.block()+k][0], &s.scales.sticks[k]
			gap := math.Abs(u - old)
			if gap > max(s.options.Tolerance*y.now, roundOff*math.Abs(u)) && s.model.Evolves(k) {
				jump = max(jump, min(gap/y.now, 1))
				if x := s.mesh.nodes[a.node].x; s.stats.Steps == 0 && !a.seam && a.contact == nil && s.model.Length() > 0 && gap > 1e-3*max(y.high, -y.low) {
					s.warnings = append(s.warnings, s.model.Mismatch(k, x, old, u))
				}
			}
		}
		if jump > 0 {
			s.refineAt(a, s.rampWidth(s.mesh.nodes[a.node].x)/jump)
		}
		for k, u := range wanted {
			step.y[a.node*w.block()+k][0] = u
		}
	}
	s.levelBeyondLayers()
	for s.mesh.markSteep() && s.spend() == nil {
		s.remesh(false)
	}
	s.scales.gauge(step.y, step.unit)
	s.scales.accept(s.clock.elapsed(), 0.1)
}

// levelBeyondLayers gives each component, beyond its layer, its value at the layer's edge.
func (s *Solver) levelBeyondLayers() {
	w, y := s.form, s.stepper.y
	for k, layer := range s.model.Layers {
		for _, a := range s.mesh.anchors {
			side := slices.Index(layer[:], a.position)
			if side < 0 || a.position < 0 {
				continue
			}
			edge, from, to := y[a.node*w.block()+k], [...]int{0, a.node}[side], [...]int{a.node, s.mesh.elements()}[side]
			for i := from * w.block(); i <= to*w.block(); i += w.n {
				y[i+k] = quad{}
				if i%w.block() == 0 {
					y[i+k] = edge
				}
			}
		}
	}
}

// lendScales lets the layers on the two sides of a contact borrow each other's variation. A
// layer that a wave has yet to reach holds only the other's errors, which nothing damps.
func (s *Solver) lendScales() {
	const share = 0.1
	for j := 0; s.undamped && s.model.Layers != nil && j < len(s.model.Variables); j++ {
		var sides [2][]*yardstick
		for k, layer := range s.model.Layers {
			if side := slices.Index(layer[:], j); side >= 0 {
				sides[side] = append(sides[side], &s.scales.sticks[k])
			}
		}
		for i := range min(len(sides[0]), len(sides[1])) {
			a, b := sides[0][i], sides[1][i]
			a.ahead, b.ahead = max(a.ahead, share*b.scale()), max(b.ahead, share*a.scale())
		}
	}
}

// refineAt cuts the elements beside an anchor until they are ramps.
func (s *Solver) refineAt(a *anchor, ramp float64) {
	for side := range a.sides {
		if e, exists := s.form.beside(a, side); exists && s.mesh.nodes[e].width > ramp {
			n := &s.mesh.nodes[e]
			n.split, n.towards, n.finest = true, 1-2*side, ramp
		}
	}
	s.remesh(false)
}

// vanished reports whether the interval, or a phase in it, has all but shrunk to
// nothing: it has a negligible time left, or too few digits.
func (s *Solver) vanished(f *piecewise.Field) (bool, error) {
	for a := range s.extent {
		left, right := &s.mesh.anchors[a], &s.mesh.anchors[a+1]
		from, to := f.Nodes[left.node], f.Nodes[right.node]
		length, closing := to.Offset-from.Offset, from.Speed-to.Speed
		s.extent[a] = max(s.extent[a], length)
		x := f.Origin + from.Offset
		brief := length < 0.01*s.options.Tolerance*closing*(s.clock.elapsed()+s.stepper.dt)
		if closing <= 0 || length > 0.01*s.extent[a] || !brief && length > 1e-11*math.Abs(x) {
			continue
		}
		if (left.rank > 0 || a == 0) && (right.rank > 0 || a+2 == len(s.mesh.anchors)) && left.rank+right.rank > 0 && f.X1-f.X0 > 0.01*slices.Max(s.extent) {
			continue // A convoy keeps its distances.
		}
		if left.rank > 0 && a+2 < len(s.mesh.anchors) && right.rank == 0 || right.rank > 0 && a > 0 && left.rank == 0 {
			return false, fmt.Errorf("a point source has met an interface, or a point where the solution is read, at x = %g, and cannot cross it", x)
		}
		if a > 0 && left.position < 0 || a+2 < len(s.mesh.anchors) && right.position < 0 || s.mesh.ring && min(left.position, right.position) < 0 {
			return false, fmt.Errorf("a moving boundary has reached the fixed interface or seam at x = %g, and cannot cross it", x)
		}
		return true, nil
	}
	return false, nil
}
