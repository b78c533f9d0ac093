package run

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/mmpde/internal/singularity"
)

// A curve is a method whose solution is a known function of t. Its measure is t.
type curve struct {
	u, stride    func(t float64) float64
	t1, end, now float64
}

func (c *curve) Step(float64) (Step, error) {
	step := Step{From: c.end, To: min(c.end+c.stride(c.end), c.t1)}
	c.end, c.now, step.Dt = step.To, step.To, step.To-step.From
	if c.end == c.t1 {
		step.End = Finished
	}
	return step, nil
}

func (c *curve) Seek(s float64) error      { c.now = min(s, c.end); return nil }
func (c *curve) When(t float64) float64    { return t }
func (c *curve) Inspect() singularity.Look { return singularity.Look{} }
func (c *curve) Now() Instant              { return Instant{T: c.now, Ago: c.end - c.now, Max: c.u(c.now)} }
func (c *curve) Rate() float64 {
	h := 1e-2 * c.stride(c.now)
	return (c.u(c.now+h) - c.u(c.now-h)) / (2 * h)
}

func (c *curve) Values() Values {
	return Values{U: []float64{c.u(c.now)}, AbsTol: []float64{1e-6}, Moment: 1e-3}
}

func (c *curve) drive(ctx context.Context, plan Plan[float64]) Result[float64] {
	plan.T1, plan.MaxFrames = c.t1, 20
	plan.Capture = func(f *float64, _ float64) error { *f = c.u(c.now); return nil }
	return Drive(ctx, c, plan)
}

func every(dt float64) func(float64) float64 { return func(float64) float64 { return dt } }

func TestMarksFallWithinSteps(t *testing.T) {
	r := (&curve{u: math.Exp, stride: every(0.03), t1: 3}).drive(t.Context(), Plan[float64]{Times: []float64{0.5}, Levels: []float64{2}, Stop: 10})
	if r.Status != Stopped || len(r.Snapshots) != 2 || len(r.Frames) > 20 {
		t.Fatalf("got %+v", r)
	}
	for i, got := range []float64{r.Snapshots[0].T, r.Snapshots[1].T, r.Frames[len(r.Frames)-1].T} {
		if want := []float64{0.5, math.Ln2, math.Ln10}[i]; math.Abs(got-want) > 1e-9 {
			t.Errorf("mark %d is at %g, not %g", i, got, want)
		}
	}
}

func TestEndings(t *testing.T) {
	for want, c := range map[Status]*curve{
		Finished: {u: math.Exp, stride: every(0.3), t1: 1},
		BlewUp:   {u: func(t float64) float64 { return 1 / (1 - t) }, stride: func(t float64) float64 { return (1 - t) / 5 }, t1: math.Inf(1)},
		NoBlowup: {u: math.Tanh, stride: func(t float64) float64 { return 0.1 + t/5 }, t1: math.Inf(1)},
		Failed:   {u: math.Exp, stride: func(t float64) float64 { return max(0.5-t, 1e-15) }, t1: 1},
	} {
		if r := c.drive(t.Context(), Plan[float64]{StopFraction: 1e-9}); r.Status != want || errors.Is(r.Err, ErrStalled) != (want == Failed) {
			t.Errorf("a run ended as %s (%v), not as %s", r.Status, r.Err, want)
		}
	}
}
