package piecewise

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde/internal/lanes"
)

// fieldOf fits a function on elements between the given ends.
func fieldOf(degree int, u func(x float64) float64, ends ...float64) *Field {
	b := BasisOf(degree)
	f := &Field{Basis: b, Components: 1, X0: ends[0], X1: ends[len(ends)-1]}
	fitter, fitted := NewFitter(b), make([]lanes.Quad, degree+1)
	for e, left := range ends[:len(ends)-1] {
		width, samples := ends[e+1]-left, make([]lanes.Quad, 2*len(b.Points))
		for i := range samples {
			samples[i][0] = u(left + (fitter.Point(i)+1)/2*width)
		}
		fitter.Fit(fitted, samples, lanes.Quad{u(left)}, lanes.Quad{u(ends[e+1])})
		for _, c := range fitted[:degree] {
			f.Coefficients = append(f.Coefficients, c[0])
		}
		f.Nodes = append(f.Nodes, Node{Offset: left, Width: width})
	}
	f.Coefficients, f.Nodes = append(f.Coefficients, u(f.X1)), append(f.Nodes, Node{Offset: f.X1})
	f.Rates = make([]float64, len(f.Coefficients))
	return f
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.15g, not %.15g", what, got, want)
	}
}

func TestEveryDegreeHoldsItsPolynomials(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for degree := MinDegree; degree <= MaxDegree; degree++ {
		shift, p := r.Float64(), float64(degree)
		f := fieldOf(degree, func(x float64) float64 { return math.Pow(x-shift, p) }, 0, 0.3, 1)
		for range 20 {
			x := r.Float64()
			u, ux := f.Eval(0, x)
			near(t, "u", u, math.Pow(x-shift, p), 1e-13)
			near(t, "the slope", ux, p*math.Pow(x-shift, p-1), 1e-10)
		}
	}
}

func TestSplittingAndJoiningChangeNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for degree := MinDegree; degree <= MaxDegree; degree++ {
		b, whole := BasisOf(degree), make([]lanes.Quad, degree+1)
		for j := range whole {
			whole[j][0] = r.NormFloat64()
		}
		for i, cut := range Cuts {
			part, samples := make([]lanes.Quad, degree+1), make([]lanes.Quad, 2*len(b.Points))
			for side := range 2 {
				b.Parts[i][side].Apply(part, whole, 1)
				b.Values.Apply(samples[side*len(b.Points):], part, 1)
			}
			fitter := NewFitter(b)
			fitter.Cut(2*cut - 1)
			near(t, "the gap", fitter.Fit(part, samples, whole[0], whole[degree]), 0, 1e-12)
			for j := range whole {
				near(t, "a coefficient", part[j][0], whole[j][0], 1e-12)
			}
		}
	}
}

func TestSummitsOfGaussians(t *testing.T) {
	u := func(x float64) float64 { return -2*math.Exp(-100*(x-0.31)*(x-0.31)) + math.Exp(-400*(x-1.2)*(x-1.2)) }
	f := fieldOf(16, u, -0.3, 0, 0.2, 0.4, 0.6, 1, 1.1, 1.2, 1.3, 1.5)
	peak := f.Peak()
	near(t, "the peak's height", peak.Height, -2, 1e-9)
	near(t, "its place", f.Offset(peak.Element, peak.Xi), 0.31, 1e-7)

	relief := Relief{Field: f, Quantity: Value, Components: []int{0}}
	near(t, "its half-width", relief.HalfWidth(relief.Highest()), math.Sqrt(math.Ln2)/10, 1e-5)
	if summits := relief.Summits(0.5); len(summits) != 2 {
		t.Errorf("the summits are %v", summits)
	}
	relief.Quantity = Slope
	near(t, "the steepest slope", relief.Highest().Size, 20*math.Sqrt(2/math.E), 1e-5)
}

func TestAShiftIsExcusedOnlyNearAJump(t *testing.T) {
	front := func(at float64) Profile { return func(x float64) float64 { return math.Tanh(100 * (x - at)) } }
	f := fieldOf(16, front(0), -1, -0.1, -0.02, 0, 0.02, 0.1, 1)
	strict, shifted := f.Distance(0, front(1e-4), f.Points(0), 1e-3)
	near(t, "the distance", strict, 0.01, 1e-4)
	near(t, "that with a shift", shifted, strict, 0)
	f.Nodes[2].Rough = true
	_, shifted = f.Distance(0, front(1e-4), f.Points(0), 1e-3)
	near(t, "that near a jump", shifted, 0, 1e-6)
}
