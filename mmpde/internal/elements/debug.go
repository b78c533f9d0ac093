package elements

import (
	"fmt"
	"os"
	"strconv"
)

var traceEvery, _ = strconv.Atoi(os.Getenv("STEPS"))

func envf(name string, v float64) float64 {
	if f, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return f
	}
	return v
}

// Envf is temporary.
var Envf = envf

func (s *Solver) trace(dt, timeError float64, err error) {
	if traceEvery == 0 || s.stats.Steps%traceEvery != 0 {
		return
	}
	fine, worst, speed := 0, 0, 0.0
	for e := range s.mesh.elements() {
		if s.mesh.nodes[e].width < s.mesh.nodes[fine].width {
			fine = e
		}
		if s.mesh.nodes[e].error > s.mesh.nodes[worst].error {
			worst = e
		}
		speed = max(speed, s.mesh.nodes[e].speed, -s.mesh.nodes[e].speed)
	}
	n, w := s.mesh.nodes[fine], s.mesh.nodes[worst]
	var now []float64
	for _, y := range s.scales.sticks {
		now = append(now, y.scale())
	}
	fmt.Fprintf(os.Stderr, "%5d t=%.6g dt=%.2g K=%d it=%d r=%.1g o=%d te=%.2g h=%.2g@%.6g xe=%.2g@%.5g(%.1g) v=%.2g str=%.2g sc=%.2g %v\n", s.stats.Steps, s.clock.t(), dt, s.mesh.elements(), s.stepper.iterations, s.stepper.rate, s.stepper.order, timeError, n.width, n.x, w.error, w.x, w.width, speed, s.mesh.strain()*dt, now, err)
	if os.Getenv("MESH") != "" {
		for e, n := range s.mesh.nodes[:s.mesh.elements()] {
			fmt.Fprintf(os.Stderr, " %.4g(%.2g", n.x, n.speed)
			for k := range s.form.n {
				fmt.Fprintf(os.Stderr, "|%.1g", tail(s.stepper.next[e*s.form.block()+k:], s.form.basis.Degree, s.form.n)*s.scales.inverse[e*s.form.n+k])
			}
			fmt.Fprint(os.Stderr, ")")
		}
		fmt.Fprintln(os.Stderr)
	}
}
