// Package typeset draws text as outlines, exactly as it is typed, with the
// exponents, indices and mathematical signs of Unicode.
package typeset

import (
	"image/color"
	"strings"
	"unicode"

	stdfont "golang.org/x/image/font"
	_ "gonum.org/v1/plot" // puts the Liberation fonts in the default cache
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Proportions of the font size.
const (
	ascent      = 1.0 // leaves room for an exponent
	descent     = 0.25
	scriptSize  = 0.75
	scriptRaise = 0.38
	scriptDrop  = 0.18
)

// Fonts hold few of Unicode's raised and lowered characters, and those in
// unequal sizes, so each is drawn as a small copy of its ordinary form.
var (
	superscripts = pairRunes("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᵀᵅᵝᵞᵟᶿ", "0123456789+−=()abcdefghijklmnoprstuvwxyzTαβγδθ")
	subscripts   = pairRunes("₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩ", "0123456789+−=()aehijklmnoprstuvxβγρφ")
)

func pairRunes(from, to string) map[rune]rune {
	pairs, ordinary := map[rune]rune{}, []rune(to)
	for i, r := range []rune(from) {
		pairs[r] = ordinary[i]
	}
	return pairs
}

// Handler is a text.Handler that draws letters as outlines. gonum's PDF
// canvas can encode only Western European text, and its SVG canvas relies on
// the viewer's fonts; outlines look the same everywhere.
type Handler struct{}

// Style is aligned at the left of the baseline.
func Style(size vg.Length, c color.Color) text.Style {
	return text.Style{
		Color:   c,
		Font:    font.Font{Typeface: "Liberation", Variant: "Serif", Size: size},
		Handler: Handler{},
	}
}

func (Handler) Cache() *font.Cache { return font.DefaultCache }

func (Handler) Extents(f font.Font) font.Extents {
	return font.Extents{Ascent: ascent * f.Size, Descent: descent * f.Size, Height: (ascent + descent) * f.Size}
}

func (Handler) Lines(s string) []string {
	return strings.Split(strings.TrimRight(s, "\n"), "\n")
}

func (Handler) Box(line string, f font.Font) (width, height, depth vg.Length) {
	_, width = layOut(line, f)
	return width, ascent * f.Size, descent * f.Size
}

func (t Handler) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	c.Push()
	defer c.Pop()
	c.Translate(at)
	if style.Rotation != 0 {
		c.Rotate(style.Rotation)
	}
	c.SetColor(style.Color)
	lines := t.Lines(s)
	leading := t.Extents(style.Font).Height
	baseline := leading * vg.Length(len(lines)) * (1 + vg.Length(style.YAlign))
	for _, line := range lines {
		baseline -= leading
		glyphs, width := layOut(line, style.Font)
		var path vg.Path
		for _, g := range glyphs {
			g.outline(&path, vg.Point{X: vg.Length(style.XAlign) * width, Y: baseline})
		}
		if len(path) > 0 {
			c.Fill(path)
		}
	}
}

// A glyph is a character placed in its line.
type glyph struct {
	*shape
	at   vg.Point
	size vg.Length
}

func layOut(line string, f font.Font) (glyphs []glyph, width vg.Length) {
	runes := []rune(line)
	for i, r := range runes {
		variant, size, rise := f, f.Size, vg.Length(0)
		if ordinary, ok := superscripts[r]; ok {
			r, size, rise = ordinary, scriptSize*size, scriptRaise*size
		} else if ordinary, ok := subscripts[r]; ok {
			r, size, rise = ordinary, scriptSize*size, -scriptDrop*size
		} else if unicode.IsSpace(r) {
			r = ' '
		} else if unicode.In(r, unicode.Cf, unicode.Variation_Selector) {
			continue // these have no shape
		}
		if isVariable(runes, i) {
			variant.Style = stdfont.StyleItalic
		}
		s := shapeOf(r, font.DefaultCache.Lookup(variant, size).Face)
		glyphs = append(glyphs, glyph{s, vg.Point{X: width, Y: rise}, size})
		width += s.advance * size
	}
	return glyphs, width
}

// Missing returns the characters of s that neither the font nor the
// mathematical one has. Each is drawn as an empty box.
func Missing(s string, f font.Font) (missing []rune) {
	glyphs, _ := layOut(s, f)
	for _, g := range glyphs {
		if g.missing {
			missing = append(missing, g.char)
		}
	}
	return missing
}

// Needed reports whether s has characters that the font alone cannot draw.
func Needed(s string, f font.Font) bool {
	face := font.DefaultCache.Lookup(f, f.Size).Face
	return strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsSpace(r) && load(r, face) == nil })
}

// isVariable reports whether line[i] is set in italics: a small Greek letter,
// or a Latin one that stands alone and is not an English word.
func isVariable(line []rune, i int) bool {
	r := line[i]
	if r >= 'α' && r <= 'ω' {
		return true
	}
	kind := letterKind(r)
	joins := func(j int) bool { return j >= 0 && j < len(line) && letterKind(line[j]) == kind }
	if kind == 0 || strings.ContainsRune("aAI", r) || joins(i-1) || joins(i+1) {
		return false
	}
	// The s of "Burgers's", the C of "°C" and the e of "1e-5" are not variables.
	return i == 0 || !strings.ContainsRune("'’°", line[i-1]) && (r != 'e' || !unicode.IsDigit(line[i-1]))
}

// letterKind is the same for Latin letters that can form one word: those on
// the line, those above it, or those below. It is 0 for any other character.
func letterKind(r rune) int {
	switch {
	case r < 'ɐ' && unicode.IsLetter(r):
		return 1
	case unicode.IsLetter(superscripts[r]):
		return 2
	case unicode.IsLetter(subscripts[r]):
		return 3
	}
	return 0
}

func (g glyph) outline(path *vg.Path, origin vg.Point) {
	origin = origin.Add(g.at)
	place := func(p vg.Point) vg.Point { return origin.Add(p.Scale(g.size)) }
	for _, part := range g.path {
		part.Pos = place(part.Pos)
		if part.Type == vg.CurveComp {
			part.Control = []vg.Point{place(part.Control[0]), place(part.Control[1])}
		}
		*path = append(*path, part)
	}
}
