package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/movingmesh/movingmesh/mmpde"
)

const standardOutput = "-"

// An output is a file that a flag asks for.
type output struct {
	flag, path string
	write      func(*mmpde.Solution, io.Writer) error
}

func (j *solveJob) outputs() (outputs []output) {
	if j.csv != "" {
		outputs = append(outputs, output{"-csv", j.csv, (*mmpde.Solution).WriteCSV})
	}
	if j.plot != "" {
		outputs = append(outputs, output{"-plot", j.plot, j.draw})
	}
	return outputs
}

// open makes a new file, or opens a device, a pipe or an empty file. It refuses a path
// that holds somebody's data.
func (o output) open() (file *os.File, isNew bool, err error) {
	info, err := os.Stat(o.path)
	switch isNew = err != nil; {
	case isNew:
		file, err = os.OpenFile(o.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	case info.IsDir() || info.Mode().IsRegular() && info.Size() > 0:
		err = fs.ErrExist
	default:
		file, err = os.OpenFile(o.path, os.O_WRONLY|os.O_APPEND, 0)
	}
	if errors.Is(err, fs.ErrExist) {
		return nil, false, fmt.Errorf("%s: %s exists, and is not overwritten; remove it or choose another name", o.flag, o.path)
	}
	if err != nil {
		return nil, false, fmt.Errorf("%s: %w", o.flag, err)
	}
	return file, isNew, nil
}

// check finds out, before the solve, whether the file can be written, and leaves none.
func (o output) check() error {
	if info, err := os.Stat(o.path); o.path == standardOutput || err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
		return nil // To open and close a pipe would end it.
	}
	file, isNew, err := o.open()
	if err != nil {
		return err
	}
	err = file.Close()
	if isNew {
		err = errors.Join(err, os.Remove(o.path))
	}
	return err
}

// save writes the file whole, or leaves none.
func (o output) save(ctx context.Context, sol *mmpde.Solution, stdout io.Writer) error {
	if len(sol.Frames) == 0 {
		return fmt.Errorf("%s: there is no solution to write", o.flag)
	}
	if o.path == standardOutput {
		return o.write(sol, stdout)
	}
	file, isNew, err := o.open()
	if err != nil {
		return err
	}
	err = errors.Join(o.write(sol, file), file.Close(), ctx.Err())
	if err == nil {
		return nil
	}
	if isNew {
		err = errors.Join(err, os.Remove(o.path))
	}
	return fmt.Errorf("%s: %w", o.flag, err)
}
