package meshplot

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/meshplot/internal/axes"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

func byElements(t *testing.T, problem mmpde.Problem) *mmpde.Solution {
	t.Helper()
	return solve(t, problem, &mmpde.Settings{Elements: &mmpde.Elements{Tolerance: 1e-5}})
}

// drawnLines returns the lines of a style that a figure with linear axes draws, in its own units.
func drawnLines(p *plot.Plot, style draw.LineStyle) (lines [][][2]float64) {
	rec, c := record(p, 400, 300)
	area := p.DataCanvas(c)
	for _, stroke := range strokesOf(rec, style.Width) {
		var line [][2]float64
		for _, point := range stroke {
			d := point.Sub(area.Min)
			line = append(line, [2]float64{
				lerp(p.X.Min, p.X.Max, float64(d.X/area.Size().X)), lerp(p.Y.Min, p.Y.Max, float64(d.Y/area.Size().Y)),
			})
		}
		lines = append(lines, line)
	}
	return lines
}

// checkCurve compares the middle of each straight piece with the true curve, to 0.1% of the axis.
func checkCurve(t *testing.T, p *plot.Plot, line [][2]float64, y func(x float64) float64) {
	t.Helper()
	for i := 1; i < len(line); i++ {
		x, got := (line[i-1][0]+line[i][0])/2, (line[i-1][1]+line[i][1])/2
		if math.Abs(got-y(x)) > 1e-3*(p.Y.Max-p.Y.Min) {
			t.Fatalf("the curve passes %g at %g, want %g", got, x, y(x))
		}
	}
}

func TestPicturesOfElementsAreTrueBetweenFrames(t *testing.T) {
	t.Parallel()
	laps, growing := problems.FiveLaps(), problems.GrowingDomain()
	laps.T1 = 1.2
	checkColors(t, SpaceTime(byElements(t, laps), ColorRange(0, 1)), laps.Exact)
	checkColors(t, SpaceTime(byElements(t, growing), ColorRange(0, 2)), func(x, t float64) float64 {
		if x > math.Exp(t/2) {
			return math.NaN()
		}
		return growing.Exact(x, t) / 2
	})
}

func TestMovingEndIsSmoothAndHoldsThePaths(t *testing.T) {
	t.Parallel()
	p := Trajectories(byElements(t, problems.GrowingDomain()))
	ends := drawnLines(p, placeLine)
	if len(ends) != 1 {
		t.Fatalf("%d moving ends, want 1", len(ends))
	}
	checkCurve(t, p, ends[0], func(x float64) float64 { return 2 * math.Log(x) })
	for _, path := range drawnLines(p, draw.LineStyle{Width: thin}) {
		for i := 1; i < len(path); i++ {
			if x, time := (path[i-1][0]+path[i][0])/2, (path[i-1][1]+path[i][1])/2; x > 1.001*math.Exp(time/2) {
				t.Fatalf("a path is at x = %g at t = %g, beyond the end", x, time)
			}
		}
	}
}

func TestInterfaceFollowsNeumann(t *testing.T) {
	t.Parallel()
	const lambda = 0.493658531687
	p := Trajectories(byElements(t, problems.TwoPhaseStefan()))
	places := drawnLines(p, placeLine)
	if len(places) != 1 {
		t.Fatalf("%d interfaces, want 1", len(places))
	}
	checkCurve(t, p, places[0], func(x float64) float64 { return x * x / (4 * lambda * lambda) })
}

func TestCurvesOfElementsAreSmooth(t *testing.T) {
	t.Parallel()
	problem := problems.NonlocalLogistic()
	sol := byElements(t, problem)
	p := Variables(sol)
	checkCurve(t, p, drawnLines(p, draw.LineStyle{Width: thick})[0], func(t float64) float64 { return 3 / (1 + 2*math.Exp(-3*t)) })
	p = History(Max, Run("", sol), LinearY)
	checkCurve(t, p, drawnLines(p, draw.LineStyle{Width: 1.3})[0], func(t float64) float64 {
		u := []float64{0}
		problem.Exact(u, 0, t)
		return u[0]
	})
}

func TestElementsOfABlowup(t *testing.T) {
	t.Parallel()
	sol := solve(t, problems.PowerBlowup(2, 20), &mmpde.Settings{Elements: &mmpde.Elements{Tolerance: 1e-4}, Stop: mmpde.MaxAbove(1e7)})
	if !writes(Trajectories(sol), "born", legendSize) || !writes(Trajectories(sol, AgainstDistance), "born", legendSize) {
		t.Error("no births are shown")
	}
	if !says(SelfSimilarity(sol), "moving elements do not equidistribute a monitor: use Collapse") {
		t.Error("the cosine is offered for elements")
	}
	// The paths, and the dots that stand in for them, end at the elements' distances from x* = ½.
	for _, options := range []Options{{AgainstDistance}, {AgainstDistance, Frames(sol.Frames...)}} {
		f := newFigure(options)
		v, err := f.spaceAndTime(sol, true, AgainstDistance)
		if err != nil {
			t.Fatal(err)
		}
		f.addMesh(sol, v, draw.LineStyle{}, false)
		var got, want []float64
		for _, c := range f.curves {
			for i, x := range c.x {
				if c.y[i] == sol.Last().TimeLeft {
					got = append(got, x)
				}
			}
		}
		for _, x := range sol.Last().Elements {
			want = append(want, math.Abs(x-0.5))
		}
		slices.Sort(got)
		slices.Sort(want)
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-4 }) {
			t.Errorf("the ends are at %v, want %v", got, want)
		}
	}
}

func TestQuenchingIsNotDrawnAsGrowth(t *testing.T) {
	t.Parallel()
	sol := byElements(t, mmpde.Scalar{
		X1: 2, T1: math.Inf(1), Initial: func(float64) float64 { return 0 },
		Source: func(_, _, u, _ float64) float64 { return 1 / (1 - u) },
	})
	v, err := newFigure(nil).profileView(sol)
	if err != nil {
		t.Fatal(err)
	}
	if title, _ := newFigure(nil).frameLabels(v); title != "t* − t" || axes.IsLog(Profiles(sol).Y.Scale) {
		t.Errorf("the profiles are labelled by %s, or their axis is logarithmic", title)
	}
}

func TestElementsLeaveNoGaps(t *testing.T) {
	t.Parallel()
	for name, problem := range map[string]mmpde.Problem{
		"front": problems.BurgersWaves(1e-2), "from nothing": problems.Stefan(1), "to nothing": problems.Oxygen(), "bath": problems.StirredBath(1),
	} {
		sol := byElements(t, problem)
		for _, meshOnly := range []bool{true, false} {
			f := newFigure(Options{YRange(0.1, 0.15)})
			v, err := f.spaceAndTime(sol, meshOnly)
			if err != nil {
				t.Fatal(err)
			}
			f.addMesh(sol, v, draw.LineStyle{}, true)
			if !meshOnly {
				f.addProfiles(v)
			}
			f.noteGaps()
			if len(f.notes) > 0 {
				t.Errorf("%s: %s", name, strings.Join(f.notes, "; "))
			}
		}
	}
}
