package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde"
	"github.com/movingmesh/movingmesh/mmpde/notation"
	"github.com/movingmesh/movingmesh/mmpde/study"
)

const sweepUsage = `Usage: movingmesh sweep FILE.pde -vary NAME=RANGE... [FLAG...]

Sweep solves for every combination of values, on all cores. A range is
FROM:STEP:TO, or FROM:xFACTOR:TO for a geometric one:

  movingmesh sweep burgers.pde -vary eps=1e-4:x10:1e-1 -vary A=1:1:5 -at 0.5 -csv runs.csv

Rows are written to -csv as the sweep goes. If it is interrupted, the same
command goes on from there. A run that fails is a row like any other.
`

// A sweepJob is a parsed sweep command, and its tallies.
type sweepJob struct {
	*fileCommand
	settings    study.SweepSettings
	solve       solveJob // as which each run is summarised
	columns     []string
	total       int
	fingerprint string

	table                         *sweepTable
	drawn                         []study.Run // kept only for -plot
	made, earlier, failed, warned int
}

func sweepCommand(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	j, err := parseSweep(args, stderr)
	if err != nil {
		return err
	}
	if j.csv != "" {
		if j.table, err = openSweepTable(j, stdout); err != nil {
			return fmt.Errorf("-csv: %w", err)
		}
		j.settings.Skip = j.table.holds
	}
	if os.Getenv("GOGC") == "" {
		// So little stays alive that the collector, which holds up every core, would run fifty times a second.
		defer debug.SetGCPercent(debug.SetGCPercent(400))
	}
	to, meter := stdout, stderr
	if j.csv == standardOutput {
		to = stderr
	}
	if (j.json || j.csv == "" || j.csv == standardOutput) && isTerminal(stdout) {
		meter = io.Discard // The rows themselves show the progress.
	}
	j.settings.Each = func(run study.Run, sol *mmpde.Solution) error { return j.record(to, run, sol) }
	_, err = await(ctx, meter, func(progress func(float64)) (*study.SweepResult, error) {
		j.settings.Progress = progress
		return study.Sweep(ctx, study.Typed(j.model), j.settings)
	})
	if j.table != nil {
		// Parts may share a file, and one must not rewrite it under another.
		err = errors.Join(err, j.table.close(err == nil && j.settings.Parts == 0, j.total))
	}
	if errors.Is(err, context.Canceled) && j.table != nil && j.table.path != "" {
		err = fmt.Errorf("%w; %s holds the runs that finished, and the same command goes on from there", err, j.csv)
	}
	err = errors.Join(err, j.conclude(to, stderr, err))
	if j.plot != "" && err == nil {
		err = saveAll(ctx, []output{{"-plot", j.plot, j.draw}}, stdout)
	}
	return err
}

func parseSweep(args []string, stderr io.Writer) (*sweepJob, error) {
	j := new(sweepJob)
	s := &j.settings
	flags := flag.NewFlagSet("sweep", flag.ContinueOnError)
	flags.Func("vary", "give a parameter each value of a range, as `NAME=RANGE`; may be repeated, and the same name again adds values", j.addAxis)
	flags.Func("part", "make only every Nth run, from the Kth, as `K/N`", func(text string) error {
		k, n, _ := strings.Cut(text, "/")
		s.Part, _ = strconv.Atoi(k)
		s.Parts, _ = strconv.Atoi(n)
		if s.Part < 1 || s.Part > s.Parts {
			return errors.New("want K/N, with K from 1 to N, such as 3/8")
		}
		return nil
	})
	rangeFlag(flags, &j.solve.at, "at", maxSweepColumns, "give each unknown at `X`")
	rangeFlag(flags, &j.solve.times, "times", maxSweepColumns, "hold the accuracy, and give each unknown, at the time `T` too")
	help := commandHelp{usage: sweepUsage, accuracy: "in each run", csv: "a row for each run, or those that it lacks,", plot: "t*, max |u| or the one -at", continuesCSV: true}
	var err error
	if j.fileCommand, err = parseFileCommand(flags, help, args, stderr); err != nil {
		return nil, err
	}
	if s.Vary == nil {
		return nil, usageError{errors.New("sweep needs a parameter and its values, such as -vary A=1:1:5")}
	}
	s.Accuracy, s.Settings = j.accuracy, &mmpde.Settings{Times: j.solve.times}
	j.solve.commonFlags, j.solve.unknowns, j.solve.settings = j.commonFlags, j.model.Unknowns(), s.Settings
	if err := j.checkRuns(); err != nil {
		return nil, usageError{err}
	}
	j.columns, j.fingerprint = j.headings(), j.digest()
	return j, nil
}

const maxSweepColumns = 10_000

func (j *sweepJob) addAxis(text string) error {
	name, list, ok := strings.Cut(text, "=")
	if !ok {
		return errors.New("want NAME=RANGE, such as A=1:1:5")
	}
	values, err := parseRange(list, maxSamples)
	axis, axes := study.Axis{Name: strings.TrimSpace(name), Values: values}, j.settings.Vary
	if i := slices.IndexFunc(axes, func(a study.Axis) bool { return a.Name == axis.Name }); i >= 0 {
		axes[i].Values = append(axes[i].Values, values...)
	} else {
		j.settings.Vary = append(axes, axis)
	}
	return err
}

// checkRuns refuses the places and times only if they suit neither the first run nor the
// last, since the interval may be what is varied.
func (j *sweepJob) checkRuns() error {
	family, at, times := study.Typed(j.model), j.solve.at, j.solve.times
	total, err := j.settings.Count(family)
	if err != nil {
		return err
	}
	j.total = total
	if len(at)*len(times) > maxSweepColumns {
		return fmt.Errorf("%d times and %d places make more columns than the limit of %d", len(times), len(at), maxSweepColumns)
	}
	if times != nil && at == nil && !slices.ContainsFunc(j.solve.unknowns, func(u notation.Unknown) bool { return u.OfTimeAlone }) {
		return errors.New("in a sweep, -times needs -at")
	}
	var unsuited error
	for _, number := range []int{1, total} {
		problem, err := family.Problem(j.settings.Parameters(number))
		if err == nil {
			unsuited = cmp.Or(checkPlaces(problem, at), checkTimes(problem, times, at))
		}
		if err == nil && unsuited == nil {
			break
		}
	}
	return unsuited
}

// record writes one run wherever it is to go.
func (j *sweepJob) record(w io.Writer, run study.Run, sol *mmpde.Solution) error {
	type identity struct {
		Run        int          `json:"run"`
		Parameters study.Values `json:"parameters"`
	}
	var s summary
	var object any
	if sol != nil && len(sol.Frames) > 0 {
		s = summarise(&j.solve, sol, run.Err)
		object = struct {
			identity
			summary
		}{identity{run.Number, run.Parameters}, s}
	} else {
		s = summary{Status: string(run.Status), T: math.NaN(), UMax: math.NaN(), Error: fmt.Sprint(run.Err)}
		object = struct {
			identity
			studyStatus
		}{identity{run.Number, run.Parameters}, studyStatus{s.Status, []string{}, s.Error}}
	}
	row := j.row(run, s)
	j.made++
	j.tally(run.Number, row)
	if j.table != nil {
		if err := j.table.add(run.Number, row); err != nil {
			return fmt.Errorf("-csv: %w", err)
		}
	}
	switch {
	case j.json:
		text, err := json.Marshal(object)
		if err == nil {
			_, err = fmt.Fprintf(w, "%s%s", map[bool]string{true: `{"runs":[`, false: ","}[j.made == 1], text)
		}
		return err
	case j.table == nil:
		_, err := fmt.Fprintf(w, "%v:  %s\n", run.Parameters, inOneLine(s))
		return err
	}
	return nil
}

// inOneLine gives a run's answer to the digits that hold.
func inOneLine(s summary) string {
	parts, digits := []string{s.Status}, s.digits()
	if s.TStar != nil {
		parts = append(parts, "tstar "+digits("tstar", *s.TStar))
	} else if !math.IsNaN(s.UMax) {
		parts = append(parts, "umax "+digits("umax", s.UMax))
	}
	for _, r := range s.readings() {
		if !math.IsNaN(r.value) {
			parts = append(parts, r.label+" "+formatWithin(r.value, r.bar))
		}
	}
	for _, remark := range append(slices.Clip(s.Warnings), s.Error) {
		if remark != "" {
			parts = append(parts, "("+remark+")")
		}
	}
	return strings.Join(parts, "  ")
}

// tally counts a row, of this call or an earlier one, and keeps its point for the figure.
func (j *sweepJob) tally(number int, row []string) {
	own := 1 + len(j.settings.Vary) // A parameter may have a column's name.
	cellOf := func(name string) string { return row[own+slices.Index(j.columns[own:], name)] }
	run := study.Run{Number: number, Status: mmpde.Status(cellOf("status")), Value: math.NaN()}
	answered := slices.Contains([]mmpde.Status{mmpde.Finished, mmpde.NoBlowup, mmpde.BlewUp, mmpde.Vanished}, run.Status)
	if !answered {
		j.failed++
	} else if cellOf("warnings") != "" {
		j.warned++
	}
	if j.plot == "" {
		return
	}
	text := cellOf("umax")
	switch singular := run.Status == mmpde.BlewUp || run.Status == mmpde.Vanished; {
	case j.drawnColumn() != "":
		text = cellOf(j.drawnColumn())
	case singular:
		text = cellOf("tstar")
	}
	if value, err := strconv.ParseFloat(text, 64); err == nil && answered {
		run.Value = value
	}
	if bar, _ := strconv.ParseFloat(cellOf("error_estimate"), 64); run.Status == mmpde.NoBlowup && math.Abs(run.Value) < bar {
		run.Value = 0 // What is left is noise.
	}
	run.Parameters = j.settings.Parameters(number)
	j.drawn = append(j.drawn, run)
}

// drawnColumn is that of the first unknown, if just one place is named.
func (j *sweepJob) drawnColumn() string {
	if len(j.solve.at) != 1 {
		return ""
	}
	return placeLabel(j.solve.unknowns[0].Name, j.solve.at[0])
}

func (j *sweepJob) draw(w io.Writer) error {
	slices.SortFunc(j.drawn, func(a, b study.Run) int { return a.Number - b.Number })
	return writeFigure(w, (&study.SweepResult{Vary: j.settings.Vary, Runs: j.drawn, Label: j.drawnColumn()}).Figure(), j.plot)
}

// conclude prints the warnings, and ends the summary.
func (j *sweepJob) conclude(w, stderr io.Writer, ending error) error {
	var warnings []string
	if j.failed > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d runs failed, or missed the accuracy", j.failed, j.made+j.earlier))
	}
	if j.warned > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d runs have warnings", j.warned, j.made+j.earlier))
	}
	status := j.studyStatus(warnings, ending)
	for _, warning := range status.Warnings {
		_, _ = fmt.Fprintln(stderr, "warning:", warning)
	}
	if !j.json && j.table == nil {
		return nil
	}
	if !j.json {
		_, err := fmt.Fprintf(w, "%-15s %s\n%-15s %d\n%-15s %d\n", "status", status.Status, "runs", j.made, "earlier", j.earlier)
		return err
	}
	rest, err := json.Marshal(struct {
		studyStatus
		Earlier int `json:"earlier"`
	}{status, j.earlier})
	if err == nil {
		_, err = fmt.Fprintf(w, "%s],%s\n", map[bool]string{true: `{"runs":[`}[j.made == 0], rest[1:])
	}
	return err
}
