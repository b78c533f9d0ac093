package mmpde

import (
	"cmp"
	"math"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/internal/kernel"
	"github.com/movingmesh/movingmesh/mmpde/internal/num"
)

// Smoothing replaces the monitor at node i by the root of a weighted mean of
// its squares at nodes i−IP to i+IP. The weights fall by γ/(1+γ) a node. Near
// the ends the sums are cut off and divided by the weights that remain.
type Smoothing struct {
	Gamma float64 // γ; zero means 2
	IP    int     // from 0, for no smoothing, to 64
}

const maxIP = 64

// Apply returns the smoothed values of a monitor m.
func (s Smoothing) Apply(m []float64) ([]float64, error) {
	if err := s.check(); err != nil || len(m) == 0 {
		return nil, err
	}
	if i := slices.IndexFunc(m, func(v float64) bool { return !num.NonNegative(v) }); i >= 0 {
		return nil, refuse("the monitor", "must be finite and at least 0, but is %g at node %d", m[i], i)
	}
	smooth := make([]float64, len(m))
	newSmoother(s, len(m)).Apply(smooth, m, slices.Max(m))
	return smooth, nil
}

func (s Smoothing) check() error {
	switch {
	case s.IP < 0 || s.IP > maxIP:
		return refuse("Smoothing.IP", "must be from 0 to %d, not %d", maxIP, s.IP)
	case !num.NonNegative(s.Gamma):
		return refuse("Smoothing.Gamma", "must be finite and above 0, not %g", s.Gamma)
	}
	return nil
}

// A smoother is a Smoothing prepared for a number of nodes.
type smoother struct {
	ip      int
	weights []float64 // for the nodes i−ip to i+ip
	padded  []float64 // the weights with two zeros at each end
	share   []float64 // 1 over the sum of the weights that node i has
	squares []float64 // with ip zeros at each end
}

func newSmoother(s Smoothing, nodes int) *smoother {
	gamma := cmp.Or(s.Gamma, 2)
	w := &smoother{
		ip: s.IP, padded: make([]float64, 2*s.IP+5),
		share: make([]float64, nodes), squares: make([]float64, nodes+2*s.IP),
	}
	w.weights = w.padded[2 : 2*s.IP+3]
	for k := range w.weights {
		w.weights[k] = math.Pow(gamma/(1+gamma), math.Abs(float64(k-s.IP)))
	}
	for i := range w.share {
		sum := 0.0
		for j := max(i-s.IP, 0); j <= min(i+s.IP, nodes-1); j++ {
			sum += w.weights[j-i+s.IP]
		}
		w.share[i] = 1 / sum
	}
	return w
}

// Apply smooths m, whose largest value is top, into out.
func (w *smoother) Apply(out, m []float64, top float64) {
	if top == 0 {
		clear(out)
		return
	}
	// In this unit the squares of a monitor that spans 300 decades stay in range.
	unit := math.Sqrt(top)
	kernel.ScaledSquares(w.squares[w.ip:w.ip+len(m)], m, 1/unit)
	kernel.RootMeans(out, w.squares, w.weights, w.share, unit)
}

// Chain turns derivatives by the smoothed monitor around node i into derivatives
// by m at the nodes from lowest on. It uses the storage of buffer.
func (w *smoother) Chain(buffer, m, smooth []float64, i int, bySmooth *stencil) (lowest int, byM []float64) {
	// ∂smooth_j/∂m_k is share_j·weight·m_k/smooth_j.
	var scale stencil
	for k, value := range around(smooth, i) {
		if value != 0 {
			scale[k] = bySmooth[k] * w.share[i-1+k] / value
		}
	}
	lowest = max(i-1-w.ip, 0)
	m = m[lowest:min(i+2+w.ip, len(m))]
	weights, byM := w.padded[lowest-(i-1-w.ip):][:len(m)+2], buffer[:len(m)]
	for k, value := range m {
		byM[k] = value * (scale[0]*weights[k+2] + scale[1]*weights[k+1] + scale[2]*weights[k])
	}
	return lowest, byM
}
