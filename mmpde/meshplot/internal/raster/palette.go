package raster

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"maps"
	"slices"
)

// visibleError is the least error, as squared distance in RGB summed over a
// colour's pixels, that earns the colour a palette entry of its own.
const visibleError = 1000

// A palette maps the colours of some images to a few that stand for them all.
// A picture with a palette takes about a third of the space of one without.
type palette struct {
	colours color.Palette
	index   map[color.RGBA]uint8
}

// runs is an opaque image as its runs of equal pixels, which in a plot are few
// and long.
type runs struct {
	bounds image.Rectangle
	list   []run
}

type run struct {
	colour color.RGBA
	length int32
}

func runsOf(img *image.RGBA) runs {
	r := runs{bounds: img.Rect}
	for pix := img.Pix; len(pix) > 0; {
		first, n := binary.LittleEndian.Uint32(pix), 4
		for n < len(pix) && binary.LittleEndian.Uint32(pix[n:]) == first {
			n += 4
		}
		r.list = append(r.list, run{color.RGBA{pix[0], pix[1], pix[2], 0xff}, int32(n / 4)})
		pix = pix[n:]
	}
	return r
}

// newPalette chooses at most size colours. Each in turn is the one that the
// palette so far serves worst, so that the ground, the ink and every curve keep
// their exact colours, and only the blends at their edges move.
func newPalette(size int, images []runs) palette {
	counts := map[color.RGBA]int64{}
	for _, img := range images {
		for _, r := range img.list {
			counts[r.colour] += int64(r.length)
		}
	}
	candidates := slices.SortedFunc(maps.Keys(counts), func(a, b color.RGBA) int {
		return bytes.Compare([]byte{a.R, a.G, a.B}, []byte{b.R, b.G, b.B})
	})
	type fit struct {
		pixels, distance int64
		nearest          uint8
	}
	fits := make([]fit, len(candidates))
	for i, c := range candidates {
		fits[i] = fit{pixels: counts[c], distance: 1 << 20}
	}

	p := palette{index: make(map[color.RGBA]uint8, len(candidates))}
	for len(p.colours) < size {
		worst, worstError := 0, int64(0)
		for i, f := range fits {
			if e := f.pixels * f.distance; e > worstError {
				worst, worstError = i, e
			}
		}
		if worstError < visibleError*int64(len(images)) {
			break
		}
		for i, c := range candidates {
			if d := squaredDistance(c, candidates[worst]); d < fits[i].distance {
				fits[i].distance, fits[i].nearest = d, uint8(len(p.colours))
			}
		}
		p.colours = append(p.colours, candidates[worst])
	}
	for i, c := range candidates {
		p.index[c] = fits[i].nearest
	}
	return p
}

// apply converts one of the images that the palette was made for.
func (p palette) apply(img runs) *image.Paletted {
	out := image.NewPaletted(img.bounds, p.colours)
	pix := out.Pix
	for _, r := range img.list {
		if index := p.index[r.colour]; index != 0 {
			for i := range pix[:r.length] {
				pix[i] = index
			}
		}
		pix = pix[r.length:]
	}
	return out
}

func squaredDistance(a, b color.RGBA) int64 {
	dr, dg, db := int64(a.R)-int64(b.R), int64(a.G)-int64(b.G), int64(a.B)-int64(b.B)
	return dr*dr + dg*dg + db*db
}
