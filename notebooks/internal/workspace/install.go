package workspace

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/movingmesh/movingmesh/notebooks/internal/whole"
)

// manifestName is the file that marks a copy. It holds the digest of each file
// as it was handed out, which tells the user's changes from a new version's.
const manifestName = ".movingmesh.json"

// A fileSet maps slash-separated paths to contents.
type fileSet map[string][]byte

// install brings dir up to date with files. It writes those that are missing or
// unchanged since the last time, and returns how many. It leaves the user's
// alone, and lists those that it has a new version of.
func (files fileSet) install(dir string) (written int, kept []string, err error) {
	manifestPath := filepath.Join(dir, manifestName)
	before, after := map[string]string{}, map[string]string{}
	if data, err := os.ReadFile(manifestPath); err == nil {
		_ = json.Unmarshal(data, &before) // without it, every file counts as the user's
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path := filepath.Join(dir, filepath.FromSlash(name))
		after[name] = digest(files[name])
		switch data, err := os.ReadFile(path); {
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			return written, kept, err
		case err == nil && digest(data) == after[name]:
		case err != nil || digest(data) == before[name]:
			if err := whole.WriteFile(path, files[name]); err != nil {
				return written, kept, err
			}
			written++
		case before[name] != after[name]:
			kept = append(kept, name)
		}
	}
	// A source file left over from an older version could break the library.
	for name, sum := range before {
		if _, current := files[name]; current || !filepath.IsLocal(name) {
			continue
		}
		path := filepath.Join(dir, filepath.FromSlash(name))
		if data, err := os.ReadFile(path); err == nil && digest(data) == sum {
			if err := os.Remove(path); err != nil {
				return written, kept, err
			}
		}
	}
	if maps.Equal(before, after) {
		return written, kept, nil
	}
	manifest, err := json.MarshalIndent(after, "", " ")
	if err != nil {
		return written, kept, err
	}
	return written, kept, whole.WriteFile(manifestPath, manifest)
}

// restore writes those of the files that dir lacks.
func (files fileSet) restore(dir string) error {
	for name, data := range files {
		if path := filepath.Join(dir, filepath.FromSlash(name)); !exists(path) {
			if err := whole.WriteFile(path, data); err != nil {
				return err
			}
		}
	}
	return nil
}

func digest(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }
