package notebooks_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/notebooks/internal/ipynb"
)

var (
	answerBlock = regexp.MustCompile(`(?s)<details>.*?</details>`)
	goBlock     = regexp.MustCompile("(?ms)^```go\n(.*?)^```$")
)

// An answer is the code that a reader would paste from under an exercise.
type answer struct {
	exercise int    // counted from 1
	code     string // empty if it has none
}

func answers(nb *ipynb.Notebook) (all []answer) {
	for _, cell := range nb.Cells {
		if cell.IsCode() {
			continue
		}
		for _, block := range answerBlock.FindAllString(cell.Source(), -1) {
			a := answer{exercise: len(all) + 1}
			for _, match := range goBlock.FindAllStringSubmatch(block, -1) {
				a.code += match[1]
			}
			all = append(all, a)
		}
	}
	return all
}

// withAnswers returns the notebook with each answer's code pasted into a new cell at its end.
func withAnswers(nb *ipynb.Notebook) *ipynb.Notebook {
	for _, a := range answers(nb) {
		if a.code != "" {
			nb.Cells = append(nb.Cells, ipynb.Cell{"cell_type": "code", "metadata": map[string]any{}, "source": a.code})
		}
	}
	return nb
}

// These answers are proofs, and those of the playground are checked by its last cells.
var answersWithoutCode = map[string][]int{"02": {2}, "03": {3}, "04": {3}, "10": {1, 2, 3}}

func TestEveryAnswerChecksItsClaim(t *testing.T) {
	for _, name := range course() {
		for _, a := range answers(read(t, name)) {
			if !strings.Contains(a.code, "show.Check(") && !slices.Contains(answersWithoutCode[name[:2]], a.exercise) {
				t.Errorf("%s: the answer to exercise %d checks nothing", name, a.exercise)
			}
		}
	}
}
