package problems_test

import (
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/problems"
)

const accuracy = 1e-5

func accurately(t *testing.T, p mmpde.Problem, times ...float64) *mmpde.Solution {
	t.Helper()
	sol, _, err := mmpde.SolveToAccuracy(t.Context(), p, accuracy, &mmpde.Settings{Times: times})
	if err != nil {
		t.Fatal(err)
	}
	return sol
}

func TestWiderProblemsMeetTheirExactSolutions(t *testing.T) {
	t.Parallel()
	solitons := problems.TwoSolitons()
	solitons.T1 = 5 // just after they part
	for name, p := range map[string]mmpde.Problem{
		"stefan": problems.Stefan(1), "slow stefan": problems.Stefan(0.1), "two-phase-stefan": problems.TwoPhaseStefan(),
		"growing-domain": problems.GrowingDomain(), "nonlocal-logistic": problems.NonlocalLogistic(),
		"five-laps": problems.FiveLaps(), "two-solitons": solitons,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			last := accurately(t, p).Last()
			near(t, "the error", exactError(t, p, last).Max, 0, accuracy*last.Max)
		})
	}
}

// The time of extinction is Dahmardah and Mayers's (1983), to its six digits.
func TestOxygenRunsOut(t *testing.T) {
	t.Parallel()
	sol := accurately(t, problems.Oxygen(), 0.1)
	if sol.Status != mmpde.Vanished {
		t.Errorf("the status is %s", sol.Status)
	}
	near(t, "the time of extinction", sol.Last().T, 0.197434, 3e-6)
	near(t, "s(0.1)", sol.Snapshots[0].Values[0], 0.935017, accuracy)
}

// The values are from Crank's series.
func TestStirredBathKeepsItsSolute(t *testing.T) {
	t.Parallel()
	sol := accurately(t, problems.StirredBath(1), 0.1)
	near(t, "v(0.1)", sol.Snapshots[0].Values[0], 0.723579638286, accuracy)
	near(t, "v(0.5)", sol.Last().Values[0], 0.541766669669, accuracy)
	const volume = 3
	last := accurately(t, problems.StirredBath(volume)).Last()
	soaked, err := last.Integral(func(_ float64, u, _ []float64) float64 { return u[0] })
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the solute", volume*last.Values[0]+soaked, volume, accuracy)
}

func TestCSVHoldsTheMeltingEdge(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	if err := accurately(t, problems.Stefan(1), 0.25).WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"x", "s"} {
		column := slices.Index(rows[0], name)
		if column < 0 {
			t.Fatalf("the columns are %v", rows[0])
		}
		edge, err := strconv.ParseFloat(rows[len(rows)-1][column], 64)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "the last "+name, edge, 2*0.620062633314*math.Sqrt(0.25), accuracy)
	}
}
