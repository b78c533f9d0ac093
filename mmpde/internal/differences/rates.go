package differences

import (
	"math"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// rates measures, from step to step, how fast the monitor, the mesh and the
// solution change. A τ that jumped with each measurement would look to the
// integrator like an error, so each passes through a filter.
type rates struct {
	matchingTau, meshSpeed, solutionRate filter

	previous []float64 // the smoothed monitor at the last measurement
	origin   float64   // the integrator's time then
	memory   float64   // the filters' time constant, in the integrator's time
}

// The filters remember for a share of the time over which the monitor changes,
// and for a few steps at least. A change of τ moves the mesh and so changes the
// monitor: with a shorter memory, τ would feed on its own fluctuations.
const memoryShare, memorySteps = 0.5, 2

// A filter is three first-order lags in a row.
type filter struct {
	target float64
	gap    [3]float64 // from the target to each lag's output
}

// after returns the gaps after z time constants.
func (f *filter) after(z float64) [3]float64 {
	decay, g := math.Exp(-z), f.gap
	return [3]float64{decay * g[0], decay * (g[1] + z*g[0]), decay * (g[2] + z*(g[1]+z*g[0]/2))}
}

// level returns the output after z time constants.
func (f *filter) level(z float64) float64 { return f.target + f.after(z)[2] }

// value is level for a filter that is fed logarithms.
func (f *filter) value(z float64) float64 { return math.Exp(f.level(z)) }

// feed is aim at the logarithm of a value.
func (f *filter) feed(z, value float64) {
	const tiny, huge = 1e-300, 1e300
	f.aim(z, math.Log(min(max(value, tiny), huge)))
}

// aim runs the filter on by z time constants, and gives it a new target.
func (f *filter) aim(z, target float64) {
	f.gap = f.after(z)
	for i := range f.gap {
		f.gap[i] += f.target - target
	}
	f.target = target
}

// read fills in the measured fields of state at the integrator's time s.
func (r *rates) read(state *TauState, s float64) {
	z := (s - r.origin) / r.memory
	state.MatchingTau = r.matchingTau.value(z)
	state.MeshSpeed = r.meshSpeed.value(z)
	state.SolutionRate = r.solutionRate.value(z)
}

// measure takes in a step of ds, or dt, that led to the state which c holds.
func (r *rates) measure(c *coupled, ds, dt float64) {
	// No rate counts as slower than once in the whole run.
	slowest := 1 / (c.model.T1 - c.model.T0)
	if c.model.Endless() {
		slowest = 1e-6 / (c.grid.t - c.model.T0 + dt)
	}
	first, z := r.memory == 0, 0.0
	if !first {
		z = ds / r.memory
	}
	mobility, change := r.compare(c)
	change = change/dt + slowest
	r.matchingTau.feed(z, mobility/change)
	r.meshSpeed.feed(z, max(c.meshSpeed(), 1e-6*slowest*c.grid.length()))
	r.solutionRate.feed(z, max(c.solutionRate(), 1e-6*slowest))
	if first {
		r.matchingTau.gap, r.meshSpeed.gap, r.solutionRate.gap = [3]float64{}, [3]float64{}, [3]float64{}
	}
	change = max(change, mobility/r.matchingTau.value(0))
	r.memory = ds * max(memorySteps, memoryShare/(change*dt))
	copy(r.previous, c.density.smooth)
}

// compare returns two means over the nodes: of the mesh's mobility, and of the
// relative change of the monitor since the last measurement.
func (r *rates) compare(c *coupled) (mobility, change float64) {
	smooth, previous := c.grid.domain(c.density.smooth), c.grid.domain(r.previous)
	for i, m := range smooth {
		if sum := m + previous[i]; sum > 0 {
			change += 2 * math.Abs(m-previous[i]) / sum
		}
	}
	return c.config.Mesh.Mobility(smooth), change / float64(len(smooth))
}

// meshSpeed returns max |ẋ|.
func (c *coupled) meshSpeed() float64 {
	low, top, _ := kernel.Extremes(c.grid.xdot)
	return max(-low, top) / c.timeScale
}

// solutionRate returns max |u_t|/|u|.
func (c *coupled) solutionRate() float64 {
	fastest := 0.0
	g := c.grid
	for j := g.lo * g.components; j < (g.lo+g.owned())*g.components; j++ {
		fastest = max(fastest, math.Abs(c.timeDerivative(j))/max(math.Abs(g.u[j]), c.floor(j%g.components)))
	}
	return fastest
}

// timeDerivative returns u_t at a fixed x, for entry j of u.
func (c *coupled) timeDerivative(j int) float64 {
	g := c.grid
	if !c.model.Given {
		return g.eulerianRate(j) / c.timeScale
	}
	// One-sided, as u may not exist beyond T1.
	earlier := max(g.t-max(1e-4*c.lastStep, 4*num.Epsilon*math.Abs(g.t)), c.model.T0)
	if earlier == g.t {
		return 0
	}
	c.model.Exact(g.udot[j:j+1], g.x[j], earlier)
	return (g.u[j] - g.udot[j]) / (g.t - earlier)
}
