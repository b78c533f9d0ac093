package ladder

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde/internal/fault"
)

// A script makes up runs whose true answer is 0, so that each answer is its own error.
type script struct {
	answer func(run int, tolerance float64) float64
	edit   func(run int, r *Rung[float64])
	// shifted, if set, is what a shift leaves of a difference.
	shifted float64
	runs    int
}

func (s *script) Run(_ context.Context, request Request) Rung[float64] {
	r := Rung[float64]{Run: s.answer(s.runs, request.Tolerance), Tolerance: request.Tolerance, Work: 1, BestGain: 100}
	if s.edit != nil {
		s.edit(s.runs, &r)
	}
	if request.Progress != nil {
		request.Progress(1)
	}
	s.runs++
	return r
}

func (s *script) Gap(fine, coarse float64) Gap {
	d := math.Abs(fine - coarse)
	if s.shifted > 0 {
		return Gap{d, d, d * s.shifted, 1}
	}
	return Gap{d, d, d, 1}
}

func listed(answers ...float64) func(int, float64) float64 {
	return func(run int, _ float64) float64 { return answers[min(run, len(answers)-1)] }
}

func proportional(factor float64) func(int, float64) float64 {
	return func(_ int, tolerance float64) float64 { return factor * tolerance }
}

func (s *script) climb(t *testing.T, accuracy float64) (float64, Verdict) {
	return Climb(t.Context(), s, Goal{Accuracy: accuracy, Work: 1000})
}

func TestConvergingRunsAreNeverUnderestimated(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		factor, power, accuracy := math.Pow(10, 4*random.Float64()-2), 0.6+0.6*random.Float64(), math.Pow(10, -2-3*random.Float64())
		s := &script{answer: func(_ int, tolerance float64) float64 { return factor * math.Pow(tolerance, power) }}
		if answer, v := s.climb(t, accuracy); v.Finding != Met || answer > v.Error.Final || v.Error.Relative > accuracy {
			t.Fatalf("an error of %g tolerance^%g, asked for %g, gives %g and %+v", factor, power, accuracy, answer, v)
		}
	}
}

func TestTheNextToleranceAimsAtTheAccuracy(t *testing.T) {
	for factor, most := range map[float64]int{0.5: 2, 50: 4} {
		s := &script{answer: proportional(factor)}
		if _, v := s.climb(t, 1e-6); v.Finding != Met || s.runs > most {
			t.Errorf("errors of %g tolerances took %d runs: %+v", factor, s.runs, v)
		}
	}
}

func TestStagnatingRunsFallShortSoon(t *testing.T) {
	s := &script{answer: func(run int, _ float64) float64 { return 0.01 * math.Pow(-1, float64(run)) }}
	if _, v := s.climb(t, 1e-3); v.Finding != Short || v.Error.Relative < 0.01 || s.runs > patience+2 {
		t.Errorf("after %d runs: %+v", s.runs, v)
	}
}

func TestSlowConvergenceCountsWhatIsStillToCome(t *testing.T) {
	s := &script{answer: func(run int, _ float64) float64 { return 0.004 * math.Pow(1.25, -float64(run)) }}
	if answer, v := s.climb(t, 1.4e-3); v.Finding == Met && answer > v.Error.Final {
		t.Errorf("%g passes with %+v", answer, v)
	}
}

func TestAgreementByLuckIsNotBelieved(t *testing.T) {
	s := &script{answer: listed(0.5, 1e-3, 1e-3, 1e-8, 1e-10, 1e-12)}
	if answer, v := s.climb(t, 1e-4); answer > v.Error.Final {
		t.Errorf("%g passes with %+v", answer, v)
	}
}

func TestALaterRunExposesALuckyEstimate(t *testing.T) {
	s := &script{answer: listed(0.1, 0.1001, 0.3, -0.2, 0.4, -0.3)}
	if _, v := s.climb(t, 1e-6); v.Finding != Short || v.Error.Relative < 0.1 {
		t.Errorf("got %+v", v)
	}
}

func TestAnEstimateIsNeverBelowTheFloor(t *testing.T) {
	s := &script{answer: listed(1e-5), edit: func(_ int, r *Rung[float64]) { r.Floor = Gap{1e-5, 1e-5, 1e-5, 1} }}
	if _, v := s.climb(t, 1e-6); v.Finding == Met || v.Error.Final < 1e-5 {
		t.Errorf("got %+v", v)
	}
}

func TestFailures(t *testing.T) {
	broken := errors.New("broken")
	for name, c := range map[string]struct {
		failing, runs int
		hopeless      bool
		want          error
	}{"at first": {1, 3, false, nil}, "always": {99, patience, false, broken}, "hopeless": {99, 1, true, broken}} {
		s := &script{answer: proportional(1), edit: func(run int, r *Rung[float64]) {
			if run < c.failing {
				r.Err, r.Hopeless = broken, c.hopeless
			}
		}}
		if _, v := s.climb(t, 1e-4); !errors.Is(v.Failure, c.want) || s.runs != c.runs || (v.Finding == Met) != (c.want == nil) {
			t.Errorf("%s: after %d runs, %+v", name, s.runs, v)
		}
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := &script{answer: listed(1, 2), edit: func(run int, r *Rung[float64]) {
		if run == 1 {
			cancel()
			r.Err = ctx.Err()
		}
	}}
	if answer, v := Climb(ctx, s, Goal{Accuracy: 1e-3, Work: 100}); answer != 2 || v.Finding != Cancelled || v.Sound() {
		t.Errorf("got %g and %+v", answer, v)
	}
}

func TestWorkAndProgress(t *testing.T) {
	for goal, runs := range map[*Goal]int{{Accuracy: 1e-3, Work: 2}: 2, {Accuracy: 1e-3, Work: 100, Lenient: true}: 2, {Accuracy: 1e-3, Work: 100}: 3} {
		done, s := 0.0, &script{answer: proportional(5)}
		goal.Progress = func(now float64) {
			if now <= done || now >= 1 {
				t.Errorf("the progress goes from %g to %g", done, now)
			}
			done = now
		}
		if _, v := Climb(t.Context(), s, *goal); s.runs != runs || !v.Sound() {
			t.Errorf("%+v took %d runs: %+v", goal, s.runs, v)
		}
	}
}

func TestWhatIsPronounced(t *testing.T) {
	wavering := func(run int, _ float64) float64 { return 0.1 * math.Pow(-1, float64(run)) }
	for name, c := range map[string]struct {
		script
		jump float64
		kind fault.Kind
		says string
	}{
		"met":       {script: script{answer: proportional(1)}, jump: math.NaN()},
		"short":     {script{answer: wavering}, math.NaN(), fault.Unresolved, "best estimate"},
		"jump":      {script{answer: wavering, shifted: 1e-9}, 0.5, fault.Unresolved, "jump"},
		"round-off": {script{answer: wavering, edit: func(_ int, r *Rung[float64]) { r.RoundOff = 0.1 }}, math.NaN(), fault.IllConditioned, "round-off"},
	} {
		_, v := c.climb(t, 1e-3)
		end := Ending{T: 1, Jump: c.jump, Amplification: 1e20}
		warning, err := v.Pronounce(end, false)
		if err != nil || (warning == nil) != (c.kind == "") || warning != nil && (warning.Kind != c.kind || !strings.Contains(warning.Message, c.says)) {
			t.Errorf("%s: got %v and %v", name, warning, err)
		}
		if _, err := v.Pronounce(end, true); errors.Is(err, ErrAccuracy) != (c.kind != "" && name != "jump") {
			t.Errorf("%s, with an accuracy: got %v", name, err)
		}
	}
	singular := errors.New("it blows up")
	if warning, _ := (Verdict{Error: Unknown}).Pronounce(Ending{Err: singular}, false); warning == nil {
		t.Error("a singularity that no second run confirms has no warning")
	}
}
