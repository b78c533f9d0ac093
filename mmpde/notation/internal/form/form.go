// Package form brings a problem to the form that the solver takes:
//
//	C u_t = x^-m (x^m (f + M u_xt))_x + s
//
// with one condition at each end for each component, in terms of values and fluxes.
// It adds components for higher derivatives, and refuses what is not well posed.
package form

import (
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

type (
	expr   = algebra.Expr
	symbol = algebra.Symbol
)

// A Form is a problem as the solver takes it. Its symbols are values and slopes,
// with no higher derivative and none by t.
type Form struct {
	Space          string
	Geometry       int
	Periodic, Open bool
	X0, X1, T0, T1 float64
	Sites          []meaning.Site
	// Interfaces are those that stand still and that the flux crosses unchanged.
	Interfaces []float64
	Components []Component
	// Regions holds a row for each component, in each part that interfaces bound.
	Regions   [][]Row
	Variables []Variable
	// Ends holds what must vanish at each end, for each row. It is nil on a ring, at a
	// centre, and at an open end that has no condition.
	Ends [2][]*expr
	// Unknowns are the user's.
	Unknowns []Unknown
	// Breaks and Places are the times and places at which a thin feature may lie.
	Breaks, Places []float64
	Sources        []Source
	Masses         []Mass

	lastRegion int
	flatter    bool // some row diffuses in fewer dimensions than the geometry has
}

// An Unknown is one that the user named, with the symbol that holds it.
type Unknown struct {
	Name   string
	Symbol symbol
}

// A Component is a field.
type Component struct {
	syntax.Position
	Name    string
	Initial func(x float64) float64
	// Of is the derivative that an added component stands for. Its Kind is 0 otherwise.
	Of symbol
	// First and Last are the regions in which it exists.
	First, Last int

	start *meaning.Start
}

// A Row is one equation. Capacity and Mixed have an entry for each component.
type Row struct {
	syntax.Position
	Capacity, Mixed []*expr
	Flux, Source    *expr
	// Deltas is what the Sources have taken out of Source, or nil.
	Deltas *expr
}

// A Variable depends on t alone, and has one of Rate, Residual and Integrand.
type Variable struct {
	syntax.Position
	Name                      string
	Initial                   float64
	Rate, Residual, Integrand *expr
	// Site is what it locates, or Nowhere.
	Site int
	// Conditions must vanish at an interface, one for each row. A Flux with no Side
	// stands in them for the jump.
	Conditions []*expr
	// IsContact says that a layer ends or begins there. The Conditions then read each side.
	IsContact bool

	start  *meaning.Start
	equals *expr // what it is known to equal, if anything
}

// Nowhere is the site of a variable that locates nothing.
const Nowhere = -1

// A builder is a Form on its way.
type builder struct {
	*Form
	problem *meaning.Problem
	// pdes holds the equations of each region, and scalars those that hold at a point or at none.
	pdes         [][]meaning.Equation
	scalars      []meaning.Equation
	conditions   map[int][]meaning.Equation // by site
	starts       map[symbol]*expr           // initial values that are worked out; nil while they are being
	samples      map[sampled]float64        // first values, which may be long to work out
	pending      []int                      // variables that have no equation yet
	members      [][]int                    // the field that each component holds, in each region
	partings     map[parting]bool
	surplusFound *meaning.Equation // the condition last refused as one too many
}

// Find returns the form of a problem. It fails by [syntax.Position.Fail].
func Find(p *meaning.Problem) (f *Form) {
	if p.Geometry == 0 && !p.Periodic && p.Sites[meaning.Left].Place.IsZero() && dividesByX(p) {
		// The terms (m/x) u_x may be those of a cylinder or a sphere, or of more dimensions.
		for m := 2; m >= 1; m-- {
			if syntax.Catch(func() { f = find(p, m) }) == nil && !f.singular() {
				return f
			}
		}
	}
	return find(p, p.Geometry)
}

func dividesByX(p *meaning.Problem) bool {
	return slices.ContainsFunc(p.Equations, func(e meaning.Equation) bool { return hasPole(e.Residual) })
}

func hasPole(e *expr) bool { return slices.ContainsFunc(e.Divisors(), algebra.X.Equal) }

// singular reports whether a pole is left at the centre, other than that of further dimensions.
func (f *Form) singular() bool {
	for k, r := range f.Regions[0] {
		source := r.Source
		if r.order(k) == 2 {
			source = source.Replace(algebra.Of(field(k, 1)), algebra.Zero)
		}
		if hasPole(source) || hasPole(r.Flux) {
			return true
		}
	}
	return f.flatter
}

func find(p *meaning.Problem, geometry int) *Form {
	b := &builder{
		Form:    &Form{Space: p.Space, Geometry: geometry, Periodic: p.Periodic, Open: p.Open, T0: p.T0, T1: p.T1, Sites: slices.Clone(p.Sites), lastRegion: p.Interfaces},
		problem: p, conditions: map[int][]meaning.Equation{}, starts: map[symbol]*expr{}, samples: map[sampled]float64{},
		partings: map[parting]bool{},
	}
	first := p.Sites[meaning.Left].Position
	if len(p.Equations) > 0 {
		first = p.Equations[0].Position
	}
	meaning.Guard(first, func() {
		for !b.gatherUnknowns(first) {
			b.scalars, b.Unknowns, b.Components, b.Variables = nil, nil, nil, nil
		}
		b.reduceOrderInTime()
		b.findVariableEquations()
		b.findRows()
		b.levelBeyondLayers()
		b.findInterval()
		b.findInitialData()
		b.findMasses()
		b.orientRows()
		b.findSources()
		b.checkTerms()
		b.checkCentre()
		b.checkGrowth()
		b.findConditions()
		b.locateSources()
		b.finishVariables()
		b.checkLevels()
		b.findLandmarks()
	})
	return b.Form
}

// Row returns equation k, pieced together over the regions that its component reaches.
func (f *Form) Row(k int) Row {
	last := f.Components[k].Last
	whole := f.Regions[last][k]
	whole.Capacity, whole.Mixed = slices.Clone(whole.Capacity), slices.Clone(whole.Mixed)
	for region := last - 1; region >= f.Components[k].First; region-- {
		part, place := f.Regions[region][k], f.Sites[meaning.FirstInterface+region].Place
		whole.Flux, whole.Source = algebra.Piecewise(place, part.Flux, whole.Flux), algebra.Piecewise(place, part.Source, whole.Source)
		for l := range whole.Capacity {
			whole.Capacity[l] = algebra.Piecewise(place, part.Capacity[l], whole.Capacity[l])
			whole.Mixed[l] = algebra.Piecewise(place, part.Mixed[l], whole.Mixed[l])
		}
	}
	return whole
}

func field(k, nx int) symbol { return symbol{Kind: algebra.Field, Index: k, NX: nx} }

func variable(j int) symbol { return symbol{Kind: algebra.Variable, Index: j} }

// rewrite changes every expression that is not yet in a row.
func (b *builder) rewrite(change func(e *expr, at syntax.Position) *expr) {
	lists := append(slices.Clone(b.pdes), b.scalars)
	for site := range b.Sites {
		lists = append(lists, b.conditions[site])
	}
	for _, list := range lists {
		for i, e := range list {
			list[i].Residual = change(e.Residual, e.Position)
		}
	}
	for j := range b.Variables { // The change may add variables, and so move them.
		v := b.Variables[j]
		for _, e := range []**expr{&v.Rate, &v.Residual, &v.Integrand, &v.equals} {
			if *e != nil {
				*e = change(*e, v.Position)
			}
		}
		b.Variables[j] = v
	}
}

func (b *builder) addVariable(v Variable) *expr {
	if len(b.Variables) >= 2*meaning.MaxUnknowns {
		v.Fail("pose a smaller problem", "there are too many unknowns of t alone")
	}
	v.Site = Nowhere
	b.Variables = append(b.Variables, v)
	return algebra.Of(variable(len(b.Variables) - 1))
}

func (b *builder) addComponent(c Component) int {
	if len(b.Components) >= meaning.MaxUnknowns {
		c.Fail("pose a smaller problem", "with their derivatives, there are more than %d unknowns", meaning.MaxUnknowns)
	}
	if c.Of.Kind != 0 {
		c.First, c.Last = b.Components[c.Of.Index].First, b.Components[c.Of.Index].Last
	}
	b.Components = append(b.Components, c)
	return len(b.Components) - 1
}
