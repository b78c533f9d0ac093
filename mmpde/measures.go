package mmpde

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// A Peak describes the highest peak of |u| in a frame.
type Peak struct {
	// X and Height are the top of the parabola through the highest node and its
	// neighbours. Offset is X − Frame.Origin to full precision.
	X, Offset, Height float64
	// HalfWidth is the distance from the top to where the monitor has fallen to
	// half its largest value, averaged over the two sides. It is +Inf if the
	// monitor never does. With the Power or Exponential monitor, it is the width
	// of a blow-up.
	HalfWidth float64
	// CosineDeviation is the largest distance of M/max M from cos² π(ξ − ½), the
	// self-similar profile of Budd, Huang and Russell.
	CosineDeviation float64
}

// Peak measures the frame's highest peak. An empty frame gives a zero Peak.
func (f Frame) Peak() Peak {
	if !f.whole() {
		return Peak{}
	}
	var highest []float64
	node, height := 0, -1.0
	for _, u := range f.U {
		for i, v := range u {
			if math.Abs(v) > height {
				highest, node, height = u, i, math.Abs(v)
			}
		}
	}
	if highest == nil {
		return Peak{}
	}
	offset, top := vertex(f.Offset, highest, node)
	return Peak{
		X: f.Origin + offset, Offset: offset, Height: math.Abs(top),
		HalfWidth: halfWidth(f.Offset, f.Monitor), CosineDeviation: cosineDeviation(f.Monitor),
	}
}

// vertex returns the turning point of the parabola through the extreme node i
// and its neighbours.
func vertex(x, v []float64, i int) (at, value float64) {
	if i == 0 || i == len(x)-1 {
		return x[i], v[i]
	}
	p := num.NewParabola(*around(v, i), x[i]-x[i-1], x[i+1]-x[i])
	z := p.TurningPoint()
	return x[i] + z*(x[i+1]-x[i-1]), p.At(z)
}

func halfWidth(x, m []float64) float64 {
	centre := floats.MaxIdx(m)
	at, top := vertex(x, m, centre)
	sum, sides := 0.0, 0.0
	for _, direction := range [2]int{-1, 1} {
		for i := centre + direction; i >= 0 && i < len(m); i += direction {
			if inner := i - direction; m[i] < top/2 {
				sum += math.Abs(x[inner] + (x[i]-x[inner])*((m[inner]-top/2)/(m[inner]-m[i])) - at)
				sides++
				break
			}
		}
	}
	if sides == 0 {
		return math.Inf(1)
	}
	return sum / sides
}

// cosineProfile is the limit of M/max M in a blow-up, as a function of ξ.
func cosineProfile(xi float64) float64 {
	cosine := math.Cos(math.Pi * (xi - 0.5))
	return cosine * cosine
}

func cosineDeviation(m []float64) float64 {
	top, deviation := floats.Max(m), 0.0
	if top == 0 {
		return 1
	}
	for i, v := range m {
		deviation = max(deviation, math.Abs(v/top-cosineProfile(float64(i)/float64(len(m)-1))))
	}
	return deviation
}

// Quality holds measures of a mesh, after Huang, Ren and Russell.
type Quality struct {
	// Equidistribution is max |E_i| over the mean of M Δx, for the smoothed
	// monitor. It is zero on an equidistributed mesh.
	Equidistribution float64
	// Speed is max |ẋ|.
	Speed float64
	// CellRatio is the largest ratio of neighbouring cells, 1 on a uniform mesh.
	CellRatio float64
}

// Quality measures the frame's mesh. An empty frame gives a zero Quality.
func (f Frame) Quality() Quality {
	if !f.whole() {
		return Quality{}
	}
	n, m := len(f.X)-1, f.meshMonitor()
	q := Quality{Speed: f.speed, CellRatio: 1}
	for i := 1; i < n; i++ {
		hl, hr := f.Offset[i]-f.Offset[i-1], f.Offset[i+1]-f.Offset[i]
		q.Equidistribution = max(q.Equidistribution, math.Abs(imbalance(around(m, i), hl, hr)))
		q.CellRatio = max(q.CellRatio, hl/hr, hr/hl)
	}
	if q.Equidistribution > 0 {
		q.Equidistribution /= f.trapezoids(m) / float64(n)
	}
	return q
}

// meshMonitor returns the monitor as the mesh equation saw it.
func (f Frame) meshMonitor() []float64 {
	if f.order == 0 || f.job == nil {
		return f.Monitor
	}
	m, lift := make([]float64, len(f.Monitor)), f.job.settings.Background*f.trapezoids(f.Monitor)/(f.X[len(f.X)-1]-f.X[0])
	for i, v := range f.Monitor {
		m[i] = v + lift
	}
	if smooth, err := f.job.settings.Smoothing.Apply(m); err == nil {
		return smooth
	}
	return m
}

// trapezoids integrates values at the nodes.
func (f Frame) trapezoids(v []float64) (sum float64) {
	for i := 1; i < len(v); i++ {
		sum += (v[i-1] + v[i]) * (f.Offset[i] - f.Offset[i-1])
	}
	return sum / 2
}

// Norms are the sizes of one component's error.
type Norms struct {
	// Max is the largest error at a node.
	Max float64
	// L2 is the root of the integral over x of the squared error. The paper's method
	// is taken as linear between nodes, and the elements as their polynomials.
	L2 float64
}

// Errors measures each component of a frame against the problem's exact
// solution.
func Errors(p Problem, f Frame) ([]Norms, error) {
	m, err := modelOf(p, nil)
	switch {
	case err != nil:
		return nil, err
	case m.Exact == nil:
		return nil, refuse("Exact", "is nil, so there is nothing to measure against")
	case !f.whole() || len(f.U) != len(m.Names):
		return nil, errBrokenFrame
	}
	exact := make([]float64, len(f.U))
	return f.norms(f.X, func(k int, x float64) float64 {
		clear(exact)
		m.Exact(exact, m.Wrap(x), f.T)
		return exact[k]
	})
}

// Distance measures each component of a frame against a reference, such as the
// frame of a much finer run at the same time.
func Distance(f, reference Frame) ([]Norms, error) {
	if !f.whole() || !reference.whole() {
		return nil, errBrokenFrame
	}
	if len(f.U) != len(reference.U) || !f.sameDomain(reference) {
		return nil, refuse("the reference", "must have the frame's interval and number of components")
	}
	breaks := slices.Clone(f.X)
	for _, x := range reference.X {
		if f.Period > 0 {
			x = f.Origin + f.offsetOf(x)
		}
		breaks = append(breaks, min(max(x, f.X[0]), f.X[len(f.X)-1]))
	}
	slices.Sort(breaks)
	return f.norms(breaks, func(k int, x float64) float64 {
		u, _ := reference.interpolate(k, reference.offsetOf(x))
		return u
	})
}

// sameDomain reports whether two frames lie on the same ring or interval. Two runs
// put a moving end in slightly different places.
func (f Frame) sameDomain(g Frame) bool {
	if f.Period > 0 || g.Period > 0 {
		return f.Period == g.Period
	}
	x0, x1, slack := f.X[0], f.X[len(f.X)-1], 0.0
	if f.job != nil && f.job.model.EndsMove() {
		slack = 0.01 * (x1 - x0)
	}
	return math.Abs(g.X[0]-x0) <= slack && math.Abs(g.X[len(g.X)-1]-x1) <= slack
}

// norms measures f against a function that is smooth between the breaks.
func (f Frame) norms(breaks []float64, truth func(k int, x float64) float64) ([]Norms, error) {
	nodes, weights := gaussPoints()
	norms, polynomial := make([]Norms, len(f.U)), !f.edited()
	for k, u := range f.U {
		for i, x := range f.X {
			norms[k].Max = max(norms[k].Max, math.Abs(u[i]-truth(k, x)))
		}
		for b, left := range breaks[:len(breaks)-1] {
			width := breaks[b+1] - left
			i := cellOf(f.X, left+width/2)
			for q := 0; q < len(nodes) && width > 0 && f.X[i+1] > f.X[i]; q++ {
				x := left + nodes[q]*width
				value := u[i] + (u[i+1]-u[i])*((x-f.X[i])/(f.X[i+1]-f.X[i]))
				if polynomial {
					value, _ = f.interpolate(k, f.offsetOf(x))
				}
				norms[k].L2 = math.Hypot(norms[k].L2, math.Sqrt(weights[q]*width)*(value-truth(k, x)))
			}
		}
		if !num.Finite(norms[k].Max) || !num.Finite(norms[k].L2) {
			return nil, refuse("the exact or reference solution", "is not finite at t = %g", f.T)
		}
	}
	return norms, nil
}
