package survey

import (
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A state is a made-up u and u_x, at which the functions are frozen.
type state struct {
	u, ux []float64
	// scaled says that u has the size of the solution, as no initial data are zero.
	scaled bool
}

// plausibleStates returns states to try, the best first, given the range of each
// component's initial data. The first avoids zeros and equal values, which would
// hide a factor. The second is at rest, so that no made-up term drowns a forcing.
// The others are for functions that refuse those.
func plausibleStates(m *model.Model, data []extent) (states []state) {
	length := m.X1 - m.X0
	if length == 0 {
		length = 1
	}
	for _, stir := range []float64{0.382, 0, -0.382, 1e-6} {
		n := len(data) + len(m.Variables)
		s := state{make([]float64, n), make([]float64, n), true}
		for k, e := range data {
			if e.length() < 0 {
				e = extent{}
			}
			s.scaled = s.scaled && e.magnitude() > 0
			change := stir * firstPositive(e.length(), 1e-2*e.magnitude(), 1) / math.Sqrt(float64(k+1))
			s.u[k], s.ux[k] = e.top-change, change/length
			if e.length() == 0 {
				s.u[k] = e.top + change
			}
		}
		for j, v := range m.Variables {
			s.u[len(data)+j] = v.Initial
			if v.Locates == model.Nowhere {
				s.scaled = s.scaled && v.Initial != 0
				s.u[len(data)+j] += stir * firstPositive(1e-2*math.Abs(v.Initial), 1) / math.Sqrt(float64(j+2))
			}
		}
		states = append(states, s)
	}
	return states
}

func firstPositive(v ...float64) float64 {
	return v[slices.IndexFunc(v, func(v float64) bool { return v > 0 })]
}

// shifted returns the state with other values of the variables. A jump that
// moves with them is not fixed.
func (s *surveyor) shifted(from state) state {
	u := slices.Clone(from.u)
	for j := len(s.m.Names); j < len(u); j++ {
		u[j] += 1e-4 * firstPositive(math.Abs(u[j]), s.x.to-s.x.from, 1)
	}
	return state{u, from.ux, from.scaled}
}

// A function is any function of the model, in one form.
type function struct {
	outputs int
	// freeze returns the function at one state. That fills out, which arrives
	// zeroed, and may panic.
	freeze func(at state) frozen
	// scalar, if set, is the same function, and quicker.
	scalar func(x, t, u, ux float64) float64
	source bool
	inX    bool // it takes x
}

type frozen func(out []float64, x, t float64)

// fill clears out and calls f, which writes to it. A panic leaves NaNs there: a
// function is free to refuse a made-up state.
func fill(out []float64, f func()) {
	done := false
	defer func() {
		if !done {
			_ = recover()
			for k := range out {
				out[k] = math.NaN()
			}
		}
	}()
	for k := 0; k < len(out); k++ { //nolint:intrange // A call of clear costs more than most closures.
		out[k] = 0
	}
	f()
	done = true
}

// functions lists every function of the model that may depend on x or t.
func (s *surveyor) functions() (all []function) {
	const ofT, ofXAndT = false, true
	m, n := s.m, len(s.m.Names)
	add := func(outputs int, inX bool, freeze func(state) frozen) {
		all = append(all, function{outputs: outputs, freeze: freeze, inX: inX})
	}
	if m.Given {
		add(n, ofXAndT, func(state) frozen { return m.Exact })
		return all
	}
	for _, term := range []*model.Term{m.Capacity, m.Flux, m.Source} {
		if term != nil {
			add(n, ofXAndT, func(at state) frozen {
				return func(out []float64, x, t float64) { term.Point(out, x, t, at.u, at.ux) }
			})
			all[len(all)-1].scalar, all[len(all)-1].source = term.Scalar, term == m.Source
		}
	}
	for _, matrix := range []model.Matrix{m.CapacityMatrix, m.Mixed} {
		if matrix != nil {
			add(n*n, ofXAndT, frozenMatrix(matrix, n))
		}
	}
	boundaries := []model.Boundary{m.Left, m.Right}
	for _, v := range m.Variables {
		boundaries = append(boundaries, v.Condition)
		if v.Integrand != nil {
			add(1, ofXAndT, func(at state) frozen {
				return func(out []float64, x, t float64) { out[0] = v.Integrand(x, t, at.u, at.ux) }
			})
		}
		for _, equation := range []func(*model.State) float64{v.Rate, v.Residual} {
			if equation != nil {
				add(1, ofT, s.frozenEquation(equation))
			}
		}
	}
	for _, p := range m.Points {
		boundaries = append(boundaries, p.Source)
		if p.Path != nil { // A source switches off as it leaves.
			add(1, ofT, func(state) frozen {
				return func(out []float64, _, t float64) { out[0] = math.Copysign(1, (p.Path(t)-m.X0)*(m.X1-p.Path(t))) }
			})
		}
	}
	for _, v := range m.Variables {
		if v.Contact != nil {
			add(n, ofT, func(at state) frozen {
				before, after := s.side(v.Initial, at, 0.8), s.side(v.Initial, at, 0.7)
				return func(out []float64, _, t float64) { v.Contact(out, t, before, after) }
			})
		}
	}
	for _, b := range boundaries {
		if b != nil {
			add(2*n, ofT, s.frozenBoundary(b))
		}
	}
	for i, coupled := range []model.Coupled{m.LeftCoupled, m.RightCoupled} {
		if coupled != nil {
			add(n, ofT, func(at state) frozen {
				end := s.side([]float64{m.X0, m.X1}[i], at, 1)
				return func(out []float64, _, t float64) { coupled(out, t, end) }
			})
		}
	}
	if m.Ends != nil {
		add(2, ofT, func(state) frozen {
			return func(out []float64, _, t float64) { out[0], out[1] = m.Ends(t) }
		})
	}
	return all
}

// frozenBoundary gives p + q f and q. Beside a plausible flux f, the round-off in a
// p that has all but cancelled is seen for what it is.
func (s *surveyor) frozenBoundary(b model.Boundary) func(state) frozen {
	return func(at state) frozen {
		m, n := s.m, len(s.m.Names)
		flux := slices.Clone(at.ux[:n])
		if m.Flux != nil {
			fill(flux, func() { m.Flux.Point(flux, (m.X0+m.X1)/2, m.T0, at.u, at.ux) })
		}
		return func(out []float64, _, t float64) {
			b(out[:n:n], out[n:], t, at.u)
			for k, f := range flux {
				if at.scaled && num.Finite(f) {
					out[k] += out[n+k] * f
				}
			}
		}
	}
}

func frozenMatrix(matrix model.Matrix, n int) func(state) frozen {
	return func(at state) frozen {
		rows := make([][]float64, n)
		return func(out []float64, x, t float64) {
			for k := range rows {
				rows[k] = out[k*n : (k+1)*n : (k+1)*n]
			}
			matrix(rows, x, t, at.u, at.ux)
		}
	}
}

func (s *surveyor) frozenEquation(equation func(*model.State) float64) func(state) frozen {
	return func(at state) frozen {
		m := s.m
		all := &model.State{Values: at.u[len(m.Names):], Left: s.side(m.X0, at, 1), Right: s.side(m.X1, at, 0.9)}
		for _, x := range all.Values {
			all.Before, all.After = append(all.Before, s.side(x, at, 0.8)), append(all.After, s.side(x, at, 0.7))
		}
		return func(out []float64, _, t float64) {
			all.T = t
			out[0] = equation(all)
		}
	}
}

// side makes up one side. Each has its own slope, so that differences of fluxes
// do not vanish.
func (s *surveyor) side(x float64, at state, steepness float64) model.Side {
	ux := slices.Clone(at.ux)
	for k := range ux {
		ux[k] *= steepness
	}
	return model.Side{X: x, U: at.u, Ux: ux, F: ux[:len(s.m.Names)]}
}

// output returns one output of f at one state. It is NaN where f panics, and 0 once
// the survey is cancelled: a scan of that soon ends.
func (s *surveyor) output(f function, k int, at state) func(x, t float64) float64 {
	out := make([]float64, f.outputs)
	if f.scalar != nil {
		scalar, u, ux := f.scalar, at.u[0], at.ux[0]
		return func(x, t float64) (v float64) {
			if s.cancelled.Load() {
				return 0
			}
			done := false
			defer func() {
				if !done {
					_, v = recover(), math.NaN()
				}
			}()
			v, done = scalar(x, t, u, ux), true
			return v
		}
	}
	g := f.freeze(at)
	return func(x, t float64) float64 {
		if s.cancelled.Load() {
			return 0
		}
		fill(out, func() { g(out, x, t) })
		return out[k]
	}
}
