package hyperbolic

import "math"

// Cells holds, for each element of a mesh, the mean state and the mean of the matrix A
// in u_t + A u_x = 0. Both are in units of each component's range.
type Cells struct {
	n      int
	ring   bool
	widths []float64
	states []float64
	speeds []float64
	jump   []float64
}

// Reset makes room for a mesh, with n components.
func (c *Cells) Reset(elements, n int, ring bool) {
	c.n, c.ring = n, ring
	c.widths, c.states, c.speeds, c.jump = zeroed(c.widths, elements), zeroed(c.states, elements*n), zeroed(c.speeds, elements*n*n), zeroed(c.jump, n)
}

func zeroed(v []float64, length int) []float64 { return append(v[:0], make([]float64, length)...) }

// Set gives element e its width, and returns its state and its A, by rows, to be filled.
func (c *Cells) Set(e int, width float64) (state, speeds []float64) {
	c.widths[e] = width
	return c.state(e), c.matrix(e)
}

func (c *Cells) state(e int) []float64  { return c.states[e*c.n:][:c.n] }
func (c *Cells) matrix(e int) []float64 { return c.speeds[e*c.n*c.n:][:c.n*c.n] }

// Fastest bounds the speeds of the waves in element e, as seen from a frame of some speed.
// The trace of a matrix's square is the sum of its eigenvalues' squares.
func (c *Cells) Fastest(e int, frame float64) float64 {
	a, n, sum := c.matrix(e), c.n, 0.0
	for k := range n {
		sum += (a[k*n+k] - frame) * (a[k*n+k] - frame)
		for l := range k {
			sum += 2 * a[k*n+l] * a[l*n+k]
		}
	}
	return math.Sqrt(math.Abs(sum))
}

// Steepening returns how much the speed of the wave differs across the elements within
// reach of e. A viscosity of that times δ holds a shock of any strength at a width of about δ.
// It is zero across a contact, whose states all travel at one speed.
func (c *Cells) Steepening(e int, reach float64) (greatest float64) {
	first, last := c.edge(e, -1, reach), c.edge(e, 1, reach)
	for i := first; i < last; i++ {
		greatest = max(greatest, c.spread(first, i+1), c.spread(i, last))
	}
	return greatest
}

// Mixing returns how fast the waves that make up the change across the elements within reach of e
// part from each other. It is zero if that change is an eigenvector of A, as across one contact.
func (c *Cells) Mixing(e int, reach float64) float64 {
	before, after, a := c.state(c.wrap(c.edge(e, -1, reach))), c.state(c.wrap(c.edge(e, 1, reach))), c.matrix(e)
	var dd, dAd, adAd float64
	for k := range c.n {
		d, ad := after[k]-before[k], 0.0
		for l := range c.n {
			ad += a[k*c.n+l] * (after[l] - before[l])
		}
		dd, dAd, adAd = dd+d*d, dAd+d*ad, adAd+ad*ad
	}
	if dd == 0 {
		return 0
	}
	return math.Sqrt(max(adAd/dd-(dAd/dd)*(dAd/dd), 0))
}

// edge returns the first element on one side of e whose middle is out of reach. On a
// ring the numbers run on past the seam.
func (c *Cells) edge(e, side int, reach float64) int {
	count := len(c.widths)
	for steps := 0; reach > 0 && steps < count && (c.ring || e+side >= 0 && e+side < count); steps++ {
		reach -= (c.widths[c.wrap(e)] + c.widths[c.wrap(e+side)]) / 2
		e += side
	}
	return e
}

func (c *Cells) wrap(e int) int { return (e + 2*len(c.widths)) % len(c.widths) }

// spread returns |(A_i − A_j) d| / |d|, where d is the difference of the two states.
func (c *Cells) spread(i, j int) float64 {
	i, j = c.wrap(i), c.wrap(j)
	a, b := c.matrix(i), c.matrix(j)
	if c.n == 1 {
		return math.Abs(a[0] - b[0])
	}
	var size, change float64
	for k, u := range c.state(i) {
		c.jump[k] = u - c.state(j)[k]
		size += c.jump[k] * c.jump[k]
	}
	for k := range c.n {
		row := 0.0
		for l, d := range c.jump {
			row += (a[k*c.n+l] - b[k*c.n+l]) * d
		}
		change += row * row
	}
	return math.Sqrt(change / (size + 1e-300))
}
