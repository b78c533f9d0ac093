package mmpde

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

// fillDefaults fills in every setting that is zero. All that is guessed about a
// problem by probing it is decided here, and recorded as a Choice.
func (j *job) fillDefaults() {
	s := j.settings
	s.N = cmp.Or(s.N, 200)
	s.Equation = cmp.Or(s.Equation, MMPDE6)
	s.Order = cmp.Or(s.Order, 2)
	s.Smoothing = cmp.Or(s.Smoothing, &Smoothing{IP: 4})
	s.RelTol = cmp.Or(s.RelTol, 1e-6)
	s.MaxSteps = cmp.Or(s.MaxSteps, defaultMaxSteps)
	s.MaxFrames = cmp.Or(s.MaxFrames, min(max(frameBudget/s.frameSize(j.model), 2), 256))
	if s.Tau == nil {
		s.Tau = AutoTau{}
	}
	j.chooseMonitor()
	j.chooseWatched()
	j.chooseTimeOrder()
}

func (j *job) chose(setting string, value any, reason string) {
	j.choices = append(j.choices, Choice{Setting: setting, Value: fmt.Sprint(value), Reason: reason})
}

func (j *job) chooseMonitor() {
	m, s := j.model, j.settings
	if s.Monitor != nil {
		return
	}
	if (m.Endless() || s.Stop.set) && len(m.Variables) == 0 {
		if sign := m.Explosion(); sign != 0 {
			s.Monitor = &reaction{m.Source.Batch(len(m.Names)), sign}
			j.chose("Monitor", s.Monitor, "the source grows faster than u, which may blow up")
			return
		}
	}
	if !m.Degenerate() {
		s.Monitor = AutoMonitor()
		return
	}
	const reason = "the diffusion vanishes with u, like that of a porous medium"
	s.Monitor = Power(3)
	j.chose("Monitor", s.Monitor, reason)
	if s.Background == 0 {
		s.Background = 1
		j.chose("Background", s.Background, reason)
	}
	if !s.Upwind {
		s.Upwind = true
		j.chose("Upwind", s.Upwind, reason)
	}
}

func (j *job) chooseWatched() {
	s := j.settings
	if len(s.Watch) > 0 {
		return
	}
	for k, derivative := range j.model.Derivatives() {
		if !derivative {
			s.Watch = append(s.Watch, k)
		}
	}
	if len(s.Watch) == 0 {
		s.Watch = []int{0}
	}
	if len(s.Watch) < len(j.model.Names) {
		j.chose("Watch", s.Watch, "the other components stand for derivatives")
	}
}

// chooseTimeOrder picks formulas that are stable for undamped waves.
func (j *job) chooseTimeOrder() {
	s := j.settings
	j.radau = s.suitRadau(j.model)
	if j.radau {
		j.chose("MaxTimeOrder", "none, for Radau IIA", "the equation has undamped waves, on a fixed mesh of high order")
	} else if s.MaxTimeOrder == 0 && j.model.Dispersive() {
		s.MaxTimeOrder = 2
		j.chose("MaxTimeOrder", s.MaxTimeOrder, "the equation has undamped waves")
	}
}

// suitRadau reports whether the paper's method should step by Radau IIA. That beats
// BDF of order 2 only where the mesh is fixed and the error in x is small.
func (s *Settings) suitRadau(m *model.Model) bool {
	return s.MaxTimeOrder == 0 && s.Equation == FixedMesh && s.Order > 2 && m.Dispersive()
}

// heedFeatures decides what the paper's method does about the places that the
// survey found.
func (j *job) heedFeatures() {
	j.chooseInterfaces()
	config := j.settings.config()
	config.Features = j.features
	if j.model.Length() > 0 && config.WeighsSources(j.model) {
		j.chose("Monitor", fmt.Sprint(j.settings.Monitor, ", raised at thin features"), "the nodes might never meet them otherwise")
	}
}

// chooseInterfaces gives a moving mesh the interfaces that the user did not list. A
// node that crossed one would be thrown back and forth, in ever shorter steps.
func (j *job) chooseInterfaces() {
	const leastCells = 10 // for each interface, or too few nodes are left to move
	m, s := j.model, j.settings
	j.interfaces = m.Interfaces
	if m.Interfaces != nil || s.Order != 2 || s.Equation == FixedMesh {
		return
	}
	found := slices.DeleteFunc(slices.Clone(j.features.Interfaces), func(x float64) bool { return !m.AlwaysHolds(x) })
	if len(found) > 0 && leastCells*len(found) <= s.N {
		j.interfaces = found
		j.chose("Interfaces", found, "a coefficient jumps there")
	}
}
