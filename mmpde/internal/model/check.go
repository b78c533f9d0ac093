package model

import (
	"cmp"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// maxComponents and maxVariables keep the Newton matrix, which grows as their
// squares, in memory.
const maxComponents, maxVariables = 100, 100

// Complete checks a model as the user posed it, and fills in what was left out:
// the ends at T0, the initial data and the default conditions.
func (m *Model) Complete() error {
	checks := []func() error{
		m.checkForm, m.checkRing, m.checkVariables, m.openWindow, m.placeEnds, m.checkInterior, m.checkPoints, m.checkLaw,
		m.fillIn, m.confine, m.fitWindow,
	}
	for _, check := range checks {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (m *Model) checkForm() error {
	switch {
	case len(m.Names) < 1 || len(m.Names) > maxComponents:
		return fault.Refuse("Names", "must name from 1 to %d components, not %d", maxComponents, len(m.Names))
	case m.Geometry < 0 || m.Geometry > 2:
		return fault.Refuse("Geometry", "must be Slab, Cylinder or Sphere, not %d", m.Geometry)
	case m.Capacity != nil && m.CapacityMatrix != nil:
		return fault.Refuse("CapacityMatrix", "replaces Capacity, so one of them must be nil")
	case m.Left != nil && m.LeftCoupled != nil:
		return fault.Refuse("LeftCoupled", "replaces Left, so one of them must be nil")
	case m.Right != nil && m.RightCoupled != nil:
		return fault.Refuse("RightCoupled", "replaces Right, so one of them must be nil")
	}
	return nil
}

func (m *Model) checkRing() error {
	switch {
	case !m.Periodic:
		return nil
	case m.Left != nil || m.LeftCoupled != nil:
		return fault.Refuse("Left", "must be nil, as a Periodic problem is a ring and takes no boundary conditions")
	case m.Right != nil || m.RightCoupled != nil:
		return fault.Refuse("Right", "must be nil, as a Periodic problem is a ring and takes no boundary conditions")
	case m.Open:
		return fault.Refuse("Open", "must be false, as a Periodic problem is a ring and has no ends")
	case m.Geometry != 0:
		return fault.Refuse("Geometry", "must be Slab for a Periodic problem: a radius does not come round again")
	case m.Ends != nil:
		return fault.Refuse("Ends", "must be nil, as a Periodic problem is a ring and has no ends to move")
	}
	return nil
}

func (m *Model) checkVariables() error {
	if len(m.Variables) > maxVariables {
		return fault.Refuse("Variables", "must hold at most %d, not %d", maxVariables, len(m.Variables))
	}
	names := slices.Clone(m.Names)
	for j, v := range m.Variables {
		switch {
		case v.Name == "":
			return fault.Refuse("Variables", "[%d] needs a Name", j)
		case slices.Contains(names, v.Name):
			return fault.Refuse("Variables", "[%d] has the name %q, which a component or another variable has", j, v.Name)
		}
		if reason := m.flaw(j); reason != "" {
			return fault.Refuse("Variables", "[%d], %q, %s", j, v.Name, reason)
		}
		names = append(names, v.Name)
	}
	return nil
}

// flaw says what is wrong with variable j, if anything is.
func (m *Model) flaw(j int) string {
	v, equations := m.Variables[j], 0
	for _, set := range [...]bool{v.Rate != nil, v.Residual != nil, v.Integrand != nil} {
		if set {
			equations++
		}
	}
	end := v.Locates == LeftEnd || v.Locates == RightEnd
	switch {
	case equations == 0:
		return "has no equation: give it one of Rate, Residual and Integrand"
	case equations > 1:
		return "has several equations: give it only one of Rate, Residual and Integrand"
	case v.Locates < Nowhere || v.Locates > Interface:
		return "must locate LeftEnd, RightEnd, Interface or nothing"
	case !end && !num.Finite(v.Initial):
		return "must have a finite Initial"
	case end && m.Periodic:
		return "locates an end, but a Periodic problem is a ring and has none"
	case end && m.Locator(v.Locates) != j:
		return "locates the same end as " + m.Variables[m.Locator(v.Locates)].Name
	case v.Condition != nil && v.Locates != Interface:
		return "has a Condition, but locates no Interface"
	case v.Contact != nil && (v.Locates != Interface || v.Condition != nil):
		return "has a Contact, so it must locate an Interface, and have no Condition"
	}
	return ""
}

// placeEnds sets and checks the ends at T0, and starts there the variables that
// locate them.
func (m *Model) placeEnds() error {
	left, right := m.Locator(LeftEnd), m.Locator(RightEnd)
	timely := num.Finite(m.T0) && m.T1 > m.T0
	if m.Ends != nil && timely {
		x0, x1 := m.Ends(m.T0)
		if left < 0 {
			m.X0 = x0
		}
		if right < 0 {
			m.X1 = x1
		}
	}
	moves, ordered := m.EndsMove(), num.Finite(m.X0) && num.NonNegative(m.Length())
	switch {
	case !moves && (!ordered || m.X0 == m.X1):
		return fault.Refuse("X1", "must be finite and above X0, but the interval is [%g, %g]", m.X0, m.X1)
	case !timely:
		return fault.Refuse("T1", "must be above a finite T0 (+Inf means no final time), but the times are [%g, %g]", m.T0, m.T1)
	case m.Ends != nil && left >= 0 && right >= 0:
		return fault.Refuse("Ends", "must be nil, as variables locate both ends")
	case !ordered && m.Ends != nil:
		return fault.Refuse("Ends", "must be finite and must not cross, but at T0 the interval is [%g, %g]", m.X0, m.X1)
	case !ordered:
		return fault.Refuse("X1", "must be finite and at least X0, or the ends cross, but the interval is [%g, %g]", m.X0, m.X1)
	case m.Geometry != 0 && m.X0 < 0:
		return fault.Refuse("X0", "is a radius, so it must be at least 0, not %g", m.X0)
	}
	if left >= 0 {
		m.Variables[left].Initial = m.X0
	}
	if right >= 0 {
		m.Variables[right].Initial = m.X1
	}
	return nil
}

// checkNamed checks a list of times or places that the user names.
func checkNamed(field string, values []float64) error {
	const most = 1_000_000
	if len(values) > most {
		return fault.Refuse(field, "must hold at most %d values", most)
	}
	for _, v := range values {
		if !num.Finite(v) {
			return fault.Refuse(field, "must be finite, but hold %g", v)
		}
	}
	return nil
}

// checkInterior checks the interfaces, fixed and free, and what else is named within.
func (m *Model) checkInterior() error {
	if err := cmp.Or(checkNamed("Breaks", m.Breaks), checkNamed("Places", m.Places)); err != nil {
		return err
	}
	previous := m.X0
	for _, x := range m.Interfaces {
		if !(x > previous && x < m.X1) {
			return fault.Refuse("Interfaces", "must increase strictly inside (%g, %g), but hold %g", m.X0, m.X1, x)
		}
		previous = x
	}
	for j, v := range m.Variables {
		if v.Locates == Interface && (v.Initial < m.X0 || v.Initial > m.X1) {
			return fault.Refuse("Variables", "[%d], %q, locates an Interface, so its Initial must lie in [%g, %g], not %g",
				j, v.Name, m.X0, m.X1, v.Initial)
		}
	}
	return nil
}

// checkLaw follows ends that both move by a given law up to a final time. They
// may meet, but not cross.
func (m *Model) checkLaw() error {
	const samples = 256
	if m.Ends == nil || m.Far != nil || m.Endless() || m.Locator(LeftEnd) >= 0 || m.Locator(RightEnd) >= 0 {
		return nil
	}
	longest := m.Length()
	for i := 1; i <= samples; i++ {
		t := min(num.Between(m.T0, m.T1, i, samples), m.T1)
		x0, x1 := m.Ends(t)
		switch longest = max(longest, x1-x0); {
		case !num.Finite(x0) || !num.Finite(x1):
			return fault.Refuse("Ends", "must be finite, but are %g and %g at t = %g", x0, x1, t)
		case x0-x1 > 8*num.Epsilon*longest:
			return fault.Refuse("Ends", "cross before T1: at t = %g the left one is at %g and the right one at %g", t, x0, x1)
		case m.Geometry != 0 && x0 < 0:
			return fault.Refuse("Ends", "are radii, so they must be at least 0, but the left one is %g at t = %g", x0, t)
		}
	}
	if longest == 0 {
		return fault.Refuse("Ends", "never part, so there is no interval to solve on")
	}
	return nil
}

func (m *Model) fillIn() error {
	if m.Initial == nil && m.Exact == nil {
		return fault.Refuse("Initial", "is nil")
	}
	if exact, t0 := m.Exact, m.T0; m.Initial == nil {
		m.Initial = func(u []float64, x float64) { exact(u, x, t0) }
	}
	if m.Periodic {
		return nil
	}
	if m.Open {
		m.openUp()
	}
	switch centre := m.HasCentre(); {
	case centre && m.LeftCoupled != nil:
		return fault.Refuse("LeftCoupled", "must be nil at the centre of a cylinder or sphere, where the fluxes are zero by symmetry")
	case centre && m.Left == nil:
		m.Left = ZeroFlux
	case m.Left == nil && m.LeftCoupled == nil:
		m.Left = zeroValue
	}
	if m.Right == nil && m.RightCoupled == nil {
		m.Right = zeroValue
	}
	return nil
}
