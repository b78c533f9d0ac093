package meshplot

import (
	"bytes"
	"image/color"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/movingmesh/movingmesh/mmpde"
)

func TestDrawnNodesAreSymmetricAndEven(t *testing.T) {
	for n := 1; n <= 2000; n++ {
		nodes := drawnNodes(n)
		if nodes[0] != 0 || len(nodes) > 51 || len(nodes) < min(n+1, 17) {
			t.Fatalf("N = %d: nodes %v", n, nodes)
		}
		for i, node := range nodes {
			uneven := i > 2 && i < len(nodes)-1 && node-nodes[i-1] != nodes[2]-nodes[1]
			if node != n-nodes[len(nodes)-1-i] || i > 0 && node <= nodes[i-1] || uneven {
				t.Fatalf("N = %d: nodes %v", n, nodes)
			}
		}
	}
}

func TestTrajectoriesJoinTheNodes(t *testing.T) {
	sol := front(10, 5)
	p := Trajectories(sol)
	rec, c := record(p, 400, 300)
	area := p.DataCanvas(c)
	lines := strokesOf(rec, thin)
	if len(lines) != 11 {
		t.Fatalf("%d lines, want 11", len(lines))
	}
	for i, line := range lines {
		for j, f := range sol.Frames {
			if d := line[j].Sub(vg.Point{X: area.X(f.X[i]), Y: area.Y(f.T)}); d.Dot(d) > 1e-6 {
				t.Errorf("node %d of frame %d is off by %v", i, j, d)
			}
		}
	}
}

func TestTimeRunsForward(t *testing.T) {
	sol := peak(100)
	first, last := sol.Frames[0].TimeLeft, sol.Last().TimeLeft
	for _, a := range []plot.Axis{Trajectories(sol).Y, SpaceTime(sol).Y, History(Tau, Run("", sol)).X} {
		if math.Abs(a.Norm(first)) > 1e-6 || math.Abs(a.Norm(last)-1) > 1e-6 || math.Abs(a.Norm(math.Sqrt(first*last))-0.5) > 1e-6 {
			t.Errorf("%s runs from %g to %g", a.Label.Text, a.Norm(first), a.Norm(last))
		}
	}
}

func TestRescaledPeakStandsStill(t *testing.T) {
	for _, f := range peak(100).Frames[1:] {
		rescaled, _ := positions(f, f.U[0], Rescaled)
		for i, z := range rescaled {
			if got, want := f.U[0][i]/f.Max, 1/(1+z*z); math.Abs(got-want) > 1e-3 {
				t.Fatalf("t* − t = %g: %g at %g half-widths, want %g", f.TimeLeft, got, z, want)
			}
		}
	}
}

func TestSelfSimilarProfileLiesOnTheCosine(t *testing.T) {
	sol := peak(50)
	p := SelfSimilarity(sol, Frames(sol.Last()))
	rec, c := record(p, 400, 300)
	area := p.DataCanvas(c)
	for _, point := range strokesOf(rec, 1.3)[0] {
		xi := float64((point.X - area.Min.X) / area.Size().X)
		if want := area.Y(p.Y.Norm(math.Pow(math.Sin(math.Pi*xi), 2))); math.Abs(float64(point.Y-want)) > 0.01 {
			t.Fatalf("at ξ = %g the profile is at %v, want %v", xi, point.Y, want)
		}
	}
}

func TestSpaceTimeFollowsTheFrontBetweenFrames(t *testing.T) {
	rec, _ := record(SpaceTime(front(40, 6)), 300, 200)
	i := slices.IndexFunc(rec.Actions, func(a recorder.Action) bool { _, ok := a.(*recorder.DrawImage); return ok })
	picture := rec.Actions[i].(*recorder.DrawImage).Image
	size := picture.Bounds().Size()
	green := func(x, y int) uint8 { return color.RGBAModel.Convert(picture.At(x, y)).(color.RGBA).G }
	for row := range size.Y {
		centre := frontCentre(1 - (float64(row)+0.5)/float64(size.Y))
		left, right := int((centre-0.03)*float64(size.X)), int((centre+0.03)*float64(size.X))
		if green(left, row) < shade(0.9).G || green(right, row) > shade(0.1).G {
			t.Fatalf("row %d has no sharp front at x = %g", row, centre)
		}
	}
}

func TestSpikeNarrowerThanAPixelShows(t *testing.T) {
	pixels := make([]float64, 6)
	rasterize(pixels, []float64{0, 3.1, 3.1 + 1e-9, 3.1 + 2e-9, 6}, []float64{0, 0, 1, 0, 0})
	if want := []float64{0, 0, 1, 1, 0, 0}; !slices.Equal(pixels, want) {
		t.Errorf("pixels %v, want %v", pixels, want)
	}
}

func TestFrameLabels(t *testing.T) {
	at := func(t, timeLeft, top float64) mmpde.Frame { return mmpde.Frame{T: t, TimeLeft: timeLeft, Max: top} }
	for _, c := range []struct {
		frames []mmpde.Frame
		want   []string
	}{
		{[]mmpde.Frame{at(0.39, 0.01, 2.8), at(0.39999, 1e-5, 89.2)}, []string{"t", "0.39", "0.39999"}},
		{[]mmpde.Frame{at(0.0712345678, 0.01, 100), at(0.0824, 1e-6, 1.0000001e6)}, []string{"max u", "100", "10⁶"}},
		{[]mmpde.Frame{at(0.08, 1e-20, 1e20), at(0.08, 1e-40, 1e40)}, []string{"max u", "10²⁰", "10⁴⁰"}},
		{[]mmpde.Frame{at(1.00012345, math.Inf(1), 1), at(1.00023456, math.Inf(1), 1)}, []string{"t", "1.0001", "1.0002"}},
	} {
		title, labels := new(figure).frameLabels(&view{frames: c.frames, largest: "max u"})
		if got := append([]string{title}, labels...); !slices.Equal(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestAnimationKeepsItsAxes(t *testing.T) {
	for _, plots := range [][]*plot.Plot{
		Animation(front(20, 100), HLine("half", 0.5)), Animation(peak(12)), Animation(peak(100), Rescaled), Animation(peak(100), AgainstDistance),
	} {
		if len(plots) < 20 || len(plots) > 40 {
			t.Fatalf("%d frames", len(plots))
		}
		_, c := record(plots[0], 400, 300)
		for j, p := range plots[1:] {
			q := plots[j]
			if p.X.Min != q.X.Min || p.X.Max != q.X.Max || p.Y.Min != q.Y.Min || p.Y.Max != q.Y.Max || p.DataCanvas(c).Rectangle != q.DataCanvas(c).Rectangle {
				t.Fatalf("the axes move after %q", q.Title.Text)
			}
			if p.Title.Text == q.Title.Text {
				t.Fatalf("two frames are called %q", p.Title.Text)
			}
		}
	}
}

func TestLegendIsClearOfTheData(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 60 {
		var options Options
		count := 1 + rng.IntN(6)
		for range count {
			x, y := make([]int, 40), make([]float64, 40)
			for i := 1; i < len(x); i++ {
				x[i], y[i] = i, y[i-1]+rng.NormFloat64()
			}
			options = append(options, Line("a rather long label for one line"[:1+rng.IntN(32)], x, y))
		}
		if trial%3 == 0 {
			options = append(options, YRange(-3, 3))
		}
		p := Plot(options)
		w, h := Row(p, p, p).Size()
		for _, size := range []vg.Point{{X: w / 3, Y: h}, {X: 600, Y: 400}} {
			rec, _ := record(p, size.X, size.Y)
			lines := strokesOf(rec, thick)
			data, samples := lines[:len(lines)-count], lines[len(lines)-count:]
			extent := p.Legend.Rectangle(draw.Canvas{}).Size()
			corner := vg.Point{X: samples[0][0].X, Y: samples[count-1][0].Y - legendSize/2}
			if !p.Legend.Left {
				corner.X = samples[0][1].X - extent.X
			}
			box := draw.Canvas{Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(extent)}}
			if len(box.ClipLinesXY(data...)) > 0 || box.Min.X < 0 || box.Max.X > size.X || box.Max.Y > size.Y {
				t.Fatalf("trial %d at %v: the legend %v meets the data or the edge", trial, size, box.Rectangle)
			}
		}
	}
}

func TestPanelsLineUp(t *testing.T) {
	sol := peak(20)
	g := Grid(2, Profiles(sol, Title("a title much too long to fit above a panel of this width, by some way")), Trajectories(sol), History(Order, Run("", sol)), SpaceTime(sol))
	rec := new(recorder.Canvas)
	w, h := g.Size()
	g.Draw(draw.NewCanvas(rec, w, h))
	// Each frame's top and right sides are one stroke of three points.
	frames := slices.DeleteFunc(strokesOf(rec, frameLine.Width), func(line []vg.Point) bool { return len(line) != 3 })
	if len(frames) != 4 {
		t.Fatalf("%d frames, want 4", len(frames))
	}
	for i := range 3 {
		for _, d := range []vg.Length{frames[0][i].Y - frames[1][i].Y, frames[2][i].Y - frames[3][i].Y, frames[0][i].X - frames[2][i].X, frames[1][i].X - frames[3][i].X} {
			if math.Abs(float64(d)) > 0.01 {
				t.Errorf("frames are out of line by %v", d)
			}
		}
	}
}

func TestSave(t *testing.T) {
	g := Row(Profiles(peak(6), Title("<b>&| $τ = 10⁻⁵$")), SpaceTime(front(10, 5)))
	w, h := g.Size()
	for extension, magic := range map[string]string{"png": "\x89PNG", "SVG": "<?xml", "pdf": "%PDF"} {
		file := filepath.Join(t.TempDir(), "figure."+extension)
		if err := g.Save(w, h, file); err != nil {
			t.Fatal(err)
		}
		if g.Save(0, h, file) == nil {
			t.Error("a width of 0 is accepted")
		}
		data, err := os.ReadFile(file)
		if err != nil || !bytes.HasPrefix(data, []byte(magic)) {
			t.Errorf("%s: wrong contents, or error %v", extension, err)
		}
		if bytes.Contains(data, []byte("<text")) || bytes.Contains(data, []byte("/FontFile")) {
			t.Errorf("%s relies on a font", extension)
		}
	}
	if g.Save(w, h, filepath.Join(t.TempDir(), "figure.txt")) == nil {
		t.Error("an unknown format is accepted")
	}
}

func TestChosenFramesShowADecayBeforeItEnds(t *testing.T) {
	var frames []mmpde.Frame
	for j := range 1001 {
		time := float64(j) / 10
		frames = append(frames, mmpde.Frame{T: time, X: []float64{0, 1}, Offset: []float64{0, 1}, Monitor: []float64{1, 1}, U: [][]float64{{0, math.Exp(-time)}}})
	}
	picked := spread(frames, 6)
	if len(picked) != 6 || picked[0].T != 0 || picked[4].T > 4 || picked[5].T != 100 {
		t.Errorf("picked times %v", clock(AgainstTime).times(picked))
	}
}

func TestColorScaleFitsWhatIsSeen(t *testing.T) {
	sol := front(10, 200)
	sol.Frames[0].U[0][0] = 1000 // gone by t = 0.0004
	for _, c := range []struct {
		option Option
		top    float64
	}{{nil, 1}, {YRange(0, 0.001), 1000}, {ColorRange(0, 2), 2}} {
		rec, _ := record(SpaceTime(sol, c.option), 300, 200)
		i := slices.IndexFunc(rec.Actions, func(a recorder.Action) bool { _, ok := a.(*recorder.DrawImage); return ok })
		if got, want := color.RGBAModel.Convert(rec.Actions[i].(*recorder.DrawImage).Image.At(5, 5)), shade(1/c.top); got != want {
			t.Errorf("u = 1 has the colour %v on a scale to %g, want %v", got, c.top, want)
		}
	}
}

func TestTickLabelsStayApartInANarrowFigure(t *testing.T) {
	p := History(StepSize, Run("", peak(11)))
	rec, _ := record(p, 190, 200)
	var origin vg.Point
	var labels []span
	for _, a := range rec.Actions {
		switch a := a.(type) {
		case *recorder.Translate:
			origin = a.Point
		case *recorder.Fill:
			if origin.Y > 25 && origin.Y < 40 && origin.X > 55 { // the row under the axis
				var extent span
				for _, c := range a.Path {
					extent.include(float64(origin.X + c.Pos.X))
				}
				labels = append(labels, extent)
			}
		}
	}
	if len(labels) < 4 {
		t.Fatalf("found %d labels", len(labels))
	}
	for i := 1; i < len(labels); i++ {
		if a, b := labels[i-1], labels[i]; max(a.lo, b.lo) < min(a.hi, b.hi)+2 {
			t.Errorf("labels over %v and %v touch", a, b)
		}
	}
}

func TestAxesBorderTheData(t *testing.T) {
	for name, p := range map[string]*plot.Plot{
		"linear":     Trajectories(front(10, 5)),
		"log":        Profiles(peak(20)),
		"unlabelled": Plot(Func("", math.Sin)),
	} {
		rec, c := record(p, 400, 300)
		area, edge := p.DataCanvas(c), frameLine.Width/2
		for side, want := range map[string][]vg.Point{
			"left":   {{X: area.Min.X - edge, Y: area.Min.Y}, {X: area.Min.X - edge, Y: area.Max.Y}},
			"bottom": {{X: area.Min.X, Y: area.Min.Y - edge}, {X: area.Max.X, Y: area.Min.Y - edge}},
		} {
			if !slices.ContainsFunc(strokesOf(rec, frameLine.Width), func(line []vg.Point) bool {
				return slices.EqualFunc(line, want, func(a, b vg.Point) bool { return a.Sub(b).Dot(a.Sub(b)) < 1e-6 })
			}) {
				t.Errorf("%s: no axis runs along the %s of the data", name, side)
			}
		}
	}
}
