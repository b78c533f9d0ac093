package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/movingmesh/movingmesh/notebooks"
	"github.com/movingmesh/movingmesh/notebooks/internal/ipynb"
	"github.com/movingmesh/movingmesh/notebooks/internal/runner"
	"github.com/movingmesh/movingmesh/notebooks/internal/whole"
	"github.com/movingmesh/movingmesh/notebooks/internal/workspace"
)

const runUsage = `Usage: movingmesh run [FLAG...] [NOTEBOOK...]

Run executes notebooks without Jupyter: the whole course, if none is named. It
writes an executed copy of NAME.ipynb to DIR, and its figures to DIR/NAME-figures.

`

// A notebookRun holds the settings of the run command.
type notebookRun struct {
	out     outputDir
	rewrite bool
	timeout time.Duration
	stdout  io.Writer
}

func runCommand(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	r := notebookRun{stdout: stdout}
	names, err := r.parseFlags(args, stderr)
	if err != nil {
		return err
	}
	paths, err := findNotebooks(ctx, names, stderr)
	if err != nil {
		return err
	}
	if err := r.out.checkSafe(paths); err != nil {
		return usageError{err}
	}
	r.printf("Compiling and running, a dot for each cell. The first build can take a minute.\n")
	var failures []error
	for _, path := range paths {
		if err := r.execute(ctx, path); ctx.Err() != nil {
			return errors.Join(append(failures, fmt.Errorf("%s: interrupted", path))...)
		} else if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", path, err))
		}
	}
	if len(failures) == 0 {
		_, err := fmt.Fprintf(stdout, "The executed notebooks and their figures are in %s\n", r.out)
		return err
	}
	return errors.Join(failures...)
}

// parseFlags returns the arguments that are not flags, which may stand among them.
func (r *notebookRun) parseFlags(args []string, stderr io.Writer) (names []string, err error) {
	flags := flag.NewFlagSet("run", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar((*string)(&r.out), "out", "out", "write the results to `DIR`")
	flags.BoolVar(&r.rewrite, "inplace", false, "also store the outputs in each original that runs to its end")
	r.timeout = 10 * time.Minute
	flags.Func("timeout", "stop a cell that runs longer than `D`, such as 90s; 0 for no limit (default 10m)", func(text string) (err error) {
		if r.timeout, err = time.ParseDuration(text); err != nil {
			return errors.New("want a time with its unit, such as 60s, 10m or 1h30m")
		}
		return nil
	})
	for {
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			_, _ = io.WriteString(stderr, runUsage)
			flags.SetOutput(stderr)
			flags.PrintDefaults()
			return nil, err
		} else if err != nil {
			return nil, usageError{fmt.Errorf(`%w; see "movingmesh help run"`, err)}
		}
		if flags.NArg() == 0 {
			break
		}
		names, args = append(names, flags.Arg(0)), flags.Args()[1:]
	}
	switch {
	case r.timeout < 0:
		return nil, usageError{fmt.Errorf("-timeout is %v, and cannot be negative", r.timeout)}
	case r.out == "":
		return nil, usageError{errors.New("-out needs the name of a directory")}
	}
	return names, nil
}

// findNotebooks returns the paths that names stand for. A name is a file, a
// directory of notebooks, or the file name of one of the course's.
func findNotebooks(ctx context.Context, names []string, log io.Writer) ([]string, error) {
	if len(names) == 0 {
		dir, err := workspace.Notebooks(ctx, ".", log)
		if err != nil {
			return nil, err
		}
		return notebooksIn(dir)
	}
	// Cells are built with this version's driver, which needs this version's library.
	// A notebook that lies in no module is built in the working directory's.
	workspace.UpdateCopies(ctx, log, append([]string{"."}, names...)...)
	var paths []string
	for _, name := range names {
		info, err := os.Stat(name)
		switch {
		case err == nil && info.IsDir():
			found, err := notebooksIn(name)
			if err != nil {
				return nil, err
			}
			paths = append(paths, found...)
		case err == nil:
			paths = append(paths, name)
		default:
			if _, notInCourse := fs.Stat(notebooks.Files, name); notInCourse != nil {
				return nil, err
			}
			dir, err := workspace.Notebooks(ctx, ".", log)
			if err != nil {
				return nil, err
			}
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return paths, nil
}

func notebooksIn(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, e := range entries {
		if name := e.Name(); strings.HasSuffix(name, ".ipynb") && !strings.HasPrefix(name, ".") && !e.IsDir() {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("there is no notebook in %s", dir)
	}
	return paths, nil
}

// execute runs one notebook, with a dot of progress for each cell, and saves the
// results, even those of a failure.
func (r *notebookRun) execute(ctx context.Context, path string) error {
	original, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	nb, err := ipynb.Parse(original)
	if err != nil {
		return err
	}
	module, err := workspace.Module(ctx, path, ".")
	if err != nil {
		return err
	}
	r.printf("%s ", filepath.Base(path))
	start := time.Now()
	runErr := runner.Run(ctx, nb, runner.Options{
		Module:   module,
		Dir:      filepath.Dir(path),
		Timeout:  r.timeout,
		Progress: func(int, int) { r.printf(".") },
	})
	if ctx.Err() != nil {
		r.printf("\n")
		return runErr
	}
	figures, err := r.out.save(path, nb)
	err = errors.Join(runErr, err)
	if err == nil && r.rewrite {
		err = rewriteNotebook(path, original, nb)
	}
	if err != nil {
		r.printf(" FAILED\n")
		return err
	}
	r.printf(" ok (%.1f s, figures: %d)\n", time.Since(start).Seconds(), figures)
	return nil
}

// printf reports progress, which is not worth failing for.
func (r *notebookRun) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(r.stdout, format, args...)
}

// rewriteNotebook replaces the file at path, provided that it still holds original.
func rewriteNotebook(path string, original []byte, nb *ipynb.Notebook) error {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	if now, err := os.ReadFile(path); err != nil || !bytes.Equal(now, original) {
		return errors.New("it changed while it was running, and so was not rewritten")
	}
	data, err := nb.Encode()
	if err != nil {
		return err
	}
	return whole.WriteFile(path, data)
}
