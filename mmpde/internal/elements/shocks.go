package elements

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/movingmesh/movingmesh/mmpde/internal/hyperbolic"
)

// The solution of a conservation law is the limit of vanishing viscosity. So each run holds its
// jumps as layers of a width δ that shrinks with the tolerance, and the ladder measures that
// error with the rest. A viscosity that was the same everywhere would spread a contact by √δ.
// This one acts only where waves steepen, and spreads shocks and contacts alike by some δ.
//
// The constants were tuned on Riemann problems and on Burgers' N-wave. Threefold changes
// alter the work for a given error by under a half.
const (
	// layerShare is δ, in tolerances of the interval. A jump then errs by about one in the mean.
	layerShare = 0.1
	// A shock's viscosity extends layerReach δ to each side, well past its exponential tails.
	layerReach = 20
	// Jumps that cross or part within mixingReach δ get one too. No mesh can follow both, and a
	// sharp jump that slips through the elements leaves ripples.
	mixingReach = 80
	// A jump has formed once an element of thinLayer δ holds jumpRise of a range.
	thinLayer, jumpRise = 30, 1e-3
	// While there are jumps, errors count by their integral in elements below this share of the
	// interval. But none may pass layerError of the range, which would upset the layers.
	meanShare, layerError = 0.1, 0.01
	// layerSpring is the steerer's spring within a layer. It must move as one: its rates are
	// mostly those of fast transients, and nodes that followed them would stir up more.
	layerSpring = 4
)

// LayerWidth returns δ for an interval of some length.
func LayerWidth(tolerance, length float64) float64 { return layerShare * tolerance * length }

// A shockCapturer gives the inviscid components their viscosity.
type shockCapturer struct {
	// layer is δ. It is 0 in a run that seeks a singularity, which must meet its own.
	layer float64
	// jumps says that one has formed. If it spreads into a fan, its corners remain.
	jumps bool
	// growth is the greatest rate at which a source feeds a deviation, and fed its integral since then.
	growth, fed float64
	// spread bounds the difference of any two speeds. An unknown that has no range yet would make the cells' measures far larger.
	spread float64
	cells  hyperbolic.Cells
}

// capture adds the viscosity for a step from the state start to each element's block.
func (z *lineariser) capture(start []quad) {
	w, n, grid := z.form, z.form.n, z.form.mesh
	z.gaugeWaves(start)
	// Within a layer or at a centre, what grows is soon carried away.
	wide := 1e-2 * grid.length()
	z.growth, z.spread = 0, 0
	for e := range grid.elements() {
		z.spread = max(z.spread, 2*z.cells.Fastest(e, 0))
	}
	for e := range grid.elements() {
		node := &grid.nodes[e]
		fastest := max(z.cells.Fastest(e, node.speed), z.cells.Fastest(e, grid.nodes[e+1].speed))
		nu := z.viscosity(e, fastest)
		for k := range n {
			inertia := z.termSizes[(e*n+k)*n+k].inertia
			if inertia > 0 && node.width > wide {
				z.growth = max(z.growth, -z.termSizes[(e*n+k)*n+k].decay/inertia)
			}
			if !z.inviscid[k] || inertia <= 0 {
				continue
			}
			z.addViscosity(e, k, inertia*nu)
			// Damping the last bubble at the waves' own rate does what upwinding would.
			last, damping := w.block()-n+k, inertia*fastest*area(w.model.Geometry, node.x+node.width/2)
			w.damping[(e*n+k)*n+k] += damping
			z.matrix.block(e).stiffness[last*(z.matrix.m+1)] += damping

			rise := math.Abs(start[(e+1)*w.block()+k][0]-start[e*w.block()+k][0]) / z.scales.reach(e, k)
			if rise > jumpRise && (node.width < thinLayer*z.layer || z.scales.vacuum.front(e) > 0.05) {
				node.rough, z.jumps = true, true
			}
		}
	}
}

// onlyCarries reports, after a step dt, that there are jumps and no source has yet fed the errors much.
// A conservation law magnifies none in the mean. The tangent would see only how the layers shake.
func (z *lineariser) onlyCarries(dt float64) bool {
	const harmless = 2
	if !z.jumps || z.scales.tailFloor < 1 {
		return false
	}
	z.fed += z.growth * dt
	return z.fed < harmless
}

// ErrCorner ends a run in which a string has a corner. A still mesh would have to be fine all along its path.
var ErrCorner = errors.New("a wave of the second order has a corner")

// hasCorner reports whether a string's velocity or slope jumps, but not the string itself. Only a
// jump could have made an element this thin.
func (s *Solver) hasCorner() (corner bool) {
	const thinShare, jumpShare = 0.2, 0.05
	if s.strings == nil {
		return false
	}
	w, y, nodes := s.form, s.stepper.y, s.mesh.nodes
	thin, block := thinShare*math.Sqrt(s.options.Tolerance)*s.mesh.length(), w.block()
	for _, str := range s.strings {
		u, v := y[str.Displacement:], y[str.Velocity:]
		var steepest, bend, kick, tear, before float64
		for e, node := range nodes[:len(nodes)-1] {
			var slopes [2]float64
			for end := range slopes {
				for j, slope := range w.basis.EndSlopes[end] {
					slopes[end] += 2 * slope * u[e*block+j*w.n][0] / node.width
				}
			}
			if e > 0 && !node.pinned && s.stats.Steps == 0 { // Later, errors make such bends too.
				bend = max(bend, math.Abs(slopes[0]-before))
			}
			if node.width < thin {
				bend = max(bend, math.Abs(slopes[1]-slopes[0]))
				kick, tear = max(kick, math.Abs(v[(e+1)*block][0]-v[e*block][0])), max(tear, math.Abs(u[(e+1)*block][0]-u[e*block][0]))
			}
			steepest, before = max(steepest, math.Abs(slopes[0]), math.Abs(slopes[1])), slopes[1]
		}
		scale := s.scales.blur(str.Displacement)
		if s.stats.Steps == 0 && tear > jumpShare*scale {
			s.strings = nil
			return false
		}
		noise := s.options.Tolerance * scale / thin
		corner = corner || bend > jumpShare*steepest+noise || kick > jumpShare*s.scales.sticks[str.Velocity].scale()
	}
	return corner
}

// viscosity returns that of an element, whose waves pass it no faster than a given speed.
func (z *lineariser) viscosity(e int, fastest float64) float64 {
	grid, reach := z.form.mesh, layerReach*z.layer
	left, right := &grid.nodes[e], &grid.nodes[e+1]
	nu := z.layer * z.layer / z.horizon
	if left.width < thinLayer*reach {
		nu += z.layer * min(max(z.cells.Steepening(e, reach), z.cells.Mixing(e, mixingReach*z.layer)), z.spread) * min(2*reach/left.width, 1)
	}
	// A front falls through many decades into a vacuum, and the least change in its viscosity would
	// shake that tail. So it gets a larger one, which is steady. There is little there to smear.
	const dryLayer = 20
	nu = max(nu, dryLayer*z.layer*z.scales.vacuum.speed*z.scales.vacuum.front(e))
	switch {
	case e == 0 && grid.margins[0] > 0, e == grid.elements()-1 && grid.margins[1] > 0:
		return fastest * left.width // Nothing here is wanted, and no error may enter.
	case !grid.circles && (left.pinned || right.pinned):
		// A condition that the waves do not need makes a layer, though they do not steepen.
		return max(nu, z.layer*fastest*min(reach/left.width, 1))
	}
	return nu
}

// gaugeWaves reads each element's mean state and speeds off the terms of the Newton matrix.
func (z *lineariser) gaugeWaves(start []quad) {
	w, n, grid := z.form, z.form.n, z.form.mesh
	z.cells.Reset(grid.elements(), n, grid.ring)
	for e := range grid.elements() {
		state, speeds := z.cells.Set(e, grid.nodes[e].width)
		y, terms, frame := start[e*w.block():], z.termSizes[e*n*n:][:n*n], (grid.speed[e][0]+grid.speed[e+1][0])/2
		for i, c := range terms {
			if z.inviscid[i/n] && z.inviscid[i%n] {
				speeds[i] = frame*c.inertia - c.drift
			}
		}
		divideByCapacity(speeds, terms, n, w.model.CapacityMatrix != nil)
		for k := range n {
			unit := max(z.scales.sticks[k].scale(), crosstalk*z.scales.sticks[k].driven)
			if !z.inviscid[k] || unit == 0 {
				continue
			}
			state[k] = ((y[k][0]+y[w.block()+k][0])/2 - y[n+k][0]) / unit
			for l := range n {
				speeds[k*n+l] /= unit
				speeds[l*n+k] *= unit
			}
		}
	}
}

// divideByCapacity multiplies a matrix by the inverse of an element's capacity, or clears it if there is none.
func divideByCapacity(a []float64, terms []termSize, n int, full bool) {
	if !full {
		for i := range a {
			if inertia := terms[i/n*(n+1)].inertia; inertia > 0 {
				a[i] /= inertia
			} else {
				a[i] = 0
			}
		}
		return
	}
	capacity, matrix := mat.NewDense(n, n, nil), mat.NewDense(n, n, a)
	capacity.Apply(func(k, l int, _ float64) float64 { return terms[k*n+l].inertia }, capacity)
	if matrix.Solve(capacity, matrix) != nil {
		clear(a)
	}
}

// margins returns how far the mesh goes on past each end that waves pass through: so far
// that none can come back. Level states cost next to nothing, and the end is then exact.
func (s *Solver) margins(waves *hyperbolic.Waves) (margins [2]float64) {
	const crossings, endless = 10, 1e4
	diffusivity, _ := s.model.Rates()
	// In u_tt = c² u_xx the diffusivity is c².
	reach := max(s.model.Length(), math.Sqrt(diffusivity*s.horizon), max(waves.Fastest(), math.Sqrt(diffusivity))*s.horizon)
	if s.model.Endless() {
		reach *= endless
	}
	for end, through := range s.model.Through {
		if through {
			margins[end] = crossings * reach
		}
	}
	return margins
}

// placeEnds is placeAnchors, but carries the mesh and the model on past the ends that waves pass through.
func (s *Solver) placeEnds(waves *hyperbolic.Waves, interfaces []float64) (places, extras []float64) {
	m := s.model
	if m.Through == [2]bool{} {
		return s.placeAnchors(interfaces)
	}
	s.mesh.margins = s.margins(waves)
	wider := *m.Continued()
	wider.X0, wider.X1 = m.X0-s.mesh.margins[0], m.X1+s.mesh.margins[1]
	if len(m.Variables) > 0 { // They may read the ends, or integrate between them.
		interfaces = append([]float64{m.X0, m.X1}, interfaces...)
	}
	s.model = &wider
	places, extras = s.placeAnchors(interfaces)
	wider.X0, wider.X1 = m.X0, m.X1
	return places, extras
}

// A vacuumGuard keeps a depth or a density positive. A dry bed starts under a film that vanishes with
// the tolerance. Where little is left, errors must be small against that, or the velocity would be noise.
type vacuumGuard struct {
	// floors holds the film of each density, and −Inf for the other components. It is nil if there is no density.
	floors []float64
	wet    []float64
	// dry says that some element has all but emptied.
	dry   bool
	speed float64 // of the fastest wave at first
	bore  float64 // a wetness just above that of the film's bore
}

func newVacuumGuard(waves *hyperbolic.Waves, tolerance float64) (g vacuumGuard) {
	// The film gathers a bore of about its square root, which this keeps too weak to be listed.
	const filmShare = 1e-3
	g.bore = 2 * math.Sqrt(tolerance)
	for _, k := range waves.Densities() {
		if g.floors == nil {
			g.floors, g.speed = slices.Repeat([]float64{math.Inf(-1)}, len(waves.Sizes)), waves.Fastest()
		}
		g.floors[k] = filmShare * tolerance * waves.Sizes[k]
	}
	return g
}

// gauge finds each element's wetness in a state.
func (g *vacuumGuard) gauge(t *tolerance, y []quad) {
	const ample = 0.1 // of the greatest density
	if g.floors == nil {
		return
	}
	block := t.form.block()
	g.wet = resize(g.wet, t.form.mesh.elements())
	for e := range g.wet {
		g.wet[e] = 1
		for k, floor := range g.floors {
			if top := t.sticks[k].high; floor > 0 && top > 0 {
				g.wet[e] = min(g.wet[e], max(min(y[e*block+k][0], y[(e+1)*block+k][0]), floor/10)/(ample*top))
			}
		}
		g.dry = g.dry || g.wet[e] < g.bore/60
	}
}

// wetness returns the share of their ranges to which the unknowns of an element have shrunk.
func (g *vacuumGuard) wetness(e int) float64 {
	if g.floors == nil {
		return 1
	}
	return g.wet[e]
}

// front is 1 in an element as empty as the film's bore, and falls off in fuller ones.
func (g *vacuumGuard) front(e int) float64 {
	if !g.dry {
		return 0
	}
	share := min(g.bore/g.wet[e], 1)
	return share * share
}
