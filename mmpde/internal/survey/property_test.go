package survey

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde/internal/model"
)

var trials = flag.Int("trials", 40, "how many features of each kind to hide")

// A profile is a feature along one axis, in shares. A width of +Inf means none.
type profile struct {
	shape         func(z float64) float64
	centre, width float64
}

func (p profile) at(s float64) float64 { return p.shape((s - p.centre) / p.width) }

// TestWhatIsSureToBeFound checks the table in the package comment, in random units.
func TestWhatIsSureToBeFound(t *testing.T) {
	for i, c := range []struct {
		name         string
		shape        func(z float64) float64
		least        float64
		spot, atEnd  bool
		noBackground bool
	}{
		{name: "arch", shape: arch, least: 1e-3},
		{name: "box", shape: box, least: 1e-3},
		{name: "Gaussian", shape: bell, least: 2e-4},
		{name: "lone Gaussian", shape: bell, least: 3e-5, noBackground: true},
		{name: "arch at an end", shape: arch, least: 1e-6, atEnd: true},
		{name: "arch spot", shape: arch, least: 2e-2, spot: true},
		{name: "box spot", shape: box, least: 2e-2, spot: true},
		{name: "Gaussian spot", shape: bell, least: 4e-3, spot: true},
		{name: "lone Gaussian spot", shape: bell, least: 1e-3, spot: true, noBackground: true},
	} {
		for trial := range *trials {
			r := rand.New(rand.NewPCG(uint64(i), uint64(trial)))
			decades := func(low, top float64) float64 { return low * math.Pow(top/low, r.Float64()) }
			draw := func() profile {
				widest := 0.1
				if c.shape(0.6) > 0 {
					widest = 0.02 // A Gaussian reaches well beyond its w.
				}
				p := profile{shape: c.shape, width: c.least}
				if trial%2 == 1 {
					p.width = decades(c.least, widest)
				}
				p.centre = p.width/2 + (1-p.width)*r.Float64()
				if c.atEnd {
					p.centre = p.width/2 + (1-p.width)*float64(r.IntN(2))
				}
				return p
			}
			inX, inT, kind := draw(), draw(), r.IntN(4)
			if c.spot {
				kind = 0
			} else if kind < 2 {
				inT.width = inf
			} else {
				inX.width = inf
			}
			length, span, unit := decades(1e-9, 1e6), decades(1e-9, 1e9), decades(1e-12, 1e12)
			height, background := math.Copysign(decades(1e-2, 1e3), r.Float64()-0.5), when(!c.noBackground)*float64(r.IntN(2))
			m := rod()
			m.X0, m.T0 = length*float64(r.IntN(3)-1), span*float64(r.IntN(2))
			m.X1, m.T1 = m.X0+length, m.T0+span
			f := func(x, t float64) float64 {
				x, t = (x-m.X0)/length, (t-m.T0)/span
				return unit * (height*inX.at(x)*inT.at(t) + background*math.Cos(3*x-2*t))
			}
			x, at := m.X0+length*inX.centre, m.T0+span*inT.centre
			switch kind {
			case 1:
				m.Initial, at = func(u []float64, x float64) { u[0] = f(x, m.T0) }, m.T0
			case 3:
				m.Left = held(func(t float64) float64 { return f(m.X0, t) })
			default:
				m.Source = term(func(x, t, _, _ float64) float64 { return f(x, t) })
			}
			if found := Survey(t.Context(), m); !holds(found, x, at, length*inX.width, span*inT.width) {
				t.Errorf("%s %d, kind %d: missed %.3g wide at x = %.4g, %.3g long at t = %.4g, in %.3v", c.name, trial, kind, inX.width, inX.centre, inT.width, inT.centre, found)
			}
		}
	}
}

// holds reports whether a feature is patched, or else lies between two jumps.
func holds(f model.Features, x, t, width, duration float64) bool {
	fenced := func(jumps []float64, centre, width float64) bool {
		return len(jumps) == 2 && math.Abs(jumps[0]-centre+width/2)+math.Abs(jumps[1]-centre-width/2) < 1e-9*width
	}
	return (samples(f, x, t, 1.5*width, inf) || fenced(f.Interfaces, x, width) || fenced(f.Edges, x, width)) &&
		(samples(f, x, t, inf, 2*duration) || fenced(f.Jumps, t, duration))
}
