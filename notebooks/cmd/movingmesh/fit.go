package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
	"github.com/movingmesh/movingmesh/mmpde/study"
)

const fitUsage = `Usage: movingmesh fit FILE.pde -data FILE.csv -vary NAME[=LOW:HIGH]... [FLAG...]

Fit finds parameters by least squares, from the file's values, and gives their
standard errors. The data's headings are the file's names: the coordinate, t,
and unknowns or named formulas, each perhaps with a column NAME_error:

  x,t,u
  0.5,1,0.55
  1.5,1,0.30
`

type fitSummary struct {
	studyStatus
	Parameters     map[string]fittedSummary `json:"parameters"`
	Varied         []string                 `json:"varied"`
	Correlation    []numbers                `json:"correlation,omitempty"`
	Unidentifiable []string                 `json:"unidentifiable"`
	RMS            *float64                 `json:"rms"`
	ChiSquared     *float64                 `json:"chi_squared,omitempty"`
	Measurements   int                      `json:"measurements"`
}

type fittedSummary struct {
	Value         float64  `json:"value"`
	StdErr        *float64 `json:"stderr"`
	ErrorEstimate *float64 `json:"error_estimate,omitempty"`
}

func fitCommand(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	s := study.FitSettings{Bounds: map[string][2]float64{}}
	flags := flag.NewFlagSet("fit", flag.ContinueOnError)
	var path string
	flags.Func("data", "read the measurements from `FILE`", func(text string) error {
		if path != "" {
			return errors.New("put all the measurements in one file")
		}
		path = text
		return nil
	})
	flags.Func("vary", "fit a parameter, as `NAME` or NAME=LOW:HIGH, where either bound may be left out; may be repeated", func(text string) (err error) {
		name, ends, bounded := strings.Cut(text, "=")
		name = strings.TrimSpace(name)
		s.Vary = append(s.Vary, name)
		if bounded {
			s.Bounds[name], err = parseBounds(ends)
		}
		return err
	})
	help := commandHelp{usage: fitUsage, accuracy: "or more where the data need it", csv: "the data, with the fitted values,", plot: "the fit and its residuals"}
	c, err := parseFileCommand(flags, help, args, stderr)
	if err != nil {
		return err
	}
	if path == "" || s.Vary == nil {
		return usageError{errors.New("fit needs measurements and a parameter, such as -data measured.csv -vary D")}
	}
	var doubts []string
	s.Data, doubts, err = readData(path, c.model)
	if err != nil {
		return usageError{err}
	}
	r, err := await(ctx, stderr, func(progress func(float64)) (*study.FitResult, error) {
		s.Accuracy, s.Progress = c.accuracy, progress
		return study.Fit(ctx, study.Typed(c.model), s)
	})
	if r == nil && (errors.As(err, new(*mmpde.InputError)) || errors.As(err, new(*notation.Error))) {
		return usageError{err}
	}
	if r == nil {
		out := c.studyStatus(doubts, err)
		c.csv, c.plot = "", ""
		return errors.Join(err, c.deliver(ctx, report{summary: out, warnings: out.Warnings, text: func(io.Writer) error { return nil }}, stdout, stderr))
	}
	out := summariseFit(r, c.studyStatus(append(doubts, r.Warnings...), err))
	return errors.Join(err, c.deliver(ctx, report{
		summary: out, warnings: out.Warnings,
		text: func(w io.Writer) error { return out.writeText(w, r) },
		csv:  func(w io.Writer) error { return writeFitted(w, r) },
		plot: func(w io.Writer) error { return writeFigure(w, r.Figure(), c.plot) },
	}, stdout, stderr))
}

func readData(path string, model *notation.Model) ([]study.Measurement, []string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, fmt.Errorf("-data: %w", err)
	}
	data, warnings, err := study.ReadData(file, model)
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return data, warnings, errors.Join(err, file.Close())
}

func summariseFit(r *study.FitResult, status studyStatus) fitSummary {
	s := fitSummary{
		studyStatus: status, Parameters: map[string]fittedSummary{}, Unidentifiable: append([]string{}, r.Unidentifiable...),
		RMS: ifFinite(r.RMS), ChiSquared: ifFinite(r.ChiSquared), Measurements: len(r.Data),
	}
	for _, p := range r.Parameters {
		s.Varied, s.Parameters[p.Name] = append(s.Varied, p.Name), fittedSummary{p.Value, ifFinite(p.StdErr), ifFinite(p.Error)}
	}
	for _, row := range r.Correlation {
		s.Correlation = append(s.Correlation, row)
	}
	return s
}

func (s fitSummary) writeText(w io.Writer, r *study.FitResult) error {
	var text strings.Builder
	line := func(key, format string, args ...any) {
		fmt.Fprintf(&text, "%-15s %s\n", key, fmt.Sprintf(format, args...))
	}
	line("status", "%s", s.Status)
	for _, p := range r.Parameters {
		if ifFinite(p.StdErr) == nil {
			line(p.Name, "%.6g (undetermined)", p.Value)
		} else {
			line(p.Name, "%s ± %.2g", formatWithin(p.Value, p.StdErr/10), p.StdErr)
		}
	}
	line("rms", "%.4g", r.RMS)
	if s.ChiSquared != nil {
		line("chi_squared", "%.4g", r.ChiSquared)
	}
	line("measurements", "%d", s.Measurements)
	for i, row := range r.Correlation {
		for k, correlation := range row[:i] {
			line("correlation", "%.4f of %s and %s", correlation, s.Varied[k], s.Varied[i])
		}
	}
	if len(s.Unidentifiable) > 0 {
		line("unidentifiable", "%s", strings.Join(s.Unidentifiable, " "))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func writeFitted(w io.Writer, r *study.FitResult) error {
	coordinate := "x"
	if r.Solution != nil {
		coordinate = r.Solution.Coordinate
	}
	return writeTable(w, []string{"row", "name", coordinate, "t", "measured", "error", "fitted", "residual"}, func(yield func([]string) bool) {
		for i, d := range r.Data {
			if d.Error == 0 {
				d.Error = math.NaN()
			}
			fitted := r.Predicted[i]
			if !yield([]string{fmt.Sprint(d.Row), textCell(d.Name), cell(d.X), cell(d.T), cell(d.Value), cell(d.Error), cell(fitted), cell(d.Value - fitted)}) {
				return
			}
		}
	})
}
