package elements

import (
	"math"
	"sync"

	"github.com/movingmesh/movingmesh/integrator/radau"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/lanes"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A scheme is Radau's tableau as matrices that act across the lanes.
type scheme struct {
	radau.Coefficients
	toModes, fromModes lanes.Mixer
	// taylor takes the stage increments to the Taylor coefficients at the step's end.
	taylor lanes.Mixer
	rho    [2]complex128 // see residues
}

var theScheme = sync.OnceValue(func() *scheme {
	s := &scheme{Coefficients: radau.Tableau()}
	s.toModes, s.fromModes = lanes.MixerOf(&s.ToModes, 1), lanes.MixerOf(&s.FromModes, -1)
	for j, node := range s.Nodes {
		// Lagrange's polynomial on 0 and the nodes, in powers of θ − 1.
		p := quad{1 / node, 1 / node}
		for k, other := range s.Nodes {
			for d := len(p) - 1; k != j && d >= 0; d-- {
				p[d] *= 1 - other
				if d > 0 {
					p[d] += p[d-1]
				}
				p[d] /= node - other
			}
		}
		s.taylor[j] = p
	}
	s.taylor[3][0] = 1 // exactly
	s.rho = s.residues()
	return s
})

var (
	identity   = lanes.Mixer{{1}, {1: 1}, {2: 1}, {3: 1}}
	firstOnly  = lanes.Mixer{{1}}
	firstToAll = lanes.Mixer{{1, 1, 1, 1}}
)

// A stepper solves for the stages of one step, and measures its error in t.
type stepper struct {
	*scheme
	form   *weakForm
	linear *lineariser
	scales *tolerance
	clock  *clock

	// y holds each unknown's first four Taylor coefficients in t/unit, at the step's
	// start. next holds them at its end, in t/dt, and z the stage increments.
	y, next, z []quad
	unit, dt   float64
	order      int // of the Taylor polynomial that last foretold a step best

	at         stages
	r, dz      []quad
	stale      bool    // the mesh has changed since the matrix was formed
	factored   float64 // the dt of the factors
	rate       float64 // at which Newton's iteration last converged
	leap       float64 // the correction, times dt, after which that was measured
	iterations int
	// An iteration that stalls on corrections below noise has met round-off, and is done.
	noise   float64
	stalled bool

	residuals, factorisations int
}

const (
	newtonTolerance = 0.06
	// A matrix is kept while Newton's iteration gains this much a time.
	keepRate      = 3e-3
	maxIterations = 12
)

var errDiverges = fault.Reject("Newton's iteration does not converge")

// visit sets at to the fractions theta of the step.
func (s *stepper) visit(theta quad, count int) {
	var value, rate lanes.Mixer
	var v, r [4]float64
	for l, fraction := range theta {
		if l == 0 || fraction != theta[l-1] {
			v, r = s.Weights(fraction)
		}
		for j := range v {
			value[j][l], rate[j][l] = v[j], r[j]/s.dt
		}
	}
	s.moment(theta, count)
	value.Mix(s.at.change, nil, s.z)
	rate.Mix(s.at.rate, nil, s.z)
	firstToAll.Mix(s.at.value, s.at.change, s.y)
}

func (s *stepper) moment(theta quad, count int) {
	s.at.count = count
	for l, fraction := range theta {
		s.at.after[l] = fraction * s.dt
		s.at.t[l] = s.clock.within(s.at.after[l])
	}
}

// begin sizes the vectors for a step dt, and predicts its stages.
func (s *stepper) begin(dt float64) {
	s.dt = dt
	for _, v := range [...]*[]quad{&s.next, &s.z, &s.r, &s.dz, &s.at.value, &s.at.rate, &s.at.change} {
		*v = resize(*v, len(s.y))
	}
	var predictor lanes.Mixer
	for l, node := range s.Nodes {
		for d, power := 1, 1.0; d <= s.order; d++ {
			power *= node * dt / s.unit
			predictor[d][l] = power
		}
	}
	predictor.Mix(s.z, nil, s.y)
	for k := range s.scales.sticks {
		s.scales.sticks[k].trial = 0
	}
	if s.scales.isLocal() {
		s.scales.gauge(s.y, s.unit)
	}
	s.scales.weigh()
	s.scales.vacuum.gauge(s.scales, s.y)
}

// prepare forms the matrix at a fraction theta of the step, if asked, and factors it.
func (s *stepper) prepare(afresh bool, theta float64) error {
	if afresh {
		s.visit(lanes.All(theta), 1)
		s.stale, s.factored = true, 0
		if err := s.linear.linearise(&s.at, s.y, s.dt); err != nil {
			return err
		}
		s.stale = false
	}
	s.scales.settle(s.y, s.linear, s.dt)
	if s.factored != s.dt {
		a, n := s.linear.matrix, s.form.n
		for k := range a.units {
			a.units[k] = s.scales.sticks[k].scale()
			if k >= n {
				a.units[k] = s.scales.local[len(s.scales.local)-len(a.units)+k]
			}
			if a.units[k] == 0 {
				a.units[k] = 1
			}
		}
		a.factor(quad{real(s.Shifts[0]) / s.dt, imag(s.Shifts[0]) / s.dt, real(s.Shifts[1]) / s.dt, imag(s.Shifts[1]) / s.dt})
		s.factored = s.dt
		s.factorisations++
	}
	return nil
}

// correct takes one step of Newton's iteration, and returns its size in tolerances.
func (s *stepper) correct() (size float64, err error) {
	rates := lanes.MixerOf(&s.Rates, 1/s.dt)
	s.moment(s.Nodes, 4)
	copy(s.at.change[s.form.size():], s.z[s.form.size():])
	rates.Mix(s.at.rate, nil, s.z)
	firstToAll.Mix(s.at.value, s.z, s.y)
	s.residuals += 4
	if err := s.form.residual(s.r, &s.at); err != nil {
		return 0, err
	}
	s.toModes.Mix(s.r, nil, s.r)
	s.linear.matrix.solve(s.r)
	s.fromModes.Mix(s.dz, nil, s.r)
	identity.Mix(s.z, s.z, s.dz)
	return s.correction(), nil
}

func (s *stepper) correction() float64 {
	size := s.scales.norm(s.dz, 1, 3)
	for j := range s.form.extras {
		size = max(size, s.scales.extraNorm(s.dz, j, 1, 3))
	}
	return size
}

// conclude sets next from the stages, and the tolerances from next.
func (s *stepper) conclude() {
	s.taylor.Mix(s.next, nil, s.z)
	firstOnly.Mix(s.next, s.next, s.y)
	s.scales.gauge(s.next, s.dt)
	s.scales.weigh()
	s.scales.settle(s.next, s.linear, s.dt)
}

// solve finds the stages of a step dt by the simplified Newton iteration.
func (s *stepper) solve(dt, strain float64) error {
	s.begin(dt)
	if err := s.prepare(s.stale || s.rate > keepRate, 0.5); err != nil {
		return err
	}
	// An old rate is trusted a little less each time, so that it is soon measured again.
	s.rate = max(math.Pow(max(s.rate, 1e-12), 0.8), strain/2)
	before, sighted := 0.0, false
	s.stalled = false
	for s.iterations = 1; s.iterations <= maxIterations; s.iterations++ {
		size, err := s.correct()
		if err != nil {
			return err
		}
		if size*s.scales.relative > 1e3 && !sighted && s.scales.norm(s.dz, 1, 3) >= 0 {
			// An unknown has risen from nothing, so neither its tolerance nor its differences were sized.
			s.conclude()
			if err := s.prepare(true, 0.5); err != nil {
				return err
			}
			before, sighted = 0, true
			continue
		}
		if before > 0 {
			s.rate, s.leap = size/before, before*dt
		} else if size*dt > s.leap { // The rate worsens with the step, and with the distance to go.
			s.rate, s.leap = min(s.rate*size*dt/s.leap, 1), size*dt
		}
		enough := newtonTolerance
		if size < 1 && s.iterations < 4 { // A deviation below the tolerance must not be lost to the iteration.
			enough *= roundOff / s.scales.noise()
		}
		switch {
		case size < enough || s.rate < 1 && size*s.rate < enough*(1-s.rate) && (before > 0 || s.rate < 0.01):
			s.conclude()
			return nil
		case s.iterations > 2 && before > 0 && s.rate > 0.4 && size < s.noise:
			s.stalled = true
			s.conclude()
			return nil
		case !num.Finite(size) || s.iterations > 2 && size > newtonTolerance && before > 0 && size*math.Pow(s.rate, float64(maxIterations-s.iterations)) > newtonTolerance:
			return errDiverges
		}
		before = size
	}
	return errDiverges
}

// solveAfresh is solve by Newton's full method, for a start from values that are only a guess.
func (s *stepper) solveAfresh(dt float64) error {
	const patience = 60
	s.begin(dt)
	undo := lanes.Mixer{{-0.5}, {1: -0.5}, {2: -0.5}, {3: -0.5}}
	var failure error
	for i, before, afresh := 0, math.Inf(1), true; i < patience; i++ {
		size, err := 0.0, s.prepare(afresh, s.Nodes[2])
		if err == nil {
			size, err = s.correct()
		}
		failure = err
		if err != nil && i == 0 {
			return err
		} else if err != nil { // Take back half of the last correction.
			undo.Mix(s.z, s.z, s.dz)
			undo.Mix(s.dz, s.dz, s.dz)
			afresh = true
			continue
		}
		if math.IsNaN(size) {
			break
		}
		s.conclude()
		if s.correction() < newtonTolerance || i > 2 && size > before/2 && size < 1 {
			return nil
		}
		afresh, before = !(size < before/100 && size*s.scales.relative < 1), size
	}
	if failure != nil {
		return failure
	}
	return errDiverges
}

// A checkpoint is a fraction of a step, and how much an error there counts.
type checkpoint struct{ theta, weight float64 }

var (
	// midway is for a step whose inner states are wanted.
	midway = checkpoint{0.25, 1}
	// late is for one whose end is judged: a pulse may have risen since its last inner stage.
	late = checkpoint{0.9, 0.3}
)

// timeError returns the error of the step in tolerances: the amount by which its
// polynomial misses the equations near the start, passed through the Newton matrix.
// That says little of a stiff unknown later on, so a second point may be tried.
func (s *stepper) timeError(second checkpoint, allowed float64) (float64, error) {
	// Not at the very start, where a coefficient may be singular.
	theta, count := lanes.All(0.01), 1
	if second.weight > 0 {
		theta[1], count = second.theta, 2
	}
	s.visit(theta, count)
	s.residuals += count
	if err := s.form.residual(s.r, &s.at); err != nil {
		return 0, err
	}
	spread := lanes.Mixer{{1}, {2: 1}}
	spread.Mix(s.r, nil, s.r)
	s.linear.matrix.solve(s.r)
	size, inner := s.errorNorm(s.r, 0)/allowed, 0.0
	if second.weight > 0 {
		inner = second.weight * s.errorNorm(s.r, 2) / allowed
	}
	if size > 0.3 { // Pass it through again, to damp the stiff modes that a change of mesh stirs up.
		s.linear.matrix.weigh(s.dz, s.r)
		s.linear.matrix.solve(s.dz)
		size = max(s.errorNorm(s.dz, 0)/allowed, 0.1)
	}
	size = max(size, inner)
	if math.IsNaN(size) {
		return 0, errDiverges
	}
	return size, nil
}

// errorNorm leaves out the variables that have no past: they follow from the rest.
func (s *stepper) errorNorm(z []quad, lane int) float64 {
	size := s.scales.norm(z, lane, lane+1)
	for j := range s.form.extras {
		if v := s.form.model.Variables; j >= len(v) || v[j].Rate != nil {
			size = max(size, s.scales.extraNorm(z, j, lane, lane+1))
		}
	}
	return size
}

// advance makes the end of the step the start of the next, and picks the predictor
// that would have served this one best.
func (s *stepper) advance() {
	var misses lanes.Mixer
	for d, power := 1, 1.0; d < 4; d++ {
		power *= s.dt / s.unit
		for order := d; order < 4; order++ {
			misses[d][order] = -power
		}
	}
	lastToAll := lanes.Mixer{3: {1, 1, 1, 1}}
	lastToAll.Mix(s.r, nil, s.z)
	misses.Mix(s.r, s.r, s.y)
	var worst quad
	n, block := s.form.n, s.form.block()
	for i, inverse := range s.scales.inverse[:len(s.scales.inverse)-s.form.extras] {
		for _, j := range [...]int{0, n, block - n} { // A hat, and the first and last bubbles.
			for l, miss := range &s.r[i/n*block+i%n+j] {
				worst[l] = max(worst[l], math.Abs(miss)*inverse)
			}
		}
	}
	s.order = 0
	for order, miss := range worst {
		if miss < worst[s.order] {
			s.order = order
		}
	}
	s.y, s.next, s.unit = s.next, s.y, s.dt
}
