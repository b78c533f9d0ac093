package raster

import (
	"image"
	"image/color"
	"image/gif"
	"io"
	"slices"
)

// GIFColours is the most that a palette may have for [WriteGIF], which adds a
// transparent one.
const GIFColours = 255

// WriteGIF writes pictures of one size and palette as a loop of ten a second,
// which rests on the last.
func WriteGIF(w io.Writer, pictures []*image.Paletted) error {
	const delay, rest = 10, 100 // hundredths of a second
	first := pictures[0]
	palette := append(slices.Clone(first.Palette), color.Transparent)
	film := gif.GIF{Config: image.Config{ColorModel: palette, Width: first.Rect.Dx(), Height: first.Rect.Dy()}}
	for j, picture := range pictures {
		// What has not changed is transparent, which packs far better.
		change := &image.Paletted{Pix: slices.Clone(picture.Pix), Stride: picture.Stride, Rect: picture.Rect, Palette: palette}
		if j > 0 {
			for i, before := range pictures[j-1].Pix {
				if change.Pix[i] == before {
					change.Pix[i] = uint8(len(palette) - 1)
				}
			}
		}
		film.Image, film.Delay, film.Disposal = append(film.Image, change), append(film.Delay, delay), append(film.Disposal, gif.DisposalNone)
	}
	film.Delay[len(pictures)-1] = rest
	return gif.EncodeAll(w, &film)
}
