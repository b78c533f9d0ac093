package show

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/color"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/movingmesh/movingmesh/mmpde/meshplot"
	"github.com/movingmesh/movingmesh/notebooks/internal/whole"
)

const (
	maxFrames = 200
	// animationBytes is the size that an animation's resolution is lowered to meet.
	animationBytes  = 450_000
	minAnimationDPI = 60
	// Fewer shades of edge make much smaller frames, and motion hides the loss.
	animationColours = 31
)

//go:embed player.js
var playerScript string

// Animation shows from 1 to 200 frames of one size, with a button to play them,
// a slider to move through them, and a button that saves them as a GIF. They
// look best, and take least room, when their axes are fixed.
//
// The player needs neither kernel nor network. Where scripts do not run, as on
// GitHub or in a notebook that Jupyter does not yet trust, the middle frame is
// shown as a still picture.
//
// Resolution is lowered, by up to half, to keep the output near 500 kB at most.
// Some 40 frames of curves fit easily.
func Animation[F Figure](frames []F) {
	if len(frames) < 1 || len(frames) > maxFrames {
		fail(fmt.Errorf("show: an animation takes from 1 to %d frames, not %d", maxFrames, len(frames)))
	}
	figures := make([]Figure, len(frames))
	for i, f := range frames {
		figures[i] = f
	}
	still := encodeFigure(figures[len(figures)/2])
	html := player(filmWithinBudget(figures))
	deliver(func(f Frontend) {
		if f.PNG == nil && f.HTML == nil {
			saveInstead("animation-*.html", []byte(html))
			return
		}
		f.picture(still)
		f.fragment(html, "")
	})
}

// SaveGIF writes the frames to a new file, as an animated GIF for a lecture or a
// web page. It fails rather than replace a file that holds anything else.
func SaveGIF[F Figure](file string, frames []F) {
	if replica != nil {
		return // The cell itself has saved it.
	}
	var gif bytes.Buffer
	if err := meshplot.WriteGIF(&gif, frames); err != nil {
		fail(fmt.Errorf("show: %w", err))
	}
	if err := writeNew(file, gif.Bytes()); err != nil {
		fail(fmt.Errorf("show: cannot save the animation: %w", err))
	}
	fmt.Printf("saved %s\n", file)
}

func writeNew(name string, data []byte) error {
	err := whole.CreateFile(name, data)
	if errors.Is(err, fs.ErrExist) {
		// A cell that is run again gives the same bytes.
		if info, err := os.Stat(name); err == nil && info.Size() == int64(len(data)) {
			if old, err := os.ReadFile(name); err == nil && bytes.Equal(old, data) {
				return nil
			}
		}
		return fmt.Errorf("%s exists: delete it, or choose another name", name)
	}
	return err
}

// A film holds what its frames share once, and for each frame only the pixels
// that differ from that. Pictures are data URLs.
type film struct {
	Width      int      `json:"width"` // on the page, whatever the resolution
	Background string   `json:"background"`
	Frames     []string `json:"frames"`
}

// filmWithinBudget returns the frames as a film, in JSON.
func filmWithinBudget(frames []Figure) []byte {
	for dpi := figureDPI; ; {
		data := Must(json.Marshal(newFilm(frames, dpi)))
		if len(data) <= animationBytes || dpi == minAnimationDPI {
			return data
		}
		// The size of a line drawing is about proportional to its resolution.
		dpi = max(int(0.97*float64(dpi)*animationBytes/float64(len(data))), minAnimationDPI)
	}
}

func newFilm(frames []Figure, dpi int) film {
	layers := rasterize(dpi, animationColours, frames...)
	background := commonPixels(layers)
	f := film{
		Width:      int(math.Round(float64(background.Rect.Dx()) * figureDPI / float64(dpi))),
		Background: dataURL(encodePNG(background)),
	}
	for _, layer := range layers {
		subtract(layer, background)
		f.Frames = append(f.Frames, dataURL(encodePNG(layer)))
	}
	return f
}

// commonPixels gives each pixel the colour that most layers have there, if
// there is one, by Boyer and Moore's majority vote.
func commonPixels(layers []*image.Paletted) *image.Paletted {
	common := image.NewPaletted(layers[0].Rect, layers[0].Palette)
	lead := make([]int, len(common.Pix))
	for _, layer := range layers {
		for i, index := range layer.Pix {
			switch {
			case lead[i] == 0:
				common.Pix[i], lead[i] = index, 1
			case common.Pix[i] == index:
				lead[i]++
			default:
				lead[i]--
			}
		}
	}
	return common
}

// subtract makes layer transparent wherever it agrees with background.
func subtract(layer, background *image.Paletted) {
	transparent := uint8(len(layer.Palette))
	layer.Palette = append(slices.Clone(layer.Palette), color.Transparent)
	for i, index := range background.Pix {
		if layer.Pix[i] == index {
			layer.Pix[i] = transparent
		}
	}
}

// player returns a note for readers without scripts, and the script that
// replaces it by the film.
func player(filmJSON []byte) string {
	sum := sha256.Sum256(filmJSON)
	class := fmt.Sprintf("movingmesh-animation-%x", sum[:6])
	const note = "This is one frame of an animation. To play it, run the cell or trust the notebook."
	return fmt.Sprintf("<div class=%q><em>%s</em></div>\n", class, note) +
		scriptTag(fmt.Sprintf("{\n%s\nmountAll(%q, %s);\n}", playerScript, class, filmJSON))
}
