package integrator_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/movingmesh/movingmesh/integrator"
)

func TestBadInputIsRefused(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for text, spoil := range map[string]func(*problem, *settings){
		"Residual": func(p *problem, _ *settings) { p.Residual = integrator.ODE(nil) },
		"mass matrix": func(p *problem, _ *settings) {
			p.Residual = integrator.MassODE(nil, func([]float64, float64, []float64) error { return nil })
		},
		"Y0 is empty":     func(p *problem, _ *settings) { p.Y0 = nil },
		"Y0[1] is +Inf":   func(p *problem, _ *settings) { p.Y0[1] = inf },
		"YP0 has 1":       func(p *problem, _ *settings) { p.YP0 = []float64{1} },
		"T0":              func(p *problem, _ *settings) { p.T0 = inf },
		"T1":              func(p *problem, _ *settings) { p.T1 = nan },
		"Band":            func(p *problem, _ *settings) { p.Structure = integrator.Band{Lower: -1} },
		"divide":          func(p *problem, _ *settings) { p.Structure = integrator.BlockTridiagonal{Size: 3} },
		"Cyclic of <nil>": func(p *problem, _ *settings) { p.Structure = integrator.Cyclic{} },
		"Size 2":          func(p *problem, _ *settings) { p.Structure = integrator.Bordered{Of: ring, Size: 2} },
		"Cyclic of integrator.Bordered": func(p *problem, _ *settings) {
			p.Structure = integrator.Cyclic{Of: integrator.Bordered{Of: tridiagonal, Size: 1}}
		},
		"over the limit": func(p *problem, _ *settings) {
			p.Y0, p.Structure = make([]float64, 1e5), integrator.Bordered{Of: ring, Size: 1e3}
		},
		"narrower":    func(p *problem, _ *settings) { p.Y0 = make([]float64, 1e5) },
		"Func":        func(p *problem, _ *settings) { p.Events = make([]integrator.Event, 1) },
		"Direction":   func(p *problem, _ *settings) { p.Events = []integrator.Event{{Func: level(0), Direction: 2}} },
		"component 2": func(p *problem, _ *settings) { p.NonNegative = []int{2} },
		"listed":      func(p *problem, _ *settings) { p.NonNegative, p.Y0[0] = []int{0}, -1 },
		"RelTol is":   func(_ *problem, s *settings) { s.RelTol = nan },
		"AbsTol is":   func(_ *problem, s *settings) { s.AbsTol = -1 },
		"RelTols has": func(_ *problem, s *settings) { s.RelTols = []float64{} },
		"AbsTols[0]":  func(_ *problem, s *settings) { s.AbsTols = []float64{-1, 1} },
		"every one":   func(_ *problem, s *settings) { s.AbsTols = []float64{inf, inf} },
		"component 0": func(_ *problem, s *settings) { s.AbsTols = []float64{0, 0} },
		"component 1": func(_ *problem, s *settings) { s.Tolerance = func(tol, _ []float64) { tol[0], tol[1] = 1, nan } },
		"rounding":    func(_ *problem, s *settings) { s.RelTol = 1e-20 },
		"MaxSteps":    func(_ *problem, s *settings) { s.MaxSteps = -1 },
		"MaxOrder":    func(_ *problem, s *settings) { s.MaxOrder = 6 },
		"Method is 2": func(_ *problem, s *settings) { s.Method = 2 },
		"one order":   func(_ *problem, s *settings) { s.Method, s.MaxOrder = integrator.Radau, 2 },
		"FirstStep":   func(_ *problem, s *settings) { s.FirstStep = -1 },
		"MaxStep is":  func(_ *problem, s *settings) { s.MaxStep = nan },
		"Times[0]":    func(_ *problem, s *settings) { s.Times = []float64{1.001} },
		"Times[1]":    func(_ *problem, s *settings) { s.Times = []float64{0.5, 0.5} },
		"entry (0, 2)": func(p *problem, _ *settings) {
			p.Jacobian = func(j *integrator.Matrix, _, _ float64, _, _ []float64) error { j.Set(0, 2, 1); return nil }
		},
	} {
		t.Run(text, func(t *testing.T) {
			p, s := oscillator(1), new(settings)
			spoil(&p, s)
			res, err := try(context.Background(), p, s)
			failsWith(t, err, text, integrator.ErrInvalid)
			if res.Stats.Steps != 0 {
				t.Errorf("took %d steps", res.Stats.Steps)
			}
		})
	}
}

// failingAfter is decay, with a residual that returns err beyond the given time.
func failingAfter(limit float64, err error) problem {
	p := decay(1)
	residual := p.Residual
	p.Residual = func(r []float64, t float64, y, yp []float64) error {
		if t > limit {
			return err
		}
		return residual(r, t, y, yp)
	}
	return p
}

func TestFailuresNameTheirCause(t *testing.T) {
	own := errors.New("out of the table")
	nanAfter := func(limit float64) problem {
		return scalar(1, 1, func(t, _ float64) float64 { return math.Sqrt(limit - t) })
	}
	redundant := implicit(1, []float64{1, 1}, func(r []float64, _ float64, y, yp []float64) { r[0], r[1] = yp[0]+y[0], 0 })
	drained := scalar(5, 1, func(_, _ float64) float64 { return -1 })
	drained.NonNegative = []int{0}
	misled := decay(1)
	misled.Jacobian = func(j *integrator.Matrix, _, cj float64, _, _ []float64) error { j.Set(0, 0, 1e15*(cj+1)); return nil }
	for _, c := range []struct {
		name      string
		p         problem
		s         *settings
		text      string
		causes    []error
		t, within float64
	}{
		{"NaN at once", nanAfter(-1), nil, "NaN", []error{integrator.ErrInconsistent, integrator.ErrNotFinite}, 0, 0},
		{"NaN after T0", nanAfter(0), nil, "NaN", []error{integrator.ErrStepTooSmall, integrator.ErrNotFinite}, 0, 0},
		{"NaN later", nanAfter(0.5), nil, "NaN", []error{integrator.ErrStepTooSmall, integrator.ErrNotFinite}, 0.5, 1e-13},
		{"rejection", failingAfter(0.5, fmt.Errorf("%w: %w", integrator.ErrReject, own)), nil, "table", []error{integrator.ErrStepTooSmall, own}, 0.5, 1e-13},
		{"fatal", failingAfter(0.5, own), nil, "table", []error{own}, 0.4, 0.1},
		{"blow-up", scalar(2, 1, func(_, y float64) float64 { return y * y }), nil, "singular", []error{integrator.ErrStepTooSmall}, 1, 1e-4},
		{"overflow", scalar(100, 1e300, func(_, y float64) float64 { return y }), nil, "", []error{integrator.ErrStepTooSmall}, 17, 3},
		{"steps", oscillator(100), &settings{MaxSteps: 50}, "MaxSteps is 50", []error{integrator.ErrMaxSteps}, 5, 5},
		{"driven negative", drained, &settings{MaxSteps: 1000}, "NonNegative", []error{integrator.ErrMaxSteps}, 1, 1e-3},
		{"wrong Jacobian", misled, &settings{MaxSteps: 1000}, "Jacobian", nil, 0, 0.01},
		{"singular start", redundant, nil, "redundant", []error{integrator.ErrInconsistent, integrator.ErrSingular}, 0, 0},
		{"singular step", redundant, &settings{KeepInitial: true}, "redundant", []error{integrator.ErrSingular}, 0, 0},
		{"no root", implicit(1, []float64{1}, func(r []float64, _ float64, y, _ []float64) { r[0] = y[0]*y[0] + 1 }), nil, "consistent", []error{integrator.ErrInconsistent}, 0, 0},
		{"no end", decay(math.Inf(1)), nil, "overflowed", []error{integrator.ErrInvalid}, 1e308, 1e308},
	} {
		t.Run(c.name, func(t *testing.T) {
			res, err := try(context.Background(), c.p, c.s)
			failsWith(t, err, c.text, c.causes...)
			near(t, "the time reached", res.T, c.t, c.within)
			var typed *integrator.Error
			errors.As(err, &typed)
			if typed.T != res.T || math.IsNaN(res.Y[0]) || res.Stats.Residuals > 20000 {
				t.Errorf("error at %g, result %+v", typed.T, res)
			}
		})
	}
}

func TestRejectionShortensTheStep(t *testing.T) {
	rejections := 0
	p := problem{T1: 30, Y0: []float64{1}, Residual: integrator.ODE(func(d []float64, _ float64, y []float64) error {
		if y[0] <= 0 {
			rejections++
			return integrator.ErrReject
		}
		d[0] = -y[0]
		return nil
	})}
	if res := solve(t, p, &settings{FirstStep: 10, AbsTol: 1e-6}); rejections == 0 || res.Y[0] > 1e-6 {
		t.Errorf("y = %g after %d rejections", res.Y[0], rejections)
	}
}

func TestCancellationKeepsThePartialResult(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	p := scalar(100, 0, func(t, _ float64) float64 {
		if t > 1 {
			cancel()
		}
		return math.Cos(t)
	})
	res, err := try(ctx, p, &settings{Times: []float64{0.5, 50}})
	failsWith(t, err, "canceled", context.Canceled)
	near(t, "y", res.Y[0], math.Sin(res.T), 1e-5)
	if res.T > 2 || len(res.Outputs) != 1 {
		t.Errorf("ran to %g, with %d outputs", res.T, len(res.Outputs))
	}
}

func TestIndexTwoIsSolvedOrNamed(t *testing.T) {
	for _, tol := range []float64{1e-3, 1e-6, 1e-8, 1e-11} {
		for _, z0 := range []float64{0, 1} {
			p := implicit(3, []float64{0, z0}, func(r []float64, t float64, y, yp []float64) { r[0], r[1] = yp[0]-y[1], y[0]-math.Sin(t) })
			res, err := try(context.Background(), p, &settings{RelTol: tol, AbsTol: tol})
			if err != nil {
				failsWith(t, err, "index 2")
			} else {
				near(t, "z", res.Y[1], math.Cos(3), 100*tol)
			}
			if res.Stats.Steps > 20000 {
				t.Errorf("tolerance %g: took %d steps", tol, res.Stats.Steps)
			}
		}
	}
}
