package model

import (
	"math"
	"testing"
)

type vec = []float64

func term(f func(out, u, ux vec)) *Term {
	return &Term{Point: func(out vec, _, _ float64, u, ux vec) { f(out, u, ux) }}
}

func posed(t *testing.T, m Model) *Model {
	t.Helper()
	m.X1, m.T1 = 1, 1
	m.Initial = func(u vec, x float64) { u[0] = max(0.5-x, 0) }
	if err := m.Complete(); err != nil {
		t.Fatal(err)
	}
	return &m
}

func TestEquationsAreToldApart(t *testing.T) {
	one, two := []string{"u"}, []string{"u", "w"}
	for name, c := range map[string]struct {
		Model
		dispersive, degenerate bool
		explosion              float64
	}{
		"heat":          {Model: Model{Names: one}},
		"porous medium": {Model: Model{Names: one, Flux: term(func(f, u, ux vec) { f[0] = u[0] * ux[0] })}, degenerate: true},
		"blow-down":     {Model: Model{Names: one, Source: term(func(s, u, _ vec) { s[0] = -u[0] * u[0] })}, explosion: -1},
		"Schrödinger":   {Model: Model{Names: two, Flux: term(func(f, _, ux vec) { f[0], f[1] = -ux[1], ux[0] })}, dispersive: true},
		"KdV": {Model: Model{Names: two, Capacity: term(func(c, _, _ vec) { c[0] = 1 }),
			Flux: term(func(f, u, ux vec) { f[0], f[1] = -u[1], ux[0] })}, dispersive: true},
	} {
		if m := posed(t, c.Model); m.Dispersive() != c.dispersive || m.Degenerate() != c.degenerate || m.Explosion() != c.explosion {
			t.Errorf("%s: dispersive %v, degenerate %v, explosion %g", name, m.Dispersive(), m.Degenerate(), m.Explosion())
		}
	}
}

func TestASwitchBecomesARampAndNothingElseChanges(t *testing.T) {
	source := func(u float64) float64 { return u*u + math.Copysign(1, 2-u) }
	m := posed(t, Model{Names: []string{"u"}, Switched: true, Source: term(func(s, u, _ vec) { s[0] = source(u[0]) })}).Regularised(vec{1e-3})
	at := func(u float64) float64 { return m.Source.At(1, 0, 0, vec{u}, vec{0})[0] }
	for u := 1.99; u < 2.01; u += 1e-5 {
		if math.Abs(at(u+1e-5)-at(u)) > 0.02 || math.Abs(u-2) > 1.01e-3 && at(u) != source(u) {
			t.Fatalf("the source is %g at %g, and %g just after", at(u), u, at(u+1e-5))
		}
	}
}
