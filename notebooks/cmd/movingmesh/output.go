package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/meshplot"
)

const standardOutput = "-"

// An output is a file that a flag asks for.
type output struct {
	flag, path string
	write      func(io.Writer) error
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

// saveAll writes each file whole, or not at all. If ctx ends it leaves none, as any would block the retry.
func saveAll(ctx context.Context, outputs []output, stdout io.Writer) (err error) {
	var undos []func() error
	for _, o := range outputs {
		undo, failure := o.save(ctx, stdout)
		if failure != nil {
			err = errors.Join(err, failure, undo())
		} else {
			undos = append(undos, undo)
		}
		if ctx.Err() != nil {
			for _, undo := range undos {
				err = errors.Join(err, undo())
			}
			return errors.Join(err, fmt.Errorf("no file was written: %w", ctx.Err()))
		}
	}
	return err
}

// save writes the file, or a part of it if ctx ends, and returns what puts things back as they were.
func (o output) save(ctx context.Context, stdout io.Writer) (undo func() error, err error) {
	undo = func() error { return nil }
	if ctx.Err() != nil {
		return undo, nil
	}
	if o.path == standardOutput {
		return undo, o.write(stdout)
	}
	file, isNew, err := o.open()
	if err != nil {
		return undo, err
	}
	if info, err := file.Stat(); isNew {
		undo = func() error { return os.Remove(o.path) }
	} else if err == nil && info.Mode().IsRegular() {
		undo = func() error { return os.Truncate(o.path, 0) }
	}
	done := make(chan error, 1)
	go func() { done <- o.write(file) }()
	select {
	case err = <-done:
	case <-ctx.Done():
	}
	if err := errors.Join(err, file.Close()); err != nil {
		return undo, fmt.Errorf("%s: %w", o.flag, err)
	}
	return undo, nil
}

var stillFormats = []string{"png", "svg", "pdf"}

func formatOf(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// writeFigure draws in the format that a file's name ends in.
func writeFigure(w io.Writer, figure *meshplot.Panels, path string) error {
	width, height := figure.Size()
	picture, err := figure.WriterTo(width, height, formatOf(path))
	if err == nil {
		_, err = picture.WriteTo(w)
	}
	return err
}

// writeTable writes a CSV file. A heading that repeats an earlier one gains an underscore.
func writeTable(w io.Writer, headings []string, rows iter.Seq[[]string]) error {
	out, taken := csv.NewWriter(w), make(map[string]bool)
	var first []string
	for _, heading := range headings {
		for taken[heading] {
			heading += "_"
		}
		first, taken[heading] = append(first, heading), true
	}
	if err := out.Write(first); err != nil {
		return err
	}
	for row := range rows {
		if err := out.Write(row); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// cell prints a number so that it reads back exactly. One that is not finite is left empty.
func cell(v float64) string {
	if ifFinite(v) == nil {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
