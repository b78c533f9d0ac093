package form

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// start returns the initial value of derivative n of an unknown whose equation has
// the given order in t. It is nil where none is given and none is needed.
func (b *builder) start(u meaning.Unknown, n, order int, spelling string) *meaning.Start {
	for _, given := range slices.Sorted(maps.Keys(u.Initial)) {
		if given >= max(order, 1) {
			u.Initial[given].Fail("remove it", "the equation of %s is of order %d in t, so this initial value is one too many", u.Name, order)
		}
	}
	s, given := u.Initial[n]
	switch {
	case given && b.problem.Interfaces > 0:
		s.Value = b.rename(s.Value, s.Position)
	case given:
	case n < order:
		u.Fail("add a line "+fmt.Sprintf(spelling, strconv.FormatFloat(b.T0, 'g', -1, 64))+" = ...", "an initial value of %s is missing", u.Name)
	default:
		return nil
	}
	return &s
}

// fieldStart pieces together an initial value of a component.
func (b *builder) fieldStart(k, n, order int) *meaning.Start {
	whole := meaning.Start{Position: b.Components[k].Position}
	whole.Value = b.byRegion(func(region int) *expr {
		if !b.exists(k, region) {
			return algebra.Zero
		}
		u := b.problem.Fields[b.members[region][k]]
		spelling := strings.TrimSuffix(typed(u.Name)+"_"+strings.Repeat("t", n), "_") + "(" + b.Space + ", %s)"
		if _, given := u.Initial[n]; !given && b.startsEmpty(region) {
			return algebra.Zero
		}
		s := b.start(u, n, order, spelling)
		if s == nil {
			return algebra.Zero
		}
		whole.Position = s.Position
		return s.Value
	})
	return &whole
}

// typed returns the name of the unknown that a real or an imaginary part belongs to.
func typed(name string) string {
	if _, inside, isPart := strings.Cut(name, "("); isPart {
		return strings.Replace(inside, ")", "", 1)
	}
	return name
}

// startsEmpty reports whether a region plainly has no length at first.
func (b *builder) startsEmpty(region int) bool {
	left, right := b.problem.Bounds(region)
	length := algebra.Sub(b.Sites[right].Place, b.Sites[left].Place).Substitute(func(s symbol) *expr {
		if s.Kind == algebra.Time {
			return algebra.Number(b.T0)
		}
		return b.problem.Variables[s.Index].Initial[0].Value
	})
	return length.IsZero()
}

// initially returns e at the first time, as an expression of x alone.
func (b *builder) initially(e *expr) *expr {
	return e.Substitute(func(s symbol) *expr {
		switch {
		case s.Kind == algebra.Space:
			return nil
		case s.Kind == algebra.Time:
			return algebra.Number(b.T0)
		case s.NT > 0:
			return algebra.Zero
		case s.Kind == algebra.Variable:
			return b.startOf(s)
		}
		value := b.startOf(field(s.Index, 0))
		for range s.NX {
			value = value.Dx()
		}
		if s.Kind == algebra.Point {
			return algebra.Number(value.OfX()(b.whereabouts(s.Site)))
		}
		return value
	})
}

// number returns the first value of an expression that does not depend on x.
func (b *builder) number(e *expr) float64 {
	v, _ := b.initially(e).Constant()
	return v
}

// startOf returns the initial value of an unknown, or a guess at it.
func (b *builder) startOf(s symbol) *expr {
	value, seen := b.starts[s]
	if value != nil {
		return value
	}
	var start *meaning.Start
	var name string
	if s.Kind == algebra.Field {
		start, name = b.Components[s.Index].start, b.Components[s.Index].Name
	} else {
		start, name = b.Variables[s.Index].start, b.Variables[s.Index].Name
	}
	if seen && start != nil {
		start.Fail("give it in terms of "+b.Space+" and numbers", "the initial value of %s depends on itself", name)
	}
	b.starts[s], value = nil, algebra.Zero
	switch {
	case seen:
	case start != nil:
		if slices.ContainsFunc(start.Value.Symbols(^algebra.Kind(0)), func(s symbol) bool { return s.NT > 0 }) {
			start.Fail("write it out", "an initial value cannot be given by way of a rate")
		}
		value = b.initially(start.Value)
	case b.Variables[s.Index].Integrand != nil:
		from, to := b.number(b.Sites[meaning.Left].Place), b.number(b.Sites[meaning.Right].Place)
		if to > from {
			value = algebra.Number(b.initially(b.Variables[s.Index].Integrand).Integral(from, to))
		}
	case b.Variables[s.Index].equals != nil:
		value = b.initially(b.Variables[s.Index].equals)
	}
	b.starts[s] = value
	return value
}

// findInterval finds where the sites start, and checks their order.
func (b *builder) findInterval() {
	for _, site := range b.Sites {
		for _, s := range site.Place.Symbols(algebra.Variable) {
			if v := b.Variables[s.Index]; v.start == nil {
				site.Fail(fmt.Sprintf("add a line %s(%g) = ...", v.Name, b.T0), "an initial value of %s is missing", v.Name)
			}
		}
	}
	b.X0, b.X1 = b.number(b.Sites[meaning.Left].Place), b.number(b.Sites[meaning.Right].Place)
	for region := range b.Regions {
		left, right := b.problem.Bounds(region)
		length := algebra.Sub(b.Sites[right].Place, b.Sites[left].Place)
		_, still := length.Constant()
		if first := b.number(length); math.IsNaN(first) || first < 0 || first == 0 && still {
			b.Sites[right].Fail("put the smaller end on the left", "the interval from %g to %g is empty", b.number(b.Sites[left].Place), b.number(b.Sites[right].Place))
		}
	}
	if b.Geometry > 0 && b.X0 < 0 {
		b.Sites[meaning.Left].Fail("start the interval at 0 or above", "a radius cannot be negative")
	}
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// findInitialData compiles the initial values, and checks those that the user gave.
func (b *builder) findInitialData() {
	for k, c := range b.Components {
		value := b.startOf(field(k, 0)).OfX()
		b.Components[k].Initial = value
		if c.Of.NX > 0 || b.X0 == b.X1 { // It is only a guess.
			b.Components[k].Initial = func(x float64) float64 { return orZero(value(x)) }
			continue
		}
		const samples = 100
		from, to := window(b.X0, b.X1)
		for i := range samples + 1 {
			x := min(from+(to-from)*float64(i)/samples, to)
			checkFinite(c.start.Position, value(x), fmt.Sprintf("the initial value of %s at %s = %g", c.Name, b.Space, x))
		}
	}
}

func orZero(v float64) float64 {
	if finite(v) {
		return v
	}
	return 0
}

func checkFinite(at syntax.Position, v float64, what string) {
	if !finite(v) {
		at.Fail("look for a division by zero, a root or logarithm of something negative, or a range that is left out", "%s is not a finite number", what)
	}
}

// probes returns a few points within a region, none of them a likely point of symmetry.
func (b *builder) probes(region int) (xs []float64) {
	left, right := b.problem.Bounds(region)
	from, to := window(b.number(b.Sites[left].Place), b.number(b.Sites[right].Place))
	// Golden steps spread evenly however many are taken. Each costs more in a large system.
	for i := range max(5, 34/len(b.Components)) {
		xs = append(xs, from+math.Mod(0.4321+float64(i)*math.Phi, 1)*(to-from))
	}
	return xs
}

type sampled struct {
	symbol
	x float64
}

// sample returns the first value of e at x.
func (b *builder) sample(e *expr, x float64) float64 { return b.sampleAt(e, x, b.T0) }

// sampleAt returns e at x and t, with the unknowns as they are at first.
func (b *builder) sampleAt(e *expr, x, t float64) float64 {
	return e.EvalRescued(func(s symbol) float64 {
		if s.Kind == algebra.Time {
			return t
		}
		v, known := b.samples[sampled{s, x}]
		if !known {
			v = b.initially(algebra.Of(s)).EvalRescued(func(symbol) float64 { return x })
			b.samples[sampled{s, x}] = v
		}
		return v
	})
}
