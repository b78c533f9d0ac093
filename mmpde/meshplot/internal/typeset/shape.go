package typeset

import (
	"sync"

	"codeberg.org/go-fonts/latin-modern/lmmath"
	stdfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"
)

// A shape is the outline of a character, in a font of size 1.
type shape struct {
	char    rune
	path    vg.Path
	advance vg.Length
	missing bool // no font has it, and the path is a box
}

// mathematical has the signs that a font for text lacks.
var mathematical = sync.OnceValue(func() *sfnt.Font {
	face, _ := sfnt.Parse(lmmath.TTF) // load takes nil for a font with no glyphs
	return face
})

type shapeKey struct {
	char rune
	face *sfnt.Font
}

// shapes saves reading the font again: gonum measures a label dozens of times.
var shapes sync.Map // shapeKey to *shape

func shapeOf(r rune, face *sfnt.Font) *shape {
	key := shapeKey{r, face}
	if s, ok := shapes.Load(key); ok {
		return s.(*shape)
	}
	s := load(r, face)
	if s == nil {
		s = load(r, mathematical())
	}
	if s == nil {
		s = emptyBox(r)
	}
	shapes.Store(key, s)
	return s
}

// load returns nil if the face lacks the character.
func load(r rune, face *sfnt.Font) *shape {
	if face == nil {
		return nil
	}
	index, err := face.GlyphIndex(nil, r)
	if err != nil || index == 0 {
		return nil
	}
	grid := fixed.Int26_6(face.UnitsPerEm()) // the size at which sfnt does not round
	advance, err := face.GlyphAdvance(nil, index, grid, stdfont.HintingNone)
	if err != nil {
		return nil
	}
	segments, err := face.LoadGlyph(nil, index, grid, nil)
	if err != nil {
		return nil
	}
	s := &shape{char: r, advance: vg.Length(advance) / vg.Length(grid)}
	point := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(1 / vg.Length(grid))
	}
	var pen vg.Point
	for _, segment := range segments {
		a, b, c := point(segment.Args[0]), point(segment.Args[1]), point(segment.Args[2])
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			s.path.Move(a)
			pen = a
		case sfnt.SegmentOpLineTo:
			s.path.Line(a)
			pen = a
		case sfnt.SegmentOpQuadTo: // PDF has cubics only
			s.path.CubeTo(pen.Add(a.Sub(pen).Scale(2.0/3)), b.Add(a.Sub(b).Scale(2.0/3)), b)
			pen = b
		case sfnt.SegmentOpCubeTo:
			s.path.CubeTo(a, b, c)
			pen = c
		}
	}
	return s
}

func emptyBox(r rune) *shape {
	s := &shape{char: r, advance: 0.7, missing: true}
	// The inner outline runs the other way, and so is a hole.
	for _, corners := range [][]vg.Point{
		{{X: 0.1}, {X: 0.6}, {X: 0.6, Y: 0.7}, {X: 0.1, Y: 0.7}},
		{{X: 0.15, Y: 0.05}, {X: 0.15, Y: 0.65}, {X: 0.55, Y: 0.65}, {X: 0.55, Y: 0.05}},
	} {
		s.path.Move(corners[3])
		for _, corner := range corners {
			s.path.Line(corner)
		}
	}
	return s
}
