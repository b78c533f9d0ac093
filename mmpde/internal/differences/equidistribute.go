package differences

import (
	"context"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// An equidistributor is de Boor's method: it inverts the integral of a monitor.
type equidistributor struct {
	x, integral []float64
	// ratio, if set, is that of the monitor at the two ends of each cell, and
	// nodes placed within a cell are graded to match.
	ratio []float64
}

// integrate takes in the monitor m on the mesh of g. A monitor that is zero
// everywhere counts as constant.
func (e *equidistributor) integrate(g *grid, m []float64) {
	e.x, e.integral = append(e.x[:0], g.offset...), append(e.integral[:0], 0)
	for i, h := range g.h {
		e.integral = append(e.integral, e.integral[i]+0.5*(m[i]+m[i+1])*h)
	}
	if e.integral[g.n] == 0 {
		for i, x := range e.x {
			e.integral[i] = x - e.x[0]
		}
	}
}

// restrain keeps any one cell from drawing many nodes at once. Smoothing spills a
// narrow feature's monitor into the long cell beside it, which would otherwise
// draw them all away from the feature.
func (e *equidistributor) restrain(m []float64) {
	const most = 2 // times the median cell's integral
	cells := make([]float64, len(e.x)-1)
	e.ratio = e.ratio[:0]
	for i := range cells {
		cells[i] = e.integral[i+1] - e.integral[i]
		e.ratio = append(e.ratio, m[i]/m[i+1])
	}
	limit := most * slices.Sorted(slices.Values(cells))[len(cells)/2]
	for i := 0; i < len(cells) && limit > 0; i++ {
		e.integral[i+1] = e.integral[i] + min(cells[i], limit)
	}
}

// within returns the point of a cell that has a share of its integral on the left.
func (e *equidistributor) within(cell int, share float64) float64 {
	if len(e.ratio) > 0 {
		if growth := math.Log(e.ratio[cell]); growth != 0 && num.Finite(growth) {
			share = math.Expm1(share*growth) / math.Expm1(growth)
		}
	}
	return e.x[cell] + (e.x[cell+1]-e.x[cell])*share
}

// upTo returns the integral from the left end to x.
func (e *equidistributor) upTo(x float64) float64 {
	i, _ := slices.BinarySearch(e.x[1:len(e.x)-1], x)
	return e.integral[i] + (e.integral[i+1]-e.integral[i])*(x-e.x[i])/(e.x[i+1]-e.x[i])
}

// place moves the inner nodes of mesh so that its cells hold equal integrals.
func (e *equidistributor) place(mesh []float64) {
	n := len(mesh) - 1
	from, to := e.upTo(mesh[0]), e.upTo(mesh[n])
	j := 1
	for i := 1; i < n; i++ {
		if from == to {
			mesh[i] = num.Between(mesh[0], mesh[n], i, n)
			continue
		}
		want := num.Between(from, to, i, n)
		for j < len(e.x)-1 && e.integral[j] < want {
			j++
		}
		mesh[i] = e.within(j-1, (want-e.integral[j-1])/(e.integral[j]-e.integral[j-1]))
	}
}

// placeBetween is place for each stretch between pinned nodes.
func (e *equidistributor) placeBetween(mesh []float64, pinned []int) {
	first := 0
	for _, i := range pinned {
		e.place(mesh[first : i+1])
		first = i
	}
	e.place(mesh[first:])
}

// pin moves a nearby node onto each interface, and returns their indices.
func pin(mesh, interfaces []float64) []int {
	pinned, n := make([]int, len(interfaces)), len(mesh)-1
	lowest := 1
	for k, x := range interfaces {
		i, _ := slices.BinarySearch(mesh, x)
		if x-mesh[i-1] < mesh[i]-x {
			i--
		}
		pinned[k] = min(max(i, lowest), n-len(interfaces)+k)
		lowest = pinned[k] + 1
	}
	for k, i := range pinned {
		mesh[i] = interfaces[k]
	}
	return pinned
}

// settle iterates until the mesh of d equidistributes the smoothed monitor of
// the data on that very mesh, so that a run starts at rest. If the iteration
// does not converge, the mesh is left at its best iterate and relaxes from there.
func settle(ctx context.Context, d *density, data func(u []float64, x float64), pinned []int, shortest float64) error {
	g := d.grid
	first := slices.Clone(g.offset)
	lost, err := relax(ctx, d, data, pinned, shortest, false)
	if lost {
		copy(g.offset, first)
		_, err = relax(ctx, d, data, pinned, shortest, true)
	}
	return err
}

// relax is settle's iteration. It ends early, and says so, if the nodes leave a
// feature of the data: the mesh would converge, but as if that were not there.
func relax(ctx context.Context, d *density, data func(u []float64, x float64), pinned []int, shortest float64, restrained bool) (lost bool, err error) {
	const (
		maxSweeps  = 5000
		patience   = 40   // sweeps with no new best before the damping is halved
		minDamping = 0.02 // and the damping at which to give up
		keptShare  = 0.9  // of the data's variation that the nodes must still see
	)
	g := d.grid
	var e equidistributor
	var features []float64
	target, best := slices.Clone(g.offset), slices.Clone(g.offset)
	least, damping, waited := math.Inf(1), 0.7, 0
	converged := 16 * num.Epsilon * float64(g.n)
	for sweep := 0; sweep < maxSweeps && damping > minDamping && least > converged; sweep++ {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		if g.measure() != nil || slices.Min(g.h) < shortest {
			break
		}
		g.tabulate(data)
		if sweep == 0 {
			features = variations(g)
		}
		for k, v := range variations(g) {
			lost = lost || v < keptShare*features[k]-d.input.Noise[k]
		}
		if lost {
			break
		}
		if err := d.update(); err != nil {
			return false, err
		}
		e.integrate(g, d.smooth)
		if restrained {
			e.restrain(d.smooth)
		}
		e.placeBetween(g.domain(target), pinned)
		g.repeat(target, 1, g.length())
		waited++
		if distance := largestMove(g, target); distance < 0.99*least {
			least, waited = distance, 0
			copy(best, g.offset)
		}
		if waited == patience || waited == 4 && least < num.SqrtEpsilon {
			if least < num.SqrtEpsilon {
				break // at round-off
			}
			damping, waited = damping/2, 0
		}
		for i, x := range target {
			g.offset[i] += damping * (x - g.offset[i])
		}
	}
	copy(g.offset, best)
	return lost, nil
}

// variations returns the total variation of each component over the nodes.
func variations(g *grid) []float64 {
	sums := make([]float64, g.components)
	u := g.u[g.lo*g.components : (g.hi+1)*g.components]
	for j, next := range u[g.components:] {
		sums[j%g.components] += math.Abs(next - u[j])
	}
	return sums
}

// largestMove returns the greatest distance, in cells, from a node to its target.
func largestMove(g *grid, target []float64) float64 {
	largest := 0.0
	for i := 1; i < g.n; i++ {
		if move := 2 * math.Abs(target[i]-g.offset[i]) / (g.h[i-1] + g.h[i]); move > largest {
			largest = move
		}
	}
	return largest
}
