package form

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/notation/internal/algebra"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/meaning"
	"github.com/movingmesh/movingmesh/mmpde/notation/internal/syntax"
)

// A Source is δ(x − Place) in the rows, with a strength in each that may read the values there.
type Source struct {
	syntax.Position
	Place     *expr
	Strengths []*expr
	// Located says that a variable locates it, and holds it in its Conditions.
	Located bool
}

// A Mass is δ(x − X) in the initial data, with a weight for each component.
type Mass struct {
	X       float64
	Weights []float64
}

// findMasses lists the δ in the initial values.
func (b *builder) findMasses() {
	for k, c := range b.Components {
		if c.Of.NX > 0 {
			continue
		}
		places, weights, _, ok := b.startOf(field(k, 0)).Deltas()
		if !ok {
			failNonlinear(c.start.Position)
		}
		for i, place := range places {
			mass := Mass{b.number(place), make([]float64, len(b.Components))}
			b.checkInside(c.start.Position, mass.X, "move it just inside, as in delta("+b.Space+" - 1e-6), and halve it if half is meant")
			for _, s := range b.Sites[meaning.FirstInterface:][:b.problem.Interfaces] {
				if b.number(s.Place) == mass.X && b.Layered() {
					c.start.Fail("move it just to one side", "it is ambiguous how a point mass on an interface is shared between the layers")
				}
			}
			if !slices.ContainsFunc(b.Regions, func(rows []Row) bool { return rows[k].diffuses() }) {
				c.start.Fail(narrowPeak, "a point mass needs a second derivative by %s in its equation, or else it stays infinitely high", b.Space)
			}
			if b.isWave(b.Regions[c.First][k], k) {
				c.start.Fail(narrowPeak, "a point mass in the rate would send out waves that jump, which cannot be solved in this form")
			}
			mass.Weights[k] = weights[i].OfX()(mass.X)
			checkFinite(c.start.Position, mass.Weights[k], "the weight of this point mass")
			b.Masses = append(b.Masses, mass)
		}
	}
}

const narrowPeak = "write a narrow peak, such as exp(-((x - a)/w)^2)/(w sqrt(pi))"

// diffuses reports whether the flux of a row holds a slope.
func (r Row) diffuses() bool { return order(r.Flux) > 0 || !isZero(r.Mixed) }

// isWave reports whether row k is that of u_t in u_tt = u_xx.
func (b *builder) isWave(r Row, k int) bool {
	of := b.Components[k].Of
	return of.NT > 0 && r.order(of.Index) == 2
}

func failNonlinear(at syntax.Position) {
	at.Fail("write it as a term of its own, such as q delta(x - a), or use a narrow peak", "a delta can only be a point source or a point mass, times a strength")
}

// checkInside refuses a still point that is not strictly within ends that stand still.
func (b *builder) checkInside(at syntax.Position, x float64, mend string) {
	switch isEnd := algebra.Number(x).Agrees(algebra.Number(b.X0)) || algebra.Number(x).Agrees(algebra.Number(b.X1)); {
	case x == 0 && b.Geometry > 0:
		at.Fail("use a small shell, such as delta(x - a)/(4 pi a^2) in a sphere or delta(x - a)/(2 pi a) in a cylinder", "a delta at the centre has no volume to act on")
	case isEnd && !b.Periodic:
		at.Fail(mend, "it is ambiguous whether all or half of a delta at an end lies inside")
	case !(x >= b.X0 && x <= b.X1):
		at.Fail("check its place", "this delta is at %s = %g, outside the interval", b.Space, x)
	}
}

// findSources takes each δ out of the rows.
func (b *builder) findSources() {
	for region, rows := range b.Regions {
		for k, r := range rows {
			places, weights, rest, ok := r.Source.Deltas()
			rows[k].Source = rest
			if !ok || slices.ContainsFunc(rows[k].terms(), (*expr).HasDelta) {
				failNonlinear(r.Position)
			}
			for i, place := range places {
				rows[k].Deltas = algebra.Add(cmp.Or(rows[k].Deltas, algebra.Zero), algebra.Mul(weights[i], algebra.Delta(place)))
				b.checkSource(rows[k], k, place, weights[i])
				j := slices.IndexFunc(b.Sources, func(s Source) bool { return s.Place.Agrees(place) })
				if j < 0 {
					j, b.Sources = len(b.Sources), append(b.Sources, Source{Position: r.Position, Place: place, Strengths: slices.Repeat([]*expr{algebra.Zero}, len(rows))})
				}
				strength := b.byRegion(func(other int) *expr { return map[bool]*expr{true: weights[i], false: algebra.Zero}[other == region] })
				b.Sources[j].Strengths[k] = algebra.Add(b.Sources[j].Strengths[k], strength.Replace(algebra.X, place))
			}
		}
	}
}

// checkSource refuses a source across which something would jump that the solver keeps continuous.
func (b *builder) checkSource(r Row, k int, place, strength *expr) {
	x, still := place.Constant()
	switch _, endsStill := algebra.Sub(b.Sites[meaning.Left].Place, b.Sites[meaning.Right].Place).Constant(); {
	case order(strength) > 0:
		r.Fail("let it depend on values alone", "the strength of a point source cannot hold a slope, which jumps there")
	case !r.diffuses():
		r.Fail(narrowPeak, "a point source needs a second derivative by %s in its equation, or else the unknown jumps there", b.Space)
	case !still && (b.isWave(r, k) || !isZero(r.Mixed)):
		r.Fail(narrowPeak, "a point source cannot move in this equation, since the rate of the unknown would jump there")
	case place.Dt().Has(algebra.Impulse):
		r.Fail("write a source for each place, and switch them with step", "a point source cannot jump from place to place")
	case slices.ContainsFunc(b.Sites[meaning.FirstInterface:][:b.problem.Interfaces], func(s meaning.Site) bool { return s.Place.Agrees(place) }):
		r.Fail("write it in the condition on the slopes there, as in u_x(a, t) - v_x(a, t) = q", "this point source lies on an interface")
	case still && endsStill:
		b.checkInside(r.Position, x, "write it as a condition on the slope there")
	}
}

// locateSources hands to a variable each source that an unknown moves, or at which the solution is read.
func (b *builder) locateSources() {
	for i, s := range b.Sources {
		site := slices.IndexFunc(b.Sites, func(other meaning.Site) bool { return other.Place.Agrees(s.Place) })
		switch {
		case site < 0 && !s.Place.Has(algebra.Variable), site >= 0 && site < meaning.FirstInterface && b.Periodic:
			continue
		case site < 0:
			site = len(b.Sites)
			b.Sites = append(b.Sites, meaning.Site{Position: s.Position, Place: s.Place, Spelt: &syntax.Node{Kind: syntax.Name, Text: fmt.Sprint("source ", i+1)}})
			if j := s.Place.Symbol.Index; s.Place.Symbol == variable(j) {
				b.Variables[j].Site = site
			}
		case site < meaning.FirstInterface:
			s.Fail("write it as a condition on the slope there", "this point source lies on an end")
		}
		j := b.locate(site)
		for k, strength := range s.Strengths {
			b.Variables[j].Conditions = append(b.Variables[j].Conditions, algebra.Add(strength, fluxSymbol(k, site, 0)))
		}
		b.Sources[i].Located = true
	}
}
