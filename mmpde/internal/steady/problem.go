// Package steady finds steady states on the elements, their eigenvalues, and the
// branches that they form as a parameter varies. Each answer is a method of the ladder.
//
//	problem.go    what is learnt of a problem before it is solved
//	mesh.go       fields on meshes, and the meshes that they demand
//	system.go     the equations on one mesh, with what singles out one of a family of states
//	conserved.go  the amounts that the equations conserve
//	search.go     Newton's method, refinement, and what to do about a poor guess
//	state.go      a steady state, as the ladder sees it
//	far.go        unbounded intervals
//	modes.go      the rightmost modes on one mesh; eigenvalues.go converges them
//	branch.go     continuation, in the steps of leg.go; points.go locates its special points
package steady

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/elements"
	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
	"github.com/movingmesh/movingmesh/mmpde/internal/piecewise"
)

// A Problem is a model, with what has been learnt of it. It is for one goroutine.
type Problem struct {
	// model is the given one, with its conditions solved for the fluxes.
	given, model *model.Model
	features     model.Features
	// guess holds the initial data, and guessSizes the largest value of each unknown there.
	guess      *piecewise.Field
	guessSizes []float64
	// conserved counts the amounts that the equations conserve. Of those, still are only the places of fixed interfaces.
	conserved, still int
	// slides says that it is a ring on which every place is alike.
	slides bool
	// diffuses says that every component with a rate does.
	diffuses bool
	// slow is the rate of diffusion or drift across the interval, and fast includes the reactions.
	// Both are 0 if nothing has a rate.
	slow, fast float64
	// work is shared with the problems at other values of a parameter.
	work *elements.Stats
}

// DefaultAccuracy is aimed at if none is named. Digits are cheap here.
const DefaultAccuracy = 1e-6

// ampleWork ends a hopeless search after some tens of seconds. mostStored counts the entries of a Jacobian.
const ampleWork, mostElements, mostStored = 2e7, 5000, 1 << 23

// New learns what a model conserves, and refuses one that can have no steady state.
func New(m *model.Model, features model.Features) (*Problem, error) {
	switch {
	case m.Given:
		return nil, fault.Refuse("the problem", "has no equation, and so no steady state")
	case m.Switched:
		return nil, fault.Refuse("the problem", "switches with an unknown, which has no derivative there: for a steady state, smooth the switch with tanh")
	case m.HasMasses():
		return nil, fault.Refuse("Initial", "cannot hold a point mass, as a first guess at a steady state: spread it out")
	case m.Ends != nil || m.SourcesMove() || len(features.Jumps) > 0:
		return nil, errChanges
	case m.Length() == 0:
		return nil, fault.Refuse("the interval", "must have some length, as a first guess at the steady state")
	}
	features.Interfaces = unlocated(m, features.Interfaces)
	p := &Problem{given: m, model: byFluxes(m), features: features, work: new(elements.Stats)}
	bare := p.layOut(6, nil)
	p.guess = p.layOut(6, p.sizesOf(bare))
	if !num.Finite(floats.Sum(p.guess.Coefficients)) {
		return nil, fault.Refuse("Initial", "must be finite throughout the interval")
	}
	p.guessSizes = p.sizesOf(p.guess)
	ends := m.InitialWithBoundaries()
	for _, x := range [...]float64{m.X0, m.X1} {
		u := make([]float64, len(m.Names))
		ends(u, x)
		for k, v := range u {
			p.guessSizes[k] = max(p.guessSizes[k], math.Abs(v))
		}
	}
	return p, fault.AtStart(p.probe(bare))
}

var errChanges = fault.Refuse("the problem", "depends on t, so it has no steady state: put the final value in place of each term that varies")

// unlocated leaves out the interfaces that a variable locates, as the survey finds those too.
func unlocated(m *model.Model, interfaces []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(interfaces), func(x float64) bool {
		return slices.ContainsFunc(m.Variables, func(v model.Variable) bool {
			return v.Locates == model.Interface && math.Abs(v.Initial-x) < 1e-10*m.Length()
		})
	})
}

// with returns the problem that has another model of the same kind.
func (p *Problem) with(m *model.Model, features model.Features) *Problem {
	other := *p
	other.given, other.model, other.features = m, byFluxes(m), features
	return &other
}

// Evolves reports whether any unknown has a rate, so that there are eigenvalues.
func (p *Problem) Evolves() bool { return p.fast > 0 }

// Timeless reports whether it is a boundary value problem, to which any rates were only lent.
func (p *Problem) Timeless() bool { return p.model.Timeless }

// Unbounded reports whether the interval is.
func (p *Problem) Unbounded() bool { return p.model.Far != nil }

// Stats returns the work done so far.
func (p *Problem) Stats() elements.Stats { return *p.work }

// probe tries the equations on states that have no symmetry, near the guess and further off.
func (p *Problem) probe(f *piecewise.Field) error {
	var states []*system
	for _, blur := range [...][2]float64{{0.1, 0}, {0.3, 1}, {0.03, 0}, {0, 0}} {
		if len(states) == 2 {
			break
		}
		s, err := p.discretise(p.blurred(f, blur[0], blur[1]))
		if err == nil {
			states = append(states, s)
		} else if blur[0] == 0 && states == nil {
			return err
		}
	}
	s := states[0]
	p.slow, p.fast = s.rates()
	p.diffuses = s.diffuses()
	now, err := elements.NewBalance(p.model, p.features.Interfaces, s.field).Residual(s.balance.Start, nil)
	if err != nil {
		return err
	}
	for _, later := range [...]float64{0.4321 * min(p.model.T1-p.model.T0, 1), min(p.model.T1-p.model.T0, 1e6)} {
		m := *p.model
		m.T0 += later
		then, _ := elements.NewBalance(&m, p.features.Interfaces, s.field).Residual(s.balance.Start, nil)
		if !floats.Equal(now, then) {
			return errChanges
		}
	}
	p.slides = p.model.Periodic && len(p.features.Interfaces)+len(p.features.Patches) == 0 && s.alikeEverywhere(now)
	return p.countConserved(states)
}

// blurred returns a field with a smooth, positive addition, of a share of each unknown's size or of a least size.
func (p *Problem) blurred(f *piecewise.Field, share, least float64) *piecewise.Field {
	scales := p.scalesOf(p.guess)
	g := project(f, f.Nodes, f.Basis.Degree, func(k int, x float64) float64 {
		u, _ := f.Eval(k, x)
		return u + share*max(scales[k], least)*(1+0.5*math.Sin(2*math.Pi*(x-f.X0)/(f.X1-f.X0)+float64(1+k)))
	})
	for j, v := range p.model.Variables {
		if v.Locates == model.Nowhere {
			g.Values[j] += share * scales[f.Components+j]
		}
	}
	return g
}

// alikeEverywhere reports whether the residual of a ring stays the same when the state is moved round it.
func (s *system) alikeEverywhere(residual []float64) bool {
	m, moved := *s.problem.model, *s.field
	by := 0.3819 * m.Length()
	m.X0, m.X1, moved.Nodes = m.X0+by, m.X1+by, slices.Clone(moved.Nodes)
	if m.Locator(model.Interface) >= 0 {
		return false
	}
	for i := range moved.Nodes {
		moved.Nodes[i].Offset += by
	}
	other, err := elements.NewBalance(&m, nil, &moved).Residual(s.balance.Start, nil)
	return err == nil && floats.Equal(residual, other)
}

// sizesOf returns about the largest value of each component, and that of each variable.
func (p *Problem) sizesOf(f *piecewise.Field) []float64 {
	sizes := heights(f)
	for j, v := range p.model.Variables {
		size := math.Abs(f.Values[j])
		if v.Locates != model.Nowhere {
			size = f.X1 - f.X0
		} else if v.Integrand != nil { // Its parts may cancel.
			size = max(size, p.totalSize(f, v.Integrand))
		}
		sizes = append(sizes, size)
	}
	return sizes
}

// totalSize returns about the integral of the size of an integrand, where that is finite.
func (p *Problem) totalSize(f *piecewise.Field, integrand func(x, t float64, u, ux []float64) float64) (total float64) {
	u := append(make([]float64, f.Components), f.Values...)
	ux := make([]float64, len(u))
	for e := range f.Elements() {
		for k := range f.Components {
			u[k], ux[k] = f.Within(k, e, 0.1)
		}
		if v := integrand(f.Offset(e, 0.1), p.model.T0, u, ux); num.Finite(v) {
			total += math.Abs(v) * f.Width(e)
		}
	}
	return total
}

// scalesOf is sizesOf, but that an unknown which has vanished keeps the size of its guess, or else borrows one.
func (p *Problem) scalesOf(f *piecewise.Field) []float64 {
	const vanished = 1e-9
	scales := p.sizesOf(f)
	largest := max(slices.Max(scales), slices.Max(p.guessSizes))
	for k, size := range scales {
		switch guess := p.guessSizes[k]; {
		case largest < 1e-100:
			scales[k] = 1
		case size <= vanished*guess && guess > 0:
			scales[k] = guess
		case size <= 1e-4*vanished*largest && guess == 0:
			scales[k] = largest
		}
	}
	return scales
}

// spansOf returns what errors are measured against: how much each unknown varies, unless that is next to nothing.
func (p *Problem) spansOf(f *piecewise.Field) []float64 {
	spans := p.scalesOf(f)
	low, high := extremes(f)
	for k := range high {
		if variation := high[k] - low[k]; variation > 1e-6*spans[k] {
			spans[k] = min(max(variation, 1e-3*spans[k]), spans[k])
		}
	}
	return spans
}

// Judged reports whether an accuracy applies to an unknown.
func (p *Problem) Judged(k int) bool { return !slices.Contains(p.model.Unjudged, k) }

// Size returns max |u| over the components that are judged.
func (p *Problem) Size(f *piecewise.Field) float64 {
	judged := *f
	judged.Coefficients = slices.Clone(f.Coefficients)
	for i := range judged.Coefficients {
		if !p.Judged(i % f.Components) {
			judged.Coefficients[i] = 0
		}
	}
	return math.Abs(judged.Peak().Height)
}

// spend counts the work of factoring on a mesh, and checks the limits.
func (p *Problem) spend(ctx context.Context, f *piecewise.Field, times float64) error {
	rows := float64((f.Basis.Degree+1)*f.Components + len(f.Values))
	p.work.Work += times * float64(f.Elements()) * (rows/2 + rows*rows/40 + rows*rows*rows/3000)
	if p.work.Work > ampleWork || f.Elements() > mostElements || float64(f.Elements())*rows*rows > mostStored {
		finest := slices.MinFunc(f.Nodes[:f.Elements()], func(a, b piecewise.Node) int { return cmp.Compare(a.Width, b.Width) })
		return fmt.Errorf("%w, with %d elements, of which the finest are near x = %.6g", errTooHard, f.Elements(), finest.Offset)
	}
	return ctx.Err()
}

var errTooHard = errors.New("the elements reached their limit of work or memory")
