package main

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/movingmesh/movingmesh/mmpde/notation"
)

// isFile reports whether what is not a problem's name was meant as a file's.
func isFile(name string) bool {
	_, err := os.Stat(name)
	return err == nil || strings.ContainsAny(name, `./\`)
}

// defineFile defines a typed problem.
func defineFile(path string) definer {
	return func(flags *flag.FlagSet) func() (setup, error) {
		read := addSetFlag(flags)
		return func() (setup, error) {
			model, err := read(path)
			if err != nil {
				return setup{}, err
			}
			return setupOf(model), nil
		}
	}
}

func setupOf(model *notation.Model) setup {
	return setup{problem: model.Problem(), unknowns: model.Unknowns(), warnings: model.Warnings(), fluxForm: model.FluxForm}
}

// addSetFlag returns what reads a problem with the parameters that -set gave.
func addSetFlag(flags *flag.FlagSet) (read func(path string) (*notation.Model, error)) {
	var changes []notation.Parameter
	flags.Func("set", "give a parameter of the file another value, as `NAME=VALUE`; may be repeated", func(text string) error {
		name, number, ok := strings.Cut(text, "=")
		if !ok {
			return errors.New("want NAME=VALUE, such as eps=1e-3")
		}
		value, err := parseNumber(number)
		changes = append(changes, notation.Parameter{Name: strings.TrimSpace(name), Value: value})
		return err
	})
	return func(path string) (*notation.Model, error) {
		model, err := readModel(path)
		if err != nil || len(changes) == 0 {
			return model, err
		}
		model, err = model.WithAll(changes)
		if err != nil {
			return nil, fmt.Errorf("%s, with -set: %w", path, err)
		}
		return model, nil
	}
}

func readModel(path string) (*notation.Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	model, err := notation.Read(file, func(name string) (fs.File, error) {
		name = filepath.FromSlash(name)
		if !filepath.IsAbs(name) {
			name = filepath.Join(filepath.Dir(path), name)
		}
		if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
			return nil, errors.New("it is not an ordinary file") // A pipe might never answer.
		}
		return os.Open(name)
	})
	if errors.As(err, new(*notation.Error)) {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return model, errors.Join(err, file.Close())
}
