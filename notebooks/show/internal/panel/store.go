package panel

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/movingmesh/movingmesh/notebooks/internal/whole"
)

// storeDir holds a directory for each notebook, with a file for each control.
const storeDir = ".movingmesh-sliders"

var (
	validID  = regexp.MustCompile(`^[0-9a-f]{12}(-[0-9a-f]{12})?$`)
	nonWords = regexp.MustCompile(`[^\pL\pN]+`)
)

// A Store keeps the values that the reader has chosen. An equation is a problem
// file beside the notebook, which other programs may edit. The zero Store keeps
// them in memory.
type Store struct {
	Dir, Notebook string

	memory map[string]input // what is not on disk
}

// Scope tells this store from those of other notebooks.
func (s *Store) Scope() string {
	return fmt.Sprintf("%.6x", sha256.Sum256([]byte(filepath.Join(s.Dir, s.Notebook))))
}

// File returns the name of the file in which an equation is kept, or "".
func (s *Store) File(c Control) string {
	if s.Dir == "" || c.Kind != Equation {
		return ""
	}
	return fmt.Sprintf("%s-%.20s-%.6s.pde", s.Notebook, nonWords.ReplaceAllString(c.Label, "-"), c.ID)
}

func (s *Store) path(c Control) string {
	switch c.Kind {
	case Equation:
		return filepath.Join(s.Dir, s.File(c))
	case Text:
		return filepath.Join(s.Dir, storeDir, s.Notebook, "text-"+c.ID)
	}
	return filepath.Join(s.Dir, storeDir, s.Notebook, "choice-"+c.ID)
}

// Load is a [Source].
func (s *Store) Load(c Control) (value string, stored bool) {
	if in, ok := s.memory[c.ID]; ok || s.Dir == "" {
		return in.value, ok
	}
	data, err := os.ReadFile(s.path(c))
	// The page cannot hand back bytes that are not UTF-8, nor a text box carriage returns.
	return strings.ReplaceAll(strings.ToValidUTF8(string(data), "\uFFFD"), "\r\n", "\n"), err == nil
}

// Save keeps a change. If it cannot do so in the usual place, it says what it did.
func (s *Store) Save(c Change) error {
	if !validID.MatchString(c.ID) {
		return fmt.Errorf("there is no control %q", c.ID)
	}
	if c.Kind == Equation {
		s.Forget(c.ID) // The typed values of its parameters now hold.
		if now, stored := s.Load(c.Control); stored && now != c.Was && now != c.Value && s.Dir != "" {
			return s.saveAside(c)
		}
	}
	var err error
	if s.Dir != "" {
		err = whole.WriteFile(s.path(c.Control), []byte(c.Value))
		if err == nil {
			delete(s.memory, c.ID)
			return nil
		}
		err = fmt.Errorf("%s cannot be saved, and lasts only until the cell is run again: %w", c.Label, err)
	}
	s.remember(c)
	return err
}

func (s *Store) remember(c Change) {
	if s.memory == nil {
		s.memory = map[string]input{}
	}
	s.memory[c.ID] = input{control: c.Control, value: c.Value}
}

// saveAside keeps both of two texts that were edited at once.
func (s *Store) saveAside(c Change) error {
	path := s.path(c.Control)
	for n := 2; ; n++ {
		aside := fmt.Sprintf("%s-%d.pde", strings.TrimSuffix(path, ".pde"), n)
		switch err := whole.CreateFile(aside, []byte(c.Value)); {
		case err == nil:
			return fmt.Errorf("%s was changed elsewhere, and is shown as it is now; what you typed is in %s", filepath.Base(path), filepath.Base(aside))
		case !errors.Is(err, fs.ErrExist):
			s.remember(c)
			return fmt.Errorf("%s was changed elsewhere, and what you typed cannot be saved beside it: %w", filepath.Base(path), err)
		}
	}
}

// Forget returns to their first values the sliders and menus whose IDs begin with prefix.
func (s *Store) Forget(prefix string) {
	maps.DeleteFunc(s.memory, func(id string, in input) bool { return strings.HasPrefix(id, prefix) && !in.control.typed() })
	if s.Dir == "" {
		return
	}
	dir := filepath.Join(s.Dir, storeDir, s.Notebook)
	files, _ := os.ReadDir(dir) // There may be none yet.
	for _, file := range files {
		if strings.HasPrefix(file.Name(), "choice-"+prefix) {
			_ = os.Remove(filepath.Join(dir, file.Name())) // The page shows a value that stays.
		}
	}
}
