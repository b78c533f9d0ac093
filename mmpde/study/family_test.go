package study

import (
	"math"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
)

func typed(t testing.TB, text string) Family {
	t.Helper()
	m, err := notation.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return Typed(m)
}

const heatText = `u_t = D u_xx
0 < x < 1
0 < t < 0.2
u(x, 0) = A sin(pi x)
u(0, t) = u(1, t) = 0
D = 1
A = 1`

func heatFunc() Family {
	return Func(Values{"D": 1, "A": 1}, func(v Values) mmpde.Problem {
		d, a := v["D"], v["A"]
		return mmpde.Scalar{
			X1: 1, T1: 0.2,
			Flux:    func(_, _, _, ux float64) float64 { return d * ux },
			Initial: func(x float64) float64 { return a * math.Sin(math.Pi*x) },
		}
	})
}

func TestFamilyChangesOnlyWhatIsNamed(t *testing.T) {
	for _, f := range []Family{typed(t, heatText), heatFunc()} {
		p, err := f.Problem(Values{"A": 3})
		if err != nil {
			t.Fatal(err)
		}
		s := p.(mmpde.Scalar)
		if s.Initial(0.5) != 3 || s.Flux != nil && s.Flux(0, 0, 0, 2) != 2 {
			t.Errorf("got the height %g", s.Initial(0.5))
		}
		if _, err := f.Problem(Values{"B": 3}); err == nil || !strings.Contains(err.Error(), "not a parameter") {
			t.Errorf("an unknown name gave %v", err)
		}
		if _, err := f.Problem(Values{"A": math.NaN()}); err == nil {
			t.Error("NaN was taken")
		}
	}
	if _, err := (Family{}).Problem(nil); err == nil {
		t.Error("an empty family gave a problem")
	}
}

func TestComputedParameterCanBeSetButHasNoStart(t *testing.T) {
	f := typed(t, strings.Replace(heatText, "A = 1", "A = 2 D", 1))
	if err := f.check("A", "D"); err != nil {
		t.Error(err)
	}
	if _, err := f.startOf("A"); err == nil {
		t.Error("A has a start")
	}
	if f.check("D", "D") == nil || f.check("x") == nil {
		t.Error("a repeated or unknown name was taken")
	}
}
