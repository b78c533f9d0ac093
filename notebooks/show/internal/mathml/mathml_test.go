package mathml

import (
	"encoding/xml"
	"io/fs"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde/notation"
	"github.com/movingmesh/movingmesh/notebooks"
)

func TestFromLaTeX(t *testing.T) {
	for latex, want := range map[string]string{
		`{u}_{xx}`:                  "<msub><mrow><mi>u</mi></mrow><mrow><mi>x</mi><mi>x</mi></mrow></msub>",
		`10^{-3}`:                   "<msup><mn>10</mn><mrow><mo>−</mo><mn>3</mn></mrow></msup>",
		`\frac{\pi }{2.5}`:          "<mfrac><mrow><mi>π</mi></mrow><mrow><mn>2.5</mn></mrow></mfrac>",
		`\sqrt{\Omega }s'`:          "<msqrt><mrow><mi>Ω</mi></mrow></msqrt><mrow><mi>s</mi>" + fence("′") + "</mrow>",
		`\left|\varepsilon \right|`: "<mrow>" + fence("|") + "<mi>ε</mi>" + fence("|") + "</mrow>",
		`0 &< x \\ &\text{<b>}`:     "<mo>&lt;</mo><mi>x</mi></math>\n<math",
		`\text{<b>}`:                "<mtext>&lt;b&gt;</mtext>",
		`\unheard`:                  "<merror>",
	} {
		if got := FromLaTeX(latex); !strings.Contains(got, want) {
			t.Errorf("%s gives %s, which lacks %s", latex, got, want)
		}
	}
}

func TestExamplesConvert(t *testing.T) {
	examples, _ := fs.Sub(notebooks.Files, "examples")
	names, _ := fs.Glob(examples, "*.pde")
	if len(names) == 0 {
		t.Fatal("there are no examples")
	}
	for _, name := range names {
		text, _ := fs.ReadFile(examples, name)
		model, err := notation.Read(strings.NewReader(string(text)), examples.Open)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := FromLaTeX(model.LaTeX()); strings.ContainsAny(got, `\{}^_`) {
			t.Errorf("%s: LaTeX is left in %s", name, got)
		}
	}
}

func TestAnyInputGivesWellFormedMarkup(t *testing.T) {
	pieces := strings.Fields(`{ } ^ _ ' & \\ \left \right \frac \sqrt \text{ \mathrm{ ( < > " x 1 \ é`)
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		latex := ""
		for range 12 {
			latex += pieces[random.IntN(len(pieces))]
		}
		if err := xml.Unmarshal([]byte("<div>"+FromLaTeX(latex)+"</div>"), new(struct{})); err != nil {
			t.Fatalf("%s: %v", latex, err)
		}
	}
}
