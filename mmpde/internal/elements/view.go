package elements

import (
	"cmp"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/lanes"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
	"github.com/movingmesh/movingmesh/mmpde/internal/run"
	"github.com/movingmesh/movingmesh/mmpde/internal/singularity"
)

// A view is the state at one point of the last step, as a field. That at the end
// is kept, so that it outlasts a step that fails.
type view struct {
	end, inner piecewise.Field
	field      *piecewise.Field
	peak       piecewise.Peak
	instant    run.Instant
	// The end of the step.
	endPeak    piecewise.Peak
	endInstant run.Instant
	values     run.Values
}

// keep puts the end of the step in view.
func (v *view) keep() { v.field, v.peak, v.instant = &v.end, v.endPeak, v.endInstant }

// show puts a fraction theta of the step in view. Before the first step it must be 0.
func (v *view) show(s *Solver, theta float64) {
	step, f := &s.stepper, &v.inner
	if theta == 1 || !s.taken {
		f = &v.end
	}
	if s.taken {
		step.visit(lanes.All(theta), 1)
	} else {
		rates := lanes.Mixer{1: lanes.All(1 / step.unit)}
		step.begin(step.unit)
		step.visit(quad{}, 1)
		rates.Mix(step.at.rate, nil, step.y)
	}
	if s.mesh.margins == [2]float64{} {
		s.fill(f, &step.at)
	} else {
		whole := cmp.Or(f.Whole, new(piecewise.Field))
		s.fill(whole, &step.at)
		f.Crop(whole, s.model.X0, s.model.X1)
	}
	v.field, v.peak = f, f.Peak()
	v.instant = run.Instant{T: s.clock.now.Plus(theta * step.dt), Ago: (1 - theta) * step.dt, Max: math.Abs(v.peak.Height), Tau: math.Inf(1)}
	switch {
	case !s.taken:
		v.instant.T, v.instant.Ago = s.model.T0, 0
	case theta == 1 && s.lands:
		v.instant.T = s.clock.nextStop()
	}
	if f == &v.end {
		v.endPeak, v.endInstant = v.peak, v.instant
	}
}

// fill sets f to lane 0 of at.
func (s *Solver) fill(f *piecewise.Field, at *stages) {
	grid, size, variables := &s.mesh, s.form.size(), len(s.model.Variables)
	grid.place(at.after, at.change[size:], at.rate[size:])
	f.Basis, f.Components, f.Ring = s.form.basis, s.form.n, grid.ring
	f.Layer = 0
	if z := s.stepper.linear; z.jumps {
		f.Layer = z.layer
	}
	f.Coefficients, f.Rates = resize(f.Coefficients, size), resize(f.Rates, size)
	f.Values, f.ValueRates = resize(f.Values, variables), resize(f.ValueRates, variables)
	for i := range size {
		f.Coefficients[i], f.Rates[i] = at.value[i][0], at.rate[i][0]
	}
	for j := range variables {
		f.Values[j], f.ValueRates[j] = at.value[size+j][0], at.rate[size+j][0]
	}
	f.Nodes = resize(f.Nodes, len(grid.nodes))
	finest, last := 0, grid.elements()
	for i := range f.Nodes {
		f.Nodes[i] = piecewise.Node{
			Offset: grid.x[i][0], Speed: grid.speed[i][0], Width: grid.width[i][0],
			Pinned: grid.nodes[i].pinned, Rough: grid.nodes[i].rough, Birth: grid.nodes[i].birth,
		}
		if i < last && grid.width[i][0] < grid.width[finest][0] {
			finest = i
		}
	}
	f.Origin, f.X0, f.X1 = 0, grid.x[0][0], grid.x[last][0]
	if grid.ring {
		f.X0, f.X1 = s.model.X0, s.model.X1
	}
	if x := grid.x[finest][0]; grid.width[finest][0] < 1e-5*math.Abs(x) {
		f.Origin, f.Nodes[finest].Offset = x, 0
		// Only one place can have full precision. Elsewhere the nodes at least stay apart.
		for i := finest; i < last; i++ {
			from := f.Nodes[i].Offset
			f.Nodes[i+1].Offset = from + max(grid.width[i][0], 0x1p-45*from)
		}
		for i := finest - 1; i >= 0; i-- {
			from := f.Nodes[i+1].Offset
			f.Nodes[i].Offset = from - max(grid.width[i][0], -0x1p-45*from)
		}
	}
}

// State returns the state in view, which the next step overwrites.
func (s *Solver) State() *piecewise.Field { return s.view.field }

// Inviscid reports whether some component is only carried along, so that nothing
// smooths the errors in its slope.
func (s *Solver) Inviscid() bool { return slices.Contains(s.stepper.linear.inviscid, true) }

// Evolving lists the components whose rates enter the equations, or all if none does.
func (s *Solver) Evolving() (components []int) {
	for _, all := range [...]bool{false, true} {
		for k := 0; k < s.form.n; k++ {
			if all || s.evolves(k) && !slices.Contains(s.model.Unjudged, k) {
				components = append(components, k)
			}
		}
		if len(components) > 0 {
			break
		}
	}
	return components
}

// Field copies the state in view to f, whose storage it reuses.
func (s *Solver) Field(f *piecewise.Field) {
	f.Copy(s.view.field)
	f.Scales = s.judgedScales(f.Scales)
}

// judgedScales appends what errors at the end of the last step are to be small
// against: each unknown's variation, with floors for one that is only passing
// through zero, and for one in which the terms that drive it cancel.
func (s *Solver) judgedScales(scales []float64) []float64 {
	t, f, n := s.scales, &s.view.end, s.form.n
	elapsed := s.view.endInstant.T - s.model.T0
	for k := range n + len(f.Values) {
		y, rate, driven := &t.sticks[k], 0.0, 0.0
		if k < n {
			for i := k; i < len(f.Rates); i += s.form.block() {
				rate = max(rate, math.Abs(f.Rates[i])+math.Abs(f.Rates[min(i+n, len(f.Rates)-1)]))
			}
			driven = y.driven
		} else if rate = math.Abs(f.ValueRates[k-n]); s.model.Variables[k-n].Locates != 0 {
			driven = slices.Max(s.extent) / crosstalk
		} else {
			driven = t.extraResponse(s.stepper.linear.matrix, k-n, s.stepper.dt)
		}
		passing := min(1e-3*elapsed*rate, 1e-2*(y.high-y.low))
		scales = append(scales, max(y.trial, passing, crosstalk*driven, min(y.swing, (y.high-y.low)/2)))
	}
	return scales
}

// Seek moves the view to a fraction of the last step.
func (s *Solver) Seek(theta float64) error {
	if theta >= 1 || !s.taken {
		s.view.keep()
	} else {
		s.view.show(s, theta)
	}
	return nil
}

// When returns the fraction of the last step that is nearest to t.
func (s *Solver) When(t float64) float64 {
	if t >= s.view.endInstant.T {
		return 1
	}
	return min(max(s.clock.now.Until(t)/s.stepper.dt, 0), 1)
}

// Now returns the gist of the state in view.
func (s *Solver) Now() run.Instant { return s.view.instant }

// Rate returns the derivative of max |u| by t.
func (s *Solver) Rate() float64 {
	p := s.view.peak
	return math.Copysign(1, p.Height) * s.view.field.Rate(p.Component, p.Element, p.Xi)
}

// Values returns u at some fixed points, and the variables.
func (s *Solver) Values() run.Values {
	const points = 16
	v, f := &s.view.values, s.view.field
	v.U, v.AbsTol, v.RelTol, v.Moment, v.Peak = v.U[:0], v.AbsTol[:0], 0, 1e-3*s.horizon, s.view.peak.Component
	// The first point is the peak's, wherever that is.
	for k := range f.Components {
		v.U = append(v.U, 0)
		if k == v.Peak {
			v.U[k] = math.Abs(s.view.peak.Height)
		}
	}
	for i := range points + 1 {
		for k := range f.Components {
			u, _ := f.Eval(k, f.X0-f.Origin+(f.X1-f.X0)*float64(i)/points)
			v.U = append(v.U, u)
		}
	}
	for k := range f.Components {
		y := &s.scales.sticks[k]
		v.AbsTol = append(v.AbsTol, max(s.options.Tolerance*max(y.now, 1e-3*min(y.high-y.low, max(y.high, -y.low))), roundOff*max(y.high, -y.low)))
	}
	// A variable is put in the units of the first component's tolerance.
	for j, z := range f.Values {
		y := &s.scales.sticks[f.Components+j]
		v.U = append(v.U, make([]float64, f.Components)...)
		v.U[len(v.U)-f.Components] = z * v.AbsTol[0] / max(s.options.Tolerance*max(y.high, -y.low), 1e-300)
	}
	return *v
}

// Inspect finds no trouble, as a peak that is not resolved is not accepted. It is
// fragile once round-off has begun to show.
func (s *Solver) Inspect() singularity.Look { return singularity.Look{Fragile: s.stepper.stalled} }
