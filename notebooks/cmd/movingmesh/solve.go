package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
	"time"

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

const methodFlagNames = "-n, -tol, -mmpde, -tau, -ip, -order and -upwind"

func solveCommand(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	job, err := parseSolve(args, stderr)
	if err != nil {
		return err
	}
	outputs := job.outputs()
	for _, o := range outputs {
		if err := o.check(); err != nil {
			return err
		}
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
	if errors.Is(solveErr, context.Canceled) {
		// The solution may be an earlier run's, and part of a file would block the retry.
		solveErr, outputs = &mmpde.Error{T: sol.Last().T, Err: context.Canceled}, nil
	}
	s := summarise(job, sol, solveErr)
	for _, warning := range s.Warnings {
		_, _ = fmt.Fprintln(stderr, "warning:", warning)
	}
	write, to := s.writeText, stdout
	if job.json {
		write = s.writeJSON
	}
	if job.csv == standardOutput {
		to = stderr
	}
	if sol.Status == mmpde.PeakLost && job.reachedStop(sol) {
		solveErr = nil // The comparison of a good mesh with a bad one is a use of its own.
	}
	err = errors.Join(solveErr, write(to))
	for _, o := range outputs {
		err = errors.Join(err, o.save(ctx, sol, stdout))
	}
	return err
}

// A solveJob is a parsed solve command.
type solveJob struct {
	setup
	title     string
	blowup    bool
	stopGiven bool
	accuracy  float64 // 0 for a single run
	at        []float64
	csv, plot string
	json      bool
}

func (j *solveJob) solve(ctx context.Context, stderr io.Writer) (*mmpde.Solution, error) {
	if isTerminal(stderr) {
		line := startProgress(stderr)
		defer line.stop()
		j.settings.Progress = line.report
	}
	type result struct {
		sol *mmpde.Solution
		err error
	}
	done := make(chan result, 1)
	go func() {
		sol, err := j.callSolver(ctx)
		done <- result{sol, err}
	}()
	// With costly formulas the solver may be minutes from its next look at ctx.
	giveUp := make(chan struct{})
	defer context.AfterFunc(ctx, func() { time.AfterFunc(2*time.Second, func() { close(giveUp) }) })()
	select {
	case r := <-done:
		return r.sol, r.err
	case <-giveUp:
		return nil, ctx.Err()
	}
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
	flags.SetOutput(io.Discard)
	method := addMethodFlags(flags)
	var build func() (setup, error)
	var subject string
	if len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		define, err := findProblem(args[0])
		if err != nil {
			return nil, usageError{err}
		}
		build, subject, args = define(flags), args[0], args[1:]
	}
	err := parseWithPlainNumbers(flags, args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		_, _ = io.WriteString(stderr, solveUsage+listProblems()+"\nFlags:\n")
		flags.SetOutput(stderr)
		flags.PrintDefaults()
		return nil, err
	case build == nil:
		return nil, usageError{errors.New("solve needs a .pde file or the name of a problem first:\n\n" + listProblems())}
	case err != nil:
		return nil, usageError{fmt.Errorf(`%w; see "movingmesh help solve"`, err)}
	case flags.NArg() > 0:
		return nil, usageError{fmt.Errorf("unexpected argument %q", flags.Arg(0))}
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
