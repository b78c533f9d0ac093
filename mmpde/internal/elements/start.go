package elements

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/hyperbolic"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// New fits elements to the initial data, and makes them consistent with the equations.
func New(m *model.Model, features model.Features, options Options) (*Solver, error) {
	widths := make([]float64, len(m.Names)+len(m.Variables))
	m = m.Regularised(widths)
	s := &Solver{model: m, widths: widths, options: options, clock: newClock(m, features, options.Times)}
	s.horizon, s.dispersive, s.degenerate = horizon(m), m.Dispersive(), m.Degenerate()
	waves := hyperbolic.Of(m)
	places, extras := s.placeEnds(waves, features.Interfaces)
	m = s.model
	n, basis := len(m.Names), piecewise.BasisOf(options.Degree)
	s.form = newWeakForm(m, basis, &s.mesh, len(extras))
	s.scales = &tolerance{
		form: s.form, relative: options.Tolerance, tailFloor: cmp.Or(options.TailFloor, 1), decayFloor: cmp.Or(options.DecayFloor, DefaultDecayFloor), focus: 1,
		sticks: make([]yardstick, n+len(extras)),
	}
	diffusivity, _ := m.Rates()
	s.scales.growth = -math.Log(s.scales.tailFloor) / s.horizon
	first := leadingEdge(termSize{capacity: 1, diffusion: diffusivity}, s.scales.growth)
	s.scales.steepest = slices.Repeat([]float64{min(cmp.Or(first, 1), math.MaxFloat64)}, n)
	a := &matrix{n: n, m: (basis.Degree + 1) * n, extras: len(extras), units: make([]float64, n+len(extras))}
	linear := newLineariser(s.form, a, s.scales)
	linear.horizon = s.horizon
	if waves.Inviscid != nil {
		linear.inviscid = waves.Inviscid
		s.scales.vacuum = newVacuumGuard(waves, options.Tolerance)
		if !options.Singular {
			length := places[len(places)-1] - places[0] - s.mesh.margins[0] - s.mesh.margins[1]
			linear.layer = LayerWidth(options.Tolerance, min(length, m.Far.Longest()))
		}
	}
	if !options.Singular && !options.IgnoreCorners && !options.FixedMesh && options.From == nil {
		s.strings = waves.Strings
	}
	s.stepper = stepper{scheme: theScheme(), form: s.form, linear: linear, scales: s.scales, clock: s.clock, unit: 1, noise: 0.3}
	if slices.ContainsFunc(s.mesh.anchors, func(a anchor) bool { return a.implicit }) {
		s.stepper.noise = 30 // Such an anchor magnifies round-off.
	}
	s.adapter = newAdapter(linear)
	s.steerer = steerer{form: s.form, scales: s.scales, weights: make([]float64, n)}
	s.spikes = spikeFinder{form: s.form, scanned: make([][2]float64, n)}
	s.adapter.spikes, s.steerer.spikes, s.scales.spikes = &s.spikes, &s.spikes, &s.spikes
	s.extent = make([]float64, len(places)-1)
	if options.From != nil {
		s.adopt(options.From)
	} else if err := s.fit(places, extras, features); err != nil {
		return nil, err
	}
	if err := s.restart(); err != nil {
		return nil, err
	}
	s.options.FixedMesh = s.options.FixedMesh || m.Mixed != nil || s.hasWaves()
	s.undamped = s.dispersive || s.hasWaves()
	s.tangent = tangent{form: s.form, linear: linear, scales: s.scales, weights: make([]float64, len(s.scales.sticks)), grams: make([]gram, len(s.scales.sticks))}
	if !options.Unmeasured {
		s.tangent.v = make([]quad, len(s.stepper.y))
		s.adapter.tangent = &s.tangent
	}
	s.view.show(s, 0)
	return s, nil
}

// horizon returns the duration of a problem. For one with no final time it is that of
// diffusion across the interval or of the reaction, which only sizes the first step.
func horizon(m *model.Model) float64 {
	if !m.Endless() {
		return m.T1 - m.T0
	}
	diffusivity, reaction := m.Rates()
	if time := 1 / max(diffusivity/(m.Length()*m.Length()), reaction); num.Positive(time) {
		return time
	}
	return 1
}

// evolves reports whether the rate of component k enters the equations, anywhere.
func (s *Solver) evolves(k int) bool {
	z := s.stepper.linear
	for e := range len(z.termSizes) / (s.form.n * s.form.n) {
		if !z.algebraic(e, k) {
			return true
		}
	}
	return false
}

// hasWaves reports whether the slope of a component that has no flux of its own
// is in the flux of another, as in u_t = v, v_t = u_xx. Elements that move would
// carry it along with no bound on its slope, and the run would go unstable.
func (s *Solver) hasWaves() bool {
	n, termSizes := s.form.n, s.stepper.linear.termSizes
	for k := 0; n > 1 && k < n; k++ {
		own, others := 0.0, 0.0
		for i, c := range termSizes {
			if row, column := i/n%n, i%n; s.model.Layers != nil && s.stepper.linear.algebraic(i/(n*n), k) {
				continue // It is beyond its layer.
			} else if row == k {
				own += c.diffusion + c.transport
			} else if column == k {
				others += c.diffusion
			}
		}
		if own == 0 && others > 0 && s.evolves(k) {
			return true
		}
	}
	return false
}

// rampWidth is the width over which a jump is spread, if it is as large as u's variation.
func (s *Solver) rampWidth(x float64) float64 {
	if layer := s.stepper.linear.layer; layer > 0 {
		return max(2*layer, 1e-13*math.Abs(x))
	}
	return max(4*s.options.Tolerance*s.scales.forgiven, 1e-13*math.Abs(x))
}

// restart makes the state agree with the conditions, at the start or after a jump
// in time. One very short step finds the unknowns that have no past, and the rates.
func (s *Solver) restart() error {
	s.controller = controller{}
	s.adjust(0)
	s.integrate()
	s.impose()
	s.ease()
	step := &s.stepper
	s.form.held = true
	defer func() { s.form.held = false }()
	dt := 1e-8 * min(s.horizon, s.clock.now.Until(s.clock.judged[0]))
	if s.options.GrowthRate > 0 {
		dt = min(dt, 1e-3/s.options.GrowthRate)
	}
	if diffusivity, _ := s.model.Rates(); s.model.Length() == 0 && s.stats.Steps == 0 && diffusivity > 0 {
		dt = min(dt, 1e-8*s.mesh.length()*s.mesh.length()/diffusivity)
	}
	for passes, failures := 0, 0; passes < 2; {
		if err := s.spend(); err != nil {
			return err
		}
		for i := range s.mesh.nodes {
			s.mesh.nodes[i].speed, s.mesh.nodes[i].error = 0, 0
		}
		step.order = 0
		if err := step.solveAfresh(dt); err != nil {
			failures++
			if failures == 5 {
				return s.inconsistent(err)
			}
			dt /= 1e3
			continue
		}
		switch passes++; {
		case !s.takeAlgebraic():
			passes++
		case s.adapter.measure(step.y) > repeatAbove:
			s.remesh(false)
			passes = 0
		}
	}
	s.mesh.unmark()
	step.unit = dt
	s.scales.gauge(step.y, step.unit)
	s.scales.accept(s.clock.elapsed(), 0.1)
	s.firstStep()
	s.scout()
	step.order, step.rate, step.stale = 1, 1, true
	return nil
}

// takeAlgebraic keeps, of the short step, the rates and the values of the unknowns
// that have no past. It reports whether there are any such.
func (s *Solver) takeAlgebraic() (found bool) {
	step, n, size := &s.stepper, s.form.n, s.form.size()
	for k := range n {
		evolves := s.evolves(k)
		found = found || !evolves
		take := func(i int) {
			step.y[i] = (quad{step.y[i][0], step.next[i][1]})
			if !evolves {
				step.y[i][0] = step.next[i][0]
			}
		}
		for i := k; i < size; i += n {
			take(i)
		}
		if s.mesh.ring {
			take(len(step.y) - n + k)
		}
	}
	for j := range s.form.extras {
		if y := &step.y[size+j]; !s.mesh.ring || j < s.form.extras-n {
			*y = quad{y[0], step.next[size+j][1]}
		}
		if v := s.model.Variables; j < len(v) && v[j].Rate == nil && v[j].Locates == model.Nowhere {
			step.y[size+j][0], found = step.next[size+j][0], true
		}
	}
	return found
}

// firstStep guesses a step from the rates. It is a bold one, as a step that fails
// shows how large the unknowns that are now at rest will be.
func (s *Solver) firstStep() {
	s.controller.dt = min(s.horizon/50, 1/s.options.GrowthRate)
	w, step := s.form, &s.stepper
	if s.options.From != nil && step.linear.jumps { // The mesh will carry the layers that make these rates.
		s.controller.dt = s.horizon
		return
	}
	for e := range s.mesh.elements() {
		for k := range w.n {
			rate := math.Abs(step.y[e*w.block()+k][1]) + math.Abs(step.y[e*w.block()+w.n+k][1])
			// The round-off in constant data is no variation.
			if y := &s.scales.sticks[k]; y.now > roundOff*math.Abs(y.high) && s.evolves(k) {
				s.controller.dt = min(s.controller.dt, 0.3*y.now*step.unit/rate)
			}
		}
	}
}

// scout tries a few long steps if the first is to be a very short one. An unknown that starts
// as next to nothing then borrows the size that it will have, and its first wiggles do not count.
func (s *Solver) scout() {
	if s.controller.dt > s.horizon/1e5 || s.options.TailFloor > 0 || s.model.Endless() || s.stepper.linear.jumps {
		return
	}
	step := &s.stepper
	for _, share := range [...]float64{1.0 / 2, 1.0 / 8, 1.0 / 32} {
		dt := share * s.clock.now.Until(s.clock.nextStop())
		step.order, step.rate, step.stale = 0, 1, true
		if dt > s.controller.dt && step.solve(dt, 0) == nil {
			s.scales.reject(s.clock.elapsed() + dt)
		}
	}
}

func (s *Solver) inconsistent(cause error) error {
	if errors.Is(cause, errDiverges) {
		equations := "the equations"
		for _, v := range s.model.Variables {
			if v.Residual != nil {
				equations += " and the Residual of " + v.Name
			}
		}
		cause = fault.Reject("no values were found to satisfy %s: is a condition missing or given twice, or is the guess for an unknown with no rate too far off?", equations)
	}
	if s.stats.Steps == 0 {
		return fault.AtStart(cause)
	}
	return fmt.Errorf("after a jump in time, %w", cause)
}

// integrate gives the variables that are integrals their values. A zero in their
// place could be fatal to the equations that read them.
func (s *Solver) integrate() {
	w, step, p := s.form, &s.stepper, s.form.point
	for range p.integrands { // One may read another.
		s.standStill()
		clear(w.integrals)
		for e := range s.mesh.elements() {
			w.sample(e, &step.at)
			for q, weight := range w.basis.Weights {
				w.load(e, q, 0, &step.at)
				for _, j := range p.integrands {
					w.integrals[j][0] += weight * s.mesh.width[e][0] / 2 * s.model.Variables[j].Integrand(p.x, p.t, p.u, p.ux)
				}
			}
		}
		for _, j := range p.integrands {
			if v := w.integrals[j][0]; num.Finite(v) {
				step.y[w.size()+j] = quad{v}
			}
		}
	}
}

// standStill shows the present state to the weak form, with no rates.
func (s *Solver) standStill() {
	step, size := &s.stepper, s.form.size()
	step.order = 0
	step.begin(1)
	step.visit(quad{}, 1)
	s.mesh.place(quad{}, step.at.change[size:], step.at.rate[size:])
}
