package show

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/draw"
	"image/gif"
	"slices"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"
)

func TestPlayerSavesItsFramesAsGIF(t *testing.T) {
	chromium, found := launcher.LookPath()
	if !found || testing.Short() {
		t.Skip("needs Chromium, and takes seconds")
	}
	// Many curves, so that the table of codes fills up and starts afresh.
	frames := []Figure{waves(12, 0), waves(12, 1), waves(12, 2)}
	launch := launcher.New().Bin(chromium).NoSandbox(true).Leakless(false).UserDataDir(t.TempDir())
	browser := rod.New().ControlURL(launch.MustLaunch()).MustConnect().Timeout(time.Minute)
	defer launch.Cleanup()
	defer browser.MustClose()
	page := browser.MustPage().MustSetDocumentContent(player(filmWithinBudget(frames)))
	page.MustEval(`() => { URL.createObjectURL = (blob) => { window.saved = blob; return "#"; }; }`)
	page.MustEval(`() => { HTMLAnchorElement.prototype.click = () => {}; }`)
	page.MustElement("button[name=gif]").MustClick()
	saved := page.MustEval(`async () => btoa(Array.from(new Uint8Array(await saved.arrayBuffer()), (b) => String.fromCharCode(b)).join(""))`)

	film := Must(gif.DecodeAll(bytes.NewReader(Must(base64.StdEncoding.DecodeString(saved.Str())))))
	if len(film.Image) != len(frames) {
		t.Fatalf("%d frames, want %d", len(film.Image), len(frames))
	}
	pixels := func(img image.Image) []byte {
		full := image.NewRGBA(img.Bounds())
		draw.Draw(full, full.Rect, img, image.Point{}, draw.Src)
		return full.Pix
	}
	for j, want := range rasterize(figureDPI, animationColours, frames...) {
		if !slices.Equal(pixels(film.Image[j]), pixels(want)) {
			t.Errorf("frame %d differs", j)
		}
	}
}
