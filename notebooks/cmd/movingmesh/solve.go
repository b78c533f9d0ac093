package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"

	"github.com/movingmesh/movingmesh/mmpde"
)

const solveUsage = `Usage: movingmesh solve FILE.pde [-set NAME=VALUE]... [FLAG...]
       movingmesh solve PROBLEM [FLAG...]

Solve integrates a problem and prints a summary. Read its status: a run that
reaches its end with the status "peak-lost" exits with 0, yet its last frames
are not a solution. A file holds one statement a line, such as:

  u_t = eps u_xx - u u_x
  0 < x < 1
  0 < t < 1
  u(x, 0) = sin(2 pi x)
  u(0, t) = 0
  u(1, t) = 0
  eps = 1e-3

The answer to a file has an error estimate if you add -check, or leave out
the paper's settings: ` + methodFlagNames + `.
The named problems, with the flags that are theirs alone:

`

const methodFlagNames = "-n, -tol, -mmpde, -monitor, -tau, -ip, -order and -upwind"

func solveCommand(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	job, err := parseSolve(args, stderr)
	if err != nil {
		return err
	}
	if err := job.checkOutputs(); err != nil {
		return err
	}
	sol, solveErr := job.solve(ctx, stderr)
	if sol == nil && ctx.Err() != nil {
		return solveErr
	}
	if sol == nil && errors.Is(solveErr, errors.ErrUnsupported) {
		solveErr = fmt.Errorf("%w; leave out %s", solveErr, methodFlagNames)
	}
	if sol == nil {
		return usageError{solveErr}
	}
	if errors.Is(solveErr, context.Canceled) { // The solution may be an earlier run's.
		solveErr = &mmpde.Error{T: sol.Last().T, Err: context.Canceled}
	}
	s := summarise(job, sol, solveErr)
	if sol.Status == mmpde.PeakLost && job.reachedStop(sol) {
		solveErr = nil // The comparison of a good mesh with a bad one is a use of its own.
	}
	r := report{summary: s, warnings: s.Warnings, text: s.writeText, csv: sol.WriteCSV, plot: func(w io.Writer) error { return job.draw(sol, w) }}
	if s.gridSummary != nil {
		r.csv = s.writeCSV
	} else if atRest(sol) {
		r.csv = func(w io.Writer) error { return writeState(w, job, sol) }
	}
	if len(sol.Frames) == 0 {
		r.csv = func(io.Writer) error { return errors.New("there is no solution to write") }
		r.plot = r.csv
	}
	return errors.Join(solveErr, job.deliver(ctx, r, stdout, stderr))
}

// A solveJob is a parsed solve command.
type solveJob struct {
	setup
	commonFlags
	figure    figureFlags
	blowup    bool
	stopGiven bool
	at, times []float64
}

func (j *solveJob) solve(ctx context.Context, stderr io.Writer) (*mmpde.Solution, error) {
	return await(ctx, stderr, func(progress func(float64)) (*mmpde.Solution, error) {
		if progress != nil {
			j.settings.Progress = progress
		}
		return j.callSolver(ctx)
	})
}

func (j *solveJob) callSolver(ctx context.Context) (*mmpde.Solution, error) {
	if j.accuracy == 0 {
		return mmpde.Solve(ctx, j.problem, j.settings)
	}
	sol, _, err := mmpde.SolveToAccuracy(ctx, j.problem, j.accuracy, j.settings)
	return sol, err
}

func (j *solveJob) reachedStop(sol *mmpde.Solution) bool {
	stop := j.settings.Stop.Level()
	return j.accuracy == 0 && stop > 0 && sol.Last().Max >= stop
}

// parseSolve reads the command line.
func parseSolve(args []string, stderr io.Writer) (*solveJob, error) {
	flags := flag.NewFlagSet("solve", flag.ContinueOnError)
	method := addMethodFlags(flags)
	var build func() (setup, error)
	subject, args := cutSubject(args)
	if subject != "" {
		define, err := findProblem(subject)
		if err != nil {
			return nil, usageError{err}
		}
		build = define(flags)
	}
	err := parseFlags(flags, solveUsage+listProblems(), args, stderr)
	if build == nil && !errors.Is(err, flag.ErrHelp) {
		return nil, usageError{errors.New("solve needs a .pde file or the name of a problem first:\n\n" + listProblems())}
	}
	if err != nil {
		return nil, err
	}
	setup, err := build()
	if err != nil {
		return nil, usageError{err}
	}
	job, err := method.job(flags, setup, subject)
	if err != nil {
		return nil, usageError{err}
	}
	return job, nil
}
