package workspace

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/movingmesh/movingmesh/notebooks"
)

// libraryDir holds the source of the library and the command within a copy. Jupyter hides it.
const libraryDir = ".movingmesh"

// relink mends paths for a copy, whose notebooks stand at the top, beside docs.
var relink = strings.NewReplacer("](../docs/", "](docs/", "](../notebooks/", "](../", " notebooks/examples/", " examples/")

// updateCopy makes dir a module that holds the notebooks and can build them.
func updateCopy(ctx context.Context, dir string, log io.Writer) error {
	source, err := librarySource(ctx)
	if err != nil {
		if ctx.Err() == nil && isCopy(dir) {
			return nil // the notebooks stay as they are too, to match the library that they have
		}
		return err
	}
	library, err := readGoMod(source)
	if err != nil {
		return err
	}
	files, err := copyFiles(source, library)
	if err != nil {
		return err
	}
	for d := range upFrom(filepath.Dir(dir)) {
		// The go command refuses a module that lies under a go.work and is not in it.
		if exists(filepath.Join(d, "go.work")) {
			files["go.work"] = []byte("go " + library.Go.Version + "\n\nuse .\n")
		}
	}
	if sameFile(source, filepath.Join(dir, libraryDir)) {
		// This is the copy's own "go tool movingmesh". To install would record the
		// user's changes to the library as ours, and the next version would undo them.
		return files.restore(dir)
	}
	written, kept, err := files.install(dir)
	if written > 0 {
		_, _ = fmt.Fprintf(log, "Your copy of the notebooks is in %s\n", dir)
	}
	for _, name := range kept {
		if name != "go.mod" && name != "go.sum" {
			_, _ = fmt.Fprintf(log, "Kept your %s, which differs from this version's; move it away to get that one.\n", name)
		}
	}
	if err != nil {
		return err
	}
	return errors.Join(
		amend(filepath.Join(dir, "go.mod"), func(data []byte) ([]byte, error) { return requireLibrary(data, library) }),
		amend(filepath.Join(dir, "go.sum"), func(data []byte) ([]byte, error) { return addLines(data, files["go.sum"]), nil }),
	)
}

// copyFiles returns what a new copy holds.
func copyFiles(source string, library *modfile.File) (fileSet, error) {
	files, tree := fileSet{}, os.DirFS(source)
	err := errors.Join(files.add("", notebooks.Files, "."), files.add("", tree, "docs"))
	for name, data := range files {
		if ext := path.Ext(name); ext == ".ipynb" || ext == ".md" {
			files[name] = []byte(relink.Replace(string(data)))
		}
	}
	err = errors.Join(err, files.add(libraryDir+"/notebooks", notebooks.Files, "."))
	for _, root := range []string{
		"go.mod", "go.sum", "docs", "integrator", "mmpde",
		"notebooks/notebooks.go", "notebooks/cmd", "notebooks/internal", "notebooks/show",
	} {
		err = errors.Join(err, files.add(libraryDir, tree, root))
	}
	if err != nil {
		return nil, err
	}
	files["go.sum"] = files[libraryDir+"/go.sum"]
	files["go.mod"], err = requireLibrary([]byte("module "+copyName+"\n"), library)
	return files, err
}

// add adds, under prefix, the files at or below root, leaving out tests.
func (files fileSet) add(prefix string, from fs.FS, root string) error {
	return fs.WalkDir(from, root, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && entry.Name() == "testdata":
			return fs.SkipDir
		case !entry.Type().IsRegular() || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		files[path.Join(prefix, name)], err = fs.ReadFile(from, name)
		return err
	})
}
