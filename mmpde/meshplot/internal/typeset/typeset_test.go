package typeset

import (
	"testing"

	"gonum.org/v1/plot/vg"
)

func TestEveryCharacterIsDrawnAsTyped(t *testing.T) {
	const line = "<b>&|$x^2_i$\\τξΔπγε−×½≤∞“”…⁻⁰¹²³⁴⁵⁶⁷⁸⁹ᵖᵢ₊₁ᵣᵀ∝∇≪∈∂∫≈→ℝ⟨⟩∑∀"
	glyphs, _ := layOut(line, Style(12, nil).Font)
	if len(glyphs) != len([]rune(line)) {
		t.Fatalf("%d glyphs for %d characters", len(glyphs), len([]rune(line)))
	}
	for i, g := range glyphs {
		var path vg.Path
		g.outline(&path, vg.Point{})
		if g.missing || len(path) == 0 {
			t.Errorf("%q has no outline", []rune(line)[i])
		}
	}
}

func TestMissingCharactersShowAsBoxes(t *testing.T) {
	f := Style(12, nil).Font
	if got := string(Missing("∇u\u200b 热\n", f)); got != "热" {
		t.Errorf("missing %q", got)
	}
	if glyphs, width := layOut("热", f); len(glyphs[0].path) == 0 || width <= 0 {
		t.Error("the character leaves a blank")
	}
	if Needed("τ = 1\n", f) || !Needed("∇u", f) {
		t.Error("the font has τ, and lacks ∇")
	}
}

func TestDegreesAreUpright(t *testing.T) {
	if label := []rune("T / °C"); !isVariable(label, 0) || isVariable(label, 5) {
		t.Error("want T in italics, and C upright")
	}
}
