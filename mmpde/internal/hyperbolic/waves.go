package hyperbolic

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A State is the unknowns at one place and time: the components, and then the variables.
type State struct {
	X, T float64
	U    []float64
}

// Waves probes the functions of a model for its first-order part.
type Waves struct {
	model *model.Model
	n     int
	// first holds the initial data at some places, and Sizes the largest of each component there, or else 1.
	first []State
	Sizes []float64
	// Inviscid marks the components that are carried along, with no derivative of a
	// higher order in their equation. It is nil if there are none.
	Inviscid []bool
	// Strings lists the waves of the second order that nothing smooths.
	Strings []String
}

// Of probes a model at its initial data.
func Of(m *model.Model) *Waves {
	const samples = 16
	n := len(m.Names)
	w := &Waves{model: m, n: n, Sizes: make([]float64, n)}
	if m.Flux == nil || m.Mixed != nil {
		return w
	}
	defer func() { _ = recover() }() // A function may refuse values that the run never meets.
	for i := range samples + 1 {
		x := num.Between(m.X0, m.X1, 1+1000*i, 2+1000*samples)
		u := m.InitialState(x)
		if !num.Finite(floats.Sum(u)) {
			continue
		}
		w.first = append(w.first, State{x, m.T0, u})
		for k := range n {
			w.Sizes[k] = max(w.Sizes[k], math.Abs(u[k]))
		}
	}
	for k, size := range w.Sizes {
		w.Sizes[k] = cmp.Or(size, 1)
	}
	w.findInviscid()
	w.findStrings()
	return w
}

func (w *Waves) findInviscid() {
	carried, higher, evolves := make([]bool, w.n), make([]bool, w.n), make([]bool, w.n)
	for l := range evolves {
		evolves[l] = w.model.Evolves(l)
	}
	for _, s := range w.first {
		s = w.offset(s)
		transport, diffusion := w.transport(s), w.bySlopes(w.model.Flux, s, 1)
		for k := range w.n {
			for l := range w.n {
				moves := math.Abs(transport.At(k, l)) > 0
				carried[k] = carried[k] || moves
				higher[k] = higher[k] || !evolves[k] || math.Abs(diffusion.At(k, l)) > 0 || moves && !evolves[l]
			}
		}
		if !slices.Contains(higher, false) {
			return
		}
	}
	for k := range carried {
		carried[k] = carried[k] && !higher[k]
	}
	if slices.Contains(carried, true) {
		w.Inviscid = carried
	}
}

// offset moves a state a little, so that terms which vanish with the data do not count as absent.
func (w *Waves) offset(s State) State {
	s.U = slices.Clone(s.U)
	for k, size := range w.Sizes {
		s.U[k] += 1e-2 * size / math.Sqrt(float64(k+1))
	}
	return s
}

// differences returns the derivatives of a term by the components of input, which is s.U or ux.
func (w *Waves) differences(term *model.Term, s State, ux, input []float64, step func(l int) float64) *mat.Dense {
	d := mat.NewDense(w.n, w.n, nil)
	if term == nil {
		return d
	}
	base := term.At(w.n, s.X, s.T, s.U, ux)
	for l, old := range input[:w.n] {
		h := step(l)
		input[l] += h
		for k, moved := range term.At(w.n, s.X, s.T, s.U, ux) {
			d.Set(k, l, (moved-base[k])/h)
		}
		input[l] = old
	}
	return d
}

// bySlopes differences a term by a slope that rises by a share of each size over the interval.
func (w *Waves) bySlopes(term *model.Term, s State, share float64) *mat.Dense {
	ux := make([]float64, len(s.U))
	return w.differences(term, s, ux, ux, func(l int) float64 { return share * w.Sizes[l] / cmp.Or(w.model.Length(), 1) })
}

// transport returns B in C u_t = B u_x + ….
func (w *Waves) transport(s State) *mat.Dense {
	b := w.differences(w.model.Flux, s, make([]float64, len(s.U)), s.U, func(l int) float64 {
		return 1e-7 * max(math.Abs(s.U[l]), 1e-2*w.Sizes[l])
	})
	b.Add(b, w.bySlopes(w.model.Source, s, 1))
	return b
}

func (w *Waves) capacity(s State) *mat.Dense {
	m, ux, c := w.model, make([]float64, len(s.U)), mat.NewDense(w.n, w.n, nil)
	switch {
	case m.CapacityMatrix != nil:
		c = mat.NewDense(w.n, w.n, slices.Concat(m.CapacityMatrix.At(w.n, s.X, s.T, s.U, ux)...))
	case m.Capacity != nil:
		c.Copy(mat.NewDiagDense(w.n, m.Capacity.At(w.n, s.X, s.T, s.U, ux)))
	default:
		c.Copy(mat.NewDiagDense(w.n, slices.Repeat([]float64{1}, w.n)))
	}
	return c
}

// matrix returns A = −C⁻¹B, or nil if there is none.
func (w *Waves) matrix(s State) *mat.Dense {
	var a mat.Dense
	if a.Solve(w.capacity(s), w.transport(s)) != nil || !num.Finite(mat.Sum(&a)) {
		return nil
	}
	a.Scale(-1, &a)
	return &a
}

// speeds returns the eigenvalues of A, or nil if they cannot be found.
func (w *Waves) speeds(s State) []complex128 {
	var eigen mat.Eigen
	if a := w.matrix(s); a == nil || !eigen.Factorize(a, mat.EigenNone) {
		return nil
	}
	return eigen.Values(nil)
}

// Fastest returns the greatest speed of a wave in the initial data.
func (w *Waves) Fastest() (speed float64) {
	for _, s := range w.first {
		for _, c := range w.speeds(s) {
			speed = max(speed, cmplx.Abs(c))
		}
	}
	return speed
}

// Complex returns one of the states at which a system of the first order has a speed that
// is not real, and that speed. With no states it looks at the initial data.
func (w *Waves) Complex(states []State) (at State, speed complex128, found bool) {
	// A run's errors may take a cold gas to a negative pressure, and so split a double speed by this share.
	negligible := 0.2
	if w.n == 1 || w.Inviscid == nil || slices.Contains(w.Inviscid, false) {
		return at, 0, false
	}
	if states == nil {
		states, negligible = w.first, 0.01
	}
	fastest := 0.0
	for _, s := range states {
		for _, c := range w.speeds(s) {
			fastest = max(fastest, cmplx.Abs(c))
			if imag(c) > imag(speed) {
				at, speed = s, c
			}
		}
	}
	return at, speed, imag(speed) > negligible*fastest
}

// Unconserved returns an equation that gives no meaning to a jump about a state, or −1. Its terms in
// u_t or in u_x are then no derivative of anything, so their integral across the jump depends
// on the path, and so on the form of the viscosity (Dal Maso, LeFloch and Murat, 1995).
func (w *Waves) Unconserved(middle State, jump []float64) (equation int) {
	const step, negligible = 1e-3, 1e-4
	if w.n == 1 {
		return -1
	}
	for _, form := range []func(State) *mat.Dense{w.capacity, func(s State) *mat.Dense { return w.bySlopes(w.model.Source, s, 1) }} {
		base, changes := form(middle), make([]*mat.Dense, w.n)
		for l, d := range jump {
			moved, old := mat.NewDense(w.n, w.n, nil), middle.U[l]
			middle.U[l] = old + step*d
			moved.Copy(form(middle))
			middle.U[l] = old - step*d
			moved.Sub(moved, form(middle))
			middle.U[l], changes[l] = old, moved
		}
		for k := range w.n {
			var curl, size float64
			for l, d := range jump {
				size += math.Abs(base.At(k, l) * d)
				for m := range l {
					curl += math.Abs(changes[m].At(k, l)*d-changes[l].At(k, m)*jump[m]) / (2 * step)
				}
			}
			if curl > negligible*size {
				return k
			}
		}
	}
	return -1
}

// Densities lists the components of a system that are nowhere negative at first, and that
// the flux divides by, as it does by a depth or a density.
func (w *Waves) Densities() (components []int) {
	if w.n == 1 || len(w.first) == 0 {
		return nil
	}
	defer func() { _ = recover() }() // A flux may refuse these values.
	s := w.first[len(w.first)/2]
	finite := func(dry int) bool {
		u := slices.Clone(s.U)
		copy(u, w.Sizes)
		if dry >= 0 {
			u[dry] = 0
		}
		return num.Finite(floats.Sum(w.model.Flux.At(w.n, s.X, s.T, u, make([]float64, len(u)))))
	}
	for k := range w.n {
		if finite(-1) && !finite(k) && !slices.ContainsFunc(w.first, func(s State) bool { return s.U[k] < 0 }) {
			components = append(components, k)
		}
	}
	return components
}
