package workspace

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/movingmesh/movingmesh/notebooks"
)

// libraryDir holds the library's source within a copy. Jupyter hides it.
const libraryDir = ".movingmesh"

// updateCopy makes dir a module that holds the notebooks and can build them.
func updateCopy(ctx context.Context, dir string, log io.Writer) error {
	files := fileSet{}
	if err := files.add("", notebooks.Files, "."); err != nil {
		return err
	}
	source, err := librarySource(ctx)
	if err != nil {
		if ctx.Err() == nil && isCopy(dir) {
			return nil // the notebooks stay as they are too, to match the library that they have
		}
		return err
	}
	if err := files.addModule(source); err != nil {
		return err
	}
	for d := range upFrom(filepath.Dir(dir)) {
		// The go command refuses a module that lies under a go.work and is not in it.
		if exists(filepath.Join(d, "go.work")) {
			files["go.work"] = []byte("go " + goVersion(source) + "\n\nuse .\n")
		}
	}
	written, kept, err := files.install(dir)
	if written > 0 {
		_, _ = fmt.Fprintf(log, "Your copy of the notebooks is in %s\n", dir)
	}
	for _, name := range kept {
		_, _ = fmt.Fprintf(log, "Kept your %s, which differs from this version's; move it away to get that one.\n", name)
	}
	return err
}

// addModule adds the library, and a go.mod that requires it and all that it does.
func (files fileSet) addModule(source string) error {
	for _, root := range []string{"go.mod", "go.sum", "integrator", "mmpde", "notebooks/show"} {
		if err := files.add(libraryDir, os.DirFS(source), root); err != nil {
			return err
		}
	}
	mod, err := readGoMod(source)
	if err != nil {
		return err
	}
	var b strings.Builder
	fmt.Fprintf(&b, "module %s\n\ngo %s\n\nrequire (\n\t%s v0.0.0\n", copyName, goVersion(source), modulePath)
	for _, r := range mod.Require {
		fmt.Fprintf(&b, "\t%s %s\n", r.Mod.Path, r.Mod.Version)
	}
	fmt.Fprintf(&b, ")\n\nreplace %s => ./%s\n", modulePath, libraryDir)
	files["go.mod"] = []byte(b.String())
	files["go.sum"] = files[libraryDir+"/go.sum"]
	return nil
}

func goVersion(source string) string {
	if mod, err := readGoMod(source); err == nil && mod.Go != nil {
		return mod.Go.Version
	}
	return "1.24.0"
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
