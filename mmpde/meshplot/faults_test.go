package meshplot

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/plot"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
)

func TestFiguresSayWhatIsWrong(t *testing.T) {
	good, failed, fixed, holed := front(10, 5), front(10, 5), front(10, 5), front(10, 5)
	failed.Status = mmpde.Failed
	for i := range fixed.History {
		fixed.History[i].Tau = math.Inf(1)
	}
	holed.Frames[2].U[0][3] = math.NaN()
	for want, p := range map[string]*plot.Plot{
		"the solution is nil":     Trajectories(nil),
		"there are no frames":     Animation(&mmpde.Solution{})[0],
		"there is no component 1": Profiles(good, Component(1)),
		"t* − t is not known":     Trajectories(good, AgainstTimeLeft),
		"the run failed":          SelfSimilarity(failed),
		"“b” has a fixed mesh":    History(Tau, Run("a", good), Run("b", fixed)),
		"“b” does not blow up":    History(StepSize, Run("a", peak(3)), Run("b", good), AgainstTimeLeft),
		"no solution was given":   History(Order),
		"NaN or ∞ at 1 point":     Profiles(holed),
		"blank where":             SpaceTime(holed),
		"frames at two":           SpaceTime(good, Frames(good.Last())),
		"1 point ≤ 0":             Plot(Line("", []int{1, 2}, []int{0, 1}), LogY),
		"nothing to draw":         Plot(Line("", []int{1, 2}, []int{0, 0}), LogY),
		"has 2 values of x":       Plot(Line("", []int{1, 2}, []int{0}), HLine("", 1)),
		"“ln” is NaN":             Plot(Func("ln", math.Log), XRange(-1, 1)),
		"YRange(0, 1) needs":      Profiles(good, LogY, YRange(0, 1)),
		"Rescaled does not apply": History(Max, Run("", good), Rescaled),
		"ColorRange(1, 1) needs":  SpaceTime(good, ColorRange(1, 1)),
		"at least 1 column":       Grid(0, Plot()).rows[0][0].(*plot.Plot),
		"“m” lies outside":        Profiles(good, YRange(0, 1), Mark("m", 0.5, 2)),
		"the fonts lack U+70ED":   Profiles(good, Title("热方程")),
	} {
		if !says(p, want) {
			t.Errorf("the figure does not say %q", want)
		}
		if says(Profiles(good), want) {
			t.Errorf("a good figure says %q", want)
		}
	}
}

func TestConstantDataLieMidway(t *testing.T) {
	for _, v := range []float64{0, 1e-5, -3, 1e300} {
		for _, flag := range []Flag{LinearY, LogY} {
			p := Plot(Line("", []int{0, 1}, []float64{v, v}), flag)
			if got := p.Y.Norm(v); (v > 0 || flag == LinearY) && math.Abs(got-0.5) > 1e-9 {
				t.Errorf("%g with %s lies at %g", v, flag, got)
			}
		}
	}
}

// However damaged the solution and ill-matched the options, a figure has real
// limits, and all that it draws has a place on the page.
func TestDamagedInputStillGivesAFigure(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	odd := func() float64 {
		return cycle([]float64{0, -1, 0.5, math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64, -math.MaxFloat64, math.SmallestNonzeroFloat64}, rng.IntN(9))
	}
	for trial := range 200 {
		sol := cycle([]*mmpde.Solution{front(4, 3), peak(100)}, trial)
		sol.Frames = sol.Frames[:rng.IntN(4)]
		for j := range sol.Frames {
			f := &sol.Frames[j]
			for _, values := range []*[]float64{&f.X, &f.Offset, &f.U[0], &f.Monitor} {
				switch rng.IntN(30) {
				case 0:
					*values = nil
				case 1, 2:
					v := odd()
					for i := range *values {
						(*values)[i] = v
					}
				case 3, 4, 5, 6, 7:
					(*values)[rng.IntN(len(*values))] = odd()
				}
			}
			if trial%5 == 0 {
				f.Period, f.Elements, f.Values = odd(), []float64{0, odd(), 1}, []float64{odd()}
				sol.Paths = append(sol.Paths, mmpde.Path{T: []float64{odd(), 1}, X: []float64{0.5, odd()}})
			}
			*cycle([]*float64{&f.T, &f.TimeLeft, &f.Max, &sol.History[0].Size, &sol.History[1].T}, rng.IntN(5)) = odd()
		}
		all := Options{
			nil, LogX, LogY, LinearY, AgainstLogTime, AgainstTime, AgainstXi, AgainstDistance, Rescaled, OfMonitor, ShowMesh, ByMax, LogColor,
			ColorRange(odd(), odd()), XRange(odd(), odd()), YRange(odd(), odd()), HLine("h", odd()), VLine("v", odd()), Mark("m", odd(), odd()), Mesh(nil),
			Func("f", func(x float64) float64 { return 1 / x }), Reference("r", nil), Line("l", []float64{odd(), odd()}, []float64{odd(), odd()}),
		}
		var o Options
		for range rng.IntN(5) {
			o = append(o, all[rng.IntN(len(all))])
		}
		top := func(f mmpde.Frame) float64 { return f.Max }
		for kind, p := range []*plot.Plot{
			Plot(o), Trajectories(sol, o), Profiles(sol, o), SelfSimilarity(sol, o), SpaceTime(sol, o), Animation(sol, o)[0], Variables(sol, o),
			History(StepSize, Run("a", sol), Run("b", nil), o), FrameHistory("top", top, Run("", sol), o),
		} {
			for _, a := range []plot.Axis{p.X, p.Y} {
				if !finite(a.Min) || !finite(a.Max) || a.Min >= a.Max || axes.IsLog(a.Scale) && a.Min <= 0 {
					t.Fatalf("trial %d, figure %d: limits %g, %g", trial, kind, a.Min, a.Max)
				}
			}
			rec, c := record(p, 260, 220)
			lines := strokesOf(rec, frameLine.Width)
			lines = append(append(append(lines, strokesOf(rec, thin)...), strokesOf(rec, 1.3)...), strokesOf(rec, thick)...)
			for _, line := range lines {
				for _, point := range line {
					if !c.Contains(point) {
						t.Fatalf("trial %d, figure %d: a line reaches %v", trial, kind, point)
					}
				}
			}
		}
	}
}
