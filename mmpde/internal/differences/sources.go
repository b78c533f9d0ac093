package differences

import (
	"cmp"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

// A sourceWeight draws nodes to the thin sources of a problem, which a monitor of u
// cannot see until a node has met them. It adds to the monitor a multiple of the
// density of nodes that they call for.
type sourceWeight struct {
	spots []spot
	// weight times the monitor's integral is that multiple.
	weight, multiple float64
	fading           float64 // the time over which a spot is forgotten
	period           float64 // of a ring, or 0
}

// A spot wants cells of a width within reach of its centre, until a time.
type spot struct{ centre, reach, width, until float64 }

const (
	// spotGrading is the growth of the cells with the distance from a spot.
	spotGrading = 0.3
	// maxSpots is more than any mesh of a few hundred nodes can serve.
	maxSpots = 64
)

// newAttention returns nil if no patch is too thin for an ordinary moving mesh.
func newAttention(m *model.Model, s *Config) *sourceWeight {
	a := &sourceWeight{fading: (m.T1 - m.T0) / 20, spots: thinSpots(m, s)}
	if s.Mesh == nil || len(a.spots) == 0 || len(a.spots) > maxSpots {
		return nil
	}
	if m.Periodic {
		a.period = m.Length()
	}
	nodes := 0.0
	for _, p := range a.spots {
		nodes += 2*p.reach/p.width + 2/spotGrading*math.Asinh(spotGrading*m.Length()/(2*p.width))
	}
	share := min(nodes/float64(s.N), 0.5) // The other half is left to the monitor.
	a.weight = share / (1 - share) / nodes
	return a
}

// WeighsSources reports whether the monitor will be raised at thin features.
func (s *Config) WeighsSources(m *model.Model) bool { return newAttention(m, s) != nil }

// thinSpots returns the patches that need sourceWeight, with overlapping ones joined.
func thinSpots(m *model.Model, s *Config) (spots []spot) {
	const longest = 2 // of a moving mesh's cells, over their mean
	thin := slices.DeleteFunc(slices.Clone(s.Features.Patches), func(p model.Patch) bool {
		return p.T0 == p.T1 || p.Width >= longest*m.Length()/float64(s.N)
	})
	slices.SortFunc(thin, func(p, q model.Patch) int { return cmp.Compare(p.X0, q.X0) })
	for len(thin) > 0 {
		p := thin[0]
		for thin = thin[1:]; len(thin) > 0 && thin[0].X0 <= p.X1; thin = thin[1:] {
			p.X1, p.T1, p.Width = max(p.X1, thin[0].X1), max(p.T1, thin[0].T1), min(p.Width, thin[0].Width)
		}
		spots = append(spots, spot{centre: (p.X0 + p.X1) / 2, reach: (p.X1 - p.X0) / 2, width: p.Width / 2, until: p.T1})
	}
	return spots
}

// points returns enough points within the interval to show each spot's shape.
func (a *sourceWeight) points(m *model.Model) (x []float64) {
	for _, p := range a.spots {
		for d := 0.0; d < m.Length()/samplingCells; d += p.width + spotGrading*d {
			x = append(x, p.centre-p.reach-d, p.centre+p.reach+d)
		}
	}
	return slices.DeleteFunc(x, func(x float64) bool { return x <= m.X0 || x >= m.X1 })
}

// add raises the monitor m on g. If frozen, the multiple is kept as it was.
func (a *sourceWeight) add(m []float64, g *grid, frozen bool) {
	if !frozen {
		a.multiple = a.weight * g.mean(m) * g.length()
	}
	for _, p := range a.spots {
		height := a.multiple
		if g.t > p.until {
			z := (g.t - p.until) / a.fading
			height *= math.Exp(-z * z)
		}
		for i, offset := range g.offset {
			distance := offset - (p.centre - g.origin)
			if a.period > 0 {
				distance -= a.period * math.Round(distance/a.period)
			}
			z := spotGrading * max(math.Abs(distance)-p.reach, 0) / p.width
			m[i] += height / (p.width * math.Sqrt(1+z*z))
		}
	}
}

// withThinLayers returns the features, and a patch for each layer between interfaces
// that no nodes are kept on, and that is thin enough to fall between them.
func withThinLayers(m *model.Model, s *Config) model.Features {
	const thin, needed = 8, 4 // in mean cells, and in cells
	f := s.Features
	kept := func(x float64) bool { return x == m.X0 || x == m.X1 || slices.Contains(m.Interfaces, x) }
	sides := slices.Concat([]float64{m.X0}, f.Interfaces, []float64{m.X1})
	var layers []model.Patch
	for i, right := range sides[1:] {
		left := sides[i]
		if width := right - left; width > 0 && width < thin*m.Length()/float64(s.N) && !(kept(left) && kept(right)) {
			layers = append(layers, model.Patch{T0: m.T0, T1: m.T1, Duration: math.Inf(1), X0: left, X1: right, Width: width / needed})
		}
	}
	f.Patches = append(layers, f.Patches...)
	return f
}

// overlooked warns if the grid is too coarse within a patch that is under way.
func (c *coupled) overlooked() *fault.Warning {
	const tolerated = 2 // times the width that a patch asks for
	g := c.grid
	for _, p := range c.schedule.active {
		if p.Width >= g.length() {
			continue
		}
		for i := g.lo; i < g.hi; i++ {
			if g.h[i] <= tolerated*p.Width {
				continue
			}
			distance := (g.x[i]+g.x[i+1])/2 - (p.X0+p.X1)/2
			if g.ring() {
				distance = math.Remainder(distance, g.length())
			}
			// The cell must cover more than the fringe of the patch.
			if math.Abs(distance) < g.h[i]/2+(p.X1-p.X0)/4 {
				return fault.Warn(fault.Unresolved, g.t,
					"at t = %g the problem has a feature near x = %g that is thinner than the cells there: try a larger N",
					g.t, (p.X0+p.X1)/2)
			}
		}
	}
	return nil
}
