package meshplot

import (
	"bytes"
	"errors"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestSpaceTimeIsUprightInPDF(t *testing.T) {
	if _, err := exec.LookPath("pdftoppm"); err != nil {
		t.Skip("pdftoppm is needed to render a PDF")
	}
	base := filepath.Join(t.TempDir(), "figure")
	if err := SpaceTime(front(40, 6)).Save(400, 300, base+".pdf"); err != nil {
		t.Fatal(err)
	}
	if out, err := exec.Command("pdftoppm", "-png", "-r", "72", "-singlefile", base+".pdf", base).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	data, err := os.ReadFile(base + ".png")
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	// The front passes the middle half way up, so u is 1 above and 0 below.
	above, below := color.RGBAModel.Convert(picture.At(200, 40)), color.RGBAModel.Convert(picture.At(200, 220))
	if above != shade(1) || below != shade(0) {
		t.Errorf("colours %v above and %v below, want %v and %v", above, below, shade(1), shade(0))
	}
}

func TestSpaceTimeInEPS(t *testing.T) {
	if _, err := SpaceTime(front(10, 3)).WriterTo(150, 120, "eps"); err != nil {
		t.Error(err)
	}
}

func TestSVGCallsItsImageAPNG(t *testing.T) {
	path := filepath.Join(t.TempDir(), "figure.svg")
	if err := SpaceTime(front(10, 3)).Save(200, 150, path); err != nil {
		t.Fatal(err)
	}
	if data, err := os.ReadFile(path); err != nil || !bytes.Contains(data, []byte(`"data:image/png;base64,`)) {
		t.Errorf("no PNG is declared: %v", err)
	}
}

// On a small page, a figure is its own picture made smaller.
func TestPageShrinksTheWholeFigure(t *testing.T) {
	figure := Row(SpaceTime(front(40, 6)))
	width, height := figure.Size()
	var own bytes.Buffer
	if err := figure.WritePage(&own, Page{Width: width, Height: height}, "png"); err != nil {
		t.Fatal(err)
	}
	want, _ := png.Decode(&own)
	for format, render := range map[string][]string{"png": {"cat"}, "svg": {"rsvg-convert", "-d", "300", "-p", "300"}, "pdf": {"pdftoppm", "-png", "-r", "300"}} {
		t.Run(format, func(t *testing.T) {
			if _, err := exec.LookPath(render[0]); err != nil {
				t.Skip(render[0], "is needed to render it")
			}
			var page bytes.Buffer
			if err := figure.WritePage(&page, Page{Width: width / 2, Height: height / 2}, format); err != nil {
				t.Fatal(err)
			}
			command := exec.Command(render[0], render[1:]...)
			command.Stdin = &page
			out, err := command.Output()
			got, decodeErr := png.Decode(bytes.NewReader(out))
			if err := errors.Join(err, decodeErr); err != nil {
				t.Fatal(err)
			}
			size, unlike := got.Bounds().Size(), 0
			for i := range size.X * size.Y {
				_, a, _, _ := got.At(i%size.X, i/size.X).RGBA()
				_, b, _, _ := want.At(2*(i%size.X), 2*(i/size.X)).RGBA()
				if max(a, b)-min(a, b) > 1<<14 {
					unlike++
				}
			}
			if math.Abs(float64(size.X)-width.Dots(150)) > 1.5 || unlike > size.X*size.Y/25 {
				t.Errorf("%d of %v pixels differ", unlike, size)
			}
		})
	}
	for _, page := range []Page{{}, {Width: 200, Height: 1e6}, {Width: 200, Height: 200, Lettering: 50}, {Width: 200, Height: 200, Lettering: -1}} {
		if err := figure.WritePage(io.Discard, page, "pdf"); err == nil {
			t.Errorf("%v is taken", page)
		}
	}
}
