package meshplot

import (
	"image"
	"image/color"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/movingmesh/movingmesh/mmpde"
)

// sampled is u(x, t) for t ≤ 1, on even cells between two ends that move.
func sampled(ends func(t float64) (x0, x1 float64), period float64, u func(x, t float64) float64) *mmpde.Solution {
	sol := &mmpde.Solution{Status: mmpde.Finished}
	for _, t := range floats.Span(make([]float64, 11), 0, 1) {
		x0, x1 := ends(t)
		f := mmpde.Frame{T: t, TimeLeft: math.Inf(1), Period: period, X: floats.Span(make([]float64, 41), x0, x1), U: make([][]float64, 1)}
		for _, x := range f.X {
			f.U[0] = append(f.U[0], u(x, t))
		}
		f.Offset, f.Monitor = f.X, f.U[0]
		sol.Frames = append(sol.Frames, f)
	}
	return sol
}

func wave(x, t float64) float64 { return (1 + math.Cos(2*math.Pi*(x-2.3*t))) / 2 }

// ring is a wave whose mesh goes round with it.
func ring() *mmpde.Solution {
	return sampled(func(t float64) (x0, x1 float64) { return 2.3 * t, 2.3*t + 1 }, 1, wave)
}

// checkColors compares a SpaceTime picture with u, which is NaN outside the domain.
func checkColors(t *testing.T, p *plot.Plot, u func(x, t float64) float64) {
	t.Helper()
	rec, _ := record(p, 300, 200)
	var picture image.Image
	for _, a := range rec.Actions {
		if a, ok := a.(*recorder.DrawImage); ok {
			picture = a.Image
		}
	}
	size := picture.Bounds().Size()
	for row := range size.Y {
		time := lerp(p.Y.Max, p.Y.Min, (float64(row)+0.5)/float64(size.Y))
		for column := range size.X {
			// The colour must be that of some point within a few pixels.
			var near span
			outside := false
			for d := -3.0; d <= 4; d++ {
				v := u(lerp(p.X.Min, p.X.Max, (float64(column)+d)/float64(size.X)), time)
				outside = outside || math.IsNaN(v)
				if finite(v) {
					near.include(v)
				}
			}
			got := color.RGBAModel.Convert(picture.At(column, row)).(color.RGBA)
			if got.A == 0 && outside || got.A > 0 && near.filled && got.G >= shade(near.lo-0.03).G && got.G <= shade(near.hi+0.03).G {
				continue
			}
			t.Fatalf("at t = %g, column %d of %d is %v where u is %v", time, column, size.X, got, near)
		}
	}
}

func TestRingIsShownOnItsFirstLap(t *testing.T) {
	sol := ring()
	checkColors(t, SpaceTime(sol), wave)
	for _, p := range []*plot.Plot{Profiles(sol, Frames(sol.Last())), Trajectories(sol), SpaceTime(sol), Animation(sol)[7]} {
		if math.Abs(p.X.Min) > 1e-6 || math.Abs(p.X.Max-1) > 1e-6 {
			t.Errorf("x runs from %g to %g", p.X.Min, p.X.Max)
		}
	}
	p := Profiles(sol, Frames(sol.Last()))
	rec, c := record(p, 400, 300)
	area, lines := p.DataCanvas(c), strokesOf(rec, 1.3)
	var covered vg.Length
	for _, line := range lines[:len(lines)-1] { // the last is the legend's
		covered += line[len(line)-1].X - line[0].X
		for _, point := range line {
			x := float64((point.X - area.Min.X) / area.Size().X)
			if want := area.Y(p.Y.Norm(wave(x, 1))); math.Abs(float64(point.Y-want)) > 1 {
				t.Fatalf("at x = %g the profile is at %v, want %v", x, point.Y, want)
			}
		}
	}
	if math.Abs(float64(covered-area.Size().X)) > 0.5 {
		t.Errorf("the profile covers %v of %v", covered, area.Size().X)
	}
}

func TestPeakAtTheSeamIsRescaledWhole(t *testing.T) {
	sol := ring()
	v, err := newFigure(Options{Rescaled}).view(sol, sol.Frames, false, Rescaled)
	if err != nil {
		t.Fatal(err)
	}
	for j, x := range v.x {
		if !slices.IsSorted(x) || math.Abs(x[0]+2) > 0.15 || math.Abs(x[len(x)-1]-2) > 0.15 {
			t.Errorf("frame %d runs from %g to %g half-widths, want ±2", j, x[0], x[len(x)-1])
		}
	}
}

func TestDomainGrowsFromNothing(t *testing.T) {
	u := func(x, t float64) float64 {
		if x > t {
			return math.NaN()
		}
		return x
	}
	sol := sampled(func(t float64) (x0, x1 float64) { return 0, t }, 0, u)
	checkColors(t, SpaceTime(sol), u)
	for _, p := range []*plot.Plot{SpaceTime(sol), Trajectories(sol)} {
		rec, c := record(p, 400, 300)
		area, ends := p.DataCanvas(c), strokesOf(rec, placeLine.Width)
		if len(ends) != 1 {
			t.Fatalf("%d moving ends, want 1", len(ends))
		}
		if d := ends[0][len(ends[0])-1].Sub(area.Max); d.Dot(d) > 0.01 {
			t.Errorf("the end misses the corner by %v", d)
		}
	}
}

func TestPathsShowBirthsAndJoins(t *testing.T) {
	sol := front(10, 5)
	sol.Paths = []mmpde.Path{
		{T: []float64{0, 1}, X: []float64{0.1, 0.2}},
		{T: []float64{0.25, 0.5, 0.75}, X: []float64{0.5, 0.6, 0.9}},
		{},
	}
	p := Trajectories(sol)
	rec, c := record(p, 400, 300)
	area, lines := p.DataCanvas(c), strokesOf(rec, thin)
	if len(lines) != 2 || len(lines[1]) != 3 || !writes(p, "born", legendSize) || !writes(p, "joined", legendSize) {
		t.Fatalf("the lines are %v, or the legend is missing", lines)
	}
	if d := lines[1][0].Sub(vg.Point{X: area.X(0.5), Y: area.Y(0.25)}); d.Dot(d) > 0.01 {
		t.Errorf("the birth is off by %v", d)
	}
}

func TestVariables(t *testing.T) {
	sol := front(10, 5)
	if !says(Variables(sol), "the problem has no variables") {
		t.Error("the lack of variables goes unsaid")
	}
	sol.Variables = []string{"level", "mass"}
	for j, f := range sol.Frames {
		sol.Frames[j].Values = []float64{f.T, 10 - f.T}
	}
	if p := Variables(sol); p.Y.Min > 0 || p.Y.Max < 10 || !writes(p, "level", legendSize) {
		t.Errorf("both run from %g to %g, or have no legend", p.Y.Min, p.Y.Max)
	}
	if p := Variables(sol, Component(1)); p.Y.Label.Text != "mass" || p.Y.Min < 8 {
		t.Errorf("%q starts at %g", p.Y.Label.Text, p.Y.Min)
	}
	if !says(Variables(sol, Component(2)), "there is no variable 2") {
		t.Error("a wrong number goes unsaid")
	}
}
