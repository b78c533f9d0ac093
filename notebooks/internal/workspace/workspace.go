// Package workspace finds the course's notebooks on disk, and the Go module in
// which their cells are built.
//
// In a checkout, both are the checkout's own. Anywhere else the user is given a
// copy: a directory with the notebooks, the docs, a go.mod, and in a hidden
// directory the source of the library and the command, since the module may not
// be there to download later.
package workspace

import (
	"context"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/mod/modfile"
)

const (
	modulePath = "github.com/movingmesh/movingmesh"
	copyName   = "movingmesh-notebooks"
)

// Index is the file name of the notebook to open first.
const Index = "00-index.ipynb"

// Notebooks returns the absolute path of a writable directory that holds the
// course, for a user working in dir. That is the checkout's or the copy's that
// dir lies in, or else dir/movingmesh-notebooks. A copy is made or brought up to
// date as needed, without touching a file that the user has changed, and log is
// told.
func Notebooks(ctx context.Context, dir string, log io.Writer) (string, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	target := filepath.Join(dir, copyName)
	for _, d := range around(dir) {
		if isLibrary(d) {
			return filepath.Join(d, "notebooks"), nil
		}
		if hasManifest(d) {
			target = d
			break
		}
	}
	if err := updateCopy(ctx, target, log); err != nil {
		return "", fmt.Errorf("copying the notebooks to %s: %w", target, err)
	}
	return target, nil
}

// UpdateCopies brings up to date each copy that one of paths lies in, or would if
// it existed. A failure is only told to log, since the copy may run as it is.
func UpdateCopies(ctx context.Context, log io.Writer, paths ...string) {
	updated := map[string]bool{}
	for _, path := range paths {
		dirs := around(path)
		i := slices.IndexFunc(dirs, hasManifest)
		if i < 0 || updated[dirs[i]] {
			continue
		}
		updated[dirs[i]] = true
		if err := updateCopy(ctx, dirs[i], log); err != nil {
			_, _ = fmt.Fprintf(log, "Warning: %s could not be brought up to date: %v\n", dirs[i], err)
		}
	}
}

// Module returns a directory in which the go command can build cells that import
// the library. It is the first module around one of paths that is the library or
// requires it, and failing that the source that this program was built from. If
// that has gone, a copy of the notebooks in or above one of paths will do.
func Module(ctx context.Context, paths ...string) (string, error) {
	dirs := around(paths...)
	for _, d := range dirs {
		if isLibrary(d) || requiresLibrary(d) {
			return d, nil
		}
	}
	if builtFrom() == "" {
		for _, d := range dirs {
			if dir := filepath.Join(d, copyName); isCopy(dir) {
				return dir, nil
			}
		}
	}
	return librarySource(ctx)
}

// isCopy reports whether dir is a copy of the notebooks that has its library.
func isCopy(dir string) bool {
	return hasManifest(dir) && isLibrary(filepath.Join(dir, libraryDir))
}

func hasManifest(dir string) bool { return exists(filepath.Join(dir, manifestName)) }

// around lists each path and the directories above it, first as it is written
// and then as its symbolic links lead.
func around(paths ...string) (dirs []string) {
	for _, path := range paths {
		path, err := filepath.Abs(path)
		if err != nil {
			continue // The working directory has gone.
		}
		dirs = slices.AppendSeq(dirs, upFrom(path))
		if target, err := filepath.EvalSymlinks(path); err == nil {
			dirs = slices.AppendSeq(dirs, upFrom(target))
		}
	}
	return dirs
}

// upFrom yields the absolute path dir and each directory above it.
func upFrom(dir string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for d := dir; yield(d) && d != filepath.Dir(d); d = filepath.Dir(d) {
		}
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

func readGoMod(dir string) (*modfile.File, error) {
	path := filepath.Join(dir, "go.mod")
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return modfile.ParseLax(path, data, nil)
}

func isLibrary(dir string) bool {
	mod, err := readGoMod(dir)
	return err == nil && mod.Module != nil && mod.Module.Mod.Path == modulePath
}

func requiresLibrary(dir string) bool {
	mod, err := readGoMod(dir)
	return err == nil && slices.ContainsFunc(mod.Require, func(r *modfile.Require) bool { return r.Mod.Path == modulePath })
}
