package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"github.com/movingmesh/movingmesh/notebooks/internal/lab"
	"github.com/movingmesh/movingmesh/notebooks/internal/workspace"
)

const labUsage = `Usage: movingmesh lab [-port N] [-no-browser]

Opens the notebooks in JupyterLab, on this machine only. Whatever is missing of
JupyterLab, GoNB, goimports and gopls is first installed under your cache
directory. Ctrl-C stops it.

`

func labCommand(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	opts := lab.Options{Stdout: stdout, Stderr: stderr}
	flags := flag.NewFlagSet("lab", flag.ContinueOnError)
	flags.Func("port", "listen on port `N` (default: the first free one from 8888)", func(text string) (err error) {
		if opts.Port, err = strconv.Atoi(text); err != nil { // in decimal, even after a 0
			return errors.New("want a whole number, such as 8888")
		}
		return nil
	})
	flags.BoolVar(&opts.NoBrowser, "no-browser", false, "print the address without opening it")
	flags.SetOutput(io.Discard) // main prints the error.
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		_, _ = io.WriteString(stderr, labUsage)
		flags.SetOutput(stderr)
		flags.PrintDefaults()
		return err
	case err != nil:
		return usageError{err}
	case flags.NArg() > 0:
		return usageError{fmt.Errorf("lab takes no arguments, but was given %q", flags.Arg(0))}
	case opts.Port < 0 || opts.Port > math.MaxUint16:
		return usageError{fmt.Errorf("-port %d is not between 1 and %d", opts.Port, math.MaxUint16)}
	}

	dir, err := workspace.Notebooks(ctx, ".", stderr)
	if err != nil {
		return err
	}
	opts.Root, opts.Index = dir, workspace.Index
	// In a checkout the whole of it is served, so that links to the docs and
	// the source work.
	if _, err := os.Stat(filepath.Join(dir, "cmd", "movingmesh")); err == nil {
		opts.Root, opts.Index = filepath.Dir(dir), filepath.Join(filepath.Base(dir), workspace.Index)
	}
	return lab.Run(ctx, opts)
}
