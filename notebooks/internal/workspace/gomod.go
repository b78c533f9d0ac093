package workspace

import (
	"bytes"
	"errors"
	"go/version"
	"os"
	"slices"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/semver"

	"github.com/movingmesh/movingmesh/notebooks/internal/whole"
)

// requireLibrary adds to a copy's go.mod what it lacks of the library, its
// requirements and its command. What the user has added, as by "go get", stays.
func requireLibrary(goMod []byte, library *modfile.File) ([]byte, error) {
	mod, err := modfile.Parse("go.mod", goMod, nil)
	if err != nil {
		return nil, err
	}
	if mod.Go == nil || version.Compare("go"+mod.Go.Version, "go"+library.Go.Version) < 0 {
		err = mod.AddGoStmt(library.Go.Version)
	}
	have := map[string]string{}
	for _, r := range mod.Require {
		have[r.Mod.Path] = r.Mod.Version
	}
	require := func(path, least string) {
		if semver.Compare(have[path], least) < 0 {
			err = errors.Join(err, mod.AddRequire(path, least))
		}
	}
	require(modulePath, "v0.0.0")
	for _, r := range library.Require {
		require(r.Mod.Path, r.Mod.Version)
	}
	if !slices.ContainsFunc(mod.Replace, func(r *modfile.Replace) bool { return r.Old.Path == modulePath }) {
		err = errors.Join(err, mod.AddReplace(modulePath, "", "./"+libraryDir, ""))
	}
	err = errors.Join(err, mod.AddTool(modulePath+"/notebooks/cmd/movingmesh"))
	return modfile.Format(mod.Syntax), err
}

// addLines puts before text those of lines that it lacks.
func addLines(text, lines []byte) []byte {
	var missing []byte
	for line := range bytes.Lines(lines) {
		if !bytes.Contains(text, line) {
			missing = append(missing, line...)
		}
	}
	return append(missing, text...)
}

// amend rewrites a file, if edit changes it.
func amend(path string, edit func([]byte) ([]byte, error)) error {
	before, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	after, err := edit(before)
	if err != nil || bytes.Equal(before, after) {
		return err
	}
	return whole.WriteFile(path, after)
}
