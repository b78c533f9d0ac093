package meshplot

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

// selfSimilar is a run on −1 < x < 1 whose components are functions of s = t* − t and
// z = (x − x*)/√s. Its peak travels to x = 0.3, and ends far narrower than X can show.
func selfSimilar(s mmpde.Singularity, components ...func(s, z float64) float64) *mmpde.Solution {
	const cells, frames, decades, place = 1500, 41, 40, 0.3
	s.Places, s.Width.Value = []float64{place}, 0.5
	sol := &mmpde.Solution{Singularity: &s, Blowup: &mmpde.Blowup{T: 1, X: place}, Names: []string{"u", "v", "w"}}
	for j := range frames {
		left := 0.01 * math.Pow(10, -decades*float64(j)/(frames-1))
		width := math.Sqrt(left)
		f := mmpde.Frame{T: 1 - left, TimeLeft: left, Origin: place, U: make([][]float64, len(components)), Monitor: make([]float64, cells+1)}
		for i := range cells + 1 {
			z := math.Sinh(lerp(math.Asinh(-1.3/width), math.Asinh(0.7/width), float64(i)/cells))
			f.X, f.Offset = append(f.X, place+(z-2)*width), append(f.Offset, (z-2)*width)
			for k, u := range components {
				f.U[k] = append(f.U[k], u(left, z))
			}
		}
		sol.Frames = append(sol.Frames, f)
	}
	return sol
}

func hump(z float64) float64 { return 1 / (1 + z*z) }

func growingHump() *mmpde.Solution {
	return selfSimilar(mmpde.Singularity{Kind: mmpde.Growth, Height: mmpde.Exponent{Value: -1}}, func(s, z float64) float64 { return -hump(z) / s })
}

// collapses checks that every curve is the given one, out to a distance of at least 2.
func collapses(t *testing.T, sol *mmpde.Solution, tolerance float64, want func(z float64) float64) *figure {
	t.Helper()
	f := newFigure(nil)
	if err := f.addCollapse(sol); err != nil || len(f.curves) < 5 {
		t.Fatalf("%d curves, and the error %v", len(f.curves), err)
	}
	for j, c := range f.curves {
		if reach := max(-c.x[0], c.x[len(c.x)-1]); reach < 2 || reach > 20 {
			t.Errorf("curve %d reaches %g", j, reach)
		}
		for i, z := range c.x {
			if !(math.Abs(c.y[i]-want(z)) <= tolerance) {
				t.Fatalf("curve %d is %g at %g, not %g", j, c.y[i], z, want(z))
			}
		}
	}
	return f
}

func TestCollapseOfEachKind(t *testing.T) {
	type function = func(s, z float64) float64
	singular := func(kind mmpde.SingularityKind, height, limit float64, u ...function) *mmpde.Solution {
		return selfSimilar(mmpde.Singularity{Kind: kind, Limit: limit, Height: mmpde.Exponent{Value: height, Drifts: height == 0}}, u...)
	}
	turning := func(wave func(float64) float64) function {
		return func(s, z float64) float64 { return wave(math.Log(s)+hump(z)) * hump(z) / s }
	}
	faster := func(s, z float64) float64 { return hump(z) / s / s }
	ring := growingHump()
	for j := range ring.Frames {
		ring.Frames[j].Period = 2
	}
	for label, c := range map[string]struct {
		sol  *mmpde.Solution
		want func(z float64) float64
	}{
		"u / sᵐ,  m = −1":        {ring, func(z float64) float64 { return -hump(z) }},
		"|(u, w)| / sᵐ,  m = −1": {singular(mmpde.Growth, -1, 0, turning(math.Cos), faster, turning(math.Sin)), hump},
		"u − u(x*)": { // This u is negative at first.
			singular(mmpde.Growth, 0, 0, func(s, z float64) float64 { return 3*math.Log(hump(z)/s) - 200 }),
			func(z float64) float64 { return 3 * math.Log(hump(z)) },
		},
		"|u + 2| / sᵐ,  m = 0.1": {
			singular(mmpde.Quenching, 0.1, -2, func(s, z float64) float64 { return math.Pow(s, 0.1)*math.Hypot(1, z) - 2 }),
			func(z float64) float64 { return math.Hypot(1, z) },
		},
		"uₓ / sᵐ,  m = −0.5": {singular(mmpde.Steepening, -0.5, 0, func(_, z float64) float64 { return math.Atan(z) }), hump},
	} {
		t.Run(label, func(t *testing.T) {
			if f := collapses(t, c.sol, 0.01, c.want); f.y.label != label {
				t.Errorf("the axis is labelled %q", f.y.label)
			}
		})
	}
}

// The heat equation's self-similar solution is exp(z²/4) erfc(|z|/2)/√π.
func TestCollapseAtAnEndIsTheTheorys(t *testing.T) {
	sol, err := mmpde.Solve(t.Context(), problems.BoundaryBlowup(2), &mmpde.Settings{Elements: &mmpde.Elements{}, Stop: mmpde.MaxAbove(1e20)})
	if err != nil {
		t.Fatal(err)
	}
	collapses(t, sol, 0.002, func(z float64) float64 { return math.Exp(z*z/4) * math.Erfc(-z/2) / math.SqrtPi })
}

func TestCollapseShowsAWrongExponent(t *testing.T) {
	sol := growingHump()
	sol.Singularity.Height.Value = -0.99
	f := newFigure(nil)
	if err := f.addCollapse(sol); err != nil {
		t.Fatal(err)
	}
	first, last := f.curves[0].y, f.curves[len(f.curves)-1].y
	if ratio := last[highest(last)] / first[highest(first)]; ratio < 1.5 {
		t.Errorf("the heights differ by a factor of only %g", ratio)
	}
}

func TestCollapseSaysWhatIsWrong(t *testing.T) {
	good, loose, shallow := growingHump(), growingHump(), peak(3)
	loose.Singularity.Width.Error, shallow.Method = 0.3, mmpde.ByElements
	for want, p := range map[string]*plot.Plot{
		"the solution is nil":      Collapse(nil, Frames(good.Last())),
		"the run found no":         Collapse(front(10, 5)),
		"the run measured no":      Collapse(peak(3)),
		"the singularity was not":  Collapse(shallow),
		"t* − t is not known":      Collapse(good, Frames(front(10, 5).Last())),
		"an exponent is uncertain": Collapse(loose),
		"Component does not apply": Collapse(good, Component(1)),
	} {
		if !says(p, want) || says(Collapse(good), want) {
			t.Errorf("only the faulty figure should say %q", want)
		}
	}
}

func TestCollapseOfDamagedInputIsStillAFigure(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for trial := range 60 {
		sol := peak(30)
		s := &mmpde.Singularity{
			Kind:   cycle([]mmpde.SingularityKind{mmpde.Growth, mmpde.Quenching, mmpde.Steepening}, trial),
			Places: []float64{0.3}, Component: trial % 20 / 19, Height: mmpde.Exponent{Value: -1, Drifts: true},
		}
		sol.Singularity = s
		f := &sol.Frames[len(sol.Frames)-1]
		odd := cycle([]float64{0, -1, math.NaN(), math.Inf(1), math.MaxFloat64}, rng.IntN(5))
		*cycle([]*float64{&s.Height.Value, &s.Width.Value, &s.Limit, &s.Places[0], &f.TimeLeft, &f.Period, &f.Origin, &f.Offset[0], &f.U[0][50]}, rng.IntN(9)) = odd
		p := Collapse(sol, cycle([]Option{nil, LogX, LogY, XRange(odd, 5)}, rng.IntN(4)))
		record(p, 400, 300)
		if !finite(p.X.Min+p.X.Max) || !finite(p.Y.Min+p.Y.Max) {
			t.Errorf("trial %d has the limits %g, %g, %g and %g", trial, p.X.Min, p.X.Max, p.Y.Min, p.Y.Max)
		}
	}
}
