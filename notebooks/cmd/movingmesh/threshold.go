package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/study"
)

const thresholdUsage = `Usage: movingmesh threshold FILE.pde -vary NAME=FROM:TO [-when CONDITION] [FLAG...]

Threshold finds the value between two bounds at which the outcome changes. The
outcome is whether there is a singularity, or whether -when holds at the end:

  movingmesh threshold cubic.pde -vary A=1:10
  movingmesh threshold front.pde -vary w=0.1:5 -when "u(0, t) > 0.5"
`

type thresholdSummary struct {
	studyStatus
	Parameter     string   `json:"parameter"`
	Value         *float64 `json:"value,omitempty"`
	ErrorEstimate *float64 `json:"error_estimate,omitempty"`
	Below         string   `json:"below,omitempty"`
	Above         string   `json:"above,omitempty"`
	Solves        int      `json:"solves"`
}

// A studyStatus is how a sweep, a threshold or a fit ended.
type studyStatus struct {
	Status   string   `json:"status"`
	Warnings []string `json:"warnings"`
	Error    string   `json:"error,omitempty"`
}

func (c *fileCommand) studyStatus(warnings []string, err error) studyStatus {
	s := studyStatus{Status: string(mmpde.Finished), Warnings: append(append([]string{}, messages(c.model.Warnings())...), warnings...)}
	switch {
	case err == nil:
		return s
	case errors.Is(err, context.Canceled):
		s.Status = string(mmpde.Cancelled)
	case errors.Is(err, mmpde.ErrAccuracy):
		s.Status = "accuracy-not-reached"
	default:
		s.Status = string(mmpde.Failed)
	}
	s.Error = err.Error()
	return s
}

// parseBounds reads FROM:TO, in which an end that is left out is infinite.
func parseBounds(text string) (bounds [2]float64, err error) {
	ends := strings.Split(text, ":")
	if len(ends) != 2 {
		return bounds, errors.New("want a name and two bounds, such as A=1:10")
	}
	bounds = [2]float64{math.Inf(-1), math.Inf(1)}
	for i, end := range ends {
		if strings.TrimSpace(end) != "" && err == nil {
			bounds[i], err = parseNumber(end)
		}
	}
	return bounds, err
}

func thresholdCommand(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	var s study.ThresholdSettings
	flags := flag.NewFlagSet("threshold", flag.ContinueOnError)
	flags.StringVar(&s.When, "when", "", "take for the outcome whether the `CONDITION` holds at the end, such as \"max(u) > 1\"")
	flags.Func("vary", "search between two bounds, as `NAME=FROM:TO`", func(text string) error {
		if s.Vary != "" {
			return errors.New("a threshold is in one parameter; give the others with -set")
		}
		name, ends, _ := strings.Cut(text, "=")
		bounds, err := parseBounds(ends)
		s.Vary, s.From, s.To = strings.TrimSpace(name), bounds[0], bounds[1]
		return err
	})
	help := commandHelp{usage: thresholdUsage, accuracy: "in the value (default 1e-4)", csv: "the trials", plot: "the search, and the runs on either side,"}
	c, err := parseFileCommand(flags, help, args, stderr)
	switch {
	case err != nil:
		return err
	case s.Vary == "":
		return usageError{errors.New("threshold needs a parameter and its bounds, such as -vary A=1:10")}
	case s.When == "" && givenFlags(flags)["when"]:
		return usageError{errors.New(`-when needs a condition, such as "u(0, t) > 0.5"`)}
	}
	r, err := await(ctx, stderr, func(progress func(float64)) (*study.ThresholdResult, error) {
		s.Accuracy, s.Progress = c.accuracy, progress
		return study.Threshold(ctx, study.Typed(c.model), s)
	})
	if r == nil && ctx.Err() != nil {
		return err
	}
	if r == nil {
		return usageError{err}
	}
	out := thresholdSummary{
		studyStatus: c.studyStatus(r.Warnings, err), Parameter: s.Vary, Value: ifFinite(r.Value), ErrorEstimate: ifFinite(r.Error), Solves: len(r.Trials),
	}
	if r.Below != nil && r.Above != nil {
		out.Below, out.Above = r.Outcome(false), r.Outcome(true)
	}
	return errors.Join(err, c.deliver(ctx, report{
		summary: out, warnings: out.Warnings,
		text: func(w io.Writer) error { return out.writeText(w, r) },
		plot: func(w io.Writer) error { return writeFigure(w, r.Figure(), c.plot) },
		csv: func(w io.Writer) error {
			return writeTable(w, []string{s.Vary, "tolerance", "outcome"}, func(yield func([]string) bool) {
				for _, trial := range r.Trials {
					if !yield([]string{cell(trial.Value), strconv.FormatFloat(trial.Tolerance, 'g', 3, 64), strconv.FormatBool(trial.Holds)}) {
						return
					}
				}
			})
		},
	}, stdout, stderr))
}

func (s thresholdSummary) writeText(w io.Writer, r *study.ThresholdResult) error {
	text := fmt.Sprintf("%-15s %s\n%-15s %s\n", "status", s.Status, "parameter", s.Parameter)
	if s.Value != nil {
		text += fmt.Sprintf("%-15s %s\n%-15s %s\n", "value", formatWithin(r.Value, r.Error), "error_estimate", formatBar(r.Error))
	}
	if s.Below != "" {
		text += fmt.Sprintf("%-15s %s\n%-15s %s\n", "below", s.Below, "above", s.Above)
	}
	_, err := fmt.Fprintf(w, "%s%-15s %d\n", text, "solves", s.Solves)
	return err
}
