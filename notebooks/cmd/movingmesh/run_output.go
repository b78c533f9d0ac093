package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/movingmesh/movingmesh/notebooks/internal/ipynb"
	"github.com/movingmesh/movingmesh/notebooks/internal/runner"
	"github.com/movingmesh/movingmesh/notebooks/internal/whole"
)

// An outputDir receives executed notebooks and their figures.
type outputDir string

var (
	figureTag  = regexp.MustCompile(`^figure-\d+$`)
	figureFile = regexp.MustCompile(`^(figure|cell)-\d+(-\d+)?\.png$`)
)

func (d outputDir) copyOf(notebook string) string {
	return filepath.Join(string(d), filepath.Base(notebook))
}

func (d outputDir) figuresOf(notebook string) string {
	return strings.TrimSuffix(d.copyOf(notebook), ".ipynb") + "-figures"
}

// checkSafe makes sure that the copies would replace nothing but earlier copies,
// which are known by the directory of figures beside them.
func (d outputDir) checkSafe(notebooks []string) error {
	if info, err := os.Stat(string(d)); err == nil && !info.IsDir() {
		return fmt.Errorf("-out %s is not a directory", d)
	}
	sources := map[string]string{}
	for _, path := range notebooks {
		target := d.copyOf(path)
		key := strings.ToLower(target) // as some file systems see it
		if other, taken := sources[key]; taken {
			return fmt.Errorf("%s and %s would both be written to %s", other, path, target)
		}
		sources[key] = path

		existing, err := os.Stat(target)
		if err != nil {
			continue
		}
		_, err = os.Stat(d.figuresOf(path))
		if err != nil || slices.ContainsFunc(notebooks, func(original string) bool {
			info, err := os.Stat(original)
			return err == nil && os.SameFile(info, existing)
		}) {
			return fmt.Errorf("-out %s would overwrite the original %s: choose another directory, and add -inplace to update originals", d, target)
		}
	}
	return nil
}

// save writes the executed notebook and its figures, and counts the figures.
func (d outputDir) save(path string, nb *ipynb.Notebook) (int, error) {
	dir := d.figuresOf(path)
	if err := clearFigures(dir); err != nil {
		return 0, err
	}
	figures := figuresByName(nb)
	for name, png := range figures {
		if err := whole.WriteFile(filepath.Join(dir, name), png); err != nil {
			return 0, err
		}
	}
	data, err := nb.Encode()
	if err != nil {
		return 0, err
	}
	return len(figures), whole.WriteFile(d.copyOf(path), data)
}

// clearFigures creates dir, or removes from it the figures of an earlier run.
func clearFigures(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if err == nil && figureFile.MatchString(e.Name()) {
			err = os.Remove(filepath.Join(dir, e.Name()))
		}
	}
	return err
}

// figuresByName names each picture after its cell's figure-K tag, or else the
// cell's number. Further pictures of that name get the suffixes -2, -3 and so on.
func figuresByName(nb *ipynb.Notebook) map[string][]byte {
	figures, uses := map[string][]byte{}, map[string]int{}
	for i, cell := range nb.Cells {
		if runner.Skips(cell) {
			continue
		}
		stem := fmt.Sprintf("cell-%d", i+1)
		if k := slices.IndexFunc(cell.Tags(), figureTag.MatchString); k >= 0 {
			stem = cell.Tags()[k]
		}
		for _, output := range cell.Outputs() {
			png := output.Picture()
			if png == nil {
				continue
			}
			name := stem
			uses[stem]++
			if uses[stem] > 1 {
				name = fmt.Sprintf("%s-%d", stem, uses[stem])
			}
			figures[name+".png"] = png
		}
	}
	return figures
}
