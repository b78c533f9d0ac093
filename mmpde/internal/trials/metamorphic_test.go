package trials

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
)

// A reaction is u_t = diffusion u_xx + source on the unit interval, between sealed ends.
type reaction struct {
	diffusion, end float64
	source         func(x, t, u float64) float64
	initial        func(x float64) float64
}

// A guise poses the same problem in other terms.
type guise struct {
	offset, unit, epoch float64
	mirrored, idle      bool
}

func (g guise) x(x float64) float64 {
	if g.mirrored {
		return 1 - x
	}
	return x
}

func (g guise) pose(r reaction) mmpde.System {
	p := mmpde.System{
		Names: []string{"u"}, X1: 1, T0: g.epoch, T1: g.epoch + r.end, Method: mmpde.ByElements,
		Left: mmpde.PerComponent(sealed), Initial: func(u vec, x float64) { u[0] = g.offset + g.unit*r.initial(g.x(x)) },
		Flux: func(f vec, _, _ float64, _, ux vec) {
			for k := range f {
				f[k] = r.diffusion * ux[k]
			}
		},
		Source: func(s vec, x, t float64, u, _ vec) {
			s[0] = g.unit * r.source(g.x(x), t-g.epoch, (u[0]-g.offset)/g.unit)
		},
	}
	if g.idle {
		p.Names, p.Left = []string{"u", "idle"}, mmpde.PerComponent(sealed, sealed)
	}
	p.Right = p.Left
	return p
}

func randomReaction(seed int) reaction {
	random := rand.New(rand.NewPCG(5, uint64(seed)))
	a, b := random.Float64(), random.Float64()
	r := reaction{diffusion: math.Pow(10, -2*a), end: 1, initial: func(x float64) float64 { return 0.5 + 0.4*bell((x-b)/0.2) }}
	switch seed % 5 {
	case 0: // a dip that regrows
		r.end = 7 + 3*a
		r.source = func(_, t, u float64) float64 { return (t - r.end/2) * u }
	case 1: // a front
		r.diffusion, r.initial = 1e-4*(1+a), func(x float64) float64 { return bell(x / 0.05) }
		r.source = func(_, _, u float64) float64 { return 300 * u * (1 - u) * (u - 0.1 - 0.2*b) }
	case 2: // growth that saturates
		r.source = func(_, _, u float64) float64 { return 5 * u * u * (1 - u/math.Pow(10, 3+4*b)) }
	case 3: // a blow-up
		r.source = func(_, _, u float64) float64 { return 5 * u * u }
	default: // a train of pulses
		r.source = func(x, t, u float64) float64 { return 100*x*bell((math.Mod(t, 0.1)-0.05)/1e-3) - u }
	}
	return r
}

func TestTheAnswerDoesNotDependOnItsGuise(t *testing.T) {
	heavy(t)
	for seed := range 5 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := randomReaction(seed)
			plain, plainErr := mmpde.Solve(t.Context(), guise{unit: 1}.pose(r), nil)
			for _, g := range []guise{{unit: 1, offset: 300}, {unit: 1e-7}, {unit: 1e9}, {unit: 1, mirrored: true}, {unit: 1, epoch: 1000}, {unit: 1, idle: true}} {
				sol, err := mmpde.Solve(t.Context(), g.pose(r), nil)
				if sol.Status != plain.Status || (err == nil) != (plainErr == nil) || len(sol.Warnings) != len(plain.Warnings) {
					t.Errorf("%+v: %s, %v, %v; but plainly %s, %v, %v", g, sol.Status, sol.Warnings, err, plain.Status, plain.Warnings, plainErr)
					continue
				}
				within(t, fmt.Sprintf("%+v: the last time", g), sol.Last().T-g.epoch, plain.Last().T, 1e-4)
				for x := 0.0; x < 1 && err == nil; x += 0.07 {
					within(t, fmt.Sprintf("%+v: u", g), (valueAt(sol.Last(), 0, g.x(x))-g.offset)/g.unit, valueAt(plain.Last(), 0, x), 2e-3*plain.Last().Max)
				}
			}
		})
	}
}
