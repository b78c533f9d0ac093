package steady

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/steady/chain"
)

// The equations are M y′ + F(y) = 0. If some weights w make w·F the same for every y, they
// conserve the integral of w·M dy. So the weights are the left null vectors that the Jacobian has
// in every state. That finds a mass, a sum over species, a weighted mass and a bath's content alike.

// leak is the rate, relative to the others, below which an amount counts as conserved. It is the noise of the Jacobian.
const leak = 1e-9

// countConserved sets the number of weights, given systems at unrelated states.
func (p *Problem) countConserved(states []*system) error {
	if !p.Evolves() {
		return nil
	}
	var stiffness [2]*chain.Matrix
	var mass *chain.Matrix
	s := states[0]
	for i, other := range [...]*system{s, states[len(states)-1]} {
		var err error
		stiffness[i], mass, err = s.linearised(other.balance.Start, false)
		if err != nil {
			return err
		}
	}
	for j, v := range p.model.Variables {
		if v.Locates != model.Nowhere && floats.Norm(stiffness[0].Transposed().Columns[j], 1) == 0 {
			p.still++
		}
	}
	most := len(p.model.Names) + len(p.model.Variables)
	next, err := s.leftModes(stiffness[0], mass)
	for ; err == nil && p.conserved <= most; p.conserved++ {
		weights := next()
		for _, a := range stiffness {
			if !s.cancels(weights, a, mass) {
				return nil
			}
		}
	}
	if err != nil {
		return nil // Then Newton's method fails too, and says more.
	}
	return fault.Refuse("the equations", "conserve something at every point, so the final state depends on the way there: solve them in time instead")
}

// cancels reports whether a weighted sum of the equations is nothing but noise, against the amount that it would change.
func (s *system) cancels(weights []float64, stiffness, mass *chain.Matrix) bool {
	size := func(a *chain.Matrix) float64 {
		sum := a.Transposed().Times(weights)
		floats.Mul(sum, s.sizes)
		return floats.Norm(sum, 1)
	}
	return size(stiffness) <= leak*s.problem.fast*size(mass)
}

// leftModes returns a function that gives, one by one, an orthonormal basis of the slowest left eigenvectors.
func (s *system) leftModes(stiffness, mass *chain.Matrix) (func() []float64, error) {
	rows := stiffness.Plus(1e-5*s.problem.slow, mass).Transposed()
	lu, err := rows.Factor(slices.Repeat([]float64{1}, rows.Size()))
	mass = mass.Transposed()
	random := rand.New(rand.NewPCG(1, 1))
	var found [][]float64
	return func() []float64 {
		w := make([]float64, rows.Size())
		for i := range w {
			w[i] = random.Float64()
		}
		// Each turn gains five digits, unless some other rate is far below the slow one.
		for turn, change := 0, 1.0; turn < 12 && change > 1e-14; turn++ {
			last := w
			w = mass.Times(w)
			lu.Solve(w)
			for _, other := range found {
				floats.AddScaled(w, -floats.Dot(w, other), other)
			}
			floats.Scale(1/floats.Norm(w, 2), w)
			change = floats.Distance(w, last, 2)
		}
		found = append(found, w)
		return w
	}, err
}

// findAmounts finds the weights on this mesh, and the initial state.
func (s *system) findAmounts() error {
	p, f := s.problem, *s.field
	// At a special point the state's own Jacobian has another null vector.
	if s.generic == nil {
		s.generic = s.unknowns(p.blurred(s.field, 0.1, 0))
	}
	stiffness, mass, err := s.linearised(s.generic, false)
	if err != nil {
		stiffness, mass, err = s.linearised(s.balance.Start, false)
	}
	if err != nil {
		return err
	}
	next, err := s.leftModes(stiffness, mass)
	for i := 0; err == nil && i < p.conserved; i++ {
		s.amounts = append(s.amounts, next())
	}
	f.Values = p.model.InitialState(p.model.X0)[f.Components:]
	s.origin = s.unknowns(project(&f, stretched(f.Nodes, elements.Anchors(p.model, p.features.Interfaces, nil)), f.Basis.Degree, p.initial()))
	return err
}

// gained returns by how much each amount exceeds its initial value: the integral of w·M dy along a straight line.
func (s *system) gained(y []float64) ([]float64, error) {
	if len(s.amounts) == 0 {
		return nil, nil
	}
	m, points, weights := s.problem.model, []float64{1}, []float64{2}
	if m.Capacity != nil || m.CapacityMatrix != nil || m.Mixed != nil || len(m.Variables) > 0 {
		points, weights = s.field.Basis.Points, s.field.Basis.Weights
	}
	speed := 1e6 * s.problem.fast // so that M y′ is not lost in the round-off of F
	gained, change := make([]float64, len(s.amounts)), floats.SubTo(make([]float64, len(y)), y, s.origin)
	rate := floats.ScaleTo(make([]float64, len(y)), speed, change)
	for q, xi := range points {
		at := floats.AddScaledTo(make([]float64, len(y)), s.origin, (xi+1)/2, change)
		for sign, rate := range [...][]float64{nil, rate} {
			r, err := s.balance.Residual(at, rate)
			if err != nil {
				return nil, err
			}
			for g, w := range s.amounts {
				gained[g] += float64(2*sign-1) * weights[q] / 2 * floats.Dot(w, r) / speed
			}
		}
	}
	return gained, nil
}

// byFluxes returns the model with its conditions solved for the fluxes, where they can be.
// Then the weight of a condition in a conserved sum does not depend on the state.
func byFluxes(m *model.Model) *model.Model {
	other := *m
	for _, end := range [...]*model.Boundary{&other.Left, &other.Right} {
		if given := *end; given != nil {
			*end = func(p, q []float64, t float64, u []float64) {
				given(p, q, t, u)
				for k := range q {
					if q[k] != 0 {
						p[k], q[k] = p[k]/q[k], 1
					}
				}
			}
		}
	}
	for _, end := range [...]*model.Coupled{&other.LeftCoupled, &other.RightCoupled} {
		if given := *end; given != nil {
			*end = func(r []float64, t float64, at model.Side) { solvedForFluxes(given, r, t, at) }
		}
	}
	return &other
}

// solvedForFluxes divides the residuals of conditions by their slope in the fluxes, unless that is singular.
func solvedForFluxes(given model.Coupled, r []float64, t float64, at model.Side) {
	const far = 0x1p100 // where nothing is left but the fluxes' terms, if they are linear
	n := len(r)
	given(r, t, at)
	slopes := mat.NewDense(n, n, nil)
	for k := range n {
		row, moved := slopes.RawRowView(k), at
		moved.F = slices.Clone(at.F)
		moved.F[k] += far
		given(row, t, moved)
		floats.Sub(row, r)
		floats.Scale(1/far, row)
	}
	var solved mat.VecDense
	if mat.Norm(slopes, 1) < far/1e10 && solved.SolveVec(slopes.T(), mat.NewVecDense(n, r)) == nil {
		copy(r, solved.RawVector().Data)
	}
}
