package notation_test

import (
	"cmp"
	"flag"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

var (
	slow      = flag.Bool("slow", false, "solve the problems that are marked slow too")
	slowShare = flag.Float64("slow.share", 0, "solve a seeded sample of them, of this share")
	slowSeed  = flag.Uint64("slow.seed", 1, "the seed of that sample")
	accuracy  = flag.Float64("accuracy", 1e-5, "solve the known problems to this; 0 calls Solve, and asks for 1%")
)

func TestVersion1KeepsItsMeaning(t *testing.T) { checkAnswers(t, "version1") }

func TestKnownAnswers(t *testing.T) {
	checkAnswers(t, "problems")
	checkAnswers(t, "hard")
	checkAnswers(t, "trust")
}

var (
	answerLine = regexp.MustCompile(`(?m)^#: (\S+?)(?:\(([-.\d]+)\))? = (.*)$`)
	stepsLine  = regexp.MustCompile(`(?m)^#: at most (\d+) steps$`)
	withinLine = regexp.MustCompile(`(?m)^#: within (.*)$`)
)

func checkAnswers(t *testing.T, name string) {
	archive := readArchive(t, name)
	files, err := txtar.FS(archive)
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range archive.Files {
		if text := string(file.Data); !strings.HasSuffix(file.Name, ".csv") {
			t.Run(file.Name, func(t *testing.T) {
				t.Parallel()
				if strings.Contains(text, "#: slow") && rand.New(rand.NewPCG(*slowSeed, uint64(len(text)))).Float64() >= *slowShare && !*slow {
					t.Skip("it needs -slow")
				}
				checkAnswer(t, text, files)
			})
		}
	}
}

func checkAnswer(t *testing.T, text string, files fs.FS) {
	read := func(text string) *notation.Model {
		m, err := notation.Read(strings.NewReader(text), files.Open)
		if err != nil {
			t.Fatal(err)
		}
		return m
	}
	m, within := read(text), cmp.Or(*accuracy, 1e-3)
	if given := withinLine.FindStringSubmatch(text); given != nil {
		within = max(within, number(t, given[1])/10)
	}
	var sol *mmpde.Solution
	var err error
	if *accuracy == 0 || strings.Contains(text, "#: by default") {
		within = 1e-3
		sol, err = mmpde.Solve(t.Context(), m.Problem(), nil)
	} else {
		sol, _, err = mmpde.SolveToAccuracy(t.Context(), m.Problem(), within, nil)
	}
	answers := answerLine.FindAllStringSubmatch(text, -1)
	if err != nil || answers == nil {
		t.Fatalf("%v, with %d answers to check", err, len(answers))
	}
	for _, w := range sol.Warnings {
		if w.Kind != mmpde.InitialMismatch && strings.Contains(text, "#: by default") {
			t.Errorf("a false alarm: %v", w)
		}
	}
	t.Logf("%d steps", sol.Estimate.Work.Steps)
	if most := stepsLine.FindStringSubmatch(text); most != nil && float64(sol.Estimate.Work.Steps) > number(t, most[1]) {
		t.Errorf("it took %d steps, and should take at most %s", sol.Estimate.Work.Steps, most[1])
	}
	for _, a := range answers {
		got := measure(t, m, sol, a[1], a[2])
		want := read(fmt.Sprintf("%sanswer(t) = %s\nwanted = answer(%g)", text, a[3], sol.Last().T)).Value("wanted")
		// The accuracy is relative to the largest value, and these are often a tenth of that.
		if !(math.Abs(got-want) <= 10*within*math.Abs(want)) {
			t.Errorf("%s: got %.10g, want %.10g", a[0], got, want)
		}
	}
}

// measure returns an unknown at the final time, or the time of a singularity.
func measure(t *testing.T, m *notation.Model, sol *mmpde.Solution, name, place string) float64 {
	if name == "T" && place == "" {
		if sol.Singularity == nil {
			t.Fatalf("the status is %s, with no singularity", sol.Status)
		}
		return sol.Singularity.T
	}
	u := m.Unknowns()[slices.IndexFunc(m.Unknowns(), func(u notation.Unknown) bool { return u.Name == name })]
	if u.OfTimeAlone {
		return sol.Last().Values[u.Index]
	}
	value, _, err := sol.Last().Eval(u.Index, number(t, place))
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func number(t *testing.T, text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}
