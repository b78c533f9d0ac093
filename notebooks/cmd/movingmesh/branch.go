package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/movingmesh/movingmesh/mmpde/study"
)

const branchUsage = `Usage: movingmesh branch FILE.pde -vary NAME -to VALUE [-points N] [-switch K] [FLAG...]

Branch follows the steady state from the file's value of a parameter, first towards
-to, and round any folds. It lists the folds, branch points and Hopf points as met.
It ends at -to, after -points of them, on coming back to its start, or where the
solution grows without bound:

  movingmesh branch bratu.pde -vary lambda -to 4 -plot diagram.png
`

type branchSummary struct {
	studyStatus
	Parameter string         `json:"parameter"`
	End       string         `json:"end,omitempty"`
	Points    []specialPoint `json:"points"`
	Branch    []branchState  `json:"branch"`
}

type specialPoint struct {
	Kind          string   `json:"kind"`
	Value         float64  `json:"value"`
	ErrorEstimate *float64 `json:"error_estimate,omitempty"`
	Frequency     float64  `json:"frequency,omitempty"`
	UMax          float64  `json:"umax"`
}

type branchState struct {
	Value    float64 `json:"value"`
	UMax     float64 `json:"umax"`
	Unstable *int    `json:"unstable,omitempty"`
	Kind     string  `json:"kind,omitempty"`
}

func branchCommand(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	var s study.BranchSettings
	flags := flag.NewFlagSet("branch", flag.ContinueOnError)
	flags.StringVar(&s.Vary, "vary", "", "vary the parameter `NAME`, from the file's value")
	flags.Float64Var(&s.To, "to", 0, "go first towards `VALUE`, and end there")
	flags.IntVar(&s.Points, "points", 0, "end after `N` special points")
	flags.IntVar(&s.Switch, "switch", 0, "leave by the other branch of special point `K`, counting from 1")
	help := commandHelp{usage: branchUsage, accuracy: "in the special points (default 1e-6)", csv: "the states", plot: "the bifurcation diagram"}
	c, err := parseFileCommand(flags, help, args, stderr)
	switch given := givenFlags(flags); {
	case err != nil:
		return err
	case s.Vary == "" || !given["to"]:
		return usageError{errors.New("branch needs a parameter and a goal, such as -vary lambda -to 4")}
	case given["points"] && s.Points < 1, given["switch"] && s.Switch < 1:
		return usageError{errors.New("-points and -switch count from 1")}
	}
	r, err := await(ctx, stderr, func(progress func(float64)) (*study.BranchResult, error) {
		s.Accuracy, s.Progress = c.accuracy, progress
		return study.Branch(ctx, study.Typed(c.model), s)
	})
	if r == nil && ctx.Err() != nil {
		return err
	}
	if r == nil {
		return usageError{err}
	}
	out := summariseBranch(r, c.studyStatus(r.Warnings, err))
	return errors.Join(err, c.deliver(ctx, report{
		summary: out, warnings: out.Warnings, csv: out.writeCSV,
		plot: func(w io.Writer) error { return writeFigure(w, r.Figure(), c.plot) },
		text: func(w io.Writer) error {
			_, err := fmt.Fprintf(w, "%-15s %s\n%v\n", "status", out.Status, r)
			return err
		},
	}, stdout, stderr))
}

func summariseBranch(r *study.BranchResult, status studyStatus) branchSummary {
	out := branchSummary{studyStatus: status, Parameter: r.Vary, End: string(r.End), Points: []specialPoint{}, Branch: []branchState{}}
	for _, s := range r.States {
		state := branchState{Value: s.Value, UMax: s.Max}
		if s.Unstable >= 0 {
			state.Unstable = &s.Unstable
		}
		out.Branch = append(out.Branch, state)
	}
	for _, p := range r.Points {
		out.Branch[p.Index].Kind = string(p.Kind)
		out.Points = append(out.Points, specialPoint{string(p.Kind), p.Value, ifFinite(p.Error), p.Frequency, r.States[p.Index].Max})
	}
	return out
}

func (s branchSummary) writeCSV(w io.Writer) error {
	var rows [][]string
	for _, state := range s.Branch {
		unstable := ""
		if state.Unstable != nil {
			unstable = strconv.Itoa(*state.Unstable)
		}
		rows = append(rows, []string{cell(state.Value), cell(state.UMax), unstable, state.Kind})
	}
	return writeTable(w, []string{s.Parameter, "umax", "unstable", "kind"}, slices.Values(rows))
}
