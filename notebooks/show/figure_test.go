package show

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

func waves(curves int, phase float64) *plot.Plot {
	p := plot.New()
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, 1, -1, 1
	for k := range curves {
		f := plotter.NewFunction(func(x float64) float64 { return math.Sin(float64(k+4)*x + phase) })
		f.Color, f.Samples = plotutil.Color(k), 200
		p.Add(f)
	}
	return p
}

// render draws a figure with gonum alone, in full colour.
func render(figure Figure) *image.RGBA {
	canvas := vgimg.NewWith(vgimg.UseWH(6.4*vg.Inch, 4*vg.Inch), vgimg.UseDPI(figureDPI))
	figure.Draw(vgdraw.Crop(vgdraw.New(canvas), 4, -4, 4, -4))
	return canvas.Image().(*image.RGBA)
}

const visibleError = 1000

func squaredDistance(a, b color.RGBA) int {
	dr, dg, db := int(a.R)-int(b.R), int(a.G)-int(b.G), int(a.B)-int(b.B)
	return dr*dr + dg*dg + db*db
}

func decode(data []byte) image.Image { return Must(png.Decode(bytes.NewReader(data))) }

func TestPictureIsSmallFaithfulAndRepeatable(t *testing.T) {
	data := encodeFigure(waves(7, 0))
	if len(data) > 60_000 {
		t.Errorf("the picture takes %d bytes", len(data))
	}
	if !bytes.Equal(data, encodeFigure(waves(7, 0))) {
		t.Error("the same figure gave different bytes")
	}
	exact, stored := render(waves(7, 0)), image.NewRGBA(decode(data).Bounds())
	draw.Draw(stored, stored.Rect, decode(data), image.Point{}, draw.Src)
	for y := range exact.Rect.Dy() {
		for x := range exact.Rect.Dx() {
			if squaredDistance(exact.RGBAAt(x, y), stored.RGBAAt(x, y)) >= visibleError {
				t.Fatalf("pixel (%d, %d) is %v, want about %v", x, y, stored.At(x, y), exact.At(x, y))
			}
		}
	}
}

func TestSizes(t *testing.T) {
	p := waves(1, 0)
	small := Sized(p, 2*vg.Inch, vg.Inch)
	for name, c := range map[string]struct {
		figures []Figure
		want    image.Point
	}{
		"alone":        {[]Figure{p}, image.Pt(768, 480)},
		"sized":        {[]Figure{small}, image.Pt(240, 120)},
		"side by side": {[]Figure{p, p}, image.Pt(1080, 408)},
		"ragged grid":  {[]Figure{Grid(2, p, p, p)}, image.Pt(1080, 816)},
		"nested":       {[]Figure{Grid(1, small, small), small}, image.Pt(480, 240)},
	} {
		if got := decode(encodeRow(c.figures)).Bounds().Size(); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestRefusalsSayWhy(t *testing.T) {
	notANumber := plot.New()
	notANumber.X.Max = math.NaN()
	p := plot.New()
	for want, f := range map[string]func(){
		"no figure":       func() { Plot() },
		"it is nil":       func() { Plot(p, (*plot.Plot)(nil)) },
		"x axis":          func() { Plot(notANumber) },
		"each side":       func() { Plot(Sized(p, 1e9, 100)) },
		"one column":      func() { Grid(0, p) },
		"not 0":           func() { Animation([]Figure{}) },
		"not 201":         func() { Animation(make([]Figure, 201)) },
		"differs in size": func() { Animation([]Figure{p, Sized(p, 99, 99)}) },
		"row 1":           func() { Table([]string{"a"}, [][]any{{1, 2}}) },
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.HasPrefix(got, "show: ") || !strings.Contains(got, want) {
					t.Errorf("got %q, want %q", got, want)
				}
			}()
			f()
		}()
	}
}

func TestPictureIsSavedWithoutFrontend(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
	Plot(waves(1, 0))
	files := Must(os.ReadDir(dir))
	if len(files) != 1 || !bytes.Equal(Must(os.ReadFile(filepath.Join(dir, files[0].Name()))), encodeFigure(waves(1, 0))) {
		t.Errorf("the directory holds %v, not the picture", files)
	}
}

func TestFilmRebuildsEachFrame(t *testing.T) {
	frames := []Figure{waves(1, 0), waves(1, 1), waves(1, 2)}
	var f film
	if err := json.Unmarshal(filmWithinBudget(frames), &f); err != nil {
		t.Fatal(err)
	}
	layer := func(url string) image.Image {
		return decode(Must(base64.StdEncoding.DecodeString(url[strings.Index(url, ",")+1:])))
	}
	for i, frame := range frames {
		want := render(frame)
		got := image.NewRGBA(want.Rect)
		draw.Draw(got, got.Rect, layer(f.Background), image.Point{}, draw.Src)
		draw.Draw(got, got.Rect, layer(f.Frames[i]), image.Point{}, draw.Over)
		for y := range want.Rect.Dy() {
			for x := range want.Rect.Dx() {
				if squaredDistance(got.RGBAAt(x, y), want.RGBAAt(x, y)) >= 3*visibleError {
					t.Fatalf("frame %d: pixel (%d, %d) is %v, want about %v", i, x, y, got.At(x, y), want.At(x, y))
				}
			}
		}
	}
}

func TestAnimationIsSmallAndHasAStill(t *testing.T) {
	if testing.Short() {
		t.Skip("draws 40 frames")
	}
	var frames []*plot.Plot
	for i := range 40 {
		frames = append(frames, waves(4, float64(i)/10))
	}
	out := record(t, true)
	Animation(frames)
	if len(out.events) != 3 || out.events[0] != "png" || len(out.events[1]) > 460_000 || strings.Contains(out.events[1], "http:") {
		t.Errorf("got %.80q, the second of %d bytes", out.events, len(out.events[1]))
	}
}

func TestSaveGIFOverwritesNothing(t *testing.T) {
	file := filepath.Join(t.TempDir(), "waves.gif")
	frames := []Figure{Sized(waves(1, 0), 200, 150), Sized(waves(1, 1), 200, 150)}
	SaveGIF(file, frames)
	SaveGIF(file, frames) // as when its cell is run again
	defer func() {
		if got := fmt.Sprint(recover()); !strings.Contains(got, "exists") {
			t.Errorf("saving another animation under the name gave %q", got)
		}
		if got := Must(gif.DecodeAll(bytes.NewReader(Must(os.ReadFile(file))))); len(got.Image) != 2 {
			t.Errorf("the file has %d frames, want 2", len(got.Image))
		}
	}()
	SaveGIF(file, frames[:1])
}
