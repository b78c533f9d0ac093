// Movingmesh opens the course's notebooks, executes them without Jupyter, and
// solves typed and named problems.
//
// Usage:
//
//	movingmesh COMMAND [ARGUMENT...]
//
// "movingmesh help" lists the commands and "movingmesh help COMMAND" gives a
// command's flags. Inside a checkout, write "go tool movingmesh".
//
// The exit status is 0 on success, 2 for a wrong command line, and 1 for any
// other failure.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
)

// A command is one of the program's subcommands. Its run function returns
// promptly once ctx is cancelled, and leaves its error for the caller to print.
type command struct {
	name    string
	summary string
	run     func(ctx context.Context, args []string, stdout, stderr io.Writer) error
}

var commands = []command{
	{"run", "execute notebooks without Jupyter", runCommand},
	{"lab", "open the notebooks in JupyterLab, installing what is missing", labCommand},
	{"solve", "solve an equation typed in a file, or a named problem", solveCommand},
	{"sweep", "solve for every combination of some parameters' values", sweepCommand},
	{"threshold", "find the value of a parameter at which the outcome changes", thresholdCommand},
	{"fit", "fit parameters to measurements", fitCommand},
	{"steady", "find a steady state and its stability, or solve a boundary value problem", steadyCommand},
	{"branch", "follow a steady state as a parameter varies, and find its bifurcations", branchCommand},
	{"version", "print the version and commit", versionCommand},
}

var helpFlags = []string{"-h", "-help", "--help"}

// A usageError reports a wrong command line.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	err := dispatch(ctx, commands, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	status := exitStatus(err)
	if status != 0 {
		fmt.Fprintln(os.Stderr, "movingmesh:", err)
	}
	os.Exit(status)
}

// dispatch runs the command that args name.
func dispatch(ctx context.Context, commands []command, args []string, stdout, stderr io.Writer) error {
	if len(args) == 0 {
		return usageError{errors.New("no command given\n\n" + usage(commands))}
	}
	name, args := args[0], args[1:]
	if name == "-version" || name == "--version" {
		name = "version"
	}
	if name == "help" || slices.Contains(helpFlags, name) {
		if len(args) == 0 {
			_, err := fmt.Fprintln(stdout, usage(commands))
			return err
		}
		name, args, stderr = args[0], []string{"-h"}, stdout
	}
	for _, c := range commands {
		if c.name == name {
			return c.run(ctx, args, stdout, stderr)
		}
	}
	return usageError{fmt.Errorf("unknown command %q\n\n%s", name, usage(commands))}
}

func usage(commands []command) string {
	var b strings.Builder
	b.WriteString("Usage: movingmesh COMMAND [ARGUMENT...]\n\n")
	for _, c := range commands {
		fmt.Fprintf(&b, "  %-11s%s\n", c.name, c.summary)
	}
	b.WriteString("\n\"movingmesh help COMMAND\" gives a command's flags.")
	return b.String()
}

func exitStatus(err error) int {
	switch {
	case err == nil, errors.Is(err, flag.ErrHelp):
		return 0
	case errors.As(err, new(usageError)):
		return 2
	default:
		return 1
	}
}
