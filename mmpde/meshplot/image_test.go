package meshplot

import (
	"bytes"
	"image/color"
	"image/png"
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
