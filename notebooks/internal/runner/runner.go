// Package runner executes a GoNB notebook without Jupyter.
//
// As under GoNB, each cell is a new process that sees the declarations of the
// cells up to it. GoNB links a program for every cell; the runner links one for
// the notebook and starts it once for each cell, which is many times faster.
// It links again only at a cell whose package variables take work to compute.
// The price is that a notebook must keep to a plain subset: declarations, "%%",
// and no name declared twice. Cells that need more are tagged "gonb-only" or
// "skip-execution", and are left as they are.
//
// A notebook passes through parse.go (cells into declarations and bodies),
// subset.go (the rules), compose.go (one Go file, with variables.go and
// imports.go) and execute.go.
package runner

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/movingmesh/movingmesh/notebooks/internal/ipynb"
)

// Options say where and how a notebook is run.
type Options struct {
	// Module is a directory in the Go module that resolves the notebook's imports.
	Module string
	// Dir is the cells' working directory.
	Dir string
	// Timeout, if positive, limits the time of each cell.
	Timeout time.Duration
	// Progress, if not nil, is called as each cell ends.
	Progress func(done, total int)
}

// A CellError tells where and why a notebook failed.
type CellError struct {
	Cell int // counted from 1, Markdown cells included
	Line int // counted from 1; zero if no line is to blame
	Err  error
}

func (e *CellError) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("cell %d: %v", e.Cell, e.Err)
	}
	return fmt.Sprintf("cell %d, line %d: %v", e.Cell, e.Line, e.Err)
}

func (e *CellError) Unwrap() error { return e.Err }

// Skips reports whether Run leaves the cell as it is.
func Skips(c ipynb.Cell) bool {
	tags := c.Tags()
	return !c.IsCode() || slices.Contains(tags, "gonb-only") || slices.Contains(tags, "skip-execution")
}

// Run executes the notebook and replaces its outputs. It stops at the first cell
// that fails, stores the failure there, and leaves later cells without output.
func Run(ctx context.Context, nb *ipynb.Notebook, opt Options) error {
	if language := nb.Language(); language != "" && !strings.EqualFold(language, "go") {
		return fmt.Errorf("the notebook is written in %s, not Go", language)
	}
	nb.MarkAsGo()
	for _, c := range nb.Cells {
		if !Skips(c) {
			c.SetOutputs(0, nil)
		}
	}
	scratch, err := os.MkdirTemp("", "movingmesh-run-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()

	cells, err := parseCells(nb)
	if err != nil || len(cells) == 0 {
		return recordBuildFailure(nb, err)
	}
	var program string
	built := 0 // the number of cells in it
	for i, c := range cells {
		if i == built {
			built += sharing(cells[i:])
			if program, err = build(ctx, cells[:built], opt.Module, scratch); err != nil {
				return recordBuildFailure(nb, err)
			}
		}
		outputs, err := execute(ctx, program, c.number, opt)
		if err != nil {
			outputs = append(outputs, ipynb.Failure(err.Error()))
		}
		nb.Cells[c.number-1].SetOutputs(c.count, outputs)
		if err != nil {
			return err
		}
		if opt.Progress != nil {
			opt.Progress(i+1, len(cells))
		}
	}
	return nil
}

// recordBuildFailure stores err in the cell that it blames, if any, and returns it.
func recordBuildFailure(nb *ipynb.Notebook, err error) error {
	if e, ok := err.(*CellError); ok && e.Cell >= 1 && e.Cell <= len(nb.Cells) {
		nb.Cells[e.Cell-1].SetOutputs(0, []ipynb.Output{ipynb.Failure(e.Error())})
	}
	return err
}
