package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/study"
)

const steadyUsage = `Usage: movingmesh steady FILE.pde [-at X]... [-eigenvalues K] [FLAG...]

Steady finds the steady state nearest to the initial values, stable or not, and
says which it is. What the equation conserves keeps its initial amount. It also
takes a boundary value problem, whose optional first guess is u(x) = ...:

  u_xx + lambda exp(u) = 0
  0 < x < 1
  u(0) = u(1) = 0
  lambda = 2
`

type steadySummary struct {
	summary
	Eigenvalues      []numbers `json:"eigenvalues,omitempty"`
	EigenvalueErrors numbers   `json:"eigenvalue_errors,omitempty"`
	Stable           *bool     `json:"stable,omitempty"`
}

func steadyCommand(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	var s study.SteadySettings
	var at []float64
	flags := flag.NewFlagSet("steady", flag.ContinueOnError)
	flags.IntVar(&s.Eigenvalues, "eigenvalues", 0, "find the `K` rightmost eigenvalues (default 1, or none for a boundary value problem)")
	rangeFlag(flags, &at, "at", maxSamples, "print the state at `X`")
	help := commandHelp{usage: steadyUsage, accuracy: "in the state (default 1e-6)", csv: "the state, at -at or else on its mesh,", plot: "the state and its eigenvalues"}
	c, err := parseFileCommand(flags, help, args, stderr)
	if err != nil {
		return err
	}
	if err := checkPlaces(c.model.Problem(), at); err != nil {
		return usageError{err}
	}
	s.Accuracy = c.accuracy
	r, err := await(ctx, stderr, func(func(float64)) (*study.SteadyResult, error) { return study.Steady(ctx, study.Typed(c.model), s) })
	if r == nil && ctx.Err() != nil {
		return err
	}
	if r == nil {
		return usageError{err}
	}
	job := &solveJob{setup: setupOf(c.model), commonFlags: c.commonFlags, at: at}
	out := steadySummary{summary: summarise(job, r.Solution, err), EigenvalueErrors: r.EigenvalueErrors}
	out.timeless = true
	out.Warnings = append(out.Warnings, r.Warnings[len(r.Solution.Warnings):]...)
	for _, v := range r.Eigenvalues {
		out.Eigenvalues, out.Stable = append(out.Eigenvalues, numbers{real(v), imag(v)}), &r.Stable
	}
	if errors.Is(err, context.Canceled) {
		out.Status = string(mmpde.Cancelled)
	}
	return errors.Join(err, c.deliver(ctx, report{
		summary: out, warnings: out.Warnings, text: out.writeText,
		plot: func(w io.Writer) error { return writeFigure(w, r.Figure(), c.plot) },
		csv:  func(w io.Writer) error { return writeState(w, job, r.Solution) },
	}, stdout, stderr))
}

func (s steadySummary) writeText(w io.Writer) error {
	var text strings.Builder
	if err := s.summary.writeText(&text); err != nil {
		return err
	}
	if s.Stable != nil {
		fmt.Fprintf(&text, "%-15s %t\n", "stable", *s.Stable)
	}
	for i, v := range s.Eigenvalues {
		bar := s.EigenvalueErrors[i]
		value := formatWithin(v[0], bar)
		if v[1] != 0 {
			value += map[bool]string{true: " + ", false: " - "}[v[1] > 0] + formatWithin(math.Abs(v[1]), bar) + "i"
		}
		fmt.Fprintf(&text, "%-15s %s ± %s\n", fmt.Sprint("eigenvalue ", i+1), value, formatBar(bar))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// atRest reports whether a solution is that of a boundary value problem: it finished with no step.
func atRest(sol *mmpde.Solution) bool {
	return sol.Status == mmpde.Finished && len(sol.Frames) == 1 && sol.Stats.Steps == 0
}

// writeState writes a row for each place, with the unknowns by the file's names.
func writeState(w io.Writer, job *solveJob, sol *mmpde.Solution) error {
	places, headings := job.at, []string{sol.Coordinate}
	if places == nil {
		places = sol.Last().X
	}
	columns := job.sample(sol, []float64{sol.Last().T}, places)
	for _, c := range columns {
		headings = append(headings, c.name)
	}
	return writeTable(w, headings, func(yield func([]string) bool) {
		for j, x := range places {
			row := []string{cell(x)}
			for _, c := range columns {
				row = append(row, cell(c.values[0][min(j, len(c.values[0])-1)]))
			}
			if !yield(row) {
				return
			}
		}
	})
}
